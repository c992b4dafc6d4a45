"""The portfolio at a glance. Printed, it is the utility's short report, for a council."""

from collections.abc import Sequence
from functools import cached_property

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from pumpcheck.plan import grids, headline
from pumpcheck.plan.overview import PlanOverview
from pumpcheck.plants.models import Pump
from pumpcheck.portfolio import balance_words, measures
from pumpcheck.portfolio.leads import Leads
from pumpcheck.portfolio.selection import FILTERS, Selection
from pumpcheck.reports.charts import Axis, Chart, Level, Name, Series
from pumpcheck.reports.numbers import (
    MISSING,
    column_title,
    day,
    exact,
    fixed,
    labelled,
    money,
    percent,
    rough,
    significant,
    titled,
    unit_name,
)
from pumpcheck.reports.report import Figure, Grid, Linked, Notes, Report, Text, Verdict
from pumpcheck.tools.coarse_check.report.wording import VERDICTS

# Of each kind. The others are counted.
MOST_NAMED = 4
MOST_POINTS = 1000
MOST_POINTS_NAMED = 25
LONGEST_NAME = 40
# In each table. The full report and the export have them all.
MOST_ROWS = 40
MOST_PUMPS_LISTED = 500
KG_PER_TONNE = 1000


class Portfolio(Report):
    kind = gettext_lazy("Short report")
    scope = gettext_lazy(
        "Each pump counts once, with its latest coarse check that is not in doubt. Its possible "
        "saving is that of the best new pump and motor at the measured duty. Once a study has "
        "judged it, that study’s measures count instead. Even a good pump can work in a wasteful "
        "system."
    )
    has_revisions = False
    tables_first = True

    def __init__(
        self,
        selection: Selection,
        with_budget: PlanOverview | None = None,
        most_named: int = MOST_NAMED,
    ) -> None:
        self.selection, self.plan, self.leads = (
            selection,
            selection.plan,
            Leads(selection, most_named),
        )
        self.is_led_by_plan = headline.has_news(self.plan)
        self._with_budget, self._most_named = with_budget, most_named

    def subject(self) -> str:
        utilities = self.selection.account.utilities
        return utilities[0].name if len(utilities) == 1 else _("All utilities")

    def facts(self) -> Sequence[Figure]:
        chosen = self.selection
        facts = [Figure(_("Pumps"), exact(chosen.count))]
        if chosen.is_narrowed:
            facts.append(Figure(_("Selection"), f"{FILTERS[str(chosen.show)]} {chosen.search}"))
        return facts

    def verdict(self) -> Verdict:
        chosen, leads = self.selection, self.leads
        verdict = self._by_the_checks()
        if self.is_led_by_plan:
            planned = headline.verdict(self.plan, chosen.total("open_count"))
            if planned.tone != "good" or not (
                leads.to_study or leads.getting_worse or leads.outdone
            ):
                verdict = planned
        is_quiet = verdict.tone in ("good", "grey") or not (
            self.is_led_by_plan or chosen.total("checked")
        )
        if is_quiet and leads.getting_worse:
            first = leads.getting_worse[0]
            title = Linked(labelled(_("Getting worse"), first.heading), url=first.url)
            return Verdict("warn", title, first.remark)
        if is_quiet and leads.to_visit:
            first = leads.to_visit[0]
            title = Linked(_("Visit {pump} first").format(pump=first.heading), url=first.url)
            return Verdict("warn", title, first.remark)
        if verdict.tone == "good" and chosen.is_narrowed:
            return Verdict("grey", verdict.title, _("That holds for the selected pumps alone."))
        return verdict

    def _by_the_checks(self) -> Verdict:
        total = self.selection.total
        if self.selection.show == "retired":
            return Verdict("good", _("Retired pumps are not included in any total"))
        if not total("checked"):
            return Verdict("warn", _("No pump has been checked yet"))
        if not total("trusted"):
            return Verdict("bad", _("All readings so far are in doubt"))
        if total("trusted") == total("not_judged") and not total("open_count"):
            return Verdict("grey", _("No pump’s efficiency could be judged"))
        if not total("open_count"):
            return Verdict("good", _("No pump awaits a fine check for its energy"))
        title = _("{count} of {checked} checked pumps waste energy, and await a fine check")
        counts = {"count": exact(total("open_count")), "checked": exact(total("trusted"))}
        share = percent(total("open_kwh") / (total("energy_kwh") or 1))
        text = _(
            "The best new pumps and motors in their place would save {share} of the checked "
            "pumps’ energy."
        )
        return Verdict(
            "warn", title.format(**counts), text.format(share=share) if total("open_kwh") else ""
        )

    def use_figures(self) -> Sequence[Figure]:
        return self._use_figures

    @cached_property
    def _use_figures(self) -> Sequence[Figure]:
        balance = self.selection.balance
        return balance_words.figures(balance.total) if balance else []

    def saving_figures(self) -> Sequence[Figure]:
        total = self.selection.total
        if self.is_led_by_plan:
            return headline.figures(self.plan)
        if not total("trusted"):
            return []
        figures = [
            Figure(_("Possible saving"), rough(sums.open_cost), unit_name("¤/a", sums.currency))
            for sums in self.selection.totals
            if sums.trusted
        ]
        figures += [
            Figure(_("Energy to save"), rough(total("open_kwh")), unit_name("kWh/a")),
            Figure(_("CO₂ to save"), significant(total("open_co2_kg") / KG_PER_TONNE), _("t/year")),
        ]
        if throttle_kwh := total("open_throttle_kwh"):
            figures.append(
                Figure(_("Lost in the throttle"), rough(throttle_kwh), unit_name("kWh/a"))
            )
        return figures

    def figures(self) -> Sequence[Figure]:
        return [*self.use_figures(), *self.saving_figures()]

    def warnings(self) -> Sequence[Text]:
        """What the totals leave out."""
        balance = self.selection.balance
        return [*(balance_words.gaps(balance) if balance else []), *self.leads.in_doubt]

    def topics(self) -> list[Notes]:
        """What to act on. The verdict's own measure is not named again."""
        chosen = self.selection
        first_url = getattr(self.verdict().title, "url", None)
        steps = [
            step
            for step in headline.next_steps(self.plan, self._most_named)
            if step.url != first_url
        ]
        steps += headline.studies_again(
            [] if chosen.is_narrowed else chosen.account.studies_to_run_again
        )
        of_plan = [Notes(_("Next in the action plan"), steps)] if steps else []
        topics = self._pump_topics()
        # The list of the plan is long, and must not push an alert out of sight.
        alerts = 1 if self.leads.getting_worse else 0
        return [*topics[:alerts], *of_plan, *topics[alerts:]]

    def _pump_topics(self) -> list[Notes]:
        leads = self.leads
        topics = (
            Notes(_("Getting worse"), leads.getting_worse),
            Notes(_("Study these first"), leads.to_study),
            Notes(_("Worth a visit, by the meters’ estimate"), leads.to_visit),
        )
        return [topic for topic in topics if topic.items]

    def asides(self) -> list[Notes]:
        leads = self.leads
        asides = (
            Notes(_("Coarse checks that need attention"), leads.to_check),
            Notes(_("A similar pump does better"), leads.outdone),
            Notes(_("Further savings"), leads.beyond_the_plan(has_plan=self.is_led_by_plan)),
        )
        return [aside for aside in asides if aside.items]

    def findings(self) -> Sequence[Notes]:
        budget = self._with_budget
        of_budget = [Notes(budget.budget_title, [budget.budget_summary])] if budget else []
        return [*of_budget, *self._pump_topics()]

    def next_step(self) -> Text:
        leads, reminders = self.leads, headline.reminders(self.plan)
        if self.plan.counted("to_decide"):
            return " ".join([_("Decide on the measures in the action plan."), *reminders])
        if leads.to_study:
            return _("Begin with a fine check of {pump}.").format(pump=leads.to_study[0].heading)
        if needing_more := leads.getting_worse or leads.outdone:
            text = _("Find out why {pump} needs more energy than it should.")
            return text.format(pump=needing_more[0].heading)
        if steps := headline.next_steps(self.plan, 1):
            return " ".join([steps[0], *reminders])
        if leads.to_visit:
            return _("Have a coarse check made of {pump}.").format(pump=leads.to_visit[0].heading)
        chosen = self.selection
        if chosen.never_checked or chosen.overdue or chosen.total("doubted"):
            return _("Have the pumps checked that are due, or whose values are in doubt.")
        return _("Nothing is due for these pumps.") if chosen.is_narrowed else _("Nothing is due.")

    def charts(self) -> Sequence[Chart]:
        return list(filter(None, [self.pump_chart()]))

    def pump_chart(self) -> Chart | None:
        statuses = self.selection.statuses.filter(e_factor__lte=1.3).exclude(saving_kwh_a=None)
        rows = statuses.order_by("-energy_kwh_a").values_list(
            "verdict", "energy_kwh_a", "e_factor", "pump__station__name", "pump__name"
        )
        points = [
            (verdict, round(energy or 0), round(e_factor or 0, 3), f"{station} · {pump}")
            for verdict, energy, e_factor, station, pump in rows[:MOST_POINTS]
        ]
        if not points:
            return None
        series = []
        for code, verdict in VERDICTS.items():
            if own := [point[1:] for point in points if point[0] == code]:
                x, y, names = zip(*own, strict=True)
                series.append(Series(str(verdict.title), x, y, verdict.tone, "dots", names))
        caption = _("The further down and to the right a pump lies, the more there is to save.")
        if len(points) == MOST_POINTS:
            caption += " " + _("Drawn are the {count} largest consumers.").format(
                count=exact(MOST_POINTS)
            )
        most_to_save = sorted(points, key=lambda point: point[1] * (point[2] - 1))[
            :MOST_POINTS_NAMED
        ]
        return Chart(
            title=_("E-factor against yearly energy"),
            caption=caption,
            x=Axis(titled(_("Energy"), "kWh/a"), logarithmic=True),
            y=Axis(_("E-factor")),
            series=series,
            levels=[Level(_("Limit"), self.selection.lowest_good_e_factor)],
            names=[Name(name[-LONGEST_NAME:], x, y) for _verdict, x, y, name in most_to_save],
            height_px=380,
        )

    def details(self) -> Sequence[Grid]:
        chosen, budget = self.selection, self._with_budget
        found = [grids.measures(budget.budget_title, budget.for_budget)] if budget else []
        found += [*measures.by_urgency(chosen, MOST_ROWS), *measures.achieved(chosen, MOST_ROWS)]
        open_lines = self.plan.counted("to_decide", "under_way")
        subsidised = [line for line in open_lines if line.measure.subsidy]
        found.append(grids.for_funders(subsidised[:MOST_ROWS]))
        found.append(
            balance_words.by_station(chosen.balance, MOST_ROWS) if chosen.balance else self._pumps()
        )
        asides = [[aside.title, "\n".join(map(str, aside.items))] for aside in self.asides()]
        found.append(Grid(_("Also worth knowing"), asides, numbers_from=2, widths=(25, 75)))
        return [grid for grid in found if grid.rows]

    def _pumps(self) -> Grid:
        header = [
            _("Pump"),
            _("Verdict"),
            _("Measured on"),
            _("E-factor"),
            column_title(_("Saving"), "kWh/a"),
            _("Saving a year"),
            column_title(_("Payback"), "a"),
        ]
        caption = _("* marks a report with warnings.")
        if self.selection.count > MOST_PUMPS_LISTED:
            caption += " " + _("These are the first {count}; the export holds all.").format(
                count=MOST_PUMPS_LISTED
            )
        rows = [self._row(pump) for pump in self.selection.ranked()[:MOST_PUMPS_LISTED]]
        return Grid(_("The pumps"), rows, header, caption, 2, (26, 20, 12, 8, 11, 12, 11))

    def _row(self, pump: Pump) -> list[Text]:
        status = getattr(pump, "status", None)
        if status is None:
            return [self.selection.name_of(pump), _("Never checked"), *[MISSING] * 5]
        overdue = f"\n{_('Overdue')}" if status.measured_on < self.selection.due_before else ""
        return [
            self.selection.name_of(pump),
            f"{VERDICTS[status.verdict].title}{' *' if status.has_warnings else ''}",
            day(status.measured_on) + overdue,
            fixed(status.e_factor, 2),
            rough(status.saving_kwh_a),
            money(status.saving_cost_a, status.currency),
            fixed(status.payback_years, 1),
        ]
