import msgspec
from django.db import models, transaction
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from simple_history.models import HistoricalRecords

from pumpcheck.accounts.models import User, Utility
from pumpcheck.accounts.names import clean_name
from pumpcheck.core.verification import PumpingState
from pumpcheck.plan.stored_verification import Verification
from pumpcheck.plants.models import Pump, Station
from pumpcheck.reports.languages import for_the_reader
from pumpcheck.reports.numbers import labelled


class State(models.TextChoices):
    PROPOSED = "proposed", _("Proposed")
    APPROVED = "approved", _("Approved")
    ORDERED = "ordered", _("Ordered")
    DONE = "done", _("Carried out")
    VERIFIED = "verified", _("Verified")
    DROPPED = "dropped", _("Dropped")


DECIDED = (State.APPROVED, State.ORDERED, State.DONE, State.VERIFIED)
CARRIED_OUT = (State.DONE, State.VERIFIED)
COSTS = ("investment", "subsidy", "life_years")


class Measure(models.Model):
    """It belongs to a pump, or else to a whole station. It is never deleted, only dropped."""

    utility = models.ForeignKey(Utility, models.PROTECT, related_name="measures")
    pump = models.ForeignKey(Pump, models.PROTECT, null=True, related_name="measures")
    station = models.ForeignKey(Station, models.PROTECT, null=True, related_name="measures")
    # It saves other energy than the pumping, and so overlaps nothing.
    stands_apart = models.BooleanField(default=False)

    # The report that proposed it. All are empty for a measure that was added by hand.
    source_tool = models.CharField(max_length=20, blank=True)
    source_id = models.UUIDField(null=True)
    source_key = models.CharField(max_length=200, blank=True)
    # By language. What someone has typed stands under "".
    titles = models.JSONField()
    instructions = models.JSONField(default=dict)

    currency = models.CharField(max_length=3)
    saving_kwh_a = models.FloatField()
    saving_kwh_a_low = models.FloatField(null=True)
    saving_kwh_a_high = models.FloatField(null=True)
    saving_cost_a = models.FloatField(null=True)
    investment = models.FloatField(null=True)
    subsidy = models.FloatField(default=0)
    life_years = models.PositiveSmallIntegerField()
    # See records.tool.Proposal.
    price_is_estimate = models.BooleanField(default=False)
    remaining_life_years = models.PositiveSmallIntegerField(null=True)
    upkeep_saved_a = models.FloatField(default=0)
    # Those of COSTS that someone has typed. No report overwrites them.
    edited = models.JSONField(default=list)

    state = models.CharField(max_length=10, choices=State, default=State.PROPOSED)
    budget_year = models.PositiveSmallIntegerField(null=True)
    responsible = models.CharField(max_length=100, blank=True)
    note = models.TextField(blank=True)
    done_on = models.DateField(null=True)

    # Frozen when it is proposed: see records.tool.Proposal.
    before = models.JSONField(null=True)
    based_on = models.DateField()
    before_audit_id = models.UUIDField(null=True)
    one_duty_tells = models.BooleanField(default=False)
    shifts_hours = models.BooleanField(default=False)
    verification = models.JSONField(null=True)
    # The coarse checks that the verification compared.
    compared_audit_id = models.UUIDField(null=True)
    after_audit_id = models.UUIDField(null=True)

    changed_at = models.DateTimeField(auto_now=True)
    history = HistoricalRecords(excluded_fields=["changed_at"])

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["source_id", "source_key"], name="proposed_once")
        ]

    def __str__(self) -> str:
        return labelled(self.where, self.title)

    def get_absolute_url(self) -> str:
        return reverse("plan:measure", args=[self.pk])

    @transaction.atomic
    def save_by(self, user: User | None, reason: str | None = None) -> None:
        """The measure and its history's row are one write."""
        self._history_user, self._change_reason = user, reason  # simple_history's hooks
        self.save()

    @property
    def title(self) -> str:
        return clean_name(in_active_language(self.titles))

    @property
    def instruction(self) -> str:
        return in_active_language(self.instructions)

    @property
    def where(self) -> Pump | Station:
        plant = self.pump or self.station
        assert plant is not None
        return plant

    @property
    def is_in_service(self) -> bool:
        return self.pump.is_in_service if self.pump else self.where.retired_on is None

    @property
    def is_carried_out(self) -> bool:
        return self.state in CARRIED_OUT

    @property
    def own_cost(self) -> float | None:
        return None if self.investment is None else self.investment - self.subsidy

    @property
    def has_estimated_price(self) -> bool:
        return self.price_is_estimate and "investment" not in self.edited

    @property
    def source_url(self) -> str:
        return reverse(f"{self.source_tool}:show", args=[self.source_id]) if self.source_id else ""

    @property
    def state_before(self) -> PumpingState | None:
        return msgspec.convert(self.before, PumpingState) if self.before else None

    @property
    def verified(self) -> Verification | None:
        return msgspec.convert(self.verification, Verification) if self.verification else None


def in_active_language(texts: dict[str, str]) -> str:
    return for_the_reader(texts) or ""
