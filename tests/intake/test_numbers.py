import pytest
from hypothesis import given
from hypothesis import strategies as st

from pumpcheck.intake.numbers import as_entry, readings
from pumpcheck.reports.numbers import exact


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1,5", 1.5),
        ("1.5", 1.5),
        ("1'250.5", 1250.5),
        ("1’250,5", 1250.5),
        ("1 250", 1250),
        ("1\u202f250,5", 1250.5),
        ("1.250,5", 1250.5),
        ("1,250.5", 1250.5),
        ("1.250.000", 1250000),
        ("0.125", 0.125),
        ("0,125", 0.125),
        ("1250.125", 1250.125),
        (" −0,54 ", -0.54),
        (",5", 0.5),
        ("46,", 46),
        ("2e3", 2000),
    ],
)
def test_reads_as_meant(text, value):
    assert readings(text) == (value,)


@pytest.mark.parametrize(
    "text",
    [
        "",
        "-",
        ",",
        "abc",
        "NaN",
        "inf",
        "1e999",
        "1,2,3",
        "1 25",
        "12 5",
        "1.250.5",
        "1_0",
        "²",
        "٣",
    ],
)
def test_refuses_what_is_no_number(text):
    assert readings(text) == ()


def test_three_digits_after_one_mark_can_mean_two_things():
    assert readings("1,250") == readings("1.250") == (1.25, 1250)


@given(st.decimals(-1e8, 1e8, places=3).map(float))
def test_what_we_write_reads_back(value):
    assert readings(as_entry(value)) == (value,)
    assert readings(exact(value, 12))[0] == value
