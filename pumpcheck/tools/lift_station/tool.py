"""The lift-station study as a tool."""

from collections.abc import Mapping

from django.utils.translation import gettext_lazy as _

from pumpcheck.core.progress import Progress
from pumpcheck.intake.entries import Entries, entries_for
from pumpcheck.intake.layout import Layout
from pumpcheck.plants.curves import pump_types
from pumpcheck.plants.models import Station
from pumpcheck.records.proposals import ProposingReport
from pumpcheck.records.tool import Calculation
from pumpcheck.studies.files import log_of
from pumpcheck.studies.models import StudyFile
from pumpcheck.studies.tool import Output, Preview, Slot, StudyTables, StudyTool
from pumpcheck.tools.lift_station.core.capacity import mismatches
from pumpcheck.tools.lift_station.core.inputs import MOST_PUMP_TYPES, StationInput
from pumpcheck.tools.lift_station.core.plant import plant_from
from pumpcheck.tools.lift_station.core.result import StationResult
from pumpcheck.tools.lift_station.core.study import study_station
from pumpcheck.tools.lift_station.downloads import plan_csv
from pumpcheck.tools.lift_station.form import layout
from pumpcheck.tools.lift_station.report import charts
from pumpcheck.tools.lift_station.report.summary import StationReport
from pumpcheck.tools.lift_station.report.wording import mismatch_texts


class LiftStationTool(StudyTool[StationInput, StationResult]):
    kind = "lift-station"
    title = StationReport.kind
    purpose = _("How many pumps to run, and how fast, from the station’s own log.")
    input_type = StationInput
    result_type = StationResult
    takes_tariff = True
    slots = {
        "log": Slot(
            _("The station’s log"),
            _(
                "CSV or XLSX with the time and the inflow. Level, flow, power and speeds make "
                "it surer."
            ),
            needed=True,
            log_needs="inflow",
        )
    }

    def layout(self, tables: StudyTables) -> Layout:
        return layout()

    def report(
        self, calculation: Calculation[StationInput, StudyTables, StationResult]
    ) -> ProposingReport:
        return StationReport(calculation)

    def pump_entries(self, station: Station) -> Entries:
        types = pump_types(station)[:MOST_PUMP_TYPES]
        if not types:
            return {}
        return entries_for(layout(), {"pumps": types}) | {"pump_types": str(len(types))}

    def preview(self, inputs: StationInput, files: Mapping[str, StudyFile]) -> Preview:
        plant = plant_from(inputs)
        found = mismatches(plant, inputs.min_level_m, inputs.max_level_m)
        return Preview(charts.curves(inputs, plant), mismatch_texts(found))

    def run(
        self,
        inputs: StationInput,
        tables: StudyTables,
        files: Mapping[str, StudyFile],
        progress: Progress,
    ) -> Output[StationResult]:
        co2_kg_kwh = tables.audit_constants.co2_kg_kwh
        study = study_station(
            inputs, log_of(files["log"]), co2_kg_kwh=co2_kg_kwh, progress=progress
        )
        return Output(
            study.result, {"plan.csv": plan_csv(study.plan, study.clock_s)} if study.plan else {}
        )


LIFT_STATION = LiftStationTool()
