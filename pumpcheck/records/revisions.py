"""Where two versions of a draft differ, and what a revision says of the report it replaces."""

from dataclasses import dataclass

from django.utils.translation import gettext as _

from pumpcheck.intake.form import EntryForm
from pumpcheck.intake.rows import Row
from pumpcheck.records.models import EDITION, Record
from pumpcheck.records.tool import AnyTool
from pumpcheck.reports.numbers import MISSING, day
from pumpcheck.reports.report import Text
from pumpcheck.tables.models import TableVersion

MOST_CHANGES_NAMED = 6
LONGEST_VALUE_NAMED = 40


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


def revision_note(tool: AnyTool, record: Record, version: TableVersion) -> str:
    """Name the replaced report, the engineer's reason, and what has changed."""
    replaced = record.corrects
    if replaced is None:
        return ""
    sentences = [
        _("This report replaces revision {revision} of {date} ({reference}).").format(
            revision=replaced.revision,
            date=day(replaced.issued_local),
            reference=replaced.reference,
        )
    ]
    if reason := record.revision_reason.rstrip("."):
        sentences.append(_("Reason: {reason}.").format(reason=reason))
    if changes := _changes(tool, record, replaced, version):
        sentences.append(_("Changed: {changes}.").format(changes="; ".join(changes)))
    return " ".join(sentences)


def _changes(tool: AnyTool, record: Record, replaced: Record, version: TableVersion) -> list[str]:
    layout, fixed = (
        tool.layout_for(record, version.load(tool.tables_type)),
        tool.fixed_values(record),
    )
    now, earlier = (
        EntryForm(layout, tool.todays_entries(revision), fixed) for revision in (record, replaced)
    )
    changes = [
        str(difference.label)
        if max(len(difference.mine), len(difference.theirs)) > LONGEST_VALUE_NAMED
        else f"{difference.label} {difference.theirs} → {difference.mine}"
        for difference in differences(now, earlier)
    ]
    if len(changes) > MOST_CHANGES_NAMED:
        more = _("{count} more").format(count=len(changes) - MOST_CHANGES_NAMED)
        changes[MOST_CHANGES_NAMED:] = [more]
    if replaced.table_version and replaced.table_version != version:
        changes.append(f"{_('Tables')} {replaced.table_version} → {version}")
    if replaced.edition != EDITION:
        changes.append(_("a newer release of the method"))
    return changes
