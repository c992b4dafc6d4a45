"""What every calculating command shares: its options, its errors and its three outputs."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import msgspec
from django.utils.translation import gettext as _

from pumpcheck.core.fields import InvalidInputError, Problem
from pumpcheck.intake.problems import explain
from pumpcheck.intake.text_files import parse_json, read_file
from pumpcheck.intake.typed_units import units_in
from pumpcheck.intake.values import build, is_blank
from pumpcheck.records.reporting_command import (
    ReportingCommand,
)
from pumpcheck.records.tool import AnyTool, Calculation, InstantTool
from pumpcheck.reports.text import summary

AnyCalculation = Calculation[Any, Any, Any]


class CalculatingCommand(ReportingCommand):
    """The command of a tool."""

    tool: AnyTool

    def calculations(self, options: dict[str, Any]) -> Sequence[AnyCalculation]:
        return self.calculate_all(options["file"], {"": parse_json(read_file(options["file"]))})

    def adjusted(self, inputs: Any) -> Any:
        """Apply the options that stand for inputs."""
        return inputs

    def calculate(self, inputs: Any) -> Any:
        assert isinstance(self.tool, InstantTool)
        return self.tool.calculate(inputs, self.tables)

    def as_json(self, calculations: Sequence[AnyCalculation]) -> Any:
        return msgspec.to_builtins(calculations[0].result)

    def answer(self, options: dict[str, Any]) -> str:
        self.tables = self.version.load(self.tool.tables_type)
        with self.reading(options["file"]):
            calculations = self.calculations(options)
        if options["pdf"]:
            self.write_pdf([self.tool.report(calculation) for calculation in calculations])
        return self.json_text(calculations) if options["json"] else self.summary_text(calculations)

    def json_text(self, calculations: Sequence[AnyCalculation]) -> str:
        return json.dumps(self.as_json(calculations), indent=2, allow_nan=False)

    def summary_text(self, calculations: Sequence[AnyCalculation]) -> str:
        return "\n\n".join(summary(self.tool.report(calculation)) for calculation in calculations)

    def describe(self, place: Any, problem: Problem) -> str:
        texts = self.tool.layout(self.tables).problem_texts
        return ", ".join(
            filter(None, (place, f"{problem.field.rstrip('_')}: {explain(problem, texts)}"))
        )

    def calculate_all(self, file: Path, rows: Mapping[Any, Any]) -> list[AnyCalculation]:
        """Calculate raw objects, keyed by their place in the file, or list all that is wrong."""
        calculations, errors = [], []
        for place, raw in rows.items():
            where = f"{file}, {place}" if place else str(file)
            if not isinstance(raw, dict):
                errors.append(f"{where}: " + _("This must be an object with keys and values."))
                continue
            typed = frozenset(name for name in raw if not is_blank(raw[name]))
            try:
                inputs = self.adjusted(build(self.tool.input_type, raw))
                inputs = self.tool.with_fitting_defaults(inputs, self.tables, typed)
                result = self.calculate(inputs)
            except InvalidInputError as error:
                errors += [f"{file}, {self.describe(place, problem)}" for problem in error.problems]
            else:
                calculations.append(
                    Calculation(inputs, self.tables, result, self.version, units_in(raw), typed)
                )
        self.refuse(errors)
        return calculations
