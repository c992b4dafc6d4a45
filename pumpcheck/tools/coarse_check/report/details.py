"""The report's tables: today against the best, the money, and the constants used."""

from django.utils.translation import gettext as _

from pumpcheck.core.constants import AuditConstants
from pumpcheck.intake.typed_units import AS_DECLARED, TypedUnit, TypedUnits
from pumpcheck.reports.numbers import (
    CURRENCY_SIGN,
    MISSING,
    exact,
    in_years,
    money,
    percent,
    rough,
    significant,
    with_unit,
)
from pumpcheck.reports.report import Grid
from pumpcheck.tools.coarse_check.core.inputs import AuditInput
from pumpcheck.tools.coarse_check.core.result import AuditResult


def grids(
    given: AuditInput,
    result: AuditResult,
    constants: AuditConstants,
    units: TypedUnits = AS_DECLARED,
) -> list[Grid]:
    tables = [duty] if (duty := _duty(given, result, units)).rows else []
    if result.e_factor is not None and not result.doubts:
        tables.insert(0, _comparison(given, result))
    if result.potential is not None:
        tables.insert(1, _worth(given, result, constants))
    return tables


def _comparison(given: AuditInput, result: AuditResult) -> Grid:
    def row(label: str, today: float | None, unit: str, *, yearly: bool = False) -> list[str]:
        shares = [1.0] if result.potential is None else [1, 1 - result.potential, result.potential]
        write = rough if yearly else significant
        amounts = [(today or 0) * share for share in shares]
        if unit == CURRENCY_SIGN:
            cells = [money(amount, given.currency) for amount in amounts]
        else:
            cells = [with_unit(write(amount), unit) for amount in amounts]
        return [label, *cells, MISSING, MISSING][:4]

    return Grid(
        _("Today and at best"),
        header=[
            "",
            _("Today"),
            _("Good channel impeller") if given.is_sewage_pump else _("Best new pump"),
            _("Saving"),
        ],
        rows=[
            [
                _("Overall efficiency"),
                percent(result.efficiency, 1),
                percent(result.best_efficiency, 1),
                "",
            ],
            row(_("Electrical power"), result.electrical_power_kw, "kW"),
            row(_("Energy a year"), result.energy_kwh_a, "kWh", yearly=True),
            row(_("Cost a year"), result.cost_a, CURRENCY_SIGN),
            row(_("CO₂ a year"), result.co2_kg_a, "kg", yearly=True),
            row(_("Energy per m³"), result.specific_energy_kwh_m3, "kWh"),
            row(_("Energy per m³ and metre of head"), result.specific_energy_wh_m3_m, "Wh"),
        ],
        caption=_("Each figure is rounded on its own, so the last digit may not add up."),
    )


def _worth(given: AuditInput, result: AuditResult, constants: AuditConstants) -> Grid:
    rows = [
        (_("Optimisation potential"), percent(result.potential, 1)),
        (
            _("Saving over {years} years, undiscounted").format(years=constants.pump_life_years),
            money(result.saving_cost_lifetime, given.currency),
        ),
    ]
    if given.investment is not None:
        rate = with_unit(exact(constants.discount_rate_pct), "%")
        rows += [
            (_("Investment"), money(given.investment, given.currency)),
            (_("Payback"), in_years(result.payback_years)),
            (
                _("Net present value at {rate}").format(rate=rate),
                money(result.net_present_value, given.currency),
            ),
        ]
    return Grid(_("Is it worth it"), rows)


def _duty(given: AuditInput, result: AuditResult, units: TypedUnits) -> Grid:
    def row(
        label: str, measured: float, design: float, deviation: float, unit: TypedUnit
    ) -> list[str]:
        side = _("{share} below") if deviation > 0 else _("{share} above")
        off = side.format(share=percent(abs(deviation), 1)) if round(deviation, 3) else _("none")
        return [label, unit.write(measured, 4), unit.write(design, 4), off]

    rows, speed = [], result.speed_ratio
    if given.design_flow_l_s and result.flow_deviation is not None:
        unit = units.get("flow_l_s", TypedUnit("l/s"))
        design = speed * given.design_flow_l_s
        rows.append(row(_("Flow"), result.flow_l_s, design, result.flow_deviation, unit))
    if given.design_head_m and result.head_deviation is not None:
        unit = units.get("head_m", TypedUnit("m"))
        design = speed**2 * given.design_head_m
        rows.append(row(_("Head"), result.head_m, design, result.head_deviation, unit))
    design_title = _("Design") if speed == 1 else _("Design, at this speed")
    return Grid(_("Duty against design"), rows, ["", _("Measured"), design_title, _("Deviation")])
