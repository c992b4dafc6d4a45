"""The catalogue's pumps as sets for this building, by life-cycle cost."""

from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

import numpy as np

from pumpcheck.core.arrays import Array
from pumpcheck.core.catalogue import MOST_MISSES, MOST_RANKED, Catalogue, cheapest_first
from pumpcheck.core.economics import annuity_factor
from pumpcheck.core.fields import InvalidInputError
from pumpcheck.core.findings import codes_that_hold
from pumpcheck.core.units import PERCENT
from sizing.core.checks import LARGEST_CURVE_ERROR, faults
from sizing.core.energy import Load
from sizing.core.inputs import BoosterInput, PoweredPoint
from sizing.core.pressures import (
    BAR_PER_M,
    NPSH_MARGIN_M,
    head_for,
    highest_cut_out_bar,
    switch_settings,
)
from sizing.core.pump import highest_starting_inlet_bar
from sizing.core.result import BoosterResult, RankedSet
from sizing.core.size import size_with_one_curve
from sizing.core.tables import BoosterTables

DUTY_PUMPS = (1, 2, 3, 4)
# So many of the likeliest go through the whole sizing, which has the last word.
MOST_TRIED = 12


@dataclass(frozen=True)
class _Sets:
    """Each array has a row for each count of duty pumps, and a column for each type."""

    # By what share it misses its worst check, or 0.
    shortfalls: Array
    kwh_m3: Array
    prices: Array
    # The price alone, where the volume or the price of electricity is unknown.
    costs: Array


def ranked_sets(
    inputs: BoosterInput, tables: BoosterTables, result: BoosterResult, catalogue: Catalogue
) -> tuple[RankedSet, ...]:
    """The best set of each type. Where none works, return the nearest misses."""
    if result.cut_in_bar is None or not catalogue.types:
        return ()
    sets = _at_a_glance(inputs, tables, result, catalogue)

    def tried(place: int) -> RankedSet:
        row, column = at = divmod(place, len(catalogue.types))
        listed, volume_m3 = catalogue.types[column], inputs.yearly_volume_m3
        with_it = replace(
            inputs,
            duty_pumps=DUTY_PUMPS[row],
            pump_curve=tuple(PoweredPoint(each.flow_l_s, each.head_m) for each in listed.points),
            pump_npsh_m=listed.npsh_m,
            yearly_volume_m3=None,
        )
        found = RankedSet(key=listed.key, name=listed.name, duty_pumps=DUTY_PUMPS[row])
        if own_faults := _faults_of(with_it, tables):
            return replace(found, faults=own_faults)
        kwh_m3, price = _known(sets.kwh_m3[at]), _known(sets.prices[at])
        return replace(
            found,
            kwh_m3=kwh_m3,
            energy_kwh_a=volume_m3 and kwh_m3 and volume_m3 * kwh_m3,
            price=price,
            life_cycle_cost=_known(sets.costs[at]) if volume_m3 and inputs.price_per_kwh else None,
        )

    def one_for_each_type(places: Any) -> list[int]:
        _types, firsts = np.unique(places % len(catalogue.types), return_index=True)
        return [int(place) for place in places[np.sort(firsts)]]

    shortfalls = sets.shortfalls.ravel()
    order = cheapest_first(sets.costs.ravel(), sets.kwh_m3.ravel())
    likely = map(tried, one_for_each_type(order[shortfalls[order] == 0])[:MOST_TRIED])
    working = tuple(islice((each for each in likely if not each.faults), MOST_RANKED))
    nearest = map(tried, one_for_each_type(shortfalls.argsort(kind="stable"))[:MOST_MISSES])
    return working or tuple(each for each in nearest if each.faults)


def _known(value: float) -> float | None:
    return float(value) if np.isfinite(value) else None


def _faults_of(inputs: BoosterInput, tables: BoosterTables) -> tuple[str, ...]:
    try:
        return codes_that_hold(faults(inputs, size_with_one_curve(inputs, tables)))
    except InvalidInputError as error:
        return tuple(problem.code for problem in error.problems)


def _at_a_glance(
    inputs: BoosterInput, tables: BoosterTables, result: BoosterResult, catalogue: Catalogue
) -> _Sets:
    motors_pct = np.nan_to_num(
        catalogue.column("motor_efficiency_pct"), nan=inputs.motor_efficiency_pct
    )
    pumps = replace(catalogue.pumps, motor_efficiency=motors_pct / PERCENT)
    npsh_m = np.nan_to_num(catalogue.column("npsh_m"))
    lacking_npsh = (npsh_m > 0) * ((npsh_m + NPSH_MARGIN_M) / result.npsh_available_m - 1)
    shortfalls, kwh_m3 = [], []
    for count in DUTY_PUMPS:
        with_count = replace(inputs, duty_pumps=count)
        settings = switch_settings(with_count, result)
        load = Load(with_count, tables.load_profile, result.pump_flow_l_s, result, settings)
        shortfalls.append(np.maximum(_shortfalls(load, pumps), lacking_npsh))
        kwh_m3.append(load.kwh_m3(load.control, pumps))

    constants = tables.audit_constants
    annuity = annuity_factor(
        years=constants.pump_life_years, discount_rate=constants.discount_rate_pct / PERCENT
    )
    prices = np.outer(np.add(DUTY_PUMPS, inputs.standby_pumps), catalogue.prices)
    costs = prices
    if inputs.yearly_volume_m3 and inputs.price_per_kwh:
        costs = prices + annuity * inputs.yearly_volume_m3 * inputs.price_per_kwh * np.array(kwh_m3)
    return _Sets(np.array(shortfalls), np.array(kwh_m3), prices, costs)


def _shortfalls(load: Load, pumps: Any) -> Array:
    """The checks that depend on the pump, as shares by which each type misses them."""
    inputs, pressures, settings, curve = load.inputs, load.pressures, load.settings, pumps.curve
    flow_l_s, cut_in_bar = load.pump_flow_l_s / inputs.duty_pumps, settings.cut_in_bar or 0
    rating_bar, shut_off_m = inputs.installation_rating_bar, curve.head_m(0.0)
    misses = [1 - curve.head_m(np.minimum(flow_l_s, pumps.max_flow_l_s)) / settings.pump_head_m]
    largest_l_s = flow_l_s
    if cut_out_bar := highest_cut_out_bar(settings):
        rating_bar = min(rating_bar, inputs.vessel_rating_bar)
        rise_bar = cut_in_bar - highest_starting_inlet_bar(pressures, cut_in_bar)
        largest_l_s = np.maximum(curve.flow_l_s(rise_bar / BAR_PER_M), flow_l_s)
        misses.append(1 - shut_off_m / head_for(cut_out_bar, pressures))
    misses += [
        largest_l_s / pumps.max_flow_l_s - 1 - LARGEST_CURVE_ERROR,
        (shut_off_m * BAR_PER_M + pressures.static_inlet_pressure_bar) / rating_bar - 1,
    ]
    return np.asarray(np.maximum(np.max(misses, axis=0), 0))
