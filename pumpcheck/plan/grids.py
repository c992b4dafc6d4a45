"""The plan's tables, for the PDF and for the spreadsheet."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from django.utils.translation import gettext as _

from pumpcheck.plan.lines import PlanLine, Sums, sums_of
from pumpcheck.plan.models import State
from pumpcheck.plan.wording import GROUPS, attention_for, remark_on, state_of
from pumpcheck.reports.numbers import (
    MISSING,
    cents,
    column_title,
    exact,
    fixed,
    labelled,
    money,
    rough,
    titled,
    with_unit,
)
from pumpcheck.reports.report import Grid, Text


@dataclass(frozen=True)
class Funding:
    """What funders ask for. No programme's rules are built in."""

    payback_without_subsidy_years: float | None
    kwh_over_life: float
    subsidy_per_kwh: float | None


def funding_of(line: PlanLine) -> Funding:
    measure, kwh_over_life = line.measure, line.saving_kwh_a * line.measure.life_years
    is_priced = measure.investment is not None and (line.saving_cost_a or 0) > 0
    return Funding(
        (measure.investment or 0) / (line.saving_cost_a or 1) if is_priced else None,
        kwh_over_life,
        measure.subsidy / kwh_over_life if measure.subsidy and kwh_over_life > 0 else None,
    )


def measures(
    title: Text,
    lines: Sequence[PlanLine],
    caption: Text = "",
    most_rows: int | None = None,
    *,
    within_a_station: bool = False,
) -> Grid:
    """The total is of all the lines, and of what counts of each."""
    header = [
        _("Measure"),
        _("State"),
        column_title(_("Saving"), "kWh/a"),
        _("Saving a year"),
        _("Net cost"),
        column_title(_("Payback"), "a"),
        _("Net present value"),
    ]
    rows = [_row(line, within_a_station) for line in lines[:most_rows]]
    if len(lines) > len(rows):
        rows.append(
            [_("… and {count} more.").format(count=exact(len(lines) - len(rows))), *[""] * 6]
        )
    if len(lines) > 1 and not within_a_station:  # there they are of several groups
        rows += [
            [
                _("Total"),
                "",
                rough(sums.saving_kwh_a),
                money(sums.saving_cost_a, sums.currency),
                _total_cost(sums),
                "",
                "",
            ]
            for sums in sums_of(lines)
        ]
    return Grid(title, rows, header, caption, numbers_from=2, widths=(27, 13, 11, 12, 12, 13, 12))


def _total_cost(sums: Sums) -> str:
    return MISSING if sums.unpriced else money(sums.own_cost, sums.currency)


def _row(line: PlanLine, within_a_station: bool) -> list[str]:
    measure, currency = line.measure, line.measure.currency
    name = str(measure)
    if within_a_station:
        name = labelled(measure.pump.name, measure.title) if measure.pump else measure.title
    planning = (state_of(line).title, measure.budget_year, measure.responsible)
    return [
        "\n".join(filter(None, (name, remark_on(line)))),
        "\n".join(str(part) for part in planning if part),
        rough(line.saving_kwh_a),
        money(line.saving_cost_a, currency),
        money(measure.own_cost, currency),
        fixed(line.worth.payback_years, 1),
        money(line.worth.net_present_value, currency),
    ]


def for_funders(lines: Sequence[PlanLine]) -> Grid:
    header = [
        _("Measure"),
        _("Investment"),
        _("Subsidy"),
        column_title(_("Payback without subsidy"), "a"),
        column_title(_("Saving over its life"), "kWh"),
        _("Subsidy per saved kWh"),
    ]
    rows = [[str(line.measure), *_funding_cells(line)] for line in lines if line.measure.investment]
    return Grid(_("What funders ask for"), rows, header, widths=(28, 15, 12, 15, 16, 14))


def funding_grid(line: PlanLine) -> Grid:
    titles = (
        _("Investment"),
        _("Subsidy"),
        titled(_("Payback without subsidy"), "a"),
        titled(_("Saving over its life"), "kWh"),
        _("Subsidy per saved kWh"),
    )
    return Grid(_("What funders ask for"), list(zip(titles, _funding_cells(line), strict=True)))


def _funding_cells(line: PlanLine) -> list[str]:
    measure, funding = line.measure, funding_of(line)
    return [
        money(measure.investment, measure.currency),
        money(measure.subsidy or None, measure.currency),
        fixed(funding.payback_without_subsidy_years, 1),
        rough(funding.kwh_over_life),
        with_unit(cents(funding.subsidy_per_kwh), "¢", measure.currency),
    ]


def set_aside(lines: Sequence[PlanLine]) -> Grid:
    """A corrected report's own proposals would only repeat its successor's."""
    rows = [
        [str(line.measure), remark_on(line) or line.measure.get_state_display()]
        for line in lines
        if line.flag not in ("corrected", "newer_study", "station_study")
        or line.measure.state != State.PROPOSED
    ]
    return Grid(
        GROUPS["set_aside"], rows, [_("Measure"), _("Why")], numbers_from=2, widths=(50, 50)
    )


def spreadsheet(
    lines: Sequence[PlanLine], for_budget: Sequence[PlanLine] | None
) -> tuple[list[str], list[list[Any]]]:
    """The columns that are called counted add up to the plan's totals, and a budget's to its."""
    columns: dict[str, Callable[[PlanLine], Any]] = {
        _("Station"): lambda line: str(
            line.measure.pump.station if line.measure.pump else line.measure.station
        ),
        _("Pump"): lambda line: line.measure.pump.name if line.measure.pump else "",
        _("Measure"): lambda line: line.measure.title,
        _("Group"): lambda line: str(GROUPS[line.group]),
        _("State"): lambda line: str(state_of(line).title),
        _("Budget year"): lambda line: line.measure.budget_year,
        _("Person responsible"): lambda line: line.measure.responsible,
        _("Currency"): lambda line: line.measure.currency,
        titled(_("Promised"), "kWh/a"): lambda line: line.measure.saving_kwh_a,
        titled(_("Achieved"), "kWh/a"): lambda line: (
            line.saving_kwh_a if line.is_achieved else None
        ),
        _("Saving a year"): lambda line: line.saving_cost_a,
        titled(_("Counted"), "kWh/a"): lambda line: line.share * line.saving_kwh_a,
        _("Counted saving a year"): lambda line: line.share * (line.saving_cost_a or 0),
        _("Investment"): lambda line: line.measure.investment,
        _("Subsidy"): lambda line: line.measure.subsidy,
        titled(_("Life"), "a"): lambda line: line.measure.life_years,
        titled(_("Payback"), "a"): lambda line: line.worth.payback_years,
        _("Net present value"): lambda line: line.worth.net_present_value,
        _("Cost of a saved kWh"): lambda line: line.worth.cost_per_saved_kwh,
        titled(_("Payback without subsidy"), "a"): lambda line: (
            funding_of(line).payback_without_subsidy_years
        ),
        titled(_("Saving over its life"), "kWh"): lambda line: funding_of(line).kwh_over_life,
        _("Subsidy per saved kWh"): lambda line: funding_of(line).subsidy_per_kwh,
        _("Carried out on"): lambda line: line.measure.done_on,
        _("Remarks"): lambda line: " ".join(filter(None, (remark_on(line), line.measure.note))),
        _("Warnings"): lambda line: " ".join(attention_for(line) if line.needs_attention else ()),
    }
    if for_budget is not None:
        bought = {line.measure.pk: line for line in for_budget}
        columns |= {
            _("Net cost within the budget"): lambda line: (
                line.measure.own_cost if line.measure.pk in bought else None
            ),
            _("Saving a year within the budget"): lambda line: (
                bought[line.measure.pk].added_saving[1] if line.measure.pk in bought else None
            ),
        }
    return list(columns), [[_rounded(cell(line)) for cell in columns.values()] for line in lines]


def _rounded(cell: Any) -> Any:
    if not isinstance(cell, float):
        return cell
    return round(cell) if abs(cell) >= 100 else round(cell, 4)
