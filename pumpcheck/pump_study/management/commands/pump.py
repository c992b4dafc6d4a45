from pumpcheck.pump_study.tool import PUMP_STUDY
from pumpcheck.records.command import CalculatingCommand


class Command(CalculatingCommand):
    help = (
        "Compare the measures for one pump, from a JSON file with its coarse check and its system."
    )
    tool = PUMP_STUDY
