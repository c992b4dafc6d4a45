"""The saving and its causes, the measures, the plain order, and bad input."""

import json

import pytest
from django.core.management import CommandError

from tests.support import CASES, case, pdf_pages, run
from tests.tools.reservoir.support import NIGHT, answer_to, night, studied

NO_RESERVOIR = dict.fromkeys(("reservoir_m3", "reserve_m3", "static_head_m", "together"))
AUDIT = NIGHT["pumps"][0]["audit"]


def measure(answer, pump, name):
    return next(each for each in answer["measures"] if (each["pump"], each["name"]) == (pump, name))


def test_a_pump_that_need_not_run_gets_no_trim():
    answer = answer_to("night")
    trim = measure(answer, "P2", "trim")
    assert trim["investment"] == 1500
    assert trim["saving_cost_a"] < 1
    assert not answer["sequence"]
    assert answer["order"][0] == "P3"


def test_the_better_pump_is_priced_at_todays_mean():
    # From 176’930 kWh to 596’880 m³ at P3’s 45.2 kW for 162 m³/h, at CHF 0.22.
    causes = answer_to("night")["savings_by_cause"]
    assert causes["better_pump"] == pytest.approx((176_930 - 596_880 * 45.2 / 162) * 0.22, rel=0.05)
    assert set(causes) == {"better_pump", "cheaper_hours"}


@pytest.mark.slow
def test_only_a_stated_energy_shows_a_saving_from_fewer_pumps_together():
    given = night(today={"energy_kwh_a": 190_000}, tariff={"price_per_kwh": 0.2})
    causes = studied(given)["savings_by_cause"]
    assert causes["fewer_together"] == pytest.approx(0.2 * (190_000 - 176_930), abs=20)


@pytest.mark.slow
def test_the_lower_peak_and_the_roof_are_causes_of_their_own():
    peak = answer_to("demand-charge")["savings_by_cause"]["lower_peak"]
    assert peak == pytest.approx(12 * 10 * (84 - 45.2))
    assert set(answer_to("solar")["savings_by_cause"]) == {"better_pump"}
    with_bill = studied(case("reservoir", "solar", today={"cost_a": 36_000}))
    assert with_bill["saving_cost_a"] == pytest.approx(36_000 - with_bill["cost_a"])
    assert with_bill["savings_by_cause"]["own_solar"] > 4000


@pytest.mark.slow
def test_each_step_is_valued_on_top_of_those_before_it():
    cheap = {"costs": {"new_pump": {"investment": 5000}}}
    answer = studied(night(P1=cheap, P2=cheap, tariff={"price_per_kwh": 0.2}))
    assert all(measure(answer, pump, "new_pump")["net_present_value"] > 0 for pump in ("P1", "P2"))
    (step,) = answer["sequence"]  # one new pump can do all the pumping
    after = answer["after_sequence"]
    assert answer["cost_a"] - after["cost_a"] == pytest.approx(step["saving_cost_a"], rel=0.1)
    assert after["rule"][-1]["stages"][0]["pumps"] == (step["pump"],)


@pytest.mark.slow
def test_no_measure_gives_up_the_standby():
    two = {"pumps": NIGHT["pumps"][::2], "tariff": {"price_per_kwh": 0.2}, "volume_m3_a": 840_000}
    small = [{"name": "Small", "investment": 100, "pump_efficiency_pct": 85, "flow_l_s": 30}]
    two["pumps"][0] = two["pumps"][0] | {"offers": small}
    answer = studied(night(**two))
    assert measure(answer, "P1", "Small")["station_fault"] == "standby_lost"
    assert not answer["sequence"]


@pytest.mark.slow
@pytest.mark.parametrize(("reserve_m3", "has_rule"), [(330, True), (430, False)])
def test_a_small_reservoir_claims_no_cheaper_hours(reserve_m3, has_rule):
    answer = studied(night(reservoir_m3=450, reserve_m3=reserve_m3, today={"cheap_share_pct": 0}))
    assert "too_small_to_shift" in answer["warnings"]
    assert answer["savings_by_cause"].get("cheaper_hours", 0) <= 0
    assert (bool(answer["rule"]), "no_rule" in answer["warnings"]) == (has_rule, not has_rule)


def in_order(*changes, **others):
    pumps = [{"name": f"P{n}", "audit": AUDIT | each} for n, each in enumerate(changes, start=1)]
    return studied({"pumps": pumps, "price_per_kwh": 0.2} | others)


def test_with_no_reservoir_the_best_pump_takes_the_water_and_the_other_stays_ready():
    answer = in_order({"measured_power_kw": 49}, {"measured_power_kw": 44})
    assert (answer["verdict"], answer["order"]) == ("change_order", ("P2", "P1"))
    assert [pump["hours_proposed"] for pump in answer["pumps"]] == pytest.approx([52, 3348])
    assert answer["saving_kwh_a"] == pytest.approx(1648 * 5)
    assert answer["saving_cost_a"] == pytest.approx(1648 * 5 * 0.2)
    assert answer["uncertainty_kwh_a"] == pytest.approx(1648 * (49**2 + 44**2) ** 0.5 * 0.001**0.5)


SMALL = {
    "flow_l_s": 15,
    "design_flow_l_s": 14,
    "rated_power_kw": 15,
    "measured_power_kw": 15.6,
    "stages": 5,
    "head_m": 68,
}


def test_a_small_best_pump_gets_no_more_hours_than_the_year_has():
    answer = in_order(SMALL, {"measured_power_kw": 49, "hours_per_year": 3000})
    small, large = (pump["hours_proposed"] for pump in answer["pumps"])
    assert small + large == pytest.approx(8760)
    assert 15 * small + 44 * large == pytest.approx(15 * 1700 + 44 * 3000)


def test_an_order_that_moves_the_pumping_into_dear_hours_is_not_advised():
    pumps = (SMALL | {"hours_per_year": 100}, {"measured_power_kw": 49, "hours_per_year": 2500})
    assert in_order(*pumps)["order"][0] == "P1"
    by_night = in_order(*pumps, tariff=NIGHT["tariff"])
    assert (by_night["verdict"], by_night["order"][0]) == ("keep_control", "P2")


def test_pumps_of_other_zones_and_gaps_inside_the_error_give_no_advice():
    zones = in_order({}, {"head_m": 40, "design_head_m": 44, "measured_power_kw": 25})
    assert (zones["saving_kwh_a"], zones["warnings"][0]) == (
        pytest.approx(0, abs=1e-6),
        "duties_differ",
    )
    assert in_order({}, {"measured_power_kw": 46})["verdict"] == "keep_control"


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (
            {"reserve_m3": 1700},
            "reserve_m3: The reserve must be smaller than the reservoir’s 1’600",
        ),
        ({"reserve_m3": None}, "reserve_m3: Enter the volume that is never drawn"),
        ({"static_head_m": None}, "static_head_m: This value is needed"),
        ({"static_head_m": 75.2}, "static_head_m: P2 lifts only 75 m"),
        ({"volume_m3_a": 3e6}, "volume_m3_a: A peak day takes 13’151 m³, and the pumps deliver"),
        ({"volume_m3_a": 2e6}, "peak_day_factor: A peak day takes"),
        ({"volume_m3_a": 1.6e6, "reserve_m3": 1500}, "reserve_m3: At their most, 83.3 l/s"),
        ({"together": {"pumps": ["P1", "P3"], "flow_l_s": 95}}, "give 89 l/s in all"),
        ({"together": {"pumps": ["P1", "P3"], "flow_l_s": 20}}, "they give at least"),
        ({"together": {"pumps": ["P1", "P4"], "flow_l_s": 70}}, "these pumps: P1, P2, P3"),
        ({"P2": {"audit": AUDIT | {"measured_power_kw": 20}}}, "check on P2 are in doubt. Correct"),
        ({"P2": {"name": "P1"}}, "Two pumps are called “P1”"),
        ({"pumps": NIGHT["pumps"] * 3}, "takes 1 to 6 pumps"),
        (
            {name: {"max_hours_per_year": 900} for name in ("P1", "P2", "P3")},
            "limits of P1, P2, P3",
        ),
        ({"today": {"energy_kwh_a": 400_000}}, "today.energy_kwh_a: These pumps account for"),
        ({"today": {"peak_kw": 300}}, "today.peak_kw: These pumps account for"),
        ({"today": {"cost_a": 90_000}}, "today.cost_a: These pumps account for"),
        ({"hour_factors": [1, 2, 3]}, "Give 24 numbers"),
        ({"tariff": None}, "price_per_kwh: This value is needed"),
    ],
)
def test_bad_input_is_refused_with_its_cause(db, tmp_path, changes, message):
    (file := tmp_path / "station.json").write_text(json.dumps(night(**changes)))
    with pytest.raises(CommandError) as refused:
        run("reservoir", file)
    assert message in str(refused.value)
    assert refused.value.returncode == 2


@pytest.mark.slow
def test_the_command_prints_the_rule_and_its_pdf(db, tmp_path):
    text = run("reservoir", CASES / "reservoir/night.json", "--pdf", tmp_path / "out.pdf")
    first, second, *others = pdf_pages((tmp_path / "out.pdf").read_bytes())
    stage = answer_to("night")["rule"][-1]["stages"][0]
    for shown in (text, second):
        assert "At all other times" in shown
        assert f"{stage['on_m3']:,.0f} m³".replace(",", "’") in shown
    for part in ("Enter the new rule", "today 38’900", "reserve of 400 m³", "What to buy"):
        assert part in first
    assert "Flow 44 l/s 40 l/s 45 l/s" in " ".join(others)
