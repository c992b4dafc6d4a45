"""An audit's PDF against bare WeasyPrint. Run with `python -m benchmarks.pdf`."""

import io
import json
import os
import statistics
import sys
import time
from collections.abc import Callable
from datetime import date

import django
from pypdf import PdfReader

from benchmarks.measuring import report
from harness.server import ROOT, scratch_home

ROUNDS = 21
PAGES = 5
PLAIN_STYLE = """
@page { size: A4; margin: 20mm }
body { margin: 0; font: 10pt/1.35 sans-serif }
table { width: 100%; border-collapse: collapse }
th, td { padding: 2pt 4pt; border-bottom: 0.5pt solid; text-align: left }
"""
SENTENCE = (
    "The pump lifts water from the well to the reservoir, and its motor draws power for that. "
)


def plain_html() -> str:
    """Five chapters that each fill a page: three fifths with text, and the rest with a table."""
    rows = "".join(
        f"<tr><td>Pump {row}</td><td>{31.5 + row} l/s</td><td>{48 + row} m</td>"
        f"<td>{20_400 + 130 * row} kWh</td></tr>"
        for row in range(13)
    )
    header = "<tr><th>Pump</th><th>Flow</th><th>Head</th><th>Energy</th></tr>"
    text = f"<p>{5 * SENTENCE}</p>" * 5
    chapter = f"<h2>Chapter</h2>{text}<table>{header}{rows}</table>"
    return f"<style>{PLAIN_STYLE}</style>" + '<div style="break-before: page"></div>'.join(
        [chapter] * PAGES
    )


def plain_pdf() -> bytes:
    from weasyprint import HTML

    pdf: bytes = HTML(string=plain_html()).write_pdf()
    return pdf


def audit_printer() -> Callable[[], bytes]:
    """Return what prints a report from its calculation, each time with another flow."""
    from pumpcheck.intake.values import build
    from pumpcheck.records.letterhead import current_letterhead, imprint_from
    from pumpcheck.records.tool import Calculation
    from pumpcheck.reports.pdf import render_pdf
    from pumpcheck.tables.database import prepare_database
    from pumpcheck.tables.models import TableVersion
    from pumpcheck.tools.coarse_check.tool import AUDIT

    prepare_database()
    version = TableVersion.active()
    tables = version.load(AUDIT.tables_type)
    imprint = imprint_from(current_letterhead("Engineer"), date=date(2025, 6, 1), revision=1)
    case = json.loads((ROOT / "tests/cases/audit/worn-dry.json").read_text("utf-8"))

    def audit_pdf() -> bytes:
        case["flow_l_s"] += 0.1
        inputs = build(AUDIT.input_type, case)
        calculation = Calculation(inputs, tables, AUDIT.calculate(inputs, tables), version)
        return render_pdf([AUDIT.report(calculation)], imprint)

    return audit_pdf


def cpu_seconds(action: Callable[[], object]) -> float:
    start = time.process_time()
    action()
    return time.process_time() - start


def main() -> bool:
    with scratch_home(on_sqlite=True) as environment:
        os.environ.pop("DATABASE_URL", None)
        os.environ.update(environment)
        django.setup()
        printers = (audit_printer(), plain_pdf)
        # This also warms both.
        audit_pages, plain_pages = (len(PdfReader(io.BytesIO(run())).pages) for run in printers)
        assert plain_pages == PAGES
        rounds = [[cpu_seconds(run) for run in printers] for _ in range(ROUNDS)]

    audit_s, plain_s = map(statistics.median, zip(*rounds, strict=True))
    print(f"An audit of {audit_pages} pages: {audit_s:.3f} s. Five plain pages: {plain_s:.3f} s.")
    return report("An audit's PDF against bare WeasyPrint", audit_s / plain_s, 1.4, "x")


if __name__ == "__main__":
    sys.exit(not main())
