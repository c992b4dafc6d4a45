"""The plan's measures by when to take them: now, soon, or at the next renewal."""

from collections.abc import Sequence

from django.utils.translation import gettext as _

from pumpcheck.plan import grids
from pumpcheck.plan.account import PumpGroup
from pumpcheck.plan.lines import PlanLine
from pumpcheck.plan.wording import GROUPS
from pumpcheck.portfolio.selection import Selection
from pumpcheck.reports.numbers import column_title, exact, fixed, money, rough
from pumpcheck.reports.report import Grid

# What pays back within this is worth doing at once. An assumption.
NOW_YEARS = 2


def is_for_now(line: PlanLine) -> bool:
    payback = line.worth.payback_years
    is_quick = payback is not None and payback <= NOW_YEARS
    return line.is_decided or is_quick or line.measure.remaining_life_years == 0


def by_urgency(selection: Selection, most_rows: int | None = None) -> list[Grid]:
    """“Now” and “Soon” together are the plan's planned saving."""
    plan = selection.plan
    planned = plan.counted("under_way", "to_decide")
    years = {"years": exact(NOW_YEARS)}
    parts: Sequence[tuple[str, Sequence[PlanLine], str]] = (
        (
            _("To do now"),
            [line for line in planned if is_for_now(line)],
            _("These are decided, are due anyway, or pay back within {years} years.").format(
                **years
            ),
        ),
        (
            _("Soon"),
            [line for line in planned if not is_for_now(line)],
            _("These pay within their life, but take more than {years} years.").format(**years),
        ),
        (
            str(GROUPS["needs_offer"]),
            plan.counted("needs_offer"),
            _("These have no price yet, and are not part of the planned saving."),
        ),
        (
            _("To review"),
            [line for line in plan.lines if line.needs_attention and not line.counts],
            "",
        ),
    )
    found = [grids.measures(title, lines, caption, most_rows) for title, lines, caption in parts]
    return [grid for grid in (*found, _at_renewal(selection, most_rows)) if grid.rows]


def achieved(selection: Selection, most_rows: int | None = None) -> list[Grid]:
    caption = _("Each saving was measured after the measure was carried out.")
    found = (
        grids.measures(GROUPS["achieved"], selection.plan.group("achieved"), caption, most_rows),
        grids.measures(GROUPS["not_proven"], selection.plan.group("not_proven"), "", most_rows),
    )
    return [grid for grid in found if grid.rows]


def _at_renewal(selection: Selection, most_rows: int | None) -> Grid:
    pumps = selection.in_group(PumpGroup.NONE_PAYS).filter(
        status__e_factor__lt=selection.lowest_good_e_factor, status__saving_kwh_a__gt=0
    )
    rows = [
        [
            selection.name_of(pump),
            fixed(pump.status.e_factor, 2),
            rough(pump.status.saving_kwh_a),
            money(pump.status.saving_cost_a, pump.status.currency),
        ]
        for pump in pumps[:most_rows]
    ]
    header = [_("Pump"), _("E-factor"), column_title(_("Saving"), "kWh/a"), _("Saving a year")]
    caption = _(
        "Replacing these early does not pay. Choose a better pump when each is due. These savings "
        "are not included in any total."
    )
    return Grid(_("At the next renewal"), rows, header, caption, widths=(52, 16, 16, 16))
