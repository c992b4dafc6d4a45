import json
import re

import msgspec
import pytest
from django.utils import translation

from pumpcheck.core.fields import require_valid
from pumpcheck.core.pumps import DataSheetPoint
from pumpcheck.intake.entries import flattened
from pumpcheck.intake.form import EntryForm
from pumpcheck.intake.values import read
from pumpcheck.studies.kinds import TOOLS
from pumpcheck.tables.models import TableVersion
from pumpcheck.tools.coarse_check.form import LAYOUT
from pumpcheck.tools.lift_station.core.inputs import StationInput
from tests.support import audit_entries, case, plain


def form_with(**entries):
    return EntryForm(LAYOUT, audit_entries() | entries, {"currency": "CHF"})


def row(form, name):
    return next(row for row in form.rows if row.item.name == name)


@pytest.mark.parametrize("language", ["en", "de"])
@pytest.mark.parametrize(
    ("text", "echo"),
    [("1,5", "1.5"), ("1'250.5", "1’250.5"), ("1’250,5", "1’250.5"), ("1 250", "1’250")],
)
def test_shows_what_it_read(language, text, echo):
    with translation.override(language):
        assert plain(row(form_with(flow_l_s=text), "flow_l_s").echo) == f"= {echo} l/s"


@pytest.mark.parametrize(("text", "unit"), [("115,2", "m³/h"), ("1920", "l/min")])
def test_flow_in_other_units(text, unit):
    form = form_with(flow_l_s=text, flow_l_s__unit=unit)
    assert form.inputs.flow_l_s == pytest.approx(32)
    assert plain(row(form, "flow_l_s").echo) == "= 32 l/s"


def test_an_empty_row_follows_language_currency_and_entry():
    def investment(language, currency, **entries):
        with translation.override(language):
            form = EntryForm(LAYOUT, entries, {"currency": currency})
            found = row(form, "investment")
            return found.text, found.unit, row(form, "hours_per_year").unit

    assert investment("en", "CHF") == ("", "CHF", "h/year")
    assert investment("de", "CHF") == ("", "CHF", "h/Jahr")
    assert investment("en", "EUR") == ("", "EUR", "h/year")
    assert investment("en", "CHF", investment="900") == ("900", "CHF", "h/year")


def test_what_was_typed_stays_text_in_the_live_notes():
    form = form_with(flow_l_s="<b>", manufacturer="<i>")
    notes = "".join(section.notes for section in form.sections)
    assert "&lt;b&gt;" in notes
    assert not {"b", "i"} & set(re.findall(r"<(\w+)", notes))


def test_limits_are_named_in_the_typed_unit():
    form = form_with(flow_l_s="0", flow_l_s__unit="m³/h")
    assert plain(row(form, "flow_l_s").error) == "Enter a value from 0.036 to 72’000 m³/h."


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("flow_l_s", "0", "from 0.01"),
        ("flow_l_s", "-3", "from 0.01"),
        ("flow_l_s", "NaN", "not a number"),
        ("flow_l_s", "viel", "not a number"),
        ("hours_per_year", "9000", "to 8’784"),
        ("hours_per_year", "3,200", "Write 3200 or 3.2"),
        ("stages", "2,5", "whole number"),
        ("measured_on", "2999-01-01", "to today"),
        ("measured_on", "31.02.2025", "not a date"),
        ("model", "x" * 101, "100 characters"),
    ],
)
def test_an_error_stands_at_its_field_and_keeps_the_text(name, text, message):
    form = form_with(**{name: text})
    assert form.inputs is None
    assert [each.item.name for each in form.wrong] == [name]
    assert message in row(form, name).error
    assert row(form, name).text == text


def test_the_limits_settle_a_number_with_two_readings():
    form = form_with(rated_speed_rpm="2.945", current_l1_a="46,125")
    assert (form.inputs.rated_speed_rpm, form.inputs.current_l1_a) == (2945, 46.125)


def test_an_empty_field_is_missing_but_no_error_until_the_user_insists():
    entries = audit_entries(flow_l_s=None)
    assert [(r.item.name, r.error) for r in EntryForm(LAYOUT, entries).missing] == [
        ("flow_l_s", "")
    ]
    assert EntryForm(LAYOUT, entries, insist=True).missing[0].error == "This value is needed."


def test_hidden_fields_do_not_count():
    gauges = {"suction_pressure_bar": "0", "discharge_pressure_bar": "4,905", "gauge_height_m": "0"}
    assert form_with(**gauges, vfd_frequency_hz="44").inputs == form_with().inputs
    from_gauges = form_with(**gauges, head_source="gauges").inputs
    assert (from_gauges.head_m, from_gauges.discharge_pressure_bar) == (None, 4.905)


def test_a_converter_needs_its_frequency():
    assert [each.item.name for each in form_with(converter="yes").missing] == ["vfd_frequency_hz"]


def test_a_record_stored_before_a_field_was_added_has_its_default():
    stored = msgspec.json.decode(json.dumps(case("lift-station", "pw61")), type=StationInput)
    require_valid(stored)
    assert dict(flattened({"station": stored}))["station.roughness_mm"] == "0.25"


@pytest.mark.parametrize("kind", TOOLS)
def test_a_field_that_shows_a_default_is_never_asked_for(station, kind):
    tool = TOOLS[kind]
    form = EntryForm(tool.layout(TableVersion.active().load(tool.tables_type)), {}, insist=True)
    assert [row.item.name for row in form.rows if row.default and (row.missing or row.error)] == []


def test_a_data_sheet_may_begin_at_no_flow_and_no_efficiency():
    point = {"flow_l_s": "0", "head_m": "20", "efficiency_pct": "0"}
    assert not read(DataSheetPoint, point).problems
    assert read(DataSheetPoint, point | {"flow_l_s": "5"}).problems
