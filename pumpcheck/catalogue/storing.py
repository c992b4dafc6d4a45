"""Writing a type and a utility's price for it."""

from typing import Any

from django.db import transaction

from pumpcheck.accounts.models import User, Utility
from pumpcheck.catalogue.form import TypeInput
from pumpcheck.catalogue.models import Price, PumpType
from pumpcheck.core.fields import values_of
from pumpcheck.core.pumps import data_sheet_pump
from pumpcheck.plants.curves import stored_points


def details_of(given: TypeInput) -> dict[str, Any]:
    values = values_of(given) | {"curve": stored_points(given.curve), "name": None, "price": None}
    return {name: value for name, value in values.items() if value is not None}


@transaction.atomic
def save_type(stored: PumpType, given: TypeInput, user: User, utility: Utility) -> None:
    """Of someone else's type, only the price is taken."""
    if stored.may_be_changed_by(user):
        pump = data_sheet_pump(given.curve, "curve")
        stored.name, stored.details = given.name, details_of(given)
        stored.fitted = [
            pump.curve.head_coefficients,
            pump.curve.power_coefficients,
            (pump.min_flow_l_s, pump.max_flow_l_s),
        ]
    if stored.pk is None:
        stored.entered_by = user
    # Its time of change stands for its prices too.
    stored.save()
    stored.prices.filter(utility=utility).delete()
    if given.price:
        Price.objects.create(
            type=stored, utility=utility, amount=given.price, currency=utility.currency
        )


def prices_of(utility: Utility, currency: str) -> dict[int, float]:
    """By type. One in a currency that the utility has since left does not count."""
    prices = Price.objects.filter(utility=utility, currency=currency)
    return dict(prices.values_list("type", "amount"))
