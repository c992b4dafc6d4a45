from datetime import datetime, timedelta

import numpy as np
import pytest

from pumpcheck.intake.logs import clock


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
