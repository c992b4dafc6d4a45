"""Where two people's entries for one draft differ."""

from dataclasses import dataclass

from pumpcheck.intake.form import EntryForm
from pumpcheck.intake.rows import Row
from pumpcheck.reports.numbers import MISSING
from pumpcheck.reports.report import Text


@dataclass(frozen=True)
class Difference:
    label: Text
    mine: str
    theirs: str


def differences(mine: EntryForm, theirs: EntryForm) -> list[Difference]:
    pairs = zip(mine.rows, theirs.rows, strict=True)
    rows = (Difference(own.label.text, _shown(own), _shown(other)) for own, other in pairs)
    return [row for row in rows if row.mine != row.theirs]


def _shown(row: Row) -> str:
    return row.as_text if row.text else MISSING
