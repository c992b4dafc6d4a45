"""Where the schedule's report of release 1.0.0 differs from today's. It knew only the first day."""

from collections.abc import Sequence
from dataclasses import replace

from django.utils.translation import gettext as _

from pumpcheck.core.network.result import Day
from pumpcheck.core.network.savings import supplied_share
from pumpcheck.core.units import DAYS_PER_YEAR
from pumpcheck.reports.numbers import operand as n
from pumpcheck.reports.numbers import outcome, percent
from pumpcheck.reports.report import Grid, Notes, Step, Text
from pumpcheck.studies.network.reports.schedule import ScheduleReport
from pumpcheck.studies.network.wording import WARNINGS


class FirstDayScheduleReport(ScheduleReport):
    wording = WARNINGS

    def next_step(self) -> Text:
        found = self._found
        if not found.feasible:
            return _(
                "Allow more starts, a shorter interval or more time, or ease the limit that fails."
            )
        if not self._is_advised:
            return _("Keep the control as it is.")
        return _(
            "Try the schedule on a usual day. Keep the level controls as a guard, since no day is "
            "quite like the model’s."
        )

    @property
    def _currency(self) -> str:
        """Its costs of a day were bare numbers."""
        return ""

    @property
    def _share(self) -> float:
        today, saving = self._found.baseline, self._found.saving_cost_a
        if not (today and saving):
            return 0
        return (
            saving
            / DAYS_PER_YEAR
            * supplied_share(today)
            / (abs(today.cost) or abs(saving) / DAYS_PER_YEAR)
        )

    def _saving_text(self) -> str:
        text = _("It costs {share} less than today’s controls, for the same water.")
        return text.format(share=percent(self._share))

    def _cautions(self) -> list[Notes]:
        return []

    def _comparison(self, day: Day, today: Day | None) -> Grid:
        return replace(
            super()._comparison(day, today),
            header=["", _("Today"), _("Optimised")],
            caption=_("Both as EPANET runs them, over the same day and prices."),
        )

    def _saving_steps(self, day: Day, today: Day) -> Sequence[Step]:
        found, steps = self._found, []
        shares = [n(supplied_share(run)) for run in (today, day)]
        steps.append(
            Step(
                _("Water supplied over water used"),
                "f = 1 + ΔV / V",
                _("ΔV is what the tanks gain in the day."),
                f"{shares[0]};  {shares[1]}",
            )
        )
        for title, letter, name, value in (
            (_("Energy to save"), "W", "whole_kwh", found.saving_kwh_a),
            (_("Saving a year"), "C", "whole_cost", found.saving_cost_a),
        ):
            terms = (f"{n(getattr(run, name))} / {n(supplied_share(run))}" for run in (today, day))
            numbers = f"({' − '.join(terms)}) · 365"
            steps.append(
                Step(title, f"({letter}_0 / f_0 − {letter} / f) · 365", numbers, outcome(value))
            )
        return steps
