"""Reports that 1.0.0 issued read as they did then, however today's German is worded.

The expected text is that release's own.
"""

import gzip
import json

import pytest
from django.utils import timezone

from harness.server import RELEASES
from pumpcheck.records.models import SealedReport
from pumpcheck.records.tool import Tool
from pumpcheck.site.backup.restoring import restore_backup
from pumpcheck.tables.definitions import DEFINITIONS
from pumpcheck.tables.models import TableVersion
from tests.site.shown import LANGUAGES, in_pdf, issued_records, on_page, reader

DATA_SETS = {
    "every-kind": ("1.0.0.zip", "1.0.0/shown.json.gz"),
    "rare-audits": ("1.0.0/rare-audits.zip", "1.0.0/rare-audits.json.gz"),
}


@pytest.fixture(params=DATA_SETS)
def shown_then(request, other_german, transactional_db, settings, tmp_path):
    settings.MEDIA_ROOT = tmp_path / "files"
    backup, shown = DATA_SETS[request.param]
    restore_backup(RELEASES / backup)
    return json.loads(gzip.decompress((RELEASES / shown).read_bytes()))


@pytest.mark.slow
def test_pages_and_late_pdfs_are_the_releases_own(shown_then, monkeypatch):
    assert SealedReport.objects.count() == len(shown_then)
    assert TableVersion.active().by_key.keys() == DEFINITIONS.keys()
    # From here on nothing may be built from inputs, nor read in today's time zone.
    monkeypatch.delattr(Tool, "frozen")
    monkeypatch.delattr(TableVersion, "load")
    timezone.activate("Pacific/Kiritimati")
    try:
        for language in LANGUAGES:
            client = reader(language)
            for record in issued_records():
                then, now = shown_then[f"{record.pk} {language}"], on_page(client, record)
                assert now["lines"] == then["lines"]
                assert now["charts"] == [pytest.approx(each, rel=1e-4) for each in then["charts"]]
        french = reader("fr").get(issued_records()[0].url("show"))
        assert (french.context["report_language"], french.context["other_languages"]) == (
            "en",
            ["de"],
        )
        # Printing is slow, so one of each tool and task stands for its kind.
        kinds = {(each.tool_name, each.inputs.get("task")): each for each in issued_records()[::-1]}
        for number, record in enumerate(kinds.values()):
            language = LANGUAGES[number % 2]
            then = shown_then[f"{record.pk} {language}"]
            assert in_pdf(reader(language), record, language) == then["pdf"]
    finally:
        timezone.deactivate()
