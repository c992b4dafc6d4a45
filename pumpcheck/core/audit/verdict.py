"""Whether the pump needs a fine check, and why."""

from pumpcheck.core.audit.inputs import AuditInput
from pumpcheck.core.audit.result import Figures, Verdict
from pumpcheck.core.audit.tables import AuditConstants
from pumpcheck.core.thresholds import exceeds
from pumpcheck.core.units import PERCENT

# Up to here an E above 1 may be a pump that beats the tables.
EXCELLENT_E_FACTOR = 1.05


def reasons_for_fine_check(
    inputs: AuditInput, constants: AuditConstants, figures: Figures
) -> tuple[str, ...]:
    deviation_limit = constants.deviation_limit_pct / PERCENT
    renewal = {inputs.renewal_motor, inputs.renewal_pump, inputs.renewal_system}
    upkeep = {inputs.maintenance_motor, inputs.maintenance_pump, inputs.maintenance_system}
    holds = {
        "potential": exceeds(figures.potential or 0, constants.potential_limit_pct / PERCENT),
        "head_deviation": exceeds(abs(figures.head_deviation), deviation_limit),
        "flow_deviation": exceeds(abs(figures.flow_deviation), deviation_limit),
        "large_motor": exceeds(inputs.rated_power_kw, constants.large_motor_kw),
        "renewal": bool(renewal & {"yes", "medium_term"}),
        "maintenance": "high" in upkeep,
        "network_changed": bool(inputs.network_changed),
    }
    return tuple(reason for reason in holds if holds[reason])


def verdict_for(e_factor: float | None, reasons: tuple[str, ...]) -> Verdict:
    if e_factor is not None and exceeds(e_factor, 1):
        return "check_inputs"
    if reasons:
        return "fine_check"
    return "check_inputs" if e_factor is None else "ok"


def likely_causes(inputs: AuditInput, figures: Figures) -> tuple[str, ...]:
    """Name what could have put E above 1, the likeliest first."""
    if figures.e_factor is None or not exceeds(figures.e_factor, 1):
        return ()
    causes = ["excellent_pump"] if figures.e_factor <= EXCELLENT_E_FACTOR else []
    if figures.power_source == "tanner" and inputs.compensated:
        causes.append("current_before_capacitors")
    if figures.power_source == "tanner" and inputs.vfd_frequency_hz:
        causes.append("current_before_converter")
    # The reading that lies furthest above its design value is the first suspect.
    duty = ["flow_too_high", "head_too_high"]
    causes += duty if figures.flow_deviation <= figures.head_deviation else reversed(duty)
    return (*causes, "power_too_low")
