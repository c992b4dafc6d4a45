"""What a page shows of an issued report. cases/releases/1.0.0 holds the same of that release."""

import html
import json
import re

from django.test import Client
from django.urls import reverse

from pumpcheck.accounts.models import User
from pumpcheck.studies.models import Study
from pumpcheck.tools.coarse_check.models import Audit
from sizing.models import Sizing
from tests.support import body, pdf_pages, plain

LANGUAGES = ("en", "de")


def issued_records():
    every = (model.objects.exclude(issued_at=None) for model in (Audit, Sizing, Study))
    return [record for records in every for record in records.order_by("issued_at")]


def reader(language):
    client = Client(headers={"Accept-Language": language})
    client.force_login(User.objects.get(username="manager"))
    return client


def on_page(client, record):
    """The page's lines of text without its buttons, and the numbers in its charts."""
    page = client.get(record.url("show")).text
    main = page[page.index("<main") : page.index("</main>")]
    charts = [json.loads(html.unescape(each)) for each in re.findall('data-chart="(.*?)"', main)]
    main = re.sub(r'(?s)<(form|nav)\b.*?</\1>|<a class="button.*?</a>', "", main)
    main = re.sub('<p class="notice bad" id="doubted">.*?</p>', "", main)  # no part of the report
    main = re.sub('(?s)<details class="card section" id="own-pumps">.*?</details>', "", main)
    blocks = re.split(r"</(?:p|h\d|li|tr|figcaption|text)>", main)
    lines = (plain(html.unescape(re.sub("<[^>]*>", " ", block))).strip() for block in blocks)
    return {
        "lines": list(filter(None, lines)),
        "charts": [list(_numbers([chart["data"], _shapes(chart)])) for chart in charts],
    }


def in_pdf(client, record, language):
    return pdf_pages(
        body(client.get(reverse(f"{record.tool_name}:pdf", args=[record.pk, language])))
    )


def _shapes(chart):
    return chart["layout"].get("shapes", [])


def _numbers(part):
    """The coordinates alone: how thick a line is drawn is no figure of the report."""
    if isinstance(part, dict):
        for key in ("x", "y", "base", "x0", "x1", "y0", "y1"):
            yield from _numbers(part.get(key))
    elif isinstance(part, list):
        for each in part:
            yield from _numbers(each)
    elif type(part) in (int, float):
        yield float(f"{part:.6g}")
