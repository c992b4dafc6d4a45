"""A sizing from inputs to verdict."""

from pumpcheck.core.fields import require_valid
from sizing.core.checks import cautions, faults
from sizing.core.energy import compare_controls
from sizing.core.flow import design_flow
from sizing.core.inputs import BoosterInput
from sizing.core.pressures import pressure_chain, switch_settings
from sizing.core.pump import motor_flow_l_s, motor_for, pump_points
from sizing.core.result import BoosterResult, Figures, Verdict
from sizing.core.tables import BoosterTables
from sizing.core.tank import size_tank


def size_booster(inputs: BoosterInput, tables: BoosterTables) -> BoosterResult:
    """Size pump and tank. Raises InvalidInputError where the inputs allow no installation."""
    require_valid(inputs)
    flow = design_flow(inputs, tables)
    pressures = pressure_chain(inputs)
    settings = switch_settings(inputs, pressures)
    points = pump_points(inputs, pressures, settings)
    motor = motor_for(
        inputs,
        flow_l_s=motor_flow_l_s(inputs, flow.pump_flow_l_s, points),
        head_m=settings.pump_head_m,
    )
    sizes_l = [row.volume_l for row in tables.vessel_sizes]
    tank = size_tank(inputs, sizes_l, flow.pump_flow_l_s, pressures, settings, points)
    figures = Figures(
        **(vars(flow) | vars(pressures) | vars(settings) | vars(points) | vars(motor) | vars(tank)),
        controls=compare_controls(inputs, pressures, settings),
    )

    found_faults = faults(inputs, figures)
    verdict: Verdict = "does_not_work" if any(found_faults.values()) else "sized"
    holds = found_faults | cautions(inputs, figures)
    return BoosterResult(
        **vars(figures),
        verdict="no_booster_needed" if settings.cut_in_bar is None else verdict,
        warnings=tuple(code for code in holds if holds[code]),
    )
