"""The report's charts and tables: today against the best, the money, and the constants."""

from pumpcheck.core.constants import AuditConstants
from pumpcheck.intake.typed_units import AS_DECLARED, TypedUnit, TypedUnits
from pumpcheck.reports.charts import Axis, Bar, Chart, Colour, Point, Shading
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
from pumpcheck.reports.quick_gettext import gettext as _
from pumpcheck.reports.report import Grid
from pumpcheck.tools.coarse_check.core.inputs import AuditInput
from pumpcheck.tools.coarse_check.core.result import AuditResult

# Beyond this the scale would squeeze its zones into slivers, and the number says it all.
LARGEST_DRAWN_E_FACTOR = 2.0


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


def e_factor_scale(result: AuditResult, constants: AuditConstants, shown: str) -> Chart | None:
    e_factor, low, high = result.e_factor, result.e_factor_low, result.e_factor_high
    if e_factor is None or low is None or high is None or e_factor > LARGEST_DRAWN_E_FACTOR:
        return None
    limit = constants.lowest_good_e_factor
    start = min(0.5, low - 0.05, limit - 0.1)
    highest = result.highest_e_factor
    end = max(highest + 0.2, min(high, LARGEST_DRAWN_E_FACTOR) + 0.05)
    if result.sewage_factor is None:
        caption = _(
            "The E-factor is the pump’s efficiency as a share of the best possible. The error "
            "bars show the uncertainty of the measurements."
        )
    else:
        caption = _(
            "The E-factor is the pump’s efficiency as a share of a good new one’s. The error bars "
            "show the uncertainty of the measurements."
        )
    return Chart(
        title=_("The E-factor on its scale"),
        caption=caption,
        x=Axis(span=(start, end)),
        y=Axis(span=(-0.5, 1.5), hidden=True),
        zones=[
            Shading(_("Worth improving"), start, limit, "warn"),
            Shading(_("Good"), limit, highest, "good"),
            Shading(_("Implausible"), highest, end, "grey"),
        ],
        points=[Point(f"E = {shown}", e_factor, 0, x_band=(low, high))],
        height_px=140,
    )


def power_split(result: AuditResult) -> Chart | None:
    total_kw = result.electrical_power_kw
    if total_kw is None or result.potential is None:
        return None

    def text(power_kw: float) -> str:
        return f"{with_unit(significant(power_kw), 'kW')} · {percent(power_kw / total_kw)}"

    parts: list[tuple[str, float | None, Colour]] = [
        (_("Useful work"), result.hydraulic_power_kw, "water"),
        (_("Unavoidable loss"), result.unavoidable_loss_kw, "grey"),
    ]
    if result.motor_efficiency is None:
        parts.append((_("Avoidable loss"), result.avoidable_loss_kw, "warn"))
        caption = _(
            "The motor draws {power}. Even the best pump and motor have the unavoidable loss. "
            "With no nameplate, the rest cannot be split between them."
        )
    else:
        parts.append((_("Avoidable, pump"), result.avoidable_pump_loss_kw, "warn"))
        parts.append((_("Avoidable, motor"), result.avoidable_motor_loss_kw, "warn"))
        caption = _(
            "The motor draws {power}. Even the best pump and motor have the unavoidable loss. "
            "The motor’s share is what a better motor alone would save."
        )
    return Chart(
        title=_("Where the power goes"),
        caption=caption.format(power=with_unit(significant(total_kw), "kW")),
        x=Axis("kW"),
        bars=[Bar(label, 0, kw or 0, text(kw or 0), colour) for label, kw, colour in parts],
        height_px=230,
    )
