"""The plan's groups and standings in words."""

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from pumpcheck.plan.listing import Group, PlanLine
from pumpcheck.plan.models import State
from pumpcheck.reports.numbers import money, percent
from pumpcheck.reports.report import Text

GROUPS: dict[Group, Text] = {
    "to_decide": gettext_lazy("To decide, the best first"),
    "needs_offer": gettext_lazy("Ask for an offer"),
    "under_way": gettext_lazy("Under way"),
    "achieved": gettext_lazy("Achieved"),
    "set_aside": gettext_lazy("Set aside"),
}
# The button that leads to each state.
STEPS = {
    State.PROPOSED: gettext_lazy("Back to proposed"),
    State.APPROVED: gettext_lazy("Approve"),
    State.ORDERED: gettext_lazy("Mark as ordered"),
    State.DONE: gettext_lazy("Mark as carried out"),
    State.DROPPED: gettext_lazy("Drop"),
}
APPLY_FIRST = gettext_lazy(
    "Apply for any subsidy before you order. Funders may refuse what is already ordered."
)


def remark_on(line: PlanLine) -> str:
    """Why a measure counts for less than its saving, or for nothing."""
    measure, standing = line.measure, line.standing
    rival = line.rival.title if line.rival else ""
    if standing is None:
        if line.flag == "withdrawn":
            return _("Its report is withdrawn.")
        if line.flag == "doubted":
            return _("The readings behind it are in doubt.")
        if line.flag == "replaced":
            return _("Its report has been corrected since.")
        return "" if measure.is_in_service else _("Its plant is retired.")
    if standing.kind == "alternative":
        return _("An alternative to “{measure}”.").format(measure=rival)
    if standing.kind == "overlapped":
        return _("“{measure}” saves the same energy.").format(measure=rival)
    if standing.kind == "does_not_pay":
        return (
            _("It does not pay beside “{measure}”.").format(measure=rival)
            if rival
            else _("It does not pay within its life.")
        )
    if standing.share < 1:
        return _("It overlaps “{measure}”, so {share} of its saving counts.").format(
            measure=rival, share=percent(standing.share)
        )
    if standing.kind == "needs_offer" and line.worth.max_investment:
        return _("It pays if it costs less than {amount}.").format(
            amount=money(line.worth.max_investment, measure.currency)
        )
    return ""


def attention_for(line: PlanLine) -> list[str]:
    texts = []
    if line.flag == "withdrawn":
        texts.append(_("Its report is withdrawn, so it counts in no total. Review the decision."))
    elif line.flag == "doubted":
        texts.append(
            _(
                "The readings behind it are in doubt, so it counts in no total. Have the coarse "
                "check corrected, and then its study."
            )
        )
    elif line.flag == "replaced":
        texts.append(
            _(
                "Its report, or the coarse check behind that, has been corrected. These are the "
                "earlier figures."
            )
        )
    if line.verification_in_doubt:
        texts.append(
            _(
                "A coarse check that its verification used is no longer in force, or is in doubt. "
                "Verify it again."
            )
        )
    return texts
