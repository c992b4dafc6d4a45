"""A skeleton model as an EPANET file, and the study's terms as the engine takes them."""

from collections.abc import Sequence

import numpy as np

from pumpcheck.core.curves import KW_PER_L_S_AND_M
from pumpcheck.core.pumps import Pump
from pumpcheck.core.tariff import Tariff, tariff_in
from pumpcheck.core.units import (
    DAYS_PER_YEAR,
    LITRES_PER_M3,
    M3_H_PER_L_S,
    MONTHS_PER_YEAR,
    PERCENT,
)
from pumpcheck.tools.network.core.inputs import USUAL_RESERVE_PCT, Link, NetworkInput, ZonePump
from pumpcheck.tools.network.core.staging import hourly_factors
from pumpcheck.tools.network.core.zone import Zone, resistance_of
from pumpcheck.tools.network.epanet.inp import MOST_ID_BYTES, Line, Sections, line, pattern_lines
from pumpcheck.tools.network.epanet.messages import Terms

# A link becomes a stub of pipe whose fittings have all of its loss.
STUB_M, STUB_MM, STUB_ROUGHNESS = 0.001, 1000, 150
# EPANET's loss is 0.02517·K·q²/d⁴ in feet. This is the K of 1 s²/m⁵ at a diameter of 1 m.
LOSS_PER_RESISTANCE = 0.3048 / 0.02517
CURVE_POINTS = 40
_DAYS = {"day": 1, "month": DAYS_PER_YEAR / MONTHS_PER_YEAR, "year": DAYS_PER_YEAR}


def as_sections(zone: Zone, *, as_a_day: bool = False) -> Sections:
    """Unless it is `as_a_day`, its first moment is the state that `solve` gives."""
    given = zone.given
    sections: Sections = {
        "JUNCTIONS": [
            line(node.id, node.elevation_m, node.demand_m3_h or 0) for node in given.nodes
        ],
        "RESERVOIRS": [line(reservoir.id, reservoir.head_m) for reservoir in given.reservoirs],
        "TANKS": [
            line(
                tank.id,
                tank.elevation_m,
                tank.level_m,
                tank.min_level_m,
                tank.max_level_m,
                float(np.sqrt(4 * tank.area_m2 / np.pi)),
                0,
            )
            for tank in given.tanks
        ],
        **{
            name: []
            for name in ("PIPES", "PUMPS", "VALVES", "CURVES", "STATUS", "CONTROLS", "ENERGY")
        },
        "PATTERNS": pattern_lines(
            "demand", hourly_factors(given.demand_pattern if as_a_day else ())
        ),
        "TIMES": [line("Duration", "24:00" if as_a_day else "0:00")],
        "OPTIONS": [
            line(*words.split())
            for words in (
                "Units CMH",
                "Pattern demand",
                "Accuracy 0.00001",
                "Trials 200",
                "Unbalanced Continue 10",
            )
        ],
        "COORDINATES": [
            line(place.id, place.x, place.y)
            for place in given.places
            if place.x is not None and place.y is not None
        ],
    }
    if any(link.kind in ("check_valve", "reducer") for link in given.links):
        # With its usual settings, EPANET's valves can switch to and fro for ever.
        sections["OPTIONS"] += [line("Checkfreq 10"), line("Maxcheck 100"), line("Damplimit 0.01")]
    for number, link in enumerate(given.links, start=1):
        _add_link(sections, zone, link, number)
    for number, (described, pump) in enumerate(zip(given.pumps, zone.pumps, strict=True), start=1):
        _add_pump(sections, described, pump, number)
        if as_a_day and described.on_level_m is not None:
            tank = described.control_tank or given.tanks[0].id
            speed = (
                described.speed_rpm / described.rated_speed_rpm
                or pump.without_converter().max_speed
            )
            sections["CONTROLS"] += [
                line(
                    "LINK",
                    described.id,
                    speed,
                    "IF NODE",
                    tank,
                    "BELOW",
                    described.on_level_m + 1e-6,
                ),
                line(
                    "LINK",
                    described.id,
                    "CLOSED IF NODE",
                    tank,
                    "ABOVE",
                    (described.off_level_m or 0) - 1e-6,
                ),
            ]
    return sections


def terms_for(inputs: NetworkInput, zone: Zone | None, tanks: Sequence[str]) -> Terms:
    pressures_m, highest_m, speeds, flows = {}, {}, {}, {}
    if zone:
        for node, low_m, high_m in zip(
            inputs.nodes, *(limit_m.tolist() for limit_m in zone.head_limits_m), strict=False
        ):
            if low_m - node.elevation_m > (inputs.min_pressure_m or 0):
                pressures_m[node.id] = low_m - node.elevation_m
            if np.isfinite(high_m):
                highest_m[node.id] = high_m
        for described, pump in zip(inputs.pumps, zone.pumps, strict=True):
            speeds[described.id] = (pump.min_speed, pump.max_speed)
            flows[described.id] = (
                pump.min_flow_l_s * M3_H_PER_L_S,
                pump.max_flow_l_s * M3_H_PER_L_S,
            )
    tariff = tariff_in(inputs)
    # Published schedules keep neither reserves nor more pressure than none.
    is_as_published = inputs.task == "schedule" and not inputs.check_step_s
    has_own_heads = zone is not None and inputs.min_head_m is not None
    least_m = inputs.min_pressure_m
    if least_m is None and (is_as_published or has_own_heads):
        least_m = 0.0
    charge = inputs.demand_charge
    if charge is None and tariff.demand_charge_per_kw_month is not None:
        charge = tariff.demand_charge_per_kw_month / _DAYS["month"]
    return Terms(
        interval_s=60 * inputs.interval_min,
        check_step_s=inputs.check_step_s,
        max_starts=inputs.max_starts,
        min_pressure_m=least_m,
        node_pressures_m=pressures_m | {row.node: row.pressure_m for row in inputs.node_pressures},
        max_heads_m=highest_m,
        speed_ranges=speeds | {row.pump: (row.min_speed, 1.0) for row in inputs.variable_speeds},
        flow_ranges_m3_h=flows,
        daily_volumes_m3={row.reservoir: row.volume_m3 for row in inputs.daily_volumes},
        tariff=_price_changes(tariff),
        demand_charge=charge,
        days_of_file_charge=_DAYS.get(inputs.demand_charge_period or ""),
        today_levels=inputs.today_levels,
        reserves=inputs.typed_reserves(tanks),
        usual_reserve=0 if is_as_published else USUAL_RESERVE_PCT / PERCENT,
    )


def _price_changes(tariff: Tariff) -> tuple[tuple[int, float], ...]:
    """The second of the clock at which each price of the mean day begins."""
    if not tariff.prices_every_hour:
        return ()
    prices = tariff.mean_day
    minutes = np.flatnonzero(prices != np.roll(prices, 1)).tolist() or [0]
    return tuple((60 * minute, float(prices[minute])) for minute in minutes)


def _add_link(sections: Sections, zone: Zone, link: Link, number: int) -> None:
    name = link.name if len(link.name.encode()) <= MOST_ID_BYTES else f"link~{number}"
    loss, start = resistance_of(link) * LOSS_PER_RESISTANCE, link.from_

    def stub(name: str, end: str, loss: float, status: str) -> Line:
        return line(name, link.from_, end, STUB_M, STUB_MM, STUB_ROUGHNESS, loss, status)

    if link.outlet_head_m is None:
        status = "Closed" if link.opening_pct == 0 else "Open"
        if link.kind == "check_valve":
            status = "CV"
        sections["PIPES"].append(stub(name, link.to, loss, status))
        return
    # EPANET lets no reducer start at a source or at another reducer.
    start, elevation_m = f"inlet~{number}", float(zone.elevations_m[zone.number[link.to]])
    sections["JUNCTIONS"].append(line(start, elevation_m, 0))
    sections["PIPES"].append(stub(start, start, loss, "Open"))
    sections["VALVES"].append(
        line(name, start, link.to, STUB_MM, "PRV", link.outlet_head_m - elevation_m, 0)
    )


def _add_pump(sections: Sections, described: ZonePump, pump: Pump, number: int) -> None:
    """The pump's own resistance follows the affinity laws too, so it goes into its curve."""
    a0, a1, _a2 = pump.curve.head_coefficients
    resistance = described.resistance_s2_m5 / LITRES_PER_M3**2
    last_l_s = 0.99 * float(pump.curve.flow_l_s(0, 1, resistance)) or pump.max_flow_l_s
    top_l_s = a1 / (2 * (resistance - a0)) if a1 > 0 else 0
    flows_l_s = np.linspace(top_l_s, last_l_s, CURVE_POINTS)
    heads_m = pump.curve.head_m(flows_l_s) - resistance * flows_l_s**2
    efficiencies = (
        KW_PER_L_S_AND_M
        * flows_l_s
        * heads_m
        / np.maximum(pump.electrical_power_kw(flows_l_s, 1.0), 1e-9)
    )
    # Through three points EPANET lays a parabola, which is exact where there is no linear term.
    shown = slice(None) if a1 else [0, CURVE_POINTS // 2, -1]
    for name, flows, values in (
        (f"head{number}", flows_l_s[shown], heads_m[shown]),
        (f"efficiency{number}", flows_l_s, np.minimum(efficiencies, 1) * PERCENT),
    ):
        sections["CURVES"] += [
            line(name, *point)
            for point in zip((flows * M3_H_PER_L_S).tolist(), values.tolist(), strict=True)
        ]
    sections["PUMPS"].append(
        line(described.id, described.from_, described.to, "HEAD", f"head{number}")
    )
    sections["ENERGY"].append(line("Pump", described.id, "Efficiency", f"efficiency{number}"))
    sections["STATUS"].append(
        line(described.id, described.speed_rpm / described.rated_speed_rpm or "CLOSED")
    )
