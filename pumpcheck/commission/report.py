"""The utility's report. Its summary is the portfolio's, so the two cannot disagree."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property

from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from pumpcheck.commission import method
from pumpcheck.commission.form import CommissionInput
from pumpcheck.commission.models import StationPhoto
from pumpcheck.commission.stations import Stations
from pumpcheck.commission.years import years_by_station
from pumpcheck.plan import grids, headline
from pumpcheck.portfolio import balance_words, measures
from pumpcheck.portfolio.archive import TOOLS_WITH_REPORTS, reports_of
from pumpcheck.portfolio.balance import Balance, Use
from pumpcheck.portfolio.report import Portfolio
from pumpcheck.reports.charts import Chart
from pumpcheck.reports.numbers import day, exact
from pumpcheck.reports.report import (
    Annex,
    Block,
    Chapter,
    Figure,
    Figures,
    Grid,
    Paragraph,
    Report,
    Text,
    Verdict,
)
from pumpcheck.tables.models import TableVersion

Years = Mapping[int, Mapping[int, Use]]


class CommissionReport(Report):
    kind = gettext_lazy("Full report")
    scope = Portfolio.scope

    def __init__(
        self,
        given: CommissionInput,
        portfolio: Portfolio,
        photos: Sequence[StationPhoto],
        version: TableVersion,
    ) -> None:
        self.given, self.portfolio, self.selection = given, portfolio, portfolio.selection
        self._photos, self._version, self.table_version = photos, version, version.number

    def subject(self) -> str:
        return self.given.title or _("Energy analysis of the pumps")

    def client(self) -> str:
        return self.given.utility

    def facts(self) -> Sequence[Figure]:
        return [Figure(_("Stations"), exact(len(self._balance.stations))), *self.portfolio.facts()]

    def verdict(self) -> Verdict:
        return self.portfolio.verdict()

    def figures(self) -> Sequence[Figure]:
        return self.portfolio.figures()

    def warnings(self) -> Sequence[Text]:
        return self.portfolio.warnings()

    def next_step(self) -> Text:
        return self.portfolio.next_step()

    @cached_property
    def _balance(self) -> Balance:
        assert self.selection.balance is not None
        return self.selection.balance

    def chapters(self) -> Sequence[Chapter]:
        years = years_by_station(self._balance, timezone.localdate().year)
        stations = Stations(self.selection, self._photos)
        texts = {each.key: each.text for each in self.given.stations}
        return [
            Chapter(_("Summary"), list(self._summary())),
            Chapter(_("Energy balance"), list(self._energy(years))),
            Chapter(_("Stations"), list(self._all_pumps())),
            *(
                stations.chapter(each, texts.get(each.key, ""), years[each.key])
                for each in self._balance.stations
            ),
            Chapter(_("Measures"), list(self._measures())),
            Chapter(
                _("What has been achieved"),
                measures.achieved(self.selection)
                or [Paragraph(_("No saving has been verified yet."))],
            ),
            Chapter(
                _("Instruments and method"),
                list(method.blocks(self.selection, self.given.instruments, self._version)),
            ),
        ]

    def annexes(self) -> Sequence[Annex]:
        """The coarse check that speaks for each pump, and the studies and sizings in force."""
        if not self.given.with_annexes:
            return []
        replaced = {source.key for source in self.selection.plan.sources if not source.speaks}
        found = []
        for tool in TOOLS_WITH_REPORTS:
            records = reports_of(tool, self.selection).defer("entries", "results")
            if tool.name == "audits":
                records = records.filter(pk__in=self.selection.statuses.values("audit"))
            found += [
                Annex(
                    f"{record} – {tool.title}, {day(record.issued_local)}",
                    tool.name,
                    str(record.pk),
                )
                for record in records
                if record.pk not in replaced
            ]
        return sorted(found, key=lambda annex: (str(annex.title), annex.record))

    def _summary(self) -> Iterator[Block]:
        portfolio = self.portfolio
        if self.given.summary:
            yield Paragraph(self.given.summary)
        if figures := portfolio.use_figures():
            yield Figures(figures)
        yield from (Paragraph(gap, is_small=bool(figures)) for gap in self.warnings())
        yield self.verdict()
        if figures := portfolio.saving_figures():
            yield Figures(figures)
        yield Paragraph(self.next_step())
        yield from portfolio.topics()

    def _energy(self, years: Years) -> Iterator[Block]:
        balance = self._balance
        if not balance.total.parts:
            yield from map(Paragraph, self.warnings())
            return
        yield balance_words.by_station(balance)
        yield from filter(None, [balance_words.chart(balance)])
        if grid := _over_the_years(years, len(balance.stations)):
            yield grid
        else:
            yield Paragraph(
                _(
                    "The years can be compared once the meters have been read for a whole "
                    "calendar year."
                )
            )

    def _all_pumps(self) -> Iterator[Block]:
        if not self._balance.stations:
            yield Paragraph(_("This utility has no stations yet."))
        if sizes := self.selection.group_sizes:
            rows = [[str(group.label), exact(size)] for group, size in sizes.items()]
            yield Grid(
                _("Where the pumps stand"), rows, [_("Finding"), _("Pumps")], widths=(70, 30)
            )
        chart: Chart | None = self.portfolio.pump_chart()
        yield from filter(None, [chart])
        yield from self.portfolio.asides()

    def _measures(self) -> Iterator[Block]:
        plan = self.selection.plan
        if not (found := measures.by_urgency(self.selection)):
            yield Paragraph(_("No measure is proposed or under way."))
            return
        if figures := headline.figures(plan):
            yield Figures(figures)
        yield from found
        funding = grids.for_funders(plan.counted("to_decide", "under_way"))
        others = (funding, grids.set_aside(plan.group("set_aside")))
        yield from (grid for grid in others if grid.rows)


def _over_the_years(years: Years, station_count: int) -> Grid | None:
    rows = []
    for year in sorted({year for own in years.values() for year in own}):
        uses = [own[year] for own in years.values() if year in own]
        total = Use([part for use in uses for part in use.parts])
        rows.append([str(year), *balance_words.cells(total), f"{len(uses)} / {station_count}"])
    caption = _(
        "Only the pumps whose meters were read all year, at today’s prices and heads. Compare "
        "the totals only between years with the same stations."
    )
    header = [*balance_words.header(_("Year")), _("Stations")]
    widths = (12, 15, 16, 15, 14, 15, 13)
    return (
        Grid(_("Over the years, by the meters"), rows, header, caption, 1, widths) if rows else None
    )
