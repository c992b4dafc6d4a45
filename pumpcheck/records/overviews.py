"""PDFs that nobody issues: they show what the issued reports say today."""

import io
import re

from django.http import FileResponse
from django.utils import timezone

from pumpcheck.records.issuing import current_letterhead, imprint_from
from pumpcheck.reports.pdf import render_pdf
from pumpcheck.reports.report import Report


def todays_pdf(report: Report) -> FileResponse:
    today = timezone.localdate()
    pdf = render_pdf([report], imprint_from(current_letterhead(author=""), date=today))
    words = re.sub(r"\W+", "-", f"{report.kind} {report.subject()}").strip("-")[:100]
    return FileResponse(io.BytesIO(pdf), as_attachment=True, filename=f"{words}_{today}.pdf")
