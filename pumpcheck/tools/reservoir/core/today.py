"""Today's bill, and where a saving against it comes from. No control is made up for today."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pumpcheck.core.fields import refusal
from pumpcheck.core.units import MONTHS_PER_YEAR, PERCENT
from pumpcheck.tools.reservoir.core.result import Cause, Operation
from pumpcheck.tools.reservoir.core.station import Station

# A bill may lie this far beyond what the pumps can account for, by errors of measuring.
TOLERANCE = 0.15
# With no curves to tell: pumps that run together take at most this much more for a cubic metre.
MOST_FOR_RUNNING_TOGETHER = 1.5
# How far a real year under a rule may be from the calculated one, as a share of its bill.
RULE_UNCERTAINTY = 0.015


@dataclass(frozen=True, kw_only=True)
class Today:
    energy_kwh_a: float
    # What it would be if each pump always ran alone.
    alone_kwh_a: float
    # None where the bill lacks a figure that the tariff needs.
    cost_a: float | None
    demand_charge_a: float | None

    @property
    def price_per_kwh(self) -> float | None:
        """Without the demand charge."""
        if self.cost_a is None or self.demand_charge_a is None:
            return None
        return (self.cost_a - self.demand_charge_a) / self.energy_kwh_a


@dataclass(frozen=True, kw_only=True)
class Saving:
    by_cause: dict[Cause, float]
    kwh_a: float
    uncertainty_cost_a: float
    uncertainty_kwh_a: float

    @property
    def cost_a(self) -> float:
        return sum(self.by_cause.values())


def todays_bill(station: Station) -> Today:
    """Raises InvalidInputError for a bill that cannot be these pumps'."""
    stated, tariff = station.given.today, station.tariff
    alone_kwh_a = float(np.dot(station.todays_hours, [pump.power_kw for pump in station.pumps]))
    energy_kwh_a = stated.energy_kwh_a or alone_kwh_a
    charge = MONTHS_PER_YEAR * (tariff.demand_charge_per_kw_month or 0)
    demand_charge_a = charge * stated.peak_kw if stated.peak_kw else None if charge else 0.0
    _refuse_other_consumers(station, energy_kwh_a, charge)
    cost_a, price = stated.cost_a, _grid_price(station)
    if not (cost_a or tariff.solar_kwp or price is None or demand_charge_a is None):
        cost_a = energy_kwh_a * price + demand_charge_a
    return Today(
        energy_kwh_a=energy_kwh_a,
        alone_kwh_a=alone_kwh_a,
        cost_a=cost_a,
        demand_charge_a=demand_charge_a,
    )


def _grid_price(station: Station) -> float | None:
    """The cheap share costs the lowest price, and the rest the highest."""
    tariff = station.tariff
    if "windows" not in tariff.parts:
        return tariff.price_at_share(0)
    share_pct = tariff.cheap_share_pct
    return None if share_pct is None else tariff.price_at_share(share_pct / PERCENT)


def _refuse_other_consumers(station: Station, energy_kwh_a: float, charge: float) -> None:
    """Heating, treatment or fixed fees on the bill would pass for a saving of the rule."""
    stated, tariff, works = station.given.today, station.tariff, station.works
    kwh_m3 = [pump.performance.kwh_m3 for pump in station.pumps]
    powers_kw = [pump.power_kw for pump in station.pumps]
    if works:
        kwh_m3 += (works.combinations.power_kw / works.combinations.flow_m3_h).tolist()
    else:
        kwh_m3.append(MOST_FOR_RUNNING_TOGETHER * max(kwh_m3))
    prices = [tariff.by_minute.min(), tariff.by_minute.max()]
    prices += [tariff.feed_in_per_kwh or 0] if tariff.solar_kwp else []
    least_peak_kw = 0 if tariff.solar_kwp else min(powers_kw) / 2
    possible = {
        "energy_kwh_a": (station.volume_m3_a * min(kwh_m3), station.volume_m3_a * max(kwh_m3)),
        "peak_kw": (least_peak_kw, sum(powers_kw)),
        "cost_a": (
            energy_kwh_a * min(prices) + charge * (stated.peak_kw or 0),
            energy_kwh_a * max(prices) + charge * (stated.peak_kw or sum(powers_kw)),
        ),
    }
    for name, (low, high) in possible.items():
        value = getattr(stated, name)
        if value and not (1 - TOLERANCE) * low <= value <= (1 + TOLERANCE) * high:
            ends = {"low": float(f"{max(low, 0):.3g}"), "high": float(f"{high:.3g}")}
            raise refusal(f"today.{name}", "not_these_pumps", stated=round(value), **ends)


def order_uncertainty_kwh_a(station: Station, volumes_m3_a: Sequence[float]) -> float:
    """√Σ (e · ΔV · u)²: each pump's measuring error counts for the water that it gains or loses."""
    parts = zip(station.pumps, station.todays_hours, volumes_m3_a, strict=True)
    return math.hypot(
        *(
            pump.performance.kwh_m3
            * (volume - pump.flow_m3_h * hours)
            * pump.performance.uncertainty
            for pump, hours, volume in parts
        )
    )


def saving_by_rule(
    station: Station, today: Today, operation: Operation, grid_cost_a: float, *, may_shift: bool
) -> Saving:
    """`grid_cost_a` is what the rule's energy would cost with no solar roof."""
    energy_cost_a = operation.cost_a - operation.demand_charge_a
    in_order_kwh_a = float(
        np.dot(operation.volumes_m3_a, [pump.performance.kwh_m3 for pump in station.pumps])
    )
    price = today.price_per_kwh or energy_cost_a / operation.energy_kwh_a
    by_cause: dict[Cause, float] = {"better_pump": (today.alone_kwh_a - in_order_kwh_a) * price}
    uncertainty_kwh_a = order_uncertainty_kwh_a(station, operation.volumes_m3_a)
    check_uncertainty = max(pump.performance.uncertainty for pump in station.pumps)
    stated = station.given.today
    if stated.energy_kwh_a:  # the meter's errors are not those of the checks
        uncertainty_kwh_a = math.hypot(
            uncertainty_kwh_a, check_uncertainty * operation.energy_kwh_a
        )
    uncertainties = [uncertainty_kwh_a * price]

    if today.cost_a is not None:
        if stated.energy_kwh_a:
            together_kwh_a = today.energy_kwh_a - today.alone_kwh_a
            by_cause["fewer_together"] = (
                together_kwh_a - operation.energy_kwh_a + in_order_kwh_a
            ) * price
        if today.demand_charge_a:
            by_cause["lower_peak"] = today.demand_charge_a - operation.demand_charge_a
        rest = today.cost_a - operation.cost_a - sum(by_cause.values())
        timing = _timing(station, rest, operation.energy_kwh_a, grid_cost_a, may_shift=may_shift)
        by_cause |= {cause: by_cause.get(cause, 0) + amount for cause, amount in timing.items()}
        uncertainties += [RULE_UNCERTAINTY * operation.cost_a * may_shift, check_uncertainty * rest]
        if stated.cost_a and not stated.energy_kwh_a:
            uncertainties.append(check_uncertainty * operation.cost_a)
    return Saving(
        by_cause=by_cause,
        kwh_a=today.energy_kwh_a - operation.energy_kwh_a,
        uncertainty_cost_a=math.hypot(*uncertainties),
        uncertainty_kwh_a=uncertainty_kwh_a,
    )


def _timing(
    station: Station, amount: float, energy_kwh_a: float, grid_cost_a: float, *, may_shift: bool
) -> dict[Cause, float]:
    """Share out what the other causes leave. Running together for the cheap hours counts here."""
    parts = station.tariff.parts
    if not may_shift:
        # A loss is real. A gain would be one of the assumed demand pattern, or of the bill's fees.
        return {"cheaper_hours" if "windows" in parts else "fewer_together": min(amount, 0)}
    if "solar" not in parts:
        return {"cheaper_hours": amount}
    price = _grid_price(station)
    by_hours = 0 if price is None else energy_kwh_a * price - grid_cost_a
    return {"cheaper_hours": by_hours, "own_solar": amount - by_hours}
