"""A simulated tunnel station: eight pumps of two types, logged in means over 15 minutes."""

import numpy as np

from pumpcheck.core.arrays import Array
from pumpcheck.core.pumps import DataSheetPoint, PumpInput
from pumpcheck.core.series import Log, Quantity, Readings
from pumpcheck.tools.lift_station.core.inputs import StationInput, VolumeRow
from pumpcheck.tools.lift_station.core.plant import plant_from

MEAN_MINUTES = 15
LOGGED_SPEED = 0.96


def _pumps(count: int, best_flow_l_s: float, best_pct: float) -> PumpInput:
    points = [(0.5, 38, 0.82), (0.75, 35, 0.95), (1, 30.5, 1), (1.3, 23, 0.92), (1.5, 17, 0.78)]
    return PumpInput(
        count=count,
        rated_speed_rpm=990,
        min_speed_rpm=890,
        motor_efficiency_pct=95,
        curve=tuple(
            DataSheetPoint(
                flow_l_s=flow * best_flow_l_s, head_m=head_m, efficiency_pct=share * best_pct
            )
            for flow, head_m, share in points
        ),
    )


STATION = StationInput(
    name="Tunnel",
    sump_volumes=tuple(
        VolumeRow(level_m, 350 + 2500 * level_m**2) for level_m in (0, 0.5, 1, 2, 3, 4, 5, 6, 7, 8)
    ),
    min_level_m=0.5,
    max_level_m=7.5,
    static_head_m=30,
    single_resistance_s2_m5=1.0,
    common_resistance_s2_m5=0.08,
    pumps=(_pumps(2, 460, 81), _pumps(6, 920, 85)),
    max_starts_per_hour=4,
    start_cost_kwh=5,
)


def tunnel_log(days: int) -> tuple[Log, int]:
    """Return the log of an operator who keeps the level low, and the starts that it took."""
    random, plant = np.random.default_rng(2), plant_from(STATION)
    hours = np.arange(days * 1440) / 60
    inflows = 1500 - 450 * np.cos((hours - 3) / 24 * 2 * np.pi)
    for share, peak_l_s in ((0.3, 1800), (0.65, 2900), (0.85, 1200)):
        inflows += peak_l_s * np.exp(-(((hours - share * hours[-1]) / 7) ** 2))
    prices = random.normal(0.07, 0.03, days * 24) - 0.05 * np.cos(np.arange(days * 24) * np.pi / 12)

    # A small pump leads, and the large ones join it one by one.
    order = np.array([0, 2, 3, 4, 5, 6, 7, 1])
    levels, running, starts = [2.0], 2, 0
    on, flows, powers = np.zeros((3, len(hours), len(order)))
    types = np.array(plant.type_of)
    for minute, inflow_l_s in enumerate(inflows):
        if running < len(order) and levels[-1] > 1.5 + 0.35 * running:
            running, starts = running + 1, starts + 1
        elif running and levels[-1] < 0.9 + 0.35 * running:
            running -= 1
        on[minute, order[:running]] = 1
        counts = tuple(np.bincount(types[order[:running]], minlength=2).tolist())
        by_type = list(
            map(float, plant.flows_l_s(counts, [LOGGED_SPEED] * 2, np.asarray(levels[-1])))
        )
        flows[minute] = on[minute] * np.take(by_type, types)
        stored_m3 = (inflow_l_s - flows[minute].sum()) * 0.06
        levels.append(float(plant.sump.level_m(plant.sump.volume_m3(levels[-1]) + stored_m3)))
    for number, kind in enumerate(types):
        power_kw = plant.pumps[kind].electrical_power_kw(flows[:, number], LOGGED_SPEED)
        powers[:, number] = on[:, number] * power_kw

    def means(values: Array) -> Readings:
        return Readings(hours[::MEAN_MINUTES] * 3600, values.reshape(-1, MEAN_MINUTES).mean(axis=1))

    columns: dict[tuple[Quantity, int], Readings] = {
        ("level", 0): means(np.array(levels[:-1])),
        ("inflow", 0): means(inflows),
        ("price", 0): means(prices.repeat(60)),
    }
    for number in range(len(order)):
        columns["flow", number + 1] = means(flows[:, number])
        columns["power", number + 1] = means(powers[:, number])
        columns["frequency", number + 1] = means(on[:, number] * LOGGED_SPEED * 50)
    names = dict(enumerate(["1.1", "2.1", "1.2", "1.3", "1.4", "2.2", "2.3", "2.4"], start=1))
    return Log(columns, Readings(np.zeros(1), np.zeros(1)), pump_names=names), starts
