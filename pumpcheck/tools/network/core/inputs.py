"""A skeleton model, and the terms of the study. With an EPANET file, only the terms are used."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import Annotated, Any, Literal

from pumpcheck.core.fields import Limits, MaxLength, Name, Note, Problem
from pumpcheck.core.pumps import DataSheetPoint, PumpInput
from pumpcheck.core.tariff import FlatPrice, GivenTariff, tariff_in
from pumpcheck.core.units import MINUTES_PER_DAY, PERCENT

MOST_NODES = 300
# These three are assumptions. Where today gives less pressure, a consumer may lose a little.
USUAL_RESERVE_PCT = 25.0
USUAL_PRESSURE_M = 20.0
MOST_PRESSURE_LOSS_M = 1.0
# The keys that describe the network, and not what to do with it.
MODEL_KEYS = (
    "reservoirs",
    "tanks",
    "nodes",
    "links",
    "pumps",
    "pump_points",
    "demand_pattern",
    "min_head_m",
    "max_head_m",
    "part_load_losses",
)
_STAGE_LIST = re.compile(r"(([1-9]|[1-4][0-9]|50)([ ,;+]+|$))+")

Id = Annotated[str, MaxLength(31)]
Head = Annotated[float, Limits("m", -500, 5000)]
Level = Annotated[float, Limits("m", 0, 200)]
Coordinate = Annotated[float, Limits("", -1e8, 1e8)]
Resistance = Annotated[float, Limits("s²/m⁵", 0, 1e10)]
Demand = Annotated[float, Limits("m³/h", 0, 200_000)]
Pressure = Annotated[float, Limits("m", 0, 500)]


@dataclass(frozen=True, kw_only=True)
class Reservoir:
    id: Id
    head_m: Head
    x: Coordinate | None = None
    y: Coordinate | None = None


@dataclass(frozen=True, kw_only=True)
class Tank:
    """Levels count from its floor, which is at `elevation_m`."""

    id: Id
    elevation_m: Head
    area_m2: Annotated[float, Limits("m²", 1, 1e6)]
    level_m: Level
    min_level_m: Level = 0.0
    max_level_m: Level
    x: Coordinate | None = None
    y: Coordinate | None = None

    @staticmethod
    def conflicts(values: Mapping[str, Any]) -> Iterator[Problem]:
        low, high = values.get("min_level_m", 0), values.get("max_level_m", 1e9)
        if high <= low:
            yield Problem("max_level_m", "range_reversed")
        elif not low <= values.get("level_m", low) <= high:
            yield Problem("level_m", "outside_band", {"low": low, "high": high})


@dataclass(frozen=True, kw_only=True)
class Node:
    """With no demand it draws nothing, and a fit takes its demand as unknown."""

    id: Id
    demand_m3_h: Demand | None = None
    elevation_m: Head = 0.0
    min_head_m: Head | None = None
    max_head_m: Head | None = None
    x: Coordinate | None = None
    y: Coordinate | None = None


@dataclass(frozen=True, kw_only=True)
class Link:
    """A throttle has its resistance when fully open. Only a fit can do without resistances."""

    id: Id = ""
    from_: Id
    to: Id
    resistance_s2_m5: Resistance | None = None
    kind: Literal["pipe", "throttle", "check_valve", "reducer"] = "pipe"
    opening_pct: Annotated[float, Limits("%", 0, 100)] | None = None
    outlet_head_m: Head | None = None

    @property
    def name(self) -> str:
        return self.id or f"{self.from_}-{self.to}"

    @staticmethod
    def conflicts(values: Mapping[str, Any]) -> Iterator[Problem]:
        for kind, name in (("throttle", "opening_pct"), ("reducer", "outlet_head_m")):
            if (values.get("kind") == kind) != (name in values):
                yield Problem(name, "not_of_this_kind" if name in values else "required")


@dataclass(frozen=True, kw_only=True)
class ZonePump(PumpInput):
    """`speed_rpm` is how it runs for `solve`. Today's control starts pumps by rising `stage`.

    A pump that a later stage stops again lists all of its `stages` instead, such as "1+3".
    """

    id: Id
    from_: Id
    to: Id
    resistance_s2_m5: Resistance = 0.0
    speed_rpm: Annotated[float, Limits("rpm", 0, 6000)] = 0.0
    stage: Annotated[int, Limits("", 1, 50)] | None = None
    # Today's control in a zone with tanks. With one tank, it need not be named.
    control_tank: Id = ""
    on_level_m: Level | None = None
    off_level_m: Level | None = None
    # The power curve was measured at the mains, so it has every loss in it.
    measured_power: bool = False
    # The power curve was logged at this one lift, over all speeds. It counts as measured.
    power_at_lift_m: Annotated[float, Limits("m", 1, 1000)] | None = None
    # It runs at rated speed, behind a control valve that takes the surplus head.
    throttled: bool | None = None
    stages: Annotated[str, MaxLength(60)] = ""

    @property
    def listed_stages(self) -> set[int]:
        return set(map(int, re.findall("[0-9]+", self.stages)))

    def runs_in(self, stage: int) -> bool:
        return stage >= self.stage if self.stage else stage in self.listed_stages

    @staticmethod
    def conflicts(values: Mapping[str, Any]) -> Iterator[Problem]:
        # Its points may stand in the model's `pump_points`.
        yield from (
            problem for problem in PumpInput.conflicts(values) if problem.code != "curve_needed"
        )
        if values.get("count", 1) > 1:
            yield Problem("count", "one_row_a_pump")
        if values.get("stages") and "stage" in values:
            yield Problem("stages", "stage_twice")
        elif values.get("stages") and not _STAGE_LIST.fullmatch(values["stages"]):
            yield Problem("stages", "stages_unfit")
        levels = ("on_level_m", "off_level_m")
        if any(name in values for name in levels):
            yield from (Problem(name, "required") for name in levels if name not in values)
        if values.get("on_level_m", -1) >= values.get("off_level_m", 1e9):
            yield Problem("off_level_m", "range_reversed")


@dataclass(frozen=True, kw_only=True)
class PumpPoint(DataSheetPoint):
    pump: Id


@dataclass(frozen=True)
class DemandFactor:
    from_hour: Annotated[int, Limits("h", 0, 23)]
    factor: Annotated[float, Limits("", 0, 20)]


@dataclass(frozen=True)
class DemandHours:
    total_demand_m3_h: Annotated[float, Limits("m³/h", 0.1, 200_000)]
    hours_per_year: Annotated[float, Limits("h/a", 0, 8784)]
    # Of all pumps together, at the mains. It then stands for today.
    measured_power_kw: Annotated[float, Limits("kW", 0.01, 100_000)] | None = None


@dataclass(frozen=True)
class NodePressure:
    node: Id
    pressure_m: Pressure


Reserve = Annotated[float, Limits("%", 0, 90)]


@dataclass(frozen=True)
class TankReserve:
    tank: Id
    reserve_pct: Reserve


@dataclass(frozen=True)
class TodayLevels:
    pump: Id
    tank: Id
    on_level_m: Level
    off_level_m: Level

    @staticmethod
    def conflicts(values: Mapping[str, Any]) -> Iterator[Problem]:
        if values.get("on_level_m", -1) >= values.get("off_level_m", 1e9):
            yield Problem("off_level_m", "range_reversed")


@dataclass(frozen=True)
class VariableSpeed:
    pump: Id
    min_speed: Annotated[float, Limits("", 0.3, 1)]


@dataclass(frozen=True)
class DailyVolume:
    reservoir: Id
    volume_m3: Annotated[float, Limits("m³", 1, 1e8)]


@dataclass(frozen=True, kw_only=True)
class NetworkInput:
    name: Name = ""
    utility: Name = ""
    currency: Annotated[str, MaxLength(3)] = "CHF"
    task: Literal["control", "schedule", "dispatch", "fit", "solve"] = "control"

    reservoirs: tuple[Reservoir, ...] = ()
    tanks: tuple[Tank, ...] = ()
    nodes: tuple[Node, ...] = ()
    links: tuple[Link, ...] = ()
    pumps: tuple[ZonePump, ...] = ()
    pump_points: tuple[PumpPoint, ...] = ()
    demand_pattern: tuple[DemandFactor, ...] = ()
    min_head_m: Head | None = None
    max_head_m: Head | None = None
    part_load_losses: bool = True

    demands: Literal["shares", "unknown"] = "shares"

    total_demand_m3_h: Demand | None = None
    hold_node: Id = ""
    hold_head_m: Head | None = None
    demand_hours: tuple[DemandHours, ...] = ()

    max_starts: Annotated[int, Limits("", 1, 48)] | None = None
    # Left out, this and the reserve are assumptions, and give way to what today keeps.
    min_pressure_m: Pressure | None = None
    node_pressures: tuple[NodePressure, ...] = ()
    variable_speeds: tuple[VariableSpeed, ...] = ()
    daily_volumes: tuple[DailyVolume, ...] = ()
    reserve_pct: Reserve | None = None
    tank_reserves: tuple[TankReserve, ...] = ()
    interval_min: Annotated[int, Limits("min", 10, 720)] = 60
    check_step_s: Annotated[int, Limits("s", 0, 3600)] = 60
    time_limit_s: Annotated[float, Limits("s", 1, 3600)] = 45.0

    price_per_kwh: FlatPrice | None = None
    tariff: GivenTariff = None
    # For each day. It goes before the tariff's and the file's.
    demand_charge: Annotated[float, Limits("¤/kW", 0, 1e6)] | None = None
    # An EPANET file does not say what time its demand charge is for.
    demand_charge_period: Literal["day", "month", "year"] | None = None
    # For a file that does not show how the pumps run today.
    today_levels: tuple[TodayLevels, ...] = ()
    today_cost_a: Annotated[float, Limits("¤/a", 1, 1e10)] | None = None
    investment: Annotated[float, Limits("¤", 1, 1e8)] | None = None
    notes: Note = ""
    recommendation: Annotated[str, MaxLength(600)] = ""

    @property
    def places(self) -> tuple[Node | Reservoir | Tank, ...]:
        return (*self.nodes, *self.reservoirs, *self.tanks)

    def typed_reserves(self, tanks: Iterable[str]) -> dict[str, float]:
        """As shares of each tank's range."""
        for_all = {} if self.reserve_pct is None else dict.fromkeys(tanks, self.reserve_pct)
        typed = for_all | {row.tank: row.reserve_pct for row in self.tank_reserves}
        return {tank: reserve_pct / PERCENT for tank, reserve_pct in typed.items()}

    @staticmethod
    def conflicts(values: Mapping[str, Any]) -> Iterator[Problem]:
        yield from _id_conflicts(values)
        if len(values.get("nodes", ())) > MOST_NODES:
            yield Problem("nodes", "too_many_nodes", {"most": MOST_NODES})
        if values.get("min_head_m", -1e9) > values.get("max_head_m", 1e9):
            yield Problem("max_head_m", "range_reversed")
        if bool(values.get("hold_node")) != ("hold_head_m" in values):
            yield Problem("hold_node" if "hold_head_m" in values else "hold_head_m", "required")
        if MINUTES_PER_DAY % values.get("interval_min", 60):
            yield Problem("interval_min", "interval_uneven")
        if 0 < values.get("check_step_s", 0) < 10:
            yield Problem("check_step_s", "check_too_fine")
        if sum(row.hours_per_year for row in values.get("demand_hours", ())) > 8784:
            yield Problem("demand_hours", "more_than_a_year")
        if any(a.from_hour >= b.from_hour for a, b in pairwise(values.get("demand_pattern", ()))):
            yield Problem("demand_pattern", "rows_must_rise")


def _id_conflicts(values: Mapping[str, Any]) -> Iterator[Problem]:
    for tables in (("nodes", "reservoirs", "tanks"), ("links", "pumps")):
        seen = Counter[str]()
        for table in tables:
            for index, row in enumerate(values.get(table, ())):
                name = row.name if table == "links" else row.id
                seen[name] += 1
                if seen[name] > 1:
                    yield Problem(f"{table}.{index}.id", "id_twice", {"name": name})
                if re.search(r'[\s;"]|^\[', row.id) or len(row.id.encode()) > 31:
                    yield Problem(f"{table}.{index}.id", "id_unfit")


def ignores_file_charge(inputs: NetworkInput, file_demand_charge: float) -> bool:
    stated = (inputs.demand_charge, tariff_in(inputs).demand_charge_per_kw_month)
    return bool(file_demand_charge) and not inputs.demand_charge_period and stated == (None, None)
