"""The device's provisional result is the server's, for every case and for generated ones."""

import math

import msgspec
import pytest
from hypothesis import HealthCheck, given, settings
from playwright.sync_api import expect

from pumpcheck.audits.layout import LAYOUT
from pumpcheck.audits.tool import AUDIT
from pumpcheck.core.audit.check import check_pump
from pumpcheck.core.audit.inputs import AuditInput
from pumpcheck.core.audit.tables import AuditTables
from pumpcheck.core.fields import InvalidInputError
from pumpcheck.intake.entries import entries_for
from pumpcheck.records.tool import Calculation
from pumpcheck.tables.models import TableVersion
from tests.audits.strategies import REAL, valid_values
from tests.browser.steps import READINGS, fill
from tests.support import case, default_tables, draft_audit, issued_audit

TABLES = default_tables(AuditTables)
FIGURES = ("head_m", "electrical_power_kw", "efficiency", "e_factor")
ON_DEVICE = """values => {
  const result = coarseCheck(values, jsonFromPage("method"));
  return { ...result, words: provisional.warningsInWords(result) };
}"""
CASES = [case("audit", name) for name in case("audit", "expected")]
CASES += [case("audit/real", name) for name in REAL]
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
    if device["isImplausible"]:
        assert server.verdict == "check_inputs"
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
        entries = entries_for(LAYOUT, values)
        page.evaluate("entries => { deviceForm.fill(entries); checkRanges(); }", entries)
        shown = page.locator("#provisional [data-provisional=e-factor]").inner_text()
        assert shown == ("–" if result.e_factor is None else f"{result.e_factor:.2f}"), values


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
