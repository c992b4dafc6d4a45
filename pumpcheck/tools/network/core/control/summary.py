"""Today and the proposed levels, side by side."""

import numpy as np

from pumpcheck.core.arrays import Array
from pumpcheck.core.economics import payback_years
from pumpcheck.core.findings import codes_that_hold
from pumpcheck.core.tariff import tariff_in
from pumpcheck.core.units import DAYS_PER_YEAR
from pumpcheck.tools.network.core.control.limits import (
    LevelLimits,
    Requirements,
    empty_tanks,
    why_today_is_unknown,
)
from pumpcheck.tools.network.core.control.problem import NetworkSurvey, TrialOutcome
from pumpcheck.tools.network.core.control.result import (
    Control,
    DemandTest,
    LowestPressure,
    PumpLevels,
    TankComparison,
    TankWeek,
)
from pumpcheck.tools.network.core.control.study import LESS_DEMAND, MORE_DEMAND, FoundLevels, Judged
from pumpcheck.tools.network.core.inputs import USUAL_PRESSURE_M, NetworkInput, ignores_file_charge

# More than this much of the saving's share may not come from tanks that end emptier, unremarked.
NOTABLE_ONE_OFF_SHARE = 0.01


def summarised(
    inputs: NetworkInput,
    survey: NetworkSurvey,
    requirements: Requirements,
    found: FoundLevels,
    *,
    pumps: tuple[str, ...],
    has_todays_levels: bool,
    demand_charge: float,
    co2_kg_kwh: float,
) -> Control:
    """The yearly saving is 365 mean days, which takes the judged fortnight as typical."""
    today, best = found.today, found.best
    before, after = today.usual, best.usual
    unknown = why_today_is_unknown(survey, before) if has_todays_levels else ("no_baseline",)
    knows_today = not unknown
    has_tariff = tariff_in(inputs).prices_every_hour
    # A bill stands in for today's run, unless the model itself is at fault.
    bill = (
        inputs.today_cost_a
        if unknown and has_tariff and "model_unbalanced" not in unknown
        else None
    )
    today_cost = bill / DAYS_PER_YEAR if bill else before.cost_per_day
    share = (today_cost - after.cost_per_day) / (abs(today_cost) or 1)
    lasting_share = (before.lasting_cost_per_day - after.lasting_cost_per_day) / (
        abs(before.lasting_cost_per_day) or 1
    )
    has_saving = knows_today or bool(bill and best.levels)
    cost_a = DAYS_PER_YEAR * (today_cost - after.cost_per_day)
    kwh_a = DAYS_PER_YEAR * (before.energy_kwh_per_day - after.energy_kwh_per_day)
    broken_today = _broken(survey, requirements, before)
    limits = LevelLimits(survey, requirements, before)
    holds = {
        "no_baseline": not has_saving,
        **dict.fromkeys(() if has_saving else unknown, True),
        "saving_against_bill": has_saving and not knows_today,
        "no_prices": not (has_tariff or survey.has_prices),
        "demand_charge_ignored": ignores_file_charge(inputs, survey.file_demand_charge),
        "no_switched_pump": not survey.pumps,
        "baseline_breaks_limits": broken_today,
        "partly_one_off": knows_today and share - lasting_share > NOTABLE_ONE_OFF_SHARE,
        "search_unsettled": not found.is_settled,
    }
    own_prices = "file" if survey.has_prices else "none"
    pays = has_saving and has_tariff and inputs.investment
    return Control(
        improves=bool(best.levels),
        cost_per_day=after.cost_per_day,
        baseline_cost_per_day=before.cost_per_day,
        energy_kwh_per_day=after.energy_kwh_per_day,
        baseline_energy_kwh_per_day=before.energy_kwh_per_day,
        consumed_m3_per_day=before.consumed_m3_per_day,
        saving_share=share if has_saving else None,
        saving_cost_a=cost_a if has_saving else None,
        saving_kwh_a=kwh_a if knows_today else None,
        saving_co2_kg_a=kwh_a * co2_kg_kwh if knows_today else None,
        payback_years=payback_years(investment=inputs.investment or 0, saving_per_year=cost_a)
        if pays
        else None,
        lasting_share=lasting_share if knows_today else None,
        prices_from="tariff" if has_tariff else own_prices,
        periods=survey.periods,
        energy_kwh_by_period=after.energy_kwh_by_period,
        baseline_energy_kwh_by_period=before.energy_kwh_by_period,
        levels={
            name: _pump_levels(survey, name, today, best) for name in pumps if name in best.levels
        },
        unchanged_pumps=tuple(name for name in pumps if name not in best.levels),
        most_starts=requirements.most_starts,
        tanks={name: _tank(survey, requirements, name, before, after) for name in survey.tanks},
        tests=tuple(
            _test(survey, factor, todays, proposed)
            for factor, todays, proposed in (
                (LESS_DEMAND, today.with_less, best.with_less),
                (1.0, before, after),
                (MORE_DEMAND, today.with_more, best.with_more),
            )
            if todays and proposed
        ),
        lowest_pressure=_pressure_where(survey, before, after, np.array(after.lowest_pressures_m)),
        largest_pressure_drop=_pressure_where(
            survey, before, after, np.subtract(after.lowest_pressures_m, before.lowest_pressures_m)
        ),
        lowest_pressures_m=dict(zip(survey.consumers, after.lowest_pressures_m, strict=True)),
        broken_today=broken_today,
        still_broken=_broken(survey, requirements, after),
        mends_limits=len(limits.unmet(after)) < len(limits.unmet(before)),
        demand_charge=demand_charge,
        file_demand_charge=survey.file_demand_charge,
        timed_links=survey.timed_links,
        trials=found.trials,
        warnings=codes_that_hold(holds),
    )


def _pump_levels(survey: NetworkSurvey, name: str, today: Judged, best: Judged) -> PumpLevels:
    pump = survey.pumps[name]
    return PumpLevels(
        tank=pump.tank,
        on_m=tuple(band.on_m for band in best.levels[name]),
        off_m=tuple(band.off_m for band in best.levels[name]),
        speed=pump.speed,
        followers=pump.followers,
        today=pump.today,
        most_starts_a_day=best.usual.pumps[name].most_starts_a_day,
        baseline_most_starts_a_day=today.usual.pumps[name].most_starts_a_day,
    )


def _tank(
    survey: NetworkSurvey,
    requirements: Requirements,
    name: str,
    before: TrialOutcome,
    after: TrialOutcome,
) -> TankComparison:
    tank = survey.tanks[name]

    def week(outcome: TrialOutcome) -> TankWeek:
        found = outcome.tanks[name]
        lowest_share = max(tank.share(found.lowest_m), 0)
        return TankWeek(
            lowest_m=found.lowest_m,
            lowest_share=lowest_share,
            mean_stay_h=found.mean_stay_h,
            week_m=found.week_m,
        )

    return TankComparison(
        usable_m3=tank.usable_m3,
        reserve_share=requirements.reserves[name],
        reserve_m=tank.level_m(requirements.reserves[name]),
        highest_m=tank.highest_m,
        today=week(before),
        proposed=week(after),
    )


def _test(
    survey: NetworkSurvey, factor: float, today: TrialOutcome, proposed: TrialOutcome
) -> DemandTest:
    empty_today = empty_tanks(survey, today)

    def lowest_share(outcome: TrialOutcome) -> float | None:
        shares = (
            tank.share(outcome.tanks[name].lowest_m)
            for name, tank in survey.tanks.items()
            if name not in empty_today
        )
        return min(shares, default=None)

    return DemandTest(
        demand_factor=factor,
        cost_per_day=proposed.cost_per_day,
        baseline_cost_per_day=today.cost_per_day,
        lowest_share=lowest_share(proposed),
        baseline_lowest_share=lowest_share(today),
        empty_tanks=tuple(empty_tanks(survey, proposed)),
        baseline_empty_tanks=tuple(empty_today),
    )


def _pressure_where(
    survey: NetworkSurvey, before: TrialOutcome, after: TrialOutcome, is_least: Array
) -> LowestPressure | None:
    if not survey.consumers:
        return None
    node = int(is_least.argmin())
    return LowestPressure(
        node=survey.consumers[node],
        pressure_m=after.lowest_pressures_m[node],
        baseline_pressure_m=before.lowest_pressures_m[node],
    )


def _broken(
    survey: NetworkSurvey, requirements: Requirements, outcome: TrialOutcome
) -> dict[str, tuple[str, ...]]:
    pressures = zip(
        survey.consumers, outcome.lowest_pressures_m, survey.least_pressures_m, strict=True
    )
    broken = {
        "reserve": [
            name
            for name, tank in survey.tanks.items()
            if tank.share(outcome.tanks[name].lowest_m) < requirements.reserves[name]
        ],
        "pressure": [
            node
            for node, lowest_m, least_m in pressures
            if lowest_m < (USUAL_PRESSURE_M if least_m is None else least_m)
        ],
        "starts": [
            name
            for name in survey.pumps
            if outcome.pumps[name].most_starts_a_day > requirements.most_starts
        ],
    }
    return {limit: tuple(names) for limit, names in broken.items() if names}
