"""What an import does with each row, in words."""

from collections import defaultdict
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from pumpcheck.pump_lists.planned_rows import PlannedRow

Outcome = dict[str, list[int]]

ACTIONS = {
    "new_audit": gettext_lazy("New report"),
    "correction": gettext_lazy("New revision of that day’s report"),
    "new_pump": gettext_lazy("New pump, no report"),
    "nameplate": gettext_lazy("Nameplate updated"),
    "details": gettext_lazy("Year built or place updated"),
    "unchanged": gettext_lazy("Already there"),
    "withdrawn": gettext_lazy("Left out (withdrawn)"),
    "edited_since": gettext_lazy("Left out (edited since)"),
    "undecided": gettext_lazy("Awaits your answer"),
    "declined": gettext_lazy("Left out, as you said"),
    "retired": gettext_lazy("Left out (retired)"),
    "other_currency": gettext_lazy("Left out (other currency)"),
}
_WHY_LEFT_OUT = {
    "withdrawn": gettext_lazy(
        "Rows left out, since their report was withdrawn: {rows}. To issue one again, open the "
        "withdrawn report and copy it to a new draft."
    ),
    "edited_since": gettext_lazy(
        "Rows left out, since they were imported before and their pump has been changed since: "
        "{rows}. The register keeps its newer values."
    ),
    "undecided": gettext_lazy(
        "Rows that await your answer, since their pump has other readings of that day: {rows}."
    ),
    "retired": gettext_lazy(
        "Rows left out, since their pump or station is retired: {rows}. "
        "To import them, bring it back into service first."
    ),
    "other_currency": gettext_lazy(
        "Rows left out, since that day’s report is in another currency: {rows}. "
        "To correct it, give the amounts in its currency, and name that in a column “Currency”."
    ),
}
MOST_RANGES_NAMED = 50


def rows_by_action(planned_rows: list[PlannedRow]) -> Outcome:
    outcome: Outcome = defaultdict(list)
    for planned in planned_rows:
        outcome[planned.action].append(planned.row.number)
    return dict(outcome)


def counts_in(outcome: Outcome) -> list[tuple[Any, int]]:
    counts = [(ACTIONS[action], len(rows)) for action, rows in outcome.items()]
    return sorted(counts, key=lambda count: -count[1])


def left_out_notes(outcome: Outcome) -> list[str]:
    return [
        why.format(rows=_ranges(outcome[action]))
        for action, why in _WHY_LEFT_OUT.items()
        if action in outcome
    ]


def _ranges(numbers: list[int]) -> str:
    runs: list[list[int]] = []
    for number in numbers:
        if runs and runs[-1][-1] == number - 1:
            runs[-1].append(number)
        else:
            runs.append([number])
    named = [f"{run[0]}–{run[-1]}" if run[1:] else str(run[0]) for run in runs[:MOST_RANGES_NAMED]]
    if more := sum(map(len, runs[MOST_RANGES_NAMED:])):
        named.append(_("{count} more").format(count=more))
    return ", ".join(named)
