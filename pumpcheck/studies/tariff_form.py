"""How the studies' forms ask for prices by time of day."""

from collections.abc import Mapping
from typing import Any

from django.utils.translation import gettext as _

from pumpcheck.core.electricity import Electricity
from pumpcheck.intake.entries import Entries, flattened
from pumpcheck.intake.layout import FormTable, Label

MOST_ROWS = 24


def tariff_table(when: Mapping[str, str]) -> FormTable:
    return FormTable(
        "tariff",
        _("Tariff"),
        {"from_hour": Label(_("From the hour")), "price_per_kwh": Label(_("Price per kWh"))},
        MOST_ROWS,
        _("Each price holds until the next row’s hour, and the last one over midnight."),
        when,
    )


def with_electricity(
    entries: Entries, electricity: Electricity, *, by_time_of_day: bool
) -> Entries:
    """Put the utility's price in place of any that the entries hold."""
    kept = {
        name: text
        for name, text in entries.items()
        if not name.startswith(("tariff.", "price_as", "price_per_kwh"))
    }
    prices: dict[str, Any] = {"price_per_kwh": electricity.mean_price_per_kwh}
    if by_time_of_day and electricity.tariff:
        prices |= {"price_as": "tariff", "tariff": electricity.tariff}
    return kept | dict(flattened(prices))
