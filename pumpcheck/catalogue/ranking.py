"""How a tool shows the catalogue's pumps for a duty: in its report, and beside its form."""

from collections.abc import Sequence
from dataclasses import dataclass

from django.utils.translation import gettext as _

from pumpcheck.reports.numbers import column_title, rough
from pumpcheck.reports.report import Grid


@dataclass(frozen=True, kw_only=True)
class Choice:
    key: int
    name: str
    duty: str = ""
    energy_kwh_a: float | None = None
    price: float | None = None
    life_cycle_cost: float | None = None
    # Why it cannot work.
    objection: str = ""
    duty_pumps: int | None = None


@dataclass(frozen=True)
class Ranking:
    choices: Sequence[Choice]
    currency: str
    remark: str = ""

    @property
    def are_misses(self) -> bool:
        return any(choice.objection for choice in self.choices)

    @property
    def title(self) -> str:
        if self.are_misses:
            return _("Nothing in the catalogue fits. These come nearest")
        return _("From the catalogue, by life-cycle cost")

    @property
    def caption(self) -> str:
        text = _(
            "The life-cycle cost is the price, without fitting, and the present value of the "
            "electricity. Types with no price come last."
        )
        return "" if self.are_misses else f"{text} {self.remark}".strip()

    @property
    def grid(self) -> Grid:
        if self.are_misses:
            misses = [(choice.name, choice.objection) for choice in self.choices]
            return Grid(self.title, misses, numbers_from=2)
        header = [
            _("Pump type"),
            _("Duty"),
            column_title(_("Energy"), "kWh/a"),
            column_title(_("Price"), "¤", self.currency),
            column_title(_("Life-cycle cost"), "¤", self.currency),
        ]
        rows = [
            [
                each.name,
                each.duty,
                *map(rough, (each.energy_kwh_a, each.price, each.life_cycle_cost)),
            ]
            for each in self.choices
        ]
        return Grid(self.title, rows, header, self.caption, numbers_from=2)
