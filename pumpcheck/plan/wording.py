"""The plan's groups and standings in words."""

import math

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from pumpcheck.plan.lines import Group, PlanLine
from pumpcheck.plan.models import State
from pumpcheck.plan.sources import Flag
from pumpcheck.reports.numbers import money, percent, rough
from pumpcheck.reports.report import Text, Verdict

GROUPS: dict[Group, Text] = {
    "to_decide": gettext_lazy("To decide, the best first"),
    "needs_offer": gettext_lazy("Ask for an offer"),
    "under_way": gettext_lazy("Under way"),
    "achieved": gettext_lazy("Achieved"),
    "not_proven": gettext_lazy("Carried out, with no proven saving"),
    "set_aside": gettext_lazy("Set aside"),
}
# The button that leads to each state.
STEPS = {
    State.APPROVED: gettext_lazy("Approve"),
    State.ORDERED: gettext_lazy("Mark as ordered"),
    State.DONE: gettext_lazy("Mark as carried out"),
    State.DROPPED: gettext_lazy("Drop"),
}
APPLY_FIRST = gettext_lazy(
    "Apply for any subsidy before you order. Funders may refuse what is already ordered."
)


_FLAGS: dict[Flag, Text] = {
    "amended": gettext_lazy(
        "Its coarse check was corrected or issued again, with the same readings."
    ),
    "check_corrected": gettext_lazy("Its coarse check has been corrected. Correct its study too."),
    "corrected": gettext_lazy("Its report has been corrected since."),
    "newer_study": gettext_lazy("A newer study replaces its report."),
    "station_study": gettext_lazy("The study of the whole station replaces its report."),
    "newer_check": gettext_lazy("A newer coarse check shows another duty. Study the pump again."),
    "withdrawn": gettext_lazy("Its report, or the coarse check behind that, is withdrawn."),
    "doubted": gettext_lazy(
        "The readings behind it are in doubt. Have the coarse check corrected, and then its study."
    ),
    "needs_new_run": gettext_lazy("Its study used an earlier method. Run it again."),
    "exceeds_use": gettext_lazy("It promises more than its pumps use today."),
}
# A verified saving that the plan counts otherwise, by this share, gets a remark.
NOTABLE_DIFFERENCE = 0.005


def state_of(line: PlanLine) -> Verdict:
    """What a measure's badge says. Only a proven saving is green."""
    state = line.measure.get_state_display()
    if line.proof == "loss":
        return Verdict("bad", _("Loss"))
    if line.proof == "not_proven":
        return Verdict("warn", _("Not proven"))
    if line.needs_attention:
        return Verdict("warn", state)
    return Verdict("good" if line.is_achieved else "grey", state)


def remark_on(line: PlanLine) -> str:
    """Why a measure counts for less than its saving, or what else its figures do not say."""
    if not line.measure.is_in_service:
        return _("Its plant is retired.")
    if line.renews:
        text = _("These are the new figures of “{measure}”, which is decided already.")
        return text.format(measure=line.renews.title)
    remarks = [*attention_for(line), _standing_in_words(line)]
    if line.measure.remaining_life_years == 0 and line.group == "to_decide":
        remarks.append(_("The pump is due anyway."))
    if line.saving_kwh_a < 0 < (line.saving_cost_a or 0):
        remarks.append(_("It takes more energy, but at a lower price."))
    if line.measure.has_estimated_price:
        remarks.append(_("Its price is an estimate from guide prices."))
    return " ".join(filter(None, remarks))


def attention_for(line: PlanLine) -> list[str]:
    texts = [str(_FLAGS[line.flag])] if line.flag else []
    if line.proof == "in_doubt":
        texts.append(
            _(
                "Its verification no longer holds: a check or reading that it used has changed, "
                "or another measure came before the readings. Verify it again."
            )
        )
    if line.needs_attention and not line.counts:
        texts.append(_("It is not included in any total."))
    elif line.needs_attention and not line.proof:
        is_shrunk = line.saving_kwh_a < line.measure.saving_kwh_a
        texts.append(
            _("Its saving is scaled down to the pump’s smaller yearly volume.")
            if is_shrunk
            else _("These are the earlier figures.")
        )
    return texts


def _standing_in_words(line: PlanLine) -> str:
    measure, standing = line.measure, line.standing
    rival = line.rival.title if line.rival else ""
    if line.proof == "not_proven":
        return _(
            "The difference is within the uncertainty of the measurements, so no saving is counted."
        )
    if standing is None:
        return ""
    if standing.kind == "alternative":
        return _("An alternative to “{measure}”.").format(measure=rival)
    if standing.kind == "overlapped":
        return _("“{measure}” saves the same energy.").format(measure=rival)
    if standing.kind == "does_not_pay":
        if rival:
            return _("It does not pay beside “{measure}”.").format(measure=rival)
        return _("It does not pay within its life.")

    texts = []
    if standing.share < 1:
        text = (
            _("It overlaps “{measure}”, so {share} of its saving counts.")
            if rival
            else _("Its pumps use so little energy that only {share} of its saving is possible.")
        )
        texts.append(text.format(measure=rival, share=percent(standing.share)))
    if standing.kind == "needs_offer" and line.worth.max_investment:
        limit = money(line.worth.max_investment, measure.currency)
        texts.append(_("It pays if it costs less than {amount}.").format(amount=limit))
    verified = measure.verified if line.is_achieved else None
    if verified and not math.isclose(
        line.saving_kwh_a, verified.achieved.saving_kwh_a, rel_tol=NOTABLE_DIFFERENCE
    ):
        text = _(
            "With this pump’s other measures and its latest yearly volume, it saves {energy} kWh."
        )
        texts.append(text.format(energy=rough(line.saving_kwh_a)))
    return " ".join(texts)
