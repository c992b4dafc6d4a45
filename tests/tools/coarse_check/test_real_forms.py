"""Rare pumps, stopwatch tests and other units, from the form to the report."""

import pytest

from pumpcheck.core.water import Water
from pumpcheck.intake.entries import entries_for
from pumpcheck.intake.form import EntryForm
from pumpcheck.records import drafts
from pumpcheck.tables.models import TableVersion
from pumpcheck.tools.coarse_check.form import LAYOUT, layout_for
from pumpcheck.tools.coarse_check.models import Audit
from pumpcheck.tools.coarse_check.start import first_entries, last_readings
from pumpcheck.tools.coarse_check.tool import AUDIT
from tests.support import (
    assert_agrees,
    audit_entries,
    body,
    case,
    draft_audit,
    issue_quickly,
    issued_audit,
    pdf_pages,
    plain,
    type_into,
)

EXPECTED = case("audit/real", "expected")
IN_OTHER_UNITS = {
    "flow_l_s": ("1180", "l/min", 19.666667),
    "design_flow_l_s": ("500", "gpm", 31.545098),
    "head_m": ("4,9", "bar", 49.949032),
    "design_head_m": ("170", "ft", 51.816),
    "rated_power_kw": ("40", "PS", 29.41995),
    "measured_power_kw": ("30", "hp", 22.370996),
    "price_per_kwh": ("21", "¢/kWh", 0.21),
}


def typed_in(units):
    return {name: text for name, (text, _unit, _value) in units.items()} | {
        f"{name}__unit": unit for name, (_text, unit, _value) in units.items()
    }


def page_of(client, audit):
    return plain(client.get(audit.url("show")).text)


@pytest.mark.parametrize("name", EXPECTED)
def test_each_case_passes_through_the_form(name):
    values = case("audit/real", name, pump=None, measured_on="2025-06-01")
    form = EntryForm(LAYOUT, entries_for(LAYOUT, values))
    assert form.problems == {}
    assert form.values.items() >= {k: v for k, v in values.items() if k != "measured_on"}.items()


def test_the_report_prints_what_was_typed_and_the_next_audit_starts_so(as_user, engineer, pump):
    client, audit = as_user(engineer), draft_audit(pump, engineer)
    type_into(client, audit, audit_entries() | typed_in(IN_OTHER_UNITS))
    audit = issue_quickly(audit.stored.get(), engineer)
    assert_agrees(audit.inputs, {name: each[2] for name, each in IN_OTHER_UNITS.items()}, 1e-6)

    page = page_of(client, audit)
    for text in ("1’180 l/min", "500 gpm", "4.9 bar", "170 ft", "40 PS", "30 hp", "21 Rp./kWh"):
        assert text in page
    assert "19.666667" not in page

    pump.refresh_from_db()
    entries = first_entries(pump)
    kept = {
        name: IN_OTHER_UNITS[name]
        for name in ("design_flow_l_s", "rated_power_kw", "price_per_kwh")
    }
    assert entries.items() >= typed_in(kept).items()
    assert (entries["flow_l_s__unit"], entries.get("flow_l_s")) == ("l/min", None)
    assert plain(last_readings(pump)["flow_l_s"]) == "1’180 l/min"
    assert "500 gpm" in plain(client.get(pump.get_absolute_url()).text)


@pytest.mark.parametrize(("text", "unit"), [("490", "kPa"), ("71.0685", "psi")])
def test_pressures_take_other_units(text, unit):
    gauges = {"head_source": "gauges", "gauge_height_m": "0", "suction_pressure_bar": "0"}
    typed = typed_in({"discharge_pressure_bar": (text, unit, None)})
    form = EntryForm(LAYOUT, audit_entries() | gauges | typed)
    assert form.inputs.discharge_pressure_bar == pytest.approx(4.9, rel=1e-5)


def test_a_head_in_bar_follows_the_admins_density():
    entries = audit_entries() | typed_in({"head_m": ("4.9", "bar", None)})
    assert EntryForm(layout_for(Water(1030)), entries).inputs.head_m == pytest.approx(48.494, 1e-4)


@pytest.mark.parametrize("typed", ["1.6.2025", "1 Jun 2025", "01,06,2025", "2025-06-01"])
def test_a_date_is_shown_in_the_pages_language(as_user, engineer, pump, typed):
    audit = draft_audit(pump, engineer)
    type_into(as_user(engineer), audit, audit_entries() | {"measured_on": typed})
    for language, shown in (("de", "01.06.2025"), ("en", "1 Jun 2025")):
        page = as_user(engineer, language).get(audit.url("edit")).text
        assert f'name="measured_on" value="{shown}" type="text"' in page


def test_the_usual_pump_sees_no_rare_field_and_a_rare_one_sees_its_own():
    def unfolded(entries):
        return [
            part.section.key for part in EntryForm(LAYOUT, entries).sections if part.rare_is_open
        ]

    assert unfolded({}) == unfolded(audit_entries()) == []
    assert unfolded(audit_entries(pump_type="sewage", throttle_loss_m=3)) == ["pump-plate", "water"]
    assert unfolded(audit_entries(motor_type="magnet", vfd_frequency_hz=90)) == ["motor-plate"]


def test_a_test_shows_its_working_and_the_next_audit_asks_for_the_same(as_user, engineer, pump):
    tank = {
        "tank_area_m2": 60,
        "tank_level_start_m": 2,
        "tank_level_end_m": 2.32,
        "tank_time_s": 600,
    }
    pulses = {
        "pulse_count": 20,
        "pulses_per_kwh": 3000,
        "pulse_time_s": 40,
        "transformer_ratio": 40,
    }
    audit = issued_audit(pump, engineer, flow_l_s=None, **tank, **pulses)
    page = page_of(as_user(engineer), audit)
    for text in ("60 · |2.32 − 2| / 600", "32 l/s", "3.0 %", "40 · 20 / (3’000 · 40)", "24 kW"):
        assert text in page
    assert "Nothing else ran on the kWh meter" in page

    pump.refresh_from_db()
    missing = [row.item.name for row in EntryForm(LAYOUT, first_entries(pump)).missing]
    assert missing == [
        "head_m",
        "tank_level_start_m",
        "tank_level_end_m",
        "tank_time_s",
        "pulse_count",
        "pulse_time_s",
    ]


@pytest.mark.parametrize(
    ("typed", "field", "message"),
    [
        (
            {"throttle_loss_m": "51"},
            "throttle_loss_m",
            "cannot take more than the pump’s head of 50 m",
        ),
        ({"power_meter": "pulses", "pulse_time_s": "0"}, "pulse_time_s", "Enter a value from 1 to"),
    ],
)
def test_a_bad_reading_stands_at_its_field_and_is_kept(
    as_user, engineer, pump, typed, field, message
):
    audit, entries = draft_audit(pump, engineer), audit_entries() | typed
    type_into(as_user(engineer), audit, entries)
    assert audit.stored.get().entries == entries
    form, _calculation = AUDIT.evaluate(audit, entries, TableVersion.active())
    assert [(row.item.name, message in row.error) for row in form.wrong] == [(field, True)]


def test_a_magnet_motor_with_currents_alone_asks_for_a_meter(as_user, engineer, pump):
    page = page_of(as_user(engineer), draft_audit(pump, engineer, motor_type="magnet"))
    assert "A power meter is needed: the currents of a magnet" in page
    assert "Possible saving" not in page


@pytest.mark.slow
def test_page_one_has_the_recommendation_and_what_a_revision_replaces(as_user, engineer, pump):
    client, first = as_user(engineer), issued_audit(pump, engineer)
    second = drafts.revise(AUDIT, first, engineer)
    type_into(client, second, audit_entries(flow_l_s=30, recommendation="Overhaul <b>in May</b>."))
    seen = client.get(second.url("show")).context["seen"]
    client.post(second.url("issue"), {"seen": seen, "reason": "The meter\x07 was misread"})

    page_one = pdf_pages(body(client.get(f"{second.url('show')}report-en.pdf")))[0]
    assert "Overhaul <b>in May</b>." in page_one
    assert f"({first.reference}). Reason: The meter was misread. Changed: Flow 32 l/s" in page_one
    assert Audit.objects.get(pk=second.pk).revision_reason == "The meter was misread"
