"""The audit's answer: verdict, saving, reasons and next step."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from pumpcheck.audits.layout import LAYOUT, as_in_the_form
from pumpcheck.audits.report import charts, details, wording
from pumpcheck.audits.report.assumptions import assumptions
from pumpcheck.audits.report.steps import working
from pumpcheck.core.audit.inputs import AuditInput
from pumpcheck.core.audit.result import AuditResult
from pumpcheck.core.audit.tables import AuditTables
from pumpcheck.core.fields import values_of
from pumpcheck.intake.echo import input_grids, remarks_in
from pumpcheck.records.report import CalculationReport
from pumpcheck.reports.charts import Chart
from pumpcheck.reports.numbers import apart_from, band, day, fixed, money, percent, rough, unit_name
from pumpcheck.reports.report import Figure, Grid, Notes, Step, Text, Verdict, payback_figure

# With one of these the figures may be off by a factor, not by a few per cent.
_DOUBTFUL = (
    "_unit_suspect",
    "nameplate_inconsistent",
    "e_factor_very_low",
    "power_mismatch",
    "frequency_suspect",
)


class AuditReport(CalculationReport[AuditInput, AuditTables, AuditResult]):
    kind = gettext_lazy("Coarse check")
    scope = gettext_lazy(
        "The coarse check looks at pump and motor alone, at the one measured duty. A pump can pass "
        "and still sit in a wasteful system: throttling, needless head, narrow pipes and poor "
        "control show only in a fine check."
    )

    def uses_table(self, key: str) -> bool:
        if key == "sewage_factor":
            return self.given.is_sewage_pump
        return not key.startswith("motor_") or key == f"motor_{self.given.reference_build}"

    def subject(self) -> str:
        return " · ".join(filter(None, (self.given.station, self.given.pump)))

    def client(self) -> str:
        return self.given.utility

    def facts(self) -> Sequence[Figure]:
        make = " ".join(filter(None, (self.given.manufacturer, self.given.model)))
        measured = self.given.measured_on and day(self.given.measured_on)
        facts = ((_("Pump"), make), (_("Measured on"), measured))
        return [Figure(label, value) for label, value in facts if value]

    def verdict(self) -> Verdict:
        result = self.result
        if result.e_factor is None:
            text = _("The power cannot be estimated, so efficiency and saving are unknown.")
        elif result.verdict == "check_inputs":
            text = _(
                "By these values the pump beats the best new pump and motor. No saving is given."
            )
        elif self.given.is_sewage_pump:
            text = _(
                "Pump and motor turn {efficiency} of the electricity into useful work. "
                "A good new pump with a channel impeller reaches {best}."
            ).format(efficiency=percent(result.efficiency), best=percent(result.best_efficiency))
        else:
            text = _(
                "Pump and motor turn {efficiency} of the electricity into useful work. "
                "The best new ones would reach {best}."
            ).format(efficiency=percent(result.efficiency), best=percent(result.best_efficiency))
        if self._is_doubtful:
            text += " " + _("Some inputs look wrong: see the warnings before using any figure.")
        return replace(wording.VERDICTS[result.verdict], text=text)

    def figures(self) -> Sequence[Figure]:
        result, currency = self.result, self.given.currency
        if result.e_factor is None:
            return []
        e_factor = Figure(
            _("E-factor"),
            self._e_factor,
            note=band(fixed(result.e_factor_low, 2), fixed(result.e_factor_high, 2)),
        )
        per_year = unit_name("¤/a", currency)
        today = Figure(
            _("Energy today"),
            rough(result.energy_kwh_a),
            unit_name("kWh/a"),
            _("costing {amount}").format(amount=money(result.cost_a, currency)),
        )
        if result.potential is None:
            return [e_factor, today, *self._throttle_figures()]
        saving = Figure(
            _("Possible saving"),
            rough(result.saving_cost_a),
            per_year,
            band(rough(result.saving_cost_a_low), rough(result.saving_cost_a_high)),
        )
        energy = Figure(
            _("Energy to save"),
            rough(result.saving_kwh_a),
            unit_name("kWh/a"),
            band(rough(result.saving_kwh_a_low), rough(result.saving_kwh_a_high)),
        )
        if result.payback_years is None:
            return [e_factor, saving, energy, *(self._throttle_figures() or [today])]
        investment = _("on {amount}").format(amount=money(self.given.investment, currency))
        payback = payback_figure(result.payback_years, investment)
        return [e_factor, saving, energy, payback, *self._throttle_figures()]

    def _throttle_figures(self) -> list[Figure]:
        result = self.result
        if result.throttle_kwh_a is None:
            return []
        note = _("{amount}, not part of the saving").format(
            amount=money(result.throttle_cost_a, self.given.currency)
        )
        return [
            Figure(
                _("Lost in the throttle"), rough(result.throttle_kwh_a), unit_name("kWh/a"), note
            )
        ]

    def findings(self) -> Sequence[Notes]:
        result = self.result
        notes = [
            Notes(_("Likely causes"), self.worded(wording.LIKELY_CAUSES, result.likely_causes)),
            Notes(_("Reasons for a fine check"), self.worded(wording.REASONS, result.reasons)),
        ]
        if result.band_straddles_limit and result.least_certain_measurement:
            measurement: str = result.least_certain_measurement
            if measurement == "power" and result.power_is_estimated:
                measurement = "power_estimated"
            straddles = _(
                "The band reaches across the limit of {potential_limit} potential, so a second "
                "measurement could fall on the other side."
            ).format(**self.placeholders())
            advice = wording.NARROW_THE_BAND[measurement]
            notes.append(Notes(_("How sure this is"), [f"{straddles} {advice}"]))
        notes.append(Notes(_("What was assumed"), self.assumptions()))
        return [note for note in notes if note.items]

    def assumptions(self) -> Sequence[Text]:
        texts = list(assumptions(self.given, self.result, self.tables.audit_constants))
        return [text.format(**self.placeholders()) for text in texts]

    def recommendation(self) -> str:
        return self.given.recommendation

    def worded(self, texts: Mapping[str, Text], codes: Iterable[str]) -> list[str]:
        return super().worded(texts, wording.fitted(codes, self.given))

    def warnings(self) -> Sequence[Text]:
        return self.worded(wording.WARNINGS, self.result.warnings)

    def next_step(self) -> Text:
        result = self.result
        if result.e_factor is None:
            return _("Measure the power with a meter and repeat the check.")
        if result.verdict == "check_inputs" or self._is_doubtful:
            return _("Check the values named in this report, and measure again where in doubt.")
        if result.verdict == "ok" and "stages_suspect" in result.warnings:
            return _("Confirm the number of stages. Until then, do not rely on this verdict.")
        if result.verdict == "ok":
            return _(
                "Keep the pump in service. Check it again within {years} years, or when the "
                "network changes."
            ).format(years=self.tables.audit_constants.recheck_years)
        sentences = [
            _("Commission a fine check of the pump and its system before ordering anything.")
        ]
        if "throttled" in result.reasons:
            sentences.append(_("Do not just open the throttle: that can overload the motor."))
        if "power_estimate_uncertain" in result.warnings:
            sentences.append(_("Begin by metering the power."))
        if (result.net_present_value or 0) < 0:
            sentences.append(
                _("The energy saving alone does not pay for the investment within the pump’s life.")
            )
        return " ".join(sentences)

    def lead_chart(self) -> Chart | None:
        if self.given.pump_type == "vortex":  # the scale would call it worth improving
            return None
        return charts.e_factor_scale(self.result, self.tables.audit_constants, self._e_factor)

    def charts(self) -> Sequence[Chart]:
        return list(filter(None, [charts.power_split(self.result)]))

    def details(self) -> Sequence[Grid]:
        return details.grids(self.given, self.result, self.tables.audit_constants, self.units)

    def inputs(self) -> Sequence[Grid]:
        return input_grids(LAYOUT, as_in_the_form(self.given), self.units)

    def remarks(self) -> Sequence[Notes]:
        return remarks_in(LAYOUT, values_of(self.given) | {"recommendation": ""})

    def steps(self) -> Sequence[Step]:
        return working(self.given, self.result, self.tables.audit_constants)

    @property
    def _e_factor(self) -> str:
        """Two decimals, or more where two would put E on a limit that it is not on."""
        e_factor = self.result.e_factor or 0
        limits = (1.0, 1 - self.tables.audit_constants.potential_limit_pct / 100)
        return apart_from(e_factor, min(limits, key=lambda limit: abs(limit - e_factor)), 2)

    @property
    def _is_doubtful(self) -> bool:
        return any(code.endswith(_DOUBTFUL) for code in self.result.warnings)

    def placeholders(self) -> dict[str, str]:
        return self._placeholders

    @cached_property
    def _placeholders(self) -> dict[str, str]:
        return wording.placeholders(self.given, self.result, self.tables, self.units)
