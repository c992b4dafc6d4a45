from datetime import datetime, timedelta

import pytest
from django.core.management import CommandError

from pumpcheck.tools.network.loggers import read_loggers
from tests.support import case, pdf_pages
from tests.tools.network.loggers import MODEL, NODES, bare_zone, log, readings
from tests.tools.network.support import ZONE, network, written

TRUE = {each.name: each.resistance_s2_m5 for each in MODEL.given.links}


def test_the_published_singular_values_come_with_no_resistances(utility, tmp_path):
    links = [{"from": a, "to": b} for a, b in ("12", "13", "15", "24", "25", "34", "35", "45")]
    model = written(
        tmp_path, "five.json", {"nodes": [{"id": name} for name in "12345"], "links": links}
    )
    heads = written(tmp_path, "heads.csv", "1,2,3,4,5\n66.0777,56.8261,54.2474,52.6736,53.9974")
    found = network("fit", model, heads, "--out", tmp_path / "fitted.json")
    assert found["singular_values"] == pytest.approx([6.7870, 4.5375, 3.8710, 2.9909, 1], abs=1e-4)
    assert found["warnings"] == ["underdetermined"]
    assert {each["resistance_s2_m5"] for each in found["links"].values()} == {None}
    assert not (tmp_path / "fitted.json").exists()


def test_known_demands_recover_every_resistance(utility, tmp_path):
    found = network(
        "fit", bare_zone(tmp_path), log(tmp_path, metered=NODES), "--out", tmp_path / "fitted.json"
    )
    assert {
        name: each["resistance_s2_m5"] for name, each in found["links"].items()
    } == pytest.approx(TRUE, rel=1e-3)
    assert found["warnings"] == []
    assert network("solve", tmp_path / "fitted.json")["heads_m"] == pytest.approx(
        network("solve", ZONE)["heads_m"], abs=0.01
    )


@pytest.mark.slow
def test_shares_of_the_feed_stay_usable_with_half_of_each_demand_as_noise(utility, tmp_path):
    found = network(
        "fit", bare_zone(tmp_path), log(tmp_path, 200), "--out", tmp_path / "fitted.json"
    )
    assert found["worst_held_out_error_m"] < 2
    assert all(
        each["resistance_s2_m5"] > 0 and each["uncertainty_s2_m5"] > 0
        for each in found["links"].values()
    )
    assert network("solve", tmp_path / "fitted.json")["heads_m"] == pytest.approx(
        network("solve", ZONE)["heads_m"], abs=2
    )
    assert network("dispatch", tmp_path / "fitted.json", "--total-demand", 935.6)[
        "power_kw"
    ] == pytest.approx(144.257, rel=0.01)


@pytest.mark.slow
def test_the_report_calls_no_link_identified_whose_band_reaches_zero(utility, tmp_path):
    files = bare_zone(tmp_path), log(tmp_path, 200)
    links = network("fit", *files, "--pdf", tmp_path / "out.pdf")["links"].values()
    sure = sum(link["uncertainty_s2_m5"] < link["resistance_s2_m5"] for link in links)
    assert 0 < sure < len(links)
    assert f"{sure} / {len(links)}" in pdf_pages((tmp_path / "out.pdf").read_bytes())[0]


@pytest.mark.slow
def test_a_link_between_two_unknown_demands_is_named(utility, tmp_path):
    nodes = [
        {"id": each["id"]} if each["id"] in ("19", "20") else each
        for each in case("network", "zone")["nodes"]
    ]
    found = network(
        "fit",
        bare_zone(tmp_path, nodes=nodes),
        log(tmp_path, metered=[each for each in NODES if each not in ("19", "20")]),
    )
    assert (found["unidentified"], found["links"]["19-20"]["resistance_s2_m5"]) == (["19-20"], None)
    assert found["singular_values"][-1] < 1e-9
    assert found["links"]["19-21"]["resistance_s2_m5"] == pytest.approx(157, rel=1e-3)


def test_one_set_of_readings_gives_the_demands_to_dispatch_for(utility, tmp_path):
    found = network("dispatch", ZONE, "--pressures", log(tmp_path, 1))
    [(_, demands)] = readings(1, 0.5)
    assert list(found["demands_m3_h"].values()) == pytest.approx(demands[:27], abs=0.01)


def test_german_files_in_bar_one_for_each_logger(utility, tmp_path):
    raw = {
        "reservoirs": [{"id": "R", "head_m": 500}],
        "nodes": [
            {"id": "Dorf", "elevation_m": 440, "demand_m3_h": 1},
            {"id": "Halde", "elevation_m": 455, "demand_m3_h": 1},
        ],
        "links": [{"from": "R", "to": "Dorf"}, {"from": "Dorf", "to": "Halde"}],
    }

    def logger(name, title, value, offset_min=0):
        times = [offset_min + 10 * step for step in range(-1 if offset_min else 0, 30)]
        rows = (
            f"{datetime(2025, 5, 1, 8) + timedelta(minutes=at):%d.%m.%Y %H:%M};"
            + f"{value(0.01 + at / 20_000):.6f}".replace(".", ",")
            for at in times
        )
        (tmp_path / name).write_text("\n".join([f"Zeit;{title}", *rows]), "cp1252")
        return tmp_path / name

    files = [
        logger("Dorf.csv", "Druck [bar]", lambda q: (60 - 2000 * (2 * q) ** 2) * 0.0981),
        logger(
            "Logger Halde.csv",
            "Druck [kPa]",
            lambda q: (45 - 2000 * (2 * q) ** 2 - 9000 * q**2) * 9.81,
            offset_min=4,
        ),
        logger("a.csv", "VERBRAUCH DORF [l/s]", lambda q: 1000 * q),
        logger("b.csv", "Verbrauch Halde [m³/h]", lambda q: 3600 * q),
    ]
    found = network("fit", written(tmp_path, "zone.json", raw), *files)
    assert [each["resistance_s2_m5"] for each in found["links"].values()] == pytest.approx(
        [2000, 9000], rel=0.005
    )
    with pytest.raises(CommandError, match="no pressure for these nodes: Halde"):
        network("fit", tmp_path / "zone.json", files[0])
    assert "demands_not_scaled" in network("fit", tmp_path / "zone.json", *files[:3])["warnings"]


@pytest.mark.parametrize(
    "titles",
    [
        "Pression nœud 13 [bar];Débit pompe P2 [m³/h];Charge 14 [m]",
        "Pressione nodo 13 [bar];Portata pompa P2 [m³/h];Carico 14 [m]",
    ],
)
def test_french_and_italian_titles_read_as_the_english(titles):
    def read(header):
        return repr(read_loggers([("log.csv", f"{header}\n5;300;90\n6;310;91".encode())], MODEL))

    assert read(titles) == read("Pressure 13 [bar];Flow P2 [m³/h];Head 14 [m]")
