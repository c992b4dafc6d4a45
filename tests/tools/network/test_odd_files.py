"""A file that EPANET runs is not refused, unless its result would be wrong."""

import pytest
from django.core.management import CommandError

from pumpcheck.intake.file_errors import FileError
from pumpcheck.tools.network.epanet.inp import as_text, encoded
from pumpcheck.tools.network.epanet.project import opened
from pumpcheck.tools.network.epanet.reading import read_inp
from pumpcheck.tools.network.epanet.snapshot import snapshot
from pumpcheck.tools.network.report.map import pressure_map
from tests.support import CASES, run
from tests.tools.network.support import network, plain_epanet

SMALL = CASES / "network" / "small"
VILLAGE = (SMALL / "village.inp").read_bytes()
LONG_ID = "Löschwasser_Grünmühle_Süd_Höhe"


def solved(content):
    with opened(read_inp(content)) as project:
        return snapshot(project)


def added(lines):
    return VILLAGE.replace(b"[END]", lines)


@pytest.mark.parametrize(
    "content",
    [
        (SMALL / "nul-padding.inp").read_bytes(),
        (SMALL / "empty-pattern-name.inp").read_bytes(),
        VILLAGE + bytes(range(256)),
        VILLAGE.replace(b"A 0 0", b"A 0 0 ;Gr\x81n Gr\xc3\xbcn \xe4"),
        VILLAGE.replace(b"A 0 0", b'A 0 0 ""').replace(b"15 0", b'15 0 "" YES'),
        VILLAGE.replace(b"HEAD c", b'HEAD c PATTERN ""').replace(b"a A T", b'6" A T'),
        VILLAGE.replace(b"500 200", b"5.0e+002 2.0E+002"),
        added(b'[DEMANDS]\nV 10 day "Home use"'),
        added(b'Quality "Free chlorine" mg/L\n[COORDINATES]\nV nan nan\n[TAGS]\nNODE V 1,250'),
        added(
            b"[RULES]\nRULE " + b"r" * 40 + b"\nIF TANK T LEVEL BELOW 1\nTHEN PUMP P STATUS IS OPEN"
        ),
        added(b"[JUNCTIONS]\nX 0 0\nY 0 0\n[PIPES]\nx X Y 1 100 100"),
    ],
    ids=range(11),
)
def test_odd_files_give_epanets_heads(tmp_path, content):
    (tmp_path / "odd.inp").write_bytes(content)
    _time, _seconds, heads_m, _kw = plain_epanet(tmp_path / "odd.inp", nodes=["A", "V"])[0]
    found = solved(content)
    assert [found.heads_m["A"], found.heads_m["V"]] == pytest.approx(heads_m)


def test_a_long_accented_id_is_kept_and_written_so_that_epanet_reads_it(tmp_path):
    content = (SMALL / "long-accented-id.inp").read_bytes()
    assert solved(content).heads_m[LONG_ID] == solved(VILLAGE).heads_m["V"]
    (tmp_path / "out.inp").write_bytes(encoded(as_text(read_inp(content))))
    assert LONG_ID.encode("cp1252") in (tmp_path / "out.inp").read_bytes()
    assert plain_epanet(tmp_path / "out.inp", nodes=["T"])[0][2] == [pytest.approx(52)]


def test_an_efficiency_curve_of_zeros_gives_way_to_the_global_one(utility):
    found = network("solve", SMALL / "zero-efficiency-curve.inp")
    assert (found["powers_kw"], found["warnings"]) == (
        solved(VILLAGE).powers_kw,
        ["efficiency_assumed"],
    )
    partly = added(b"[CURVES]\ne 10 70\ne 20 0\n[ENERGY]\nPump P Efficiency e")
    assert solved(partly).warnings == ("efficiency_near_zero",)


def test_a_node_that_is_cut_off_is_named_and_draws_nothing_from_the_rest(utility):
    assert "No open link leads to these nodes: H." in run(
        "network", "solve", SMALL / "closed-house.inp"
    )
    found = solved((SMALL / "closed-house.inp").read_bytes().replace(b"H 0 0.01", b"H 0 30"))
    assert found.heads_m == pytest.approx(solved(VILLAGE).heads_m | {"H": None}, abs=1e-3)


def test_a_valve_that_cannot_pass_the_demand_is_named(utility):
    with pytest.raises(CommandError, match=r"could not be solved: .* them: v\."):
        network("solve", SMALL / "sustaining-valve.inp")


@pytest.mark.parametrize(
    "link",
    [b"[VALVES]\nx V X 100 FCV 2", b"[VALVES]\nx V X 100 TCV 1e9", b"[PIPES]\nx V X 100 0.2 100"],
)
def test_heads_that_have_run_away_are_not_given(link):
    found = solved(added(b"[JUNCTIONS]\nX 0 10\n" + link))
    assert (found.blocking_links, set(found.heads_m.values())) == (("x",), {None})


@pytest.mark.parametrize(
    "last_points", [b"vol 4 0", b"vol 4 700", b"vol 2 900\nvol 3 800\nvol 4 990"]
)
def test_a_volume_curve_must_rise(last_points):
    content = (SMALL / "falling-volume-curve.inp").read_bytes().replace(b"vol 4 0", last_points)
    with pytest.raises(FileError, match="volume curve “vol” must rise"):
        read_inp(content)


def test_the_map_names_the_lowest_pressure_tanks_and_pumps():
    found = solved(VILLAGE)
    names = [name.text for name in pressure_map(found, found.pressures_m).names]
    assert names == [f"V: {found.pressures_m['V']:.1f} m", "T", "P", "R"]
