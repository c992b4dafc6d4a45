"""Efficiencies are stored as fractions, but typed and shown in per cent, as in the forms."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, make_dataclass, replace
from decimal import Decimal
from functools import cache
from typing import Annotated, Any

from pumpcheck.core.fields import Limits, Problem, conflicts_in, fields_of
from pumpcheck.tables.definitions import TableDefinition


@dataclass(frozen=True)
class PerCentView:
    """A table with the named columns in per cent. Editor, chart and history need know no more."""

    original: TableDefinition
    columns: tuple[str, ...]

    @classmethod
    def of(cls, definition: TableDefinition) -> "PerCentView":
        return cls(definition, definition.fractions)

    @property
    def definition(self) -> TableDefinition:
        row_type = _row_type(self.original.row_type, self.columns)
        return replace(self.original, row_type=row_type, fractions=())

    def shown(self, content: Any) -> Any:
        return _converted(content, self.columns, as_per_cent)

    def stored(self, content: Any) -> Any:
        return _converted(content, self.columns, as_fraction)


def as_per_cent(fraction: float) -> float:
    # In decimals, so that a value comes back from the editor with every digit as it was.
    return float(Decimal(str(fraction)).scaleb(2))


def as_fraction(per_cent: float) -> float:
    return float(Decimal(str(per_cent)).scaleb(-2))


def _converted(content: Any, columns: Iterable[str], convert: Callable[[float], float]) -> Any:
    if isinstance(content, list):
        return [_converted(row, columns, convert) for row in content]
    return content | {name: convert(content[name]) for name in columns if name in content}


@cache
def _row_type(stored_type: Any, columns: tuple[str, ...]) -> Any:
    """Derive a row type whose limits, defaults and rules count in per cent."""
    if not columns:
        return stored_type
    overrides: list[Any] = []
    for name in columns:
        declared = fields_of(stored_type)[name]
        limits = Limits("%", as_per_cent(declared.limits.low), as_per_cent(declared.limits.high))
        default = [] if declared.required else [as_per_cent(declared.default)]
        overrides.append((name, Annotated[float, limits], *default))

    def conflicts(values: Mapping[str, Any]) -> Iterator[Problem]:
        yield from conflicts_in(stored_type, _converted(dict(values), columns, as_fraction))

    return make_dataclass(
        stored_type.__name__,
        overrides,
        bases=(stored_type,),
        namespace={"conflicts": staticmethod(conflicts)},
        frozen=True,
        kw_only=True,
    )
