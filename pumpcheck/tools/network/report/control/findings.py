"""Where the saving of switching levels comes from, what is given up, and what to be wary of."""

from collections.abc import Iterator, Sequence

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from pumpcheck.reports.numbers import exact, fixed, percent, rough
from pumpcheck.reports.report import Notes
from pumpcheck.tools.network.core.control.result import Control, TankComparison
from pumpcheck.tools.network.core.inputs import NetworkInput

MOST_NAMED = 6
NOTABLE_SHARE = 0.01
NOTABLE_PRESSURE_M = 0.1

_WARNINGS = {
    "no_prices": gettext_lazy(
        "No prices are given, so every hour costs the same. Enter the tariff: it is where most of "
        "the saving lies."
    ),
    "no_switched_pump": gettext_lazy(
        "No pump fills a tank by its level, or could be made to. All stay as they are."
    ),
    "timers_end": gettext_lazy(
        "The timers of {timed} end before the 14 days do. After that the model leaves them as "
        "they stand, which the real works does not."
    ),
    "model_unbalanced": gettext_lazy(
        "EPANET cannot solve the network at times, today as well. Mend the model before you rely "
        "on it."
    ),
    "partly_one_off": gettext_lazy(
        "The tanks end the fortnight emptier than today. With that water bought back, the saving "
        "is {lasting}."
    ),
    "search_unsettled": gettext_lazy(
        "The search had too little time to settle. A longer one may find more."
    ),
}
_BROKEN_TODAY = {
    "reserve": gettext_lazy(
        "These tanks fall below their reserve already today, and are only kept from falling "
        "further: {names}."
    ),
    "pressure": gettext_lazy(
        "These nodes lack pressure already today, and are only kept from losing more: {names}."
    ),
    "starts": gettext_lazy(
        "These pumps start too often already today, and are only kept from starting more: {names}."
    ),
}


def _listed(names: Sequence[str]) -> str:
    more = _("{count} more").format(count=exact(len(names) - MOST_NAMED))
    return ", ".join([*names[:MOST_NAMED], *([more] if len(names) > MOST_NAMED else [])])


def warnings(found: Control) -> list[str]:
    values = {"timed": _listed(found.timed_links), "lasting": percent(found.lasting_share, 1)}
    return [
        *(_WARNINGS[code].format(**values) for code in found.warnings if code in _WARNINGS),
        *(
            _BROKEN_TODAY[limit].format(names=_listed(names))
            for limit, names in found.broken_today.items()
        ),
    ]


def page_one(found: Control, given: NetworkInput) -> list[Notes]:
    if not found.improves:
        return []
    notes = [
        Notes(
            _("Where the saving comes from"),
            [] if found.saving_share is None else [" ".join(_sources(found))],
        ),
        Notes(_("What is given up"), list(_given_up(found))),
        Notes(_("Tested"), [_tested(found)]),
        Notes(_("What was assumed"), [" ".join(_assumed(found, given))]),
    ]
    return [note for note in notes if note.items]


def _sources(found: Control) -> Iterator[str]:
    today_kwh, proposed_kwh = found.baseline_energy_kwh_per_day, found.energy_kwh_per_day
    if len(found.periods) > 1 and today_kwh and proposed_kwh:
        yield _("The cheapest hours supply {after} of the energy, in place of {before}.").format(
            after=percent(found.energy_kwh_by_period[0] / proposed_kwh),
            before=percent(found.baseline_energy_kwh_by_period[0] / today_kwh),
        )
    change = proposed_kwh / (today_kwh or 1) - 1
    text = (
        _("The pumps need {share} less energy.")
        if change < 0
        else _("The pumps need {share} more energy.")
    )
    yield text.format(share=percent(abs(change), 1))


def _given_up(found: Control) -> Iterator[str]:
    def lost_m3(tank: TankComparison) -> float:
        return tank.usable_m3 * (tank.today.lowest_share - tank.proposed.lowest_share)

    lower = [
        name
        for name, tank in found.tanks.items()
        if tank.today.lowest_share - tank.proposed.lowest_share > NOTABLE_SHARE
    ]
    if lower:
        name = max(lower, key=lambda name: lost_m3(found.tanks[name]))
        tank = found.tanks[name]
        text = _(
            "Reserve: at its lowest, tank {tank} holds {after} ({volume} m³) in place of {before}."
        ).format(
            tank=name,
            after=percent(tank.proposed.lowest_share),
            volume=rough(tank.usable_m3 * tank.proposed.lowest_share),
            before=percent(tank.today.lowest_share),
        )
        in_all = _("All tanks together give up {volume} m³.").format(
            volume=rough(sum(lost_m3(found.tanks[name]) for name in lower))
        )
        yield f"{text} {in_all}" if len(lower) > 1 else text
    drop, lowest = found.largest_pressure_drop, found.lowest_pressure
    if drop and lowest and drop.baseline_pressure_m - drop.pressure_m > NOTABLE_PRESSURE_M:
        yield _(
            "Pressure: up to {drop} m less. The lowest is {after} m at node {node}, in place of "
            "{before} m."
        ).format(
            drop=fixed(drop.baseline_pressure_m - drop.pressure_m, 1),
            after=fixed(lowest.pressure_m, 1),
            node=lowest.node,
            before=fixed(lowest.baseline_pressure_m, 1),
        )
    name, pump = max(
        found.levels.items(),
        key=lambda item: item[1].most_starts_a_day - item[1].baseline_most_starts_a_day,
    )
    if pump.most_starts_a_day > pump.baseline_most_starts_a_day:
        yield _("Starts: pump {pump} has up to {after} a day, in place of {before}.").format(
            pump=name, after=pump.most_starts_a_day, before=pump.baseline_most_starts_a_day
        )


def _tested(found: Control) -> str:
    if any(test.baseline_empty_tanks for test in found.tests):
        return _("At 10 % more and less demand, no tank runs empty that does not today.")
    return _("At 10 % more and less demand, no tank runs empty.")


def _assumed(found: Control, given: NetworkInput) -> Iterator[str]:
    yield _("The model’s demands hold all year.")
    if not given.tank_reserves:
        yield _("Each tank keeps {share} of its range.").format(
            share=percent(given.reserve_pct / 100)
        )
    if given.max_starts is None:
        yield _("A pump may start {count} times a day.").format(count=found.most_starts)
