import codecs
import gc
import json
from argparse import ArgumentParser
from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

import msgspec
from django.utils.translation import gettext as _

from pumpcheck.core.fields import InvalidInputError, Problem, fields_of, refusal
from pumpcheck.intake.file_errors import FileError
from pumpcheck.intake.problems import explain
from pumpcheck.intake.text_files import is_json, parse_json, read_file
from pumpcheck.intake.typed_units import units_in
from pumpcheck.intake.values import unknown_key
from pumpcheck.pump_lists.checking import CheckedRow, check_row
from pumpcheck.pump_lists.column_meaning import title_key
from pumpcheck.pump_lists.columns import WANTED, read_pumps
from pumpcheck.pump_lists.pump_list import UserAnswers
from pumpcheck.records.command import AnyCalculation, CalculatingCommand
from pumpcheck.records.tool import Calculation
from pumpcheck.system.all_cores import split_over_cores
from pumpcheck.tools.coarse_check.core.inputs import AuditInput
from pumpcheck.tools.coarse_check.core.result import AuditResult
from pumpcheck.tools.coarse_check.form import PROBLEM_TEXTS
from pumpcheck.tools.coarse_check.tool import AUDIT

IDENTITY = ("utility", "station", "pump", "currency")
LEAST_ROWS_FOR_ALL_CORES = 1000


def _json_escape(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    return json.dumps(error.object[error.start : error.end])[1:-1], error.end


codecs.register_error("json_escape", _json_escape)


@dataclass
class CheckedRows:
    calculations: list[AnyCalculation] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)
    bare_pumps: list[CheckedRow] = field(default_factory=list)
    rows_as_json: list[str] = field(default_factory=list)


class Command(CalculatingCommand):
    help = "Run the coarse check on the pumps in a JSON, CSV, XLSX, XLS or ODS file."
    tool = AUDIT
    # Of a list: the rows without readings, and each row's JSON, made at once to save memory.
    bare_pumps: list[CheckedRow] = []
    rows_as_json: list[str] = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        super().add_arguments(parser)
        parser.add_argument(
            "--column",
            action="append",
            default=[],
            metavar="TITLE=KEY[:UNIT]",
            help="what a list's column holds; TITLE= leaves it out",
        )
        parser.add_argument(
            "--skip-sheet",
            action="append",
            default=[],
            metavar="NAME",
            help="leave a worksheet out",
        )

    def handle(self, *args: Any, **options: Any) -> None:
        # A long list makes millions of objects that all stay, so looking for garbage is in vain.
        gc.disable()
        try:
            super().handle(*args, **options)
        finally:
            gc.freeze()
            gc.enable()

    def calculations(self, options: dict[str, Any]) -> Sequence[AnyCalculation]:
        file = options["file"]
        raw = read_file(file)
        if not is_json(file, raw):
            return self._of_list(file, raw)

        content = parse_json(raw)
        if not isinstance(content, list):
            return self.calculate_all(options["file"], {"": content})
        if not content:
            raise FileError("no_pump")
        place = _("entry {number}")
        rows = {place.format(number=number): raw for number, raw in enumerate(content, start=1)}
        return self.calculate_all(options["file"], rows)

    def _of_list(self, file: Path, content: bytes) -> list[AnyCalculation]:
        said = UserAnswers(self._meanings(), skipped_sheets=self.options["skip_sheet"])
        self.records = read_pumps(content, said, self.tables.audit_constants.water)
        absent = said.meanings.keys() - self.records.meanings.keys()
        absent |= set(said.skipped_sheets) - set(self.records.worksheets)
        if absent:
            raise FileError("no_such_column", name=min(absent))
        for note in self.records.notes:
            self.stderr.write(f"{file}: {note}", style_func=str)

        numbers = list(self.records.rows)
        if len(numbers) >= LEAST_ROWS_FOR_ALL_CORES and not self._makes_reports:
            parts = split_over_cores(self._checked, numbers)
        else:
            parts = [self._checked(numbers)]
        self.refuse([f"{file}, {error}" for part in parts for error in part.errors])
        self.bare_pumps = [pump for part in parts for pump in part.bare_pumps]
        self.rows_as_json = [row for part in parts for row in part.rows_as_json]
        calculations = [calculation for part in parts for calculation in part.calculations]
        if self.bare_pumps:
            note = _("Pumps with no readings, and so with no coarse check: {count}")
            self.stderr.write(f"{file}: {note.format(count=len(self.bare_pumps))}", style_func=str)
        if self.options["pdf"] and not calculations:
            raise FileError("no_readings")
        return calculations

    @property
    def _makes_reports(self) -> bool:
        return bool(self.options["pdf"] or not self.options["json"])

    def _checked(self, numbers: Sequence[int]) -> CheckedRows:
        found = CheckedRows()
        for number in numbers:
            raw = self.records.rows[number]
            try:
                row = check_row(raw, self.tables)
                if not row.audit and "pump" not in row.values:
                    raise refusal("pump", "required")
            except InvalidInputError as error:
                found.errors += [self.describe(number, problem) for problem in error.problems]
                continue
            if self.options["json"]:
                found.rows_as_json.append(
                    _json_entry(_audit_object(*row.audit) if row.audit else _pump_object(row))
                )
            if not row.audit:
                found.bare_pumps.append(row)
            elif self._makes_reports:
                inputs, result = row.audit
                found.calculations.append(
                    Calculation(inputs, self.tables, result, self.version, units_in(raw))
                )
        return found

    def _meanings(self) -> dict[str, str]:
        meanings = {}
        for option in self.options["column"]:
            title, _sign, meaning = option.rpartition("=")
            name = meaning.partition(":")[0]
            if name and name not in WANTED:
                self.refuse([f"--column {option}: {explain(unknown_key(name, WANTED))}"])
            meanings[title_key(title)] = meaning
        return meanings

    def describe(self, place: Any, problem: Problem) -> str:
        if isinstance(place, int):
            return self.records.error(place, problem, PROBLEM_TEXTS)
        return super().describe(place, problem)

    def as_json(self, calculations: Sequence[AnyCalculation]) -> Any:
        return msgspec.to_builtins(
            [_audit_object(calculation.inputs, calculation.result) for calculation in calculations]
        )

    def json_text(self, calculations: Sequence[AnyCalculation]) -> str:
        if not self.rows_as_json:
            return super().json_text(calculations)
        # The brackets go on first, since the whole can be too large to copy in passing.
        rows = list(self.rows_as_json)
        rows[0] = f"[\n{rows[0]}"
        rows[-1] += "\n]\n"
        return ",\n".join(rows)

    def summary_text(self, calculations: Sequence[AnyCalculation]) -> str:
        lines = (
            " · ".join(filter(None, (row.values.get("station"), row.values["pump"])))
            + ": "
            + _("no readings, so no coarse check")
            for row in self.bare_pumps
        )
        return "\n\n".join(filter(None, (super().summary_text(calculations), "\n".join(lines))))


def _json_entry(content: dict[str, Any]) -> str:
    """Write an entry of a list as json.dumps would, which with an indent is ten times slower."""
    text = msgspec.json.format(msgspec.json.encode([content]))[2:-2].decode()
    return text if text.isascii() else text.encode("ascii", "json_escape").decode()


def _audit_object(inputs: AuditInput, result: AuditResult) -> dict[str, Any]:
    return {name: getattr(inputs, name) for name in IDENTITY} | vars(result)


def _pump_object(pump: CheckedRow) -> dict[str, Any]:
    """A pump with no readings has the keys of any other, with no figures."""
    return {
        **{name: pump.values.get(name, fields_of(AuditInput)[name].default) for name in IDENTITY},
        **dict.fromkeys(declared.name for declared in fields(AuditResult)),
        "reasons": [],
        "warnings": ["no_readings"],
        "likely_causes": [],
        "doubts": [],
        "confirmed": [],
        "nameplate": pump.nameplate,
        **pump.details,
    }
