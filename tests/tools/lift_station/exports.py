"""One simulated station's log, and ways to write it out again in other forms."""

import csv
import gzip
import json

import msgspec

from pumpcheck.intake.logs.guessing import guess_all
from pumpcheck.intake.logs.reading import log_sheet, read_log
from pumpcheck.tools.lift_station.core.inputs import StationInput
from pumpcheck.tools.lift_station.core.study import study_station
from tests.studies.support import CONSTANTS
from tests.support import CASES

FOLDER = CASES / "lift-station" / "exports"
TRUTH = json.loads((FOLDER / "expected.json").read_text())
STATION = json.loads((FOLDER / "station.json").read_text())


def export(name):
    return gzip.decompress((FOLDER / f"{name}.csv.gz").read_bytes())


# Time, level in m, flow in l/s, power in kW, and the states of two pumps.
PLAIN = [
    (time, *map(float, values))
    for time, *values in list(csv.reader(export("plain").decode().splitlines(), delimiter=";"))[1:]
]


def table(header, rows):
    return "\n".join([header, *(";".join(map(str, row)) for row in rows)]).encode()


def as_guessed(content, **options):
    sheet = log_sheet(content)
    titles = [column.title for column in sheet.columns]
    return read_log(
        sheet, guess_all(sheet), **{"guessed": titles, "is_pump_order_open": True} | options
    )


def logged(content, **changes):
    inputs = msgspec.convert(STATION | changes, StationInput)
    return study_station(inputs, as_guessed(content), constants=CONSTANTS, wanted=["logged"]).result
