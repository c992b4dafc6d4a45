from argparse import ArgumentParser
from collections.abc import Sequence

from pumpcheck.records.command import AnyCalculation
from pumpcheck.reports.text import table
from pumpcheck.studies.command import StudyCommand
from pumpcheck.tools.reservoir.core.inputs import ReservoirInput
from pumpcheck.tools.reservoir.core.result import ReservoirResult
from pumpcheck.tools.reservoir.core.study import study_reservoir
from pumpcheck.tools.reservoir.report import details
from pumpcheck.tools.reservoir.tool import RESERVOIR


class Command(StudyCommand):
    help = "Find the best control and measures for pumps that fill a reservoir."
    tool = RESERVOIR

    def add_arguments(self, parser: ArgumentParser) -> None:
        super().add_arguments(parser)
        self.add_price_arguments(parser)

    def calculate(self, inputs: ReservoirInput) -> ReservoirResult:
        market = self.read_market(inputs.currency)
        return study_reservoir(
            inputs, self.tables, market.mean_week if market else (), self.progress
        )

    def summary_text(self, calculations: Sequence[AnyCalculation]) -> str:
        """With the rules, since they are what to do."""
        rules = details.rules(calculations[0].result)
        return "\n\n".join([super().summary_text(calculations), *map(table, rules)])
