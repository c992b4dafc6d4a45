"""The pump study's working, so that an engineer can recompute each figure."""

from collections.abc import Iterator

from django.utils.translation import gettext as _

from pumpcheck.core.economics import annuity_factor
from pumpcheck.core.units import PERCENT
from pumpcheck.reports.numbers import operand as n
from pumpcheck.reports.numbers import outcome
from pumpcheck.reports.report import Step
from pumpcheck.tools.pump_study.core.inputs import PumpStudyInput, PumpStudyTables
from pumpcheck.tools.pump_study.core.result import MeasureResult, PumpStudyResult, Running
from pumpcheck.tools.pump_study.report.details import in_order
from pumpcheck.tools.pump_study.wording import title_of


def working(given: PumpStudyInput, result: PumpStudyResult, tables: PumpStudyTables) -> list[Step]:
    steps = list(_today(given, result))
    for measure in in_order(result):
        steps += _measure(
            measure, given, result, tables.audit_constants.discount_rate_pct / PERCENT
        )
    return steps


def _today(given: PumpStudyInput, result: PumpStudyResult) -> Iterator[Step]:
    audit = result.audit
    yield Step(
        _("Measured"),
        "Q_0; H_0; P_el",
        f"{outcome(audit.flow_l_s, 'l/s')}; {outcome(audit.head_m, 'm')}",
        outcome(audit.electrical_power_kw, "kW"),
    )
    losses = f"{n(given.audit.throttle_loss_m)} − {n(given.static_head_m)} − {n(given.drawdown_m)}"
    yield Step(
        _("System"),
        "H = H_stat + H_well · Q / Q_0 + k · Q²;  k = (H_0 − H_throttle − H_stat − H_well) / Q_0²",
        f"({n(audit.head_m)} − {losses}) / {n(audit.flow_l_s)}²",
        outcome(result.open_system.resistance, "m/(l/s)²"),
    )
    yield Step(
        _("Pump curves"),
        "H = a_0 · Q² + a_1 · Q · s + a_2 · s²;  P = b_0 · Q² · s + b_1 · Q · s² + b_2 · s³",
        _("With Q in l/s and the speed s as a share. P is the shaft power in kW."),
        "",
    )
    runs = (result.today, *(measure.running for measure in result.measures))
    if any(run and run.split_kwh_a.converter for run in runs):
        converter = _("A VFD adds 2 % of the power, and 1 % of the full load.")
        yield Step(_("Part-load losses"), "η_s = 1 − (1 − η) · s^−0.1", converter, "")
    yield from _year(_("Today"), result.today, result.energy_kwh_a)


def _year(title: str, run: Running, energy_kwh: float | None) -> Iterator[Step]:
    head, power = (
        "; ".join(n(round(value, 12)) for value in triple)
        for triple in (run.curve.head_coefficients, run.curve.power_coefficients)
    )
    yield Step(title, f"a = {head}", f"b = {power}", f"η(M) = {n(run.motor_efficiency, 4)}")
    duties = " + ".join(
        f"{n(duty.electrical_power_kw)} · {n(duty.hours_per_year)}" for duty in run.duties
    )
    points = "; ".join(f"Q = {n(duty.flow_l_s, 4)}, s = {n(duty.speed, 4)}" for duty in run.duties)
    yield Step("", f"W = Σ P_el · t;  {points}", duties, outcome(energy_kwh, "kWh/a"))


def _measure(
    measure: MeasureResult, given: PumpStudyInput, result: PumpStudyResult, rate: float
) -> Iterator[Step]:
    if measure.running is None:
        return
    yield from _year(title_of(measure), measure.running, measure.energy_kwh_a)
    annuity = annuity_factor(years=measure.life_years, discount_rate=rate)
    yearly = n((measure.saving_cost_a or 0) + measure.upkeep_saved_a)
    discounted = f"a(L) = Σ (1 + {n(rate)})^−t"
    if measure.investment is None:
        formula, value = f"I_max = ΔC · a(L) + S;  {discounted}", measure.max_investment
        numbers = f"{yearly} · {n(annuity)} + {n(measure.subsidy)}"
    else:
        formula, value = f"NPV = ΔC · a(L) − (I − S);  {discounted}", measure.net_present_value
        own_cost = f"({n(measure.investment)} − {n(measure.subsidy)})"
        numbers = f"{yearly} · {n(annuity)} − {own_cost}"
        if measure.remaining_life_years is not None:
            years = min(measure.remaining_life_years, measure.life_years)
            formula = f"NPV = a(R) · (ΔC − (I − S) / a(L));  {discounted}"
            early = n(annuity_factor(years=years, discount_rate=rate))
            numbers = f"{early} · ({yearly} − {own_cost} / {n(annuity)})"
    after = result.cost_a - (measure.saving_cost_a or 0)
    yield Step(
        "",
        "ΔC = W_0 · p_0 − W · p + U",
        f"{n(result.energy_kwh_a)} · {n(result.price_per_kwh)} − {n(measure.energy_kwh_a)} · "
        f"{n(after / (measure.energy_kwh_a or 1))} + {n(measure.upkeep_saved_a)}",
        outcome((measure.saving_cost_a or 0) + measure.upkeep_saved_a, "¤/a", given.currency),
    )
    yield Step("", formula, numbers, outcome(value, "¤", given.currency))
