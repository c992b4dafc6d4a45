from itertools import combinations

import numpy as np
import pytest
from scipy.optimize import minimize

from pumpcheck.tools.network.core.dispatch import Dispatcher
from pumpcheck.tools.network.core.solve import solve_zone
from pumpcheck.tools.network.core.staging import dispatch_zone, with_staging
from tests.support import case
from tests.tools.network.support import EXPECTED, ZONE, network, zone


@pytest.mark.parametrize("expected", EXPECTED["dispatch"])
def test_the_exhaustive_search_is_met(utility, expected):
    arguments = ("dispatch", ZONE, "--total-demand", expected["total_demand_m3_h"])
    free, held = network(*arguments), network(*arguments, "--hold", "13=84.3")
    assert list(free["speeds_rpm"]) == expected["running"]
    assert (
        free["power_kw"]
        == held["optimum"]["power_kw"]
        == pytest.approx(expected["power_kw"], rel=0.005)
    )
    assert held["power_kw"] == pytest.approx(
        expected["power_kw_holding_node_13_at_84_3_m"], rel=0.005
    )
    assert held["heads_m"]["13"] == pytest.approx(84.3, abs=0.01)
    assert all(77.999 < free["heads_m"][name] < 86.001 for name in EXPECTED["solve"]["heads_m"])
    powers = [each["power_kw"] for each in free["alternatives"]]
    assert powers == sorted(powers)
    assert powers[0] > free["power_kw"]


def test_a_demand_that_no_pumps_can_meet_gets_no_figure(utility):
    found = network("dispatch", ZONE, "--total-demand", 4000)
    assert (found["power_kw"], found["speeds_rpm"], found["warnings"]) == (None, {}, ["no_lineup"])


def least_power_by_slsqp(model, demands):
    best = np.inf
    for count in (1, 2, 3):
        for team in combinations(range(3), count):

            def state(speeds, team=team):
                rpm = {
                    model.given.pumps[at].id: s * model.pumps[at].rated_speed_rpm
                    for at, s in zip(team, speeds, strict=True)
                }
                found = solve_zone(model, demands, rpm)
                heads = np.array(list(found.heads_m.values())[:27])
                flows = np.array([found.flows_m3_h[name] / 3.6 for name in rpm]) / speeds
                ends = np.array(
                    [(model.pumps[at].min_flow_l_s, model.pumps[at].max_flow_l_s) for at in team]
                ).T
                return sum(found.powers_kw.values()), np.array(
                    [heads.min() - 78, 86 - heads.max(), *(flows - ends[0]), *(ends[1] - flows)]
                )

            bounds = [(model.pumps[at].min_speed, 1) for at in team]
            found = minimize(
                lambda s: state(s)[0],
                [0.93] * count,
                method="SLSQP",
                bounds=bounds,
                constraints={"type": "ineq", "fun": lambda s: state(s)[1]},
                options={"eps": 1e-5, "maxiter": 25, "ftol": 1e-3},
            )
            if state(found.x)[1].min() > -1e-3:
                best = min(best, found.fun)
    return best


@pytest.mark.parametrize("total_m3_h", [1300, 1600])
@pytest.mark.slow
def test_two_steered_works_match_a_general_optimiser(total_m3_h):
    pumps = [
        each | {"min_speed_rpm": 1100}
        for each in case("network", "zone")["pumps"]
        if each["id"] in ("P2", "P4", "P9")
    ]
    model = zone(pumps=pumps, part_load_losses=True)
    demands = model.scaled_demands(total_m3_h)
    [best] = Dispatcher(model).best(demands)
    replayed = solve_zone(model, demands, best.speeds_rpm)
    assert (sum(replayed.powers_kw.values()), replayed.warnings) == (
        pytest.approx(best.power_kw, rel=1e-4),
        (),
    )
    assert best.power_kw == pytest.approx(least_power_by_slsqp(model, demands), rel=0.002)


def test_the_yearly_saving_weighs_each_demand_by_its_hours():
    hours = [
        {"total_demand_m3_h": 205.8, "hours_per_year": 3000},
        {"total_demand_m3_h": 935.6, "hours_per_year": 5000},
    ]
    model = zone(
        hold_node="13",
        hold_head_m=84.3,
        demand_hours=hours,
        price_per_kwh=0.2,
        total_demand_m3_h=900,
    )
    found = with_staging(dispatch_zone(model, model.scaled_demands(900))[0], model, co2_kg_kwh=0.1)
    assert found.saving_kwh_a == pytest.approx(
        3000 * (40.8912 - 35.2395) + 5000 * (152.861 - 144.257), rel=0.002
    )
    assert found.saving_cost_a == pytest.approx(0.2 * found.saving_kwh_a)


def test_today_adds_pumps_in_the_order_of_their_stages():
    stages = {"P4": 1, "P2": 2}
    model = zone(
        hold_node="13",
        hold_head_m=84.3,
        pumps=[
            each | {"stage": stages.get(each["id"])} for each in case("network", "zone")["pumps"]
        ],
    )
    found, _ = dispatch_zone(model, model.scaled_demands(935.6))
    assert (list(found.today.speeds_rpm), list(found.speeds_rpm)) == (["P2", "P4"], ["P2"])


def test_a_measured_power_curve_gets_no_losses_on_top():
    def power(**changes):
        model = zone(
            part_load_losses=True,
            pumps=[each | changes for each in case("network", "zone")["pumps"]],
        )
        return Dispatcher(model).best(model.scaled_demands(205.8))[0].power_kw

    assert power(measured_power=True, motor_efficiency_pct=90) == pytest.approx(35.2395, rel=1e-3)
    assert power(motor_efficiency_pct=90) > 35.2395 / 0.9
