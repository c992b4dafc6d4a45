"""A word across every page of a finished PDF."""

import io

from django.template.loader import render_to_string

from pumpcheck.reports.pdf import print_html


def stamped(pdf: bytes, word: str, sentence: str) -> bytes:
    from pypdf import PdfReader, PdfWriter

    sheet = print_html(
        [render_to_string("reports/stamp.html", {"word": word, "sentence": sentence})]
    )
    stamp = PdfReader(io.BytesIO(sheet)).pages[0]
    writer, result = PdfWriter(clone_from=io.BytesIO(pdf)), io.BytesIO()
    for page in writer.pages:
        page.merge_page(stamp)
        page.compress_content_streams()
    writer.write(result)
    return result.getvalue()
