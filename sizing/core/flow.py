"""The peak flow: not all taps are open at once."""

import math
from dataclasses import dataclass

from pumpcheck.core.fields import refusal
from sizing.core.inputs import BoosterInput
from sizing.core.tables import BoosterTables

L_S_PER_LOADING_UNIT = 0.1
W3_MOST_LOADING_UNITS = 3000
W3_CURVE = (0.459, 0.353)
W3_LARGE_OUTLET_CURVE = (0.598, 0.257)
W3_LARGEST_SMALL_OUTLET_LU = 3
W3_LARGEST_OUTLET_LU = 5
DIN_RANGE_L_S = (0.2, 500.0)


@dataclass(frozen=True, kw_only=True)
class Flow:
    loading_units: float | None = None
    largest_outlet_lu: int | None = None
    total_flow_l_s: float
    peak_flow_l_s: float
    pump_flow_l_s: float
    flow_per_pump_l_s: float | None = None


def w3_curve(*, total_flow_l_s: float, largest_outlet_lu: int) -> tuple[float, float]:
    """Return a and b of Q_D = a · Q_T^b, from SVGW W3, for up to 300 l/s and outlets of 5 LU.

    W3 ends the curve for large outlets at 15 l/s. We take the higher of the two, so Q_D never
    falls.
    """
    curves = [W3_CURVE]
    if largest_outlet_lu > W3_LARGEST_SMALL_OUTLET_LU:
        curves.append(W3_LARGE_OUTLET_CURVE)
    return max(curves, key=lambda curve: curve[0] * math.pow(total_flow_l_s, curve[1]))


def design_flow(inputs: BoosterInput, tables: BoosterTables) -> Flow:
    """Return V_P = min(Q_D, Q_T) + special flow, with Q_D by SVGW W3 or DIN 1988-300.

    The peak flow with a flush valve is assumed.
    """
    units, largest_lu = None, None
    counts = (inputs.total_flow_l_s, inputs.loading_units, inputs.fixtures, inputs.flats)
    if all(count is None for count in counts):
        total_l_s = peak_l_s = 0.0
    elif inputs.total_flow_l_s is None:
        units, largest_lu = _loading_units(inputs, tables)
        total_l_s = units * L_S_PER_LOADING_UNIT
        a, b = w3_curve(total_flow_l_s=total_l_s, largest_outlet_lu=largest_lu)
        peak_l_s = a * math.pow(total_l_s, b)
        if largest_lu > W3_LARGEST_OUTLET_LU:
            # W3 has no curve for a flush valve, which needs its whole flow at once.
            peak_l_s = max(peak_l_s, largest_lu * L_S_PER_LOADING_UNIT)
    else:
        total_l_s = inputs.total_flow_l_s
        peak_l_s = _din_peak_flow_l_s(inputs.building, total_l_s, tables)
    peak_l_s = min(peak_l_s, total_l_s)
    pump_flow_l_s = peak_l_s + inputs.special_flow_l_s
    return Flow(
        loading_units=units,
        largest_outlet_lu=largest_lu,
        total_flow_l_s=total_l_s,
        peak_flow_l_s=peak_l_s,
        pump_flow_l_s=pump_flow_l_s,
        flow_per_pump_l_s=pump_flow_l_s / inputs.duty_pumps,
    )


def _loading_units(inputs: BoosterInput, tables: BoosterTables) -> tuple[float, int]:
    """Return the sum, cold and warm together, and the largest single outlet."""
    if inputs.loading_units is not None:
        field, units, largest_lu = "loading_units", inputs.loading_units, inputs.largest_outlet_lu
    elif inputs.flats is not None:
        field, units, largest_lu = "flats", 0, inputs.largest_outlet_lu
        for name, count in inputs.flats.items():
            if (flat := tables.flat(name)) is None:
                known = tuple(row.name_en for row in tables.flats)
                raise refusal(f"flats.{name}", "not_a_choice", text=name, choices=known)
            units += count * flat.loading_units
    else:
        field, units, largest_lu = "fixtures", 0, 0
        for name, count in (inputs.fixtures or {}).items():
            fixture = tables.fixture(name)
            if fixture is None:
                known = tuple(row.name_en for row in tables.all_fixtures)
                raise refusal(f"fixtures.{name}", "not_a_choice", text=name, choices=known)
            if count:
                units += count * (fixture.cold_lu + fixture.warm_lu)
                largest_lu = max(largest_lu, fixture.cold_lu, fixture.warm_lu)
    if not units:
        raise refusal(field, f"no_{field}")
    if units > W3_MOST_LOADING_UNITS:
        raise refusal(field, "beyond_w3", units=units, most=W3_MOST_LOADING_UNITS)
    return units, largest_lu


def _din_peak_flow_l_s(building: str | None, total_l_s: float, tables: BoosterTables) -> float:
    """Return Q_D = a · Q_T^b − c, from DIN 1988-300, for 0.2 to 500 l/s."""
    row = tables.coefficients(building)
    if row is None:
        known = tuple(row.building for row in tables.peak_flow_din_1988_300)
        raise refusal("building", "not_a_choice", text=building, choices=known)
    low, high = DIN_RANGE_L_S
    if not low <= total_l_s <= high:
        raise refusal("total_flow_l_s", "beyond_din", low=low, high=high)
    peak_l_s = row.a * math.pow(total_l_s, row.b) - row.c
    if peak_l_s <= 0:
        raise refusal("total_flow_l_s", "din_gives_no_flow")
    return peak_l_s
