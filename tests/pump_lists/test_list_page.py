"""Explaining a list on the import page, and importing what was exported."""

import io

import pytest
from django.core.management import CommandError
from django.db import connection
from openpyxl import load_workbook

from pumpcheck.plants.models import Pump
from pumpcheck.pump_lists.models import ListTitle
from pumpcheck.tools.coarse_check.models import Audit
from tests.pump_lists.lists import (
    FIRST,
    HEADER,
    LISTS,
    NORD_1,
    THREE,
    assert_pumps,
    lines,
    pump_with,
    titled,
)
from tests.support import body, issued_audit


def test_an_inventory_gives_plate_year_and_place(page):
    (row,) = page.upload((LISTS / "inventory-q-h.csv").read_bytes()).rows
    plate = {
        "manufacturer": "Example",
        "design_flow_l_s": 1900 / 60,
        "design_head_m": 45,
        "rated_power_kw": 22,
    }
    assert (row.nameplate, row.details) == (pytest.approx(plate), {"year_built": 1998})
    (row,) = page.upload("Anlage;Pumpe;Ort;Baujahr\nNord;P1;Keller;1998/2012").rows
    assert row.details == {"place": "Keller"}
    assert "no one year" in page.text


@pytest.mark.slow
def test_the_user_says_what_a_column_is_and_the_utility_remembers(page, other_utility, engineer):
    odd = (
        titled(HEADER.replace(";Q [l/s]", ";Menge"))
        .replace(";30;", ";108;")
        .replace(";26;", ";93.6;")
        .replace(";28;", ";100.8;")
    )
    assert "token" not in page.upload(odd).shown.context
    assert "name no unit" in page.answer({"Menge": "flow_l_s"}).text
    assert_pumps(page.answer(units={"Menge": "m³/h"}).pumps, THREE)
    assert list(ListTitle.objects.values_list("title", "meaning")) == [("menge", "flow_l_s:m³/h")]

    assert_pumps(page.upload(odd).pumps, THREE)
    assert "earlier list: “Menge” → Flow, measured [m³/h]" in page.text
    assert_pumps(page.upload(lines(HEADER + ";Menge", NORD_1 + ";5")).pumps, [FIRST])
    engineer.utilities.add(other_utility)
    page.utility = other_utility
    assert "unknown: “Menge”" in page.upload(odd).text


def test_a_list_that_is_refused_for_its_titles_can_be_explained(page):
    assert "No header row" in page.upload("Wo;Was\nNord;A").text
    assert page.answer({"Wo": "station", "Was": "pump"}).pumps == [("Nord", "A", None, None)]
    assert "mean the same" in page.upload("Station;Pump;Model;Type\nNord;A;x;y").text
    assert page.answer({"Type": ""}).rows[0].nameplate == {"model": "x"}


@pytest.mark.slow
def test_a_guess_and_a_worksheet_can_be_overruled(page, audit):
    content = (LISTS / "plate-p1-p2.csv").read_bytes()
    metered = [pump_with("Werk Nord", "P1", 30, 34, measured_power_kw=24.4)]
    assert_pumps(page.upload(content).answer({"P1 [kW]": "measured_power_kw"}).pumps, metered)
    assert_pumps(audit(content, "--column", "P1 [kW]=measured_power_kw")[0], metered)
    with pytest.raises(CommandError, match="no column or worksheet “p3”"):
        audit(content, "--column", "P3=")

    content = (LISTS / "sheet-per-station.xlsx").read_bytes()
    assert_pumps(page.upload(content).answer(sheets=["Süd"]).pumps, THREE[2:])
    assert "Worksheets left out: “Nord”" in page.text
    assert_pumps(audit(content, "--skip-sheet", "Nord")[0], THREE[2:])


def test_an_old_control_character_does_not_break_the_export(page, pump):
    # PostgreSQL cannot store a NUL.
    model = "a\x00b" if connection.vendor == "sqlite" else "a\x01b"
    Pump.objects.update(name="P\x0b1", nameplate={"model": model}, year_built=1998)
    export = body(page.client.get("/portfolio/download.xlsx"))
    assert {"P1", "ab", 1998} <= {
        cell.value for cell in load_workbook(io.BytesIO(export)).active[2]
    }


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_after_a_change_of_currency_the_export_still_imports(page, pump, engineer, utility, kind):
    issued_audit(pump, engineer)
    utility.currency = "EUR"
    utility.save()
    export = body(page.client.get(f"/portfolio/download.{kind}"))
    assert page.upload(export).counts == {"Already there": 1}


@pytest.mark.slow
def test_francs_are_never_relabelled_as_euros(page, pump, engineer, utility):
    report = issued_audit(pump, engineer)
    utility.currency = "EUR"
    utility.save()
    export = body(page.client.get("/portfolio/download.csv"))
    page.upload(export.replace(b",46.1,", b",47.1,")).answer(rows=[str(report.pk)])
    (corrected,) = page.rows
    assert corrected.calculation.inputs.currency == Audit.objects.get().inputs["currency"] == "CHF"
    assert "report is in CHF" in page.upload(export.replace(b",CHF,", b",,")).text
    assert "currency is EUR" in page.upload(export.replace(b"2025-06-01", b"2025-07-01")).text
