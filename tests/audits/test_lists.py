"""Pump lists as people keep them, through the command and through the import page."""

import io
import json
import re
import zipfile
from html import unescape

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError, call_command
from django.db import connection
from openpyxl import Workbook, load_workbook

from pumpcheck.audits.exchange.columns import read_pumps
from pumpcheck.audits.exchange.uploads import read_as_chosen
from pumpcheck.audits.models import Audit, ListTitle
from pumpcheck.core.audit.check import check_pump
from pumpcheck.core.audit.inputs import AuditInput
from pumpcheck.core.audit.tables import AuditTables
from pumpcheck.intake.problems import FileError
from pumpcheck.intake.values import InUnit, build
from pumpcheck.plants.models import Pump
from tests.support import CASES, body, case, default_tables, issued_audit

LISTS = CASES / "lists"
PLAIN = (LISTS / "plain.csv").read_text("utf-8")
HEADER, NORD_1, NORD_2, SUED_1 = PLAIN.splitlines()
PLATE = {
    "installation": "dry",
    "design_flow_l_s": 32,
    "design_head_m": 45,
    "rated_power_kw": 22,
    "rated_speed_rpm": 2940,
    "rated_current_a": 41,
    "rated_power_factor": 0.86,
    "rated_voltage_v": 400,
}


def pump_with(station, name, flow, current, **changes):
    """The right result comes from the same pump, given key by key."""
    readings = {"flow_l_s": flow, "head_m": 44, **{f"current_l{n}_a": current for n in "123"}}
    values = PLATE | readings | {"hours_per_year": 4000, "price_per_kwh": 0.2} | changes
    result = check_pump(build(AuditInput, values), default_tables(AuditTables))
    return station, name, result.e_factor, result.saving_cost_a


FIRST = pump_with("Werk Nord", "P1", 30, 34)
THREE = [FIRST, pump_with("Werk Nord", "P2", 26, 36), pump_with("Werk Süd", "P1", 28, 35)]
WORN = case("audit", "expected")["worn-dry"]
SIXTY_HZ = {
    "rated_speed_rpm": 3540,
    "rated_current_a": 35.6,
    "rated_voltage_v": 460,
    "rated_frequency_hz": 60,
}
US_UNITS = {
    "design_flow_l_s": 31.9867,
    "design_head_m": 45.1104,
    "rated_power_kw": 22.371,
    "head_m": 43.8912,
}
# By file: its pumps, and what the user must be told.
SAMPLES = {
    "plain.csv": (THREE, ""),
    "plain.xls": (THREE, "old .xls"),
    "plain.ods": (THREE, ""),
    "plate-p1-p2.csv": ([FIRST], "“P1 [kW]” → left out"),
    "plate-frequency-60.csv": (
        [pump_with("Werk Nord", "P1", 30, 29.5, **SIXTY_HZ)],
        "→ Rated frequency",
    ),
    "sheet-per-station.xlsx": (THREE, ""),
    "station-ditto.csv": ([*THREE, pump_with("Werk Süd", "P2", 20, 36)], "value above them: 3, 5"),
    "station-first-only.csv": (THREE, "“Werk Nord” (3)"),
    "totals-row.csv": (THREE[:2], "4 “Total”"),
    "totals-row-plates.csv": (
        [("Werk Nord", name, None, None) for name in ("P1", "P2")],
        "4 “Werk Nord Total”",
    ),
    "header-two-rows.xlsx": (THREE, ""),
    "header-two-rows-same-names.xlsx": (THREE[:2], ""),
    "star-delta.csv": ([FIRST], "→ 400 V, 41 A"),
    "units-in-cells-other.csv": (
        [pump_with("Werk Nord", "P1", 30, 34, design_flow_l_s=115 / 3.6)],
        "",
    ),
    "us-units.csv": ([pump_with("Werk Nord", "P1", 29.96784, 34, **US_UNITS)], ""),
    "efficiency-percent-cell.xlsx": (
        [pump_with("Werk Nord", "P1", 30, 34, rated_efficiency_pct=91)],
        "91 %",
    ),
    "pumps-in-columns.csv": (THREE[:2], "turned"),
    "french.csv": ([FIRST], ""),
    "inventory-q-h.csv": ([("Werk Nord", "P1", None, None)], "→ Design flow"),
    "hidden-error.xlsx": (
        [("Stufenpumpwerk Rüti", "P1", WORN["e_factor"], WORN["saving_cost_a"])],
        "“Hilfe”",
    ),
}


def assert_pumps(found, expected):
    for pump, right in zip(found, expected, strict=True):
        assert pump[:2] == right[:2]
        assert pump[2:] == (pytest.approx(right[2:], rel=1e-4) if right[2] else right[2:])


@pytest.fixture
def audit(db, tmp_path):
    def run(content, *options):
        file, output, notes = tmp_path / "list", io.StringIO(), io.StringIO()
        file.write_bytes(content.encode() if isinstance(content, str) else content)
        call_command("audit", str(file), "--json", *options, stdout=output, stderr=notes)
        keys = ("station", "pump", "e_factor", "saving_cost_a")
        return [
            tuple(map(row.get, keys)) for row in json.loads(output.getvalue())
        ], notes.getvalue()

    return run


class ImportPage:
    def __init__(self, client, user, utility):
        self.client, self.user, self.utility = client, user, utility

    def upload(self, content):
        self.content = content.encode() if isinstance(content, str) else content
        data = {
            "file": SimpleUploadedFile("a", self.content),
            "utility": self.utility.pk,
            "measured_on": "2025-06-01",
        }
        self.shown = self.client.post("/portfolio/import/", data)
        return self

    def answer(self, meanings={}, units={}, sheets=None):  # noqa: B006
        context = self.shown.context
        asked = context["open_questions"] + context["settled_questions"]
        offered = [name for name, _is_read in context["worksheets"]]
        data = {
            "again": context["again"],
            "title": [each["key"] for each in asked],
            "before": [each["before"] for each in asked],
            "meaning": [meanings.get(each["title"], each["name"]) for each in asked],
            "unit": [units.get(each["title"], each["unit"]) for each in asked],
            "offered_sheet": offered,
            "sheet": offered if sheets is None else sheets,
        }
        self.shown = self.client.post("/portfolio/import/", data)
        return self

    @property
    def text(self):
        return unescape(self.shown.text)

    @property
    def rows(self):
        """As the import will read them: from the file and the session's JSON alone."""
        assert self.shown.context.get("token"), self.shown.context["errors"]
        chosen = json.loads(json.dumps(self.client.session["import"]))
        return read_as_chosen(self.user, self.content, chosen).rows

    @property
    def pumps(self):
        results = [(row, row.calculation and row.calculation.result) for row in self.rows]
        return [
            (row.station, row.pump, got and got.e_factor, got and got.saving_cost_a)
            for row, got in results
        ]

    @property
    def counts(self):
        return {str(title): count for title, count in self.shown.context["counts"]}


@pytest.fixture
def page(as_user, engineer, utility):
    return ImportPage(as_user(engineer), engineer, utility)


def test_each_sample_has_a_test():
    assert {file.name for file in LISTS.iterdir()} == set(SAMPLES)


@pytest.mark.parametrize("name", SAMPLES)
def test_a_sample_reads_right_in_the_command_and_on_the_page(audit, page, name):
    content, (expected, note) = (LISTS / name).read_bytes(), SAMPLES[name]
    pumps, notes = audit(content)
    assert_pumps(pumps, expected)
    assert_pumps(page.upload(content).pumps, expected)
    assert note in notes
    assert note in page.text


def workbook(sheets, merged=(), hidden_rows=()):
    book, content = Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, text in sheets.items():
        sheet = book.create_sheet(name)
        for line in text.splitlines():
            sheet.append(
                [
                    float(c) if re.fullmatch(r"\d+(\.\d+)?", c) else c or None
                    for c in line.split(";")
                ]
            )
    for cells in merged:
        book.active.merge_cells(cells)
    for number in hidden_rows:
        book.active.row_dimensions[number].hidden = True
    book.save(content)
    return content.getvalue()


def lines(*rows):
    return "\n".join(rows)


def padded(text):
    return text + ";" * (HEADER.count(";") - text.count(";"))


def no_station(*rows):
    return lines(*(row.partition(";")[2] for row in rows))


def blank_station(row):
    return ";" + no_station(row)


def turned(text):
    return lines(*map(";".join, zip(*(line.split(";") for line in text.splitlines()), strict=True)))


def titled(header, dry="dry"):
    return lines(header, NORD_1, NORD_2, SUED_1).replace("dry", dry)


BARE = (
    "Anlage;Pumpe;Aufstellung;Q [l/s];H [m];P [kW];n;I [A];cos φ;U [V];"
    "Stunden;Preis;Q [l/s];H [m];I1;I2;I3"
)
GROUPS = ";;;Typenschild;;;;;;;Betrieb;;Messung vom 3.4.2025;;;;"
LAYOUTS = {
    **{
        f"ditto {mark}": PLAIN.replace("Werk Nord;P2;dry;32", f"{mark};P2;{mark};{mark}")
        for mark in (
            '"',
            "''",
            "„",
            "-„-",
            "〃",
            "»",
            "dito",
            "dto.",
            "do.",
            "Idem",
            "s. o.",
            "same",
            "come sopra",
        )
    },
    **{
        f"no pump: {row}": lines(HEADER, NORD_1, NORD_2, padded(row), SUED_1, padded(row))
        for row in (
            "Zwischensumme;;;;;44",
            "Werk Nord;Summe;;;;44",
            "Total Werk Nord;2 Pumpen;;;;44",
            "Werk Nord Ergebnis;;;;;44",
            ";Sous-total;;;;44",
            "Totale;2;;;;44",
            "Σ;;;;;44",
            "Mittelwert;;;32;45;22;2940",
            "* Werte geschätzt",
            ";1) laut Betreiber",
            "Stand:;03.04.2025",
            "Erstellt von;;Ingenieurbüro",
            ";;;;Werte geschätzt",
            "*;geschätzt",
        )
    },
    "sums with no word": lines(
        HEADER,
        NORD_1,
        NORD_2,
        padded("Werk Nord;;;;;44;;;;;8000"),
        SUED_1,
        padded(";;;;;66;;;;;12000"),
    ),
    "a short footnote": lines(PLAIN, "Alle Angaben ohne Gewähr"),
    "a short total": lines(PLAIN, "Total;;;;;66"),
    "stations as headings": lines(
        HEADER,
        padded("Werk Nord"),
        blank_station(NORD_1),
        blank_station(NORD_2),
        padded("Werk Süd"),
        blank_station(SUED_1),
    ),
    "headings among the pumps": workbook(
        {
            "Liste": lines(
                no_station(HEADER),
                "Werk Nord",
                no_station(NORD_1, NORD_2),
                "Werk Süd",
                no_station(SUED_1),
            )
        }
    ),
    "a table under each heading": lines(
        "Station: Werk Nord",
        no_station(HEADER, NORD_1, NORD_2),
        "",
        "Station: Werk Süd",
        no_station(HEADER, SUED_1),
    ),
    "the header again": lines(HEADER, NORD_1, NORD_2, HEADER, SUED_1),
    "other units further down": lines(
        HEADER,
        NORD_1,
        NORD_2,
        HEADER.replace(";Q [l/s]", ";Q [l/min]"),
        SUED_1.replace(";28;", ";1680;"),
    ),
    "worksheets name the stations": workbook(
        {
            "Info": "Pumpenliste 2025",
            "Werk Nord": no_station(HEADER, NORD_1, NORD_2),
            "Werk Süd": no_station(HEADER, SUED_1),
            "Wartung": "Pumpe;Datum\nP1;3.4.2025",
        }
    ),
    "merged cells": workbook(
        {"a": lines(HEADER, NORD_1, blank_station(NORD_2).replace("0.2", ""), SUED_1)},
        merged=["A2:A3", "L2:L3"],
    ),
    "a hidden row": workbook({"a": PLAIN}, hidden_rows=[3]),
    "an error in an unknown column": workbook(
        {"a": lines(HEADER + ";Quote", NORD_1 + ";#DIV/0!", NORD_2, SUED_1)}
    ),
    "groups in a CSV": lines("Pumpenliste 2025", GROUPS, titled(BARE)),
    "groups and units": lines(
        GROUPS,
        re.sub(r" \[.*?\]", "", BARE),
        ";;;l/s;m;kW;1/min;A;;V;h;;l/s;m;A;A;A",
        NORD_1,
        NORD_2,
        SUED_1,
    ),
    "quantities as groups": lines(
        "Anlage;Pumpe;Aufstellung;Fördermenge [l/min];;Förderhöhe "
        "[m];;Motor;;;;;Stunden;Preis;Strom [A];;",
        ";;;Soll;Ist;Soll;Ist;Leistung;Drehzahl;Strom;cos φ;Spannung;;;L1;L2;L3",
        *(
            f"{name};dry;1920;{flow * 60};45;44;22;2940;41;0.86;400;4000;0.2;{amps};{amps};{amps}"
            for name, flow, amps in (
                ("Werk Nord;P1", 30, 34),
                ("Werk Nord;P2", 26, 36),
                ("Werk Süd;P1", 28, 35),
            )
        ),
    ),
    "a heading is no group": lines(padded("Typenschild und Messungen"), PLAIN),
    "turned": turned(PLAIN),
    "turned, with groups": turned(lines(GROUPS, titled(BARE))),
    "turned, in sections": turned(titled(BARE))
    .replace("\nQ [l/s];32", "\nTypenschild;;;\nQ [l/s];32")
    .replace("\nQ [l/s];30", "\nMesswerte;;;\nQ [l/s];30"),
    "turned, with an empty corner": workbook(
        {"a": lines("Pumpendaten", turned(PLAIN).replace("Pump;", ";"))}
    ),
    "German": titled(
        "Pumpwerk;Bezeichnung;Einbauart;Q (Typenschild) [l/s];Nennförderhöhe;Leistung "
        "[kW];Nenndrehzahl;Nennstrom;cos phi;Nennspannung;Laufzeit;Strompreis;Q gemessen l/s;H "
        "(ist);Strom L1;Strom L2;Strom L3",
        dry="trocken",
    ),
    "Italian": titled(
        "Stazione;Pompa;Installazione;Portata nominale [l/s];Prevalenza nominale [m];Potenza "
        "nominale [kW];Velocità [giri/min];Corrente nominale [A];cos φ;Tensione [V];Ore "
        "all'anno;Prezzo [CHF/kWh];Portata [l/s];Prevalenza [m];Corrente L1;Corrente L2;Corrente "
        "L3",
        dry="a secco",
    ),
    "American": titled(
        "Facility;Pump #;Installation;Rated capacity (l/s);Design TDH (m);Motor "
        "kW;RPM;FLA;PF;Volts;Annual hours;Electric rate ($/kWh);Test flow (l/s);Test TDH (m);Amps "
        "L1;Amps L2;Amps L3",
        dry="dry pit",
    ),
    "units in cells": PLAIN.replace(";22;2940;41;", ";22'000 W;2940 1/min;41A;")
    .replace(";4000;0.2;", ";4 000 h;Fr. 0.20;")
    .replace(";30;44;", ";108 m³/h;44*;"),
    **{
        f"windings {volts} {amps}": PLAIN.replace(";41;0.86;400;", f";{amps};0.86;{volts};")
        for volts, amps in (
            ("Δ400/Y690", "Δ41/Y23.7"),
            ("690 Y / 400 Δ", "23,7 / 41"),
            ("400VΔ/690VY", "23.7/41"),
            ("230/400", "71/41"),
            ("D 400 Y 690", "41/23.7"),
            ("400", "71/41"),
            ("400", "41/23.7"),
            ("400/690", "41"),
            ("380-420/660-725 V", "41/23.7"),
            ("3x400", "41"),
        )
    },
    "the plate's P1": lines(
        HEADER + ";Leistungsaufnahme [kW]", *(row + ";24.4" for row in (NORD_1, NORD_2, SUED_1))
    ),
    "a measured speed": lines(
        HEADER + ";Drehzahl gemessen", *(row + ";2955" for row in (NORD_1, NORD_2, SUED_1))
    ),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_same_three_pumps_however_the_list_is_kept(audit, layout):
    assert_pumps(audit(LAYOUTS[layout])[0], THREE)


@pytest.mark.parametrize(
    ("layout", "note"),
    [
        ("worksheets name the stations", "Worksheets left out: “Info”, “Wartung”"),
        ("a hidden row", "Hidden rows were read too: 3"),
        ("a short footnote", "“Alle Angaben ohne Gewähr”"),
        ("groups in a CSV", "1 “Pumpenliste 2025”"),
        ("an error in an unknown column", "unknown: “Quote”"),
        ("a measured speed", "does not use them: “Drehzahl gemessen”"),
        ("German", "name no unit. Check the one that was taken: “Nennförderhöhe” → m"),
    ],
)
def test_what_is_left_out_or_assumed_is_named(audit, layout, note):
    assert note in audit(LAYOUTS[layout])[1]


@pytest.mark.parametrize(
    ("title", "cell", "name", "value"),
    [
        ("P1 [kW]", "19.5", "measured_power_kw", 19.5),
        ("P1 gemessen [kW]", "24.4", "measured_power_kw", 24.4),
        ("Frequenz", "50", "rated_frequency_hz", 50),
        ("Frequenz", "43 Hz", "vfd_frequency_hz", 43),
        # A motor of 2940 rpm is built for 50 Hz.
        ("Frequenz", "60", "vfd_frequency_hz", 60),
        ("η Motor", "91 %", "rated_efficiency_pct", 91),
        ("Type de pompe", "Etanorm 80", "model", "Etanorm 80"),
        ("Standort", "Keller", "place", "Keller"),
        ("Baujahr", "ca. 1998", "year_built", 1998),
    ],
)
def test_a_further_column(title, cell, name, value):
    rows = read_pumps(lines(f"{HEADER};{title}", f"{NORD_1};{cell}").encode()).rows
    assert rows[2].items() - read_pumps(PLAIN.encode()).rows[2].items() == {(name, value)}


@pytest.mark.parametrize(
    ("title", "cell", "name", "value"),
    [
        ("Hn [bar]", "4.5", "design_head_m", 45.87),
        ("Hn", "65 psi", "design_head_m", 45.68),
        ("Pn [PS]", "30", "rated_power_kw", 22.065),
        ("HP", "30", "rated_power_kw", 22.371),
        ("Puissance [CV]", "30", "rated_power_kw", 22.065),
        ("GPM", "500", "design_flow_l_s", 31.545),
        ("Förderdruck [mWS]", "45.87", "discharge_pressure_bar", 4.5),
    ],
)
def test_units_are_converted(title, cell, name, value):
    found = read_pumps(f"Pumpe;{title}\nA;{cell}".encode()).rows[2][name]
    assert isinstance(found, InUnit)
    assert found.raw * found.size == pytest.approx(value, rel=1e-3)


@pytest.mark.parametrize(
    "row", ["Media;P1;22", "Total Tankstelle;P1;22", "Sumpf;Summerau 2;22", "Werk;P2;", "Werk;3;22"]
)
def test_a_pump_is_not_mistaken_for_a_total(row):
    assert len(read_pumps(f"Station;Pump;Pn\nWerk;P1;22\n{row}".encode()).rows) == 2


@pytest.mark.parametrize("name", ["Pumpe {}", "Pumpe P{}", "P{}", "Test pump {} west"])
def test_names_of_pumps_are_not_mistaken_for_titles(name):
    names = [name.format(number) for number in range(1, 9)]
    listed = lines("Station;Pump", *(f"Pumpwerk Nord;{name}" for name in names))
    assert [row["pump"] for row in read_pumps(listed.encode()).rows.values()] == names


def test_lone_quotation_marks_are_ditto_marks_also_in_pairs():
    rows = read_pumps(b'Station;Pump;Make;Pn\nNord;A;X;22\n";B;";11').rows
    assert rows[3] == {"station": "Nord", "pump": "B", "manufacturer": "X", "rated_power_kw": 11}


def test_the_heading_of_a_turned_table_names_its_station():
    rows = read_pumps(b"Pumpwerk Nord;;\n;A;B\nMake;X;X\nQn;32;30\nPn;22;22").rows
    assert [(row["station"], row["pump"]) for row in rows.values()] == [
        ("Pumpwerk Nord", "A"),
        ("Pumpwerk Nord", "B"),
    ]


def ods_with_an_error():
    content = io.BytesIO()
    with zipfile.ZipFile(LISTS / "plain.ods") as plain, zipfile.ZipFile(content, "w") as changed:
        for name in plain.namelist():
            error = b'office:value-type="string" calcext:value-type="error"><text:p>dry'
            changed.writestr(
                name, plain.read(name).replace(b'office:value-type="string"><text:p>dry', error, 1)
            )
    return content.getvalue()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (PLAIN.replace("Werk Nord;P1", "dito;P1"), "repeats the one above, but there is none"),
        (PLAIN.replace(";30;", ";30 kW;"), "“30 kW” is not a number"),
        (PLAIN.replace(";Q [l/s]", ";Q").replace(";30;", ";108 m3/h;"), "but “26” does not"),
        (PLAIN.replace(";30;", f";3{' ' * 32_000}0;"), "too long: it has 32’002 characters"),
        (PLAIN.replace(";30;", f";3{' ' * 200_000}0;"), "A cell in row 2 is too long"),
        (turned(PLAIN.replace(";26;", ";0;")), "column C, row “Q [l/s]”"),
        (workbook({"Nord": PLAIN, "Süd": PLAIN.replace(";26;", ";0;")}), "“Süd”, row 3, column"),
        (workbook({"Nord": PLAIN, "Süd": PLAIN.replace(";26;", ";#N/A;")}), "“Süd”: Cell M3"),
        (ods_with_an_error(), "Cell C2"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 60 else "",
)
def test_what_cannot_be_told_is_refused_by_place(audit, content, message):
    with pytest.raises(CommandError, match=re.escape(message)):
        audit(content)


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


def test_francs_are_never_relabelled_as_euros(page, pump, engineer, utility):
    issued_audit(pump, engineer)
    utility.currency = "EUR"
    utility.save()
    export = body(page.client.get("/portfolio/download.csv"))
    (corrected,) = page.upload(export.replace(b",46.1,", b",47.1,")).rows
    assert corrected.calculation.inputs.currency == Audit.objects.get().inputs["currency"] == "CHF"
    assert "report is in CHF" in page.upload(export.replace(b",CHF,", b",,")).text
    assert "reckons in EUR" in page.upload(export.replace(b"2025-06-01", b"2025-07-01")).text


def test_a_title_of_spaces_is_cut_short():
    with pytest.raises(FileError, match="No header"):
        read_pumps(f"a{' ' * 32_000}b;c;d\n1;2;3".encode())
