"""Promised against achieved."""

from datetime import date

import pytest
from django.urls import reverse

from pumpcheck.plan.deciding import decide
from pumpcheck.plan.listing import plan_around
from pumpcheck.plan.models import State
from pumpcheck.plants.models import Pump
from pumpcheck.pump_lists import importing, reading
from pumpcheck.records.issuing import withdraw
from pumpcheck.tools.coarse_check.tool import AUDIT
from tests.plan.support import TRIMMED, carry_out, checked, measure_of, studied, verify
from tests.support import CASES, body, pdf_pages, plain

METERS = {
    "way": "meters",
    "readings.first_on": "2025-06-01",
    "readings.first_kwh": "100000",
    "readings.first_m3": "500000",
    "readings.second_on": "2025-08-13",
    "readings.second_kwh": "114400",
    "readings.second_m3": "586400",
}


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
    assert list(ways) == [str(later.pk), "meters"]

    verify(client, trim, {"way": later.pk})
    found = trim.verified.achieved
    assert found.saving_kwh_a == pytest.approx((22.95 - 17.9) * 4000)
    assert found.uncertainty_kwh_a == pytest.approx(4000 * (22.95**2 + 17.9**2) ** 0.5 * 0.001**0.5)
    first_page = pdf_pages(body(client.get(reverse("plan:verification_pdf", args=[trim.pk]))))[0]
    for text in ("The promised saving is achieved", "20’200", "band 16’500 to 23’900", "20’500"):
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


def test_two_meter_readings_verify_and_a_fallen_well_is_allowed_for(client, trim):
    assert "scaled up from 73 days" in verify(client, trim, METERS)
    assert trim.verified.achieved.saving_kwh_a == pytest.approx(91800 - 72000)
    verify(client, trim, METERS | {"lift_change_m": "4,3"})
    assert trim.verified.achieved.saving_kwh_a == pytest.approx(1.1 * 91800 - 72000)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"readings.second_kwh": "99000"}, "must lie above the first"),
        ({"readings.second_kwh": "100360"}, "a transformer’s ratio"),
        ({"readings.second_on": "2025-06-02"}, "at least 7 days"),
        ({"readings.first_on": "2025-04-01"}, "from after the measure"),
        ({"lift_change_m": "45"}, "Enter only its change"),
    ],
)
def test_readings_that_cannot_be_are_refused_and_kept(client, trim, changes, message):
    page = verify(client, trim, METERS | changes)
    assert message in page
    assert 'value="586400"' in page
    assert trim.state == "done"


def test_one_duty_does_not_verify_a_year_of_changing_flows(client, pump, engineer):
    converter = measure_of(studied(pump, engineer, "pressure-zone"), "converter")
    checked(pump, engineer, "pressure-zone", measured_on="2025-06-01")
    carry_out(client, converter, "2025-05-01")
    assert "Only meter readings" in client.get(reverse("plan:verify", args=[converter.pk])).text
