"""Problems in words: what is wrong and what to do."""

from collections.abc import Mapping
from typing import Any

from django.utils.translation import gettext_lazy as _

from pumpcheck.core.fields import Problem
from pumpcheck.intake.lengths import shortened
from pumpcheck.reports.numbers import exact, with_unit
from pumpcheck.reports.report import Text

GENERAL: dict[str, Text] = {
    "required": _("This value is needed."),
    "not_a_number": _("“{text}” is not a number. Write it like 12.5 or 12,5."),
    "ambiguous_number": _("“{text}” can be read in two ways. Write {large} or {small}."),
    "out_of_range": _("Enter a value from {low} to {high}."),
    "not_whole": _("Enter a whole number."),
    "not_a_choice": _("“{text}” is not one of: {choices}."),
    "not_yes_or_no": _("“{text}” is neither yes nor no."),
    "not_text": _("Enter a text."),
    "too_long": _("Shorten this to {most} characters."),
    "overlong": _("“{text}” is too long: it has {length} characters."),
    "not_a_date": _("“{text}” is not a date. Write it like 31.12.2025 or 2025-12-31."),
    "date_out_of_range": _("Enter a date from {year} to today."),
    "not_rows": _("Give a list of objects with the keys {keys}."),
    "not_an_object": _("Give an object with the keys {keys}."),
    "not_a_triple": _("Give a list of three numbers."),
    "not_months": _("“{text}” names no months. Write their numbers, like 4-9 or 11, 12, 1."),
    "not_counts": _("Give an object with a count for each name."),
    "field_gone": _(
        "“{name}” ({text}) is no longer in the tables. It is dropped with your next change: "
        "enter it under another name."
    ),
    "block_does_not_fit": _("The copied block does not fit the table from here."),
    "unknown_key": _("This key is unknown."),
    "unknown_key_near": _("This key is unknown. Did you mean “{nearest}”?"),
}


def texts_for_devices() -> dict[str, str]:
    """The messages that the form's scripts show by themselves."""
    codes = ("not_a_number", "ambiguous_number", "out_of_range", "not_whole", "block_does_not_fit")
    return {code: str(GENERAL[code]) for code in codes}


def explain(problem: Problem, texts: Mapping[str, Text] = {}, currency: str = "") -> str:
    """Word a problem. `texts` holds the codes of one method."""
    values = {name: _shown(value) for name, value in problem.values.items()}
    if problem.code == "out_of_range":
        values["high"] = with_unit(values["high"], values["unit"], currency)
    return str(texts.get(problem.code) or GENERAL[problem.code]).format(**values)


def _shown(value: Any) -> str:
    if isinstance(value, tuple):
        return ", ".join(map(_shown, value))
    if type(value) in (int, float) and abs(value) < 1e15:
        return exact(value, 5)
    return shortened(str(value))
