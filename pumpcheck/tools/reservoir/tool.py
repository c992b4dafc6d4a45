"""The reservoir study as a tool."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from django.utils.translation import gettext_lazy as _

from pumpcheck.core.fields import InvalidInputError, Problem, refusal
from pumpcheck.core.progress import Progress
from pumpcheck.core.tariff import PriceWindow
from pumpcheck.intake.entries import Entries
from pumpcheck.intake.form import EntryForm
from pumpcheck.intake.layout import Layout
from pumpcheck.plants.models import Pump, Station, StationKind
from pumpcheck.records.tool import Calculation, ProposingReport
from pumpcheck.studies.models import Study, StudyFile
from pumpcheck.studies.price_files import market_in
from pumpcheck.studies.scope import Scope
from pumpcheck.studies.tool import PRICE_SLOT, Output, Preview, StudyTool
from pumpcheck.tables.models import TableVersion
from pumpcheck.tools.coarse_check.models import Audit
from pumpcheck.tools.coarse_check.status import is_doubted, measured_on
from pumpcheck.tools.pump_study.core.inputs import PumpStudyTables
from pumpcheck.tools.reservoir import register
from pumpcheck.tools.reservoir.core.inputs import ReservoirInput
from pumpcheck.tools.reservoir.core.result import ReservoirResult
from pumpcheck.tools.reservoir.form import layout_of, switch_of
from pumpcheck.tools.reservoir.report.preview import preview_of
from pumpcheck.tools.reservoir.report.summary import ReservoirReport

MOST_NAMED_AS_LEFT_OUT = 20
ReservoirCalculation = Calculation[ReservoirInput, PumpStudyTables, ReservoirResult]


class ReservoirTool(StudyTool[ReservoirInput, PumpStudyTables, ReservoirResult]):
    kind = "reservoir"
    title = ReservoirReport.kind
    purpose = _("Which pump should lead, when to pump, and what to buy, from the coarse checks.")
    fits = (StationKind.RESERVOIR,)
    input_type = ReservoirInput
    tables_type = PumpStudyTables
    result_type = ReservoirResult
    slots = {"prices": PRICE_SLOT}
    makes_files = False

    def layout(self, tables: PumpStudyTables) -> Layout:
        return layout_of(())

    def layout_for(self, record: Study, tables: PumpStudyTables) -> Layout:
        basis = _Basis(record)
        pumps = tuple((str(pump.pk), pump.name) for pump in register.offered(basis.all_checks))
        return layout_of(pumps, has_meters=bool(basis.metered))

    def report(self, calculation: ReservoirCalculation) -> ProposingReport:
        return ReservoirReport(calculation)

    def starting_entries(self, station: Station, last: Entries) -> Entries:
        """Prices, offers and the bill grow old. What was typed for a pump goes with it."""
        keys = [str(pump.pk) for pump in register.offered(register.checks_of(station))]

        def stays(name: str) -> bool:
            if name.startswith("pumps."):
                _pumps, key, field, *_rest = name.split(".")
                return key in keys and field not in ("costs", "offers", "remaining_life_years")
            if name.startswith("takes_part"):
                return name in map(switch_of, keys)
            return not name.startswith(("today.", "year_from", "volume_m3_a", "together"))

        return {name: text for name, text in last.items() if stays(name)}

    def fixed_values(self, record: Study) -> dict[str, Any]:
        basis = _Basis(record)
        others = [pump.name for pump in basis.all_checks if pump not in basis.checks]
        values = super().fixed_values(record) | {
            "pumps": {
                str(pump.pk): {"name": pump.name, "audit": audit.inputs, "curve": pump.curve}
                for pump, audit in basis.checks.items()
            },
            "left_out": others[:MOST_NAMED_AS_LEFT_OUT],
        }
        together = record.entries.get("together_pumps", "").split("+")
        if names := [pump.name for pump in basis.all_checks if str(pump.pk) in together]:
            values["together"] = {"pumps": names}
        if basis.metered and record.entries.get("year_from") != "typed":
            values["volume_m3_a"] = basis.metered["volume_m3_a"]
            values["today"] = {"energy_kwh_a": basis.metered["energy_kwh_a"]}
        return values

    def with_fitting_defaults(
        self, inputs: ReservoirInput, tables: PumpStudyTables, typed: frozenset[str]
    ) -> ReservoirInput:
        """A file may name its client and its currency in the checks alone."""
        audit = inputs.pumps[0].audit
        defaults = {"currency": audit.currency, "utility": audit.utility, "name": audit.station}
        return replace(inputs, **{name: defaults[name] for name in defaults.keys() - typed})  # type: ignore[arg-type]

    def calculation_for(
        self, record: Study, form: EntryForm, tables: PumpStudyTables, version: TableVersion
    ) -> ReservoirCalculation | None:
        checks = _Basis(record).checks
        for pump, audit in checks.items():
            if is_doubted(audit):
                raise refusal(switch_of(str(pump.pk)), "check_doubted", pump=pump.name)
        try:
            return super().calculation_for(record, form, tables, version)
        except InvalidInputError as error:
            keys = {pump.name: str(pump.pk) for pump in checks}
            in_order = [keys[pump.name] for pump in form.inputs.pumps]
            placed = (_in_the_form(problem, in_order, form) for problem in error.problems)
            raise InvalidInputError(placed) from None

    def preview(
        self, inputs: ReservoirInput, tables: PumpStudyTables, files: Mapping[str, StudyFile]
    ) -> Preview:
        return preview_of(inputs, tables, _market(inputs, files))

    def run(
        self,
        inputs: ReservoirInput,
        tables: PumpStudyTables,
        files: Mapping[str, StudyFile],
        progress: Progress,
    ) -> Output[ReservoirResult]:
        # Its compiled steps take half a second to load, which no page should wait for.
        from pumpcheck.tools.reservoir.core.study import study_reservoir

        return Output(study_reservoir(inputs, tables, _market(inputs, files), progress))

    def on_issue(self, record: Study) -> None:
        record.pumps = [pump.pk for pump in _Basis(record).checks]
        record.stored.update(pumps=record.pumps)
        super().on_issue(record)

    def scope_of(self, record: Study, calculation: ReservoirCalculation) -> Scope:
        checks = _Basis(record).checks
        days = list(map(measured_on, checks.values()))
        return Scope(
            read_from=min(days),
            read_until=max(days),
            checks=tuple((audit.pk, pump.pk) for pump, audit in checks.items()),
            is_sequence=True,
            judges_pumps=bool(calculation.result.rule),
        )


class _Basis:
    """The pumps that a study covers today, with their checks and their meters."""

    def __init__(self, record: Study) -> None:
        self.all_checks = register.checks_of(record.station)
        self.checks: dict[Pump, Audit] = {
            pump: pump.status.audit
            for pump in register.offered(self.all_checks)
            if record.entries.get(switch_of(str(pump.pk))) != "no"
        }
        self._station = record.station

    @property
    def metered(self) -> dict[str, float]:
        are_all = len(self.checks) == len(self.all_checks)
        return register.metered_year(self._station, list(self.checks), are_all=are_all)


def _market(inputs: ReservoirInput, files: Mapping[str, StudyFile]) -> Sequence[PriceWindow]:
    market = market_in(files, inputs.currency)
    return market.mean_week if market else ()


def _in_the_form(problem: Problem, keys: Sequence[str], form: EntryForm) -> Problem:
    """The core counts the pumps, and the form knows them by key. Its switches stand in for all
    that it does not ask for.
    """
    first, _dot, rest = problem.field.partition(".")
    if first == "pumps" and rest:
        position, _dot, field = rest.partition(".")
        key = keys[int(position)]
        place = f"pumps.{key}.{field}"
        return replace(problem, field=place if place in form.layout.labels else switch_of(key))
    has_meters = any(item.name == "year_from" for item in form.layout.items)
    is_metered = has_meters and form.entries.get("year_from") != "typed"
    if is_metered and problem.field in ("volume_m3_a", "today.energy_kwh_a"):
        return replace(problem, field="year_from")
    return problem


RESERVOIR = ReservoirTool()
