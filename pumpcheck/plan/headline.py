"""What a plan comes to: what to do first, what it costs, what it brings, and what is achieved."""

from collections.abc import Callable, Sequence

from django.urls import reverse
from django.utils.translation import gettext as _

from pumpcheck.plan.lines import PlanLine, sums_of
from pumpcheck.plan.listing import Plan
from pumpcheck.plan.models import State
from pumpcheck.plan.wording import APPLY_FIRST, remark_on
from pumpcheck.reports.numbers import (
    currency_name,
    exact,
    in_years,
    money,
    rough,
    unit_name,
    with_unit,
)
from pumpcheck.reports.report import Figure, Linked, Tone, Verdict
from pumpcheck.studies.kinds import TOOLS
from pumpcheck.studies.models import Study

_NOT_YET_SPENT = (State.PROPOSED, State.APPROVED, State.ORDERED)


def has_news(plan: Plan) -> bool:
    return any(line.group != "set_aside" for line in plan.lines)


def verdict(plan: Plan, awaiting: int) -> Verdict:
    """`awaiting` counts the pumps that await a study."""

    def about(line: PlanLine, tone: Tone, title: str, text: str) -> Verdict:
        linked = Linked(
            title.format(measure=line.measure.title), url=line.measure.get_absolute_url()
        )
        return Verdict(tone, linked, f"{line.measure.where}. {text}".strip())

    for line in plan.counted("to_decide")[:1]:
        return about(line, "water", _("Do this first: {measure}"), in_a_sentence(line))
    for line in plan.counted("needs_offer")[:1]:
        return about(line, "water", _("Get an offer: {measure}"), in_a_sentence(line))
    if flagged := [line for line in plan.lines if line.needs_attention]:
        return about(flagged[0], "warn", _("Review this: {measure}"), remark_on(flagged[0]))
    if awaiting:
        title = _("Pumps that waste energy and await a study: {count}")
        return Verdict("warn", title.format(count=exact(awaiting)))
    if failed := [line for line in plan.group("achieved", "not_proven") if line.proof != "saving"]:
        return about(failed[0], "warn", _("No saving is proven: {measure}"), "")
    if plan.counted("under_way"):
        return Verdict("good", _("All worthwhile measures are under way"))
    if plan.counted("achieved"):
        return Verdict("good", _("All worthwhile measures are done"))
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
    return _("It costs {cost} and saves {saving} a year: payback {time}.").format(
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
        found.append(
            Figure(_("Still to invest"), rough(sums.own_cost), currency_name(sums.currency), note)
        )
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


def next_steps(plan: Plan, most: int) -> list[Linked]:
    """Each names its measure. Of each kind, those beyond `most` are counted."""
    under_way = plan.counted("under_way")
    unproven = [line for line in plan.group("achieved", "not_proven") if line.proof != "saving"]
    decide, get_an_offer = _("Decide on it."), _("Get an offer.")
    tasks: list[tuple[Sequence[PlanLine], Callable[[PlanLine], str]]] = [
        (
            [line for line in plan.lines if line.needs_attention],
            lambda line: _("Review it, since the report behind it has changed."),
        ),
        (plan.counted("to_decide"), lambda line: f"{decide} {in_a_sentence(line)}"),
        (plan.counted("needs_offer"), lambda line: f"{get_an_offer} {in_a_sentence(line)}"),
        (
            [line for line in under_way if line.measure.state == State.APPROVED],
            lambda line: _("It is approved. Order it."),
        ),
        (
            [line for line in under_way if line.measure.is_carried_out],
            lambda line: _("It is carried out. Verify its saving."),
        ),
        (unproven, lambda line: _("It is carried out, but no saving is proven. Find out why.")),
    ]
    steps: list[Linked] = []
    for lines, task in tasks:
        steps += [_linked(line, task(line)) for line in lines[:most]]
        if len(lines) > most:
            more = _("… and {count} more.").format(count=exact(len(lines) - most))
            steps.append(
                Linked(more, url=reverse("plan:page", args=[lines[most].measure.utility_id]))
            )
    return steps


def studies_again(studies: Sequence[Study]) -> list[Linked]:
    text = _("It used an earlier method. Run it again.")
    return [
        Linked(f"{study.station} ({TOOLS[study.kind].title})", text, url=study.get_absolute_url())
        for study in studies
    ]


def reminders(plan: Plan) -> list[str]:
    may_be_funded = any(
        line.measure.investment
        and plan.may_be_funded(line.measure)
        and line.measure.state in (State.PROPOSED, State.APPROVED)
        for line in plan.counted("to_decide", "under_way")
    )
    return [str(APPLY_FIRST)] if may_be_funded else []


def _linked(line: PlanLine, text: str) -> Linked:
    measure = line.measure
    return Linked(f"{measure.title} ({measure.where})", text, url=measure.get_absolute_url())
