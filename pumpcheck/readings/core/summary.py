"""All that one plant's readings say."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from pumpcheck.readings.core.cleaning import Cleaned, clean
from pumpcheck.readings.core.rows import Row
from pumpcheck.readings.core.watch import Trend, watch
from pumpcheck.readings.core.year import Period, last_year


@dataclass(frozen=True)
class Summary:
    cleaned: Cleaned
    year: Period | None
    trend: Trend
    # The last that was written down.
    head_m: float | None


def summarise(rows: Sequence[Row], measures_done: Sequence[date] = ()) -> Summary:
    cleaned = clean(rows)
    head_m = next((row.head_m for row in reversed(rows) if row.head_m), None)
    return Summary(cleaned, last_year(cleaned.intervals), watch(cleaned, measures_done), head_m)
