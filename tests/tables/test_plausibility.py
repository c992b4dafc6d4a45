import pytest

from pumpcheck.tables import versions
from pumpcheck.tables.definitions import DEFINITIONS
from pumpcheck.tables.per_cent import PerCentView
from pumpcheck.tables.plausibility import doubts_in
from tests.support import plain
from tests.tables.support import as_typed, save

CURVES = [key for key, definition in DEFINITIONS.items() if definition.plots]


def default_of(key):
    view = PerCentView.of(DEFINITIONS[key])
    return view, view.shown(view.original.default_content())


def doubted(view, shown):
    return [(doubt.row, doubt.column) for doubt in doubts_in(view, shown)]


@pytest.mark.parametrize("key", DEFINITIONS)
def test_no_default_raises_a_doubt(key):
    assert doubts_in(*default_of(key)) == []


@pytest.mark.parametrize("key", CURVES)
def test_nor_does_a_curve_with_any_one_row_left_out(key):
    view, rows = default_of(key)
    for gone in range(len(rows)):
        assert doubts_in(view, rows[:gone] + rows[gone + 1 :]) == []


@pytest.mark.parametrize("key", CURVES)
@pytest.mark.parametrize("slip", [0.1, 0.8, 1.3])
def test_any_cell_of_a_curve_that_is_far_off_is_named_and_no_other(key, slip):
    view, rows = default_of(key)
    for index, row in enumerate(rows):
        for column in list(row)[1:]:
            changed = [*rows[:index], row | {column: row[column] * slip}, *rows[index + 1 :]]
            assert doubted(view, changed) == [(index, column)]


@pytest.mark.parametrize(
    ("key", "changes"),
    [
        ("motor_dry", {(11, "poles_4"): 97.9}),
        ("motor_dry", {(11, "poles_4"): 39.9, (12, "poles_4"): 49.2, (20, "poles_4"): 86.3}),
        ("motor_dry", {(26, "power_kw"): 10_000}),
        ("vessel_sizes", {(0, "volume_l"): 0.8}),
        ("peak_flow_din_1988_300", {(2, "a"): 7.5}),
    ],
)
def test_slips_of_the_finger_are_named(key, changes):
    view, rows = default_of(key)
    for (index, column), value in changes.items():
        rows[index][column] = value
    assert doubted(view, rows) == list(changes)


def test_a_constant_is_held_against_its_default():
    view, constants = default_of("audit_constants")
    changes = {"large_motor_kw": 3750, "discount_rate_pct": 1, "co2_kg_kwh": 0.35}
    assert doubted(view, constants | changes) == [(None, "large_motor_kw")]


def test_a_doubt_shows_while_typing_and_until_its_version_is_active(as_user, admin, copy):
    client, table = as_user(admin), copy.by_key["motor_submersible"]
    changes = {"1.power_kw": "", "1.efficiency": "", "5.efficiency": "28"}
    text = "Shaft power 7.5 kW, Efficiency: 28 %. This is far from its neighbours."
    live = client.post(
        table.get_absolute_url(), as_typed(table) | changes, headers={"HX-Request": "true"}
    )
    assert text in plain(live.text)
    assert live.context["doubted_cells"] == {live.context["editor"].rows[5][1].id}

    assert text in plain(save(client, table, changes).text)
    assert text in plain(client.get("/admin/tables/2/activate/").text)
    versions.activate(copy, seen=versions.fingerprint(*copy.tables.all()))
    assert "Check these values" not in client.get(copy.get_absolute_url()).text
