"""Savings count only against an operation that somebody runs, and within safe limits."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError

from harness.plain_epanet import long_run
from pumpcheck.intake.entries import entries_for
from pumpcheck.studies.models import Run
from pumpcheck.studies.tasks import calculate_now
from pumpcheck.tools.network.form import layout
from pumpcheck.tools.network.tool import NETWORK
from tests.support import CASES, pdf_pages, plain, run
from tests.tools.network.support import network, plain_epanet, written

pytestmark = [pytest.mark.usefixtures("utility"), pytest.mark.slow]
SMALL = CASES / "network" / "small"
PRICES = ("--tariff", SMALL / "tariff.csv")
TARIFF = [(0, 0.10), (6, 0.15), (22, 0.10)]


@pytest.fixture(params=["command", "page"])
def control(request, as_user, engineer, station):
    """Run a small network with the small tariff, and return the result and what a user reads."""

    def by_command(name, **values):
        options = [part for key, value in values.items() for part in (FLAGS[key], value)]
        arguments = ("control", SMALL / f"{name}.inp", *PRICES, *options)
        return network(*arguments), plain(run("network", *arguments))

    def on_the_page(name, **values):
        client, study = as_user(engineer), NETWORK.new_study(station, engineer)
        for role, path in (("model", SMALL / f"{name}.inp"), ("prices", PRICES[1])):
            upload = SimpleUploadedFile(path.name, path.read_bytes())
            client.post(f"{study.url('show')}files/{role}/", {"file": upload})
        client.post(study.url("edit"), entries_for(layout(), values) | {"action": "review"})
        calculate_now(Run.objects.get(study=study))
        text = plain(client.get(study.url("show")).text)
        assert f"{name}.inp" in text
        return Run.objects.get(study=study).results["control"], text

    return by_command if request.param == "command" else on_the_page


FLAGS = {
    "reserve_pct": "--reserve",
    "demand_charge_period": "--demand-charge-period",
    "today_cost_a": "--today-bill",
}


@pytest.mark.parametrize("name", ["timers-that-end", "rule-by-elapsed-time"])
def test_a_pump_that_already_runs_at_night_saves_next_to_nothing(control, name):
    found, _text = control(name)
    assert found["baseline_cost_per_day"] == pytest.approx(
        0.1 * found["baseline_energy_kwh_per_day"], rel=0.01
    )
    assert 0 <= found["saving_share"] < 0.03


@pytest.mark.parametrize(
    ("timers", "times", "hours"),
    [
        ("[CONTROLS]\nLINK P CLOSED AT TIME 8", "Duration 24:00\nStart ClockTime 7 pm", 8),
        (
            "[CONTROLS]\nLINK P CLOSED AT TIME 6\nLINK P OPEN AT TIME 24\nLINK P CLOSED AT TIME 34",
            "Duration 48:00",
            8,
        ),
        (
            "[RULES]\nRULE a\nIF SYSTEM TIME >= 2\nAND SYSTEM TIME < 9\n"
            "THEN PUMP P STATUS IS OPEN\nELSE PUMP P STATUS IS CLOSED",
            "Duration 24:00\nStart ClockTime 10 pm",
            7,
        ),
    ],
    ids=["one timer", "two days", "a rule"],
)
def test_timers_repeat_with_the_files_duration(tmp_path, timers, times, hours):
    text = (SMALL / "no-controls.inp").read_text().replace("4 20 0 * YES", "4 60 0")
    text = text.replace("Duration 24:00", times).replace("[ENERGY]", f"{timers}\n[ENERGY]")
    path = written(tmp_path, "net.inp", text)
    power_kw = max(kw for *_rest, kw in plain_epanet(path, pumps=["P"]))
    found = network("control", path)
    assert found["baseline_energy_kwh_per_day"] == pytest.approx(hours * power_kw, rel=0.02)


def test_with_no_controls_there_are_levels_and_no_saving_until_today_is_stated(control):
    found, text = control("no-controls")
    assert found["levels"]["P"]["on_m"]
    assert (found["saving_cost_a"], found["saving_kwh_a"], found["saving_share"]) == (None,) * 3
    assert "a tank overflows" in text
    assert "Cost a day today" not in text
    found, text = control("no-controls", today_cost_a=9000)
    assert found["saving_cost_a"] == pytest.approx(9000 - 365 * found["cost_per_day"])
    assert (found["saving_kwh_a"], "against the bill" in text) == (None, True)


def test_stated_levels_are_today(tmp_path):
    stated = network("control", SMALL / "no-controls.inp", *PRICES, "--today-levels", "P=T:1.5:3")
    controls = (
        "[CONTROLS]\nLINK P OPEN IF NODE T BELOW 1.5\nLINK P CLOSED IF NODE T ABOVE 3\n[ENERGY]"
    )
    text = (SMALL / "no-controls.inp").read_text().replace("[ENERGY]", controls)
    today = long_run(written(tmp_path, "net.inp", text), TARIFF)
    assert stated["baseline_cost_per_day"] == pytest.approx(today.cost_per_day, rel=0.005)
    assert stated["saving_cost_a"] > 0


def test_a_files_demand_charge_counts_only_with_its_period(control):
    without, text = control("demand-charge")
    today = long_run(SMALL / "demand-charge.inp", TARIFF)
    assert without["baseline_cost_per_day"] == pytest.approx(today.cost_per_day, rel=0.005)
    assert 2000 < without["saving_cost_a"] < 3000
    assert "is not counted" in text
    monthly, text = control("demand-charge", demand_charge_period="month")
    peak_kw = max(kw for *_rest, kw in plain_epanet(SMALL / "demand-charge.inp", pumps=["P", "P2"]))
    charge = monthly["baseline_cost_per_day"] - without["baseline_cost_per_day"]
    assert charge == pytest.approx(10 * peak_kw * 12 / 365, rel=0.01)
    assert "or 10.0 a month" in text


def test_a_high_house_loses_a_metre_at_most(control):
    found, _text = control("high-house")
    assert found["improves"]
    assert found["lowest_pressures_m"]["H"] >= found["lowest_pressure"]["baseline_pressure_m"] - 1
    assert found["lowest_pressure"]["baseline_pressure_m"] == pytest.approx(12.1, abs=0.05)


def test_a_pump_that_starts_too_often_is_brought_to_the_limit(control):
    pump = control("many-starts")[0]["levels"]["P"]
    assert pump["most_starts_a_day"] <= 12 < pump["baseline_most_starts_a_day"]


def test_a_typed_reserve_is_kept_although_today_breaks_it(control):
    found, text = control("village", reserve_pct=60)
    assert found["tanks"]["T"]["proposed"]["lowest_share"] >= 0.6
    assert found["saving_share"] > 0.09
    assert "now keep their reserve: T" in text


def test_a_reserve_that_cannot_be_kept_is_not_claimed(tmp_path):
    weak = (SMALL / "village.inp").read_text().replace("c 30 55", "c 11 55")
    text = plain(
        run("network", "control", written(tmp_path, "net.inp", weak), *PRICES, "--reserve", 90)
    )
    assert "fall below their reserve already today" in text
    assert "now keep" not in text


def test_a_schedule_keeps_the_reserve_and_claims_no_year(tmp_path):
    arguments = (
        "schedule",
        SMALL / "small-tank.inp",
        "--tariff",
        CASES / "prices" / "cheap-afternoon.csv",
    )
    found = network(*arguments, "--out", tmp_path / "out.inp", "--pdf", tmp_path / "out.pdf")
    steps = plain_epanet(tmp_path / "out.inp", nodes=["T"], step_s=60)
    assert min(heads[0] for _now, _seconds, heads, _kw in steps) >= 51 - 0.001
    assert (found["saving_cost_a"], found["saving_share"] > 0) == (None, True)
    assert "small-tank.inp cheap-afternoon.csv" in " ".join(
        pdf_pages((tmp_path / "out.pdf").read_bytes())
    ).replace("• ", "")
    assert min(network(*arguments, "--reserve", 0)["day"]["levels_m"]["T"]) < 1


def test_a_step_of_a_second_is_judged_in_minutes(tmp_path):
    village = (SMALL / "village.inp").read_text()
    fine = village.replace("Duration 24:00", "Duration 24:00\nHydraulic Timestep 0:00:01")
    found = network(
        "control", written(tmp_path, "net.inp", fine), *PRICES, "--out", tmp_path / "out.inp"
    )
    assert found["baseline_cost_per_day"] == pytest.approx(25.15, rel=0.005)
    assert "Hydraulic Timestep 0:01:00" in (tmp_path / "out.inp").read_text()
    finer = village.replace("Duration 24:00", "Duration 24:00\nPattern Timestep 0:00:01")
    with pytest.raises(CommandError, match="steps of 10 s or more"):
        network("control", written(tmp_path, "net.inp", finer))
