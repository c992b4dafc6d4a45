import re
from itertools import product

import epanet
import pytest
from django.core.management import CommandError

from pumpcheck.tools.network.core.schedule.problem import Group
from pumpcheck.tools.network.epanet.editing import without_controls
from pumpcheck.tools.network.epanet.reading import read_inp
from tests.studies.support import TOWN
from tests.support import run
from tests.tools.network.support import VILLAGE, ZONE, network, plain_epanet, published, written

TARIFF = "Stunde;Preis [Rp./kWh]\n06:00;30\n13:00;-5\n15:00;25\n21:00;10"


def price(second):
    hour = (3 + second / 3600) % 24
    return 0.3 if 6 <= hour < 13 else -0.05 if 13 <= hour < 15 else 0.25 if 15 <= hour < 21 else 0.1


def cost(steps):
    return sum(kw * seconds / 3600 * price(now) for now, seconds, _, kw in steps)


def starts(speeds):
    return sum(bool(speeds[at]) and not speeds[at - 1] for at in range(len(speeds)))


@pytest.fixture
def village(utility, tmp_path):
    def schedule(*options, text=VILLAGE):
        files = (
            written(tmp_path, "village.inp", text),
            "--tariff",
            written(tmp_path, "tariff.csv", TARIFF),
        )
        return network("schedule", *files, "--out", tmp_path / "out.inp", *options)

    return schedule


@pytest.mark.slow
def test_it_finds_what_brute_force_finds(village, tmp_path):
    found = village(
        "--interval",
        180,
        "--max-starts",
        2,
        "--check-step",
        0,
        "--min-pressure",
        "J2=44",
    )
    bare = written(
        tmp_path, "bare.inp", re.sub("LINK P.*\n", "", VILLAGE).replace("72:00", "24:00")
    )
    costs = []
    for plan in (each for each in product((0, 1), repeat=8) if starts(each) <= 2):
        steps = plain_epanet(
            bare, ["J2", "Tower"], ["P"], lambda now, plan=plan: plan[min(now // 10_800, 7)]
        )
        if (
            min(heads[0] for _, _, heads, _ in steps) >= 710 + 44 / 0.3048
            and steps[-1][2][1] >= 862
        ):
            costs.append(cost(steps))
    assert 3 < len(costs) < 100
    assert found["cost_per_day"] == pytest.approx(min(costs), rel=1e-4)
    assert (found["interval_s"], len(found["schedule"]["P"])) == (10_800, 8)


@pytest.mark.slow
def test_epanet_runs_the_written_file_to_the_same_cost_and_within_the_limits(
    village, tmp_path, settings
):
    settings.SEARCH_ROUNDS = 4  # speeds are tuned last
    options = ("--max-starts", 2, "--demand-charge", 0.4)
    found = village("--variable-speed", "P=0.85", *options)
    assert 0.85 <= min(filter(None, found["schedule"]["P"])) < 1
    assert starts(found["schedule"]["P"]) <= 2
    steps = plain_epanet(tmp_path / "out.inp", ["Tower"], ["P"])
    assert found["cost_per_day"] == pytest.approx(
        cost(steps) + 0.4 * max(kw for *_, kw in steps[:-1])
    )
    assert found["cost_per_day"] < found["baseline_cost_per_day"]
    levels = [
        heads[0] - 850
        for _, _, heads, _ in plain_epanet(tmp_path / "out.inp", ["Tower"], step_s=60)
    ]
    assert min(levels) > 1
    assert levels[-1] >= 12 - 1e-5

    # EPANET's own accounts, from the prices in the file.
    text = (tmp_path / "out.inp").read_text().replace("[END]", "[REPORT]\nEnergy Yes\n[END]")
    handle = epanet.EN_createproject()[1]
    epanet.EN_open(handle, str(written(tmp_path, "own.inp", text)), "own.txt", "")
    for step in (epanet.EN_solveH, epanet.EN_saveH, epanet.EN_report, epanet.EN_close):
        step(handle)
    own = float(re.search(r"^ *P .* (\S+)$", (tmp_path / "own.txt").read_text(), re.MULTILINE)[1])
    assert own == pytest.approx(cost(steps), abs=0.01)


@pytest.mark.parametrize(
    ("options", "limit"),
    [(("--min-pressure", 90), "low_pressure"), (("--daily-volume", "Well=1000"), "")],
)
@pytest.mark.slow
def test_it_says_plainly_when_nothing_is_feasible(village, tmp_path, options, limit):
    found = village("--interval", 360, *options)
    assert (
        found["feasible"],
        found["cost_per_day"],
        found["schedule"],
        found["saving_cost_a"],
    ) == (False, None, None, None)
    assert "nothing_feasible" in found["warnings"]
    assert {each["limit"] for each in found["nearest"]["breaches"]} & (
        {limit} if limit else {"daily_volume", "tank_ends_low"}
    )
    assert not (tmp_path / "out.inp").exists()


@pytest.mark.slow
def test_a_pump_round_an_open_bypass_is_not_taken_as_free(village):
    text = VILLAGE.replace("Well 690", "Well 875").replace(
        "[PUMPS]", "Bypass Well J1 1 30 140\n[PUMPS]"
    )
    found = village("--interval", 360, text=text)
    assert found["baseline"]["run_out_kwh"] > 10 * found["baseline"]["energy_kwh"]
    assert found["baseline"]["pumped_m3"] == 0


@pytest.mark.parametrize(("prices", "unpriced"), [("Pump P", ["Q"]), ("Global", [])])
@pytest.mark.slow
def test_a_pump_that_the_file_leaves_unpriced_is_named(utility, tmp_path, prices, unpriced):
    text = VILLAGE.replace("[CURVES]", f"Q Well J1 HEAD c\n[ENERGY]\n{prices} Price 0.2\n[CURVES]")
    file = written(tmp_path, "village.inp", text)
    found = network("schedule", file, "--interval", 180, "--time-limit", 3)
    assert found["day"]["unpriced_pumps"] == unpriced
    assert ("pumps_unpriced" in found["warnings"]) == bool(unpriced)


@pytest.mark.slow
def test_a_skeleton_model_is_scheduled_within_its_pumps_ranges(utility, tmp_path):
    pump = {
        "id": "P",
        "from": "Well",
        "to": "Town",
        "rated_speed_rpm": 1450,
        "on_level_m": 2,
        "off_level_m": 3,
    }
    curve = [
        {"flow_l_s": q, "head_m": h, "efficiency_pct": e}
        for q, h, e in ((20, 70, 60), (40, 62, 75), (60, 48, 70))
    ]
    model = {
        "reservoirs": [{"id": "Well", "head_m": 400}],
        "tanks": [
            {"id": "Hill", "elevation_m": 452, "area_m2": 400, "level_m": 2, "max_level_m": 5}
        ],
        "nodes": [{"id": "Town", "elevation_m": 410, "demand_m3_h": 60}],
        "links": [{"from": "Town", "to": "Hill", "resistance_s2_m5": 3000}],
        "pumps": [pump | {"curve": curve}],
        "min_head_m": 450,
        "demand_pattern": [{"from_hour": 6, "factor": 1.3}, {"from_hour": 22, "factor": 0.4}],
        "tariff": [{"from_hour": 6, "price_per_kwh": 0.3}, {"from_hour": 22, "price_per_kwh": 0.1}],
    }
    found = network(
        "schedule", written(tmp_path, "zone.json", model), "--interval", 120, "--time-limit", 15
    )
    assert found["day"]["consumed_m3"] == pytest.approx(60 * 24, rel=1e-4)
    assert found["schedule"]["P"][:3] == [1, 1, 1]
    assert found["saving_share"] > 0


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("schedule", ZONE), "no tank"),
        (("dispatch", TOWN), "needs a skeleton model"),
        (
            ("schedule", TOWN, "--min-pressure", "Nowhere=3"),
            "--min-pressure: There is no node “Nowhere”",
        ),
        (
            ("schedule", TOWN, "--variable-speed", "GW1=70"),
            "--variable-speed: Enter a value from 0.3 to 1",
        ),
        (("schedule", TOWN, "--interval", "50"), "--interval: The interval must divide a day"),
    ],
)
def test_terms_that_do_not_fit_are_refused_at_once(utility, arguments, message):
    with pytest.raises(CommandError, match=message):
        run("network", *arguments)


def test_rules_lose_their_pump_actions_and_keep_the_rest():
    rules = """[RULES]
        RULE 1
        IF TANK Tower LEVEL ABOVE 20
        THEN PUMP P STATUS IS CLOSED
        AND PIPE B STATUS IS CLOSED
        ELSE PUMP P STATUS IS OPEN
        PRIORITY 2
        RULE 2
        IF SYSTEM TIME > 3
        THEN PUMP P SETTING IS 0.9
        [TIMES]"""
    bare = without_controls(
        read_inp(
            VILLAGE.replace("[TIMES]", rules).replace("HEAD c", "PATTERN use HEAD c").encode()
        ),
        {"P"},
    )
    assert [each.text for each in bare["RULES"]] == [
        "RULE 1",
        "IF TANK Tower LEVEL ABOVE 20",
        "THEN PIPE B STATUS IS CLOSED",
        "PRIORITY 2",
    ]
    assert (bare["PUMPS"][0].text, bare["CONTROLS"]) == ("P Well J1 HEAD c", [])


def test_equal_pumps_share_their_starts_round_the_clock():
    group = Group([0, 1], [1.0], max_starts=1)
    for counts in product(range(3), repeat=6):
        if group.allows(counts):
            shared = group.shared_out(counts).values()
            assert tuple(map(sum, zip(*shared, strict=True))) == counts
            assert max(map(starts, shared)) <= 1
    assert group.allows([1, 0, 1, 0, 0, 1])
    assert not group.allows([1, 0, 1, 0, 1, 0])


@pytest.mark.slow
def test_van_zyls_own_pattern_costs_what_is_published(utility):
    found = network("schedule", published("van_zyl.inp"), "--time-limit", 1, "--check-step", 0)
    assert found["baseline_cost_per_day"] == pytest.approx(410.92, abs=0.005)


@pytest.mark.slow
def test_a_file_that_halts_when_unbalanced_is_still_run_to_the_end(village):
    found = village(
        "--interval", 360, text=VILLAGE.replace("Units GPM", "Units GPM\nTrials 1\nUnbalanced Stop")
    )
    assert not found["feasible"]
    assert found["nearest"]["breaches"][0]["limit"] == "unbalanced"
    assert found["nearest"]["times_s"][-1] == 86_400


@pytest.mark.slow
def test_a_search_by_rounds_can_be_repeated(village):
    first, second = (village("--variable-speed", "P=0.85") for _ in range(2))
    assert first["feasible"]
    assert first == second


@pytest.mark.slow
@pytest.mark.parametrize("task", ["schedule", "control"])
def test_a_search_by_the_clock_ends_with_an_answer(utility, tmp_path, settings, task):
    settings.SEARCH_ROUNDS = 0
    files = (written(tmp_path, "v.inp", VILLAGE), "--tariff", written(tmp_path, "t.csv", TARIFF))
    found = network(task, *files, "--time-limit", 2)
    assert 0 < found["cost_per_day"] <= found["baseline_cost_per_day"]
