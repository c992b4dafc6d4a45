import io
import json
import zipfile
from datetime import UTC, datetime

import pytest
from django.core.management import CommandError
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl import Workbook

from pumpcheck.intake.file_errors import FileError
from pumpcheck.intake.sheets import grids
from pumpcheck.intake.sheets.dates import AmbiguousDatesError, read_moments
from pumpcheck.intake.sheets.sheet import read_sheet
from pumpcheck.intake.sheets.titles import Titles
from pumpcheck.pump_lists import columns
from pumpcheck.pump_lists.columns import read_pumps
from tests import fleet
from tests.support import assert_agrees, case, run

EXPECTED = list(case("audit", "expected").values())
FORMS = {
    "as it is": lambda: fleet.FLEET.read_bytes(),
    "UTF-8 with a mark": lambda: fleet.as_csv(fleet.rows(), encoding="utf-8-sig"),
    "UTF-16 with tabs": lambda: fleet.as_csv(fleet.rows(), "\t", "utf-16"),
    "Windows-1252, semicolons": lambda: fleet.as_csv(fleet.in_other_units(), ";", "cp1252"),
    "quoted decimal commas": lambda: fleet.as_csv(fleet.marked(",")),
    "1.250,5": lambda: fleet.as_csv(fleet.marked(",", "."), ";"),
    "1,250.5": lambda: fleet.as_csv(fleet.marked(".", ",")),
    "1’250.5": lambda: fleet.as_csv(fleet.marked(".", "’"), ";", "cp1252"),
    "1 250,5": lambda: fleet.as_csv(fleet.marked(",", " "), ";"),
    "English titles": lambda: fleet.as_csv(fleet.labelled("en")),
    "German titles and words": lambda: fleet.as_csv(fleet.labelled("de"), ";", "cp1252"),
    "capitals": lambda: fleet.as_csv(
        [[t.upper() for t in fleet.labelled("de")[0]], *fleet.rows()[1:]]
    ),
    "title, units and empty rows": lambda: fleet.as_csv(
        fleet.framed(fleet.labelled("de", "row")), ";"
    ),
    "XLSX": lambda: fleet.as_xlsx(fleet.framed(fleet.labelled("de", "row"))),
    "XLSX with numbers as text": lambda: fleet.as_xlsx(fleet.marked(","), numbers=str),
}


@pytest.mark.parametrize("form", FORMS)
def test_the_fleet_gives_the_expected_figures_however_it_was_saved(db, tmp_path, form):
    file = tmp_path / "fleet.csv"
    file.write_bytes(FORMS[form]())
    results = json.loads(run("audit", file, "--json"))
    for result, expected in zip(results, EXPECTED, strict=True):
        assert_agrees(result, expected)
    assert results[0]["station"] == "Stufenpumpwerk Rüti"


def test_no_title_names_two_fields():
    titles = Titles(columns.COLUMNS)
    for wanted in columns.COLUMNS:
        for title in (wanted.declared.name, str(wanted.label.text), *wanted.titles):
            assert titles.find(title)[0] is wanted, title


@pytest.mark.parametrize(
    ("text", "hours"),
    [
        ("Pumpe;Stunden\nA;1.250\nB;950.5", 1.25),
        ("Pumpe;Stunden\nA;1.250\nB;950,5", 1250),
        ("Pumpe;Stunden;H\nA;1.250;46,1", 1250),
    ],
)
def test_a_number_with_two_readings_is_settled_by_the_rest_and_says_so(text, hours):
    records = read_pumps(text.encode())
    assert records.rows[2]["hours_per_year"] == hours
    assert "“1.250” was read as" in records.notes[0]


def test_errors_name_row_and_column(db, tmp_path):
    table = [[cell.split(".")[0] for cell in row] for row in fleet.labelled("de")[:2]]
    table[1][fleet.rows()[0].index("hours_per_year")] = "3.200"
    (tmp_path / "a.csv").write_bytes(fleet.as_csv([["Titel"], *table]))
    with pytest.raises(CommandError, match=r"row 3, column “Betriebsstunden.*in two ways"):
        run("audit", tmp_path / "a.csv")


@pytest.mark.parametrize(
    "cell",
    [
        "2025-04-03",
        "3.4.2025",
        "03.04.25",
        "2025/04/03",
        "3 Apr 2025",
        "3. April 2025",
        "April 3, 2025",
        "03-Apr-25",
        "20250403",
        45750,
        "45750",
    ],
)
def test_the_usual_spellings_of_a_date(cell):
    assert read_moments([cell]) == [datetime(2025, 4, 3)]


def test_french_and_italian_months():
    moments = read_moments(["3 juin 2025", "3 juillet 2025", "3 août 2025", "3 maggio 2025"])
    assert [moment.month for moment in moments] == [6, 7, 8, 5]


def test_a_log_names_a_cell_that_is_too_long():
    content = f"time;level\n1.1.2025 1:00{' ' * 32_000}x;1".encode()
    with pytest.raises(FileError, match="row 2, column “time” is too long"):
        read_sheet(content, lambda title: title == "time", most_rows=9)


def test_times_of_day():
    cells = [
        "31.12.2025 24:00",
        "2025-06-01T10:00:30+02:00",
        "6/13/2025 12:05 AM",
        "31.02.2025",
        "x",
    ]
    assert read_moments(cells) == [
        datetime(2026, 1, 1),
        datetime(2025, 6, 1, 8, 0, 30, tzinfo=UTC),
        datetime(2025, 6, 13, 0, 5),
        None,
        None,
    ]


def test_the_column_tells_day_from_month_or_the_dates_are_refused():
    assert read_moments(["03/04/2025", "13/04/2025"])[0].month == 4
    assert read_moments(["03/04/2025", "04/13/2025"])[0].month == 3
    for cells in (["03/04/2025"], ["03/04/2025", "13/04/2025", "04/13/2025"]):
        with pytest.raises(AmbiguousDatesError):
            read_moments(cells)


def workbook_with(**cells):
    workbook, content = Workbook(), io.BytesIO()
    workbook.active.append(["Pumpe", "Q"])
    for place, value in cells.items():
        workbook.active[place] = value
    workbook.save(content)
    return content.getvalue()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"Pumpe,Q,H\nA,1,5,20", "Row 2 has 4 cells"),
        (b"Pumpe,Q,H\nA,1,20\nB,2,20\nC,20", "Row 4 has 2 cells"),
        (b'Pumpe,Q\n"A,1\nB,2', "quotation mark in row 2"),
        (b"Pumpe,Q [buckets]\nA,1", "unit “buckets”"),
        (b"Pumpe,flow_l_s [m3/h]\nA,1", "does not fit"),
        (b"Pumpe,Q,Flow\nA,1,2", "mean the same"),
        (b"Pumpe,measured_powr_kw\nA,1", "Did you mean “Metered power”"),
        (b"Pumpe,Datum\nA,03/04/2025", "day or the month"),
        (b"Pumpe,Preis [EUR/kWh],currency\nA,0.2,CHF", "two currencies"),
        (b"foo,bar\n1,2", "No header"),
        (b"Pumpe,Q\n", "no rows"),
        (b"Pumpe,Q\n,l/s", "no rows"),
        (b"Pumpe\n" + b"A1\n" * 50_001, "more than 50’000 rows"),
        (bytes(50 * 2**20 + 1), "larger than 50 MB"),
        (b"PK\x03\x04 broken", "damaged"),
        (b"\xd0\xcf\x11\xe0 old", "old .xls"),
        (workbook_with(XFD1048576=1), "stray cells"),
        (workbook_with(A2="A", B2="#DIV/0!"), "Cell B2"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_file_is_refused_with_its_cause(content, message):
    with pytest.raises(FileError, match=message):
        read_pumps(content)


def test_a_workbook_that_unpacks_too_large_is_refused_unread(monkeypatch):
    monkeypatch.setattr(grids, "LARGEST_UNPACKED_BYTES", 2**20)
    content = io.BytesIO(workbook_with(A2="A"))
    with zipfile.ZipFile(content, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", bytes(2**20))
    with pytest.raises(FileError, match="Unpacked"):
        read_pumps(content.getvalue())


def test_an_unknown_column_is_named():
    assert "“Farbe”" in read_pumps(b"Pumpe,Farbe\nP1,blau").notes[0]


SAMPLES = [fleet.FLEET.read_bytes(), fleet.as_xlsx(fleet.rows())]


@given(st.sampled_from(SAMPLES), st.integers(0, 6000), st.integers(0, 40), st.binary(max_size=8))
@settings(max_examples=200)
@pytest.mark.slow
def test_a_damaged_file_is_read_or_refused_but_never_crashes(content, at, length, junk):
    try:
        outcome = read_pumps(content[:at] + junk + content[at + length :]).rows
    except FileError as error:
        outcome = str(error)
    assert outcome
