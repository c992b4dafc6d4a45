"""A schedule beside today's mean day, and the share that it saves."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from pumpcheck.core.findings import codes_that_hold
from pumpcheck.core.tariff import tariff_in
from pumpcheck.tools.network.core.inputs import NetworkInput, ignores_file_charge
from pumpcheck.tools.network.core.result import Appraisal, Day, MeanDay, RelaxedLimit, Schedule

# With any other breach, today's controls do not supply the zone and are no yardstick.
_HARMLESS = {"tank_ends_low", "starts"}
# Of a day's demand.
_TRIFLE = 0.001


def compared(
    inputs: NetworkInput,
    speeds: Mapping[str, Sequence[float]],
    day: Day,
    checked: Day | None,
    baseline: Day | None,
    *,
    appraisal: Appraisal | None = None,
    excused: Sequence[RelaxedLimit] = (),
    is_settled: bool = True,
) -> Schedule:
    """With no fortnight in the appraisal, today's first day stands in for it."""
    appraisal = appraisal or Appraisal()
    if not baseline:
        appraisal = replace(appraisal, today=None)
    long_run = appraisal.today
    unfillable = {relaxed.where for relaxed in excused if relaxed.cause == "unfillable"}
    broken = next((run for run in (day, checked) if run and run.breaches), None)
    good = None if broken else day
    limits = {breach.limit for breach in baseline.breaches} if baseline else set()
    has_tariff = tariff_in(inputs).prices_every_hour
    holds = {
        "nothing_feasible": broken,
        "baseline_breaks_limits": limits - {"tank_ends_low"},
        "baseline_ends_low": "tank_ends_low" in limits,
        "no_baseline": not baseline,
        "limits_excused": excused,
        "search_unsettled": not is_settled,
        "first_day_only": good and baseline and not long_run,
        "baseline_runs_empty": good and long_run and set(long_run.empty_tanks) - unfillable,
        **dict.fromkeys(long_run.unknown_because if good and long_run else (), True),
        "demand_charge_ignored": ignores_file_charge(inputs, appraisal.file_demand_charge),
        "valves_loose": appraisal.loose_valves,
        "tanks_full": good and good.full_hours,
        "pump_off_curve": good and good.off_curve_pumps,
        "pump_runs_out": good and good.run_out_pumps,
        "not_checked": good and not checked,
        "pumps_unpriced": good and good.unpriced_pumps,
        "no_prices": not has_tariff and set(day.prices) == {1},
    }
    own_prices = "none" if holds["no_prices"] else "file"
    found = Schedule(
        feasible=not broken,
        cost_per_day=good.cost if good else None,
        energy_kwh_per_day=good.energy_kwh if good else None,
        cost_per_m3=_per_m3(good),
        checked_cost_per_day=checked.cost if good and checked else None,
        baseline_cost_per_day=baseline.cost if baseline else None,
        baseline_cost_per_m3=_per_m3(baseline),
        prices_from="tariff" if has_tariff else own_prices,
        interval_s=60 * inputs.interval_min,
        schedule={pump: tuple(pump_speeds) for pump, pump_speeds in speeds.items()}
        if good
        else None,
        day=good,
        nearest=broken,
        baseline=baseline,
        warnings=codes_that_hold(holds),
        baseline_mean_cost_per_day=mean_day(baseline, long_run).cost if baseline else None,
        excused=tuple(excused),
        appraisal=appraisal,
    )
    if (long_run and long_run.unknown_because) or not (
        good and baseline and _is_yardstick(baseline, excused)
    ):
        return found
    return _with_saving(found, good, mean_day(baseline, long_run))


def mean_day(first: Day, long_run: MeanDay | None) -> MeanDay:
    """Today, with what its first day shows of pumps that lift nothing."""
    if long_run:
        return replace(
            long_run,
            cost=long_run.cost + first.run_out_cost,
            energy_kwh=long_run.energy_kwh + first.run_out_kwh,
        )
    return MeanDay(
        cost=first.whole_cost,
        energy_kwh=first.whole_kwh,
        consumed_m3=first.consumed_m3,
        pumped_m3=first.pumped_m3,
        stored_m3=first.stored_m3,
        lowest_levels_m={tank: min(levels) for tank, levels in first.levels_m.items()},
        lowest_pressures_m=first.lowest_pressures_m,
        empty_tanks=(),
        timed_links=(),
    )


def _is_yardstick(baseline: Day, excused: Sequence[RelaxedLimit]) -> bool:
    names = {relaxed.where for relaxed in excused if relaxed.cause != "below_reserve"}
    return baseline.consumed_m3 > 0 and all(
        breach.limit in _HARMLESS or breach.where in names for breach in baseline.breaches
    )


def _with_saving(found: Schedule, day: Day, today: MeanDay) -> Schedule:
    factor = _water_factor(day, today)
    if factor is None:
        return found
    saved = today.cost - factor * day.whole_cost
    return replace(
        found,
        compared_cost_per_day=factor * day.whole_cost,
        water_factor=factor,
        saving_share=saved / (abs(today.cost) or abs(saved) or 1),
    )


def _water_factor(day: Day, today: MeanDay) -> float | None:
    """Scale a day to the water of today's mean day. None where it lives on its tanks.

    f = (1 + (ΔV_0 − ΔV) / min(V_p, V + ΔV)) · V_0 / V, for V used, V_p pumped and ΔV stored.
    Our own rule. It prices the missing water at the day's mean cost, which suits small amounts.
    """
    missing_m3 = today.stored_m3 - day.stored_m3
    # Boosters lift the same water twice, and a spring needs no lifting.
    lifted_m3 = max(min(day.pumped_m3, day.consumed_m3 + day.stored_m3), 0)
    if day.consumed_m3 <= 0 or missing_m3 > lifted_m3 + _TRIFLE * day.consumed_m3:
        return None
    for_demand = today.consumed_m3 / day.consumed_m3
    if not lifted_m3:
        return for_demand
    # A spring may fill a tank too, so a surplus counts only as far as more was pumped.
    least = min(today.pumped_m3 / day.pumped_m3, for_demand)
    return max((1 + missing_m3 / lifted_m3) * for_demand, least)


def _per_m3(day: Day | None) -> float | None:
    return day.cost / day.pumped_m3 if day and day.pumped_m3 > 0 else None
