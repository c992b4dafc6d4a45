"""The one account of some utilities: the group of each pump, and the measures that count.

The portfolio, the plan, their exports and their PDFs only show its answers.
"""

from collections.abc import Sequence
from functools import cached_property

from django.db.models import Case, F, Q, QuerySet, TextChoices, Value, When
from django.utils.translation import gettext_lazy as _

from pumpcheck.accounts.models import Utility
from pumpcheck.core.units import PERCENT
from pumpcheck.plan.listing import Plan
from pumpcheck.plants.models import IN_SERVICE, Pump
from pumpcheck.readings.models import IS_OPEN, Alert
from pumpcheck.studies.models import Study

# Of pumps.
HAS_AN_ALERT = Q(
    pk__in=Alert.objects.filter(IS_OPEN, watch__pump__isnull=False).values("watch__pump")
)


class PumpGroup(TextChoices):
    AWAITING = "awaiting", _("Awaits a study")
    WITH_MEASURE = "with_measure", _("Has a measure")
    NONE_PAYS = "none_pays", _("No measure pays")
    GETTING_WORSE = "getting_worse", _("Getting worse")
    HEALTHY = "healthy", _("Healthy")
    NOT_JUDGED = "not_judged", _("Not judged")
    IN_DOUBT = "in_doubt", _("Readings in doubt")
    NEVER_CHECKED = "never", _("Never checked")


class Account:
    def __init__(self, utilities: Sequence[Utility]) -> None:
        self.utilities, self.plan = utilities, Plan(utilities)

    @property
    def pumps(self) -> QuerySet[Pump]:
        return Pump.objects.filter(IN_SERVICE, station__utility__in=self.utilities)

    @cached_property
    def is_awaiting(self) -> Q:
        """Of pumps: it wastes energy by a gap or a throttle, and no study has judged it."""
        has_gap = Q(
            status__e_factor__lt=self.plan.constants.lowest_good_e_factor,
            status__saving_kwh_a__gt=0,
        )
        throttle_share = self.plan.constants.throttle_limit_pct / PERCENT
        is_throttled = Q(status__throttle_kwh_a__gt=F("status__energy_kwh_a") * throttle_share)
        # A study's measure that is under way is worth a verification, and no second study.
        under_way = {
            pump
            for line in self.plan.counted("under_way")
            if line.source
            for pump in line.own_pumps
        }
        return (
            (has_gap | is_throttled)
            & Q(status__verdict="fine_check", status__waits_for_renewal=False)
            & ~Q(pk__in=self.plan.sources.studied_pumps | under_way)
        )

    @cached_property
    def group(self) -> Case:
        """Of pumps: the first that applies. A doubted check takes no pump out of a total."""
        studied = self.plan.sources.studied_pumps
        with_measure = {
            pump
            for line in self.plan.lines
            if line.counts
            for pump in line.own_pumps
            if not line.is_achieved or pump in studied
        }
        conditions = {
            PumpGroup.NEVER_CHECKED: Q(status=None) & ~HAS_AN_ALERT,
            PumpGroup.AWAITING: self.is_awaiting,
            PumpGroup.WITH_MEASURE: Q(pk__in=with_measure),
            PumpGroup.IN_DOUBT: Q(status__latest_is_doubted=True),
            PumpGroup.GETTING_WORSE: Q(status__kwh_m3_has_risen=True) | HAS_AN_ALERT,
            PumpGroup.NONE_PAYS: Q(pk__in=studied) | Q(status__waits_for_renewal=True),
            PumpGroup.NOT_JUDGED: Q(status__saving_kwh_a=None),
        }
        return Case(
            *(When(condition, Value(group.value)) for group, condition in conditions.items()),
            default=Value(PumpGroup.HEALTHY.value),
        )

    @cached_property
    def studies_to_run_again(self) -> list[Study]:
        keys = [
            source.key
            for source in self.plan.sources
            if source.flag == "needs_new_run" and source.weighs_measures and not source.replaced_by
        ]
        studies = Study.objects.filter(pk__in=keys, station__retired_on=None)
        return list(studies.select_related("station").defer("results", "entries", "inputs"))
