"""Which pumps to run, and how fast, in a zone with no tank."""

from collections.abc import Sequence

from django.utils.translation import gettext as _

from pumpcheck.core.network.result import Dispatch, Lineup
from pumpcheck.core.verification import PumpingState
from pumpcheck.records.proposals import Proposal
from pumpcheck.reports.charts import Axis, Chart, Colour, Series
from pumpcheck.reports.numbers import (
    exact,
    fixed,
    outcome,
    percent,
    rough,
    significant,
    titled,
    unit_name,
)
from pumpcheck.reports.numbers import operand as n
from pumpcheck.reports.report import Figure, Grid, Notes, Step, Text, Verdict
from pumpcheck.studies.network.map import pressure_map
from pumpcheck.studies.network.reports.base import NetworkReport
from pumpcheck.studies.network.wording import lineup_text, power_text
from pumpcheck.studies.report import WORTHWHILE_SHARE, pricing_steps


class DispatchReport(NetworkReport):
    def verdict(self) -> Verdict:
        found = self._found
        if found.saving_kwh_a is not None and found.today_kwh_a:
            text = _(
                "Pumps and speeds that follow the demand need {share} less energy than today’s "
                "constant head."
            ).format(share=percent(self._share))
            if self._share < WORTHWHILE_SHARE:
                return Verdict("good", _("Today’s control is good"), text)
            return Verdict("warn", _("A new control saves energy"), text)
        demand = exact(found.total_demand_m3_h, 4)
        if found.power_kw is None:
            return Verdict(
                "bad",
                _("No pumps keep the limits"),
                _("None was found for {demand} m³/h.").format(demand=demand),
            )
        text = _("At {demand} m³/h it needs {power} kW.").format(
            demand=demand, power=significant(found.power_kw)
        )
        return Verdict(
            "good",
            _("The best choice: {pumps}").format(pumps=", ".join(found.speeds_rpm) or "–"),
            text,
        )

    def figures(self) -> Sequence[Figure]:
        found = self._found
        if found.saving_kwh_a is not None:
            return self.saving_figures(
                found.saving_kwh_a, found.saving_cost_a, found.saving_co2_kg_a, found.payback_years
            )
        return [
            Figure(pump, fixed(rpm), unit_name("rpm")) for pump, rpm in found.speeds_rpm.items()
        ]

    def proposals(self) -> Sequence[Proposal]:
        found = self._found
        if not (found.saving_kwh_a and found.today_kwh_a) or self._share < WORTHWHILE_SHARE:
            return ()
        volume_m3 = sum(
            stage.total_demand_m3_h * (stage.hours_per_year or 0)
            for stage in found.staging
            if stage.today and stage.optimum
        )
        proposal = Proposal(
            key="dispatch",
            title=_("Let pumps and speeds follow the demand"),
            saving_kwh_a=found.saving_kwh_a,
            saving_cost_a=found.saving_cost_a,
            investment=self.given.investment,
            before=PumpingState(kwh_m3=found.today_kwh_a / volume_m3, volume_m3_a=volume_m3),
        )
        return [proposal]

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
            if not any(each.stage for each in self.result.used.pumps):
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
        if found.power_kw is None and not any(each.optimum for each in found.staging):
            return _(
                "Check the limits of the heads and the pumps’ flow ranges, and calculate again."
            )
        if found.saving_kwh_a is not None and self._share < WORTHWHILE_SHARE:
            return _("Keep the control as it is.")
        return _(
            "Try these pumps and speeds while you log the pressure at the weakest node. Then put "
            "them into the control."
        )

    def lead_chart(self) -> Chart | None:
        return next(iter(self._pictures()), None)

    def charts(self) -> Sequence[Chart]:
        return self._pictures()[1:]

    def details(self) -> Sequence[Grid]:
        found, speeds = self._found, titled(_("Pumps"), "rpm")
        stages = [
            [
                exact(each.total_demand_m3_h, 4),
                lineup_text(each.optimum),
                " / ".join(fixed(head_m, 1) for head_m in each.works_heads_m.values()),
                *map(power_text, (each.optimum, each.held, each.today)),
                rough(each.hours_per_year),
            ]
            for each in found.staging
        ]
        works = " / ".join(found.staging[0].works_heads_m) if found.staging else ""
        header = [
            titled(_("Demand"), "m³/h"),
            speeds,
            titled(_("Head at {nodes}").format(nodes=works), "m"),
            titled(_("Optimum"), "kW"),
            titled(_("Head held"), "kW"),
            titled(_("Today"), "kW"),
            unit_name("h/a"),
        ]
        best = [Lineup(found.power_kw, found.speeds_rpm)] if found.power_kw is not None else []
        ranked = [
            [str(rank), lineup_text(each), power_text(each)]
            for rank, each in enumerate([*best, *found.alternatives], start=1)
        ]
        title = _("The best choices at {demand} m³/h").format(
            demand=exact(found.total_demand_m3_h, 4)
        )
        grids = (
            Grid(
                _("The staging table"),
                stages,
                header,
                _("Between two rows, let the converters hold the head in a straight line."),
                numbers_from=2,
            ),
            Grid(
                title,
                ranked,
                ["", speeds, "kW"],
                _("With the head held.") if self.given.hold_node else "",
                numbers_from=2,
            ),
        )
        return [each for each in grids if each.rows]

    def steps(self) -> Sequence[Step]:
        found, steps = self._found, self.hydraulic_steps()
        if found.saving_kwh_a is not None and found.today_kwh_a:
            numbers = f"{n(found.today_kwh_a, 7)} − {n(found.today_kwh_a - found.saving_kwh_a, 7)}"
            steps.append(
                Step(
                    _("Energy to save"),
                    "Σ t · P_0 − Σ t · P",
                    numbers,
                    outcome(found.saving_kwh_a, "kWh"),
                )
            )
        given = self.given
        return steps + pricing_steps(found.saving_kwh_a, given.price_per_kwh, given.currency)

    @property
    def _found(self) -> Dispatch:
        assert self.result.dispatch is not None
        return self.result.dispatch

    @property
    def _share(self) -> float:
        return (self._found.saving_kwh_a or 0) / (self._found.today_kwh_a or 1)

    def _pictures(self) -> list[Chart]:
        found, network = self._found, self.result.network
        shown: list[tuple[str, str, Colour]] = [
            ("today", _("Today"), "grey"),
            ("held", _("Head held"), "sky"),
            ("optimum", _("Optimum"), "water"),
        ]
        series = []
        for key, name, colour in shown:
            points = [
                (each.total_demand_m3_h, lineup.power_kw)
                for each in found.staging
                if (lineup := getattr(each, key))
            ]
            if points and not (
                key == "held" and all(each.held == each.today for each in found.staging)
            ):
                series.append(
                    Series(
                        name,
                        [q for q, _kw in points],
                        [kw / q for q, kw in points],
                        colour,
                        "line_and_dots",
                    )
                )
        energy = Chart(
            title=_("Energy over demand"),
            x=Axis(titled(_("Total demand"), "m³/h")),
            y=Axis("kWh/m³"),
            series=series,
            height_px=270,
        )
        caption = _("At {demand} m³/h").format(demand=exact(found.total_demand_m3_h, 4))
        return list(
            filter(
                None,
                (energy if series else None, pressure_map(network, network.pressures_m, caption)),
            )
        )
