"""Page one's words: the next step, where the saving comes from, what is given up and assumed."""

from collections.abc import Iterable, Iterator

from django.utils.translation import gettext as _

from pumpcheck.core.economics import SubsidyProgramme
from pumpcheck.core.fields import values_of
from pumpcheck.core.tariff import Tariff
from pumpcheck.core.units import PERCENT
from pumpcheck.records.report import uncounted_parts
from pumpcheck.reports.numbers import exact, in_years, money, percent, rough, significant, with_unit
from pumpcheck.reports.report import Notes
from pumpcheck.tools.pump_study.core.inputs import PumpStudyInput, PumpStudyTables
from pumpcheck.tools.pump_study.core.result import MeasureResult, PumpStudyResult
from pumpcheck.tools.pump_study.wording import LOSSES, instruction, title_of

# Smaller parts of a saving, and smaller changes of the hours, are not worth a word.
NOTABLE_SHARE = 0.02


def next_step(given: PumpStudyInput, result: PumpStudyResult, programme: SubsidyProgramme) -> str:
    leading = result.leading
    if leading is None:
        return _("Keep the pump as it is. Study it again when it is due for renewal.")
    ranked = [result.measure(name) for name in result.ranking]
    sentences = []
    if result.recommended:
        sentences.append(_("Decide on this measure in the action plan."))
        if programme.may_fund(leading.investment, leading.saving_cost_a):
            sentences.append(_("Apply for any subsidy before you order."))
        if leading.remaining_life_years == 0:
            return " ".join([*_why_this_one(result), *sentences])
        if _may_not_pay(leading):
            sentences.append(
                _("At the lower end of its uncertainty it does not pay, so measure again first.")
            )
        rivals = [
            measure
            for measure in ranked
            if measure.investment is None
            and (measure.max_investment or 0) > (leading.net_present_value or 0)
        ]
        for rival in rivals[:1]:
            limit = money(
                (rival.max_investment or 0) - (leading.net_present_value or 0), given.currency
            )
            sentences.append(_asking_for(rival, leading, limit))
        return " ".join(sentences)

    if leading.remaining_life_years == 0:
        return _(
            "The pump is due anyway. Get offers, and enter them: the one with the lowest "
            "life-cycle cost is chosen."
        )
    unpriced = "; ".join(
        title_of(measure)
        for measure in ranked
        if measure.investment is None
        or (measure.price_is_estimate and (measure.net_present_value or 0) > 0)
    )
    text = _(
        "Get prices for these and enter them, since the largest saving need not be the best buy: "
        "{measures}."
    )
    sentences.append(text.format(measures=unpriced))
    for free in [measure for measure in ranked if measure.investment == 0][:1]:
        text = _("Meanwhile, {energy} kWh a year can be had at no cost.").format(
            energy=rough(free.saving_kwh_a)
        )
        sentences += [text, instruction(free, given, result.audit)]
    return " ".join(sentences)


def _why_this_one(result: PumpStudyResult) -> Iterator[str]:
    yield _("The pump is due anyway, and this one has the lowest life-cycle cost.")
    if result.extra_payback_years:
        text = _("Its extra price over the cheapest offer pays back in {payback}.")
        yield text.format(payback=in_years(result.extra_payback_years))


def subsidy_warnings(measures: Iterable[MeasureResult]) -> Iterator[str]:
    text = _("{measure}: the programme allows a subsidy of {most}, so that counts, not {subsidy}.")
    for measure in measures:
        if measure.subsidy_asked:
            yield text.format(
                measure=title_of(measure),
                most=rough(measure.subsidy),
                subsidy=rough(measure.subsidy_asked),
            )


def _asking_for(rival: MeasureResult, leading: MeasureResult, limit: str) -> str:
    if leading.is_offer and not rival.is_offer and rival.changes == ("new_pump",):
        return _(
            "Ask for more offers too: below {amount}, the best pump for this duty would be the "
            "better buy."
        ).format(amount=limit)
    text = _("Get a price for “{measure}” too: below {amount} it would be the better buy.")
    return text.format(measure=title_of(rival), amount=limit)


def _may_not_pay(measure: MeasureResult) -> bool:
    share = (measure.saving_kwh_a_low or 0) / (measure.saving_kwh_a or 1)
    return share * (measure.saving_cost_a or 0) + measure.upkeep_saved_a < (measure.own_cost_a or 0)


def page_one(
    given: PumpStudyInput, result: PumpStudyResult, tables: PumpStudyTables, tariff: Tariff | None
) -> list[Notes]:
    notes = []
    if (leading := result.leading) and (leading.saving_kwh_a or 0) > 0:
        notes.append(_sources(leading, result))
        notes.append(Notes(_("What is given up"), list(_given_up(leading, given, result))))
    notes.append(Notes(_("What more hours would bring"), list(_more_hours(given, result))))
    counted = ("windows", "seasons") if result.follows_windows else ()
    uncounted = uncounted_parts(given.tariff or tariff, counted)
    notes.append(Notes(_("What was assumed"), [*_assumed(given, result, tables), *uncounted]))
    return [note for note in notes if note.items or note.amounts]


def _sources(measure: MeasureResult, result: PumpStudyResult) -> Notes:
    assert measure.running is not None
    today, after = values_of(result.today.split_kwh_a), values_of(measure.running.split_kwh_a)
    gains = {part: today[part] - after[part] for part in LOSSES}
    amounts = [
        (LOSSES[part], with_unit(rough(kwh), "kWh/a"))
        for part, kwh in sorted(gains.items(), key=lambda gain: -gain[1])
        if abs(kwh) > NOTABLE_SHARE * (measure.saving_kwh_a or 0)
    ]
    remarks = []
    if (potential_kwh := result.audit.saving_kwh_a) is not None:
        text = _("The coarse check’s {energy} kWh were for the best pump at today’s duty.")
        remarks.append(text.format(energy=rough(potential_kwh)))
    return Notes(_("Where the saving comes from"), remarks, amounts)


def _given_up(
    measure: MeasureResult, given: PumpStudyInput, result: PumpStudyResult
) -> Iterator[str]:
    hours = given.audit.hours_per_year
    if given.service == "volume" and (measure.hours_per_year or 0) > (1 + NOTABLE_SHARE) * hours:
        yield _(
            "The pump gives {flow} l/s in place of {today_flow}, and runs {hours} hours a year in "
            "place of {today_hours}. "
            "Check the peak day, the fire reserve and the night tariff."
        ).format(
            flow=significant(measure.flow_l_s),
            today_flow=significant(result.audit.flow_l_s),
            hours=rough(measure.hours_per_year),
            today_hours=rough(hours),
        )
    if (measure.diameter_ratio or 1) < 1:
        yield _("A trim cannot be undone, and leaves no reserve for more demand or for wear.")
    elif "new_pump" in measure.changes and not measure.is_offer:
        yield _("The new pump is sized for today’s water, with no reserve for more.")


def _more_hours(given: PumpStudyInput, result: PumpStudyResult) -> Iterator[str]:
    bound = [measure for measure in result.measures if measure.hours_limit_binds]
    if not bound:
        return
    leading = result.leading
    measure = (
        leading
        if leading in bound
        else max(bound, key=lambda measure: measure.more_hours_saving_kwh_a or 0)
    )
    assert measure is not None
    yield _(
        "The limit of {limit} hours a year holds the saving back. With {hours} hours, “{measure}” "
        "would save {more} kWh in place of {energy}."
    ).format(
        limit=rough(given.max_hours_per_year or given.audit.hours_per_year),
        hours=rough(measure.more_hours_per_year),
        measure=title_of(measure),
        more=rough(measure.more_hours_saving_kwh_a),
        energy=rough(measure.saving_kwh_a or 0),
    )


def _assumed(
    given: PumpStudyInput, result: PumpStudyResult, tables: PumpStudyTables
) -> Iterator[str]:
    constants = tables.pump_study_constants
    changes = result.leading.changes if result.leading else ()
    if result.follows_windows and not (given.tariff and given.tariff.cheap_share_pct is not None):
        text = _("The pump runs in the cheapest hours first. Today a kWh then costs {price}.")
        yield text.format(price=with_unit(exact(result.price_per_kwh, 3), "¤/kWh", given.currency))
    if result.leading and result.leading.remaining_life_years:
        text = _("A new pump is due in {years} anyway, so only replacing it earlier counts.")
        yield text.format(years=in_years(result.leading.remaining_life_years))
    if result.shape not in ("data_sheet", "pump_test"):
        yield _(
            "With no data sheet, the pump has a typical curve. The uncertainty allows for that."
        )
    if result.audit.power_is_estimated:
        yield _("The power is estimated from currents, to ± {share}.").format(
            share=percent(result.audit.power_uncertainty)
        )
    if "new_pump" in changes and result.leading and not result.leading.is_offer:
        yield _(
            "A new pump reaches {share} of the best efficiency, unless an offer says otherwise."
        ).format(share=percent(constants.new_pump_share_pct / PERCENT))
    overhauls = [each for each in result.measures if "overhaul" in each.changes and each.feasible]
    if not given.curve and any(each.name in result.ranking for each in overhauls):
        if given.like_pump_efficiency_pct:
            text = _(
                "When new, the pump is assumed to have matched the station’s best similar pump: "
                "{share}."
            )
            yield text.format(share=with_unit(exact(given.like_pump_efficiency_pct), "%"))
        else:
            text = _("When new, the pump reached {share} of the best efficiency.")
            yield text.format(share=percent(constants.unworn_share_pct / PERCENT))
    if "overhaul" in changes:
        yield _("An overhaul wins back {share} of the wear, and keeps that for its life.").format(
            share=percent(constants.overhaul_recovery_pct / PERCENT)
        )
    if given.service == "flow":
        text = _(
            "Today’s energy follows from the given flows. The coarse check has {energy} kWh, at "
            "its one duty."
        )
        yield text.format(energy=rough(result.audit.energy_kwh_a))
