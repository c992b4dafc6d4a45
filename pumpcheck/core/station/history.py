"""The station's log in steps of a minute, and what it tells with no model."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from pumpcheck.core.curves import KW_PER_L_S_AND_M
from pumpcheck.core.fields import refusal
from pumpcheck.core.series import STEP_S, Array, Log, Quantity, Readings
from pumpcheck.core.station.plant import Plant
from pumpcheck.core.units import LITRES_PER_M3, MAINS_FREQUENCY_HZ, SECONDS_PER_HOUR

HOURS_PER_STEP = STEP_S / SECONDS_PER_HOUR
# Sensors idle at a little above zero.
IDLE_SHARE = 0.1
LEAST_STEPS = 10


@dataclass(frozen=True, kw_only=True)
class History:
    """Only the steps with a known inflow. NaN is unknown; pump arrays are [step, pump]."""

    clock_s: Array
    left_out_h: float
    inflow_l_s: Array
    is_inflow_derived: bool
    level_m: Array
    flow_l_s: Array
    power_kw: Array
    on: Array
    speeds: Array
    has_speeds: bool
    pump_flows_l_s: Array
    pump_powers_kw: Array
    # None where the log has no prices. Its gaps are filled.
    price_per_kwh: Array | None = None
    # By the pump's number in the station, counted from 1.
    pump_names: dict[int, str] = field(default_factory=dict)

    @property
    def running(self) -> Any:
        return self.on >= 0.5

    @property
    def shows_operation(self) -> Any:
        """The steps at which level and every pump's state are known."""
        return ~np.isnan(self.level_m + self.on.sum(axis=1) + self.speeds.sum(axis=1))


@dataclass(frozen=True, kw_only=True)
class PumpFacts:
    hours: float | None
    starts: int | None
    energy_kwh: float | None
    specific_energy_kwh_m3: float | None
    efficiency: float | None
    name: str = ""
    # By month, such as "2025-06". A month in which the pump hardly ran is absent.
    monthly_kwh_m3: dict[str, float] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class LogFacts:
    metered_energy_kwh: float | None
    specific_energy_kwh_m3: float | None
    pumps: tuple[PumpFacts, ...]


def history_from(log: Log, plant: Plant, *, sump_floor_m: float | None = None) -> History:
    numbers = range(1, len(plant.type_of) + 1)
    if (highest := max(pump for _quantity, pump in log.columns)) > len(numbers):
        raise refusal("pumps", "log_has_more_pumps", logged=highest, described=len(numbers))
    steps_s = log.steps_s()
    unknown = np.full(len(steps_s), np.nan)

    def column(quantity: Quantity, pump: int = 0) -> Array:
        readings = log.columns.get((quantity, pump))
        return readings.means(steps_s) if readings else unknown

    def by_pump(quantity: Quantity) -> Array:
        return np.column_stack([column(quantity, number) for number in numbers])

    def total(quantity: Quantity, parts: Array) -> Array:
        """The pumps' sum counts where each pump that is logged at all has this column."""
        logged = {pump for _quantity, pump in log.columns if pump}
        if (quantity, 0) in log.columns or any(
            (quantity, pump) not in log.columns for pump in logged
        ):
            return column(quantity)
        return (
            np.asarray(parts[:, [pump - 1 for pump in logged]].sum(axis=1)) if logged else unknown
        )

    flows, powers = by_pump("flow"), by_pump("power")
    rated_rpm = np.array([plant.pumps[index].rated_speed_rpm for index in plant.type_of])
    speeds = _first_known(by_pump("speed") / rated_rpm, by_pump("frequency") / MAINS_FREQUENCY_HZ)
    on = _first_known(by_pump("on"), _is_active(speeds, 1.0), _is_active(powers), _is_active(flows))
    if not np.isnan(on).all():  # a pump with no column at all never ran
        on[:, np.isnan(on).all(axis=0)] = 0

    levels = log.columns.get(("level", 0))
    if levels and sump_floor_m:
        levels = Readings(levels.seconds, levels.values - sump_floor_m)
    level_m, flow_l_s = levels.at(steps_s) if levels else unknown, total("flow", flows)
    inflow_l_s = column("inflow")
    is_derived = bool(np.isnan(inflow_l_s).all())
    if is_derived and levels:
        later_m = np.interp(steps_s + STEP_S, levels.seconds, levels.values)
        stored_m3 = plant.sump.volume_m3(later_m) - plant.sump.volume_m3(level_m)
        inflow_l_s = _smoothed(flow_l_s + stored_m3 * LITRES_PER_M3 / STEP_S)
    kept = ~np.isnan(inflow_l_s)
    if kept.sum() < LEAST_STEPS or not inflow_l_s[kept].any():
        raise refusal("log", "no_inflow")

    is_unlogged = np.isnan(speeds).all(axis=0)
    full_speed = [plant.pumps[index].without_converter().max_speed for index in plant.type_of]
    # A pump that ran for part of a minute shows that part of its speed.
    while_on = np.where(is_unlogged, full_speed, speeds / np.clip(on, 0.5, 1))
    return History(
        clock_s=log.clock_s(steps_s[kept]),
        left_out_h=float((~kept).sum() * HOURS_PER_STEP),
        inflow_l_s=inflow_l_s[kept],
        is_inflow_derived=is_derived,
        level_m=level_m[kept],
        flow_l_s=flow_l_s[kept],
        power_kw=total("power", powers)[kept],
        on=on[kept],
        speeds=np.where(on < 0.5, 0, while_on)[kept],
        has_speeds=not is_unlogged.all(),
        pump_flows_l_s=flows[kept],
        pump_powers_kw=powers[kept],
        price_per_kwh=_prices(column("price")[kept]),
        pump_names=log.pump_names,
    )


def _prices(logged: Array) -> Array | None:
    is_known = ~np.isnan(logged)
    return np.where(is_known, logged, logged[is_known].mean()) if is_known.any() else None


def _first_known(*candidates: Array) -> Array:
    known = candidates[0].copy()
    for candidate in candidates[1:]:
        known = np.where(np.isnan(known), candidate, known)
    return known


def _is_active(values: Array, full: float | None = None) -> Array:
    """Compare with the whole station's peak, since a pump that never runs has only noise."""
    full = full or float(np.nan_to_num(values).max())
    return np.where(np.isnan(values), np.nan, values > IDLE_SHARE * full)


def _smoothed(inflow_l_s: Array) -> Array:
    """A level sensor's noise makes the balance jump. Smooth it, and keep the volume."""
    is_known, window = ~np.isnan(inflow_l_s), np.ones(min(5, len(inflow_l_s)))
    sums = np.convolve(np.nan_to_num(inflow_l_s), window, "same")
    smooth = np.maximum(sums / np.maximum(np.convolve(is_known, window, "same"), 1), 0) * is_known
    scale = max(np.nansum(inflow_l_s), 0) / max(smooth.sum(), 1e-9)
    return np.where(is_known, smooth * scale, np.nan)


def log_facts(history: History, plant: Plant) -> LogFacts:
    """An efficiency needs a head, which comes from the system curve."""

    def energy_kwh(power_kw: Array) -> float | None:
        return None if np.isnan(power_kw).all() else float(np.nansum(power_kw) * HOURS_PER_STEP)

    def ratio(above: Array, below: Array, where: Any = True) -> float | None:
        both = ~np.isnan(above + below) & where
        return float(above[both].sum() / below[both].sum()) if below[both].sum() > 0 else None

    def kwh_per_m3(power_kw: Array, flow_l_s: Array, where: Any = True) -> float | None:
        return ratio(power_kw, flow_l_s * SECONDS_PER_HOUR / LITRES_PER_M3, where)

    months = history.clock_s.astype("datetime64[s]").astype("datetime64[M]")
    pumps = []
    for number, on in enumerate(history.on.T):
        running, is_known = history.running[:, number], not np.isnan(on).all()
        is_alone = running & (history.running.sum(axis=1) == 1)
        flow = _first_known(
            history.pump_flows_l_s[:, number], np.where(is_alone, history.flow_l_s, np.nan)
        )
        power = _first_known(
            history.pump_powers_kw[:, number], np.where(is_alone, history.power_kw, np.nan)
        )
        hydraulic_kw = (
            KW_PER_L_S_AND_M * flow * plant.head_m(history.level_m, flow, history.flow_l_s)
        )
        pumps.append(
            PumpFacts(
                hours=float(np.nansum(on) * HOURS_PER_STEP) if is_known else None,
                starts=int((running[1:] & ~running[:-1]).sum()) if is_known else None,
                energy_kwh=energy_kwh(history.pump_powers_kw[:, number]),
                specific_energy_kwh_m3=kwh_per_m3(power, flow, running),
                efficiency=ratio(hydraulic_kw, power, running),
                name=history.pump_names.get(number + 1, ""),
                monthly_kwh_m3={
                    str(month): value
                    for month in np.unique(months)
                    if (value := kwh_per_m3(power, flow, running & (months == month)))
                },
            )
        )
    return LogFacts(
        metered_energy_kwh=energy_kwh(history.power_kw),
        specific_energy_kwh_m3=kwh_per_m3(history.power_kw, history.flow_l_s),
        pumps=tuple(pumps),
    )
