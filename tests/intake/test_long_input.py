"""Input that once took quadratic time or crashed a reader."""

import json
import unicodedata
from unittest.mock import patch

import pytest

from pumpcheck.core.fields import InvalidInputError, fields_of
from pumpcheck.intake import values
from pumpcheck.intake.file_errors import FileError
from pumpcheck.intake.logs.columns import note_text
from pumpcheck.intake.logs.mapping import guess
from pumpcheck.intake.logs.prices import read_prices
from pumpcheck.intake.logs.reading import log_sheet, read_log
from pumpcheck.intake.problems import explain
from pumpcheck.intake.text_files import parse_json
from pumpcheck.tools.coarse_check.core.inputs import AuditInput
from pumpcheck.tools.network.core.inputs import NetworkInput
from pumpcheck.tools.network.epanet import checks, reading

SPACES = " " * 32_000
NETWORK = "[JUNCTIONS]\nJ 0\n[RESERVOIRS]\nR 9\n[PIPES]\nP R J 1 1 1\n"
LOG = "Time;Inflow [l/s]\n" + "".join(f"2025-01-01 00:0{minute};1\n" for minute in range(4))


def log_notes(text):
    sheet = log_sheet(text.encode())
    return list(map(note_text, read_log(sheet, list(map(guess, sheet.columns))).notes))


def problems_in(input_type, raw):
    with pytest.raises(InvalidInputError) as refused:
        values.build(input_type, raw)
    return refused.value.problems


@pytest.mark.parametrize(
    "name", ["flow_l_s", "stages", "measured_on", "installation", "compensated"]
)
def test_a_value_that_is_too_long_is_named_as_such(name):
    problems = problems_in(AuditInput, {name: f"1{SPACES}2"})
    [message] = [explain(problem) for problem in problems if problem.field == name]
    assert message.endswith("…” is too long: it has 32’002 characters.")


def test_spaces_around_a_value_do_not_count():
    assert values.read_value(fields_of(AuditInput)["flow_l_s"], f"{SPACES}1,5{SPACES}") == 1.5


def test_accents_are_sorted_in_short_pieces_and_still_join_their_letters():
    with patch("unicodedata.normalize", wraps=unicodedata.normalize) as normalize:
        values.clean_text("a" + "\u0301" * 5000 + "\u0316" * 5000)
    assert max(len(call.args[1]) for call in normalize.call_args_list) < 300
    assert values.clean_text("x" + "u\u0308" * 1000) == "x" + "ü" * 1000


@pytest.mark.parametrize(
    ("row", "column"),
    [(f"2025-01-01 00:05{SPACES}x;1", "Time"), (f"2025-01-01 00:05;1{SPACES}2", "Inflow [l/s]")],
    ids=["time", "number"],
)
def test_a_log_names_its_long_cells(row, column):
    assert f"“{column}”: cells left out, since they are too long: 1." in log_notes(LOG + row)


@pytest.mark.parametrize("time", ["0001-01-01 00:00", "9999-12-31 23:59"])
def test_a_time_at_the_end_of_the_calendar_is_no_time(time):
    assert log_notes(f"{LOG}{time};1") == ["Rows left out, with no readable time: 1."]
    with pytest.raises(FileError, match="does not hold dates"):
        log_notes(f"Time;Inflow [l/s]\n{time}Z;1\n{time}Z;1")


@pytest.mark.parametrize(
    ("read", "text"),
    [
        (log_sheet, LOG.replace("Inflow", "Inflow" + " a" * 1000)),
        (read_prices, "Hour;Price" + " a" * 1000 + "\n0;1"),
        (read_prices, f"Hour;Price\n2025-01-01 00:00{SPACES}x;1"),
        (read_prices, f"Hour;Price\n0;1{SPACES}2"),
    ],
    ids=["log title", "tariff title", "hour", "price"],
)
def test_a_long_title_or_tariff_cell_is_refused_by_name(read, text):
    with pytest.raises(FileError, match="is too long: it has"):
        read(text.encode())


def test_deep_json_is_refused_before_a_message_quotes_it():
    with pytest.raises(FileError, match="nested too deeply"):
        parse_json(b'{"flow_l_s": ' + b"[" * 800 + b"]" * 800 + b"}")


@pytest.mark.parametrize("odd", ["\ud800", "x" * 5000], ids=["half a character", "long"])
def test_any_key_or_value_in_json_fits_into_a_message(odd):
    raw = parse_json(json.dumps({odd: 1, "task": odd, "nodes": {odd: {}}}).encode())
    messages = [f"{each.field}: {explain(each)}" for each in problems_in(NetworkInput, raw)]
    with pytest.raises(FileError) as refused:
        parse_json(f"{{{json.dumps(odd)}: 1, {json.dumps(odd)}: 2}}".encode())
    assert len(messages) == 3
    assert all(len(text.encode()) < 200 for text in (*messages, str(refused.value)))


@pytest.mark.parametrize(
    "raw",
    [{f"key{number}": 1 for number in range(99)}, {"nodes": [{"id": "a", "z": 1}] * 99}],
    ids=["keys", "rows"],
)
def test_reading_stops_after_enough_problems(monkeypatch, raw):
    monkeypatch.setattr(values, "MOST_PROBLEMS", 5)
    assert len(problems_in(NetworkInput, raw)) == 5


@pytest.mark.parametrize(("ending", "line"), [("\r\r\n", 8), ("\r" * 5, 12), ("\r\n\r", 9)])
def test_lines_of_an_inp_file_are_counted_whatever_ends_them(ending, line):
    with pytest.raises(FileError, match=f"Line {line}:"):
        reading.read_inp(f"{NETWORK}{ending}x".encode())


def test_a_shared_efficiency_curve_is_checked_once():
    text = NETWORK + "[CURVES]\n" + "c 1 50\n" * 30 + "[ENERGY]\n" + "PUMP p EFFIC c\n" * 30
    with patch.object(checks, "_value", wraps=checks._value) as number:
        reading.read_inp(text.encode())
    assert number.call_count == 30


def test_a_patterns_long_name_is_refused_before_it_is_repeated():
    with pytest.raises(FileError, match="longer than the 31 characters"):
        reading.read_inp((NETWORK + "[PATTERNS]\n" + "p" * 2000 + " 1" * 2000).encode())
