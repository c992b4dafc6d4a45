"""The pump study's tables: the measures' money, their duties, and the offers side by side."""

from collections.abc import Callable

from django.utils.translation import gettext as _

from pumpcheck.catalogue.ranking import Choice, Ranking
from pumpcheck.reports.numbers import (
    MISSING,
    cents,
    column_title,
    exact,
    fixed,
    in_years,
    labelled,
    money,
    percent,
    rough,
    significant,
    with_unit,
)
from pumpcheck.reports.report import Grid
from pumpcheck.tools.pump_study import wording
from pumpcheck.tools.pump_study.core.inputs import PumpStudyInput, PumpStudyTables
from pumpcheck.tools.pump_study.core.judge import LEAST_WORTHWHILE_SHARE
from pumpcheck.tools.pump_study.core.result import MeasureResult, PumpStudyResult, RankedType
from pumpcheck.tools.pump_study.tables import CONSTANTS


def in_order(result: PumpStudyResult) -> list[MeasureResult]:
    """The best first, and last those that cost energy or cannot work. No row is all zeros."""
    rest = [
        measure
        for measure in result.measures
        if measure.name not in result.ranking and not _changes_nothing(measure, result)
    ]
    return [
        *map(result.measure, result.ranking),
        *sorted(rest, key=lambda measure: not measure.feasible),
    ]


def _changes_nothing(measure: MeasureResult, result: PumpStudyResult) -> bool:
    least_kwh = LEAST_WORTHWHILE_SHARE * result.energy_kwh_a
    is_unranked = measure.feasible and measure.name not in result.ranking
    return is_unranked and abs(measure.saving_kwh_a or 0) <= least_kwh


def from_the_catalogue(given: PumpStudyInput, result: PumpStudyResult) -> Ranking:
    def choice(ranked: RankedType) -> Choice:
        pump = ranked.measure
        if not pump.feasible:
            return Choice(key=ranked.key, name=pump.name, objection=wording.reason_for(pump))
        flow = with_unit(significant(pump.flow_l_s), "l/s")
        head = with_unit(significant(pump.head_m), "m")
        return Choice(
            key=ranked.key,
            name=pump.name,
            duty=f"{flow}, {head}",
            energy_kwh_a=pump.energy_kwh_a,
            price=pump.investment,
            life_cycle_cost=pump.life_cycle_cost,
        )

    return Ranking(list(map(choice, result.catalogue)), given.currency)


def at_a_glance(given: PumpStudyInput, result: PumpStudyResult) -> Grid:
    rows = [
        [wording.title_of(measure), rough(measure.saving_kwh_a), _payback_or_limit(measure)]
        for measure in in_order(result)
        if measure.feasible
    ]
    header = [
        _("Measure"),
        column_title(_("Saving"), "kWh/a"),
        _("Payback, or break-even investment"),
    ]
    return Grid(
        _("The measures"),
        rows,
        header,
        " ".join(labelled(name, why) for name, why in _obstacles(result)),
    )


def _payback_or_limit(measure: MeasureResult) -> str:
    if measure.investment is not None:
        return _marked(in_years(measure.payback_years), measure)
    return f"≤\u00a0{rough(measure.max_investment)}" if measure.max_investment else MISSING


def grids(given: PumpStudyInput, result: PumpStudyResult, tables: PumpStudyTables) -> list[Grid]:
    feasible = [measure for measure in in_order(result) if measure.feasible]
    found = [
        _money(feasible, given, result, tables),
        _offers(given, result),
        from_the_catalogue(given, result).grid,
        _duties(feasible, given, result),
        Grid(_("What cannot work, or saves nothing"), _obstacles(result), numbers_from=2),
        _wear(result),
        _constants(tables),
    ]
    return [grid for grid in found if grid.rows]


def _money(
    measures: list[MeasureResult],
    given: PumpStudyInput,
    result: PumpStudyResult,
    tables: PumpStudyTables,
) -> Grid:
    currency = given.currency
    header = [
        _("Measure"),
        column_title(_("Saving"), "kWh/a"),
        column_title(_("Saving"), "¤/a", currency),
        column_title(_("Break-even investment"), "¤", currency),
        column_title(_("Net cost"), "¤", currency),
        column_title(_("Payback"), "a"),
        column_title(_("Net present value"), "¤", currency),
        column_title(_("Cost of a saved kWh"), "¢/kWh", currency),
    ]
    rows = [
        [
            wording.title_of(measure),
            f"{rough(measure.saving_kwh_a)}\n({_band(measure)})",
            rough(measure.saving_cost_a),
            rough(measure.max_investment),
            _marked(rough(_own_cost(measure)), measure),
            fixed(measure.payback_years, 1),
            rough(measure.net_present_value),
            cents(measure.cost_per_saved_kwh),
        ]
        for measure in measures
    ]
    caption = _(
        "The uncertainty is in brackets, and a negative saving means more energy. Net cost is the "
        "investment less any subsidy. Calculated at {price} and {rate}, over {years} years unless "
        "a measure states its own life."
    ).format(
        price=with_unit(exact(result.price_per_kwh, 4), "¤/kWh", currency),
        rate=with_unit(exact(tables.audit_constants.discount_rate_pct), "%"),
        years=tables.audit_constants.pump_life_years,
    )
    if any(measure.price_is_estimate for measure in measures):
        caption += " " + _("≈ marks an estimate from guide prices.")
    return Grid(
        _("What each measure brings"),
        rows,
        header,
        caption,
        widths=(17, 16, 11, 12, 11, 12, 10, 11),
    )


def _duties(measures: list[MeasureResult], given: PumpStudyInput, result: PumpStudyResult) -> Grid:
    header = [
        _("Measure"),
        _("Setting"),
        column_title(_("Flow"), "l/s"),
        column_title(_("Head"), "m"),
        column_title(_("Running time"), "h/a"),
        column_title(_("Energy"), "kWh/a"),
        column_title(_("Energy"), "kWh/m³"),
        column_title(_("CO₂ saved"), "kg/a"),
    ]

    def row(
        name: str,
        setting: str,
        duty: tuple[float | None, ...],
        energy_kwh: float,
        co2_kg: float | None,
    ) -> list[str]:
        flow_l_s, head_m, hours = duty
        per_m3 = significant(energy_kwh / result.volume_m3_a)
        return [
            name,
            setting or MISSING,
            significant(flow_l_s),
            significant(head_m),
            rough(hours),
            rough(energy_kwh),
            per_m3,
            rough(co2_kg),
        ]

    largest = max(result.today.duties, key=lambda duty: duty.flow_l_s)
    hours = sum(duty.hours_per_year for duty in result.today.duties)
    rows = [
        row(_("Today"), "", (largest.flow_l_s, largest.head_m, hours), result.energy_kwh_a, None)
    ]
    rows += [
        row(
            wording.title_of(measure),
            wording.setting_of(measure, given, result.audit),
            (measure.flow_l_s, measure.head_m, measure.hours_per_year),
            measure.energy_kwh_a or 0,
            measure.saving_co2_kg_a,
        )
        for measure in measures
    ]
    caption = _("Each moves the same {volume} m³ a year.").format(volume=rough(result.volume_m3_a))
    if given.service == "flow":
        caption += " " + _("Flow and head are those of the largest duty.")
    return Grid(_("How the pump would run"), rows, header, caption)


def _offers(given: PumpStudyInput, result: PumpStudyResult) -> Grid:
    offers, currency = [measure for measure in result.measures if measure.is_offer], given.currency

    def overall_efficiency(measure: MeasureResult) -> str:
        if not (measure.running and measure.energy_kwh_a):
            return MISSING
        split = measure.running.split_kwh_a
        return percent((split.lift + split.pipes + split.throttle) / measure.energy_kwh_a, 1)

    lines: dict[str, Callable[[MeasureResult], str]] = {
        _("Reaches the duty"): lambda offer: _("Yes") if offer.feasible else _("No"),
        _("Flow"): lambda offer: with_unit(significant(offer.flow_l_s), "l/s"),
        _("Overall efficiency"): overall_efficiency,
        _("Energy to save"): lambda offer: with_unit(rough(offer.saving_kwh_a), "kWh/a"),
        _("Investment"): lambda offer: money(offer.investment, currency),
        _("Subsidy"): lambda offer: money(offer.subsidy or None, currency),
        _("Payback"): lambda offer: in_years(offer.payback_years),
        _("Net present value"): lambda offer: money(offer.net_present_value, currency),
        _("Life-cycle cost"): lambda offer: money(offer.life_cycle_cost, currency),
    }
    rows = [[title, *map(cell, offers)] for title, cell in lines.items()] if offers else []
    return Grid(_("The offers side by side"), rows, ["", *map(wording.title_of, offers)])


def _obstacles(result: PumpStudyResult) -> list[tuple[str, str]]:
    return [
        (
            wording.title_of(measure),
            wording.reason_for(measure) if measure.reason else _("It saves nothing to speak of."),
        )
        for measure in result.measures
        if measure.reason or _changes_nothing(measure, result)
    ]


def _wear(result: PumpStudyResult) -> Grid:
    rows = [
        (_("Head"), percent(result.head_factor, 1)),
        (_("Shaft power"), percent(result.power_factor, 1)),
    ]
    return Grid(
        _("Wear: today as a share of the data sheet"), rows if result.shape == "data_sheet" else []
    )


def _constants(tables: PumpStudyTables) -> Grid:
    rows = [
        (
            label.text,
            with_unit(
                exact(getattr(tables.pump_study_constants, name)),
                CONSTANTS.columns[name].limits.unit,
            ),
        )
        for name, label in CONSTANTS.labels.items()
    ]
    return Grid(_("Assumed constants"), rows)


def _marked(text: str, measure: MeasureResult) -> str:
    return f"≈\u00a0{text}" if measure.price_is_estimate else text


def _band(measure: MeasureResult) -> str:
    return f"{rough(measure.saving_kwh_a_low)}\u00a0…\u00a0{rough(measure.saving_kwh_a_high)}"


def _own_cost(measure: MeasureResult) -> float | None:
    return None if measure.investment is None else measure.investment - measure.subsidy
