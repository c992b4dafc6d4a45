"""Sample pump lists, ways to vary them, and the import page as a user works it."""

import io
import json
import re
from html import unescape

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from openpyxl import Workbook

from pumpcheck.intake.values import build
from pumpcheck.pump_lists.reading import read_as_chosen
from pumpcheck.tools.coarse_check.core.check import check_pump
from pumpcheck.tools.coarse_check.core.inputs import AuditInput
from pumpcheck.tools.coarse_check.core.tables import AuditTables
from tests.support import CASES, case, default_tables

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
    "pumps-in-columns.csv": (THREE[:2], "each column was read as a row"),
    "french.csv": ([FIRST], ""),
    "inventory-q-h.csv": ([("Werk Nord", "P1", None, None)], "→ Design flow"),
    "hidden-error.xlsx": (
        [("Stufenpumpwerk Rüti", "P1", WORN["e_factor"], WORN["saving_cost_a"])],
        "“Hilfe”",
    ),
    "register-gis.csv": (
        [("Mill Lane", name, None, None) for name in ("LS1-A", "LS1-B")],
        "“OBJECTID”",
    ),
    "register-hp.csv": ([("Mill Lane", "A", None, None)], ""),
    "register-vfd-yes.csv": ([("Mill Lane", name, None, None) for name in "AB"], ""),
    "register-zeros.csv": ([("Mill Lane", name, None, None) for name in "AB"], "0 was read as"),
    "serial-1904.xlsx": ([pump_with("Werk Ost", "P1", 30, 34, measured_power_kw=20.5)], ""),
}
# By file: the cause that the user must be told.
REFUSED_SAMPLES = {
    "formula-no-value.xlsx": "Cell S2 holds a formula with no stored result",
    "hours-a-day-french.csv": "may hold hours a day or hours a year",
    "html-table.xls": "is a web page",
}


def assert_pumps(found, expected):
    for pump, right in zip(found, expected, strict=True):
        assert pump[:2] == right[:2]
        assert list(pump[2:]) == [value and pytest.approx(value, rel=1e-4) for value in right[2:]]


class ImportPage:
    def __init__(self, client, user, utility):
        self.client, self.user, self.utility = client, user, utility

    def upload(self, content, day="2025-06-01"):
        self.content = content.encode() if isinstance(content, str) else content
        data = {
            "file": SimpleUploadedFile("a", self.content),
            "utility": self.utility.pk,
            "measured_on": day,
        }
        self.shown = self.client.post("/portfolio/import/", data)
        return self

    def answer(self, meanings={}, units={}, sheets=None, rows=()):  # noqa: B006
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
            "row": [each["key"] for each in context["row_questions"]],
            "row_answer": list(rows),
        }
        self.shown = self.client.post("/portfolio/import/", data)
        return self

    def confirm(self):
        token = self.shown.context["token"]
        return self.client.post("/portfolio/import/confirm/", {"token": token})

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
