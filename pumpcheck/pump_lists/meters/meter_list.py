"""A file of meter readings as rows for each pump or station."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from functools import lru_cache
from itertools import count, islice, pairwise
from operator import attrgetter
from statistics import median
from typing import Any

from django.utils.translation import gettext as _

from pumpcheck.accounts.names import name_key
from pumpcheck.core.units import DAYS_PER_YEAR
from pumpcheck.intake.file_errors import FileError
from pumpcheck.intake.sheets.lists import find_tables
from pumpcheck.pump_lists.meters.periods import When
from pumpcheck.pump_lists.meters.tables import Block, Place, TableReader, Values
from pumpcheck.pump_lists.meters.titles import Holds, read_title
from pumpcheck.readings.core.rows import Row
from pumpcheck.reports.numbers import day

MOST_ROWS = 300_000
# Sums rise this often in a row only once in 720 times.
RISES_OF_A_COUNTER = 5
STEPS_THAT_TELL = 5000
# Counters fall at a slip or an exchange, and sums about every second time.
FALLS_OF_SUMS, FALLS_OF_COUNTERS = 0.25, 0.1

# By time and first day, the values by field.
Timeline = dict[tuple[When, When | None], dict[str, Any]]
# All pumps of a list share few days.
_last_day = lru_cache(4096)(When.last_day)


@dataclass
class MeterList:
    # The earliest first.
    rows: dict[Place, list[Row]] = field(default_factory=dict)
    holds: Holds = "counters"
    # Each column's title, with its field and its size in that field's unit.
    columns: dict[str, tuple[str, float]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)


def read_meter_list(content: bytes, today: date, holds: Holds | None = None) -> MeterList:
    """`holds` is the user's answer to the error `counters_or_sums`."""
    found = MeterList()
    blocks = _blocks_in(content, found)
    if found.errors:
        return found
    values = [each for block in blocks for each in block.values]
    filled = (each for each in values if any(number is not None for number in each.numbers))
    if not {"energy_kwh", "volume_m3"} <= {each.title.counter for each in filled}:
        raise FileError("no_meters")
    for each in values:
        found.columns[each.column_title] = (each.title.counter or each.title.role, each.title.size)

    timelines = _timelines(blocks, found.errors)
    found.holds = holds or _what_it_holds(values, timelines)
    if found.holds == "sums" and _hours_are_counters(values):
        found.notes.append(
            _(
                "The hours are counter readings, but the other values are sums, so the hours were "
                "left out."
            )
        )
        for given in (given for timeline in timelines.values() for given in timeline.values()):
            given.pop("hours_h", None)
    is_yearly = any(each.title.is_yearly for each in values)
    for place in list(timelines):
        # Its memory then serves the next one's rows.
        timeline = timelines.pop(place)
        _give_years(timeline, found, today)
        rows = _counters(timeline) if found.holds == "counters" else _sums(timeline, is_yearly)
        found.rows[place] = sorted(rows, key=attrgetter("day", "since"))
    if ahead := [
        row.day
        for rows in found.rows.values()
        for row in rows[-1:]
        if (row.since or row.day) > today
    ]:
        text = _("Some readings are dated in the future, up to {date}. Check their year.")
        found.notes.append(text.format(date=day(max(ahead))))
    return found


def _blocks_in(content: bytes, found: MeterList) -> list[Block]:
    """Notes and errors go into `found`."""
    tables, worksheets = find_tables(
        content, lambda text: read_title(text).is_known, most_rows=MOST_ROWS, may_turn=False
    )
    blocks = []
    for table in tables:
        prefix = _("Worksheet “{name}”").format(name=table.worksheet) + ", "
        read = TableReader(table).read()
        blocks += read.blocks
        found.notes += [note for note in read.notes if note not in found.notes]
        found.errors += [(prefix if len(worksheets) > 1 else "") + error for error in read.errors]
    return blocks


def _timelines(blocks: Sequence[Block], errors: list[str]) -> dict[Place, Timeline]:
    """Names match whatever their case. A head or a factor with no time holds for all times."""
    timelines: dict[Place, Timeline] = {}
    alike: dict[tuple[str, ...], Timeline] = {}
    spelt: dict[Place, Timeline] = {}
    columns = []
    for block in blocks:
        for place in dict.fromkeys(block.places):
            if (key := tuple(map(name_key, place))) not in alike:
                alike[key] = timelines[place] = defaultdict(dict)
            spelt[place] = alike[key]
        times = zip(block.whens, block.firsts, strict=True)
        givens = [spelt[place][time] for place, time in zip(block.places, times, strict=True)]
        columns += [(block, givens, each) for each in block.values]

    for block, givens, each in sorted(columns, key=lambda column: bool(column[2].title.role)):
        name, is_no_counter = each.title.counter or each.title.role, bool(each.title.role)
        for index, given, value in zip(count(), givens, each.numbers):
            if value is None:
                continue
            if is_no_counter and not given:
                _spread(spelt[block.places[index]], block.whens[index], name, value)
            elif given.setdefault(name, value) != value:
                text = _(
                    "Row {row}, column “{column}”: another row gives this reading another value."
                )
                errors.append(text.format(row=block.row_numbers[index], column=each.column_title))
    for timeline in timelines.values():
        for time in [time for time, given in timeline.items() if not given]:
            del timeline[time]
    return {place: timeline for place, timeline in timelines.items() if timeline}


def _spread(timeline: Timeline, wider: When, name: str, value: float) -> None:
    for (when, _first), given in timeline.items():
        if given and when.within(wider) == when:
            given.setdefault(name, value)


def _what_it_holds(values: Sequence[Values], timelines: dict[Place, Timeline]) -> Holds:
    """By the titles and by the figures. Where they disagree or neither tells, the user must say."""
    titles = [each.title for each in values if each.title.counter in ("energy_kwh", "volume_m3")]
    said = {title.holds for title in titles} - {None}
    if len(said) > 1:
        raise FileError("counters_and_sums")
    all_steps = (
        after < before
        for timeline in timelines.values()
        for in_order in [[given for _time, given in sorted(timeline.items(), key=_in_time)]]
        for before, after in pairwise(
            given["energy_kwh"] for given in in_order if "energy_kwh" in given
        )
    )
    steps = list(islice(all_steps, STEPS_THAT_TELL))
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


def _in_time(item: tuple[tuple[When, When | None], Any]) -> tuple[int, int, int]:
    year, month, day = item[0][0]
    return year or 0, month or 0, day or 0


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
        if (earlier := by_day.setdefault(_last_day(when), given)) is not given:
            earlier.update(given)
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
