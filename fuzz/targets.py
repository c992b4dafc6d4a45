"""Each target reads any bytes, and either succeeds or refuses them in words that can be shown."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from pumpcheck.core.fields import InvalidInputError, fields_of
from pumpcheck.intake.days import read_day
from pumpcheck.intake.file_errors import FileError
from pumpcheck.intake.logs.guessing import guess_all
from pumpcheck.intake.logs.prices import read_prices
from pumpcheck.intake.logs.reading import log_sheet, read_log
from pumpcheck.intake.numbers import as_entry, readings
from pumpcheck.intake.problems import GENERAL, explain
from pumpcheck.intake.text_files import parse_json
from pumpcheck.intake.values import build, clean_text
from pumpcheck.tools.coarse_check.core.inputs import AuditInput
from pumpcheck.tools.lift_station.core.inputs import StationInput
from pumpcheck.tools.network.core.inputs import NetworkInput
from pumpcheck.tools.network.core.zone import Zone, zone_from
from pumpcheck.tools.network.epanet.inp import as_text
from pumpcheck.tools.network.epanet.reading import read_inp
from pumpcheck.tools.network.loggers import read_loggers
from pumpcheck.tools.rising_main.core.inputs import RisingMainInput
from sizing.core.inputs import BoosterInput

ROOT = Path(__file__).parent.parent
LONGEST_MESSAGE = 3000


@dataclass(frozen=True)
class Target:
    read: Callable[[bytes], object]
    seeds: list[bytes]

    def run(self, content: bytes) -> None:
        try:
            self.read(content)
        except FileError as error:
            _check_message(str(error))
        except InvalidInputError as error:
            for problem in error.problems:
                if problem.code in GENERAL:
                    _check_message(f"{problem.field}: {explain(problem)}")


def _check_message(message: str) -> None:
    assert 0 < len(message.encode()) <= LONGEST_MESSAGE, message


def _typed(content: bytes) -> None:
    text = clean_text(content.decode(errors="replace"))
    read_day(text)
    for value in readings(text):
        assert len(readings(as_entry(value))) <= 1


def _json(content: bytes) -> None:
    raw = parse_json(content)
    if not isinstance(raw, dict):
        return
    if "nodes" in raw:
        zone_from(build(NetworkInput, raw))
        return
    input_types = (AuditInput, BoosterInput, StationInput, RisingMainInput)
    build(max(input_types, key=lambda kind: len(raw.keys() & fields_of(kind))), raw)


def _log(content: bytes) -> None:
    sheet = log_sheet(content)
    read_log(sheet, guess_all(sheet), guessed=[column.title for column in sheet.columns])


@cache
def _zone() -> Zone:
    return zone_from(build(NetworkInput, parse_json(_files("tests/cases/network/zone.json")[0])))


def _files(*patterns: str) -> list[bytes]:
    return [path.read_bytes() for pattern in patterns for path in sorted(ROOT.glob(pattern))]


TARGETS = {
    "typed": Target(_typed, [b"1'250.5", b"-1,250e3", b"31.12.2025", b"31 Dec 2025"]),
    "json": Target(
        _json,
        _files(
            "tests/cases/audit/vfd.json",
            "tests/cases/booster/textbook.json",
            "tests/cases/lift-station/ara.json",
            "tests/cases/rising-main/bed.json",
            "tests/cases/network/zone.json",
        ),
    ),
    "inp": Target(lambda content: as_text(read_inp(content)).encode(), _files("fixtures/*/*.inp")),
    "tariff": Target(
        read_prices,
        [
            b"Zeit;Preis [Rp./kWh]\n00:00;18,5\n06:00 - 22:00;24,1\n10 pm;18\n",
            b"hour,price\n2025-03-30 00:00,0.2\n2025-03-30 06:00,0.3\n",
            b"0.2\n" * 24,
            b'{"tariff": [{"from_hour": 0, "price_per_kwh": 0.2}]}',
            json.dumps([0.2] * 24).encode(),
        ],
    ),
    "log": Target(
        _log,
        [
            b"Datum;Zeit;Niveau [cm];Menge P1 [m3];P1 ein\n30.03.2025;01:30;1,5;10;ein\n"
            b"30.03.2025;01:45;1,6;12;aus\n30.03.2025;03:00;1,7;15;ein\n",
            b"time,inflow_l_s\n2025-10-26T02:00:00+02:00,1.250\n2025-10-26T02:00:00+01:00,2.5\n",
            b"Tag;Time;Value;Validity\nLevel [m];1.5.2025 0:00;1,0;1\nP1 run;1.5.2025 0:00;on;1\n"
            b"Level [m];1.5.2025 0:01;1,1;1\nP1 run;1.5.2025 0:01;off;0\n",
            b"Logger 7\nTime;Level;Pump 1.1;Price\n;ft;Hz;ct/kWh\n2025-05-01 00:00;3;50;-2\n"
            b"// set\n2025-05-01 00:01;4;;3\nEnd",
            b"Pump,Start,Stop\nP1,2025-05-01 00:00,2025-05-01 00:05\n"
            b"P2,2025-05-01 01:00,2025-05-01 01:05\n",
            b"time,inflow_l_s\n0001-01-01 00:00,1\n0001-01-01 00:01,1\n0001-01-01 00:02,1\n",
            b"time,inflow_l_s\n9999-12-31 20:00Z,1\n9999-12-31 21:00Z,1\n",
        ],
    ),
    "loggers": Target(
        lambda content: read_loggers(
            [(f"{number}.csv", part) for number, part in enumerate(content.split(b"\f")[:3])],
            _zone(),
        ),
        [
            b"Time;Pressure 13 [bar];Flow P1\n01.05.2025 10:00;4,1;20\n01.05.2025 10:05;4,2;21\n"
            b"\fZeit,H 14\n2025-05-01 10:01,55\n2025-05-01 10:06,56\n"
        ],
    ),
}
