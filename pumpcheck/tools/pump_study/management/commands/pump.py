from pumpcheck.records.command import CalculatingCommand
from pumpcheck.tools.pump_study.tool import PUMP_STUDY


class Command(CalculatingCommand):
    help = (
        "Compare the measures for one pump, from a JSON file with its coarse check and its system."
    )
    tool = PUMP_STUDY
