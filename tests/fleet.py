"""fleet.csv, written again as people save it."""

import csv
import io
import re

from django.utils import translation
from openpyxl import Workbook

from pumpcheck.pump_lists.columns import COLUMNS
from tests.support import CASES

FLEET = CASES / "audit" / "fleet.csv"
WANTED = {column.declared.name: column for column in COLUMNS}
GERMAN = {"no": "nein", "yes": "JA", "low": "tief", "high": "Hoch", "medium_term": "mittelfristig"}
GERMAN |= {"dry": "trockenaufgestellt", "submersible": "Unterwasserpumpe"}


def rows():
    return list(csv.reader(io.StringIO(FLEET.read_text("utf-8"))))


def is_number(cell):
    return re.fullmatch(r"[\d.]+", cell)


def with_numbers(table, write):
    return [[write(cell) if is_number(cell) else cell for cell in row] for row in table]


def marked(decimal, thousands=""):
    def write(cell):
        whole, dot, fraction = cell.partition(".")
        return f"{int(whole):,}".replace(",", thousands) + (decimal + fraction if dot else "")

    return with_numbers(rows(), write)


def labelled(language, units_in="title"):
    header, *body = rows()
    with translation.override(language):
        titles = [str(WANTED[name].label.text) for name in header]
    units = [WANTED[name].declared.limits.unit.replace("¤", "CHF") for name in header]
    if language == "de":
        body = [[GERMAN.get(cell, cell) for cell in row] for row in body]
    titles = [title.replace("φ", "phi") for title in titles]
    if units_in == "row":
        return [titles, units, *body]
    return [[f"{t} [{u}]" if u else t for t, u in zip(titles, units, strict=True)], *body]


def in_other_units():
    header, *body = rows()
    for name, title, factor in (
        ("flow_l_s", "Q [m³/h]", 3.6),
        ("design_flow_l_s", "design_flow_l_min", 60),
        ("price_per_kwh", "Strompreis (Rp./kWh)", 100),
        ("measured_power_kw", "Gemessene Leistung in W", 1000),
    ):
        at = header.index(name)
        header[at] = title
        for row in body:
            row[at] = row[at] and f"{float(row[at]) * factor:.10g}"
    return [header, *body]


def framed(table):
    return [
        ["Pumpenliste 2026"],
        ["Stand: Herbst, provisorisch"],
        [],
        *table[:4],
        ["", ""],
        *table[4:],
        [],
    ]


def as_csv(table, delimiter=",", encoding="utf-8"):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows(table)
    return text.getvalue().encode(encoding)


def as_xlsx(table, numbers=float):
    workbook = Workbook()
    workbook.active.append(["Read me first"])
    sheet = workbook.create_sheet("Pumpen")
    for row in with_numbers(table, numbers):
        sheet.append([cell if cell != "" else None for cell in row])
    content = io.BytesIO()
    workbook.save(content)
    return content.getvalue()
