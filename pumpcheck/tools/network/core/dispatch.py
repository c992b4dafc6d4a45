"""The pumps and speeds of least power for one demand, in a zone with no tank.

The task is Hähnlein's (TU Darmstadt, 2008), and the search our own. A coarse grid ranks every team
of pumps. The most promising are then refined, until no other can come near the runners-up. With
one steered works this is exact; with two to four it is a local search.
"""

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from pumpcheck.core.arrays import Array
from pumpcheck.core.fields import refusal
from pumpcheck.core.units import M3_H_PER_L_S
from pumpcheck.tools.network.core.modes import Mode, Response
from pumpcheck.tools.network.core.result import Lineup, Throttling
from pumpcheck.tools.network.core.works import Teams, works_of
from pumpcheck.tools.network.core.zone import Zone

MOST_TEAMS = 20_000
MOST_STEERED = 4
MOST_REFINED = 80
TOLERANCE_M = 1e-4
HOLD_BAND_M = 0.002
# By the number of steered works: points along each unknown of the coarse grid, and for refining
# the cases of a round, the rounds, and how much each narrows the search.
GRID_POINTS = (1, 25, 13, 7, 5)
REFINING = ((1, 1, 1.0), (17, 4, 0.125), (32, 24, 0.72), (48, 36, 0.8), (64, 48, 0.85))
# A share of the power for each metre of excess: mild on the coarse grid, and harsh in refining.
MILD_PENALTY, HARSH_PENALTY = 0.02, 1.0
GRID_ERROR = 0.015


@dataclass(frozen=True)
class _Prospect:
    estimate_kw: float
    mode: Mode
    teams: tuple[tuple[int, ...], ...]
    unknowns: Array


class Dispatcher:
    def __init__(self, zone: Zone) -> None:
        if zone.given.tanks:
            raise refusal("task", "has_tank")
        if not zone.pumps:
            raise refusal("pumps", "no_pump")
        if np.isinf(zone.head_limits_m[0]).all():
            raise refusal("min_head_m", "head_limit_needed")
        self._zone, self._works = zone, works_of(zone)
        teams = math.prod(len(kind.members) + 1 for works in self._works for kind in works.kinds)
        if (
            teams > MOST_TEAMS
            or sum(bool(len(works.teams[1])) for works in self._works) > MOST_STEERED
        ):
            raise refusal("pumps", "too_many_teams", most=MOST_TEAMS, works=MOST_STEERED)

    def best(
        self,
        demands: Array,
        hold: tuple[str, float] | None = None,
        count: int = 1,
        only: Collection[int] | None = None,
    ) -> list[Lineup]:
        """Return up to `count` lineups, the cheapest first. `only` asks for just those pumps."""
        low_m, high_m = (limit_m.copy() for limit_m in self._zone.head_limits_m)
        if hold:
            node = self._zone.number[hold[0]]
            low_m[node], high_m[node] = hold[1] - HOLD_BAND_M, hold[1] + HOLD_BAND_M
        wanted = [
            None
            if only is None
            else tuple(sum(member in only for member in kind.members) for kind in works.kinds)
            for works in self._works
        ]
        choices = [
            [
                *(team for team in works.teams[0] if wanted_team in (None, team)),
                *([None] if len(works.teams[1]) and wanted_team not in works.teams[0] else []),
            ]
            for works, wanted_team in zip(self._works, wanted, strict=True)
        ]
        prospects = []
        for setting in product(*choices):
            mode = Mode(self._zone, self._works, setting, demands, (low_m, high_m))
            if mode.is_possible:
                teams = [
                    works.teams[1] if wanted_team is None else np.array([wanted_team])
                    for works, wanted_team, team in zip(self._works, wanted, setting, strict=True)
                    if team is None
                ]
                prospects += _prospects(mode, teams)

        found: list[Lineup] = []
        for prospect in sorted(prospects, key=lambda prospect: prospect.estimate_kw)[:MOST_REFINED]:
            if len(found) >= count and prospect.estimate_kw > found[count - 1].power_kw * (
                1 + GRID_ERROR
            ):
                break
            found = sorted(
                filter(None, [*found, self._refined(prospect)]), key=lambda lineup: lineup.power_kw
            )
        return found[:count]

    def _refined(self, prospect: _Prospect) -> Lineup | None:
        mode, best = prospect.mode, prospect.unknowns
        cases, rounds, narrowing = REFINING[len(best)]
        reach = (mode.highs - mode.lows) / max(GRID_POINTS[len(best)] - 1, 1)
        teams, random = [np.array([team]) for team in prospect.teams], np.random.default_rng(0)
        # A fixed pattern would stall on a slanting limit, so with more unknowns it is random.
        if len(best) > 1:
            reach *= 2
        for _ in range(rounds):
            pattern = (
                np.linspace(-1, 1, cases)[:, None]
                if len(best) == 1
                else random.uniform(-1, 1, (cases, len(best)))
            )
            pattern[cases // 2] = 0
            unknowns = np.clip(best + reach * pattern, mode.lows, mode.highs)
            response = mode.respond(unknowns)
            power_kw, excess_m, speeds = _totals(mode, response, teams)
            best_case = int(((power_kw + 1) * (1 + HARSH_PENALTY * excess_m)).argmin())
            best, reach = unknowns[best_case], reach * narrowing
        tolerance_m = 10 * TOLERANCE_M if len(best) > 1 else TOLERANCE_M
        if excess_m.flat[best_case] > tolerance_m:
            return None

        running = [(kind, count, kind.pump.max_speed) for kind, count in mode.fixed]
        for works, team, by_kind in zip(mode.steered, prospect.teams, speeds, strict=True):
            running += zip(works.kinds, team, by_kind[best_case, 0].tolist(), strict=True)
        rpm = {
            member: min(max(speed, kind.pump.min_speed), kind.pump.max_speed)
            * kind.pump.rated_speed_rpm
            for kind, count, speed in running
            for member in kind.members[:count]
        }
        ids = [pump.id for pump in self._zone.given.pumps]
        return Lineup(
            float(power_kw.flat[best_case]),
            {ids[member]: rpm[member] for member in sorted(rpm)},
            {ids[member]: valve for member, valve in _valves(prospect, response, best_case)},
        )


def _valves(prospect: _Prospect, response: Response, case: int) -> Iterator[tuple[int, Throttling]]:
    """Yield each throttled pump that runs, with what its control valve does."""
    for column, (works, team) in enumerate(zip(prospect.mode.steered, prospect.teams, strict=True)):
        if not any(kind.is_throttled for kind in works.kinds):
            continue
        total_l_s, lift_m = response.flows_l_s[[case], column], response.lifts_m[[case], column]
        flows_l_s = works.split(np.array([team]), total_l_s, lift_m)[0][0, 0].tolist()
        for kind, count, flow_l_s in zip(works.kinds, team, flows_l_s, strict=True):
            if kind.is_throttled:
                loss_m = kind.surplus_head_m(flow_l_s, lift_m[0])
                valve = Throttling(flow_l_s * M3_H_PER_L_S, loss_m)
                yield from ((member, valve) for member in kind.members[:count])


def _totals(
    mode: Mode, response: Response, teams: Sequence[Teams]
) -> tuple[Array, Array, list[Array]]:
    """Return power and excess as [case, a team of each steered works …], and each works' speeds."""
    power_kw, excess_m, speeds = response.power_kw, response.excess_m, []
    for column, (works, own_teams) in enumerate(zip(mode.steered, teams, strict=True)):
        own_kw, own_m, own_speeds = works.share(
            own_teams, response.flows_l_s[:, column], response.lifts_m[:, column]
        )
        shape = (len(own_kw), *[1] * column, -1)
        power_kw, excess_m = (
            power_kw[..., None] + own_kw.reshape(shape),
            excess_m[..., None] + own_m.reshape(shape),
        )
        speeds.append(own_speeds)
    return power_kw, excess_m, speeds


def _prospects(mode: Mode, teams: Sequence[Teams]) -> list[_Prospect]:
    points = GRID_POINTS[len(teams)]
    grid = np.array(list(product(*np.linspace(mode.lows, mode.highs, points).T))).reshape(
        points ** len(teams), len(teams)
    )
    power_kw, excess_m, _speeds = _totals(mode, mode.respond(grid), teams)
    # An excess may vanish between two grid points if it changes by as much from one to the next.
    spread = excess_m.reshape((*[points] * len(teams), *excess_m.shape[1:]))
    slack_m = np.zeros_like(spread)
    for axis in range(len(teams)):
        steps, pad = np.abs(np.diff(spread, axis=axis)), np.zeros_like(spread.take([0], axis))
        slack_m += np.maximum(
            np.concatenate([steps, pad], axis), np.concatenate([pad, steps], axis)
        )
    is_near = (spread <= np.minimum(slack_m, 50) + TOLERANCE_M).reshape(excess_m.shape)
    estimates = np.where(
        is_near, power_kw * (1 + MILD_PENALTY * np.minimum(excess_m, 1)), np.inf
    ).min(axis=0)
    starts = ((power_kw + 1) * (1 + HARSH_PENALTY * excess_m)).argmin(axis=0)
    return [
        _Prospect(
            float(estimates[pick]),
            mode,
            tuple(
                tuple(own_teams[row].tolist()) for own_teams, row in zip(teams, pick, strict=True)
            ),
            grid[starts[pick]],
        )
        for pick in map(tuple, np.argwhere(np.isfinite(estimates)))
    ]
