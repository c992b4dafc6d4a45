"""The study's steps, with formulas and numbers."""

from dataclasses import replace

from django.utils.translation import gettext as _

from pumpcheck.core.units import SECONDS_PER_HOUR
from pumpcheck.reports.numbers import operand as n
from pumpcheck.reports.numbers import outcome
from pumpcheck.reports.report import Step
from pumpcheck.studies.form_parts import pump_steps
from pumpcheck.studies.report import pricing_steps
from pumpcheck.tools.rising_main.core.frequency import FrequencyDuty, Recommendation
from pumpcheck.tools.rising_main.core.inputs import RisingMainInput
from pumpcheck.tools.rising_main.core.result import RisingMainResult
from pumpcheck.tools.rising_main.core.study import pump_of


def steps(given: RisingMainInput, result: RisingMainResult) -> list[Step]:
    velocity = result.critical_velocity_m_s
    friction = float(given.pipe.friction_factor(velocity))
    found = [
        *_laboratory(given, result),
        Step(
            _("Friction"),
            "1/√λ = −2 lg(2.51 / (Re √λ) + k / (3.71 d))",
            f"Re = {n(velocity * given.diameter_m / given.viscosity_m2_s)}",
            f"λ = {outcome(friction)}",
        ),
        Step(
            _("Critical velocity"),
            "v = √(8 τ_crit / (λ ρ))",
            f"√(8 · {n(result.critical_shear_pa)} / ({n(friction)} · 1’000))",
            outcome(velocity, "m/s"),
        ),
        *_bed(given, result),
        *_energy(given, result),
    ]
    if result.transport:
        error = max(variant.balance_error for variant in result.transport.variants.values())
        found += [
            Step(
                _("Transport"),
                "∂u/∂t + v ∂u/∂x = a/A − s;  ∂w/∂t = A s − a",
                "s = c (u − u_min);  a = b (τ − τ_crit)",
                f"Δx = {outcome(result.transport.cell_m, 'm')}",
            ),
            Step(_("Error of the mass balance"), "", "", f"{error:.0e}"),
        ]
    return found


def _laboratory(given: RisingMainInput, result: RisingMainResult) -> list[Step]:
    found = []
    if fit := result.settling_fit:
        numbers = f"{n(fit.mass_g)} / (1 + ({n(fit.half_time_min)} / t)^{n(fit.exponent)})"
        found.append(
            Step(
                _("Settling test"), "M = m / (1 + (t_0 / t)^p)", numbers, f"± {n(fit.error_g, 2)} g"
            )
        )
    if (erosion := result.erosion_fit) and (test := given.erosion_test):
        numbers = f"{n(erosion.half_speed_rpm)} − ln 9 / {n(erosion.steepness_per_rpm)}"
        found.append(
            Step(
                _("Erosion starts"),
                "n = n_50 − ln 9 / k",
                numbers,
                outcome(erosion.start_speed_rpm, "rpm"),
            )
        )
        numbers = f"{n(test.shear_factor)} · {n(erosion.step_speed_rpm)}^{n(test.shear_exponent)}"
        found.append(
            Step(
                _("At the next tested speed"),
                "τ_crit",
                numbers,
                outcome(erosion.critical_shear_pa, "N/m²"),
            )
        )
    return found


def _bed(given: RisingMainInput, result: RisingMainResult) -> list[Step]:
    if result.sediment_height_m is None:
        return []
    pipe, survey = replace(given.pipe, bed_height_m=result.sediment_height_m), result.surveys[-1]
    flow_m3_h = max(point.flow_m3_h or 0 for point in survey.points if not point.refusal)
    flow_m3_s = flow_m3_h / SECONDS_PER_HOUR
    velocity = flow_m3_s / pipe.area_m2
    friction = f"{n(float(pipe.friction_factor(velocity)))} · {n(pipe.length_m)}"
    resistance = f"({friction} / {n(pipe.hydraulic_diameter_m)} + {n(pipe.loss_coefficient)})"
    return [
        Step(
            _("Sediment"),
            "min Σ (H − H_0 − ΔH(Q, h))²",
            f"H_0 = {n(survey.static_head_m)} m;  σ = {n(survey.scatter_m, 2)} m",
            f"h = {outcome(pipe.bed_height_m, 'm')}",
        ),
        Step(
            _("Free area"),
            "A = π d²/4 − d/4 · (b − c · (1 − 2h/d))",
            "b = d · acos(1 − 2h/d);  c = 2 √(h (d − h))",
            outcome(pipe.area_m2, "m²"),
        ),
        Step(
            _("Hydraulic diameter"),
            "d_h = 4 A / (π d − b + c)",
            "",
            outcome(pipe.hydraulic_diameter_m, "m"),
        ),
        Step(
            _("Loss at {flow} m³/h").format(flow=n(flow_m3_h, 4)),
            "ΔH = (λ L / d_h + ζ) · v² / 2g",
            f"{resistance} · {n(velocity)}² / 19.62",
            outcome(float(pipe.head_loss_m(flow_m3_s)), "m"),
        ),
    ]


def _energy(given: RisingMainInput, result: RisingMainResult) -> list[Step]:
    pump, way, today = pump_of(given), result.recommendation, result.today
    found = pump_steps(pump, _("Pump")) if pump else []
    if not (way and today):
        return found
    today_title = _("Today") if given.frequency_today_hz else _("Rated speed")
    for title, duty in ((today_title, today.duty), (_("Recommended"), way.duty)):
        found.append(
            Step(
                title,
                "e = P / Q",
                f"{n(duty.power_kw)} / {n(duty.flow_m3_h)}",
                outcome(duty.specific_energy_kwh_m3, "kWh/m³"),
            )
        )
    if given.frequency_today_hz:
        found += _mixed(_("Today, with run-ups"), today, result.rated)
    found += _mixed(_("With run-ups and flushing"), way, result.rated)
    if result.saving_kwh_a is not None:
        difference = f"({n(today.specific_energy_kwh_m3)} − {n(way.specific_energy_kwh_m3)})"
        numbers = f"{difference} · {n(given.annual_volume_m3, 9)}"
        found.append(
            Step(_("Energy to save"), "(e_0 − e) · V", numbers, outcome(result.saving_kwh_a, "kWh"))
        )
    return found + pricing_steps(result.saving_kwh_a, given.price_per_kwh, given.currency)


def _mixed(title: str, way: Recommendation, rated: FrequencyDuty | None) -> list[Step]:
    parts = [
        (1 - way.run_up_share - way.flush_share, way.duty),
        (way.run_up_share, rated),
        (way.flush_share, way.flush),
    ]
    terms = [
        f"{n(share, 4)} · {n(duty.specific_energy_kwh_m3)}"
        for share, duty in parts
        if duty and share
    ]
    energy = outcome(way.specific_energy_kwh_m3, "kWh/m³")
    return [Step(title, "e = Σ x_i · e_i", " + ".join(terms), energy)] if len(terms) > 1 else []
