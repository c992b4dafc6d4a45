"""The device's provisional result is the server's, for every case and for generated ones."""

import json
import math

import msgspec
import pytest
from hypothesis import HealthCheck, assume, given, settings
from hypothesis import strategies as st
from playwright.sync_api import expect

from pumpcheck.core.fields import InvalidInputError
from pumpcheck.intake.entries import entries_for, posted_entries
from pumpcheck.intake.form import EntryForm
from pumpcheck.records.tool import Calculation
from pumpcheck.tables.models import TableVersion
from pumpcheck.tools.coarse_check.core.check import check_pump
from pumpcheck.tools.coarse_check.core.inputs import AuditInput
from pumpcheck.tools.coarse_check.core.tables import AuditTables
from pumpcheck.tools.coarse_check.form import LAYOUT
from pumpcheck.tools.coarse_check.models import Audit
from pumpcheck.tools.coarse_check.report.wording import VERDICTS
from pumpcheck.tools.coarse_check.tool import AUDIT
from tests.browser.steps import READINGS, fill, wait_until_saved
from tests.support import CASES as FOLDER
from tests.support import case, default_tables, draft_audit, issued_audit
from tests.tools.coarse_check.strategies import REAL, near_a_real_pump, valid_values

TABLES = default_tables(AuditTables)
FIGURES = ("head_m", "electrical_power_kw", "efficiency", "e_factor")
ON_DEVICE = """values => {
  const result = coarseCheck(values, jsonFromPage("method"));
  return { ...result, words: provisional.warningsInWords(result) };
}"""
CASES = [case("audit", name) for name in case("audit", "expected")]
CASES += [case("audit/real", name) for name in REAL]
for file in sorted((FOLDER / "audit/doubts").iterdir()):
    content = json.loads(file.read_text("utf-8"))
    CASES += content if isinstance(content, list) else [content]
CASES.append(case("audit/doubts", "compensated", confirmed=["compensation"]))
SLIPS = [
    {"flow_l_s": 115.2},
    {"head_m": 5},
    {"rated_power_kw": 300},
    {"price_per_kwh": 21},
    {"current_l1_a": 58},
    {"design_head_m": 5.2},
    {"rated_speed_rpm": 2400},
    {"rated_power_factor": 0.6},
    {"measured_power_kw": 15},
    {"vfd_frequency_hz": 90},
    {"motor_type": "magnet"},
    dict.fromkeys(("current_l1_a", "current_l2_a", "current_l3_a"), 26),
    dict.fromkeys(("current_l1_a", "current_l2_a", "current_l3_a"), 9),
]


@pytest.fixture
def page(open_as, engineer):
    page = open_as(engineer)
    page.goto("/field/")
    return page


def compare(page, values):
    values = {"currency": "CHF"} | values
    inputs = msgspec.convert(values, AuditInput)
    numbers = {name: value for name, value in values.items() if name != "measured_on"}
    device = page.evaluate(ON_DEVICE, numbers)
    if refusal := device.get("refusal"):
        with pytest.raises(InvalidInputError) as raised:
            check_pump(inputs, TABLES)
        assert raised.value.problems[0].code == refusal["code"]
        return None
    server = check_pump(inputs, TABLES)
    for name in FIGURES:
        found, wanted = device["figures"].get(name), getattr(server, name)
        if wanted is None:
            assert found is None or math.isnan(found), name
        else:
            assert found == pytest.approx(wanted, rel=1e-9), name
    assert device["figures"].get("power_source") == server.power_source
    assert sorted(device["warnings"]) == sorted(server.warnings)
    assert device["verdict"] == server.shown_verdict
    for name in ("reasons", "doubts", "confirmed"):
        assert sorted(device[name]) == sorted(getattr(server, name)), name
    assert device["waits_for_renewal"] == server.waits_for_renewal
    saving = math.nan if server.saving_cost_a is None else server.saving_cost_a
    assert device["saving_cost_a"] == pytest.approx(saving, rel=1e-6, abs=1e-6, nan_ok=True)
    return device, Calculation(inputs, TABLES, server, TableVersion.active())


def test_every_case_gives_the_same_figures_and_words(page):
    for values in (*CASES, *(case("audit", "worn-dry", **slip) for slip in SLIPS)):
        device, calculation = compare(page, values)
        assert sorted(device["words"]) == sorted(map(str, AUDIT.report(calculation).warnings()))


def test_generated_pumps_give_the_same_figures(page):
    @given(valid_values)
    @settings(max_examples=400, suppress_health_check=list(HealthCheck))
    def agrees(values):
        compare(page, values)

    agrees()


def test_the_form_hands_every_case_to_the_device_as_typed(page, pump):
    page.goto(f"/field/?start={pump.pk}")
    expect(page.locator("#audit")).to_be_visible()
    for values in CASES:
        result = check_pump(msgspec.convert(values, AuditInput), TABLES)
        entries = entries_for(LAYOUT, values | {"measured_on": "2025-06-01"})
        page.evaluate("entries => { deviceForm.fill(entries); checkRanges(); }", entries)
        shown = page.locator("#provisional [data-provisional=e-factor]").inner_text()
        assert shown == ("–" if result.e_factor is None else f"{result.e_factor:.2f}"), values
        verdict = page.locator("#provisional [data-provisional=verdict]").inner_text()
        assert verdict == VERDICTS[result.shown_verdict].title, values


def test_the_device_asks_for_what_the_server_would(page, pump):
    page.goto(f"/field/?start={pump.pk}")
    expect(page.locator("#audit")).to_be_visible()

    @given(near_a_real_pump(), st.randoms(use_true_random=False))
    @settings(max_examples=60, suppress_health_check=list(HealthCheck))
    def agrees(values, random):
        whole = entries_for(LAYOUT, values)
        entries = {name: text for name, text in whole.items() if random.random() < 0.7}
        page.evaluate("entries => { deviceForm.fill(entries); checkRanges(); }", entries)
        asked = page.locator("#provisional .jumps a").evaluate_all("all => all.map(a => a.hash)")
        posted = posted_entries(LAYOUT, page.evaluate("deviceForm.entries()"))
        form = EntryForm(LAYOUT, posted)
        assume(not form.wrong)
        assert set(asked) == {f"#{row.id}" for row in form.missing}

    agrees()


def test_the_next_steps_are_the_servers(tablet, engineer, pump):
    metered = dict.fromkeys(("current_l1_a", "current_l2_a", "current_l3_a"))
    sister = pump.station.pumps.create(name="P2")
    for each in (pump, sister):
        issued_audit(each, engineer, measured_power_kw=21, hours_per_year=300, **metered)
    page = tablet.visit_as(engineer)
    tablet.connect(False)
    page.goto(f"/field/?start={pump.pk}")
    fill(page, {"flow_l_s": "32", "head_m": "50", "measured_power_kw": "26"})
    advice = page.locator("#provisional [data-if=advice] li")
    expect(advice).to_have_count(5)
    on_device = advice.all_inner_texts()
    tablet.connect(True)
    wait_until_saved(page)
    draft = Audit.objects.get(issued_at=None)
    report = AUDIT.report(AUDIT.evaluate(draft, draft.entries, TableVersion.active())[1])
    compared = next(note for note in report.findings() if note.title.startswith("Compared"))
    assert " ".join(on_device) == " ".join([*compared.items, report.next_step()])


@pytest.mark.parametrize("where", ["form from the server", "field page"])
def test_a_flow_in_the_wrong_unit_is_pointed_out_with_no_signal(tablet, engineer, pump, where):
    issued_audit(pump, engineer)
    page = tablet.visit_as(engineer)
    if where == "field page":
        tablet.connect(False)
        page.goto(f"/field/?start={pump.pk}")
    else:
        page.goto(draft_audit(pump, engineer).url("edit"))
        expect(page.locator("#provisional")).to_be_hidden()
        tablet.connect(False)

    fill(page, READINGS)
    panel = page.locator("#provisional")
    expect(panel.locator("[data-provisional=e-factor]")).to_have_text("0.76")
    expect(panel.locator(".warnings")).to_be_hidden()

    page.locator("[name=flow_l_s]").tap()
    fill(page, {"flow_l_s": "115,2"})
    warning = panel.get_by_text("115.2\u00a0l/s")
    expect(warning).to_be_in_viewport()
    page.get_by_label("Unit: Flow", exact=True).select_option("m³/h")
    expect(panel.locator(".warnings")).to_be_hidden()
    expect(panel.locator("[data-provisional=e-factor]")).to_have_text("0.76")
