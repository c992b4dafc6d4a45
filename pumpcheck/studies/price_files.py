"""A study's own copy of a price file."""

from collections.abc import Mapping
from functools import lru_cache

from django.utils.translation import gettext_lazy as _

from pumpcheck.accounts.models import TariffHolder
from pumpcheck.core.tariff import MarketPrices
from pumpcheck.intake.logs.prices import read_prices
from pumpcheck.plants.tariffs import price_file_content
from pumpcheck.studies.files import store
from pumpcheck.studies.models import Study, StudyFile

ROLE = "prices"
TITLE = _("Market prices")
HINT = _("A day’s hours with their prices, or a download from ENTSO-E or SMARD.")


def copy_price_file(holder: TariffHolder, study: Study) -> None:
    stored = holder.price_file_options
    if "mean_week" in stored:
        options = {"column": stored["column"], "choices": stored["choices"]}
        store(study, ROLE, stored["name"], price_file_content(holder), options)


def market_in(files: Mapping[str, StudyFile], currency: str) -> MarketPrices | None:
    return _read(files[ROLE], currency) if ROLE in files else None


@lru_cache(maxsize=8)
def _read(file: StudyFile, currency: str) -> MarketPrices:
    """A stored file never changes, and reading it takes too long for each keystroke."""
    return read_prices(file.content(), currency=currency, column=file.options.get("column", ""))
