"""PDFs that nobody issues: they show what the issued reports say today."""

import io
import re

from django.http import FileResponse
from django.utils import timezone

from pumpcheck.records.letterhead import current_letterhead, imprint_from
from pumpcheck.reports.pdf import giving_way, render_pdf
from pumpcheck.reports.report import Report


def printed_today(report: Report) -> bytes:
    imprint = imprint_from(current_letterhead(author=""), date=timezone.localdate())
    with giving_way():
        return render_pdf([report], imprint)


def todays_pdf(report: Report) -> FileResponse:
    today, pdf = timezone.localdate(), printed_today(report)
    words = re.sub(r"\W+", "-", f"{report.kind} {report.subject()}").strip("-")[:100]
    return FileResponse(io.BytesIO(pdf), as_attachment=True, filename=f"{words}_{today}.pdf")
