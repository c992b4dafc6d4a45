"""Whether an upload holds meter readings or coarse checks."""

from pumpcheck.intake.sheets.grids import grids_in
from pumpcheck.intake.sheets.header_finder import ROWS_SEARCHED_FOR_HEADER, first_rows, texts_in
from pumpcheck.intake.sheets.titles import Titles
from pumpcheck.pump_lists.columns import WANTED
from pumpcheck.pump_lists.meters.titles import read_title

_OF_A_CHECK = ("installation", "flow_l_s", "design_flow_l_s", "water_meter_start_m3")


def is_meter_list(content: bytes) -> bool:
    """Whether its titles name kWh and m³, and nothing that only a coarse check needs."""
    of_a_check = Titles(WANTED[name] for name in _OF_A_CHECK)
    counters: set[str] = set()
    for grid in grids_in(content):
        lines = ([grid.name], *first_rows(grid, ROWS_SEARCHED_FOR_HEADER))
        for text in {text for line in lines for text in texts_in(line)}:
            title, found = read_title(text), of_a_check.find(text)
            if found and (not title.counter or found[0].declared.name == _OF_A_CHECK[-1]):
                return False
            counters.add(title.counter)
    return {"energy_kwh", "volume_m3"} <= counters
