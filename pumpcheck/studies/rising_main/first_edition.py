"""Where the report of release 1.0.0 differs from today's. Its records are sealed from this."""

from collections.abc import Sequence
from dataclasses import replace

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from pumpcheck.core.rising_main.frequency import Recommendation
from pumpcheck.core.rising_main.inputs import EROSION_COMPLETE_PA, GRAVITY_SEWER_PA, RisingMainInput
from pumpcheck.core.rising_main.result import RisingMainResult
from pumpcheck.intake.layout import Layout
from pumpcheck.records.tool import Calculation
from pumpcheck.reports.charts import Axis, Chart, Level, Point, Series, Zone
from pumpcheck.reports.numbers import exact, fixed, percent, significant, titled
from pumpcheck.reports.report import Figure, Grid, Notes, Verdict
from pumpcheck.studies.report import WORTHWHILE_SHARE
from pumpcheck.studies.rising_main import advice, charts, details
from pumpcheck.studies.rising_main.layout import layout
from pumpcheck.studies.rising_main.report import RisingMainReport, main_figures
from pumpcheck.studies.tool import StudyTables


class FirstEditionReport(RisingMainReport):
    _robust_text = gettext_lazy(
        "The simulated deposit levels off, under all three harsher assumptions too."
    )

    def __init__(
        self, calculation: Calculation[RisingMainInput, StudyTables, RisingMainResult]
    ) -> None:
        super().__init__(calculation)
        # That release compared with rated speed, and did not round up to the safe frequency.
        today = None
        if rated := self.result.rated:
            today = Recommendation(
                duty=rated, specific_energy_kwh_m3=rated.specific_energy_kwh_m3, hours_per_year=None
            )
        self.result = replace(self.result, today=today, safe_frequency_hz=None)

    def figures(self) -> Sequence[Figure]:
        result, own = self.result, main_figures(self.result)
        if result.saving_kwh_a is None or self._share() < WORTHWHILE_SHARE:
            return own
        savings = self.saving_figures(
            result.saving_kwh_a, result.saving_cost_a, result.saving_co2_kg_a, result.payback_years
        )
        return [*savings, *own]

    def findings(self) -> Sequence[Notes]:
        return [notes for notes in [self._clearness()] if notes.items]

    def details(self) -> Sequence[Grid]:
        result = self.result
        tables = (
            _duties(result),
            details.variants(result),
            details.surveys(result),
            _points(result),
            details.classes(result),
        )
        return [grid for grid in tables if grid.rows]

    def wide_inputs(self) -> Sequence[Grid]:
        return ()

    def _layout(self) -> Layout:
        sections = [part for part in layout().sections if part.key not in ("pump", "costs")]
        return replace(layout(), sections=sections)

    def _pictures(self) -> list[Chart]:
        pictures = super()._pictures()
        if frequencies := _frequencies(self.result):
            pictures[:2] = [frequencies]
        if self.result.erosion_fit:
            (start,) = pictures[-1].points
            labelled = replace(start, label=significant(start.x))
            pictures[-1] = replace(pictures[-1], caption="", points=[labelled])
        return pictures

    def _step_against_growth(self) -> str:
        return _("Pump faster or flush more often, and simulate that.")

    def _frequency_answer(self) -> tuple[Verdict, str] | None:
        result = self.result
        if not (result.recommendation and result.rated):
            return None
        hertz = fixed(result.recommended_frequency_hz, 1)
        if self._share() < WORTHWHILE_SHARE:
            return Verdict(
                "good",
                _("Pumping more slowly brings little"),
                _("No safe frequency saves as much as 3 %."),
            ), _("Keep the pump’s speed as it is.")
        text = _("At {hertz} Hz the pump needs {share} less energy than at rated speed.")
        step = _("Set the converter to {hertz} Hz, and let it speed up when the sump fills.")
        return (
            Verdict(
                "warn",
                _("Pumping more slowly saves energy"),
                text.format(hertz=hertz, share=percent(self._share())),
            ),
            f"{step.format(hertz=hertz)} {advice.WATCH}",
        )


def _duties(result: RisingMainResult) -> Grid:
    grid = details.duties(replace(result, today=None))
    header = ["", "Hz", "m³/h", "m", "kW", "kWh/m³", "N/m²"]
    return replace(grid, header=header, rows=[row[:-1] for row in grid.rows])


def _points(result: RisingMainResult) -> Grid:
    points = [point for survey in result.surveys[-1:] for point in survey.points]
    rows = [
        [
            str(number),
            exact(point.frequency_hz),
            significant(point.flow_m3_h, 4),
            fixed(point.head_m, 2),
            details.flow_origin(point),
        ]
        for number, point in enumerate(points, start=1)
    ]
    header = ["", "Hz", "m³/h", "m", _("Flow from")]
    return Grid(_("The latest survey’s points"), rows, header, details.calibration(result, points))


def _frequencies(result: RisingMainResult) -> Chart | None:
    curve, way = result.frequency_curve, result.recommendation
    if len(curve) < 2:
        return None
    hertz = [duty.frequency_hz for duty in curve]
    energies, shears = (
        [duty.specific_energy_kwh_m3 for duty in curve],
        [duty.shear_pa for duty in curve],
    )
    safe_hz = max(result.critical_frequency_hz or hertz[-1], hertz[0])
    zones = [
        Zone(_("Silts up"), hertz[0], safe_hz, "bad"),
        Zone(_("Safe"), safe_hz, hertz[-1], "good"),
    ]
    marks = (
        (_("Erosion starts"), result.critical_shear_pa),
        (_("Erosion complete"), EROSION_COMPLETE_PA),
        (_("Rule for gravity sewers"), GRAVITY_SEWER_PA),
    )
    points = []
    if way:
        duty = way.duty
        points.append(
            Point(
                f"{fixed(duty.frequency_hz, 1)} Hz", duty.frequency_hz, duty.specific_energy_kwh_m3
            )
        )
    return Chart(
        title=_("Energy and wall shear over frequency"),
        x=Axis(titled(_("Frequency"), "Hz")),
        y=Axis("kWh/m³", span=(0, 1.15 * min(max(energies), 2 * max(energies[-1], min(energies))))),
        right=Axis(
            "N/m²",
            span=(0.5 * min(*shears, result.critical_shear_pa), 3 * max(*shears, GRAVITY_SEWER_PA)),
            logarithmic=True,
        ),
        series=[
            Series(_("Energy"), hertz, energies),
            Series(_("Wall shear"), hertz, shears, "warn", "dashed", on_right=True),
        ],
        points=points,
        zones=charts.labelled_if_wide(zones),
        levels=[Level(label, shear_pa, "warn", on_right=True) for label, shear_pa in marks],
        height_px=280,
    )
