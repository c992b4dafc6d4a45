"""The working: each step with its formula and its numbers, to recompute by hand."""

from collections.abc import Iterator

from django.utils.translation import gettext as _

from pumpcheck.core import water
from pumpcheck.core.units import PERCENT
from pumpcheck.reports.numbers import operand as n
from pumpcheck.reports.numbers import outcome
from pumpcheck.reports.report import Step
from sizing.core.cycle import ATMOSPHERE_BAR
from sizing.core.flow import W3_LARGEST_OUTLET_LU, w3_curve
from sizing.core.inputs import BoosterInput
from sizing.core.pressures import PressureStage, head_for
from sizing.core.pump import MOTOR_RESERVE, highest_starting_inlet_bar, motor_flow_l_s
from sizing.core.result import BoosterResult
from sizing.core.tables import BoosterTables
from sizing.report.wording import CONTROLS


def working(given: BoosterInput, result: BoosterResult, tables: BoosterTables) -> list[Step]:
    steps = [*_flow(given, result, tables), *_pressures(given, result)]
    if result.pump_head_m is not None:
        for part in (_settings, _curve, _tank, _power):
            steps += part(given, result)
    return [*steps, *_rest_pressure(given, result)]


def _setting(title: str, formula: str, numbers: str, value: str, override: float | None) -> Step:
    if override is None:
        return Step(title, formula, numbers, value)
    return Step(title, formula.partition(" =")[0], _("given"), value)


def _flow(given: BoosterInput, result: BoosterResult, tables: BoosterTables) -> Iterator[Step]:
    if result.total_flow_l_s:
        yield from _peak_flow(given, result, tables)
    yield Step(
        _("Pump flow"),
        "V_P = Q_D + Q_S",
        f"{n(result.peak_flow_l_s)} + {n(given.special_flow_l_s)}",
        outcome(result.pump_flow_l_s, "l/s"),
    )
    if given.duty_pumps > 1:
        yield Step(
            _("Flow of one pump"),
            "V_1 = V_P / n",
            f"{n(result.pump_flow_l_s)} / {given.duty_pumps}",
            outcome(result.flow_per_pump_l_s, "l/s"),
        )


def _peak_flow(given: BoosterInput, result: BoosterResult, tables: BoosterTables) -> Iterator[Step]:
    total = n(result.total_flow_l_s)
    if din := tables.coefficients(given.building):
        formula, numbers = "Q_D = a · Q_T^b − c", f"{n(din.a)} · {total}^{n(din.b)} − {n(din.c)}"
    else:
        yield Step(
            _("Total flow"),
            "Q_T = 0.1 · LU",
            f"0.1 · {n(result.loading_units)}",
            outcome(result.total_flow_l_s, "l/s"),
        )
        a, b = w3_curve(
            total_flow_l_s=result.total_flow_l_s, largest_outlet_lu=result.largest_outlet_lu or 0
        )
        formula, numbers = f"Q_D = {a} · Q_T^{b}", f"{a} · {total}^{b}"
        if (largest_lu := result.largest_outlet_lu or 0) > W3_LARGEST_OUTLET_LU:
            formula = f"Q_D = max({a} · Q_T^{b}; 0.1 · LU_max)"
            numbers = f"max({numbers}; 0.1 · {largest_lu})"
    yield Step(
        _("Peak flow"), f"{formula};  Q_D ≤ Q_T", numbers, outcome(result.peak_flow_l_s, "l/s")
    )


def _pressures(given: BoosterInput, result: BoosterResult) -> Iterator[Step]:
    losses = (given.loss_pipes_bar, given.loss_appliances_bar, given.loss_reducer_bar)
    yield Step(
        _("Operating pressure"),
        "p_max ≈ B + 0.0981 · A + C + D + E",
        f"{n(given.flow_pressure_bar)} + 0.0981 · {n(given.height_m)} + "
        f"{' + '.join(map(n, losses))} = {n(result.needed_pressure_bar)}",
        outcome(result.operating_pressure_bar, "bar"),
    )
    formula, numbers = "p_V = −0.0981 · O − P", ""
    if result.meter_pressure_bar is not None:
        losses = (given.supply_fluctuation_bar, given.loss_service_pipe_bar, given.loss_meter_bar)
        yield Step(
            _("Pressure after the meter"),
            "p_WZ = 0.0981 · (F − G) − I − J − K",
            f"0.0981 · ({n(given.reservoir_level_m, 7)} − {n(given.meter_level_m, 7)}) − "
            + " − ".join(map(n, losses)),
            outcome(result.meter_pressure_bar, "bar"),
        )
        formula = "p_V = p_WZ + 0.0981 · H − L − M"
        numbers = (
            f"{n(result.meter_pressure_bar)} + 0.0981 · {n(given.meter_above_pump_m)} − "
            f"{n(given.loss_inlet_pipe_bar)} − {n(given.loss_filter_bar)}"
        )
    elif given.suction_lift_m is not None:
        numbers = f"−0.0981 · {n(given.suction_lift_m)} − {n(given.loss_suction_pipe_bar)}"
    inlet = outcome(result.inlet_pressure_bar, "bar")
    yield _setting(_("Inlet pressure"), formula, numbers, inlet, given.inlet_pressure_bar)

    if result.inlet_pressure_bar < 0 or given.pump_npsh_m is not None:
        celsius = given.water_temperature_c
        yield Step(
            _("Available NPSH"),
            "(p_atm + p_V − p_vap) / (ρ · g)",
            f"({n(water.air_pressure_pa(given.altitude_m))} + {n(result.inlet_pressure_bar)} · "
            f"100’000 − {n(water.vapour_pressure_pa(celsius), 4)}) / "
            f"({n(water.density_kg_m3(celsius), 4)} · 9.81)",
            outcome(result.npsh_available_m, "m"),
        )


def _settings(given: BoosterInput, result: BoosterResult) -> Iterator[Step]:
    yield _setting(
        _("Cut-in") if result.cut_out_bar else _("Set point"),
        "p_E = p_max + Δp_E",
        f"{n(result.operating_pressure_bar)} + {n(given.cut_in_margin_bar)}",
        outcome(result.cut_in_bar, "bar"),
        given.cut_in_bar,
    )
    if result.cut_out_bar:
        yield _setting(
            _("Cut-out"),
            "p_A = p_E + Δp_A",
            f"{n(result.cut_in_bar)} + {n(given.switching_differential_bar)}",
            outcome(result.cut_out_bar, "bar"),
            given.cut_out_bar,
        )
        if len(result.stages) > 1:
            yield Step(
                _("Cut-in of the first pump"),
                "p_E + (n − 1) · Δp_n",
                f"{n(result.cut_in_bar)} + {given.duty_pumps - 1} · {n(given.cascade_step_bar)}",
                outcome(result.stages[0].cut_in_bar, "bar"),
            )
        precharge = outcome(result.precharge_bar, "bar")
        yield _setting(_("Precharge"), "p_0 = p_max", "", precharge, given.precharge_bar)
    yield Step(
        _("Head"),
        "H_P = (p_E − p_V) / 0.0981",
        f"({n(result.cut_in_bar)} − {n(result.inlet_pressure_bar)}) / 0.0981",
        outcome(result.pump_head_m, "m"),
    )


def _curve(given: BoosterInput, result: BoosterResult) -> Iterator[Step]:
    if result.head_coefficients is None:
        return
    a0, a1, a2 = (n(round(coefficient, 9)) for coefficient in result.head_coefficients)
    shut_off = outcome(result.shut_off_head_m, "m")
    yield Step(_("Fitted curve"), "H(q) = a_0 · q² + a_1 · q + a_2", f"{a0}; {a1}; {a2}", shut_off)
    yield Step(
        _("Pressure at shut-off"),
        "0.0981 · max H(q) + p_V,stat",
        f"p_V,stat = {n(result.static_inlet_pressure_bar)} bar",
        outcome(result.shut_off_pressure_bar, "bar"),
    )
    flow = outcome(result.cut_in_flow_l_s, "l/s")
    yield Step(_("Flow at B1"), "H(q_1) = H_P", f"H(q_1) = {n(result.pump_head_m)} m", flow)
    if result.cut_out_bar:
        yield Step(
            _("Flow at B2"),
            "H(q_2) = (p_A − p_V) / 0.0981",
            f"H(q_2) = {n(head_for(result.cut_out_bar, result))} m",
            outcome(result.cut_out_flow_l_s, "l/s"),
        )
    if result.high_inlet_mean_flow_l_s and result.cut_in_bar:
        inlet_bar = highest_starting_inlet_bar(result, result.cut_in_bar)
        yield Step(
            _("Mean flow at the highest inlet pressure"),
            "q_m = (q_1 + q_2) / 2",
            f"p_V = {n(inlet_bar)} bar;  ({n(result.high_inlet_cut_in_flow_l_s)} + "
            f"{n(result.high_inlet_cut_out_flow_l_s)}) / 2",
            outcome(result.high_inlet_mean_flow_l_s, "l/s"),
        )


def _rest_pressure(given: BoosterInput, result: BoosterResult) -> Iterator[Step]:
    if result.lowest_tap_pressure_bar is None:
        return
    outlet = n(result.outlet_rest_pressure_bar)
    yield Step(
        _("Pressure at rest at the lowest tap"),
        "p_R − 0.0981 · h",
        f"{outlet} − 0.0981 · {n(given.lowest_tap_m)}",
        outcome(result.lowest_tap_pressure_bar, "bar"),
    )
    if result.reducer_up_to_m is not None:
        yield Step(
            _("Height up to which taps need a reducer"),
            "min((p_R − p_lim) / 0.0981; A)",
            f"min(({outlet} − {n(result.rest_pressure_limit_bar)}) / 0.0981; {n(given.height_m)})",
            outcome(result.reducer_up_to_m, "m"),
        )


def _tank(given: BoosterInput, result: BoosterResult) -> Iterator[Step]:
    if not (result.cut_in_bar and result.cut_out_bar and result.precharge_bar):
        return
    yield _setting(
        _("Useful volume"),
        f"V_N = 3’600 · {'V_1' if given.duty_pumps > 1 else 'V_P'} / (4 · Z)",
        f"3’600 · {n(result.pump_flow_l_s / given.duty_pumps)} / (4 · {n(given.starts_per_hour)})",
        outcome(result.useful_volume_l, "l"),
        given.useful_volume_l,
    )
    first = (
        result.stages[0] if result.stages else PressureStage(result.cut_in_bar, result.cut_out_bar)
    )
    gauge = (first.cut_out_bar, first.cut_in_bar, result.precharge_bar)
    cut_out, cut_in, precharge = (n(gauge_bar + ATMOSPHERE_BAR) for gauge_bar in gauge)
    yield Step(
        _("Tank volume, from absolute pressures"),
        "V_B = p_A · p_E · V_N / ((p_A − p_E) · p_0)",
        f"{cut_out} · {cut_in} · {n(result.useful_volume_l)} / (({cut_out} − {cut_in}) · "
        f"{precharge})",
        outcome(result.required_volume_l, "l"),
    )
    if result.mean_flow_l_s:
        yield Step(
            _("Tank volume for this pump"),
            "V_P = q_m" if result.high_inlet_mean_flow_l_s else "V_P = (q_1 + q_2) / 2",
            _("As above with {flow} l/s, or more if the simulation asks for it.").format(
                flow=n(result.high_inlet_mean_flow_l_s or result.mean_flow_l_s)
            ),
            outcome(result.curve_required_volume_l, "l"),
        )
    largest_l = max(vessel.volume_l for vessel in result.vessel_sets[0].vessels)
    yield Step(
        _("SVTI inspection"),
        "V · p_n > 3’000",
        f"{n(largest_l)} · {n(given.vessel_rating_bar)}",
        outcome(largest_l * given.vessel_rating_bar, "bar·l"),
    )


def _power(given: BoosterInput, result: BoosterResult) -> Iterator[Step]:
    pump = n(result.pump_efficiency or given.pump_efficiency_pct / PERCENT)
    flow_l_s = motor_flow_l_s(given, result.pump_flow_l_s, result)
    yield Step(
        _("Shaft power"),
        "P_2 = ρ · g · q · H_P / η_P",
        f"9.81 · {n(flow_l_s)} · {n(result.pump_head_m)} / {pump} / 1’000",
        outcome(result.shaft_power_kw, "kW"),
    )
    yield Step(
        _("Motor"),
        f"P_M ≥ {MOTOR_RESERVE} · P_2",
        f"{MOTOR_RESERVE} · {n(result.shaft_power_kw)}",
        outcome(result.motor_power_kw, "kW"),
    )
    for row in result.controls:
        yield Step(
            CONTROLS[row.control],
            "W = V · Σ (t · P_el) / Σ (t · Q)",
            f"{n(given.yearly_volume_m3)} · {n(row.energy_kwh_a / (given.yearly_volume_m3 or 1))}",
            outcome(row.energy_kwh_a, "kWh"),
        )
