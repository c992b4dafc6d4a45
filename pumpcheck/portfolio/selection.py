"""The pumps that a search and its filters leave, in order, with their totals."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import timedelta
from functools import cached_property
from typing import Any

from django.db.models import Case, Count, F, Q, QuerySet, Sum, When
from django.db.models.functions import Coalesce
from django.db.models.lookups import Exact
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from pumpcheck.accounts.models import Utility
from pumpcheck.accounts.search import has_words, typed_search
from pumpcheck.plan.account import HAS_AN_ALERT, Account, PumpGroup
from pumpcheck.plan.listing import Plan
from pumpcheck.plants.models import IN_SERVICE, Pump
from pumpcheck.portfolio.balance import Balance
from pumpcheck.screening.report import ScreeningReport
from pumpcheck.screening.screening import watches_of
from pumpcheck.screening.stored import report_on
from pumpcheck.tools.coarse_check.models import PumpStatus
from pumpcheck.tools.coarse_check.report.wording import VERDICTS

FILTERS = {
    "": _("All pumps"),
    **dict(PumpGroup.choices),
    **{code: verdict.title for code, verdict in VERDICTS.items()},
    "worse": _("Takes more energy than before"),
    "with_warnings": _("With warnings"),
    "overdue": _("Overdue"),
    "retired": _("Retired"),
}
SORTS = {
    "saving": (_("Most waste first"), F("status__saving_cost_a").desc(nulls_last=True)),
    "payback": (_("Shortest payback first"), F("status__payback_years").asc(nulls_last=True)),
    "e_factor": (_("Lowest E-factor first"), F("status__e_factor").asc(nulls_last=True)),
    "energy": (_("Most energy first"), F("status__energy_kwh_a").desc(nulls_last=True)),
    "date": (_("Oldest check first"), F("status__measured_on").asc(nulls_first=True)),
    "name": (_("By name"), F("station__name").asc()),
}


@dataclass(frozen=True)
class Totals:
    """The sums over the checked pumps of one currency."""

    currency: str
    checked: int
    energy_kwh: float
    cost: float
    co2_kg: float
    saving_kwh: float
    saving_cost: float
    saving_co2_kg: float
    doubted: int
    trusted: int
    not_judged: int
    at_renewal: int
    at_renewal_cost: float
    with_warnings: int
    overdue: int
    # The parts of the saving that are worth a fine check, and that lie within the limit.
    open_count: int = 0
    open_kwh: float = 0
    open_cost: float = 0
    open_co2_kg: float = 0
    open_throttle_kwh: float = 0
    healthy_kwh: float = 0
    healthy_cost: float = 0


class Selection:
    def __init__(self, utilities: Iterable[Utility], query: Mapping[str, Any]) -> None:
        """`utilities` are those that the reader may see."""
        self.utilities = list(utilities)
        self.utility = next((u for u in self.utilities if str(u.pk) == query.get("utility")), None)
        self.account = Account([self.utility] if self.utility else self.utilities)
        self.constants = self.account.plan.constants
        self.due_before = timezone.localdate() - timedelta(365.25 * self.constants.recheck_years)
        self.search = typed_search(query.get("q", ""))
        self.show = query["show"] if query.get("show") in FILTERS else ""
        self.sort = str(query["sort"]) if query.get("sort") in SORTS else "saving"
        self.pumps = Pump.objects.order_by().filter(self._condition())

    @property
    def is_narrowed(self) -> bool:
        return bool(self.search or self.show)

    @property
    def statuses(self) -> QuerySet[PumpStatus]:
        """Retired pumps can be listed, but count in no total."""
        return PumpStatus.objects.filter(pump__in=self.pumps.filter(IN_SERVICE))

    @property
    def lowest_good_e_factor(self) -> float:
        return self.constants.lowest_good_e_factor

    @cached_property
    def plan(self) -> Plan:
        """The part of the plan that touches these pumps."""
        plan = self.account.plan
        if not self.is_narrowed:
            return plan
        return plan.about(set(self.pumps.filter(IN_SERVICE).values_list("pk", flat=True)))

    @cached_property
    def screening(self) -> ScreeningReport:
        """What the meters say of these pumps, and of the stations that they share one at."""
        watches = watches_of(self.account.utilities)
        if self.is_narrowed:
            watches = watches.filter(
                Q(pump__in=self.pumps.values("pk")) | Q(station__in=self.pumps.values("station"))
            )
        return report_on(watches, self.account.utilities)

    @property
    def awaiting_fine_check(self) -> QuerySet[Pump]:
        return self.pumps.filter(IN_SERVICE, self.account.is_awaiting)

    @cached_property
    def group_sizes(self) -> dict[PumpGroup, int]:
        """Each pump in service counts in one."""
        grouped = self.pumps.filter(IN_SERVICE).annotate(group=self.account.group)
        sizes = dict(grouped.values_list("group").annotate(Count("pk")))
        return {group: sizes[group] for group in PumpGroup if group in sizes}

    def in_group(self, group: PumpGroup) -> QuerySet[Pump]:
        """The most wasteful first."""
        return self.ranked("saving").filter(IN_SERVICE, Exact(self.account.group, group.value))

    def name_of(self, pump: Pump) -> str:
        is_plain = len(self.account.utilities) == 1
        return str(pump) if is_plain else f"{pump.station.utility} · {pump}"

    def url_showing(self, show: str) -> str:
        query = {"utility": self.utility.pk} if self.utility else {}
        return reverse("portfolio", query=query | {"show": show}, fragment="pumps")

    @property
    def country(self) -> str | None:
        """That of all its utilities, if they share one."""
        countries = {utility.country for utility in self.account.utilities}
        return countries.pop() if len(countries) == 1 else None

    @cached_property
    def balance(self) -> Balance | None:
        """A filter on pumps has none, since shared meters count the others too."""
        return None if self.is_narrowed else Balance(self.account.utilities, self.screening.plants)

    def groups_of(self, pumps: QuerySet[Pump]) -> dict[int, PumpGroup]:
        grouped = pumps.filter(IN_SERVICE).order_by().annotate(group=self.account.group)
        return {key: PumpGroup(group) for key, group in grouped.values_list("pk", "group")}

    @cached_property
    def count(self) -> int:
        return self.pumps.count()

    @cached_property
    def totals(self) -> list[Totals]:
        has_gap = Q(e_factor__lt=self.lowest_good_e_factor)
        open_sums = {
            "open_count": Count("pk"),
            "open_kwh": Sum("saving_kwh_a", filter=has_gap, default=0),
            "open_cost": Sum("saving_cost_a", filter=has_gap, default=0),
            "open_co2_kg": Sum("saving_co2_kg_a", filter=has_gap, default=0),
            "open_throttle_kwh": Sum("throttle_kwh_a", default=0),
        }
        # A query of their own, or the database would find these pumps anew for each sum.
        awaiting = PumpStatus.objects.filter(pump__in=self.awaiting_fine_check.values("pk"))
        rows = awaiting.order_by().values("currency").annotate(**open_sums)
        of_awaiting = {row["currency"]: row for row in rows}
        is_trusted = ~Q(verdict="check_inputs")
        sums = (
            self.statuses.values("currency")
            .order_by("currency")
            .annotate(
                checked=Count("pk"),
                energy_kwh=Sum("energy_kwh_a", default=0),
                cost=Sum("cost_a", default=0),
                co2_kg=Sum("co2_kg_a", default=0),
                saving_kwh=Sum("saving_kwh_a", default=0),
                saving_cost=Sum("saving_cost_a", default=0),
                saving_co2_kg=Sum("saving_co2_kg_a", default=0),
                doubted=Count("pk", filter=Q(latest_is_doubted=True)),
                trusted=Count("pk", filter=is_trusted),
                not_judged=Count("pk", filter=is_trusted & Q(saving_kwh_a=None)),
                at_renewal=Count("pk", filter=Q(waits_for_renewal=True)),
                at_renewal_cost=Sum("saving_cost_a", filter=Q(waits_for_renewal=True), default=0),
                with_warnings=Count("pk", filter=Q(has_warnings=True)),
                overdue=Count("pk", filter=Q(measured_on__lt=self.due_before)),
                healthy_kwh=Sum("saving_kwh_a", filter=~has_gap, default=0),
                healthy_cost=Sum("saving_cost_a", filter=~has_gap, default=0),
            )
        )
        nothing = dict.fromkeys(open_sums, 0)
        return [Totals(**{**row, **of_awaiting.get(row["currency"], nothing)}) for row in sums]

    def total(self, name: str) -> Any:
        """Add up over the currencies. Never call this for money."""
        return sum(getattr(each, name) for each in self.totals)

    @property
    def never_checked(self) -> int:
        return 0 if self.show == "retired" else self.count - int(self.total("checked"))

    @property
    def overdue(self) -> int:
        return int(self.total("overdue"))

    def ranked(self, sort: str = "") -> QuerySet[Pump]:
        sort = sort or self.sort
        order = SORTS[sort][1]
        pumps = self.pumps.select_related("station__utility", "status")
        if sort != "saving":
            return pumps.order_by(order, "station__name", "name", "pk")
        # Francs and euros cannot be ranked together.
        unit = "kwh_a" if len(self.totals) > 1 else "cost_a"
        saving = F(f"status__saving_{unit}")
        gap = Case(When(status__e_factor__lt=self.lowest_good_e_factor, then=saving), default=0.0)
        waste = Coalesce(gap, 0.0) + Coalesce(F(f"status__throttle_{unit}"), 0.0)
        return pumps.order_by(
            waste.desc(), saving.desc(nulls_last=True), "station__name", "name", "pk"
        )

    def _condition(self) -> Q:
        condition = Q(station__utility__in=self.account.utilities)
        places = ("name", "station__name", "station__utility__name", "nameplate__model")
        condition &= has_words(self.search, *places)
        if self.show == "retired":
            return condition & ~IN_SERVICE
        condition &= IN_SERVICE
        if self.show in PumpGroup.values:
            return condition & Q(Exact(self.account.group, self.show))
        if self.show == "with_warnings":
            return condition & Q(status__has_warnings=True)
        if self.show == "overdue":
            return condition & Q(status__measured_on__lt=self.due_before)
        if self.show == "check_inputs":
            return condition & Q(status__latest_is_doubted=True)
        if self.show == "worse":
            return condition & (Q(status__kwh_m3_has_risen=True) | HAS_AN_ALERT)
        return condition & Q(status__verdict=self.show) if self.show else condition
