"""The network study as a tool."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import lru_cache

from django.utils.functional import lazy
from django.utils.translation import gettext_lazy as _

from pumpcheck.core.fields import InvalidInputError, Problem, refusal
from pumpcheck.core.progress import Progress
from pumpcheck.intake.entries import Entries
from pumpcheck.intake.file_errors import FileError
from pumpcheck.intake.layout import Layout
from pumpcheck.intake.problems import explain
from pumpcheck.intake.text_files import parse_json, starts_like_object
from pumpcheck.intake.values import build
from pumpcheck.plants.models import StationKind
from pumpcheck.records.tool import Calculation
from pumpcheck.reports.report import Text
from pumpcheck.studies.files import contents_of
from pumpcheck.studies.models import Study, StudyFile
from pumpcheck.studies.price_files import market_in
from pumpcheck.studies.tool import PRICE_SLOT, Output, Preview, Slot, StudyTables, StudyTool
from pumpcheck.tools.network.core.inputs import MODEL_KEYS, NetworkInput
from pumpcheck.tools.network.core.result import NetworkResult
from pumpcheck.tools.network.epanet.reading import read_inp
from pumpcheck.tools.network.form import layout
from pumpcheck.tools.network.report.base import NetworkReport, SolutionReport, counts
from pumpcheck.tools.network.report.control.summary import ControlReport
from pumpcheck.tools.network.report.dispatch import DispatchReport
from pumpcheck.tools.network.report.fit import FitReport
from pumpcheck.tools.network.report.map import pressure_map
from pumpcheck.tools.network.report.schedule import ScheduleReport
from pumpcheck.tools.network.study import (
    EpanetModel,
    NetworkFiles,
    checked,
    epanet_model,
    priced,
    study_network,
)
from pumpcheck.tools.network.wording import PROBLEM_TEXTS


class NetworkTool(StudyTool[NetworkInput, StudyTables, NetworkResult]):
    kind = "network"
    title = NetworkReport.kind
    purpose = _("Which pumps to run when, and how fast, in a supply zone.")
    fits = (StationKind.NETWORK,)
    input_type = NetworkInput
    tables_type = StudyTables
    result_type = NetworkResult
    names_pumps = True
    slots = {
        "model": Slot(_("The network"), _("An EPANET file, or a skeleton model as JSON.")),
        "pressures": Slot(
            _("Pressure loggers"),
            _(
                "One or more CSV or XLSX files, with titles like “Pressure 13 [bar]” and “Flow P1 "
                "[m³/h]”."
            ),
            takes_many=True,
        ),
        "prices": PRICE_SLOT,
    }

    def layout(self, tables: StudyTables) -> Layout:
        return layout()

    def report(
        self, calculation: Calculation[NetworkInput, StudyTables, NetworkResult]
    ) -> NetworkReport:
        return REPORTS[calculation.inputs.task](calculation)

    def todays_entries(self, record: Study) -> Entries:
        task = {"task": record.inputs["task"]} if record.inputs else {}
        return task | super().todays_entries(record)

    def needs_file(self, record: Study, role: str) -> bool:
        entries: Entries = record.entries
        return {
            "model": entries.get("model_from") != "tables",
            "pressures": entries.get("task") == "fit",
        }.get(role, False)

    def check_file(self, record: Study, role: str, content: bytes, column: str) -> Sequence[Text]:
        if role == "model":
            _model_in(content)
        return super().check_file(record, role, content, column)

    def weighs_measures(self, inputs: NetworkInput) -> bool:
        return inputs.task in ("control", "dispatch")

    def plant_digest(self, result: NetworkResult) -> str:
        """Names alone would not do: many small models call their nodes 1, 2 and 3."""
        heads_m, pressures_m = result.network.heads_m, result.network.pressures_m
        elevations_m = [
            (node, round((head_m or 0) - (pressures_m.get(node) or 0), 3))
            for node, head_m in sorted(heads_m.items())
            if result.network.places[node].kind == "node"
        ]
        plant = (sorted(result.network.ends.items()), elevations_m)
        return hashlib.sha256(repr(plant).encode()).hexdigest()

    def preview(
        self, inputs: NetworkInput, tables: StudyTables, files: Mapping[str, StudyFile]
    ) -> Preview:
        if not inputs.nodes and "model" not in files:
            raise refusal("nodes", "model_needed")
        _zone, network = checked(
            *_with_files(priced(inputs, market_in(files, inputs.currency)), files)
        )
        return Preview(pressure_map(network, network.pressures_m), figures=counts(network))

    def run(
        self,
        inputs: NetworkInput,
        tables: StudyTables,
        files: Mapping[str, StudyFile],
        progress: Progress,
    ) -> Output[NetworkResult]:
        inputs, epanet = _with_files(inputs, files)
        loggers = contents_of(files["pressures"]) if "pressures" in files else ()
        materials = NetworkFiles(
            epanet=epanet,
            loggers=loggers,
            market=market_in(files, inputs.currency),
            co2_kg_kwh=tables.audit_constants.co2_kg_kwh,
        )
        return study_network(inputs, materials, progress)


def _with_files(
    inputs: NetworkInput, files: Mapping[str, StudyFile]
) -> tuple[NetworkInput, EpanetModel | None]:
    if inputs.nodes or "model" not in files:
        return inputs, None
    model = _stored_model(files["model"])
    if isinstance(model, EpanetModel):
        return inputs, model
    if inputs.task == "dispatch" and not inputs.demand_hours:
        inputs = replace(inputs, demand_hours=model.demand_hours)
    return replace(inputs, **{key: getattr(model, key) for key in MODEL_KEYS}), None


@lru_cache(maxsize=8)
def _stored_model(file: StudyFile) -> EpanetModel | NetworkInput:
    """A stored file never changes, and reading it takes too long for each keystroke."""
    return _model_in(file.content())


def _model_in(content: bytes) -> EpanetModel | NetworkInput:
    if not starts_like_object(content):
        return epanet_model(read_inp(content))
    try:
        model = build(NetworkInput, parse_json(content))
        checked(replace(model, task="fit"), None)
    except InvalidInputError as error:
        raise FileError("bad_values", problems=lazy(_in_words, str)(error.problems)) from None
    return model


def _in_words(problems: Sequence[Problem]) -> str:
    return " ".join(
        f"{problem.field.rstrip('_')}: {explain(problem, PROBLEM_TEXTS)}"
        for problem in problems[:5]
    )


NETWORK = NetworkTool()

REPORTS: dict[str, type[NetworkReport]] = {
    "control": ControlReport,
    "schedule": ScheduleReport,
    "dispatch": DispatchReport,
    "fit": FitReport,
    "solve": SolutionReport,
}
