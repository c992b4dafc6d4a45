"""A schedule beyond its own day: today's fortnight, more demand, and level guards."""

from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import replace
from functools import cache

from pumpcheck.tools.network.core.control.limits import empty_tanks, why_today_is_unknown
from pumpcheck.tools.network.core.control.problem import JUDGED_STEP_S, NetworkSurvey, Trial
from pumpcheck.tools.network.core.result import (
    EXTRA_DEMANDS,
    REPEATED_DAYS,
    Appraisal,
    DemandLimits,
    Failure,
    Guard,
    MeanDay,
)
from pumpcheck.tools.network.core.schedule.problem import HydraulicState
from pumpcheck.tools.network.epanet.inp import Sections, as_text
from pumpcheck.tools.network.epanet.limits import TOUCH_M, TankLimits, limits_for
from pumpcheck.tools.network.epanet.long_run import run_days
from pumpcheck.tools.network.epanet.messages import Answer, FoundSchedule, Terms
from pumpcheck.tools.network.epanet.project import EN, opened
from pumpcheck.tools.network.epanet.stepper import Stepper
from pumpcheck.tools.network.epanet.survey import survey_of
from pumpcheck.tools.network.epanet.timetable import EmptyTimetable, empty_timetable_for

# As shares of a tank's range. A guard keeps this far from the planned levels and from the limits.
GUARD_MARGIN, HIGHEST_LOW_GUARD = 0.02, 0.25


def appraise(sections: Sections, terms: Terms, found: FoundSchedule) -> Iterator[Answer]:
    """Each answer adds a part to the one before, lest a slow network end with none."""
    timetable = empty_timetable_for(sections, terms)
    survey = survey_of(timetable.today, terms, sections)
    guards = _guards(survey, found)
    appraisal = Appraisal(
        guards=guards,
        tank_ranges_m={
            name: (tank.lowest_m, tank.highest_m) for name, tank in survey.tanks.items()
        },
        file_demand_charge=survey.file_demand_charge,
        coupled_valves=timetable.valves,
        loose_valves=timetable.loose_valves,
    )
    guarded = as_text(timetable.guarded(found.speeds, guards)) if guards else ""
    yield Answer(appraisal=appraisal, inp_text=guarded)
    appraisal = replace(appraisal, today=_mean_day(timetable.today, survey))
    yield Answer(appraisal=appraisal, inp_text=guarded)
    if not found.fault:
        limits = _demand_limits(timetable, replace(terms, excused=found.excused), found)
        yield Answer(appraisal=replace(appraisal, demand_limits=limits), inp_text=guarded)


def _mean_day(today: Sections, survey: NetworkSurvey) -> MeanDay:
    with opened(today) as project:
        step_s = project.time_s(EN.EN_HYDSTEP)
    outcome = run_days(today, Trial(), hydraulic_step_s=step_s, consumers=survey.consumers)
    return MeanDay(
        cost=outcome.cost_per_day,
        energy_kwh=outcome.energy_kwh_per_day,
        consumed_m3=outcome.consumed_m3_per_day,
        pumped_m3=sum(pump.volume_m3_per_day for pump in outcome.pumps.values()),
        stored_m3=outcome.stored_m3_per_day,
        lowest_levels_m={name: tank.lowest_m for name, tank in outcome.tanks.items()},
        lowest_pressures_m=dict(zip(survey.consumers, outcome.lowest_pressures_m, strict=True)),
        empty_tanks=tuple(empty_tanks(survey, outcome)),
        unknown_because=why_today_is_unknown(survey, outcome),
        timed_links=survey.timed_links,
    )


def _guards(survey: NetworkSurvey, found: FoundSchedule) -> dict[str, Guard]:
    """They lie outside the planned levels where there is room, and so leave a usual day alone."""
    guards, checked = {}, found.checked or found.day
    for name, pump in survey.pumps.items():
        tank, planned_m = (
            survey.tanks[pump.tank],
            found.day.levels_m[pump.tank] + checked.levels_m[pump.tank],
        )
        under_plan = tank.share(min(planned_m)) - GUARD_MARGIN
        on_m = tank.level_m(min(max(under_plan, GUARD_MARGIN), HIGHEST_LOW_GUARD))
        off_m = round(tank.level_m(1 - GUARD_MARGIN), 2)
        guards[name] = Guard(
            tank=pump.tank, on_m=round(on_m, 2), off_m=off_m if max(planned_m) < off_m else None
        )
    return guards


def _demand_limits(timetable: EmptyTimetable, terms: Terms, found: FoundSchedule) -> DemandLimits:
    @cache
    def failure(extra_demand: float) -> Failure | None:
        return _first_failure(timetable, terms, found, extra_demand)

    def least_within(days: int) -> Failure | None:
        def fails(extra_demand: float) -> bool:
            first = failure(extra_demand)
            return first is not None and first.day <= days

        step = bisect_left(EXTRA_DEMANDS, True, key=fails)
        return failure(EXTRA_DEMANDS[step]) if step < len(EXTRA_DEMANDS) else None

    return DemandLimits(in_one_day=least_within(1), when_repeated=least_within(REPEATED_DAYS))


def _first_failure(
    timetable: EmptyTimetable, terms: Terms, found: FoundSchedule, extra_demand: float
) -> Failure | None:
    """Run the planned day again and again, each from the levels that the last one left."""
    unfillable = {relaxed.where for relaxed in terms.excused if relaxed.cause == "unfillable"}
    with opened(timetable.bare) as project:
        factor = project.call("getoption", EN.EN_DEMANDMULT) * (1 + extra_demand)
        project.call("setoption", EN.EN_DEMANDMULT, factor)
        stepper = Stepper(project, terms, JUDGED_STEP_S, valves=timetable.valves)
        tanks: dict[str, TankLimits] = {
            project.node_ids[tank.node]: tank for tank in limits_for(project, terms).tanks
        }

        def empty_tank(state: HydraulicState) -> str | None:
            for (name, tank), level in zip(tanks.items(), state.levels, strict=False):
                if (level - tank.low) * project.length_m <= TOUCH_M and not tank.may_stay_empty:
                    return name
            return None

        state = stepper.start
        for day in range(1, REPEATED_DAYS + 1):
            for interval, speeds in enumerate(zip(*found.speeds.values(), strict=True)):
                state = stepper.advance(state, interval, speeds)
                if state.fault:
                    return Failure(extra_demand=extra_demand, day=day, tank=empty_tank(state))
            # What no pump can fill drains under any control, so it starts each day afresh.
            levels = list(state.levels)
            for place, (name, tank) in enumerate(tanks.items()):
                if name in unfillable:
                    levels[place] = tank.start
            state = state._replace(levels=tuple(levels))
    return None
