from django import template

from pumpcheck.accounts.models import Utility
from pumpcheck.plants.electricity import electricity_of
from pumpcheck.reports.numbers import exact, with_unit
from pumpcheck.reports.report import Verdict
from pumpcheck.tools.coarse_check.report.wording import VERDICTS

register = template.Library()


@register.filter
def verdict(code: str) -> Verdict:
    return VERDICTS[code]


@register.filter
def mean_price(utility: Utility) -> str:
    electricity = electricity_of(utility)
    return (
        with_unit(exact(electricity.mean_price_per_kwh), "¤/kWh", utility.currency)
        if electricity
        else ""
    )
