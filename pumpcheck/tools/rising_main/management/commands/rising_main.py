from argparse import ArgumentParser
from pathlib import Path

from pumpcheck.studies.command import StudyCommand
from pumpcheck.tools.rising_main.core.inputs import RisingMainInput
from pumpcheck.tools.rising_main.core.result import RisingMainResult
from pumpcheck.tools.rising_main.core.study import study_rising_main
from pumpcheck.tools.rising_main.surveys import read_survey, with_points
from pumpcheck.tools.rising_main.tool import RISING_MAIN


class Command(StudyCommand):
    help = "Find a rising main's best frequency, and watch its sediment."
    tool = RISING_MAIN

    def add_arguments(self, parser: ArgumentParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("--survey", type=Path, metavar="TABLE", help="more operating points")
        parser.add_argument(
            "--flow", type=Path, metavar="LOG", help="a log, or the plan of `station`, to simulate"
        )
        self.add_log_arguments(parser)

    def adjusted(self, inputs: RisingMainInput) -> RisingMainInput:
        if not (path := self.options["survey"]):
            return inputs
        with self.reading(path):
            points, notes = read_survey(self.read_input(path))
        self.tell(path, notes)
        return with_points(inputs, points)

    def calculate(self, inputs: RisingMainInput) -> RisingMainResult:
        path = self.options["flow"]
        return study_rising_main(
            inputs,
            path and self.read_log(path, self.options, "flow"),
            co2_kg_kwh=self.tables.audit_constants.co2_kg_kwh,
            progress=self.progress,
        )
