"""The working: each step with its formula and its numbers, to recompute by hand."""

from collections.abc import Iterator

from pumpcheck.core.constants import AuditConstants
from pumpcheck.core.units import LITRES_PER_M3, PERCENT
from pumpcheck.reports.numbers import operand as n
from pumpcheck.reports.numbers import outcome, percent
from pumpcheck.reports.quick_gettext import gettext as _
from pumpcheck.reports.report import Step
from pumpcheck.tools.coarse_check.core.best import MOST_TABULATED_POLES
from pumpcheck.tools.coarse_check.core.inputs import AuditInput
from pumpcheck.tools.coarse_check.core.result import AuditResult
from pumpcheck.tools.coarse_check.report.steps_measured import power_steps, water_steps


def working(given: AuditInput, result: AuditResult, constants: AuditConstants) -> list[Step]:
    parts = (water_steps, power_steps, _speed, from_the_best_on)
    return [step for part in parts for step in part(given, result, constants)]


def from_the_best_on(
    given: AuditInput, result: AuditResult, constants: AuditConstants
) -> Iterator[Step]:
    parts = [_best, _deviations]
    if result.e_factor is not None:
        parts += [_comparison, _throttle]
    if result.potential is not None:
        parts += [_saving, _losses]
    for part in parts:
        yield from part(given, result, constants)


def _speed(given: AuditInput, result: AuditResult, constants: AuditConstants) -> Iterator[Step]:
    rated_speed, rated_frequency = n(given.rated_speed_rpm), n(result.rated_frequency_hz)
    yield Step(
        _("Rated frequency"),
        "f_n",
        _("from the nameplate") if given.rated_frequency_hz else _("derived from the rated speed"),
        outcome(result.rated_frequency_hz, "Hz"),
    )
    if given.motor_type == "magnet":
        formula, numbers = "p ≈ 3’000 / n_n ≥ 1", f"3’000 / {rated_speed}"
    else:
        formula, numbers = "p ≈ 60 · f_n / n_n", f"60 · {rated_frequency} / {rated_speed}"
    yield Step(_("Pole pairs"), formula, numbers, str(result.pole_pairs))
    if given.vfd_frequency_hz is not None:
        yield Step(
            _("Speed"),
            "n = s · n_n;  s = f / f_n",
            f"{n(given.vfd_frequency_hz)} / {rated_frequency} · {rated_speed}",
            outcome(result.speed_rpm, "rpm"),
        )


def _best(given: AuditInput, result: AuditResult, constants: AuditConstants) -> Iterator[Step]:
    yield Step(
        _("Specific speed"),
        "n_q = n · √Q / (H / z)^0.75",
        f"{n(result.speed_rpm)} · √{n(result.flow_l_s / LITRES_PER_M3)} / "
        f"({n(result.head_m)} / {given.stage_count})^0.75",
        outcome(result.specific_speed),
    )
    build_formula, build_factors = (
        ("f_multi(Q)", [result.multistage_factor])
        if result.multistage_factor
        else ("f_Q(Q) · f_z(z)", [result.size_factor, result.stage_factor])
    )
    factors = (result.best_hydraulic_efficiency, *build_factors)
    sewage_formula, sewage_numbers = _further_factor("f_S(Q)", result.sewage_factor)
    yield Step(
        _("Best pump efficiency, from the tables"),
        f"η_P,best = η_hyd(n_q) · {build_formula}{sewage_formula}",
        " · ".join(map(n, factors)) + sewage_numbers,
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
        + (poles if given.reference_build == "dry" else _("Submersible pump")),
        outcome(result.best_motor_efficiency),
    )
    converter_formula, converter_numbers = _further_factor("η_FC", result.converter_efficiency)
    yield Step(
        _("Best overall efficiency"),
        "η_best = η_P,best · η_M,best" + converter_formula,
        f"{n(result.best_pump_efficiency)} · {n(result.best_motor_efficiency)}{converter_numbers}",
        outcome(result.best_efficiency),
    )
    if result.clean_water_best_efficiency is not None:
        yield Step(
            _("Limit for plausible readings"),
            "η_best(f_S = 1)",
            _("the best clean-water pump and its motor"),
            outcome(result.clean_water_best_efficiency),
        )


def _further_factor(symbol: str, factor: float | None) -> tuple[str, str]:
    return ("", "") if factor is None else (f" · {symbol}", f" · {n(factor)}")


def _deviations(
    given: AuditInput, result: AuditResult, constants: AuditConstants
) -> Iterator[Step]:
    duties = (
        (
            _("Deviation of the head"),
            "H",
            "²",
            result.head_m,
            given.design_head_m,
            result.head_deviation,
        ),
        (
            _("Deviation of the flow"),
            "Q",
            "",
            result.flow_l_s,
            given.design_flow_l_s,
            result.flow_deviation,
        ),
    )
    for title, symbol, power, measured, design, deviation in duties:
        if design is None:
            continue
        if result.speed_ratio == 1:
            formula = f"({symbol}_n − {symbol}) / {symbol}_n"
            numbers = f"({n(design)} − {n(measured)}) / {n(design)}"
        else:
            formula = f"1 − {symbol} / (s{power} · {symbol}_n)"
            numbers = f"1 − {n(measured)} / ({n(result.speed_ratio)}{power} · {n(design)})"
        yield Step(title, formula, numbers, percent(deviation, 1))


def _throttle(given: AuditInput, result: AuditResult, constants: AuditConstants) -> Iterator[Step]:
    if result.throttle_kwh_a is not None:
        yield Step(
            _("Lost in the throttle"),
            "W · h_D / H",
            f"{n(result.energy_kwh_a)} · {n(given.throttle_loss_m)} / {n(result.head_m)}",
            outcome(result.throttle_kwh_a, "kWh"),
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
    flow, head = result.flow_uncertainty, constants.head_uncertainty_pct / PERCENT
    yield Step(
        _("Uncertainty of the E-factor"),
        "E · (1 ± √(u_Q² + u_H² + u_P²))",
        f"{n(result.e_factor)} · (1 ± √({n(flow)}² + {n(head)}² + {n(result.power_uncertainty)}²))",
        f"± {percent(result.e_factor_uncertainty, 1)}",
    )
    if result.doubts:
        return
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
        "ΔW = (1 − E) · W" + (";  ΔW ≥ 0" if (result.e_factor or 0) > 1 else ""),
        f"(1 − {n(result.e_factor)}) · {energy}",
        outcome(result.saving_kwh_a, "kWh"),
    )
    flow, head = result.flow_uncertainty, constants.head_uncertainty_pct / PERCENT
    yield Step(
        _("Uncertainty of the saving"),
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
    if result.motor_efficiency is None:
        return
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
