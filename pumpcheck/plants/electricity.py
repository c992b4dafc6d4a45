"""A utility's electricity price, from which every tool starts."""

import msgspec
from django.utils.translation import gettext_lazy as _

from pumpcheck.accounts.models import Utility
from pumpcheck.core.electricity import CENT_CURRENCIES, CREDIBLE_PRICES_PER_KWH, Electricity
from pumpcheck.core.fields import Problem
from pumpcheck.intake.form import EntryForm
from pumpcheck.intake.layout import Item, Label, Layout, Section
from pumpcheck.intake.typed_units import PRICES

_BY_NIGHT = {"priced": "day_and_night"}

LAYOUT = Layout(
    input_type=Electricity,
    sections=[
        Section(
            "electricity",
            _("Electricity price"),
            [
                Item("priced", width="full"),
                Item("price_per_kwh"),
                Item("night_price_per_kwh", _BY_NIGHT, needed=True),
                Item("night_from_hour", _BY_NIGHT),
                Item("night_until_hour", _BY_NIGHT),
                Item("night_share_pct", _BY_NIGHT),
            ],
        )
    ],
    labels={
        "priced": Label(
            _("The price is"),
            choices={"flat": _("Constant"), "day_and_night": _("By day and night")},
        ),
        "price_per_kwh": Label(
            _("Price per kWh"),
            _("With grid fees and levies. By day, if the night costs less."),
            units=PRICES,
        ),
        "night_price_per_kwh": Label(_("Price per kWh at night"), units=PRICES),
        "night_from_hour": Label(_("The night begins at")),
        "night_until_hour": Label(_("The night ends at")),
        "night_share_pct": Label(
            _("Share pumped at night"),
            _("From the bill. It gives the coarse check its mean price. Empty for even pumping."),
        ),
    },
    problem_texts={
        "night_empty": _("The night must begin and end at different hours."),
        "price_in_cents": _("No kWh costs that much. Choose the smaller unit beside the field."),
    },
)


def electricity_of(utility: Utility) -> Electricity | None:
    """None also where the price was typed in a currency that the utility has since left."""
    if utility.electricity.get("currency") != utility.currency:
        return None
    return msgspec.convert(utility.electricity, Electricity)


def electricity_form(utility: Utility, entries: dict[str, str], *, insist: bool) -> EntryForm:
    """Cents typed as francs would reach every report, so they are refused here."""
    form = EntryForm(LAYOUT, entries, insist=insist)
    form.currency = utility.currency
    if utility.currency in CENT_CURRENCIES:
        form.add_problems(
            Problem(name, "price_in_cents")
            for name in ("price_per_kwh", "night_price_per_kwh")
            if form.values.get(name, 0) > CREDIBLE_PRICES_PER_KWH[1]
        )
    return form
