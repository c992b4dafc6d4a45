"""The pressure at rest at the lowest tap, and the pressure zones that keep it within its limit."""

import math
from dataclasses import dataclass
from itertools import pairwise

from pumpcheck.core.fields import refusal
from pumpcheck.core.findings import exceeds
from sizing.core.inputs import BoosterInput
from sizing.core.pressures import BAR_PER_M, Pressures, Settings, highest_cut_out_bar

# No zone is lower than a storey.
STOREY_M = 2.5
MOST_SPARE_ZONES = 2


@dataclass(frozen=True, kw_only=True)
class PressureZone:
    """Heights count from the pump. A reducer stands at the zone's foot, and None is no reducer."""

    from_m: float
    to_m: float
    reducer_bar: float | None
    rest_pressure_bar: float
    mains_suffice: bool


@dataclass(frozen=True, kw_only=True)
class Zoning:
    """The pressures are those with no reducer. `zones` start at the bottom."""

    rest_pressure_limit_bar: float | None = None
    outlet_rest_pressure_bar: float | None = None
    lowest_tap_pressure_bar: float | None = None
    reducer_up_to_m: float | None = None
    zones_needed: int | None = None
    zones: tuple[PressureZone, ...] = ()


def plan_zones(
    inputs: BoosterInput, pressures: Pressures, settings: Settings, limit_bar: float
) -> Zoning:
    """Lay out as many zones as were asked for, or else the fewest that keep the limit.

        a zone's reducer = flow pressure + the zone's height + losses, rounded up to 0.1 bar

    The layout is our own, for one set that feeds all zones. The default limit at rest is that of EN
    806-2, from a secondary source.
    """
    outlet_bar = _outlet_rest_pressure_bar(inputs, pressures, settings)
    lowest_tap_bar = outlet_bar - inputs.lowest_tap_m * BAR_PER_M
    is_too_high = exceeds(lowest_tap_bar, limit_bar)
    limit_height_m = (outlet_bar - limit_bar) / BAR_PER_M
    # Reducers are set in tenths of a bar.
    tallest_m = (math.floor(limit_bar * 10 + 1e-9) / 10 - _zone_needs_bar(inputs)) / BAR_PER_M
    needed = _fewest_zones(inputs, tallest_m) if is_too_high else 1
    _require_sensible_count(inputs, needed)

    def zone(from_m: float, to_m: float) -> PressureZone:
        unreduced_bar = outlet_bar - from_m * BAR_PER_M
        needs_bar = _zone_needs_bar(inputs) + (to_m - from_m) * BAR_PER_M
        reducer_bar = math.ceil(needs_bar * 10 - 1e-9) / 10
        is_reduced = exceeds(unreduced_bar, limit_bar) and reducer_bar < unreduced_bar
        at_pump_bar = needs_bar + from_m * BAR_PER_M + inputs.loss_reducer_bar
        return PressureZone(
            from_m=from_m,
            to_m=to_m,
            reducer_bar=reducer_bar if is_reduced else None,
            rest_pressure_bar=reducer_bar if is_reduced else unreduced_bar,
            mains_suffice=not exceeds(at_pump_bar, pressures.inlet_pressure_bar),
        )

    count = inputs.pressure_zones or (needed if is_too_high else None)
    edges_m = _edges_m(inputs, count, limit_height_m, tallest_m) if count else []
    return Zoning(
        rest_pressure_limit_bar=limit_bar,
        outlet_rest_pressure_bar=outlet_bar,
        lowest_tap_pressure_bar=lowest_tap_bar,
        reducer_up_to_m=min(limit_height_m, inputs.height_m) if is_too_high else None,
        zones_needed=needed,
        zones=tuple(zone(*edges) for edges in pairwise(edges_m)),
    )


def _outlet_rest_pressure_bar(
    inputs: BoosterInput, pressures: Pressures, settings: Settings
) -> float:
    """The highest pressure after the pump while nobody draws. The mains pass a resting pump."""
    held_bar = highest_cut_out_bar(settings) or settings.cut_in_bar or 0
    if inputs.control == "variable_speed" and inputs.set_point == "follows_losses":
        held_bar -= inputs.loss_pipes_bar
    return max(held_bar, pressures.static_inlet_pressure_bar)


def _zone_needs_bar(inputs: BoosterInput) -> float:
    """What a zone needs beyond its height. To be safe, all losses count as after its reducer."""
    return inputs.flow_pressure_bar + inputs.loss_pipes_bar + inputs.loss_appliances_bar


def _fewest_zones(inputs: BoosterInput, tallest_m: float) -> int | None:
    """None where flow pressure and losses leave no room for a single storey."""
    span_m = inputs.height_m - inputs.lowest_tap_m
    if not exceeds(span_m, tallest_m):
        return 1
    return math.ceil(span_m / tallest_m - 1e-9) if tallest_m >= STOREY_M else None


def _require_sensible_count(inputs: BoosterInput, needed: int | None) -> None:
    span_m, fewest = inputs.height_m - inputs.lowest_tap_m, needed or 1
    most = max(fewest, min(fewest + MOST_SPARE_ZONES, int(span_m / STOREY_M)))
    if (inputs.pressure_zones or 0) > most:
        raise refusal("pressure_zones", "too_many_zones", span_m=round(span_m, 1), most=most)


def _edges_m(
    inputs: BoosterInput, count: int, limit_height_m: float, tallest_m: float
) -> list[float]:
    """Split evenly, but start the top zone where it needs no reducer if the others allow that."""
    foot_m, top_m = inputs.lowest_tap_m, inputs.height_m

    def evenly(up_to_m: float, parts: int) -> list[float]:
        return [foot_m + (up_to_m - foot_m) * part / parts for part in range(parts)] + [up_to_m]

    unreduced_from_m = math.ceil(limit_height_m * 10) / 10
    if (
        count > 1
        and top_m - unreduced_from_m >= STOREY_M
        and STOREY_M <= (unreduced_from_m - foot_m) / (count - 1) <= tallest_m
    ):
        return [*evenly(unreduced_from_m, count - 1), top_m]
    return evenly(top_m, count)
