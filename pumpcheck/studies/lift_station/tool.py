"""The lift-station study as a tool."""

from collections.abc import Mapping

from django.utils.translation import gettext_lazy as _

from pumpcheck.core.progress import Progress
from pumpcheck.core.station.capacity import mismatches
from pumpcheck.core.station.inputs import MOST_PUMP_TYPES, StationInput
from pumpcheck.core.station.plant import plant_from
from pumpcheck.core.station.result import StationResult
from pumpcheck.core.station.study import study_station
from pumpcheck.intake.entries import Entries, entries_for
from pumpcheck.intake.layout import Layout
from pumpcheck.plants.curves import pump_types
from pumpcheck.plants.models import Station
from pumpcheck.records.proposals import ProposingReport
from pumpcheck.records.tool import Calculation
from pumpcheck.studies.files import log_of
from pumpcheck.studies.lift_station import charts
from pumpcheck.studies.lift_station.first_edition import FirstEditionReport
from pumpcheck.studies.lift_station.layout import layout
from pumpcheck.studies.lift_station.plan import plan_csv
from pumpcheck.studies.lift_station.report import StationReport
from pumpcheck.studies.lift_station.wording import mismatch_texts
from pumpcheck.studies.models import StudyFile
from pumpcheck.studies.tool import Output, Preview, Slot, StudyTables, StudyTool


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

    def first_edition_report(
        self, calculation: Calculation[StationInput, StudyTables, StationResult]
    ) -> ProposingReport:
        return FirstEditionReport(calculation)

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
