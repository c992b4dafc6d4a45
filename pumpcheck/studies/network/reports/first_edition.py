"""Where the reports of release 1.0.0 differ from today's. Its records are sealed from these."""

from collections.abc import Sequence
from dataclasses import replace

from django.utils.translation import gettext as _

from pumpcheck.reports.charts import Chart
from pumpcheck.reports.numbers import exact, percent, significant, titled, unit_name
from pumpcheck.reports.report import Grid, Notes, Text, Verdict
from pumpcheck.studies.network.map import with_sources_only
from pumpcheck.studies.network.reports.base import NetworkReport
from pumpcheck.studies.network.reports.dispatch import DispatchReport
from pumpcheck.studies.network.reports.first_schedule import FirstDayScheduleReport
from pumpcheck.studies.network.reports.fit import FitReport
from pumpcheck.studies.network.reports.solution import SolutionReport
from pumpcheck.studies.network.wording import power_text
from pumpcheck.studies.report import WORTHWHILE_SHARE


class FirstEditionMaps(NetworkReport):
    """Its maps marked tanks and reservoirs, and nothing else."""

    def lead_chart(self) -> Chart | None:
        chart = super().lead_chart()
        return with_sources_only(chart, self.result.network) if chart and chart.to_scale else chart

    def charts(self) -> Sequence[Chart]:
        return [
            with_sources_only(chart, self.result.network) if chart.to_scale else chart
            for chart in super().charts()
        ]


class _Dispatch(FirstEditionMaps, DispatchReport):
    def verdict(self) -> Verdict:
        if self._found.saving_kwh_a is None or not self._found.today_kwh_a:
            return super().verdict()
        text = _(
            "Pumps and speeds that follow the demand need {share} less energy than today’s "
            "constant head."
        ).format(share=percent(self._share))
        if self._share < WORTHWHILE_SHARE:
            return Verdict("good", _("Today’s control is good"), text)
        return Verdict("warn", _("A new control saves energy"), text)

    def findings(self) -> Sequence[Notes]:
        found, items = self._found, []
        if self.given.hold_node:
            items.append(
                _(
                    "At the held head, today’s pumps need {today} kW, and the best choice {held}. "
                    "With a free head it is {best}."
                ).format(
                    today=power_text(found.today),
                    held=significant(found.power_kw),
                    best=power_text(found.optimum),
                )
            )
            if not any(pump.stage for pump in self.result.used.pumps):
                items.append(
                    _(
                        "Today is taken to run the best pumps for that head, so the real saving "
                        "may be larger."
                    )
                )
        return (
            [
                Notes(
                    _("At {demand} m³/h").format(demand=exact(found.total_demand_m3_h, 4)),
                    items,
                )
            ]
            if items
            else []
        )

    def next_step(self) -> Text:
        found = self._found
        if found.power_kw is None and not any(stage.optimum for stage in found.staging):
            return _(
                "Check the limits of the heads and the pumps’ flow ranges, and calculate again."
            )
        if found.saving_kwh_a is not None and self._share < WORTHWHILE_SHARE:
            return _("Keep the control as it is.")
        return _(
            "Try these pumps and speeds while you log the pressure at the weakest node. Then put "
            "them into the control."
        )

    def details(self) -> Sequence[Grid]:
        grids = []
        if self._found.staging:
            table = self._staging_table()
            grids.append(replace(table, header=[*table.header[:-1], unit_name("h/a")]))
        if (ranking := self._ranking()).rows:
            grids.append(replace(ranking, header=["", titled(_("Pumps"), "rpm"), "kW"]))
        return grids


class _Fit(FirstEditionMaps, FitReport):
    def _is_identified(self, name: str) -> bool:
        return name not in self._fit.unidentified


class _Schedule(FirstEditionMaps, FirstDayScheduleReport):
    pass


class _Solution(FirstEditionMaps, SolutionReport):
    def next_step(self) -> Text:
        return _(
            "Compare these pressures with measured ones. If they agree, go on to a schedule or a "
            "dispatch."
        )


FIRST_EDITIONS: dict[str, type[NetworkReport]] = {
    "schedule": _Schedule,
    "dispatch": _Dispatch,
    "fit": _Fit,
    "solve": _Solution,
}
