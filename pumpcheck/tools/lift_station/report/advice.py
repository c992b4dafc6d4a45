"""Page one: what to do, where the saving comes from, what is given up, and what was assumed."""

from enum import Enum, auto

from django.utils.translation import gettext as _

from pumpcheck.core.tariff import Tariff
from pumpcheck.records.report import uncounted_parts
from pumpcheck.reports.numbers import fixed, labelled, money, percent, rough, significant, with_unit
from pumpcheck.reports.report import Verdict
from pumpcheck.studies.report import WORTHWHILE_SHARE
from pumpcheck.tools.lift_station.core.causes import Cause
from pumpcheck.tools.lift_station.core.inputs import StationInput
from pumpcheck.tools.lift_station.core.result import (
    StationResult,
    missing_converters,
    types_with_converter,
)
from pumpcheck.tools.lift_station.core.trials import Reserve
from pumpcheck.tools.lift_station.report.wording import LIMITS, TRIALS

_DOUBTS = {"poor_fit", "power_mismatch", "volume_mismatch"}
# Page one leaves out a cause below this share of the largest.
_NOTABLE_SHARE = 0.005


class Outcome(Enum):
    MODEL_MISSES_LOG = auto()
    LOG_TOO_SHORT = auto()
    BAND_TOO_NARROW = auto()
    NO_COMPARISON = auto()
    NO_RULE = auto()
    WORSE = auto()
    NO_GAIN = auto()
    FAILS_TRIAL = auto()
    DOES_NOT_PAY = auto()
    IN_DOUBT = auto()
    ENTER = auto()

    @property
    def shows_saving(self) -> bool:
        return self in (Outcome.IN_DOUBT, Outcome.ENTER)


def saved_share(result: StationResult, key: str) -> float | None:
    """The share of today's cost that a scenario saves, or of its energy where there is no cost.

    The rule meets a log's cheap hours only by chance, so there it is judged by its energy.
    """
    scenario, today = result.scenarios[key], result.scenarios.get(result.baseline or "")
    if not (scenario and today and today.compared_energy_kwh) or scenario.saving_kwh_a is None:
        return None
    is_by_chance = key == "rule" and result.price_source == "log"
    if today.compared_cost and today.compared_cost > 0 and not is_by_chance:
        return 1 - (scenario.compared_cost or 0) / today.compared_cost
    return 1 - (scenario.compared_energy_kwh or 0) / today.compared_energy_kwh


def outcome_of(result: StationResult) -> Outcome:
    share, warnings = saved_share(result, "rule"), set(result.warnings)
    if "model_misses_log" in warnings:
        return Outcome.MODEL_MISSES_LOG
    if result.rule_band_missing_m:
        return Outcome.BAND_TOO_NARROW
    if "log_under_a_day" in warnings:
        return Outcome.LOG_TOO_SHORT
    if share is None:
        has_optimum = saved_share(result, "flexible") is not None
        return Outcome.NO_RULE if has_optimum else Outcome.NO_COMPARISON
    if share < WORTHWHILE_SHARE:
        return Outcome.WORSE if share < -WORTHWHILE_SHARE else Outcome.NO_GAIN
    if "rule_fails_trial" in warnings:
        return Outcome.FAILS_TRIAL
    if "rule_does_not_pay" in warnings:
        return Outcome.DOES_NOT_PAY
    return Outcome.IN_DOUBT if warnings & _DOUBTS else Outcome.ENTER


def verdict(given: StationInput, result: StationResult) -> Verdict:
    share, best = saved_share(result, "rule") or 0, saved_share(result, "flexible")
    match outcome_of(result):
        case Outcome.MODEL_MISSES_LOG:
            text = _(
                "It differs from the log by {miss}, so no saving is stated. The scenarios and the "
                "rule hold for the station as it was described."
            ).format(miss=percent(result.model_error))
            return Verdict("bad", _("The model cannot reproduce the log"), text)
        case Outcome.BAND_TOO_NARROW:
            text = _(
                "Between {low} and {high} m, {missing} m are missing for the stages, their "
                "distances and any storm reserve."
            ).format(
                low=fixed(given.min_level_m, 2),
                high=fixed(given.max_level_m, 2),
                missing=fixed(result.rule_band_missing_m, 2),
            )
            return Verdict("warn", _("The range of levels is too narrow for a rule"), text)
        case Outcome.LOG_TOO_SHORT:
            text = _("It covers {hours} hours. Less than a whole day tells nothing about a year.")
            text = text.format(hours=significant(result.duration_h, 2))
            return Verdict("warn", _("The log is too short for a saving"), text)
        case Outcome.DOES_NOT_PAY:
            return Verdict("good", _("The new rule does not pay"), _why_not_paying(given, result))
        case Outcome.NO_COMPARISON:
            text = _(
                "Either today’s operation is unknown, or no scenario keeps its limits. The "
                "details say why."
            )
            return Verdict("bad", _("No saving can be stated"), text)
        case Outcome.NO_RULE:
            text = _("The optimum would save {best}, but no rule by level alone keeps all limits.")
            return Verdict("warn", _("No simple rule was found"), text.format(best=percent(best)))
        case Outcome.WORSE:
            return Verdict("warn", _("Do not enter the new rule"), _why_worse(result, share))
        case Outcome.NO_GAIN:
            text = _(
                "The best rule found is within {margin} of today, which is within the model’s "
                "own error."
            ).format(margin=percent(WORTHWHILE_SHARE))
            is_sure = share >= 0 and not _DOUBTS & set(result.warnings)
            title = _("A new rule would save nothing worthwhile")
            return Verdict(
                "good" if is_sure else "warn", title, f"{text} {_foresight(result)}".strip()
            )
        case Outcome.FAILS_TRIAL:
            text = _("The best rule found fails a test. {failures}.")
            return Verdict(
                "warn", _("Do not enter the new rule"), text.format(failures=_failures(result))
            )
        case Outcome.IN_DOUBT:
            text = _("Under the model the rule saves {rule}, but model and log differ by {miss}.")
            text = text.format(rule=percent(share), miss=percent(result.model_error))
            return Verdict("warn", _("Check the model before you order anything"), text)
        case Outcome.ENTER:
            text = _("The rule saves {rule} against today, and has passed its tests.")
            if result.price_source == "log":
                text = _("The rule saves {rule} of today’s energy, and has passed its tests.")
            parts = (
                text.format(rule=percent(share)),
                _price_tag(given, result),
                _foresight(result),
            )
            return Verdict("water", order(given, result), " ".join(filter(None, parts)))


def _why_not_paying(given: StationInput, result: StationResult) -> str:
    rule = result.scenarios["rule"]
    saving = _(
        "It would save {saving} a year, which pays for {most} within its life of {years} years."
    ).format(
        saving=money(rule.saving_cost_a if rule else None, given.currency),
        most=money(result.rule_max_investment, given.currency),
        years=result.rule_life_years,
    )
    cost = _("It costs {amount}.") if given.investment else _("Its VFDs cost about {amount}.")
    return f"{saving} {cost.format(amount=money(result.rule_investment, given.currency))}"


def _why_worse(result: StationResult, share: float) -> str:
    text = _("It comes out {share} worse than today.").format(share=percent(-share))
    today = result.scenarios.get(result.baseline or "")
    if _DOUBTS & set(result.warnings):
        reason = _("The model does not reproduce the log well, so that says little about today.")
    elif today and today.broken_limits:
        reason = _("But today’s operation does not keep these limits: {limits}.").format(
            limits=", ".join(str(LIMITS[limit]) for limit in today.broken_limits)
        )
    else:
        reason = _("The rule’s limits, or the losses of VFDs, cost more than it gains.")
    return f"{text} {reason}"


def _foresight(result: StationResult) -> str:
    best = saved_share(result, "flexible")
    if best is None or best < WORTHWHILE_SHARE:
        return ""
    if result.price_source == "log":
        text = _("Knowing inflow and prices in advance would save {best} of the cost.")
        return text.format(best=percent(best))
    return _("Knowing the inflow in advance would save {best}.").format(best=percent(best))


def _failures(result: StationResult) -> str:
    return "; ".join(
        f"{TRIALS[trial.key]}: " + ", ".join(str(LIMITS[limit]) for limit in trial.broken_limits)
        for trial in result.rule_trials
        if trial.broken_limits
    )


def order(given: StationInput, result: StationResult) -> str:
    count = missing_converters(given, result)
    if count > 1:
        return _("Fit variable-speed drives (VFDs) to {count} pumps and enter the new rule").format(
            count=count
        )
    return (
        _("Fit a variable-speed drive (VFD) and enter the new rule")
        if count
        else _("Enter the new control rule")
    )


def _price_tag(given: StationInput, result: StationResult) -> str:
    if given.investment:
        return _("It costs {amount}.").format(amount=money(given.investment, given.currency))
    if missing_converters(given, result):
        return _("The VFDs’ cost was not entered: get a quote.")
    return _("It needs only work on the PLC.")


def next_step(given: StationInput, result: StationResult) -> str:
    match outcome_of(result):
        case Outcome.MODEL_MISSES_LOG:
            return _(
                "Check the curves, the outlet’s height, the order of the pumps and the log’s "
                "units, or calibrate. Then calculate again."
            )
        case Outcome.BAND_TOO_NARROW:
            return _(
                "Widen the range of levels, let fewer pumps run at once, or lower the rule’s "
                "limits."
            )
        case Outcome.NO_COMPARISON | Outcome.NO_RULE | Outcome.WORSE:
            return _("Check the station’s description and its limits, and calculate again.")
        case Outcome.LOG_TOO_SHORT:
            return _("Export a longer log, best of four weeks, and calculate again.")
        case Outcome.DOES_NOT_PAY if missing_converters(given, result):
            return _(
                "Order no VFDs. To see what new levels alone would bring, empty the pumps’ lowest "
                "speed and the investment, and calculate again."
            )
        case Outcome.NO_GAIN | Outcome.DOES_NOT_PAY:
            return _("Keep the control as it is.")
        case Outcome.FAILS_TRIAL:
            return _("Raise the rule’s limits, or widen the range of levels, and calculate again.")
        case Outcome.IN_DOUBT:
            return _(
                "Find out why model and log differ before you invest. A trial of the rule will "
                "show its real saving."
            )
        case Outcome.ENTER:
            text = _(
                "Have the operator agree to the storm reserve below. Then give the table “The rule "
                "for the PLC” to the electrician, and compare the kWh/m³ after a month."
            )
            if types_with_converter(given) and not given.min_frequency_hz:
                text += " " + _("Check first that the rising main stays clear at these speeds.")
            return text


def cause_title(cause: Cause, given: StationInput) -> str:
    is_gain = cause.saving_kwh_a >= 0
    speeds = _("Slower pumps") if is_gain else _("Speeds and VFD losses")
    return {
        "level": _("A higher level") if is_gain else _("A lower level"),
        "order": _("Better pumps first") if is_gain else _("Order of the pumps"),
        "speed": speeds if types_with_converter(given) else _("Pumps running at once"),
        "hours": _("Cheaper hours") if (cause.saving_cost_a or 0) >= 0 else _("Dearer hours"),
    }[cause.key]


def cause_terms(cause: Cause, given: StationInput, result: StationResult) -> str:
    """What a cause needs, and what it costs."""
    today, rule = result.scenarios.get(result.baseline or ""), result.scenarios["rule"]
    if cause.key == "level" and today and rule:
        return _("Pumping from {after} m on average, instead of {before} m.").format(
            before=fixed(today.pumping_level_m, 2), after=fixed(rule.pumping_level_m, 2)
        )
    if cause.key == "order":
        return _("Needs only the PLC. The pumps that lead wear sooner.")
    if cause.key == "hours":
        return _("The rule does not know the price, so do not count on this part.")
    if not types_with_converter(given):
        return _("Needs only the PLC.")
    if missing_converters(given, result):
        return _("Needs VFDs. The pumps run longer, and the water flows more slowly.")
    return _("Uses the VFDs that are there.")


def sources(given: StationInput, result: StationResult) -> list[str]:
    def size(cause: Cause) -> float:
        return abs(cause.saving_kwh_a if cause.saving_cost_a is None else cause.saving_cost_a)

    def amount(cause: Cause) -> str:
        if cause.key == "hours":
            return with_unit(rough(cause.saving_cost_a), "¤/a", given.currency)
        return with_unit(rough(cause.saving_kwh_a), "kWh/a")

    causes = sorted(result.saving_causes, key=size, reverse=True)
    lines = [
        labelled(cause_title(cause, given), f"{amount(cause)}. {cause_terms(cause, given, result)}")
        for cause in causes
        if size(cause) >= _NOTABLE_SHARE * size(causes[0])
    ]
    today, rule = result.scenarios.get(result.baseline or ""), result.scenarios["rule"]
    if today and rule and today.reserve and rule.reserve:
        text = _(
            "The storm reserve goes from {before} to {after} on average, and at its least from "
            "{least_before} to {least_after}. The times are those of mean inflow."
        )
        lines.append(
            text.format(
                before=_mean_reserve(today.reserve),
                after=_mean_reserve(rule.reserve),
                least_before=with_unit(significant(today.reserve.least_m3, 2), "m³"),
                least_after=with_unit(significant(rule.reserve.least_m3, 2), "m³"),
            )
        )
        days = result.duration_h / 24
        lines.append(
            _("Starts a day go from {before} to {after}.").format(
                before=significant((today.starts or 0) / days, 2),
                after=significant((rule.starts or 0) / days, 2),
            )
        )
    return lines


def _mean_reserve(reserve: Reserve) -> str:
    value, unit = (reserve.mean_h, "h") if reserve.mean_h >= 1 else (60 * reserve.mean_h, "min")
    volume = with_unit(significant(reserve.mean_m3, 2), "m³")
    return f"{volume} ({with_unit(significant(value, 2), unit)})"


def assumed(given: StationInput, result: StationResult) -> list[str]:
    lines = []
    if result.baseline == "logged" and missing_converters(given, result):
        lines.append(_("The log shows no speeds, so today’s pumps are taken to have no VFDs."))
    if result.price_source == "log":
        price = with_unit(significant(result.mean_price_per_kwh), "¤/kWh", given.currency)
        text = _("Prices are those of the log’s own hours, at a mean of {price}.")
        lines.append(text.format(price=price))
    if result.price_source == "market_mean":
        lines.append(
            _("The price file lacks the log’s dates, so each hour of the week has its mean price.")
        )
    return [
        *lines,
        *uncounted_parts(
            given.tariff if isinstance(given.tariff, Tariff) else None, ("windows", "seasons")
        ),
    ]
