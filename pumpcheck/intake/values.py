"""Raw values from a form or a file, read into an input dataclass."""

import difflib
import math
import re
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from datetime import date
from keyword import iskeyword
from typing import Any, TypeVar

from pumpcheck.core.fields import (
    LIST_KINDS,
    Field,
    InvalidInputError,
    Problem,
    conflicts_in,
    fields_of,
    refusal,
    value_problem,
)
from pumpcheck.intake.days import read_day
from pumpcheck.intake.lengths import is_overlong, normalized, shortened
from pumpcheck.intake.numbers import as_entry, readings

Input = TypeVar("Input")

FLAGS = {
    **dict.fromkeys(
        ("yes", "y", "true", "1", "x", "ja", "j", "wahr", "oui", "vrai", "sì", "si", "vero"), True
    ),
    **dict.fromkeys(("no", "n", "false", "0", "nein", "falsch", "non", "faux", "falso"), False),
}
# With those that override the writing direction: they would mirror the amounts that follow.
_CONTROL_CHARACTERS = re.compile(
    "[\x00-\x08\x0b-\x1f\x7f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]"
)
EARLIEST_YEAR = 1950
# Reading stops here, since finding the nearest key is slow.
MOST_PROBLEMS = 2000


@dataclass(frozen=True)
class InUnit:
    """A number given in another unit than its field's. One `unit` is `size` of the field's."""

    raw: str | float
    unit: str
    size: float


@dataclass
class Reading:
    values: dict[str, Any] = field(default_factory=dict)
    problems: list[Problem] = field(default_factory=list)


def is_blank(raw: Any) -> bool:
    raw = raw.raw if isinstance(raw, InUnit) else raw
    return raw is None or (isinstance(raw, str) and not raw.strip())


def build(input_type: type[Input], raw: Mapping[str, Any]) -> Input:
    """Return the input dataclass, or raise InvalidInputError with all that is wrong."""
    reading = read(input_type, raw)
    if reading.problems:
        raise InvalidInputError(reading.problems)
    return input_type(**reading.values)


def read(input_type: Any, raw: Mapping[str, Any]) -> Reading:
    """Read what can be read, and give one problem for each field that cannot."""
    fields = fields_of(input_type)
    raw = {f"{key}_" if iskeyword(key) and f"{key}_" in fields else key: raw[key] for key in raw}
    unknown = [key for key in raw if key not in fields][:MOST_PROBLEMS]
    reading = Reading(problems=[unknown_key(key, fields) for key in unknown])
    for name, declared in fields.items():
        if not is_blank(raw.get(name)):
            try:
                reading.values[name] = read_value(declared, raw[name])
            except InvalidInputError as error:
                reading.problems += error.problems
        elif declared.required:
            reading.problems.append(Problem(name, "required"))

    refused = {problem.field.split(".")[0] for problem in reading.problems}
    for problem in conflicts_in(input_type, reading.values):
        # A value that could not be read is given all the same: asking for its stand-in misleads.
        if refused.isdisjoint({problem.field, *problem.values.get("unless", ())}):
            reading.problems.append(problem)
    return reading


def unknown_key(key: str, known: Mapping[str, Any]) -> Problem:
    key = shortened(key)
    nearest = difflib.get_close_matches(key.lower(), list(known), n=1, cutoff=0.5)
    if nearest:
        return Problem(key, "unknown_key_near", {"nearest": nearest[0].rstrip("_")})
    return Problem(key, "unknown_key")


def read_value(declared: Field, raw: Any) -> Any:
    given = raw.raw if isinstance(raw, InUnit) else raw
    if declared.kind != "text" and is_overlong(given):
        text = str(given)
        raise refusal(declared.name, "overlong", text=shortened(text, 20), length=len(text))
    value = _READERS[declared.kind](declared, raw)
    if declared.kind not in LIST_KINDS and (problem := value_problem(declared, value)):
        raise InvalidInputError([problem])
    return int(value) if declared.kind == "integer" else value


def _number(declared: Field, raw: Any) -> float:
    given = raw if isinstance(raw, InUnit) else InUnit(raw, declared.limits.unit, 1)
    meanings: tuple[float, ...] = ()
    if isinstance(given.raw, str):
        meanings = readings(given.raw)
    elif type(given.raw) in (int, float) and abs(given.raw) < 1e300 and not math.isnan(given.raw):
        meanings = (float(given.raw),)
    if not meanings:
        raise refusal(declared.name, "not_a_number", text=given.raw)

    possible = [each for each in meanings if each * given.size in declared.limits]
    if len(possible) > 1:
        small, large = map(as_entry, possible)
        raise refusal(declared.name, "ambiguous_number", text=given.raw, small=small, large=large)
    if not possible:
        limits = asdict(declared.limits)
        in_unit = {end: limits[end] / given.size for end in ("low", "high")}
        raise refusal(declared.name, "out_of_range", unit=given.unit, **in_unit)
    return possible[0] * given.size


def _flag(declared: Field, raw: Any) -> bool:
    word = str(raw).strip().lower()
    if word not in FLAGS:
        raise refusal(declared.name, "not_yes_or_no", text=raw)
    return FLAGS[word]


def _choice(declared: Field, raw: Any) -> str:
    word = re.sub(r"[\s-]+", "_", str(raw).strip().lower())
    if isinstance(raw, bool):
        word = "yes" if raw else "no"
    return word if word in declared.choices else str(raw)


def _words(declared: Field, raw: Any) -> tuple[str, ...]:
    """Several of the choices: a list, or one text with plus signs or commas between them."""
    listed = raw if isinstance(raw, list | tuple) else re.split("[+,;]", str(raw))
    words = [_choice(declared, word) for word in listed]
    if problems := [problem for word in words if (problem := value_problem(declared, word))]:
        raise InvalidInputError(problems[:1])
    return tuple(dict.fromkeys(words))


def _months(declared: Field, raw: Any) -> tuple[int, ...]:
    """A list of numbers, or a text such as 4-9 or 11-2, 6."""
    text = ",".join(map(str, raw)) if isinstance(raw, list | tuple) else str(raw)
    months: list[int] = []
    for part in filter(None, re.split(r"[\s,;+]+", re.sub(r"\s*[-–]\s*", "-", text))):
        if not re.fullmatch(r"(0?[1-9]|1[0-2])(-(0?[1-9]|1[0-2]))?", part):
            raise refusal(declared.name, "not_months", text=text)
        first, last = int(part.partition("-")[0]), int(part.rpartition("-")[2])
        months += [(first + later - 1) % 12 + 1 for later in range((last - first) % 12 + 1)]
    return tuple(dict.fromkeys(months))


def _names(declared: Field, raw: Any) -> tuple[str, ...]:
    """A list, or one text with plus signs between them."""
    listed = raw if isinstance(raw, list | tuple) else str(raw).split("+")
    return tuple(shortened(_text(declared, name), declared.max_length) for name in listed)


def _numbers(declared: Field, raw: Any) -> tuple[float, ...]:
    """A list, or one text with spaces, semicolons, or commas and spaces between them."""
    listed = raw if isinstance(raw, list | tuple) else re.split(r",?[\s;]+", str(raw).strip())
    return tuple(_number(declared, each) for each in listed if each != "")


def _text(declared: Field, raw: Any) -> str:
    if type(raw) not in (str, int, float):
        raise refusal(declared.name, "not_text")
    return clean_text(str(raw)).strip()


def clean_text(text: str) -> str:
    """Drop what no database, PDF or spreadsheet can hold, and join accents to their letters."""
    return normalized("NFC", _CONTROL_CHARACTERS.sub("", text))


def _date(declared: Field, raw: Any) -> date:
    value = read_day(str(raw))
    if value is None:
        raise refusal(declared.name, "not_a_date", text=raw)
    # A day of slack, for a tablet in another time zone.
    if value.year < EARLIEST_YEAR or (value - date.today()).days > 1:
        raise refusal(declared.name, "date_out_of_range", year=str(EARLIEST_YEAR))
    return value


def _keys(declared: Field) -> str:
    return ", ".join(name.rstrip("_") for name in fields_of(declared.row_type))


def _rows(declared: Field, raw: Any) -> tuple[Any, ...]:
    """Read a list of objects. A form numbers its rows and leaves the empty ones out."""
    numbered = dict(enumerate(raw)) if isinstance(raw, list) else raw
    if not isinstance(numbered, dict) or not all(isinstance(r, dict) for r in numbered.values()):
        raise refusal(declared.name, "not_rows", keys=_keys(declared))
    rows: list[Reading] = []
    problems: list[Problem] = []
    for index, row in numbered.items():
        rows.append(read(declared.row_type, row))
        place = f"{declared.name}.{shortened(str(index))}"
        problems += [problem.under(place) for problem in rows[-1].problems]
        if len(problems) >= MOST_PROBLEMS:
            break
    if problems:
        raise InvalidInputError(problems)
    return tuple(declared.row_type(**row.values) for row in rows)


def _object(declared: Field, raw: Any) -> Any:
    if declared.list_type and isinstance(raw, list):
        return _rows(replace(declared, row_type=declared.list_type), raw)
    if not isinstance(raw, dict):
        raise refusal(declared.name, "not_an_object", keys=_keys(declared))
    reading = read(declared.row_type, raw)
    if reading.problems:
        raise InvalidInputError(problem.under(declared.name) for problem in reading.problems)
    return declared.row_type(**reading.values)


def _triple(declared: Field, raw: Any) -> tuple[float, ...]:
    if not isinstance(raw, list) or len(raw) != 3:
        raise refusal(declared.name, "not_a_triple")
    return tuple(_number(declared, each) for each in raw)


def _counts(declared: Field, raw: Any) -> dict[str, int]:
    if not isinstance(raw, dict):
        raise refusal(declared.name, "not_counts")
    counts: dict[str, int] = {}
    problems: list[Problem] = []
    for name, count in raw.items():
        path = f"{declared.name}.{shortened(name, declared.max_length)}"
        one = Field(path, "integer", required=True, limits=declared.limits)
        try:
            counts[name] = read_value(one, count)
        except InvalidInputError as error:
            problems += error.problems
    if problems:
        raise InvalidInputError(problems)
    return counts


_READERS: dict[str, Any] = {
    "number": _number,
    "integer": _number,
    "flag": _flag,
    "choice": _choice,
    "words": _words,
    "months": _months,
    "names": _names,
    "numbers": _numbers,
    "text": _text,
    "date": _date,
    "rows": _rows,
    "counts": _counts,
    "object": _object,
    "triple": _triple,
}
