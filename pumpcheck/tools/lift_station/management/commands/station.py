from argparse import ArgumentParser
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from django.utils.translation import gettext as _

from pumpcheck.records.command import AnyCalculation
from pumpcheck.studies.command import StudyCommand
from pumpcheck.tools.lift_station.core.inputs import StationInput
from pumpcheck.tools.lift_station.core.result import SCENARIOS, StationResult
from pumpcheck.tools.lift_station.core.study import study_station
from pumpcheck.tools.lift_station.tool import LIFT_STATION, plan_csv


class Command(StudyCommand):
    help = "Find the best staging for a lift station from its log."
    tool = LIFT_STATION

    def add_arguments(self, parser: ArgumentParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("log", type=Path, metavar="LOG", help="a table, or a zip of several")
        parser.add_argument("more", type=Path, nargs="*", metavar="LOG", help="further signals")
        parser.add_argument("--calibrate", action="store_true", help="fit the model to the log")
        parser.add_argument("--plan", type=Path, metavar="OUT.csv", help="write the optimum's plan")
        parser.add_argument("--scenario", action="append", choices=SCENARIOS, help="only these")
        self.add_log_arguments(parser)
        self.add_price_arguments(parser)

    def adjusted(self, inputs: StationInput) -> StationInput:
        return replace(inputs, calibrate=inputs.calibrate or self.options["calibrate"])

    def calculate(self, inputs: StationInput) -> StationResult:
        options = self.options
        study = study_station(
            inputs,
            self.read_log(options["log"], options, "inflow", more=options["more"]),
            constants=self.tables.audit_constants,
            market=self.read_market(inputs.currency),
            wanted=[key for key in SCENARIOS if key in (options["scenario"] or SCENARIOS)],
            progress=self.progress,
        )
        if options["plan"] and study.plan:
            self.write_file(options["plan"], plan_csv(study.plan, study.clock_s))
        elif options["plan"]:
            self.stderr.write(_("There is no plan, so none was written."))
        return study.result

    def as_json(self, calculations: Sequence[AnyCalculation]) -> Any:
        result = super().as_json(calculations)
        del result["views"]
        return result
