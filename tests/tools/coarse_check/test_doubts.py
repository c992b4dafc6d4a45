"""A doubted check has no saving and changes no total. A pump beyond the tables is not judged."""

import json
from dataclasses import replace

import msgspec
import pytest
from django.db import transaction
from django.urls import reverse
from hypothesis import HealthCheck, assume, given, settings
from hypothesis import strategies as st

from pumpcheck.intake.entries import entries_for
from pumpcheck.intake.values import build
from pumpcheck.plan.listing import Plan
from pumpcheck.plants.models import Pump
from pumpcheck.records.drafts import revise
from pumpcheck.tools.coarse_check import status
from pumpcheck.tools.coarse_check.core.check import check_pump
from pumpcheck.tools.coarse_check.core.inputs import AuditInput
from pumpcheck.tools.coarse_check.core.tables import AuditTables
from pumpcheck.tools.coarse_check.core.verdict import DOUBTS
from pumpcheck.tools.coarse_check.form import LAYOUT
from pumpcheck.tools.coarse_check.models import Audit, PumpStatus
from pumpcheck.tools.coarse_check.start import start_audit
from pumpcheck.tools.coarse_check.status import is_doubted
from pumpcheck.tools.coarse_check.tool import AUDIT
from pumpcheck.tools.pump_study.models import PumpStudy
from pumpcheck.tools.reservoir.register import checks_of
from tests.plan import support as plan_support
from tests.support import (
    CASES,
    assert_agrees,
    body,
    case,
    default_tables,
    issue_quickly,
    issued_audit,
    plain,
    portfolio_of,
    run,
    type_into,
)
from tests.tools.coarse_check.strategies import near_a_real_pump, valid_values

TABLES = default_tables(AuditTables)
SAVINGS = ("potential", "saving_kwh_a", "saving_cost_a", "saving_cost_lifetime", "throttle_kwh_a")
SLIPS = {
    "price-in-rappen": {"price_unit_suspect"},
    "head-in-bar": {"head_unit_suspect", "e_factor_very_low"},
    "power-slipped": {"power_unit_suspect", "e_factor_very_low"},
    "meter-against-currents": {"power_mismatch"},
    "one-phase-lost": {"current_imbalance"},
    "compensated": {"compensation"},
}
NEW_PUMPS = {"new-borehole": [0.996, 0.988], "new-multistage": [0.963, 0.985]}


def check(folder="audit", name="worn-dry", tables=TABLES, **changes):
    return check_pump(build(AuditInput, case(folder, name, **changes)), tables)


def by_command(name):
    return json.loads(run("audit", CASES / "audit/doubts" / f"{name}.json", "--json"))


@pytest.mark.parametrize(("name", "doubts"), SLIPS.items())
def test_a_slip_gives_no_saving_until_it_is_confirmed(db, name, doubts):
    (result,) = by_command(name)
    assert (result["verdict"], set(result["doubts"])) == ("check_inputs", doubts)
    assert [result[key] for key in SAVINGS] == [None] * len(SAVINGS)
    confirmed = check("audit/doubts", name, confirmed=sorted(doubts))
    assert (confirmed.doubts, set(confirmed.confirmed)) == ((), doubts)
    assert confirmed.verdict != "check_inputs"
    assert confirmed.saving_cost_a > 0


def test_a_confirmation_covers_its_own_doubt_alone():
    result = check("audit/doubts", "compensated", price_per_kwh=21, confirmed=["compensation"])
    assert (result.doubts, result.saving_cost_a) == (("price_unit_suspect",), None)


@pytest.mark.parametrize(("name", "e_factors"), NEW_PUMPS.items())
def test_new_small_multistage_pumps_pass(db, name, e_factors):
    found = [(result["verdict"], round(result["e_factor"], 3)) for result in by_command(name)]
    assert found == [("ok", e_factor) for e_factor in e_factors]


def test_stated_stages_and_a_modest_imbalance_are_warnings_only():
    stated = check("audit/real", "stages-left-out", stages=1)
    assert ("stages_suspect" in stated.warnings, stated.doubts) == (True, ())
    uneven = check(current_l1_a=52, current_l2_a=40, current_l3_a=46)
    assert (uneven.warnings, uneven.doubts) == (("current_imbalance",), ())


@pytest.mark.parametrize(
    ("e_factor", "tolerance_pct", "potential"), [(1.04, 4, 0), (1.041, 4, None), (1.01, 0, None)]
)
def test_e_may_lie_above_1_by_the_tolerance(e_factor, tolerance_pct, potential):
    constants = replace(TABLES.audit_constants, e_factor_tolerance_pct=tolerance_pct)
    worn = check()
    result = check(
        tables=replace(TABLES, audit_constants=constants),
        measured_power_kw=worn.electrical_power_kw * worn.e_factor / e_factor,
        **dict.fromkeys(("current_l1_a", "current_l2_a", "current_l3_a")),
    )
    assert result.e_factor == pytest.approx(e_factor)
    assert (result.potential, result.is_doubted) == (potential, potential is None)


@pytest.mark.parametrize(
    ("flow_l_s", "changes", "is_judged"),
    [
        (2, {}, True),
        (1.9, {}, False),
        (1.9, {"installation": "line_shaft"}, True),
        (0.3, {"stages": 9}, True),
        (0.29, {"stages": 9}, False),
        (1.9, {"stages": 2, "pump_type": "sewage"}, False),
    ],
)
def test_below_the_tables_a_pump_is_not_judged(flow_l_s, changes, is_judged):
    values = {"installation": "dry", "rated_speed_rpm": 2900, "flow_l_s": flow_l_s, "head_m": 20}
    values |= {"measured_power_kw": flow_l_s * 0.65, "hours_per_year": 1000, "price_per_kwh": 0.2}
    result = check_pump(build(AuditInput, values | changes), TABLES)
    assert not result.is_doubted
    assert (result.saving_kwh_a is not None, "no_reference" not in result.warnings) == (
        is_judged,
        is_judged,
    )


def test_a_pump_that_is_not_judged_gets_no_green_tick(as_user, engineer, pump):
    report = issued_audit(pump, engineer, "doubts/low-specific-speed")
    client = as_user(engineer)
    for url in (report.url("show"), pump.get_absolute_url(), "/stations/", "/portfolio/"):
        page = client.get(url).text
        assert "Efficiency not judged" in page
        assert 'class="badge good"' not in page
        assert 'class="verdict good"' not in page


def test_every_case_gives_its_result_through_the_form(as_user, engineer, pump):
    expected = [
        (case(folder, name), result)
        for folder in ("audit", "audit/real")
        for name, result in case(folder, "expected").items()
    ]
    for name in (*SLIPS, *NEW_PUMPS, "low-specific-speed"):
        content = json.loads((CASES / "audit/doubts" / f"{name}.json").read_text("utf-8"))
        pumps = content if isinstance(content, list) else [content]
        for values, result in zip(pumps, by_command(name), strict=True):
            expected.append(
                (values, {key: result[key] for key in ("verdict", "e_factor", *SAVINGS)})
            )
    client = as_user(engineer)
    for values, result in expected:
        entries = entries_for(LAYOUT, values | {"measured_on": "2025-06-01"})
        shown = type_into(client, start_audit(pump, engineer), entries).context["report"]
        assert_agrees(vars(shown.result), result)


@given(valid_values, st.lists(st.sampled_from(DOUBTS), max_size=3))
@settings(max_examples=300)
def test_no_doubted_check_has_a_saving(values, confirmed):
    result = check_pump(AuditInput(**values, confirmed=tuple(confirmed)), TABLES)
    suspects = {code for code in result.warnings if code.endswith("_suspect")} - {"stages_suspect"}
    assert suspects - set(confirmed) <= set(result.doubts)
    assert result.is_doubted or not result.doubts
    if result.is_doubted:
        money = [name for name in vars(result) if name.startswith(("saving_", "throttle_"))]
        assert {getattr(result, name) for name in (*money, "potential", "payback_years")} == {None}


def totals(user, station):
    """Every figure that sums or compares pumps."""
    report = portfolio_of(user)
    counts = ("checked", "doubted", "overdue")
    sums = [
        {name: value for name, value in vars(each).items() if name not in counts}
        for each in report.selection.totals
    ]
    trusted = [audit for audit in checks_of(station).values() if audit and not is_doubted(audit)]
    findings = [
        *report.topics(),
        *report.leads.outdone,
        *report.leads.beyond_the_plan(has_plan=False),
    ]
    return sums, report.verdict(), report.figures(), report.pump_chart(), findings, trusted


def test_no_doubted_check_changes_any_total(engineer, station):
    pumps = [Pump.objects.create(station=station, name=name) for name in ("P1", "P2", "P3")]
    issued_audit(pumps[0], engineer, "worn-dry")
    issued_audit(pumps[1], engineer, "good-dry")
    before = totals(engineer, station)
    slips = st.sampled_from(
        [{}, {"price_per_kwh": 21}, {"price_per_kwh": 0.002}, {"compensated": True}]
    )

    @given(near_a_real_pump(), slips, st.sampled_from(pumps), st.sampled_from([2024, 2025, 2026]))
    @settings(max_examples=40, suppress_health_check=list(HealthCheck))
    def holds(values, slip, pump, year):
        values |= slip | {"measured_on": f"{year}-06-01"}
        assume(check_pump(msgspec.convert(values, AuditInput), TABLES).is_doubted)
        with transaction.atomic():
            draft = start_audit(pump, engineer)
            draft.entries = entries_for(LAYOUT, values)
            issue_quickly(draft, engineer)
            assume(status.is_doubted(draft))
            assert totals(engineer, station) == before
            transaction.set_rollback(True)

    holds()


def test_a_doubted_check_is_shown_as_such_and_starts_no_study(as_user, engineer, pump):
    issued_audit(pump, engineer, measured_on="2024-06-01")
    doubted = issued_audit(pump, engineer, price_per_kwh=21)
    client = as_user(engineer)
    assert "Newer readings in doubt" in client.get("/portfolio/?show=check_inputs").text
    assert client.get(pump.get_absolute_url()).context["chart"] is None
    assert "1’81" not in client.get(doubted.url("show")).text  # its yearly cost
    refused = client.post(reverse("pump-study:start", args=[doubted.pk]), follow=True)
    assert "Correct it first" in plain(refused.text)
    assert not PumpStudy.objects.exists()


def as_release_1_1_stored_it(audit):
    """That release warned of a price in Rappen, and gave the saving all the same."""
    inputs = {name: value for name, value in audit.inputs.items() if name != "confirmed"}
    news = ("doubts", "confirmed", "waits_for_renewal", "has_reference", "e_factor_tolerance")
    results = {name: value for name, value in audit.results.items() if name not in news}
    entries = {name: text for name, text in audit.entries.items() if name != "confirmed"}
    audit.stored.update(inputs=inputs, results=results, entries=entries)
    PumpStatus.objects.update(edition=1)
    status.renew_earlier_statuses()
    return Audit.objects.get(pk=audit.pk)


def test_an_earlier_report_with_a_doubt_leaves_the_totals_until_it_is_corrected(
    as_user, engineer, pump
):
    audit = plan_support.checked(pump, engineer, price_per_kwh=21, confirmed=["price_unit_suspect"])
    issue_quickly(plan_support.draft_study(audit, engineer), engineer, plan_support.PUMP_STUDY)
    assert Plan([pump.station.utility]).counted("to_decide")
    client = as_user(engineer)
    sealed = client.get(audit.url("show")).context["report"].figures()

    audit = as_release_1_1_stored_it(audit)
    assert PumpStatus.objects.get().saving_cost_a is None
    assert {(line.flag, line.counts) for line in Plan([pump.station.utility]).lines} == {
        ("doubted", False)
    }
    assert portfolio_of(engineer).figures() == []
    assert b"Check the inputs,,,," in body(client.get("/portfolio/download.csv"))
    page = client.get(audit.url("show"))
    assert page.context["report"].figures() == sealed
    assert "It is not included in any total until" in page.text

    correction = revise(AUDIT, audit, engineer)
    correction.entries["price_per_kwh"] = "0.21"
    issue_quickly(correction, engineer)
    assert PumpStatus.objects.get().saving_cost_a == pytest.approx(
        audit.results["saving_cost_a"] / 100
    )
