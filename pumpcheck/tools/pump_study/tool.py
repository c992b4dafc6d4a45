"""The pump study as a tool."""

from collections.abc import Sequence
from typing import Any

from django.db import transaction
from django.db.models import QuerySet

from pumpcheck.accounts.models import User
from pumpcheck.catalogue.loading import catalogue_of
from pumpcheck.core.fields import Problem, refusal
from pumpcheck.core.verification import PumpingState
from pumpcheck.intake.entries import Entries, entries_for
from pumpcheck.intake.form import EntryForm
from pumpcheck.intake.layout import Layout
from pumpcheck.plants.models import Station
from pumpcheck.plants.tariffs import stated, tariff_of
from pumpcheck.records.drafts import lock
from pumpcheck.records.tool import Calculation, InstantTool, Proposal
from pumpcheck.reports.report import Report, Text
from pumpcheck.tables.models import TableVersion
from pumpcheck.tools.coarse_check.comparing import efficiency_of_like_pump_pct
from pumpcheck.tools.coarse_check.models import Audit
from pumpcheck.tools.coarse_check.status import is_doubted, measured_on
from pumpcheck.tools.coarse_check.tool import AUDIT
from pumpcheck.tools.pump_study import wording
from pumpcheck.tools.pump_study.core.inputs import PumpStudyInput, PumpStudyTables
from pumpcheck.tools.pump_study.core.result import PumpStudyResult
from pumpcheck.tools.pump_study.core.study import study_pump
from pumpcheck.tools.pump_study.form import LAYOUT, SHARED_MAIN_LAYOUT
from pumpcheck.tools.pump_study.models import PumpStudy
from pumpcheck.tools.pump_study.report.summary import PumpStudyReport

# What a pump's next study takes over. Prices and offers grow old, and the pump may have changed.
_OF_THE_SYSTEM = (
    "static_head_m",
    "drawdown_m",
    "service",
    "runs_with_others",
    "max_hours",
    "duties.",
    "main_",
    "min_velocity",
)

StudyCalculation = Calculation[PumpStudyInput, PumpStudyTables, PumpStudyResult]


class PumpStudyTool(InstantTool[PumpStudy, PumpStudyInput, PumpStudyTables, PumpStudyResult]):
    title = PumpStudyReport.kind
    model = PumpStudy
    input_type = PumpStudyInput
    tables_type = PumpStudyTables
    result_type = PumpStudyResult
    belongs_to = ("utility", "pump", "audit")

    def records(self) -> QuerySet[PumpStudy]:
        return PumpStudy.objects.select_related("utility", "pump__station", "audit")

    def station_of(self, record: PumpStudy) -> Station:
        return record.pump.station

    def layout(self, tables: PumpStudyTables) -> Layout:
        return SHARED_MAIN_LAYOUT

    def layout_for(self, record: PumpStudy, tables: PumpStudyTables) -> Layout:
        is_asked = "runs_with_others" in record.entries or record.has_sisters
        return SHARED_MAIN_LAYOUT if is_asked else LAYOUT

    def calculate(self, inputs: PumpStudyInput, tables: PumpStudyTables) -> PumpStudyResult:
        return study_pump(inputs, tables)

    def calculate_for(
        self, record: PumpStudy, inputs: PumpStudyInput, tables: PumpStudyTables
    ) -> PumpStudyResult:
        plate = inputs.audit
        catalogue = catalogue_of(
            record.utility, record.currency, plate.installation, plate.pump_type
        )
        return study_pump(inputs, tables, catalogue)

    def evaluate(
        self, record: PumpStudy, entries: Entries, version: TableVersion, *, insist: bool = False
    ) -> tuple[EntryForm, StudyCalculation | None]:
        form, calculation = super().evaluate(record, entries, version, insist=insist)
        is_due = (record.basis.inputs or {}).get("renewal_pump") == "yes"
        if is_due and not entries.get("remaining_life_years"):
            form.add_problems([Problem("remaining_life_years", "remaining_life_needed")])
            return form, None
        return form, calculation

    def calculation_for(
        self, record: PumpStudy, form: EntryForm, tables: PumpStudyTables, version: TableVersion
    ) -> StudyCalculation:
        if record.basis.is_withdrawn:
            raise refusal("audit", "audit_withdrawn")
        if is_doubted(record.basis):
            raise refusal("audit", "audit_implausible")
        return super().calculation_for(record, form, tables, version)

    def report(self, calculation: StudyCalculation) -> Report:
        return PumpStudyReport(calculation)

    def fixed_values(self, record: PumpStudy) -> dict[str, Any]:
        audit = (record.basis.inputs or {}) | {"utility": record.utility.name}
        values = {"name": str(record.pump)[:100], "audit": audit, "with_standard_measures": True}
        tariff = tariff_of(record.utility, record.pump.station)
        has_own_price = record.entries.get("price_per_kwh")
        if (
            tariff
            and tariff.windows
            and record.currency == record.utility.currency
            and not has_own_price
        ):
            values["tariff"] = stated(tariff)
        return values | {"like_pump_efficiency_pct": efficiency_of_like_pump_pct(record.basis)}

    def outcome(self, result: PumpStudyResult) -> str:
        leading = f": {wording.title_of(result.leading)}" if result.leading else ""
        return f"{wording.VERDICTS[result.verdict]}{leading}"

    def breadcrumbs(self, record: PumpStudy) -> list[tuple[Text, str]]:
        return AUDIT.breadcrumbs(record.audit)

    def form_context(self, record: PumpStudy) -> dict[str, Any]:
        return {"basis": record.basis, "measured_on": measured_on(record.basis)}

    def show_context(self, record: PumpStudy, draft: StudyCalculation | None) -> dict[str, Any]:
        newest = record.audit.newest_issued()
        return {
            "basis": record.basis,
            "basis_is_doubted": is_doubted(record.basis),
            "basis_is_outdated": newest != record.basis or newest.is_withdrawn,
        }

    def on_issue(self, record: PumpStudy) -> None:
        record.audit = record.audit.newest_issued()
        record.stored.update(audit=record.audit)

    def proposals(self, calculation: StudyCalculation) -> Sequence[Proposal]:
        given, result = calculation.inputs, calculation.result
        before = PumpingState(
            kwh_m3=result.specific_energy_kwh_m3,
            uncertainty=result.audit.specific_energy_uncertainty,
            volume_m3_a=result.volume_m3_a,
            needed_head_m=result.open_system.head_m(result.audit.flow_l_s),
        )
        return [
            Proposal(
                key=measure.name,
                title=wording.full_title_of(measure),
                instruction=wording.instruction(measure, given, result.audit),
                saving_kwh_a=measure.saving_kwh_a or 0,
                band_kwh_a=(measure.saving_kwh_a_low or 0, measure.saving_kwh_a_high or 0),
                saving_cost_a=measure.saving_cost_a,
                investment=measure.investment,
                subsidy=measure.subsidy,
                life_years=measure.life_years,
                price_is_estimate=measure.price_is_estimate,
                remaining_life_years=measure.remaining_life_years,
                upkeep_saved_a=measure.upkeep_saved_a,
                before=before,
                based_on=given.audit.measured_on,
                one_duty_tells=given.service == "volume",
            )
            for measure in map(result.measure, result.ranking)
            if measure.life_years
        ]

    @transaction.atomic
    def start(self, audit: Audit, user: User) -> PumpStudy:
        """Return the open draft on this coarse check, or a new one with all that is known."""
        lock(audit)
        studies = self.records().filter(pump=audit.pump, withdrawn_at=None).order_by("changed_at")
        if draft := studies.filter(
            issued_at=None, corrects=None, audit__in=audit.revisions()
        ).last():
            return draft
        last = studies.last()
        entries = {
            name: text
            for name, text in (last.entries if last else {}).items()
            if name.startswith(_OF_THE_SYSTEM)
        }
        entries |= entries_for(LAYOUT, {"curve": audit.pump.curve})
        return PumpStudy.objects.create(
            audit=audit, pump=audit.pump, utility=audit.utility, changed_by=user, entries=entries
        )


PUMP_STUDY = PumpStudyTool()
