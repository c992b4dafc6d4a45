import io

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from openpyxl import load_workbook

from pumpcheck.plants.models import Pump, Station
from pumpcheck.tools.coarse_check.models import Audit, PumpStatus
from tests import fleet
from tests.catalogues import LANGUAGES
from tests.support import assert_agrees, body, case, issued_audit


@pytest.fixture
def importer(as_user, engineer, utility):
    client = as_user(engineer)

    def run(content, on="2025-06-01", confirm=True):
        data = {"file": SimpleUploadedFile("a", content), "utility": utility.pk, "measured_on": on}
        preview = client.post("/portfolio/import/", data)
        if confirm:
            client.post("/portfolio/import/confirm/", {"token": preview.context.get("token", "")})
        return preview

    return run


def counts(preview):
    return {str(title): count for title, count in preview.context["counts"]}


def test_the_preview_stores_nothing_and_importing_twice_adds_nothing(importer):
    assert counts(importer(fleet.FLEET.read_bytes(), confirm=False)) == {"New report": 10}
    assert not Station.objects.exists()
    importer(fleet.FLEET.read_bytes())
    again = importer(fleet.as_xlsx(fleet.in_other_units()), on="2025-07-01")
    assert counts(again) == {"Already there": 10}
    assert (Station.objects.count(), PumpStatus.objects.count(), Audit.objects.count()) == (
        3,
        10,
        10,
    )
    audits = Audit.objects.order_by("pump_id")
    for audit, expected in zip(audits, case("audit", "expected").values(), strict=True):
        assert_agrees(audit.results, expected)


@pytest.mark.parametrize(
    ("column", "text", "message"),
    [
        ("flow_l_s", "0", "Row 6, column “flow_l_s”: Enter a value"),
        ("utility", "Stadtwerke Beispiel", "You belong to no utility called"),
        ("pump", "", "Row 6, column “pump”: This value is needed"),
    ],
)
def test_one_bad_row_stops_all(importer, other_utility, column, text, message):
    table = fleet.rows()
    table[5][table[0].index(column)] = text
    assert message in importer(fleet.as_csv(table)).text
    assert not Station.objects.exists()


def test_amounts_in_another_currency_are_refused(importer):
    table = fleet.rows()
    table[0][table[0].index("price_per_kwh")] = "Preis [€/kWh]"
    assert "are in EUR, but this utility’s currency is CHF" in importer(fleet.as_csv(table)).text


def test_a_list_of_pumps_without_readings(importer, pump):
    listed = (
        "Pumpwerk;Pumpe;Qn [m3/h];Serien-Nr.\nstufenpumpwerk rüti;p1;126;007\nNeu;P2;;\n".encode()
    )
    assert counts(importer(listed)) == {"Nameplate updated": 1, "New pump, no report": 1}
    assert counts(importer(listed)) == {"Already there": 2}
    assert Pump.objects.get(pk=pump.pk).nameplate == {"design_flow_l_s": 35, "serial_number": "007"}


@pytest.mark.parametrize("language", LANGUAGES)
@pytest.mark.parametrize("kind", ["csv", "xlsx"])
@pytest.mark.slow
def test_an_export_imports_again_unchanged(
    importer, as_user, manager, engineer, station, kind, language
):
    importer(fleet.FLEET.read_bytes())
    Pump.objects.create(
        station=station, name="-P9", nameplate={"model": "'=x", "rated_power_kw": 1.125}
    )
    gauges = {
        "head_m": None,
        "suction_pressure_bar": -0.125,
        "discharge_pressure_bar": 4.5,
        "gauge_height_m": 0,
    }
    texts = {
        "notes": '=1+1; "a",\nb',
        "model": "@home",
        "serial_number": "0042",
        "manufacturer": "#N/A",
    }
    pump = Pump.objects.create(station=station, name="+P8")
    issued_audit(pump, engineer, flow_l_s=115 / 3.6, current_l1_a=46.125, **gauges, **texts)
    pump.name = "=Renamed"
    pump.save()

    export = body(as_user(manager, language).get(f"/portfolio/download.{kind}"))
    preview = importer(export)
    assert counts(preview) == {"Already there": 12}
    assert preview.context["records"].notes == []
    if kind == "csv":
        assert b"'=Renamed" in export
        assert (b"-0,125" if language == "fr" else b"-0.125") in export.replace(b"'-", b"")
    else:
        cells = [cell for row in load_workbook(io.BytesIO(export)).active for cell in row]
        assert {cell.data_type for cell in cells if cell.value in ("=Renamed", "@home")} == {"s"}


@pytest.mark.slow
def test_a_changed_row_of_an_export_becomes_a_revision(page, as_user, engineer, pump):
    first = issued_audit(pump, engineer)
    export = body(as_user(engineer).get("/portfolio/download.csv")).replace(b",46.1,", b",47.1,")
    page.upload(export).answer(rows=[str(first.pk)]).confirm()
    assert page.upload(export).counts == {"Already there": 1}
    second = Audit.objects.get(revision=2)
    assert (second.corrects, second.inputs["current_l1_a"], Audit.objects.count()) == (
        first,
        47.1,
        2,
    )
    assert PumpStatus.objects.get().audit == second


def test_the_template_is_a_header_that_the_import_knows(importer, as_user, engineer):
    template = body(as_user(engineer, "de").get("/portfolio/import/template.csv"))
    preview = importer(template + b";Werk;P1" + b";" * (template.count(b";") - 2))
    assert counts(preview) == {"New pump, no report": 1}
    assert len(preview.context["records"].columns) == template.count(b";") + 1
