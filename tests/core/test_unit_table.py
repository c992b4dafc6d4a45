from collections import Counter

import pytest
from scipy import constants

from pumpcheck.core.unit_table import QUANTITIES, size_in, spellings, spelt_sizes_in
from pumpcheck.intake.logs.mapping import UNITS
from pumpcheck.intake.sheets.units import size_of


@pytest.mark.parametrize(
    ("symbol", "declared", "size"),
    [
        ("gpm", "m³/s", constants.gallon / 60),
        ("imgd", "m³/d", 1e6 * constants.gallon_imp),
        ("acre-ft/d", "m³/d", constants.acre * constants.foot),
        ("ft³/s", "m³/s", constants.foot**3),
        ("Ml/d", "m³/d", 1000),
        ("in", "m", constants.inch),
        ("psi", "kPa", constants.psi / 1000),
        ("hp", "W", constants.hp),
    ],
)
def test_sizes_agree_with_scipy(symbol, declared, size):
    assert size_in(declared, symbol) == pytest.approx(size)


def test_no_spelling_names_two_units_of_one_quantity():
    for units in QUANTITIES.values():
        counts = Counter(spelling for symbol in units for spelling in spellings(symbol))
        assert max(counts.values(), default=1) == 1


def test_lists_and_logs_know_a_flow_alike_whatever_unit_the_field_has():
    assert spelt_sizes_in("m³/h").keys() == spelt_sizes_in("l/s").keys()
    assert size_of("gpm", "m³/h")[0] == pytest.approx(3.6 * UNITS["flow"]["gpm"].size)
    assert size_of("l/s", "m³/h") == (3.6, "")
