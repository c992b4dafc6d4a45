"""A network's pressures and flows at one moment."""

from collections.abc import Sequence

from django.utils.translation import gettext as _

from pumpcheck.reports.charts import Chart
from pumpcheck.reports.numbers import fixed, significant, titled
from pumpcheck.reports.report import Figure, Grid, Step, Text, Verdict
from pumpcheck.tools.network.report.base import NetworkReport
from pumpcheck.tools.network.report.map import pressure_map
from pumpcheck.tools.network.wording import listed

MOST_ROWS = 40


class SolutionReport(NetworkReport):
    def verdict(self) -> Verdict:
        lowest = self._lowest[:1]
        text = "".join(
            _("The lowest pressure is {pressure} m, at {node}.").format(
                pressure=fixed(value, 1), node=name
            )
            for value, name in lowest
        )
        network = self.result.network
        if network.cut_off:
            cause = _(
                "No open link leads to these nodes: {names}. The rest is solved without their "
                "demand."
            ).format(names=listed(network.cut_off))
            return Verdict("warn", _("Some nodes get no water"), f"{cause} {text}")
        if set(network.warnings) - {"efficiency_assumed", "efficiency_near_zero"}:
            return Verdict("warn", _("The network breaks a limit"), text)
        return Verdict("good", _("Every node is supplied"), text)

    def figures(self) -> Sequence[Figure]:
        network = self.result.network
        return [
            Figure(_("Total demand"), significant(network.total_demand_m3_h), "m³/h"),
            Figure(_("Power"), significant(sum(network.powers_kw.values())), "kW"),
        ]

    def next_step(self) -> Text:
        return _(
            "Compare these pressures with measured ones. If they agree, go on to switching "
            "levels, a schedule or a dispatch."
        )

    def lead_chart(self) -> Chart | None:
        return pressure_map(self.result.network, self.result.network.pressures_m)

    def details(self) -> Sequence[Grid]:
        network = self.result.network
        pumps = [
            [
                name,
                significant(network.flows_m3_h[name]),
                significant(network.powers_kw.get(name, 0)),
            ]
            for name in network.pumps
        ]
        nodes = [
            [name, fixed(network.heads_m[name], 2), fixed(value, 2)]
            for value, name in self._lowest[:MOST_ROWS]
        ]
        grids = (
            Grid(_("Pumps"), pumps, ["", titled(_("Flow"), "m³/h"), titled(_("Power"), "kW")]),
            Grid(
                _("The lowest pressures"),
                nodes,
                [_("Node"), titled(_("Head above datum"), "m"), titled(_("Pressure"), "m")],
            ),
        )
        return [grid for grid in grids if grid.rows]

    def steps(self) -> Sequence[Step]:
        return self.hydraulic_steps()

    @property
    def _lowest(self) -> list[tuple[float, str]]:
        pressures_m = self.result.network.supply_pressures_m
        return sorted((value, name) for name, value in pressures_m.items())
