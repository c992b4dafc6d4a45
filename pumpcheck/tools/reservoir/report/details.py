"""The rule as it is entered, and the tables behind the advice."""

from collections.abc import Sequence

from django.utils.translation import gettext as _

from pumpcheck.core.units import M3_H_PER_L_S
from pumpcheck.reports.numbers import (
    MISSING,
    column_title,
    day,
    exact,
    fixed,
    percent,
    rough,
    significant,
    with_unit,
)
from pumpcheck.reports.report import Grid
from pumpcheck.tools.reservoir.core.inputs import ReservoirInput
from pumpcheck.tools.reservoir.core.result import Combination, Operation, ReservoirResult
from pumpcheck.tools.reservoir.report import wording
from pumpcheck.tools.reservoir.report.findings import idle_pumps

# Six pumps have 63.
MOST_COMBINATIONS_SHOWN = 16


def grids(given: ReservoirInput, result: ReservoirResult) -> list[Grid]:
    found = [*rules(result), _pumps(given, result)]
    if result.operation:
        found += [_bills(given, result), _measures(given, result)]
    return [*found, combinations(result.combinations)] if result.combinations else found


def rules(result: ReservoirResult) -> list[Grid]:
    titled = (
        (_("The rule to enter"), result.operation),
        (_("The rule once all the measures are carried out"), result.after_sequence),
    )
    return [_rule(title, result, operation) for title, operation in titled if operation]


def _rule(title: str, result: ReservoirResult, operation: Operation) -> Grid:
    def level(volume_m3: float, level_m: float | None) -> str:
        volume = with_unit(exact(volume_m3), "m³")
        return volume if level_m is None else f"{with_unit(fixed(level_m, 2), 'm')} ({volume})"

    windows = operation.rule
    rows = [
        [
            wording.times_of(window, is_only=len(windows) == 1),
            str(number),
            wording.pumps_of(stage),
            level(stage.on_m3, stage.on_level_m),
            level(stage.off_m3, stage.off_level_m),
        ]
        for window in windows
        for number, stage in enumerate(window.stages, start=1)
    ]
    header = [_("When"), _("Stage"), _("Pumps that run"), _("On at or below"), _("Off at or above")]
    return Grid(title, rows, header, " ".join(_how_to_read(result, operation)), numbers_from=3)


def _how_to_read(result: ReservoirResult, operation: Operation) -> list[str]:
    windows, sentences = operation.rule, []
    if len(windows) > 1:
        sentences.append(
            _(
                "The first time in the table that applies counts. When it changes, the control "
                "keeps its stage, as far as the new time has one."
            )
        )
    if any(window.days != "all" for window in windows):
        sentences.append(_("A day begins at midnight."))
    if any(len(window.stages) > 1 for window in windows):
        sentences.append(
            _(
                "The control goes up one stage at the next stage’s “on”, and down one at the "
                "present stage’s “off”."
            )
        )
    if windows[0].stages[0].on_level_m is not None:
        sentences.append(_("Levels count from the reservoir’s floor."))
    text = _(
        "The pumps do not take turns, and each must start or stop within {minutes} minutes. None "
        "starts more than {starts} times a day. Keep the overflow cut-out and the low-level alarm."
    )
    sentences.append(
        text.format(minutes=operation.reaction_min, starts=operation.most_starts_a_day)
    )
    if idle := idle_pumps(result, operation):
        text = _(
            "Exercise each of these once a week for ten minutes, in place of the running pump: "
            "{pumps}. Let one of them step in when a pump fails."
        )
        sentences.append(text.format(pumps=", ".join(idle)))
    return sentences


def _pumps(given: ReservoirInput, result: ReservoirResult) -> Grid:
    header = [
        _("Pump"),
        _("Measured on"),
        column_title(_("Flow"), "l/s"),
        column_title(_("Head"), "m"),
        column_title(_("Power"), "kW"),
        column_title(_("Energy"), "kWh/m³"),
        _("Hours today"),
        _("Hours proposed"),
    ]
    is_kept = result.verdict == "keep_control" and not result.operation
    rows = [
        [
            pump.name,
            day(own.audit.measured_on),
            significant(pump.check.flow_l_s),
            significant(pump.check.head_m),
            significant(pump.power_kw),
            significant(pump.kwh_m3),
            rough(pump.hours_today),
            rough(pump.hours_today if is_kept else pump.hours_proposed),
        ]
        for pump, own in zip(result.pumps, given.pumps, strict=True)
    ]
    return Grid(_("The pumps"), rows, header, _("Each was measured alone. Hours are for a year."))


def _bills(given: ReservoirInput, result: ReservoirResult) -> Grid:
    header = [
        "",
        column_title(_("Bill"), "¤/a", given.currency),
        column_title(_("Energy"), "kWh/a"),
        column_title(_("Highest peak"), "kW"),
    ]
    today = [
        rough(result.today_cost_a),
        rough(result.today_energy_kwh_a),
        significant(given.today.peak_kw),
    ]
    rows = [[_("Today"), *today]]
    for title, year in (
        (_("With the rule"), result.operation),
        (_("With all the measures"), result.after_sequence),
    ):
        if year:
            rows.append(
                [title, rough(year.cost_a), rough(year.energy_kwh_a), significant(year.peak_kw)]
            )
    lowest, cost_a = result.lowest_cost_a or 0, result.cost_a or 0
    caption = _(
        "A control that knew the future and kept no margins would pay {lowest} with today’s "
        "pumps. The rule costs {share} more."
    ).format(lowest=rough(lowest), share=percent(max(cost_a - lowest, 0) / abs(lowest or 1), 1))
    return Grid(_("The year’s bill"), rows, header, caption)


def _measures(given: ReservoirInput, result: ReservoirResult) -> Grid:
    currency = given.currency
    header = [
        _("Measure"),
        _("Remark"),
        column_title(_("Saving"), "¤/a", currency),
        column_title(_("Investment"), "¤", currency),
        column_title(_("Break-even investment"), "¤", currency),
        column_title(_("Payback"), "a"),
    ]
    rows = [
        [
            wording.title_of(measure),
            " ".join(wording.remarks_on(measure)),
            rough(measure.saving_cost_a),
            rough(measure.investment),
            rough(measure.max_investment) if saves else MISSING,
            fixed(measure.payback_years, 1) if saves else MISSING,
        ]
        for measure in sorted(
            result.measures, key=lambda each: (not each.feasible, -(each.saving_cost_a or 0))
        )
        for saves in [(measure.saving_cost_a or 0) >= 1]
    ]
    caption = _(
        "Each alone, on top of the rule. They do not add up: a pump that need hardly run gains "
        "little from any measure."
    )
    return Grid(_("The measures on the pumps"), rows, header, caption, 2, (20, 32, 11, 12, 12, 13))


def combinations(listed: Sequence[Combination]) -> Grid:
    header = [
        _("Pumps"),
        column_title(_("Flow"), "l/s"),
        column_title(_("Power"), "kW"),
        column_title(_("Energy"), "kWh/m³"),
    ]
    shown = listed
    if len(listed) > MOST_COMBINATIONS_SHOWN:
        shown = [each for each in listed if len(each.pumps) == 1 or not _is_beaten(each, listed)]
    rows = [
        [
            wording.pumps_of(each),
            significant(each.flow_l_s),
            significant(each.power_kw),
            significant(each.power_kw / (M3_H_PER_L_S * each.flow_l_s)),
        ]
        for each in shown
    ]
    caption = (
        _("Those that give less water for more power are not shown.") if shown != listed else ""
    )
    return Grid(_("What the pumps can deliver"), rows, header, caption)


def _is_beaten(own: Combination, others: Sequence[Combination]) -> bool:
    return any(other.flow_l_s >= own.flow_l_s and other.power_kw < own.power_kw for other in others)
