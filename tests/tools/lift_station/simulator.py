"""A lift station straight from the method's equations. It shares no code with the product."""

import random
import re
from dataclasses import dataclass, field
from itertools import groupby, pairwise

from scipy.optimize import brentq


@dataclass
class Replay:
    energy_kwh: float = 0
    pumped_m3: float = 0
    starts: int = 0
    levels: list = field(default_factory=list)
    broken: set = field(default_factory=set)


def each_pump(station):
    return [pump for pump in station["pumps"] for _ in range(pump["count"])]


def operate(station, level, rpms):
    """Return each pump's flow in l/s, and the total power."""
    running = [
        (pump, rpm / pump["rated_speed_rpm"])
        for pump, rpm in zip(each_pump(station), rpms, strict=True)
    ]

    def flow(pump, s, total):
        a0, a1, a2 = pump["head_coefficients"]

        def surplus(q):
            losses = (
                station["single_resistance_s2_m5"] * q**2
                + station["common_resistance_s2_m5"] * total**2
            )
            return (
                a0 * q**2 + a1 * q * s + a2 * s**2 - station["static_head_m"] + level - losses / 1e6
            )

        return brentq(surplus, 0, 3 * pump["max_flow_l_s"]) if s and surplus(0) > 0 else 0

    total = brentq(lambda guess: sum(flow(*each, guess) for each in running) - guess, 0, 5000)
    flows = [flow(*each, total) for each in running]
    power = sum(
        b[0] * q**2 * s + b[1] * q * s**2 + b[2] * s**3
        for (pump, s), q in zip(running, flows, strict=True)
        for b in [pump["power_coefficients"]]
    )
    return flows, power


def replay(station, inflows, step_s, control):
    """`control(step, level)` gives each pump's rpm. It sees no inflow, now or later."""
    pumps, level, result = each_pump(station), station["start_level_m"], Replay()
    states = [[number < station["start_running"] for number in range(len(pumps))]]
    for step, inflow in enumerate(inflows):
        rpms = control(step, level)
        flows, power = operate(station, level, rpms)
        level += (inflow - sum(flows)) / 1000 * step_s / station["sump_area_m2"]
        result.energy_kwh += power * step_s / 3600
        result.pumped_m3 += sum(flows) / 1000 * step_s
        result.levels.append(level)
        states.append([rpm > 0 for rpm in rpms])
        for pump, rpm, q in zip(pumps, rpms, flows, strict=True):
            s = rpm / pump["rated_speed_rpm"]
            if rpm and not pump["min_speed_rpm"] - 1e-4 <= rpm <= pump["max_speed_rpm"] + 1e-4:
                result.broken.add("speed")
            if not s * pump["min_flow_l_s"] <= q <= s * pump["max_flow_l_s"]:
                result.broken.add("flow")

    changes = [[new - old for old, new in zip(*pair, strict=True)] for pair in pairwise(states)]
    result.starts = sum(row.count(1) for row in changes)
    checks = {
        "level": min(result.levels) >= station["min_level_m"] - 1e-5
        and max(result.levels) <= station["max_level_m"] + 1e-5,
        "max_running": max(map(sum, states)) <= station["max_running"],
        "one_switching": all(row.count(1) <= 1 and row.count(-1) <= 1 for row in changes),
    }
    for number in range(len(pumps)):
        times = [step * step_s for step, row in enumerate(changes) if row[number] == 1]
        later = times[station["max_starts_per_hour"] :]
        checks[f"starts {number}"] = all(b - a >= 3600 for a, b in zip(times, later, strict=False))
        for is_on, spell in groupby(row[number] for row in states[1:]):
            limit = "max_run_h" if is_on else "max_idle_h"
            if len(list(spell)) * step_s > station[limit] * 3600:
                checks[limit] = False
    result.broken |= {name for name, holds in checks.items() if not holds}
    return result


def printed_stages(text, rated_rpm):
    """Read the report's table for equal pumps. A converter is set in hertz, so those count."""
    number = r"(\d+\.\d+)"
    point = rf"{number} Hz \([^)]*\)(?: at {number} m)?"
    rows = re.findall(
        rf"P\d {number} {number} {point} (?:constant|{point})", " ".join(text.split())
    )
    return [
        {
            "on_level_m": float(on),
            "off_level_m": float(off),
            "slow_level_m": float(slow_m or 0),
            "fast_level_m": float(fast_m or 1),
            "slow_rpm": [float(slow_hz) / 50 * rated_rpm],
            "fast_rpm": [float(fast_hz or slow_hz) / 50 * rated_rpm],
        }
        for on, off, slow_hz, slow_m, fast_hz, fast_m in rows
    ]


class Plc:
    """The report's rule for equal pumps, as the report tells an electrician to enter it."""

    def __init__(self, station, stages, step_s, wait_s=0, noise_m=0):
        self.stages, self.step_s, self.longest_run_s = stages, step_s, station["max_run_h"] * 3600
        self.running = dict.fromkeys(range(station["start_running"]), 0)
        self.count = len(each_pump(station))
        self.standing = list(range(station["start_running"], self.count))
        self.wait_s, self.free_from_s = wait_s, 0
        self.noise_m, self.random = noise_m, random.Random(7)

    def switch(self, now_s, level):
        stage = len(self.running)
        goes_up = stage < len(self.stages) and level >= self.stages[stage]["on_level_m"]
        goes_down = not goes_up and stage and level <= self.stages[stage - 1]["off_level_m"]
        is_due = stage and now_s - min(self.running.values()) >= self.longest_run_s - 900
        if goes_up or (is_due and not goes_down):
            self.running[self.standing.pop(0)] = now_s
        if goes_down or (is_due and not goes_up):
            longest = min(self.running, key=self.running.get)
            del self.running[longest]
            self.standing.append(longest)
        if goes_up or goes_down or is_due:
            self.free_from_s = now_s + self.wait_s

    def __call__(self, step, true_level):
        level = self.random.gauss(true_level, self.noise_m)
        if step * self.step_s >= self.free_from_s:
            self.switch(step * self.step_s, level)
        if not self.running:
            return [0] * self.count
        row = self.stages[len(self.running) - 1]
        share = min(
            max((level - row["slow_level_m"]) / (row["fast_level_m"] - row["slow_level_m"]), 0), 1
        )
        rpm = row["slow_rpm"][0] + share * (row["fast_rpm"][0] - row["slow_rpm"][0])
        return [rpm * (number in self.running) for number in range(self.count)]
