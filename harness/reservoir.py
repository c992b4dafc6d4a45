"""A plain simulator for a printed reservoir rule, and invented stations to try it on.

It shares no code with the product. It takes the command's input and output as JSON, and acts as a
PLC would: once a step, on the clock and on a noisy level.
"""

import math
import random
from dataclasses import dataclass, field
from typing import Any

HOURS = "3 2 2 2 3 6 12 15 14 13 12 13 14 13 12 11 12 14 16 16 13 10 7 5"
MONTHS = (0.92, 0.92, 0.94, 0.98, 1.04, 1.12, 1.14, 1.10, 1.02, 0.96, 0.93, 0.93)
SOLAR_PCT = (3, 5, 9, 11, 12, 13, 13, 12, 9, 6, 4, 3)
DAYLIGHT_H = (9, 10, 12, 13.5, 15, 16, 15.5, 14, 12.5, 11, 9.5, 8.5)
Json = dict[str, Any]


@dataclass
class Run:
    cost: float = 0.0
    energy_kwh: float = 0.0
    least_m3: float = math.inf
    most_m3: float = 0.0
    most_starts: int = 0
    hours: dict[str, float] = field(default_factory=dict)


def first_that_applies(windows: list[Json], month: int, day: int, hour: float) -> Json | None:
    for window in windows:
        start, end = window.get("from_h", 0), window.get("to_h", 24)
        in_hours = start <= hour < end if start < end else hour >= start or hour < end
        days = window.get("days", "all")
        in_days = days == "all" or (days == "weekend") == (day % 7 >= 5)
        if in_hours and in_days and month + 1 in window.get("months", [month + 1]):
            return window
    return None


def solar_kw(tariff: Json, month: int, day: int, hour: int) -> float:
    def shape(at: int) -> float:
        angle = (at + 0.5 - 13) / DAYLIGHT_H[month]
        return math.cos(math.pi * angle) ** 2 if abs(angle) < 0.5 else 0

    day_kwh = tariff.get("solar_kwp", 0) * 1000 * SOLAR_PCT[month] / 100 / (365 / 12)
    return float(day_kwh * (1.4, 0.6)[day % 2] * shape(hour) / sum(map(shape, range(24))))


def simulate(
    given: Json,
    rule: list[Json],
    volume_m3_a: float,
    *,
    minutes: int = 2,
    noise: float = 0.01,
    bias: float = 0.0,
    peak_from_day: int | None = None,
    more_demand: float = 1.0,
    days: int = 28,
) -> Run:
    """With `peak_from_day`, each month has three peak days from that day on."""
    tariff, full_m3, draw = given["tariff"], given["reservoir_m3"], random.Random(1)
    by_hour = [int(tenths) / 10 for tenths in HOURS.split()]
    run, volume, stage, step_h = Run(), 0.8 * full_m3, 0, minutes / 60
    running: set[str] = set()
    weight, pumped_m3, drawn_m3, charges = 365 / 12 / days, 0.0, 0.0, 0.0
    for month in range(12):
        peak_kw = 0.0
        for day in range(days):
            is_peak = peak_from_day is not None and 0 <= day - peak_from_day < 3
            factor = given.get("peak_day_factor", 1.6) if is_peak else more_demand * MONTHS[month]
            suns = [solar_kw(tariff, month, day, hour) for hour in range(24)]
            starts: dict[str, int] = {}
            for minute in range(0, 1440, minutes):
                hour = minute / 60 + 1e-3
                stages = (first_that_applies(rule, month, day, hour) or {})["stages"]
                read_m3 = volume + full_m3 * (bias + draw.uniform(-noise, noise))
                stage = min(stage, len(stages))
                if stage < len(stages) and read_m3 <= stages[stage]["on_m3"]:
                    stage += 1
                elif stage and read_m3 >= stages[stage - 1]["off_m3"]:
                    stage -= 1
                now = stages[stage - 1] if stage else {"pumps": [], "flow_l_s": 0, "power_kw": 0}
                for pump in now["pumps"]:
                    starts[pump] = starts.get(pump, 0) + (pump not in running)
                    run.hours[pump] = run.hours.get(pump, 0) + weight * step_h
                running = set(now["pumps"])

                window = first_that_applies(tariff.get("windows", []), month, day, hour) or tariff
                own_kw = min(now["power_kw"], suns[int(hour)])
                cost = (now["power_kw"] - own_kw) * window["price_per_kwh"]
                run.cost += weight * step_h * (cost + own_kw * tariff.get("feed_in_per_kwh", 0))
                run.energy_kwh += weight * step_h * now["power_kw"]
                peak_kw = max(peak_kw, now["power_kw"] - own_kw)
                into_m3 = step_h * 3.6 * now["flow_l_s"]
                out_m3 = step_h * volume_m3_a / 8760 * factor * by_hour[int(hour)]
                volume, pumped_m3, drawn_m3 = (
                    volume + into_m3 - out_m3,
                    pumped_m3 + into_m3,
                    drawn_m3 + out_m3,
                )
                run.least_m3, run.most_m3 = min(run.least_m3, volume), max(run.most_m3, volume)
            run.most_starts = max(run.most_starts, *starts.values(), 0)
        charges += peak_kw * tariff.get("demand_charge_per_kw_month", 0)
    run.cost = run.cost * drawn_m3 / pumped_m3 + charges
    return run


def invented_station(seed: int, pumps: int | None = None, *, priced: bool = False) -> Json:
    """Unlike pumps on one main, with a reservoir and a tariff of any usual kind."""
    draw = random.Random(seed)
    count, flow, static = pumps or draw.randint(2, 4), draw.uniform(8, 90), draw.uniform(30, 140)
    main = draw.uniform(0.04, 0.3) * static / flow**2 / (1 + count / 4)
    rows, volume = [], 0.0
    for number in range(1, count + 1):
        own = flow * draw.choice((1, 1, 0.65, 1.3)) * draw.uniform(0.93, 1.07)
        head = static * draw.uniform(1.01, 1.04) + main * own**2
        power = 0.00981 * own * head / draw.uniform(0.58, 0.72)
        audit = {
            "installation": "dry",
            "stages": max(1, round(head / 22)),
            "design_flow_l_s": round(own * draw.uniform(0.88, 1.05), 1),
            "design_head_m": round(head * draw.uniform(1, 1.08), 1),
            "rated_power_kw": round(1.1 * power, 1),
            "rated_speed_rpm": 2950,
            "rated_efficiency_pct": 92,
            "hours_per_year": round(draw.uniform(1500, 4800) * (1 + count / 8) / 1.3 / count),
            "flow_l_s": round(own, 1),
            "head_m": round(head, 1),
            "measured_power_kw": round(power, 1),
        }
        volume += 3.6 * own * audit["hours_per_year"]  # type: ignore[operator]
        prices = {"trim": 60, "converter": 250, "overhaul": 200, "new_motor": 120, "new_pump": 500}
        costs = {name: {"investment": round(each * power)} for name, each in prices.items()}
        rows.append({"name": f"P{number}", "audit": audit} | ({"costs": costs} if priced else {}))
    night = {
        "from_h": draw.choice((20, 21, 22)),
        "to_h": draw.choice((6, 6.5, 7)),
        "price_per_kwh": 0.16,
    }
    weekend = {"days": "weekend", "price_per_kwh": 0.16}
    winter = {"months": [10, 11, 12, 1, 2, 3], "from_h": 7, "to_h": 20, "price_per_kwh": 0.32}
    noon = {"from_h": 12, "to_h": 15, "price_per_kwh": 0.18}
    windows = draw.choice(([], [night], [night], [weekend, night], [night, winter], [night, noon]))
    tariff = {"price_per_kwh": 0.25, "windows": windows}
    if draw.random() < 0.35:
        tariff["demand_charge_per_kw_month"] = draw.choice((4, 10))
    if draw.random() < 0.3:
        tariff |= {"solar_kwp": round(draw.uniform(0.7, 3) * power), "feed_in_per_kwh": 0.07}
    full = round(volume / 365 * draw.uniform(0.4, 1.8), -1)
    return {
        "pumps": rows,
        "static_head_m": round(static, 1),
        "reservoir_m3": full,
        "reserve_m3": round(full * draw.uniform(0.15, 0.45)),
        "tariff": tariff,
        "today": {"cheap_share_pct": 45},
    }
