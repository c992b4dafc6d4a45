"""Where the saving of switching levels comes from, what is given up, and what to be wary of."""

from collections.abc import Iterator, Sequence

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from pumpcheck.reports.numbers import exact, fixed, percent, rough
from pumpcheck.reports.report import Notes
from pumpcheck.tools.network.core.control.result import Control, TankComparison
from pumpcheck.tools.network.core.inputs import USUAL_PRESSURE_M, USUAL_RESERVE_PCT, NetworkInput
from pumpcheck.tools.network.wording import WARNINGS, listed

NOTABLE_SHARE = 0.01
NOTABLE_PRESSURE_M = 0.1

_WARNINGS = {"demand_charge_ignored": WARNINGS["demand_charge_ignored"]} | {
    "no_prices": gettext_lazy(
        "No prices are given, so every hour costs the same. Enter the tariff: it is where most of "
        "the saving lies."
    ),
    "no_switched_pump": gettext_lazy(
        "No pump fills a tank by its level, or could be made to. All stay as they are."
    ),
    "saving_against_bill": gettext_lazy(
        "The file does not show today’s operation. The saving is the stated bill less the model’s "
        "cost, so any error of the model appears as a saving."
    ),
    "partly_one_off": gettext_lazy(
        "After 14 days the tanks are emptier than with today’s controls. Allowing for the cost of "
        "refilling them, the saving is {lasting}."
    ),
    "search_unsettled": gettext_lazy(
        "The search had too little time to settle. A longer one may find more."
    ),
}
_STILL_BROKEN = {
    "reserve": gettext_lazy(
        "These tanks fall below their reserve already today, and are only kept from falling "
        "further: {names}."
    ),
    "pressure": gettext_lazy(
        "These nodes lack pressure already today, and lose 1 m at most: {names}."
    ),
    "starts": gettext_lazy(
        "These pumps start too often already today, and are only kept from starting more: {names}."
    ),
}


_MENDED = {
    "reserve": gettext_lazy("These tanks now keep their reserve: {names}."),
    "pressure": gettext_lazy("These nodes now keep their pressure: {names}."),
    "starts": gettext_lazy("These pumps now start at most {starts} times a day: {names}."),
}


def warnings(found: Control) -> list[str]:
    values = {
        "lasting": percent(found.lasting_share, 1),
        "file_charge": exact(found.file_demand_charge),
    }
    return [
        *(_WARNINGS[code].format(**values) for code in found.warnings if code in _WARNINGS),
        *(
            _STILL_BROKEN[limit].format(names=listed(names))
            for limit, names in found.still_broken.items()
        ),
    ]


def why_no_saving(found: Control) -> str:
    codes = ("no_pump_controls", "timers_end", "baseline_spills", "model_unbalanced", "no_baseline")
    texts = (WARNINGS[code] for code in codes if code in found.warnings)
    return " ".join(text.format(timed=listed(found.timed_links)) for text in texts)


def mended(found: Control) -> str:
    """The limits that today breaks, and that the levels keep."""
    sentences = []
    for limit, text in _MENDED.items():
        still = found.still_broken.get(limit, ())
        if names := [name for name in found.broken_today.get(limit, ()) if name not in still]:
            sentences.append(text.format(names=listed(names), starts=found.most_starts))
    return " ".join(sentences)


def page_one(found: Control, given: NetworkInput, price_notes: Sequence[str]) -> list[Notes]:
    if not found.improves:
        return [Notes(_("What was assumed"), price_notes)] if price_notes else []
    notes = [
        Notes(
            _("Where the saving comes from"),
            [" ".join(_sources(found))]
            if found.saving_kwh_a is not None and (found.saving_share or 0) > 0
            else [],
        ),
        Notes(_("What is given up"), [] if found.saving_kwh_a is None else list(_given_up(found))),
        Notes(_("What is kept"), [" ".join(_kept(found))]),
        Notes(_("What was assumed"), [" ".join([*_assumed(found, given), *price_notes])]),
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


def _kept(found: Control) -> Iterator[str]:
    """As the judged run shows it, and not as it was asked for."""
    if found.tanks:
        name, tank = min(found.tanks.items(), key=lambda item: item[1].proposed.lowest_share)
        text = _("Tank {tank} falls lowest, to {share} of its range.")
        yield text.format(tank=name, share=percent(tank.proposed.lowest_share))
    if lowest := found.lowest_pressure:
        text = _("The lowest pressure is {pressure} m, at {node}.")
        yield text.format(pressure=fixed(lowest.pressure_m, 1), node=lowest.node)
    starts = max(pump.most_starts_a_day for pump in found.levels.values())
    yield _("Starts a day of the busiest pump with new levels: {count}.").format(count=starts)
    if any(test.baseline_empty_tanks for test in found.tests):
        yield _("At 10 % more and less demand, no tank runs empty that does not today.")
    else:
        yield _("At 10 % more and less demand, no tank runs empty.")


def _assumed(found: Control, given: NetworkInput) -> Iterator[str]:
    yield _("The model’s demands hold all year.")
    usual = [
        (
            given.reserve_pct,
            _("a reserve of {share}").format(share=percent(USUAL_RESERVE_PCT / 100)),
        ),
        (given.min_pressure_m, _("a pressure of {least} m").format(least=exact(USUAL_PRESSURE_M))),
        (given.max_starts, _("{count} starts a day").format(count=found.most_starts)),
    ]
    if limits := [text for typed, text in usual if typed is None]:
        yield _("Where none was entered, the limits are: {limits}.").format(
            limits=", ".join(limits)
        )
