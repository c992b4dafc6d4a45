"""The manager's summary stays on page one, whose length differs by language."""

import pytest
from django.utils import translation

from pumpcheck.reports.numbers import labelled, unit_name
from tests.support import CASES, pdf_pages, run


@pytest.mark.slow
def test_a_long_summary_is_set_tighter_and_the_details_start_on_page_two(db, tmp_path):
    file, pdf = CASES / "booster" / "garden-tap.json", tmp_path / "out.pdf"
    run("size", file, "--pdf", pdf, "--lang", "fr")
    first, second, *_later = pdf_pages(pdf.read_bytes())
    assert "Bilan des pressions" in first
    assert "Portée" in first
    assert "Résultats détaillés" in second


@pytest.mark.parametrize(
    ("language", "cents", "label"),
    [("de", "Rp./kWh", "A: B"), ("fr", "ct./kWh", "A\u00a0: B"), ("it", "ct./kWh", "A: B")],
)
def test_cents_and_colons_follow_the_language(language, cents, label):
    with translation.override(language):
        assert (unit_name("¢/kWh", "CHF"), labelled("A", "B")) == (cents, label)
