"""From blocks to Word's format. Like printing a PDF, it needs no database.

It uses Word's own styles, so that an engineer who edits the file can restyle all of it at once.
"""

import io
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import Any

import msgspec
from docx import Document
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH, WD_TAB_ALIGNMENT, WD_TAB_LEADER
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Mm, Pt, RGBColor
from PIL import Image

from pumpcheck.reports.charts import COLOURS, GRID_COLOUR, Chart
from pumpcheck.reports.charts_svg import png_image
from pumpcheck.reports.contents import Entry
from pumpcheck.reports.report import (
    Block,
    Figures,
    Grid,
    Imprint,
    Notes,
    Paragraph,
    Photos,
    Verdict,
)
from pumpcheck.reports.stored import chapter_from

TEXT_WIDTH_MM = 174
CELL_MARGIN_MM = 1
# The mean width of a table's letters.
LETTER_MM = 1.72
LONGEST_WORD = 20
MOST_ROWS_KEPT_TOGETHER = 8
# Any computer has it, or one with the same widths.
FONT = "Arial"
_MUTED = "#4f616c"
# Size in points, colour, whether it is bold, and the space before and after.
_STYLES = {
    "Normal": (9.5, COLOURS["ink"], False, 0, 5),
    "Title": (22, COLOURS["ink"], True, 0, 8),
    "Subtitle": (12, COLOURS["water"], True, 24, 2),
    "Heading 1": (14, COLOURS["water"], True, 20, 5),
    "Heading 2": (12, COLOURS["water"], True, 16, 4),
    "Heading 3": (9.5, COLOURS["ink"], True, 10, 3),
    "TOC Heading": (14, COLOURS["water"], True, 20, 5),
    "toc 1": (9.5, COLOURS["ink"], True, 6, 1),
    "toc 2": (9.5, COLOURS["ink"], False, 0, 1),
    "Caption": (8, _MUTED, False, 3, 6),
    "Header": (8, _MUTED, False, 0, 0),
    "Footer": (8, _MUTED, False, 0, 0),
    "Verdict": (12, COLOURS["water"], True, 8, 2),
    "Cell": (8, COLOURS["ink"], False, 2, 2),
    "Number": (8, COLOURS["ink"], False, 2, 2),
}


@dataclass(frozen=True, kw_only=True)
class Front:
    """The first page and the margins, in words."""

    imprint: Imprint
    kind: str
    title: str
    facts: Sequence[str]
    contents: str
    page: str
    locale: str


def write_docx(
    front: Front, entries: Sequence[Entry], chapters: bytes, photos: Mapping[str, bytes]
) -> bytes:
    writer, output = _Writer(photos), io.BytesIO()
    writer.set_up(front)
    writer.first_page(front, entries)
    plain_chapters = msgspec.msgpack.decode(chapters)
    for number, (entry, plain) in enumerate(zip(entries, plain_chapters, strict=True)):
        writer.heading(entry, number)
        for block in chapter_from(plain).blocks:
            writer.block(block)
    writer.document.save(output)
    return output.getvalue()


def _element(parent: Any, tag: str, **attributes: object) -> Any:
    child = OxmlElement(
        f"w:{tag}", {qn(f"w:{name}"): str(value) for name, value in attributes.items()}
    )
    parent.append(child)
    return child


def _field(paragraph: Any, instruction: str) -> None:
    """Word works out its value when it opens the file."""
    _element(paragraph._p, "fldSimple", instr=instruction).append(paragraph.add_run("–")._r)


def _widths_mm(grid: Grid) -> list[float]:
    """Word would break a word that is too long for its column, so the wider columns give way."""
    columns = list(zip_longest(grid.header, *grid.rows, fillvalue=""))
    shares = grid.widths or [2, *[1] * (len(columns) - 1)]
    least = []
    for cells in columns:
        longest = max(len(word) for cell in cells for word in re.split("[ \n]", str(cell)))
        least.append(2 * CELL_MARGIN_MM + LETTER_MM * min(longest, LONGEST_WORD))
    spare = [
        max(TEXT_WIDTH_MM * share / sum(shares) - width, 0)
        for share, width in zip(shares, least, strict=True)
    ]
    scale = max(TEXT_WIDTH_MM - sum(least), 0) / (sum(spare) or 1)
    return [width + scale * more for width, more in zip(least, spare, strict=True)]


class _Writer:
    def __init__(self, photos: Mapping[str, bytes]) -> None:
        self.document: Any = Document()
        self._photos = photos
        # Appending searches the whole body, and naming a style searches them all.
        self._end = self.document.add_paragraph()
        self._style_ids: dict[str, str] = {}

    def set_up(self, front: Front) -> None:
        document, section = self.document, self.document.sections[0]
        section.page_width, section.page_height = Mm(210), Mm(297)
        section.left_margin, section.right_margin = Mm(20), Mm(16)
        section.top_margin, section.bottom_margin = Mm(22), Mm(20)
        section.different_first_page_header_footer = True
        for name, look in _STYLES.items():
            self._define_style(name, *look)
        self._style_ids["List Bullet"] = document.styles["List Bullet"].style_id
        document.styles["Number"].paragraph_format.alignment = WD_ALIGN_PARAGRAPH.RIGHT
        document.styles["Verdict"].paragraph_format.keep_with_next = True
        for name in ("toc 1", "toc 2", "Footer"):
            stops = document.styles[name].paragraph_format.tab_stops
            stops.clear_all()
            leader = WD_TAB_LEADER.SPACES if name == "Footer" else WD_TAB_LEADER.DOTS
            stops.add_tab_stop(Mm(TEXT_WIDTH_MM), WD_TAB_ALIGNMENT.RIGHT, leader)
        _element(document.styles["Normal"].element.rPr, "lang", val=front.locale)
        settings = document.settings.element
        settings.find(qn("w:compat")).addprevious(_element(settings, "updateFields", val="true"))

        about = document.core_properties
        about.title, about.author, about.comments = front.title, front.imprint.author, ""
        about.last_modified_by = front.imprint.author
        section.header.paragraphs[0].text = front.kind
        footer = section.footer.paragraphs[0]
        footer.text = f"{front.imprint.firm} · {front.imprint.reference}\t{front.page} "
        _field(footer, "PAGE")

    def _define_style(
        self, name: str, size_pt: float, colour: str, is_bold: bool, before: int, after: int
    ) -> None:
        styles = self.document.styles
        style = styles[name] if name in styles else styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH)
        style.element.remove_all("w:rPr")  # a theme's font would go before ours
        style.font.name, style.font.size, style.font.bold = FONT, Pt(size_pt), is_bold
        style.font.color.rgb = RGBColor.from_string(colour[1:].upper())
        spacing = style.paragraph_format
        spacing.space_before, spacing.space_after, spacing.line_spacing = Pt(before), Pt(after), 1.1
        self._style_ids[name] = style.style_id

    def _paragraph(self, text: object = "", style: str = "Normal") -> Any:
        return self._styled(self._end.insert_paragraph_before(str(text)), style)

    def _styled(self, paragraph: Any, style: str) -> Any:
        paragraph._p.style = self._style_ids[style]
        return paragraph

    def first_page(self, front: Front, entries: Sequence[Entry]) -> None:
        if front.imprint.logo:
            self._picture(self._paragraph(), front.imprint.logo, 50, 13)
        letterhead = self._paragraph()
        letterhead.add_run(front.imprint.firm).bold = True
        letterhead.add_run(f"\n{front.imprint.address}")
        self._paragraph(front.kind, "Subtitle")
        self._paragraph(front.title, "Title")
        for fact in filter(None, front.facts):
            self._paragraph(fact)
        self._paragraph(front.contents, "TOC Heading")
        # Not Word's field for a whole table of contents, which LibreOffice opens without numbers.
        for entry in entries:
            line = self._paragraph(style=f"toc {entry.level}")
            link = _element(line._p, "hyperlink", anchor=entry.anchor)
            link.append(line.add_run(f"{entry.number} {entry.title}\t")._r)
            _field(line, rf"PAGEREF {entry.anchor} \h")

    def heading(self, entry: Entry, number: int) -> None:
        heading = self._paragraph(style=f"Heading {entry.level}")
        if not number or entry.number.startswith("A"):
            heading.paragraph_format.page_break_before = True
        _element(heading._p, "bookmarkStart", id=number, name=entry.anchor)
        heading.add_run(f"{entry.number} {entry.title}")
        _element(heading._p, "bookmarkEnd", id=number)

    def block(self, block: Block) -> None:
        match block:
            case Paragraph():
                for line in filter(str.strip, str(block.text).splitlines()):
                    self._paragraph(line, "Caption" if block.is_small else "Normal")
            case Verdict():
                self._paragraph(block.title, "Verdict")
                self.block(Paragraph(block.text))
            case Notes():
                self._paragraph(block.title, "Heading 3")
                for label, value in block.amounts:
                    self._paragraph(f"{label}\t{value}", "toc 2")
                for item in block.items:
                    self._paragraph(item, "List Bullet")
            case Figures():
                self._figures(block)
            case Grid():
                self._grid(block)
            case Chart():
                self._paragraph(block.title, "Heading 3")
                self._picture(self._paragraph(), png_image(block), TEXT_WIDTH_MM, 200)
                self.block(Paragraph(block.caption, is_small=True))
            case Photos():
                for photo in block.photos:
                    self._picture(self._paragraph(), self._photos[photo.key], 110, 70)
                    self._paragraph(photo.caption, "Caption")

    def _picture(self, paragraph: Any, content: bytes, width_mm: float, height_mm: float) -> None:
        """As large as fits into that frame."""
        width, height = Image.open(io.BytesIO(content)).size
        paragraph.add_run().add_picture(
            io.BytesIO(content), Mm(min(width_mm, height_mm * width / height))
        )

    def _table(self, shares: Sequence[float]) -> Any:
        table = self.document.add_table(0, len(shares))
        self._end._p.addprevious(table._tbl)
        table.autofit = False
        for column, share in zip(table.columns, shares, strict=True):
            column.width = Mm(TEXT_WIDTH_MM * share / sum(shares))
        return table

    def _figures(self, block: Figures) -> None:
        table = self._table([1] * 4)
        for index, figure in enumerate(block.figures):
            if index % 4 == 0:
                cells = table.add_row().cells
            paragraph = self._styled(cells[index % 4].paragraphs[0], "Cell")
            paragraph.add_run(f"{figure.label}\n")
            value = paragraph.add_run(figure.value)
            value.bold, value.font.size = True, Pt(14)
            paragraph.add_run(f" {figure.unit}\n{figure.note}")
            paragraph.paragraph_format.space_after = Pt(8)

    def _grid(self, grid: Grid) -> None:
        self._paragraph(grid.title, "Heading 3")
        table = self._table(_widths_mm(grid))
        borders = OxmlElement("w:tblBorders")
        table._tbl.tblPr.find(qn("w:tblLayout")).addprevious(borders)
        for side in ("bottom", "insideH"):
            _element(borders, side, val="single", sz=4, color=GRID_COLOUR[1:])
        margins = _element(table._tbl.tblPr, "tblCellMar")
        table._tbl.tblPr.find(qn("w:tblLayout")).addnext(margins)
        for side in ("left", "right"):
            _element(margins, side, w=Mm(CELL_MARGIN_MM).twips, type="dxa")
        is_short = len(grid.rows) <= MOST_ROWS_KEPT_TOGETHER
        for texts in filter(None, (grid.header, *grid.rows)):
            row, is_header = table.add_row(), texts is grid.header
            _element(row._tr.get_or_add_trPr(), "cantSplit")
            if is_header:
                _element(row._tr.trPr, "tblHeader")
            for column, (cell, text) in enumerate(zip(row.cells, texts, strict=False)):
                paragraph = cell.paragraphs[0]
                self._styled(paragraph, "Number" if column >= grid.numbers_from else "Cell")
                run = paragraph.add_run(str(text))
                if is_header:
                    run.bold = True
                if is_header or (is_short and texts is not grid.rows[-1]):
                    paragraph.paragraph_format.keep_with_next = True
        self.block(Paragraph(grid.caption, is_small=True))
