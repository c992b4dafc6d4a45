"""The report on stored readings. Only an open alert counts as getting worse there."""

from collections.abc import Sequence

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from pumpcheck.accounts.models import Utility
from pumpcheck.readings.models import IS_OPEN, Alert, Watch
from pumpcheck.screening.report import ScreeningReport
from pumpcheck.screening.screening import screen
from pumpcheck.tables.models import TableVersion
from pumpcheck.tools.coarse_check.core.tables import AuditTables


def report_on(watches: QuerySet[Watch], utilities: Sequence[Utility]) -> ScreeningReport:
    plants = screen(watches, utilities)
    by_watch = {plant.watch_id: plant for plant in plants}
    alerts = Alert.objects.filter(IS_OPEN, watch__in=watches)
    return ScreeningReport(
        utilities[0].name if len(utilities) == 1 else _("All utilities"),
        plants,
        TableVersion.active().load(AuditTables).audit_constants.lowest_good_e_factor,
        [(by_watch[alert.watch_id], alert.trend) for alert in alerts if alert.watch_id in by_watch],
    )
