"""Promised against achieved."""

from datetime import date

import pytest
from django.urls import reverse
from msgspec.structs import replace

from pumpcheck.plan.deciding import decide
from pumpcheck.plan.listing import plan_around
from pumpcheck.plan.models import State
from pumpcheck.plants.models import Pump
from pumpcheck.pump_lists import importing, reading
from pumpcheck.records.issuing import withdraw
from pumpcheck.tools.coarse_check.tool import AUDIT
from tests.plan.support import (
    TRIMMED,
    by_hand,
    carry_out,
    checked,
    line_of,
    measure_of,
    studied,
    verify,
)
from tests.readings.support import counters, read
from tests.support import CASES, body, pdf_pages, plain

METERS = {"way": "meters"}
# The trim was carried out on 1 May 2025, in month 17.
TRIMMED_RISES = [1] * 16 + [0.9] + [0.8] * 4


@pytest.fixture
def client(as_user, engineer):
    return as_user(engineer)


@pytest.fixture
def trim(pump, engineer):
    measure = measure_of(studied(pump, engineer), "trim")
    decide(measure, State.APPROVED, engineer)
    decide(measure, State.DONE, engineer, done_on=date(2025, 5, 1))
    return measure


def test_the_pumps_history_sees_a_trim_whose_efficiency_fell(client, utility, engineer):
    content = (CASES / "pump" / "trim-before-after.csv").read_bytes()
    importing.carry_out(
        reading.read_upload(content, [utility], utility, date.today()).rows, engineer
    )
    assert Pump.objects.count() == 2
    for pump in Pump.objects.all():
        assert "That saves 46’000 kWh" in plain(client.get(pump.get_absolute_url()).text)


def test_a_later_check_verifies_and_its_withdrawal_undoes_that(client, trim, pump, engineer):
    checked(pump, engineer, measured_on="2025-04-01")
    later = checked(pump, engineer, measured_on="2025-06-01", **TRIMMED)
    ways = client.get(reverse("plan:verify", args=[trim.pk])).context["form"].layout.choices("way")
    assert list(ways) == [str(later.pk)]

    verify(client, trim, {"way": later.pk})
    found = trim.verified.achieved
    assert found.saving_kwh_a == pytest.approx((22.95 - 17.9) * 4000)
    assert found.uncertainty_kwh_a == pytest.approx(4000 * (22.95**2 + 17.9**2) ** 0.5 * 0.001**0.5)
    first_page = pdf_pages(body(client.get(reverse("plan:verification_pdf", args=[trim.pk]))))[0]
    for text in (
        "The promised saving is achieved",
        "20’200",
        "uncertainty: 16’500 to 23’900",
        "20’500",
    ):
        assert text in first_page
    assert "4’040" in client.get("/portfolio/").text

    withdraw(AUDIT, later, engineer, "Wrong pump")
    assert plan_around(trim).line(trim).group == "under_way"
    assert "Verify it again" in client.get(reverse("plan:verification", args=[trim.pk])).text


@pytest.mark.parametrize(
    ("power_kw", "verdict"),
    [
        (22.5, "A saving is not proven"),
        (20.5, "It saves less than promised"),
        (25, "more energy than before"),
    ],
)
def test_a_shortfall_is_called_one(client, trim, pump, engineer, power_kw, verdict):
    later = checked(
        pump, engineer, measured_on="2025-06-01", **TRIMMED | {"measured_power_kw": power_kw}
    )
    assert verdict in verify(client, trim, {"way": later.pk})


def test_the_meters_verify_against_like_months(client, trim, pump):
    assert "have its meters read twice" in verify(client, trim, METERS)
    read(pump, counters(TRIMMED_RISES, kwh_m3=0.2125))
    assert "The meters cover 123 days" in verify(client, trim, METERS)
    found = trim.verified
    assert (found.before.kwh_m3, found.after.kwh_m3) == pytest.approx((0.2125, 0.17), rel=1e-4)
    assert found.metered_before.since == date(2024, 5, 28)
    year_m3 = 7500 / 0.2125 * (7 + 1 / 0.9 + 4 / 0.8)
    assert found.achieved.saving_kwh_a == pytest.approx(0.0425 * year_m3, rel=1e-3)
    assert line_of(trim).group == "achieved"

    verify(client, trim, METERS | {"lift_change_m": "4,3"})
    assert trim.verified.achieved.before_kwh_m3 == pytest.approx(1.1 * 0.2125, rel=1e-4)
    assert "Enter only its change" in verify(client, trim, METERS | {"lift_change_m": "45"})


def test_a_corrected_reading_takes_its_verification_out_of_the_totals(client, trim, pump):
    rows = counters(TRIMMED_RISES, kwh_m3=0.2125)
    read(pump, rows)
    verify(client, trim, METERS)
    read(pump, counters(TRIMMED_RISES + [0.8] * 3, kwh_m3=0.2125))
    assert line_of(trim).proof == "saving"
    read(pump, [replace(rows[-1], energy_kwh=rows[-1].energy_kwh + 200)])
    assert (line_of(trim).proof, line_of(trim).group) == ("in_doubt", "under_way")


def test_readings_from_after_the_measure_alone_are_set_against_its_check(client, trim, pump):
    read(pump, counters(TRIMMED_RISES, kwh_m3=0.2125)[17:])
    verify(client, trim, METERS)
    assert (trim.compared_audit_id, trim.verified.metered_before) == (trim.before_audit_id, None)


def test_meters_that_cannot_be_right_verify_nothing(client, trim, pump):
    read(pump, counters(TRIMMED_RISES, kwh_m3=0.2125 / 40)[17:])
    assert "a transformer’s ratio" in verify(client, trim, METERS)
    assert trim.state == "done"


def test_a_stations_measure_is_verified_on_all_its_pumps(client, pump, station):
    measure = carry_out(client, by_hand(client, station, "Levels", 9000), "2025-05-01")
    other = Pump.objects.create(station=station, name="P2")
    read(pump, counters(TRIMMED_RISES))
    assert "all its pumps" in verify(client, measure, METERS)
    read(other, counters([1] * len(TRIMMED_RISES)))
    verify(client, measure, METERS)
    assert measure.verified.after.kwh_m3 == pytest.approx(2 / (1 / 0.32 + 1 / 0.4), rel=1e-4)


def test_one_duty_does_not_verify_a_year_of_changing_flows(client, pump, engineer):
    converter = measure_of(studied(pump, engineer, "pressure-zone"), "converter")
    checked(pump, engineer, "pressure-zone", measured_on="2025-06-01")
    carry_out(client, converter, "2025-05-01")
    assert "Only meter readings" in client.get(reverse("plan:verify", args=[converter.pk])).text
