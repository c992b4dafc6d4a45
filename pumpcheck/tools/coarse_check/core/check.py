"""The coarse check from inputs to verdict."""

from pumpcheck.core.fields import assembled, require_valid
from pumpcheck.core.units import LITRES_PER_M3, PERCENT, WATTS_PER_KW
from pumpcheck.tools.coarse_check.core.best import best_at_duty
from pumpcheck.tools.coarse_check.core.inputs import AuditInput
from pumpcheck.tools.coarse_check.core.power import Power, electrical_power
from pumpcheck.tools.coarse_check.core.pump_test import pump_test
from pumpcheck.tools.coarse_check.core.readings import measured_flow, pump_head
from pumpcheck.tools.coarse_check.core.result import AuditResult, Figures
from pumpcheck.tools.coarse_check.core.saving import consumption_today, saving_at_best
from pumpcheck.tools.coarse_check.core.tables import AuditTables
from pumpcheck.tools.coarse_check.core.verdict import (
    doubts_among,
    likely_causes,
    reasons_for_fine_check,
    verdict_for,
    waits_for_renewal,
    without_saving,
)
from pumpcheck.tools.coarse_check.core.warnings import warnings_for


def check_pump(inputs: AuditInput, tables: AuditTables) -> AuditResult:
    """Run the coarse check. Raises InvalidInputError, with every problem, for bad inputs."""
    require_valid(inputs)
    return check_valid_pump(inputs, tables)


def check_valid_pump(inputs: AuditInput, tables: AuditTables) -> AuditResult:
    """For inputs whose ranges and conflicts the caller has just checked."""
    constants, figures = tables.audit_constants, _figures(inputs, tables)
    warnings = warnings_for(inputs, tables, figures)
    raised = doubts_among(warnings, figures, stages_were_stated=inputs.stages is not None)
    doubts = tuple(code for code in raised if code not in inputs.confirmed)
    causes = likely_causes(inputs, figures)
    if doubts or causes:
        figures = without_saving(figures)
    reasons = reasons_for_fine_check(inputs, constants, figures)
    result = assembled(
        AuditResult,
        figures,
        verdict=verdict_for(figures, reasons, doubts),
        reasons=reasons,
        warnings=warnings,
        likely_causes=causes,
        doubts=doubts,
        confirmed=tuple(code for code in raised if code not in doubts),
        waits_for_renewal=waits_for_renewal(figures, reasons, constants.least_saving_for_study),
    )
    if inputs.test_points:
        pump_test(inputs.test_points, inputs, result, constants.water)  # refuses what is no curve
    return result


def _figures(inputs: AuditInput, tables: AuditTables) -> Figures:
    constants = tables.audit_constants
    flow = measured_flow(inputs, constants)
    head = pump_head(inputs, constants.water, flow.flow_l_s)
    hydraulic_power_w = constants.water.hydraulic_power_w(
        flow_m3_s=flow.flow_l_s / LITRES_PER_M3, head_m=head.head_m
    )
    hydraulic_power_kw = hydraulic_power_w / WATTS_PER_KW
    power = electrical_power(inputs, constants)
    best = best_at_duty(inputs, tables, head_m=head.head_m, hydraulic_power_kw=hydraulic_power_kw)
    today = consumption_today(
        inputs,
        constants,
        power,
        head_m=head.head_m,
        hydraulic_power_kw=hydraulic_power_kw,
        best=best,
    )
    motor_efficiency = _motor_efficiency(inputs, power)
    saving = saving_at_best(inputs, constants, today, best, motor_efficiency=motor_efficiency)
    return assembled(
        Figures,
        *(flow, head, power, best, today, saving),
        hydraulic_power_kw=hydraulic_power_kw,
        motor_efficiency=motor_efficiency,
        head_deviation=_deviation(head.head_m, inputs.design_head_m, best.speed_ratio**2),
        flow_deviation=_deviation(flow.flow_l_s, inputs.design_flow_l_s, best.speed_ratio),
    )


def _motor_efficiency(inputs: AuditInput, power: Power) -> float | None:
    """Old nameplates often state no efficiency, but their other values imply one."""
    if inputs.rated_efficiency_pct is not None:
        return inputs.rated_efficiency_pct / PERCENT
    if inputs.rated_power_kw and power.rated_input_power_kw:
        return inputs.rated_power_kw / power.rated_input_power_kw
    return None


def _deviation(measured: float, design: float | None, affinity: float) -> float | None:
    """Return 1 − measured / (affinity · design): how far the duty lies below the design point.

    The Swiss Pumpencheck's formula. We move the design point with the speed s, so `affinity` is s
    for a flow and s² for a head.
    """
    return None if design is None else 1 - measured / (affinity * design)
