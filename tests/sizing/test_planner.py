"""Buildings as planners meet them: a swinging supply, towers, several pumps, a known flow."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pumpcheck.core.fields import InvalidInputError
from pumpcheck.intake.problems import explain
from pumpcheck.intake.values import build
from sizing.core.inputs import BoosterInput
from sizing.core.size import size_booster
from sizing.core.tables import BoosterTables
from sizing.form import PROBLEM_TEXTS
from tests.support import case, default_tables

TABLES = default_tables(BoosterTables)
SWING_CURVE = case("booster", "planner/inlet-swing")["pump_curve"]
SWITCHED = {"control": "pressure_switch", "height_m": 25, "inlet_pressure_bar": 2.6}


def size(name, **changes):
    return size_booster(build(BoosterInput, case("booster", f"planner/{name}", **changes)), TABLES)


def scaled(points, flow=1, head=1):
    return [{"flow_l_s": flow * p["flow_l_s"], "head_m": head * p["head_m"]} for p in points]


def stepped_starts(result, inlet_bar, draws_l_s, step_s=0.1):
    """An independent set with all switches live, under many draws: each pump's most starts."""
    volume, charge = result.vessel_sets[0].volume_l, result.precharge_bar + 1
    cut_in, cut_out = np.array([[s.cut_in_bar, s.cut_out_bar] for s in result.stages]).T[..., None]
    a, b, c = result.head_coefficients
    water = np.full(len(draws_l_s), volume * (1 - charge / (cut_out.max() + 1)))
    running = np.zeros((len(cut_in), len(draws_l_s)), bool)
    last_start, shortest = np.full(running.shape, -np.inf), np.full(running.shape, np.inf)
    for seconds in np.arange(0, 900, step_s):
        pressure = charge * volume / (volume - water) - 1
        starts = ~running & (pressure <= cut_in)
        shortest[starts] = np.minimum(shortest, seconds - last_start)[starts]
        last_start[starts] = seconds
        running = (running | starts) & (pressure < cut_out)
        head = (pressure - inlet_bar) / 0.0981
        flow = (-b - np.sqrt(b * b - 4 * a * (c - head))) / (2 * a)
        water += (running.sum(axis=0) * flow - draws_l_s) * step_s
    return 3600 / shortest.min(axis=1)


def test_the_tank_keeps_its_starts_at_every_inlet_pressure():
    result = size("inlet-swing")
    assert (result.verdict, result.vessel_volume_l) == ("sized", 800)
    assert result.cycle_inlet_pressure_bar == 3.5
    assert "curve_too_short" not in result.warnings
    draws = np.linspace(0.1, 2, 39)
    starts = [stepped_starts(result, inlet, draws)[0] for inlet in np.linspace(1.5, 3.5, 5)]
    assert starts == sorted(starts)
    assert starts[-1] == pytest.approx(result.simulated_starts_per_hour, rel=0.01)
    assert starts[-1] <= 20


def test_mains_that_rise_above_cut_in_count_up_to_cut_in():
    result = size("inlet-swing", static_inlet_pressure_bar=5)
    assert result.cycle_inlet_pressure_bar == result.cut_in_bar == 4.8
    assert "curve_too_short" in result.warnings


def test_each_pump_of_a_cascade_has_its_own_pressures_and_keeps_its_starts():
    result = size("cascade", **SWITCHED)
    # At night the last pump would run out to 5 l/s, and its curve ends at 4.5.
    assert (result.verdict, result.warnings[0]) == ("does_not_work", "curve_too_short")
    pressures = [(stage.cut_in_bar, stage.cut_out_bar) for stage in result.stages]
    assert pressures == [(6.5, 7.5), (6.2, 7.2), (5.9, 6.9)]
    assert result.useful_volume_l == pytest.approx(3600 * result.pump_flow_l_s / 3 / 80)
    stepped = stepped_starts(result, 3, np.linspace(0.1, 12, 120))
    assert stepped == pytest.approx(result.stage_starts_per_hour, rel=0.01)
    assert max(stepped) <= 20


def test_the_first_pump_of_a_cascade_counts_for_the_ratings():
    result = size("cascade", **SWITCHED, pump_curve=None, vessel_rating_bar=7.2)
    assert "vessel_rating_exceeded" in result.warnings


def test_three_pumps_do_what_one_cannot():
    three, one = size("cascade"), size("cascade", duty_pumps=1)
    assert (three.verdict, one.verdict) == ("sized", "does_not_work")
    assert "pump_too_weak" in one.warnings
    assert three.shaft_power_kw == pytest.approx(one.shaft_power_kw / 3)


def test_a_known_flow_stands_alone():
    result = size("known-flow")
    assert (result.verdict, result.pump_flow_l_s, result.peak_flow_l_s) == ("sized", 4.44, 0)


def test_a_flush_valve_gets_its_whole_flow():
    result = size("known-flow", special_flow_l_s=None, fixtures={"WC-Druckspüler DN 20": 4})
    assert (result.loading_units, result.peak_flow_l_s) == (60, 1.5)
    assert "flush_valves" in result.warnings


def test_a_tower_is_warned_and_offered_zones():
    result = size("tower")
    assert "tap_pressure_high" in result.warnings
    assert result.lowest_tap_pressure_bar == 9.3
    assert result.reducer_up_to_m == pytest.approx(4.3 / 0.0981)
    zones = [(zone.to_m, zone.reducer_bar) for zone in result.zones]
    assert zones == [(21.95, 4.7), (43.9, 4.7), (60, None)]


@pytest.mark.parametrize(
    ("changes", "warnings"),
    [
        ({"lowest_tap_m": 44}, set()),
        ({"lowest_tap_m": 43}, {"tap_pressure_high"}),
        ({"pressure_zones": 3}, set()),
        ({"pressure_zones": 2}, {"tap_pressure_high", "zones_too_few"}),
        ({"loss_appliances_bar": 2.4}, {"tap_pressure_high", "zones_cannot_help"}),
        ({"height_m": 5, "static_inlet_pressure_bar": 6}, {"tap_pressure_high"}),
    ],
)
def test_the_limit_at_rest(changes, warnings):
    found = size("tower", installation_rating_bar=16, **changes).warnings
    assert set(found) == warnings


@given(st.floats(10, 400), st.floats(0, 1), st.floats(0, 3))
@settings(max_examples=200)
def test_proposed_zones_serve_their_top_and_spare_their_foot(height_m, lowest_share, loss_bar):
    lowest_m = lowest_share * height_m
    result = size("tower", height_m=height_m, lowest_tap_m=lowest_m, loss_pipes_bar=loss_bar)
    assert bool(result.zones) == ("tap_pressure_high" in result.warnings)
    for zone in result.zones:
        at_foot_bar = zone.reducer_bar or result.outlet_rest_pressure_bar - 0.0981 * zone.from_m
        assert at_foot_bar <= 5 + 1e-6
        assert at_foot_bar - 0.0981 * (zone.to_m - zone.from_m) - loss_bar >= 1 - 1e-6


def test_each_compared_pump_gets_what_it_would_get_alone():
    larger = scaled(SWING_CURVE, flow=2)
    result = size(
        "inlet-swing", second_pump_curve=larger, third_pump_curve=scaled(SWING_CURVE, head=0.8)
    )
    first, second, third = result.compared_pumps
    assert first.vessel_set == result.vessel_sets[0]
    assert second.vessel_set == size("inlet-swing", pump_curve=larger).vessel_sets[0]
    assert second.vessel_set.volume_l == 1500
    assert (third.verdict, third.warnings) == ("does_not_work", ("curve_below_cut_out",))


RISING = [{"flow_l_s": flow, "head_m": 50 + flow} for flow in range(3)]


@pytest.mark.parametrize(
    ("name", "changes", "field", "cause", "remedy"),
    [
        ("tower", {"lowest_tap_m": 61}, "lowest_tap_m", "above the highest", "swapped"),
        ("tower", {"pressure_zones": 12}, "pressure_zones", "no sense", "5 at most"),
        ("tower", {"lowest_tap_m": 58, "pressure_zones": 2}, "pressure_zones", "2 m", "1 at most"),
        ("tower", {"second_pump_curve": SWING_CURVE}, "second_pump_curve", "no pump", "first"),
        ("cascade", {"third_pump_curve": RISING}, "third_pump_curve", "must fall", "swapped"),
        (
            "cascade",
            {"control": "pressure_switch"} | {"cascade_step_bar": 0.5},
            "pump_curve",
            "never stop",
            "more head",
        ),
        ("known-flow", {"special_flow_l_s": 0}, "loading_units", "Give loading", "known flow"),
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
