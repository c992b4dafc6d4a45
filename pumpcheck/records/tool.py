"""What a tool must say about itself to get drafts, issuing, pages, PDFs and a command."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any, Generic, TypeVar

import msgspec
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from pumpcheck.core.fields import InvalidInputError
from pumpcheck.core.progress import Progress
from pumpcheck.core.tariff import Tariff
from pumpcheck.core.verification import PumpingState
from pumpcheck.intake.entries import Entries, without_amounts
from pumpcheck.intake.form import EntryForm
from pumpcheck.intake.layout import Layout
from pumpcheck.intake.typed_units import TypedUnits
from pumpcheck.plants.models import Station
from pumpcheck.plants.tariffs import tariff_of
from pumpcheck.records.models import Record
from pumpcheck.reports.numbers import day, labelled
from pumpcheck.reports.pdf import render_pdf
from pumpcheck.reports.report import Figure, Imprint, Report, Text, Verdict
from pumpcheck.tables.definitions import Effect
from pumpcheck.tables.models import TableVersion


@dataclass(frozen=True, kw_only=True)
class Proposal:
    """Those of one report are alternatives, unless its Scope says that they add up.

    Their texts are in the active language.
    """

    # The same in each revision of the report.
    key: str
    title: str
    # What to order or set, where the title does not say it.
    instruction: str = ""
    saving_kwh_a: float
    band_kwh_a: tuple[float, float] | None = None
    saving_cost_a: float | None
    investment: float | None
    subsidy: float = 0.0
    life_years: int | None = None
    price_is_estimate: bool = False
    # For a new pump: the years that the old one has left, and the upkeep that it saves.
    remaining_life_years: int | None = None
    upkeep_saved_a: float = 0.0

    # What a verification will compare with, and the day on which it held.
    before: PumpingState | None = None
    based_on: date | None = None
    # False where the duty varies, so that only meters can tell the year's kWh/m³.
    one_duty_tells: bool = False
    # True where the money comes from cheaper hours, which kWh/m³ cannot show.
    shifts_hours: bool = False


class ProposingReport(Report):
    def proposals(self) -> Sequence[Proposal]:
        return ()


Input = TypeVar("Input")
Tables = TypeVar("Tables")
Result = TypeVar("Result")
Stored = TypeVar("Stored", bound=Record)


@dataclass(frozen=True)
class Calculation(Generic[Input, Tables, Result]):
    inputs: Input
    tables: Tables
    result: Result
    version: TableVersion
    units: TypedUnits = field(default_factory=dict)
    # The inputs that somebody gave, as against defaults. None where that is not known.
    typed: frozenset[str] | None = None
    # That of the record's place. A tool that takes one price says what it leaves out.
    tariff: Tariff | None = None
    file_names: Sequence[str] = ()


class Tool(ABC, Generic[Stored, Input, Tables, Result]):
    title: Text
    # Folders to look in for its pages: after the one that mirrors its package, and before records/.
    template_folders: tuple[str, ...] = ()
    model: type[Stored]
    input_type: type[Input]
    tables_type: type[Tables]
    result_type: type[Result]
    # The fields of the model that a revision or a copy takes over.
    belongs_to: tuple[str, ...] = ("utility",)
    # In about a second, so that the server can print its PDFs right after issuing.
    prints_quickly = True

    @abstractmethod
    def layout(self, tables: Tables) -> Layout: ...

    @abstractmethod
    def report(self, calculation: Calculation[Input, Tables, Result]) -> Report: ...

    @abstractmethod
    def fixed_values(self, record: Stored) -> dict[str, Any]:
        """The inputs that follow from where a record belongs, and that nobody types."""

    @abstractmethod
    def breadcrumbs(self, record: Stored) -> list[tuple[Text, str]]:
        """The pages above a record, as (title, URL)."""

    @abstractmethod
    def calculation_for(
        self, record: Stored, form: EntryForm, tables: Tables, version: TableVersion
    ) -> Calculation[Input, Tables, Result] | None:
        """Return a valid form's calculation, if there is one yet. Raises InvalidInputError."""

    def layout_for(self, record: Stored, tables: Tables) -> Layout:
        """For a form whose questions depend on where the record belongs."""
        return self.layout(tables)

    def with_fitting_defaults(self, inputs: Input, tables: Tables, typed: frozenset[str]) -> Input:
        """Change the defaults that depend on other inputs. What was typed stays."""
        return inputs

    def station_of(self, record: Stored) -> Station | None:
        return None

    def stored_answer(self, record: Stored) -> tuple[Verdict, Sequence[Figure]]:
        """The verdict and leading figures in a record of release 1.0.0, exactly as stored."""
        raise NotImplementedError("Only the tools of that release have such records.")

    def start_calculating(self, record: Stored) -> str | None:
        """For a valid draft with no calculation: start one, and return the URL that shows it."""
        return None

    def live_context(self, record: Stored, form: EntryForm) -> dict[str, Any]:
        """What this tool's live panel needs beyond the report."""
        return {}

    def attachments(self, record: Stored) -> QuerySet[Any] | None:
        """Rows with a `file` that belong to a record and pass to its copies."""
        return None

    def form_context(self, record: Stored) -> dict[str, Any]:
        """What this tool's edit page needs beyond the form."""
        return {}

    def what_else_counts(self, record: Stored) -> list[Any]:
        """What a draft's report shows beyond its inputs. A change of it asks for a new review."""
        return []

    def printed(
        self, record: Stored, report: Report, imprint: Imprint, kind: str, progress: Progress
    ) -> bytes:
        """Print an issued record's sealed report, with what only the record has, such as photos."""
        return render_pdf([report], imprint)

    def show_context(
        self, record: Stored, draft: Calculation[Input, Tables, Result] | None
    ) -> dict[str, Any]:
        """What this tool's report page needs beyond the report. An issued record has no `draft`."""
        return {}

    def proposals(self, calculation: Calculation[Input, Tables, Result]) -> Sequence[Proposal]:
        """The measures that a result proposes."""
        return ()

    def on_issue(self, record: Stored) -> None:
        """Runs inside the transaction that issues the record."""

    def on_withdraw(self, record: Stored) -> Sequence[Text]:
        """Runs inside the transaction that withdraws the record. Returns notes for the user."""
        return ()

    def todays_entries(self, record: Stored) -> Entries:
        """An issued record keeps its entries as the form of its release named them."""
        return dict(record.entries)

    def entries_in(self, currency: str, record: Stored) -> Entries:
        """A record's entries for another draft. Amounts in another currency do not carry over."""
        entries = self.todays_entries(record)
        if record.currency == currency:
            return entries
        layout = self.layout_for(record, TableVersion.active().load(self.tables_type))
        return without_amounts(layout, entries)

    @property
    def name(self) -> str:
        return self.model.tool_name

    def templates(self, page: str) -> list[str]:
        own = (
            type(self).__module__.removeprefix("pumpcheck.").removesuffix(".tool").replace(".", "/")
        )
        return [f"{folder}/{page}.html" for folder in (own, *self.template_folders, "records")]

    def records(self) -> QuerySet[Stored]:
        return self.model._default_manager.select_related(*self.belongs_to)

    def evaluate(
        self, record: Stored, entries: Entries, version: TableVersion, *, insist: bool = False
    ) -> tuple[EntryForm, Calculation[Input, Tables, Result] | None]:
        """Read a draft's entries, and calculate if they allow it."""
        tables = version.load(self.tables_type)
        layout = self.layout_for(record, tables)
        form = EntryForm(layout, entries, self.fixed_values(record), insist=insist)
        form.currency = form.currency or record.currency
        if form.inputs is not None:
            try:
                calculation = self.calculation_for(record, form, tables, version)
            except InvalidInputError as error:
                form.add_problems(error.problems)
            else:
                tariff = tariff_of(record.utility, self.station_of(record))
                return form, calculation and replace(calculation, tariff=tariff)
        return form, None

    def frozen(self, record: Stored) -> Calculation[Input, Tables, Result]:
        """Rebuild an issued record's calculation from what it stored. Nothing is recalculated."""
        assert record.table_version is not None
        return Calculation(
            msgspec.convert(record.inputs, self.input_type),
            record.table_version.load(self.tables_type),
            msgspec.convert(record.results, self.result_type),
            record.table_version,
        )


class InstantTool(Tool[Stored, Input, Tables, Result]):
    """A tool that calculates as fast as people type."""

    @abstractmethod
    def calculate(self, inputs: Input, tables: Tables) -> Result: ...

    @abstractmethod
    def outcome(self, result: Result) -> str:
        """The answer in one line, for lists."""

    def effects_of(self, version: TableVersion) -> Iterator[Effect]:
        """Compare issued records as issued, and drafts as they stand, with another version."""
        active, tables = TableVersion.active(), version.load(self.tables_type)
        for record in (
            self.records().filter(withdrawn_at=None, correction__issued_at=None).iterator()
        ):
            now = (
                self.frozen(record)
                if record.is_issued
                else self.evaluate(record, record.entries, active)[1]
            )
            if now is None:
                continue
            before = after = self._answer(now)
            try:
                if (result := self.calculate(now.inputs, tables)) != now.result:
                    after = self._answer(
                        replace(now, tables=tables, result=result, version=version)
                    )
            except InvalidInputError:
                after = _("Cannot be calculated")
            state = day(record.issued_local) if record.is_issued else _("Draft")
            name = f"{record.utility} · {record} ({state})"
            yield Effect(name, record.get_absolute_url(), before, after)

    def _answer(self, calculation: Calculation[Input, Tables, Result]) -> str:
        figures = (
            labelled(figure.label, f"{figure.value} {figure.unit}".strip())
            for figure in self.report(calculation).figures()
        )
        return "\n".join([self.outcome(calculation.result), *figures])

    def calculation_for(
        self, record: Stored, form: EntryForm, tables: Tables, version: TableVersion
    ) -> Calculation[Input, Tables, Result]:
        typed = frozenset(form.values)
        inputs = self.with_fitting_defaults(form.inputs, tables, typed)
        result = self.calculate_for(record, inputs, tables)
        return Calculation(inputs, tables, result, version, form.typed_units, typed)

    def calculate_for(self, record: Stored, inputs: Input, tables: Tables) -> Result:
        """With what only a stored record has, such as its utility's catalogue."""
        return self.calculate(inputs, tables)


AnyTool = Tool[Any, Any, Any, Any]
