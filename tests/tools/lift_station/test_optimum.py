import csv
import math
from datetime import datetime
from itertools import product

import pytest
from django.core.management import CommandError

from tests.studies.support import (
    ARA,
    DAY,
    NO_RULE_LIMITS,
    PW61_POINTS,
    PW61_PUMP,
    inflow_log,
    inflows_of,
)
from tests.support import case, pdf_pages
from tests.tools.lift_station.simulator import Plc, operate, replay

pytestmark = pytest.mark.django_db
REFERENCES = [("pw61", DAY, 1, 59.5), ("ara", ARA, 8, 34.3)]


@pytest.fixture
def replayed_plan(study, tmp_path):
    def calculate(station, log):
        stated = study(station, log, "--scenario", "flexible")["scenarios"]["flexible"]
        rows = list(csv.DictReader((tmp_path / "plan.csv").read_text().splitlines()))
        first, second = (datetime.fromisoformat(row["time"]) for row in rows[:2])
        rpms = [[float(row[key]) for key in row if key.startswith("speed_")] for row in rows]
        inflows = [float(row["inflow_l_s"]) for row in rows]
        replayed = replay(station, inflows, (second - first).seconds, lambda step, _: rpms[step])
        assert stated["feasible"]
        assert replayed.broken == set()
        assert replayed.levels[-1] <= station["start_level_m"] + 0.01
        assert replayed.starts == stated["starts"]
        assert replayed.energy_kwh == pytest.approx(stated["energy_kwh"], rel=1e-5)
        replayed.inflows, replayed.rpms = inflows, rpms
        return replayed

    return calculate


@pytest.mark.parametrize(("name", "log", "minutes", "reference"), REFERENCES, ids=["pw61", "ara"])
@pytest.mark.slow
def test_optimum_meets_the_reference_and_a_rule_with_no_limits_comes_close(
    study, replayed_plan, name, log, minutes, reference
):
    station = case("lift-station", name)
    best = replayed_plan(station, log)
    assert best.inflows == pytest.approx(inflows_of(log, minutes))
    best_cost = best.energy_kwh + 0.1 * best.starts
    assert best_cost <= 1.01 * reference

    result = study(station | NO_RULE_LIMITS, log, "--scenario", "rule")
    step_s = result["rule_step_s"]
    inflows = inflows_of(log, round(minutes * 60 / step_s))
    ruled = replay(station, inflows, step_s, Plc(station, result["rule"], step_s))
    assert ruled.broken == set()
    charged_kwh = ruled.energy_kwh * sum(inflows) * step_s / 1000 / ruled.pumped_m3
    assert charged_kwh == pytest.approx(
        result["scenarios"]["rule"]["compared_energy_kwh"], rel=1e-3
    )
    assert charged_kwh + 0.1 * ruled.starts <= 1.05 * best_cost


@pytest.mark.parametrize(
    "inflows", [[40, 10, 60, 20, 70, 30, 50, 10, 45, 20], [25] * 5 + [80] * 3 + [5] * 2]
)
@pytest.mark.slow
def test_optimum_equals_brute_force_on_a_tiny_case(replayed_plan, inflows):
    pump = case("lift-station", "pw61")["pumps"][0] | {"count": 1, "min_speed_rpm": 1465}
    station = case("lift-station", "pw61", pumps=[pump], max_running=1)
    costs = []
    for choice in product([0, 1465], repeat=len(inflows)):
        tried = replay(station, inflows, 60, lambda step, _, choice=choice: [choice[step]])
        if not tried.broken and tried.levels[-1] <= 1.31:
            costs.append(tried.energy_kwh + 0.1 * tried.starts)
    best = replayed_plan(station, inflow_log(inflows))
    assert best.energy_kwh + 0.1 * best.starts == pytest.approx(min(costs), rel=1e-3)


def test_rotation_keeps_short_limits_on_running_and_standing(replayed_plan):
    station = case("lift-station", "pw61", max_run_h=1, max_idle_h=3)
    assert replayed_plan(station, inflow_log([32] * 480)).starts >= 7


def test_few_starts_an_hour_are_kept(replayed_plan):
    station = case("lift-station", "pw61", max_starts_per_hour=1, start_cost_kwh=0)
    assert replayed_plan(station, inflow_log([15] * 240)).starts <= 12


def test_mixed_pump_types(study, replayed_plan):
    large = case("lift-station", "pw61")["pumps"][0] | {"count": 1}
    small = {"count": 1, "rated_speed_rpm": 1450, "min_speed_rpm": 1450, "max_speed_rpm": 1450}
    small |= {
        "min_flow_l_s": 5,
        "max_flow_l_s": 30,
        "head_coefficients": [-0.004, -0.05, 7],
        "power_coefficients": [0, 0.015, 0.9],
    }
    station = case("lift-station", "pw61", pumps=[large, small])
    log = inflow_log([12] * 120 + [78] * 60 + [12] * 60)
    plan = replayed_plan(station, log)
    assert {(bool(a), bool(b)) for a, b in plan.rpms} >= {(False, True), (True, True)}
    assert study(station, log, "--scenario", "rule")["scenarios"]["rule"]["feasible"]


def test_a_tariff_moves_pumping_into_the_cheap_hour(replayed_plan):
    tariff = [{"from_hour": 1, "price_per_kwh": 0.1}, {"from_hour": 2, "price_per_kwh": 0.4}]
    plan = replayed_plan(
        case("lift-station", "pw61", tariff=tariff, sump_area_m2=200), inflow_log([10] * 180)
    )
    assert not any(map(any, plan.rpms[:60] + plan.rpms[120:]))


def test_all_six_scenarios_in_order_of_merit(study):
    result = study(case("lift-station", "pw61", investment=9000), DAY)
    scenarios = result["scenarios"]
    assert scenarios.pop("logged") is None
    assert all(each["feasible"] for each in scenarios.values())
    energy = {key: each["energy_kwh"] for key, each in scenarios.items()}
    assert energy["flexible"] < energy["fixed_level"] < energy["fixed_speed"]
    assert scenarios["two_point"]["compared_energy_kwh"] == pytest.approx(168, rel=0.02)
    assert (
        1.25
        <= scenarios["fixed_level"]["min_level_m"]
        <= scenarios["fixed_level"]["max_level_m"]
        <= 1.35
    )
    saved = 365 * (scenarios["two_point"]["compared_energy_kwh"] - energy["flexible"])
    assert scenarios["flexible"]["payback_years"] == pytest.approx(9000 / (0.165 * saved))
    assert {"scaled_from_short_log", "baseline_assumed"} <= set(result["warnings"])
    assert result["trade_off"][0]["energy_kwh"] <= 1.01 * 57.3


def test_data_sheet_points_and_an_area_table_give_the_same_station(study):
    def energy(**changes):
        station = case("lift-station", "pw61", **changes)
        return study(station, inflow_log([20] * 120), "--scenario", "flexible")["scenarios"][
            "flexible"
        ]["energy_kwh"]

    areas = [{"level_m": 0, "area_m2": 12.75}, {"level_m": 3, "area_m2": 12.75}]
    assert energy(pumps=[PW61_PUMP], sump_area_m2=None, sump_areas=areas) == pytest.approx(energy())
    assert 1.08 < energy(part_load_losses=None) / energy() < 1.25


def test_the_fastest_change_of_level_is_kept(replayed_plan):
    levels = replayed_plan(
        case("lift-station", "pw61", max_level_change_m=0.08), inflow_log([15] * 120)
    ).levels
    assert max(abs(b - a) for a, b in zip(levels[:-1], levels[1:], strict=True)) <= 0.08  # noqa: RUF007


def test_calibration_leaves_the_published_error_and_says_so(study):
    result = study(case("lift-station", "ara"), ARA, "--calibrate", "--scenario", "logged")
    assert (round(result["fit"]["flow_error_l_s"]), round(result["fit"]["mean_flow_l_s"])) == (
        32,
        175,
    )
    assert "poor_fit" in result["warnings"]


def test_calibration_recovers_a_known_station_and_the_log_its_facts(study):
    true = case("lift-station", "pw61", static_head_m=4.2, common_resistance_s2_m5=600)
    rows = ["time,level_m,inflow_l_s,flow_l_s,power_kw,speed_1_rpm,speed_2_rpm"]
    for minute in range(60):
        level, rpms = 1.3 + 0.6 * math.sin(minute), [900 + 9 * minute, (minute >= 30) * 1200, 0]
        flows, power = operate(true, level, rpms)
        rows.append(
            "2025-01-06 "
            f"00:{minute:02},{level:.4f},50,{sum(flows):.4f},{1.1 * power:.4f},{rpms[0]},{rpms[1]}"
        )
    result = study(
        case("lift-station", "pw61"),
        "\n".join(rows).encode(),
        "--calibrate",
        "--scenario",
        "logged",
    )
    fitted = [result[key] for key in ("static_head_m", "common_resistance_s2_m5", "power_factor")]
    assert fitted == pytest.approx([4.2, 600, 1.1], rel=0.01)
    assert [(each["hours"], each["starts"]) for each in result["log"]["pumps"]] == [
        (1, 0),
        (0.5, 1),
        (0, 0),
    ]
    assert 0.6 < result["log"]["pumps"][0]["efficiency"] < 0.7


def test_the_published_pw41_does_not_add_up(study, tmp_path):
    result = study(case("lift-station", "pw41-as-published"), DAY, "--pdf", tmp_path / "a.pdf")
    assert result["mismatches"][0]["flow_l_s"] == pytest.approx(110, abs=2)
    assert not any(
        each["feasible"] or each["energy_kwh"] for each in result["scenarios"].values() if each
    )
    assert "outside its range of 30 to 70" in pdf_pages((tmp_path / "a.pdf").read_bytes())[0]


def test_curves_that_do_not_meet(study):
    assert (
        "curves_do_not_meet"
        in study(case("lift-station", "pw61", static_head_m=40), DAY)["warnings"]
    )


def test_inflow_beyond_capacity_says_when_and_claims_no_saving(study):
    result = study(case("lift-station", "pw61"), inflow_log([20] * 30 + [200] * 30 + [20] * 30))
    [overload] = result["overloads"]
    assert (overload["start"], overload["minutes"]) == ("2025-01-06T00:30:00", 30)
    assert overload["excess_m3"] == pytest.approx((200 - result["capacity_l_s"]) * 1.8)
    for scenario in filter(None, result["scenarios"].values()):
        assert (scenario["feasible"], scenario["saving_kwh_a"]) == (False, None)
        assert scenario["broken_limits"]["level_too_high"].startswith("2025-01-06T00:3")


@pytest.mark.parametrize(
    ("changes", "log", "message"),
    [
        (
            {"pumps": [PW61_PUMP | {"curve": [p | {"power_kw": 5} for p in PW61_POINTS]}]},
            DAY,
            "over 100 %",
        ),
        ({"pumps": [PW61_PUMP | {"curve": PW61_POINTS[:2]}]}, DAY, "three or more points"),
        ({"start_level_m": 5}, DAY, "between 0.6 and 2"),
        ({"sump_area": 5}, DAY, "Did you mean “sump_area"),
        ({}, b"time,colour\n2025-01-01 00:00,red\n2025-01-01 00:01,blue", "needs the inflow"),
        ({}, ARA, "column for pump 5, but the station has 3"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_input(study, changes, log, message):
    with pytest.raises(CommandError, match=message):
        study(case("lift-station", "pw61", **changes), log)
