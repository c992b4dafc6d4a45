"""What every calculating command shares: its options, its errors and its three outputs."""

import json
from argparse import ArgumentParser
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import msgspec
from django.core.management.base import BaseCommand, CommandError
from django.utils import timezone, translation
from django.utils.translation import gettext as _

from pumpcheck.core.fields import InvalidInputError, Problem
from pumpcheck.intake.file_errors import FileError
from pumpcheck.intake.problems import explain
from pumpcheck.intake.text_files import parse_json, read_file
from pumpcheck.intake.typed_units import units_in
from pumpcheck.intake.values import build, is_blank
from pumpcheck.records.issuing import current_letterhead, imprint_from
from pumpcheck.records.sealing import LANGUAGES
from pumpcheck.records.tool import AnyTool, Calculation, InstantTool
from pumpcheck.reports.pdf import render_pdf
from pumpcheck.reports.printing import MissingPangoError
from pumpcheck.reports.report import Report
from pumpcheck.reports.text import summary
from pumpcheck.tables.models import TableVersion
from pumpcheck.tables.versions import prepare_database

BAD_INPUT = 2
MOST_ERRORS_SHOWN = 50
MOST_REPORTS_IN_A_PDF = 100

AnyCalculation = Calculation[Any, Any, Any]


class ReportingCommand(BaseCommand):
    """Answers with the installation's active tables, and stores nothing."""

    requires_system_checks = []
    suppressed_base_arguments = {
        "--force-color",
        "--no-color",
        "--pythonpath",
        "--settings",
        "--traceback",
        "--verbosity",
        "--version",
    }

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE")
        parser.add_argument("--json", action="store_true", help="print only JSON")
        parser.add_argument("--pdf", type=Path, metavar="OUT", help="also write the report")
        parser.add_argument("--lang", choices=LANGUAGES, default="en")
        parser.add_argument("--author", default="", help="the name to put on the PDF")

    def answer(self, options: dict[str, Any]) -> str:
        """Write any PDF, and return what to print."""
        raise NotImplementedError

    def handle(self, *args: Any, **options: Any) -> None:
        self.options = options
        prepare_database()
        self.version = TableVersion.active()
        with translation.override(options["lang"]):
            self.stdout.write(self.answer(options))

    def write_pdf(self, reports: Sequence[Report]) -> None:
        if len(reports) > MOST_REPORTS_IN_A_PDF:
            text = _("One PDF takes at most {most} reports.")
            self.refuse([text.format(most=MOST_REPORTS_IN_A_PDF)])
        letterhead = current_letterhead(self.options["author"])
        try:
            pdf = render_pdf(reports, imprint_from(letterhead, date=timezone.localdate()))
        except MissingPangoError as error:
            raise CommandError(str(error), returncode=BAD_INPUT) from None
        self.write_file(self.options["pdf"], pdf)

    def refuse(self, errors: Sequence[str]) -> None:
        shown = list(errors[:MOST_ERRORS_SHOWN])
        if len(errors) > len(shown):
            shown.append(_("… and {count} more.").format(count=len(errors) - len(shown)))
        if shown:
            raise CommandError("\n".join(shown), returncode=BAD_INPUT)

    @contextmanager
    def reading(self, file: Path) -> Iterator[None]:
        try:
            yield
        except FileError as error:
            self.refuse([f"{file}: {error}"])

    def write_file(self, path: Path, content: bytes) -> None:
        try:
            path.write_bytes(content)
        except OSError as error:
            cause = _("The file cannot be written: {cause}").format(cause=error.strerror)
            self.refuse([f"{path}: {cause}"])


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
            try:
                inputs = self.adjusted(build(self.tool.input_type, raw))
                result = self.calculate(inputs)
            except InvalidInputError as error:
                errors += [f"{file}, {self.describe(place, problem)}" for problem in error.problems]
            else:
                typed = frozenset(name for name in raw if not is_blank(raw[name]))
                calculations.append(
                    Calculation(inputs, self.tables, result, self.version, units_in(raw), typed)
                )
        self.refuse(errors)
        return calculations
