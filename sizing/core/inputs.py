"""What the planner knows about the building, its supply and, perhaps, a pump."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Annotated, Any, Literal

from pumpcheck.core.fields import Limits, MaxLength, Name, Note, Problem, exactly_one
from pumpcheck.core.pumps import DataSheetPoint

Loss = Annotated[float, Limits("bar", 0, 10)]
Pressure = Annotated[float, Limits("bar", 0.1, 60)]
Level = Annotated[float, Limits("m", -400, 5000)]
Efficiency = Annotated[float, Limits("%", 10, 98)]

# The name and the curve of each pump on offer. The first is the one that is sized.
PUMP_FIELDS = (
    ("pump_name", "pump_curve"),
    ("second_pump_name", "second_pump_curve"),
    ("third_pump_name", "third_pump_curve"),
)


@dataclass(frozen=True)
class CurvePoint:
    flow_l_s: Annotated[float, Limits("l/s", 0, 500)]
    head_m: Annotated[float, Limits("m", 0, 700)]


@dataclass(frozen=True)
class PoweredPoint(CurvePoint):
    """With three or more powers or efficiencies, the energy follows the pump's own curve."""

    power_kw: Annotated[float, Limits("kW", 0.01, 10_000)] | None = None
    efficiency_pct: Annotated[float, Limits("%", 0, 100)] | None = None

    conflicts = staticmethod(DataSheetPoint.conflicts)


@dataclass(frozen=True, kw_only=True)
class BoosterInput:
    name: Name = ""
    utility: Name = ""
    currency: Annotated[str, MaxLength(3)] = "CHF"

    # Wider than the peak-flow curves, so that going beyond them gets its own message.
    loading_units: Annotated[float, Limits("LU", 1, 1e6)] | None = None
    largest_outlet_lu: Annotated[int, Limits("LU", 1, 15)] = 3
    fixtures: Annotated[dict[str, int], Limits("", 0, 10_000)] | None = None
    flats: Annotated[dict[str, int], Limits("", 0, 10_000)] | None = None
    building: Name | None = None
    total_flow_l_s: Annotated[float, Limits("l/s", 0.01, 1e5)] | None = None
    special_flow_l_s: Annotated[float, Limits("l/s", 0, 200)] = 0.0

    height_m: Annotated[float, Limits("m", 0, 400)]
    flow_pressure_bar: Annotated[float, Limits("bar", 0.3, 10)] = 1.0
    loss_pipes_bar: Loss = 1.5
    loss_appliances_bar: Loss = 0.0
    loss_reducer_bar: Loss = 0.4
    lowest_tap_m: Annotated[float, Limits("m", -100, 400)] = 0.0
    # Wider than any building needs, so that too many get their own message.
    pressure_zones: Annotated[int, Limits("", 1, 1000)] | None = None

    reservoir_level_m: Level | None = None
    meter_level_m: Level | None = None
    meter_above_pump_m: Annotated[float, Limits("m", -100, 100)] = 0.0
    supply_fluctuation_bar: Loss = 0.3
    loss_service_pipe_bar: Loss = 0.3
    loss_meter_bar: Loss = 0.35
    loss_inlet_pipe_bar: Loss = 0.05
    loss_filter_bar: Loss = 0.1
    inlet_pressure_bar: Annotated[float, Limits("bar", -10, 40)] | None = None
    static_inlet_pressure_bar: Annotated[float, Limits("bar", -1, 40)] | None = None
    suction_lift_m: Annotated[float, Limits("m", -20, 100)] | None = None
    loss_suction_pipe_bar: Loss = 0.1

    control: Literal["pressure_switch", "variable_speed"] = "pressure_switch"
    set_point: Literal["constant", "follows_losses"] = "constant"
    cut_in_margin_bar: Annotated[float, Limits("bar", 0, 5)] = 0.5
    switching_differential_bar: Annotated[float, Limits("bar", 0, 10)] = 1.0
    starts_per_hour: Annotated[float, Limits("", 1, 200)] = 20.0
    vessel_rating_bar: Pressure = 10.0
    installation_rating_bar: Pressure = 10.0
    duty_pumps: Annotated[int, Limits("", 1, 6)] = 1
    standby_pumps: Annotated[int, Limits("", 0, 3)] = 0
    cascade_step_bar: Annotated[float, Limits("bar", 0.1, 1)] = 0.3

    cut_in_bar: Pressure | None = None
    cut_out_bar: Pressure | None = None
    precharge_bar: Pressure | None = None
    useful_volume_l: Annotated[float, Limits("l", 0.1, 50_000)] | None = None

    pump_name: Name = ""
    pump_curve: tuple[PoweredPoint, ...] = ()
    second_pump_name: Name = ""
    second_pump_curve: tuple[CurvePoint, ...] = ()
    third_pump_name: Name = ""
    third_pump_curve: tuple[CurvePoint, ...] = ()
    pump_npsh_m: Annotated[float, Limits("m", 0.1, 30)] | None = None
    altitude_m: Level = 500.0
    water_temperature_c: Annotated[float, Limits("°C", 1, 60)] = 10.0

    pump_efficiency_pct: Efficiency = 55.0
    motor_efficiency_pct: Efficiency = 85.0
    yearly_volume_m3: Annotated[float, Limits("m³/a", 1, 1e7)] | None = None
    price_per_kwh: Annotated[float, Limits("¤/kWh", 0.001, 100)] | None = None
    notes: Note = ""
    recommendation: Note = ""

    @staticmethod
    def conflicts(values: Mapping[str, Any]) -> Iterator[Problem]:
        demands = (("loading_units",), ("fixtures",), ("flats",), ("total_flow_l_s", "building"))
        supplies = (
            ("reservoir_level_m", "meter_level_m"),
            ("inlet_pressure_bar",),
            ("suction_lift_m",),
        )
        for problem in exactly_one(values, demands, "demand"):
            # A known flow may stand alone, as the special flow.
            if not (problem.code == "demand_needed" and values.get("special_flow_l_s")):
                yield problem
        yield from exactly_one(values, supplies, "supply")
        if "height_m" in values and values.get("lowest_tap_m", 0) > values["height_m"]:
            yield Problem("lowest_tap_m", "lowest_above_highest", {"height_m": values["height_m"]})
        for _name, curve in PUMP_FIELDS:
            points = values.get(curve)
            if points and len({round(point.flow_l_s, 3) for point in points}) < 3:
                yield Problem(curve, "curve_of_two_points")
            elif points and not values.get("pump_curve"):
                yield Problem(curve, "no_first_curve", {"unless": ("pump_curve",)})
