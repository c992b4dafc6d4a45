"""Which language is spoken, and how it writes numbers and dates."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import TypeVar

import msgspec
from django.conf import settings
from django.utils.translation import get_language, get_supported_language_variant, override

from pumpcheck.system.paths import PACKAGE

Worded = TypeVar("Worded")


@dataclass(frozen=True, kw_only=True)
class Formats:
    decimal_mark: str = "."
    group_mark: str = "’"
    # Django's letters d, j, m, M and Y. With dots for slashes, `intake.days` must read it back.
    day: str = "d.m.Y"
    money: str = "{currency}\u00a0{amount}"
    euro: str = "EUR"
    rappen: str = "Rp."
    colon: str = ":"
    # An amount below this takes the singular: 1,5 an.
    plural_from: float = 0
    # Excel splits a CSV file at the list separator of its language.
    csv_delimiter: str = ";"

    def number(self, text: str) -> str:
        """Rewrite a number that Python wrote as -1,250.5."""
        if self.decimal_mark == "." and "," not in text and "-" not in text:
            return text  # as most numbers are, and replacing is slow
        return text.translate(self._marks)

    @cached_property
    def _marks(self) -> dict[int, str]:
        return str.maketrans({",": self.group_mark, ".": self.decimal_mark, "-": "−"})


# As in Switzerland: CLDR's de_CH, fr_CH and it_CH.
FORMATS = {
    "en": Formats(day="j M Y", csv_delimiter=","),
    "de": Formats(),
    "fr": Formats(
        decimal_mark=",",
        money="{amount}\u00a0{currency}",
        rappen="ct.",
        colon="\u00a0:",
        plural_from=2,
    ),
    "it": Formats(rappen="ct."),
}
SWITZERLAND = "CH"
# Whose formats the other countries have. Austrian usage writes 1.250,5 as Germany does.
CLDR_LOCALES = {"DE": "de_DE", "AT": "de_DE", "FR": "fr_FR", "IT": "it_IT"}
_held_formats: ContextVar[Formats | None] = ContextVar("held_formats", default=None)


def active_language() -> str:
    """One of the settings' codes, also while a variant such as de-ch is active."""
    return get_supported_language_variant(active_locale())


def active_formats() -> Formats:
    return _held_formats.get() or formats_of(active_locale())


def active_locale() -> str:
    """The language, and outside Switzerland the country too, such as de-at."""
    return get_language() or settings.LANGUAGE_CODE


def locale_of(language: str, country: str) -> str:
    if (language, country) == ("de", "DE"):
        return "de-de-1996"  # see GERMAN_ABROAD
    return f"{language}-{country.lower()}" if country in CLDR_LOCALES else language


@cache
def formats_of(locale: str) -> Formats:
    language, country, *_variant = f"{locale}-".split("-")
    swiss = FORMATS[language]
    if not (name := CLDR_LOCALES.get(country.upper())):
        return swiss
    from babel import Locale

    data = Locale.parse(name)
    symbols, money = data.number_symbols["latn"], data.currency_formats["standard"]
    # The order and the marks of its short date, with all the digits.
    day = re.sub(
        "y+", "Y", re.sub("M+", "m", re.sub("d+", "d", data.date_formats["short"].pattern))
    )
    return replace(
        swiss,
        decimal_mark=symbols["decimal"],
        # The font has no narrow space.
        group_mark=symbols["group"].replace("\u202f", "\u00a0"),
        day=swiss.day if "M" in swiss.day else day,
        money=f"{money.prefix[0]}{{amount}}{money.suffix[0]}".replace("¤", "{currency}"),
        euro=data.currency_symbols["EUR"],
        csv_delimiter=";",
    )


@contextmanager
def formats_held() -> Iterator[None]:
    """For work in one language. Asking Django for it at each number would slow imports a tenth."""
    token = _held_formats.set(formats_of(active_locale()))
    try:
        yield
    finally:
        _held_formats.reset(token)


def own_name(code: str) -> str:
    """A language's name in that language."""
    return dict(settings.LANGUAGES).get(code, code)


def in_usual_order(codes: Collection[str]) -> list[str]:
    known = [code for code, _name in settings.LANGUAGES if code in codes]
    return [*known, *sorted(set(codes) - set(known))]


def nearest_language(wanted: str, available: Collection[str]) -> str:
    return wanted if wanted in available else in_usual_order(available)[0]


def for_the_reader(by_language: Mapping[str, Worded]) -> Worded | None:
    """Pick from what was stored by language, which may have been before the reader's was added."""
    return by_language[nearest_language(active_language(), by_language)] if by_language else None


def every_spelling(texts: Iterable[object]) -> set[str]:
    """Return lazy texts as a file may hold them: in each language, and as earlier exports did."""
    texts = list(texts)
    spellings: set[str] = set()
    for language in dict(settings.LANGUAGES):
        with override(language):
            spellings.update(map(str, texts))
    earlier = _titles_of_earlier_exports()
    return spellings.union(*(earlier[english] for english in spellings & earlier.keys()))


@cache
def _titles_of_earlier_exports() -> dict[str, list[str]]:
    """By today's English text. These files still import, however the catalogue is reworded."""
    path = PACKAGE / "locale" / "titles-of-earlier-exports.json"
    return msgspec.json.decode(path.read_bytes(), type=dict[str, list[str]])


def in_every_language(texts: Callable[[], Worded], country: str = SWITZERLAND) -> dict[str, Worded]:
    worded = {}
    for code, _name in settings.LANGUAGES:
        with override(locale_of(code, country)):
            worded[code] = texts()
    return worded
