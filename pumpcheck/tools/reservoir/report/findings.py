"""Page one's words: where the saving comes from, what is kept, what to buy, what was assumed."""

from collections.abc import Iterator

from django.utils.translation import gettext as _

from pumpcheck.core.tariff import Tariff
from pumpcheck.records.report import uncounted_parts
from pumpcheck.reports.numbers import (
    exact,
    fixed,
    in_years,
    labelled,
    money,
    percent,
    rough,
)
from pumpcheck.reports.report import Notes
from pumpcheck.tools.reservoir.core.inputs import ReservoirInput
from pumpcheck.tools.reservoir.core.result import Operation, ReservoirResult, StationMeasure
from pumpcheck.tools.reservoir.report.wording import CAUSES, instruction, remarks_on, title_of

# A pump with fewer hours a year needs exercise.
IDLE_HOURS = 52


def page_one(given: ReservoirInput, result: ReservoirResult) -> list[Notes]:
    notes = []
    if result.verdict != "keep_control":
        notes.append(Notes(_("Where the saving comes from"), list(_causes(given, result))))
    if result.operation:
        kept = list(_kept(given, result, result.operation))
        notes.append(Notes(_("What is kept, and what is given up"), kept))
        notes.append(Notes(_("What to buy"), list(_purchases(given, result))))
    elif result.verdict == "change_order":
        notes.append(Notes(_("What is given up"), list(_longer_hours(result))))
    notes.append(Notes(_("What was assumed"), [" ".join(_assumed(given, result))]))
    return [note for note in notes if note.items]


def missing_for_todays_bill(given: ReservoirInput, *, is_on_market: bool) -> str:
    tariff = given.tariff or Tariff()
    has_share = given.today.cheap_share_pct is not None or tariff.cheap_share_pct is not None
    if is_on_market or tariff.solar_kwp:
        needed = [_("The pumps’ bill a year")]
    else:
        lacks_peak = tariff.demand_charge_per_kw_month and not given.today.peak_kw
        needed = [_("Share bought at the lowest price")] * (bool(tariff.windows) and not has_share)
        needed += [_("Monthly peak on the bill")] * bool(lacks_peak)
    text = _(
        "Today’s bill is unknown, so only the better order of the pumps counts as saving. To see "
        "all of it, enter: {fields}."
    )
    return text.format(fields="; ".join(needed))


def _causes(given: ReservoirInput, result: ReservoirResult) -> Iterator[str]:
    causes = sorted(result.savings_by_cause.items(), key=lambda cause: -cause[1])
    notable = [(cause, amount) for cause, amount in causes if abs(amount) >= 1]
    for cause, amount in notable:
        text = _("{amount} a year") if amount > 0 else _("{amount} a year worse than today")
        yield labelled(CAUSES[cause], text.format(amount=money(abs(amount), given.currency)))
    if result.operation and result.today_cost_a is None:
        yield missing_for_todays_bill(given, is_on_market=result.is_on_market)


def _kept(given: ReservoirInput, result: ReservoirResult, operation: Operation) -> Iterator[str]:
    yield _(
        "The reserve of {reserve} m³ is never drawn, even after three peak days in a row. The "
        "reservoir may fall to {least} m³, and the water stays in it for {days} days on average."
    ).format(
        reserve=exact(given.reserve_m3),
        least=fixed(operation.least_m3),
        days=fixed(operation.mean_stay_days, 1),
    )
    if (standby := result.standby) and len(result.pumps) > 1:
        text = (
            _("With {pump} out, the others still cover a peak day: {left} m³ against {needed} m³.")
            if standby.is_covered
            else _("With {pump} out, the others give {left} m³ of a peak day’s {needed} m³.")
        )
        yield text.format(
            pump=standby.pump, left=rough(standby.left_m3), needed=rough(standby.peak_day_m3)
        )
    yield from _longer_hours(result)


def _longer_hours(result: ReservoirResult) -> Iterator[str]:
    lead = max(result.pumps, key=lambda pump: pump.hours_proposed - pump.hours_today)
    if lead.hours_proposed > 1.05 * lead.hours_today:
        yield _(
            "{pump} runs {hours} hours a year in place of {today}, and so wears sooner."
        ).format(pump=lead.name, hours=rough(lead.hours_proposed), today=rough(lead.hours_today))
    today = sum(pump.hours_today for pump in result.pumps)
    proposed = sum(pump.hours_proposed for pump in result.pumps)
    if not result.operation and proposed > 1.05 * today:
        yield _(
            "The station pumps {hours} hours a year in place of {today}. Check that a peak day is "
            "still covered."
        ).format(hours=rough(proposed), today=rough(today))


def _purchases(given: ReservoirInput, result: ReservoirResult) -> Iterator[str]:
    for step in result.sequence:
        order = labelled(title_of(step), instruction(step, given, result))
        yield " ".join([order, _worth(step, given), *remarks_on(step)])
    if measure := result.ask_offer_for:
        text = (
            _("Get offers for “{measure}”, since that pump is due anyway.")
            if measure.remaining_life_years == 0
            else _(
                "Of the measures with no price yet, “{measure}” saves most: a further {saving} a "
                "year. It pays if it costs less than {limit}."
            )
        )
        advice = text.format(
            measure=title_of(measure),
            saving=money(measure.saving_cost_a, given.currency),
            limit=money(measure.max_investment, given.currency),
        )
        yield " ".join([advice, *remarks_on(measure)])
    elif not result.sequence:
        yield _("Nothing. Once the rule is entered, no measure on a pump pays for itself.")


def _worth(step: StationMeasure, given: ReservoirInput) -> str:
    amounts = {
        "saving": money(step.saving_cost_a, given.currency),
        "cost": money(step.own_cost, given.currency),
    }
    if step.remaining_life_years == 0:
        text = _("The pump is due anyway, and this one has the lowest life-cycle cost.")
    elif not step.own_cost:
        text = _("It saves a further {saving} a year, at no cost.")
    else:
        text = _("It saves a further {saving} a year for {cost}: payback {payback}.")
    estimate = (
        " " + _("Its price is an estimate from guide prices.") if step.price_is_estimate else ""
    )
    return text.format(**amounts, payback=in_years(step.payback_years)) + estimate


def idle_pumps(result: ReservoirResult, operation: Operation | None = None) -> list[str]:
    hours = operation.hours_per_year if operation else [p.hours_proposed for p in result.pumps]
    return [pump.name for pump, own in zip(result.pumps, hours, strict=True) if own <= IDLE_HOURS]


def _assumed(given: ReservoirInput, result: ReservoirResult) -> Iterator[str]:
    if not given.volume_m3_a:
        yield _("The year’s water follows from the hours in the coarse checks.")
    if not result.operation:
        yield _("Each pump runs alone, as it was measured, and can stand in for the others.")
        yield from uncounted_parts(given.tariff, ("windows", "seasons"))
        return
    if not (given.hour_factors and given.month_factors):
        yield _("The demand follows a typical pattern, and was not measured.")
    yield _("A peak day takes {share} of a mean one.").format(share=percent(given.peak_day_factor))
    if typical := [pump.name for pump in result.pumps if (pump.shape or "").startswith("about")]:
        yield _("These pumps have a typical curve: {pumps}.").format(pumps=", ".join(typical))
    if given.tariff and given.tariff.solar_kwp:
        yield _("The roof gives 1’000 kWh a year for each kWp, on sunny and dull days in turn.")
    if result.is_on_market:
        yield _("The prices are the mean week of the price file.")
