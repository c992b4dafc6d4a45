"""Which of a station's pumps should run first, and what that saves with no investment."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from pumpcheck.core.units import HOURS_PER_YEAR, M3_H_PER_L_S
from pumpcheck.tools.coarse_check.core.comparison import SAME_DUTY_HEAD_RATIO, performance_of
from pumpcheck.tools.coarse_check.core.inputs import AuditInput
from pumpcheck.tools.coarse_check.core.result import AuditResult

# An hour a week keeps a standby pump ready and its water fresh. An assumption.
STANDBY_HOURS = 52.0


@dataclass(frozen=True, kw_only=True)
class MeasuredPump:
    name: str
    flow_m3_h: float
    needed_head_m: float
    kwh_m3: float
    # Of kWh/m³, as a share.
    uncertainty: float
    hours: float
    is_sewage_pump: bool = False

    @property
    def power_kw(self) -> float:
        return self.kwh_m3 * self.flow_m3_h


@dataclass(frozen=True)
class Order:
    """Pumps that can stand in for each other, the best first, and the hours to give each."""

    pumps: Sequence[MeasuredPump]
    hours: Sequence[float]

    @property
    def saving_kwh_a(self) -> float:
        return sum(self._savings_kwh_a)

    @property
    def uncertainty_kwh_a(self) -> float:
        """Each pump's measuring error counts for the water that it gains or loses."""
        parts = zip(self._savings_kwh_a, self.pumps, strict=True)
        return math.hypot(*(saving * pump.uncertainty for saving, pump in parts))

    @property
    def is_certain(self) -> bool:
        return self.saving_kwh_a > max(self.uncertainty_kwh_a, 1)

    @property
    def _savings_kwh_a(self) -> list[float]:
        parts = zip(self.pumps, self.hours, strict=True)
        return [pump.power_kw * (pump.hours - hours) for pump, hours in parts]


def measured_pump(name: str, inputs: AuditInput, result: AuditResult) -> MeasuredPump | None:
    """None where the readings are doubted."""
    measured = performance_of(inputs, result)
    if measured is None:
        return None
    return MeasuredPump(
        name=name,
        flow_m3_h=measured.flow_l_s * M3_H_PER_L_S,
        needed_head_m=measured.needed_head_m,
        kwh_m3=measured.kwh_m3,
        uncertainty=measured.uncertainty,
        hours=inputs.hours_per_year,
        is_sewage_pump=measured.is_sewage_pump,
    )


def best_orders(pumps: Sequence[MeasuredPump]) -> list[Order]:
    """One order for each group of pumps with the same duty. A lone pump keeps its hours."""
    groups: list[list[MeasuredPump]] = []
    for pump in sorted(pumps, key=lambda pump: (pump.is_sewage_pump, pump.needed_head_m)):
        if groups and _has_same_duty(groups[-1][0], pump):
            groups[-1].append(pump)
        else:
            groups.append([pump])
    return [_best_order(sorted(group, key=lambda pump: pump.kwh_m3)) for group in groups]


def _has_same_duty(lowest: MeasuredPump, pump: MeasuredPump) -> bool:
    is_near = pump.needed_head_m <= SAME_DUTY_HEAD_RATIO * lowest.needed_head_m
    return is_near and pump.is_sewage_pump == lowest.is_sewage_pump


def _best_order(pumps: Sequence[MeasuredPump]) -> Order:
    """Move the same water with the least energy, and with no more parallel running than today.

        least Σ P·t   with Σ Q·t as today,   Σ t ≤ a year (or today's),   t ≥ the standby hours

    Our own. Each pump keeps its measured duty, so it does not hold for pumps that run together.
    """
    from scipy.optimize import linprog

    found = linprog(
        [pump.power_kw for pump in pumps],
        A_eq=[[pump.flow_m3_h for pump in pumps]],
        b_eq=[sum(pump.flow_m3_h * pump.hours for pump in pumps)],
        A_ub=[[1] * len(pumps)],
        b_ub=[max(sum(pump.hours for pump in pumps), HOURS_PER_YEAR)],
        bounds=[
            (min(pump.hours, STANDBY_HOURS), max(pump.hours, HOURS_PER_YEAR)) for pump in pumps
        ],
    )
    hours = map(float, found.x) if found.success else (pump.hours for pump in pumps)
    return Order(pumps, list(hours))
