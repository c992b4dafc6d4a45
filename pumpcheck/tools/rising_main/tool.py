"""The rising-main study as a tool."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from pumpcheck.core.progress import Progress
from pumpcheck.intake.entries import Entries, entries_for
from pumpcheck.intake.layout import UNIT_SUFFIX, Layout
from pumpcheck.plants.curves import pump_types
from pumpcheck.plants.models import Station, StationKind
from pumpcheck.records.tool import Calculation, ProposingReport
from pumpcheck.reports.numbers import day
from pumpcheck.reports.report import Text
from pumpcheck.studies.files import log_of
from pumpcheck.studies.models import Run, Study, StudyFile
from pumpcheck.studies.tool import OfferedFile, Output, Preview, Slot, StudyTables, StudyTool
from pumpcheck.tools.lift_station.tool import LIFT_STATION
from pumpcheck.tools.rising_main.core.deposits import Deposits
from pumpcheck.tools.rising_main.core.inputs import RisingMainInput
from pumpcheck.tools.rising_main.core.result import RisingMainResult
from pumpcheck.tools.rising_main.core.study import quick_parts, study_rising_main
from pumpcheck.tools.rising_main.form import layout
from pumpcheck.tools.rising_main.handover import hand_over
from pumpcheck.tools.rising_main.report import charts, wording
from pumpcheck.tools.rising_main.report.summary import RisingMainReport, main_figures
from pumpcheck.tools.rising_main.surveys import earlier_points, read_survey, with_points


def deposit_csv(found: Deposits) -> bytes:
    rows = (
        f"{profile.day:g},{place_m:g},{kg_m:g}\n"
        for profile in found.profiles
        for place_m, kg_m in zip(found.places_m, profile.deposit_kg_m, strict=True)
    )
    return "".join(["day,distance_m,deposit_kg_m\n", *rows]).encode()


class RisingMainTool(StudyTool[RisingMainInput, StudyTables, RisingMainResult]):
    kind = "rising-main"
    title = RisingMainReport.kind
    purpose = _("How slowly to pump, and whether the main stays clear.")
    fits = (StationKind.SEWAGE,)
    input_type = RisingMainInput
    tables_type = StudyTables
    result_type = RisingMainResult
    routes = {"<uuid:pk>/hand-over/": hand_over}
    slots = {
        "survey": Slot(
            _("Surveys"),
            _("CSV or XLSX with flow and head, or frequency and power. Dated rows give the trend."),
        ),
        "flow": Slot(
            _("Logged flow"),
            _("CSV or XLSX with the time and the pumped flow, for the simulation of deposits."),
            log_needs="flow",
        ),
    }

    def layout(self, tables: StudyTables) -> Layout:
        return layout()

    def report(
        self, calculation: Calculation[RisingMainInput, StudyTables, RisingMainResult]
    ) -> ProposingReport:
        return RisingMainReport(calculation)

    def fixed_values(self, record: Study) -> dict[str, Any]:
        is_wanted = record.entries.get("with_earlier") != "no"
        earlier = earlier_points(record) if is_wanted else []
        return super().fixed_values(record) | {"earlier_measurements": earlier}

    def starting_entries(self, station: Station, last: Entries) -> Entries:
        kept = {
            name: text
            for name, text in last.items()
            if name.endswith(UNIT_SUFFIX) or not name.startswith("measurements.")
        }
        return kept | {"surveyed_on": timezone.localdate().isoformat()}

    def pump_entries(self, station: Station) -> Entries:
        types = pump_types(station)
        if not types:
            return {}
        one_pump = {name: value for name, value in types[0].items() if name != "count"}
        return entries_for(layout(), {"pump": one_pump})

    def check_file(self, record: Study, role: str, content: bytes, column: str) -> Sequence[Text]:
        return read_survey(content)[1] if role == "survey" else ()

    def offer(self, record: Study, role: str) -> OfferedFile | None:
        runs = Run.objects.filter(
            study__station=record.station,
            study__kind=LIFT_STATION.kind,
            study__withdrawn_at=None,
            downloads__has_key="plan.csv",
        )
        run = runs.defer("results").order_by("heartbeat").last() if role == "flow" else None
        if run is None:
            return None
        title = _("Take the lift station’s plan of {date}").format(date=day(run.heartbeat))
        return OfferedFile(title, "plan.csv", run.downloads["plan.csv"])

    def days_read(
        self, inputs: RisingMainInput, result: RisingMainResult
    ) -> tuple[date, date] | None:
        own = (survey.date for survey in result.surveys if survey.date and not survey.is_earlier)
        newest = max(own, default=inputs.surveyed_on)
        return (newest, newest) if newest else None

    def preview(
        self, inputs: RisingMainInput, tables: StudyTables, files: Mapping[str, StudyFile]
    ) -> Preview:
        inputs = _with_uploaded(inputs, files)
        result = quick_parts(inputs, co2_kg_kwh=0)
        chart = charts.frequencies(result) or charts.heads(inputs, result)
        return Preview(chart, wording.warnings(result), main_figures(result))

    def run(
        self,
        inputs: RisingMainInput,
        tables: StudyTables,
        files: Mapping[str, StudyFile],
        progress: Progress,
    ) -> Output[RisingMainResult]:
        inputs = _with_uploaded(inputs, files)
        log = log_of(files["flow"]) if "flow" in files else None
        co2_kg_kwh = tables.audit_constants.co2_kg_kwh
        result = study_rising_main(inputs, log, co2_kg_kwh=co2_kg_kwh, progress=progress)
        return Output(
            result, {"deposit.csv": deposit_csv(result.transport)} if result.transport else {}
        )


def _with_uploaded(inputs: RisingMainInput, files: Mapping[str, StudyFile]) -> RisingMainInput:
    return with_points(
        inputs, read_survey(files["survey"].content())[0] if "survey" in files else []
    )


RISING_MAIN = RisingMainTool()
