"""What the network's studies find. Field names are the keys of `pumpcheck network … --json`."""

from dataclasses import dataclass, field
from typing import Literal

from pumpcheck.core.series import LogNote
from pumpcheck.tools.network.core.control.result import Control
from pumpcheck.tools.network.core.inputs import NetworkInput

# The shares of more demand at which a schedule is tested, and for how many days.
EXTRA_DEMANDS = (0, 0.01, 0.02, 0.03, 0.05, 0.1, 0.15, 0.2, 0.3, 0.5)
REPEATED_DAYS = 14


@dataclass(frozen=True, kw_only=True)
class RelaxedLimit:
    """A limit that is eased, since today's controls or any pump cannot keep it."""

    cause: Literal["unfillable", "starts_full", "low_pressure", "below_reserve"]
    where: str
    # How much lower a tank may end, the least pressure, or the least level. None for no limit.
    allowed_m: float | None
    # How much lower it ends today, or today's lowest pressure or level.
    today_m: float
    runs_empty_today: bool = False


@dataclass(frozen=True, kw_only=True)
class CoupledValve:
    """A valve or pipe that switches with pumps. Its settings are OPEN, CLOSED or a number."""

    link: str
    pumps: tuple[str, ...]
    while_any_runs: str
    while_all_stand: str


@dataclass(frozen=True, kw_only=True)
class MeanDay:
    """Today's controls over a fortnight, leaving out its first two days."""

    cost: float
    energy_kwh: float
    consumed_m3: float
    pumped_m3: float
    stored_m3: float
    lowest_levels_m: dict[str, float]
    lowest_pressures_m: dict[str, float]
    empty_tanks: tuple[str, ...]
    # Pumps whose timers end before the fortnight does.
    timed_links: tuple[str, ...]
    unknown_because: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Failure:
    extra_demand: float
    # Counted from 1.
    day: int
    # The tank that runs empty. With none, a pressure or a flow leaves its limits.
    tank: str | None


@dataclass(frozen=True, kw_only=True)
class DemandLimits:
    """The least demand at which a schedule fails. None where it passes every test."""

    in_one_day: Failure | None
    when_repeated: Failure | None


@dataclass(frozen=True, kw_only=True)
class Guard:
    """Whatever the time, the pump starts below one level and stops above the other."""

    tank: str
    on_m: float
    # None where the schedule itself fills the tank.
    off_m: float | None


@dataclass(frozen=True, kw_only=True)
class Appraisal:
    """A part is None where EPANET took too long for it."""

    today: MeanDay | None = None
    demand_limits: DemandLimits | None = None
    guards: dict[str, Guard] = field(default_factory=dict)
    # Each tank's lowest and highest level.
    tank_ranges_m: dict[str, tuple[float, float]] = field(default_factory=dict)
    file_demand_charge: float = 0.0
    coupled_valves: tuple[CoupledValve, ...] = ()
    # These switch with a pump only in part, and keep their own controls.
    loose_valves: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Place:
    kind: str  # node, reservoir or tank
    elevation_m: float
    x: float | None = None
    y: float | None = None
    has_demand: bool = False


@dataclass(frozen=True, kw_only=True)
class Solution:
    """The network at one moment. A node that nothing supplies has no head."""

    heads_m: dict[str, float | None]
    flows_m3_h: dict[str, float]
    pressures_m: dict[str, float | None]
    powers_kw: dict[str, float]
    total_demand_m3_h: float
    places: dict[str, Place]
    ends: dict[str, tuple[str, str]]
    pumps: tuple[str, ...]
    # Nodes that need water and get none.
    cut_off: tuple[str, ...] = ()
    # Valves or pipes that cannot pass the demand behind them. There are no heads then.
    blocking_links: tuple[str, ...] = ()
    # Pumps whose efficiency curve is all zeros, and which get the file's global efficiency.
    efficiency_assumed: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    @property
    def supply_pressures_m(self) -> dict[str, float]:
        """Those of nodes with demand, if any has one. Before a pump, any pressure will do."""
        nodes = [name for name, place in self.places.items() if place.kind == "node"]
        judged = [name for name in nodes if self.places[name].has_demand] or nodes
        return {name: value for name in judged if (value := self.pressures_m.get(name)) is not None}


@dataclass(frozen=True)
class Breach:
    """A limit that does not hold, with where and from when, and the worst value."""

    limit: str
    where: str
    time_s: int
    value: float


@dataclass(frozen=True, kw_only=True)
class Day:
    """24 hours as EPANET runs a file. Series hold from each time to the next."""

    cost: float
    demand_charge: float
    energy_kwh: float
    peak_kw: float
    pumped_m3: float
    consumed_m3: float
    stored_m3: float
    start_clock_s: int
    breaches: tuple[Breach, ...]
    starts: dict[str, int]
    energies_kwh: dict[str, float]
    full_hours: dict[str, tuple[int, ...]]
    off_curve_pumps: tuple[str, ...]
    # What pumps that lift next to nothing would really need. EPANET's figures leave it out.
    run_out_pumps: tuple[str, ...]
    run_out_kwh: float
    run_out_cost: float
    lowest_pressures_m: dict[str, float]
    times_s: tuple[int, ...]
    prices: tuple[float, ...]
    power_kw: tuple[float, ...]
    lowest_pressure_m: tuple[float, ...]
    levels_m: dict[str, tuple[float, ...]]
    speeds: dict[str, tuple[float, ...]]
    # Those that the file gives no price, while it prices others.
    unpriced_pumps: tuple[str, ...] = ()

    @property
    def whole_cost(self) -> float:
        return self.cost + self.run_out_cost

    @property
    def whole_kwh(self) -> float:
        return self.energy_kwh + self.run_out_kwh


@dataclass(frozen=True, kw_only=True)
class Schedule:
    """With nothing feasible, the figures are null, and `nearest` is the day that came closest."""

    feasible: bool
    cost_per_day: float | None
    energy_kwh_per_day: float | None
    cost_per_m3: float | None
    checked_cost_per_day: float | None
    baseline_cost_per_day: float | None
    baseline_cost_per_m3: float | None
    # tariff, file, or none, where a kWh costs 1
    prices_from: str
    interval_s: int
    schedule: dict[str, tuple[float, ...]] | None
    # One priced day tells nothing of a year, so these are always null.
    saving_kwh_a: float | None = None
    saving_cost_a: float | None = None
    saving_co2_kg_a: float | None = None
    payback_years: float | None = None
    day: Day | None
    nearest: Day | None
    baseline: Day | None
    warnings: tuple[str, ...]
    # The saving is the difference between these two: today's mean over a fortnight, and the
    # schedule's cost times `water_factor`. Both count what pumps that lift nothing would need.
    baseline_mean_cost_per_day: float | None = None
    compared_cost_per_day: float | None = None
    # What the schedule must pump to supply today's mean day, over what it pumps.
    water_factor: float | None = None
    saving_share: float | None = None
    excused: tuple[RelaxedLimit, ...] = ()
    # Results of release 1.0.0 have none.
    appraisal: Appraisal | None = None


@dataclass(frozen=True)
class Throttling:
    """What passes a throttled pump's control valve, and the head that it takes."""

    flow_m3_h: float
    loss_m: float


@dataclass(frozen=True)
class Lineup:
    """A metered one has only its power."""

    power_kw: float
    speeds_rpm: dict[str, float]
    throttled: dict[str, Throttling] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class PressureChange:
    """The optimum's lowest pressure, and where it lies furthest below today's, if that is known."""

    lowest_node: str
    lowest_m: float
    today_lowest_m: float | None = None
    drop_node: str = ""
    drop_m: float | None = None


@dataclass(frozen=True, kw_only=True)
class DemandStage:
    total_demand_m3_h: float
    hours_per_year: float | None
    optimum: Lineup | None
    held: Lineup | None
    today: Lineup | None
    works_heads_m: dict[str, float | None]
    is_metered: bool = False
    pressure: PressureChange | None = None
    # The optimum if each throttled pump had a converter in place of its valve.
    with_converters: Lineup | None = None
    converter_pressure: PressureChange | None = None


@dataclass(frozen=True, kw_only=True)
class YearlySaving:
    kwh: float
    cost: float | None
    co2_kg: float
    payback_years: float | None


@dataclass(frozen=True, kw_only=True)
class Dispatch:
    total_demand_m3_h: float
    power_kw: float | None
    speeds_rpm: dict[str, float]
    heads_m: dict[str, float | None]
    flows_m3_h: dict[str, float]
    alternatives: tuple[Lineup, ...]
    optimum: Lineup | None
    today: Lineup | None
    demands_m3_h: dict[str, float]
    throttled: dict[str, Throttling] = field(default_factory=dict)
    staging: tuple[DemandStage, ...] = ()
    today_kwh_a: float | None = None
    saving_kwh_a: float | None = None
    saving_cost_a: float | None = None
    saving_co2_kg_a: float | None = None
    payback_years: float | None = None
    # Against today, with converters in place of the control valves.
    converter_saving: YearlySaving | None = None
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class FittedLink:
    resistance_s2_m5: float | None = None
    # Half the width of its 95 % band.
    uncertainty_s2_m5: float | None = None


@dataclass(frozen=True, kw_only=True)
class NetworkFit:
    readings: int
    singular_values: tuple[float, ...]
    kept_singular_values: int = 0
    links: dict[str, FittedLink]
    unidentified: tuple[str, ...]
    held_out_error_m: float | None = None
    worst_held_out_error_m: float | None = None
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class NetworkResult:
    """One task's outcome, with the network to draw it on."""

    network: Solution
    fit: NetworkFit | None = None
    dispatch: Dispatch | None = None
    schedule: Schedule | None = None
    control: Control | None = None
    # The skeleton model and the tariff as used, which may have come from files.
    used: NetworkInput
    log_notes: tuple[LogNote, ...] = ()
    # Over how many days of a price file each time of day has its mean.
    price_days: int = 0

    @property
    def answer(self) -> Control | Schedule | Dispatch | NetworkFit | Solution:
        return self.control or self.schedule or self.dispatch or self.fit or self.network
