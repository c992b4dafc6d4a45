"""The pump study's answer: what to do, what it brings and costs, and what is given up."""

from collections.abc import Sequence
from dataclasses import replace

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from pumpcheck.catalogue.ranking import Ranking
from pumpcheck.core.fields import values_of
from pumpcheck.core.pumps import Pump, data_sheet_pump
from pumpcheck.intake.echo import input_grids, remarks_in
from pumpcheck.intake.layout import Section
from pumpcheck.plants import tariff_form
from pumpcheck.plants.curves import curve_table
from pumpcheck.records.report import CalculationReport
from pumpcheck.reports.charts import Chart
from pumpcheck.reports.numbers import (
    band,
    currency_name,
    day,
    exact,
    labelled,
    money,
    percent,
    rough,
    significant,
    unit_name,
)
from pumpcheck.reports.report import Figure, Grid, Notes, Step, Text, Verdict, payback_figure
from pumpcheck.tools.coarse_check import form as audit_layout
from pumpcheck.tools.coarse_check.report import pump_test
from pumpcheck.tools.coarse_check.report.wording import confirmations
from pumpcheck.tools.pump_study import wording
from pumpcheck.tools.pump_study.core.inputs import PumpStudyInput, PumpStudyTables
from pumpcheck.tools.pump_study.core.result import MeasureResult, PumpStudyResult
from pumpcheck.tools.pump_study.form import SHARED_MAIN_LAYOUT as LAYOUT
from pumpcheck.tools.pump_study.report import charts, details, findings
from pumpcheck.tools.pump_study.report.steps import working


class PumpStudyReport(CalculationReport[PumpStudyInput, PumpStudyTables, PumpStudyResult]):
    kind = gettext_lazy("Pump study")
    scope = gettext_lazy(
        "One pump on its system, from one measured point. The measures are alternatives, so their "
        "savings do not add up. Losses in fittings, cavitation and water hammer are not covered."
    )
    tables_first = True

    def uses_table(self, key: str) -> bool:
        plate = self.given.audit
        if key == "guide_prices":
            return any(measure.price_is_estimate for measure in self.result.measures)
        if key == "subsidy_programme":
            return bool(self.tables.subsidy_programme.largest_share_pct)
        if key == "sewage_factor":
            return plate.is_sewage_pump
        return not key.startswith("motor_") or key == f"motor_{plate.reference_build}"

    def subject(self) -> str:
        audit = self.given.audit
        return self.given.name or " · ".join(filter(None, (audit.station, audit.pump)))

    def client(self) -> str:
        return self.given.audit.utility

    def facts(self) -> Sequence[Figure]:
        audit = self.given.audit
        make = " ".join(filter(None, (audit.manufacturer, audit.model)))
        facts = (
            (_("Pump"), make),
            (_("Measured on"), audit.measured_on and day(audit.measured_on)),
        )
        return [Figure(label, value) for label, value in facts if value]

    def verdict(self) -> Verdict:
        result, leading = self.result, self.result.leading
        if leading is None:
            if result.ranking:
                text = _(
                    "At the prices given, no saving repays its investment within the measure’s "
                    "life."
                )
            else:
                text = _("None of the measures saves energy to speak of.")
            return Verdict("good", wording.VERDICTS["nothing_pays"], text)
        title = (
            _("Recommended: {measure}")
            if result.recommended
            else _("Ask for offers, first for: {measure}")
        )
        return Verdict(
            "water",
            title.format(measure=wording.full_title_of(leading)),
            wording.instruction(leading, self.given, result.audit),
        )

    def figures(self) -> Sequence[Figure]:
        result, measure, currency = self.result, self.result.leading, self.given.currency
        if measure is None:
            cost = _("costing {amount}").format(amount=money(result.cost_a, currency))
            return [Figure(_("Energy today"), rough(result.energy_kwh_a), unit_name("kWh/a"), cost)]
        low, high = (
            (measure.saving_cost_a or 0)
            + ((end or 0) - (measure.saving_kwh_a or 0)) * result.price_per_kwh
            for end in (measure.saving_kwh_a_low, measure.saving_kwh_a_high)
        )
        of_today = _("{share} of today’s {energy}").format(
            share=percent((measure.saving_kwh_a or 0) / result.energy_kwh_a),
            energy=rough(result.energy_kwh_a),
        )
        return [
            Figure(
                _("Saving"),
                rough(measure.saving_cost_a),
                unit_name("¤/a", currency),
                band(rough(low), rough(high)),
            ),
            Figure(_("Energy to save"), rough(measure.saving_kwh_a), unit_name("kWh/a"), of_today),
            *self._cost_figures(measure),
        ]

    def _cost_figures(self, measure: MeasureResult) -> list[Figure]:
        currency = self.given.currency
        if measure.investment is None and measure.remaining_life_years == 0:
            return []
        if measure.investment is None:
            note = _("to pay within {years} years").format(years=measure.life_years)
            return [
                Figure(
                    _("Break-even investment"),
                    rough(measure.max_investment),
                    currency_name(currency),
                    note,
                )
            ]
        subsidy = (
            _("less a subsidy of {amount}").format(amount=rough(measure.subsidy))
            if measure.subsidy
            else ""
        )
        if measure.price_is_estimate:
            subsidy = _("an estimate, from guide prices")
        investment = Figure(
            _("Investment"), rough(measure.investment), currency_name(currency), subsidy
        )
        if measure.remaining_life_years == 0:
            note = _("over {years} years").format(years=measure.life_years)
            return [
                investment,
                Figure(
                    _("Life-cycle cost"),
                    rough(measure.life_cycle_cost),
                    currency_name(currency),
                    note,
                ),
            ]
        value = _("net present value {amount}").format(
            amount=money(measure.net_present_value, currency)
        )
        return [investment, payback_figure(measure.payback_years, value)]

    def next_step(self) -> Text:
        return findings.next_step(self.given, self.result, self.tables.subsidy_programme)

    def warnings(self) -> Sequence[Text]:
        return [
            *self.worded(wording.WARNINGS, self.result.warnings),
            *pump_test.stray_points(self.result.test),
            *findings.subsidy_warnings(self.result.measures),
            *(
                str(wording.MEASURE_WARNINGS[code]).format(measure=wording.title_of(measure))
                for measure in self.result.measures
                for code in measure.warnings
                # What today's pump does as well is said once, above.
                if "new_pump" in measure.changes or not self._is_outside_today
            ),
        ]

    @property
    def _is_outside_today(self) -> bool:
        return bool({"outside_shape", "outside_curve"} & set(self.result.warnings))

    def placeholders(self) -> dict[str, str]:
        result = self.result
        return {
            "head_factor": percent(result.head_factor),
            "power_factor": percent(result.power_factor),
            "specific_speed": significant(result.audit.specific_speed),
            "duty_hours": exact(sum(duty.hours_per_year for duty in result.today.duties)),
            "hours": exact(self.given.audit.hours_per_year),
        }

    def findings(self) -> Sequence[Notes]:
        return findings.page_one(self.given, self.result, self.tables, self.tariff)

    def at_a_glance(self) -> Grid:
        """Every measure in a line, for the panel beside the form."""
        return details.at_a_glance(self.given, self.result)

    def lead_chart(self) -> Chart | None:
        return charts.savings(self.result)

    def charts(self) -> Sequence[Chart]:
        drawn = (
            charts.curves(self.given, self.result),
            pump_test.chart(self.result.test, self._sheet) if self.result.test else None,
            charts.energy_split(self.result),
            charts.cost_over_the_years(self.given, self.result, self.tables.audit_constants),
        )
        return list(filter(None, drawn))

    def details(self) -> Sequence[Grid]:
        grids = details.grids(self.given, self.result, self.tables)
        if self.result.test:
            grids.insert(-1, pump_test.grid(self.result.test, self._sheet))
        return grids

    def from_the_catalogue(self) -> Ranking:
        """For the panel beside the form, where each can be taken as an offer."""
        return details.from_the_catalogue(self.given, self.result)

    @property
    def _sheet(self) -> Pump | None:
        if not self.given.curve:
            return None
        sheet = data_sheet_pump(self.given.curve, "curve")
        return replace(sheet, motor_efficiency=self.result.today.motor_efficiency)

    def inputs(self) -> Sequence[Grid]:
        measured = input_grids(audit_layout.LAYOUT, audit_layout.as_in_the_form(self.given.audit))
        if confirmed := confirmations(self.given.audit, self.result.audit, self.tables):
            rows = [[text] for text in confirmed]
            measured.append(Grid(_("Confirmed by the engineer"), rows))
        return [*(grid for grid in self._own_inputs() if not grid.header), *measured]

    def wide_inputs(self) -> Sequence[Grid]:
        return [grid for grid in self._own_inputs() if grid.header]

    def _own_inputs(self) -> list[Grid]:
        # Only a file can give an own measure a curve.
        tables = [
            replace(
                curve_table(f"measures.{index}.curve", ""),
                title=measure.name or wording.changes_in_words(measure.changes),
            )
            for index, measure in enumerate(self.given.measures)
        ]
        tables.append(audit_layout.TEST_POINTS)
        layout = replace(
            LAYOUT, sections=[*LAYOUT.sections, Section("curves", "", [], tables=tables)]
        )
        currency = {"currency": self.given.currency}
        grids = input_grids(layout, values_of(self.given) | currency, self.units)
        if self.given.tariff:
            grids += input_grids(tariff_form.LAYOUT, values_of(self.given.tariff) | currency)
        return grids

    def remarks(self) -> Sequence[Notes]:
        of_audit = [
            replace(notes, title=labelled(_("Coarse check"), notes.title))
            for notes in remarks_in(audit_layout.LAYOUT, values_of(self.given.audit))
        ]
        return [*remarks_in(LAYOUT, {"notes": self.given.notes}), *of_audit]

    def steps(self) -> Sequence[Step]:
        return working(self.given, self.result, self.tables)
