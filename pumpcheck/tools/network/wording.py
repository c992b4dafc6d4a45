"""The words for each code of the core and of the engine."""

from collections.abc import Iterable

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from pumpcheck.reports.numbers import (
    MISSING,
    NO_BREAK_SPACE,
    exact,
    fixed,
    significant,
    with_currency,
)
from pumpcheck.studies import form_parts
from pumpcheck.tools.network.core.result import Breach, Day, Lineup
from pumpcheck.tools.network.core.zone import MOST_NAMED
from pumpcheck.tools.network.epanet.messages import EngineError

PROBLEM_TEXTS = form_parts.PROBLEM_TEXTS | {
    "model_needed": _("Give a network: upload a file, or fill in the tables."),
    "skeleton_only": _(
        "This needs a skeleton model. For an EPANET file, choose switching levels or a schedule."
    ),
    "too_many_nodes": _("A skeleton model has at most {most} nodes. Use an EPANET file."),
    "id_twice": _("The name “{name}” appears twice. Give each its own."),
    "id_unfit": _("A name takes no spaces, quotes or semicolons, and at most 31 characters."),
    "unknown_tank": _("There is no tank “{name}”."),
    "unknown_node": _("There is no node “{name}”."),
    "unknown_pump": _("There is no pump “{name}”."),
    "unknown_reservoir": _("There is no reservoir “{name}”."),
    "link_to_itself": _("It must join two different nodes."),
    "resistance_needed": _("Give the resistance, or fit it from pressure loggers first."),
    "not_of_this_kind": _("This kind of link has no such value."),
    "reducer_into_source": _("A pressure reducer cannot end at a reservoir or tank."),
    "one_row_a_pump": _("Give each pump an entry of its own."),
    "control_tank_needed": _("Name the tank whose level switches this pump."),
    "cut_off": _("These nodes are cut off from every source: {names}."),
    "unbalanced": _(
        "The network does not balance. Look for valves that work against each other, and for "
        "wrong units."
    ),
    "blocked": _(
        "The network could not be solved: these valves or pipes cannot pass the demand behind "
        "them: {names}. Check their settings and diameters."
    ),
    "stages_unfit": _("Give the stages as numbers from 1 to 50, such as 1+3."),
    "stage_twice": _("Give the first stage or the list of stages, not both."),
    "no_demands": _("The nodes have no demands to scale."),
    "demand_twice": _("Give the total demand or pressure readings, not both."),
    "has_tank": _(
        "This zone has a tank, so it needs switching levels or a schedule, not a dispatch."
    ),
    "no_tank": _(
        "This zone has no tank, so there is nothing to schedule. Dispatch its skeleton model."
    ),
    "no_pump": _("The network has no pump."),
    "head_limit_needed": _("Give the lowest head that the zone needs."),
    "too_many_teams": _(
        "That is too many pumps to try: at most {most} combinations, and {works} works with VFDs."
    ),
    "interval_uneven": _("The interval must divide a day, as 15, 30, 60 or 120 do."),
    "check_too_fine": _("Give 0 for no check, or 10 s or more."),
    "more_than_a_year": _("These hours add up to more than a year."),
    "nodes_not_logged": _("The loggers’ files have no pressure for these nodes: {names}."),
    "no_whole_reading": _("At no time do all nodes have a reading."),
    "no_demand_shown": _(
        "These readings show no demand. Check their units and the nodes’ elevations."
    ),
}

WARNINGS = {
    "unbalanced": PROBLEM_TEXTS["unbalanced"],
    "negative_pressure": _("Where there is demand, the pressure falls below zero."),
    "efficiency_near_zero": _(
        "A pump runs where its efficiency curve gives 1 % or less, so its power is far too high. "
        "Check the curve."
    ),
    "head_outside_limits": _("Some heads lie outside their limits."),
    "pump_off_curve": _(
        "At times a pump runs off its curve, or against a head that it cannot reach."
    ),
    "underdetermined": _(
        "With every demand unknown, no number of readings can settle the resistances. Log the "
        "feed, and give the nodes’ usual demands."
    ),
    "links_unidentified": _(
        "The readings cannot tell these links’ resistances apart: {unidentified}. Log more ways "
        "of operating, or meter a demand near them."
    ),
    "poor_fit": _(
        "On readings that it has not seen, the model is off by over 2 m. Check the loggers’ "
        "elevations and the links."
    ),
    "demands_not_scaled": _(
        "The total feed is not known, so the model’s demands were taken as constant. If they "
        "varied, the resistances are wrong."
    ),
    "fit_untested": _("There are too few readings to test the model on some that it has not seen."),
    "heads_far_from_limits": _(
        "The logged pressures lie far below the zone’s lowest head. Are they in bar? Then say so "
        "in the titles."
    ),
    "negative_demands": _(
        "The readings imply negative demands at some nodes. Check the loggers, or fit the model "
        "again."
    ),
    "no_lineup": _("At this demand no pumps keep every head within its limits."),
    "stages_missing": _(
        "At some demands no pumps keep the limits. Those hours are not in the saving."
    ),
    "no_habit": _("To get a saving, give the head that today’s control holds."),
    "partly_metered": _(
        "Some demands have no metered power, and are not in the saving. Give it, or the head that "
        "today’s control holds."
    ),
    "metered_below_optimum": _(
        "At some demands the metered power is below the model’s optimum. Either today’s pressure "
        "is below the limits, or the curves or the readings are wrong."
    ),
    "metered_far_above_optimum": _(
        "At some demands the metered power is over three times the optimum. Check its unit, and "
        "that the meter counts the pumps alone."
    ),
    "no_demand_hours": _("To get a yearly saving, say how often each demand occurs."),
    "part_load_losses_off": form_parts.PART_LOAD_OFF,
    "baseline_breaks_limits": _("Today’s controls break a limit. The details say which."),
    "no_baseline": _("Today’s operation is unknown, so no saving is given."),
    "no_pump_controls": _(
        "No pump in the file has a control, so in the model all run day and night."
    ),
    "timers_end": _("The timers of {timed} stop long before the file’s duration ends."),
    "baseline_spills": _(
        "With the file’s controls a tank overflows, which the real works would not allow."
    ),
    "model_unbalanced": _(
        "EPANET cannot solve the network at times, even with the file’s own controls."
    ),
    "demand_charge_ignored": _(
        "The file’s demand charge of {file_charge} a kW is not counted, since it names no period. "
        "Say whether it is for a day, a month or a year."
    ),
    "pump_runs_out": _(
        "At times these pumps lift almost nothing, as when a bypass is open: {run_out}. EPANET "
        "gives them no power then, so {run_out_kwh} kWh a day were added before the saving was "
        "calculated. Have them stop when the bypass opens."
    ),
    "not_checked": _(
        "The schedule was not checked at a finer step. It may break limits between two steps."
    ),
    "pumps_unpriced": _(
        "The file gives these pumps no price, so the schedule takes their power as free: "
        "{unpriced}. If it is not, give a tariff."
    ),
    "no_prices": _("There are no prices, so a kWh costs 1, and the schedule saves energy alone."),
}

_BREACHES = {
    "low_pressure": _("The pressure at {where} is too low from {time} on, and falls to {value} m."),
    "high_pressure": _(
        "The pressure at {where} is too high from {time} on, and rises to {value} m."
    ),
    "tank_empty": _("Tank {where} runs empty at {time}."),
    "below_reserve": _("Tank {where} falls below its reserve at {time}, down to {value} m."),
    "tank_ends_low": _("Tank {where} ends {value} m lower than it began."),
    "flow_range": _("Pump {where} leaves its flow range at {time}."),
    "daily_volume": _("Reservoir {where} gives {value} m³, which is above its limit."),
    "starts": _("Pump {where} starts {value} times."),
    "unbalanced": _("The network does not balance at {time}."),
}
_ENGINE = {
    "crashed": _("EPANET crashed on this network. Check it in EPANET itself."),
    "fault_of_ours": _(
        "The work failed because of an error in Pumpencheck. Your admin finds it in the log."
    ),
    "too_large": _("The network needs more memory than a study may use. Use a smaller model."),
    "pattern_too_fine": _("The file’s patterns must have steps of {least} s or more."),
    "too_slow": _("EPANET did not finish in time. Raise the time limit, or use a smaller model."),
    "tariff_off_step": _("The tariff’s times do not fit the file’s pattern steps."),
    "rule_mixed": _(
        "Line {line}: this rule’s THEN sets only pumps, and its ELSE other links. Split it in two."
    ),
}
# EPANET's most common refusals, by number. The others stay in its own words.
_CAUSES = {
    201: _("it has too few values, or a word out of place"),
    202: _("a value is no number, or is out of range"),
    205: _("it names a pattern that does not exist"),
    206: _("it names a curve that does not exist"),
    215: _("the name appears twice"),
    225: _("a tank’s levels do not fit each other"),
    227: _("a pump’s curve does not fall"),
}


def engine_text(error: EngineError) -> str:
    values = error.values
    if error.code != "refused":
        return _ENGINE[error.code].format(**values)
    cause = str(values["cause"])[:200]
    if values["number"] in _CAUSES:
        cause = f"{_CAUSES[values['number']]} ({cause})"
    text = (
        gettext("EPANET refuses line {line}: {cause}.")
        if values["line"]
        else gettext("EPANET refuses the file: {cause}.")
    )
    return text.format(line=f"{values['line']:.0f}", cause=cause)


def clock(seconds: int) -> str:
    return f"{seconds // 3600 % 24:02}:{seconds // 60 % 60:02}"


def breach_text(breach: Breach, day: Day) -> str:
    return _BREACHES[breach.limit].format(
        where=breach.where,
        time=clock(day.start_clock_s + breach.time_s),
        value=exact(breach.value, 3),
    )


def lineup_text(lineup: Lineup | None) -> str:
    return (
        ", ".join(f"{pump}:{NO_BREAK_SPACE}{fixed(rpm)}" for pump, rpm in lineup.speeds_rpm.items())
        or MISSING
        if lineup
        else MISSING
    )


def power_text(lineup: Lineup | None) -> str:
    return significant(lineup.power_kw if lineup else None)


def daily_cost(cost: float | None, currency: str) -> str:
    """With no currency where the prices are those of the EPANET file."""
    amount = significant(cost, 4)
    if cost is None or not currency:
        return amount
    return with_currency(amount, currency)


def listed(names: Iterable[str]) -> str:
    all_names = list(names)
    return ", ".join(all_names[:MOST_NAMED]) + (" …" if len(all_names) > MOST_NAMED else "")
