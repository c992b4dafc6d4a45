"""Django's gettext, for the reports that an import builds by the thousand.

Django looks up the active language at each text. Within `language_held` that happens once.
"""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from django.core.signals import setting_changed
from django.dispatch import receiver
from django.utils import translation
from django.utils.functional import lazy

from pumpcheck.reports.languages import active_locale, formats_held

_by_locale: dict[str, dict[str, str]] = defaultdict(dict)
_held: ContextVar[dict[str, str] | None] = ContextVar("held_translations", default=None)


def gettext(message: str) -> str:
    known = _held.get()
    if known is None:
        return translation.gettext(message)
    if message not in known:
        known[message] = translation.gettext(message)
    return known[message]


def gettext_lazy(message: str) -> Any:
    return _lazy(message)


_lazy = lazy(gettext, str)


@contextmanager
def language_held() -> Iterator[None]:
    token = _held.set(_by_locale[active_locale()])
    try:
        with formats_held():
            yield
    finally:
        _held.reset(token)


@receiver(setting_changed)
def _forget(**_signal: Any) -> None:
    _by_locale.clear()
