"""The portfolio, led by the action plan."""

from collections.abc import Sequence

from django.http import QueryDict
from django.utils.translation import get_language
from django.utils.translation import gettext as _

from pumpcheck.accounts.models import User
from pumpcheck.plan import grids, headline
from pumpcheck.plan.proposing import PROPOSING_TOOLS
from pumpcheck.plan.wording import GROUPS
from pumpcheck.portfolio.archive import reports_of
from pumpcheck.portfolio.report import PortfolioReport
from pumpcheck.portfolio.selection import Selection
from pumpcheck.records.sealing import issued_report
from pumpcheck.reports.numbers import day, labelled, with_unit
from pumpcheck.reports.report import Figure, Grid, Notes, Text, Verdict
from pumpcheck.screening.wording import alert_text, stake_text

MOST_ROWS_PRINTED = 200


class PlannedPortfolio(PortfolioReport):
    def __init__(self, user: User, query: QueryDict) -> None:
        super().__init__(Selection(user, query))
        self.plan = self.selection.plan
        self.is_led_by_plan = headline.has_news(self.plan)

    def verdict(self) -> Verdict:
        chosen = self.selection
        verdict = super().verdict()
        if self.is_led_by_plan:
            planned = headline.verdict(self.plan, chosen.total("open_count"))
            if planned.tone != "good" or not self.names_a_pump:
                verdict = planned
        is_quiet = verdict.tone in ("good", "grey") or not (
            self.is_led_by_plan or chosen.total("checked")
        )
        if is_quiet and self._meters_name_a_pump:
            return chosen.screening.verdict()
        if verdict.tone == "good" and chosen.is_narrowed:
            return Verdict("grey", verdict.title, _("That holds for the selected pumps alone."))
        return verdict

    @property
    def _meters_name_a_pump(self) -> bool:
        return bool(self.selection.screening.alerts or self.selection.screening.worth_a_visit)

    def figures(self) -> Sequence[Figure]:
        return headline.figures(self.plan) if self.is_led_by_plan else super().figures()

    def next_step(self) -> Text:
        chosen = self.selection
        to_run_again = [] if chosen.is_narrowed else chosen.account.studies_to_run_again
        steps = headline.next_steps(self.plan, to_run_again)
        if self.names_a_pump or not (steps or self._meters_name_a_pump):
            steps.append(str(super().next_step()))
        if self._meters_name_a_pump:
            steps.append(str(chosen.screening.next_step()))
        return "\n".join(steps)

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
        return [
            grid
            for grid in (*planned, self._from_the_meters(), self._fine_checks(), *super().details())
            if grid.rows
        ]

    def _from_the_meters(self) -> Grid:
        screening = self.selection.screening
        rows = [
            *([plant.name, alert_text(plant, trend)] for plant, trend in screening.alerts),
            *([plant.name, stake_text(plant)] for plant in screening.worth_a_visit),
        ]
        caption = _("These are estimates, and in no total.")
        return Grid(
            _("What the meters say"),
            rows[:MOST_ROWS_PRINTED],
            (),
            caption,
            numbers_from=2,
            widths=(30, 70),
        )

    def _fine_checks(self) -> Grid:
        rows = []
        speaking = [source.key for source in self.plan.sources if source.speaks]
        for tool in PROPOSING_TOOLS.values():
            studies = reports_of(tool, self.selection).filter(pk__in=speaking)
            for record in studies.order_by("-issued_at")[:MOST_ROWS_PRINTED]:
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
