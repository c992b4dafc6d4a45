"""An open EPANET project, with its figures in metres and m³/h. For child processes only."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from itertools import count
from pathlib import Path
from typing import Any

import epanet
import numpy as np
from epanet_plus import EpanetConstants

from pumpcheck.core.arrays import Array
from pumpcheck.core.unit_table import size_in
from pumpcheck.core.units import M_PER_FT
from pumpcheck.tools.network.core.graph import reached
from pumpcheck.tools.network.epanet.inp import Sections, as_text, overlong_words
from pumpcheck.tools.network.epanet.messages import EngineError

EN = EpanetConstants
UNBALANCED = 1
FIRST_ERROR = 100
_FLOW_UNITS = {
    EN.EN_CFS: "ft³/s",
    EN.EN_GPM: "gpm",
    EN.EN_MGD: "mgd",
    EN.EN_IMGD: "imgd",
    EN.EN_AFD: "acre-ft/d",
    EN.EN_LPS: "l/s",
    EN.EN_LPM: "l/min",
    EN.EN_MLD: "Ml/d",
    EN.EN_CMH: "m³/h",
    EN.EN_CMD: "m³/d",
    EN.EN_CMS: "m³/s",
}
_serial = count()


class Project:
    """Nodes and links count from 0 here, and from 1 in EPANET."""

    def __init__(self, sections: Sections) -> None:
        path = Path(f"model-{next(_serial)}.inp")
        text = as_text(sections)
        # epanet-plus takes only UTF-8, in which an id with umlauts can be too long.
        aliases = {word: f"~long{number}~" for number, word in enumerate(overlong_words(text))}
        names = {alias: word for word, alias in aliases.items()}
        path.write_text(_renamed(text, aliases), "utf-8")
        self._report = path.with_suffix(".txt")
        self.handle = epanet.EN_createproject()[1]
        code = epanet.EN_open(self.handle, str(path), str(self._report), "")[0]
        if code < FIRST_ERROR:
            self.call("setreport", "MESSAGES NO")
            code = epanet.EN_openH(self.handle)[0]
        if code >= FIRST_ERROR:
            epanet.EN_close(self.handle)
            report = _renamed(self._report.read_text("utf-8", "replace"), names)
            raise _refusal(code, report, sections)
        self._files = (path, self._report)

        units = self.call("getflowunits")
        self.flow_m3_h = size_in("m³/h", _FLOW_UNITS[units])
        self.length_m = 1.0 if units >= EN.EN_LPS else M_PER_FT
        self.node_ids, kinds = (
            self._for_all(name, EN.EN_NODECOUNT) for name in ("getnodeid", "getnodetype")
        )
        self.link_ids = self._for_all("getlinkid", EN.EN_LINKCOUNT)
        for ids in (self.node_ids, self.link_ids):
            ids[:] = [names.get(name, name) for name in ids]
        self.link_kinds = self._for_all("getlinktype", EN.EN_LINKCOUNT)
        self.junctions, self.reservoirs, self.tanks = (
            [index for index, kind in enumerate(kinds) if kind == wanted]
            for wanted in (EN.EN_JUNCTION, EN.EN_RESERVOIR, EN.EN_TANK)
        )
        self.pumps = [index for index, kind in enumerate(self.link_kinds) if kind == EN.EN_PUMP]
        self.elevations_m = self.nodes(EN.EN_ELEVATION) * self.length_m

    def call(self, name: str, *arguments: Any) -> Any:
        code, *results = getattr(epanet, f"EN_{name}")(self.handle, *arguments)
        if code >= FIRST_ERROR:
            raise EngineError("refused", {"number": code, "cause": _cause(code), "line": 0})
        return results[0] if len(results) == 1 else results

    def nodes(self, quantity: int) -> Array:
        # Not the _NPY calls of epanet-plus: they never free their arrays.
        return np.array(self.call("getnodevalues", quantity))

    def links(self, quantity: int) -> Array:
        return np.array(self.call("getlinkvalues", quantity))

    def time_s(self, which: int) -> int:
        return int(self.call("gettimeparam", which))

    @cached_property
    def ends(self) -> list[tuple[int, int]]:
        return [
            (start - 1, end - 1) for start, end in self._for_all("getlinknodes", EN.EN_LINKCOUNT)
        ]

    @cached_property
    def consumers(self) -> list[int]:
        return [
            node
            for node in self.junctions
            if any(
                self.call("getbasedemand", node + 1, category + 1) > 0
                for category in range(self.call("getnumdemands", node + 1))
            )
        ]

    def place(self, node: int) -> tuple[float, float] | None:
        code, x, y = epanet.EN_getcoord(self.handle, node + 1)
        return None if code else (x, y)

    def cut_off(self) -> list[int]:
        """Return the junctions that no open link joins to a source just now."""
        open_ends = [
            ends for ends, status in zip(self.ends, self.links(EN.EN_STATUS), strict=True) if status
        ]
        supplied = reached(open_ends, [*self.reservoirs, *self.tanks])
        return [node for node in self.junctions if node not in supplied]

    def prices(self, pump: int) -> list[float]:
        """Return a pump's price in each period of the patterns."""
        own_price, own_pattern = (
            self.call("getlinkvalue", pump + 1, code)
            for code in (EN.EN_PUMP_ECOST, EN.EN_PUMP_EPAT)
        )
        price = own_price or self.call("getoption", EN.EN_GLOBALPRICE)
        if not (pattern := int(own_pattern or self.call("getoption", EN.EN_GLOBALPATTERN))):
            return [price]
        return [
            price * self.call("getpatternvalue", pattern, period + 1)
            for period in range(self.call("getpatternlen", pattern))
        ]

    def shut_off_head(self, pump: int) -> float:
        """In the file's unit. A pump of constant power has none, and gets 0."""
        if not (curve := self.call("getheadcurveindex", pump + 1)):
            return 0.0
        head = self.call("getcurvevalue", curve, 1)[1]
        return float(head if self.call("getcurvelen", curve) > 1 else head * 4 / 3)

    def close(self) -> None:
        epanet.EN_closeH(self.handle)
        epanet.EN_close(self.handle)
        epanet.EN_deleteproject(self.handle)
        for path in self._files:
            path.unlink(missing_ok=True)

    def _for_all(self, name: str, counted: int) -> list[Any]:
        return [self.call(name, index + 1) for index in range(self.call("getcount", counted))]


@contextmanager
def opened(sections: Sections) -> Iterator[Project]:
    project = Project(sections)
    try:
        yield project
    finally:
        project.close()


def _renamed(text: str, names: dict[str, str]) -> str:
    return re.sub(r"\S+", lambda word: names.get(word[0], word[0]), text) if names else text


def _cause(code: int) -> str:
    return str(epanet.EN_geterror(code)[1]).partition(": ")[2]


def _refusal(code: int, report: str, sections: Sections) -> EngineError:
    """EPANET's report names the first fault, and quotes its line but not the line's number."""
    found = re.search(
        r"Error (\d+): (.*?)(?: in \[(\w+)\] section:|:? *$)\s*(.*)", report, re.MULTILINE
    )
    if not found:
        return EngineError("refused", {"number": code, "cause": _cause(code), "line": 0})
    lines = sections.get(found[3] or "RULES", [])
    numbers = [line.number for line in lines if line.text.strip() == found[4].strip()]
    return EngineError(
        "refused",
        {"number": int(found[1]), "cause": found[2].strip(), "line": numbers[-1] if numbers else 0},
    )
