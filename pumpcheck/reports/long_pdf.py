"""A report with chapters as one PDF.

It is laid out in parts, so that its time stays in proportion to its length, its memory stays small,
and it can say how far it is.
"""

import io
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from django.template.loader import render_to_string

from pumpcheck.core.progress import Progress
from pumpcheck.reports.contents import Entry, annex_entries, chapter_entries
from pumpcheck.reports.pdf import for_printing, in_printer
from pumpcheck.reports.printing import Part, data_url, print_part
from pumpcheck.reports.report import Annex, Chapter, Grid, Imprint, Photos, Report

# A part ends with the chapter that takes it beyond so many rows of tables.
ROWS_IN_A_PART = 400


def render_long_pdf(
    report: Report,
    imprint: Imprint,
    photo: Callable[[str], bytes],
    annex_pdf: Callable[[Annex], bytes],
    progress: Progress,
) -> bytes:
    from pypdf import PdfReader

    def printed(template: str, **context: Any) -> Part:
        logo = imprint.logo and data_url(imprint.logo, "image/png")
        context |= {"report": report, "imprint": imprint, "logo": logo}
        return in_printer(print_part, for_printing(render_to_string(template, context)))

    chapters, annexes = report.chapters(), report.annexes()
    entries, of_annexes = chapter_entries(chapters), annex_entries(annexes)
    steps = len(chapters) + 3 * len(annexes)
    # Its length does not depend on the page numbers that it will hold.
    page = 1 + printed("reports/contents.html", entries=entries + of_annexes).page_count
    placed: list[Entry] = []
    readers = []
    for part in _in_parts(list(zip(entries, chapters, strict=True))):
        progress(len(placed) / steps)
        urls = {key: data_url(photo(key), "image/jpeg") for key in _photo_keys(part)}
        done = printed("reports/chapters.html", chapters=part, first_page=page, photo_urls=urls)
        placed += [replace(entry, page=page + done.anchors[entry.anchor]) for entry, _own in part]
        readers.append(PdfReader(io.BytesIO(done.pdf)))
        page += done.page_count
    marks = []
    for count, (entry, annex) in enumerate(zip(of_annexes, annexes, strict=True)):
        progress((len(chapters) + 3 * count) / steps)
        readers.append(PdfReader(io.BytesIO(annex_pdf(annex))))
        placed.append(replace(entry, page=page))
        marks += [(entry.number, page + more) for more in range(len(readers[-1].pages))]
        page += len(readers[-1].pages)
    contents = printed("reports/contents.html", entries=placed)
    stamps = printed("reports/annex_marks.html", marks=marks).pdf if marks else None
    return _joined(contents, readers, placed, stamps)


def _in_parts(chapters: Sequence[tuple[Entry, Chapter]]) -> Iterator[list[tuple[Entry, Chapter]]]:
    part, rows = [], 0
    for entry, chapter in chapters:
        part.append((entry, chapter))
        rows += sum(
            len(block.rows) + 3 if isinstance(block, Grid) else 3 for block in chapter.blocks
        )
        if rows > ROWS_IN_A_PART:
            yield part
            part, rows = [], 0
    if part:
        yield part


def _photo_keys(part: Sequence[tuple[Entry, Chapter]]) -> list[str]:
    blocks = (block for _entry, chapter in part for block in chapter.blocks)
    return [photo.key for block in blocks if isinstance(block, Photos) for photo in block.photos]


def _joined(
    contents: Part, readers: Sequence[Any], entries: Sequence[Entry], stamps: bytes | None
) -> bytes:
    from pypdf import PdfReader, PdfWriter
    from pypdf.annotations import Link

    first = PdfReader(io.BytesIO(contents.pdf))
    writer, output = PdfWriter(), io.BytesIO()
    writer.add_metadata(first.metadata or {})
    for reader in (first, *readers):
        for page in reader.pages:
            writer.add_page(page)
    marks = PdfReader(io.BytesIO(stamps)).pages if stamps else []
    for index, mark in enumerate(marks, start=len(writer.pages) - len(marks)):
        writer.pages[index].merge_page(mark)
        writer.pages[index].compress_content_streams()

    page_of: Mapping[str, int] = {entry.anchor: entry.page - 1 for entry in entries}
    for number, anchor, corners in contents.links:
        link = Link(rect=corners, target_page_index=page_of[anchor], border=[0, 0, 0])
        writer.add_annotation(number, link)
    parent = None
    for entry in entries:
        is_inside = entry.level > 1 and not entry.number.startswith("A")
        title = f"{entry.number} {entry.title}"
        item = writer.add_outline_item(
            title=title, page_number=entry.page - 1, parent=parent if is_inside else None
        )
        parent = parent if is_inside else item
    writer.write(output)
    return output.getvalue()
