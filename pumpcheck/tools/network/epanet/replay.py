"""Runs a file as it stands, and judges it. Every reported figure comes from here."""

import numpy as np

from pumpcheck.core.arrays import Array, Mask
from pumpcheck.core.units import SECONDS_PER_HOUR
from pumpcheck.tools.network.core.result import Breach, Day
from pumpcheck.tools.network.core.schedule.problem import END_TOLERANCE_M
from pumpcheck.tools.network.epanet import recorder
from pumpcheck.tools.network.epanet.editing import DAY_S
from pumpcheck.tools.network.epanet.inp import Sections
from pumpcheck.tools.network.epanet.limits import (
    RUN_OUT_LIFT,
    TOUCH_M,
    ScheduleLimits,
    limits_for,
    run_out_kw,
)
from pumpcheck.tools.network.epanet.messages import Terms
from pumpcheck.tools.network.epanet.project import EN, Project, opened
from pumpcheck.tools.network.epanet.recorder import VACUUM_M, Recording

MOST_SHOWN_STEPS = 300
# The search aims at the starting level, but steps a little differently. Under 1 cm is let pass.
END_SLACK_M = 0.009


def replay(sections: Sections, terms: Terms, step_s: int = 0) -> Day:
    with opened(sections) as project:
        if step_s:
            project.call("settimeparam", EN.EN_HYDSTEP, min(step_s, project.time_s(EN.EN_HYDSTEP)))
        limits = limits_for(project, terms)
        [day] = recorder.record(project, of_pumps=(EN.EN_SETTING, EN.EN_PUMP_STATE), until_s=DAY_S)
        return _day(project, limits, terms, day)


def _day(project: Project, limits: ScheduleLimits, terms: Terms, record: Recording) -> Day:
    times, metres, m3_h = record.times_s, project.length_m, project.flow_m3_h
    hours = np.diff(times, append=times[-1]) / SECONDS_PER_HOUR
    periods = (
        (times + project.time_s(EN.EN_PATTERNSTART)) // project.time_s(EN.EN_PATTERNSTEP)
    ).astype(int)
    prices = np.column_stack(
        [np.take(project.prices(link), periods, mode="wrap") for link in project.pumps]
    )
    power_kw = record.powers_kw.sum(axis=1)
    peak_kw = float(power_kw[hours > 0].max(initial=0))
    charge = project.call("getoption", EN.EN_DEMANDCHARGE) * peak_kw
    pumps = [project.link_ids[link] for link in project.pumps]
    settings, states = record.of_pumps
    speeds = np.where(states == EN.EN_PUMP_CLOSED, 0.0, settings)
    runs = speeds[hours > 0] > 0
    starts = dict(zip(pumps, (runs & ~np.roll(runs, 1, axis=0)).sum(axis=0).tolist(), strict=True))
    pressures_m = np.maximum(record.heads * metres - project.elevations_m, VACUUM_M)
    levels = {
        project.node_ids[tank.node]: (tank, record.heads[:, tank.node] - tank.floor)
        for tank in limits.tanks
    }
    off_curve = np.isin(states, (EN.EN_PUMP_XHEAD, EN.EN_PUMP_XFLOW))[hours > 0].max(axis=0)
    inlets, outlets = np.array([project.ends[link] for link in project.pumps]).T
    shut_off = speeds**2 * limits.shut_off_heads
    runs_out = record.heads[:, outlets] - record.heads[:, inlets] < RUN_OUT_LIFT * shut_off
    uncounted_kw = np.where(runs_out, run_out_kw(project, record.flows, shut_off), 0.0)
    shown = np.unique(np.linspace(0, len(times) - 1, MOST_SHOWN_STEPS).round().astype(int))

    def series(values: Array) -> tuple[float, ...]:
        return tuple(values[shown].round(5).tolist())

    too_many = [
        Breach("starts", pump, 0, count)
        for pump, count in starts.items()
        if count > (terms.max_starts or np.inf)
    ]
    return Day(
        cost=float(hours @ (record.powers_kw * prices).sum(axis=1) + charge),
        demand_charge=charge,
        energy_kwh=float(hours @ power_kw),
        peak_kw=peak_kw,
        pumped_m3=float(hours @ (record.flows * ~runs_out).sum(axis=1) * m3_h),
        consumed_m3=float(hours @ record.demands[:, project.junctions].clip(0).sum(axis=1) * m3_h),
        stored_m3=float(hours @ record.demands[:, project.tanks].sum(axis=1) * m3_h),
        start_clock_s=project.time_s(EN.EN_STARTTIME),
        breaches=(*_breaches(project, limits, record, pressures_m, speeds), *too_many),
        starts=starts,
        energies_kwh=dict(zip(pumps, (hours @ record.powers_kw).tolist(), strict=True)),
        full_hours={
            name: tuple(np.unique(times[is_full] // SECONDS_PER_HOUR).astype(int).tolist())
            for name, (tank, level) in levels.items()
            if (is_full := ((tank.high - level) * metres <= TOUCH_M) & (hours > 0)).any()
        },
        off_curve_pumps=tuple(
            pump for pump, is_off in zip(pumps, off_curve, strict=True) if is_off
        ),
        run_out_pumps=tuple(np.array(pumps)[hours @ uncounted_kw > 0].tolist()),
        unpriced_pumps=tuple(np.array(pumps)[~prices.any(axis=0) & prices.any()].tolist()),
        run_out_kwh=float(hours @ uncounted_kw.sum(axis=1)),
        run_out_cost=float(hours @ (uncounted_kw * prices).sum(axis=1)),
        lowest_pressures_m=dict(
            zip(project.node_ids, pressures_m.min(axis=0).round(2).tolist(), strict=True)
        ),
        times_s=tuple(times[shown].astype(int).tolist()),
        prices=series(prices.mean(axis=1)),
        power_kw=series(power_kw),
        lowest_pressure_m=series(
            pressures_m[:, project.consumers or project.junctions].min(axis=1)
        ),
        levels_m={name: series(level * metres) for name, (_tank, level) in levels.items()},
        speeds={pump: series(column) for pump, column in zip(pumps, speeds.T, strict=True)},
    )


def _breaches(
    project: Project, limits: ScheduleLimits, record: Recording, pressures_m: Array, speeds: Array
) -> list[Breach]:
    times, metres, found = record.times_s.astype(int), project.length_m, []
    hours = np.diff(times, append=times[-1]) / SECONDS_PER_HOUR

    def note(limit: str, where: str, is_broken: Mask, value: float) -> None:
        if is_broken.any():
            found.append(Breach(limit, where, int(times[is_broken.argmax()]), float(value)))

    at_end = times == DAY_S
    note("unbalanced", "", (record.is_unbalanced > 0) | ((times == times[-1]) & ~at_end), 0)
    for limit, excess in (
        ("low_pressure", limits.lowest_heads - record.heads),
        (
            "high_pressure",
            record.heads - (np.inf if limits.highest_heads is None else limits.highest_heads),
        ),
    ):
        step, node = np.unravel_index(excess.argmax(), excess.shape)
        note(limit, project.node_ids[node], excess[:, node] > 0, pressures_m[step, node])
    for tank in limits.tanks:
        name, level = project.node_ids[tank.node], record.heads[:, tank.node] - tank.floor
        is_empty = (level - tank.low) * metres <= TOUCH_M
        draws = (
            (record.demands[:, tank.node] < -1e-3)
            & (hours * SECONDS_PER_HOUR > 5)
            & np.roll(is_empty, -1)
        )
        if not tank.may_stay_empty:
            is_forbidden = draws | (not tank.may_run_empty)
            note("tank_empty", name, is_empty & is_forbidden, level.min() * metres)
        note("below_reserve", name, level < tank.reserve - TOUCH_M / metres, level.min() * metres)
        note(
            "tank_ends_low",
            name,
            at_end & (level < tank.start - tank.may_lose - END_SLACK_M / metres),
            (tank.start - level[-1]) * metres,
        )
    for pump, (low, high) in limits.flow_ranges.items():
        excess = np.maximum(
            low * speeds[:, pump] - record.flows[:, pump],
            record.flows[:, pump] - high * speeds[:, pump],
        )
        note(
            "flow_range",
            project.link_ids[project.pumps[pump]],
            (excess > 0) & (speeds[:, pump] > 0),
            record.flows[excess.argmax(), pump] * project.flow_m3_h,
        )
    for works, most_m3 in limits.volumes_m3.items():
        drawn_m3 = np.cumsum(-record.demands[:, works] * hours * project.flow_m3_h)
        note(
            "daily_volume",
            project.node_ids[works],
            at_end & (drawn_m3 > most_m3 + END_TOLERANCE_M),
            drawn_m3[-1],
        )
    return found
