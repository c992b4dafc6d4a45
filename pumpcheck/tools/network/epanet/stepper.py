"""EPANET for the search: one interval from any state. This loop sets the search's speed."""

import math
from collections.abc import Callable, Sequence
from operator import sub

import epanet
import numpy as np

from pumpcheck.tools.network.core.result import CoupledValve
from pumpcheck.tools.network.core.schedule.problem import HydraulicState
from pumpcheck.tools.network.epanet.editing import DAY_S
from pumpcheck.tools.network.epanet.limits import RUN_OUT_LIFT, TOUCH_M, limits_for, run_out_kw
from pumpcheck.tools.network.epanet.messages import Terms
from pumpcheck.tools.network.epanet.project import EN, FIRST_ERROR, UNBALANCED, Project
from pumpcheck.tools.network.epanet.switching import CLOSED, OPEN

# A pressure this far out is as bad as none.
WORST_M = 10.0
# Even the briefest fault must weigh something.
LEAST_FAULT_S = 60
# Two full tanks open and close in turn, and EPANET then creeps on by the second. After this many
# steps that are this short on average, the search takes their mean rates for a while.
CHATTER_STEPS, CHATTER_STEP_S, LEAP_S = 24, 20, 1200
# A leap loses this share of each level's movement, so that the replay finds no less water.
LEAP_CAUTION = 0.02
# A tank this near its brim is one of those that open and close.
BRIM_M = 0.005
_CLOSED = 2  # as EN_PUMP_STATE gives it, which tells this from a closing by a full tank


class Stepper:
    """A state's levels are the tanks', and then what each limited works may still give."""

    def __init__(
        self, project: Project, terms: Terms, step_s: int = 0, valves: Sequence[CoupledValve] = ()
    ) -> None:
        self.on_heads: Callable[[list[float]], object] | None = None
        self.intervals_run = 0
        self._project, self._handle, self._interval_s = project, project.handle, terms.interval_s
        self._limits = limits = limits_for(project, terms)
        self._lowest_heads = limits.lowest_heads.tolist()
        self._step_s = min(step_s or DAY_S, project.time_s(EN.EN_HYDSTEP))
        self._report_s, self._pattern_s, self._pattern_start_s = map(
            project.time_s, (EN.EN_REPORTSTEP, EN.EN_PATTERNSTEP, EN.EN_PATTERNSTART)
        )
        self._pumps = [
            (link + 1, project.prices(link), *project.ends[link], head)
            for link, head in zip(project.pumps, limits.shut_off_heads, strict=True)
        ]
        self._controlled = [
            (link + 1, project.link_kinds[link] > EN.EN_PUMP)
            for link in np.flatnonzero(project.links(EN.EN_LINK_INCONTROL)).tolist()
            if link not in project.pumps
        ]
        pump_ids = [project.link_ids[link] for link in project.pumps]
        self._coupled = [
            (
                project.link_ids.index(valve.link) + 1,
                [pump_ids.index(pump) for pump in valve.pumps],
                _as_value(valve.while_any_runs),
                _as_value(valve.while_all_stand),
            )
            for valve in valves
        ]
        touch = TOUCH_M / project.length_m
        self._tanks = [
            (
                tank.node + 1,
                tank.floor,
                -math.inf if tank.may_stay_empty else max(tank.low + touch, tank.reserve),
                tank.may_run_empty,
            )
            for tank in limits.tanks
        ]
        project.call("settimeparam", EN.EN_HYDSTEP, self._step_s)
        project.call("initH", EN.EN_INITFLOW)
        levels = (*(tank.start for tank in limits.tanks), *limits.volumes_m3.values())
        self.start = HydraulicState(levels, self._valves(), 0.0, 0.0, 0.0)
        self._state: HydraulicState | None = None

    def advance(
        self, state: HydraulicState, interval: int, speeds: Sequence[float]
    ) -> HydraulicState:
        handle, limits, tanks = self._handle, self._limits, self._tanks
        node_value, link_value = epanet.EN_getnodevalue, epanet.EN_getlinkvalue
        now = interval * self._interval_s
        end = now + self._interval_s
        if state is not self._state:
            self._restore(state, now)
        running = self._switch(speeds)
        self.intervals_run += 1

        before, valves, cost, peak_kw, fault = state
        levels, allowances = list(before[: len(tanks)]), list(before[len(tanks) :])
        steps, mark_s, mark = 0, now, state
        while now < end or end == DAY_S:
            # Report times end a step, but EPANET forgets the next one when the clock is set back.
            epanet.EN_settimeparam(
                handle, EN.EN_HYDSTEP, min(self._step_s, self._report_s - now % self._report_s)
            )
            code = epanet.EN_runH(handle)[0]
            heads = epanet.EN_getnodevalues(handle, EN.EN_HEAD)[1]
            if code >= FIRST_ERROR or math.isnan(sum(heads)):
                self._project.call("initH", EN.EN_INITFLOW)
                self._state = None
                return state._replace(fault=fault + 1)
            if self.on_heads:
                self.on_heads(heads)
            excess = max(map(sub, self._lowest_heads, heads))
            if limits.highest_heads is not None:
                excess = max(excess, (heads - limits.highest_heads).max())
            badness = min(float(excess) * self._project.length_m / WORST_M, 1) if excess > 0 else 0
            if code == UNBALANCED:
                badness = 1
            if limits.flow_ranges:
                badness += self._outside_ranges(speeds)
            if now == DAY_S:
                fault += badness * self._step_s / DAY_S
                break

            period, total_kw, rate = (now + self._pattern_start_s) // self._pattern_s, 0.0, 0.0
            for link, prices, inlet, outlet, shut_off in running:
                kw = link_value(handle, link, EN.EN_ENERGY)[1]
                total_kw += kw
                if heads[outlet] - heads[inlet] < RUN_OUT_LIFT * shut_off:
                    kw += run_out_kw(
                        self._project, link_value(handle, link, EN.EN_FLOW)[1], shut_off
                    )
                rate += kw * prices[period % len(prices)]
            seconds = epanet.EN_nextH(handle)[1] or end - now
            for place, (node, floor, empty, may_run_empty) in enumerate(tanks):
                level = node_value(handle, node, EN.EN_HEAD)[1] - floor
                if level <= empty and (
                    not may_run_empty
                    or self._draws_on_nothing(node, levels[place] <= empty, seconds)
                ):
                    badness += 1
                levels[place] = level
            for place, works in enumerate(limits.volumes_m3):
                allowances[place] += (
                    node_value(handle, works + 1, EN.EN_DEMAND)[1]
                    * self._project.flow_m3_h
                    * seconds
                    / 3600
                )
            now += seconds
            cost += rate * seconds / 3600
            if total_kw > peak_kw:
                peak_kw = total_kw
            if badness:
                fault += badness * max(seconds, LEAST_FAULT_S) / DAY_S
            steps += 1
            if steps % CHATTER_STEPS == 0:
                here = HydraulicState((*levels, *allowances), self._valves(), cost, peak_kw, fault)
                if now - mark_s < CHATTER_STEPS * min(CHATTER_STEP_S, self._step_s / 3):
                    here, now = self._leap(mark, here, mark_s, now)
                    levels, allowances = (
                        list(here.levels[: len(tanks)]),
                        list(here.levels[len(tanks) :]),
                    )
                    cost, fault = here.cost, here.fault
                mark_s, mark = now, here

        self._state = HydraulicState(
            (*levels, *allowances), self._valves() if valves else (), cost, peak_kw, fault
        )
        return self._state

    def _switch(self, speeds: Sequence[float]) -> list[tuple[int, list[float], int, int, float]]:
        """Set pumps and valves. Return link, prices, ends and shut-off head of those that run."""
        running = []
        for pump, speed in zip(self._pumps, speeds, strict=True):
            epanet.EN_setlinkvalue(self._handle, pump[0], EN.EN_SETTING, speed)
            if speed:
                running.append((*pump[:4], pump[4] * speed**2))
        for link, pumps, while_any_runs, while_all_stand in self._coupled:
            value = while_any_runs if any(speeds[pump] for pump in pumps) else while_all_stand
            epanet.EN_setlinkvalue(self._handle, link, *value)
        return running

    def _leap(
        self, earlier: HydraulicState, state: HydraulicState, earlier_s: int, now: int
    ) -> tuple[HydraulicState, int]:
        """Go on at the mean rates between two states, but not past a report time or a floor."""
        past_s, tanks = now - earlier_s, self._limits.tanks
        rates = [
            (level - old) / past_s for level, old in zip(state.levels, earlier.levels, strict=True)
        ]
        seconds = min(LEAP_S, -now % self._report_s)
        if earlier_s // self._report_s != now // self._report_s:
            return state, now  # the rates are those of other demands and prices
        for place, (tank, level) in enumerate(zip(tanks, state.levels, strict=False)):
            if tank.high - level < BRIM_M / self._project.length_m:
                rates[place] = 0
            elif rates[place]:
                room = (tank.high if rates[place] > 0 else tank.low) - level
                seconds = min(seconds, int(room / rates[place]))
        if seconds <= past_s:
            return state, now
        later = state._replace(
            levels=tuple(
                level + seconds * (rate - LEAP_CAUTION * abs(rate))
                for level, rate in zip(state.levels, rates, strict=True)
            ),
            cost=state.cost + (state.cost - earlier.cost) * seconds / past_s,
            fault=state.fault + (state.fault - earlier.fault) * seconds / past_s,
        )
        self._restore(later, now + seconds)
        return later, now + seconds

    def _draws_on_nothing(self, node: int, was_empty: bool, seconds: int) -> bool:
        """A tank that is a hair above its floor can supply a whole step, by EPANET's rounding."""
        return (
            was_empty
            and seconds > 5
            and epanet.EN_getnodevalue(self._handle, node, EN.EN_DEMAND)[1] < -1e-3
        )

    def _outside_ranges(self, speeds: Sequence[float]) -> float:
        share = 0.0
        for pump, (low, high) in self._limits.flow_ranges.items():
            flow = epanet.EN_getlinkvalue(self._handle, self._pumps[pump][0], EN.EN_FLOW)[1]
            if speeds[pump]:
                share += max(low * speeds[pump] - flow, flow - high * speeds[pump], 0) / high
        return share

    def _valves(self) -> tuple[float, ...]:
        """For each link under a control: its setting, or else 0 for closed and −1 for open."""
        value = epanet.EN_getlinkvalue
        return tuple(
            (is_valve and value(self._handle, link, EN.EN_SETTING)[1])
            or (0 if value(self._handle, link, EN.EN_PUMP_STATE)[1] == _CLOSED else -1)
            for link, is_valve in self._controlled
        )

    def _restore(self, state: HydraulicState, now: int) -> None:
        handle = self._handle
        for tank, level in zip(self._limits.tanks, state.levels, strict=False):
            # A level that rounding has put past a limit is refused.
            if epanet.EN_setnodevalue(handle, tank.node + 1, EN.EN_TANKLEVEL, level)[0]:
                inside = min(max(level, tank.low + 1e-11), tank.high - 1e-11)
                epanet.EN_setnodevalue(handle, tank.node + 1, EN.EN_TANKLEVEL, inside)
        for (link, _is_valve), value in zip(self._controlled, state.valves, strict=True):
            epanet.EN_setlinkvalue(
                handle, link, *((EN.EN_SETTING, value) if value > 0 else (EN.EN_STATUS, -value))
            )
        epanet.EN_settimeparam(handle, EN.EN_HTIME, now)


def _as_value(setting: str) -> tuple[int, float]:
    statuses = {OPEN: 1.0, CLOSED: 0.0}
    if setting in statuses:
        return EN.EN_STATUS, statuses[setting]
    return EN.EN_SETTING, float(setting)
