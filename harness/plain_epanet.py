"""Runs a file for 14 days at 5-minute steps with EPANET alone, to check what `control` claims."""

import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import epanet
from epanet_plus import EpanetConstants

EN = EpanetConstants
DAY_S, DAYS, SETTLING_DAYS, STEP_S = 86_400, 14, 2, 300
# From the hour of the clock on, a price. With none, the file's own count.
Tariff = list[tuple[float, float]]


@dataclass(frozen=True)
class LongRun:
    cost_per_day: float
    # By tank, as a share of its range.
    lowest_shares: dict[str, float]


def long_run(path: Path, tariff: Tariff, demand_factor: float = 1.0) -> LongRun:
    handle = epanet.EN_createproject()[1]

    def ask(name: str, *arguments: object) -> Any:
        return getattr(epanet, f"EN_{name}")(handle, *arguments)[-1]

    def price(pump: int, now_s: int) -> float:
        if tariff:
            hour = (now_s + ask("gettimeparam", EN.EN_STARTTIME)) % DAY_S / 3600
            return [tariff[-1], *(row for row in tariff if row[0] <= hour)][-1][1]
        base = ask("getlinkvalue", pump, EN.EN_PUMP_ECOST) or ask("getoption", EN.EN_GLOBALPRICE)
        pattern = int(
            ask("getlinkvalue", pump, EN.EN_PUMP_EPAT) or ask("getoption", EN.EN_GLOBALPATTERN)
        )
        if not pattern:
            return float(base)
        step = (now_s + ask("gettimeparam", EN.EN_PATTERNSTART)) // ask(
            "gettimeparam", EN.EN_PATTERNSTEP
        )
        return float(
            base * ask("getpatternvalue", pattern, 1 + step % ask("getpatternlen", pattern))
        )

    with tempfile.TemporaryDirectory() as folder:
        assert ask("open", str(path), f"{folder}/report.txt", "") < 100
        ask("setreport", "MESSAGES NO")
        if ask("gettimeparam", EN.EN_DURATION) <= DAY_S:  # a day's timers repeat each day
            for control in range(1, 1 + ask("getcount", EN.EN_CONTROLCOUNT)):
                kind, link, setting, _node, time_s = epanet.EN_getcontrol(handle, control)[1:]
                if kind == EN.EN_TIMER:
                    clock_s = (time_s + ask("gettimeparam", EN.EN_STARTTIME)) % DAY_S
                    ask("setcontrol", control, EN.EN_TIMEOFDAY, link, setting, 0, clock_s)
        ask("settimeparam", EN.EN_DURATION, DAYS * DAY_S)
        ask("settimeparam", EN.EN_HYDSTEP, STEP_S)
        ask("setoption", EN.EN_UNBALANCED, max(ask("getoption", EN.EN_UNBALANCED), 0))
        ask("setoption", EN.EN_DEMANDMULT, demand_factor * ask("getoption", EN.EN_DEMANDMULT))
        pumps = [
            link
            for link in range(1, 1 + ask("getcount", EN.EN_LINKCOUNT))
            if ask("getlinktype", link) == EN.EN_PUMP
        ]
        tanks = [
            node
            for node in range(1, 1 + ask("getcount", EN.EN_NODECOUNT))
            if ask("getnodetype", node) == EN.EN_TANK
        ]
        cost, lowest_heads, step_s = 0.0, dict.fromkeys(tanks, float("inf")), 1
        ask("openH")
        ask("initH", 0)
        while step_s:
            now_s = ask("runH")
            hourly = sum(
                ask("getlinkvalue", pump, EN.EN_ENERGY) * price(pump, now_s) for pump in pumps
            )
            heads = {tank: ask("getnodevalue", tank, EN.EN_HEAD) for tank in tanks}
            step_s = ask("nextH")
            if now_s >= SETTLING_DAYS * DAY_S:
                cost += hourly * step_s / 3600
                lowest_heads = {tank: min(lowest_heads[tank], heads[tank]) for tank in tanks}
        shares = {}
        for tank, head in lowest_heads.items():
            floor, low, high = (
                ask("getnodevalue", tank, what)
                for what in (EN.EN_ELEVATION, EN.EN_MINLEVEL, EN.EN_MAXLEVEL)
            )
            shares[ask("getnodeid", tank)] = (head - floor - low) / (high - low)
        ask("closeH")
        ask("close")
    epanet.EN_deleteproject(handle)
    return LongRun(cost / (DAYS - SETTLING_DAYS), shares)
