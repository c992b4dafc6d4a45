"""The pump's head, as typed or from two gauges."""

from dataclasses import dataclass

from pumpcheck.core.fields import refusal
from pumpcheck.core.nameplate import HEAD_LIMITS
from pumpcheck.core.thresholds import exceeds
from pumpcheck.core.units import LITRES_PER_M3, MM_PER_M, PA_PER_BAR
from pumpcheck.core.water import Water
from pumpcheck.tools.coarse_check.core.inputs import AuditInput


@dataclass(frozen=True, kw_only=True)
class Head:
    head_m: float
    pressure_head_m: float | None = None
    velocity_head_m: float | None = None


def pump_head(inputs: AuditInput, water: Water, flow_l_s: float | None = None) -> Head:
    """Return H = Δp/(ρg) + Δz + (v_d² − v_s²)/2g + riser loss, unless the head was given.

    Bernoulli's equation between two gauges, for steady flow. Losses between a gauge and the pump
    count only as the riser loss. `flow_l_s` is needed where the flow comes from a test.
    """
    if inputs.head_m is None:
        head = _from_gauges(inputs, water, flow_l_s or inputs.flow_l_s or 0)
    else:
        head = Head(head_m=inputs.head_m)
    if exceeds(inputs.throttle_loss_m or 0, head.head_m):
        raise refusal("throttle_loss_m", "throttle_above_head", head_m=head.head_m)
    return head


def _from_gauges(inputs: AuditInput, water: Water, flow_l_s: float) -> Head:
    def velocity_head_m(diameter_mm: float | None) -> float:
        if diameter_mm is None:
            return 0.0
        return water.velocity_head_m(
            flow_m3_s=flow_l_s / LITRES_PER_M3, diameter_m=diameter_mm / MM_PER_M
        )

    rise_bar = (inputs.discharge_pressure_bar or 0) - (inputs.suction_pressure_bar or 0)
    pressure_m = water.head_m(rise_bar * PA_PER_BAR)
    velocity_m = velocity_head_m(inputs.discharge_diameter_mm) - velocity_head_m(
        inputs.suction_diameter_mm
    )
    head_m = pressure_m + (inputs.gauge_height_m or 0) + velocity_m + (inputs.riser_loss_m or 0)
    if head_m not in HEAD_LIMITS:
        raise refusal("discharge_pressure_bar", "gauge_head_impossible", head_m=head_m)
    return Head(head_m=head_m, pressure_head_m=pressure_m, velocity_head_m=velocity_m)
