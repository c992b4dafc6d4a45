"""The sizing's answer: what to order and what to set."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from django.template.loader import render_to_string
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from pumpcheck.core.fields import values_of
from pumpcheck.intake.echo import input_grids, remarks_in
from pumpcheck.intake.layout import OTHER_UNITS, Item, Section
from pumpcheck.records.report import CalculationReport
from pumpcheck.reports.charts import Chart
from pumpcheck.reports.numbers import exact, fixed, significant, with_unit
from pumpcheck.reports.report import Figure, Grid, Notes, Step, Text, Verdict
from sizing.core.inputs import BoosterInput
from sizing.core.pressures import NPSH_MARGIN_M
from sizing.core.result import BoosterResult
from sizing.core.tables import BoosterTables
from sizing.layout import layout_for
from sizing.report import charts, details, wording
from sizing.report.steps import working
from sizing.report.wording import bar, vessels_text


class SizingReport(CalculationReport[BoosterInput, BoosterTables, BoosterResult]):
    kind = gettext_lazy("Pressure booster")
    scope = gettext_lazy(
        "This sizes pump and tank for the peak flow, from the stated heights and losses. It does "
        "not cover pipe sizes, water hammer, fire fighting, hygiene or the utility’s consent."
    )
    is_first_edition = False

    def uses_table(self, key: str) -> bool:
        used = {
            "fixtures_w3": self.given.fixtures,
            "peak_flow_din_1988_300": self.given.building,
            "vessel_sizes": self.result.vessel_sets,
        }
        return bool(used[key])

    def placeholders(self) -> dict[str, str]:
        return wording.placeholders(self.given, self.result)

    def subject(self) -> str:
        return self.given.name

    def client(self) -> str:
        return self.given.utility

    def verdict(self) -> Verdict:
        texts = {
            "sized": _(
                "The highest tap needs {operating} at the pump, and the supply gives {inlet}."
            ),
            "no_booster_needed": _(
                "The supply gives {inlet}, which covers the {operating} that the highest tap needs."
            ),
            "does_not_work": _("A check has failed. The first warning says why, and what helps."),
        }
        [text] = self.worded(texts, [self.result.verdict])
        return replace(wording.VERDICTS[self.result.verdict], text=text)

    def figures(self) -> Sequence[Figure]:
        result = self.result
        if result.pump_head_m is None:
            return [
                Figure(_("Inlet pressure"), bar(result.inlet_pressure_bar), "bar"),
                Figure(_("Operating pressure"), bar(result.operating_pressure_bar), "bar"),
            ]
        flow_m3_h = significant(result.pump_flow_l_s / OTHER_UNITS["l/s"]["m³/h"])
        pump = [
            Figure(
                _("Flow"), significant(result.pump_flow_l_s), "l/s", with_unit(flow_m3_h, "m³/h")
            ),
            Figure(_("Head"), significant(result.pump_head_m), "m", _("at that flow")),
            Figure(_("Motor"), exact(result.motor_power_kw), "kW", _("an estimate")),
        ]
        if not result.vessel_sets:
            return [*pump, Figure(_("Set point"), bar(result.cut_in_bar), "bar")]
        chosen = result.vessel_sets[0]
        rating = _("rated {pressure} bar").format(pressure=exact(self.given.vessel_rating_bar))
        duty = _("Required") if chosen.inspection_required else _("Not required")
        return [
            *pump,
            Figure(_("Tank"), vessels_text(chosen, ""), "l", rating),
            Figure(_("Cut-in"), bar(result.cut_in_bar), "bar"),
            Figure(_("Cut-out"), bar(result.cut_out_bar), "bar"),
            Figure(_("Precharge"), bar(result.precharge_bar), "bar", _("with the tank drained")),
            Figure(_("SVTI inspection"), "", duty),
        ]

    def warnings(self) -> Sequence[Text]:
        return self.worded(wording.WARNINGS, self.result.warnings)

    def findings(self) -> Sequence[Notes]:
        notes = [*self._tank_notes(), *self._speed_notes()]
        if self.result.pump_head_m is not None and self.result.inlet_pressure_bar < 0:
            most_m = fixed(self.result.npsh_available_m - NPSH_MARGIN_M, 1)
            notes.append(
                _(
                    "The pump may need an NPSH of {npsh} m at most. The suction pipe must be "
                    "airtight, and rise steadily with no air pockets."
                ).format(npsh=most_m)
            )
        return [Notes(_("To keep in mind"), notes)] if notes else []

    def next_step(self) -> Text:
        if self.result.verdict == "no_booster_needed":
            return _(
                "Order nothing. Confirm the supply pressure on site, at a time of high demand."
            )
        if self.result.verdict == "does_not_work":
            return _("Order nothing yet. Change the design until the check holds.")
        if self.given.pump_curve:
            return _("Order pump and tank as above, and set these pressures when commissioning.")
        return _(
            "Ask for a pump of {pump_flow} at {head}. Enter its curve here before ordering, "
            "to check it against these settings."
        ).format(**self.placeholders())

    def lead_chart(self) -> Chart | None:
        return charts.pressure_budget(self.given, self.result)

    def charts(self) -> Sequence[Chart]:
        drawn = (charts.pump_diagram(self.given, self.result), charts.tank_cycle(self.result))
        return list(filter(None, drawn))

    def details(self) -> Sequence[Grid]:
        return details.grids(self.given, self.result)

    def drawing(self) -> str:
        return render_to_string("sizing/drawing.html", {"supply": self._supply})

    def inputs(self) -> Sequence[Grid]:
        counts: dict[str, int] = {}
        for name, count in (self.given.fixtures or {}).items():
            if fixture := self.tables.fixture(name):
                counts[fixture.name_en] = counts.get(fixture.name_en, 0) + count
        values: dict[str, Any] = values_of(self.given) | {
            "supply": self._supply,
            "fixtures": counts,
        }
        if self.given.loading_units is None:
            del values["largest_outlet_lu"]
        layout = layout_for(self.tables)
        if (
            self.given.control == "variable_speed"
            and self.result.controls
            and not self.is_first_edition
        ):
            # The comparison of controls uses a field that the form hides here.
            compared = Section(
                "compared",
                _("For the comparison of controls"),
                [Item("switching_differential_bar"), Item("cut_out_bar")],
            )
            layout = replace(layout, sections=[*layout.sections, compared])
        return input_grids(layout, values)

    def remarks(self) -> Sequence[Notes]:
        return remarks_in(layout_for(self.tables), values_of(self.given))

    def steps(self) -> Sequence[Step]:
        return working(self.given, self.result, self.tables)

    @property
    def _supply(self) -> str:
        if self.given.suction_lift_m is not None:
            return "suction"
        return "mains" if self.given.inlet_pressure_bar is None else "known"

    def _tank_notes(self) -> list[str]:
        if not self.result.inspection_required:
            return []
        notes = [
            _("Above 3’000 bar·litres, the SVTI must approve a tank and inspect it regularly.")
        ]
        for each in self.result.vessel_sets:
            if not each.inspection_required:
                exempt = _("{tanks} in parallel stay below that.").format(tanks=vessels_text(each))
                return [f"{notes[0]} {exempt}"]
        return notes

    def _speed_notes(self) -> list[str]:
        result = self.result
        if self.given.control != "variable_speed" or result.cut_in_bar is None:
            return []
        notes = [_("Fit a small surge tank, so that small draws do not start the pump.")]
        if self.given.set_point == "follows_losses":
            lowest = bar(max(result.cut_in_bar - self.given.loss_pipes_bar, 0))
            notes.append(
                _(
                    "The set point holds at peak flow, and falls to {pressure} bar at no flow."
                ).format(pressure=lowest)
            )
        return notes
