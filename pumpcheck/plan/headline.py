"""What a plan comes to: what to do first, what it costs, what it brings, and what is achieved."""

from collections.abc import Sequence

from django.utils.translation import gettext as _

from pumpcheck.plan.lines import PlanLine, sums_of
from pumpcheck.plan.listing import Plan
from pumpcheck.plan.models import State
from pumpcheck.plan.wording import APPLY_FIRST, remark_on
from pumpcheck.reports.numbers import exact, in_years, money, rough, unit_name, with_unit
from pumpcheck.reports.report import Figure, Notes, Verdict
from pumpcheck.studies.kinds import TOOLS
from pumpcheck.studies.models import Study

MOST_NAMED = 3
_NOT_YET_SPENT = (State.PROPOSED, State.APPROVED, State.ORDERED)


def has_news(plan: Plan) -> bool:
    return any(line.group != "set_aside" for line in plan.lines)


def verdict(plan: Plan, awaiting: int) -> Verdict:
    """`awaiting` counts the pumps that await a study."""
    if to_decide := plan.counted("to_decide"):
        line = to_decide[0]
        return Verdict(
            "warn",
            _("Do this first: {measure}").format(measure=line.measure.title),
            f"{line.measure.where}. {in_a_sentence(line)}",
        )
    if unpriced := plan.counted("needs_offer"):
        line = unpriced[0]
        return Verdict(
            "warn",
            _("Get an offer: {measure}").format(measure=line.measure.title),
            in_a_sentence(line),
        )
    if flagged := [line for line in plan.lines if line.needs_attention]:
        title = _("Review this: {measure}").format(measure=flagged[0].measure.title)
        return Verdict("warn", title, f"{flagged[0].measure.where}. {remark_on(flagged[0])}")
    if awaiting:
        title = _("Pumps that waste energy and await a study: {count}")
        return Verdict("warn", title.format(count=exact(awaiting)))
    if failed := [line for line in plan.group("achieved", "not_proven") if line.proof != "saving"]:
        title = _("No saving is proven: {measure}").format(measure=failed[0].measure.title)
        return Verdict("warn", title, f"{failed[0].measure.where}.")
    if plan.counted("under_way"):
        return Verdict("good", _("All that pays is under way"))
    if plan.counted("achieved"):
        return Verdict("good", _("All that pays is done"))
    if plan.lines:
        return Verdict("good", _("No measure is open"))
    return Verdict(
        "warn",
        _("No measures yet"),
        _("Each issued pump study or other fine check proposes its own."),
    )


def in_a_sentence(line: PlanLine) -> str:
    measure, currency = line.measure, line.measure.currency
    kwh, cost = line.added_saving
    saving = with_unit(rough(kwh), "kWh") if cost is None else money(cost, currency)
    if measure.own_cost is None:
        limit = _("It pays if it costs less than {amount}.").format(
            amount=money(line.worth.max_investment, currency)
        )
        return " ".join(
            [
                _("It saves {saving} a year.").format(saving=saving),
                *([limit] if line.worth.max_investment else []),
            ]
        )
    if not measure.own_cost:
        return _("It saves {saving} a year, and costs nothing.").format(saving=saving)
    return _("It costs {cost}, saves {saving} a year, and has paid for itself in {time}.").format(
        cost=money(measure.own_cost, currency),
        saving=saving,
        time=in_years(line.worth.payback_years),
    )


def figures(plan: Plan) -> list[Figure]:
    planned = plan.counted("to_decide", "under_way")
    found = _savings(_("Planned saving"), planned)
    for sums in sums_of(line for line in planned if line.measure.state in _NOT_YET_SPENT):
        note = (
            _("after subsidies")
            if not sums.unpriced
            else _("measures with no price yet: {count}").format(count=sums.unpriced)
        )
        found.append(Figure(_("Still to invest"), rough(sums.own_cost), sums.currency, note))
    found += _savings(_("Achieved"), plan.counted("achieved"))
    return found + _savings(_("Awaiting offers"), plan.counted("needs_offer"))


def _savings(label: str, lines: Sequence[PlanLine]) -> list[Figure]:
    return [
        Figure(
            label,
            rough(sums.saving_cost_a),
            unit_name("¤/a", sums.currency),
            with_unit(rough(sums.saving_kwh_a), "kWh/a"),
        )
        if sums.saving_cost_a
        else Figure(label, rough(sums.saving_kwh_a), unit_name("kWh/a"))
        for sums in sums_of(lines)
    ]


def next_steps(plan: Plan, to_run_again: Sequence[Study]) -> list[str]:
    under_way = plan.counted("under_way")
    counts = {
        _("Measures to review, since what they rest on has changed: {count}."): sum(
            line.needs_attention for line in plan.lines
        ),
        _("Measures to decide on: {count}."): len(plan.counted("to_decide")),
        _("Offers to ask for: {count}."): len(plan.counted("needs_offer")),
        _("Approved, and still to order: {count}."): sum(
            line.measure.state == State.APPROVED for line in under_way
        ),
        _("Carried out, and still to verify: {count}."): sum(
            line.measure.is_carried_out for line in under_way
        ),
        _("Carried out with a loss, or with no proven saving: {count}."): sum(
            line.proof != "saving" for line in plan.group("achieved", "not_proven")
        ),
    }
    sentences = [text.format(count=exact(count)) for text, count in counts.items() if count]
    if any(
        line.measure.investment
        and plan.may_be_funded(line.measure)
        and line.measure.state in (State.PROPOSED, State.APPROVED)
        for line in plan.counted("to_decide", "under_way")
    ):
        sentences.append(str(APPLY_FIRST))
    if to_run_again:
        text = _("These studies used an earlier method, and need a new run: {studies}.")
        names = (f"{study.station} ({TOOLS[study.kind].title})" for study in to_run_again)
        sentences.append(text.format(studies=", ".join(names)))
    return sentences


def later_measures(plan: Plan) -> list[Notes]:
    """The next few to decide on, after the one that the verdict names."""
    lines = plan.counted("to_decide")[1:MOST_NAMED]
    texts = [f"{line.measure}. {in_a_sentence(line)}" for line in lines]
    return [Notes(_("And then"), texts)] if texts else []
