"""The audit's answer: verdict, saving, reasons and next step."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property

from pumpcheck.core.constants import AuditConstants
from pumpcheck.core.fields import values_of
from pumpcheck.core.findings import codes_that_hold
from pumpcheck.core.units import MAINS_FREQUENCY_HZ
from pumpcheck.intake.echo import input_grids, remarks_in
from pumpcheck.records.report import CalculationReport, uncounted_parts
from pumpcheck.records.tool import Calculation
from pumpcheck.reports.charts import Chart
from pumpcheck.reports.numbers import (
    apart_from,
    band,
    day,
    fixed,
    money,
    percent,
    rough,
    significant,
    unit_name,
)
from pumpcheck.reports.quick_gettext import gettext as _
from pumpcheck.reports.quick_gettext import gettext_lazy
from pumpcheck.reports.report import Figure, Grid, Notes, Step, Text, Verdict, payback_figure
from pumpcheck.tools.coarse_check.comparing import ComparedCalculation
from pumpcheck.tools.coarse_check.core.comparison import Comparison
from pumpcheck.tools.coarse_check.core.inputs import AuditInput
from pumpcheck.tools.coarse_check.core.pump_test import pump_test
from pumpcheck.tools.coarse_check.core.result import AuditResult
from pumpcheck.tools.coarse_check.core.tables import AuditTables
from pumpcheck.tools.coarse_check.form import LAYOUT, as_in_the_form
from pumpcheck.tools.coarse_check.report import details, wording
from pumpcheck.tools.coarse_check.report import pump_test as test_report
from pumpcheck.tools.coarse_check.report.steps import working

# Up to here the default table of borehole motors follows a catalogue.
FITTED_MOTORS_KW = 15.0


def assumptions(given: AuditInput, result: AuditResult, constants: AuditConstants) -> Iterator[str]:
    """Yield texts whose `{name}` stands for a value of `wording.placeholders`."""
    if result.power_is_estimated:
        estimated = _("The power is estimated from the current, to ± {power_uncertainty}.")
        yield f"{estimated} {_which_estimate_counts(result, constants)}"
    if result.flow_source == "tank" and not given.tank_other_flow_l_s:
        yield _("Nothing else flowed into or out of the tank during the test.")
    if result.power_meter in ("pulses", "energy_meter"):
        yield _("Nothing else ran on the kWh meter during the test.")
    if given.rated_frequency_hz is None and result.rated_frequency_hz != MAINS_FREQUENCY_HZ:
        yield _("A rated speed of {rated_speed} was taken for a motor of {rated_frequency}.")
    if result.converter_efficiency is not None:
        yield _(
            "The metered power includes the VFD’s loss, so the reference also includes a VFD with "
            "an efficiency of {converter}."
        )
    if given.pump_type == "sewage":
        yield _("The reference is a good new channel impeller. Its table is derived, not measured.")
    if given.reference_build == "submersible" and result.best_shaft_power_kw > FITTED_MOTORS_KW:
        yield _(
            "The tables are weakest for borehole pumps above 15 kW. The best motor’s efficiency "
            "is an estimate, about 3 points either way."
        )


def _which_estimate_counts(result: AuditResult, constants: AuditConstants) -> str:
    if constants.power_estimate == "tanner":
        return _(
            "Tanner’s {tanner} is used, as the admin has chosen. The motor model gives "
            "{cross_check}."
        )
    if result.power_source == "tanner":
        return _("Tanner’s {tanner} is used, since the motor model confirms it with {cross_check}.")
    if result.tanner_power_kw is None:
        return _(
            "The motor model’s {cross_check} is used, since Tanner’s formula does not hold for "
            "this motor."
        )
    return _(
        "The motor model’s {cross_check} is used, since Tanner’s {tanner} differs from it by more "
        "than 5 %."
    )


class AuditReport(CalculationReport[AuditInput, AuditTables, AuditResult]):
    kind = gettext_lazy("Coarse check")
    scope = gettext_lazy(
        "The coarse check looks at pump and motor alone, at the one measured duty. A pump can pass "
        "and still sit in a wasteful system: throttling, needless head, narrow pipes and poor "
        "control show only in a fine check."
    )

    def __init__(self, calculation: Calculation[AuditInput, AuditTables, AuditResult]) -> None:
        super().__init__(calculation)
        compared = calculation if isinstance(calculation, ComparedCalculation) else None
        self.comparison = compared.comparison if compared else Comparison()
        self.metered_year = compared.metered_year if compared else None
        self.data_sheet, self.test = compared.data_sheet if compared else None, None
        if points := self.given.test_points:
            water = self.tables.audit_constants.water
            self.test = pump_test(points, self.given, self.result, water)

    def uses_table(self, key: str) -> bool:
        if key == "multistage_factor":
            return self.result.multistage_factor is not None
        if key == "sewage_factor":
            return self.given.is_sewage_pump
        return not key.startswith("motor_") or key == f"motor_{self.given.reference_build}"

    def subject(self) -> str:
        return " · ".join(filter(None, (self.given.station, self.given.pump)))

    def client(self) -> str:
        return self.given.utility

    def facts(self) -> Sequence[Figure]:
        make = " ".join(filter(None, (self.given.manufacturer, self.given.model)))
        measured = self.given.measured_on and day(self.given.measured_on)
        facts = ((_("Pump"), make), (_("Measured on"), measured))
        return [Figure(label, value) for label, value in facts if value]

    def verdict(self) -> Verdict:
        result = self.result
        if result.e_factor is None:
            text = _("The power cannot be estimated, so efficiency and saving are unknown.")
        elif result.doubts:
            text = _(
                "Some values look like typing errors. No saving is given until they are corrected "
                "or confirmed."
            )
        elif result.is_doubted:
            text = _(
                "By these values the pump beats the best new pump and motor. No saving is given."
            )
        elif not result.has_reference:
            text = _(
                "Pump and motor turn {efficiency} of the electricity into useful work. "
                "We have no reference for such a pump."
            ).format(efficiency=percent(result.efficiency))
        elif self.given.is_sewage_pump:
            text = _(
                "Pump and motor turn {efficiency} of the electricity into useful work. "
                "A good new pump with a channel impeller reaches {best}."
            ).format(efficiency=percent(result.efficiency), best=percent(result.best_efficiency))
        else:
            text = _(
                "Pump and motor turn {efficiency} of the electricity into useful work. "
                "The best new ones would reach {best}."
            ).format(efficiency=percent(result.efficiency), best=percent(result.best_efficiency))
        if result.potential == 0 and (result.e_factor or 0) > result.attainable_e_factor:
            text += " " + _("That is as good as the best, within what a meter can tell.")
        if self.has_odd_inputs:
            text += " " + _("Some inputs look wrong: see the warnings before using any figure.")
        return replace(wording.VERDICTS[result.shown_verdict], text=text)

    def figures(self) -> Sequence[Figure]:
        result, currency = self.result, self.given.currency
        if result.e_factor is None:
            return []
        if result.doubts:
            return [Figure(_("E-factor"), self._e_factor, note=_("from the doubted values"))]
        e_factor = Figure(
            _("E-factor"),
            self._e_factor,
            note=band(fixed(result.e_factor_low, 2), fixed(result.e_factor_high, 2)),
        )
        per_year = unit_name("¤/a", currency)
        today = Figure(
            _("Energy today"),
            rough(result.energy_kwh_a),
            unit_name("kWh/a"),
            _("costing {amount}").format(amount=money(result.cost_a, currency)),
        )
        if result.potential is None:
            return [e_factor, today, *self._throttle_figures()]
        saving = Figure(
            _("Possible saving"),
            rough(result.saving_cost_a),
            per_year,
            band(rough(result.saving_cost_a_low), rough(result.saving_cost_a_high)),
        )
        energy = Figure(
            _("Energy to save"),
            rough(result.saving_kwh_a),
            unit_name("kWh/a"),
            band(rough(result.saving_kwh_a_low), rough(result.saving_kwh_a_high)),
        )
        if result.payback_years is None:
            return [e_factor, saving, energy, *(self._throttle_figures() or [today])]
        investment = _("on {amount}").format(amount=money(self.given.investment, currency))
        payback = payback_figure(result.payback_years, investment)
        return [e_factor, saving, energy, payback, *self._throttle_figures()]

    def _throttle_figures(self) -> list[Figure]:
        result = self.result
        if result.throttle_kwh_a is None:
            return []
        note = _("{amount}, not part of the saving").format(
            amount=money(result.throttle_cost_a, self.given.currency)
        )
        return [
            Figure(
                _("Lost in the throttle"), rough(result.throttle_kwh_a), unit_name("kWh/a"), note
            )
        ]

    def findings(self) -> Sequence[Notes]:
        result = self.result
        notes = [
            Notes(_("Likely causes"), self.worded(wording.LIKELY_CAUSES, result.likely_causes)),
            Notes(_("Reasons for a fine check"), self.worded(wording.REASONS, result.reasons)),
            Notes(_("Compared with other checks"), self._comparisons()),
            Notes(_("Compared with the meters"), self._beside_the_meters()),
        ]
        if result.band_straddles_limit and result.least_certain_measurement:
            measurement: str = result.least_certain_measurement
            if measurement == "power" and result.power_is_estimated:
                measurement = "power_estimated"
            straddles = _(
                "The uncertainty spans the limit of {potential_limit} potential, so a second "
                "measurement could give the other verdict."
            ).format(**self.placeholders())
            advice = wording.NARROW_THE_BAND[measurement]
            notes.append(Notes(_("How sure this is"), [f"{straddles} {advice}"]))
        notes.append(
            Notes(_("What was assumed"), [*self.assumptions(), *uncounted_parts(self.tariff)])
        )
        confirmed = wording.confirmations(self.given, result, self.tables, self.units)
        notes.append(Notes(_("Confirmed by the engineer"), confirmed))
        return [note for note in notes if note.items]

    def _beside_the_meters(self) -> list[str]:
        if self.metered_year is None:
            return []
        text = _(
            "This check gives {now} kWh per cubic metre, but the meters gave {metered} in the year "
            "up to {date}. Look at flow and power again, or ask whether the pump usually runs "
            "otherwise."
        )
        return [
            text.format(
                now=significant(self.result.specific_energy_kwh_m3),
                metered=significant(self.metered_year.kwh_m3),
                date=day(self.metered_year.until),
            )
        ]

    def _comparisons(self) -> list[str]:
        return [
            str(wording.COMPARISONS[name]).format(
                now=significant(self.result.specific_energy_kwh_m3),
                other=significant(other.kwh_m3),
                date=day(other.measured_on),
                pump=other.pump,
            )
            for name, other in vars(self.comparison).items()
            if other
        ]

    def assumptions(self) -> Sequence[Text]:
        texts = list(assumptions(self.given, self.result, self.tables.audit_constants))
        return [text.format(**self.placeholders()) for text in texts]

    def worded(self, texts: Mapping[str, Text], codes: Iterable[str]) -> list[str]:
        return super().worded(texts, wording.fitted(codes, self.given))

    def warnings(self) -> Sequence[Text]:
        told_elsewhere = set(self.result.confirmed)
        if not self.result.has_reference and self.given.pump_type != "vortex":
            told_elsewhere.add("outside_table")
        codes = [code for code in self.result.warnings if code not in told_elsewhere]
        return [*self.worded(wording.WARNINGS, codes), *test_report.stray_points(self.test)]

    def next_step(self) -> Text:
        result = self.result
        if result.e_factor is None:
            return _("Measure the power with a meter and repeat the check.")
        if result.is_doubted or self.has_odd_inputs:
            return _("Check the values named in this report, and measure again where in doubt.")
        from_comparison = self._steps_from_comparison()
        if result.verdict == "ok":
            return " ".join(from_comparison) or _(
                "Keep the pump in service. Check it again within {years} years, or when the "
                "network changes."
            ).format(years=self.tables.audit_constants.recheck_years)
        if result.waits_for_renewal:
            return " ".join([*from_comparison, *self.worded(wording.NEXT_STEPS, ["at_renewal"])])
        return " ".join([*from_comparison, *self._steps_to_a_fine_check()])

    def _steps_from_comparison(self) -> list[str]:
        has_risen, like_pump = self.comparison.last_check, self.comparison.like_pump
        holds = {
            "clogging": self.given.is_sewage_pump and (has_risen or like_pump),
            "has_risen": has_risen,
            "like_pump": like_pump,
        }
        name = like_pump.pump if like_pump else ""
        return [str(wording.NEXT_STEPS[code]).format(pump=name) for code in codes_that_hold(holds)]

    def _steps_to_a_fine_check(self) -> list[str]:
        result = self.result
        sentences = [
            _("Commission a fine check of the pump and its system before ordering anything.")
        ]
        if "throttled" in result.reasons:
            sentences.append(_("Do not just open the throttle: that can overload the motor."))
        if "power_estimate_uncertain" in result.warnings:
            sentences.append(_("Begin by metering the power."))
        if (result.net_present_value or 0) < 0:
            sentences.append(
                _("The energy saving alone does not pay for the investment within the pump’s life.")
            )
        return sentences

    def lead_chart(self) -> Chart | None:
        if self.result.doubts or not self.result.has_reference:  # the scale would judge it
            return None
        return details.e_factor_scale(self.result, self.tables.audit_constants, self._e_factor)

    def charts(self) -> Sequence[Chart]:
        tested = test_report.chart(self.test, self.data_sheet) if self.test else None
        return list(filter(None, [details.power_split(self.result), tested]))

    def details(self) -> Sequence[Grid]:
        grids = details.grids(self.given, self.result, self.tables.audit_constants, self.units)
        return [*grids, test_report.grid(self.test, self.data_sheet)] if self.test else grids

    def inputs(self) -> Sequence[Grid]:
        return input_grids(LAYOUT, as_in_the_form(self.given), self.units)

    def remarks(self) -> Sequence[Notes]:
        return remarks_in(LAYOUT, values_of(self.given) | {"recommendation": ""})

    def steps(self) -> Sequence[Step]:
        return working(self.given, self.result, self.tables.audit_constants)

    @property
    def _e_factor(self) -> str:
        """Two decimals, or more where two would put E on a limit that it is not on."""
        e_factor = self.result.e_factor or 0
        limits = (1.0, self.tables.audit_constants.lowest_good_e_factor)
        return apart_from(e_factor, min(limits, key=lambda limit: abs(limit - e_factor)), 2)

    @property
    def has_odd_inputs(self) -> bool:
        return "nameplate_inconsistent" in self.result.warnings and not self.result.doubts

    def placeholders(self) -> dict[str, str]:
        return self._placeholders

    @cached_property
    def _placeholders(self) -> dict[str, str]:
        return wording.placeholders(self.given, self.result, self.tables, self.units)
