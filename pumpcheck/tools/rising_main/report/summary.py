"""The rising-main study's answer: how slowly to pump, and whether the main stays clear."""

from collections.abc import Sequence
from dataclasses import replace

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from pumpcheck.core.fields import values_of
from pumpcheck.core.units import SECONDS_PER_HOUR
from pumpcheck.core.verification import PumpingState
from pumpcheck.intake.echo import input_grids, remarks_in
from pumpcheck.records.report import uncounted_parts
from pumpcheck.records.tool import Proposal
from pumpcheck.reports.charts import Chart
from pumpcheck.reports.numbers import band, exact, fixed, rough, significant, unit_name, with_unit
from pumpcheck.reports.report import Figure, Grid, Notes, Step, Text, Verdict
from pumpcheck.studies.report import WORTHWHILE_SHARE, StudyReport, log_remarks
from pumpcheck.tools.rising_main.core.inputs import RisingMainInput
from pumpcheck.tools.rising_main.core.result import RisingMainResult
from pumpcheck.tools.rising_main.form import layout
from pumpcheck.tools.rising_main.report import advice, charts, details, wording, working
from pumpcheck.tools.rising_main.report.wording import millimetres


def main_figures(result: RisingMainResult) -> list[Figure]:
    figures = []
    if result.recommended_frequency_hz:
        figures.append(Figure(_("Recommended"), wording.frequency_to_set(result), "Hz"))
    if result.sediment_height_m is not None:
        band = _("{low} to {high} mm").format(
            low=millimetres(result.sediment_low_m), high=millimetres(result.sediment_high_m)
        )
        figures.append(Figure(_("Sediment"), millimetres(result.sediment_height_m), "mm", band))
    return figures or [
        Figure(_("Critical velocity"), fixed(result.critical_velocity_m_s, 2), "m/s")
    ]


class RisingMainReport(StudyReport[RisingMainInput, RisingMainResult]):
    kind = gettext_lazy("Fine check: rising main")
    method = "Tränckner, Neymeyr, Rinas, Fricke, Universität Rostock, 2016"
    scope = gettext_lazy(
        "The study holds for one pump on a full pipe of one diameter, with a flat bed. Air, "
        "grease, hardened deposits, clogging of the pump and water hammer are not covered."
    )

    def facts(self) -> Sequence[Figure]:
        length, diameter = exact(self.given.length_m), millimetres(self.given.diameter_m)
        return [Figure(_("The main"), f"{with_unit(length, 'm')}, Ø {with_unit(diameter, 'mm')}")]

    def verdict(self) -> Verdict:
        return self._answer()[0]

    def next_step(self) -> Text:
        return self._answer()[1]

    def figures(self) -> Sequence[Figure]:
        result = self.result
        if self.verdict().tone == "bad":
            return main_figures(replace(result, recommended_frequency_hz=None))
        if result.saving_kwh_a is None or not self._advises_change():
            return main_figures(result)
        if result.saving_kwh_a < 0:
            extra = Figure(_("Extra energy"), rough(-result.saving_kwh_a), unit_name("kWh/a"))
            return [*main_figures(result), extra]
        figures = self.saving_figures(
            result.saving_kwh_a, result.saving_cost_a, result.saving_co2_kg_a, result.payback_years
        )
        if "long_running" in result.warnings:
            most = [
                replace(figure, note=_("at most; not included in any total"))
                for figure in figures[:2]
            ]
            return [*main_figures(result), *most]
        per_kwh = {unit_name("kWh/a"): 1.0}
        if self.given.price_per_kwh:
            per_kwh[unit_name("¤/a", self.given.currency)] = self.given.price_per_kwh
        low, high = result.saving_band_kwh_a or (0, 0)
        return [
            replace(figure, note=band(rough(low * factor), rough(high * factor)))
            if low < high and (factor := per_kwh.get(figure.unit))
            else figure
            for figure in figures
        ]

    def proposals(self) -> Sequence[Proposal]:
        result, today = self.result, self.result.today
        saving_kwh_a = result.saving_kwh_a or 0
        if not (
            today
            and self._advises_change()
            and advice.saved_share(result) >= WORTHWHILE_SHARE
            and saving_kwh_a
        ):
            return ()
        if "long_running" in result.warnings:  # the saving is only an upper bound
            return ()
        proposal = Proposal(
            key="frequency",
            title=advice.title(self.given, result),
            instruction=advice.instruction(self.given, result),
            saving_kwh_a=saving_kwh_a,
            band_kwh_a=result.saving_band_kwh_a,
            saving_cost_a=result.saving_cost_a,
            investment=self.given.investment,
            before=PumpingState(
                kwh_m3=today.specific_energy_kwh_m3, needed_head_m=today.duty.head_m
            ),
        )
        return [proposal]

    def warnings(self) -> Sequence[Text]:
        return wording.warnings(self.result)

    def findings(self) -> Sequence[Notes]:
        given, result, advises = self.given, self.result, self._advises_change()
        notes = (
            Notes(
                _("What changes, and what is given up"), advice.changes(result) if advises else []
            ),
            self._clearness(self._bed_height() if advises else ""),
            Notes(
                _("What was assumed"),
                [
                    *advice.assumptions(given, result, advises_change=advises),
                    *uncounted_parts(self.tariff if result.saving_cost_a else None),
                ],
            ),
        )
        return [section for section in notes if section.items]

    def lead_chart(self) -> Chart | None:
        return next(iter(self._pictures()), None)

    def charts(self) -> Sequence[Chart]:
        return self._pictures()[1:]

    def details(self) -> Sequence[Grid]:
        return details.grids(self.result)

    def inputs(self) -> Sequence[Grid]:
        given, result = self.given, self.result
        values = values_of(given) | {"with_pump": given.pump is not None, "measurements": ()}
        unused = ["critical_shear_pa"] if given.erosion_test else []
        if given.settling_test or given.particle_classes or not result.transport:
            unused.append("settling_rate_per_s")
        if given.settling_test or not result.transport:
            unused.append("residual_solids_kg_m3")
        if not result.transport:
            unused += [
                "inflow_solids_kg_m3",
                "erosion_rate_kg_m_s_pa",
                "start_deposit_kg_m",
                "days",
            ]
        return input_grids(layout(), values | dict.fromkeys(unused))

    def wide_inputs(self) -> Sequence[Grid]:
        return [details.points(self.result)] if self.result.surveys else []

    def remarks(self) -> Sequence[Notes]:
        return [
            *remarks_in(layout(), {"notes": self.given.notes}),
            *log_remarks(self.result.log_notes),
            *self.file_remarks,
        ]

    def steps(self) -> Sequence[Step]:
        return working.steps(self.given, self.result)

    def _pictures(self) -> list[Chart]:
        given, result = self.given, self.result
        first = (
            charts.frequencies(result),
            charts.shears(result),
            charts.cross_section(given, result),
            charts.trend(result),
            charts.heads(given, result),
        )
        return [
            *filter(None, first),
            *charts.deposits(result.transport),
            *charts.laboratory(given, result),
        ]

    def _advises_change(self) -> bool:
        return self.verdict().tone != "bad" and advice.is_change_due(self.result)

    def _answer(self) -> tuple[Verdict, str]:
        """The verdict with its next step. A threat to the main comes before any saving."""
        result, found = self.result, self.result.transport
        check = _("See the warnings, correct the inputs, and calculate again.")
        watch = str(advice.WATCH)
        if "sediment_rising" in result.warnings:
            text = _("It is {height} mm high. Do not slow the pump before the cause is known.")
            return (
                Verdict(
                    "bad",
                    _("The bed is rising"),
                    text.format(height=millimetres(result.sediment_height_m)),
                ),
                _(
                    "Vent the main and check the impeller. If the next survey agrees, flush or "
                    "clean the main."
                ),
            )
        if found and found.grows:
            text = _("In the simulation about {mass} kg a day stay in the main for good.")
            return (
                Verdict(
                    "bad",
                    _("The deposit grows"),
                    text.format(mass=significant(found.variants["as_given"].growth_kg_d, 2)),
                ),
                self._step_against_growth(),
            )
        if "never_safe" in result.warnings:
            text = _("It would need {velocity} m/s.").format(
                velocity=fixed(result.critical_velocity_m_s, 2)
            )
            return Verdict("bad", _("The pump cannot keep the main clear"), text), _(
                "Do not slow the pump. Plan to clean the main, or to flush it with two pumps."
            )
        if answer := advice.answer(self.given, result):
            return answer
        if result.sediment_low_m:
            return Verdict(
                "warn",
                _("The main has a bed of sediment"),
                _("A bed that holds its height costs energy, and is no threat."),
            ), watch
        if result.sediment_height_m is not None:
            return Verdict(
                "good",
                _("The main is clean"),
                _("The survey finds no more friction than a clean pipe has."),
            ), watch
        if found and found.grows is not None:
            return Verdict(
                "good", _("The deposit levels off"), _("What settles is swept away again.")
            ), watch
        if result.warnings:
            return Verdict(
                "bad",
                _("These inputs are not enough for a result"),
                _("The warnings say what is missing."),
            ), check
        text = _("Erosion starts at {velocity} m/s, or {flow} m³/h.").format(
            velocity=fixed(result.critical_velocity_m_s, 2),
            flow=significant(
                result.critical_velocity_m_s * self.given.pipe.area_m2 * SECONDS_PER_HOUR
            ),
        )
        return Verdict("warn", _("Only the main is known"), text), _(
            "Add the pump for the best frequency, or a survey for the sediment."
        )

    def _step_against_growth(self) -> str:
        found = self.result.transport
        if not found or found.flow_source != "recommendation":
            return _("Pump faster or flush more often, and simulate that.")
        return _(
            "Do not set {hertz} Hz: it saves most, but sweeps too weakly. Enter a faster flow or "
            "more flushing as a cycle of flows, and calculate again."
        ).format(hertz=wording.frequency_to_set(self.result))

    def _clearness(self, bed_height: str) -> Notes:
        bed = f"{bed_height} {self._bed()}".strip()
        items = list(filter(None, (self._flushing(), self._transport(), bed)))
        return Notes(_("Does the main stay clear?"), items)

    def _flushing(self) -> str:
        way = self.result.recommendation
        if way is None:
            return ""
        shear = {
            "shear": significant(way.duty.shear_pa, 2),
            "critical": significant(self.result.critical_shear_pa, 2),
        }
        if way.flush is None:
            return _("The wall shear is {shear} N/m², and erosion starts at {critical}.").format(
                **shear
            )
        return _(
            "This frequency needs flushing runs: {count} a week, each {minutes} minutes at "
            "{hertz} Hz. Each moves {volume} m³, which the inflow must supply."
        ).format(
            count=self.given.flushes_per_week,
            minutes=rough(way.flush_minutes),
            hertz=fixed(way.flush.frequency_hz, 1),
            volume=significant(self.given.pipe.area_m2 * self.given.length_m),
        )

    def _transport(self) -> str:
        found = self.result.transport
        if found is None:
            return ""
        growing = [
            str(wording.VARIANTS[key]) for key, variant in found.variants.items() if variant.grows
        ]
        if found.grows is None:
            text = _("The log is too coarse to tell whether the deposit grows.")
        elif found.grows:
            text = _("The simulated deposit keeps growing.")
        elif growing:
            text = _(
                "The simulated deposit levels off, but grows under harsher assumptions ({names})."
            ).format(names="; ".join(growing))
        else:
            text = _(
                "The simulated deposit levels off, even under three harsher assumptions at once."
            )
        return f"{text} {wording.FLOW_SOURCES[found.flow_source]}"

    def _bed_height(self) -> str:
        """Where the saving has taken its place among the figures."""
        if not self.result.sediment_low_m:
            return ""
        return _("The sediment is {height} mm high.").format(
            height=millimetres(self.result.sediment_height_m)
        )

    def _bed(self) -> str:
        result = self.result
        if result.sediment_height_m is None:
            return ""
        if not result.sediment_low_m:
            return _(
                "The survey shows no bed. If there is one, it is at most {height} mm high."
            ).format(height=millimetres(result.sediment_high_m))
        count = sum(not survey.doubt for survey in result.surveys)
        if count < 2:
            return _("The survey shows a bed. Only further surveys can tell whether it grows.")
        if "sediment_rising" in result.warnings:
            return ""
        return _("The bed has not risen beyond the scatter of {count} surveys.").format(count=count)
