"""Totals stay true through corrections, withdrawals and second studies."""

import io
from datetime import timedelta
from importlib import import_module
from types import SimpleNamespace
from unittest.mock import patch

import pytest
from django.apps import apps
from django.db import DatabaseError, connection
from django.urls import reverse
from django.utils import timezone
from openpyxl import load_workbook

from pumpcheck.plan.models import Measure
from pumpcheck.plan.proposing import find_scopes_of_earlier_studies
from pumpcheck.plants.models import Pump, Station
from pumpcheck.records.issuing import withdraw
from pumpcheck.studies.kinds import TOOLS
from pumpcheck.tools.coarse_check.tool import AUDIT
from pumpcheck.tools.pump_study.tool import PUMP_STUDY
from tests.plan.support import (
    TRIMMED,
    by_hand,
    carry_out,
    checked,
    corrected,
    decide,
    draft_study,
    edit,
    filed_again,
    group_of,
    line_of,
    measure_of,
    network_with_a_saving,
    plan_of,
    rising_main,
    seen_on,
    studied,
    totals_of,
    verify,
)
from tests.studies.support import finished_study
from tests.support import body, issue_quickly, issued_audit, pdf_pages, plain

TRIM_KWH = 20458
NETWORK, RISING_MAIN = TOOLS["network"], TOOLS["rising-main"]


@pytest.fixture
def client(as_user, engineer):
    return as_user(engineer)


@pytest.fixture
def study(pump, engineer):
    return studied(pump, engineer)


@pytest.fixture
def trim(study):
    return measure_of(study, "trim")


def plan_page(client, utility, **query):
    return plain(client.get(reverse("plan:page", args=[utility.pk]), query).text)


def checked_at(pump, engineer, measured_on, power_kw):
    values = TRIMMED | {"measured_power_kw": power_kw}
    return checked(pump, engineer, measured_on=measured_on, **values)


def test_new_figures_bring_their_price_unless_one_was_typed(client, study, trim, engineer):
    decide(client, trim, "approved")
    edit(client, trim, subsidy="500")
    corrected(PUMP_STUDY, study, engineer, **{"costs.trim.investment": "9000"})
    assert (line_of(trim).flag, trim.investment) == ("corrected", 3000)

    decide(client, trim, take_new_figures="")
    assert (line_of(trim).flag, trim.investment, trim.subsidy) == (None, 9000, 500)
    assert totals_of(trim.utility) == {"under_way": TRIM_KWH}


def test_successive_measures_achieve_the_first_state_less_the_last(client, pump, engineer):
    checked(pump, engineer, measured_on="2025-03-01")
    first = carry_out(client, by_hand(client, pump, "Trim", 14_000), "2025-04-01")
    second = carry_out(client, by_hand(client, pump, "Overhaul", 9000), "2025-06-01")
    checked_at(pump, engineer, "2025-05-01", 19.5)
    checked_at(pump, engineer, "2025-07-01", 17)
    for measure in (second, first):
        verify(client, measure)
    assert [round(line_of(each).saving_kwh_a) for each in (first, second)] == [13_800, 10_000]
    assert totals_of(first.utility) == {"achieved": 23_800}


def test_what_has_worn_off_between_two_measures_is_not_achieved_twice(client, pump, engineer):
    checked(pump, engineer, measured_on="2020-03-01")
    for year in (2020, 2024):
        measure = carry_out(client, by_hand(client, pump, "Overhaul", 9000), f"{year}-04-01")
        checked_at(pump, engineer, f"{year}-05-01", 18)
        verify(client, measure)
        checked(pump, engineer, measured_on=f"{year + 1}-05-01")
    assert totals_of(measure.utility) == {"achieved": (22_950 - 18_000) * 4}


def test_a_network_corrected_days_after_its_measure_counts_once(client, station, engineer):
    two_days_ago = timezone.now() - timedelta(days=2)
    draft = network_with_a_saving(station, engineer)
    with patch("django.utils.timezone.now", return_value=two_days_ago):
        study = issue_quickly(draft, engineer, NETWORK)
    carry_out(client, measure_of(study, "levels"), timezone.localdate(two_days_ago))
    before = totals_of(station.utility)
    assert list(before) == ["under_way"]
    corrected(NETWORK, study, engineer)
    assert totals_of(station.utility) == before
    filed_again(study, station, engineer)
    assert totals_of(station.utility) == before


def test_one_network_under_two_stations_counts_once(station, utility, engineer):
    study = issue_quickly(network_with_a_saving(station, engineer), engineer, NETWORK)
    before = totals_of(utility)
    filed_again(study, Station.objects.create(utility=utility, name="Reservoir"), engineer)
    assert totals_of(utility) == before != {}


def test_a_network_overlaps_the_pumps_that_it_names_at_other_stations(
    client, study, pump, utility, engineer
):
    elsewhere = Station.objects.create(utility=utility, name="Reservoir")
    network = issue_quickly(network_with_a_saving(elsewhere, engineer), engineer, NETWORK)
    assert len(plan_of(utility).counted("to_decide")) == 2
    page = client.post(network.url("name_pumps"), {"pump": pump.pk}, follow=True)
    assert page.context["own_pumps"] == [pump]
    assert len(plan_of(utility).counted("to_decide")) == 1


def test_a_corrected_serial_number_changes_no_total(client, study, trim, pump, engineer):
    corrected(AUDIT, study.audit, engineer, serial_number="4711")
    assert totals_of(trim.utility) == {"to_decide": TRIM_KWH}
    assert group_of(pump) == "with_measure"
    assert "with the same readings" in plan_page(client, trim.utility)


def test_a_worse_check_after_a_withdrawal_sends_the_pump_to_a_study(
    client, study, trim, pump, engineer
):
    withdraw(AUDIT, study.audit, engineer, "Misread")
    checked(pump, engineer, measured_power_kw=26)
    line = line_of(trim)
    assert (line.group, line.flag, totals_of(trim.utility)) == ("to_decide", "withdrawn", {})
    assert group_of(pump) == "awaiting"
    assert (
        client.get("/portfolio/").context["report"].leads.to_study[0].url == pump.get_absolute_url()
    )


@pytest.mark.parametrize("kind", sorted(TOOLS.keys() - {"reservoir"}))
def test_a_study_of_the_control_judges_no_worn_pump(client, pump, station, engineer, kind):
    issued_audit(pump, engineer)
    issue_quickly(finished_study(kind, station, engineer), engineer, TOOLS[kind])
    assert group_of(pump) == "awaiting"
    assert "Study these first" in client.get("/portfolio/").text
    assert "await a study: 1" in plan_page(client, station.utility)


def test_a_study_stops_counting_when_its_pump_runs_far_less(client, trim, pump, engineer):
    checked(pump, engineer, measured_on="2025-08-01", hours_per_year=4100)
    assert totals_of(trim.utility) == {"to_decide": TRIM_KWH}
    checked(pump, engineer, measured_on="2025-09-01", hours_per_year=1000)
    assert (line_of(trim).flag, totals_of(trim.utility)) == ("newer_check", {})
    assert "cannot be approved" in decide(client, trim, "approved")


def test_an_approved_saving_shrinks_with_the_pumps_hours(client, trim, pump, engineer):
    decide(client, trim, "approved")
    checked(pump, engineer, measured_on="2025-09-01", hours_per_year=1000)
    assert totals_of(trim.utility)["under_way"] == pytest.approx(TRIM_KWH / 4, abs=1)
    assert line_of(trim).needs_attention


@pytest.mark.parametrize("is_approved", [False, True])
def test_a_newer_survey_takes_back_a_frequency(client, station, engineer, is_approved):
    newer = rising_main(station, engineer, "2025-06-01", advises=False)
    issue_quickly(newer, engineer, RISING_MAIN)
    withdraw(RISING_MAIN, newer, engineer, "Too soon")
    older = issue_quickly(rising_main(station, engineer, "2024-06-01"), engineer, RISING_MAIN)
    measure = measure_of(older, "frequency")
    if is_approved:
        decide(client, measure, "approved")
    assert totals_of(station.utility)

    corrected(RISING_MAIN, newer, engineer)
    assert (line_of(measure).flag, totals_of(station.utility)) == ("newer_study", {})
    assert is_approved or "cannot be approved" in decide(client, measure, "approved")


def test_every_step_can_be_undone_with_a_reason(client, trim, pump, engineer):
    carry_out(client, trim, "2025-05-01")
    checked_at(pump, engineer, "2025-06-01", 17.9)
    verify(client, trim)
    assert "Say why" in decide(client, trim, undo="")
    page = decide(client, trim, undo="", reason="Wrong check")
    assert (trim.state, trim.verification, str(trim.done_on)) == ("done", None, "2025-05-01")
    assert "Undone: Wrong check" in page

    decide(client, trim, "dropped")
    for state, done_on in [("done", "2025-05-01"), ("approved", "None"), ("proposed", "None")]:
        decide(client, trim, undo="", reason="A slip")
        assert (trim.state, str(trim.done_on)) == (state, done_on)


def test_a_second_measure_comes_on_top_of_a_verified_one(client, trim, pump, engineer):
    carry_out(client, trim, "2025-05-01")
    checked_at(pump, engineer, "2025-05-01", 17.9)
    verify(client, trim)
    decide(client, by_hand(client, pump, "Overhaul", 3000), "approved")
    assert totals_of(trim.utility) == {"under_way": 3000, "achieved": 20_200}


def test_no_verification_without_a_day_of_completion(client, trim, pump, engineer):
    decide(client, trim, "approved")
    later = checked_at(pump, engineer, "2025-06-01", 17.9)
    assert "Mark it as carried out first" in verify(client, trim, {"way": later.pk})
    assert "Carried out on" in decide(client, trim, "done", done_on="")
    assert (trim.state, trim.done_on) == ("approved", None)


@pytest.mark.parametrize(
    ("power_kw", "achieved", "badge"),
    [(22.5, None, 'badge warn">Not proven'), (25, -8200, 'badge bad">Loss')],
)
def test_only_a_proven_saving_is_achieved(client, trim, pump, engineer, power_kw, achieved, badge):
    carry_out(client, trim, "2025-05-01")
    checked_at(pump, engineer, "2025-06-01", power_kw)
    verify(client, trim)
    assert totals_of(trim.utility).get("achieved") == achieved
    page = plan_page(client, trim.utility)
    assert badge in page
    assert "good" not in page.partition("<main")[2].partition('id="budget"')[0].split('"')


def test_a_measure_by_hand_saves_no_more_than_its_pump_uses(client, pump, station, engineer):
    unchecked = by_hand(client, pump, "Miracle", 918_000)
    checked(pump, engineer)
    assert by_hand(client, pump, "Miracle", 918_000) is None
    assert by_hand(client, station, "Miracle", 918_000) is None
    assert by_hand(client, pump, "Miracle", 900, saving_cost_a=183_600) is None
    assert (line_of(unchecked).flag, totals_of(station.utility)) == ("exceeds_use", {})
    assert "Do this first" not in plan_page(client, station.utility)


def test_a_search_shows_its_pumps_measures_and_is_no_all_clear(client, study, station, engineer):
    issued_audit(Pump.objects.create(station=station, name="Überland"), engineer, "good-dry")
    found = client.get("/portfolio/", {"q": "stufenpumpwerk RÜTI · P1"}).context["report"]
    assert str(found.verdict().title) == "Do this first: Trimmed impeller"
    found = client.get("/portfolio/", {"q": "überland"}).context["report"]
    assert (found.selection.count, found.verdict().tone) == (1, "grey")
    assert found.next_step() == "Nothing is due for these pumps."
    for search in ("überland", "Stufenpumpwerk Rüti · Überland"):
        assert list(client.get(reverse("stations"), {"q": search}).context["page"]) == [station]
    assert not client.get(reverse("stations"), {"q": "(.*"}).context["page"]


def test_a_budget_pays_first_what_is_approved(client, trim, station, utility):
    decide(client, trim, "approved")
    edit(client, trim, investment="14000")
    for name, investment in [("Small", 1000), ("Large", 6000)]:
        pump = Pump.objects.create(station=station, name=name)
        by_hand(client, pump, name, 5 * investment, investment=investment)
    query = {"budget": "15000"}
    summary = "which leaves CHF 1’000. These measures (1) cost CHF 1’000"
    assert summary in plan_page(client, utility, **query)

    def download(kind):
        return body(client.get(reverse("plan:download", args=[utility.pk, kind]), query))

    assert summary in pdf_pages(download("pdf"))[0]
    columns = load_workbook(io.BytesIO(download("xlsx"))).active.iter_cols(values_only=True)
    costs = next(cells for title, *cells in columns if title == "Net cost within the budget")
    assert list(filter(None, costs)) == [1000]


def test_an_opened_throttle_leaves_the_larger_measures_to_ask_for(client, pump, engineer):
    study = studied(pump, engineer, costs={})
    throttle = measure_of(study, "open_throttle")
    decide(client, throttle, "approved")
    largest = max(measure.saving_kwh_a for measure in pump.measures.all())
    assert totals_of(throttle.utility) == {
        "needs_offer": round(largest - throttle.saving_kwh_a),
        "under_way": round(throttle.saving_kwh_a),
    }
    assert "Get an offer" in plan_page(client, throttle.utility)


@pytest.mark.parametrize("had_a_plan", [False, True])
def test_a_study_of_the_first_release_asks_for_a_new_run(client, station, engineer, had_a_plan):
    study = issue_quickly(rising_main(station, engineer, "2024-06-01"), engineer, RISING_MAIN)
    study.stored.update(edition=1, scope=None)
    if not had_a_plan:
        Measure.objects.all().delete()
    find_scopes_of_earlier_studies()
    assert (Measure.objects.count(), totals_of(station.utility)) == (had_a_plan, {})
    assert "It used an earlier method. Run it again." in plan_page(client, station.utility)
    corrected(RISING_MAIN, study, engineer)
    assert "It used an earlier method. Run it again." not in plan_page(client, station.utility)
    assert totals_of(station.utility)


def test_a_decision_applies_to_the_figures_that_were_seen(client, as_user, manager, trim):
    managers = as_user(manager)
    old_page = seen_on(managers, trim)
    edit(client, trim, investment="9000")
    assert "has changed since you opened it" in decide(managers, trim, "approved", seen=old_page)
    assert trim.state == "proposed"

    decide(managers, trim, "approved")
    old_page = seen_on(managers, trim)
    decide(client, trim, "done", done_on="2025-05-01")
    for step in ({"state": "dropped"}, {"undo": "", "reason": "Too dear"}):
        decide(managers, trim, seen=old_page, **step)
        assert trim.state == "done"


def test_a_measure_and_its_history_are_one_write(client, trim, engineer):
    trim.state = "approved"
    with (
        patch.object(Measure.history.model, "save", side_effect=DatabaseError),
        pytest.raises(DatabaseError),
    ):
        trim.save_by(engineer)
    assert Measure.objects.get(pk=trim.pk).state == "proposed"
    trim.history.all().delete()
    assert client.get(trim.get_absolute_url()).status_code == 200


def test_a_measures_texts_cannot_mirror_its_amounts(client, pump):
    mirror = "\u202e"
    measure = by_hand(client, pump, f"A{mirror}\n b", 10, responsible=mirror, note=f"x{mirror}")
    assert (measure.titles, measure.responsible, measure.note) == ({"": "A b"}, "", "x")


def test_an_older_reading_issued_later_replaces_nothing(client, study, trim, pump, engineer):
    older = checked(pump, engineer, measured_on="2024-03-01", hours_per_year=3900)
    issue_quickly(draft_study(older, engineer), engineer, PUMP_STUDY)
    assert [line.measure for line in plan_of(trim.utility).counted("to_decide")] == [trim]


def test_the_upgrade_finds_the_costs_that_were_typed(client, study, trim):
    edit(client, trim, subsidy="500", responsible="Works")
    Measure.objects.update(edited=[])
    migration = import_module("pumpcheck.plan.migrations.0004_edited_costs")
    migration.note_what_people_typed(apps, SimpleNamespace(connection=connection))
    edited = Measure.objects.values_list("source_key", "edited")
    assert {key: names for key, names in edited if names} == {"trim": ["subsidy"]}
