"""The combinations, the lowest bill, and the rule as a separate simulator runs it."""

import numpy as np
import pytest
from scipy.optimize import linprog

from harness.reservoir import invented_station, simulate
from pumpcheck.intake.values import build
from pumpcheck.tools.reservoir.core.inputs import ReservoirInput
from pumpcheck.tools.reservoir.core.lowest_bill import lowest_bill
from pumpcheck.tools.reservoir.core.station import station_from
from pumpcheck.tools.reservoir.core.year import year_of
from tests.support import case
from tests.tools.reservoir.support import NIGHT, TABLES, answer_to, night, studied

EXPECTED = case("reservoir", "expected")
CASES = [
    name if name == "night" else pytest.param(name, marks=pytest.mark.slow) for name in EXPECTED
]


def assert_keeps_its_limits(given, answer, rule=None):
    """With noise, with a level that reads wrong, and through peak days that begin on any day."""
    rule, full_m3 = rule or answer["rule"], given["reservoir_m3"]
    trials = [{"peak_from_day": 4}, {"peak_from_day": 1, "bias": 0.01, "noise": 0}]
    trials += [{"bias": -0.01, "noise": 0}, {"more_demand": 1.05}]
    for trial in trials:
        run = simulate(given, rule, answer["volume_m3_a"], days=7, **trial)
        assert given["reserve_m3"] <= run.least_m3 <= run.most_m3 <= full_m3, trial
        assert run.most_starts <= 12
    assert len({str(window["stages"]) for window in rule}) <= 3
    assert list(rule[-1]) == ["stages"]
    stages = [stage for window in rule for stage in window["stages"]]
    assert all(stage["off_m3"] - stage["on_m3"] >= 0.03 * full_m3 for stage in stages)


@pytest.mark.parametrize("name", CASES)
def test_the_cases_agree_with_the_independent_calculation(name):
    answer, expected = answer_to(name), EXPECTED[name]
    for key in ("volume_m3_a", "lowest_cost_a", "today_cost_a"):
        assert answer[key] == (expected[key] and pytest.approx(expected[key], rel=1e-4))
    for found, wanted in zip(answer["combinations"], expected["combinations"], strict=True):
        assert list(found["pumps"]) == wanted["pumps"]
        for key in ("flow_l_s", "power_kw"):
            assert found[key] == pytest.approx(wanted[key], abs=0.051)


@pytest.mark.parametrize("name", CASES)
def test_the_printed_rule_costs_what_it_claims(name):
    given, answer = case("reservoir", name), answer_to(name)
    run = simulate(given, answer["rule"], answer["volume_m3_a"], days=14)
    assert run.cost <= 1.03 * EXPECTED[name]["lowest_cost_a"]
    assert run.cost == pytest.approx(answer["cost_a"], rel=0.015)
    assert run.energy_kwh == pytest.approx(answer["energy_kwh_a"], rel=0.015)
    if answer["today_cost_a"]:
        saving = answer["today_cost_a"] - answer["cost_a"]
        assert sum(answer["savings_by_cause"].values()) == pytest.approx(saving, abs=0.02)


@pytest.mark.slow
@pytest.mark.parametrize("name", EXPECTED)
def test_the_printed_rule_keeps_its_limits(name):
    assert_keeps_its_limits(case("reservoir", name), answer_to(name))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(500, 506))
def test_other_stations_get_rules_that_hold_before_and_after_their_measures(seed):
    given = invented_station(seed, priced=True)
    answer = studied(given)
    for operation in filter(None, (answer["operation"], answer["after_sequence"])):
        assert_keeps_its_limits(given, answer, operation["rule"])
        run = simulate(given, operation["rule"], answer["volume_m3_a"], days=14)
        assert run.cost == pytest.approx(operation["cost_a"], rel=0.015)


def by_a_general_solver(year, flows, powers, most_hours):
    """The whole year as one linear programme. `most_hours` pairs a mask with its limit."""
    from scipy import sparse

    days = np.arange(year.cycle_days)
    weekend, steps = (days % 7 >= 5) * 1, year.cycle_days * len(year.lengths_h)
    lengths, weight = np.tile(year.lengths_h, year.cycle_days), 365 / 12 / year.cycle_days
    prices = year.prices[:, weekend].reshape(-1, 1)
    from_roof = np.minimum(year.solar_kw[:, days % 2].reshape(-1, 1), powers)
    costs = weight * (from_roof * year.feed_in + (powers - from_roof) * prices)
    each, month = (
        sparse.eye(12 * steps),
        sparse.eye(steps) - sparse.csr_array(np.roll(np.eye(steps), 1, 0)),
    )
    balance = sparse.hstack([sparse.kron(each, [flows]), -sparse.kron(sparse.eye(12), month)])
    limits = [sparse.hstack([sparse.kron(each, [[1] * len(flows)]), 0 * each])]
    limits += [[[*np.tile(weight * mask, 12 * steps), *[0] * 12 * steps]] for mask, _ in most_hours]
    return linprog(
        [*costs.ravel(), *[0] * 12 * steps],
        A_ub=sparse.vstack([sparse.csr_array(each) for each in limits]),
        b_ub=[*np.tile(lengths, 12), *(limit for _mask, limit in most_hours)],
        A_eq=balance,
        b_eq=(np.tile(year.demand_m3_h, year.cycle_days) * lengths).ravel(),
        bounds=[(0, None)] * costs.size + [(year.reserve_m3, year.full_m3)] * 12 * steps,
    ).fun


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(12))
def test_the_lowest_bill_is_that_of_a_general_solver(seed):
    raw = invented_station(seed)
    raw["tariff"].pop("demand_charge_per_kw_month", None)
    for pump in raw["pumps"][: seed % 3]:
        pump["max_hours_per_year"] = pump["audit"]["hours_per_year"]
    if seed % 4 == 3:
        raw["tariff"]["windows"].insert(0, {"from_h": 13, "to_h": 14.25, "price_per_kwh": -0.05})
    given = build(ReservoirInput, raw)
    station = station_from(given, TABLES)
    year, found = year_of(given, station.tariff, station.volume_m3_a), station.works.combinations
    limited = [(at, pump.max_hours_per_year) for at, pump in enumerate(given.pumps)]
    most_hours = [(found.running[:, at], hours) for at, hours in limited if hours]
    expected = by_a_general_solver(year, found.flow_m3_h, found.power_kw, most_hours)
    assert lowest_bill(year, found, given.pumps).cost_a == pytest.approx(expected, rel=2e-4)


@pytest.mark.slow
def test_the_rule_keeps_a_wells_concession():
    given = night(P3={"max_hours_per_year": 1500}, P1={"max_volume_m3_a": 300_000})
    answer = studied(given)
    run = simulate(given, answer["rule"], answer["volume_m3_a"])
    assert 1200 < run.hours["P3"] <= 1500
    assert answer["operation"]["volumes_m3_a"][0] <= 300_000
    assert answer_to("night")["lowest_cost_a"] < answer["lowest_cost_a"] <= answer["cost_a"]
    assert run.cost <= 1.03 * answer["lowest_cost_a"]


@pytest.mark.slow
def test_a_converter_gets_its_frequency_in_the_rule():
    fast = NIGHT["pumps"][2]["audit"] | {"vfd_frequency_hz": 50}
    given = night(P3={"audit": fast}, tariff={"price_per_kwh": 0.2})
    answer = studied(given)
    lead = answer["rule"][-1]["stages"][0]
    assert lead["pumps"] == ("P3",)
    assert 40 <= lead["frequencies_hz"]["P3"] < 48
    assert answer["cost_a"] < 0.95 * 0.2 * 45.2 / 45 / 3.6 * answer["volume_m3_a"]
    assert_keeps_its_limits(given, answer)


def test_with_a_floor_area_the_levels_are_whole_centimetres():
    stages = studied(night(area_m2=333, tariff={"price_per_kwh": 0.2}))["rule"][-1]["stages"]
    for stage in stages:
        assert stage["on_level_m"] == round(stage["on_level_m"], 2)
        assert stage["on_m3"] == pytest.approx(333 * stage["on_level_m"])
