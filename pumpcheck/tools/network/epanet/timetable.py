"""A file made ready for a timetable: its pumps, and the valves that switch with them, set free."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from pumpcheck.tools.network.core.result import CoupledValve, Guard
from pumpcheck.tools.network.epanet.editing import (
    DAY_S,
    priced_day,
    with_schedule,
    without_controls,
)
from pumpcheck.tools.network.epanet.inp import Line, Sections, clock, line
from pumpcheck.tools.network.epanet.messages import Terms
from pumpcheck.tools.network.epanet.project import EN, Project, opened
from pumpcheck.tools.network.epanet.survey import usual_speed
from pumpcheck.tools.network.epanet.switching import CLOSED, OPEN, Switch, followers_of, switches_in

Speeds = Mapping[str, Sequence[float]]


@dataclass(frozen=True, kw_only=True)
class EmptyTimetable:
    # One priced day, with today's controls and without them.
    today: Sections
    bare: Sections
    # By pump, in the file's order.
    speed_ranges: dict[str, tuple[float, float]]
    valves: tuple[CoupledValve, ...]
    loose_valves: tuple[str, ...]
    interval_s: int
    start_clock_s: int
    length_m: float

    @property
    def top_speeds(self) -> list[float]:
        return [high for _low, high in self.speed_ranges.values()]

    def filled_in(self, speeds: Speeds) -> Sections:
        return with_schedule(self.bare, self._settings(speeds), self.interval_s)

    def guarded(self, speeds: Speeds, guards: Mapping[str, Guard]) -> Sections:
        """The timetable by the clock, for any number of days. Of two controls, the later wins."""
        settings = self._settings(speeds)
        starts = with_schedule(self.bare, {link: row[:1] for link, row in settings.items()}, DAY_S)
        controls = [*self._by_the_clock(settings), *self._by_level(guards)]
        return starts | {"CONTROLS": [*starts["CONTROLS"], *controls]}

    def _settings(self, speeds: Speeds) -> dict[str, Sequence[float | str]]:
        settings: dict[str, Sequence[float | str]] = {**speeds}
        for valve in self.valves:
            settings[valve.link] = [
                valve.while_any_runs if any(together) else valve.while_all_stand
                for together in zip(*(speeds[pump] for pump in valve.pumps), strict=True)
            ]
        return settings

    def _by_the_clock(self, settings: Mapping[str, Sequence[float | str]]) -> Iterator[Line]:
        for link, row in settings.items():
            switches = [
                interval for interval in range(len(row)) if row[interval] != row[interval - 1]
            ]
            for interval in switches or [0]:
                time_s = (self.start_clock_s + interval * self.interval_s) % DAY_S
                yield line("LINK", link, row[interval] or CLOSED, "AT CLOCKTIME", clock(time_s))

    def _by_level(self, guards: Mapping[str, Guard]) -> Iterator[Line]:
        for pump, guard in guards.items():
            valves = [valve for valve in self.valves if pump in valve.pumps]
            stop = [(pump, CLOSED), *((valve.link, valve.while_all_stand) for valve in valves)]
            start = [
                (pump, f"{self.speed_ranges[pump][1]:.10g}"),
                *((valve.link, valve.while_any_runs) for valve in valves),
            ]
            for side, level_m, actions in (
                ("ABOVE", guard.off_m, stop),
                ("BELOW", guard.on_m, start),
            ):
                if level_m is not None:
                    test = ("IF NODE", guard.tank, side, round(level_m / self.length_m, 4))
                    yield from (line("LINK", *action, *test) for action in actions)


def empty_timetable_for(sections: Sections, terms: Terms) -> EmptyTimetable:
    with opened(sections) as project:
        today, switches = priced_day(sections, project, terms), switches_in(sections)
        speed_ranges = {}
        for link in project.pumps:
            pump = project.link_ids[link]
            speed = usual_speed(project, link, switches.get(pump, ()))
            speed_ranges[pump] = terms.speed_ranges.get(pump, (speed, speed))
        valves, loose_valves = _valves_with_pumps(project, switches)
        return EmptyTimetable(
            today=today,
            bare=without_controls(today, {*speed_ranges, *(valve.link for valve in valves)}),
            speed_ranges=speed_ranges,
            valves=valves,
            loose_valves=loose_valves,
            interval_s=terms.interval_s,
            start_clock_s=project.time_s(EN.EN_STARTTIME),
            length_m=project.length_m,
        )


def _valves_with_pumps(
    project: Project, switches: Mapping[str, Sequence[Switch]]
) -> tuple[tuple[CoupledValve, ...], tuple[str, ...]]:
    """Return the valves that follow pumps, and the names of those that do so only in part."""
    pumps = [project.link_ids[link] for link in project.pumps]
    coupled: dict[str, CoupledValve] = {}
    in_part = set()
    for link in (link for link in switches if link not in pumps):
        is_pipe = project.link_kinds[project.link_ids.index(link)] < EN.EN_PUMP
        for pump in pumps:
            pair = {pump: switches.get(pump, ()), link: switches[link]}
            followers = followers_of(pump, pair, pumps)
            if followers is None:
                in_part.add(link)
            elif followers and link in coupled:
                coupled[link] = replace(coupled[link], pumps=(*coupled[link].pumps, pump))
            elif followers:
                settings = (followers[0].while_running, followers[0].while_standing)
                running, standing = map(_as_status, settings) if is_pipe else settings
                coupled[link] = CoupledValve(
                    link=link, pumps=(pump,), while_any_runs=running, while_all_stand=standing
                )
    return tuple(coupled.values()), tuple(sorted(in_part - coupled.keys()))


def _as_status(setting: str) -> str:
    """A control may open a pipe with a number, which a status line may not."""
    if setting in (OPEN, CLOSED):
        return setting
    return OPEN if float(setting) else CLOSED
