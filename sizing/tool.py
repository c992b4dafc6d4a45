"""The booster sizing as a tool."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from django.db.models import QuerySet
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from pumpcheck.catalogue.loading import catalogue_of
from pumpcheck.core.fields import Problem
from pumpcheck.intake.entries import Entries
from pumpcheck.intake.form import EntryForm
from pumpcheck.intake.layout import Layout
from pumpcheck.records.tool import Calculation, InstantTool
from pumpcheck.reports.numbers import significant, with_unit
from pumpcheck.reports.report import Figure, Report, Text, Verdict
from pumpcheck.tables.models import TableVersion
from sizing.core.inputs import BoosterInput
from sizing.core.result import BoosterResult
from sizing.core.selection import ranked_sets
from sizing.core.size import size_booster, without_needless_reducer
from sizing.core.tables import BoosterTables
from sizing.form import layout_for
from sizing.models import Sizing
from sizing.report.summary import SizingReport
from sizing.report.wording import VERDICTS, vessels_text


class SizingTool(InstantTool[Sizing, BoosterInput, BoosterTables, BoosterResult]):
    title = SizingReport.kind
    model = Sizing
    input_type = BoosterInput
    tables_type = BoosterTables
    result_type = BoosterResult
    belongs_to = ("utility", "family")

    def records(self) -> QuerySet[Sizing]:
        return Sizing.objects.select_related("utility")

    def layout(self, tables: BoosterTables) -> Layout:
        return layout_for(tables)

    def calculate(self, inputs: BoosterInput, tables: BoosterTables) -> BoosterResult:
        return size_booster(inputs, tables)

    def with_fitting_defaults(
        self, inputs: BoosterInput, tables: BoosterTables, typed: frozenset[str]
    ) -> BoosterInput:
        return without_needless_reducer(inputs, tables, typed)

    def calculate_for(
        self, record: Sizing, inputs: BoosterInput, tables: BoosterTables
    ) -> BoosterResult:
        result = size_booster(inputs, tables)
        catalogue = catalogue_of(record.utility, record.currency, "dry", "clean_water")
        return replace(result, catalogue=ranked_sets(inputs, tables, result, catalogue))

    def report(
        self, calculation: Calculation[BoosterInput, BoosterTables, BoosterResult]
    ) -> Report:
        return SizingReport(calculation)

    def stored_answer(self, record: Sizing) -> tuple[Verdict, Sequence[Figure]]:
        stored = record.results or {}
        duty = [
            Figure(_("Flow"), significant(stored["pump_flow_l_s"]), "l/s"),
            Figure(_("Head"), significant(stored["pump_head_m"]), "m"),
        ]
        return VERDICTS[stored["verdict"]], duty if stored["pump_head_m"] else ()

    def evaluate(
        self, record: Sizing, entries: Entries, version: TableVersion, *, insist: bool = False
    ) -> tuple[EntryForm, Calculation[BoosterInput, BoosterTables, BoosterResult] | None]:
        form, calculation = super().evaluate(record, entries, version, insist=insist)
        if entries.get("demand") == "known" and not form.values.get("special_flow_l_s"):
            form.add_problems([Problem("special_flow_l_s", "known_flow_needed")])
        return form, calculation

    def fixed_values(self, record: Sizing) -> dict[str, Any]:
        return {"utility": record.utility.name, "currency": record.currency}

    def outcome(self, result: BoosterResult) -> str:
        parts = [str(VERDICTS[result.verdict].title)]
        if result.pump_head_m is not None:
            parts.append(with_unit(significant(result.pump_flow_l_s), "l/s"))
        parts += map(vessels_text, result.vessel_sets[:1])
        return ", ".join(parts)

    def breadcrumbs(self, record: Sizing) -> list[tuple[Text, str]]:
        return [(_("Boosters"), reverse("sizing:list"))]


SIZING = SizingTool()
