"""The visit list and the watch as a report. Nobody issues it."""

from collections.abc import Sequence
from functools import cached_property

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from pumpcheck.readings.core.watch import Trend
from pumpcheck.readings.wording import STATUSES, doubt_text, gap_texts, trend_text
from pumpcheck.reports.charts import Axis, Bar, Chart
from pumpcheck.reports.numbers import (
    MISSING,
    column_title,
    day,
    exact,
    fixed,
    labelled,
    percent,
    rough,
    significant,
    titled,
    unit_name,
)
from pumpcheck.reports.report import Figure, Grid, Notes, Report, Text, Verdict, and_more
from pumpcheck.screening import wording
from pumpcheck.screening.charts import trend_chart
from pumpcheck.screening.screened import Screened, visit_list

MOST_NAMED = 5
MOST_BARS = 10
MOST_CHARTS = 6
MOST_ROWS = 500


class ScreeningReport(Report):
    kind = gettext_lazy("Meter readings")
    scope = gettext_lazy(
        "These are estimates from meter readings, accurate to 15 % at best. They show where a "
        "coarse check is worthwhile, and are never added to checked savings. The trend compares "
        "kWh/m³ with the first year’s, allowing for the seasons. It was tested on simulated pumps "
        "only."
    )
    has_revisions = False

    def __init__(
        self,
        subject: str,
        plants: Sequence[Screened],
        lowest_good_e_factor: float,
        alerts: Sequence[tuple[Screened, Trend]],
    ) -> None:
        self._subject, self.plants, self._lowest_good = subject, plants, lowest_good_e_factor
        self.alerts = sorted(alerts, key=lambda alert: -(alert[0].extra_kwh_a(alert[1]) or 0))

    @cached_property
    def to_visit(self) -> list[Screened]:
        return visit_list(self.plants)

    @cached_property
    def worth_a_visit(self) -> list[Screened]:
        return [each for each in self.to_visit if (each.estimate.e_factor or 1) < self._lowest_good]

    def subject(self) -> str:
        return self._subject

    def verdict(self) -> Verdict:
        if self.alerts:
            plant, trend = self.alerts[0]
            title = labelled(_("Getting worse"), plant.name)
            return Verdict("warn", title, wording.alert_text(plant, trend))
        if self.worth_a_visit:
            first = self.worth_a_visit[0]
            title = _("Visit {pump} first").format(pump=first.name)
            return Verdict("warn", title, wording.stake_text(first))
        if not any(each.estimate.e_factor or each.trend.change is not None for each in self.plants):
            text = _("An estimate needs the head and the hours. A trend needs 15 monthly readings.")
            return Verdict("grey", _("These readings cannot judge a pump yet"), text)
        return Verdict("good", _("The readings show no pump that needs a visit"))

    def figures(self) -> Sequence[Figure]:
        years = [each.year for each in self.plants if each.year]
        # A station's own meter counts its pumps too.
        shared = {
            each.station_id or each.station for each in self.plants if each.year and not each.pump
        }
        energy_kwh = sum(
            each.year.energy_kwh_a
            for each in self.plants
            if each.year and not (each.pump and (each.station_id or each.station) in shared)
        )
        if not years:
            return []
        # A zero must not read as an all-clear for pumps that could not be judged.
        screened = sum(each.estimate.e_factor is not None for each in self.plants)
        watched = sum(each.trend.status != "too_few" for each in self.plants)
        counts = [
            (_("Worth a visit"), len(self.worth_a_visit), screened),
            (_("Getting worse"), len(self.alerts), watched),
        ]
        return [
            Figure(_("Metered energy"), rough(energy_kwh), unit_name("kWh/a")),
            *(
                Figure(label, exact(count), "", _("of {count}").format(count=exact(judged)))
                for label, count, judged in counts
                if judged
            ),
        ]

    def next_step(self) -> Text:
        if first := next(
            iter([*(plant for plant, _trend in self.alerts), *self.worth_a_visit]), None
        ):
            return _("Have a coarse check made of {pump}.").format(pump=first.name)
        return _("Keep reading the meters once a month.")

    def warnings(self) -> Sequence[Text]:
        doubted = [each for each in self.plants if each.estimate.is_doubted]
        named = [
            labelled(each.name, wording.why_no_estimate(each)) for each in doubted[:MOST_NAMED]
        ]
        texts = and_more(named, len(doubted))
        if short := sum(bool(each.year and not each.year.is_a_whole_year) for each in self.plants):
            text = _("Pumps whose year is scaled up from less than ten months: {count}.")
            texts.append(text.format(count=exact(short)))
        if any(each.price_per_kwh is None for each in self.to_visit):
            texts.append(_("There is no electricity price, so the list is ranked by kWh."))
        return texts

    def findings(self) -> Sequence[Notes]:
        better = [each for each in self.plants if each.trend.status == "better"]
        later_alerts, visits = self.alerts[1:], self.worth_a_visit
        notes = {
            _("Also getting worse"): and_more(
                [
                    labelled(plant.name, wording.alert_text(plant, trend))
                    for plant, trend in later_alerts[:2]
                ],
                len(later_alerts),
            ),
            _("Worth a visit"): and_more(
                [labelled(each.name, wording.stake_text(each)) for each in visits[:MOST_NAMED]],
                len(visits),
            ),
            _("Has improved"): and_more(
                [labelled(each.name, trend_text(each.trend)) for each in better[:MOST_NAMED]],
                len(better),
            ),
        }
        return [Notes(title, items) for title, items in notes.items() if items]

    def lead_chart(self) -> Chart | None:
        bars = [
            Bar(
                each.name,
                0,
                each.estimate.saving_kwh_a or 0,
                wording.amount_a_year(each, each.estimate.saving_kwh_a),
                "warn" if each in self.worth_a_visit[:MOST_BARS] else "grey",
            )
            for each in self.to_visit[:MOST_BARS]
        ]
        chart = Chart(
            title=_("At stake each year"),
            caption=_("What the best new pump might save. Grey ones lie within the limit."),
            x=Axis(titled(_("Estimated saving"), "kWh/a")),
            bars=bars,
            height_px=70 + 24 * len(bars),
        )
        return chart if bars else None

    def charts(self) -> Sequence[Chart]:
        possible = (
            trend_chart(plant.cleaned, trend, title=plant.name)
            for plant, trend in self.alerts[:MOST_CHARTS]
            if plant.cleaned
        )
        return list(filter(None, possible))

    @cached_property
    def in_order(self) -> list[Screened]:
        """The visit list, and then all others."""
        listed = set(map(id, self.to_visit))
        return [*self.to_visit, *(each for each in self.plants if id(each) not in listed)]

    def details(self) -> Sequence[Grid]:
        header = [
            _("Station or pump"),
            column_title(_("Energy"), "kWh/a"),
            "kWh/m³",
            "Wh/(m³·m)",
            _("Estimated E-factor"),
            _("At stake each year"),
            _("Trend"),
        ]
        caption = _("The last twelve months. With no loss at all, lifting takes 2.725 Wh/(m³·m).")
        if len(self.plants) > MOST_ROWS:
            caption += " " + _("The first {count} are listed.").format(count=MOST_ROWS)
        rows = list(map(_row, self.in_order[:MOST_ROWS]))
        doubts = [
            [each.name, text]
            for each in self.plants[:MOST_ROWS]
            if each.cleaned
            for text in (
                *(labelled(day(doubt.day), doubt_text(doubt)) for doubt in each.cleaned.doubts),
                *gap_texts(each.cleaned),
            )
        ]
        grids = [
            Grid(_("The pumps"), rows, header, caption, widths=(25, 11, 9, 12, 14, 13, 16)),
            Grid(
                _("Doubtful readings"),
                doubts[:MOST_ROWS],
                [_("Station or pump"), ""],
                numbers_from=2,
                widths=(25, 75),
            ),
        ]
        return [grid for grid in grids if grid.rows]


def _row(plant: Screened) -> list[Text]:
    found, trend = plant.estimate, plant.trend
    change = "" if trend.change is None else f"\n{'+' * (trend.change > 0)}{percent(trend.change)}"
    is_open = found.saving_kwh_a is not None and not plant.has_recent_check
    return [
        plant.name,
        rough(plant.year.energy_kwh_a if plant.year else None),
        significant(plant.year.kwh_m3 if plant.year else None),
        significant(found.wh_m3_m),
        fixed(found.e_factor, 2),
        wording.amount_a_year(plant, found.saving_kwh_a) if is_open else MISSING,
        MISSING if trend.status == "too_few" else f"{STATUSES[trend.status].title}{change}",
    ]
