import numpy as np
import pytest
from django.core.management import CommandError

from pumpcheck.core.fields import InvalidInputError
from pumpcheck.intake.values import build
from pumpcheck.tools.network.core.inputs import NetworkInput
from pumpcheck.tools.network.core.solve import solve_zone
from pumpcheck.tools.network.core.zone import zone_from
from pumpcheck.tools.network.epanet.inp import as_text
from pumpcheck.tools.network.to_epanet import as_sections
from tests.support import case
from tests.tools.network.support import EXPECTED, ZONE, network, plain_epanet, written, zone


def test_the_published_state_is_met_also_by_epanet_on_the_export(utility, tmp_path):
    ours = network("solve", ZONE, "--out", tmp_path / "zone.inp")
    theirs = network("solve", tmp_path / "zone.inp")
    for key, tolerance in (("heads_m", 0.05), ("flows_m3_h", 1)):
        expected = EXPECTED["solve"][key]
        assert {name: ours[key][name] for name in expected} == pytest.approx(
            expected, abs=tolerance
        )
        assert theirs[key] == pytest.approx(ours[key], abs=tolerance / 10)
    assert sum(theirs["powers_kw"].values()) == pytest.approx(
        sum(ours["powers_kw"].values()), rel=0.005
    )


def test_at_zero_demand_the_strongest_pump_holds_its_shut_off_head(utility):
    found = network("solve", ZONE, "--total-demand", "0")
    assert [found["heads_m"][name] for name in EXPECTED["solve"]["heads_m"]] == pytest.approx(
        [31.75 + 77.95] * 27, abs=1e-3
    )
    assert set(found["flows_m3_h"].values()) == {0}


@pytest.mark.parametrize(
    ("rpm", "demand", "level", "head"), [(1353, 935.6, 32.19, 84.8), (1428, 1437.7, 32.27, 83.8)]
)
def test_the_published_single_pump_points(rpm, demand, level, head):
    model = zone(reservoirs=[{"id": "A", "head_m": level}, {"id": "B", "head_m": 2.3}])
    assert solve_zone(model, model.scaled_demands(demand), {"P3": rpm}).heads_m[
        "13"
    ] == pytest.approx(head, abs=0.1)


def random_model(seed):
    """A tree with some loops, valves of each kind, and two pumps, one with a humped curve."""
    random = np.random.default_rng(seed)

    def link(start, end, kinds):
        kind = str(random.choice(kinds))
        more = {
            "throttle": {"opening_pct": 40},
            "reducer": {"outlet_head_m": float(random.uniform(40, 70))},
        }
        return {
            "from": f"n{start}",
            "to": f"n{end}",
            "resistance_s2_m5": float(10 ** random.uniform(1, 4)),
            "kind": kind,
        } | more.get(kind, {})

    tree = [
        link(random.integers(at), at, ["pipe"] * 3 + ["throttle", "check_valve", "reducer"])
        for at in range(1, 10)
    ]
    loops = [
        link(*random.choice(10, 2, replace=False), ["pipe", "check_valve"]) | {"id": f"loop{at}"}
        for at in range(3)
    ]
    pump = {
        "from": "well",
        "to": "n0",
        "rated_speed_rpm": 1500,
        "min_flow_l_s": 10,
        "max_flow_l_s": 80,
        "power_coefficients": [0, 0.4, 30],
    }
    raw = {
        "reservoirs": [{"id": "well", "head_m": 5}],
        "nodes": [
            {"id": f"n{at}", "demand_m3_h": float(random.uniform(5, 30))} for at in range(10)
        ],
        "links": tree + loops,
        "pumps": [
            pump | {"id": "P1", "head_coefficients": [-0.005, 0, 85], "speed_rpm": 1500},
            pump
            | {
                "id": "P2",
                "head_coefficients": [-0.006, 0.05, 80],
                "speed_rpm": int(random.choice([0, 1000, 1500])),
            },
        ],
    }
    return zone_from(build(NetworkInput, raw))


@pytest.mark.parametrize("seed", range(40))
def test_valves_agree_with_epanet_from_a_cold_start(seed, tmp_path):
    model = random_model(seed)
    ours = solve_zone(model, model.demands).heads_m
    [(_, _, heads, _)] = plain_epanet(
        written(tmp_path, "model.inp", as_text(as_sections(model))), ours
    )
    assert list(ours.values()) == pytest.approx(heads, abs=0.03)
    assert max(map(abs, solve_zone(model, 0 * model.demands).flows_m3_h.values())) < 0.05


def test_nodes_that_nothing_supplies_are_named(utility, tmp_path):
    raw = case("network", "zone")
    with pytest.raises(CommandError, match="cut off from every source: X") as error:
        network("solve", written(tmp_path, "z.json", raw | {"nodes": [*raw["nodes"], {"id": "X"}]}))
    assert error.value.returncode == 2
    with pytest.raises(CommandError, match="cut off from every source: 13, 14"):
        network(
            "solve",
            written(
                tmp_path,
                "z.json",
                raw | {"pumps": [each | {"speed_rpm": 0} for each in raw["pumps"]]},
            ),
        )

    backwards = {"from": "X", "to": "13", "kind": "check_valve"}
    model = zone(
        nodes=[*raw["nodes"], {"id": "X", "demand_m3_h": 5}], links=[*raw["links"], backwards]
    )
    with pytest.raises(InvalidInputError) as error:
        solve_zone(model, model.demands)
    assert error.value.problems[0].values == {"names": "X"}


@pytest.mark.parametrize(
    ("link", "message"),
    [
        ({"from": "13", "to": "99", "resistance_s2_m5": 1}, "links.49.to: There is no node “99”"),
        ({"from": "13", "to": "17", "resistance_s2_m5": 1}, "“13-17” appears twice"),
        ({"form": "13", "to": "20"}, "Did you mean “from”"),
        ({"to": "20"}, "links.49.from: This value is needed"),
        ({"from": "13", "to": "20"}, "Give the resistance"),
    ],
)
def test_a_bad_link_is_named(utility, tmp_path, link, message):
    raw = case("network", "zone")
    with pytest.raises(CommandError, match=message):
        network("solve", written(tmp_path, "z.json", raw | {"links": [*raw["links"], link]}))
