"""The saving against a fortnight, eased limits, coupled valves, more demand and guards."""

import pytest

from pumpcheck.tools.network.core.schedule.problem import Candidate, Convergence
from pumpcheck.tools.network.epanet.inp import as_text
from pumpcheck.tools.network.epanet.messages import Terms
from pumpcheck.tools.network.epanet.project import opened
from pumpcheck.tools.network.epanet.reading import read_inp
from pumpcheck.tools.network.epanet.replay import replay
from pumpcheck.tools.network.epanet.stepper import Stepper
from pumpcheck.tools.network.epanet.timetable import empty_timetable_for
from tests.support import CASES, run
from tests.tools.network.support import network, plain_epanet, written

SMALL = CASES / "network" / "small"
VILLAGE = (SMALL / "village.inp").read_text()
TARIFF = ("--tariff", SMALL / "tariff.csv")
# Twelve intervals are so few that the search tries every plan.
EVERY_PLAN = ("--interval", 120, "--max-starts", 1, "--check-step", 1800)
BYPASS = VILLAGE.replace("[PUMPS]", "back A R 100 50 120\n[PUMPS]")
DAY_S = 86_400

pytestmark = pytest.mark.usefixtures("utility")


@pytest.fixture(autouse=True)
def rounds_for_every_plan(settings):
    """A search ends once it has tried all plans."""
    settings.SEARCH_ROUNDS = 7


def schedule(folder, text, *options):
    file = written(folder, "net.inp", text)
    return network("schedule", file, *EVERY_PLAN, "--out", folder / "out.inp", *options)


def for_a_fortnight(folder, text, demand=1.0):
    """Tank T's head and the pump's power, from EPANET alone."""
    more = f"[TIMES]\nDuration 336:00\n[OPTIONS]\nDemand Multiplier {demand}\n[END]"
    file = written(folder, "long.inp", text.replace("[END]", more))
    return plain_epanet(file, ["T"], ["P"], step_s=300)


@pytest.mark.parametrize(
    ("name", "excused"),
    [
        ("gravity-zone", {}),
        ("starts-full", {"T": "starts_full"}),
        ("idle-tank", {"U": "unfillable"}),
        ("one-high-node", {"H": "low_pressure"}),
        ("speed-in-control", {}),
    ],
)
@pytest.mark.slow
def test_a_flat_price_leaves_an_answer_and_nothing_to_save(tmp_path, name, excused):
    found = schedule(tmp_path, (SMALL / f"{name}.inp").read_text())
    assert found["feasible"]
    assert abs(found["saving_share"]) < 0.05
    assert {relaxed["where"]: relaxed["cause"] for relaxed in found["excused"]} == excused
    assert set(found["schedule"]["P"]) - {0} == {1.2 if name == "speed-in-control" else 1}
    levels = found["day"]["levels_m"]["T"]
    # A full tank may lose what the village draws in EPANET's last step.
    assert levels[0] - levels[-1] <= (0.17 if "T" in excused else 1e-4)
    assert "search_unsettled" not in found["warnings"]


@pytest.mark.slow
def test_the_saving_is_measured_against_todays_mean_day(tmp_path):
    found = schedule(tmp_path, VILLAGE, *TARIFF)
    mean = sum(
        kw * seconds / 3600 * (0.15 if 6 <= now / 3600 % 24 < 22 else 0.1) / 12
        for now, seconds, _, kw in for_a_fortnight(tmp_path, VILLAGE)
        if now >= 2 * DAY_S
    )
    assert found["baseline_mean_cost_per_day"] == pytest.approx(mean, rel=1e-4)
    assert found["baseline_cost_per_day"] != pytest.approx(mean, rel=0.02)
    scaled = found["water_factor"] * found["cost_per_day"]
    assert found["saving_share"] == pytest.approx(1 - scaled / mean, rel=1e-3)
    assert (found["saving_cost_a"], found["saving_kwh_a"]) == (None, None)
    assert 0.1 < found["saving_share"] < 0.25


@pytest.mark.slow
def test_a_quiet_first_day_is_no_saving(tmp_path):
    busy_days = "day" + " 1.5" * 24 + "\n[CONTROLS]"
    found = schedule(tmp_path, VILLAGE.replace("[CONTROLS]", busy_days))
    assert found["cost_per_day"] < 0.95 * found["baseline_mean_cost_per_day"]
    assert abs(found["saving_share"]) < 0.05


@pytest.mark.slow
def test_a_tank_that_a_weak_pump_fills_is_not_excused(tmp_path):
    found = schedule(tmp_path, VILLAGE.replace("c 30 55", "c 7 55"), "--reserve", 0)
    assert (found["feasible"], found["excused"]) == (False, [])


@pytest.mark.slow
def test_a_pressure_that_a_schedule_can_hold_is_not_excused(tmp_path):
    found = schedule(tmp_path, VILLAGE, "--min-pressure", 41.5)
    assert min(found["baseline"]["lowest_pressure_m"]) < 41.5
    assert found["excused"] == []
    assert min(found["day"]["lowest_pressure_m"]) >= 41.5


@pytest.mark.parametrize(
    "switching",
    [
        "LINK back CLOSED IF NODE T BELOW 1.5\nLINK back OPEN IF NODE T ABOVE 3\n",
        "[RULES]\nRULE 1\nIF TANK T LEVEL BELOW 1.5\nTHEN PIPE back STATUS IS CLOSED\n"
        "RULE 2\nIF TANK T LEVEL ABOVE 3\nTHEN PIPE back STATUS IS OPEN\n",
    ],
)
@pytest.mark.slow
def test_a_valve_follows_its_pump(tmp_path, switching):
    text = BYPASS.replace("100 50 120", "5000 20 120").replace("[ENERGY]", switching + "[ENERGY]")
    found = schedule(tmp_path, text, *TARIFF)
    assert [valve["link"] for valve in found["appraisal"]["coupled_valves"]] == ["back"]
    out = read_inp((tmp_path / "out.inp").read_bytes())
    pump, valve = (
        {
            tuple(control.tokens[3:]): control.tokens[2]
            for control in out["CONTROLS"]
            if control.tokens[1] == link
        }
        for link in ("P", "back")
    )
    assert pump
    assert valve == {
        time: "OPEN" if speed == "CLOSED" else "CLOSED" for time, speed in pump.items()
    }
    assert not out.get("RULES")


@pytest.mark.slow
def test_a_valve_that_follows_only_in_part_is_named(tmp_path):
    switching = "LINK back CLOSED IF NODE T BELOW 1.5\nLINK back CLOSED AT TIME 0\n[ENERGY]"
    found = schedule(tmp_path, BYPASS.replace("[ENERGY]", switching))
    assert found["appraisal"]["loose_valves"] == ["back"]
    assert "valves_loose" in found["warnings"]


@pytest.mark.slow
def test_it_fails_at_the_demand_that_it_names_and_guards_prevent_that(tmp_path):
    found = schedule(tmp_path, VILLAGE, *TARIFF, "--guards", "--reserve", 0)
    failure = found["appraisal"]["demand_limits"]["when_repeated"]
    guarded = (tmp_path / "out.inp").read_text()
    bare = "\n".join(text for text in guarded.splitlines() if "IF NODE" not in text)

    def first_empty_day(text, extra):
        steps = for_a_fortnight(tmp_path, text, 1 + extra)
        return next((now // DAY_S + 1 for now, _, heads, _ in steps if heads[0] < 50.001), None)

    assert (failure["tank"], failure["day"]) == (
        "T",
        first_empty_day(bare, failure["extra_demand"]),
    )
    assert first_empty_day(bare, failure["extra_demand"] / 2) is None
    assert first_empty_day(guarded, failure["extra_demand"]) is None
    assert first_empty_day(guarded, 0.5) is None


@pytest.mark.slow
def test_the_report_says_what_is_given_up_and_reconciles_its_figures():
    text = " ".join(
        run(
            "network", "schedule", SMALL / "idle-tank.inp", *TARIFF, *EVERY_PLAN, "--reserve", 0
        ).split()
    )
    for words in (
        "whose mean day costs CHF 25.",
        "Reserve: tank T falls lowest",
        "Pressure: the lowest at any demand",
        "first fails at",
        "No pump can fill tank U",
        "we recommend switching levels",
    ):
        assert words in text


@pytest.mark.slow
def test_the_search_leaps_over_full_tanks_that_open_and_close_in_turn(tmp_path):
    text = VILLAGE.replace(
        "T 50 2 0 4 15 0", "T 50 3.9 0 4 15 0\nU 30 3.9 0 4 5 0\nS 20 3 0 4 20 0"
    )
    text = text.replace("[RESERVOIRS]", "W 10 3\nX 0 5\n[RESERVOIRS]\nR2 40")
    text = text.replace("[PUMPS]", "u R2 U 500 100 120\nw U W 9 100 120\nx S X 9 100 120\n[PUMPS]")
    terms = Terms(interval_s=3600, check_step_s=0)
    blank = empty_timetable_for(read_inp(text.encode()), terms)
    all_on = blank.filled_in({"P": [1.0] * 24})
    exact = replay(all_on, terms)
    with opened(blank.bare) as project:
        stepper, solutions = Stepper(project, terms), []
        state, stepper.on_heads = stepper.start, solutions.append
        for interval in range(24):
            state = stepper.advance(state, interval, [1.0])
    assert len(solutions) < len(plain_epanet(written(tmp_path, "on.inp", as_text(all_on)))) / 5
    assert state.cost == pytest.approx(exact.cost, rel=0.05)
    assert 0 < exact.levels_m["S"][-1] - state.levels[2] < 0.03


@pytest.mark.parametrize(
    ("effort", "late_cost", "is_settled"), [(500, 99.5, True), (500, 95, False), (20, 99.5, False)]
)
def test_a_search_has_settled_once_it_has_tried_much_and_gains_little(
    effort, late_cost, is_settled
):
    settling = Convergence()
    settling.note_effort(effort, has_tried_all=False)
    settling.note_best(Candidate(0, 100, 0, ()), 0.2)
    settling.note_best(Candidate(0, late_cost, 0, ()), 0.9)
    assert settling.is_settled == is_settled


def test_the_guarded_file_keeps_a_long_accented_id_readable_for_epanet(tmp_path):
    file, out = SMALL / "long-accented-id.inp", tmp_path / "out.inp"
    network("schedule", file, *EVERY_PLAN, *TARIFF, "--guards", "--out", out)
    assert b"IF NODE" in out.read_bytes()
    assert plain_epanet(out, nodes=["T"])[0][2] == [pytest.approx(52)]
