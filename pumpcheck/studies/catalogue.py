"""Every kind of study. A command imports only its own, and so starts sooner."""

from pumpcheck.studies.lift_station.tool import LIFT_STATION
from pumpcheck.studies.network.tool import NETWORK
from pumpcheck.studies.rising_main.tool import RISING_MAIN
from pumpcheck.studies.tool import AnyStudyTool

TOOLS: dict[str, AnyStudyTool] = {tool.name: tool for tool in (LIFT_STATION, RISING_MAIN, NETWORK)}
