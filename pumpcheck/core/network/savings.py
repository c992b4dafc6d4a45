"""A schedule beside the file's own controls, and what it saves in a year."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from pumpcheck.core.economics import payback_years
from pumpcheck.core.network.inputs import NetworkInput
from pumpcheck.core.network.result import Day, Schedule
from pumpcheck.core.units import DAYS_PER_YEAR

# With any other breach, today's controls do not supply the zone and are no yardstick.
_HARMLESS = {"tank_ends_low", "starts"}


def compared(
    inputs: NetworkInput,
    speeds: Mapping[str, Sequence[float]],
    day: Day,
    checked: Day | None,
    baseline: Day | None,
    *,
    co2_kg_kwh: float,
) -> Schedule:
    broken = next((each for each in (day, checked) if each and each.breaches), None)
    good = None if broken else day
    limits = {each.limit for each in baseline.breaches} if baseline else set()
    has_tariff = bool(inputs.tariff or inputs.price_per_kwh)
    holds = {
        "nothing_feasible": broken,
        "baseline_breaks_limits": limits - {"tank_ends_low"},
        "baseline_ends_low": "tank_ends_low" in limits,
        "no_baseline": not baseline,
        "tanks_full": good and good.full_hours,
        "pump_off_curve": good and good.off_curve_pumps,
        "pump_runs_out": good and good.run_out_pumps,
        "not_checked": good and not checked,
        "pumps_unpriced": good and good.unpriced_pumps,
        "no_prices": not has_tariff and set(day.prices) == {1},
    }
    found = Schedule(
        feasible=not broken,
        cost_per_day=good.cost if good else None,
        energy_kwh_per_day=good.energy_kwh if good else None,
        cost_per_m3=_per_m3(good),
        checked_cost_per_day=checked.cost if good and checked else None,
        baseline_cost_per_day=baseline.cost if baseline else None,
        baseline_cost_per_m3=_per_m3(baseline),
        prices_from="tariff" if has_tariff else "none" if holds["no_prices"] else "file",
        interval_s=60 * inputs.interval_min,
        schedule={pump: tuple(each) for pump, each in speeds.items()} if good else None,
        day=good,
        nearest=broken,
        baseline=baseline,
        warnings=tuple(code for code in holds if holds[code]),
    )
    if not (good and baseline and limits <= _HARMLESS and supplied_share(baseline) > 0.5):
        return found

    def yearly(name: str) -> float:
        today, then = (getattr(each, name) / supplied_share(each) for each in (baseline, good))
        return float(DAYS_PER_YEAR * (today - then))

    cost, kwh = yearly("whole_cost"), yearly("whole_kwh")
    pays = inputs.investment and has_tariff
    return replace(
        found,
        saving_kwh_a=kwh,
        saving_cost_a=cost,
        saving_co2_kg_a=kwh * co2_kg_kwh,
        payback_years=payback_years(investment=inputs.investment or 0, saving_per_year=cost)
        if pays
        else None,
    )


def supplied_share(day: Day) -> float:
    """What came into the zone over what it used. Dividing by this charges for emptied tanks."""
    return 1 + day.stored_m3 / day.consumed_m3 if day.consumed_m3 > 0 else 0


def _per_m3(day: Day | None) -> float | None:
    return day.cost / day.pumped_m3 if day and day.pumped_m3 > 0 else None
