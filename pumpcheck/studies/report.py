"""What the studies' reports share."""

from collections.abc import Sequence
from typing import Any

from django.utils.translation import gettext as _

from pumpcheck.core.series import LogNote
from pumpcheck.intake.logs.columns import note_text
from pumpcheck.records.report import CalculationReport
from pumpcheck.records.tool import Calculation, Input, ProposingReport, Result
from pumpcheck.reports.numbers import (
    exact,
    money,
    operand,
    outcome,
    rough,
    unit_name,
    with_unit,
)
from pumpcheck.reports.report import Figure, Notes, Source, Step, payback_figure
from pumpcheck.studies.tool import StudyTables

# Below this a model cannot tell a saving from its own error.
WORTHWHILE_SHARE = 0.03


def pricing_steps(kwh: float | None, price: float | None, currency: str) -> list[Step]:
    if kwh is None or price is None:
        return []
    numbers = f"{operand(kwh)} · {operand(price)}"
    return [Step(_("Saving a year"), "ΔW · p", numbers, outcome(kwh * price, "¤", currency))]


def log_remarks(notes: Sequence[LogNote]) -> list[Notes]:
    return [Notes(_("What was left out of the log"), list(map(note_text, notes)))] if notes else []


class StudyReport(CalculationReport[Input, StudyTables, Result], ProposingReport):
    tables_first = True
    # The publication that the method follows.
    method: str

    def __init__(self, calculation: Calculation[Input, StudyTables, Result]) -> None:
        super().__init__(calculation)
        names = calculation.file_names
        self.file_remarks = (
            [Notes(_("The files that this report is based on"), names)] if names else []
        )
        co2 = with_unit(exact(self.tables.audit_constants.co2_kg_kwh), "kg/kWh")
        self.sources = [
            Source(
                _("Method"), self.method, _("Published. The manual says where we depart from it.")
            ),
            Source("CO₂", co2, _("Set by the admin, with the constants of the coarse check.")),
        ]

    @property
    def _named(self) -> Any:
        """Every study's input has a name, a utility, a currency and an investment."""
        return self.given

    def subject(self) -> str:
        return str(self._named.name)

    def client(self) -> str:
        return str(self._named.utility)

    def saving_figures(
        self, kwh: float, cost: float | None, co2_kg: float | None, payback: float | None
    ) -> list[Figure]:
        currency = self._named.currency
        figures = [
            Figure(_("Energy to save"), rough(kwh), unit_name("kWh/a")),
            Figure(_("CO₂ to save"), rough(co2_kg), unit_name("kg/a")),
        ]
        if kwh < 0:  # cheap hours can pay for more energy
            figures = [Figure(_("Extra energy"), rough(-kwh), unit_name("kWh/a"))]
        if cost is not None:
            figures.insert(0, Figure(_("Possible saving"), rough(cost), unit_name("¤/a", currency)))
        if payback is not None:
            investment = _("on {amount}").format(amount=money(self._named.investment, currency))
            figures.append(payback_figure(payback, investment))
        return figures
