from collections.abc import Sequence
from typing import Any

import msgspec
from django.utils.translation import gettext as _

from pumpcheck.audits.tool import AUDIT
from pumpcheck.intake.problems import FileError
from pumpcheck.intake.text_files import parse_json, read_file
from pumpcheck.records.command import AnyCalculation, CalculatingCommand

IDENTITY = ("utility", "station", "pump", "currency")


class Command(CalculatingCommand):
    help = "Run the coarse check on a JSON file that holds one pump or a list of them."
    tool = AUDIT

    def calculations(self, options: dict[str, Any]) -> Sequence[AnyCalculation]:
        content = parse_json(read_file(options["file"]))
        if not isinstance(content, list):
            return self.calculate_all(options["file"], {"": content})
        if not content:
            raise FileError(_("The list holds no pump."))
        place = _("entry {number}")
        rows = {place.format(number=number): raw for number, raw in enumerate(content, start=1)}
        return self.calculate_all(options["file"], rows)

    def as_json(self, calculations: Sequence[AnyCalculation]) -> Any:
        return [
            {name: getattr(each.inputs, name) for name in IDENTITY}
            | msgspec.to_builtins(each.result)
            for each in calculations
        ]
