"""Changes to try. Each concerns the pumps of one tank, and leaves levels that can be entered."""

import math
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from random import Random

from pumpcheck.tools.network.core.control.problem import LevelBand, Levels, NetworkSurvey

# A level sensor scatters by about a centimetre.
LEAST_GAP_M = 0.1
# These are shares of a tank's range.
LEAST_GAP, LOWEST_ON, HIGHEST_OFF, STAGGER = 0.02, 0.02, 0.985, 0.04
USUAL_BAND = (0.8, 0.95)
HIGH_ON = 0.8

# By tank, new levels for its pumps. Where they are empty, its pumps go back to today's controls.
Change = dict[str, Levels]
Shares = tuple[float, float]


@dataclass(frozen=True, kw_only=True)
class LoadShift:
    """Fill the tank in the cheapest period, and let it fall in the dearest."""

    # How far above the reserve the dearest period switches on. None leaves that period alone.
    headroom: float | None
    cheap_gap: float = 0.12
    dear_gap: float = 0.15
    # Whether a tank's further pumps help to fill it, or stay the standby that they are.
    fills_with_all: bool = False


OPENING = (
    LoadShift(headroom=0.06),
    LoadShift(headroom=0.06, fills_with_all=True),
    LoadShift(headroom=0.25),
    LoadShift(headroom=None),
)


class LevelMoves:
    def __init__(
        self,
        survey: NetworkSurvey,
        pumps: Sequence[str],
        floor_of: Callable[[str], float],
        to_raise: Collection[str] = (),
        seed: int = 0,
    ) -> None:
        self.survey, self.floor_of, self.chance = survey, floor_of, Random(seed)
        # Tanks that fall below a typed reserve today.
        self.to_raise = to_raise
        self.periods = len(survey.periods)
        self.pumps_of: dict[str, list[str]] = {}
        # The lead pump first: the one that starts at the highest level.
        for pump in sorted(pumps, key=lambda pump: -self._today(pump)[0]):
            self.pumps_of.setdefault(survey.pumps[pump].tank, []).append(pump)

    def everywhere(self, shift: LoadShift) -> Change:
        """Only pumps that have levels today. Giving one its first is too bold to do all at once."""
        shifted = {tank: self._shifted(tank, shift) for tank in self.pumps_of}
        change = {
            tank: {pump: bands for pump, bands in levels.items() if self.survey.pumps[pump].today}
            for tank, levels in shifted.items()
        }
        return {tank: levels for tank, levels in change.items() if levels}

    def first_levels(self) -> list[Change]:
        """For each tank with pumps that have no level control, a bold one and a cautious one."""
        tanks = [
            tank
            for tank, pumps in self.pumps_of.items()
            if not all(self.survey.pumps[pump].today for pump in pumps)
        ]
        shifts = (OPENING[0], LoadShift(headroom=0.4))
        return [{tank: self._shifted(tank, shift)} for shift in shifts for tank in tanks]

    def to_keep(self, limit: str, tank: str) -> list[Change]:
        """Levels that may keep a limit which today breaks: high ones, or for starts far apart."""
        low = self.floor_of(tank) + STAGGER
        bands = [(low, HIGHEST_OFF), (HIGHEST_OFF - 0.1, HIGHEST_OFF), (low + 0.15, HIGHEST_OFF)]
        if limit == "starts":
            bands[1] = (low + 0.3, HIGHEST_OFF)
        ranked = list(enumerate(self.pumps_of[tank]))
        return [
            {
                tank: self._written(
                    tank,
                    {pump: [(on, off - rank * STAGGER)] * self.periods for rank, pump in ranked},
                )
            }
            for on, off in bands
        ]

    def sooner(self, tank: str, levels: Levels, shortfall: float) -> Levels:
        """A tank fell too low, so all its pumps start sooner."""
        lowest_on = self.floor_of(tank) + STAGGER
        raised = {
            pump: [
                (max(on + shortfall + STAGGER / 2, lowest_on), off + shortfall)
                if on < HIGH_ON
                else (on, off)
                for on, off in bands
            ]
            for pump, bands in self._shares(tank, levels).items()
            if pump in levels or self.survey.pumps[pump].today
        }
        return self._written(tank, raised)

    def at_random(self, levels: Levels, tank_count: int) -> Change:
        """A tank with more pumps has more to find, and is picked more often."""
        tanks = self.chance.choices(
            list(self.pumps_of), [len(pumps) + 1 for pumps in self.pumps_of.values()], k=tank_count
        )
        kinds = (
            self._load_shift,
            self._one_level,
            self._one_band,
            self._one_period,
            self._other_lead,
        )
        weights = (1.5 * tank_count, 4, 3, 2, 0.7)
        return {tank: self.chance.choices(kinds, weights)[0](tank, levels) for tank in tanks}

    def _load_shift(self, tank: str, _levels: Levels) -> Levels:
        uniform = self.chance.uniform
        shift = LoadShift(
            headroom=uniform(0, 0.7) ** 2,
            cheap_gap=uniform(0.04, 0.25),
            dear_gap=uniform(0.04, 0.3),
            fills_with_all=self.chance.random() < 0.5,
        )
        return self._shifted(tank, shift)

    def _shifted(self, tank: str, shift: LoadShift) -> Levels:
        shares = self._shares(tank, {})
        for rank, pump in enumerate(self.pumps_of[tank]):
            today, bands = self._today(pump), shares[pump]
            if self.periods > 1 and (rank == 0 or shift.fills_with_all):
                off = HIGHEST_OFF - rank * STAGGER
                bands[0] = (off - shift.cheap_gap, off)
            if shift.headroom is not None:
                floor = self.floor_of(tank)
                on = floor + shift.headroom - min(rank * STAGGER, shift.headroom / 2)
                if tank in self.to_raise:
                    bands[-1] = (on, on + shift.dear_gap)
                    bands[1:-1] = [bands[-1]] * (self.periods - 2)
                else:
                    on = min(on, today[0])
                    bands[-1] = (on, min(on + shift.dear_gap, today[1]))
        return self._written(tank, shares)

    def _one_level(self, tank: str, levels: Levels) -> Levels:
        return self._nudged(tank, levels, [self._pick(tank)], self.chance.choice([(1, 0), (0, 1)]))

    def _one_band(self, tank: str, levels: Levels) -> Levels:
        return self._nudged(tank, levels, [self._pick(tank)], (1, 1))

    def _one_period(self, tank: str, levels: Levels) -> Levels:
        return self._nudged(tank, levels, self.pumps_of[tank], (1, 1))

    def _nudged(self, tank: str, levels: Levels, pumps: Sequence[str], ends: Shares) -> Levels:
        shares, period = self._shares(tank, levels), self.chance.randrange(self.periods)
        step = self.chance.choice((-1, 1)) * math.exp(
            self.chance.uniform(math.log(0.015), math.log(0.5))
        )
        for pump in pumps:
            on, off = shares[pump][period]
            shares[pump][period] = (on + ends[0] * step, off + ends[1] * step)
        return self._written(
            tank, {pump: bands for pump, bands in shares.items() if pump in levels or pump in pumps}
        )

    def _other_lead(self, tank: str, levels: Levels) -> Levels:
        if len(self.pumps_of[tank]) < 2:
            return self._one_band(tank, levels)
        shares, (one, other) = (
            self._shares(tank, levels),
            self.chance.sample(self.pumps_of[tank], 2),
        )
        shares[one], shares[other] = shares[other], shares[one]
        return self._written(
            tank, {pump: bands for pump, bands in shares.items() if pump in (*levels, one, other)}
        )

    def _pick(self, tank: str) -> str:
        return self.chance.choice(self.pumps_of[tank])

    def _today(self, pump: str) -> Shares:
        switched = self.survey.pumps[pump]
        tank = self.survey.tanks[switched.tank]
        return (
            (tank.share(switched.today.on_m), tank.share(switched.today.off_m))
            if switched.today
            else USUAL_BAND
        )

    def _shares(self, tank: str, levels: Levels) -> dict[str, list[Shares]]:
        share = self.survey.tanks[tank].share
        return {
            pump: [(share(band.on_m), share(band.off_m)) for band in levels[pump]]
            if pump in levels
            else [self._today(pump)] * self.periods
            for pump in self.pumps_of[tank]
        }

    def _written(self, name: str, shares: Mapping[str, Sequence[Shares]]) -> Levels:
        """In whole centimetres, inside the tank, and far enough apart."""
        tank = self.survey.tanks[name]
        gap = max(LEAST_GAP, LEAST_GAP_M / tank.range_m)

        def band(on: float, off: float) -> LevelBand:
            on = min(max(on, LOWEST_ON), HIGHEST_OFF - gap)
            on_cm = math.floor(100 * tank.level_m(on) + 1e-6)
            off_cm = math.floor(100 * tank.level_m(min(max(off, on + gap), HIGHEST_OFF)) + 1e-6)
            return LevelBand(on_cm / 100, max(off_cm, on_cm + round(100 * LEAST_GAP_M)) / 100)

        return {pump: tuple(band(*pair) for pair in bands) for pump, bands in shares.items()}


def applied(change: Change, levels: Levels, survey: NetworkSurvey) -> Levels:
    kept = {pump: bands for pump, bands in levels.items() if survey.pumps[pump].tank not in change}
    return kept | {pump: bands for of_tank in change.values() for pump, bands in of_tank.items()}
