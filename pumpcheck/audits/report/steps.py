"""The working: each step with its formula and its numbers, to recompute by hand."""

from collections.abc import Iterator

from django.utils.translation import gettext as _

from pumpcheck.core.audit.best import MOST_TABULATED_POLES
from pumpcheck.core.audit.inputs import AuditInput
from pumpcheck.core.audit.power import tanner_coefficients
from pumpcheck.core.audit.result import AuditResult
from pumpcheck.core.audit.tables import AuditConstants
from pumpcheck.core.units import LITRES_PER_M3, PERCENT
from pumpcheck.reports.numbers import operand as n
from pumpcheck.reports.numbers import outcome, percent
from pumpcheck.reports.report import Step


def working(given: AuditInput, result: AuditResult, constants: AuditConstants) -> list[Step]:
    parts = [_water, _power, _best, _deviations]
    if result.e_factor is not None:
        parts.append(_comparison)
    if result.potential is not None:
        parts += [_saving, _losses]
    return [step for part in parts for step in part(given, result, constants)]


def _water(given: AuditInput, result: AuditResult, constants: AuditConstants) -> Iterator[Step]:
    rho_g = f"{n(constants.density_kg_m3)} · {n(constants.gravity_m_s2)}"
    flow = n(given.flow_l_s / LITRES_PER_M3)
    if given.head_m is None:
        if given.discharge_diameter_mm:
            terms = [
                f"({flow} / (π · {n(diameter_mm / 1000)}² / 4))²" if diameter_mm else "0"
                for diameter_mm in (given.discharge_diameter_mm, given.suction_diameter_mm)
            ]
            yield Step(
                _("Velocity head"),
                "h_v = (v_d² − v_s²) / 2g",
                f"({terms[0]} − {terms[1]}) / (2 · {n(constants.gravity_m_s2)})",
                outcome(result.velocity_head_m, "m"),
            )
        yield Step(
            _("Head"),
            "H = (p_d − p_s) / (ρ · g) + Δz + h_v + h_r",
            f"({n(given.discharge_pressure_bar)} − {n(given.suction_pressure_bar)}) · 100’000 / "
            f"({rho_g}) + {n(given.gauge_height_m)} + {n(result.velocity_head_m)} + "
            f"{n(given.riser_loss_m)}",
            outcome(result.head_m, "m"),
        )
    yield Step(
        _("Hydraulic power"),
        "P_hyd = ρ · g · Q · H",
        f"{rho_g} · {flow} · {n(result.head_m)} / 1’000",
        outcome(result.hydraulic_power_kw, "kW"),
    )


def _power(given: AuditInput, result: AuditResult, constants: AuditConstants) -> Iterator[Step]:
    cos_phi, rated_kw = n(given.rated_power_factor), n(given.rated_power_kw)
    yield Step(
        _("Rated input power"),
        "P_el,n = √3 · U_n · I_n · cos φ_n",
        f"√3 · {n(given.rated_voltage_v)} · {n(given.rated_current_a)} · {cos_phi} / 1’000",
        outcome(result.rated_input_power_kw, "kW"),
    )
    if given.currents_a:
        mean = n(result.mean_current_a)
        furthest = max(given.currents_a, key=lambda each: abs(each - (result.mean_current_a or 0)))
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
    if result.load_ratio is not None:
        offset, slope = tanner_coefficients(given.rated_power_kw)
        yield Step(
            _("Tanner’s coefficients"),
            "p_0 = −0.3612 + 0.00251 · P_n;  p_x = 1.3644 − 0.002565 · P_n",
            f"P_n = {rated_kw} kW",
            f"{outcome(offset)}; {outcome(slope)}",
        )
        yield Step(
            _("Load ratio"),
            "L = p_0 + p_x · I / I_n",
            f"{n(offset)} + {n(slope)} · {n(result.mean_current_a)} / {n(given.rated_current_a)}",
            outcome(result.load_ratio),
        )
        scaled = given.vfd_frequency_hz is not None
        yield Step(
            _("Electrical power"),
            "P_el = L · P_el,n" + (" · f / 50" if scaled else ""),
            f"{n(result.load_ratio)} · {n(result.rated_input_power_kw)}"
            + (f" · {n(given.vfd_frequency_hz)} / 50" if scaled else ""),
            outcome(result.electrical_power_kw, "kW"),
        )
    elif result.power_source == "measured":
        yield Step(
            _("Electrical power"), "P_el", _("metered"), outcome(given.measured_power_kw, "kW")
        )
    if result.cross_check_load_ratio is not None:
        yield Step(
            _("Cross-check of the power"),
            "(I / I_n)² = (L · cos φ_n)² + sin² φ_n · (0.6 + 0.4 · L²)²",
            f"I / I_n = {n(result.current_ratio)};  cos φ_n = {cos_phi}  →  "
            f"L = {n(result.cross_check_load_ratio)}",
            outcome(result.cross_check_power_kw, "kW"),
        )


def _best(given: AuditInput, result: AuditResult, constants: AuditConstants) -> Iterator[Step]:
    yield Step(
        _("Pole pairs"),
        "p ≈ 3’000 / n_n",
        f"3’000 / {n(given.rated_speed_rpm)}",
        str(result.pole_pairs),
    )
    if given.vfd_frequency_hz is not None:
        yield Step(
            _("Speed"),
            "n = n_n · f / 50",
            f"{n(given.rated_speed_rpm)} · {n(given.vfd_frequency_hz)} / 50",
            outcome(result.speed_rpm, "rpm"),
        )
    yield Step(
        _("Specific speed"),
        "n_q = n · √Q / (H / z)^0.75",
        f"{n(result.speed_rpm)} · √{n(given.flow_l_s / LITRES_PER_M3)} / "
        f"({n(result.head_m)} / {given.stages})^0.75",
        outcome(result.specific_speed),
    )
    factors = (result.best_hydraulic_efficiency, result.size_factor, result.stage_factor)
    yield Step(
        _("Best pump efficiency, from the tables"),
        "η_P,best = η_hyd(n_q) · f_Q(Q) · f_z(z)",
        " · ".join(map(n, factors)),
        outcome(result.best_pump_efficiency),
    )
    yield Step(
        _("Shaft power of the best pump"),
        "P_2,best = P_hyd / η_P,best",
        f"{n(result.hydraulic_power_kw)} / {n(result.best_pump_efficiency)}",
        outcome(result.best_shaft_power_kw, "kW"),
    )
    poles = _("{count} poles").format(count=min(2 * result.pole_pairs, MOST_TABULATED_POLES))
    yield Step(
        _("Best motor efficiency, from the table"),
        "η_M,best(P_2,best)",
        f"{n(result.best_shaft_power_kw)} kW, "
        + (poles if given.installation == "dry" else _("Submersible pump")),
        outcome(result.best_motor_efficiency),
    )
    yield Step(
        _("Best overall efficiency"),
        "η_best = η_P,best · η_M,best",
        f"{n(result.best_pump_efficiency)} · {n(result.best_motor_efficiency)}",
        outcome(result.best_efficiency),
    )


def _deviations(
    given: AuditInput, result: AuditResult, constants: AuditConstants
) -> Iterator[Step]:
    head, flow = n(given.design_head_m), n(given.design_flow_l_s)
    yield Step(
        _("Deviation of the head"),
        "(H_n − H) / H_n",
        f"({head} − {n(result.head_m)}) / {head}",
        percent(result.head_deviation, 1),
    )
    yield Step(
        _("Deviation of the flow"),
        "(Q_n − Q) / Q_n",
        f"({flow} − {n(given.flow_l_s)}) / {flow}",
        percent(result.flow_deviation, 1),
    )


def _comparison(
    given: AuditInput, result: AuditResult, constants: AuditConstants
) -> Iterator[Step]:
    yield Step(
        _("Overall efficiency"),
        "η = P_hyd / P_el",
        f"{n(result.hydraulic_power_kw)} / {n(result.electrical_power_kw)}",
        outcome(result.efficiency),
    )
    yield Step(
        _("E-factor"),
        "E = η / η_best",
        f"{n(result.efficiency)} / {n(result.best_efficiency)}",
        outcome(result.e_factor),
    )
    flow, head = constants.flow_uncertainty_pct / PERCENT, constants.head_uncertainty_pct / PERCENT
    yield Step(
        _("Band of the E-factor"),
        "E · (1 ± √(u_Q² + u_H² + u_P²))",
        f"{n(result.e_factor)} · (1 ± √({n(flow)}² + {n(head)}² + {n(result.power_uncertainty)}²))",
        f"± {percent(result.e_factor_uncertainty, 1)}",
    )
    yield Step(
        _("Energy a year"),
        "W = P_el · t",
        f"{n(result.electrical_power_kw)} · {n(given.hours_per_year)}",
        outcome(result.energy_kwh_a, "kWh"),
    )
    if given.energy_cost_per_year is not None:
        yield Step(
            _("Electricity price"),
            "c = C / W",
            f"{n(result.cost_a, 9)} / {n(result.energy_kwh_a)}",
            outcome(result.price_per_kwh, "¤/kWh", given.currency),
        )


def _saving(given: AuditInput, result: AuditResult, constants: AuditConstants) -> Iterator[Step]:
    energy, saved, money = n(result.energy_kwh_a), n(result.saving_kwh_a), n(result.saving_cost_a)
    yield Step(
        _("Energy to save"),
        "ΔW = (1 − E) · W",
        f"(1 − {n(result.e_factor)}) · {energy}",
        outcome(result.saving_kwh_a, "kWh"),
    )
    flow, head = constants.flow_uncertainty_pct / PERCENT, constants.head_uncertainty_pct / PERCENT
    yield Step(
        _("Band of the saving"),
        "ΔW ± W · √(u_P² + E² · (u_Q² + u_H²))",
        f"{saved} ± {energy} · √({n(result.power_uncertainty)}² + "
        f"{n(result.e_factor)}² · ({n(flow)}² + {n(head)}²))",
        f"{n(result.saving_kwh_a_low, 3)} … {n(result.saving_kwh_a_high, 3)} kWh",
    )
    yield Step(
        _("Saving a year"),
        "S = ΔW · c",
        f"{saved} · {n(result.price_per_kwh)}",
        outcome(result.saving_cost_a, "¤", given.currency),
    )
    yield Step(
        _("Saving over the pump’s life"),
        "S · T",
        f"{money} · {constants.pump_life_years}",
        outcome(result.saving_cost_lifetime, "¤", given.currency),
    )
    yield Step(
        _("CO₂ saved a year"),
        "ΔW · k_CO2",
        f"{saved} · {n(constants.co2_kg_kwh)}",
        outcome(result.saving_co2_kg_a, "kg"),
    )
    if given.investment is not None:
        investment = n(given.investment, 9)
        yield Step(
            _("Payback"), "K / S", f"{investment} / {money}", outcome(result.payback_years, "a")
        )
        yield Step(
            _("Net present value"),
            "Σ S / (1 + r)^j − K",
            f"Σ {money} / {n(1 + constants.discount_rate_pct / PERCENT)}^j − {investment};  "
            f"j = 1 … {constants.pump_life_years}",
            outcome(result.net_present_value, "¤", given.currency),
        )


def _losses(given: AuditInput, result: AuditResult, constants: AuditConstants) -> Iterator[Step]:
    power = n(result.electrical_power_kw)
    if given.rated_efficiency_pct is None:
        yield Step(
            _("Motor efficiency, from the nameplate"),
            "η_M = P_n / P_el,n",
            f"{n(given.rated_power_kw)} / {n(result.rated_input_power_kw)}",
            outcome(result.motor_efficiency),
        )
    yield Step(
        _("Avoidable, motor"),
        "ΔP_M = P_el · (1 − η_M / η_M,best);  0 ≤ ΔP_M ≤ (1 − E) · P_el",
        f"{power} · (1 − {n(result.motor_efficiency)} / {n(result.best_motor_efficiency)})",
        outcome(result.avoidable_motor_loss_kw, "kW"),
    )
    yield Step(
        _("Avoidable, pump"),
        "ΔP_P = (1 − E) · P_el − ΔP_M",
        f"(1 − {n(result.e_factor)}) · {power} − {n(result.avoidable_motor_loss_kw)}",
        outcome(result.avoidable_pump_loss_kw, "kW"),
    )
