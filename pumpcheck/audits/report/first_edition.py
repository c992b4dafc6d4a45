"""Where the report of release 1.0.0 differs from today's. Its records are sealed from this."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from pumpcheck.audits.layout import LAYOUT, as_in_the_form
from pumpcheck.audits.report import steps, steps_power, wording
from pumpcheck.audits.report.steps_water import water_steps
from pumpcheck.audits.report.summary import AuditReport
from pumpcheck.core.audit.inputs import AuditInput
from pumpcheck.core.audit.result import AuditResult
from pumpcheck.core.audit.tables import AuditTables
from pumpcheck.core.units import PERCENT
from pumpcheck.intake.echo import input_grids
from pumpcheck.records.tool import Calculation
from pumpcheck.reports.numbers import operand as n
from pumpcheck.reports.numbers import outcome
from pumpcheck.reports.report import Grid, Source, Step, Text
from pumpcheck.tables.definitions import DEFINITIONS

_WARNINGS = wording.WARNINGS | {
    "head_unit_suspect": gettext_lazy(
        "The head of {head} is far below the design head of {design_head}. "
        "Was it read in bar? 1 bar is 10.2 m."
    ),
    "power_unit_suspect": gettext_lazy(
        "A power of {largest_power} is far more than the {rated_input} that the motor’s "
        "voltage and current allow. Was it read in W?"
    ),
    "power_meter_needed": gettext_lazy(
        "The power cannot be estimated for a motor of {rated_power} at {current_ratio} of its "
        "rated current. Measure it with a power meter."
    ),
    "power_estimate_uncertain": gettext_lazy(
        "The power estimate is uncertain at {current_ratio} of the rated current: Tanner’s "
        "approximation gives {power}, the cross-check {cross_check}. Measure it with a power meter."
    ),
    "speed_unusual": gettext_lazy(
        "A rated speed of {rated_speed} is unusual for a 50 Hz motor, which the method assumes. "
        "Check the nameplate."
    ),
}
# Source and standing of the default tables whose citation has changed since.
_DEFAULT_CITATIONS: dict[str, tuple[Text, Text]] = {
    "motor_dry": (
        gettext_lazy("Default. Class IE4 of IEC 60034-30-1 at 50 Hz."),
        gettext_lazy(
            "From the standard’s interpolation coefficients, taken from a secondary source. "
            "Rows above 200 kW are unchecked."
        ),
    ),
    "motor_submersible": (
        gettext_lazy("Default. Typical best induction motors for boreholes."),
        gettext_lazy("Estimate, about 3 points either way."),
    ),
    "audit_constants": (
        DEFINITIONS["audit_constants"].source,
        gettext_lazy(
            "Imbalance limit, pump life, interval, discount rate and uncertainties are assumptions."
        ),
    ),
}


class FirstEditionReport(AuditReport):
    def __init__(self, calculation: Calculation[AuditInput, AuditTables, AuditResult]) -> None:
        super().__init__(calculation)
        rated_kw = self.given.rated_power_kw or 0
        # What that release worked out while it showed a report, by its own formulas.
        self.result = replace(
            self.result,
            flow_l_s=self.given.flow_l_s or 0,
            flow_uncertainty=self.tables.audit_constants.flow_uncertainty_pct / PERCENT,
            tanner_offset=-0.3612 + 0.00251 * rated_kw,
            tanner_slope=1.3644 - 0.002565 * rated_kw,
            tanner_load_ratio=self.result.load_ratio,
        )
        self.sources = [
            Source(source.title, *_DEFAULT_CITATIONS[key])
            if key in _DEFAULT_CITATIONS and not calculation.version.by_key[key].source
            else source
            for key, source in calculation.version.sources(AuditTables).items()
            if self.uses_table(key)
        ]

    @property
    def has_odd_inputs(self) -> bool:
        odd = ("_unit_suspect", "nameplate_inconsistent", "e_factor_very_low", "power_mismatch")
        return any(code.endswith(odd) for code in self.result.warnings)

    def inputs(self) -> Sequence[Grid]:
        *others, questions, remarks = LAYOUT.sections
        both = replace(questions, items=[*questions.items, *remarks.items])
        return input_grids(replace(LAYOUT, sections=[*others, both]), as_in_the_form(self.given))

    def assumptions(self) -> Sequence[Text]:
        return ()

    def warnings(self) -> Sequence[Text]:
        return self.worded(_WARNINGS, self.result.warnings)

    def steps(self) -> Sequence[Step]:
        calculated = (self.given, self.result, self.tables.audit_constants)
        return [
            *water_steps(*calculated),
            *self._power_steps(),
            *self._speed_steps(),
            *steps.from_the_best_on(*calculated),
        ]

    def _power_steps(self) -> Iterator[Step]:
        given, result = self.given, self.result
        yield from steps_power.plate_and_currents(given, result)
        if result.load_ratio is not None:
            yield from steps_power.tanner_line(given, result)
            scaled = given.vfd_frequency_hz is not None
            yield Step(
                _("Electrical power"),
                "P_el = L · P_el,n" + (" · f / 50" if scaled else ""),
                f"{n(result.load_ratio)} · {n(result.rated_input_power_kw)}"
                + (f" · {n(given.vfd_frequency_hz)} / 50" if scaled else ""),
                outcome(result.electrical_power_kw, "kW"),
            )
        elif result.power_source == "measured":
            yield steps_power.metered_step(result)
        if result.cross_check_load_ratio is not None:
            yield Step(
                _("Cross-check of the power"),
                "(I / I_n)² = (L · cos φ_n)² + sin² φ_n · (0.6 + 0.4 · L²)²",
                f"I / I_n = {n(result.current_ratio)};  cos φ_n = {n(given.rated_power_factor)}  → "
                " "
                f"L = {n(result.cross_check_load_ratio)}",
                outcome(result.cross_check_power_kw, "kW"),
            )

    def _speed_steps(self) -> Iterator[Step]:
        rated_speed = n(self.given.rated_speed_rpm)
        yield Step(
            _("Pole pairs"),
            "p ≈ 3’000 / n_n",
            f"3’000 / {rated_speed}",
            str(self.result.pole_pairs),
        )
        if self.given.vfd_frequency_hz is not None:
            yield Step(
                _("Speed"),
                "n = n_n · f / 50",
                f"{rated_speed} · {n(self.given.vfd_frequency_hz)} / 50",
                outcome(self.result.speed_rpm, "rpm"),
            )
