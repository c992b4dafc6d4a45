import re

import pytest
from django.core.files.storage import default_storage
from django.db import DEFAULT_DB_ALIAS

from pumpcheck.accounts.models import Utility
from pumpcheck.plan.models import Measure
from pumpcheck.records.files import stored_file, without_pdf
from pumpcheck.records.models import SealedReport
from pumpcheck.records.tool import Tool
from pumpcheck.site.backup.rows import files_in
from pumpcheck.studies.kinds import TOOLS
from pumpcheck.studies.models import Run
from pumpcheck.tools.coarse_check.tool import AUDIT
from tests.catalogues import LANGUAGES, said_in
from tests.plan.support import studied
from tests.studies.support import finished_study
from tests.support import body, draft_audit, issue, issue_quickly, issued_audit, pdf_pages

VERDICT = "Fine check recommended"
NOTE = "This report was not issued in your language, and is shown as it was issued."


def choose(utility, *languages):
    utility.report_languages = list(languages)
    utility.save()


def pdf_buttons(page):
    return sorted(re.findall(r'report-(\w+)\.pdf"', page))


def sealed_in(record):
    sealed = SealedReport.objects.filter(record=record.pk)
    return sorted(sealed.values_list("language", flat=True))


def test_the_admin_chooses_at_least_one_language(as_user, admin, utility):
    client, url = as_user(admin), f"/admin/utilities/{utility.pk}/"
    assert re.findall(r'value="(\w\w)"[^>]* checked', client.get(url).text) == ["en", "de"]
    form = {"name": utility.name, "currency": "CHF", "asks_languages": "True"}
    assert "Choose at least one language." in client.post(url, form).text
    assert client.post(url, form | {"report_languages": ["xx"]}).status_code == 200
    client.post(url, form | {"report_languages": ["it", "fr"]})
    assert Utility.objects.get().report_languages == ["fr", "it"]


def test_a_client_that_names_no_languages_changes_none(as_user, admin, utility):
    choose(utility, "fr")
    for url, name in ((f"/admin/utilities/{utility.pk}/", "A"), ("/admin/utilities/new/", "B")):
        as_user(admin).post(url, {"name": name, "currency": "CHF"})
    stored = Utility.objects.values_list("name", "report_languages")
    assert dict(stored) == {"A": ["fr"], "B": ["en", "de"]}


@pytest.mark.slow
def test_a_report_is_issued_in_its_utilitys_languages(as_user, engineer, manager, pump, utility):
    choose(utility, "fr", "it")
    audit = issue(draft_audit(pump, engineer), engineer)
    printed = {stored_file(AUDIT, audit, language) for language in ("en", "de", "fr", "it")}
    assert sealed_in(audit) == ["fr", "it"]
    assert len(printed) == 2
    assert all(map(default_storage.exists, printed))
    assert printed <= files_in(DEFAULT_DB_ALIAS)

    for language, e_factor in (("fr", "0,76"), ("it", "0.76")):
        client = as_user(manager, language)
        page = client.get(audit.url("show")).text
        pdf = pdf_pages(body(client.get(f"{audit.url('show')}report-{language}.pdf")))[0]
        for text in (page, pdf):
            assert said_in(language, VERDICT) in text
            assert VERDICT not in text
            assert e_factor in text
        assert pdf_buttons(page) == ["fr", "it"]
        assert said_in(language, NOTE) not in page
    assert {stored_file(AUDIT, audit, language) for language in LANGUAGES} == printed


@pytest.mark.slow
def test_a_reader_of_another_language_sees_what_was_sealed(
    as_user, engineer, manager, pump, utility, monkeypatch
):
    choose(utility, "fr")
    audit = issued_audit(pump, engineer)
    choose(utility, "en", "de")
    monkeypatch.delattr(Tool, "frozen")
    client = as_user(manager)
    page = client.get(audit.url("show")).text
    for text in (NOTE, said_in("fr", VERDICT), "0,76", "9,81", '<div lang="fr">'):
        assert text in page
    assert pdf_buttons(page) == ["fr"]

    download = client.get(f"{audit.url('show')}report-en.pdf", follow=True)
    assert download["Content-Disposition"].endswith(('_fr.pdf"', "_fr.pdf"))
    first = body(download)
    assert said_in("fr", VERDICT) in pdf_pages(first)[0]
    assert body(client.get(f"{audit.url('show')}report-fr.pdf")) == first
    assert SealedReport.objects.get().pdf.name in files_in(DEFAULT_DB_ALIAS)
    assert client.get(f"{audit.url('show')}report-xx.pdf").status_code == 404
    assert sealed_in(audit) == ["fr"]


@pytest.mark.slow
def test_english_and_german_are_the_default(engineer, pump):
    audit = issued_audit(pump, engineer)
    assert sealed_in(audit) == ["de", "en"]
    assert stored_file(AUDIT, audit, "de") == SealedReport.objects.get(language="de").pdf.name


def test_a_pdf_is_missing_in_the_language_that_a_reader_would_get(engineer, pump, utility):
    usual = issued_audit(pump, engineer)
    choose(utility, "fr", "it")
    latin = issued_audit(pump, engineer)

    def missing():
        return {code: set(without_pdf(AUDIT.records(), code)) for code in LANGUAGES}

    assert missing() == {code: {usual, latin} for code in LANGUAGES}
    SealedReport.objects.filter(language__in=["en", "fr"]).update(pdf="printed.pdf")
    assert missing() == {"en": set(), "de": {usual}, "fr": set(), "it": {latin}}


def test_the_plan_and_the_portfolio_serve_every_reader(as_user, engineer, manager, pump, utility):
    choose(utility, "it")
    studied(pump, engineer)
    assert [set(each.titles) for each in Measure.objects.all()[:1]] == [set(LANGUAGES)]
    Measure.objects.update(titles={"de": "Alter Titel", "en": "Old title"})
    for language in LANGUAGES:
        page = as_user(manager, language).get("/portfolio/").text
        assert ("Alter Titel" if language == "de" else "Old title") in page


@pytest.mark.parametrize("language", ["fr", "it"])
def test_what_was_stored_in_two_languages_falls_back(as_user, engineer, station, language):
    client, study = as_user(engineer, language), finished_study("network", station, engineer)
    errors = {"de": ["Alter Fehler"], "en": ["Old error"]}
    Run.objects.update(state=Run.State.FAILED, errors=errors)
    assert "Old error" in client.get(study.url("run")).text

    issued = finished_study("network", station, engineer)
    issue_quickly(issued, engineer, TOOLS["network"])
    headline = {"tone": "good", "title": "Old headline", "figure": ""}
    issued.stored.update(headlines={"en": headline})
    assert "Old headline" in client.get(station.get_absolute_url()).text


def test_the_switch_offers_every_language(client, engineer):
    for language in LANGUAGES:
        assert f'name="language" value="{language}"' in client.get("/login/").text
        client.post("/language/", {"language": language})
        assert f'<html lang="{language}"' in client.get("/login/").text
