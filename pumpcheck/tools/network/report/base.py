"""What the reports on a network share, and the report on its state at one moment."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from pumpcheck.core.fields import values_of
from pumpcheck.core.tariff import tariff_in
from pumpcheck.core.units import DAYS_PER_YEAR, MONTHS_PER_YEAR
from pumpcheck.intake.echo import input_grids, remarks_in
from pumpcheck.records.report import uncounted_parts
from pumpcheck.reports.charts import Chart
from pumpcheck.reports.numbers import exact, fixed, significant, titled
from pumpcheck.reports.report import Figure, Grid, Notes, Step, Text, Verdict
from pumpcheck.studies.form_parts import pump_steps
from pumpcheck.studies.report import StudyReport, log_remarks
from pumpcheck.tools.network.core.inputs import NetworkInput
from pumpcheck.tools.network.core.result import NetworkResult, Solution
from pumpcheck.tools.network.core.zone import zone_from
from pumpcheck.tools.network.form import MODEL_SECTIONS, beyond_the_form, layout
from pumpcheck.tools.network.report.map import pressure_map
from pumpcheck.tools.network.wording import WARNINGS, listed

MOST_ROWS = 40


def counts(network: Solution) -> list[Figure]:
    kinds = Counter(place.kind for place in network.places.values())
    return [
        Figure(title, exact(count))
        for title, count in (
            (_("Nodes"), kinds["node"]),
            (_("Pumps"), len(network.pumps)),
            (_("Tanks"), kinds["tank"]),
        )
    ]


class NetworkReport(StudyReport[NetworkInput, NetworkResult]):
    kind = gettext_lazy("Fine check: supply network")
    method = "Hähnlein, TU Darmstadt, 2008; EPANET 2.3"
    scope = gettext_lazy(
        "The study is as good as the model and its demands. Fire flows, failures, the water’s age "
        "and water hammer are not covered."
    )

    def facts(self) -> Sequence[Figure]:
        return counts(self.result.network)

    def warnings(self) -> Sequence[Text]:
        codes = [code for code in self.result.answer.warnings if code in WARNINGS]
        texts = self.worded(WARNINGS, codes)
        if pumps := self.result.network.efficiency_assumed:
            text = _(
                "The efficiency curve of these pumps is all zeros: {pumps}. They are given the "
                "file’s global efficiency, where EPANET would take 1 %."
            )
            texts.append(text.format(pumps=listed(pumps)))
        return texts

    def inputs(self) -> Sequence[Grid]:
        return self._echo(of_model=False)

    def remarks(self) -> Sequence[Notes]:
        return [
            *remarks_in(layout(), {"notes": self.given.notes}),
            *log_remarks(self.result.log_notes),
            *self.file_remarks,
        ]

    def wide_inputs(self) -> Sequence[Grid]:
        used = self.result.used
        if not used.nodes:
            return []
        rest = input_grids(beyond_the_form(used), values_of(used))
        return [*self._echo(of_model=True), *rest]

    def price_notes(self, demand_charge: float) -> list[str]:
        """What page one says of the prices. `demand_charge` is the one that counts, for a day."""
        used, notes = self.result.used, []
        if self.result.price_days > 1:
            text = _("Each time of day has its mean price over the price file’s {days} days.")
            notes.append(text.format(days=exact(self.result.price_days)))
        if demand_charge:
            text = _(
                "The costs include a demand charge of {daily} a kW and day, or {monthly} a month."
            )
            monthly = demand_charge * DAYS_PER_YEAR / MONTHS_PER_YEAR
            notes.append(
                text.format(daily=significant(demand_charge), monthly=significant(monthly))
            )
        counted = () if used.task == "dispatch" else ("windows", "demand_charge")
        return [*notes, *uncounted_parts(tariff_in(used), counted)]

    def hydraulic_steps(self) -> list[Step]:
        used = self.result.used
        if not used.nodes:
            return [
                Step(
                    _("Heads and flows"),
                    "H_j − H_k = ΔH(Q);  Σ Q = D",
                    _("Solved by EPANET, with the file’s own formulas and steps."),
                    "",
                )
            ]
        zone = zone_from(used, to_fit=True)
        return [
            Step(
                _("Heads and flows"),
                "H_j − H_k = R · Q · |Q|;  Σ Q = D",
                _("Solved by Newton’s method for all links and nodes together."),
                "",
            ),
            *(
                step
                for given, pump in zip(used.pumps, zone.pumps, strict=True)
                for step in pump_steps(pump, given.id)
            ),
        ]

    def _echo(self, *, of_model: bool) -> list[Grid]:
        whole = layout()
        # The form's one section of limits serves two tasks.
        titles = {"schedule": _("Schedule")} if self.given.task == "schedule" else {}
        sections = [
            replace(section, title=titles.get(section.key, section.title))
            for section in whole.sections
            if (section.key in MODEL_SECTIONS) == of_model and section.key != "task"
        ]
        return input_grids(replace(whole, sections=sections), values_of(self.result.used))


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
