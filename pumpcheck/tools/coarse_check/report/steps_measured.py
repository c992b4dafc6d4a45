"""The working of what was measured: flow, head, and hydraulic and electrical power."""

from collections.abc import Iterator

from pumpcheck.core.constants import AuditConstants
from pumpcheck.core.units import LITRES_PER_M3, MM_PER_M, PERCENT
from pumpcheck.reports.numbers import operand as n
from pumpcheck.reports.numbers import outcome, percent
from pumpcheck.reports.quick_gettext import gettext as _
from pumpcheck.reports.report import Step
from pumpcheck.tools.coarse_check.core.inputs import AuditInput
from pumpcheck.tools.coarse_check.core.power import LARGEST_CONFIRMED_GAP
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


def power_steps(
    given: AuditInput, result: AuditResult, constants: AuditConstants
) -> Iterator[Step]:
    yield from plate_and_currents(given, result)
    if result.tanner_power_kw is not None:
        yield from tanner_line(given, result)
        formula, numbers = _voltage_scaling(given, result)
        yield Step(
            _("Power by Tanner"),
            f"P_T = L · P_el,n{formula}",
            f"{n(result.tanner_load_ratio)} · {n(result.rated_input_power_kw)}{numbers}",
            outcome(result.tanner_power_kw, "kW"),
        )
    if result.cross_check_power_kw is not None:
        yield from _motor_model(given, result)
    if result.power_is_estimated:
        yield from _choice(result, constants)
    elif result.power_meter == "pulses":
        yield from _pulse_test(given, result, constants)
    elif result.power_meter == "energy_meter":
        yield from _energy_meter_test(given, result, constants)
    elif result.power_source == "measured":
        yield metered_step(result)


def metered_step(result: AuditResult) -> Step:
    return Step(
        _("Electrical power"), "P_el", _("metered"), outcome(result.electrical_power_kw, "kW")
    )


def plate_and_currents(given: AuditInput, result: AuditResult) -> Iterator[Step]:
    if result.rated_input_power_kw is not None:
        root = "√3 · " if given.phases == 3 else ""
        yield Step(
            _("Rated input power"),
            f"P_el,n = {root}U_n · I_n · cos φ_n",
            f"{root}{n(given.rated_voltage_v)} · {n(given.rated_current_a)} · "
            f"{n(given.rated_power_factor)} / 1’000",
            outcome(result.rated_input_power_kw, "kW"),
        )
    if result.current_imbalance is not None:
        mean = n(result.mean_current_a)
        furthest = max(
            given.currents_a, key=lambda current_a: abs(current_a - (result.mean_current_a or 0))
        )
        yield Step(
            _("Mean current"),
            "I = (I_1 + I_2 + I_3) / 3",
            f"({' + '.join(map(n, given.currents_a))}) / 3",
            outcome(result.mean_current_a, "A"),
        )
        yield Step(
            _("Current imbalance"),
            "max |I_k − I| / I",
            f"|{n(furthest)} − {mean}| / {mean}",
            percent(result.current_imbalance, 1),
        )


def tanner_line(given: AuditInput, result: AuditResult) -> Iterator[Step]:
    offset, slope = result.tanner_offset, result.tanner_slope
    yield Step(
        _("Tanner’s coefficients"),
        "p_0 = −0.3612 + 0.00251 · P_n;  p_x = 1.3644 − 0.002565 · P_n",
        f"P_n = {n(given.rated_power_kw)} kW",
        f"{outcome(offset)}; {outcome(slope)}",
    )
    yield Step(
        _("Load ratio"),
        "L = p_0 + p_x · I / I_n",
        f"{n(offset)} + {n(slope)} · {n(result.mean_current_a)} / {n(given.rated_current_a)}",
        outcome(result.tanner_load_ratio),
    )


def _voltage_scaling(given: AuditInput, result: AuditResult) -> tuple[str, str]:
    if given.vfd_frequency_hz is None:
        return "", ""
    ratio = f"{n(given.vfd_frequency_hz)} / {n(result.rated_frequency_hz)}"
    return " · min(f / f_n, 1)", f" · min({ratio}, 1)"


def _motor_model(given: AuditInput, result: AuditResult) -> Iterator[Step]:
    sin_phi = f"√(1 − {n(given.rated_power_factor)}²)"
    formula, numbers = _voltage_scaling(given, result)
    yield Step(
        _("Motor model: leakage"),
        "x = −0.033 + 0.213 · sin φ_n + 0.021 · ln P_n",
        f"−0.033 + 0.213 · {sin_phi} + 0.021 · ln {n(given.rated_power_kw)}",
        outcome(result.cross_check_leakage),
    )
    yield Step(
        _("Motor model: reactive current"),
        "r = sin φ_n − x · (1 − i²);  i = I / I_n",
        f"{sin_phi} − {n(result.cross_check_leakage)} · (1 − {n(result.current_ratio)}²)",
        outcome(result.cross_check_reactive),
    )
    yield Step(
        _("Power by the motor model"),
        f"P_M = √3 · U_n · I_n · √(i² − r²){formula}",
        f"√3 · {n(given.rated_voltage_v)} · {n(given.rated_current_a)} · "
        f"√({n(result.current_ratio)}² − {n(result.cross_check_reactive)}²) / 1’000{numbers}",
        outcome(result.cross_check_power_kw, "kW"),
    )


def _choice(result: AuditResult, constants: AuditConstants) -> Iterator[Step]:
    if constants.power_estimate == "tanner":
        why = _("Tanner throughout, as the admin has chosen")
    elif result.tanner_power_kw is None:
        why = _("Tanner gives no figure for this motor")
    else:
        relation = "≤" if result.power_source == "tanner" else ">"
        gap, limit = percent(result.cross_check_gap, 1), percent(LARGEST_CONFIRMED_GAP)
        why = f"|P_T / P_M − 1| = {gap} {relation} {limit}"
    yield Step(
        _("Electrical power"),
        "P_el = P_T" if result.power_source == "tanner" else "P_el = P_M",
        why,
        outcome(result.electrical_power_kw, "kW"),
    )
    ratio, reactive = n(result.current_ratio), n(result.cross_check_reactive)
    least = n(constants.estimated_power_uncertainty_pct / PERCENT)
    yield Step(
        _("Uncertainty of the power"),
        f"u_P = max({least}, |0.08 · r · (1 − i²) / (i² − r²)|)",
        f"max({least}, |0.08 · {reactive} · (1 − {ratio}²) / ({ratio}² − {reactive}²)|)",
        percent(result.power_uncertainty, 1),
    )


def _pulse_test(
    given: AuditInput, result: AuditResult, constants: AuditConstants
) -> Iterator[Step]:
    time = n(given.pulse_time_s)
    yield Step(
        _("Power from the kWh meter"),
        "P_el = k · N / (c · t)",
        f"{n(given.transformer_ratio or 1)} · {n(given.pulse_count)} / "
        f"({n(given.pulses_per_kwh)} · {time}) · 3’600",
        outcome(result.electrical_power_kw, "kW"),
    )
    yield Step(
        _("Uncertainty of the power"),
        "u_P = √(u_m² + (δt / t)²)",
        f"√({n(constants.energy_meter_uncertainty_pct / PERCENT)}² + "
        f"({n(constants.stopwatch_uncertainty_s)} / {time})²)",
        percent(result.power_uncertainty, 1),
    )


def _energy_meter_test(
    given: AuditInput, result: AuditResult, constants: AuditConstants
) -> Iterator[Step]:
    end, start = given.energy_meter_end_kwh, given.energy_meter_start_kwh
    energy = f"({n(end, REGISTER_DIGITS)} − {n(start, REGISTER_DIGITS)})"
    time = n(given.energy_meter_time_s)
    yield Step(
        _("Power from the kWh meter"),
        "P_el = k · ΔW / t",
        f"{n(given.transformer_ratio or 1)} · {energy} / {time} · 3’600",
        outcome(result.electrical_power_kw, "kW"),
    )
    yield Step(
        _("Uncertainty of the power"),
        "u_P = √(u_m² + (δW / ΔW)² + (δt / t)²)",
        f"√({n(constants.energy_meter_uncertainty_pct / PERCENT)}² + "
        f"({n(result.energy_meter_step_kwh)} / {energy})² + "
        f"({n(constants.stopwatch_uncertainty_s)} / {time})²)",
        percent(result.power_uncertainty, 1),
    )
