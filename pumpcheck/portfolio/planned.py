"""The portfolio, led by the action plan."""

from collections.abc import Sequence
from typing import Any

from django.db.models import Q, QuerySet
from django.http import QueryDict
from django.utils.translation import get_language
from django.utils.translation import gettext as _

from pumpcheck.accounts.models import User
from pumpcheck.plan import grids, headline
from pumpcheck.plan.listing import Plan
from pumpcheck.plan.models import Measure
from pumpcheck.plan.proposing import PROPOSING_TOOLS
from pumpcheck.plan.wording import GROUPS
from pumpcheck.plants.models import IN_SERVICE, Pump
from pumpcheck.portfolio.report import PortfolioReport
from pumpcheck.portfolio.selection import Selection
from pumpcheck.records.models import IN_FORCE
from pumpcheck.records.sealing import issued_report
from pumpcheck.reports.numbers import day, exact, labelled, with_unit
from pumpcheck.reports.report import Figure, Grid, Notes, Text, Verdict
from pumpcheck.studies.models import Study
from pumpcheck.tools.coarse_check.status import is_doubted
from pumpcheck.tools.pump_study.models import PumpStudy

MOST_ROWS_PRINTED = 200


class StudiedSelection(Selection):
    def has_fine_check(self) -> Q:
        """Its own study, or one of its whole station, that is no older than a check may be."""
        is_current = IN_FORCE & Q(issued_at__date__gte=self.due_before)
        of_pump = PumpStudy.objects.filter(is_current).values("pump")
        of_station = Study.objects.filter(is_current).values("station")
        return Q(pk__in=of_pump) | Q(station__in=of_station)


class PlannedPortfolio(PortfolioReport):
    """A search or filter asks about pumps, so the plan steps back from it."""

    def __init__(self, user: User, query: QueryDict) -> None:
        super().__init__(StudiedSelection(user, query))
        chosen = self.selection
        utilities = [chosen.utility] if chosen.utility else chosen.utilities
        self.utilities = [] if chosen.is_narrowed else utilities
        self.plan = Plan(Measure.objects.filter(utility__in=self.utilities))
        self.is_led_by_plan = headline.has_news(self.plan)

    def verdict(self) -> Verdict:
        return headline.verdict(self.plan) if self.is_led_by_plan else super().verdict()

    def figures(self) -> Sequence[Figure]:
        return headline.figures(self.plan) if self.is_led_by_plan else super().figures()

    def next_step(self) -> Text:
        steps = headline.next_steps(self.plan)
        if not steps or self.names_a_pump:
            steps.append(str(super().next_step()))
        return "\n".join(steps)

    def warnings(self) -> Sequence[Text]:
        count = sum(line.needs_attention for line in self.plan.lines)
        text = _("Decided measures whose report has changed since: {count}. See the action plan.")
        return [*([text.format(count=exact(count))] if count else []), *super().warnings()]

    def findings(self) -> Sequence[Notes]:
        notes = headline.later_measures(self.plan)
        if self.is_led_by_plan and (potential := self.potential_in_words()):
            notes.append(Notes(_("Not yet in the plan"), [potential]))
        return [*notes, *super().findings()]

    def details(self) -> Sequence[Grid]:
        planned = [
            grids.measures(GROUPS[group], self.plan.group(group)[:MOST_ROWS_PRINTED])
            for group in GROUPS
            if group != "set_aside"
        ]
        return [grid for grid in (*planned, self._fine_checks(), *super().details()) if grid.rows]

    def _fine_checks(self) -> Grid:
        rows = []
        for tool in PROPOSING_TOOLS.values():
            for record in _in_service(
                tool.records().filter(IN_FORCE, utility__in=self.utilities)
            ).order_by("-issued_at")[:MOST_ROWS_PRINTED]:
                if isinstance(record, PumpStudy) and is_doubted(record.audit):
                    continue
                report = issued_report(tool, record, get_language())
                figure = "".join(
                    labelled(first.label, with_unit(first.value, first.unit))
                    for first in report.figures()[:1]
                )
                rows.append(
                    [
                        report.subject(),
                        tool.title,
                        day(record.issued_local),
                        report.verdict().title,
                        figure,
                    ]
                )
        header = [_("Station or pump"), _("Fine check"), _("Date"), _("Verdict"), ""]
        return Grid(_("Fine checks"), rows, header, numbers_from=5, widths=(24, 14, 12, 28, 22))


def _in_service(studies: QuerySet[Any]) -> QuerySet[Any]:
    if studies.model is PumpStudy:
        return studies.filter(pump__in=Pump.objects.filter(IN_SERVICE))
    return studies.filter(station__retired_on=None)
