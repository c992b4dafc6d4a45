import ast
import re

import pytest
from django.utils import translation

from pumpcheck.reports.languages import FORMATS, locale_of
from tests.catalogues import LANGUAGES, TRANSLATED, messages
from tests.support import ROOT


def placeholders(text):
    return sorted(re.findall(r"\{\w+\}|%\(\w+\)s", text))


def test_every_language_has_its_formats():
    assert list(FORMATS) == LANGUAGES


@pytest.mark.parametrize("language", TRANSLATED)
def test_every_text_is_translated(language):
    assert [each.id for each in messages(language) if each.fuzzy or not each.string] == []
    assert {each.id for each in messages(language)} == {each.id for each in messages("de")}


@pytest.mark.parametrize("language", TRANSLATED)
def test_translations_keep_the_placeholders(language):
    for message in messages(language):
        if message.string:
            assert placeholders(message.string) == placeholders(message.id), message.id


def test_german_is_swiss():
    assert [each.string for each in messages("de") if "ß" in each.string] == []


@pytest.mark.slow
def test_no_text_hides_from_the_catalogue():
    """xgettext does not look inside f-strings."""
    known = {message.id for message in messages("de")}
    for file in (*ROOT.glob("pumpcheck/**/*.py"), *ROOT.glob("sizing/**/*.py")):
        for node in ast.walk(ast.parse(file.read_text("utf-8"))):
            if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "_":
                assert node.args[0].value in known, file


@pytest.mark.parametrize(
    ("country", "words"),
    [
        ("CH", ["Massnahmen", "Offerten einholen"]),
        *((country, ["Maßnahmen", "Angebote einholen"]) for country in ("DE", "AT", "FR", "IT")),
    ],
)
def test_each_country_has_its_german(country, words):
    with translation.override(locale_of("de", country)):
        assert list(map(translation.gettext, ("Measures", "Ask for offers"))) == words


def test_no_swiss_word_is_left_in_germany():
    with translation.override(locale_of("de", "DE")):
        texts = " ".join(translation.gettext(each.id) for each in messages("de") if each.id)
    assert not re.findall(r"\w*(?:[Oo]ffert|innert|[Mm]assnahm|[Gg]r[oö]ss|[Aa]usser|«)\w*", texts)
