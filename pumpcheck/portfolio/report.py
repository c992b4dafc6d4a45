"""The portfolio as a report, for its page and its PDF."""

from collections.abc import Sequence
from functools import cached_property

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from pumpcheck.plants.models import IN_SERVICE, Pump
from pumpcheck.portfolio.selection import FILTERS, Selection
from pumpcheck.reports.charts import Axis, Chart, Level, Series
from pumpcheck.reports.numbers import (
    MISSING,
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
    with_unit,
)
from pumpcheck.reports.report import Figure, Grid, Notes, Report, Text, Verdict, and_more
from pumpcheck.tools.coarse_check.comparing import latest_performances, outdone_pumps
from pumpcheck.tools.coarse_check.core.comparison import Performance
from pumpcheck.tools.coarse_check.models import PumpStatus
from pumpcheck.tools.coarse_check.report.wording import VERDICTS

MOST_POINTS = 1000
MOST_ROWS_PRINTED = 500
FIRST_NAMED = 3
KG_PER_TONNE = 1000


class PortfolioReport(Report):
    kind = gettext_lazy("Portfolio")
    scope = gettext_lazy(
        "Each pump counts once, with its latest coarse check that is not in doubt. Its possible "
        "saving is that of the best new pump and motor at the measured duty. Once a pump study "
        "has judged it, that study’s measures count instead. A pump can pass and still sit in a "
        "wasteful system."
    )
    has_revisions = False

    def __init__(self, selection: Selection) -> None:
        self.selection = selection
        self._most_wasteful: list[Pump] | None = None

    def subject(self) -> str:
        utilities = [self.selection.utility] if self.selection.utility else self.selection.utilities
        return utilities[0].name if len(utilities) == 1 else _("All utilities")

    def facts(self) -> Sequence[Figure]:
        chosen = self.selection
        facts = [Figure(_("Pumps"), exact(chosen.count))]
        if chosen.is_narrowed:
            facts.append(Figure(_("Selection"), f"{FILTERS[str(chosen.show)]} {chosen.search}"))
        return facts

    def verdict(self) -> Verdict:
        total = self.selection.total
        if self.selection.show == "retired":
            return Verdict("good", _("Retired pumps count in no total"))
        if not total("checked"):
            return Verdict("warn", _("No pump has been checked yet"))
        if not total("trusted"):
            return Verdict("bad", _("All readings so far are in doubt"))
        if total("trusted") == total("not_judged") and not total("open_count"):
            return Verdict("grey", _("No pump’s efficiency could be judged"))
        if not total("open_count") and self._worst:
            text = _("No pump awaits a fine check for its energy")
            return Verdict(
                "warn", labelled(_("Getting worse"), self._name(self._worst[0])), f"{text}."
            )
        if not total("open_count"):
            return Verdict("good", _("No pump awaits a fine check for its energy"))
        title = _("{count} of {checked} checked pumps waste energy, and await a fine check")
        counts = {"count": exact(total("open_count")), "checked": exact(total("trusted"))}
        share = percent(total("open_kwh") / (total("energy_kwh") or 1))
        text = _(
            "The best new pumps and motors in their place would save {share} of all the energy."
        )
        return Verdict(
            "warn", title.format(**counts), text.format(share=share) if total("open_kwh") else ""
        )

    def figures(self) -> Sequence[Figure]:
        total = self.selection.total
        if not total("trusted"):
            return []
        of = _("of {amount} today")
        figures = [
            Figure(
                _("Possible saving"),
                rough(sums.open_cost),
                unit_name("¤/a", sums.currency),
                of.format(amount=money(sums.cost, sums.currency)),
            )
            for sums in self.selection.totals
            if sums.trusted
        ]
        energy = with_unit(rough(total("energy_kwh")), "kWh")
        co2 = with_unit(significant(total("co2_kg") / KG_PER_TONNE), "t")
        figures += [
            Figure(
                _("Energy to save"),
                rough(total("open_kwh")),
                unit_name("kWh/a"),
                of.format(amount=energy),
            ),
            Figure(
                _("CO₂ to save"),
                significant(total("open_co2_kg") / KG_PER_TONNE),
                _("t/year"),
                of.format(amount=co2),
            ),
        ]
        if throttle_kwh := total("open_throttle_kwh"):
            figures.append(
                Figure(_("Lost in the throttle"), rough(throttle_kwh), unit_name("kWh/a"))
            )
        return figures

    def potential_in_words(self) -> str:
        totals = [sums for sums in self.selection.totals if sums.open_count]
        if not totals:
            return ""
        return _(
            "Pumps that await a fine check: {count}. Their coarse checks see a possible {amount} "
            "a year."
        ).format(
            count=exact(self.selection.total("open_count")),
            amount=" + ".join(money(sums.open_cost, sums.currency) for sums in totals),
        )

    def _healthy_gaps(self) -> str:
        totals = [sums for sums in self.selection.totals if round(sums.healthy_kwh)]
        if not totals:
            return ""
        return _(
            "Healthy pumps fall short of the best by another {amount} a year. That pays for no "
            "renewal, and is in no total."
        ).format(amount=" + ".join(money(sums.healthy_cost, sums.currency) for sums in totals))

    def warnings(self) -> Sequence[Text]:
        counted = {
            _(
                "Pumps whose latest readings are in doubt: {count}. Those readings count in no "
                "total."
            ): "doubted",
            _("Pumps whose efficiency could not be judged: {count}."): "not_judged",
            _(
                "Pumps whose report carries warnings: {count}. Read those before you act."
            ): "with_warnings",
        }
        counts = {text: self.selection.total(name) for text, name in counted.items()}
        return [text.format(count=exact(count)) for text, count in counts.items() if count]

    def findings(self) -> Sequence[Notes]:
        chosen = self.selection
        due = _(
            "Never checked: {never}. Last checked more than {years} years ago: {overdue}."
        ).format(
            never=exact(chosen.never_checked),
            years=chosen.constants.recheck_years,
            overdue=exact(chosen.overdue),
        )
        notes = [
            Notes(_("Study these first"), [self._waste_of(pump) for pump in self._first()]),
            Notes(_("Getting worse"), self._worsened()),
            Notes(_("A like pump does better"), self._outdone()),
            Notes(_("At the next renewal"), self._at_renewal()),
            Notes(_("Healthy pumps"), list(filter(None, [self._healthy_gaps()]))),
            Notes(_("Due for a check"), [due] if chosen.never_checked or chosen.overdue else []),
        ]
        return [note for note in notes if note.items]

    def _worsened(self) -> list[str]:
        text = _("a cubic metre takes more energy than at the check before.")
        count = self.selection.statuses.filter(kwh_m3_has_risen=True).count()
        return and_more([labelled(self._name(pump), text) for pump in self._worst], count)

    def _outdone(self) -> list[str]:
        text = _("{pump} needs less energy for a cubic metre.")
        named = [
            labelled(self._name(pump), text.format(pump=self._better_pumps[pump.pk].pump))
            for pump in self._most_outdone
        ]
        return and_more(named, len(self._better_pumps))

    def _at_renewal(self) -> list[str]:
        totals = [sums for sums in self.selection.totals if sums.at_renewal]
        text = _(
            "Pumps that waste too little for a fine check to pay: {count}. Better ones at their "
            "next renewal would save {amount} a year, which is not included above."
        ).format(
            count=exact(self.selection.total("at_renewal")),
            amount=" + ".join(money(sums.at_renewal_cost, sums.currency) for sums in totals),
        )
        return [text] if totals else []

    @cached_property
    def _worst(self) -> list[Pump]:
        worse = self.selection.ranked("energy").filter(IN_SERVICE, status__kwh_m3_has_risen=True)
        return list(worse[:FIRST_NAMED])

    @cached_property
    def _better_pumps(self) -> dict[int, Performance]:
        """By the key of the pump that they outdo, even where a filter hides them."""
        statuses = self.selection.statuses
        if not self.selection.is_narrowed:
            return dict(outdone_pumps(latest_performances(statuses)))
        beside = PumpStatus.objects.filter(pump__station__in=statuses.values("pump__station"))
        chosen = set(statuses.values_list("pk", flat=True))
        outdone = outdone_pumps(latest_performances(beside))
        return {key: better for key, better in outdone if key in chosen}

    @cached_property
    def _most_outdone(self) -> list[Pump]:
        by_energy = self.selection.statuses.order_by("-energy_kwh_a").values_list("pk", flat=True)
        keys = [key for key in by_energy if key in self._better_pumps] if self._better_pumps else []
        return list(self.selection.ranked("energy").filter(pk__in=keys[:FIRST_NAMED]))

    def _waste_of(self, pump: Pump) -> str:
        status, parts = pump.status, []
        if (status.e_factor or 1) < self.selection.lowest_good_e_factor and status.saving_cost_a:
            parts.append(
                _("{amount} a year at E = {e_factor}").format(
                    amount=money(status.saving_cost_a, status.currency),
                    e_factor=fixed(status.e_factor, 2),
                )
            )
        if status.throttle_cost_a:
            parts.append(
                _("{amount} a year in the throttle").format(
                    amount=money(status.throttle_cost_a, status.currency)
                )
            )
        return labelled(self._name(pump), ", ".join(parts))

    @property
    def names_a_pump(self) -> bool:
        """Whether the next step is about one pump."""
        return bool(self._first() or self._worst or self._most_outdone)

    def next_step(self) -> Text:
        if first := self._first():
            return _("Begin with a fine check of {pump}.").format(pump=self._name(first[0]))
        if needing_more := self._worst or self._most_outdone:
            text = _("Find out why {pump} needs more energy than it should.")
            return text.format(pump=self._name(needing_more[0]))
        chosen = self.selection
        if chosen.never_checked or chosen.overdue or chosen.total("doubted"):
            return _("Have the pumps checked that are due, or whose values are in doubt.")
        return _("Nothing is due for these pumps.") if chosen.is_narrowed else _("Nothing is due.")

    def lead_chart(self) -> Chart | None:
        statuses = self.selection.statuses.filter(e_factor__lte=1.3).exclude(saving_kwh_a=None)
        statuses = statuses.order_by("-energy_kwh_a")
        rows = statuses.values_list(
            "verdict", "energy_kwh_a", "e_factor", "pump__station__name", "pump__name", named=True
        )
        points = list(rows[:MOST_POINTS])
        if not points:
            return None
        series = []
        for code, verdict in VERDICTS.items():
            if own := [point for point in points if point.verdict == code]:
                x = [round(point.energy_kwh_a or 0) for point in own]
                y = [round(point.e_factor or 0, 3) for point in own]
                names = [f"{point.pump__station__name} · {point.pump__name}" for point in own]
                series.append(Series(str(verdict.title), x, y, verdict.tone, "dots", names))
        caption = _("The further down and to the right a pump lies, the more there is to save.")
        if len(points) == MOST_POINTS:
            caption += " " + _("Drawn are the {count} largest consumers.").format(
                count=exact(MOST_POINTS)
            )
        return Chart(
            title=_("E-factor against yearly energy"),
            caption=caption,
            x=Axis(titled(_("Energy"), "kWh/a"), logarithmic=True),
            y=Axis(_("E-factor")),
            series=series,
            levels=[Level(_("Limit"), self.selection.lowest_good_e_factor)],
            names_dots=True,
            height_px=360,
        )

    def details(self) -> Sequence[Grid]:
        chosen = self.selection
        header = [
            _("Pump"),
            _("Verdict"),
            _("Measured on"),
            "E",
            _("Saving, kWh"),
            _("Saving"),
            _("Payback, years"),
        ]
        caption = _("Savings are for one year. * marks a report with warnings.")
        if chosen.count > MOST_ROWS_PRINTED:
            caption += " " + _("These are the first {count}; the export holds all.").format(
                count=MOST_ROWS_PRINTED
            )
        rows = [self._row(pump) for pump in chosen.ranked()[:MOST_ROWS_PRINTED]]
        sizes = [[str(group.label), exact(size)] for group, size in chosen.group_sizes.items()]
        return [
            Grid(_("Where the pumps stand"), sizes, [_("Group"), _("Pumps")], widths=(70, 30)),
            Grid(
                _("The pumps"),
                rows,
                header,
                caption,
                numbers_from=2,
                widths=(26, 21, 12, 6, 11, 11, 13),
            ),
        ]

    def _first(self) -> list[Pump]:
        if self._most_wasteful is None:
            awaiting = self.selection.awaiting_fine_check.values("pk")
            self._most_wasteful = list(
                self.selection.ranked("saving").filter(pk__in=awaiting)[:FIRST_NAMED]
            )
        return self._most_wasteful

    def _name(self, pump: Pump) -> str:
        is_plain = self.selection.utility or len(self.selection.utilities) == 1
        return str(pump) if is_plain else f"{pump.station.utility} · {pump}"

    def _row(self, pump: Pump) -> list[Text]:
        status = getattr(pump, "status", None)
        if status is None:
            return [self._name(pump), _("Never checked"), *[MISSING] * 5]
        overdue = f"\n{_('Overdue')}" if status.measured_on < self.selection.due_before else ""
        return [
            self._name(pump),
            f"{VERDICTS[status.verdict].title}{' *' if status.has_warnings else ''}",
            day(status.measured_on) + overdue,
            fixed(status.e_factor, 2),
            rough(status.saving_kwh_a),
            money(status.saving_cost_a, status.currency),
            fixed(status.payback_years, 1),
        ]
