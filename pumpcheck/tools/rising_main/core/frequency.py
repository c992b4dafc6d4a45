"""Energy and wall shear over frequency, and the cheapest way to run that keeps the main clear."""

import math
from dataclasses import dataclass, replace

import numpy as np

from pumpcheck.core.arrays import Array, Mask
from pumpcheck.core.findings import codes_that_hold
from pumpcheck.core.pipes import Pipe
from pumpcheck.core.pumps import Pump
from pumpcheck.core.units import (
    DAYS_PER_YEAR,
    HOURS_PER_YEAR,
    LITRES_PER_M3,
    M3_H_PER_L_S,
    MAINS_FREQUENCY_HZ,
    SECONDS_PER_HOUR,
)
from pumpcheck.tools.rising_main.core.inputs import EROSION_COMPLETE_PA, RisingMainInput

STEP_HZ = 0.01
CHART_POINTS = 80
# For less than this, a frequency that is safe by itself is worth more than a flushing programme.
FLUSHING_MUST_SAVE = 0.03


@dataclass(frozen=True, kw_only=True)
class FrequencyDuty:
    frequency_hz: float
    flow_m3_h: float
    head_m: float
    power_kw: float
    shear_pa: float
    specific_energy_kwh_m3: float
    velocity_m_s: float | None = None


@dataclass(frozen=True, kw_only=True)
class Recommendation:
    """A way to run through the year. Shares are those of the yearly volume.

    A flushing run moves the main's volume once.
    """

    duty: FrequencyDuty
    flush: FrequencyDuty | None = None
    flush_minutes: float | None = None
    flush_share: float = 0.0
    run_up_share: float = 0.0
    specific_energy_kwh_m3: float
    hours_per_year: float | None


@dataclass(frozen=True, kw_only=True)
class Frequencies:
    opening_hz: float
    critical_hz: float | None
    curve: tuple[FrequencyDuty, ...]
    rated: FrequencyDuty | None
    best: FrequencyDuty | None
    recommendation: Recommendation | None
    warnings: tuple[str, ...]
    today: Recommendation | None = None

    @property
    def saving_kwh_m3(self) -> float | None:
        if not (self.today and self.recommendation):
            return None
        return self.today.specific_energy_kwh_m3 - self.recommendation.specific_energy_kwh_m3


def critical_velocity_m_s(pipe: Pipe, shear_pa: float) -> float:
    """Solve τ = λ·ρ·v²/8 for the least v that reaches this shear stress, up to 20 m/s.

    Tränckner et al. (Rostock, 2016) print 0.034 m/s for 0.12 N/m² in their DN 600 main. Their
    formula needs 0.22 m/s, which is the safe side, and we follow it.
    """
    velocities = np.geomspace(1e-4, 20, 5000)
    shears = pipe.wall_shear_pa(velocities * pipe.area_m2)
    return float(np.interp(shear_pa, shears, velocities))


class Sweep:
    """The operating points of one pump on the main: H(q, s) = static head + ΔH(q).

    The check valve opens at s = √(static head / a2). Only the curve's stable branch counts.
    """

    def __init__(self, pump: Pump, pipe: Pipe, static_head_m: float) -> None:
        self._pump, self._pipe = pump, pipe
        _a0, _a1, shut_off_m = pump.curve.head_coefficients
        self.opening_hz = MAINS_FREQUENCY_HZ * math.sqrt(static_head_m / shut_off_m)
        # The speed for a flow has a closed form, and the flow for a speed has none.
        flows = np.geomspace(1e-4, 3, 6000) * pump.max_flow_l_s
        heads = static_head_m + pipe.head_loss_m(flows / LITRES_PER_M3)
        hertz = MAINS_FREQUENCY_HZ * pump.curve.speeds_for(flows, heads)
        stable = slice(int(hertz.argmin()), None)
        self._hertz, self._flows = np.maximum.accumulate(hertz[stable]), flows[stable]

    def frequency_for_hz(self, flow_l_s: float) -> float:
        return max(float(np.interp(flow_l_s, self._flows, self._hertz)), self.opening_hz)

    def duties(self, hertz: Array, pump: Pump | None = None) -> dict[str, Array]:
        """Return the fields of `Duty` as columns, where the pump is within its flow range."""
        pump = pump or self._pump
        flows, speeds = np.interp(hertz, self._hertz, self._flows), hertz / MAINS_FREQUENCY_HZ
        works = (hertz > self.opening_hz) & pump.in_range(flows, speeds)
        flows, speeds = flows[works], speeds[works]
        power_kw = pump.electrical_power_kw(flows, speeds)
        return {
            "frequency_hz": hertz[works],
            "flow_m3_h": flows * M3_H_PER_L_S,
            "head_m": pump.curve.head_m(flows, speeds),
            "power_kw": power_kw,
            "shear_pa": self._pipe.wall_shear_pa(flows / LITRES_PER_M3),
            "specific_energy_kwh_m3": power_kw / (flows * M3_H_PER_L_S),
            "velocity_m_s": flows / LITRES_PER_M3 / self._pipe.area_m2,
        }

    def duty_at(self, hertz: float, pump: Pump | None = None) -> FrequencyDuty | None:
        return _cheapest(self.duties(np.array([hertz]), pump))


def study_frequencies(
    inputs: RisingMainInput, pump: Pump, static_head_m: float, critical_shear_pa: float
) -> Frequencies:
    """Find the least kWh/m³ that moves the volume and reaches the critical shear stress.

    After Tränckner et al. (Rostock, 2016), for one pump within its flow range, on a 50 Hz supply.
    The rule for flushing runs is our own.
    """
    pipe = inputs.pipe
    sweep = Sweep(pump, pipe, static_head_m)
    low, high = (
        round(speed * MAINS_FREQUENCY_HZ / STEP_HZ) for speed in (pump.min_speed, pump.max_speed)
    )
    table = sweep.duties((np.arange(low, high + 1, dtype=np.float64) * STEP_HZ).round(2))
    # Rated speed needs no converter, so a new converter's own loss counts against the saving.
    on_mains = pump.without_converter()
    rated = sweep.duty_at(on_mains.max_speed * MAINS_FREQUENCY_HZ, on_mains)
    today_hz = inputs.frequency_today_hz
    today = sweep.duty_at(today_hz) if today_hz else rated
    today_copes = bool(today and today.flow_m3_h * HOURS_PER_YEAR >= (inputs.annual_volume_m3 or 0))

    copes = table["flow_m3_h"] * HOURS_PER_YEAR >= (inputs.annual_volume_m3 or 0)
    best = _cheapest(table, copes)
    safe = _cheapest(table, copes & (table["shear_pa"] >= critical_shear_pa))
    flush = _cheapest(table, table["shear_pa"] >= max(EROSION_COMPLETE_PA, critical_shear_pa))
    chosen = _recommendation(inputs, rated, safe) if safe else None
    if best and flush and best != safe and inputs.annual_volume_m3:
        flushed = _recommendation(inputs, rated, best, flush)
        to_beat = chosen.specific_energy_kwh_m3 * (1 - FLUSHING_MUST_SAVE) if chosen else math.inf
        if (
            flushed.flush_share + flushed.run_up_share < 1
            and flushed.specific_energy_kwh_m3 < to_beat
        ):
            chosen = flushed

    critical_l_s = critical_velocity_m_s(pipe, critical_shear_pa) * pipe.area_m2 * LITRES_PER_M3
    critical_hz = sweep.frequency_for_hz(critical_l_s)
    count = len(table["flow_m3_h"])
    holds = {
        "no_operating_point": not count,
        "volume_beyond_pump": bool(count) and not best,
        "never_safe": bool(best) and not chosen,
        "rated_outside_range": bool(count) and not rated and not today_hz,
        "today_outside_range": bool(count and today_hz) and not today,
        "volume_beyond_today": bool(best and today) and not today_copes,
        "today_too_slow": bool(chosen and today and today.shear_pa < critical_shear_pa),
        "long_running": bool(chosen and (chosen.hours_per_year or 0) > HOURS_PER_YEAR / 2),
        "run_up_not_counted": bool(chosen and inputs.run_up_s and not chosen.run_up_share),
    }
    shown = np.unique(np.linspace(0, count - 1, min(count, CHART_POINTS)).astype(int))
    return Frequencies(
        opening_hz=sweep.opening_hz,
        critical_hz=critical_hz if critical_hz <= high * STEP_HZ else None,
        curve=tuple(_duty(table, index) for index in shown),
        rated=rated,
        best=best,
        recommendation=chosen,
        today=_recommendation(inputs, rated, today) if today and today_copes else None,
        warnings=codes_that_hold(holds),
    )


def _duty(table: dict[str, Array], index: int) -> FrequencyDuty:
    return FrequencyDuty(**{name: float(column[index]) for name, column in table.items()})


def _cheapest(table: dict[str, Array], allowed: Mask | bool = True) -> FrequencyDuty | None:
    energies = np.where(allowed, table["specific_energy_kwh_m3"], np.inf)
    return _duty(table, int(energies.argmin())) if np.isfinite(energies).any() else None


def _recommendation(
    inputs: RisingMainInput,
    rated: FrequencyDuty | None,
    duty: FrequencyDuty,
    flush: FrequencyDuty | None = None,
) -> Recommendation:
    """Return e = Σ share · e_duty over run-ups, flushing runs and the duty itself."""
    way = Recommendation(
        duty=duty, specific_energy_kwh_m3=duty.specific_energy_kwh_m3, hours_per_year=None
    )
    volume_m3 = inputs.annual_volume_m3
    if volume_m3 is None:
        return way
    parts = []
    if rated:
        run_up_h = inputs.run_up_s * inputs.starts_per_day * DAYS_PER_YEAR / SECONDS_PER_HOUR
        way = replace(way, run_up_share=min(rated.flow_m3_h * run_up_h / volume_m3, 1))
        parts.append((way.run_up_share, rated))
    if flush:
        main_m3 = inputs.pipe.area_m2 * inputs.length_m
        share = main_m3 * inputs.flushes_per_week * DAYS_PER_YEAR / 7 / volume_m3
        way = replace(
            way, flush=flush, flush_minutes=60 * main_m3 / flush.flow_m3_h, flush_share=share
        )
        parts.append((share, flush))
    parts.append((1 - way.run_up_share - way.flush_share, duty))
    return replace(
        way,
        specific_energy_kwh_m3=sum(share * part.specific_energy_kwh_m3 for share, part in parts),
        hours_per_year=sum(share * volume_m3 / part.flow_m3_h for share, part in parts),
    )
