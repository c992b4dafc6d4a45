"""What calamine does not tell of a workbook: its faulty cells, hidden rows, epoch and extent."""

import re
import zipfile
from dataclasses import dataclass, field, replace
from xml.etree import ElementTree
from xml.parsers import expat

# Rows and columns count from 0.
Position = tuple[int, int]
Range = tuple[Position, Position]

_FILLED_CELL = re.compile(
    rb"""<(?:\w++:)?c(?=\s)((?>[^<>]*?\br=["']([A-Z]{1,3})(\d{1,9})["'])[^<>]*+)(?<!/)>"""
)
# What follows a cell's start tag. An empty result is one only where the cell is marked as text.
_FORMULA_ALONE = re.compile(
    rb"""\s*+<(?:\w++:)?f\b(?:[^<>]*/>|[^<>]*+>[^<]*+<[^<>]*+>)\s*+"""
    rb"""(?P<empty_result><(?:\w++:)?v\s*+(?:/>|></[^<>]*+>))?\s*+</"""
)
_HIDDEN_ROW = re.compile(
    rb"""<(?:\w++:)?row(?=[^<>]*?\shidden=["'](?:1|true))[^<>]*?\sr=["'](\d{1,9})"""
)


@dataclass
class Markup:
    errors: list[Position] = field(default_factory=list)
    # Formulas with no stored result.
    bare_formulas: list[Position] = field(default_factory=list)
    counts_from_1904: bool = False
    hidden_rows: set[int] = field(default_factory=set)
    merged: list[Range] = field(default_factory=list)
    spanned_cells: int = 0


def xlsx_markup(archive: zipfile.ZipFile) -> tuple[dict[str, Markup], int]:
    """Return the markup by worksheet, and how many cells all parts of the archive span."""
    parts = {name.lower(): _xlsx_part(archive.read(name)) for name in archive.namelist()}
    relations = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {relation.get("Id"): relation.get("Target", "") for relation in relations}
    by_sheet = {}
    workbook = ElementTree.fromstring(archive.read("xl/workbook.xml"))
    settings = workbook.iterfind("{*}workbookPr")
    counts_from_1904 = any(setting.get("date1904") in ("1", "true") for setting in settings)
    for sheet in workbook.iterfind(".//{*}sheet"):
        relation = next((value for key, value in sheet.items() if key.endswith("}id")), None)
        part = "xl/" + targets.get(relation, "").lower().removeprefix("/").removeprefix("xl/")
        by_sheet[sheet.get("name", "")] = replace(
            parts.get(part, Markup()), counts_from_1904=counts_from_1904
        )
    return by_sheet, sum(part.spanned_cells for part in parts.values())


def _xlsx_part(xml: bytes) -> Markup:
    markup = Markup(hidden_rows={int(number) - 1 for number in _HIDDEN_ROW.findall(xml)})
    columns, last_row = {b"A"}, 0
    has_formulas = b"<f" in xml or b":f" in xml
    for cell in _FILLED_CELL.finditer(xml):
        attributes, letters, row = cell.groups()
        if b't="e"' in attributes:
            markup.errors.append((int(row) - 1, _column_number(letters) - 1))
        elif has_formulas and _lacks_result(xml, cell):
            markup.bare_formulas.append((int(row) - 1, _column_number(letters) - 1))
        columns.add(letters)
        last_row = max(last_row, int(row))
    markup.spanned_cells = last_row * max(map(_column_number, columns))
    return markup


def _lacks_result(xml: bytes, cell: re.Match[bytes]) -> bool:
    formula = _FORMULA_ALONE.match(xml, cell.end())
    return formula is not None and not (formula["empty_result"] and b't="str"' in cell[1])


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(letters[::-1]))


def column_letters(number: int) -> str:
    """Column 1 is A, and 27 is AA."""
    before, last = divmod(number - 1, 26)
    return (column_letters(before) if before else "") + chr(ord("A") + last)


def ods_markup(archive: zipfile.ZipFile) -> dict[str, Markup]:
    walk, parser = _OdsWalk(), expat.ParserCreate()
    parser.StartElementHandler = walk.enter
    parser.Parse(archive.read("content.xml"), True)
    return walk.by_sheet


class _OdsWalk:
    """ODS gives no addresses: a cell's place follows from the repeats before it."""

    def __init__(self) -> None:
        self.by_sheet: dict[str, Markup] = {}
        self.markup = Markup()
        self.row = self.next_row = self.column = 0
        self.counts_from_1904 = self.awaits_result = False

    def enter(self, tag: str, attributes: dict[str, str]) -> None:
        def count(what: str) -> int:
            return int(attributes.get(f"table:number-{what}", 1))

        # A formula that gives an empty text has no type, but it has a paragraph.
        if self.awaits_result and tag == "text:p":
            self.markup.bare_formulas.pop()
        self.awaits_result = False
        if tag == "table:null-date":
            self.counts_from_1904 = attributes.get("table:date-value", "").startswith("1904")
        elif tag == "table:table":
            self.markup = Markup(counts_from_1904=self.counts_from_1904)
            self.by_sheet[attributes.get("table:name", "")] = self.markup
            self.next_row = 0
        elif tag == "table:table-row":
            self.row, self.column = self.next_row, 0
            self.next_row += count("rows-repeated")
            if attributes.get("table:visibility", "visible") != "visible":
                self.markup.hidden_rows.add(self.row)
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            row, column = self.row, self.column
            self.column += count("columns-repeated")
            if attributes.get("calcext:value-type") == "error":
                self.markup.errors.append((row, column))
            elif "table:formula" in attributes and "office:value-type" not in attributes:
                self.markup.bare_formulas.append((row, column))
                self.awaits_result = True
            last = (row + count("rows-spanned") - 1, column + count("columns-spanned") - 1)
            if last != (row, column):
                self.markup.merged.append(((row, column), last))
