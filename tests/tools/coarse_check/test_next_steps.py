"""The next step weighs what is at stake, the pump's last check, and its station's other pumps."""

import pytest

from pumpcheck.plants.models import Pump
from pumpcheck.records.drafts import revise
from pumpcheck.records.issuing import withdraw
from pumpcheck.tools.coarse_check.models import PumpStatus
from pumpcheck.tools.coarse_check.tool import AUDIT
from tests.support import draft_audit, issue_quickly, issued_audit, page_one, portfolio_of

METERED = dict.fromkeys(("current_l1_a", "current_l2_a", "current_l3_a"))


@pytest.fixture
def measured(engineer, pump):
    def issue(power_kw, on=pump, day="2025-06-01", **changes):
        values = METERED | {"measured_power_kw": power_kw, "measured_on": day} | changes
        return issued_audit(on, engineer, **values)

    return issue


@pytest.fixture
def sister(station):
    return Pump.objects.create(station=station, name="P2")


def portfolio(user):
    report = portfolio_of(user)
    return report, {str(note.title): note.items for note in (*report.topics(), *report.asides())}


@pytest.mark.parametrize(("hours", "waits"), [(370, True), (380, False)])
def test_a_small_saving_waits_for_the_next_renewal(engineer, pump, hours, waits):
    audit = issued_audit(pump, engineer, hours_per_year=hours)  # 4’283 a year at 3’200 h
    assert audit.results["verdict"] == "fine_check"
    assert ("at the next renewal" in page_one(audit)) == waits
    report, notes = portfolio(engineer)
    assert ("At the next renewal" in str(notes)) == waits
    assert report.selection.total("open_count") == (not waits)


def test_another_reason_still_asks_for_a_fine_check(engineer, pump):
    audit = issued_audit(pump, engineer, hours_per_year=100, renewal_pump="yes")
    assert "Commission a fine check" in page_one(audit)


@pytest.mark.parametrize(("power_kw", "has_risen"), [(21.7, False), (22.2, True)])
def test_a_rise_beyond_the_band_is_named_though_the_pump_passes(
    engineer, measured, power_kw, has_risen
):
    measured(21, day="2024-06-01")
    audit = measured(power_kw)
    assert audit.results["verdict"] == "ok"
    assert ("up from 0.182 kWh on 1 Jun 2024" in page_one(audit)) == has_risen
    assert ("Keep the pump in service" in page_one(audit)) != has_risen
    report, notes = portfolio(engineer)
    assert ("Getting worse" in notes) == ("Find out why" in report.next_step()) == has_risen


def test_the_portfolio_forgets_a_rise_over_a_withdrawn_check(engineer, measured):
    earlier = measured(21, day="2024-06-01")
    measured(22.5)
    withdraw(AUDIT, earlier, engineer, "Wrong pump")
    assert "Getting worse" not in portfolio(engineer)[1]


def test_a_correction_is_not_compared_with_what_it_corrects(engineer, measured):
    correction = revise(AUDIT, measured(21), engineer)
    correction.entries["measured_power_kw"] = "22.5"
    assert "up from" not in page_one(issue_quickly(correction, engineer))


@pytest.mark.parametrize(
    ("of_sister", "is_named"),
    [
        ({"power_kw": 21}, True),
        ({"power_kw": 22}, False),
        ({"power_kw": 20.3, "head_m": 45}, False),  # only its head is lower
        ({"power_kw": 21, "price_per_kwh": 21}, False),
    ],
)
def test_a_like_pump_that_does_better_is_named(engineer, measured, sister, of_sister, is_named):
    measured(on=sister, **of_sister)
    assert ("Let P2 run first" in page_one(measured(22.5))) == is_named
    assert ("A similar pump does better" in portfolio(engineer)[1]) == is_named


def test_the_portfolio_names_a_better_pump_that_was_checked_later(engineer, measured, sister):
    measured(22.5)
    measured(21, on=sister)
    assert portfolio(engineer)[1]["A similar pump does better"] == [
        "Stufenpumpwerk Rüti · P1: P2 needs less energy for a cubic metre."
    ]


def test_for_a_sewage_pump_clogging_comes_first(measured, sister):
    measured(26, on=sister, pump_type="sewage")
    assert page_one(measured(29, pump_type="sewage")).startswith("Look for clogging first.")


def test_correcting_the_earlier_of_two_checks_of_a_day_keeps_their_order(
    as_user, engineer, pump, measured
):
    morning, afternoon = measured(21), measured(24)
    correction = revise(AUDIT, morning, engineer)
    correction.entries["notes"] = "The gauge was new."
    issue_quickly(correction, engineer)
    assert PumpStatus.objects.get().audit == afternoon
    notes = as_user(engineer).get(pump.get_absolute_url()).context["notes"]
    assert [note.title for note in notes] == ["Wear, or a changed duty"]


def test_checks_of_a_day_stand_in_the_order_of_their_readings_however_they_are_issued(
    engineer, pump
):
    morning, afternoon = draft_audit(pump, engineer), draft_audit(pump, engineer, flow_l_s=30)
    for draft in (afternoon, morning):
        issue_quickly(draft, engineer)
    assert PumpStatus.objects.get().audit == afternoon
