"""The lift-station study's answer: what a better control saves, and how to set it."""

from collections.abc import Sequence
from dataclasses import replace

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from pumpcheck.core.fields import values_of
from pumpcheck.core.station.inputs import StationInput
from pumpcheck.core.station.plant import Plant, plant_from
from pumpcheck.core.station.result import Scenario, StationResult
from pumpcheck.core.units import HOURS_PER_YEAR
from pumpcheck.core.verification import PumpingState
from pumpcheck.intake.echo import input_grids, remarks_in
from pumpcheck.records.proposals import Proposal
from pumpcheck.reports.charts import Chart
from pumpcheck.reports.numbers import fixed, outcome, percent, rough, significant
from pumpcheck.reports.numbers import operand as n
from pumpcheck.reports.report import Figure, Grid, Notes, Step, Text, Verdict
from pumpcheck.studies.lift_station import charts, details, wording
from pumpcheck.studies.lift_station.layout import layout
from pumpcheck.studies.pump_form import pump_steps
from pumpcheck.studies.report import WORTHWHILE_SHARE, StudyReport, log_remarks


class StationReport(StudyReport[StationInput, StationResult]):
    kind = gettext_lazy("Fine check: lift station")
    method = "Kramer, ETH Zürich, 2015"
    scope = gettext_lazy(
        "The study holds for this log and for the stated curves and pipes. The rule is tuned to "
        "that inflow, and the optimum knows it in advance. Clogging, deposits and water hammer "
        "are not covered."
    )

    def facts(self) -> Sequence[Figure]:
        return [
            Figure(
                _("Log"), f"{wording.clock(self.result.start)} – {wording.clock(self.result.end)}"
            )
        ]

    def placeholders(self) -> dict[str, str]:
        result, logged = self.result, self.result.scenarios["logged"]
        return {
            "capacity": significant(result.capacity_l_s),
            "overload_start": wording.clock(result.overloads[0].start) if result.overloads else "",
            "peak": significant(max((each.peak_l_s for each in result.overloads), default=0)),
            "excess": significant(sum(each.excess_m3 for each in result.overloads)),
            "error": significant(result.fit.flow_error_l_s if result.fit else None, 2),
            "mean": significant(result.fit.mean_flow_l_s if result.fit else None),
            "model": significant(
                (logged.compared_energy_kwh or 0) / result.volume_m3 if logged else None
            ),
            "metered": significant(result.log.specific_energy_kwh_m3),
            "hours": rough(result.duration_h),
            "gap": fixed(result.left_out_h, 1),
        }

    def verdict(self) -> Verdict:
        rule, best = self._share("rule"), self._share("flexible")
        if rule is None and best is None:
            return Verdict(
                "bad",
                _("No saving can be stated"),
                _("No scenario keeps its limits against a known today. The details say why."),
            )
        if rule is None:
            text = _("The optimum would save {best}, but no rule by level alone keeps all limits.")
            return Verdict("warn", _("No simple rule was found"), text.format(best=percent(best)))
        text = _("A rule that a PLC can run saves {rule} against today.").format(rule=percent(rule))
        if best is not None:
            text += " " + _("Knowing the inflow in advance would save {best}.").format(
                best=percent(best)
            )
        if rule < WORTHWHILE_SHARE:
            return Verdict("good", _("Today’s control is good"), text)
        return Verdict("warn", _("A new control saves energy"), text)

    def figures(self) -> Sequence[Figure]:
        rule = self.result.scenarios["rule"]
        if rule is None or rule.saving_kwh_a is None:
            return []
        return self.saving_figures(
            rule.saving_kwh_a, rule.saving_cost_a, rule.saving_co2_kg_a, rule.payback_years
        )

    def proposals(self) -> Sequence[Proposal]:
        rule, today = self.result.scenarios["rule"], self._today
        is_in_doubt = {"poor_fit", "power_mismatch"} & set(self.result.warnings)
        if (
            not (rule and rule.saving_kwh_a and today)
            or is_in_doubt
            or (self._share("rule") or 0) < WORTHWHILE_SHARE
        ):
            return ()
        volume_m3 = self.result.volume_m3
        before = PumpingState(
            kwh_m3=(today.compared_energy_kwh or 0) / volume_m3,
            volume_m3_a=volume_m3 * HOURS_PER_YEAR / self.result.duration_h,
        )
        proposal = Proposal(
            key="rule",
            title=_("Enter the new control rule"),
            saving_kwh_a=rule.saving_kwh_a,
            saving_cost_a=rule.saving_cost_a,
            investment=self.given.investment,
            before=before,
            shifts_hours=bool(self.given.tariff),
        )
        return [proposal]

    def warnings(self) -> Sequence[Text]:
        codes = [code for code in self.result.warnings if code in wording.WARNINGS]
        return [
            *wording.mismatch_texts(self.result.mismatches),
            *self.worded(wording.WARNINGS, codes),
        ]

    def next_step(self) -> Text:
        share = self._share("rule")
        if share is None:
            return _("Check the station’s description and its limits, and calculate again.")
        if {"poor_fit", "power_mismatch"} & set(self.result.warnings):
            return _(
                "Settle why model and log differ before you invest. A trial of the rule will "
                "show its real saving."
            )
        if share < WORTHWHILE_SHARE:
            return _("Keep the control as it is.")
        return _(
            "Check that the rising main stays clear at these speeds. Then have the rule "
            "entered, and compare the kWh/m³ after a month."
        )

    def lead_chart(self) -> Chart | None:
        return charts.energies(self.result)

    def charts(self) -> Sequence[Chart]:
        others = (
            charts.trade_off(self.result),
            charts.curves(self.given, self._plant),
            charts.fit(self.result.fit),
        )
        return [*charts.first_day(self.result), *filter(None, others)]

    def details(self) -> Sequence[Grid]:
        return details.grids(self.given, self.result)

    def inputs(self) -> Sequence[Grid]:
        given = self.given
        return input_grids(
            layout(),
            values_of(given)
            | {
                "roughness_mm": given.roughness_mm
                if given.single_pipe or given.common_pipe
                else None
            },
        )

    def remarks(self) -> Sequence[Notes]:
        return [*remarks_in(layout(), values_of(self.given)), *log_remarks(self.result.log_notes)]

    def steps(self) -> Sequence[Step]:
        result, plant = self.result, self._plant
        steps = [
            step
            for number, pump in enumerate(plant.pumps, start=1)
            for step in pump_steps(pump, _("Pumps of type {number}").format(number=number))
        ]
        single, common = n(result.single_resistance_s2_m5), n(result.common_resistance_s2_m5)
        system = f"{n(result.static_head_m)} − h + {single} · q² + {common} · (Σq)²"
        origin = _("calibrated") if result.fit and result.fit.is_calibrated else _("given")
        steps.append(
            Step(_("System"), "H = H_0 − h + R_1 · q² + R_2 · (Σq)²;  q [m³/s]", system, origin)
        )
        if result.fit and result.fit.is_calibrated:
            before = outcome(result.fit.flow_error_before_l_s, "l/s")
            steps.append(
                Step(
                    _("Error of the flow"),
                    "√(Σ ΔQ² / n)",
                    f"{before} →",
                    outcome(result.fit.flow_error_l_s, "l/s"),
                )
            )
            steps.append(
                Step(_("Factor on the power"), "Σ P_log / Σ P", "", outcome(result.power_factor))
            )
        steps.append(
            Step(
                _("Inflow"),
                "V = Σ Q_in · Δt",
                outcome(result.duration_h, "h"),
                outcome(result.volume_m3, "m³"),
            )
        )
        rule, today = result.scenarios["rule"], self._today
        if rule and today and rule.saving_kwh_a is not None:
            difference = f"({n(today.compared_energy_kwh)} − {n(rule.compared_energy_kwh)})"
            year = f"8’760 / {n(result.duration_h)}"
            steps.append(
                Step(
                    _("Energy to save"),
                    "(W_0 − W) · 8’760 / t",
                    f"{difference} · {year}",
                    outcome(rule.saving_kwh_a, "kWh"),
                )
            )
            if rule.saving_cost_a is not None:
                numbers = f"({n(today.compared_cost)} − {n(rule.compared_cost)}) · {year}"
                steps.append(
                    Step(
                        _("Saving a year"),
                        "(C_0 − C) · 8’760 / t",
                        numbers,
                        outcome(rule.saving_cost_a, "¤", self.given.currency),
                    )
                )
        return steps

    @property
    def _plant(self) -> Plant:
        names = ("static_head_m", "single_resistance_s2_m5", "common_resistance_s2_m5")
        return replace(
            plant_from(self.given), **{name: getattr(self.result, name) for name in names}
        )

    @property
    def _today(self) -> Scenario | None:
        return self.result.scenarios.get(self.result.baseline or "")

    def _share(self, key: str) -> float | None:
        """The share of today's cost that a scenario saves, or of its energy with no price."""
        scenario, today = self.result.scenarios[key], self._today
        if not (scenario and today and today.compared_energy_kwh) or scenario.saving_kwh_a is None:
            return None
        if today.compared_cost:
            return 1 - (scenario.compared_cost or 0) / today.compared_cost
        return 1 - (scenario.compared_energy_kwh or 0) / today.compared_energy_kwh
