"""A lift station: its sump, pipes, pumps and limits. Levels count from the sump's floor."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import Annotated, Any

from pumpcheck.core.fields import Limits, MaxLength, Name, Note, Problem, exactly_one
from pumpcheck.core.pumps import PumpInput
from pumpcheck.core.series import MOST_PUMPS
from pumpcheck.core.tariff import FlatPrice, GivenTariff

MOST_PUMP_TYPES = 3

Level = Annotated[float, Limits("m", 0, 100)]
Area = Annotated[float, Limits("m²", 0.2, 100_000)]
Resistance = Annotated[float, Limits("s²/m⁵", 0, 1e8)]
Distance = Annotated[float, Limits("m", 0, 5)]


@dataclass(frozen=True)
class AreaRow:
    level_m: Level
    area_m2: Area


@dataclass(frozen=True)
class VolumeRow:
    level_m: Level
    volume_m3: Annotated[float, Limits("m³", 0, 1e7)]


@dataclass(frozen=True, kw_only=True)
class PipeInput:
    length_m: Annotated[float, Limits("m", 0, 100_000)]
    diameter_mm: Annotated[float, Limits("mm", 20, 4000)]
    loss_coefficient: Annotated[float, Limits("", 0, 1000)] = 3.0


@dataclass(frozen=True, kw_only=True)
class StationInput:
    name: Name = ""
    utility: Name = ""
    currency: Annotated[str, MaxLength(3)] = "CHF"

    sump_area_m2: Area | None = None
    sump_areas: tuple[AreaRow, ...] = ()
    sump_volumes: tuple[VolumeRow, ...] = ()
    min_level_m: Level
    max_level_m: Level
    start_level_m: Level | None = None
    max_level_change_m: Annotated[float, Limits("m/min", 0.001, 10)] | None = None

    static_head_m: Annotated[float, Limits("m", 0, 1000)]
    single_resistance_s2_m5: Resistance | None = None
    common_resistance_s2_m5: Resistance | None = None
    single_pipe: PipeInput | None = None
    common_pipe: PipeInput | None = None
    roughness_mm: Annotated[float, Limits("mm", 0, 10)] = 0.25

    pumps: tuple[PumpInput, ...]
    part_load_losses: bool = True
    start_running: Annotated[int, Limits("", 0, MOST_PUMPS)] = 0
    max_running: Annotated[int, Limits("", 1, MOST_PUMPS)] | None = None
    max_starts_per_hour: Annotated[int, Limits("", 1, 60)] = 15
    max_run_h: Annotated[float, Limits("h", 0.5, 100_000)] | None = None
    max_idle_h: Annotated[float, Limits("h", 0.5, 100_000)] | None = None
    min_frequency_hz: Annotated[float, Limits("Hz", 5, 60)] | None = None
    two_point_on_m: Level | None = None
    two_point_off_m: Level | None = None

    rule_hysteresis_m: Distance = 0.10
    rule_stage_gap_m: Distance = 0.05
    rule_ramp_m: Distance = 0.15
    rule_headroom_m: Distance = 0.10
    rule_delay_s: Annotated[float, Limits("s", 0, 3600)] = 60.0
    storm_reserve_m3: Annotated[float, Limits("m³", 0, 1e7)] | None = None
    empty_daily_at_h: Annotated[float, Limits("h", 0, 23.99)] | None = None

    start_cost_kwh: Annotated[float, Limits("kWh", 0, 1000)] = 0.1
    price_per_kwh: FlatPrice | None = None
    tariff: GivenTariff = None
    investment: Annotated[float, Limits("¤", 1, 1e8)] | None = None
    calibrate: bool = False
    # The floor's height above the datum from which the log's levels count.
    sump_floor_m: Annotated[float, Limits("m", -500, 5000)] | None = None
    level_span_m: Annotated[float, Limits("m", 0.1, 100)] | None = None
    notes: Note = ""
    recommendation: Annotated[str, MaxLength(600)] = ""

    @staticmethod
    def conflicts(values: Mapping[str, Any]) -> Iterator[Problem]:
        given = {name: value for name, value in values.items() if value != ()}
        sizes = [["sump_area_m2"], ["sump_areas"], ["sump_volumes"]]
        yield from exactly_one(given, sizes, "area")
        yield from _volume_conflicts(given)
        for part in ("single", "common"):
            yield from exactly_one(given, [[f"{part}_resistance_s2_m5"], [f"{part}_pipe"]], "pipe")
        yield from _level_conflicts(given)
        if any(a.level_m >= b.level_m for a, b in pairwise(given.get("sump_areas", ()))):
            yield Problem("sump_areas", "rows_must_rise")

        pumps = values.get("pumps")
        if pumps is not None:
            count = sum(pump.count for pump in pumps)
            if not 0 < len(pumps) <= MOST_PUMP_TYPES or count > MOST_PUMPS:
                yield Problem(
                    "pumps", "too_many_pumps", {"types": MOST_PUMP_TYPES, "most": MOST_PUMPS}
                )
            if given.get("start_running", 0) > min(given.get("max_running", count), count):
                yield Problem("start_running", "more_than_may_run")


def _volume_conflicts(values: Mapping[str, Any]) -> Iterator[Problem]:
    rows, low, high = (values.get(name) for name in ("sump_volumes", "min_level_m", "max_level_m"))
    if not rows:
        return
    if rows[0].volume_m3 >= rows[-1].volume_m3 or any(
        lower.level_m >= upper.level_m or lower.volume_m3 > upper.volume_m3
        for lower, upper in pairwise(rows)
    ):
        yield Problem("sump_volumes", "volumes_must_rise")
    elif (
        low is not None and high is not None and (rows[0].level_m > low or rows[-1].level_m < high)
    ):
        yield Problem("sump_volumes", "volumes_miss_band", {"low": low, "high": high})


def _level_conflicts(values: Mapping[str, Any]) -> Iterator[Problem]:
    low, high = values.get("min_level_m"), values.get("max_level_m")
    if low is None or high is None:
        return
    if high - low < 0.05:
        yield Problem("max_level_m", "band_too_narrow")
        return
    for name in ("start_level_m", "two_point_on_m", "two_point_off_m"):
        if not low <= values.get(name, low) <= high:
            yield Problem(name, "outside_band", {"low": low, "high": high})
    if values.get("two_point_on_m", high) <= values.get("two_point_off_m", low):
        yield Problem("two_point_on_m", "range_reversed")
    if values.get("static_head_m", high) < low:
        yield Problem("static_head_m", "static_head_below_sump")
