"""The lift-station study's answer: what a better control saves, and how to set it."""

from collections.abc import Sequence
from dataclasses import replace

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from pumpcheck.core.fields import values_of
from pumpcheck.core.units import HOURS_PER_YEAR
from pumpcheck.core.verification import PumpingState
from pumpcheck.intake.echo import input_grids, remarks_in
from pumpcheck.records.tool import Proposal
from pumpcheck.reports.charts import Chart
from pumpcheck.reports.numbers import band, fixed, money, outcome, percent, rough, significant
from pumpcheck.reports.numbers import operand as n
from pumpcheck.reports.report import Figure, Grid, Notes, Step, Text, Verdict
from pumpcheck.studies.form_parts import pump_steps
from pumpcheck.studies.report import StudyReport, log_remarks
from pumpcheck.tools.lift_station.core.inputs import StationInput
from pumpcheck.tools.lift_station.core.plant import Plant, plant_from
from pumpcheck.tools.lift_station.core.result import Scenario, StationResult
from pumpcheck.tools.lift_station.core.scenarios import LEAST_ERROR, POOR_FIT
from pumpcheck.tools.lift_station.form import layout
from pumpcheck.tools.lift_station.report import advice, charts, details, wording
from pumpcheck.tools.lift_station.report.advice import Outcome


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
            "peak": significant(
                max((overload.peak_l_s for overload in result.overloads), default=0)
            ),
            "excess": significant(sum(overload.excess_m3 for overload in result.overloads)),
            "error": significant(result.fit.flow_error_l_s if result.fit else None, 2),
            "mean": significant(result.fit.mean_flow_l_s if result.fit else None),
            "model": significant(
                (logged.compared_energy_kwh or 0) / result.volume_m3 if logged else None
            ),
            "metered": significant(result.log.specific_energy_kwh_m3),
            "hours": rough(result.duration_h),
            "gap": fixed(result.left_out_h, 1),
            "miss": percent(result.model_error),
        }

    def verdict(self) -> Verdict:
        return advice.verdict(self.given, self.result)

    def figures(self) -> Sequence[Figure]:
        rule = self.result.scenarios["rule"]
        if rule is None or rule.saving_kwh_a is None or not self._outcome.shows_saving:
            return []
        figures = self.saving_figures(
            rule.saving_kwh_a, rule.saving_cost_a, rule.saving_co2_kg_a, rule.payback_years
        )
        if rule.saving_band_kwh_a and rule.saving_kwh_a >= 0:
            energy = 0 if rule.saving_cost_a is None else 1
            note = band(*(significant(kwh, 2) for kwh in rule.saving_band_kwh_a))
            figures[energy] = replace(figures[energy], note=note)
        for cause in self.result.saving_causes:
            if cause.key == "hours":
                amount = money(cause.saving_cost_a, self.given.currency)
                note = _("{amount} of it from cheaper hours").format(amount=amount)
                figures[0] = replace(figures[0], note=note)
        return figures

    def findings(self) -> Sequence[Notes]:
        sources = advice.sources(self.given, self.result) if self._outcome.shows_saving else []
        codes = [code for code in self.result.warnings if code in wording.ASSUMPTIONS]
        assumed = [*self.worded(wording.WARNINGS, codes), *advice.assumed(self.given, self.result)]
        notes = (
            Notes(_("Where the saving comes from, and what is given up"), sources),
            Notes(_("What was assumed"), [" ".join(assumed)] if assumed else []),
        )
        return [part for part in notes if part.items]

    def proposals(self) -> Sequence[Proposal]:
        rule, today = self.result.scenarios["rule"], self._today
        if not (self._outcome is Outcome.ENTER and rule and today):
            return ()
        volume_m3 = self.result.volume_m3
        before = PumpingState(
            kwh_m3=(today.compared_energy_kwh or 0) / volume_m3,
            volume_m3_a=volume_m3 * HOURS_PER_YEAR / self.result.duration_h,
        )
        order = advice.order(self.given, self.result) if self.result.rule_trials else ""
        proposal = Proposal(
            key="rule",
            title=order or _("Enter the new control rule"),
            saving_kwh_a=rule.saving_kwh_a or 0,
            band_kwh_a=rule.saving_band_kwh_a,
            saving_cost_a=rule.saving_cost_a,
            investment=self.given.investment,
            before=before,
            shifts_hours=self.result.price_source in ("tariff", "market_mean"),
        )
        return [proposal]

    def warnings(self) -> Sequence[Text]:
        codes = [
            code
            for code in self.result.warnings
            if code in wording.WARNINGS.keys() - wording.ASSUMPTIONS
        ]
        if self._outcome is Outcome.MODEL_MISSES_LOG:  # its text speaks of a saving
            codes = [code for code in codes if code != "poor_fit"]
        return [
            *wording.mismatch_texts(self.result.mismatches),
            *self.worded(wording.WARNINGS, codes),
        ]

    def next_step(self) -> Text:
        return advice.next_step(self.given, self.result)

    def charts(self) -> Sequence[Chart]:
        possible = (
            charts.energies(self.result),
            *charts.periods(self.given, self.result),
            charts.months(self.result),
            charts.trade_off(self.result),
            charts.curves(self.given, self._plant),
            charts.fit(self.result.fit),
        )
        return list(filter(None, possible))

    def details(self) -> Sequence[Grid]:
        return details.grids(self.given, self.result)

    def inputs(self) -> Sequence[Grid]:
        given = self.given
        return input_grids(
            layout(),
            values_of(given)
            | {
                # A tariff from a file may hold the price outside its windows itself.
                "price_per_kwh": getattr(given.tariff, "price_per_kwh", None)
                or given.price_per_kwh,
                "roughness_mm": given.roughness_mm
                if given.single_pipe or given.common_pipe
                else None,
            },
        )

    def remarks(self) -> Sequence[Notes]:
        values = values_of(self.given) | {"recommendation": ""}
        return [
            *remarks_in(layout(), values),
            *log_remarks(self.result.log_notes),
            *self.file_remarks,
        ]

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
        if rule and today and rule.saving_band_kwh_a:
            low, high = rule.saving_band_kwh_a
            error = POOR_FIT if result.model_error is None else result.model_error
            today_kwh_a = (today.compared_energy_kwh or 0) * HOURS_PER_YEAR / result.duration_h
            saving = n(abs(rule.saving_kwh_a or 0))
            steps.append(
                Step(
                    _("Uncertainty of the saving, with the model’s error e"),
                    f"± ({LEAST_ERROR} · W_0 · 8’760 / t + e · |ΔW|)",
                    f"{LEAST_ERROR} · {n(today_kwh_a)} + {n(error, 3)} · {saving}",
                    "± " + outcome((high - low) / 2, "kWh"),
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

    @property
    def _outcome(self) -> Outcome:
        return advice.outcome_of(self.result)
