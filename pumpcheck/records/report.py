"""The parts of a report that every tool builds in the same way."""

from collections.abc import Collection, Iterable, Mapping
from typing import Generic

from django.utils.translation import gettext_lazy as _

from pumpcheck.core.tariff import Tariff
from pumpcheck.records.tool import Calculation, Input, Result, Tables
from pumpcheck.reports.report import Report, Text

_UNCOUNTED = {
    "windows": _(
        "Every kWh has one price here, although the tariff’s price changes with the time."
    ),
    "seasons": _("Weekends and seasons count with the mean price of each time of day."),
    "demand_charge": _("The tariff’s demand charge is not counted."),
    "solar": _("The solar roof is not counted."),
}


def uncounted_parts(tariff: Tariff | None, counted: Collection[str] = ()) -> list[str]:
    """What page one says of the parts of a tariff that its tool cannot use."""
    parts = [part for part in (tariff.parts if tariff else ()) if part not in counted]
    if "windows" in parts and "seasons" in parts:
        parts.remove("seasons")
    return [" ".join(str(_UNCOUNTED[part]) for part in parts)] if parts else []


class CalculationReport(Report, Generic[Input, Tables, Result]):
    def __init__(self, calculation: Calculation[Input, Tables, Result]) -> None:
        self.given, self.tables = calculation.inputs, calculation.tables
        self.result, self.units = calculation.result, calculation.units
        self.tariff = calculation.tariff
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
