"""Today as works really run: metered, logged at one lift, throttled, or with pumps swapped."""

import json

import pytest
from django.core.management import CommandError

from pumpcheck.studies.kinds import TOOLS
from pumpcheck.tools.network.core.staging import dispatch_zone, with_staging
from tests.studies.support import finished_study
from tests.support import CASES, case, issue_quickly, pdf_pages, plain, run
from tests.tools.network.support import network, written, zone

HOLD = ("--hold", "13=84.8")
HELD = {"hold_node": "13", "hold_head_m": 84.3}


def path(name):
    return CASES / "network" / f"{name}.json"


def year(model):
    return with_staging(dispatch_zone(model, model.scaled_demands(900))[0], model, co2_kg_kwh=0.1)


def row(demand, hours, metered=None):
    return {"total_demand_m3_h": demand, "hours_per_year": hours, "measured_power_kw": metered}


def staged(key, **by_pump):
    pumps = [pump | {key: by_pump.get(pump["id"])} for pump in case("network", "zone")["pumps"]]
    return zone(pumps=pumps, **HELD)


@pytest.mark.slow
def test_metered_power_is_today(utility):
    found = network("dispatch", path("zone-metered"))
    rows = case("network", "zone-metered")["demand_hours"]
    metered_kwh = sum(each["hours_per_year"] * each["measured_power_kw"] for each in rows)
    assert found["today_kwh_a"] == pytest.approx(metered_kwh)
    assert found["saving_cost_a"] == pytest.approx(119_500, rel=0.02)
    assert found["warnings"] == []


def test_rows_of_one_demand_count_by_their_hours_and_the_rest_is_modelled():
    rows = [row(205.8, 1000, 50), row(205.8, 3000, 70), row(935.6, 100)]
    found = year(zone(demand_hours=rows, **HELD))
    assert found.today_kwh_a == pytest.approx(50_000 + 210_000 + 100 * 152.861, rel=1e-4)


@pytest.mark.parametrize(
    ("rows", "warning"),
    [
        ([row(205.8, 10, 20)], "metered_below_optimum"),
        ([row(205.8, 10, 56_000)], "metered_far_above_optimum"),
        ([row(205.8, 10, 56), row(935.6, 10)], "partly_metered"),
    ],
)
def test_doubtful_readings_warn(rows, warning):
    assert year(zone(demand_hours=rows)).warnings == (warning, "part_load_losses_off")


def test_a_curve_at_one_lift_scales_by_the_affinity_laws(utility):
    found = network("dispatch", path("measured-curve"), *HOLD)
    assert found["power_kw"] == pytest.approx(138, rel=0.02)
    ratio = (78 - 32.19) / 52.1
    flow_l_s = 692.1 / 3.6 / ratio**0.5
    logged_kw = 0.000859578 * flow_l_s**2 + 0.1960356 * flow_l_s + 66.6926
    assert found["optimum"]["power_kw"] == pytest.approx(logged_kw * ratio**1.5, rel=1e-3)


def test_a_throttled_pump_keeps_its_speed_and_its_valve_takes_the_rest(utility):
    found = network("dispatch", path("throttled-today"), *HOLD)
    assert found["today"]["power_kw"] == pytest.approx(112, rel=0.02)
    assert found["speeds_rpm"] == {"P5": 1460}
    assert found["heads_m"]["13"] == pytest.approx(84.8, abs=0.01)
    head_m = 74.68 - (0.00047724 + 10e-6) * (414.5 / 3.6) ** 2
    assert found["throttled"]["P5"]["loss_m"] == pytest.approx(head_m - 52.61, abs=0.01)


def test_a_throttled_pump_shares_a_works_with_a_converter():
    pumps = [
        pump | {"throttled": pump["id"] == "P5"}
        for pump in case("network", "zone")["pumps"]
        if pump["id"] in ("P2", "P5")
    ]
    model = zone(pumps=pumps, **HELD)
    found, solution = dispatch_zone(model, model.scaled_demands(1300))
    assert list(found.throttled) == ["P5"]
    assert solution.heads_m["13"] == pytest.approx(84.3, abs=0.01)
    assert sum(solution.powers_kw.values()) == pytest.approx(found.power_kw, rel=1e-4)


@pytest.mark.parametrize(
    ("demand", "running"), [(200, ["P4"]), (900, ["P2"]), (1300, ["P2", "P4"])]
)
def test_listed_stages_swap_pumps_and_bring_them_back(demand, running):
    model = staged("stages", P4="1+3", P2="2, 3")
    assert list(dispatch_zone(model, model.scaled_demands(demand))[0].today.speeds_rpm) == running


def test_a_stage_swaps_pumps_where_adding_them_cannot_work():
    model = staged("stage", P4=1, P1=2)
    assert list(dispatch_zone(model, model.scaled_demands(640))[0].today.speeds_rpm) == ["P1"]


@pytest.mark.parametrize(
    "change", [{"stages": "first"}, {"stages": "0"}, {"stages": "1", "stage": 1}]
)
def test_unfit_stages_are_refused(utility, tmp_path, change):
    raw = case("network", "measured-curve")
    raw["pumps"] = [raw["pumps"][0] | change]
    with pytest.raises(CommandError, match="stages"):
        network("dispatch", written(tmp_path, "zone.json", raw))


def test_page_one_says_what_is_given_up_and_assumed(utility, tmp_path):
    raw = case(
        "network",
        "measured-curve",
        demand_hours=[row(692.1, 4000)],
        recommendation="Try it in May.",
    )
    run("network", "dispatch", written(tmp_path, "z.json", raw), *HOLD, "--pdf", tmp_path / "z.pdf")
    page = plain(pdf_pages((tmp_path / "z.pdf").read_bytes())[0])
    for text in ("falls by up to 6.8 m, at node 13", "logged at one lift", "Try it in May."):
        assert text in page


@pytest.mark.parametrize(
    ("name", "hold_m", "keys"),
    [
        ("throttled-today", 84.8, ["converter"]),
        ("measured-curve", 84.8, ["dispatch"]),
        ("measured-curve", 78.2, []),
    ],
)
def test_the_proposal_follows_the_verdict(station, engineer, name, hold_m, keys):
    study = finished_study(
        "network",
        station,
        engineer,
        {"model": path(name).read_bytes()},
        task="dispatch",
        hold_node="13",
        hold_head_m=hold_m,
        demand_hours=[{"total_demand_m3_h": 414.5, "hours_per_year": 4000}],
    )
    tool = TOOLS["network"]
    issue_quickly(study, engineer, tool)
    report = tool.report(tool.frozen(study))
    assert [proposal.key for proposal in report.proposals()] == keys
    assert [proposal.title for proposal in report.proposals()] == [report.verdict().title] * len(
        keys
    )
    assert (report.verdict().tone == "good") == (not keys)


def test_an_uploaded_model_brings_its_metered_hours(station, engineer):
    raw = case("network", "measured-curve", demand_hours=[row(692.1, 1000, 150)])
    study = finished_study(
        "network", station, engineer, {"model": json.dumps(raw).encode()}, task="dispatch"
    )
    issue_quickly(study, engineer, TOOLS["network"])
    assert TOOLS["network"].frozen(study).result.dispatch.today_kwh_a == pytest.approx(150_000)
