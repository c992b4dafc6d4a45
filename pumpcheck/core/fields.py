"""Units and valid ranges, declared once on an input dataclass and read by form, file and CLI."""

import dataclasses
import functools
import math
import types
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date
from typing import (
    Annotated,
    Any,
    Literal,
    TypeVar,
    Union,
    cast,
    get_args,
    get_origin,
    get_type_hints,
)

Whole = TypeVar("Whole")
Kind = Literal[
    "number",
    "integer",
    "flag",
    "choice",
    "text",
    "date",
    "rows",
    "counts",
    "object",
    "triple",
    "words",
    "months",
    "names",
    "numbers",
]
# The kinds whose parts are checked one by one.
LIST_KINDS = ("counts", "triple", "words", "months", "names", "numbers")

_PLAIN_KINDS: dict[Any, Kind] = {
    float: "number",
    int: "integer",
    bool: "flag",
    str: "text",
    date: "date",
    tuple[int, ...]: "months",
    tuple[str, ...]: "names",
    tuple[float, ...]: "numbers",
}


@dataclass(frozen=True)
class Limits:
    """The unit of a number and the closed range in which it is accepted."""

    unit: str
    low: float
    high: float

    def __contains__(self, value: float) -> bool:
        return self.low <= value <= self.high


@dataclass(frozen=True)
class MaxLength:
    characters: int


Name = Annotated[str, MaxLength(100)]
Note = Annotated[str, MaxLength(2000)]
Months = Annotated[tuple[int, ...], Limits("", 1, 12)]


@dataclass(frozen=True)
class Field:
    """What an input dataclass declares about one of its fields."""

    name: str
    kind: Kind
    required: bool
    default: Any = None
    limits: Limits = Limits("", -math.inf, math.inf)
    max_length: int = 100
    choices: tuple[str, ...] = ()
    row_type: Any = None
    # For an object that may also be written as a list: the type of that list's rows.
    list_type: Any = None

    @property
    def is_long_text(self) -> bool:
        return self.max_length > 200


@dataclass(frozen=True)
class Problem:
    """Why an input is refused. `field` is a dotted path such as `pump_curve.0.head_m`."""

    field: str
    code: str
    values: Mapping[str, Any] = dataclasses.field(default_factory=dict)

    def under(self, prefix: str) -> "Problem":
        return dataclasses.replace(self, field=f"{prefix}.{self.field}".rstrip("."))


class InvalidInputError(ValueError):
    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = tuple(problems)
        super().__init__("; ".join(f"{problem.field}: {problem.code}" for problem in self.problems))


@functools.cache
def fields_of(input_type: Any) -> dict[str, Field]:
    hints = get_type_hints(input_type, include_extras=True)
    return {
        declared.name: _describe(declared, hints[declared.name])
        for declared in dataclasses.fields(input_type)
    }


def values_of(instance: Any) -> dict[str, Any]:
    """Unlike `vars`, this has the defaults too, which a decoded record leaves on its class."""
    return {name: getattr(instance, name) for name in names_of(instance.__class__)}


@functools.cache
def names_of(dataclass_type: Any) -> tuple[str, ...]:
    return tuple(declared.name for declared in dataclasses.fields(dataclass_type))


def assembled(dataclass_type: type[Whole], *parts: Any, **values: Any) -> Whole:
    """Make a frozen dataclass of its parts' fields and of `values`, which together give them all.

    Its own __init__ sets each field by a call, which takes a third of a long list's time.
    """
    fields = vars(parts[0]).copy() if parts else {}
    for part in parts[1:]:
        fields |= vars(part)
    fields |= values
    whole: Any = object.__new__(dataclass_type)
    if len(fields) != len(names_of(whole.__class__)):
        raise TypeError(f"These are not the fields of {dataclass_type.__name__}.")
    object.__setattr__(whole, "__dict__", fields)
    return cast(Whole, whole)


def value_problem(field: Field, value: Any) -> Problem | None:
    """Check one value that is present against its field's declaration."""
    if field.kind in ("number", "integer", "counts", "triple", "months", "numbers"):
        if value not in field.limits:
            return Problem(field.name, "out_of_range", dataclasses.asdict(field.limits))
        if field.kind in ("integer", "counts", "months") and value != int(value):
            return Problem(field.name, "not_whole")
    if field.kind in ("choice", "words") and value not in field.choices:
        return Problem(field.name, "not_a_choice", {"text": value, "choices": field.choices})
    if field.kind in ("text", "names") and len(value) > field.max_length:
        return Problem(field.name, "too_long", {"most": field.max_length})
    return None


def require_valid(inputs: Any) -> None:
    """Raise InvalidInputError unless each value is in range and the values fit together.

    An input dataclass states how its values must fit in a static `conflicts(values)`.
    """
    if problems := list(_problems(inputs)):
        raise InvalidInputError(problems)


def conflicts_in(input_type: Any, values: Mapping[str, Any]) -> list[Problem]:
    """Apply the rules that span fields. `values` may be incomplete, as in a half-filled form."""
    rules = getattr(input_type, "conflicts", None)
    return list(rules(values)) if rules else []


def exactly_one(
    values: Mapping[str, Any], ways: Sequence[Sequence[str]], what: str
) -> Iterator[Problem]:
    """Demand one of several groups of fields, whole: codes `WHAT_needed` and `WHAT_twice`."""
    begun = [way for way in ways if not values.keys().isdisjoint(way)]
    if not begun:
        alternatives = tuple(name for way in ways for name in way)
        yield Problem(ways[0][0], f"{what}_needed", {"unless": alternatives})
    elif len(begun) > 1:
        yield Problem(next(name for name in begun[1] if name in values), f"{what}_twice")
    else:
        yield from (Problem(name, "required") for name in begun[0] if name not in values)


def refusal(field: str, code: str, **values: Any) -> InvalidInputError:
    return InvalidInputError([Problem(field, code, values)])


@contextmanager
def problems_under(prefix: str) -> Iterator[None]:
    """For a calculation on one part of the inputs."""
    try:
        yield
    except InvalidInputError as error:
        raise InvalidInputError(problem.under(prefix) for problem in error.problems) from None


def _problems(inputs: Any) -> Iterator[Problem]:
    values = {}
    for name, field in fields_of(inputs.__class__).items():
        value = getattr(inputs, name)
        if value is None:
            if field.required or field.default is not None:
                yield Problem(name, "required")
            continue
        values[name] = value
        if field.kind == "rows" or (field.list_type and isinstance(value, tuple)):
            for index, row in enumerate(value):
                yield from (problem.under(f"{name}.{index}") for problem in _problems(row))
        elif field.kind == "object":
            yield from (problem.under(name) for problem in _problems(value))
        elif field.kind in LIST_KINDS:
            parts = value.values() if field.kind == "counts" else value
            yield from filter(None, (value_problem(field, part) for part in parts))
        elif problem := value_problem(field, value):
            yield problem
    yield from conflicts_in(type(inputs), values)


def _describe(declared: dataclasses.Field[Any], hint: Any) -> Field:
    bare, marks = _unwrap(hint)
    details: dict[str, Any] = {}
    for mark in marks:
        if isinstance(mark, Limits):
            details["limits"] = mark
        elif isinstance(mark, MaxLength):
            details["max_length"] = mark.characters

    kind: Kind
    if get_origin(bare) is Literal:
        kind, details["choices"] = "choice", get_args(bare)
    elif bare == tuple[float, float, float]:
        kind = "triple"
    elif dataclasses.is_dataclass(bare):
        kind, details["row_type"] = "object", bare
        lists = (get_args(other)[0] for other in get_args(hint) if get_origin(other) is tuple)
        details["list_type"] = next(lists, None)
    elif bare in _PLAIN_KINDS:
        kind = _PLAIN_KINDS[bare]
    elif get_origin(bare) is tuple and get_origin(get_args(bare)[0]) is Literal:
        kind, details["choices"] = "words", get_args(get_args(bare)[0])
    elif get_origin(bare) is tuple:
        kind, details["row_type"] = "rows", get_args(bare)[0]
    else:
        kind = "counts"

    if declared.default is dataclasses.MISSING:
        return Field(declared.name, kind, required=True, **details)
    return Field(declared.name, kind, required=False, default=declared.default, **details)


def _unwrap(hint: Any) -> tuple[Any, list[Any]]:
    """Strip `| None` and `Annotated`, and return the type with its annotations."""
    if get_origin(hint) in (Union, types.UnionType):
        return _unwrap(get_args(hint)[0])
    if get_origin(hint) is Annotated:
        inner, *marks = get_args(hint)
        return inner, marks
    return hint, []
