import resource
from pathlib import Path

import pytest

from pumpcheck.tools.network.epanet.editing import without_controls
from pumpcheck.tools.network.epanet.messages import Terms
from pumpcheck.tools.network.epanet.project import opened
from pumpcheck.tools.network.epanet.reading import read_inp
from pumpcheck.tools.network.epanet.stepper import Stepper
from tests.tools.network.support import VILLAGE

PAGES = Path("/proc/self/statm")


def megabytes():
    return int(PAGES.read_text().split()[1]) * resource.getpagesize() / 1e6


@pytest.mark.skipif(not PAGES.exists(), reason="only Linux tells its memory this way")
@pytest.mark.slow
def test_stepping_holds_on_to_no_memory(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    houses = range(2000)
    text = VILLAGE.replace(
        "[RESERVOIRS]", "".join(f"H{at} 700 0.1\n" for at in houses) + "[RESERVOIRS]"
    ).replace("[PUMPS]", "".join(f"L{at} J2 H{at} 50 2 110\n" for at in houses) + "[PUMPS]")
    with opened(without_controls(read_inp(text.encode()), {"P"})) as project:
        stepper = Stepper(project, Terms(interval_s=3600, check_step_s=0))
        before = megabytes()
        for _ in range(4000):
            state = stepper.advance(stepper.start, 0, [1])
        assert state.peak_kw > 0
        # The heads of every step together would be 64 MB.
        assert megabytes() - before < 8
