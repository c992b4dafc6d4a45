"""Reports that 1.0.0 issued: archived as stored, or in that release's words if 1.1.0 has run."""

import gzip
import json

import pytest
from django.utils import timezone

from harness.server import RELEASES
from pumpcheck.accounts.models import Utility
from pumpcheck.plan.account import Account
from pumpcheck.plan.models import Measure
from pumpcheck.records.tool import Tool
from pumpcheck.site.backup.restoring import restore_backup
from pumpcheck.tables.models import TableVersion
from pumpcheck.tools.coarse_check.models import Audit
from tests.site.backups import COMMITS, released_command
from tests.site.shown import LANGUAGES, in_pdf, issued_records, on_page, reader

DATA_SETS = {
    "every-kind": ("1.0.0.zip", "1.0.0/shown.json.gz"),
    "rare-audits": ("1.0.0/rare-audits.zip", "1.0.0/rare-audits.json.gz"),
}
# The page around a report is in today's words.
HEADINGS_TODAY = {
    "Working": "Calculation",
    "Rechengang": "Berechnung",
    "Geltungsbereich und Quellen": "Geltungsbereich und Grundlagen",
}


def with_todays_headings(line):
    return HEADINGS_TODAY.get(line, line).replace(" Standing: ", " Reliability: ")


@pytest.fixture
def restore(transactional_db, settings, tmp_path, monkeypatch):
    """From then on nothing may be built from inputs, nor read in today's time zone."""

    def restore_and_forbid(backup):
        settings.MEDIA_ROOT = tmp_path / "files"
        restore_backup(backup)
        monkeypatch.delattr(Tool, "frozen")
        timezone.activate("Pacific/Kiritimati")

    yield restore_and_forbid
    timezone.deactivate()


def shown_by_the_release(name):
    return json.loads(gzip.decompress((RELEASES / DATA_SETS[name][1]).read_bytes()))


@pytest.mark.parametrize("name", DATA_SETS)
@pytest.mark.slow
def test_the_archive_gives_the_releases_verdict_and_every_stored_result(restore, name):
    restore(RELEASES / DATA_SETS[name][0])
    then, client = shown_by_the_release(name), reader("en")
    for record in issued_records():
        page = client.get(record.url("show"))
        assert str(page.context["report"].verdict().title) in then[f"{record.pk} en"]["lines"]
        assert then[f"{record.pk} en"]["lines"][1] in on_page(client, record)["lines"]
        assert [key for key in record.results if f">{key}<" not in page.text] == []


@pytest.mark.slow
def test_the_archive_prints_for_every_tool_and_its_studies_propose_nothing(restore):
    restore(RELEASES / "1.0.0.zip")
    checks = (each for each in Audit.objects.all() if each.results)
    worn = next(each for each in checks if 0.897 < (each.results["e_factor"] or 0) < 0.898)
    lines = on_page(reader("de"), worn)["lines"]
    assert {"saving_kwh_a 8’506.78", "Nennleistung 30 kW"} <= set(lines)
    kinds = {(each.tool_name, each.inputs.get("task")): each for each in issued_records()[::-1]}
    for record in kinds.values():
        assert "Archived from release 1.0.0" in in_pdf(reader("fr"), record, "en")[0]
    french = reader("fr").get(worn.url("show")).context
    assert (french["report_language"], french["other_languages"]) == ("en", ["de"])
    assert not Measure.objects.exists()
    assert Account(list(Utility.objects.all())).studies_to_run_again


@pytest.mark.parametrize("name", DATA_SETS)
def test_starting_the_second_release_once_keeps_the_old_wording(
    restore, installation, tmp_path, monkeypatch, name
):
    environment, released = installation(), released_command(COMMITS["1.1.0"], tmp_path)
    released(environment, "restore", RELEASES / DATA_SETS[name][0])
    released(environment, "backup", tmp_path / "sealed.zip")
    restore(tmp_path / "sealed.zip")
    monkeypatch.delattr(TableVersion, "load")
    shown_then = shown_by_the_release(name)
    for language in LANGUAGES:
        client = reader(language)
        for record in issued_records():
            then, now = shown_then[f"{record.pk} {language}"], on_page(client, record)
            assert now["lines"] == list(map(with_todays_headings, then["lines"]))
            assert now["charts"] == [pytest.approx(each, rel=1e-4) for each in then["charts"]]
