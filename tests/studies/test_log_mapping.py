"""The mapping of an uploaded log: kept for the station, and as release 1.0.0 stored it."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from pumpcheck.intake.logs.mapping import Meaning
from pumpcheck.plants.models import Station
from pumpcheck.studies.files import log_of, remap
from tests.studies.support import draft_study
from tests.tools.lift_station.exports import PLAIN, table

TAGGED = table("TS;FIT101", ((row[0], 36) for row in PLAIN[:30]))


def upload(station, engineer, content):
    return draft_study("lift-station", station, engineer, {"log": content}).files.get()


def test_a_mapping_is_remembered_for_its_station_alone(station, engineer):
    first = upload(station, engineer, TAGGED)
    assert "needs the inflow" in first.options["error"]
    remap(first, [Meaning("time"), Meaning("inflow", 0, "m3/h")], None, is_pump_order_open=False)

    later = upload(
        station, engineer, table("FIT101;New;TS", ((72, 1, row[0]) for row in PLAIN[:30]))
    )
    assert log_of(later).columns["inflow", 0].values == pytest.approx(20)
    other = Station.objects.create(utility=station.utility, name="Other")
    assert "error" in upload(other, engineer, TAGGED).options


def test_a_mapping_of_the_first_release_keeps_its_columns(station, engineer):
    rows = ((row[0], "Zulauf", 20) for row in PLAIN[:30])
    file = upload(station, engineer, table("Zeit;Messstelle;Wert", rows))
    meanings = {"Zeit": ("time", ""), "Messstelle": ("", ""), "Wert": ("inflow", "l/s")}
    file.options = {
        "columns": [
            {"role": role, "pump": 0, "unit": unit, "title": title, "samples": []}
            for title, (role, unit) in meanings.items()
        ],
        "needs": "inflow",
        "day_first": None,
        "rows": 30,
    }
    file.save()
    assert log_of(file).columns["inflow", 0].values == pytest.approx(20)
    remap(
        file,
        [Meaning("time"), Meaning(), Meaning("inflow", 0, "l/min")],
        None,
        is_pump_order_open=False,
    )
    assert log_of(file.record.files.get()).columns["inflow", 0].values == pytest.approx(1 / 3)


def test_several_files_are_uploaded_as_one_log(station, engineer, as_user):
    study = draft_study("lift-station", station, engineer, {})
    sent = [
        SimpleUploadedFile(name, table("Zeit;Wert", ((row[0], row[index]) for row in PLAIN[:200])))
        for index, name in ((1, "Niveau [m].csv"), (4, "P1.csv"))
    ]
    url = reverse("lift-station:upload", args=[study.pk, "log"])
    page = as_user(engineer).post(url, {"file": sent}, follow=True)
    assert "Read: 400 rows" in page.text
    assert log_of(study.files.get()).columns.keys() == {("level", 0), ("on", 1)}
