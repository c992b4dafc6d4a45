"""What the search for switching levels must know of a file: tanks, pumps, prices and consumers."""

import math
import statistics
from collections import defaultdict
from collections.abc import Mapping, Sequence

import epanet
import numpy as np

from pumpcheck.core.arrays import Array
from pumpcheck.tools.network.core.control.moves import LEAST_GAP_M
from pumpcheck.tools.network.core.control.problem import (
    DAY_S,
    LevelBand,
    NetworkSurvey,
    Period,
    SurveyedTank,
    SwitchedPump,
    tariff_periods,
)
from pumpcheck.tools.network.epanet.editing import without_controls
from pumpcheck.tools.network.epanet.inp import Sections
from pumpcheck.tools.network.epanet.messages import Terms
from pumpcheck.tools.network.epanet.project import EN, Project, opened
from pumpcheck.tools.network.epanet.switching import OPEN, Switch, followers_of, switches_in
from pumpcheck.tools.network.epanet.timers import Timers

# A pump fills a tank if at least this share of its flow goes there.
LEAST_FILLING_SHARE = 0.25
LEAST_RANGE_M = 3 * LEAST_GAP_M


def survey_of(sections: Sections, terms: Terms, original: Sections) -> NetworkSurvey:
    """`sections` hold the tariff and repeated timers already, and `original` is the user's file."""
    with opened(original) as project:
        has_prices = any(any(project.prices(pump)) for pump in project.pumps)
        file_demand_charge = project.call("getoption", EN.EN_DEMANDCHARGE)
        stated = {row.pump for row in terms.today_levels}
        timed_links = tuple(
            pump for pump in Timers(original, project).ending_pumps if pump not in stated
        )
    with opened(sections) as project:
        zones = _zones(project)
        tanks = {
            project.node_ids[node]: _tank(project, node, zones[node]) for node in project.tanks
        }
        tanks = {
            name: tank for name, tank in tanks.items() if tank.range_m > 0 and tank.usable_m3 > 0
        }
        switches = switches_in(sections)
        by_name = {project.node_ids[node]: node for node in project.junctions}
        least_m: dict[int, float | None] = dict.fromkeys(project.consumers, terms.min_pressure_m)
        least_m |= {
            by_name[name]: pressure_m for name, pressure_m in terms.node_pressures_m.items()
        }
        return NetworkSurvey(
            tanks=tanks,
            pumps=_Pumps(project, sections, tanks, switches, zones).switched(),
            periods=_periods(project),
            consumers=tuple(project.node_ids[node] for node in least_m),
            least_pressures_m=tuple(least_m.values()),
            consumer_zones=tuple(zones[node] for node in least_m),
            timed_links=timed_links,
            has_pump_controls=any(
                _is_controlled(project, pump, switches) for pump in project.pumps
            ),
            has_prices=has_prices,
            file_demand_charge=file_demand_charge,
        )


def usual_speed(project: Project, pump: int, switches: Sequence[Switch]) -> float:
    """The highest that today's controls, pattern or status give it. OPEN means 1."""
    if pattern := int(project.call("getlinkvalue", pump + 1, EN.EN_LINKPATTERN)):
        steps = range(project.call("getpatternlen", pattern))
        return float(max(project.call("getpatternvalue", pattern, step + 1) for step in steps) or 1)
    speeds = [
        1.0 if switch.setting == OPEN else float(switch.setting)
        for switch in switches
        if not switch.stops_a_pump
    ]
    return float(
        max(speeds, default=project.call("getlinkvalue", pump + 1, EN.EN_INITSETTING) or 1)
    )


def _zones(project: Project) -> list[int]:
    """Number the sets of nodes that hang together without a pump."""
    pumps = set(project.pumps)
    neighbours = defaultdict(list)
    for link, (start, end) in enumerate(project.ends):
        if link not in pumps:
            neighbours[start].append(end)
            neighbours[end].append(start)
    zones: dict[int, int] = {}
    for first in range(len(project.node_ids)):
        waiting = [first]
        while waiting:
            if (node := waiting.pop()) not in zones:
                zones[node] = first
                waiting += neighbours[node]
    return [zones[node] for node in range(len(project.node_ids))]


def _tank(project: Project, node: int, zone: int) -> SurveyedTank:
    lowest, highest, least, most = (
        project.call("getnodevalue", node + 1, quantity)
        for quantity in (EN.EN_MINLEVEL, EN.EN_MAXLEVEL, EN.EN_MINVOLUME, EN.EN_MAXVOLUME)
    )
    metres = project.length_m
    return SurveyedTank(
        lowest_m=lowest * metres,
        highest_m=highest * metres,
        usable_m3=(most - least) * metres**3,
        zone=zone,
    )


def _periods(project: Project) -> tuple[Period, ...]:
    """Where pumps have prices of their own, their mean tells cheap from dear."""
    step_s, start_s, clock_s = map(
        project.time_s, (EN.EN_PATTERNSTEP, EN.EN_PATTERNSTART, EN.EN_STARTTIME)
    )
    clock_steps_s = np.arange(0, DAY_S, max(math.gcd(step_s, start_s, clock_s, DAY_S), 60))
    pattern_steps = ((clock_steps_s - clock_s) % DAY_S + start_s) // step_s
    prices = [np.take(project.prices(pump), pattern_steps, mode="wrap") for pump in project.pumps]
    return tariff_periods(np.mean(prices, axis=0).tolist())


def _is_controlled(project: Project, pump: int, switches: Mapping[str, Sequence[Switch]]) -> bool:
    has_pattern = project.call("getlinkvalue", pump + 1, EN.EN_LINKPATTERN)
    return bool(has_pattern or project.link_ids[pump] in switches)


class _Pumps:
    """A pump whose controls ask for more than one tank's level and the time stays as it is."""

    def __init__(
        self,
        project: Project,
        sections: Sections,
        tanks: dict[str, SurveyedTank],
        switches: dict[str, list[Switch]],
        zones: list[int],
    ) -> None:
        self.project, self.sections, self.switches, self.zones = project, sections, switches, zones
        self.tanks = {name: tank for name, tank in tanks.items() if tank.range_m >= LEAST_RANGE_M}
        self.links = {project.link_ids[link]: link for link in project.pumps}

    def switched(self) -> dict[str, SwitchedPump]:
        without_level = [
            name
            for name in self.links
            if not any(switch.trigger.level or switch.trigger.other for switch in self._own(name))
        ]
        filled = self._tanks_filled_by(without_level)
        found, taken = {}, set[str]()
        self.project.call("initH", EN.EN_INITFLOW)
        epanet.EN_runH(self.project.handle)
        running = self.project.links(EN.EN_STATUS)
        for name, link in self.links.items():
            tank, band = (
                (filled.get(name), None) if name in without_level else self._level_control(name)
            )
            followers = followers_of(name, self.switches, self.links)
            if tank is None or followers is None:
                continue
            # A valve that several pumps switch together moves with the first of them.
            followers = tuple(follower for follower in followers if follower.link not in taken)
            taken |= {follower.link for follower in followers}
            inlet, outlet = self.project.ends[link]
            zones = (self.zones[inlet], self.zones[outlet])
            found[name] = SwitchedPump(
                tank=tank,
                speed=self._speed(name),
                today=band,
                followers=followers,
                zones=zones,
                runs_at_start=bool(running[link]),
            )
        return found

    def _own(self, name: str) -> Sequence[Switch]:
        return self.switches.get(name, ())

    def _level_control(self, name: str) -> tuple[str | None, LevelBand | None]:
        own = self._own(name)
        tests = [
            (switch.stops_a_pump, switch.trigger.level) for switch in own if switch.trigger.level
        ]
        tanks = {test.node for _stops, test in tests}
        fills = all(stops != test.is_below for stops, test in tests)
        if (
            len(tanks) != 1
            or not tanks <= self.tanks.keys()
            or not fills
            or any(switch.trigger.other for switch in own)
        ):
            return None, None
        tank = tanks.pop()
        floor_m = float(self.project.elevations_m[self.project.node_ids.index(tank)])
        on_m, off_m = (
            [
                test.level * self.project.length_m - (floor_m if test.is_head else 0)
                for stops, test in tests
                if stops == wanted
            ]
            for wanted in (False, True)
        )
        if not (on_m and off_m):
            return tank, None
        return tank, LevelBand(statistics.median_low(on_m), statistics.median_high(off_m))

    def _speed(self, name: str) -> float:
        return usual_speed(self.project, self.links[name], self._own(name))

    def _tanks_filled_by(self, names: Sequence[str]) -> dict[str, str]:
        """With the tanks half full, run each pump and see where its water goes."""
        if not (names and self.tanks):
            return {}
        filled = {}
        with opened(without_controls(self.sections, self.links.keys())) as project:
            nodes = [project.node_ids.index(tank) for tank in self.tanks]
            for node, tank in zip(nodes, self.tanks.values(), strict=True):
                project.call(
                    "setnodevalue", node + 1, EN.EN_TANKLEVEL, tank.level_m(0.5) / project.length_m
                )

            def inflows(running: str | None, name: str) -> tuple[Array, float]:
                project.call("initH", EN.EN_INITFLOW)
                for other, link in self.links.items():
                    # A pump in series may need the one before it, so those elsewhere run too.
                    is_on = other == running or self._zones_of(other) != self._zones_of(name)
                    project.call(
                        "setlinkvalue", link + 1, EN.EN_SETTING, self._speed(other) if is_on else 0
                    )
                epanet.EN_runH(project.handle)
                return project.nodes(EN.EN_DEMAND)[nodes], project.call(
                    "getlinkvalue", self.links[name] + 1, EN.EN_FLOW
                )

            for name in names:
                (running, flow), (standing, _no_flow) = inflows(name, name), inflows(None, name)
                gains = running - standing
                if flow > 0 and gains.max() >= LEAST_FILLING_SHARE * flow:
                    filled[name] = list(self.tanks)[int(gains.argmax())]
        return filled

    def _zones_of(self, name: str) -> list[int]:
        return [self.zones[node] for node in self.project.ends[self.links[name]]]
