"""What an import will do or has done with each row, as its pages show it."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from pumpcheck.accounts.names import name_key
from pumpcheck.intake.echo import shown_value
from pumpcheck.intake.sheets.lists import listed
from pumpcheck.plants import forms, nameplate
from pumpcheck.plants.register import Register
from pumpcheck.pump_lists.columns import WANTED
from pumpcheck.pump_lists.planned_rows import CHANGING, PlannedRow, by_pump, issuing_in_order
from pumpcheck.pump_lists.planning import plan
from pumpcheck.pump_lists.reading import OTHER_ROWS, Upload, answer_key
from pumpcheck.reports.numbers import MISSING, day
from pumpcheck.reports.report import Grid, Text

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
MOST_LINES_SHOWN = 200
# With two entries each, more would pass the limit on a form's entries.
MOST_ROWS_ASKED_ABOUT = 100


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


def preview(read: Upload, chosen: Mapping[str, Any]) -> dict[str, Any]:
    utilities = list({row.utility for row in read.rows})
    planned_rows = [] if read.errors else plan(read.rows, Register(utilities))
    outcome = rows_by_action(planned_rows)
    changing = by_pump([planned for planned in planned_rows if planned.action in CHANGING])
    return {
        "records": read.records,
        "errors": read.errors[:MOST_LINES_SHOWN],
        "error_count": len(read.errors),
        "counts": counts_in(outcome),
        "left_out": left_out_notes(outcome),
        "awaits_answers": "undecided" in outcome,
        "row_questions": _row_questions(planned_rows, chosen.get("rows", {})),
        "plants": list(_notes_on_plants(planned_rows, changing)),
        "plate_changes": _plate_changes(changing),
        "steps": [
            (planned.row, ACTIONS[planned.action]) for planned in planned_rows[:MOST_LINES_SHOWN]
        ],
        "step_count": len(planned_rows),
    }


def _notes_on_plants(
    planned_rows: list[PlannedRow], changing: list[list[PlannedRow]]
) -> Iterator[str]:
    new_pumps = [own[0].pump for own in changing if not own[0].pump.pk]
    new_stations = {id(pump.station): pump.station for pump in new_pumps if not pump.station.pk}
    renamed = (
        f"{planned.row.station} · {planned.row.pump} → {planned.pump}"
        for planned in planned_rows
        if name_key(f"{planned.row.station} · {planned.row.pump}") != name_key(str(planned.pump))
    )
    groups = {
        _("New stations: {names}"): [station.name for station in new_stations.values()],
        _("New pumps: {names}"): list(map(str, new_pumps)),
        _("Moved or renamed since: {names}"): list(dict.fromkeys(renamed)),
    }
    for text, names in groups.items():
        if names:
            yield text.format(names=listed(names, MOST_LINES_SHOWN))


def _plate_changes(changing: list[list[PlannedRow]]) -> Grid:
    rows = [row for own in changing if own[0].pump.pk for row in _changes_of_pump(own)]
    more = _("… and {count} more.").format(count=len(rows) - MOST_LINES_SHOWN)
    return Grid(
        _("These values of the register will change"),
        rows[:MOST_LINES_SHOWN],
        [_("Pump"), _("Value"), _("Stored"), _("In the list")],
        more if len(rows) > MOST_LINES_SHOWN else "",
        numbers_from=2,
    )


def _changes_of_pump(planned_rows: list[PlannedRow]) -> Iterator[list[Text]]:
    pump = planned_rows[0].pump
    stored = pump.nameplate | {"year_built": pump.year_built, "place": pump.place}
    news: dict[str, Any] = {}
    units: dict[str, str] = {}
    for planned in (
        *(planned for planned in planned_rows if not planned.row.calculation),
        *issuing_in_order(planned_rows),
    ):
        news |= planned.plate
        units |= planned.row.units
    for planned in planned_rows:
        news |= planned.details

    def shown(values: dict[str, Any], name: str, chosen: dict[str, str]) -> Text:
        if name not in nameplate.LABELS:
            return str(values[name] or MISSING)
        typed = nameplate.units_of_plate(values, chosen)
        return shown_value(forms.LAYOUT, values, name, typed) or MISSING

    for name in news:
        before, after = shown(stored, name, pump.units), shown(news, name, units)
        if str(before) != str(after):
            yield [str(pump), WANTED[name].label.text, before, after]


def _row_questions(
    planned_rows: list[PlannedRow], answers: Mapping[str, str]
) -> list[dict[str, Any]]:
    asked = [planned for planned in planned_rows if planned.question]
    usual = {"separate": _("Import it as a check of its own"), "leave_out": _("Leave it out")}
    questions = [_row_question(planned, usual) for planned in asked[:MOST_ROWS_ASKED_ABOUT]]
    if rest := len(asked) - len(questions):
        title = _("Further rows like these: {count}").format(count=rest)
        answer = answers.get(OTHER_ROWS, "")
        questions.append({"key": OTHER_ROWS, "title": title, "choices": usual, "answer": answer})
    return questions


def _row_question(planned: PlannedRow, usual: dict[str, str]) -> dict[str, Any]:
    assert planned.question
    causes = [
        _("The report {reference} is of the same day.").format(reference=report.reference)
        for report in planned.question.reports
    ]
    if rows := planned.question.other_rows:
        causes.append(
            _("The list has this pump and day again, in row {rows}.").format(
                rows=", ".join(map(str, rows))
            )
        )
    corrections = {
        str(report.pk): _("It corrects the report {reference}").format(reference=report.reference)
        for report in planned.question.correctable
    }
    return {
        "key": answer_key(planned.row),
        "title": _("Row {row}: {pump}, {date}").format(
            row=planned.row.number, pump=planned.pump, date=day(planned.measured_on)
        ),
        "cause": " ".join(causes),
        "choices": corrections | usual,
        "answer": planned.row.answer,
    }
