from django import template

from pumpcheck.accounts.models import Utility
from pumpcheck.plants.models import Station
from pumpcheck.plants.tariffs import mean_price_of
from pumpcheck.reports.numbers import exact, with_unit
from pumpcheck.reports.report import Verdict
from pumpcheck.tools.coarse_check.report.wording import VERDICTS

register = template.Library()


@register.filter
def verdict(code: str) -> Verdict:
    return VERDICTS[code]


@register.filter
def mean_price(place: Utility | Station) -> str:
    utility, station = (place, None) if isinstance(place, Utility) else (place.utility, place)
    price = mean_price_of(utility, station)
    return with_unit(exact(price), "¤/kWh", utility.currency) if price else ""
