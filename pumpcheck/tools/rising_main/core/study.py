"""A rising-main study: the laboratory first, then surveys, frequency and transport."""

import datetime
import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import product

from pumpcheck.core.economics import payback_years
from pumpcheck.core.fields import require_valid
from pumpcheck.core.findings import codes_that_hold
from pumpcheck.core.progress import Progress, unwatched
from pumpcheck.core.pumps import Pump, pump_from
from pumpcheck.core.series import Log
from pumpcheck.core.units import PERCENT
from pumpcheck.tools.rising_main.core import transport
from pumpcheck.tools.rising_main.core.deposits import simulate_deposits
from pumpcheck.tools.rising_main.core.frequency import critical_velocity_m_s, study_frequencies
from pumpcheck.tools.rising_main.core.inputs import Measurement, RisingMainInput
from pumpcheck.tools.rising_main.core.laboratory import fit_erosion, fit_settling
from pumpcheck.tools.rising_main.core.result import RisingMainResult
from pumpcheck.tools.rising_main.core.sediment import (
    OperatingPoint,
    calibrated_factor,
    fit_survey,
    is_rising,
    operating_point,
)
from pumpcheck.tools.rising_main.core.transport import Solids

ASSUMED_LOWEST_SPEED = 0.5
# A sump's level moves the static head by about this much.
STATIC_HEAD_SLACK_M = 1.0
LOWEST_HZ = 5.0
FASTEST_FLOW_M_S = 10
# The saving's band allows for these errors in the main's curve.
BAND_STATIC_HEAD_M = 0.5
BAND_FRICTION_SHARE = 0.2


def study_rising_main(
    inputs: RisingMainInput,
    log: Log | None = None,
    *,
    co2_kg_kwh: float,
    progress: Progress = unwatched,
) -> RisingMainResult:
    return _with_transport(quick_parts(inputs, co2_kg_kwh=co2_kg_kwh), inputs, log, progress)


def quick_parts(inputs: RisingMainInput, *, co2_kg_kwh: float) -> RisingMainResult:
    """All but the transport."""
    require_valid(inputs)
    erosion = fit_erosion(inputs.erosion_test) if inputs.erosion_test else None
    settling = inputs.settling_test
    shear_pa = erosion.critical_shear_pa if erosion else inputs.critical_shear_pa
    result = RisingMainResult(
        critical_shear_pa=shear_pa,
        critical_velocity_m_s=critical_velocity_m_s(inputs.pipe, shear_pa),
        static_head_m=inputs.static_head_m,
        settling_fit=fit_settling(settling, inputs.diameter_m) if settling else None,
        erosion_fit=erosion,
    )
    pump = pump_of(inputs)
    result = _with_surveys(result, inputs, pump)
    if pump is None:
        return result
    result = _with_frequencies(result, inputs, pump, co2_kg_kwh)
    uses_power_curve = result.frequency_curve or any(
        point.is_flow_from_power for survey in result.surveys for point in survey.points
    )
    return _warned(
        result, {"motor_efficiency_assumed": uses_power_curve and pump.motor_efficiency == 1}
    )


def pump_of(inputs: RisingMainInput) -> Pump | None:
    """The study asks what a converter would bring, so a pump that has none gets one."""
    if inputs.pump is None:
        return None
    lowest_rpm = inputs.pump.min_speed_rpm or max(
        ASSUMED_LOWEST_SPEED * inputs.pump.rated_speed_rpm, 50
    )
    given = replace(inputs.pump, min_speed_rpm=lowest_rpm)
    return pump_from(given, part_load_losses=inputs.part_load_losses, field="pump")


def solids_of(inputs: RisingMainInput, result: RisingMainResult) -> list[Solids]:
    rates = [
        (particles.share_pct / PERCENT, particles.settling_rate_per_s)
        for particles in inputs.particle_classes
    ]
    residual_kg_m3 = inputs.residual_solids_kg_m3
    if result.settling_fit:
        rates = [
            (particles.share, particles.settling_rate_per_s)
            for particles in result.settling_fit.classes
        ]
        residual_kg_m3 = 0  # what stays afloat is in the slowest class already
    return [
        Solids(
            inflow_kg_m3=share * inputs.inflow_solids_kg_m3,
            residual_kg_m3=share * residual_kg_m3,
            settling_rate_per_s=rate,
            erosion_rate_kg_m_s_pa=share * inputs.erosion_rate_kg_m_s_pa,
            critical_shear_pa=result.critical_shear_pa,
            start_deposit_kg_m=share * inputs.start_deposit_kg_m,
        )
        for share, rate in rates or [(1, inputs.settling_rate_per_s)]
    ]


def _warned(result: RisingMainResult, holds: dict[str, object]) -> RisingMainResult:
    return replace(result, warnings=(*result.warnings, *codes_that_hold(holds)))


def _with_surveys(
    result: RisingMainResult, inputs: RisingMainInput, pump: Pump | None
) -> RisingMainResult:
    factor = inputs.flow_factor or calibrated_factor(inputs.measurements, pump)

    def by_survey(given: Sequence[Measurement]) -> list[list[OperatingPoint]]:
        groups = defaultdict(list)
        for measurement in given:
            point = operating_point(measurement, pump, factor or 1, inputs.surveyed_on)
            groups[point.date, measurement.survey].append(point)
        return list(groups.values())

    def readings(points: Sequence[OperatingPoint]) -> list[tuple[object, ...]]:
        return [
            (point.date, point.flow_m3_h, point.head_m) for point in points if not point.refusal
        ]

    own = by_survey(inputs.measurements)
    # When an old study is corrected, the station has later ones too.
    last_date = max(filter(None, (points[0].date for points in own)), default=datetime.date.max)
    earlier = [
        replace(fit_survey(inputs.pipe, points), is_earlier=True)
        for points in by_survey(inputs.earlier_measurements)
        if points[0].date
        and points[0].date <= last_date
        and readings(points) not in map(readings, own)
    ]
    all_surveys = [*earlier, *(fit_survey(inputs.pipe, points) for points in own)]
    surveys = tuple(sorted(all_surveys, key=lambda survey: survey.date or datetime.date.max))
    if not surveys:
        return result
    last, given_m = surveys[-1], inputs.static_head_m
    uses_power = any(point.is_flow_from_power for point in last.points)
    result = replace(
        result,
        surveys=surveys,
        sediment_height_m=last.sediment_height_m,
        sediment_low_m=last.low_m,
        sediment_high_m=last.high_m,
        flow_factor=factor,
        static_head_m=given_m if last.static_head_m is None else last.static_head_m,
    )
    codes = filter(None, (*(point.refusal for point in last.points), last.doubt))
    return _warned(
        result,
        {
            **dict.fromkeys(codes, True),
            "sediment_rising": is_rising(surveys),
            "flow_not_calibrated": uses_power and not factor and not last.doubt,
            "static_head_differs": given_m is not None
            and abs((result.static_head_m or 0) - given_m) > STATIC_HEAD_SLACK_M,
        },
    )


def _with_frequencies(
    result: RisingMainResult, inputs: RisingMainInput, pump: Pump, co2_kg_kwh: float
) -> RisingMainResult:
    if "sediment_rising" in result.warnings:  # no slower speed is safe until the cause is known
        return result
    static_m = result.static_head_m if inputs.static_head_m is None else inputs.static_head_m
    if static_m is None or static_m < 0:
        return _warned(result, {"static_head_unknown": True})
    found = study_frequencies(inputs, pump, static_m, result.critical_shear_pa)
    best, rated, way = found.best, found.rated, found.recommendation
    kwh = band = cost = payback = None
    if found.saving_kwh_m3 is not None and inputs.annual_volume_m3:
        kwh = found.saving_kwh_m3 * inputs.annual_volume_m3
        others = _savings_on_other_mains_kwh_a(inputs, pump, static_m, result.critical_shear_pa)
        band = min([kwh, *others]), max([kwh, *others])
        cost = inputs.price_per_kwh and kwh * inputs.price_per_kwh
        if cost and inputs.investment:
            payback = payback_years(investment=inputs.investment, saving_per_year=cost)
    result = replace(
        result,
        opening_frequency_hz=found.opening_hz,
        critical_frequency_hz=found.critical_hz,
        safe_frequency_hz=found.critical_hz
        and max(math.ceil(10 * found.critical_hz) / 10, LOWEST_HZ),
        best_frequency_hz=best.frequency_hz if best else None,
        best_flow_m3_h=best.flow_m3_h if best else None,
        best_specific_energy_kwh_m3=best.specific_energy_kwh_m3 if best else None,
        rated_specific_energy_kwh_m3=rated.specific_energy_kwh_m3 if rated else None,
        recommended_frequency_hz=way.duty.frequency_hz if way else None,
        recommended_velocity_m_s=way.duty.velocity_m_s if way else None,
        recommendation=way,
        today=found.today,
        today_specific_energy_kwh_m3=found.today.specific_energy_kwh_m3 if found.today else None,
        rated=rated,
        frequency_curve=found.curve,
        saving_kwh_a=kwh,
        saving_band_kwh_a=band,
        saving_cost_a=cost,
        saving_co2_kg_a=kwh and kwh * co2_kg_kwh,
        payback_years=payback,
    )
    return _warned(
        result,
        {
            **dict.fromkeys(found.warnings, True),
            "bed_not_counted": way and result.sediment_low_m,
            "speed_range_assumed": way and inputs.pump and not inputs.pump.min_speed_rpm,
            "part_load_losses_off": way and not inputs.part_load_losses,
        },
    )


def _savings_on_other_mains_kwh_a(
    inputs: RisingMainInput, pump: Pump, static_head_m: float, critical_shear_pa: float
) -> list[float]:
    """Repeat the search with more and less friction, and a higher and a lower static head."""
    savings = []
    for friction, shift_m in product(
        (1 - BAND_FRICTION_SHARE, 1 + BAND_FRICTION_SHARE),
        (-BAND_STATIC_HEAD_M, BAND_STATIC_HEAD_M),
    ):
        other = replace(
            inputs,
            length_m=friction * inputs.length_m,
            loss_coefficient=friction * inputs.loss_coefficient,
        )
        found = study_frequencies(other, pump, max(static_head_m + shift_m, 0), critical_shear_pa)
        if found.saving_kwh_m3 is not None:
            savings.append(found.saving_kwh_m3 * (inputs.annual_volume_m3 or 0))
    return savings


def _with_transport(
    result: RisingMainResult, inputs: RisingMainInput, log: Log | None, progress: Progress
) -> RisingMainResult:
    if log:
        source, whole = "log", transport.logged_flow(log)
        result = replace(result, log_notes=log.notes)
    elif inputs.flow_cycle:
        source, whole = "cycle", transport.typed_flow(inputs.flow_cycle)
    elif result.recommendation and inputs.annual_volume_m3:
        source = "recommendation"
        whole = transport.recommended_flow(inputs, result.recommendation, result.rated)
    else:
        return result
    flow, pipe = transport.first_weeks(whole), inputs.pipe
    if not flow.flows_m3_s.any():
        return _warned(result, {"no_flow": True})
    if flow.flows_m3_s.max() > FASTEST_FLOW_M_S * pipe.area_m2:
        return _warned(result, {"flow_too_fast": True})
    deposits = simulate_deposits(
        pipe,
        flow,
        solids_of(inputs, result),
        days=inputs.days,
        flow_source=source,
        progress=progress,
    )
    is_too_coarse = log is not None and transport.hides_short_runs(log)
    if is_too_coarse:
        deposits = deposits.without_verdict()
    return _warned(
        replace(result, transport=deposits),
        {
            "flow_log_too_coarse": is_too_coarse,
            "deposit_grows": deposits.grows,
            "deposit_may_grow": not deposits.grows
            and any(variant.grows for variant in deposits.variants.values()),
            "flow_series_cut": flow.seconds < whole.seconds - 1,
        },
    )
