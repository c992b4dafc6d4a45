"""The preview asks what each column holds. The answers are remembered for the utility."""

from collections.abc import Mapping
from typing import Any

from django.http import QueryDict

from pumpcheck.accounts.access import utilities_of
from pumpcheck.accounts.models import User, Utility
from pumpcheck.intake.sheets.sheet import title_in
from pumpcheck.pump_lists.column_meaning import HOURS_UNITS, ColumnMeaning, has_ambiguous_unit
from pumpcheck.pump_lists.columns import WANTED
from pumpcheck.pump_lists.models import ListTitle
from pumpcheck.pump_lists.pump_list import PumpList, label_of, lacks_unit
from pumpcheck.reports.numbers import exact, ungrouped, unit_name
from pumpcheck.tools.coarse_check.form import LAYOUT

SAMPLES = 3
# With four entries each, more would pass the limit on a form's entries.
MOST_QUESTIONS = 180


def units_of(name: str) -> list[str]:
    if name == "hours_per_year":
        return list(HOURS_UNITS)
    units = list(LAYOUT.units(name)) if name in LAYOUT.labels else []
    return [*units, "m³/d"] if "m³/h" in units else units


def remembered(utility: Utility) -> dict[str, str]:
    return dict(ListTitle.objects.filter(utility=utility).values_list("title", "meaning"))


def questions(pumps: PumpList, chosen: Mapping[str, Any]) -> dict[str, Any]:
    """The columns in doubt come first."""
    asked = [_question(key, meaning, pumps, chosen) for key, meaning in pumps.meanings.items()]
    asked = sorted(asked, key=lambda question: not question["is_open"])[:MOST_QUESTIONS]
    skipped = chosen.get("skipped_sheets", ())
    return {
        "open_questions": [question for question in asked if question["is_open"]],
        "settled_questions": [question for question in asked if not question["is_open"]],
        "meanings": sorted(
            ((name, label_of(wanted)) for name, wanted in WANTED.items()),
            key=lambda pair: pair[1].casefold(),
        ),
        "worksheets": [
            (name, name not in skipped) for name in pumps.worksheets if len(pumps.worksheets) > 1
        ],
    }


def _question(
    key: str, meaning: ColumnMeaning, pumps: PumpList, chosen: Mapping[str, Any]
) -> dict[str, Any]:
    told = {**chosen.get("remembered", {}), **chosen.get("meanings", {})}
    said_unit = (
        told.get(key, "").partition(":")[2] if meaning.basis in ("said", "remembered") else ""
    )
    is_ambiguous = has_ambiguous_unit(meaning)
    is_open = (
        is_ambiguous
        or lacks_unit(meaning)
        or (meaning.basis in ("guess", "unknown") and meaning.is_filled)
    )
    filled = list(dict.fromkeys(cell for cell in meaning.column.cells[:100] if cell != ""))
    understood = pumps.columns.get(meaning.name)
    return {
        "key": key,
        "title": meaning.column.title,
        "samples": [
            ungrouped(exact(cell)) if type(cell) is float else title_in(cell)[:30]
            for cell in filled[:SAMPLES]
        ],
        "name": meaning.name,
        "is_open": is_open,
        # To leave a doubt as it stands is an answer too.
        "before": "?"
        if is_open and meaning.basis != "unknown"
        else f"{meaning.name}:{said_unit}".rstrip(":"),
        "units": units_of(meaning.name) if said_unit or is_ambiguous or lacks_unit(meaning) else [],
        "must_choose": is_ambiguous,
        "unit": said_unit,
        "read_in": unit_name(understood.unit) if understood and "¤" not in understood.unit else "",
    }


def with_answers(chosen: Mapping[str, Any], posted: QueryDict) -> dict[str, Any]:
    """Each question sends its key, its state before, its field and its unit."""
    meanings = dict(chosen.get("meanings", {}))
    entries = (posted.getlist(entry) for entry in ("title", "before", "meaning", "unit"))
    for key, before, name, unit in zip(*entries, strict=False):
        answer = f"{name}:{unit}" if unit in units_of(name) else name
        if (not name or name in WANTED) and answer != before:
            meanings[key] = answer
    skipped = set(posted.getlist("offered_sheet")) - set(posted.getlist("sheet"))
    rows = dict(zip(posted.getlist("row"), posted.getlist("row_answer"), strict=False))
    return {**chosen, "meanings": meanings, "skipped_sheets": sorted(skipped), "rows": rows}


def remember(user: User, chosen: Mapping[str, Any], pumps: PumpList) -> None:
    """A column with no title of its own, such as #C, may be anything in the next list."""
    utility = utilities_of(user).get(pk=chosen["utility"])
    for title, meaning in chosen["meanings"].items():
        if title in pumps.meanings and pumps.meanings[title].column.name and len(title) <= 500:
            ListTitle.objects.update_or_create(
                utility=utility, title=title, defaults={"meaning": meaning}
            )
