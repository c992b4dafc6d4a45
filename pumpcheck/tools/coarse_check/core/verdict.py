"""Whether the pump needs a fine check, and why."""

from collections.abc import Sequence

from pumpcheck.core.constants import AuditConstants
from pumpcheck.core.findings import codes_that_hold
from pumpcheck.core.thresholds import exceeds
from pumpcheck.core.units import PERCENT
from pumpcheck.tools.coarse_check.core.inputs import AuditInput
from pumpcheck.tools.coarse_check.core.result import Figures, Verdict

# Up to here an E above 1 may be a pump that beats the tables.
EXCELLENT_E_FACTOR = 1.05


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
