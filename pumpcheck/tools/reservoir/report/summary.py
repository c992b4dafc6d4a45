"""The reservoir study's answer: what to set, what it saves, what is kept, and what to buy."""

from collections.abc import Sequence

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from pumpcheck.core.verification import PumpingState
from pumpcheck.intake.echo import remarks_in
from pumpcheck.records.report import CalculationReport
from pumpcheck.records.tool import Calculation, Proposal, ProposingReport
from pumpcheck.reports.charts import Chart
from pumpcheck.reports.numbers import band, rough, unit_name
from pumpcheck.reports.report import Figure, Grid, Notes, Step, Text, Verdict
from pumpcheck.tools.pump_study.core.inputs import PumpStudyTables
from pumpcheck.tools.pump_study.report.findings import subsidy_warnings
from pumpcheck.tools.reservoir.core.inputs import ReservoirInput
from pumpcheck.tools.reservoir.core.result import ReservoirResult, StationMeasure
from pumpcheck.tools.reservoir.form import layout_of
from pumpcheck.tools.reservoir.report import charts, details, findings, wording, working

# With more of a saving from the time of pumping, kWh/m³ cannot verify its money.
_MOST_FROM_TIMING = 0.1
_OF_TIMING = ("cheaper_hours", "lower_peak", "own_solar")


class ReservoirReport(
    CalculationReport[ReservoirInput, PumpStudyTables, ReservoirResult], ProposingReport
):
    kind = gettext_lazy("Reservoir study")
    scope = gettext_lazy(
        "Pumps that fill one reservoir through one main, each from one measured point. The static "
        "head is taken as constant. Water hammer, cavitation and water quality are not covered."
    )
    tables_first = True

    def __init__(
        self, calculation: Calculation[ReservoirInput, PumpStudyTables, ReservoirResult]
    ) -> None:
        super().__init__(calculation)
        self.file_names = calculation.file_names

    def uses_table(self, key: str) -> bool:
        measures = self.result.measures
        if key == "guide_prices":
            return any(measure.price_is_estimate for measure in measures)
        if key == "subsidy_programme":
            return bool(measures and self.tables.subsidy_programme.largest_share_pct)
        builds = {f"motor_{pump.audit.reference_build}" for pump in self.given.pumps}
        is_used = key != "sewage_factor" and (key in builds or not key.startswith("motor_"))
        return key == "audit_constants" or (is_used and bool(measures))

    def subject(self) -> str:
        return self.given.name

    def client(self) -> str:
        return self.given.utility

    def verdict(self) -> Verdict:
        result = self.result
        if result.verdict != "keep_control":
            return Verdict("water", self._advice(), self._setting())
        if not result.operation:
            text = _("Another order would save less than the measurements can tell.")
            return Verdict("good", _("Keep the order as it is"), text)
        text = _("A new rule would save less than the measurements can tell.")
        return Verdict("good", _("Keep the control as it is"), text)

    def _advice(self) -> str:
        if self.result.operation:
            return _("Enter the new rule in the control")
        return _("Run {pump} first").format(pump=self.result.order[0])

    def _setting(self) -> str:
        result, free = self.result, _("That costs nothing: it is a setting of the control.")
        if not result.operation:
            text = _(
                "Have the control start the pumps in this order, and end their taking turns: "
                "{order}."
            )
            return f"{text.format(order=' → '.join(result.order))} {free}"
        text = (
            _("{pump} does most of the pumping, and the switching levels follow the clock.")
            if len(result.rule) > 1
            else _("{pump} does most of the pumping, between fixed levels.")
        )
        return f"{text.format(pump=result.order[0])} {free}"

    def figures(self) -> Sequence[Figure]:
        result, per_year = self.result, unit_name("¤/a", self.given.currency)
        if result.verdict == "keep_control":
            today = [
                Figure(_("Energy today"), rough(result.today_energy_kwh_a), unit_name("kWh/a"))
            ]
            bill = Figure(_("Bill today"), rough(result.today_cost_a), per_year)
            return today if result.today_cost_a is None else [bill, *today]
        saving, spread = result.saving_cost_a, result.uncertainty_cost_a
        energy = _("Energy to save") if result.saving_kwh_a >= 0 else _("Extra energy")
        figures = [
            Figure(
                _("Saving"),
                rough(saving),
                per_year,
                band(rough(saving - spread), rough(saving + spread)),
            ),
            Figure(
                energy,
                rough(abs(result.saving_kwh_a)),
                unit_name("kWh/a"),
                _("today {amount}").format(amount=rough(result.today_energy_kwh_a)),
            ),
        ]
        if result.cost_a is not None:
            today_cost = result.today_cost_a
            note = (
                "" if today_cost is None else _("today {amount}").format(amount=rough(today_cost))
            )
            figures.append(Figure(_("The new bill"), rough(result.cost_a), per_year, note))
        # With today's bill unknown and the best pump in the lead already, no saving can be told.
        return figures if saving >= 1 else [figures[-1]]

    def next_step(self) -> Text:
        result = self.result
        if not result.operation:
            sentences = [_("Let each of the others still run an hour a week.")] * (
                result.verdict != "keep_control"
            )
            if not self.given.reservoir_m3:
                sentences.append(
                    _(
                        "Enter the static head and the reservoir to get switching levels and "
                        "measures."
                    )
                )
            return " ".join(sentences) or _("Compare again after the next coarse check.")
        if result.verdict == "enter_rule":
            return _("Give the table “The rule to enter” to whoever looks after the control.")
        if result.sequence or result.ask_offer_for:
            return _(
                "Decide on the measures in the action plan. They need a rule like the one below."
            )
        return _("Compare again after the next coarse check.")

    def warnings(self) -> Sequence[Text]:
        codes = (
            code
            for code in self.result.warnings
            if code != "no_standby" or not self.result.operation
        )
        return [
            *wording.warnings_in_words(self.given, codes),
            *subsidy_warnings(self.result.sequence or self.result.measures),
        ]

    def findings(self) -> Sequence[Notes]:
        return findings.page_one(self.given, self.result)

    def lead_chart(self) -> Chart | None:
        bills = charts.bills(self.given, self.result) if self.result.operation else None
        return bills or charts.energy_per_m3(self.result)

    def charts(self) -> Sequence[Chart]:
        operation, main = self.result.operation, self.result.main
        found = [charts.curves(main)] if main else []
        if operation:
            week = operation.week
            found[:0] = [charts.level_and_price(self.given, week), charts.power_and_sun(week)]
        return found

    def details(self) -> Sequence[Grid]:
        return details.grids(self.given, self.result)

    def inputs(self) -> Sequence[Grid]:
        return [grid for grid in working.inputs(self.given) if not grid.header]

    def wide_inputs(self) -> Sequence[Grid]:
        tables = (grid for grid in working.inputs(self.given) if grid.header)
        return [*tables, working.checks_side_by_side(self.given)]

    def remarks(self) -> Sequence[Notes]:
        files = [Notes(_("The files that this report is based on"), self.file_names)]
        return [
            *remarks_in(layout_of(()), {"notes": self.given.notes}),
            *(files if self.file_names else ()),
        ]

    def steps(self) -> Sequence[Step]:
        return list(working.steps(self.given, self.result))

    def proposals(self) -> Sequence[Proposal]:
        result = self.result
        measures = [*result.sequence, *filter(None, [result.ask_offer_for])]
        of_pumps = [self._measure_proposal(measure) for measure in measures if measure.life_years]
        is_advised = result.verdict != "keep_control" and result.saving_cost_a > 0
        return [self._control_proposal(), *of_pumps] if is_advised else of_pumps

    def _control_proposal(self) -> Proposal:
        result, causes = self.result, self.result.savings_by_cause
        by_timing = sum(abs(amount) for cause, amount in causes.items() if cause in _OF_TIMING)
        saving_kwh_a, spread = result.saving_kwh_a, result.uncertainty_kwh_a
        return Proposal(
            key="control",
            title=self._advice(),
            instruction=self._setting(),
            saving_kwh_a=saving_kwh_a,
            band_kwh_a=(saving_kwh_a - spread, saving_kwh_a + spread),
            saving_cost_a=result.saving_cost_a,
            investment=0,
            before=PumpingState(
                kwh_m3=result.today_energy_kwh_a / result.volume_m3_a,
                uncertainty=max(pump.uncertainty for pump in result.pumps),
                volume_m3_a=result.volume_m3_a,
            ),
            shifts_hours=by_timing > _MOST_FROM_TIMING * result.saving_cost_a or saving_kwh_a <= 0,
        )

    def _measure_proposal(self, measure: StationMeasure) -> Proposal:
        result, saving_kwh_a = self.result, measure.saving_kwh_a or 0
        for_energy = saving_kwh_a * (result.cost_a or 0) / result.energy_kwh_a
        needs_rule = _("Its saving needs the rule, and comes on top of the steps before it.")
        return Proposal(
            key=f"{measure.pump}: {measure.name}"[:200],
            title=wording.title_of(measure),
            instruction=f"{wording.instruction(measure, self.given, result)} {needs_rule}",
            saving_kwh_a=saving_kwh_a,
            saving_cost_a=measure.saving_cost_a,
            investment=measure.investment,
            subsidy=measure.subsidy,
            life_years=measure.life_years,
            price_is_estimate=measure.price_is_estimate,
            remaining_life_years=measure.remaining_life_years,
            shifts_hours=not 0.5 * for_energy < (measure.saving_cost_a or 0) < 2 * for_energy,
        )
