"""What a schedule gives up, where it fails, and why its figures differ from the first day's."""

from collections.abc import Iterator

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from pumpcheck.reports.numbers import MISSING, exact, fixed, percent, titled
from pumpcheck.reports.report import Grid, Notes
from pumpcheck.tools.network import wording
from pumpcheck.tools.network.core.result import (
    EXTRA_DEMANDS,
    REPEATED_DAYS,
    Appraisal,
    Day,
    DemandLimits,
    Failure,
    MeanDay,
    RelaxedLimit,
    Schedule,
)
from pumpcheck.tools.network.core.savings import mean_day
from pumpcheck.tools.network.wording import daily_cost, listed

# Page one has little room. The details list them all.
MOST_RELAXED_UP_FRONT = 2

WARNINGS = wording.WARNINGS | {
    "tanks_full": gettext_lazy(
        "In some hours a tank is full. Its inlet must then close by itself, and a pump with "
        "nowhere else to deliver must stop."
    ),
    "search_unsettled": gettext_lazy(
        "The search had too little time to settle. With more, it may find a better schedule."
    ),
    "first_day_only": gettext_lazy(
        "EPANET took too long to run today’s controls for 14 days, so the saving is based on "
        "their first day alone."
    ),
    "baseline_runs_empty": gettext_lazy(
        "Within 14 days, today’s controls let these tanks run empty: {empty_today}. Today’s cost "
        "may be too low, and the saving with it."
    ),
    "valves_loose": gettext_lazy(
        "These valves switch with a pump only in part, and keep their own controls: {loose}. "
        "Check that they suit the schedule."
    ),
}


def placeholders(found: Schedule) -> dict[str, str]:
    appraisal = found.appraisal or Appraisal()
    today = appraisal.today
    return {
        "empty_today": listed(today.empty_tanks if today else ()),
        "timed": listed(today.timed_links if today else ()),
        "file_charge": exact(appraisal.file_demand_charge),
        "loose": listed(appraisal.loose_valves),
    }


def yardstick(found: Schedule) -> MeanDay | None:
    long_run = found.appraisal.today if found.appraisal else None
    return mean_day(found.baseline, long_run) if found.baseline else None


def cautions(found: Schedule, *, is_advised: bool) -> list[Notes]:
    """For page one. A schedule that is not advised gives nothing up."""
    day, appraisal, notes = found.day, found.appraisal, []
    if day and appraisal and is_advised:
        items = [*_given_up(found, day, appraisal), *_demand_limits(appraisal.demand_limits)]
        notes.append(Notes(_("What is given up"), items))
    if relaxed_limits := list(map(_relaxed_limit_text, found.excused)):
        if len(relaxed_limits) > MOST_RELAXED_UP_FRONT:
            names = listed(relaxed.where for relaxed in found.excused)
            relaxed_limits = [
                _("At {names}. The details say why, and how far.").format(names=names)
            ]
        notes.append(Notes(_("Limits that were eased"), relaxed_limits))
    return notes


def reconciliation(found: Schedule, currency: str) -> str:
    """Stands under the first day's figures, whose difference is not the saving."""
    text = _("Both as EPANET runs them, over the same day and prices.")
    if found.saving_share is None:
        return text
    why = _(
        "The saving is not the difference of these two costs, since the first day depends on how "
        "full the tanks start. On a mean day, today’s controls cost {today}. For the same water "
        "the schedule costs {cost}, which saves {share}."
    ).format(
        today=daily_cost(found.baseline_mean_cost_per_day, currency),
        cost=daily_cost(found.compared_cost_per_day, currency),
        share=percent(found.saving_share),
    )
    return f"{text} {why}"


def grids(found: Schedule) -> list[Grid]:
    if not (found.day and found.appraisal):
        return []
    return [
        _valves(found.appraisal),
        _guards(found.appraisal),
        _reserves(found, found.day, found.appraisal),
        Grid(_("More demand"), [[text] for text in _demand_limits(found.appraisal.demand_limits)]),
        Grid(
            _("Limits that were eased"),
            [[_relaxed_limit_text(relaxed)] for relaxed in found.excused],
        ),
    ]


def _reserve_shares(
    found: Schedule, day: Day, appraisal: Appraisal
) -> dict[str, tuple[float | None, float]]:
    """By tank, the share that is left at its lowest: today, and under the schedule."""
    today, shares = yardstick(found), {}
    for tank, (low_m, high_m) in appraisal.tank_ranges_m.items():
        todays = max(today.lowest_levels_m[tank] - low_m, 0) / (high_m - low_m) if today else None
        shares[tank] = (todays, max(min(day.levels_m[tank]) - low_m, 0) / (high_m - low_m))
    return shares


def _given_up(found: Schedule, day: Day, appraisal: Appraisal) -> Iterator[str]:
    unfillable = {relaxed.where for relaxed in found.excused if relaxed.cause == "unfillable"}
    shares = {
        tank: both
        for tank, both in _reserve_shares(found, day, appraisal).items()
        if tank not in unfillable
    }
    if shares:
        tank = min(shares, key=lambda name: shares[name][1])
        todays, planned = shares[tank]
        text = _("Reserve: tank {tank} falls lowest, to {share} of its range.")
        beside = _("Today it falls to {share}.").format(share=percent(todays))
        yield text.format(tank=tank, share=percent(planned)) + (
            "" if todays is None else f" {beside}"
        )
    text = _("Pressure: the lowest at any demand is {pressure} m.")
    text = text.format(pressure=fixed(min(day.lowest_pressure_m), 1))
    if appraisal.today and (todays_m := appraisal.today.lowest_pressures_m):
        beside = _("Today it is {pressure} m.").format(pressure=fixed(min(todays_m.values()), 1))
        text = f"{text} {beside}"
    yield text


def _demand_limits(limits: DemandLimits | None) -> Iterator[str]:
    if limits is None:
        yield _("EPANET took too long to test the schedule at more demand.")
    elif not (repeated := limits.when_repeated):
        text = _("The schedule holds for {days} days at up to {extra} more demand.")
        yield text.format(days=REPEATED_DAYS, extra=percent(EXTRA_DEMANDS[-1]))
    else:
        text = _(
            "Repeated daily, the schedule first fails at {extra} more demand: on day {day}, {what}."
        )
        if not repeated.extra_demand:
            text = _(
                "Repeated daily, the schedule fails even at the usual demand: on day {day}, {what}."
            )
        text = text.format(
            extra=percent(repeated.extra_demand), day=repeated.day, what=_what_fails(repeated)
        )
        if repeated.day > 1 and limits.in_one_day:
            single = _("A single day first fails at {extra} more.")
            text += " " + single.format(extra=percent(limits.in_one_day.extra_demand))
        yield text


def _what_fails(failure: Failure) -> str:
    if failure.tank is None:
        return _("a pressure or a flow leaves its limits")
    return _("tank {tank} runs empty").format(tank=failure.tank)


def _relaxed_limit_text(relaxed: RelaxedLimit) -> str:
    if relaxed.cause == "unfillable":
        text = _("No pump can fill tank {where}, so it may end lower. Today it loses {today} m.")
    elif relaxed.cause == "starts_full":
        text = _("Tank {where} starts full, so it may end up to {allowed} m lower.")
    elif relaxed.cause == "below_reserve":
        text = _(
            "Tank {where} is below its reserve today as well, at {today} m. It may fall to "
            "{allowed} m."
        )
    elif relaxed.allowed_m is None:
        text = _("Node {where} has no water at times today as well, so its pressure has no limit.")
    else:
        text = _(
            "The pressure at {where} is too low today as well, at {today} m. It may fall to "
            "{allowed} m."
        )
    return text.format(
        where=relaxed.where, today=fixed(relaxed.today_m, 2), allowed=fixed(relaxed.allowed_m, 2)
    )


def _reserves(found: Schedule, day: Day, appraisal: Appraisal) -> Grid:
    rows = [
        [tank, percent(todays), percent(planned)]
        for tank, (todays, planned) in _reserve_shares(found, day, appraisal).items()
    ]
    return Grid(
        _("Reserve at the lowest level"),
        rows,
        [_("Storage tank"), _("Today, over 14 days"), _("Optimised")],
        _("As a share of each tank’s range."),
    )


def _valves(appraisal: Appraisal) -> Grid:
    words = {"OPEN": _("Open"), "CLOSED": _("Closed")}
    rows = [
        [
            valve.link,
            listed(valve.pumps),
            *(
                words.get(setting, setting)
                for setting in (valve.while_any_runs, valve.while_all_stand)
            ),
        ]
        for valve in appraisal.coupled_valves
    ]
    return Grid(
        _("Valves that switch with a pump"),
        rows,
        [_("Valve"), _("Pump"), _("While it runs"), _("While it is off")],
        numbers_from=2,
    )


def _guards(appraisal: Appraisal) -> Grid:
    rows = [
        [
            pump,
            guard.tank,
            fixed(guard.on_m, 2),
            MISSING if guard.off_m is None else fixed(guard.off_m, 2),
        ]
        for pump, guard in appraisal.guards.items()
    ]
    return Grid(
        _("Level guards"),
        rows,
        [_("Pump"), _("Storage tank"), titled(_("Start below"), "m"), titled(_("Stop above"), "m")],
        _(
            "A guard overrides the timetable until its next switching time. Levels count from the "
            "tank’s floor. The figures of this report are without guards."
        ),
        numbers_from=2,
    )
