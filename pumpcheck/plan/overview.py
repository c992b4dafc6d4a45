"""A utility's action plan at a glance: its answer, its chart, and what a budget buys."""

import textwrap
from collections.abc import Sequence

from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from pumpcheck.accounts.models import Utility
from pumpcheck.plan import headline
from pumpcheck.plan.account import Account, PumpGroup
from pumpcheck.plan.lines import PlanLine, sums_of
from pumpcheck.plants.tariffs import mean_price_of
from pumpcheck.reports.charts import Axis, Bar, Chart
from pumpcheck.reports.numbers import (
    cents,
    exact,
    labelled,
    money,
    titled,
    with_currency,
    with_unit,
)
from pumpcheck.reports.report import Figure, Linked, Verdict

MOST_BARS = 10
LONGEST_LABEL = 42


class PlanOverview:
    kind = gettext_lazy("Action plan")

    def __init__(self, utility: Utility, budget: float | None = None) -> None:
        self.utility, self.budget = utility, budget
        self.account = Account([utility])
        self.plan = self.account.plan
        self.awaiting = self.account.pumps.filter(self.account.is_awaiting).count()
        self.for_budget = () if budget is None else self.plan.within(budget, utility.currency)
        self.scope = _(
            "No kilowatt-hour is counted twice: of the alternatives for a pump only one is "
            "counted, and of a station’s measures that overlap, only the larger saving. Measures "
            "are ranked by net present value: all that they save over their life, discounted at "
            "{rate}, less their net cost."
        ).format(rate=with_unit(exact(self.plan.constants.discount_rate_pct), "%"))

    def subject(self) -> str:
        return self.utility.name

    def verdict(self) -> Verdict:
        return headline.verdict(self.plan, self.awaiting)

    def figures(self) -> Sequence[Figure]:
        return headline.figures(self.plan)

    def next_steps(self) -> list[str]:
        """What the plan's own lists do not already say."""
        steps = headline.studies_again(self.account.studies_to_run_again)
        if self.awaiting:
            text = _("See the pumps that await a study ({count})")
            query = {"utility": self.utility.pk, "show": PumpGroup.AWAITING}
            url = reverse("portfolio", query=query, fragment="pumps")
            steps.append(Linked(text.format(count=exact(self.awaiting)), url=url))
        return [*steps, *headline.reminders(self.plan)]

    @property
    def budget_title(self) -> str:
        return _("The best use of {amount}").format(
            amount=with_currency(exact(self.budget), self.utility.currency)
        )

    @property
    def budget_summary(self) -> str:
        currency = self.utility.currency
        committed = self.plan.committed(currency)
        text = _(
            "What is approved or ordered takes {committed} of it, which leaves {left}."
        ).format(
            committed=money(committed, currency),
            left=money(max((self.budget or 0) - committed, 0), currency),
        )
        return (
            f"{text} {self._what_the_budget_buys()}" if committed else self._what_the_budget_buys()
        )

    def _what_the_budget_buys(self) -> str:
        for sums in sums_of(self.for_budget):
            value = sum(
                line.standing.net_present_value or 0 for line in self.for_budget if line.standing
            )
            return _(
                "These measures ({count}) cost {cost} after subsidies and save {saving} a year. "
                "Their net present value is {value}."
            ).format(
                count=sums.count,
                cost=money(sums.own_cost, sums.currency),
                saving=money(sums.saving_cost_a, sums.currency),
                value=money(value, sums.currency),
            )
        return _("No proposed measure that pays fits into this budget.")

    def lead_chart(self) -> Chart | None:
        currency = self.utility.currency
        lines = [
            line
            for line in self.plan.lines
            if (line.counts or (line.standing and line.standing.kind == "does_not_pay"))
            and line.measure.currency == currency
            and line.worth.cost_per_saved_kwh is not None
        ][:MOST_BARS]
        price = self._price_per_kwh(lines)
        if not lines or price is None:
            return None
        bars = [_bar(line, price) for line in lines if not _pays_by_its_hours(line, price)]
        if not bars:
            return None
        bars.append(Bar(_("Electricity price"), 0, 100 * price, cents(price), "ink"))
        return Chart(
            title=_("What a saved kWh costs"),
            caption=_(
                "Each bar is a measure’s net cost, spread over the kWh that it saves in its life. "
                "A measure pays if its bar is shorter than the electricity price."
            ),
            x=Axis(titled(_("Cost"), "¢/kWh", currency)),
            bars=sorted(bars, key=lambda bar: bar.end),
            height_px=70 + 24 * len(bars),
        )

    def _price_per_kwh(self, lines: Sequence[PlanLine]) -> float | None:
        """The price that the measures were reckoned with, so that chart and ranking agree."""
        priced = [line for line in lines if line.saving_cost_a and not line.measure.shifts_hours]
        if priced:
            return sum(line.saving_cost_a or 0 for line in priced) / sum(
                line.saving_kwh_a for line in priced
            )
        return mean_price_of(self.utility)


def _pays_by_its_hours(line: PlanLine, price: float) -> bool:
    """Such a measure saves few kWh, so its bar would call it dear although it pays."""
    pays = (line.worth.net_present_value or 0) > 0
    return line.measure.shifts_hours and pays and (line.worth.cost_per_saved_kwh or 0) > price


def _bar(line: PlanLine, price: float) -> Bar:
    cost, title = line.worth.cost_per_saved_kwh or 0, line.measure.title.partition(" (")[0]
    place = _shortened(str(line.measure.where), max(LONGEST_LABEL - len(title), LONGEST_LABEL // 2))
    label = labelled(place, _first_words(title, LONGEST_LABEL - len(place)))
    # One dear measure must not squeeze the others into slivers.
    drawn = min(cost, 3 * price)
    return Bar(
        label,
        0,
        100 * drawn,
        cents(cost),
        "good" if (line.worth.net_present_value or 0) > 0 else "warn",
    )


def _first_words(text: str, most: int) -> str:
    lines = textwrap.wrap(text, most, break_on_hyphens=False)
    return f"{lines[0]} …" if len(lines) > 1 else text


def _shortened(text: str, most: int) -> str:
    """Its middle goes, since a name's end tells P1 from P2."""
    end = (most - 1) // 2
    return text if len(text) <= most else f"{text[:end]}…{text[-end:]}"
