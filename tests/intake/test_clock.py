from datetime import datetime, timedelta

import numpy as np
import pytest

from pumpcheck.core.series import clock_text
from pumpcheck.intake.logs import clock
from pumpcheck.intake.logs.guessing import guess_all
from pumpcheck.intake.logs.reading import log_sheet, read_log


@pytest.mark.parametrize("spelling", clock._PLAIN_FORMATS.values())
def test_a_long_log_is_read_as_a_short_one_is(monkeypatch, spelling):
    start = datetime(2025, 3, 4, 22)
    cells = [(start + timedelta(hours=7 * row)).strftime(spelling) for row in range(40)]
    cells[5], cells[6], cells[7] = "Total", "6.3.2025 24:00", cells[7].replace("2025", "9999")
    short, _is_true = clock.read_seconds(cells, None)

    monkeypatch.setattr(clock, "_LEAST_ROWS_FOR_PANDAS", 1)
    assert np.isfinite(clock._plainly_spelt(cells)).sum() == 37
    long, _is_true = clock.read_seconds(cells, None)
    np.testing.assert_array_equal(long, short)
    assert np.flatnonzero(np.isnan(long)).tolist() == [5, 7]


@pytest.mark.parametrize(
    ("title", "row"),
    [
        ("Time", "2025-07-01 12:{:02} CEST"),
        ("Time (UTC)", "2025-07-01 10:{:02}"),
        ("TimestampUTC", "2025-07-01 10:{:02}"),
        ("Date Time GMT+01:00", "2025-07-01 11:{:02}"),
        ("Time UTC;Local time", "2025-07-01 10:{0:02};2025-07-01 12:{0:02}"),
    ],
)
def test_a_log_in_another_zone_is_read_in_local_time(title, row):
    rows = (f"{row.format(minute)};20" for minute in range(30))
    sheet = log_sheet("\n".join([f"{title};Inflow [l/s]", *rows]).encode())
    log = read_log(sheet, guess_all(sheet), needs="inflow")
    assert clock_text(log.clock_s(log.steps_s())[0]).startswith("2025-07-01T12:00")
