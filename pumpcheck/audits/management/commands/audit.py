from collections.abc import Sequence
from typing import Any

import msgspec
from django.utils.translation import gettext as _

from pumpcheck.audits.exchange.columns import read_pumps
from pumpcheck.audits.layout import PROBLEM_TEXTS
from pumpcheck.audits.tool import AUDIT
from pumpcheck.core.fields import Problem
from pumpcheck.intake.problems import FileError
from pumpcheck.intake.text_files import is_json, parse_json, read_file
from pumpcheck.records.command import AnyCalculation, CalculatingCommand

IDENTITY = ("utility", "station", "pump", "currency")


class Command(CalculatingCommand):
    help = "Run the coarse check on the pumps in a JSON, CSV or XLSX file."
    tool = AUDIT

    def calculations(self, options: dict[str, Any]) -> Sequence[AnyCalculation]:
        file = options["file"]
        raw = read_file(file)
        if not is_json(file, raw):
            self.records = read_pumps(raw)
            for note in self.records.notes:
                self.stderr.write(f"{file}: {note}", style_func=str)
            return self.calculate_all(file, self.records.rows)

        content = parse_json(raw)
        if not isinstance(content, list):
            return self.calculate_all(options["file"], {"": content})
        if not content:
            raise FileError(_("The list holds no pump."))
        place = _("entry {number}")
        rows = {place.format(number=number): raw for number, raw in enumerate(content, start=1)}
        return self.calculate_all(options["file"], rows)

    def describe(self, place: Any, problem: Problem) -> str:
        if isinstance(place, int):
            return self.records.error(place, problem, PROBLEM_TEXTS)
        return super().describe(place, problem)

    def as_json(self, calculations: Sequence[AnyCalculation]) -> Any:
        return [
            {name: getattr(each.inputs, name) for name in IDENTITY}
            | msgspec.to_builtins(each.result)
            for each in calculations
        ]
