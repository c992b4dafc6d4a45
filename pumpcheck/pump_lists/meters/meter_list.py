"""A file of meter readings as rows for each pump or station."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from itertools import pairwise
from statistics import median
from typing import Any

from django.utils.translation import gettext as _

from pumpcheck.accounts.names import name_key
from pumpcheck.core.units import DAYS_PER_YEAR
from pumpcheck.intake.file_errors import FileError
from pumpcheck.intake.sheets.grids import grids_in
from pumpcheck.intake.sheets.header_finder import ROWS_SEARCHED_FOR_HEADER, first_rows, texts_in
from pumpcheck.intake.sheets.lists import find_tables
from pumpcheck.intake.sheets.titles import Titles
from pumpcheck.pump_lists.columns import WANTED
from pumpcheck.pump_lists.meters.periods import When
from pumpcheck.pump_lists.meters.tables import Place, TableReader, Values
from pumpcheck.pump_lists.meters.titles import Holds, read_title
from pumpcheck.readings.core.rows import Row
from pumpcheck.reports.numbers import day

MOST_ROWS = 300_000
# Sums rise this often in a row only once in 720 times.
RISES_OF_A_COUNTER = 5
# Counters fall at a slip or an exchange, and sums about every second time.
FALLS_OF_SUMS, FALLS_OF_COUNTERS = 0.25, 0.1
_OF_A_CHECK = ("installation", "flow_l_s", "design_flow_l_s", "water_meter_start_m3")

# By time and first day, the values by field.
Timeline = dict[tuple[When, When | None], dict[str, Any]]


@dataclass
class MeterList:
    # The earliest first.
    rows: dict[Place, list[Row]] = field(default_factory=dict)
    holds: Holds = "counters"
    # Each column's title, with its field and its size in that field's unit.
    columns: dict[str, tuple[str, float]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)


def is_meter_list(content: bytes) -> bool:
    """Whether its titles name kWh and m³, and nothing that only a coarse check needs."""
    of_a_check = Titles(WANTED[name] for name in _OF_A_CHECK)
    counters: set[str] = set()
    for grid in grids_in(content):
        lines = ([grid.name], *first_rows(grid, ROWS_SEARCHED_FOR_HEADER))
        for text in {text for line in lines for text in texts_in(line)}:
            title, found = read_title(text), of_a_check.find(text)
            if found and (not title.counter or found[0].declared.name == _OF_A_CHECK[-1]):
                return False
            counters.add(title.counter)
    return {"energy_kwh", "volume_m3"} <= counters


def read_meter_list(content: bytes, today: date, holds: Holds | None = None) -> MeterList:
    """`holds` is the user's answer to the error `counters_or_sums`."""
    tables, worksheets = find_tables(
        content, lambda text: read_title(text).is_known, most_rows=MOST_ROWS, may_turn=False
    )
    found, values = MeterList(), []
    for table in tables:
        prefix = _("Worksheet “{name}”").format(name=table.worksheet) + ", "
        read = TableReader(table).read()
        values += read.values
        found.notes += [note for note in read.notes if note not in found.notes]
        found.errors += [(prefix if len(worksheets) > 1 else "") + error for error in read.errors]
    if found.errors:
        return found
    if not {"energy_kwh", "volume_m3"} <= {each.title.counter for each in values if each.cells}:
        raise FileError("no_meters")
    for each in values:
        found.columns[each.column.title] = (each.title.counter or each.title.role, each.title.size)

    timelines = _timelines(values, found.errors)
    found.holds = holds or _what_it_holds(values, timelines)
    if found.holds == "sums" and _hours_are_counters(values):
        found.notes.append(_("The hours are a counter’s beside sums, and were left out."))
        for given in (given for timeline in timelines.values() for given in timeline.values()):
            given.pop("hours_h", None)
    is_yearly = any(each.title.is_yearly for each in values)
    for place, timeline in timelines.items():
        _give_years(timeline, found, today)
        rows = _counters(timeline) if found.holds == "counters" else _sums(timeline, is_yearly)
        found.rows[place] = sorted(rows, key=lambda row: (row.day, row.since))
    if ahead := [
        row.day
        for rows in found.rows.values()
        for row in rows[-1:]
        if (row.since or row.day) > today
    ]:
        text = _("Some readings are dated in the future, up to {date}. Check their year.")
        found.notes.append(text.format(date=day(max(ahead))))
    return found


def _timelines(values: Sequence[Values], errors: list[str]) -> dict[Place, Timeline]:
    """Names match whatever their case. A head or a factor with no time holds for all times."""
    timelines: dict[Place, Timeline] = defaultdict(lambda: defaultdict(dict))
    spelt: dict[Any, Place] = {}
    for each in sorted(values, key=lambda each: bool(each.title.role)):
        name = each.title.counter or each.title.role
        for number, place, when, first, value in each.cells:
            if place not in spelt:
                spelt[place] = spelt.setdefault(repr([*map(name_key, place)]), place)
            timeline = timelines[spelt[place]]
            if each.title.role and (when, first) not in timeline:
                for (time, _first), given in timeline.items():
                    if time.within(when) == time:
                        given.setdefault(name, value)
            elif timeline[when, first].setdefault(name, value) != value:
                text = _(
                    "Row {row}, column “{column}”: another row gives this reading another value."
                )
                errors.append(text.format(row=number, column=each.column.title))
    return {place: timeline for place, timeline in timelines.items() if timeline}


def _what_it_holds(values: Sequence[Values], timelines: dict[Place, Timeline]) -> Holds:
    """By the titles and by the figures. Where they disagree or neither tells, the user must say."""
    titles = [each.title for each in values if each.title.counter in ("energy_kwh", "volume_m3")]
    said = {title.holds for title in titles} - {None}
    if len(said) > 1:
        raise FileError("counters_and_sums")
    steps = [
        after < before
        for timeline in timelines.values()
        for in_order in [[given for _time, given in sorted(timeline.items(), key=_in_time)]]
        for before, after in pairwise(
            given["energy_kwh"] for given in in_order if "energy_kwh" in given
        )
    ]
    falls = sum(steps)
    shown: set[Holds | None] = set()
    if not any(any(when) for timeline in timelines.values() for when, _first in timeline) or (
        falls > 1 and falls >= FALLS_OF_SUMS * len(steps)
    ):
        shown = {"sums"}
    elif len(steps) - falls >= RISES_OF_A_COUNTER and falls <= FALLS_OF_COUNTERS * len(steps):
        shown = {"counters"}
    if any(title.is_yearly for title in titles):
        return "sums"
    if len(answers := said | shown) != 1:
        raise FileError("counters_or_sums")
    return answers.pop() or "counters"


def _in_time(item: tuple[tuple[When, When | None], Any]) -> list[int]:
    return [part or 0 for part in item[0][0]]


def _hours_are_counters(values: Sequence[Values]) -> bool:
    titles = [each.title for each in values if each.title.counter]
    return {title.counter for title in titles if title.holds == "counters"} == {"hours_h"}


def _give_years(timeline: Timeline, found: MeterList, today: date) -> None:
    """Sums with no date at all are last year's."""
    for when, first in [time for time in timeline if not time[0].year]:
        if when.month or found.holds == "counters":
            raise FileError("year_needed" if when.month else "dates_needed")
        timeline[When(today.year - 1), first] = timeline.pop((when, first))
        note = _("The list has no dates. Its sums count as those of {year}.")
        if (note := note.format(year=today.year - 1)) not in found.notes:
            found.notes.append(note)


def _counters(timeline: Timeline) -> Iterator[Row]:
    """A month's counters were read at its end."""
    by_day: dict[date, dict[str, Any]] = {}
    for (when, _first), given in timeline.items():
        by_day.setdefault(when.last_day(), {}).update(given)
    return (Row(read_on, **given) for read_on, given in by_day.items())


def _sums(timeline: Timeline, is_yearly: bool) -> Iterator[Row]:
    """A day stands for the time since the row before, unless all are the first of their month."""
    days = sorted(when.last_day() for when, first in timeline if when.day and not first)
    spacings = [(after - before).days for before, after in pairwise(days)]
    usual = round(median(spacings)) if spacings else 365 if is_yearly else 30
    before = dict(zip(days[1:], days, strict=False))
    name_their_month = usual >= 28 and all(each.day == 1 for each in days)
    for (when, first), given in timeline.items():
        end = when.last_day()
        if first and first.within(when).year:
            since = first.within(when).first_day()
        elif not when.day:
            since = when.first_day()
        elif name_their_month:
            since = end
            last_month = 12 * end.year + end.month - 1 + round(12 * usual / DAYS_PER_YEAR) - 1
            year, month = divmod(last_month, 12)
            end = When(year, month + 1).last_day()
        else:
            last = before.get(end)
            follows = last and (end - last).days <= 1.5 * usual
            since = (last if last and follows else end - timedelta(usual)) + timedelta(1)
        if since > end:
            raise FileError("period_reversed", first=day(since), last=day(end))
        yield Row(end, since, **given)
