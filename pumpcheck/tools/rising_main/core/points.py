"""Operating points as flow and head, with the pump's curves where a sensor is missing."""

import datetime
import statistics
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pumpcheck.core.pumps import Pump
from pumpcheck.core.units import M3_H_PER_L_S, MAINS_FREQUENCY_HZ
from pumpcheck.tools.rising_main.core.inputs import Measurement

# Below this, 1 % of error in the power is more than 10 % in the flow.
LEAST_POWER_ELASTICITY = 0.1


@dataclass(frozen=True, kw_only=True)
class OperatingPoint:
    """`refusal` says why a point has no flow or head."""

    date: datetime.date | None
    frequency_hz: float | None
    flow_m3_h: float | None
    head_m: float | None
    is_flow_from_power: bool = False
    refusal: str | None = None
    power_kw: float | None = None


def flow_from_power_l_s(pump: Pump, power_kw: float, speed: float) -> float | str:
    """Solve P(q, s) for q, or return the code that says why it cannot be trusted.

    After Tränckner et al. (Rostock, 2016), who found 7 to 8 % too little without calibration. It
    holds where P(q) has one solution, and 1 % of power means at most 10 % of flow.
    """
    flows = np.linspace(0.02, 1.1, 2000) * pump.max_flow_l_s * speed
    powers = pump.electrical_power_kw(flows, speed)
    if np.ptp(powers) < LEAST_POWER_ELASTICITY * powers.mean():
        return "power_too_flat"
    crossings = np.flatnonzero(np.diff(powers > power_kw))
    if len(crossings) != 1:
        return "power_ambiguous" if len(crossings) else "power_off_curve"
    before = crossings[0]
    slope = (powers[before + 1] - powers[before]) / (flows[before + 1] - flows[before])
    flow_l_s = float(flows[before] + (power_kw - powers[before]) / slope)
    return (
        "power_too_flat" if abs(slope) * flow_l_s < LEAST_POWER_ELASTICITY * power_kw else flow_l_s
    )


def calibrated_factor(measurements: Sequence[Measurement], pump: Pump | None) -> float | None:
    """Return metered flow over flow from power, from the points that have both."""
    ratios = []
    for point in measurements:
        if pump and point.flow_m3_h and point.power_kw and point.frequency_hz:
            found = flow_from_power_l_s(
                pump, point.power_kw, point.frequency_hz / MAINS_FREQUENCY_HZ
            )
            if isinstance(found, float):
                ratios.append(point.flow_m3_h / (found * M3_H_PER_L_S))
    return statistics.median(ratios) if ratios else None


def operating_point(
    given: Measurement, pump: Pump | None, flow_factor: float, usual_date: datetime.date | None
) -> OperatingPoint:
    flow_m3_h, head_m, refusal = given.flow_m3_h, given.head_m, None
    speed = (given.frequency_hz or 0) / MAINS_FREQUENCY_HZ
    if pump and flow_m3_h is None:
        found = flow_from_power_l_s(pump, given.power_kw or 0, speed)
        if isinstance(found, str):
            refusal = found
        else:
            flow_m3_h = found * M3_H_PER_L_S * flow_factor
    if pump and flow_m3_h and head_m is None:
        head_m = float(pump.curve.head_m(flow_m3_h / M3_H_PER_L_S, speed))
        if head_m <= 0 or flow_m3_h / M3_H_PER_L_S > 1.2 * pump.max_flow_l_s * speed:
            head_m, refusal = None, "flow_off_curve"
    return OperatingPoint(
        date=given.date or usual_date,
        frequency_hz=given.frequency_hz,
        flow_m3_h=flow_m3_h,
        head_m=head_m,
        is_flow_from_power=given.flow_m3_h is None,
        refusal=refusal,
        power_kw=given.power_kw,
    )
