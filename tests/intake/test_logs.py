from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from pumpcheck.intake.file_errors import FileError
from pumpcheck.intake.logs.mapping import Meaning, guess
from pumpcheck.intake.logs.reading import log_sheet, read_log
from pumpcheck.intake.sheets.sheet import Column, split_title


def read(lines, **options):
    sheet = log_sheet("\n".join(lines).encode("cp1252"))
    return read_log(sheet, [guess(column) for column in sheet.columns], **options)


def notes(log):
    return {note.code: note.count for note in log.notes}


@pytest.mark.parametrize(
    ("title", "meaning"),
    [
        ("Zeitstempel", ("time",)),
        ("Füllstand [cm]", ("level", 0, "cm")),
        ("inflow_l_s", ("inflow", 0, "l/s")),
        ("Pumpe 2 Durchfluss (m³/h)", ("flow", 2, "m3/h")),
        ("Pump 3 flow [m3/15min]", ("flow", 3, "m3/15min")),
        ("Menge gesamt [m³]", ("flow", 0, "m3/row")),
        ("Durchfluss", ("flow", 0, "")),
        ("PW61 P1 Leistung kW", ("power", 1, "kW")),
        ("P2 [Hz]", ("frequency", 2, "Hz")),
        ("speed_4_rpm", ("speed", 4, "rpm")),
        ("P1 Drehzahl [%]", ("speed", 1, "%")),
        ("on_5", ("on", 5)),
        ("Niveau Sollwert [m]", ()),
        ("Betriebsstunden P1", ()),
    ],
)
def test_guesses(title, meaning):
    assert guess(Column(title, *split_title(title), ["3", "1", "2", "0"])) == Meaning(*meaning)


def test_a_real_export_with_mixed_units_a_counter_drift_and_a_gap():
    lines = [
        "Datum;Uhrzeit;Zulauf [m3/15min];P1 Menge [m³/h];Energie [kWh];P2 Leistung [kW];Bemerkung"
    ]
    for quarter in (*range(8), *range(20, 24)):
        drift = "-0,3" if quarter == 2 else "72"
        time, counter = f"{quarter // 4:02}:{quarter % 4 * 15:02}", 1000 + quarter * 1.5
        lines.append(f"13/01/2025;{time};18;{drift};{counter};-0,01;x".replace(".", ","))
    log = read([*lines, lines[-1], "Summe;;216;;;;"])
    steps = log.steps_s()
    inflow = log.columns["inflow", 0].means(steps)
    assert np.nanmean(inflow) == pytest.approx(20)
    assert np.isnan(inflow).sum() == 180
    assert log.columns["flow", 1].values[:3].tolist() == pytest.approx([20, 20, 0])
    assert log.columns["power", 0].values == pytest.approx(6)
    assert not log.columns["power", 2].values.any()
    assert notes(log).keys() == {"unused", "drift", "repeated", "no_time"}


@pytest.mark.parametrize(
    "night", [datetime(2025, 3, 29, 22, tzinfo=UTC), datetime(2025, 10, 25, 22, tzinfo=UTC)]
)
@pytest.mark.parametrize("minutes", [1, 15, 60])
@pytest.mark.parametrize("order", [1, -1])
def test_a_clock_change_makes_neither_gap_nor_repeat(night, minutes, order):
    times = [night + timedelta(minutes=n) for n in range(0, 480, minutes)]
    rows = [f"{time.astimezone(ZoneInfo('Europe/Zurich')):%d.%m.%Y %H:%M};10" for time in times]
    log = read(["Zeit;Zufluss [l/s]", *rows[::order]])
    assert notes(log) == {"clock_change": 1}
    assert log.columns["inflow", 0].means(log.steps_s()).tolist() == pytest.approx([10] * 480)


def test_a_logger_without_summer_time_is_left_alone():
    rows = [f"30.03.2025 {hour:02}:00;10" for hour in range(6)]
    assert notes(read(["Zeit;Zufluss [l/s]", *rows])) == {}


def test_what_cannot_be_known_is_asked():
    rows = [f"03/04/2025 00:0{minute},10" for minute in range(5)]
    with pytest.raises(FileError, match="day or the month"):
        read(["time,inflow [l/s]", *rows])
    assert read(["time,inflow [l/s]", *rows], day_first=True).columns
    with pytest.raises(FileError, match="needs one of these units"):
        read(["time,inflow", *rows], day_first=True)
