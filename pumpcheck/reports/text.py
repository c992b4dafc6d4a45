"""A report's first page for the terminal."""

import textwrap

from django.utils.translation import gettext as _

from pumpcheck.reports.numbers import NO_BREAK_SPACE
from pumpcheck.reports.report import Grid, Notes, Report, Text

WIDTH = 96


def summary(report: Report) -> str:
    verdict, figures = report.verdict(), report.figures()
    heading = " · ".join(str(part) for part in (report.client(), report.subject()) if part)
    lines = [f"{report.kind}: {heading}" if heading else str(report.kind)]
    lines.append(_paragraph(f"{verdict.title}. {verdict.text}", "  "))

    label_width = max((len(str(figure.label)) for figure in figures), default=0)
    for figure in figures:
        note = f"  ({figure.note})" if figure.note else ""
        amount = f"{figure.value} {figure.unit}".strip()
        lines.append(f"    {figure.label!s:<{label_width}}  {amount}{note}")

    for notes in (*report.findings(), Notes(_("Warnings"), report.warnings())):
        if notes.items or notes.amounts:
            lines.append(f"  {notes.title}")
            lines += [f"    {label}: {value}" for label, value in notes.amounts]
            lines += [_paragraph(item, "    - ") for item in notes.items]
    lines.append(_paragraph(f"{_('Next step')}: {report.next_step()}", "  "))
    return "\n".join(lines).replace(NO_BREAK_SPACE, " ")


def table(grid: Grid) -> str:
    rows = [[str(cell) for cell in row] for row in (grid.header, *grid.rows)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ("    " + "   ".join(map(str.ljust, row, widths)).rstrip() for row in rows)
    text = "\n".join([f"  {grid.title}", *lines, _paragraph(grid.caption, "  ")])
    return text.replace(NO_BREAK_SPACE, " ")


def _paragraph(text: Text, lead: str) -> str:
    return textwrap.fill(str(text), WIDTH, initial_indent=lead, subsequent_indent=" " * len(lead))
