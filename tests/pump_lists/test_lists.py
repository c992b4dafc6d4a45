"""Pump lists as people keep them, through the command and through the import page."""

import io
import re
import zipfile

import pytest
from django.core.management import CommandError

from pumpcheck.intake.file_errors import FileError
from pumpcheck.intake.values import InUnit
from pumpcheck.pump_lists.columns import read_pumps
from tests.pump_lists.lists import (
    HEADER,
    LISTS,
    NORD_1,
    NORD_2,
    PLAIN,
    REFUSED_SAMPLES,
    SAMPLES,
    SUED_1,
    THREE,
    assert_pumps,
    blank_station,
    lines,
    no_station,
    padded,
    titled,
    turned,
    workbook,
)


def test_each_sample_has_a_test():
    assert {file.name for file in LISTS.iterdir()} == {*SAMPLES, *REFUSED_SAMPLES}


@pytest.mark.parametrize(("name", "cause"), REFUSED_SAMPLES.items())
def test_a_refused_sample_names_its_cause(audit, page, name, cause):
    content = (LISTS / name).read_bytes()
    with pytest.raises(CommandError, match=cause):
        audit(content)
    assert cause in page.upload(content).text
    assert not page.shown.context.get("token")


@pytest.mark.parametrize("name", SAMPLES)
@pytest.mark.slow
def test_a_sample_reads_right_in_the_command_and_on_the_page(audit, page, name):
    content, (expected, note) = (LISTS / name).read_bytes(), SAMPLES[name]
    pumps, notes = audit(content)
    assert_pumps(pumps, expected)
    assert_pumps(page.upload(content).pumps, expected)
    assert note in notes
    assert note in page.text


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
@pytest.mark.slow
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


def test_a_title_of_spaces_is_cut_short():
    with pytest.raises(FileError, match="No header"):
        read_pumps(f"a{' ' * 32_000}b;c;d\n1;2;3".encode())
