"""The E-factor that a year's readings suggest, with no visit."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from pumpcheck.core.units import LITRES_PER_M3, SECONDS_PER_HOUR, WATTS_PER_KW
from pumpcheck.readings.core.year import Period
from pumpcheck.tools.coarse_check.core.best import best_motor_efficiency, best_pump, specific_speed
from pumpcheck.tools.coarse_check.core.inputs import AuditInput
from pumpcheck.tools.coarse_check.core.tables import AuditTables

# For a pump whose speed or stages are unknown.
USUAL_SPECIFIC_SPEED = 30
USUAL_SPEED_RPM = 2900
# The bands, and the least efficiency that is no slip in a unit or a factor, are assumptions.
BAND, BAND_BEHIND_A_CONVERTER = 0.15, 0.25
LEAST_EFFICIENCY = 0.08

# Most pumps of a fleet share these few values.
_inputs = lru_cache(AuditInput)


@dataclass(frozen=True, kw_only=True)
class Estimate:
    wh_m3_m: float | None = None
    efficiency: float | None = None
    e_factor: float | None = None
    # As a share of the E-factor.
    band: float = BAND
    saving_kwh_a: float | None = None
    # No pump could give these figures, so there is no E-factor.
    is_doubted: bool = False


def estimate(
    year: Period | None,
    head_m: float | None,
    plate: Mapping[str, Any],
    tables: AuditTables,
    *,
    has_converter: bool = False,
) -> Estimate:
    """Return E = η / η_best, with η = ρ · g · H · V / W, and η_best as in the coarse check.

    The duty is the year's mean flow, V / hours. `plate` holds what is known of the nameplate.
    """
    if year is None or not head_m:
        return Estimate()
    water = tables.audit_constants.water
    lossless_w = water.hydraulic_power_w(flow_m3_s=1 / SECONDS_PER_HOUR, head_m=head_m)
    efficiency = lossless_w / WATTS_PER_KW / year.kwh_m3
    wh_m3_m = WATTS_PER_KW * year.kwh_m3 / head_m
    band = BAND_BEHIND_A_CONVERTER if has_converter else BAND

    best = None
    if year.hours_h:
        flow_m3_h = year.volume_m3 / year.hours_h
        best = _best_efficiency(plate, tables, flow_m3_h, head_m, flow_m3_h * lossless_w)
    if not LEAST_EFFICIENCY <= efficiency <= min((1 + band) * (best or 1), 1):
        return Estimate(wh_m3_m=wh_m3_m, is_doubted=True)
    return Estimate(
        wh_m3_m=wh_m3_m,
        efficiency=efficiency,
        e_factor=best and efficiency / best,
        band=band,
        saving_kwh_a=best and year.energy_kwh_a * max(1 - efficiency / best, 0),
    )


def _best_efficiency(
    plate: Mapping[str, Any], tables: AuditTables, flow_m3_h: float, head_m: float, power_w: float
) -> float | None:
    """None where the tables are no reference."""
    inputs = _inputs(
        installation=plate.get("installation", "dry"),
        pump_type=plate.get("pump_type", "clean_water"),
        stages=plate.get("stages"),
        rated_speed_rpm=plate.get("rated_speed_rpm", USUAL_SPEED_RPM),
        hours_per_year=1,
    )
    flow_m3_s, speed_rpm = flow_m3_h / SECONDS_PER_HOUR, inputs.rated_speed_rpm
    if not plate.keys() >= {"stages", "rated_speed_rpm"}:
        speed_rpm = USUAL_SPECIFIC_SPEED / specific_speed(
            speed_rpm=1, flow_m3_s=flow_m3_s, stage_head_m=head_m / inputs.stage_count
        )
    pump = best_pump(
        inputs, tables, speed_rpm=speed_rpm, flow_l_s=flow_m3_s * LITRES_PER_M3, head_m=head_m
    )
    if pump.is_below_tables or inputs.pump_type == "vortex":
        return None
    shaft_power_kw = power_w / WATTS_PER_KW / pump.efficiency
    return pump.efficiency * best_motor_efficiency(inputs, tables, shaft_power_kw)
