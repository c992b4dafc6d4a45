"""The parts of a report that every tool builds in the same way."""

from collections.abc import Iterable, Mapping
from typing import Generic

from pumpcheck.records.tool import Calculation, Input, Result, Tables
from pumpcheck.reports.report import Report, Text


class CalculationReport(Report, Generic[Input, Tables, Result]):
    def __init__(self, calculation: Calculation[Input, Tables, Result]) -> None:
        self.given, self.tables = calculation.inputs, calculation.tables
        self.result, self.units = calculation.result, calculation.units
        self.table_version = calculation.version.number
        sources = calculation.version.sources(type(self.tables))
        self.sources = [source for key, source in sources.items() if self.uses_table(key)]

    def recommendation(self) -> str:
        return str(getattr(self.given, "recommendation", ""))

    def uses_table(self, key: str) -> bool:
        return True

    def placeholders(self) -> dict[str, str]:
        """The values that `{name}` stands for in the texts of this tool's codes."""
        return {}

    def worded(self, texts: Mapping[str, Text], codes: Iterable[str]) -> list[str]:
        values = self.placeholders() if codes else {}
        return [str(texts[code]).format(**values) for code in codes]
