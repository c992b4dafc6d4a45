"""The coarse check on the pumps that utilities really have, measured as they really are."""

import math
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pumpcheck.core.fields import InvalidInputError
from pumpcheck.core.nameplate import Nameplate
from pumpcheck.tools.coarse_check.core.check import check_pump
from pumpcheck.tools.coarse_check.core.inputs import CURRENTS, AuditInput
from pumpcheck.tools.coarse_check.core.motor import modelled_load, pole_pairs, rated_frequency_hz
from pumpcheck.tools.coarse_check.core.tables import AuditTables
from tests.strategies import value_of
from tests.support import assert_agrees, case, default_tables

EXPECTED = case("audit/real", "expected")
TABLES = default_tables(AuditTables)
FURTHER_WARNINGS = {"half-load-90kw": {"power_estimate_uncertain"}}
TANK = {
    "flow_l_s": None,
    "tank_area_m2": 60,
    "tank_level_start_m": 2.0,
    "tank_level_end_m": 2.3,
    "tank_time_s": 600,
}
WATER_METER = {
    "flow_l_s": None,
    "water_meter_start_m3": 481_230.4,
    "water_meter_end_m3": 481_239.4,
    "water_meter_time_s": 300,
}
PULSES = {"measured_power_kw": None, "pulse_count": 20, "pulses_per_kwh": 3000, "pulse_time_s": 40}
REGISTER = {
    "measured_power_kw": None,
    "energy_meter_start_kwh": 7000.25,
    "energy_meter_end_kwh": 7006.25,
    "energy_meter_time_s": 900,
}


def check(name="throttled", tables=TABLES, **changes):
    return check_pump(AuditInput(**case("audit/real", name, **changes)), tables)


def with_constants(**constants):
    return replace(TABLES, audit_constants=replace(TABLES.audit_constants, **constants))


@pytest.mark.parametrize("name", EXPECTED)
def test_case_agrees_and_warns_of_nothing_else(name):
    result = check(name)
    assert_agrees(vars(result), EXPECTED[name])
    expected = {*EXPECTED[name].get("warnings_include", ()), *FURTHER_WARNINGS.get(name, ())}
    assert set(result.warnings) - {"vfd_estimate"} == expected


motors = st.fixed_dictionaries(
    {name: value_of(AuditInput, name) for name in ("rated_power_factor", "rated_power_kw")}
)


@given(motors, st.floats(0.01, 4), st.floats(1.001, 2))
def test_the_models_power_rises_with_the_current(motor, ratio, more):
    low, high = (modelled_load(current_ratio=each, **motor) for each in (ratio, ratio * more))
    if low and high:
        assert low.active < high.active
    if low and ratio * more <= 1:
        assert high


@given(motors)
def test_the_models_power_at_rated_current_is_the_plates(motor):
    load = modelled_load(current_ratio=1, **motor)
    assert load.active == pytest.approx(motor["rated_power_factor"])
    assert load.uncertainty == 0


@pytest.mark.parametrize(
    ("speed", "hertz", "pairs"),
    [(2945, 50, 1), (3000, 50, 1), (3550, 60, 1), (1780, 60, 2), (1175, 60, 3), (985, 50, 3),
     (880, 60, 4), (705, 50, 4), (1370, 50, 2), (2495, 50, 1)],
)  # fmt: skip
def test_frequency_and_poles_follow_from_the_speed(speed, hertz, pairs):
    plate = Nameplate(installation="dry", rated_speed_rpm=speed)
    assert (rated_frequency_hz(plate), pole_pairs(plate)) == (hertz, pairs)


def test_the_band_widens_at_light_load():
    result = check("half-load-90kw")
    # i = 0.58125, sin φ = 0.52678, x = 0.17370, r = 0.41177
    assert result.power_uncertainty == pytest.approx(0.08 * 0.41177 * 0.66215 / 0.16830, rel=1e-3)
    assert result.tanner_power_kw > 1.05 * result.cross_check_power_kw


def test_the_admin_can_choose_tanner_throughout():
    to_the_letter = with_constants(power_estimate="tanner")
    result = check("half-load-90kw", to_the_letter)
    assert result.power_source == "tanner"
    assert result.electrical_power_kw == pytest.approx(0.52358 * 94.2236, rel=1e-4)
    assert "tanner_unconfirmed" in result.warnings
    assert "power_meter_needed" in check("large-630kw", to_the_letter).warnings


def test_a_converter_cannot_raise_the_voltage():
    at_rated, above = (check("one-current", vfd_frequency_hz=hertz) for hertz in (50, 55))
    assert above.electrical_power_kw == at_rated.electrical_power_kw
    assert "frequency_suspect" not in above.warnings
    assert "frequency_suspect" in check("one-current", vfd_frequency_hz=63).warnings


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("one-current", {"motor_type": "magnet"}),
        ("one-current", {"phases": 1}),
        ("one-current", {"current_l1_a": 12}),
        ("half-load-90kw", dict.fromkeys(CURRENTS, 66)),  # a root, but uncertain by over half
    ],
)
def test_currents_that_do_not_tell_the_power_ask_for_a_meter(name, changes):
    result = check(name, **changes)
    assert "power_meter_needed" in result.warnings
    assert (result.electrical_power_kw, result.e_factor, result.saving_kwh_a) == (None,) * 3
    assert result.verdict == "check_inputs"


def test_a_sewage_pump_is_implausible_only_above_the_clean_water_best():
    tolerance = 1.04
    limit_kw = 3.5316 / check("sewage").clean_water_best_efficiency / tolerance
    assert check("sewage", measured_power_kw=limit_kw * 1.001).potential == 0
    for name in ("sewage", "vortex"):
        beyond = check(name, measured_power_kw=limit_kw * 0.999)
        assert (beyond.verdict, beyond.saving_kwh_a) == ("check_inputs", None)


def test_with_no_plate_the_meter_tells_a_large_motor():
    assert "large_motor" in check("no-plate", flow_l_s=500, measured_power_kw=380).reasons


@pytest.mark.parametrize("installation", ["line_shaft", "dry"])
def test_a_line_shaft_pump_has_a_riser_and_a_dry_motor(installation):
    gauges = {"discharge_pressure_bar": 3.924, "gauge_height_m": 14.5, "riser_loss_m": 1.5}
    result = check(installation=installation, head_m=None, **gauges)
    assert_agrees(vars(result), EXPECTED["throttled"])


def test_flow_from_a_tank():
    result = check(**TANK)
    assert_agrees(vars(result), EXPECTED["throttled"] | {"flow_l_s": 30})
    assert result.flow_uncertainty == pytest.approx(
        math.hypot(0.02, 0.00707 / 0.3, 0.5 / 600), 1e-3
    )
    assert result.e_factor_uncertainty == pytest.approx(math.hypot(0.03092, 0.02, 0.01), rel=1e-3)


def test_a_sump_that_is_emptied_against_its_inflow():
    sump = {"tank_area_m2": None, "tank_diameter_m": 2, "tank_level_end_m": 1.5, "tank_time_s": 100}
    result = check(**TANK | sump, tank_other_flow_l_s=14.292)
    assert result.flow_l_s == pytest.approx(30, rel=1e-4)
    assert "flow_test_uncertain" in result.warnings


def test_flow_from_a_water_meter_knows_its_last_digit():
    result = check(**WATER_METER)
    assert_agrees(vars(result), EXPECTED["throttled"] | {"flow_l_s": 30})
    assert result.flow_uncertainty == pytest.approx(math.hypot(0.02, 0.1 / 9, 0.5 / 300))
    whole = WATER_METER | {"water_meter_start_m3": 30, "water_meter_end_m3": 39}
    assert "flow_test_uncertain" in check(**whole).warnings
    assert check(**whole, water_meter_step_m3=0).warnings == ()


def test_power_from_a_kwh_meter():
    pulses, register = check(**PULSES, transformer_ratio=40), check(**REGISTER)
    assert (pulses.electrical_power_kw, register.electrical_power_kw) == pytest.approx((24, 24))
    assert pulses.power_uncertainty == pytest.approx(math.hypot(0.02, 0.5 / 40))
    assert register.power_uncertainty == pytest.approx(math.hypot(0.02, 0.01 / 6, 0.5 / 900))
    assert check(**PULSES).likely_causes[0] == "transformer_left_out"


@pytest.mark.parametrize(
    ("changes", "field", "code"),
    [
        ({"throttle_loss_m": 57}, "throttle_loss_m", "throttle_above_head"),
        (TANK | {"tank_time_s": 0}, "tank_time_s", "out_of_range"),
        (TANK | {"tank_level_end_m": 2}, "tank_level_end_m", "level_unchanged"),
        (TANK | {"tank_area_m2": None}, "tank_area_m2", "tank_size_needed"),
        (TANK | {"flow_l_s": 30}, "tank_level_start_m", "flow_twice"),
        (TANK | {"tank_level_end_m": 230}, "tank_time_s", "test_flow_impossible"),
        (WATER_METER | {"water_meter_end_m3": 9}, "water_meter_end_m3", "meter_must_rise"),
        (WATER_METER | {"water_meter_time_s": 0}, "water_meter_time_s", "out_of_range"),
        (PULSES | {"pulse_time_s": 0}, "pulse_time_s", "out_of_range"),
        (PULSES | {"measured_power_kw": 20}, "pulse_count", "power_twice"),
        (REGISTER | {"energy_meter_end_kwh": 7e6}, "energy_meter_time_s", "test_power_impossible"),
        ({"transformer_ratio": 40}, "transformer_ratio", "test_needed"),
        ({"phases": 2}, "phases", "one_or_three_phases"),
        ({"rated_speed_rpm": 4000}, "rated_speed_rpm", "out_of_range"),
        ({"phases": 1, "measured_power_kw": None}, "measured_power_kw", "power_meter_needed"),
        (
            {"motor_type": "magnet", "vfd_frequency_hz": 90},
            "rated_frequency_hz",
            "rated_frequency_needed",
        ),
        (
            {"measured_power_kw": None, "current_l2_a": 40, "rated_current_a": None},
            "rated_current_a",
            "rating_needed",
        ),
    ],
)
def test_bad_input_is_refused_at_its_field(changes, field, code):
    with pytest.raises(InvalidInputError) as error:
        check(**changes)
    assert [(each.field, each.code) for each in error.value.problems] == [(field, code)]
