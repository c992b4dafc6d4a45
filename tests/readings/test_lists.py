"""Lists of meter readings, through the command and through the import."""

import io
import json
from datetime import date, datetime

import pytest
from django.core.management import CommandError
from django.urls import reverse
from openpyxl import Workbook

from pumpcheck.plants.models import Pump, Station
from pumpcheck.readings.models import Reading
from tests.readings.support import confirm, preview
from tests.support import CASES, pdf_pages, plain, run

FOLDER = CASES / "readings"
pytestmark = pytest.mark.usefixtures("utility")


@pytest.fixture
def readings(tmp_path):
    def of(content, *options):
        path = tmp_path / "list.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return json.loads(run("readings", path, "--json", *options))

    return of


@pytest.fixture
def client(as_user, engineer):
    return as_user(engineer)


def workbook(**sheets):
    book, content = Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(content)
    return content.getvalue()


def test_the_fleet(readings):
    found = readings((FOLDER / "fleet.csv").read_bytes())
    assert len(found) == 20
    for pump in found:
        assert pump["status"] == ("steady" if "healthy" in pump["pump"] else "worse"), pump
    assert {doubt["cause"] for pump in found for doubt in pump["doubtful_readings"]} >= {
        "slip",
        "falls",
    }


def test_a_year_of_counters(readings):
    found = readings((FOLDER / "counters.csv").read_bytes())
    assert {pump["pump"]: round(pump["specific_energy_kwh_m3"], 3) for pump in found} == {
        "UWP 1": 0.465,
        "P2": 0.330,
    }
    assert {pump["status"] for pump in found} == {"too_few"}


def test_yearly_sums(readings):
    found = readings((FOLDER / "yearly-sums.csv").read_bytes(), "--price-per-kwh", "0,2")
    expected = [0.443, 0.383, 0.300, 0.326, 0.292, 0.262, 0.263, 0.081, 0.068]
    assert [round(pump["specific_energy_kwh_m3"], 3) for pump in found] == expected
    first = max(found, key=lambda pump: pump["saving_cost_a"])
    assert (first["pump"], round(first["efficiency"], 3)) == ("UWP 1", 0.584)
    assert first["energy_kwh_a"] == 107_200
    assert first["saving_cost_a"] == pytest.approx(0.2 * 107_200 * (1 - first["e_factor"]))


@pytest.mark.slow
def test_the_summary_and_the_pdf(tmp_path):
    text = run("readings", FOLDER / "fleet.csv", "--pdf", tmp_path / "out.pdf", "--lang", "de")
    assert "Verschlechtert sich" in text
    pages = pdf_pages((tmp_path / "out.pdf").read_bytes())
    assert "mehr Energie" in pages[0]
    assert "healthy-12" in " ".join(pages[1:])


# In each, the pumps of the station Au take 0.4 and 0.5 kWh/m³.
LAYOUTS = {
    "French, with names left out": """Relevés
Station;Pompe;Date du relevé;Index électricité (MWh);Compteur d’eau (m³);Remarque
Au;P1;31.01.2025;100,5;5000;
;;28.02.2025;101,3;7000;ok
;P2;31.01.2025;10;100;
;;28.02.2025;11;2100;
Total;;;;;
""",
    "two registers, a factor and differences": """Anlage,Pumpe,Datum,HT [kWh],NT [kWh],\
Wandlerfaktor,Zählerstand Wasser [m³],Fördermenge [m³],Stromzähler Nr
Au,P1,2025-01-31,100,50,40,5000,,77
Au,P1,2025-02-28,115,55,,7000,2000,77
Au,P2,2025-01-31,0,0,10,100,,78
Au,P2,2025-02-28,60,40,10,2100,2000,78
""",
    "monthly sums": """Station;Pump;Month;Energy use [kWh];Pumped volume [m³]
Au;P1;Jan 2025;400;1'000
Au;P1;02/2025;800;2'000
Au;P2;2025-01;500;1'000
Au;P2;2025-02;1'000;2'000
""",
    "a column for each month": """Verbrauch 2025
Pumpwerk;Pumpe;Einheit;Januar;Februar;März;Total
Au;P1;kWh;400;800;400;1600
;;m³;1000;2000;1000;4000
Au;P2;kWh;500;1000;500;2000
;;m³;1000;2000;1000;4000
""",
    "two columns for each year": """Stazione;Pompa;Consumo 2024 [kWh];Volume 2024 [m³];\
Consumo 2025 [kWh];Volume 2025 [m³]
Au;P1;300;1000;400;1000
Au;P2;300;1000;500;1000
""",
    "columns for each pump": """Pumpwerk: Au
Datum;P1 Stromzähler [kWh];P1 Wasserzähler [m³];P2 Stromzähler [kWh];P2 Wasserzähler [m³];\
Total [kWh]
31.01.2025;1000;5000;2000;100;3000
28.02.2025;1800;7000;3000;2100;4800
""",
    "groups over a worksheet's columns": workbook(
        Au=[
            [None, "P1", None, "P2", None],
            ["Date", "Meter kWh", "Meter m³", "Meter kWh", "Meter m³"],
            [datetime(2025, 1, 31), 1000, 5000, 2000, 100],
            [datetime(2025, 2, 28), 1800, 7000, 3000, 2100],
        ]
    ),
    "a worksheet for each counter": workbook(
        Stromverbrauch=[
            ["Station", "Pumpe", datetime(2025, 1, 1), datetime(2025, 2, 1)],
            ["Au", "P1", 400, 800],
            ["Au", "P2", 500, 1000],
        ],
        Fördermenge=[
            ["Station", "Pumpe", datetime(2025, 1, 1), datetime(2025, 2, 1)],
            ["Au", "P1", 1000, 2000],
            ["Au", "P2", 1000, 2000],
        ],
    ),
    "a row for each value": """station,pump,date,meter,value
Au,P1,2025-01-31,Electricity meter,1000
Au,P1,2025-01-31,Water meter,5000
Au,P1,2025-02-28,Electricity meter,1800
Au,P1,2025-02-28,Water meter,7000
Au,P2,2025-01-31,Electricity meter,2000
Au,P2,2025-01-31,Water meter,100
Au,P2,2025-02-28,Electricity meter,3000
Au,P2,2025-02-28,Water meter,2100
""",
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_gives_the_same(readings, client, utility, layout):
    found = readings(LAYOUTS[layout])
    figures = {(each["station"], each["pump"]): each["specific_energy_kwh_m3"] for each in found}
    assert figures == {("Au", "P1"): pytest.approx(0.4), ("Au", "P2"): pytest.approx(0.5)}
    confirm(client, preview(client, utility, LAYOUTS[layout]))
    stored = {pump.name: pump.watch.year.kwh_m3 for pump in Pump.objects.all()}
    assert stored == {"P1": pytest.approx(0.4), "P2": pytest.approx(0.5)}


def test_a_months_sums_cover_that_month(client, utility):
    confirm(client, preview(client, utility, LAYOUTS["a worksheet for each counter"]))
    periods = Reading.objects.filter(pump__name="P1").values_list("since", "day").order_by("day")
    assert list(periods) == [
        (date(2025, 1, 1), date(2025, 1, 31)),
        (date(2025, 2, 1), date(2025, 2, 28)),
    ]


def test_pumps_that_share_a_meter_are_judged_as_one(readings, client, utility):
    content = "station,pump,energy_kwh,volume_m3\nAu,,400,1000\nBerg,P1,500,1000\n"
    assert [(each["station"], each["pump"]) for each in readings(content)] == [
        ("Au", None),
        ("Berg", "P1"),
    ]
    confirm(client, preview(client, utility, content))
    assert Station.objects.get(name="Au").watch.year.kwh_m3 == 0.4


EITHER = "Station;Pumpe;Datum;kWh;m³\nAu;P1;31.01.2025;400;1000\nAu;P1;28.02.2025;900;2000\n"


def test_a_list_that_may_be_counters_or_sums_is_asked_about(readings, client, utility):
    with pytest.raises(CommandError, match="Say which"):
        readings(EITHER)
    assert readings(EITHER, "--holds", "counters")[0]["specific_energy_kwh_m3"] == 0.5
    asked = preview(client, utility, EITHER)
    assert "Import all" not in asked.text
    assert "out of date" in confirm(client, asked).text
    confirm(
        client, client.post(reverse("import"), {"again": asked.context["again"], "holds": "sums"})
    )
    assert Pump.objects.get().watch.year.kwh_m3 == pytest.approx(1300 / 3000)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("Au;P1;31.01.2025;viel;1000", "row 2, column “Stromzähler [kWh]”: “viel” is not a number"),
        ("Au;P1;31.01.2025;-5;1000", "row 2"),
        ("Au;P1;gestern;5;1000", "row 2, column “Datum”"),
        ("Au;P1;31.01.2025;5;1000\nAu;P1;31.01.2025;6;1000", "another value"),
        ("Au;P1;;5;1000", "row 2, column “Datum”"),
        ("Au;P1;31.01.2025;5;1000\nAu;P1;;6;1100", "Row 3"),
    ],
)
def test_a_wrong_cell_is_named_and_nothing_is_stored(readings, client, utility, rows, message):
    content = f"Station;Pumpe;Datum;Stromzähler [kWh];Wasserzähler [m³]\n{rows}\n"
    with pytest.raises(CommandError) as refusal:
        readings(content)
    assert message in str(refusal.value)
    confirm(client, preview(client, utility, content))
    assert not Station.objects.exists()


def test_figures_that_no_pump_could_give_have_no_saving(readings):
    header = "station,pump,energy_kwh,volume_m3,hours_h,head_m\n"
    for energy_kwh in (2680, 4_288_000):
        (found,) = readings(f"{header}Au,P1,{energy_kwh},242000,3200,95", "--price-per-kwh", "0.2")
        assert (found["e_factor"], found["saving_cost_a"]) == (None, None)
        assert found["warnings"] == ["implausible"]


def test_a_new_utility_gets_its_visit_list_from_one_upload(client, utility):
    assert "Upload last year’s figures" in client.get("/portfolio/").text
    previewed = preview(client, utility, (FOLDER / "yearly-sums.csv").read_bytes())
    assert not Station.objects.exists()
    page = confirm(client, previewed)
    assert "Visit GWPW Au · UWP 1 first" in page.text
    portfolio = client.get("/portfolio/")
    assert "Visit GWPW Au · UWP 1 first" in portfolio.text
    assert portfolio.context["report"].saving_figures() == []


def test_importing_again_changes_nothing_and_undoes_no_correction(client, utility):
    content = (FOLDER / "counters.csv").read_bytes()
    confirm(client, preview(client, utility, content))
    reading = Reading.objects.order_by("pk")[3]
    url = reverse("readings:correct", args=[reading.pk])
    client.post(url, client.get(url).context["form"].entries | {"energy_kwh": "535790"})
    Pump.objects.filter(name="P2").get().station.save()
    before = list(Reading.objects.values())
    page = confirm(client, preview(client, utility, content))
    assert f"Readings known already: {len(before)}" in page.text
    assert list(Reading.objects.values()) == before
    assert "Electricity meter: 535’780" in plain(client.get(url).text)

    page = confirm(client, preview(client, utility, content.replace(b"535780", b"535781")))
    assert "Corrected readings: 1" in page.text


def test_pumps_that_cannot_be_judged_get_no_count_of_zero():
    assert "Getting worse" not in run("readings", FOLDER / "yearly-sums.csv")
    without_heads = run("readings", FOLDER / "fleet.csv")
    assert "Worth a visit" not in without_heads
    assert "(of 20)" in without_heads
