"""What the portfolio names, each with a link: pumps to study, pumps that get worse, and gaps."""

from functools import cached_property
from itertools import islice

from django.db.models import QuerySet
from django.urls import reverse
from django.utils.translation import gettext as _

from pumpcheck.plan.account import PumpGroup
from pumpcheck.plants.models import IN_SERVICE, Pump
from pumpcheck.portfolio.selection import Selection
from pumpcheck.reports.numbers import exact, fixed, money
from pumpcheck.reports.report import Linked
from pumpcheck.screening.wording import alert_text, stake_text, watch_url
from pumpcheck.tools.coarse_check.comparing import latest_performances, outdone_pumps
from pumpcheck.tools.coarse_check.core.comparison import Performance
from pumpcheck.tools.coarse_check.models import PumpStatus


class Leads:
    def __init__(self, selection: Selection, most_named: int) -> None:
        self.selection, self._most = selection, most_named

    def _of_pump(self, pump: Pump, text: str) -> Linked:
        return Linked(self.selection.name_of(pump), text, url=pump.get_absolute_url())

    def _and_more(self, named: list[Linked], count: int, url: str) -> list[Linked]:
        more = _("… and {count} more.").format(count=exact(count - len(named)))
        return [*named, Linked(more, url=url)] if count > len(named) else named

    @cached_property
    def to_study(self) -> list[Linked]:
        chosen = self.selection
        awaiting = chosen.ranked("saving").filter(IN_SERVICE, chosen.account.is_awaiting)
        named = [self._of_pump(pump, self._waste_of(pump)) for pump in awaiting[: self._most]]
        return self._and_more(
            named, chosen.total("open_count"), chosen.url_showing(PumpGroup.AWAITING)
        )

    def _waste_of(self, pump: Pump) -> str:
        status, parts = pump.status, []
        if (status.e_factor or 1) < self.selection.lowest_good_e_factor and status.saving_cost_a:
            text = _("The best new pump would save {amount} a year (E-factor {e_factor}).")
            amount = money(status.saving_cost_a, status.currency)
            parts.append(text.format(amount=amount, e_factor=fixed(status.e_factor, 2)))
        if status.throttle_cost_a:
            text = _("The throttle wastes {amount} a year.")
            parts.append(text.format(amount=money(status.throttle_cost_a, status.currency)))
        return " ".join(parts)

    @cached_property
    def getting_worse(self) -> list[Linked]:
        """By the meters first, since they are more recent than the checks."""
        chosen, alerts = self.selection, self.selection.screening.alerts
        risen = chosen.ranked("energy").filter(IN_SERVICE, status__kwh_m3_has_risen=True)
        risen = risen.exclude(pk__in=[plant.pump_id for plant, _trend in alerts if plant.pump_id])
        named = [
            Linked(plant.name, alert_text(plant, trend), url=watch_url(plant))
            for plant, trend in alerts[: self._most]
        ]
        text = _("A cubic metre takes more energy than at the check before.")
        named += [self._of_pump(pump, text) for pump in risen[: self._most - len(named)]]
        count = len(named) if len(named) < self._most else len(alerts) + risen.count()
        return self._and_more(named, count, chosen.url_showing("worse"))

    @cached_property
    def to_visit(self) -> list[Linked]:
        plants, utility = self.selection.screening.worth_a_visit, self.selection.utility
        named = [
            Linked(each.name, stake_text(each), url=watch_url(each))
            for each in plants[: self._most]
        ]
        url = reverse("screening:page", query={"utility": utility.pk} if utility else None)
        return self._and_more(named, len(plants), url)

    @cached_property
    def outdone(self) -> list[Linked]:
        better, text = self._better_pumps(), _("{pump} needs less energy for a cubic metre.")
        by_energy = self.selection.statuses.order_by("-energy_kwh_a").values_list("pk", flat=True)
        keys = list(islice(filter(better.__contains__, by_energy), self._most)) if better else []
        pumps = self.selection.ranked("energy").filter(pk__in=keys)
        named = [self._of_pump(pump, text.format(pump=better[pump.pk].pump)) for pump in pumps]
        return self._and_more(named, len(better), self.selection.url_showing(""))

    def _better_pumps(self) -> dict[int, Performance]:
        """By the key of the pump that they outdo, even where a filter hides them."""
        statuses = self.selection.statuses
        if not self.selection.is_narrowed:
            return dict(outdone_pumps(latest_performances(statuses)))
        beside = PumpStatus.objects.filter(pump__station__in=statuses.values("pump__station"))
        chosen = set(statuses.values_list("pk", flat=True))
        outdone = outdone_pumps(latest_performances(beside))
        return {key: better for key, better in outdone if key in chosen}

    def _named(self, pumps: QuerySet[Pump], count: int, text: str, show: str) -> list[Linked]:
        named = [self._of_pump(pump, text) for pump in pumps[: self._most]] if count else []
        return self._and_more(named, count, self.selection.url_showing(show))

    @cached_property
    def in_doubt(self) -> list[Linked]:
        chosen = self.selection
        doubted = chosen.ranked("name").filter(IN_SERVICE, status__latest_is_doubted=True)
        text = _("The readings are implausible, and are not included in any total. Measure again.")
        return self._named(doubted, chosen.total("doubted"), text, "check_inputs")

    @cached_property
    def to_check(self) -> list[Linked]:
        """Where a coarse check is missing, old, or has warned."""
        chosen = self.selection
        pumps = chosen.ranked("name").filter(IN_SERVICE)
        unjudged = _("Its efficiency could not be judged, since the tables do not cover it.")
        overdue = _("Its last check is more than {years} years old.")
        return [
            *self._named(
                pumps.filter(status__has_warnings=True),
                chosen.total("with_warnings"),
                _("Its report carries warnings. Read them before you act."),
                "with_warnings",
            ),
            *self._named(
                pumps.filter(status__isnull=False, status__saving_kwh_a=None).exclude(
                    status__verdict="check_inputs"
                ),
                chosen.total("not_judged"),
                unjudged,
                PumpGroup.NOT_JUDGED,
            ),
            *self._named(
                pumps.filter(status=None),
                chosen.never_checked,
                _("It has never been checked."),
                PumpGroup.NEVER_CHECKED,
            ),
            *self._named(
                pumps.filter(status__measured_on__lt=chosen.due_before),
                chosen.overdue,
                overdue.format(years=chosen.constants.recheck_years),
                "overdue",
            ),
        ]

    def beyond_the_plan(self, *, has_plan: bool) -> list[Linked]:
        """Savings that the coarse checks see, and that no total of the plan holds."""
        chosen, found = self.selection, []
        kinds = (
            (
                "open_cost" if has_plan else "",
                PumpGroup.AWAITING,
                _("Not yet in the plan"),
                _("Pumps that await a study could save up to {amount} a year."),
            ),
            (
                "at_renewal_cost",
                PumpGroup.NONE_PAYS,
                _("At the next renewal"),
                _(
                    "Some pumps waste too little for a study to pay. Better ones would save "
                    "{amount} a year, which is not included above."
                ),
            ),
            (
                "healthy_cost",
                PumpGroup.HEALTHY,
                _("Healthy pumps"),
                _(
                    "They fall short of the best by {amount} a year. This is too small to justify "
                    "a replacement, and is not included above."
                ),
            ),
        )
        for name, group, title, text in kinds:
            amounts = [(getattr(sums, name, 0), sums.currency) for sums in chosen.totals]
            if amount := " + ".join(money(*each) for each in amounts if round(each[0])):
                found.append(
                    Linked(title, text.format(amount=amount), url=chosen.url_showing(group))
                )
        return found
