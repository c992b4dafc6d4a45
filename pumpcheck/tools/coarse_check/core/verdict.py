"""Whether the pump needs a fine check, and the doubts that withhold any such verdict."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar, get_args

from pumpcheck.core.constants import LEAST_SAVING_FOR_STUDY, AuditConstants
from pumpcheck.core.fields import assembled, names_of, values_of
from pumpcheck.core.findings import codes_that_hold, exceeds
from pumpcheck.core.units import PERCENT
from pumpcheck.tools.coarse_check.core.inputs import AuditInput, Doubt
from pumpcheck.tools.coarse_check.core.result import AuditResult, Figures, Verdict
from pumpcheck.tools.coarse_check.core.saving import Saving

# Up to here an E above 1 may be a pump that beats the tables.
EXCELLENT_E_FACTOR = 1.05
DOUBTS: tuple[str, ...] = get_args(Doubt)
# Beyond this a phase is lost or a current misread, and their mean tells nothing of the power.
LARGEST_CREDIBLE_IMBALANCE = 0.3
# What the best pump would use and cost is no saving: it follows from the duty alone.
_WITHHELD = dict.fromkeys(
    {*names_of(Saving), "throttle_kwh_a", "throttle_cost_a", "band_straddles_limit"}
    - {"best_energy_kwh_a", "best_cost_a"}
)


def reasons_for_fine_check(
    inputs: AuditInput, constants: AuditConstants, figures: Figures
) -> tuple[str, ...]:
    deviation_limit = constants.deviation_limit_pct / PERCENT
    renewal = {inputs.renewal_motor, inputs.renewal_pump, inputs.renewal_system}
    upkeep = {inputs.maintenance_motor, inputs.maintenance_pump, inputs.maintenance_system}
    motor_kw = inputs.rated_power_kw or figures.electrical_power_kw or 0
    throttled_share = (inputs.throttle_loss_m or 0) / figures.head_m
    holds = {
        "potential": exceeds(figures.potential or 0, constants.potential_limit_pct / PERCENT),
        "head_deviation": exceeds(abs(figures.head_deviation or 0), deviation_limit),
        "flow_deviation": exceeds(abs(figures.flow_deviation or 0), deviation_limit),
        "large_motor": exceeds(motor_kw, constants.large_motor_kw),
        "renewal": bool(renewal & {"yes", "medium_term"}),
        "maintenance": "high" in upkeep,
        "network_changed": bool(inputs.network_changed),
        "throttled": exceeds(throttled_share, constants.throttle_limit_pct / PERCENT),
    }
    return codes_that_hold(holds)


def verdict_for(figures: Figures, reasons: Sequence[str], doubts: Sequence[str]) -> Verdict:
    if doubts or _beats_the_best(figures):
        return "check_inputs"
    if reasons:
        return "fine_check"
    return "check_inputs" if figures.e_factor is None else "ok"


def waits_for_renewal(figures: Figures, reasons: tuple[str, ...], least_saving: float) -> bool:
    """A study will not pay where the potential is its only reason, and little money is at stake."""
    return reasons == ("potential",) and exceeds(least_saving, figures.saving_cost_a or 0)


def _beats_the_best(figures: Figures) -> bool:
    return exceeds((figures.e_factor or 0) / figures.highest_e_factor, 1)


def likely_causes(inputs: AuditInput, figures: Figures) -> tuple[str, ...]:
    """Name what could have put E above its limit, the likeliest first."""
    if not _beats_the_best(figures):
        return ()
    excess = (figures.e_factor or 0) / figures.attainable_e_factor
    causes = ["excellent_pump"] if excess <= EXCELLENT_E_FACTOR else []
    if figures.power_is_estimated and inputs.compensated:
        causes.append("current_before_capacitors")
    if figures.power_is_estimated and inputs.vfd_frequency_hz:
        causes.append("current_before_converter")
    if figures.power_meter in ("pulses", "energy_meter") and not inputs.transformer_ratio:
        causes.append("transformer_left_out")
    # The reading that lies furthest above its design value is the first suspect.
    duty = ["flow_too_high", "head_too_high"]
    is_flow_first = (figures.flow_deviation or 0) <= (figures.head_deviation or 0)
    causes += duty if is_flow_first else reversed(duty)
    return (*causes, "power_too_low")


AnyFigures = TypeVar("AnyFigures", bound=Figures)


def doubts_among(
    warnings: Sequence[str], figures: Figures, *, stages_were_stated: bool
) -> tuple[str, ...]:
    """Return the warnings that are doubts, confirmed or not."""
    is_harmless = {
        "stages_suspect": stages_were_stated,
        "current_imbalance": not exceeds(
            figures.current_imbalance or 0, LARGEST_CREDIBLE_IMBALANCE
        ),
    }
    return tuple(code for code in warnings if code in DOUBTS and not is_harmless.get(code))


def without_saving(figures: AnyFigures) -> AnyFigures:
    return assembled(type(figures), **values_of(figures) | _WITHHELD)


def by_todays_rules(inputs: AuditInput, result: AuditResult) -> AuditResult:
    """Return what a result counts for that was stored by a release that knew no doubts.

    Its report stays as it was issued. Those releases stored 1 stage where none was stated.
    """
    doubts = doubts_among(result.warnings, result, stages_were_stated=inputs.stage_count > 1)
    if doubts:
        return replace(without_saving(result), verdict="check_inputs", doubts=doubts)
    return replace(
        result,
        has_reference="no_reference" not in result.warnings,
        waits_for_renewal=waits_for_renewal(result, result.reasons, LEAST_SAVING_FOR_STUDY),
    )
