"""Switching levels on page one: what to enter, what that brings, and what is given up."""

from collections.abc import Sequence
from dataclasses import replace

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from pumpcheck.core.units import DAYS_PER_YEAR
from pumpcheck.core.verification import PumpingState
from pumpcheck.records.tool import Proposal
from pumpcheck.reports.charts import Chart
from pumpcheck.reports.numbers import band, operand, outcome, percent, rough, unit_name
from pumpcheck.reports.report import Figure, Grid, Notes, Step, Text, Verdict
from pumpcheck.studies.report import WORTHWHILE_SHARE
from pumpcheck.tools.network.core.control.result import Control
from pumpcheck.tools.network.report.base import NetworkReport
from pumpcheck.tools.network.report.control import details, findings
from pumpcheck.tools.network.report.map import pressure_map


class ControlReport(NetworkReport):
    scope = gettext_lazy(
        "Today and the proposal each ran for 14 days in the model, and the first two are left "
        "out. The study is as "
        "good as the model and its demands. Fire flows, failures and water hammer are not covered."
    )

    @property
    def _found(self) -> Control:
        assert self.result.control is not None
        return self.result.control

    @property
    def _currency(self) -> str:
        return self.given.currency if self._found.prices_from == "tariff" else ""

    @property
    def _is_advised(self) -> bool:
        return (self._found.saving_share or 0) >= WORTHWHILE_SHARE

    def verdict(self) -> Verdict:
        found, share = self._found, percent(self._found.saving_share, 1)
        if found.saving_share is None:
            title = _("These switching levels keep the limits")
            title = title if found.improves else _("No saving can be stated")
            return Verdict("warn", title, findings.why_no_saving(found))
        if not found.improves:
            text = _("No levels that were tried cost less and keep every limit.")
            return Verdict("good", _("Keep today’s controls"), text)
        if found.mends_limits and not self._is_advised:
            text = (
                _("They cost {share} more than today.")
                if found.saving_share < 0
                else _("They cost {share} less than today.")
            )
            text = (
                f"{findings.mended(found)} {text.format(share=percent(abs(found.saving_share), 1))}"
            )
            return Verdict("warn", _("Enter new switching levels to keep the limits"), text)
        if not self._is_advised:
            text = _(
                "The best that were found save {share}. A model cannot tell that from its own "
                "error."
            )
            return Verdict("good", _("Other levels bring little"), text.format(share=share))
        text = _(
            "They cost {share} less than today’s controls, and follow the demand by themselves."
        )
        text = f"{text.format(share=share)} {findings.mended(found)}".strip()
        return Verdict("water", _("Enter new switching levels"), text)

    def figures(self) -> Sequence[Figure]:
        found = self._found
        if found.saving_kwh_a is None:
            return self._figures_without_today()
        if not self._is_advised:
            today_kwh = rough(found.baseline_energy_kwh_per_day)
            return [Figure(_("Energy a day"), today_kwh, "kWh", _("Today"))]
        is_money = found.prices_from == "tariff"
        figures = self.saving_figures(
            found.saving_kwh_a,
            found.saving_cost_a if is_money else None,
            found.saving_co2_kg_a,
            found.payback_years,
        )
        low, high = (rough(end) for end in self._band)
        if is_money:
            figures[0] = replace(figures[0], note=band(low, high))
        elif found.prices_from == "file":
            figures.insert(
                0,
                Figure(
                    _("Saving a year"),
                    rough(found.saving_cost_a),
                    note=_("in the file’s price unit"),
                ),
            )
        return figures

    def _figures_without_today(self) -> list[Figure]:
        found, note = self._found, _("With these levels")
        if not found.improves:
            return []
        figures = [Figure(_("Energy a day"), rough(found.energy_kwh_per_day), "kWh", note)]
        if self._currency:
            yearly = unit_name("¤/a", self._currency)
            figures.insert(
                0, Figure(_("Cost"), rough(DAYS_PER_YEAR * found.cost_per_day), yearly, note)
            )
            if self._is_advised:
                saving = Figure(
                    _("Possible saving"), rough(found.saving_cost_a), yearly, _("against the bill")
                )
                figures.insert(0, saving)
        return figures

    @property
    def _band(self) -> tuple[float, float]:
        """Over the demands that were tested."""
        savings = [
            DAYS_PER_YEAR * (test.baseline_cost_per_day - test.cost_per_day)
            for test in self._found.tests
        ]
        return min(savings), max(savings)

    def next_step(self) -> Text:
        found = self._found
        if "model_unbalanced" in found.warnings:
            return _("Correct the model in EPANET, and calculate again.")
        if found.saving_share is None:
            return _("Enter today’s switching levels or today’s bill, and calculate again.")
        if self._is_advised or found.mends_limits:
            return _(
                "Check the reserves against your fire reserve. Give the table “Switching levels to "
                "enter” to the electrician, and watch the tanks for two weeks. Then compare the "
                "electricity bill."
            )
        if "search_unsettled" in found.warnings:
            return _("Keep the control as it is, or search again with more time.")
        return _("Keep the control as it is.")

    def warnings(self) -> Sequence[Text]:
        return findings.warnings(self._found)

    def findings(self) -> Sequence[Notes]:
        return findings.page_one(
            self._found, self.given, self.price_notes(self._found.demand_charge)
        )

    def proposals(self) -> Sequence[Proposal]:
        found = self._found
        if not self._is_advised or not found.consumed_m3_per_day:
            return ()
        before = PumpingState(
            kwh_m3=found.baseline_energy_kwh_per_day / found.consumed_m3_per_day,
            volume_m3_a=DAYS_PER_YEAR * found.consumed_m3_per_day,
        )
        proposal = Proposal(
            key="levels",
            title=_("Enter new switching levels"),
            saving_kwh_a=found.saving_kwh_a or 0,
            saving_cost_a=found.saving_cost_a if found.prices_from == "tariff" else None,
            investment=self.given.investment,
            before=None if found.saving_kwh_a is None else before,
            shifts_hours=len(found.periods) > 1,
        )
        return [proposal]

    def charts(self) -> Sequence[Chart]:
        found = self._found
        lowest = pressure_map(
            self.result.network,
            found.lowest_pressures_m,
            _("The lowest pressure of the twelve days."),
        )
        return [*details.weeks(found), *filter(None, [lowest])]

    def details(self) -> Sequence[Grid]:
        return details.of(self._found, self._currency)

    def steps(self) -> Sequence[Step]:
        found, currency = self._found, self._currency
        steps = [
            Step(
                _("Cost a day"),
                "C = Σ P · p · Δt / 12",
                _("Over days 3 to 14, in steps of at most 5 minutes."),
                outcome(found.cost_per_day, "¤", currency),
            )
        ]
        if found.saving_cost_a is not None:
            today_cost = found.cost_per_day + found.saving_cost_a / DAYS_PER_YEAR
            costs = f"{operand(today_cost)} − {operand(found.cost_per_day)}"
            numbers = f"{DAYS_PER_YEAR} · ({costs})"
            steps.append(
                Step(
                    _("Saving a year"),
                    "365 · (C_0 − C)",
                    numbers,
                    outcome(found.saving_cost_a, "¤", currency),
                )
            )
        return [*self.hydraulic_steps(), *steps]
