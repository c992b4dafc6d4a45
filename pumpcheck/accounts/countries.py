"""A page writes its numbers and words as the country of the utility that it is about."""

from typing import Any

from django.http import HttpRequest
from django.utils import translation
from django.utils.deprecation import MiddlewareMixin

from pumpcheck.accounts.access import utilities_of
from pumpcheck.reports.languages import active_language, active_locale, locale_of


def write_as_in(country: str) -> None:
    """For the rest of this request."""
    translation.activate(locale_of(active_language(), country))


class UsersCountry(MiddlewareMixin):
    """Until a page knows its utility, the country counts that all of the user's utilities share."""

    def process_view(self, request: Any, view: Any, _args: Any, named: dict[str, Any]) -> None:
        # A record's pages take its own country, and each keystroke asks for one of them.
        if getattr(view, "login_required", True) and "tool" not in named:
            countries = set(utilities_of(request.user).order_by().values_list("country", flat=True))
            if len(countries) == 1:
                write_as_in(*countries)


def language_and_locale(request: HttpRequest) -> dict[str, str]:
    """For templates. Reports are stored by the language alone."""
    return {"LANGUAGE_CODE": active_language(), "LOCALE": active_locale()}
