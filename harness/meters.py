"""Simulated pumps whose meters are read each month, with all that goes wrong in that."""

import csv
import math
import random
from collections.abc import Callable, Iterable, Iterator
from datetime import date, timedelta
from pathlib import Path

# The day, and the counters for kWh, m³ and hours.
MeterRow = tuple[date, int, int, int]
# By how much kWh/m³ has risen in a month, given how many are still to come.
Wear = Callable[[int], float]

WEAR: dict[str, Wear] = {
    "healthy": lambda _left: 0,
    "step": lambda left: 0.1 * (left < 3),
    "drift": lambda left: 0.1 * max(1 - left / 24, 0),
}
LARGEST_SEASON, LARGEST_SCATTER = 0.04, 0.025
SLIPS, MISSING, STANDBY, EXCHANGED = 0.03, 0.04, 0.04, 0.01
STANDBY_KWH = 60


def simulate(
    chance: random.Random, wear: Wear, months: int = 36, first: date = date(2022, 1, 28)
) -> list[MeterRow]:
    flow_m3_h, kwh_m3 = chance.uniform(20, 300), chance.uniform(0.1, 0.8)
    usual_hours = chance.uniform(80, 400)
    season, scatter = chance.uniform(0, LARGEST_SEASON), chance.uniform(0.005, LARGEST_SCATTER)
    peak, has_second_peak = chance.uniform(0, 2 * math.pi), chance.random() < 0.3
    counters = [chance.uniform(2e4, 9e5), chance.uniform(2e4, 9e5), chance.uniform(1e3, 4e4)]
    rows = [(first, *map(round, counters))]
    for month in range(1, months + 1):
        angle = peak + 2 * math.pi * month / 12
        wave = math.sin(angle)
        if has_second_peak:
            wave = 0.8 * wave + 0.3 * math.cos(2 * angle)
        hours = usual_hours * (1 + 0.25 * math.sin(angle + 1)) * chance.uniform(0.8, 1.2)
        if chance.random() < STANDBY:
            hours *= chance.uniform(0, 0.06)
        rise = (1 + wear(months - month)) * math.exp(season * wave + chance.gauss(0, scatter))
        added = (hours * flow_m3_h * kwh_m3 + STANDBY_KWH, hours * flow_m3_h / rise, hours)
        counters = [count + more for count, more in zip(counters, added, strict=True)]
        if chance.random() < EXCHANGED:
            which = chance.randrange(2)
            counters[which] = added[which] * chance.random()
        written = list(map(round, counters))
        if chance.random() < SLIPS:
            which = chance.randrange(3)
            written[which] = _mistyped(written[which], chance)
        if month == months or chance.random() >= MISSING:
            day = first + timedelta(days=round(30.44 * month) + chance.randint(-4, 4))
            rows.append((day, *written))
    return rows  # type: ignore[return-value]


def _mistyped(count: int, chance: random.Random) -> int:
    digits = list(str(count).zfill(2))
    place = chance.randrange(len(digits) - 1)
    slip = chance.choice(["swapped", "wrong", "dropped"])
    if slip == "swapped":
        digits[place : place + 2] = digits[place + 1], digits[place]
    else:
        digits[place] = str(chance.randrange(10)) if slip == "wrong" else ""
    return int("".join(digits))


def fleet(pumps: int, months: int, seed: int = 0) -> Iterator[tuple[str, str, list[MeterRow]]]:
    """Each as its station, its name and its rows. One in ten wears."""
    chance = random.Random(seed)
    for number in range(pumps):
        kind = "healthy" if number % 10 else chance.choice(["step", "drift"])
        first = date(2026, 12, 28) - timedelta(days=round(30.44 * months))
        yield (
            f"Works {number // 4}",
            f"{kind}-{number}",
            simulate(chance, WEAR[kind], months, first),
        )


def write_meter_list(path: Path, pumps: Iterable[tuple[str, str, list[MeterRow]]]) -> Path:
    counters = ("energy_meter_kwh", "water_meter_m3", "hours_meter_h")
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(["station", "pump", "date", *counters, "head_m"])
        writer.writerows([station, pump, *row, 30] for station, pump, rows in pumps for row in rows)
    return path
