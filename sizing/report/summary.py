"""The sizing's answer: what to order and what to set."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from pumpcheck.catalogue.ranking import Ranking
from pumpcheck.core.fields import values_of
from pumpcheck.intake.echo import input_grids, remarks_in
from pumpcheck.intake.layout import OTHER_UNITS, Item, Section
from pumpcheck.records.report import CalculationReport, uncounted_parts
from pumpcheck.records.tool import Calculation
from pumpcheck.reports.charts import Chart
from pumpcheck.reports.numbers import band, exact, money, rough, significant, with_unit
from pumpcheck.reports.report import Figure, Grid, Notes, Step, Text, Verdict
from sizing.core.inputs import BoosterInput
from sizing.core.result import BoosterResult
from sizing.core.tables import BoosterTables, FlushValveRow
from sizing.form import layout_for
from sizing.report import charts, details, notes, wording
from sizing.report.charts import drawing
from sizing.report.steps import working
from sizing.report.wording import bar, vessels_text

# With these warnings the figures may still change.
_HOLD_THE_ORDER = frozenset(("static_pressure_unknown", "zones_too_few", "starts_too_often"))


class SizingReport(CalculationReport[BoosterInput, BoosterTables, BoosterResult]):
    kind = gettext_lazy("Pressure booster")
    scope = gettext_lazy(
        "This sizes pump and tank for the peak flow, from the stated heights and losses. It does "
        "not cover pipe sizes, water hammer, fire fighting, hygiene or the utility’s consent."
    )

    def __init__(
        self, calculation: Calculation[BoosterInput, BoosterTables, BoosterResult]
    ) -> None:
        super().__init__(calculation)
        self._untyped = notes.untyped_numbers(self.given, calculation.typed)
        self._defaults_in_head = notes.defaults_in_head(self.given, self.result, self._untyped)

    def uses_table(self, key: str) -> bool:
        counted = (name for name, count in (self.given.fixtures or {}).items() if count)
        used = {
            "fixtures_w3": self.given.fixtures,
            "flush_valves": any(
                isinstance(self.tables.fixture(name), FlushValveRow) for name in counted
            ),
            "peak_flow_din_1988_300": self.given.building,
            "vessel_sizes": self.result.vessel_sets or self.result.surge_tank_l,
            "flats": self.given.flats,
            "load_profile": self.result.controls or self.result.catalogue,
            "audit_constants": any(each.life_cycle_cost for each in self.result.catalogue),
            "booster_constants": self.result.rest_pressure_limit_bar,
        }
        return bool(used[key])

    def placeholders(self) -> dict[str, str]:
        return wording.placeholders(self.given, self.result)

    def subject(self) -> str:
        return self.given.name

    def client(self) -> str:
        return self.given.utility

    def facts(self) -> Sequence[Figure]:
        return [Figure(_("Peak flow from"), wording.standard_text(self.given, self.result))]

    def verdict(self) -> Verdict:
        verdict = replace(wording.VERDICTS[self.result.verdict], text=self._supply_and_need())
        if self.result.verdict != "sized":
            return verdict
        caveat = notes.caveat(self.result, self._defaults_in_head)
        sentences = (notes.order(self.given, self.result), str(verdict.text), caveat)
        is_in_doubt = caveat or not _HOLD_THE_ORDER.isdisjoint(self.result.warnings)
        return Verdict(
            "warn" if is_in_doubt else "good", verdict.title, " ".join(sentences).strip()
        )

    def figures(self) -> Sequence[Figure]:
        return [*self._design_figures(), *self._energy_figures()]

    def _design_figures(self) -> list[Figure]:
        result = self.result
        if result.pump_head_m is None:
            return [
                Figure(_("Inlet pressure"), bar(result.inlet_pressure_bar), "bar"),
                Figure(_("Operating pressure"), bar(result.operating_pressure_bar), "bar"),
            ]
        given, pump = self.given, self._duty_figures()
        if given.duty_pumps + given.standby_pumps > 1:
            count = f"{given.duty_pumps} + {given.standby_pumps}"
            pump.insert(0, Figure(_("Pumps"), count, "", _("duty + standby")))
        if not result.vessel_sets:
            return [*pump, Figure(_("Set point"), bar(result.cut_in_bar), "bar")]
        chosen = result.vessel_sets[0]
        rating = _("rated {pressure} bar").format(pressure=exact(given.vessel_rating_bar))
        duty = _("Required") if chosen.inspection_required else _("Not required")
        switches = [
            Figure(_("Cut-in"), bar(result.cut_in_bar), "bar"),
            Figure(_("Cut-out"), bar(result.cut_out_bar), "bar"),
        ]
        if len(result.stages) > 1:
            switches = [
                Figure(
                    wording.pump_number(number),
                    wording.stage_text(stage, ""),
                    "bar",
                    _("cut-in to cut-out"),
                )
                for number, stage in enumerate(result.stages, start=1)
            ]
        return [
            *pump,
            Figure(_("Tank"), vessels_text(chosen, ""), "l", rating),
            *switches,
            Figure(_("Precharge"), bar(result.precharge_bar), "bar", _("with the tank drained")),
            Figure(_("SVTI inspection"), "", duty),
        ]

    def warnings(self) -> Sequence[Text]:
        return self.worded(wording.WARNINGS, self.result.warnings)

    def findings(self) -> Sequence[Notes]:
        given, result = self.given, self.result
        items = [
            *notes.set_notes(given, result),
            *notes.zone_notes(given, result),
            *notes.cautions(given, result),
            *uncounted_parts(self.tariff if given.price_per_kwh else None),
        ]
        return [Notes(_("To keep in mind"), items)] if items else []

    def next_step(self) -> Text:
        if self.result.verdict == "no_booster_needed":
            return _(
                "Order nothing. Confirm the supply pressure on site, at a time of high demand."
            )
        if self.result.cut_in_bar is None:
            return _("Order no booster. Fit a pressure reducer after the meter.")
        if self.result.verdict == "does_not_work":
            return _("Order nothing yet. Change the design until it passes the check.")
        if not self.given.pump_curve:
            return _(
                "Ask for offers, and enter the pump’s curve here before ordering. A real pump can "
                "need a larger tank or a higher rating."
            )
        if not _HOLD_THE_ORDER.isdisjoint(self.result.warnings):
            return _("Resolve the warnings below before you order.")
        if notes.caveat(self.result, self._defaults_in_head):
            return _(
                "Confirm the defaults. Then order as above, and set these pressures when "
                "commissioning."
            )
        return _("Order as above, and set these pressures when commissioning.")

    def lead_chart(self) -> Chart | None:
        return charts.pressure_budget(self.given, self.result)

    def charts(self) -> Sequence[Chart]:
        drawn = (
            charts.pump_diagram(self.given, self.result),
            charts.pumps_compared(self.given, self.result),
            charts.tank_cycle(self.result),
        )
        return list(filter(None, drawn))

    def details(self) -> Sequence[Grid]:
        return details.grids(self.given, self.result)

    def from_the_catalogue(self) -> Ranking:
        """For the panel beside the form, where each set can be taken."""
        return details.from_the_catalogue(self.given, self.result)

    def drawing(self) -> str:
        return drawing(self.given, self.result, self._supply)

    def inputs(self) -> Sequence[Grid]:
        layout = layout_for(self.tables)
        # What the form folds away counts all the same, so its defaults are shown.
        sections = [
            replace(section, items=[replace(item, rare=False) for item in section.items])
            for section in layout.sections
        ]
        if self.given.control == "variable_speed" and self.result.controls:
            # The comparison of controls uses a field that the form hides here.
            items = [Item("switching_differential_bar"), Item("cut_out_bar")]
            sections.append(Section("compared", _("For the comparison of controls"), items))
        grids = input_grids(replace(layout, sections=sections), self.input_values())
        return [notes.marked(grid, layout, self._untyped) for grid in grids]

    def remarks(self) -> Sequence[Notes]:
        return remarks_in(layout_for(self.tables), values_of(self.given) | {"recommendation": ""})

    def steps(self) -> Sequence[Step]:
        return working(self.given, self.result, self.tables)

    @property
    def _supply(self) -> str:
        if self.given.suction_lift_m is not None:
            return "suction"
        return "mains" if self.given.inlet_pressure_bar is None else "known"

    def input_values(self) -> dict[str, Any]:
        counts: dict[str, int] = {}
        for name, count in (self.given.fixtures or {}).items():
            if fixture := self.tables.fixture(name):
                counts[fixture.name_en] = counts.get(fixture.name_en, 0) + count
        values = values_of(self.given) | {"supply": self._supply, "fixtures": counts}
        values["flats"] = {
            flat.name_en: count
            for name, count in (self.given.flats or {}).items()
            if (flat := self.tables.flat(name))
        }
        if self.given.loading_units is None and self.given.flats is None:
            del values["largest_outlet_lu"]
        if self.result.pump_efficiency:
            del values["pump_efficiency_pct"]
        if self.given.duty_pumps == 1:
            del values["cascade_step_bar"]
        return values

    def _supply_and_need(self) -> str:
        texts = {
            "sized": _(
                "The highest tap needs {operating} at the pump, and the supply gives {inlet}."
            ),
            "no_booster_needed": _(
                "The supply gives {inlet}, which covers the {operating} that the highest tap needs."
            ),
            "does_not_work": _("A check has failed. The first warning says why, and what helps."),
        }
        return self.worded(texts, [self.result.verdict])[0]

    def _duty_figures(self) -> list[Figure]:
        result = self.result
        flow_l_s = result.pump_flow_l_s
        note = with_unit(significant(flow_l_s / OTHER_UNITS["l/s"]["m³/h"]), "m³/h")
        motor_note = _("an estimate")
        if self.given.duty_pumps > 1:
            note = _("{flow_per_pump} for each pump").format(**self.placeholders())
            motor_note = _("for each pump, an estimate")
        return [
            Figure(_("Flow"), significant(flow_l_s), "l/s", note),
            Figure(_("Head"), significant(result.pump_head_m), "m", _("at that flow")),
            Figure(_("Motor"), exact(result.motor_power_kw), "kW", motor_note),
        ]

    def _energy_figures(self) -> list[Figure]:
        control = self.given.set_point if self.result.cut_out_bar is None else "pressure_switch"
        return [
            Figure(
                _("Energy a year"),
                rough(energy.energy_kwh_a),
                "kWh",
                band(rough(energy.energy_kwh_a_low), rough(energy.energy_kwh_a_high))
                if energy.cost_a is None
                else _("about {cost}").format(cost=money(energy.cost_a, self.given.currency)),
            )
            for energy in self.result.controls
            if energy.control == control
        ]
