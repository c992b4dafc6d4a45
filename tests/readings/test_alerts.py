"""An alert's life, its mail, and what else takes the readings up."""

import json
from smtplib import SMTPServerDisconnected
from unittest.mock import Mock

import pytest
from django.core import mail
from django.urls import reverse
from django.utils import timezone

from pumpcheck.accounts.models import User
from pumpcheck.plants.models import Pump, Station
from pumpcheck.readings.models import IS_OPEN, Alert, Reading
from pumpcheck.screening import mails
from pumpcheck.tools.coarse_check.start import first_entries
from tests.plan.support import by_hand, carry_out, group_of
from tests.readings.support import counters, month_end, read
from tests.support import issued_audit, page_one, plain

WORN = [1] * 24 + [1.1] * 4


@pytest.fixture
def sends_mail(settings):
    settings.SENDS_MAIL, settings.PUBLIC_URL = True, "https://pumps.example.org"


def open_alerts():
    return Alert.objects.filter(IS_OPEN).count()


def test_an_alert_stays_until_the_pump_recovers(as_user, manager, pump, utility):
    utility.tariff = {"price_per_kwh": 0.2, "currency": "CHF"}
    utility.save()
    for months in (27, 28):
        read(pump, counters(WORN[:months]))
    assert (Alert.objects.count(), group_of(pump)) == (1, "getting_worse")
    page = plain(as_user(manager).get("/portfolio/").text)
    assert "Getting worse: Stufenpumpwerk Rüti · P1" in page
    assert "Since about 28 Dec 2025, a cubic metre takes 10 % more energy" in page
    # 0.04 kWh more for each of the year's 218’000 m³.
    assert "That costs about CHF 1’750 a year" in page

    read(pump, counters(WORN + [1] * 4))
    assert (open_alerts(), group_of(pump)) == (0, "never")


def test_an_answered_alert_returns_only_when_it_gets_worse_again(as_user, manager, pump):
    read(pump, counters(WORN))
    url, client = reverse("screening:answer", args=[Alert.objects.get().pk]), as_user(manager)
    assert "Choose a reason" in client.post(url, {"answer": "other"}, follow=True).text
    page = client.post(url, {"answer": "duty", "reason": "Dry <b>year"}, follow=True)
    assert "Dry &lt;b&gt;year" in page.text
    read(pump, counters(WORN + [1.1] * 3))
    assert open_alerts() == 0
    read(pump, counters(WORN + [1.1] * 3 + [1.2] * 3))
    assert open_alerts() == 1


def test_a_measure_ends_the_alert_and_undoing_it_brings_it_back(as_user, engineer, pump):
    read(pump, counters(WORN))
    client = as_user(engineer)
    measure = carry_out(client, by_hand(client, pump, "Overhaul", 5000), month_end(28))
    assert open_alerts() == 0
    seen = client.get(measure.get_absolute_url()).context["seen"]
    client.post(
        reverse("plan:decide", args=[measure.pk]), {"undo": "", "reason": "No", "seen": seen}
    )
    assert open_alerts() == 1


def test_each_reader_gets_one_mail_in_their_language(
    sends_mail, pump, manager, engineer, operator, outsider, monkeypatch
):
    for user in User.objects.all():
        user.email, user.language = f"{user.username}@example.org", "de" * (user == manager)
        user.save()
    read(pump, counters(WORN))
    with monkeypatch.context() as refusing:
        refusing.setattr(mails, "send_mail", Mock(side_effect=SMTPServerDisconnected))
        mails.send_alert_mails()
    for _hour in range(2):
        mails.send_alert_mails()
    assert {(each.to[0], each.subject) for each in mail.outbox} == {
        ("manager@example.org", "Verschlechtert sich: Stufenpumpwerk Rüti · P1"),
        ("engineer@example.org", "Getting worse: Stufenpumpwerk Rüti · P1"),
    }
    assert len(mail.outbox) == 2
    assert f"https://pumps.example.org/pumps/{pump.pk}/#watch" in mail.outbox[0].body


def test_a_check_takes_its_hours_from_the_readings_and_is_set_beside_them(pump, engineer):
    today = timezone.localdate()
    read(pump, counters([1] * 12, first_year=today.year - 1))
    pump = Pump.objects.get(pk=pump.pk)
    assert float(first_entries(pump)["hours_per_year"]) == pytest.approx(3000, abs=10)
    audit = issued_audit(pump, engineer, measured_on=today)
    assert "but the meters gave 0.400" in page_one(audit)
    other = Pump.objects.create(station=pump.station, name="P2")
    kwh_m3 = audit.results["specific_energy_kwh_m3"]
    read(other, counters([1] * 12, first_year=today.year - 1, kwh_m3=kwh_m3))
    assert "the meters gave" not in page_one(issued_audit(other, engineer, measured_on=today))


def test_the_visit_list_takes_a_typed_head_and_drops_a_checked_pump(as_user, engineer, pump):
    read(pump, counters([1] * 12))
    client = as_user(engineer)
    assert "The head is unknown" in client.get(reverse("screening:page")).text
    client.post(reverse("readings:pump_head", args=[pump.pk]), {"head_m": "80"})
    assert "Visit Stufenpumpwerk Rüti · P1 first" in client.get(reverse("screening:page")).text
    issued_audit(pump, engineer, measured_on=timezone.localdate())
    assert client.get(reverse("screening:page")).context["report"].to_visit == []


def send_round(client, user, station, *readings, **values):
    message = {"format": 1, "user": user.pk, "editor": "a1", "station_id": station.pk}
    message |= {"day": "2026-05-01", "readings": readings} | values
    return client.post("/outbox/readings/", json.dumps(message), content_type="application/json")


def test_a_round_that_is_sent_again_undoes_no_correction(as_user, operator, pump, station):
    client = as_user(operator)
    for editor, energy_kwh in [("a1", 100), ("b2", 200), ("a1", 100)]:
        reading = {"pump_id": pump.pk, "energy_kwh": energy_kwh}
        assert send_round(client, operator, station, reading, editor=editor).status_code == 200
    reading = Reading.objects.get()
    assert (reading.energy_kwh, [each["energy_kwh"] for each in reading.earlier]) == (200, [100])


def test_an_operator_reaches_nothing_of_another_utility(as_user, operator, station, other_utility):
    theirs = Pump.objects.create(
        station=Station.objects.create(utility=other_utility, name="Fremd"), name="X"
    )
    read(theirs, counters([1]))
    client = as_user(operator)
    assert "Fremd" not in client.get("/round/meters.json").text
    for place in (theirs.station, station):
        answer = send_round(client, operator, place, {"pump_id": theirs.pk, "energy_kwh": 1})
        assert answer.status_code == 422
    urls = [
        reverse("readings:pump", args=[theirs.pk]),
        reverse("readings:labels", args=[theirs.station_id]),
        reverse("readings:correct", args=[Reading.objects.first().pk]),
    ]
    assert [client.get(url).status_code for url in urls] == [404] * 3
    assert Reading.objects.count() == 2


@pytest.mark.parametrize(
    "values", [{"day": "2999-01-01"}, {"readings": [{"energy_kwh": -1}]}, {"day": 5}]
)
def test_a_round_that_cannot_be_stays_on_the_phone(as_user, operator, station, values):
    answer = send_round(as_user(operator), operator, station, {"energy_kwh": 1}, **values)
    assert (answer.status_code, answer.json()["retry"], Reading.objects.count()) == (422, True, 0)
