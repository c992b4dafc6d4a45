import math
from dataclasses import replace

import pytest

from pumpcheck.core.fields import InvalidInputError
from pumpcheck.tools.coarse_check.core.check import check_pump
from pumpcheck.tools.coarse_check.core.inputs import AuditInput
from pumpcheck.tools.coarse_check.core.power import cross_check_load_ratio
from pumpcheck.tools.coarse_check.core.tables import AuditTables
from tests.support import assert_agrees, case, default_tables

EXPECTED = case("audit", "expected")
TABLES = default_tables(AuditTables)
NO_CURRENTS = dict.fromkeys(("current_l1_a", "current_l2_a", "current_l3_a"))


def check(name="worn-dry", **changes):
    return check_pump(AuditInput(**case("audit", name, **changes)), TABLES)


def currents(amperes):
    return dict.fromkeys(NO_CURRENTS, amperes)


def refusal(name="worn-dry", **changes):
    with pytest.raises(InvalidInputError) as error:
        check(name, **changes)
    return {problem.field: problem.code for problem in error.value.problems}


@pytest.mark.parametrize("name", EXPECTED)
def test_case_agrees_and_warns_of_nothing_else(name):
    result = check(name)
    assert_agrees(vars(result), EXPECTED[name])
    assert set(result.warnings) == set(EXPECTED[name].get("warnings_include", ()))


def test_head_from_gauges_adds_height_and_velocity():
    result = check(
        head_m=None,
        suction_pressure_bar=-0.2,
        discharge_pressure_bar=4.5,
        gauge_height_m=-0.4,
        suction_diameter_mm=150,
        discharge_diameter_mm=100,
    )
    # 47.910 m of pressure, and (4.0744² − 1.8108²) / 19.62 = 0.679 m of velocity.
    assert result.head_m == pytest.approx(47.910 - 0.4 + 0.679, abs=1e-3)


def test_submersible_head_adds_the_riser():
    gauges = {"discharge_pressure_bar": 9.81, "gauge_height_m": 20, "riser_loss_m": 1.5}
    assert check("submersible", head_m=None, **gauges).head_m == pytest.approx(121.5)


def test_swapped_gauges_are_refused():
    gauges = {"suction_pressure_bar": 5, "discharge_pressure_bar": 1, "gauge_height_m": 0}
    assert refusal(head_m=None, **gauges) == {"discharge_pressure_bar": "gauge_head_impossible"}


@pytest.mark.parametrize(
    ("changes", "problems"),
    [
        ({"flow_l_s": 0}, {"flow_l_s": "out_of_range"}),
        ({"flow_l_s": math.nan}, {"flow_l_s": "out_of_range"}),
        ({"hours_per_year": 9000}, {"hours_per_year": "out_of_range"}),
        ({"stages": 1.5}, {"stages": "not_whole"}),
        ({"installation": "wet"}, {"installation": "not_a_choice"}),
        ({"head_m": None}, {"head_m": "head_needed"}),
        ({"discharge_pressure_bar": 5}, {"head_m": "head_and_gauges"}),
        ({"price_per_kwh": None}, {"price_per_kwh": "price_needed"}),
        ({"energy_cost_per_year": 100}, {"energy_cost_per_year": "price_twice"}),
        ({"current_l2_a": None}, {"current_l2_a": "current_needed"}),
    ],
)
def test_bad_input_is_refused_at_its_field(changes, problems):
    assert refusal(**changes) == problems


def test_metered_power_needs_no_currents():
    result = check(measured_power_kw=22, compensated=True, vfd_frequency_hz=50, **NO_CURRENTS)
    assert (result.electrical_power_kw, result.current_imbalance) == (22, None)
    assert result.warnings == ()


@pytest.mark.parametrize("load", [0.2, 0.5, 1.0, 1.3])
@pytest.mark.parametrize("cos_phi", [0.6, 0.885, 1.0])
def test_cross_check_solves_its_equation(load, cos_phi):
    ratio = math.sqrt((load * cos_phi) ** 2 + (1 - cos_phi**2) * (0.6 + 0.4 * load**2) ** 2)
    solved = cross_check_load_ratio(current_ratio=ratio, rated_power_factor=cos_phi)
    assert solved == pytest.approx(load)


@pytest.mark.parametrize(
    ("name", "changes", "verdict"),
    [
        ("worn-dry", currents(11), "check_inputs"),
        ("large-tanner", currents(100), "check_inputs"),
        ("large-tanner", currents(100) | {"renewal_pump": "yes"}, "fine_check"),
    ],
)
def test_power_is_not_estimated_below_the_no_load_current(name, changes, verdict):
    result = check(name, **changes)
    assert "power_meter_needed" in result.warnings
    assert result.verdict == verdict
    assert result.electrical_power_kw is result.e_factor is result.saving_kwh_a is None
    assert result.best_efficiency > 0


@pytest.mark.parametrize(
    ("changes", "warning"),
    [
        (currents(30), "power_estimate_uncertain"),
        (currents(62), "overcurrent"),
        ({"flow_l_s": 115.2}, "flow_unit_suspect"),
        ({"head_m": 4.9}, "head_unit_suspect"),
        ({"rated_power_kw": 7500}, "power_unit_suspect"),
        ({"measured_power_kw": 9000}, "power_unit_suspect"),
        ({"flow_l_s": 115.2, "design_flow_l_s": 126}, "design_unit_suspect"),
        ({"head_m": 4.9, "design_head_m": 5.1}, "design_unit_suspect"),
        ({"price_per_kwh": 21}, "price_unit_suspect"),
        ({"rated_voltage_v": 690}, "nameplate_inconsistent"),
        ({"rated_speed_rpm": 2495}, "speed_unusual"),
        ({"measured_power_kw": 40}, "power_mismatch"),
        ({"flow_l_s": 9}, "e_factor_very_low"),
        ({"flow_l_s": 1.5}, "outside_table"),
        ({"stages": 20}, "outside_table"),
    ],
)
def test_implausible_input_warns(changes, warning):
    assert warning in check(**changes).warnings


def test_a_value_on_a_limit_does_not_trigger_whatever_floats_make_of_it():
    for design in (0.7, 1.1, 35, 47.3):
        for factor in (0.8, 1.2):
            result = check(design_flow_l_s=design, flow_l_s=design * factor)
            assert "flow_deviation" not in result.reasons
    best = check()
    on_limit = best.hydraulic_power_kw / best.best_efficiency / 0.9
    assert check(measured_power_kw=on_limit).verdict == "ok"
    assert check(measured_power_kw=on_limit * 1.0001).reasons == ("potential",)


def test_band_sums_in_quadrature_and_names_the_weakest_measurement():
    estimated, metered = check("good-dry"), check("at-the-limits")
    assert estimated.e_factor_uncertainty == pytest.approx(math.sqrt(9 + 4 + 64) / 100)
    assert (estimated.least_certain_measurement, estimated.band_straddles_limit) == ("power", True)
    assert metered.e_factor_high == pytest.approx(0.934579 * (1 + math.sqrt(14) / 100), rel=1e-5)
    assert metered.least_certain_measurement == "flow"
    assert check().band_straddles_limit is False


def test_the_model_counts_where_tanner_is_far_from_it_or_gives_nothing():
    result = check("large-tanner")
    assert result.electrical_power_kw == result.cross_check_power_kw
    assert result.cross_check_gap == pytest.approx(result.tanner_power_kw / 231.3412 - 1, rel=1e-4)
    assert result.cross_check_gap > 0.08
    flat_line = check("large-tanner", rated_power_kw=532)
    assert (flat_line.tanner_power_kw, flat_line.power_source) == (None, "motor_model")


def test_band_of_the_saving():
    result = check()
    spread = math.hypot(86187.8 * 0.08, 65794.4 * math.hypot(0.03, 0.02))
    assert result.saving_kwh_a_low == pytest.approx(20393.4 - spread, rel=1e-4)
    assert result.saving_cost_a_high == pytest.approx((20393.4 + spread) * 0.21, rel=1e-4)


def test_worth_and_specific_energy():
    result = check(investment=24000)
    assert result.payback_years == pytest.approx(24000 / 4282.62, rel=1e-4)
    assert result.net_present_value == pytest.approx(4282.62 * 11.9379 - 24000, rel=1e-4)
    assert result.saving_co2_kg_a == pytest.approx(2039.34, rel=1e-4)
    assert result.specific_energy_kwh_m3 == pytest.approx(26.9337 / 115.2, rel=1e-4)
    assert result.specific_energy_wh_m3_m == pytest.approx(2.725 / 0.582764, rel=1e-4)
    assert result.avoidable_motor_loss_kw == pytest.approx(26.9337 * (1 - 0.915 / 0.937715), 1e-3)


def test_likely_causes_begin_with_the_likeliest():
    assert check("impossible").likely_causes[0] == "head_too_high"
    assert check(measured_power_kw=19.7).likely_causes[0] == "excellent_pump"
    assert check("impossible", compensated=True).likely_causes[0] == "current_before_capacitors"
    assert check().likely_causes == ()


def test_thresholds_come_from_the_constants():
    lenient = replace(TABLES.audit_constants, potential_limit_pct=30)
    inputs = AuditInput(**case("audit", "worn-dry"))
    assert check_pump(inputs, replace(TABLES, audit_constants=lenient)).verdict == "ok"
