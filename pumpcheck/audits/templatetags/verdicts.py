from django import template

from pumpcheck.audits.report.wording import VERDICTS
from pumpcheck.reports.report import Verdict

register = template.Library()


@register.filter
def verdict(code: str) -> Verdict:
    return VERDICTS[code]
