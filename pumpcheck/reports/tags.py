"""Template filters, built in to every template."""

import json
import re
from collections.abc import Sequence
from dataclasses import asdict

from django import template
from django.template.defaultfilters import filesizeformat
from django.utils.html import escape
from django.utils.safestring import SafeString, mark_safe

from pumpcheck.reports import numbers
from pumpcheck.reports.charts import Chart
from pumpcheck.reports.charts_plotly import plotly_figure
from pumpcheck.reports.languages import active_formats, active_language, own_name
from pumpcheck.reports.printing import chart_url, data_url
from pumpcheck.reports.report import Block, Grid

_SUBSCRIPT = re.compile(r"_([A-Za-z0-9]+(?:,[A-Za-z0-9]+)?)")
_EXPONENT = re.compile(r"\^(−?[a-z0-9.]+(?:,\d+)?)")

register = template.Library()

for _format in ("fixed", "significant", "rough", "exact", "percent", "money", "day", "moment"):
    register.filter(_format, getattr(numbers, _format))


@register.filter
def formula(text: str) -> SafeString:
    """Set `P_hyd` with a subscript and `H^0.75` with an exponent."""
    lowered = _SUBSCRIPT.sub(r"<sub>\1</sub>", escape(numbers.in_formula(str(text))))
    return mark_safe(_EXPONENT.sub(r"<sup>\1</sup>", lowered))


@register.filter
def file_size(size_bytes: int) -> str:
    """Django names the unit, but would write Germany's and Italy's decimal comma."""
    return numbers.with_decimal_mark(filesizeformat(size_bytes).replace(",", "."))


@register.filter
def plotly_json(chart: Chart) -> str:
    return json.dumps(plotly_figure(chart), separators=(",", ":"))


register.filter(chart_url)
register.filter(own_name)
register.filter(numbers.with_decimal_mark)
register.filter(numbers.labelled)
register.filter(numbers.in_years)
register.filter(numbers.years_name)
register.simple_tag(active_language)


@register.simple_tag
def formats_json() -> str:
    """The page's number and date formats, for its scripts."""
    return json.dumps(asdict(active_formats()))


@register.filter
def block_template(block: Block) -> str:
    return f"reports/blocks/{type(block).__name__.lower()}.html"


@register.filter
def drawing_url(svg: str) -> str:
    return data_url(svg.encode(), "image/svg+xml")


@register.filter
def in_two_columns(grids: Sequence[Grid]) -> tuple[Sequence[Grid], Sequence[Grid]]:
    """Split tables where the two halves come out most alike in height."""
    heights = [len(grid.rows) + 2 for grid in grids]
    cut = min(range(1, len(grids) + 1), key=lambda at: abs(sum(heights[:at]) - sum(heights[at:])))
    return grids[:cut], grids[cut:]
