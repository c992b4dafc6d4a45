"""How forms ask for a tariff: on its own page, and within a study."""

from collections.abc import Mapping

from django.utils.translation import gettext_lazy as _

from pumpcheck.core.tariff import Tariff
from pumpcheck.intake.layout import FormTable, Item, Label, Layout, Section
from pumpcheck.intake.typed_units import PRICES
from pumpcheck.reports.report import Text

MOST_WINDOWS = 24
PROBLEM_TEXTS = {
    "window_empty": _("A window must begin and end at different hours."),
    "price_in_cents": _("No kWh costs that much. Write 21 cents as 0.21, or choose their unit."),
    "hours_unpriced": _("The windows leave some hours with no price. Give it here."),
    "rows_must_rise": _("The rows must rise."),
}
DAYS = {"all": _("Every day"), "weekdays": _("Monday to Friday"), "weekend": _("Weekend")}
_SWITCH = Label(_("The price is"), choices={"flat": _("Constant"), "tariff": _("A tariff")})
_PRICE = Label(
    _("Price per kWh"),
    _("With grid fees and levies. In a tariff, it applies outside the time windows."),
    units=PRICES,
)
_LABELS = {
    "cheap_share_pct": Label(
        _("Share bought at the lowest price"),
        _("From the bill. It gives the mean price. Leave it empty for even pumping."),
    ),
    "demand_charge_per_kw_month": Label(
        _("Demand charge a month"), _("On the month’s highest quarter-hour.")
    ),
    "solar_kwp": Label(_("Solar roof")),
    "feed_in_per_kwh": Label(
        _("Feed-in price"),
        _("What the solar power earns if the pumps do not use it."),
        units=PRICES,
    ),
    "surcharge_per_kwh": Label(
        _("Surcharge on a price file"), _("Grid fees and levies on market prices."), units=PRICES
    ),
}
_WINDOW_COLUMNS = {
    "from_h": Label(_("From")),
    "to_h": Label(_("Until")),
    "days": Label(_("Days"), choices=DAYS),
    "months": Label(_("Months")),
    "price_per_kwh": Label(_("Price per kWh")),
}


def tariff_labels(prefix: str = "tariff.") -> dict[str, Label]:
    own = {prefix + name: label for name, label in _LABELS.items()}
    return {"price_as": _SWITCH, "price_per_kwh": _PRICE, **own}


def tariff_section(
    prefix: str = "tariff.", intro: Text = "", when: Mapping[str, str] = {}
) -> Section:
    """A constant price is one field. The rest shows once the user asks for a tariff."""
    in_tariff = {"price_as": "tariff"}
    windows = FormTable(
        f"{prefix}windows",
        _("Windows with another price"),
        _WINDOW_COLUMNS,
        MOST_WINDOWS,
        _(
            "A window from 22 until 6 passes midnight. Write months like 10-3. The first window "
            "that fits applies."
        ),
        in_tariff,
    )
    items = [Item("price_as"), Item("price_per_kwh")]
    items += [Item(prefix + name, in_tariff) for name in _LABELS]
    return Section("price", _("Electricity price"), items, intro, when=when, tables=[windows])


LAYOUT = Layout(
    input_type=Tariff,
    sections=[tariff_section("")],
    labels=tariff_labels(""),
    problem_texts=PROBLEM_TEXTS,
)
