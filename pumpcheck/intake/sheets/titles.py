"""Which field a column's title names, and in which unit."""

import difflib
import functools
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from pumpcheck.core.fields import Field
from pumpcheck.intake.layout import Label
from pumpcheck.intake.sheets.sheet import split_title
from pumpcheck.intake.sheets.units import size_of, spellings_of, unit_key
from pumpcheck.reports.languages import every_spelling
from pumpcheck.reports.report import Text


@dataclass(frozen=True)
class WantedColumn:
    """A field that a file may have a column for. `words` maps further spellings to its choices.

    `sizes` adds units that fit this field alone, by `unit_key`: a head may be in bar.
    """

    declared: Field
    label: Label
    titles: Sequence[str] = ()
    words: Mapping[str, str] = field(default_factory=dict)
    sizes: Mapping[str, float] = field(default_factory=dict)

    def size_of(self, unit: str) -> tuple[float, str] | None:
        """Return how much one `unit` is in the field's own, and the currency that it names."""
        if size := self.sizes.get(unit_key(unit)):
            return size, ""
        return size_of(unit, self.declared.limits.unit)


@functools.lru_cache(maxsize=4096)
def word_key(text: str) -> str:
    """Förderhöhe, FOERDERHOEHE and forderhohe are one word."""
    return unit_key(text).replace("ae", "a").replace("oe", "o").replace("ue", "u")


def keys_in_every_language(texts: Iterable[Text]) -> set[str]:
    return set(map(word_key, every_spelling(texts)))


class Titles:
    def __init__(self, wanted: Iterable[WantedColumn]) -> None:
        self._known: dict[str, tuple[WantedColumn, str]] = {}
        self._spellings: dict[str, WantedColumn] = {}
        for each in wanted:
            units = {**spellings_of(each.declared.limits.unit), **each.sizes}
            own = word_key(each.declared.name)
            ending = max((unit for unit in units if own.endswith(unit)), key=len, default="")
            stems = keys_in_every_language([each.label.text, *each.titles])
            for stem in (*stems, own.removesuffix(ending)):
                self._known[stem] = (each, "")
                for unit in units:
                    for joint in ("", "in", "en"):
                        self._known.setdefault(stem + joint + unit, (each, unit))
            self._spellings |= dict.fromkeys((*stems, own), each)

    def find(self, title: str) -> tuple[WantedColumn, str] | None:
        """Return the field, and the unit that its name spells out, as `flow_m3_h` does."""
        name, _unit = split_title(title)
        return self._known.get(word_key(name)) or self._known.get(word_key(title))

    def nearest(self, title: str) -> WantedColumn | None:
        near = difflib.get_close_matches(word_key(split_title(title)[0]), self._spellings, 1, 0.88)
        return self._spellings[near[0]] if near else None


def conversion(wanted: WantedColumn, named_unit: str, stated_unit: str) -> tuple[float, str] | None:
    """Return size and currency of a column's unit. None if it is unknown, or named in two ways."""
    if wanted.declared.kind not in ("number", "integer"):
        return 1, ""
    stated, named = wanted.size_of(stated_unit), wanted.size_of(named_unit)
    if named_unit and unit_key(stated_unit) and stated != named:
        return None
    return named if named_unit else stated
