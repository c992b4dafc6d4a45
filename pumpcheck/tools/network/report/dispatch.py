"""Which pumps to run, and how fast, in a zone with no tank."""

from collections.abc import Sequence
from dataclasses import replace

from django.utils.translation import gettext as _

from pumpcheck.core.verification import PumpingState
from pumpcheck.records.tool import Proposal
from pumpcheck.reports.charts import Axis, Chart, Colour, Series
from pumpcheck.reports.numbers import (
    MISSING,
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
from pumpcheck.studies.report import WORTHWHILE_SHARE, pricing_steps
from pumpcheck.tools.network.core.result import Dispatch, Lineup, YearlySaving
from pumpcheck.tools.network.report.base import NetworkReport
from pumpcheck.tools.network.report.dispatch_notes import assumptions, origins, pressure_given_up
from pumpcheck.tools.network.report.map import pressure_map
from pumpcheck.tools.network.wording import lineup_text, power_text


class DispatchReport(NetworkReport):
    def verdict(self) -> Verdict:
        found = self._found
        if found.saving_kwh_a is not None and found.today_kwh_a:
            return self._saving_verdict()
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
        if saving := self._converter_saving:
            return self.saving_figures(saving.kwh, saving.cost, saving.co2_kg, saving.payback_years)
        if found.saving_kwh_a is not None:
            return self.saving_figures(
                found.saving_kwh_a, found.saving_cost_a, found.saving_co2_kg_a, found.payback_years
            )
        return [
            Figure(pump, fixed(rpm), unit_name("rpm")) for pump, rpm in found.speeds_rpm.items()
        ]

    def proposals(self) -> Sequence[Proposal]:
        found = self._found
        if saving := self._converter_saving:
            key, title = (
                "converter",
                _("Fit variable-speed drives (VFDs) in place of the control valves"),
            )
            kwh, cost = saving.kwh, saving.cost
        elif found.saving_kwh_a and self._share >= WORTHWHILE_SHARE:
            key, title = "dispatch", _("Let pumps and speeds follow the demand")
            kwh, cost = found.saving_kwh_a, found.saving_cost_a
        else:
            return ()
        assert found.today_kwh_a
        volume_m3 = sum(
            stage.total_demand_m3_h * (stage.hours_per_year or 0)
            for stage in found.staging
            if stage.today and stage.optimum
        )
        proposal = Proposal(
            key=key,
            title=title,
            saving_kwh_a=kwh,
            saving_cost_a=cost,
            investment=self.given.investment,
            before=PumpingState(kwh_m3=found.today_kwh_a / volume_m3, volume_m3_a=volume_m3),
        )
        return [proposal]

    def findings(self) -> Sequence[Notes]:
        found, used = self._found, self.result.used
        with_converters = self._converter_saving is not None
        notes = [
            Notes(
                _("What was assumed"),
                [*assumptions(found, used, with_converters=with_converters), *self.price_notes(0)],
            )
        ]
        if with_converters or self._share >= WORTHWHILE_SHARE:
            items = [
                *origins(found, with_converters=with_converters),
                *pressure_given_up(found, used, with_converters=with_converters),
            ]
            notes.insert(0, Notes(_("Where the saving comes from, and what is given up"), items))
        elif self.given.hold_node and found.power_kw is not None:
            text = _(
                "At the held head, today’s pumps need {today} kW, and the best choice {held}. "
                "With a free head it is {best}."
            ).format(
                today=power_text(found.today),
                held=significant(found.power_kw),
                best=power_text(found.optimum),
            )
            notes.insert(0, Notes(self._at_demand, [text]))
        return [note for note in notes if note.items]

    def next_step(self) -> Text:
        found = self._found
        if found.power_kw is None and not any(stage.optimum for stage in found.staging):
            return _(
                "Check the limits of the heads and the pumps’ flow ranges, and calculate again."
            )
        if self._converter_saving:
            return _("Ask for an offer for the VFDs, and check that the motors can run on them.")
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
        grids = (
            self._converter_table(),
            _without_empty_columns(self._staging_table()),
            self._ranking(),
        )
        return [grid for grid in grids if grid.rows]

    def steps(self) -> Sequence[Step]:
        found, steps = self._found, self.hydraulic_steps()
        if logged := [pump for pump in self.result.used.pumps if pump.power_at_lift_m]:
            lifts = "; ".join(
                f"{pump.id}: H_L = {exact(pump.power_at_lift_m)} m" for pump in logged
            )
            steps.append(Step(_("Power logged at one lift"), "P: s = √(H / H_L)", lifts, ""))
        kwh = saving.kwh if (saving := self._converter_saving) else found.saving_kwh_a
        if kwh is not None and found.today_kwh_a:
            numbers = f"{n(found.today_kwh_a, 7)} − {n(found.today_kwh_a - kwh, 7)}"
            steps.append(
                Step(_("Energy to save"), "Σ t · P_0 − Σ t · P", numbers, outcome(kwh, "kWh"))
            )
        return steps + pricing_steps(kwh, self.result.used.price_per_kwh, self.given.currency)

    def _saving_verdict(self) -> Verdict:
        if saving := self._converter_saving:
            text = _(
                "With the valves open and speeds that follow the demand, the pumps need {share} "
                "less energy."
            )
            share = percent(saving.kwh / (self._found.today_kwh_a or 1))
            return Verdict(
                "water",
                _("Fit variable-speed drives (VFDs) in place of the control valves"),
                text.format(share=share),
            )
        if self._share <= -WORTHWHILE_SHARE:
            text = _(
                "Within the limits of the heads, the model needs {share} more energy than today. "
                "Check the limits, the curves and today’s figures."
            )
            return Verdict(
                "warn", _("No saving was found"), text.format(share=percent(-self._share))
            )
        if self._share < WORTHWHILE_SHARE:
            text = _("No choice of pumps and speeds saves {share} or more.")
            return Verdict(
                "good", _("Today’s control is good"), text.format(share=percent(WORTHWHILE_SHARE))
            )
        text = _(
            "Enter the staging table in the control. The pumps then need {share} less energy than "
            "today."
        )
        return Verdict(
            "water",
            _("Let pumps and speeds follow the demand"),
            text.format(share=percent(self._share)),
        )

    def _staging_table(self) -> Grid:
        staging = self._found.staging
        rows = [
            [
                exact(stage.total_demand_m3_h, 4),
                lineup_text(stage.optimum),
                " / ".join(fixed(head_m, 1) for head_m in stage.works_heads_m.values()),
                *map(power_text, (stage.optimum, stage.held, stage.today)),
                rough(stage.hours_per_year),
            ]
            for stage in staging
        ]
        works = " / ".join(staging[0].works_heads_m) if staging else ""
        header = [
            titled(_("Demand"), "m³/h"),
            titled(_("Pumps"), "rpm"),
            titled(_("Head at {nodes}").format(nodes=works), "m"),
            titled(_("Optimum"), "kW"),
            titled(_("Head held"), "kW"),
            titled(_("Today"), "kW"),
            titled(_("Hours"), "h/a"),
        ]
        caption = _("Between two rows, let the VFDs hold the head in a straight line.")
        if self._found.converter_saving:
            caption = _("With the control valves as they are.")
        return Grid(_("The staging table"), rows, header, caption, numbers_from=2)

    def _converter_table(self) -> Grid:
        rows = [
            [
                exact(stage.total_demand_m3_h, 4),
                lineup_text(stage.with_converters),
                *map(power_text, (stage.with_converters, stage.today)),
            ]
            for stage in self._found.staging
            if stage.with_converters
        ]
        header = [
            titled(_("Demand"), "m³/h"),
            titled(_("Pumps"), "rpm"),
            titled(_("With VFDs"), "kW"),
            titled(_("Today"), "kW"),
        ]
        return Grid(_("With VFDs"), rows, header, numbers_from=2)

    def _ranking(self) -> Grid:
        found = self._found
        best = [Lineup(found.power_kw, found.speeds_rpm)] if found.power_kw is not None else []
        rows = [
            [str(rank), lineup_text(lineup), power_text(lineup)]
            for rank, lineup in enumerate([*best, *found.alternatives], start=1)
        ]
        return Grid(
            _("The best choices at {demand} m³/h").format(demand=exact(found.total_demand_m3_h, 4)),
            rows,
            ["", titled(_("Pumps"), "rpm"), titled(_("Power"), "kW")],
            _("With the head held.") if self.given.hold_node else "",
            numbers_from=2,
        )

    @property
    def _converter_saving(self) -> YearlySaving | None:
        """Converters are advised where they save clearly more than a new control alone."""
        found, saving = self._found, self._found.converter_saving
        if not (saving and found.today_kwh_a):
            return None
        extra_kwh = saving.kwh - max(found.saving_kwh_a or 0, 0)
        return saving if extra_kwh >= WORTHWHILE_SHARE * found.today_kwh_a else None

    @property
    def _at_demand(self) -> str:
        return _("At {demand} m³/h").format(demand=exact(self._found.total_demand_m3_h, 4))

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
            ("with_converters", _("With VFDs"), "good"),
        ]
        series = []
        for key, name, colour in shown:
            points = [
                (stage.total_demand_m3_h, lineup.power_kw)
                for stage in found.staging
                if (lineup := getattr(stage, key))
            ]
            if points and not (
                key == "held" and all(stage.held == stage.today for stage in found.staging)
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
        return list(
            filter(
                None,
                (
                    energy if series else None,
                    pressure_map(network, network.pressures_m, self._at_demand),
                ),
            )
        )


def _without_empty_columns(grid: Grid) -> Grid:
    used = [
        column
        for column in range(len(grid.header))
        if column < grid.numbers_from or any(row[column] != MISSING for row in grid.rows)
    ]
    return replace(
        grid,
        rows=[[row[column] for column in used] for row in grid.rows],
        header=[grid.header[column] for column in used],
    )
