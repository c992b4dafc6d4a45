"""What the reports on a network share."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from pumpcheck.core.fields import values_of
from pumpcheck.intake.echo import input_grids, remarks_in
from pumpcheck.reports.numbers import exact
from pumpcheck.reports.report import Figure, Grid, Notes, Step, Text
from pumpcheck.studies.pump_form import pump_steps
from pumpcheck.studies.report import StudyReport, log_remarks
from pumpcheck.tools.network.core.inputs import NetworkInput
from pumpcheck.tools.network.core.result import NetworkResult, Solution
from pumpcheck.tools.network.core.zone import zone_from
from pumpcheck.tools.network.form import MODEL_SECTIONS, beyond_the_form, layout
from pumpcheck.tools.network.wording import WARNINGS, listed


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
        ]

    def recommendation(self) -> str:
        return self.given.recommendation

    def wide_inputs(self) -> Sequence[Grid]:
        used = self.result.used
        if not used.nodes:
            return []
        rest = input_grids(beyond_the_form(used), values_of(used))
        return [*self._echo(of_model=True), *rest]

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
