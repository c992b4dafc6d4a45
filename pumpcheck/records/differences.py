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
    own, other = ({row.item.name: row for row in form.rows} for form in (mine, theirs))
    rows = (
        Difference(row.label.text, _shown(own.get(name)), _shown(other.get(name)))
        for name, row in (own | other).items()
    )
    return [row for row in rows if row.mine != row.theirs]


def _shown(row: Row | None) -> str:
    return row.as_text if row and row.text else MISSING
