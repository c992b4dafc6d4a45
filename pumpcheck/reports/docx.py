"""A report with chapters as a DOCX, from the same blocks as its PDF."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import msgspec
from django.utils.translation import gettext as _

from pumpcheck.core.progress import Progress
from pumpcheck.reports.contents import annex_entries, chapter_entries
from pumpcheck.reports.languages import active_locale
from pumpcheck.reports.numbers import day, labelled
from pumpcheck.reports.pdf import in_printer
from pumpcheck.reports.printing import plain_value
from pumpcheck.reports.report import (
    Annex,
    Block,
    Chapter,
    Figures,
    Grid,
    Imprint,
    Notes,
    Paragraph,
    Photos,
    Report,
)
from pumpcheck.reports.stored import plain_chapter


def render_docx(
    report: Report,
    imprint: Imprint,
    photo: Callable[[str], bytes],
    annex_report: Callable[[Annex], Report],
    progress: Progress,
) -> bytes:
    from pumpcheck.reports.docx_writing import Front, write_docx

    chapters, annexes = list(report.chapters()), report.annexes()
    entries = chapter_entries(chapters) + annex_entries(annexes)
    blocks = (
        block for chapter in chapters for block in chapter.blocks if isinstance(block, Photos)
    )
    photos = {each.key: photo(each.key) for block in blocks for each in block.photos}
    for count, annex in enumerate(annexes):
        progress(0.3 * count / len(annexes))
        own = [block for block in _blocks_of(annex_report(annex)) if not _is_empty(block)]
        chapters.append(Chapter(annex.title, own, level=2))
    facts = [(_("Author"), imprint.author), (_("Date"), day(imprint.date))]
    facts.append((_("Revision"), f"{imprint.revision} · {imprint.reference}"))
    front = Front(
        imprint=replace(imprint, firm=imprint.firm or "Pumpencheck"),
        kind=f"{report.kind} · {report.client()}",
        title=report.subject(),
        facts=[" · ".join(labelled(*fact) for fact in facts), str(report.revision_note)],
        contents=_("Contents"),
        page=_("Page"),
        locale="-".join(active_locale().split("-")[:2]),
    )
    plain = msgspec.msgpack.encode(list(map(plain_chapter, chapters)), enc_hook=plain_value)
    progress(0.3)
    return in_printer(write_docx, front, entries, plain, photos)


def _blocks_of(report: Report) -> Iterator[Block]:
    """A single report, in the order of its own PDF."""
    yield report.verdict()
    yield Figures(report.figures())
    yield Notes(_("Next step"), [report.next_step()])
    yield Notes(_("Warnings"), report.warnings())
    yield from report.findings()
    yield Notes(_("The engineer’s recommendation"), list(filter(None, [report.recommendation()])))
    yield from (chart for chart in (report.lead_chart(), *report.charts()) if chart)
    yield from (*report.details(), *report.inputs(), *report.wide_inputs())
    yield from report.remarks()
    steps = [
        [step.title, f"{step.formula}\n{step.numbers}", step.result] for step in report.steps()
    ]
    yield Grid(_("Calculation"), steps, numbers_from=2, widths=(30, 52, 18))
    yield Paragraph(report.scope, is_small=True)


def _is_empty(block: Block) -> bool:
    if isinstance(block, Notes):
        return not (block.items or block.amounts)
    return not all(getattr(block, name, True) for name in ("figures", "rows"))
