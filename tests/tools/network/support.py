import json

import epanet
import pytest
from epanet_plus import EpanetConstants

from pumpcheck.intake.values import build
from pumpcheck.tools.network.core.inputs import NetworkInput
from pumpcheck.tools.network.core.zone import zone_from
from tests.support import CASES, ROOT, case, run

EN = EpanetConstants
ZONE = CASES / "network" / "zone.json"
EXPECTED = json.loads((CASES / "network" / "expected.json").read_text())
# One pump fills one tank, in US units, with a clock and patterns that start apart.
VILLAGE = """[JUNCTIONS]
J1 700 0
J2 710 600 use
[RESERVOIRS]
Well 690
[TANKS]
Tower 850 12 1 30 50 0
[PIPES]
A J1 J2 5000 14 110
B J2 Tower 800 14 110
[PUMPS]
P Well J1 HEAD c
[CURVES]
c 1400 190
[PATTERNS]
use 0.5 0.6 1.2 1.5 1.3 1.0 1.1 1.4 1.2 0.9 0.7 0.6
[CONTROLS]
LINK P OPEN IF NODE Tower BELOW 10
LINK P CLOSED IF NODE Tower ABOVE 16
[TIMES]
Duration 72:00
Hydraulic Timestep 1:00
Pattern Timestep 2:00
Pattern Start 4:00
Start ClockTime 3 am
[OPTIONS]
Units GPM
[END]
"""


def zone(**changes):
    return zone_from(build(NetworkInput, case("network", "zone", **changes)))


def network(*arguments):
    return json.loads(run("network", *arguments, "--json"))


def written(folder, name, content):
    (folder / name).write_text(
        content if isinstance(content, str) else json.dumps(content), "utf-8"
    )
    return folder / name


def published(name):
    path = ROOT.parent / "shared" / "cases" / "network" / name
    if not path.exists():
        pytest.skip(f"{name} belongs to others, and is not in this repository")
    return path


def plain_epanet(path, nodes=(), pumps=(), speeds=None, step_s=None):
    """Run a file with none of the product's code: (time, seconds, heads, kW) for each step."""
    handle, steps = epanet.EN_createproject()[1], []
    assert epanet.EN_open(handle, str(path), str(path.with_suffix(".txt")), "")[0] == 0
    if step_s:
        epanet.EN_settimeparam(handle, EN.EN_HYDSTEP, step_s)
    links = [epanet.EN_getlinkindex(handle, name)[1] for name in pumps]
    epanet.EN_openH(handle)
    epanet.EN_initH(handle, 0)
    now, seconds = 0, 1
    while seconds:
        if speeds:
            epanet.EN_setlinkvalue(handle, links[0], EN.EN_SETTING, speeds(now))
        epanet.EN_runH(handle)
        heads = [
            epanet.EN_getnodevalue(handle, epanet.EN_getnodeindex(handle, name)[1], EN.EN_HEAD)[1]
            for name in nodes
        ]
        kw = sum(epanet.EN_getlinkvalue(handle, link, EN.EN_ENERGY)[1] for link in links)
        seconds = epanet.EN_nextH(handle)[1]
        steps.append((now, seconds, heads, kw))
        now += seconds
    epanet.EN_closeH(handle)
    epanet.EN_close(handle)
    epanet.EN_deleteproject(handle)
    return steps
