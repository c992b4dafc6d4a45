from django.conf import settings
from django.db import models
from django.urls import reverse

from pumpcheck.accounts.models import User, Utility
from pumpcheck.accounts.names import NameField


class PumpType(models.Model):
    """A maker's data, which every engineer sees. Forms copy from it, so it may change freely."""

    name = NameField(max_length=100, unique=True)
    # The rest of a `form.TypeInput`, without the price.
    details = models.JSONField()
    # The parabolas of head and power, and the flow range. Fitting them all would slow down typing.
    fitted = models.JSONField()
    entered_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    changed_at = models.DateTimeField(auto_now=True)

    class Meta:
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("catalogue:edit", args=[self.pk])

    def may_be_changed_by(self, user: User) -> bool:
        return self.pk is None or user.is_admin or self.entered_by_id == user.pk


class Price(models.Model):
    """What a supplier asks of one utility for one pump with its motor. No other utility sees it."""

    type = models.ForeignKey(PumpType, models.CASCADE, related_name="prices")
    utility = models.ForeignKey(Utility, models.CASCADE, related_name="+")
    amount = models.FloatField()
    currency = models.CharField(max_length=3)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["type", "utility"], name="one_price")]

    def __str__(self) -> str:
        return f"{self.type}: {self.amount} {self.currency}"
