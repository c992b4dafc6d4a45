"""The catalogues as the tests read and reword them."""

import shutil

from babel.messages.pofile import read_po, write_po
from django.conf import settings
from django.utils import translation

from pumpcheck.system.translations import compile_catalogues
from tests.support import ROOT

LOCALE = ROOT / "pumpcheck/locale"
LANGUAGES = [code for code, _name in settings.LANGUAGES]
TRANSLATED = [code for code in LANGUAGES if code != "en"]


def catalogue(language):
    with (LOCALE / translation.to_locale(language) / "LC_MESSAGES/django.po").open("rb") as file:
        return read_po(file)


def messages(language):
    return [message for message in catalogue(language) if message.id]


def said_in(language, text):
    with translation.override(language):
        return translation.gettext(text)


def with_other_german(folder):
    """Fill a locale folder in which no German text is as it is today."""
    shutil.copytree(LOCALE, folder, ignore=shutil.ignore_patterns("*.mo"))
    german = catalogue("de")
    for number, message in enumerate(german):
        if message.id:
            message.string = f"Anders{number} {message.string or message.id}"
    with (folder / "de/LC_MESSAGES/django.po").open("wb") as file:
        write_po(file, german)
    compile_catalogues(folder)
    return folder
