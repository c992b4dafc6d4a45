"""The working of flow, head and hydraulic power."""

from collections.abc import Iterator

from django.utils.translation import gettext as _

from pumpcheck.core.constants import AuditConstants
from pumpcheck.core.units import LITRES_PER_M3, MM_PER_M, PERCENT
from pumpcheck.reports.numbers import operand as n
from pumpcheck.reports.numbers import outcome, percent
from pumpcheck.reports.report import Step
from pumpcheck.tools.coarse_check.core.inputs import AuditInput
from pumpcheck.tools.coarse_check.core.result import AuditResult

REGISTER_DIGITS = 12


def water_steps(
    given: AuditInput, result: AuditResult, constants: AuditConstants
) -> Iterator[Step]:
    if result.flow_source == "tank":
        yield from _tank_test(given, result, constants)
    if result.flow_source == "water_meter":
        yield from _water_meter_test(given, result, constants)
    if given.head_m is None:
        yield from _gauges(given, result, constants)
    yield Step(
        _("Hydraulic power"),
        "P_hyd = ρ · g · Q · H",
        f"{_rho_g(constants)} · {n(result.flow_l_s / LITRES_PER_M3)} · {n(result.head_m)} / 1’000",
        outcome(result.hydraulic_power_kw, "kW"),
    )


def _rho_g(constants: AuditConstants) -> str:
    return f"{n(constants.density_kg_m3)} · {n(constants.gravity_m_s2)}"


def _tank_test(given: AuditInput, result: AuditResult, constants: AuditConstants) -> Iterator[Step]:
    change = f"|{n(given.tank_level_end_m, 8)} − {n(given.tank_level_start_m, 8)}|"
    time, other_l_s = n(given.tank_time_s), given.tank_other_flow_l_s or 0
    if given.tank_diameter_m:
        yield Step(
            _("Water surface"),
            "A = π · D² / 4",
            f"π · {n(given.tank_diameter_m)}² / 4",
            outcome(result.tank_area_m2, "m²"),
        )
    yield Step(
        _("Flow from the tank’s level"),
        "Q = A · |Δh| / t + Q_x",
        f"{n(result.tank_area_m2)} · {change} / {time} · 1’000 + {n(other_l_s)}",
        outcome(result.flow_l_s, "l/s"),
    )
    yield Step(
        _("Uncertainty of the flow"),
        "u_Q = √((Q − Q_x)² · (u_A² + 2 · (δh / Δh)² + (δt / t)²) + (Q_x · u_x)²) / Q",
        f"√({n(result.flow_l_s - other_l_s)}² · "
        f"({n(constants.tank_area_uncertainty_pct / PERCENT)}² + "
        f"2 · ({n(constants.level_uncertainty_mm / MM_PER_M)} / {change})² + "
        f"({n(constants.stopwatch_uncertainty_s)} / {time})²) + "
        f"({n(other_l_s)} · {n(constants.other_flow_uncertainty_pct / PERCENT)})²) / "
        f"{n(result.flow_l_s)}",
        percent(result.flow_uncertainty, 1),
    )


def _water_meter_test(
    given: AuditInput, result: AuditResult, constants: AuditConstants
) -> Iterator[Step]:
    end, start = given.water_meter_end_m3, given.water_meter_start_m3
    volume = f"({n(end, REGISTER_DIGITS)} − {n(start, REGISTER_DIGITS)})"
    time = n(given.water_meter_time_s)
    yield Step(
        _("Flow from the water meter"),
        "Q = ΔV / t",
        f"{volume} / {time} · 1’000",
        outcome(result.flow_l_s, "l/s"),
    )
    yield Step(
        _("Uncertainty of the flow"),
        "u_Q = √(u_m² + (δV / ΔV)² + (δt / t)²)",
        f"√({n(constants.water_meter_uncertainty_pct / PERCENT)}² + "
        f"({n(result.water_meter_step_m3)} / {volume})² + "
        f"({n(constants.stopwatch_uncertainty_s)} / {time})²)",
        percent(result.flow_uncertainty, 1),
    )


def _gauges(given: AuditInput, result: AuditResult, constants: AuditConstants) -> Iterator[Step]:
    if given.discharge_diameter_mm:
        flow = n(result.flow_l_s / LITRES_PER_M3)
        discharge, suction = (
            f"({flow} / (π · {n(diameter_mm / MM_PER_M)}² / 4))²" if diameter_mm else "0"
            for diameter_mm in (given.discharge_diameter_mm, given.suction_diameter_mm)
        )
        yield Step(
            _("Velocity head"),
            "h_v = (v_d² − v_s²) / 2g",
            f"({discharge} − {suction}) / (2 · {n(constants.gravity_m_s2)})",
            outcome(result.velocity_head_m, "m"),
        )
    yield Step(
        _("Head"),
        "H = (p_d − p_s) / (ρ · g) + Δz + h_v + h_r",
        f"({n(given.discharge_pressure_bar)} − {n(given.suction_pressure_bar)}) · 100’000 / "
        f"({_rho_g(constants)}) + {n(given.gauge_height_m)} + {n(result.velocity_head_m)} + "
        f"{n(given.riser_loss_m)}",
        outcome(result.head_m, "m"),
    )
