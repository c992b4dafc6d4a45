"""From HTML to PDF. This is the slow part of a report, and it needs no database."""

import atexit
import base64
import functools
import importlib
import logging
import multiprocessing
import os
import re
import signal
import threading
from collections.abc import Sequence
from typing import Any

import msgspec

from pumpcheck.paths import ASSETS
from pumpcheck.reports.charts import Chart
from pumpcheck.reports.priority import lower_priority
from pumpcheck.reports.vendor import FONT_FAMILY, FONTS

# Users' text cannot fake these, since their quotes are escaped.
_CHART = re.compile(r'src="data:chart;base64,([^"]+)"')
_NEW_PAGE = 'class="chapter new-page"'


def data_url(content: bytes, media_type: str) -> str:
    return f"data:{media_type};base64,{base64.b64encode(content).decode()}"


def chart_url(chart: Chart) -> str:
    """Stand for a chart that is drawn when the page is printed."""
    return data_url(msgspec.msgpack.encode(chart, enc_hook=plain_value), "chart")


def print_pdf(pages: Sequence[str]) -> bytes:
    """Each HTML page starts on a new sheet, and counts its own."""
    first, *others = (_lay_out(_CHART.sub(_drawn, html)) for html in pages)
    pdf: bytes = first.copy([page for each in (first, *others) for page in each.pages]).write_pdf()
    return pdf


def become_printer(gives_way: bool = False) -> None:
    """Prepare a server's printing process: warm, modest, and gone when the server is."""

    def follow_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(0)

    lower_priority(gives_way=gives_way)
    threading.Thread(target=follow_parent, daemon=True).start()
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    logging.disable(logging.WARNING)  # the libraries' remarks on fonts
    importlib.import_module("pumpcheck.reports.charts_svg")
    _styles()


def plain_value(value: Any) -> Any:
    """numpy's numbers, lazily translated texts and safe strings do not travel as they are."""
    return value.tolist() if hasattr(value, "tolist") else str.__str__(str(value))


def _drawn(found: re.Match[str]) -> str:
    from pumpcheck.reports.charts_svg import svg_image

    chart = msgspec.msgpack.decode(base64.b64decode(found[1]), type=Chart)
    return f'src="{data_url(svg_image(chart), "image/svg+xml")}"'


def _lay_out(html: str) -> Any:
    """The details start on page two. If the summary spills onto it, they follow right on."""
    document = _document(html)
    if "end-of-summary" in document.pages[0].anchors:
        return document
    return _document(html.replace(_NEW_PAGE, 'class="chapter"'))


def _document(html: str) -> Any:
    from weasyprint import HTML
    from weasyprint.urls import URLFetcher

    stylesheets, fonts = _styles()
    # All that a report shows is embedded, so it may fetch nothing.
    document = HTML(string=html, url_fetcher=URLFetcher(allowed_protocols=["data"]))
    return document.render(stylesheets=stylesheets, font_config=fonts)


@functools.cache
def _styles() -> tuple[list[Any], Any]:
    from PIL import ImageFile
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
