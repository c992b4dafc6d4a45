from pumpcheck.records.command import CalculatingCommand
from sizing.tool import SIZING


class Command(CalculatingCommand):
    help = "Size a pressure booster and its membrane tank from a JSON file."
    tool = SIZING
