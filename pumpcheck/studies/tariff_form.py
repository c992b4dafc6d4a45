"""How the studies' forms ask for prices by time of day."""

from collections.abc import Mapping

from django.utils.translation import gettext as _

from pumpcheck.intake.layout import Label, Table

MOST_ROWS = 24


def tariff_table(when: Mapping[str, str]) -> Table:
    return Table(
        "tariff",
        _("Tariff"),
        {"from_hour": Label(_("From the hour")), "price_per_kwh": Label(_("Price per kWh"))},
        MOST_ROWS,
        _("Each price holds until the next row’s hour, and the last one over midnight."),
        when,
    )
