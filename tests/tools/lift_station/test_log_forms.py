"""Whatever form a log has, it gives what really happened."""

import io
import json
import subprocess
import sys
import zipfile
from datetime import UTC, datetime, timedelta
from itertools import pairwise
from zoneinfo import ZoneInfo

import numpy as np
import openpyxl
import pytest
from django.core.management import CommandError

from pumpcheck.core.fields import InvalidInputError
from pumpcheck.intake.file_errors import FileError
from tests.support import ROOT, run
from tests.tools.lift_station.exports import (
    FOLDER,
    PLAIN,
    STATION,
    TRUTH,
    as_guessed,
    export,
    logged,
    table,
)

HEADER = "Zeit;Niveau [m];Durchfluss [l/s];Leistung [kW];P1 Betrieb;P2 Betrieb"
LEVELS = [row[:2] for row in PLAIN]
EVENTS = [
    (now[0], pump, int(now[3 + pump]))
    for before, now in pairwise(PLAIN)
    for pump in (1, 2)
    if before[3 + pump] != now[3 + pump]
]


def assert_true(result):
    assert result.volume_m3 == pytest.approx(TRUTH["volume_m3"], rel=0.03)
    hours = sum(pump.hours for pump in result.log.pumps)
    assert hours == pytest.approx(TRUTH["pump_hours"], rel=0.05)
    assert result.scenarios["logged"].energy_kwh == pytest.approx(TRUTH["energy_kwh"], rel=0.05)
    assert not {"log_has_gaps", "poor_fit", "power_mismatch"} & set(result.warnings)


def notes(result):
    return {note.code: note.count for note in result.log_notes}


def zipped(files):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return packed.getvalue()


def means(minutes):
    blocks = [PLAIN[start : start + minutes] for start in range(0, len(PLAIN), minutes)]
    return [
        (block[0][0], *np.mean([row[1:] for row in block], axis=0).round(4)) for block in blocks
    ]


def with_levels(convert, unit="m"):
    rows = ((time, f"{convert(level):.4f}", *rest) for time, level, *rest in PLAIN)
    return table(HEADER.replace("[m]", f"[{unit}]"), rows)


@pytest.mark.parametrize(
    "name",
    [
        "plain",
        "means-5",
        "means-15",
        "on-change",
        "level-and-states",
        "long",
        "remarks",
        "running-stopped",
        "speed-percent",
        "units-row",
    ],
)
def test_an_export_that_shows_the_pumps(name):
    assert_true(logged(export(name)))


@pytest.mark.parametrize("name", ["daily-counter", "other-signals"])
def test_an_export_that_shows_only_the_water(name):
    result = logged(export(name))
    assert result.volume_m3 == pytest.approx(TRUTH["volume_m3"], rel=0.03)
    assert result.scenarios["logged"] is None


def test_remarks_are_counted():
    assert notes(logged(export("remarks"))) == {"remarks": 2}


def test_units_are_not_taken_for_titles():
    result = logged(export("units-row-three-pumps"))
    assert result.volume_m3 == pytest.approx(20 * 3.6 * 6)
    assert [pump.hours for pump in result.log.pumps] == [6, 0]


def _runs():
    for pump in (1, 2):
        times = [time for time, number, _state in EVENTS if number == pump]
        yield from ((f"P{pump}", *run) for run in zip(times[::2], times[1::2], strict=False))


def _with_level_file(events):
    return zipped({"Niveau.csv": table("Zeit;Wert [m]", LEVELS), "Meldungen.csv": events})


FORMS = {
    "french": lambda: table(
        "Horodatage;Niveau bâche (m);Débit refoulé (l/s);Puissance (kW);Pompe 1;Pompe 2",
        ((*row[:4], *("Marche" if on else "Arrêt" for on in row[4:])) for row in PLAIN),
    ),
    "italian": lambda: table(
        "Data;Ora;Livello vasca [m];Portata [l/s];Potenza [kW];Stato pompa A;Stato pompa B",
        ((*row[0].split(), *row[1:]) for row in PLAIN),
    ),
    "finnish": lambda: table(
        "Aika;Pinnankorkeus m;Virtaama l/s;Teho kW;Pumppu 11 käy;Pumppu 12 käy",
        ((row[0].replace(":", "."), *row[1:]) for row in PLAIN),
    ),
    "feet and gallons": lambda: table(
        "Timestamp;Wet well level (ft);Flow (gpm);P-1 speed (Hz);P-2 speed (Hz)",
        (
            (time, f"{m / 0.3048:.2f}", f"{q * 15.85:.1f}", 60 * one, 60 * two)
            for time, m, q, _kw, one, two in PLAIN
        ),
    ),
    "currents": lambda: table(
        "Zeit;Niveau [m];Strom P1 [A];Strom P2 [A]",
        ((*row[:2], 0.1 + 15 * row[4], 0.1 + 15 * row[5]) for row in PLAIN),
    ),
    "pumps' names above the titles": lambda: table(
        ";;Pumpe 1;;Pumpe 2;\nZeit;Niveau;Menge;Frequenz;Menge;Frequenz\n;m;l/s;Hz;l/s;Hz",
        ((t, m, 50 * one, 50 * one, 50 * two, 50 * two) for t, m, _q, _kw, one, two in PLAIN),
    ),
    "preamble and footer": lambda: (
        b"Logger;7\nStart time;16.06.2025 00:00\nEnd time;18.06.2025 00:00\n"
        + b"Level unit;m\n" * 60
        + table(HEADER, PLAIN)
        + b"\n18.06.2025 00:00:00;1.0\nMean;1.2;6\nEND OF DATA FILE"
    ),
    "hourly means of states": lambda: table(HEADER, means(60)),
    "hourly means of speeds": lambda: table(
        "Zeit;Niveau [m];Q [l/s];n1 [1/min];n2 [1/min]",
        ((*row[:3], round(1450 * row[4]), round(1450 * row[5])) for row in means(60)),
    ),
    "means of each pump's power": lambda: table(
        "Zeit;Niveau [m];Q [l/s];P1 [kW];P2 [kW]",
        ((*row[:3], f"{7.8 * row[4]:.2f}", f"{7.8 * row[5]:.2f}") for row in means(15)),
    ),
    "a row for each pump": lambda: table(
        "Zeit;Pumpe;Niveau [m];Frequenz [Hz]",
        ((row[0], pump, row[1], 50 * row[3 + pump]) for row in PLAIN for pump in (1, 2)),
    ),
    "tags on change, with units": lambda: table(
        "Tag;Time;Value;Unit;Quality",
        [
            *(("PW3.Level", *row, "m", "Good") for row in LEVELS),
            *((f"PW3.Pump{pump}.Run", time, on, "", "Good") for time, pump, on in EVENTS),
            ("PW3.Pump1.Run", "16.06.2025 00:10:00", 1, "", "Bad"),
        ],
    ),
    "a file for each signal": lambda: zipped(
        {
            f"{name}.csv": table(f"Zeit;Wert{unit}", ((row[0], row[index]) for row in PLAIN))
            for index, name, unit in (
                (1, "Niveau", " [m]"),
                (2, "Durchfluss", " [l/s]"),
                (4, "Pumpe 1", ""),
                (5, "Pumpe 2", ""),
            )
        }
    ),
    "a file for each day": lambda: zipped(
        {
            "2025-06-17.csv": table(HEADER, PLAIN[1440:]),
            "2025-06-16.csv": table(HEADER, PLAIN[:1440]),
        }
    ),
    "events": lambda: _with_level_file(
        table("Zeit;Aggregat;Ereignis", ((t, f"P{n}", ("AUS", "EIN")[on]) for t, n, on in EVENTS))
    ),
    "messages": lambda: _with_level_file(
        table(
            "Time;Message", ((t, f"Pump {n} {('stopped', 'started')[on]}") for t, n, on in EVENTS)
        )
    ),
    "runs": lambda: _with_level_file(table("Pump;Start;Stop", _runs())),
}


@pytest.mark.parametrize("form", FORMS)
def test_another_form_of_the_same_log(form):
    assert_true(logged(FORMS[form]()))


def test_a_noisy_level_with_no_flow_meter():
    noise = np.random.default_rng(1).normal(0, 0.01, len(PLAIN))
    rows = (
        (row[0], f"{row[1] + error:.2f}", *row[4:]) for row, error in zip(PLAIN, noise, strict=True)
    )
    assert_true(logged(table("Zeit;Niveau [m];P1;P2", rows)))


def test_the_fall_shows_a_worn_pump_that_the_curves_do_not():
    result = logged(export("level-and-states"), static_head_m=7)
    assert result.volume_m3 == pytest.approx(TRUTH["volume_m3"], rel=0.03)
    assert "poor_fit" in result.warnings


@pytest.mark.parametrize("name", ["plain", "on-change"])
def test_an_outage_stays_a_gap(name):
    lines = export(name).splitlines()
    assert logged(b"\n".join(lines[:600] + lines[900:])).left_out_h == pytest.approx(5, abs=0.1)


def test_a_counter_that_drops_out_for_a_reading():
    rows = [(PLAIN[row][0], 0 if row == 50 else 5000 + row) for row in range(101)]
    assert logged(table("Zeit;Zulauf [m3]", rows)).volume_m3 == pytest.approx(100)


def test_events_follow_the_clock_change_that_only_the_level_shows():
    night = datetime(2025, 3, 29, 22, tzinfo=UTC)

    def clock(minute):
        return f"{(night + timedelta(minutes=minute)).astimezone(ZoneInfo('Europe/Zurich')):%F %R}"

    events = [(clock(minute), "P1", on) for minute, on in ((7, 1), (20, 0), (400, 1), (431, 0))]
    level = table("Zeit;Niveau [m]", ((clock(minute), 1) for minute in range(480)))
    log = as_guessed(zipped({"a.csv": level, "b.csv": table("Zeit;Pumpe;Status", events)}))
    running = np.flatnonzero(log.columns["on", 1].means(log.steps_s()))
    assert running.tolist() == [*range(7, 20), *range(400, 431)]


def test_levels_from_another_datum_or_in_per_cent():
    assert_true(logged(export("above-sea"), sump_floor_m=412))
    assert_true(logged(with_levels(lambda m: m - 6), sump_floor_m=-6))
    assert_true(logged(with_levels(lambda m: m / 2.5 * 100, "%"), level_span_m=2.5))


@pytest.mark.parametrize(
    ("convert", "unit", "changes", "code"),
    [
        (lambda m: m + 412, "m", {}, "level_datum_wrong"),
        (lambda m: m - 6, "m", {}, "level_datum_wrong"),
        (lambda m: m, "m", {"sump_floor_m": 412}, "level_datum_wrong"),
        (lambda m: m * 100, "m", {}, "level_unit_wrong"),
        (lambda m: m / 0.3048, "m", {}, "level_unit_wrong"),
        (lambda m: m, "cm", {}, "level_unit_wrong"),
        (lambda m: m * 40, "%", {}, "level_span_needed"),
        (lambda m: m * 40, "%", {"level_span_m": 25}, "level_span_wrong"),
        (lambda m: m + 3, "m", {"max_level_m": 5, "static_head_m": 0.6}, "efficiency_below_zero"),
    ],
)
def test_impossible_levels_are_refused_with_their_cause(convert, unit, changes, code):
    with pytest.raises(InvalidInputError, match=code):
        logged(with_levels(convert, unit), **changes)


def test_a_few_levels_outside_the_sump_are_noted():
    rows = list(PLAIN)
    for row, level in ((10, -0.02), (500, 2.1), (900, 65.5)):
        rows[row] = (rows[row][0], level, *rows[row][2:])
    result = logged(table(HEADER, rows))
    assert notes(result) == {"level_just_outside": 2, "level_far_outside": 1}


def test_a_guess_that_the_readings_contradict_is_asked_about():
    inverted = table(HEADER, ((*row[:4], 1 - row[4], row[5]) for row in PLAIN))
    with pytest.raises(FileError, match="“P1 Betrieb” a pump runs, but mostly with no power"):
        as_guessed(inverted)
    assert [note.code for note in as_guessed(inverted, guessed=()).notes] == ["runs_without_effect"]
    inflow = table("Zeit;Niveau [m];Durchfluss [l/s]", ((*row, 6) for row in LEVELS))
    with pytest.raises(FileError, match="It may be the inflow"):
        as_guessed(inflow)


def tunnel_workbook():
    """Pumps 1.1 and 2.1 are small, and 1.3 never runs. The dearer price is not the usual one."""
    names = [f"{hall}.{number}" for hall in (1, 2) for number in (1, 2, 3, 4)]
    book = openpyxl.Workbook()
    kinds = (("flow", "m3/h"), ("efficiency", "kW"), ("frequency", "Hz"))
    columns = {
        "Time stamp": None,
        "Water level in tunnel L2": "m",
        "Water volume in tunnel V": "m3",
        "Sum of pumped flow to WWTP F2": "m3/h",
        "Inflow to tunnel F1": "m3/15 min",
        **{f"Pump {kind} {name}": unit for kind, unit in kinds for name in names},
        "Electricity price 1: high": "EUR/kWh",
        "Electricity price 2: normal": "EUR/kWh",
    }
    book.active.append(list(columns))
    book.active.append(list(columns.values()))
    for row in range(140):
        running = [name for name in names if name != "1.3"][row // 20]
        flow, power = (180, 7.8) if running.endswith("1") else (360, 15.6)
        own = [value * (name == running) for value in (flow, power, 50) for name in names]
        time = datetime(2025, 1, 31) + timedelta(minutes=15 * row)
        book.active.append([time, 1.2, 900, flow, flow / 4, *own, 30, -1 if row < 4 else 4])
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def test_a_tunnel_station_with_two_types_of_pump():
    [small] = STATION["pumps"]
    curve = [
        point | {"flow_l_s": 2 * point["flow_l_s"], "power_kw": 2 * point["power_kw"]}
        for point in small["curve"]
    ]
    content = tunnel_workbook()
    result = logged(
        content,
        pumps=[small, small | {"count": 6, "curve": curve}],
        single_resistance_s2_m5=100,
        common_resistance_s2_m5=100,
    )
    pumps = result.log.pumps
    assert [pump.name for pump in pumps] == ["1.1", "2.1", "1.2", "1.3", "1.4", "2.2", "2.3", "2.4"]
    assert [pump.energy_kwh for pump in pumps] == pytest.approx([39, 39, 78, 0, 78, 78, 78, 78])
    assert pumps[1].monthly_kwh_m3 == pytest.approx({"2025-01": 7.8 / 180})
    assert list(pumps[-1].monthly_kwh_m3) == ["2025-02"]
    assert result.volume_m3 == pytest.approx(5 * (2 * 180 + 5 * 360))
    assert notes(result).keys() == {"unused", "prices_in_cents", "prices_used", "pump_retyped"}
    assert set(as_guessed(content).columns["price", 0].values) == {-0.01, 0.04}


def test_the_command_takes_several_files_and_names_the_datum(db, tmp_path):
    with zipfile.ZipFile(io.BytesIO(FORMS["a file for each signal"]())) as archive:
        archive.extractall(tmp_path)
    station, files = FOLDER / "station.json", sorted(tmp_path.glob("*.csv"))
    result = json.loads(run("station", station, *files, "--json", "--scenario", "logged"))
    assert result["scenarios"]["logged"]["energy_kwh"] == pytest.approx(44.8, rel=0.05)
    files[0].write_bytes(export("above-sea"))
    with pytest.raises(CommandError, match=r"sump_floor_m: .* another datum"):
        run("station", station, files[0])


@pytest.mark.slow
def test_no_command_loads_pandas_before_it_reads_a_log(tmp_path):
    script = """
import sys, django
from django.core.management import get_commands, load_command_class
django.setup()
import pumpcheck.urls
for name, app in get_commands().items():
    if app.startswith(("pumpcheck", "sizing")):
        load_command_class(app, name)
assert "pumpcheck.intake.logs.signals" in sys.modules and "pandas" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", script], cwd=ROOT, check=True)
