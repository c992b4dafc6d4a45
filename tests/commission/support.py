"""A utility's full report for tests."""

import io

from docx import Document

from pumpcheck.commission.models import StationPhoto, UtilityReport
from tests.support import picture, plain


def full_report(station, user, **entries):
    draft = UtilityReport.objects.create(utility=station.utility, changed_by=user, entries=entries)
    photo = StationPhoto(record=draft, station_key=station.pk, caption="The pump room")
    photo.file.save(f"photos/{photo.pk}.jpg", picture())
    return draft


def docx_text(content):
    body = Document(io.BytesIO(content)).element.body
    return plain(" ".join(node.text or "" for node in body.xpath("//w:t")))
