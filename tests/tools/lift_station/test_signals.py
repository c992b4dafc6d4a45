"""Signals that could be taken for others, through the command and through the page."""

import json

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError

from pumpcheck.core.series import STEP_S
from pumpcheck.intake.file_errors import FileError
from pumpcheck.studies.files import log_of
from tests.studies.support import draft_study
from tests.support import CASES, run
from tests.tools.lift_station.exports import as_guessed, table

pytestmark = pytest.mark.usefixtures("utility")
SIGNALS = CASES / "lift-station" / "signals"
TWO_METERS = ("two-meters-north", "two-meters-south")


def path_of(name):
    path = SIGNALS / f"{name}.csv"
    return path if path.exists() else CASES / "prices" / f"{name}.csv"


def station(names, *options):
    logs = map(path_of, names)
    wanted = ("--scenario", "two_point", "--json")
    return json.loads(run("station", SIGNALS / "station.json", *logs, *wanted, *options))


@pytest.fixture
def upload(as_user, engineer, pump):
    client = as_user(engineer)
    study = draft_study("lift-station", pump.station, engineer, files={})

    def send(*names):
        files = [SimpleUploadedFile(f"{name}.csv", path_of(name).read_bytes()) for name in names]
        return client.post(f"{study.url('show')}files/log/", {"file": files}, follow=True)

    send.client, send.study = client, study
    return send


def as_shown(page):
    return {
        name: value
        for index, column in enumerate(page.context["columns"])
        for name, value in (
            (f"meaning-{index}", column["chosen"]),
            (f"pump-{index}", column["pump"]),
        )
    }


def test_two_meters_are_asked_about_and_can_be_added():
    with pytest.raises(CommandError, match=r"north Zulauf.*south Zulauf.*both inflows"):
        station(TWO_METERS)
    found = station(TWO_METERS, "--column", "two-meters-south Zulauf [l/s]=added_inflow")
    assert found["scenarios"]["two_point"]["energy_kwh"] == pytest.approx(84.8, abs=0.05)


def test_a_correction_is_kept_by_the_button_that_leaves_the_page(upload):
    page = upload(*TWO_METERS)
    assert "are both inflows" in page.text
    chosen = as_shown(page) | {"meaning-2": "added_inflow:l/s", "back": ""}
    assert upload.client.post(page.request["PATH_INFO"], chosen).url == upload.study.url("edit")
    assert log_of(upload.study.files.get()).columns["inflow", 0].values[0] == pytest.approx(24)


def test_leaving_the_page_confirms_no_guess(upload):
    page = upload("inflow")
    upload.client.post(page.request["PATH_INFO"], as_shown(page) | {"back": ""})
    assert "confirmed_at" not in upload.study.files.get().options


def test_channels_with_one_title_are_named_after_their_files(upload):
    names = ("channel-level", "channel-switch")
    roles = {column["title"]: column["role"] for column in upload(*names).context["columns"]}
    assert (roles["channel-level field1"], roles["channel-switch field1"]) == ("level", "on")
    assert station(names, "--column", "channel-level field1=level:cm")["duration_h"] == 6


def test_a_count_of_running_pumps_leaves_no_gap(upload):
    found = station(["running-count"])
    assert (found["duration_h"], found["left_out_h"]) == (6, 0)
    assert [round(pump["hours"] * 30) for pump in found["log"]["pumps"]] == [124, 70]
    assert "gives the number of running pumps" in upload("running-count").text


def test_a_corrected_role_keeps_the_titles_unit():
    found = station(["flow-as-inflow"], "--column", "Flow [m3/h]=inflow")
    assert found["scenarios"] == station(["inflow"])["scenarios"]


def test_unknown_tags_are_listed(upload):
    with pytest.raises(CommandError, match=r"which.*PW07_AI01.PV.*PW07_AI27.PV"):
        station(["long-many-tags"])
    assert len(upload("long-many-tags").context["columns"]) == 2 + 27


@pytest.mark.parametrize(
    "name", ["interval", "empty-intraday", "one-country", "two-weeks", "utc-first"]
)
def test_a_download_beside_the_log_gives_its_prices(name, upload):
    for found in (station(["inflow", name]), station(["inflow"], "--tariff", path_of(name))):
        assert (found["price_source"], found["mean_price_per_kwh"]) == ("log", pytest.approx(0.091))
    assert "The prices come from" in upload("inflow", name).text


def test_of_two_countries_the_user_chooses():
    with pytest.raises(CommandError, match=r"Frankreich.*Schweiz"):
        station(["inflow", "countries"])
    found = station(["inflow", "countries"], "--tariff-column", "Schweiz")
    assert found["mean_price_per_kwh"] == pytest.approx(0.091)


def test_prices_of_other_dates_count_by_their_mean():
    found = station(["inflow"], "--tariff", path_of("utc"))
    assert found["price_source"] == "market_mean"


def inflow_cells(title, cells):
    rows = ((f"2025-05-06 00:{minute:02}", cell) for minute, cell in enumerate(cells))
    readings = as_guessed(table(f"Time;{title}", rows)).columns["inflow", 0]
    assert readings.interval_s == STEP_S
    return readings.values.tolist()


def test_units_in_the_cells_count():
    assert inflow_cells("Inflow", ["36 m³/h", "72,0 m3/h", "0"]) == pytest.approx([10, 20, 0])
    assert inflow_cells("Inflow [l/s]", ["36 m³/h", "5 l/s", "7"]) == pytest.approx([10, 5, 7])
    with pytest.raises(FileError, match="does not"):
        inflow_cells("Inflow", ["36 m³/h", "5 l/s", "7"])
    with pytest.raises(FileError, match="does not fit"):
        inflow_cells("Inflow [l/s]", ["3 kW", "5 kW"])
