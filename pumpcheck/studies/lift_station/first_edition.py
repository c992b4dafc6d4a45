"""Where the report of release 1.0.0 differs from today's. Its records are sealed from this."""

from collections.abc import Sequence
from dataclasses import replace

from django.utils.translation import gettext as _

from pumpcheck.core.station.inputs import StationInput
from pumpcheck.core.station.result import StationResult
from pumpcheck.core.station.rule import Stage
from pumpcheck.intake.layout import Label, Layout
from pumpcheck.reports.charts import Chart
from pumpcheck.reports.numbers import fixed, percent, with_unit
from pumpcheck.reports.report import Figure, Grid, Notes, Text, Verdict
from pumpcheck.studies.lift_station import charts, details, wording
from pumpcheck.studies.lift_station.advice import saved_share
from pumpcheck.studies.lift_station.layout import layout
from pumpcheck.studies.lift_station.report import StationReport
from pumpcheck.studies.report import WORTHWHILE_SHARE


class FirstEditionReport(StationReport):
    def verdict(self) -> Verdict:
        rule, best = saved_share(self.result, "rule"), saved_share(self.result, "flexible")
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

    def warnings(self) -> Sequence[Text]:
        codes = [code for code in self.result.warnings if code in wording.WARNINGS]
        return [
            *wording.mismatch_texts(self.result.mismatches),
            *self.worded(wording.WARNINGS, codes),
        ]

    def next_step(self) -> Text:
        share = saved_share(self.result, "rule")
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

    def findings(self) -> Sequence[Notes]:
        return ()

    def lead_chart(self) -> Chart | None:
        return charts.energies(self.result)

    def charts(self) -> Sequence[Chart]:
        return [*charts.first_day(self.result), *self._model_charts()]

    def details(self) -> Sequence[Grid]:
        given, result = self.given, self.result
        tables = (
            details.scenarios(given, result),
            details.broken_limits(result),
            _rule(given, result),
            details.overloads(result),
            replace(
                details.pumps(result, [str(index + 1) for index in range(len(result.log.pumps))]),
                header=[_("Pump"), _("Hours"), _("Starts"), "kWh", "kWh/m³", _("Efficiency")],
            ),
        )
        return [grid for grid in tables if grid.rows]

    def _layout(self) -> Layout:
        today = layout()
        return replace(
            today,
            labels={**today.labels, "static_head_m": Label(_("Static head"))},
            sections=[section for section in today.sections if section.key != "rule"],
        )


def _rule(given: StationInput, result: StationResult) -> Grid:
    rule = result.scenarios["rule"]

    def speeds(stage: Stage, rpm: tuple[float, ...], level_m: float) -> str:
        listed = " / ".join(
            fixed(each) for each, count in zip(rpm, stage.counts, strict=True) if count
        )
        if stage.slow_rpm == stage.fast_rpm:
            return with_unit(listed, "rpm")
        return _("{speed} at {level} m").format(
            speed=with_unit(listed, "rpm"), level=fixed(level_m, 2)
        )

    def pumps(stage: Stage) -> str:
        if len(given.pumps) == 1:
            return str(stage.counts[0])
        text = _("{count} of type {number}")
        return ", ".join(
            text.format(count=n, number=at) for at, n in enumerate(stage.counts, 1) if n
        )

    rows = [
        [
            str(number),
            pumps(stage),
            with_unit(fixed(stage.on_level_m, 2), "m"),
            with_unit(fixed(stage.off_level_m, 2), "m"),
            speeds(stage, stage.slow_rpm, stage.slow_level_m),
            speeds(stage, stage.fast_rpm, stage.fast_level_m),
        ]
        for number, stage in enumerate(result.rule if rule and rule.feasible else (), start=1)
    ]
    caption = _(
        "Go up one stage when the level reaches the next stage’s switch-on level, and down one at "
        "this stage’s switch-off level, at most once in {seconds} s. The speed follows the level "
        "in a straight line between its two points, and holds beyond them. Start the pump that "
        "has stood longest, stop the one that has run longest, and hand over a quarter of an hour "
        "before a limit on running or standing. Keep the high-level alarm and the dry-run "
        "protection as they are."
    ).format(seconds=fixed(result.rule_step_s))
    header = [
        _("Stage"),
        _("Pumps"),
        _("Switch-on level"),
        _("Switch-off level"),
        _("Speed from"),
        _("Speed up to"),
    ]
    return Grid(_("The rule for the PLC"), rows, header, caption)
