"""The coarse check as a tool."""

from collections.abc import Sequence
from typing import Any

from django.db.models import QuerySet
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from pumpcheck.core.progress import Progress
from pumpcheck.intake.days import read_day
from pumpcheck.intake.form import EntryForm
from pumpcheck.intake.images import LARGEST_IMAGE_BYTES, for_print
from pumpcheck.intake.layout import Layout
from pumpcheck.plants.models import Pump, Station
from pumpcheck.records.revisions import differences
from pumpcheck.records.tool import Calculation, InstantTool
from pumpcheck.reports.numbers import fixed, rough, unit_name
from pumpcheck.reports.report import Figure, Imprint, Report, Text, Verdict
from pumpcheck.tables.models import TableVersion
from pumpcheck.tools.coarse_check import status
from pumpcheck.tools.coarse_check.comparing import (
    ComparedCalculation,
    data_sheet_of,
    last_check,
    other_pumps,
    year_unlike,
)
from pumpcheck.tools.coarse_check.core.check import check_pump
from pumpcheck.tools.coarse_check.core.comparison import compare, performance_of
from pumpcheck.tools.coarse_check.core.inputs import AuditInput
from pumpcheck.tools.coarse_check.core.result import AuditResult
from pumpcheck.tools.coarse_check.core.tables import AuditTables
from pumpcheck.tools.coarse_check.form import LAYOUT, layout_for
from pumpcheck.tools.coarse_check.models import Audit, Photo
from pumpcheck.tools.coarse_check.on_device import checks_for_devices, method_for_devices
from pumpcheck.tools.coarse_check.plates import plate_differences, restore_plate
from pumpcheck.tools.coarse_check.report.summary import AuditReport
from pumpcheck.tools.coarse_check.report.wording import VERDICTS
from pumpcheck.tools.coarse_check.start import last_readings, place_of


class AuditTool(InstantTool[Audit, AuditInput, AuditTables, AuditResult]):
    title = AuditReport.kind
    model = Audit
    input_type = AuditInput
    tables_type = AuditTables
    result_type = AuditResult
    belongs_to = ("utility", "pump", "started_at")

    def records(self) -> QuerySet[Audit]:
        return Audit.objects.select_related("utility", "pump__station", "pump__watch")

    def station_of(self, record: Audit) -> Station:
        return record.pump.station

    def layout(self, tables: AuditTables) -> Layout:
        return layout_for(tables.audit_constants.water)

    def calculate(self, inputs: AuditInput, tables: AuditTables) -> AuditResult:
        return check_pump(inputs, tables)

    def calculation_for(
        self, record: Audit, form: EntryForm, tables: AuditTables, version: TableVersion
    ) -> ComparedCalculation:
        alone = super().calculation_for(record, form, tables, version)
        last = last_check(record, alone.inputs.measured_on or timezone.localdate())
        today = performance_of(alone.inputs, alone.result)
        return ComparedCalculation(
            **vars(alone),
            comparison=compare(today, last, other_pumps(record)),
            metered_year=year_unlike(record, today),
            data_sheet=data_sheet_of(record, alone.inputs, alone.result),
        )

    def report(self, calculation: Calculation[AuditInput, AuditTables, AuditResult]) -> Report:
        return AuditReport(calculation)

    def stored_answer(self, record: Audit) -> tuple[Verdict, Sequence[Figure]]:
        stored = record.results or {}
        figures = [
            Figure(_("E-factor"), fixed(stored["e_factor"], 2)),
            Figure(_("Energy today"), rough(stored["energy_kwh_a"]), unit_name("kWh/a")),
            Figure(
                _("Possible saving"),
                rough(stored["saving_cost_a"]),
                unit_name("¤/a", record.currency),
            ),
        ]
        return VERDICTS[stored["verdict"]], figures

    def fixed_values(self, record: Audit) -> dict[str, Any]:
        return {
            "utility": record.utility.name,
            "currency": record.currency,
            "station": record.pump.station.name,
            "pump": record.pump.name,
        }

    def outcome(self, result: AuditResult) -> str:
        return f"{VERDICTS[result.shown_verdict].title} (E = {fixed(result.e_factor, 3)})"

    def breadcrumbs(self, record: Audit) -> list[tuple[Text, str]]:
        pump = record.pump
        return [
            (_("Stations"), reverse("stations")),
            (pump.station.name, pump.station.get_absolute_url()),
            (pump.name, pump.get_absolute_url()),
        ]

    def attachments(self, record: Audit) -> QuerySet[Photo]:
        return record.photos.all()

    def form_context(self, record: Audit) -> dict[str, Any]:
        typed_day = read_day(record.entries.get("measured_on", ""))
        context: dict[str, Any] = {
            "largest_photo_bytes": LARGEST_IMAGE_BYTES,
            "method": method_for_devices(TableVersion.active().load(AuditTables)),
            "place": place_of(record.pump),
            "other_checks": checks_for_devices(
                last_check(record, typed_day or timezone.localdate()), other_pumps(record)
            ),
            "last_readings": {} if record.corrects else last_readings(record.pump),
        }
        if rival := record.conflicts_with:
            mine, theirs = (EntryForm(LAYOUT, version.entries) for version in (record, rival))
            context |= {"rival": rival, "rival_differences": differences(mine, theirs)}
        return context

    def show_context(
        self, record: Audit, draft: Calculation[AuditInput, AuditTables, AuditResult] | None
    ) -> dict[str, Any]:
        if draft:
            return {"plate_differences": plate_differences(record, draft.inputs)}
        assert record.results is not None
        result = status.as_counted(record)[1]
        return {
            "counted": result,
            "is_doubted_since": result.is_doubted and result.verdict != record.results["verdict"],
        }

    def printed(
        self, record: Audit, report: Report, imprint: Imprint, kind: str, progress: Progress
    ) -> bytes:
        report.photos = [for_print(photo.file) for photo in record.photos.all()]
        return super().printed(record, report, imprint, kind, progress)

    def on_issue(self, record: Audit) -> None:
        status.note_issued(record)

    def on_withdraw(self, record: Audit) -> Sequence[Text]:
        note = restore_plate(record)
        status.refresh_status([record.pump_id])
        # Devices show the last readings, and fetch them again only for a changed pump.
        Pump.objects.filter(pk=record.pump_id).update(changed_at=timezone.now())
        return [note] if note else []


AUDIT = AuditTool()
