"""A sizing from inputs to verdict."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any

from pumpcheck.core.fields import InvalidInputError, require_valid, values_of
from pumpcheck.core.findings import codes_that_hold
from sizing.core.checks import cautions, faults
from sizing.core.energy import Load, compare_controls
from sizing.core.flow import design_flow
from sizing.core.inputs import PUMP_FIELDS, BoosterInput, PoweredPoint
from sizing.core.pressures import pressure_chain, switch_settings
from sizing.core.pump import falling_curve, motor_flow_l_s, motor_for, own_pump, pump_points
from sizing.core.result import BoosterFigures, BoosterResult, ComparedPump, Verdict
from sizing.core.tables import BoosterTables
from sizing.core.tank import size_tank, surge_tank_l
from sizing.core.zones import plan_zones


def size_booster(inputs: BoosterInput, tables: BoosterTables) -> BoosterResult:
    """Size pump and tank. Raises InvalidInputError where the inputs allow no installation."""
    require_valid(inputs)
    result = size_with_one_curve(inputs, tables)
    offered = [
        number
        for number, (_name, curve) in enumerate(PUMP_FIELDS, start=1)
        if getattr(inputs, curve)
    ]
    if len(offered) < 2 or result.pump_head_m is None:
        return result
    compared = tuple(_compared_pump(inputs, tables, number) for number in offered)
    return replace(result, compared_pumps=compared)


def without_needless_reducer(
    inputs: BoosterInput, tables: BoosterTables, typed: Collection[str]
) -> BoosterInput:
    """Where the adopted zones leave the top one with no reducer, the defaults for one fall away."""
    needless = {"loss_reducer_bar"}
    if inputs.control == "variable_speed" and not (
        "loss_reducer_bar" in typed and inputs.loss_reducer_bar
    ):
        needless.add("cut_in_margin_bar")
    changes: dict[str, Any] = dict.fromkeys(needless.difference(typed), 0.0)
    if not (inputs.pressure_zones and changes):
        return inputs
    lighter, limit_bar = (
        replace(inputs, **changes),
        tables.booster_constants.rest_pressure_limit_bar,
    )
    try:
        pressures = pressure_chain(lighter)
        zoning = plan_zones(lighter, pressures, switch_settings(lighter, pressures), limit_bar)
    except InvalidInputError:
        return inputs
    return inputs if zoning.zones[-1].reducer_bar else lighter


def _compared_pump(inputs: BoosterInput, tables: BoosterTables, number: int) -> ComparedPump:
    name_field, curve_field = PUMP_FIELDS[number - 1]
    points = tuple(PoweredPoint(**values_of(point)) for point in getattr(inputs, curve_field))
    coefficients = falling_curve(points, curve_field)
    unfit = ComparedPump(
        number=number,
        name=getattr(inputs, name_field),
        verdict="does_not_work",
        warnings=(),
        head_coefficients=coefficients,
    )
    # The NPSH that was given is the first pump's.
    npsh_m = inputs.pump_npsh_m if number == 1 else None
    try:
        sized = size_with_one_curve(replace(inputs, pump_curve=points, pump_npsh_m=npsh_m), tables)
    except InvalidInputError as error:
        return replace(unfit, warnings=tuple(problem.code for problem in error.problems))
    return replace(
        unfit,
        verdict=sized.verdict,
        warnings=sized.warnings,
        cut_in_flow_l_s=sized.cut_in_flow_l_s,
        shut_off_pressure_bar=sized.shut_off_pressure_bar,
        motor_power_kw=sized.motor_power_kw,
        vessel_set=sized.vessel_sets[0] if sized.vessel_sets else None,
    )


def size_with_one_curve(inputs: BoosterInput, tables: BoosterTables) -> BoosterResult:
    flow = design_flow(inputs, tables)
    pressures = pressure_chain(inputs)
    settings = switch_settings(inputs, pressures)
    points = pump_points(inputs, pressures, settings)
    own = own_pump(inputs)
    motor = motor_for(
        inputs,
        own,
        flow_l_s=motor_flow_l_s(inputs, flow.pump_flow_l_s, points),
        head_m=settings.pump_head_m,
    )
    sizes_l = [row.volume_l for row in tables.vessel_sizes]
    tank = size_tank(inputs, sizes_l, flow.pump_flow_l_s, pressures, settings, points)
    limit_bar = tables.booster_constants.rest_pressure_limit_bar
    zoning = plan_zones(inputs, pressures, settings, limit_bar)
    figures = BoosterFigures(
        **(vars(flow) | vars(pressures) | vars(settings) | vars(points) | vars(motor) | vars(tank)),
        **vars(zoning),
        controls=compare_controls(
            Load(inputs, tables.load_profile, flow.pump_flow_l_s, pressures, settings), own
        ),
        surge_tank_l=surge_tank_l(
            flow.pump_flow_l_s / inputs.duty_pumps, settings.cut_in_bar, sizes_l
        )
        if settings.cut_in_bar and inputs.control == "variable_speed"
        else None,
    )

    found_faults = faults(inputs, figures)
    verdict: Verdict = "no_booster_needed" if settings.cut_in_bar is None else "sized"
    holds = found_faults | cautions(inputs, figures)
    return BoosterResult(
        **vars(figures),
        verdict="does_not_work" if any(found_faults.values()) else verdict,
        warnings=codes_that_hold(holds),
    )
