"""Switching levels, checked by running the written file with EPANET alone."""

import pytest
from django.core.management import CommandError

from harness.plain_epanet import long_run
from pumpcheck.tools.network.core.control.problem import tariff_periods
from tests.support import pdf_pages
from tests.tools.network.support import VILLAGE, network, written

pytestmark = pytest.mark.usefixtures("utility")

TARIFF = [(0, 0.10), (6, 0.15), (22, 0.10)]
HAMLET = """[JUNCTIONS]
A 0 0
V 10 10 day
[RESERVOIRS]
R 0
[TANKS]
T 50 2 0 4 15 0
[PIPES]
a A T 500 200 120
b T V 500 200 120
{pipes}
[PUMPS]
P R A HEAD c
[CURVES]
c 30 {head}
[PATTERNS]
day 0.4 0.4 0.4 0.4 0.5 0.8 1.4 1.6 1.4 1.2 1.1 1.2
day 1.3 1.1 1.0 1.0 1.1 1.3 1.5 1.4 1.1 0.9 0.8 0.7
{controls}
[ENERGY]
Global Efficiency 75
Global Price 0.2
[TIMES]
Duration 24:00
[OPTIONS]
Units LPS
"""
BY_CONTROLS = "[CONTROLS]\nLINK P OPEN IF NODE T BELOW 1.5\nLINK P CLOSED IF NODE T ABOVE 3"
BY_RULES = """[RULES]
RULE on
IF TANK T HEAD < 51.5
THEN PUMP P STATUS IS OPEN
RULE off
IF TANK T LEVEL ABOVE 3
THEN PUMP P STATUS IS CLOSED
PRIORITY 2"""
BY_TIMER = "[CONTROLS]\nLINK P OPEN AT CLOCKTIME 8 AM\nLINK P CLOSED AT CLOCKTIME 5 PM"


def hamlet(controls=BY_CONTROLS, pipes="", head=55):
    return HAMLET.format(controls=controls, pipes=pipes, head=head)


def control(folder, text, *options, tariff=TARIFF):
    """Return the claim, and today and the proposal as EPANET alone runs them."""
    file, out = written(folder, "net.inp", text), folder / "out.inp"
    if tariff:
        prices = "hour,price\n" + "".join(f"{hour},{price}\n" for hour, price in tariff)
        options += ("--tariff", written(folder, "tariff.csv", prices))
    found = network("control", file, "--time-limit", 1, "--out", out, *options)
    today, proposed = long_run(file, tariff), long_run(out, tariff)
    assert found["baseline_cost_per_day"] == pytest.approx(today.cost_per_day, rel=0.01)
    assert found["cost_per_day"] == pytest.approx(proposed.cost_per_day, rel=0.002)
    return found, today, proposed


@pytest.mark.parametrize(
    "controls", [BY_CONTROLS, BY_RULES, BY_TIMER], ids=["controls", "rules", "timer"]
)
@pytest.mark.slow
def test_levels_move_the_pumping_into_the_night_and_keep_the_reserve(tmp_path, controls):
    found, today, proposed = control(tmp_path, hamlet(controls))
    assert proposed.cost_per_day < 0.85 * today.cost_per_day
    assert proposed.lowest_shares["T"] >= 0.25
    assert long_run(tmp_path / "out.inp", TARIFF, 1.1).lowest_shares["T"] > 0.2
    assert found["saving_cost_a"] == pytest.approx(
        365 * (found["baseline_cost_per_day"] - found["cost_per_day"])
    )
    pump = found["levels"]["P"]
    assert (pump["tank"], pump["today"]) == ("T", None if controls == BY_TIMER else [1.5, 3])
    assert all(off - on >= 0.0999 for on, off in zip(pump["on_m"], pump["off_m"], strict=True))
    assert [test["demand_factor"] for test in found["tests"]] == [0.9, 1, 1.1]


@pytest.mark.slow
def test_feet_a_late_clock_and_a_fire_reserve(tmp_path):
    found, today, proposed = control(
        tmp_path, VILLAGE, "--reserve", 10, "--reserve", "Tower=30", "--max-starts", 4
    )
    assert found["improves"]
    assert proposed.cost_per_day < today.cost_per_day
    assert proposed.lowest_shares["Tower"] >= 0.3
    pump = found["levels"]["P"]
    assert pump["today"] == pytest.approx([10 * 0.3048, 16 * 0.3048])
    # Today's six starts break the limit already, so they are named and must not become more.
    assert found["broken_today"]["starts"] == ["P"]
    assert pump["most_starts_a_day"] <= pump["baseline_most_starts_a_day"] == 6


@pytest.mark.slow
def test_a_limit_on_starts_that_holds_today_still_holds(tmp_path):
    found, _today, _proposed = control(tmp_path, hamlet(), "--max-starts", 2)
    assert found["improves"]
    assert "starts" not in found["broken_today"]
    assert found["levels"]["P"]["most_starts_a_day"] <= 2


@pytest.mark.slow
def test_a_pump_keeps_its_speed_and_a_bypass_moves_with_it(tmp_path):
    controls = (
        BY_CONTROLS.replace("P OPEN", "P 1.2")
        + "\nLINK c CLOSED IF NODE T BELOW 1.5\nLINK c OPEN IF NODE T ABOVE 3"
    )
    found, today, proposed = control(
        tmp_path, hamlet(controls + "\n[STATUS]\nP CLOSED", "c A V 900 100 120", head=40)
    )
    pump = found["levels"]["P"]
    assert pump["speed"] == 1.2
    assert pump["followers"] == [{"link": "c", "while_running": "CLOSED", "while_standing": "OPEN"}]
    assert "[CONTROLS]" not in (tmp_path / "out.inp").read_text()
    assert proposed.cost_per_day < today.cost_per_day


def test_a_pump_with_a_guard_that_levels_cannot_express_stays_as_it_is(tmp_path):
    guarded = BY_RULES.replace(
        "THEN PUMP P STATUS IS OPEN", "AND JUNCTION V PRESSURE < 60\nTHEN PUMP P STATUS IS OPEN"
    )
    found, today, proposed = control(tmp_path, hamlet(guarded))
    assert (found["improves"], found["levels"], found["saving_cost_a"]) == (False, {}, 0)
    assert proposed.cost_per_day == pytest.approx(today.cost_per_day, rel=0.002)


@pytest.mark.slow
def test_a_flat_price_promises_next_to_nothing(tmp_path):
    found, _today, _proposed = control(tmp_path, hamlet(), tariff=[])
    assert 0 <= found["saving_share"] < 0.03


@pytest.mark.slow
def test_what_today_breaks_is_named_and_gets_no_worse(tmp_path):
    found, today, proposed = control(tmp_path, hamlet(), "--reserve", 60, "--min-pressure", 45)
    assert found["broken_today"] == {"reserve": ["T"], "pressure": ["V"]}
    assert proposed.lowest_shares["T"] >= today.lowest_shares["T"] - 0.005
    assert found["improves"]


@pytest.mark.slow
def test_the_pdf_gives_the_table_and_what_is_given_up(tmp_path):
    found, _today, _proposed = control(tmp_path, hamlet(), "--pdf", tmp_path / "out.pdf")
    pages = pdf_pages((tmp_path / "out.pdf").read_bytes())
    for text in (
        "Enter new switching levels",
        "Reserve: at its lowest, tank T",
        "no tank runs empty",
    ):
        assert text in pages[0]
    pump = found["levels"]["P"]
    assert f"P T 22:00–06:00 {pump['on_m'][0]:.2f} {pump['off_m'][0]:.2f} 1.50 / 3.00" in pages[1]
    assert "Keep the overflow alarm" in pages[1]
    starts = f"P {pump['baseline_most_starts_a_day']} {pump['most_starts_a_day']} 12"
    assert f"Starts today Starts proposed Limit {starts}" in pages[1]


def test_an_unknown_tank_is_named(tmp_path):
    with pytest.raises(CommandError, match="--reserve: There is no tank “X”"):
        network("control", written(tmp_path, "net.inp", hamlet()), "--reserve", "X=40")


def test_hourly_prices_become_three_periods():
    prices = (
        [0.10] * 3
        + [0.11] * 3
        + [0.3, 0.31, 0.29]
        + [0.2] * 8
        + [0.32] * 3
        + [0.21] * 2
        + [0.09] * 2
    )
    cheap, middle, dear = tariff_periods(prices)
    assert cheap.on_the_clock == ((22 * 3600, 6 * 3600),)
    assert dear.windows == ((6 * 3600, 9 * 3600), (17 * 3600, 20 * 3600))
    assert middle.mean_price == pytest.approx(0.202)


def test_a_withheld_saving_is_not_quoted_in_a_warning(tmp_path):
    large_tank = hamlet(controls="").replace("T 50 2 0 4 15 0", "T 50 4 0 4 60 0")
    found = network("control", written(tmp_path, "net.inp", large_tank))
    assert (found["improves"], found["saving_share"]) == (True, None)
    assert found["lasting_share"] is None
    assert "partly_one_off" not in found["warnings"]
