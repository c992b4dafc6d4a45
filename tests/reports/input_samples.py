"""Inputs that together use every field of every tool. A new field needs a value here."""

from tests.studies.support import MAIN_POINTS, PW61_POINTS, erosion_test, settling_test
from tests.support import case

NAMES = {"name": "Anlage Nord", "utility": "Werke Süd", "currency": "EUR", "notes": "Schacht nass"}
ADVICE = {"recommendation": "Erst im Mai"}
PRICES = {"price_per_kwh": 0.2, "investment": 7000}
TARIFF = {
    "price_per_kwh": 0.27,
    "windows": [
        {"from_h": 21, "to_h": 6, "days": "weekend", "months": [10, 11], "price_per_kwh": 0.12}
    ],
    "cheap_share_pct": 40,
    "demand_charge_per_kw_month": 9,
    "solar_kwp": 30,
    "feed_in_per_kwh": 0.07,
    "surcharge_per_kwh": 0.11,
}
BY_EFFICIENCY = [
    {"flow_l_s": flow, "head_m": head, "efficiency_pct": efficiency}
    for flow, head, efficiency in ((20, 70, 60), (40, 62, 75), (60, 48, 70))
]
MOTOR = {"motor_efficiency_pct": 91}


def _audit(**changes):
    return case("audit", "worn-dry", **changes)


def _test_points(by_gauges):
    def head(head_m):
        gauges = {"suction_pressure_bar": 0.3, "discharge_pressure_bar": head_m / 10.2 + 0.3}
        return gauges if by_gauges else {"head_m": head_m}

    points = ((10, 58, 18), (20, 55, 22), (30, 50, 26))
    return [{"flow_l_s": q, "measured_power_kw": kw, **head(h)} for q, h, kw in points]


AUDITS = [
    _audit(
        **ADVICE,
        currency="EUR",
        measured_on="2025-06-03",
        investment=9000,
        stages=2,
        pump_type="sewage",
        rated_frequency_hz=50,
        throttle_loss_m=4,
        compensated=True,
        confirmed=["compensation"],
        replaced=True,
        network_changed=True,
        network_change_note="Neue Zone",
        notes="Lager laut",
        test_points=_test_points(by_gauges=False),
    ),
    _audit(
        flow_l_s=None,
        tank_area_m2=20,
        tank_level_start_m=1,
        tank_level_end_m=1.9,
        tank_time_s=600,
        tank_other_flow_l_s=2,
        head_m=None,
        suction_pressure_bar=0.3,
        discharge_pressure_bar=5.1,
        gauge_height_m=0.4,
        suction_diameter_mm=150,
        discharge_diameter_mm=125,
        pulse_count=37,
        pulses_per_kwh=75,
        pulse_time_s=2600,
        transformer_ratio=40,
        price_per_kwh=None,
        energy_cost_per_year=18_000,
        test_points=_test_points(by_gauges=True),
    ),
    _audit(
        installation="submersible",
        flow_l_s=None,
        water_meter_start_m3=100,
        water_meter_end_m3=215,
        water_meter_time_s=3600,
        water_meter_step_m3=0.1,
        head_m=None,
        discharge_pressure_bar=3,
        gauge_height_m=18,
        riser_loss_m=1.5,
        energy_meter_start_kwh=10,
        energy_meter_end_kwh=37,
        energy_meter_time_s=3500,
        energy_meter_step_kwh=0.1,
    ),
    _audit(
        flow_l_s=None,
        tank_diameter_m=5,
        tank_level_start_m=1,
        tank_level_end_m=2,
        tank_time_s=600,
        measured_power_kw=27,
        vfd_frequency_hz=48,
        motor_type="magnet",
        rated_frequency_hz=50,
        phases=1,
        **dict.fromkeys(("current_l1_a", "current_l2_a", "current_l3_a")),
    ),
]

_COST = {"investment": 30_000, "subsidy": 2000}
_NEW_SET = _COST | {"life_years": 17, "motor_efficiency_pct": 95}
_NEW_SETS = [
    _NEW_SET | {"name": "Satz A", "pump_efficiency_pct": 82, "flow_l_s": 40},
    _NEW_SET | {"name": "Satz B", "curve": BY_EFFICIENCY},
    _NEW_SET | {"name": "Satz C", "curve": case("pump", "worn")["curve"]},
]
PUMP_STUDIES = [
    case(
        "pump",
        "worn",
        **ADVICE,
        notes="Schacht nass",
        drawdown_m=1.5,
        runs_with_others=False,
        max_hours_per_year=6000,
        motor_efficiency_pct=92,
        impeller_diameter_mm=230,
        main_diameter_mm=200,
        min_velocity_m_s=0.5,
        price_per_kwh=0.22,
        with_standard_measures=True,
        remaining_life_years=6,
        upkeep_saved_per_year=700,
        costs=dict.fromkeys(("trim", "converter", "new_motor", "new_pump"), _COST)
        | {"overhaul": _COST | {"life_years": 8}},
        offers=_NEW_SETS,
        measures=[
            {"name": "Motor D", "changes": ["new_motor"], "motor_speed_rpm": 2970},
            *(offer | {"changes": ["new_pump"]} for offer in _NEW_SETS),
        ],
    ),
    case("pump", "pressure-zone", curve=BY_EFFICIENCY),
    case("pump", "worn-no-sheet", like_pump_efficiency_pct=74, tariff=TARIFF),
    {"audit": AUDITS[1], "static_head_m": 30, "test_points": _test_points(by_gauges=True)},
    case("pump", "tested"),
    *({"audit": audit, "static_head_m": 30} for audit in AUDITS),
]

_NIGHT = case("reservoir", "night")
_WELL = {
    "static_head_m": 55,
    "drawdown_m": 2,
    "max_hours_per_year": 6000,
    "max_volume_m3_a": 900_000,
    "motor_efficiency_pct": 92,
    "impeller_diameter_mm": 230,
    "remaining_life_years": 6,
    "costs": PUMP_STUDIES[0]["costs"],
    "offers": _NEW_SETS,
}
RESERVOIRS = [
    _NIGHT
    | NAMES
    | ADVICE
    | {
        "pumps": [_NIGHT["pumps"][0] | _WELL, *_NIGHT["pumps"][1:]],
        "left_out": ["Spülpumpe"],
        "area_m2": 320,
        "volume_m3_a": 590_000,
        "hour_factors": [1.5] * 12 + [2.5] * 12,
        "month_factors": [3.5] * 6 + [4.5] * 6,
        "tariff": TARIFF,
        "today": {"peak_kw": 83, "energy_kwh_a": 181_000, "cost_a": 48_000},
    },
    _NIGHT | {"price_per_kwh": 0.26, "tariff": {"windows": _NIGHT["tariff"]["windows"]}},
    {
        "pumps": [{"name": "P1", "audit": AUDITS[1], "test_points": _test_points(by_gauges=True)}],
        "price_per_kwh": 0.2,
    },
    {
        "pumps": [{"name": "P1", "audit": _audit(), "test_points": _test_points(by_gauges=False)}],
        "price_per_kwh": 0.2,
    },
    {"pumps": [{"name": "P1", "audit": AUDITS[0], "curve": BY_EFFICIENCY}], "currency": "EUR"},
    {"pumps": [{"name": "P1"} | {key: case("pump", "worn")[key] for key in ("audit", "curve")}]},
]

BOOSTERS = [
    case(
        "booster",
        "textbook-vessel",
        **NAMES,
        special_flow_l_s=0.3,
        largest_outlet_lu=5,
        yearly_volume_m3=2500,
        price_per_kwh=0.2,
        pump_curve=[{"flow_l_s": q, "head_m": h} for q, h in ((0.2, 70), (1, 60), (2, 35))],
    ),
    case(
        "booster",
        "hotel-variable-speed",
        set_point="follows_losses",
        starts_per_hour=None,
        vessel_rating_bar=None,
        yearly_volume_m3=9000,
    ),
    case(
        "booster",
        "textbook-suction",
        loading_units=None,
        flats={"Flat with one bathroom": 7},
        pump_curve=[
            {"flow_l_s": 0, "head_m": 90, "power_kw": 0.9},
            {"flow_l_s": 1, "head_m": 72, "efficiency_pct": 55},
            {"flow_l_s": 1.5, "head_m": 49.5, "power_kw": 1.4},
        ],
    ),
    case("booster", "textbook-suction", inlet_pressure_bar=1.2, static_inlet_pressure_bar=2),
    case(
        "booster",
        "textbook-suction",
        loading_units=None,
        largest_outlet_lu=None,
        fixtures={"Washbasin": 23},
        inlet_pressure_bar=None,
        suction_lift_m=3,
        pump_npsh_m=2.5,
    ),
    case(
        "booster",
        "planner/cascade",
        **ADVICE,
        control="pressure_switch",
        height_m=25,
        lowest_tap_m=2,
        pressure_zones=2,
        cascade_step_bar=0.2,
        pump_name="Typ A",
        second_pump_name="Typ B",
        second_pump_curve=[{"flow_l_s": q, "head_m": h} for q, h in ((1, 66), (3, 55), (5, 30))],
        third_pump_name="Typ C",
        third_pump_curve=[{"flow_l_s": q, "head_m": h} for q, h in ((1, 45), (2, 40), (4, 20))],
    ),
]

_PW61_PUMP = case("lift-station", "pw61")["pumps"][0] | {"max_speed_rpm": 1480}
_PIPE = {"length_m": 40, "diameter_mm": 150, "loss_coefficient": 4}
LIFT_STATIONS = [
    case(
        "lift-station",
        "pw61",
        **NAMES,
        **PRICES,
        pumps=[_PW61_PUMP | MOTOR],
        start_running=1,
        max_level_change_m=0.9,
        min_frequency_hz=26,
        two_point_on_m=1.8,
        two_point_off_m=0.8,
    ),
    case(
        "lift-station",
        "pw61",
        sump_area_m2=None,
        sump_areas=[{"level_m": 0.5, "area_m2": 10}, {"level_m": 2.1, "area_m2": 14}],
        single_resistance_s2_m5=None,
        common_resistance_s2_m5=None,
        single_pipe=_PIPE,
        common_pipe=_PIPE,
        price_per_kwh=None,
        tariff=TARIFF,
        pumps=[
            {"rated_speed_rpm": 1465, "curve": PW61_POINTS},
            {"rated_speed_rpm": 1450, "curve": BY_EFFICIENCY},
        ],
    ),
    case(
        "lift-station",
        "pw61",
        **ADVICE,
        sump_area_m2=None,
        sump_volumes=[{"level_m": 0.3, "volume_m3": 4}, {"level_m": 2.4, "volume_m3": 31}],
        storm_reserve_m3=3,
        empty_daily_at_h=5,
        sump_floor_m=412,
        level_span_m=2.5,
    ),
]

_SHORT_MAIN = {"length_m": 1500, "days": 3, "loss_coefficient": 5}
_POINT = {"date": "2024-03-05", "frequency_hz": 40, "flow_m3_h": 250, "power_kw": 14, "head_m": 13}
RISING_MAINS = [
    case(
        "rising-main",
        "already-at-37hz",
        **NAMES,
        **ADVICE,
        **_SHORT_MAIN,
        run_up_s=30,
        start_deposit_kg_m=2,
        surveyed_on="2025-06-03",
        measurements=[_POINT | {"date": "2025-05-02"}, {"flow_m3_h": 200, "head_m": 11}],
        earlier_measurements=[_POINT],
        flow_factor=1.07,
    ),
    case(
        "rising-main",
        "best-frequency",
        **_SHORT_MAIN,
        pump={"rated_speed_rpm": 1470, "curve": MAIN_POINTS},
        flow_cycle=[{"minutes": 20, "flow_m3_h": 200}],
        particle_classes=[{"share_pct": 99.5, "settling_rate_per_s": 0.002}],
    ),
    case(
        "rising-main",
        "best-frequency",
        **_SHORT_MAIN,
        pump={"rated_speed_rpm": 1470, "curve": BY_EFFICIENCY},
        static_head_m=45,
        critical_shear_pa=None,
        settling_test=settling_test(),
        erosion_test=erosion_test(),
    ),
]

_ZONE_PUMP = {"id": "Pu1", "from": "Well", "to": "Town", "rated_speed_rpm": 1450} | MOTOR
_ZONE = NAMES | {
    "currency": None,
    "reservoirs": [{"id": "Well", "head_m": 400}],
    "nodes": [
        {"id": "Town", "elevation_m": 410, "demand_m3_h": 60, "min_head_m": 440, "max_head_m": 480},
        {"id": "Farm", "elevation_m": 405, "demand_m3_h": 20},
    ],
    "links": [{"id": "Lane", "from": "Town", "to": "Farm", "resistance_s2_m5": 2000}],
    "pumps": [_ZONE_PUMP | {"curve": BY_EFFICIENCY}],
}
_TANK = {"id": "Hill", "elevation_m": 452, "area_m2": 400, "level_m": 2, "max_level_m": 5}
_WITH_TANK = _ZONE | {
    "tanks": [_TANK | {"min_level_m": 0.5}],
    "links": [*_ZONE["links"], {"from": "Town", "to": "Hill", "resistance_s2_m5": 3000}],
}
_DAY = PRICES | {
    "currency": "EUR",
    "min_head_m": 435,
    "max_head_m": 485,
    "demand_pattern": [{"from_hour": 7, "factor": 1.3}, {"from_hour": 21, "factor": 0.8}],
}
_SPEEDS = {"min_speed_rpm": 1000, "max_speed_rpm": 1490}
_BY_COEFFICIENTS = {
    "min_flow_l_s": 10,
    "max_flow_l_s": 60,
    "head_coefficients": [-0.007, 0.02, 73],
    "power_coefficients": [-0.001, 0.5, 14],
}
_POWER_POINTS = case("pump", "worn")["curve"][1:]
NETWORKS = {
    "solve": [
        _WITH_TANK
        | {
            "total_demand_m3_h": 90,
            "pumps": [_ZONE_PUMP | {"speed_rpm": 1400, "resistance_s2_m5": 300}],
            "pump_points": [point | {"pump": "Pu1"} for point in BY_EFFICIENCY],
            "links": [
                _WITH_TANK["links"][0] | {"kind": "reducer", "outlet_head_m": 445},
                _WITH_TANK["links"][1] | {"kind": "throttle", "opening_pct": 70},
            ],
        },
        _WITH_TANK | {"pumps": [_ZONE_PUMP | {"curve": _POWER_POINTS, "measured_power": True}]},
        _WITH_TANK
        | {
            "pumps": [_ZONE_PUMP],
            "pump_points": [point | {"pump": "Pu1"} for point in _POWER_POINTS],
        },
    ],
    "fit": [_ZONE | {"demands": "unknown"}],
    "dispatch": [
        _ZONE
        | _DAY
        | {
            "pumps": [_ZONE_PUMP | _SPEEDS | _BY_COEFFICIENTS | {"stage": 1}],
            "hold_node": "Town",
            "hold_head_m": 455,
            "total_demand_m3_h": 90,
            "demand_hours": [{"total_demand_m3_h": 100, "hours_per_year": 5000}],
        },
        _ZONE
        | _DAY
        | {
            "pumps": [
                _ZONE_PUMP | _BY_COEFFICIENTS | {"stages": "1+3", "throttled": True},
                _ZONE_PUMP | _SPEEDS | _BY_COEFFICIENTS | {"id": "Pu2", "power_at_lift_m": 42},
            ],
            "demand_hours": [
                {"total_demand_m3_h": 100, "hours_per_year": 5000, "measured_power_kw": 31}
            ],
        },
    ],
    "control": [
        _WITH_TANK
        | _DAY
        | {
            "pumps": [
                _ZONE["pumps"][0] | {"on_level_m": 2, "off_level_m": 3, "control_tank": "Hill"}
            ],
            "reserve_pct": 20,
            "today_cost_a": 9000,
            "tank_reserves": [{"tank": "Hill", "reserve_pct": 30}],
            "recommendation": "Begin in May.",
            "time_limit_s": 1,
        }
    ],
    "schedule": [
        _WITH_TANK
        | _DAY
        | {
            "pumps": [
                _ZONE["pumps"][0] | {"on_level_m": 2, "off_level_m": 3, "control_tank": "Hill"}
            ],
            "price_per_kwh": None,
            "investment": None,
            "tariff": TARIFF,
            "demand_charge": 0.4,
            "demand_charge_period": "month",
            "reserve_pct": 15,
            "today_levels": [
                {"pump": "Pu1", "tank": "Hill", "on_level_m": 2.1, "off_level_m": 3.1}
            ],
            "max_starts": 5,
            "min_pressure_m": 15,
            "node_pressures": [{"node": "Farm", "pressure_m": 20}],
            "variable_speeds": [{"pump": "Pu1", "min_speed": 0.9}],
            "daily_volumes": [{"reservoir": "Well", "volume_m3": 4000}],
            "interval_min": 240,
            "check_step_s": 600,
            "time_limit_s": 1,
        }
    ],
}
