"""From HTML to PDF. This is the slow part of a report, and it needs no database."""

import atexit
import base64
import contextlib
import functools
import importlib
import io
import logging
import re
import sys
import tempfile
from collections.abc import Sequence
from typing import Any, NamedTuple

import msgspec

from pumpcheck.reports.charts import Chart
from pumpcheck.reports.vendor import FONT_FAMILY, FONTS
from pumpcheck.system.paths import ASSETS, scratch_folder
from pumpcheck.system.processes import (
    collector_paused,
    follow_parent,
    yield_to_issuing,
    yield_to_users,
)

_HOW_TO_INSTALL = {
    "win32": "Install MSYS2 into C:\\msys64, and run in its shell:"
    " pacman -S mingw-w64-ucrt-x86_64-pango",
    "darwin": "Run: brew install pango",
    "linux": "On Debian or Ubuntu, run: sudo apt-get install"
    " libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0 fonts-dejavu-core",
}
# Users' text cannot fake these, since their quotes are escaped.
_PICTURE = re.compile(r'(?<=<img )([^>]*?)src="(data:[^"]+)"')
_NEW_PAGE = 'class="chapter new-page"'
_SUMMARY = 'class="summary"'
_UP_TO_END_OF_SUMMARY = re.compile(r'\A.*?<div id="end-of-summary".*?</div>', re.DOTALL)
# What a table carries for phones and screen readers, and the indentation between its cells.
_NOT_PRINTED = re.compile(
    r' (?:data-title|scope)="[^"]*"|(?<=>)\s+(?=<(?:t[rdh]|/tr|/?tbody|thead|/?table)\b)'
)
_CHART = "data:chart;base64,"
_COLOURS_AND_SIZES = re.compile(r":root {(.*?)}", re.DOTALL)
_ONE_PAGE_SIZES_PT = (9, 8.2, 7.4, 6.6, 5.8, 5)
_FOR_LIFE = contextlib.ExitStack()


class MissingPangoError(Exception):
    """The message is for the operator."""


def load_weasyprint() -> None:
    from PIL import ImageFile

    try:
        with contextlib.redirect_stdout(io.StringIO()):  # it would point to its own manual
            importlib.import_module("weasyprint")
    except OSError as error:
        cause = str(error).partition(":")[0]
        remedy = _HOW_TO_INSTALL.get(sys.platform, "Install it.")
        raise MissingPangoError(
            f"No PDF can be printed, since Pango is missing ({cause}). {remedy}"
        ) from None
    # Importing WeasyPrint makes Pillow accept cut-off pictures everywhere, uploads included.
    ImageFile.LOAD_TRUNCATED_IMAGES = False


def data_url(content: bytes, media_type: str) -> str:
    return f"data:{media_type};base64,{base64.b64encode(content).decode()}"


def chart_url(chart: Chart) -> str:
    """Stand for a chart that is drawn when the page is printed."""
    return data_url(msgspec.msgpack.encode(chart, enc_hook=plain_value), "chart")


def print_pdf(pages: Sequence[str]) -> bytes:
    """Each HTML page starts on a new sheet, and counts its own."""
    with collector_paused():
        return _joined([_lay_out(html) for html in pages])


def print_on_one_page(html: str) -> bytes:
    html, pictures = _pictures_set_aside(html)
    for size_pt in _ONE_PAGE_SIZES_PT:
        document = _document(
            html.replace("<html ", f'<html style="font-size: {size_pt}pt" ', 1), pictures
        )
        if len(document.pages) == 1:
            break
    return _joined([document])


class Part(NamedTuple):
    """Some pages of a long document. Pages count from the part's first, as 0."""

    pdf: bytes
    page_count: int
    # The page of each anchor.
    anchors: dict[str, int]
    # Each with its page, the anchor that it leads to, and its corners in the PDF's points.
    links: list[tuple[int, str, tuple[float, float, float, float]]]


def print_part(html: str) -> Part:
    with collector_paused():
        document = _document(*_pictures_set_aside(html))
        pages = list(enumerate(document.pages))
        links = [
            (
                number,
                target,
                (0.75 * x0, 0.75 * (page.height - y1), 0.75 * x1, 0.75 * (page.height - y0)),
            )
            for number, page in pages
            for _kind, target, (x0, y0, x1, y1), _box in page.links
        ]
        for page in document.pages:
            page.links.clear()  # they lead into other parts
        anchors = {name: number for number, page in reversed(pages) for name in page.anchors}
        return Part(_joined([document]), len(pages), anchors, links)


def become_printer(gives_way: bool) -> None:
    """Prepare a server's printing process: warm, modest, and gone when the server is."""
    yield_to_users()
    if gives_way:
        yield_to_issuing()
    follow_parent()
    logging.disable(logging.WARNING)  # the libraries' remarks on fonts
    importlib.import_module("pumpcheck.reports.charts_svg")
    # WeasyPrint's folder of fonts would outlive this process, which ends with no clean-up.
    tempfile.tempdir = str(_FOR_LIFE.enter_context(scratch_folder()))
    with contextlib.suppress(MissingPangoError):  # each print says so
        _styles()


def plain_value(value: Any) -> Any:
    """numpy's numbers, lazily translated texts and safe strings do not travel as they are."""
    return value.tolist() if hasattr(value, "tolist") else str.__str__(str(value))


def _joined(documents: Sequence[Any]) -> bytes:
    sheets = [page for document in documents for page in document.pages]
    pdf: bytes = documents[0].copy(sheets).write_pdf()
    return pdf


def _lay_out(html: str) -> Any:
    """The details start on page two.

    A summary that would spill onto it is set tighter. If it still does, they follow right on.
    """
    html, pictures = _pictures_set_aside(html)
    document = _document(html, pictures)
    if _summary_fits(document):
        return document
    html = html.replace(_SUMMARY, 'class="summary tight"')
    summary_alone = _UP_TO_END_OF_SUMMARY.findall(html)[0]
    if _summary_fits(_document(summary_alone, pictures)):
        return _document(html, pictures)
    return _document(html.replace(_NEW_PAGE, 'class="chapter"'), pictures)


def _pictures_set_aside(html: str) -> tuple[str, list[str]]:
    """The HTML parser would read them letter by letter."""
    pictures: list[str] = []

    def set_aside(found: re.Match[str]) -> str:
        pictures.append(_drawn(found[2]) if found[2].startswith(_CHART) else found[2])
        return f'{found[1]}data-picture="{len(pictures) - 1}"'

    return _NOT_PRINTED.sub("", _PICTURE.sub(set_aside, html)), pictures


def _summary_fits(document: Any) -> bool:
    return "end-of-summary" in document.pages[0].anchors


def _drawn(url: str) -> str:
    from pumpcheck.reports.charts_svg import svg_image

    chart = msgspec.msgpack.decode(base64.b64decode(url.removeprefix(_CHART)), type=Chart)
    return data_url(svg_image(chart), "image/svg+xml")


def _document(html: str, pictures: Sequence[str]) -> Any:
    stylesheets, fonts = _styles()
    from weasyprint import HTML
    from weasyprint.urls import URLFetcher

    # All that a report shows is embedded, so it may fetch nothing.
    document = HTML(string=html, url_fetcher=URLFetcher(allowed_protocols=["data"]))
    for image in document.etree_element.iterfind(".//img[@data-picture]"):
        image.set("src", pictures[int(image.get("data-picture"))])
    return document.render(stylesheets=stylesheets, font_config=fonts)


def _with_constants_filled_in(css: str) -> str:
    """WeasyPrint resolves a variable anew for each element."""
    root = _COLOURS_AND_SIZES.findall(css)[0]
    for name, value in re.findall(r"(--[\w-]+): ([^;]+);", root):
        css = css.replace(f"var({name})", value)
    return css


@functools.cache
def _styles() -> tuple[list[Any], Any]:
    load_weasyprint()
    from weasyprint import CSS
    from weasyprint.text.fonts import FontConfiguration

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
    css = _with_constants_filled_in("".join(sheets))
    return [CSS(string=font_faces + css, font_config=fonts)], fonts
