"""What can be said of a station at once, before any search. It follows the typing."""

import numpy as np

from pumpcheck.core.fields import refusal
from pumpcheck.core.findings import codes_that_hold
from pumpcheck.core.units import DAYS_PER_YEAR, M3_H_PER_L_S
from pumpcheck.tools.pump_study.core.operation import operate_today
from pumpcheck.tools.pump_study.core.study import study_warnings
from pumpcheck.tools.reservoir.core.combinations import Waterworks
from pumpcheck.tools.reservoir.core.order import like_duties
from pumpcheck.tools.reservoir.core.result import Combination, Curve, Main, Standby
from pumpcheck.tools.reservoir.core.station import Station, described
from pumpcheck.tools.reservoir.core.year import Year, lasts_the_peak_days, year_of

# With less room than this share of a day's water, no pumping can move to other hours.
LEAST_ROOM_TO_SHIFT = 0.08
# A pump that loses more of its head before it reaches the main may serve another zone.
MOST_OWN_LOSS = 0.25
_CURVE_POINTS = 24


def checked_year(station: Station) -> Year | None:
    """None with no reservoir. Raises InvalidInputError for a demand that cannot be met."""
    given, works = station.given, station.works
    if not (given.reservoir_m3 and works):
        return None
    year = year_of(given, station.tariff, station.volume_m3_a)
    most_m3_h = works.combinations.most_m3_h()
    if not lasts_the_peak_days(year, most_m3_h):
        needed = {"peak_day_m3": round(year.peak_day_m3), "most_m3": round(24 * most_m3_h)}
        if year.peak_day_m3 <= 24 * most_m3_h:
            raise refusal(
                "reserve_m3", "peak_hours_not_met", most_l_s=round(most_m3_h / M3_H_PER_L_S, 1)
            )
        is_mean_met = year.days_m3.max() <= 24 * most_m3_h
        raise refusal(
            "peak_day_factor" if is_mean_met else "volume_m3_a", "demand_not_met", **needed
        )
    return year


def has_room_to_shift(station: Station, year: Year) -> bool:
    room_m3 = year.full_m3 - year.reserve_m3
    return room_m3 >= LEAST_ROOM_TO_SHIFT * station.volume_m3_a / DAYS_PER_YEAR


def prices_vary(station: Station) -> bool:
    return bool({"windows", "solar"} & set(station.tariff.parts))


def station_warnings(station: Station, year: Year | None) -> tuple[str, ...]:
    given, works = station.given, station.works
    of_pumps = {
        code for plant in station.plants for code in study_warnings(plant, operate_today(plant))
    }
    holds = {
        "pumps_left_out": given.left_out,
        "together_unread": year and len(given.pumps) > 1 and not given.together,
        "too_small_to_shift": year
        and prices_vary(station)
        and not has_room_to_shift(station, year),
        "no_standby": year and works and not standby_of(station, works, year).is_covered,
        "other_zone": works and _has_other_zone(station, works),
        "duties_differ": len(like_duties(station, range(len(given.pumps)))) > 1,
        "checks_warn": any(set(p.check.warnings) - set(p.check.confirmed) for p in station.pumps),
        "curves_uncertain": of_pumps & {"outside_shape", "outside_curve", "shape_not_radial"},
        "sewage_pump": year and "sewage_pump" in of_pumps,
    }
    return codes_that_hold(holds)


def _has_other_zone(station: Station, works: Waterworks) -> bool:
    return any(
        pump.given.static_head_m is None
        and (plant.open_system.resistance - works.main_resistance) * plant.measured.flow_l_s**2
        > MOST_OWN_LOSS * plant.measured.head_m
        for pump, plant in zip(station.pumps, station.plants, strict=True)
    )


def standby_of(station: Station, works: Waterworks, year: Year) -> Standby:
    left = [works.combinations.most_m3_h(without=at) for at in range(len(station.pumps))]
    missed = station.pumps[int(np.argmin(left))].given.name
    return Standby(pump=missed, peak_day_m3=year.peak_day_m3, left_m3=24 * min(left))


def listed_combinations(station: Station, works: Waterworks) -> tuple[Combination, ...]:
    """Each set of pumps at today's speeds or its highest, and at those of its least kWh/m³."""
    found, rows_of = works.combinations, {}  # type: ignore[var-annotated]
    for row, running in enumerate(found.running.tolist()):
        rows_of.setdefault(tuple(running), []).append(row)
    kwh_m3 = found.power_kw / found.flow_m3_h
    rows = (row for own in rows_of.values() for row in (own[0], min(own, key=kwh_m3.__getitem__)))
    return tuple(Combination(**described(station, works, row)) for row in dict.fromkeys(rows))


def main_of(station: Station, works: Waterworks) -> Main:
    """With the curves of each pump, and of ever more of them from the thriftiest on."""
    count, branches = len(station.pumps), works.branches
    order = sorted(range(count), key=lambda at: station.pumps[at].performance.kwh_m3)
    static_head_m = min(branch.system.static_head_m for branch in branches)
    curves = []
    for running in [*([at] for at in range(count)), *(order[:n] for n in range(2, count + 1))]:
        top_m = max(
            branches[at].pump.curve.head_m(0.0, branches[at].speed)
            - branches[at].system.static_head_m
            for at in running
        )
        losses_m = top_m * (1 - np.linspace(0, 1, _CURVE_POINTS) ** 2)
        speeds = [[branch.speed * (at in running) for at, branch in enumerate(branches)]]
        flows_l_s = works.flows_against(losses_m, np.array(speeds)).sum(axis=1)
        curves.append(
            Curve(
                pumps=tuple(station.pumps[at].given.name for at in sorted(running)),
                flows_l_s=tuple(flows_l_s.round(2).tolist()),
                heads_m=tuple((static_head_m + losses_m).round(2).tolist()),
            )
        )
    return Main(static_head_m=static_head_m, resistance=works.main_resistance, curves=tuple(curves))
