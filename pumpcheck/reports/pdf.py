"""Reports as A4 PDFs."""

import atexit
import base64
import functools
import importlib
import threading
from collections.abc import Sequence
from typing import Any

from django.template.loader import render_to_string
from django.utils.translation import get_language
from PIL import ImageFile

from pumpcheck.paths import ASSETS
from pumpcheck.reports.report import Imprint, Report
from pumpcheck.reports.vendor import FONT_FAMILY, FONTS

# Neither Pango's font map nor matplotlib may be used by two threads at once.
_rendering = threading.Lock()


def data_url(content: bytes, media_type: str) -> str:
    return f"data:{media_type};base64,{base64.b64encode(content).decode()}"


def render_pdf(reports: Sequence[Report], imprint: Imprint) -> bytes:
    """Render in the active language. Each report starts on a new page and counts its own."""
    with _rendering:
        first, *others = (_lay_out(report, imprint) for report in reports)
        pages = [page for document in (first, *others) for page in document.pages]
        pdf: bytes = first.copy(pages).write_pdf()
        return pdf


def _lay_out(report: Report, imprint: Imprint) -> Any:
    """The details start on page two. If the summary spills onto it, they follow right on."""
    document = _document(report, imprint, overflows=False)
    if "end-of-summary" in document.pages[0].anchors:
        return document
    return _document(report, imprint, overflows=True)


def _document(report: Report, imprint: Imprint, *, overflows: bool) -> Any:
    from weasyprint import HTML
    from weasyprint.urls import URLFetcher

    html = render_to_string(
        "reports/pdf.html",
        {
            "report": report,
            "imprint": imprint,
            "overflows": overflows,
            "language": get_language(),
            "logo": imprint.logo and data_url(imprint.logo, "image/png"),
            "photos": [data_url(photo, "image/jpeg") for photo in report.photos],
        },
    )
    stylesheets, fonts = _styles()
    # All that a report shows is embedded, so it may fetch nothing.
    document = HTML(string=html, url_fetcher=URLFetcher(allowed_protocols=["data"]))
    return document.render(stylesheets=stylesheets, font_config=fonts)


@functools.cache
def _styles() -> tuple[list[Any], Any]:
    from weasyprint import CSS
    from weasyprint.text.fonts import FontConfiguration

    # Importing WeasyPrint makes Pillow accept cut-off pictures everywhere, uploads included.
    ImageFile.LOAD_TRUNCATED_IMAGES = False
    # The font configuration must clean up while the interpreter is still whole.
    atexit.register(_styles.cache_clear)
    fonts = FontConfiguration()
    font_faces = "".join(
        f'@font-face {{font-family: "{FONT_FAMILY}"; font-weight: {weight};'
        f' src: url("{file.as_uri()}")}}'
        for weight, file in FONTS.items()
    )
    sheets = [
        (ASSETS / "static/css" / name).read_text("utf-8") for name in ("pumpcheck.css", "pdf.css")
    ]
    return [CSS(string=font_faces + "".join(sheets), font_config=fonts)], fonts


def warm_up() -> None:
    """Load the libraries and fonts now, so that the first report does not wait for them."""
    with _rendering:
        importlib.import_module("pumpcheck.reports.charts_svg")
        _styles()
