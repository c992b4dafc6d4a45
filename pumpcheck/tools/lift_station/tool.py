"""The lift-station study as a tool."""

from collections.abc import Mapping
from datetime import date, datetime

import numpy as np
from django.utils.translation import gettext_lazy as _

from pumpcheck.core.arrays import Array
from pumpcheck.core.progress import Progress
from pumpcheck.core.series import STEP_S
from pumpcheck.core.tariff import tariff_in
from pumpcheck.intake.entries import Entries, entries_for
from pumpcheck.intake.layout import Layout
from pumpcheck.plants.curves import pump_types
from pumpcheck.plants.models import Station, StationKind
from pumpcheck.records.tool import Calculation, ProposingReport
from pumpcheck.studies.files import log_of
from pumpcheck.studies.models import StudyFile
from pumpcheck.studies.price_files import market_in
from pumpcheck.studies.tool import PRICE_SLOT, Output, Preview, Slot, StudyTables, StudyTool
from pumpcheck.tools.lift_station.core.capacity import mismatches
from pumpcheck.tools.lift_station.core.inputs import MOST_PUMP_TYPES, StationInput
from pumpcheck.tools.lift_station.core.plant import plant_from
from pumpcheck.tools.lift_station.core.result import StationResult
from pumpcheck.tools.lift_station.core.trace import Trace
from pumpcheck.tools.lift_station.form import layout
from pumpcheck.tools.lift_station.report import charts
from pumpcheck.tools.lift_station.report.summary import StationReport
from pumpcheck.tools.lift_station.report.wording import mismatch_texts

_BLOCK = 50_000


def plan_csv(plan: Trace, clock_s: Array) -> bytes:
    task, types = plan.task, plan.task.plant.type_of
    offsets_s = np.arange(0, STEP_S, task.step_s)
    times = (clock_s[:, None] + offsets_s).ravel().round().astype("datetime64[s]")
    rated_rpm = np.array([task.plant.pumps[index].rated_speed_rpm for index in types])
    rpm = plan.speeds[:, types] * rated_rpm * plan.running
    table = np.column_stack([plan.level_m[:-1], task.inflow_l_s, plan.flow_l_s, plan.power_kw, rpm])

    speeds = [f"speed_{number}_rpm" for number in range(1, len(types) + 1)]
    parts = [",".join(["time", "level_m", "inflow_l_s", "flow_l_s", "power_kw", *speeds]) + "\n"]
    # Enough digits that a replay of the speeds does not drift from the levels.
    line = "%s" + ",%.9g" * table.shape[1] + "\n"
    for first in range(0, len(table), _BLOCK):
        rows = zip(
            times[first : first + _BLOCK].astype(str),
            table[first : first + _BLOCK].tolist(),
            strict=True,
        )
        parts.append("".join(line % (time, *row) for time, row in rows))
    return "".join(parts).encode()


class LiftStationTool(StudyTool[StationInput, StudyTables, StationResult]):
    kind = "lift-station"
    title = StationReport.kind
    purpose = _("How many pumps to run, and how fast, from the station’s own log.")
    fits = (StationKind.SEWAGE,)
    input_type = StationInput
    tables_type = StudyTables
    result_type = StationResult
    slots = {
        "log": Slot(
            _("The station’s log"),
            _(
                "CSV or XLSX with the time and the inflow. Level, flow, power and speeds make "
                "it surer."
            ),
            needed=True,
            log_needs="inflow",
        ),
        "prices": PRICE_SLOT,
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

    def days_read(self, inputs: StationInput, result: StationResult) -> tuple[date, date]:
        first, last = (datetime.fromisoformat(end).date() for end in (result.start, result.end))
        return first, last

    def preview(
        self, inputs: StationInput, tables: StudyTables, files: Mapping[str, StudyFile]
    ) -> Preview:
        market = market_in(files, inputs.currency)
        tariff_in(inputs, market.mean_day if market else ())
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
        # Its compiled steps take half a second to load, which no page should wait for.
        from pumpcheck.tools.lift_station.core.study import study_station

        study = study_station(
            inputs,
            log_of(files["log"]),
            constants=tables.audit_constants,
            market=market_in(files, inputs.currency),
            progress=progress,
        )
        return Output(
            study.result, {"plan.csv": plan_csv(study.plan, study.clock_s)} if study.plan else {}
        )


LIFT_STATION = LiftStationTool()
