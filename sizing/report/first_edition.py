"""The report as release 1.0.0 worded it. Its records are sealed from this, so it never changes."""

from collections.abc import Sequence
from dataclasses import replace

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from pumpcheck.intake.echo import input_grids
from pumpcheck.reports.report import Figure, Grid, Notes, Text, Verdict
from sizing.layout import layout_for
from sizing.report import notes, wording
from sizing.report.summary import SizingReport

WARNINGS = wording.WARNINGS | {
    "pump_too_weak": gettext_lazy(
        "At {cut_in} this pump delivers {cut_in_flow}, but {pump_flow} are needed. "
        "Choose a larger pump."
    ),
    "tank_enlarged": gettext_lazy(
        "This pump delivers {mean_flow} on average, so it starts more often than one of "
        "{pump_flow}. The tank is therefore sized for {curve_required} in place of {required}."
    ),
    "outside_usual_range": gettext_lazy(
        "This lies outside the usual range of compact sets: up to 3 l/s, 0.5 to 4 kW, cut-in 2 to "
        "5 bar, cut-out 3 to 7 bar. Ask the maker, or consider speed control."
    ),
    "static_pressure_unknown": gettext_lazy(
        "The pressure at shut-off was checked with the inlet pressure at peak flow. "
        "Enter the highest inlet pressure."
    ),
}


class FirstEditionReport(SizingReport):
    def facts(self) -> Sequence[Figure]:
        return ()

    def verdict(self) -> Verdict:
        return replace(wording.VERDICTS[self.result.verdict], text=self._supply_and_need())

    def figures(self) -> Sequence[Figure]:
        return self._design_figures()

    def warnings(self) -> Sequence[Text]:
        return self.worded(WARNINGS, self.result.warnings)

    def findings(self) -> Sequence[Notes]:
        items = notes.cautions(self.given, self.result)
        return [Notes(_("To keep in mind"), items)] if items else []

    def next_step(self) -> Text:
        if self.result.verdict != "sized":
            return super().next_step()
        if self.given.pump_curve:
            return _("Order pump and tank as above, and set these pressures when commissioning.")
        return _(
            "Ask for a pump of {pump_flow} at {head}. Enter its curve here before ordering, "
            "to check it against these settings."
        ).format(**self.placeholders())

    def inputs(self) -> Sequence[Grid]:
        return input_grids(layout_for(self.tables), self._input_values())
