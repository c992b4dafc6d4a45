import subprocess
import sys

import pytest
from django.core.management import CommandError

from pumpcheck.intake.file_errors import FileError
from pumpcheck.tools.network.epanet import children
from pumpcheck.tools.network.epanet.inp import as_text, line
from pumpcheck.tools.network.epanet.messages import EngineError
from pumpcheck.tools.network.epanet.reading import read_inp
from tests.studies.support import TOWN
from tests.tools.network.support import VILLAGE, network, published, written

TEXT = TOWN.read_text("utf-8")


@pytest.mark.parametrize(
    "content",
    [
        *(TEXT.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "cp1252")),
        TEXT.replace("\n", "\r\n").encode(),
        TEXT.replace("\n", "\r").encode(),
        TEXT.replace(".", ",").encode(),
        TEXT.replace("[PIPES]", " [pipes] ; Leitungen")
        .replace("Weiher ", '"Weiher"\u00a0')
        .encode(),
    ],
    ids=range(7),
)
def test_files_as_people_save_them_read_alike(content):
    def tokens(sections):
        return {name: [each.tokens for each in lines] for name, lines in sections.items()}

    assert tokens(read_inp(content)) == tokens(read_inp(TEXT.encode()))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (VILLAGE, "", "empty"),
        (VILLAGE, "time,flow\n1,2", "no EPANET file"),
        ("J2", "J" * 32, "Line 3: “J+” is longer than the 31"),
        ("J2", "Ö" * 16, "Line 3: .* An umlaut counts as two"),
        ("5000", "5,000", "Line 9: “5,000” can be read in two ways"),
        ("5000", "nan", "Line 9: “nan” is no usable number"),
        ("5000", "long", "line 9: a value is no number"),
        ("600 use", "600 other", "line 3: it names a pattern"),
        ("J1 700 0", "J1 700 0\nJ1 701 0", "line 3: the name appears twice"),
        ("J1 700 0", "J1 700 0\nFar 701 0", "cut off from every source: Far"),
        ("J1 700 0", '"J 1" 700 0', "Line 2: .* spaces or quotes"),
        ("[TIMES]", "[ZEITEN]", "no section"),
        ("J1 700 0", "J1 700 0 " + "x" * 1100, "Line 2: The line is too long"),
        ("850 12 1 30", "850 42 1 30", "levels do not fit"),
        ("[CONTROLS]", "[STATUS]\nA Closed\nB Closed\n[CONTROLS]", "cut off from every source: J2"),
        ("Units GPM", "Units GPM\nTrials 1\nUnbalanced Stop", "does not balance"),
        ("30 50 0", "30 0 0 c", "Line 7: With a diameter of 0, .* “Tower”"),
        ("[TIMES]", "[ENERGY]\nGlobal Efficiency 0.75\n[TIMES]", "Line 21: .* in per cent"),
        ("[TIMES]", "[ENERGY]\nPump P Effic c\n[TIMES]", "Line 14: .* at most 100"),
        (
            "[TIMES]",
            "[CURVES]\ne 0 0\ne 9 0,8\n[ENERGY]\nPump P Effic e\n[TIMES]",
            "Line 22: .* cent",
        ),
    ],
    ids=range(20),
)
def test_a_bad_file_is_refused_with_line_and_cause(utility, tmp_path, old, new, message):
    with pytest.raises(CommandError, match=message) as error:
        network("solve", written(tmp_path, "village.inp", VILLAGE.replace(old, new)))
    assert error.value.returncode == 2


def test_a_file_cannot_name_others_to_read_or_write(utility, tmp_path):
    target = tmp_path / "target"
    options = (
        f'Hydraulics Save {target}\n  hydr USE {target}\n"MAP" {target}\n"hydraulics save" {target}'
    )
    text = VILLAGE.replace(
        "[END]", f"{options}\n[REPORT]\nFile {target}\n[BACKDROP]\nFILE {target}"
    )
    # EPANET reads the end of an overlong line as a line of its own.
    text = text.replace("Units GPM", "Units GPM ;" + "x" * 1012 + f"Hydraulics Save {target}")
    assert str(target) not in as_text(read_inp(text.encode()))
    assert network("solve", written(tmp_path, "village.inp.txt", text))["heads_m"][
        "Tower"
    ] == pytest.approx(862 * 0.3048)
    assert [each.name for each in tmp_path.iterdir()] == ["village.inp.txt"]


def test_a_long_pattern_keeps_all_its_factors():
    sections = read_inp(VILLAGE.replace("use 0.5", "use " + "1 " * 90 + "0.5").encode())
    assert sum(len(each.tokens) - 1 for each in sections["PATTERNS"]) == 102
    with pytest.raises(FileError, match="no EPANET file"):
        read_inp(bytes(range(256)))


@pytest.mark.slow
def test_a_child_that_hangs_or_dies_is_an_error_and_no_more(monkeypatch):
    sections = read_inp(VILLAGE.encode())
    endless = sections | {
        "OPTIONS": [line("Trials 2000000000"), line("Flowchange 1e-300"), line("Headerror 1e-300")]
    }
    with pytest.raises(EngineError, match="too_slow"):
        children.solve(endless, limit_s=1)
    crash = [sys.executable, "-c", "import os; os._exit(139)"]
    monkeypatch.setattr(
        children, "start_child", lambda _, **options: subprocess.Popen(crash, **options)
    )
    with pytest.raises(EngineError, match="crashed"):
        children.solve(sections)


def test_a_published_file_in_us_units_is_given_in_si(utility):
    found = network("solve", published("Net1.inp"))
    assert found["heads_m"]["2"] == pytest.approx(970 * 0.3048)
    assert found["total_demand_m3_h"] == pytest.approx(1100 * 0.2271247)
