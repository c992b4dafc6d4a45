"""A check beside the pump's last one, and beside the like pumps of its station."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from pumpcheck.core.curves import KW_PER_L_S_AND_M
from pumpcheck.core.findings import exceeds
from pumpcheck.core.units import M3_H_PER_L_S, PERCENT
from pumpcheck.tools.coarse_check.core.inputs import AuditInput
from pumpcheck.tools.coarse_check.core.result import AuditResult

# Pumps whose needed heads differ by more may well serve other zones. An assumption.
SAME_DUTY_HEAD_RATIO = 1.15
# A much larger pump is better by its size alone. An assumption.
SAME_SIZE_FLOW_RATIO = 2.0


class Performance(NamedTuple):
    """What a cubic metre took at one check. `uncertainty` is that of `kwh_m3`, as a share."""

    pump: str
    measured_on: date | None
    kwh_m3: float
    uncertainty: float
    flow_l_s: float
    needed_head_m: float
    is_sewage_pump: bool


@dataclass(frozen=True)
class Comparison:
    """Each is set only where it did better by more than the measurements may be off."""

    last_check: Performance | None = None
    like_pump: Performance | None = None


def performance_of(inputs: AuditInput, result: AuditResult) -> Performance | None:
    """None where the readings are doubted. Results of release 1.0.0 lack the flow."""
    if not result.is_plausible or result.specific_energy_kwh_m3 is None:
        return None
    return Performance(
        inputs.pump,
        inputs.measured_on,
        result.specific_energy_kwh_m3,
        result.specific_energy_uncertainty,
        result.flow_l_s or inputs.flow_l_s or 0,
        result.head_m - (inputs.throttle_loss_m or 0),
        inputs.is_sewage_pump,
    )


def compare(
    today: Performance | None, last_check: Performance | None, others: Iterable[Performance]
) -> Comparison:
    """`others` are the latest checks of the station's other pumps."""
    if today is None:
        return Comparison()
    has_risen = last_check is not None and is_worse(today, last_check)
    return Comparison(last_check if has_risen else None, better_like_pump(today, others))


def is_worse(one: Performance, other: Performance, *, head_ratio: float = 1.0) -> bool:
    """Return whether e_one − e_other > √((e_one · u_one)² + (e_other · u_other)²), e in kWh/m³."""
    other_kwh_m3 = other.kwh_m3 * head_ratio
    band = math.hypot(one.kwh_m3 * one.uncertainty, other_kwh_m3 * other.uncertainty)
    return exceeds(one.kwh_m3 - other_kwh_m3, band)


def better_like_pump(own: Performance, others: Iterable[Performance]) -> Performance | None:
    """Return the best of those that do better. A lower head does not count to their credit."""
    better = (
        other
        for other in others
        if other.kwh_m3 < own.kwh_m3
        and _are_alike(own, other)
        and is_worse(own, other, head_ratio=max(own.needed_head_m / other.needed_head_m, 1))
    )
    return min(better, key=lambda other: other.kwh_m3, default=None)


def like_pump_efficiency_pct(own: Performance, others: Iterable[Performance]) -> float | None:
    """From wire to water, of the best like pump, if that does better than this one."""
    if not (like := better_like_pump(own, others)):
        return None
    lossless_kwh_m3 = KW_PER_L_S_AND_M * like.needed_head_m / M3_H_PER_L_S
    return min(max(round(PERCENT * lossless_kwh_m3 / like.kwh_m3, 1), 1), PERCENT)


def _are_alike(one: Performance, other: Performance) -> bool:
    def are_near(first: float, second: float, ratio: float) -> bool:
        return 0 < max(first, second) <= ratio * min(first, second)

    return (
        one.is_sewage_pump == other.is_sewage_pump
        and are_near(one.needed_head_m, other.needed_head_m, SAME_DUTY_HEAD_RATIO)
        and are_near(one.flow_l_s, other.flow_l_s, SAME_SIZE_FLOW_RATIO)
    )
