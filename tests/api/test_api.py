"""The JSON API and its tokens."""

import json

import pytest
from django.core.cache import cache
from django.test import Client
from django.urls import reverse

from pumpcheck.api.models import Token
from pumpcheck.plants.models import Pump, Station
from pumpcheck.readings.models import Reading
from tests.plan.support import measure_of, studied
from tests.readings.support import counters, read

PLACE = {"station": "stufenpumpwerk rüti", "pump": "P1"}
READING = PLACE | {"date": "2026-01-31", "energy_meter_kwh": 100, "water_meter_m3": 200.5}


def with_token(secret):
    return Client(enforce_csrf_checks=True, headers={"Authorization": f"Bearer {secret}"})


@pytest.fixture(autouse=True)
def no_earlier_requests():
    cache.clear()


@pytest.fixture
def program(pump, admin):
    return with_token(Token.make(pump.station.utility, "Control system", admin))


def send(program, *readings):
    content = json.dumps({"readings": readings})
    return program.post("/api/v1/readings", content, content_type="application/json")


def test_a_reading_that_is_sent_twice_is_stored_once(program):
    month = PLACE | {"since": "2025-01-01", "date": "2025-01-31", "energy_kwh": 5, "volume_m3": 9}
    assert send(program, READING, READING, month).json() == {
        "new": 2,
        "corrected": 0,
        "unchanged": 1,
    }
    assert send(program, READING).json() == {"new": 0, "corrected": 0, "unchanged": 1}
    assert send(program, READING | {"energy_meter_kwh": 101}).json()["corrected"] == 1
    assert Reading.objects.get(since=None).earlier[0]["energy_kwh"] == 100


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"pump": "P9"}, "pump"),
        ({"date": "31.01.2026"}, "date"),
        ({"date": 86400}, "date"),
        ({"date": "2999-01-01"}, "date"),
        ({"water_meter_m3": -1}, "water_meter_m3"),
        ({"water_meter_m3": "1,5"}, "water_meter_m3"),
        ({"water_meter_m3": float("nan")}, "water_meter_m3"),
        ({"water_metre_m3": 1}, "water_metre_m3"),
        ({"energy_kwh": 1}, None),
        ({"since": "2026-01-01"}, "since"),
        ({"energy_meter_kwh": 7}, None),
    ],
)
def test_an_error_names_its_row_and_nothing_is_stored(program, changes, field):
    answer = send(program, READING, READING | changes)
    (error,) = answer.json()["errors"]
    assert (answer.status_code, error["row"], error["field"]) == (422, 2, field)
    assert (Reading.objects.count(), Pump.objects.count()) == (0, 1)


def test_the_limits_of_size_and_rate(program):
    assert send(program, *[READING] * 5001).status_code == 422
    assert send(program, READING | {"station": "x" * 3_000_000}).status_code == 413
    assert program.post("/api/v1/readings", "{", content_type="application/json").status_code == 400
    statuses = [program.get("/api/v1/measures").status_code for _request in range(58)]
    assert statuses == [200] * 57 + [429]


def test_pumps_and_measures(program, pump, engineer):
    trim = measure_of(studied(pump, engineer), "trim")
    read(pump, counters([1] * 24 + [1.1] * 4))
    (found,) = program.get("/api/v1/pumps").json()["pumps"]
    assert (found["group"], found["check"]["energy_kwh_a"]) == ("with_measure", 91_800)
    assert (found["readings"]["status"], found["readings"]["has_open_alert"]) == ("worse", True)
    measures = program.get("/api/v1/measures").json()["measures"]
    assert sum(each["counted_kwh_a"] for each in measures) == trim.saving_kwh_a


def test_a_token_opens_its_utilitys_api_and_nothing_else(
    program, pump, engineer, other_utility, admin
):
    study = studied(pump, engineer)
    Station.objects.create(utility=other_utility, name="Fremd")
    theirs = with_token(Token.make(other_utility, "Theirs", admin))
    assert [theirs.get(f"/api/v1/{path}").json()["count"] for path in ("pumps", "measures")] == [
        0,
        0,
    ]
    assert send(theirs, READING).status_code == 422
    for url in ("/portfolio/", study.url("show"), measure_of(study, "trim").get_absolute_url()):
        assert program.get(url)["Location"].startswith("/login/")


def test_a_token_is_shown_once_stored_as_a_hash_and_revoked(as_user, admin, utility):
    client = as_user(admin)
    secret = client.post(reverse("tokens"), {"utility": utility.pk, "name": "PLC"}).context[
        "secret"
    ]
    assert secret not in client.get(reverse("tokens")).text + str(list(Token.objects.values()))
    assert with_token(secret).get("/api/v1/pumps").status_code == 200
    client.post(reverse("revoke_token", args=[Token.objects.get().pk]))
    for stranger in (with_token(secret), client, Client()):
        assert stranger.get("/api/v1/pumps").status_code == 401
