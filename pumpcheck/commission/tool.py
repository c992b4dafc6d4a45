"""The utility's report as a record: drafted, issued and corrected as any other."""

import hashlib
from dataclasses import dataclass, field
from typing import Any

from django.core.files.storage import default_storage
from django.db.models import QuerySet
from django.urls import reverse
from django.utils import translation

from pumpcheck.commission.form import MOST_STATION_TEXTS, CommissionInput, layout_of
from pumpcheck.commission.models import StationPhoto, UtilityReport
from pumpcheck.commission.report import CommissionReport
from pumpcheck.core.progress import Progress
from pumpcheck.intake.form import EntryForm
from pumpcheck.intake.images import for_print
from pumpcheck.intake.layout import Layout
from pumpcheck.plan.lines import Sums, sums_of
from pumpcheck.portfolio.archive import TOOLS_WITH_REPORTS
from pumpcheck.portfolio.report import Portfolio
from pumpcheck.portfolio.selection import Selection
from pumpcheck.records.files import stored_file
from pumpcheck.records.models import Record
from pumpcheck.records.sealing import issued_report
from pumpcheck.records.tool import AnyTool, Calculation, Tool
from pumpcheck.reports.docx import render_docx
from pumpcheck.reports.languages import active_language
from pumpcheck.reports.long_pdf import render_long_pdf
from pumpcheck.reports.pdf import giving_way
from pumpcheck.reports.report import Annex, Imprint, Report, Text
from pumpcheck.reports.stored import pack
from pumpcheck.studies.tool import StudyTables
from pumpcheck.tables.models import TableVersion

# In the summary. The stations' chapters have them all.
MOST_NAMED = 8


@dataclass(frozen=True, kw_only=True)
class Totals:
    """What an issued report keeps in numbers. Each sum is of one currency."""

    stations: int
    energy_kwh_a: float
    volume_m3_a: float
    bills: dict[str, float]
    planned: tuple[Sums, ...]
    achieved: tuple[Sums, ...]


@dataclass(frozen=True)
class Snapshot(Calculation[CommissionInput, StudyTables, Totals]):
    """With the utility as it is today, which only a draft can show."""

    selection: Selection = field(kw_only=True)
    photos: list[StationPhoto] = field(kw_only=True)


class CommissionTool(Tool[UtilityReport, CommissionInput, StudyTables, Totals]):
    title = CommissionReport.kind
    model = UtilityReport
    input_type = CommissionInput
    tables_type = StudyTables
    result_type = Totals
    prints_quickly = False

    def layout(self, tables: StudyTables) -> Layout:
        return layout_of(())

    def layout_for(self, record: UtilityReport, tables: StudyTables) -> Layout:
        """A retired station keeps its field while that holds a text."""
        stations = record.utility.stations.values_list("pk", "name", "retired_on")
        asked = [
            (key, name)
            for key, name, retired_on in stations
            if not retired_on or f"stations.{key}.text" in record.entries
        ]
        return layout_of(tuple(asked[:MOST_STATION_TEXTS]))

    def fixed_values(self, record: UtilityReport) -> dict[str, Any]:
        keys = record.utility.stations.values_list("pk", flat=True)
        stations = {str(key): {"key": key} for key in keys}
        return {"utility": record.utility.name, "currency": record.currency, "stations": stations}

    def breadcrumbs(self, record: UtilityReport) -> list[tuple[Text, str]]:
        return [(self.title, reverse("commission:list"))]

    def attachments(self, record: UtilityReport) -> QuerySet[StationPhoto]:
        return record.photos.all()

    def calculation_for(
        self, record: UtilityReport, form: EntryForm, tables: StudyTables, version: TableVersion
    ) -> Snapshot:
        selection = Selection([record.utility], {})
        balance, plan = selection.balance, selection.plan
        assert balance is not None
        totals = Totals(
            stations=len(balance.stations),
            energy_kwh_a=balance.total.energy_kwh,
            volume_m3_a=balance.total.volume_m3,
            bills=balance.total.bills,
            planned=tuple(sums_of(plan.group("to_decide", "under_way"))),
            achieved=tuple(sums_of(plan.group("achieved"))),
        )
        photos = list(record.photos.all())
        return Snapshot(form.inputs, tables, totals, version, selection=selection, photos=photos)

    def report(self, calculation: Calculation[CommissionInput, StudyTables, Totals]) -> Report:
        assert isinstance(calculation, Snapshot)
        portfolio = Portfolio(calculation.selection, most_named=MOST_NAMED)
        return CommissionReport(
            calculation.inputs, portfolio, calculation.photos, calculation.version
        )

    def what_else_counts(self, record: UtilityReport) -> list[Any]:
        """All that it shows, since a colleague may have issued a check or decided a measure."""
        calculation = self.evaluate(record, record.entries, TableVersion.active())[1]
        with translation.override("en"):
            return [calculation and hashlib.sha256(pack(self.report(calculation))).hexdigest()]

    def form_context(self, record: UtilityReport) -> dict[str, Any]:
        stations = dict(record.utility.stations.filter(retired_on=None).values_list("pk", "name"))
        photos = [(photo, stations.get(photo.station_key, "")) for photo in record.photos.all()]
        return {"stations": stations, "photos": photos}

    def show_context(self, record: UtilityReport, draft: Any) -> dict[str, Any]:
        return {
            "photo_urls": {str(each.pk): each.get_absolute_url() for each in record.photos.all()}
        }

    def printed(
        self, record: UtilityReport, report: Report, imprint: Imprint, kind: str, progress: Progress
    ) -> bytes:
        def photo(key: str) -> bytes:
            return for_print(record.photos.get(pk=key).file)

        with giving_way():
            if kind == "docx":
                return render_docx(report, imprint, photo, _report_of, progress)
            return render_long_pdf(report, imprint, photo, _pdf_of, progress)


def _annexed(annex: Annex) -> tuple[AnyTool, Record]:
    tool = next(tool for tool in TOOLS_WITH_REPORTS if tool.name == annex.tool)
    return tool, tool.records().get(pk=annex.record)


def _report_of(annex: Annex) -> Report:
    return issued_report(*_annexed(annex), active_language())


def _pdf_of(annex: Annex) -> bytes:
    with default_storage.open(stored_file(*_annexed(annex), active_language())) as file:
        return bytes(file.read())


COMMISSION = CommissionTool()
