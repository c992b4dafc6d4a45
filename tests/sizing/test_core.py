import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pumpcheck.core.fields import InvalidInputError
from pumpcheck.intake.problems import explain
from pumpcheck.intake.values import build
from sizing.core.inputs import BoosterInput
from sizing.core.pressures import npsh_available_m
from sizing.core.size import size_booster
from sizing.core.tables import BoosterTables
from sizing.form import PROBLEM_TEXTS
from tests.support import assert_agrees, case, default_tables

EXPECTED = case("booster", "expected")
TABLES = default_tables(BoosterTables)


def size(name="textbook", **changes):
    return size_booster(build(BoosterInput, case("booster", name, **changes)), TABLES)


def curve(shut_off_m=70, steepness=12, flows=(0, 1, 2)):
    return [{"flow_l_s": q, "head_m": shut_off_m - steepness * q**2} for q in flows]


def sets(result):
    return [[(each.count, each.volume_l) for each in one.vessels] for one in result.vessel_sets]


@pytest.mark.parametrize("name", EXPECTED)
def test_case_agrees(name):
    result = size(name)
    assert_agrees(vars(result), EXPECTED[name])
    assert result.verdict == "sized"


def test_the_published_example():
    result = size()
    assert round(result.peak_flow_l_s, 2) == 1.08
    assert (result.operating_pressure_bar, result.cut_in_bar, result.cut_out_bar) == (5.1, 5.6, 6.6)
    assert (round(result.meter_pressure_bar, 2), round(result.inlet_pressure_bar, 2)) == (1.55, 1.4)
    assert (round(result.pump_head_m, 1), round(result.useful_volume_l)) == (42.8, 32)
    assert (round(result.required_volume_l), result.vessel_volume_l) == (266, 300)


def test_the_published_tank_step_and_suction_case():
    tank = size("textbook-vessel")
    assert (round(tank.required_volume_l, 1), tank.vessel_volume_l) == (179.8, 200)
    assert round(size("textbook-suction").pump_head_m, 1) == 62.6  # the source misprints 61.6


@pytest.mark.parametrize(("altitude_m", "npsh_m"), [(0, 10.21), (500, 9.61), (2000, 7.98)])
def test_the_published_npsh(altitude_m, npsh_m):
    found = npsh_available_m(inlet_pressure_bar=0, altitude_m=altitude_m, temperature_c=10)
    assert round(found, 2) == npsh_m


@given(st.floats(1, 3000), st.floats(1, 3000), st.integers(1, 5))
@settings(max_examples=300)
def test_peak_flow_never_falls_as_loading_units_rise(one, other, largest):
    fewer, more = (size(loading_units=n, largest_outlet_lu=largest) for n in sorted((one, other)))
    assert fewer.peak_flow_l_s <= more.peak_flow_l_s <= more.total_flow_l_s


def test_peak_flow_does_not_fall_where_the_two_curves_meet():
    flows = [size(loading_units=n, largest_outlet_lu=5).peak_flow_l_s for n in range(145, 165)]
    assert flows == sorted(flows)


def test_counted_fixtures_sum_cold_and_warm_in_either_language():
    fixtures = {"Bath": 2, "Dusche": 1, "Garden or garage tap": 0}
    result = size(loading_units=None, fixtures=fixtures)
    assert (result.loading_units, result.largest_outlet_lu) == (16, 3)
    assert size(loading_units=None, fixtures={"Garden or garage tap": 8}).peak_flow_l_s == (
        pytest.approx(0.853946, rel=1e-5)
    )


def starts_by_stepping_time(result, draw_l_s, flow_at):
    """An independent tank: Boyle's law and a pressure switch, in small steps of time."""
    volume, charge = result.vessel_sets[0].volume_l, result.precharge_bar + 1
    water = volume * (1 - charge / (result.cut_in_bar + 1))
    running, seconds, step = True, 0.0, 0.005
    while seconds < 3600:
        pressure = charge * volume / (volume - water) - 1
        if not running and pressure <= result.cut_in_bar:
            return 3600 / seconds
        running = running and pressure < result.cut_out_bar
        water += (running * flow_at(pressure) - draw_l_s) * step
        seconds += step
    return 0


@pytest.mark.parametrize("name", ["textbook", "textbook-vessel", "textbook-suction", "garden-tap"])
def test_at_the_worst_draw_the_chosen_tank_stays_within_its_starts(name):
    result, allowed = size(name), case("booster", name)["starts_per_hour"]
    flow = result.pump_flow_l_s
    less, worst, more = (
        starts_by_stepping_time(result, share * flow, lambda _: flow) for share in (0.4, 0.5, 0.6)
    )
    assert max(less, more) < worst <= allowed
    assert result.simulated_starts_per_hour == pytest.approx(worst, rel=1e-3)
    assert result.vessel_sets[0].starts_per_hour == pytest.approx(worst, rel=1e-3)


def test_a_larger_pump_gets_a_larger_tank():
    result = size(pump_curve=curve(steepness=5, flows=(0, 1.5, 3)))
    assert "tank_enlarged" in result.warnings
    # At the static 2.4525 bar it delivers 2.75 and 2.35 l/s, for which the formula asks 630 l.
    assert result.vessel_volume_l == 800

    def flow_at(pressure):
        return ((70 - (pressure - 2.4525) / 0.0981) / 5) ** 0.5

    stepped = starts_by_stepping_time(result, result.cycle.draw_l_s, flow_at)
    assert result.simulated_starts_per_hour == pytest.approx(stepped, rel=2e-3)
    assert stepped <= 30


def test_the_points_of_the_pump_diagram():
    result = size(pump_curve=curve())
    assert result.shut_off_head_m == pytest.approx(70)
    assert result.cut_in_flow_l_s == pytest.approx(((70 - 42.788) / 12) ** 0.5, rel=1e-4)
    assert result.cut_out_flow_l_s == pytest.approx(((70 - 52.982) / 12) ** 0.5, rel=1e-4)
    assert result.shut_off_pressure_bar == pytest.approx((70 + 25) * 0.0981)


def test_a_straight_curve_and_one_with_a_hump():
    line = [{"flow_l_s": q, "head_m": 70 - 20 * q} for q in (0, 1, 2)]
    assert size(pump_curve=line).cut_in_flow_l_s == pytest.approx((70 - 42.788) / 20, rel=1e-4)
    hump = [{"flow_l_s": q, "head_m": 60 + 8 * q - 8 * q**2} for q in (0, 1, 3)]
    assert size(pump_curve=hump).shut_off_pressure_bar == pytest.approx((62 + 25) * 0.0981)


def test_sets_in_parallel():
    assert sets(size()) == [[(1, 300)], [(1, 100), (1, 200)], [(2, 150)], [(3, 100)]]


def test_a_tank_under_inspection_comes_with_a_set_that_is_not():
    result = size("garden-tap", vessel_rating_bar=25)
    assert result.inspection_required
    assert sets(result)[-1] == [(5, 100)]
    assert not result.vessel_sets[-1].inspection_required


def test_beyond_the_largest_size_there_are_only_sets():
    result = size(special_flow_l_s=15)
    assert result.vessel_volume_l is None
    assert sets(result)[0] == [(2, 2000)]
    assert all(each.volume_l >= result.required_volume_l for each in result.vessel_sets)


def test_no_booster_where_the_supply_is_enough():
    result = size("textbook-suction", inlet_pressure_bar=5.1)
    assert result.verdict == "no_booster_needed"
    assert result.pump_head_m is result.vessel_volume_l is result.cut_in_bar is None


def test_motor_and_energy():
    result = size(yearly_volume_m3=1000, price_per_kwh=0.2)
    assert result.shaft_power_kw == pytest.approx(1.07693 * 0.41975 / 0.55, rel=1e-4)
    assert result.motor_power_kw == 1.1
    rises = [each.pressure_rise_bar for each in result.controls]
    flows, times = np.arange(1, 11) / 10, np.array([6, 21, 26, 19, 12, 6, 4, 3, 2, 1])
    unused = 1.5 * (1 - times @ flows**3 / (times @ flows))
    assert rises == pytest.approx([6.1 - 1.4025, 5.6 - 1.4025, 5.6 - unused - 1.4025])
    switched, constant, following = result.controls
    # At part load a converter does not make up for the efficiency that is lost.
    assert constant.energy_kwh_a > following.energy_kwh_a
    assert constant.energy_kwh_a > switched.energy_kwh_a
    assert all(
        each.energy_kwh_a_low < each.energy_kwh_a < each.energy_kwh_a_high
        for each in result.controls
    )
    assert result.controls[0].cost_a == pytest.approx(0.2 * 1000 * 4.6975 / 36 / (0.55 * 0.85))


@pytest.mark.parametrize(
    ("name", "changes", "warning", "verdict"),
    [
        ("textbook", {}, "outside_usual_range", "sized"),
        ("textbook-vessel", {}, "margin_low", "sized"),
        ("textbook", {"useful_volume_l": 10}, "starts_too_often", "sized"),
        ("textbook", {"pump_curve": curve(flows=(0, 0.5, 1))}, "curve_too_short", "does_not_work"),
        ("textbook-suction", {"inlet_pressure_bar": -0.75}, "npsh_tight", "sized"),
        ("hotel-variable-speed", {"special_flow_l_s": 30}, "outside_speed_control_range", "sized"),
        ("textbook", {"pump_curve": curve(60, 20, (0, 1, 1.5))}, "pump_too_weak", "does_not_work"),
        ("textbook", {"pump_curve": curve(80)}, "installation_rating_exceeded", "does_not_work"),
        ("textbook", {"vessel_rating_bar": 6}, "vessel_rating_exceeded", "does_not_work"),
        ("textbook", {"cut_in_bar": 4, "precharge_bar": 3.5}, "cut_in_too_low", "does_not_work"),
        ("textbook", {"reservoir_level_m": 435}, "mains_vacuum", "does_not_work"),
        ("textbook-suction", {"pump_npsh_m": 3.8}, "npsh_too_low", "does_not_work"),
    ],
)
def test_checks(name, changes, warning, verdict):
    result = size(name, **changes)
    assert warning in result.warnings
    assert result.verdict == verdict


@pytest.mark.parametrize(
    ("name", "changes", "field", "cause", "remedy"),
    [
        ("textbook", {"cut_out_bar": 5.6}, "cut_out_bar", "not above cut-in", "Set it 1 to 1.5"),
        ("textbook", {"precharge_bar": 5.6}, "precharge_bar", "not below cut-in", "0.5 bar below"),
        ("textbook-suction", {"inlet_pressure_bar": -1.2}, "inlet_pressure_bar", "12.2 m", "lower"),
        ("textbook", {"meter_level_m": 480}, "reservoir_level_m", "short of the pump", "swapped"),
        ("textbook", {"loading_units": 3001}, "loading_units", "beyond the W3", "zones"),
        ("hotel-variable-speed", {"total_flow_l_s": 501}, "total_flow_l_s", "to 500", "zones"),
        ("hotel-variable-speed", {"building": "barn"}, "building", "not one of", "nursing_home"),
        ("textbook", {"pump_curve": curve(50, 5)}, "pump_curve", "never stop", "more head"),
        ("textbook", {"pump_curve": curve(60, -5)}, "pump_curve", "must fall", "swapped"),
        ("textbook", {"pump_curve": curve(flows=(1, 1, 2))}, "pump_curve", "three", "Add more"),
        ("textbook", {"inlet_pressure_bar": 1}, "inlet_pressure_bar", "only one", "the lift"),
    ],
)
def test_bad_input_names_cause_and_remedy(name, changes, field, cause, remedy):
    with pytest.raises(InvalidInputError) as error:
        size(name, **changes)
    [problem] = error.value.problems
    message = explain(problem, PROBLEM_TEXTS)
    assert problem.field == field
    assert cause in message
    assert remedy in message
