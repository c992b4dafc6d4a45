"""A tool whose calculation is long: it runs in the background, and its result is kept."""

import hashlib
import json
import uuid
from abc import abstractmethod
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date
from typing import Any, Generic

import msgspec
from django.db import transaction
from django.db.models import QuerySet
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from pumpcheck.accounts.models import User
from pumpcheck.core.constants import AuditConstants
from pumpcheck.core.fields import InvalidInputError
from pumpcheck.core.progress import Progress
from pumpcheck.intake.entries import Entries
from pumpcheck.intake.file_errors import FileError
from pumpcheck.intake.form import EntryForm
from pumpcheck.intake.layout import UNIT_SUFFIX
from pumpcheck.intake.logs.prices import price_notes, read_prices
from pumpcheck.plants.models import IN_SERVICE, Pump, Station, StationKind
from pumpcheck.plants.tariffs import holder_of, with_tariff
from pumpcheck.records.drafts import lock
from pumpcheck.records.issuing import fingerprint
from pumpcheck.records.tool import (
    Calculation,
    Input,
    Proposal,
    ProposingReport,
    Result,
    Tables,
    Tool,
)
from pumpcheck.reports.charts import Chart
from pumpcheck.reports.languages import in_every_language
from pumpcheck.reports.report import Figure, Grid, Text, Verdict
from pumpcheck.studies import price_files
from pumpcheck.studies.files import names_in
from pumpcheck.studies.migration_steps import with_price_windows
from pumpcheck.studies.models import Run, Study, StudyFile
from pumpcheck.studies.scope import Scope
from pumpcheck.tables.models import TableVersion


@dataclass(frozen=True)
class StudyTables:
    audit_constants: AuditConstants


@dataclass(frozen=True)
class Output(Generic[Result]):
    result: Result
    downloads: Mapping[str, bytes] = field(default_factory=dict)


@dataclass(frozen=True)
class Preview:
    """What can be said at once of the inputs alone."""

    chart: Chart | None = None
    warnings: Sequence[Text] = ()
    figures: Sequence[Figure] = ()
    grid: Grid | None = None


@dataclass(frozen=True)
class Slot:
    """A file that a kind of study takes."""

    title: Text
    hint: Text
    needed: bool = False
    # For a log, what it must give: see `read_log`.
    log_needs: str = ""
    # Several files can come at once. They are kept as one archive.
    takes_many: bool = False


@dataclass(frozen=True)
class OfferedFile:
    """A file that another study has made, and that can stand in for an upload."""

    title: Text
    name: str
    stored_name: str


PRICE_SLOT = Slot(price_files.TITLE, price_files.HINT)


class StudyTool(Tool[Study, Input, Tables, Result]):
    kind: str
    purpose: Text
    # The kinds of station whose page offers it first.
    fits: tuple[StationKind, ...]
    slots: Mapping[str, Slot]
    # Views beyond those of every study, by route.
    routes: Mapping[str, Any] = {}
    model = Study
    template_folders = ("studies",)
    belongs_to = ("utility", "station", "kind", "pumps")
    # Whether it may reach beyond its station, and so says which pumps are its own.
    names_pumps = False
    # Whether a run can leave files to download.
    makes_files = True

    @abstractmethod
    def report(self, calculation: Calculation[Input, Tables, Result]) -> ProposingReport: ...

    @abstractmethod
    def preview(self, inputs: Input, tables: Tables, files: Mapping[str, StudyFile]) -> Preview:
        """Must be quick, as it follows the typing. Raises InvalidInputError."""

    @abstractmethod
    def run(
        self, inputs: Input, tables: Tables, files: Mapping[str, StudyFile], progress: Progress
    ) -> Output[Result]:
        """Raises InvalidInputError or FileError for what the user can mend."""

    def check_file(self, record: Study, role: str, content: bytes, column: str) -> Sequence[Text]:
        """Return what the user should know of an upload that is no log, or raise FileError.

        `column` is what the user has answered to a SeveralColumnsError.
        """
        if role == price_files.ROLE:
            return price_notes(read_prices(content, currency=record.currency, column=column))
        return ()

    def needs_file(self, record: Study, role: str) -> bool:
        return self.slots[role].needed

    def offer(self, record: Study, role: str) -> OfferedFile | None:
        return None

    def starting_entries(self, station: Station, last: Entries) -> Entries:
        """What a new study takes over from the station's last one of its kind."""
        return last

    def pump_entries(self, station: Station) -> Entries:
        """What the register knows of the station's pumps, as this form asks for it."""
        return {}

    def days_read(self, inputs: Input, result: Result) -> tuple[date, date] | None:
        """The first and the last day of the readings, if they are dated."""
        return None

    def plant_digest(self, result: Result) -> str:
        """What tells that studies under different stations are of one plant."""
        return ""

    def weighs_measures(self, inputs: Input) -> bool:
        return True

    @property
    def name(self) -> str:
        return self.kind

    def latest(self, station: Station) -> Study | None:
        studies = self.records().filter(station=station, withdrawn_at=None)
        return studies.order_by("changed_at").last()

    def new_study(self, station: Station, user: User, pk: uuid.UUID | None = None) -> Study:
        last = self.latest(station)
        entries = self.starting_entries(
            station, self.entries_in(station.utility.currency, last) if last else {}
        )
        entries.pop("recommendation", None)  # it was given on other figures
        if not any(".curve." in name and not name.endswith(UNIT_SUFFIX) for name in entries):
            entries |= self.pump_entries(station)
        if holder := holder_of(station.utility, station):
            layout = self.layout(TableVersion.active().load(self.tables_type))
            entries = with_tariff(entries, layout, holder)
        study = Study.objects.create(
            pk=pk or uuid.uuid4(),
            station=station,
            utility=station.utility,
            kind=self.kind,
            pumps=last.pumps if last else None,
            changed_by=user,
            entries=entries,
        )
        if holder and price_files.ROLE in self.slots:
            price_files.copy_price_file(holder, study)
        return study

    def todays_entries(self, record: Study) -> Entries:
        return with_price_windows(record.entries)

    def station_of(self, record: Study) -> Station:
        return record.station

    def records(self) -> QuerySet[Study]:
        return Study.objects.filter(kind=self.kind).select_related("utility", "station")

    def fixed_values(self, record: Study) -> dict[str, Any]:
        return {
            "utility": record.utility.name,
            "currency": record.currency,
            "name": record.station.name,
        }

    def breadcrumbs(self, record: Study) -> list[tuple[Text, str]]:
        station = record.station
        return [(_("Stations"), reverse("stations")), (station.name, station.get_absolute_url())]

    def attachments(self, record: Study) -> QuerySet[StudyFile]:
        return record.files.all()

    def calculation_for(
        self, record: Study, form: EntryForm, tables: Tables, version: TableVersion
    ) -> Calculation[Input, Tables, Result] | None:
        with suppress(FileError):  # the run will say it
            self.preview(form.inputs, tables, record.files_by_role())
        run = Run.objects.filter(study=record, state=Run.State.DONE).first()
        if (
            run is None
            or form.entries != record.entries
            or run.fingerprint != fingerprint(self, record, version)
        ):
            return None
        result = msgspec.convert(run.results, self.result_type)
        names = [name for file in record.files.all() for name in names_in(file)]
        return Calculation(form.inputs, tables, result, version, file_names=names)

    def live_context(self, record: Study, form: EntryForm) -> dict[str, Any]:
        tables, files = TableVersion.active().load(self.tables_type), record.files_by_role()
        try:
            preview = self.preview(form.inputs, tables, files) if form.inputs else None
        except (InvalidInputError, FileError):
            preview = None
        return {"preview": preview, "missing_files": self.missing_files(record)}

    def form_context(self, record: Study) -> dict[str, Any]:
        files = record.files_by_role()
        return {
            "slots": [
                (role, slot, files.get(role), self.offer(record, role))
                for role, slot in self.slots.items()
            ]
        }

    def show_context(
        self, record: Study, draft: Calculation[Input, Tables, Result] | None
    ) -> dict[str, Any]:
        if not self.names_pumps:
            return {}
        pumps = Pump.objects.filter(IN_SERVICE, station__utility=record.utility)
        offered = list(pumps.select_related("station").order_by("station__name", "name"))
        return {"offered_pumps": offered, "own_pumps": list(filter(record.covers, offered))}

    def missing_files(self, record: Study) -> list[Text]:
        ready = {upload.role for upload in record.files.all() if not upload.options.get("error")}
        present = {upload.role for upload in record.files.all()}
        return [
            slot.title
            for role, slot in self.slots.items()
            if role not in ready and (self.needs_file(record, role) or role in present)
        ]

    def proposals(self, calculation: Calculation[Input, Tables, Result]) -> Sequence[Proposal]:
        """A study's report knows when it advises a change, so the two cannot disagree."""
        return self.report(calculation).proposals()

    def stored_answer(self, record: Study) -> tuple[Verdict, Sequence[Figure]]:
        headline: Any = record.headline
        label, _colon, amount = headline["figure"].partition(": ")
        return Verdict(headline["tone"], headline["title"]), [
            Figure(label, amount)
        ] if amount else ()

    def on_issue(self, record: Study) -> None:
        calculation = self.frozen(record)

        def headline() -> dict[str, str]:
            report = self.report(calculation)
            verdict, figures = report.verdict(), report.figures()[:1]
            figure = "".join(
                f"{figure.label}: {figure.value} {figure.unit}".strip() for figure in figures
            )
            return {"tone": verdict.tone, "title": str(verdict.title), "figure": figure}

        record.scope = msgspec.to_builtins(self.scope_of(record, calculation))
        record.stored.update(
            headlines=in_every_language(headline, record.country), scope=record.scope
        )

    def scope_of(self, record: Study, calculation: Calculation[Input, Tables, Result]) -> Scope:
        readings = _digest_of_readings(record)
        first, last = self.days_read(calculation.inputs, calculation.result) or (
            (self._day_first_reported(record, readings),) * 2
        )
        return Scope(
            read_from=first,
            read_until=last,
            plant=self.plant_digest(calculation.result),
            readings=readings,
            weighs_measures=self.weighs_measures(calculation.inputs),
        )

    def _day_first_reported(self, record: Study, readings: str) -> date:
        """Neither a correction nor a second study of the same file makes its readings newer."""
        assert record.issued_local is not None
        others = self.records().filter(utility=record.utility)
        days = [
            date.fromisoformat(scope["read_from"])
            for pk, scope in others.values_list("pk", "scope")
            if scope and (pk == record.corrects_id or scope["readings"] == readings)
        ]
        return min([record.issued_local.date(), *days])

    def start_calculating(self, record: Study) -> str | None:
        if self.missing_files(record):
            return None
        _start_run(record, fingerprint(self, record, TableVersion.active()))
        return record.url("run")


def _digest_of_readings(study: Study) -> str:
    """Of its files, or else of what was typed. Prices are no readings."""
    files = study.files.exclude(role=price_files.ROLE).order_by("role")
    typed = json.dumps(sorted(study.entries.items())).encode()
    return hashlib.sha256(b"".join(file.content() for file in files) or typed).hexdigest()


@transaction.atomic
def _start_run(study: Study, seen: str) -> None:
    lock(study)
    earlier = Run.objects.filter(study=study).first()
    if study.is_issued or (earlier and earlier.is_open and earlier.fingerprint == seen):
        return
    if earlier:
        earlier.delete()
    Run.objects.create(study=study, fingerprint=seen).wake_a_worker()


AnyStudyTool = StudyTool[Any, Any, Any]
