"""The pump study's core: the cases, the published checks, and what must always hold."""

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from pumpcheck.core.curves import PumpCurve
from pumpcheck.core.fields import InvalidInputError
from pumpcheck.intake.values import build
from pumpcheck.tools.pump_study.core.inputs import PumpStudyInput, PumpStudyTables
from pumpcheck.tools.pump_study.core.study import study_pump
from tests.support import case, default_tables
from tests.tools.coarse_check.strategies import near_a_real_pump

TABLES = default_tables(PumpStudyTables)
EXPECTED = case("pump", "expected")
SMALL_CURVE = [
    {"flow_l_s": 0, "head_m": 60, "power_kw": 8},
    {"flow_l_s": 15, "head_m": 56, "power_kw": 12},
    {"flow_l_s": 25, "head_m": 48, "power_kw": 15},
    {"flow_l_s": 32, "head_m": 40, "power_kw": 17},
]


def study(name, audit=None, **changes):
    values = case("pump", name, **changes)
    values["audit"] = {
        key: value for key, value in (values["audit"] | (audit or {})).items() if value is not None
    }
    return study_pump(build(PumpStudyInput, values), TABLES)


def only(name, *changes, audit=None, **stated):
    return study(name, audit, measures=[{"changes": list(changes), **stated}]).measures[0]


@pytest.mark.parametrize("name", EXPECTED)
def test_a_case_agrees_with_the_independent_implementation(name):
    result, expected = study(name), EXPECTED[name]
    tolerance_kwh = 0.01 * expected["energy_kwh_a"]
    assert result.energy_kwh_a == pytest.approx(expected["energy_kwh_a"], abs=tolerance_kwh)
    assert [measure.name for measure in result.measures] == list(expected["measures"])
    for measure in result.measures:
        wanted = expected["measures"][measure.name]
        assert measure.feasible == wanted["feasible"]
        assert measure.saving_kwh_a == pytest.approx(wanted["saving_kwh_a"], abs=tolerance_kwh)
        assert measure.flow_l_s == pytest.approx(wanted.get("flow_l_s", 46), rel=0.01)
        assert measure.saving_kwh_a_low <= measure.saving_kwh_a <= measure.saving_kwh_a_high


def test_measurs_valve_calculator():
    """315.45 l/s with 4.43 m lost, a pump of 85 % and a motor of 95 %: 16.97 kW."""
    audit = {
        "installation": "dry",
        "rated_speed_rpm": 985,
        "rated_efficiency_pct": 95,
        "price_per_kwh": 0.1,
        "hours_per_year": 1,
        "flow_l_s": 315.45,
        "head_m": 30,
        "throttle_loss_m": 4.43,
        "measured_power_kw": 9.81 * 0.31545 * 30 / (0.85 * 0.95),
    }
    result = study_pump(build(PumpStudyInput, {"audit": audit, "static_head_m": 20}), TABLES)
    assert result.today.split_kwh_a.throttle / (0.85 * 0.95) == pytest.approx(16.97, abs=0.01)
    assert result.audit.throttle_kwh_a == pytest.approx(16.97, abs=0.01)


def test_the_hydraulic_institutes_trim():
    """A 270 mm impeller at 24.38 m, trimmed along the affinity parabola to 20.42 m: 247 mm."""
    curve = PumpCurve((-0.002, 0.01, 24.38 + 0.002 * 50**2 - 0.01 * 50))
    on_the_parabola_l_s = 50 * (20.42 / 24.38) ** 0.5
    assert 270 * curve.speed_for(on_the_parabola_l_s, 20.42) == pytest.approx(247, abs=0.5)


def test_measurs_pump_test():
    """116.09 l/s, 53.29 m and 80 kW; then a pump of 80 % and a motor of 94.37 %: 80.3 kW."""
    audit = {
        "installation": "dry",
        "rated_speed_rpm": 1780,
        "rated_efficiency_pct": 95,
        "price_per_kwh": 0.05,
        "hours_per_year": 8760,
        "flow_l_s": 116.09,
        "head_m": 53.29,
        "measured_power_kw": 80,
    }
    offer = {"pump_efficiency_pct": 80, "motor_efficiency_pct": 94.37}
    values = {"audit": audit, "static_head_m": 40, "offers": [offer]}
    measure = study_pump(build(PumpStudyInput, values), TABLES).measure("offer_1")
    # MEASUR takes water at 998 kg/m³, and we at 1000.
    assert 0.9982 * measure.energy_kwh_a / 8760 == pytest.approx(80.3, abs=0.06)
    assert measure.saving_kwh_a < 0


@st.composite
def studies(draw):
    audit = draw(near_a_real_pump())
    flow_l_s = audit.get("flow_l_s", 10)
    head_m = audit.get("head_m", 10) - audit.get("throttle_loss_m", 0)
    values = {
        "audit": audit,
        "static_head_m": head_m * draw(st.floats(0, 1)),
        "motor_efficiency_pct": 90,
    }
    if draw(st.booleans()):
        shares = draw(st.lists(st.floats(0.1, 1.1), min_size=1, max_size=3))
        duties = [{"flow_l_s": share * flow_l_s, "hours_per_year": 1500} for share in shares]
        values |= {"service": "flow", "duties": duties}
    else:
        values["max_hours_per_year"] = draw(st.floats(500, 8760))
    changes = st.lists(st.sampled_from(["trim", "converter", "overhaul", "new_motor"]), min_size=1)
    own = {"changes": draw(changes)}
    if "overhaul" in own["changes"]:
        own["pump_efficiency_pct"] = draw(st.floats(10, 95))
    return values | {"measures": [own], "with_standard_measures": True}


@given(studies())
@settings(max_examples=300)
@pytest.mark.slow
def test_no_measure_needs_less_than_the_lift_and_no_input_crashes(values):
    try:
        result = study_pump(build(PumpStudyInput, values), TABLES)
    except InvalidInputError:
        assume(False)
    lift_kwh = 9.81 * result.volume_m3_a * values["static_head_m"] / 3600
    for measure in result.measures:
        if measure.feasible:
            assert measure.energy_kwh_a >= lift_kwh
            assert sum(vars(measure.running.split_kwh_a).values()) == pytest.approx(
                measure.energy_kwh_a, rel=1e-5
            )
        else:
            assert (measure.saving_kwh_a, measure.net_present_value) == (None, None)
            assert measure.reason


def test_the_highest_net_present_value_is_recommended():
    result = study("worn")
    annuity = sum(1.03**-year for year in range(1, 16))
    for measure in result.measures:
        own_cost = measure.investment - measure.subsidy
        assert measure.net_present_value == pytest.approx(
            annuity * measure.saving_cost_a - own_cost
        )
        assert measure.payback_years == pytest.approx(own_cost / measure.saving_cost_a)
        assert measure.max_investment == pytest.approx(
            measure.investment + measure.net_present_value
        )
        assert measure.cost_per_saved_kwh == pytest.approx(
            own_cost / annuity / measure.saving_kwh_a
        )
    assert (result.verdict, result.recommended) == ("recommended", "New set")


def test_with_no_investments_offers_are_asked_for_and_dear_ones_are_turned_down():
    result = study("throttled")
    assert (result.verdict, result.recommended, result.ranking[0]) == (
        "ask_for_offers",
        None,
        "new_pump",
    )
    dear = study("high-lift", measures=[{"changes": ["new_pump"], "investment": 40000}])
    assert (dear.verdict, dear.recommended) == ("nothing_pays", None)


def test_a_binding_limit_on_the_hours_shows_what_more_would_bring():
    bound = study("long-main", max_hours_per_year=None).measure("converter")
    assert bound.hours_limit_binds
    freed = study("long-main", max_hours_per_year=8760).measure("converter")
    assert bound.more_hours_saving_kwh_a == pytest.approx(freed.saving_kwh_a)
    assert not study("high-lift").measure("converter").hours_limit_binds


def test_a_converter_that_is_there_stays_and_its_setting_is_free():
    audit = {"vfd_frequency_hz": 45, "flow_l_s": 48, "head_m": 58, "measured_power_kw": 40}
    result = study("long-main", audit)
    assert result.energy_kwh_a == pytest.approx(40 * 2500, rel=1e-6)
    setting = result.measure("converter")
    assert (setting.investment, setting.speed < 0.9) == (0, True)
    assert all(measure.running.split_kwh_a.converter > 0 for measure in result.measures)
    at_todays_speed = study("long-main", audit, max_hours_per_year=2500).measure("converter")
    assert at_todays_speed.saving_kwh_a == pytest.approx(0, abs=1)


def test_a_wells_drawdown_grows_with_the_flow():
    result = study("long-main", drawdown_m=12)
    assert result.open_system.head_m(29) == pytest.approx(35 + 6 + 24 / 4)


def test_a_motor_with_less_slip_pumps_more_and_saves_less():
    same, faster = (
        only("long-main", "new_motor"),
        only("long-main", "new_motor", motor_speed_rpm=2985),
    )
    assert faster.flow_l_s > same.flow_l_s
    assert faster.saving_kwh_a < same.saving_kwh_a


def test_for_given_flows_an_overhaul_is_also_offered_with_a_trim():
    duties = [{"flow_l_s": 42, "hours_per_year": 3500}]
    result = study("worn", service="flow", duties=duties, measures=None)
    assert (
        result.measure("overhaul+trim").saving_kwh_a > 2 * result.measure("overhaul").saving_kwh_a
    )


@pytest.mark.parametrize(
    ("measure", "reason"),
    [
        (lambda: only("long-main", "new_pump", curve=SMALL_CURVE), "hours_exceeded"),
        (lambda: only("high-lift", "new_pump", curve=SMALL_CURVE), "head_not_reached"),
        (lambda: only("pressure-zone", "new_pump", curve=SMALL_CURVE), "head_not_reached"),
        (lambda: only("long-main", "open_throttle"), "no_throttle"),
        (lambda: only("long-main", "overhaul", audit={"pump_type": "vortex"}), "data_sheet_needed"),
        (lambda: only("long-main", "new_motor", audit={"rated_power_kw": 132}), "motor_oversized"),
        (
            lambda: only("throttled", "open_throttle", audit={"rated_power_kw": 22}),
            "motor_overloaded",
        ),
    ],
)
def test_a_measure_that_cannot_work_says_why_and_claims_no_saving(measure, reason):
    found = measure()
    assert (found.feasible, found.reason, found.saving_kwh_a) == (False, reason, None)


def test_an_estimates_error_does_not_pass_for_wear():
    plate = {"rated_voltage_v": 400, "rated_current_a": 81, "rated_power_factor": 0.88}
    estimated = plate | {"measured_power_kw": None, "current_l1_a": 68}
    assert only("worn", "overhaul", audit=estimated).reason == "metered_power_needed"


def test_slow_pumping_is_kept_to_its_limit_and_an_axial_impeller_is_warned_of():
    result = study("long-main", main_diameter_mm=250, min_velocity_m_s=0.7)
    assert result.measure("converter").velocity_m_s == pytest.approx(0.7)
    assert result.measure("trim").velocity_m_s > 0.7
    axial = {
        "design_flow_l_s": 600,
        "flow_l_s": 600,
        "design_head_m": 6,
        "head_m": 6,
        "rated_speed_rpm": 980,
    }
    assert "shape_not_radial" in study("long-main", axial, static_head_m=4).warnings
    far_off = {"design_flow_l_s": 150, "confirmed": ["design_unit_suspect"]}
    assert "outside_shape" in study("long-main", far_off).warnings


@pytest.mark.parametrize(
    ("name", "changes", "field", "code"),
    [
        ("throttled", {"static_head_m": 44}, "static_head_m", "static_head_too_high"),
        (
            "throttled",
            {"static_head_m": 0, "audit": {"throttle_loss_m": 56}},
            "static_head_m",
            "static_head_too_high",
        ),
        ("long-main", {"curve": SMALL_CURVE}, "curve", "curve_far_from_measured"),
        ("long-main", {"max_hours_per_year": 9000}, "max_hours_per_year", "out_of_range"),
        ("long-main", {"audit": {"measured_power_kw": 41}}, "audit", "audit_implausible"),
        (
            "long-main",
            {"audit": {"rated_efficiency_pct": None}},
            "motor_efficiency_pct",
            "motor_efficiency_needed",
        ),
        ("long-main", {"measures": [{"changes": ["trimm"]}]}, "measures.0.changes", "not_a_choice"),
        (
            "pressure-zone",
            {"duties": [{"flow_l_s": 30, "hours_per_year": 5000}] * 2},
            "duties",
            "hours_beyond_year",
        ),
        (
            "pressure-zone",
            {"duties": [{"flow_l_s": 70, "hours_per_year": 5000}]},
            "duties",
            "duty_beyond_pump",
        ),
    ],
)
def test_bad_input_is_refused_at_its_field(name, changes, field, code):
    with pytest.raises(InvalidInputError) as raised:
        study(name, **changes)
    assert [(problem.field, problem.code) for problem in raised.value.problems] == [(field, code)]
