import json
from datetime import date

import pytest
from django.utils import translation
from fontTools.ttLib import TTFont
from hypothesis import given
from hypothesis import strategies as st

from pumpcheck.intake.days import read_day
from pumpcheck.intake.form import EntryForm
from pumpcheck.intake.numbers import as_entry, readings
from pumpcheck.reports import numbers
from pumpcheck.reports.charts import Axis, Chart, Series
from pumpcheck.reports.charts_plotly import plotly_figure
from pumpcheck.reports.charts_svg import svg_image
from pumpcheck.reports.languages import FORMATS
from pumpcheck.reports.tags import formula
from pumpcheck.reports.vendor import FONTS
from pumpcheck.tools.coarse_check.form import LAYOUT
from tests.catalogues import LANGUAGES, said_in
from tests.support import CASES, audit_entries, pdf_pages, plain, run


@pytest.mark.parametrize(
    ("language", "written"),
    [
        ("en", ["−1’234’567.5", "0.125", "CHF 20’400", "4 Mar 2025"]),
        ("de", ["−1’234’567.5", "0.125", "CHF 20’400", "04.03.2025"]),
        ("de-ch", ["−1’234’567.5", "0.125", "CHF 20’400", "04.03.2025"]),
        ("fr", ["−1’234’567,5", "0,125", "20’400 CHF", "04.03.2025"]),
        ("it", ["−1’234’567.5", "0.125", "CHF 20’400", "04.03.2025"]),
    ],
)
def test_each_language_writes_as_in_switzerland(language, written):
    with translation.override(language):
        assert written == [
            numbers.fixed(-1234567.5, 1),
            numbers.exact(0.125),
            plain(numbers.money(20393.4, "CHF")),
            numbers.day(date(2025, 3, 4)),
        ]


@pytest.mark.parametrize("language", LANGUAGES)
@given(thousandths=st.integers(-(10**9), 10**9), day=st.dates(date(1900, 1, 1)))
def test_what_is_written_reads_back(language, thousandths, day):
    value = thousandths / 1000
    with translation.override(language):
        assert readings(as_entry(value)) == (value,)
        assert readings(numbers.with_decimal_mark(as_entry(value))) == (value,)
        assert readings(numbers.exact(value))[0] == value
        assert read_day(numbers.day(day)) == day


@pytest.mark.parametrize(
    ("language", "written"),
    [
        ("fr", ["0,4 an", "1,9 an", "2,0 ans", "–"]),
        ("en", ["0.4 years", "1.9 years", "2.0 years", "–"]),
    ],
)
def test_french_has_the_singular_below_two_years(language, written):
    with translation.override(language):
        assert [plain(numbers.in_years(years)) for years in (0.4, 1.9, 1.96, None)] == written


@pytest.mark.parametrize(
    ("language", "written"),
    [("en", "1.5 GB"), ("de", "1.5 GB"), ("fr", "1,5 Gio"), ("it", "1.5 GB")],
)
def test_disk_space_has_the_swiss_decimal_mark(as_user, admin, monkeypatch, language, written):
    monkeypatch.setattr("pumpcheck.site.operation.free_bytes", lambda: 3 * 2**29)
    assert written in plain(as_user(admin, language).get("/admin/operation/").text)


def flow_row(text):
    form = EntryForm(LAYOUT, audit_entries() | {"flow_l_s": text}, {"currency": "CHF"})
    return form, next(row for row in form.rows if row.item.name == "flow_l_s")


@pytest.mark.parametrize("language", LANGUAGES)
def test_typed_numbers_mean_the_same_in_every_language(language):
    typed = {"1,5": 1.5, "1.5": 1.5, "1 250,5": 1250.5, "1\u202f250,5": 1250.5, "0,125": 0.125}
    with translation.override(language):
        assert {text: flow_row(text)[0].inputs.flow_l_s for text in typed} == typed
        for text in ("1,250", "1.250"):
            assert flow_row(text)[0].problems["flow_l_s"].code == "ambiguous_number"


def test_french_echoes_with_a_comma_and_only_where_that_tells_something():
    with translation.override("fr"):
        echoes = [plain(flow_row(text)[1].echo) for text in ("1,5", "1.5", "1 250.5")]
    assert echoes == ["", "", "= 1’250,5 l/s"]


def test_a_french_formula_has_one_decimal_mark():
    text = "max(0,05, 9.81 · H^0.75) · min(f / f_n, 1) · P1.2 · p_V,stat"
    with translation.override("fr"):
        assert formula(text) == (
            "max(0,05; 9,81 · H<sup>0,75</sup>) · min(f / f<sub>n</sub>; 1) · P1.2 · "
            "p<sub>V,stat</sub>"
        )


def test_a_chart_keeps_the_marks_of_its_language_wherever_it_is_drawn():
    with translation.override("fr"):
        line = Series(name="", x=[0, 1], y=[0, 1])
        chart = Chart(title="", x=Axis("x"), series=[line])
    assert plotly_figure(chart)["layout"]["separators"] == ",’"
    assert b"0,2" in svg_image(chart)


def test_the_pdf_font_has_every_mark():
    marks = "".join(each.decimal_mark + each.group_mark + each.money for each in FORMATS.values())
    for font in FONTS.values():
        assert set(map(ord, marks + "−«»œŒÉÀÈìò")) <= TTFont(font).getBestCmap().keys()


@pytest.mark.parametrize(("language", "e_factor"), [("fr", "0,76"), ("it", "0.76")])
@pytest.mark.slow
def test_a_command_speaks_the_language_and_its_json_does_not(db, tmp_path, language, e_factor):
    file, pdf = CASES / "audit/worn-dry.json", tmp_path / "out.pdf"
    summary = run("audit", file, "--lang", language, "--pdf", pdf)
    for text in (plain(summary), pdf_pages(pdf.read_bytes())[0]):
        assert said_in(language, "Fine check recommended") in text
        assert "Fine check recommended" not in text
        assert e_factor in text
    as_json = [
        json.loads(run("audit", file, "--json", "--lang", code)) for code in (language, "en")
    ]
    assert as_json[0] == as_json[1]
