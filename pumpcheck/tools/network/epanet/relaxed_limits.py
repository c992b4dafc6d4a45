"""The few limits that no timetable could keep, and how far each is eased."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from pumpcheck.core.arrays import Array
from pumpcheck.tools.network.core.control.limits import LEVEL_TOLERANCE, usual_pressure_m
from pumpcheck.tools.network.core.result import Day, RelaxedLimit
from pumpcheck.tools.network.epanet.editing import DAY_S
from pumpcheck.tools.network.epanet.limits import TOUCH_M, TankLimits, limits_for
from pumpcheck.tools.network.epanet.messages import Terms
from pumpcheck.tools.network.epanet.project import EN, Project, opened
from pumpcheck.tools.network.epanet.recorder import VACUUM_M
from pumpcheck.tools.network.epanet.stepper import WORST_M, Stepper
from pumpcheck.tools.network.epanet.timetable import EmptyTimetable

FULL_M = 0.01
# A tank within this share of its brim counts as full if even all pumps let it end lower.
NEARLY_FULL_SHARE = 0.02
# A timetable switches by the interval, and cannot hold a level as closely as today's controls.
PRESSURE_SLACK_M = 0.5
NO_EFFECT_M = 1e-5


def limits_beside_today(timetable: EmptyTimetable, terms: Terms, today: Day) -> Terms:
    with opened(timetable.bare) as project:
        probe = _Probe(project, timetable, terms, today)
        tanks = list(probe.relaxed_tank_limits())
        pressures = list(probe.relaxed_pressure_limits({relaxed.where for relaxed in tanks}))
        unfillable = {relaxed.where for relaxed in tanks if relaxed.cause == "unfillable"}
        least_levels_m, reserves = probe.least_levels_m(unfillable)
        return replace(
            terms,
            excused=(*tanks, *pressures, *reserves),
            least_levels_m=least_levels_m,
            usual_pressures_m=probe.usual_pressures_m(),
        )


class _Probe:
    """Sets today beside a day with every pump on. Levels and heads are in the file's unit."""

    def __init__(
        self, project: Project, timetable: EmptyTimetable, terms: Terms, today: Day
    ) -> None:
        self._project, self._terms, self._today = project, terms, today
        self._limits = limits_for(project, terms)
        self._stepper = Stepper(project, terms, valves=timetable.valves)
        self._all_on = np.array(timetable.top_speeds)
        self._intervals = DAY_S // terms.interval_s
        self._starts = np.array(self._stepper.start.levels)

        self._lowest_heads = np.full(len(project.node_ids), np.inf)
        self._stepper.on_heads = lambda heads: np.minimum(
            self._lowest_heads, heads, out=self._lowest_heads
        )
        state, self._lowest_levels = self._stepper.start, self._starts
        for interval in range(self._intervals):
            state = self._stepper.advance(state, interval, timetable.top_speeds)
            self._lowest_levels = np.minimum(self._lowest_levels, state.levels)
        self._stepper.on_heads = None
        self._losses_m = (self._starts - state.levels) * project.length_m

    def usual_pressures_m(self) -> dict[str, float]:
        if self._terms.min_pressure_m is not None:
            return {}
        names = [self._project.node_ids[node] for node in self._project.consumers]
        today_m = np.array([self._today.lowest_pressures_m[name] for name in names])
        return dict(zip(names, usual_pressure_m(today_m).clip(0).tolist(), strict=True))

    def least_levels_m(self, unfillable: set[str]) -> tuple[dict[str, float], list[RelaxedLimit]]:
        """A reserve gives way to what today keeps. A typed one does only where it has to."""
        least_m, relaxed, metres = {}, [], self._project.length_m
        for tank, all_on in zip(self._limits.tanks, self._lowest_levels.tolist(), strict=False):
            name, range_m = self._project.node_ids[tank.node], (tank.high - tank.low) * metres
            reserve = self._terms.reserves.get(name, self._terms.usual_reserve)
            if name in unfillable or not reserve:
                continue
            wanted_m, today_m = (
                tank.low * metres + reserve * range_m,
                min(self._today.levels_m[name]),
            )
            reached_m = max(today_m, all_on * metres) if name in self._terms.reserves else today_m
            level_m = wanted_m if reached_m > wanted_m else reached_m - LEVEL_TOLERANCE * range_m
            if level_m > tank.low * metres + TOUCH_M:
                least_m[name] = level_m
            if level_m < wanted_m:
                allowed_m = max(level_m, tank.low * metres)
                relaxed.append(
                    RelaxedLimit(
                        cause="below_reserve", where=name, allowed_m=allowed_m, today_m=today_m
                    )
                )
        return least_m, relaxed

    def relaxed_tank_limits(self) -> Iterator[RelaxedLimit]:
        metres = self._project.length_m
        for place, tank in enumerate(self._limits.tanks):
            name, loss_m = self._project.node_ids[tank.node], float(self._losses_m[place])
            levels_m = self._today.levels_m[name]
            today_m = round(levels_m[0] - levels_m[-1], 4)
            room = tank.high - tank.start
            is_nearly_full = loss_m > 0 and room <= NEARLY_FULL_SHARE * (tank.high - tank.low)
            if min(loss_m, today_m) > 0 and not self._can_be_filled(place, tank):
                runs_empty = min(levels_m) <= tank.low * metres + TOUCH_M
                yield RelaxedLimit(
                    cause="unfillable",
                    where=name,
                    allowed_m=None,
                    today_m=today_m,
                    runs_empty_today=runs_empty,
                )
            elif room * metres <= FULL_M or is_nearly_full:
                allowed_m = self._last_drop_m(place)
                if loss_m > allowed_m:  # the pumps cannot bring it back, so today is the measure
                    allowed_m = max(loss_m, today_m)
                allowed_m = math.ceil((allowed_m + FULL_M) * 100) / 100
                yield RelaxedLimit(
                    cause="starts_full", where=name, allowed_m=allowed_m, today_m=today_m
                )

    def relaxed_pressure_limits(self, relaxed_tanks: set[str]) -> Iterator[RelaxedLimit]:
        """A pressure that is too low today still counts if all pumps on would be an answer."""
        project = self._project
        least_m = self._limits.lowest_heads * project.length_m - project.elevations_m
        all_on_m = np.maximum(
            self._lowest_heads * project.length_m - project.elevations_m, VACUUM_M
        )
        today_m = np.array([self._today.lowest_pressures_m[name] for name in project.node_ids])
        if (today_m < least_m - WORST_M)[np.isfinite(least_m)].all():
            return  # far out of reach everywhere: the limit is at fault, and not a weak spot
        is_low_today = today_m < least_m
        eased_m = np.where(is_low_today, today_m - PRESSURE_SLACK_M, least_m)
        all_on_would_do = (all_on_m >= eased_m).all() and all(
            loss_m <= 0 or project.node_ids[tank.node] in relaxed_tanks
            for tank, loss_m in zip(self._limits.tanks, self._losses_m, strict=False)
        )
        for node in np.flatnonzero(is_low_today).tolist():
            name = project.node_ids[node]
            is_asked_for = all_on_would_do or name in self._terms.node_pressures_m
            if not (is_asked_for and all_on_m[node] >= least_m[node]):
                yield RelaxedLimit(
                    cause="low_pressure",
                    where=name,
                    allowed_m=round(float(eased_m[node]), 2) if today_m[node] > VACUUM_M else None,
                    today_m=float(today_m[node]),
                )

    def _can_be_filled(self, place: int, tank: TankLimits) -> bool:
        """Whether at any time of day pumps raise it from its starting level, directly or not."""
        does_no_harm = self._effects[:, place] > -NO_EFFECT_M / self._project.length_m
        helpful = np.where(does_no_harm, self._all_on, 0.0)
        others_high = self._starts.copy()
        for other, neighbour in enumerate(self._limits.tanks):
            others_high[other] += 0.9 * (neighbour.high - neighbour.start)
        # In a full tank no rise would show.
        own_level = min(tank.start, tank.high - NEARLY_FULL_SHARE * (tank.high - tank.low))
        others_usual = self._starts.copy()
        others_high[place] = others_usual[place] = own_level
        for interval in range(self._intervals):
            helped = self._after(others_high, interval, helpful)[place]
            if helped > own_level:
                alone = self._after(others_usual, interval, 0 * helpful)[place]
                if (helped - alone) * self._project.length_m > NO_EFFECT_M:
                    return True
        return False

    @cached_property
    def _effects(self) -> Array:
        """By pump and tank: what the pump adds to the level, beside all the others."""
        with_all = self._after(self._starts, 0, self._all_on)
        return np.array(
            [
                with_all - self._after(self._starts, 0, self._all_on - alone)
                for alone in np.diag(self._all_on)
            ]
        )

    def _last_drop_m(self, place: int) -> float:
        """EPANET shuts a full tank's inlet until its step ends, so it may fall for that long."""
        share = min(self._project.time_s(EN.EN_HYDSTEP) / self._terms.interval_s, 1)
        lowest = min(
            self._after(self._starts, self._intervals - 1, speeds)[place]
            for speeds in (self._all_on, 0 * self._all_on)
        )
        return float(max(self._starts[place] - lowest, 0) * share * self._project.length_m)

    def _after(self, levels: Array, interval: int, speeds: Array) -> Array:
        state = self._stepper.start._replace(levels=tuple(levels.tolist()))
        return np.array(self._stepper.advance(state, interval, speeds.tolist()).levels)
