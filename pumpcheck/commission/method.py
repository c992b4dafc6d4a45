"""The chapter on instruments and method."""

from collections import Counter
from collections.abc import Iterator

from django.utils.translation import gettext as _

from pumpcheck.portfolio.selection import Selection
from pumpcheck.reports.numbers import MISSING, exact, fixed, percent, with_unit
from pumpcheck.reports.report import Block, Grid, Notes, Paragraph
from pumpcheck.tables.models import TableVersion
from pumpcheck.tools.coarse_check.core.inputs import AuditInput
from pumpcheck.tools.coarse_check.core.result import AuditResult
from pumpcheck.tools.coarse_check.core.tables import AuditTables
from pumpcheck.tools.coarse_check.status import as_counted


def blocks(selection: Selection, instruments: str, version: TableVersion) -> Iterator[Block]:
    if instruments:
        yield Paragraph(instruments)
    trusted = selection.statuses.filter(kwh_m3__isnull=False)
    checks = trusted.select_related("audit").defer("audit__entries")
    counts = Counter(way for status in checks for way in _ways(*as_counted(status.audit)))
    if counts:
        rows = [[*way, exact(count)] for way, count in sorted(counts.items())]
        header = [_("Quantity"), _("How it was measured"), _("Uncertainty"), _("Pumps")]
        yield Grid(_("The measurements"), rows, header, "", 2, (20, 50, 15, 15))
    constants = selection.constants
    yield Notes(
        _("Method"),
        [
            _(
                "A coarse check measures a pump’s flow, head and power at one duty. Its E-factor "
                "is the measured efficiency over that of the best pump and motor for this duty. "
                "Below {limit}, a study is recommended."
            ).format(limit=fixed(constants.lowest_good_e_factor, 2)),
            _(
                "A study also looks at the system and the control, and prices real measures. Its "
                "measures take the place of the coarse check’s possible saving."
            ),
            _(
                "No saving is counted twice. Of the alternatives for a pump only one is counted, "
                "and of measures that overlap, only the larger saving. Readings that are in doubt "
                "are not included in any total."
            ),
            _(
                "The net present value is all that a measure saves over its life, discounted at "
                "{rate}, less its cost after subsidies."
            ).format(rate=with_unit(exact(constants.discount_rate_pct), "%")),
            _(
                "The energy balance takes the last twelve months of meter readings. Where there "
                "are none, it takes the coarse checks’ power times their hours."
            ),
        ],
    )
    sources = version.sources(AuditTables).values()
    rows = [[str(each.title), str(each.source), str(each.standing)] for each in sources]
    title = _("Reference tables, version {number}").format(number=version.number)
    yield Grid(title, rows, [_("Table"), _("Source"), _("Reliability")], "", 3, (22, 43, 35))


def _ways(inputs: AuditInput, result: AuditResult) -> list[tuple[str, str, str]]:
    flow = _("Flow meter")
    if not inputs.flow_l_s:
        flow = (
            _("Change of level in a tank") if inputs.tank_time_s else _("Water meter and stopwatch")
        )
    power = _("Power meter or electricity meter")
    if result.power_is_estimated:
        power = _("Estimated from the motor’s currents")
    ways = (
        (_("Flow"), flow, result.flow_uncertainty),
        (_("Power"), power, result.power_uncertainty),
    )
    return [(name, way, f"± {percent(error)}" if error else MISSING) for name, way, error in ways]
