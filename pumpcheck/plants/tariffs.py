"""The tariff of a utility, or of a station that has its own. Every tool starts from it."""

import uuid
from functools import partial
from typing import Any

import msgspec
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.db import transaction

from pumpcheck.accounts.models import TariffHolder, Utility
from pumpcheck.accounts.names import clean_name
from pumpcheck.core.tariff import PriceWindow, Tariff
from pumpcheck.intake.entries import Entries, entries_for
from pumpcheck.intake.file_errors import SeveralColumnsError
from pumpcheck.intake.layout import Layout
from pumpcheck.intake.logs.prices import price_notes, read_prices
from pumpcheck.plants.models import Station


def holder_of(utility: Utility, station: Station | None = None) -> TariffHolder | None:
    """Whose tariff counts. One in a currency that the utility has since left does not."""
    holders = (holder for holder in (station, utility) if holder)
    return next((holder for holder in holders if _has_prices(holder, utility.currency)), None)


def tariff_of(utility: Utility, station: Station | None = None) -> Tariff | None:
    """With a price file, its mean week stands in the windows."""
    holder = holder_of(utility, station)
    return with_price_file(typed_tariff(holder), holder) if holder else None


def mean_price_of(utility: Utility, station: Station | None = None) -> float | None:
    tariff = tariff_of(utility, station)
    return tariff.mean_price_per_kwh if tariff else None


def typed_tariff(holder: TariffHolder) -> Tariff:
    return msgspec.convert(holder.tariff, Tariff)


def with_price_file(tariff: Tariff, holder: TariffHolder) -> Tariff:
    means = holder.price_file_options.get("mean_week")
    return tariff.on_market(msgspec.convert(means, list[PriceWindow])) if means else tariff


def with_tariff(entries: Entries, layout: Layout, holder: TariffHolder) -> Entries:
    """Put the holder's prices in place of any that a study's entries hold."""
    kept = {
        name: text
        for name, text in entries.items()
        if not name.startswith(("tariff.", "price_as", "price_per_kwh"))
    }
    typed = typed_tariff(holder)
    if "price_as" not in layout.labels:
        prices: dict[str, Any] = {
            "price_per_kwh": with_price_file(typed, holder).mean_price_per_kwh
        }
    else:
        prices = {"price_per_kwh": typed.price_per_kwh, "tariff": stated(typed)}
    return entries_for(layout, prices) | kept


def stated(tariff: Tariff) -> dict[str, Any]:
    """As people would type it: with no defaults."""
    values: dict[str, Any] = msgspec.to_builtins(tariff)
    defaults = msgspec.to_builtins(PriceWindow(price_per_kwh=0)) | {"price_per_kwh": None}
    values["windows"] = [
        {name: value for name, value in window.items() if value != defaults[name]}
        for window in values.get("windows", ())
    ]
    return {name: value for name, value in values.items() if value not in (None, [])}


def save_tariff(holder: TariffHolder, tariff: Tariff | None, currency: str) -> None:
    holder.tariff = {} if tariff is None else stated(tariff) | {"currency": currency}
    holder.save(update_fields=["tariff"])


def save_price_file(
    holder: TariffHolder, name: str, content: bytes, *, currency: str, column: str = ""
) -> list[str]:
    """Return what the user should know. A file with several columns waits for their choice."""
    options: dict[str, Any] = {"name": clean_name(name)[:200], "column": column}
    options["choices"] = holder.price_file_options.get("choices", []) if column else []
    notes = []
    try:
        market = read_prices(content, currency=currency, column=column)
    except SeveralColumnsError as error:
        options["choices"] = error.titles
    else:
        options["mean_week"], notes = msgspec.to_builtins(market.mean_week), price_notes(market)
    remove_price_file(holder)
    holder.price_file = default_storage.save(f"prices/{uuid.uuid4()}", ContentFile(content))
    holder.price_file_options = options
    if holder.tariff.get("currency") != currency:
        holder.tariff = {"currency": currency}
    holder.save(update_fields=["tariff", "price_file", "price_file_options"])
    return notes


def remove_price_file(holder: TariffHolder) -> None:
    if name := holder.price_file.name:
        transaction.on_commit(partial(default_storage.delete, name))
    holder.price_file, holder.price_file_options = "", {}
    holder.save(update_fields=["price_file", "price_file_options"])


def price_file_content(holder: TariffHolder) -> bytes:
    with holder.price_file.open("rb") as file:
        return bytes(file.read())


def _has_prices(holder: TariffHolder, currency: str) -> bool:
    if holder.tariff.get("currency") != currency:
        return False
    return "mean_week" in holder.price_file_options or typed_tariff(holder).prices_every_hour
