"""Which language is spoken, and how it writes numbers and dates."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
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
    # Django's letters d, j, m, M and Y. `intake.days` must be able to read the date back.
    day: str = "d.m.Y"
    money: str = "{currency}\u00a0{amount}"
    rappen: str = "Rp."
    colon: str = ":"
    # An amount below this takes the singular: 1,5 an.
    plural_from: float = 0
    # Excel splits a CSV file at the list separator of its language.
    csv_delimiter: str = ";"

    def number(self, text: str) -> str:
        """Rewrite a number that Python wrote as -1,250.5."""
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
_held_formats: ContextVar[Formats | None] = ContextVar("held_formats", default=None)


def active_language() -> str:
    """One of the settings' codes, also while a variant such as de-ch is active."""
    return get_supported_language_variant(get_language() or settings.LANGUAGE_CODE)


def active_formats() -> Formats:
    return _held_formats.get() or FORMATS[active_language()]


@contextmanager
def formats_held() -> Iterator[None]:
    """For work in one language. Asking Django for it at each number would slow imports a tenth."""
    token = _held_formats.set(active_formats())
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
    """Return lazy texts as a file may hold them: in each language, and as 1.0.0 wrote them."""
    texts = list(texts)
    spellings: set[str] = set()
    for language in dict(settings.LANGUAGES):
        with override(language):
            spellings.update(map(str, texts))
    exported = _german_of_first_exports()
    return spellings | {exported[english] for english in spellings & exported.keys()}


@cache
def _german_of_first_exports() -> dict[str, str]:
    """By the English text. These files still import, however the catalogue is reworded."""
    path = PACKAGE / "locale" / "german-of-1.0.0-exports.json"
    return msgspec.json.decode(path.read_bytes(), type=dict[str, str])


def in_every_language(texts: Callable[[], Worded]) -> dict[str, Worded]:
    worded = {}
    for code, _name in settings.LANGUAGES:
        with override(code):
            worded[code] = texts()
    return worded
