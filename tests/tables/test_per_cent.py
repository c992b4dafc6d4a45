from dataclasses import dataclass
from typing import Annotated

import pytest

from pumpcheck.core.fields import Limits, Problem
from pumpcheck.intake.layout import Label
from pumpcheck.tables.definitions import TableDefinition
from pumpcheck.tables.editor import editor_for
from pumpcheck.tables.per_cent import PerCentView
from tests.support import body, plain
from tests.tables.support import content, load, save


def test_an_efficiency_is_typed_and_shown_in_per_cent_and_stored_as_a_fraction(
    as_user, admin, copy
):
    client, table = as_user(admin), copy.by_key["hydraulic_efficiency"]
    page = client.get(table.get_absolute_url()).text
    assert "<th>Efficiency [%]</th>" in page
    assert 'name="0.efficiency" value="68.9"' in page
    history = plain(save(client, table, {"6.efficiency": "91,1"}).text)
    assert content(table)[6]["efficiency"] == 0.911
    assert "Specific speed 40, Efficiency: 91.5 % → 91.1 %" in history


@pytest.mark.slow
def test_saving_a_default_table_changes_no_digit(as_user, admin, copy):
    for table in copy.by_key.values():
        assert "Saved." in save(as_user(admin), table, {}, {}).text
        assert table.history.count() == 1


@pytest.mark.parametrize(
    ("key", "cell"),
    [("motor_dry", "8.poles_2"), ("audit_constants", "converter_efficiency_pct")],
)
def test_a_fraction_for_an_efficiency_is_refused_by_name(as_user, admin, copy, key, cell):
    table = copy.by_key[key]
    assert "If you mean 91 %, type 91." in save(as_user(admin), table, {cell: "0.91"}).text
    assert content(table) == table.content


@pytest.mark.parametrize(
    ("key", "cell", "typed", "meant"),
    [("audit_constants", "potential_limit_pct", "0,1", 10), ("motor_dry", "8.poles_2", "1", 100)],
)
def test_a_fraction_within_the_limits_is_pointed_out(as_user, admin, copy, key, cell, typed, meant):
    page = save(as_user(admin), copy.by_key[key], {cell: typed}).text
    assert f"If you mean {meant} %, type {meant}." in page


def test_downloads_hold_fractions(as_user, admin, copy):
    text = body(as_user(admin).get("/admin/tables/2/tables/motor_submersible.csv"))
    assert text.decode("utf-8-sig").replace(";", ",").splitlines()[:2] == [
        "Shaft power [kW],Efficiency",
        "0.37,0.65",
    ]


@pytest.mark.parametrize(
    "file",
    [
        "Efficiency\n1;0,72\n2;0,755",
        "Efficiency\n1;72\n2;75,5",
        "Efficiency [%]\n1;72\n2;75.500",
        "Efficiency\n1;72 %\n2;75.5%",
        "Efficiency\nkW;%\n1;72\n2;75.5",
    ],
)
def test_an_upload_may_hold_fractions_or_per_cent(as_user, admin, copy, file):
    page = load(as_user(admin), copy.by_key["motor_submersible"], f"Shaft power;{file}".encode())
    assert [row["efficiency"] for row in page.context["editor"].content] == [72, 75.5]


@pytest.mark.parametrize(
    ("file", "message"),
    [
        ("Efficiency\n1;72\n2;0.75\n3;77", "row 3, column “Efficiency”: This value is in per cent"),
        ("Efficiency\n1;0.72\n2;75\n3;0.77", "row 3, column “Efficiency”: Enter a value from 0.01"),
        ("Efficiency [%]\n1;0.72\n2;0.75", "If you mean 72 %"),
    ],
)
def test_an_upload_may_not_mix_them(as_user, admin, copy, file, message):
    table = copy.by_key["motor_submersible"]
    assert message in load(as_user(admin), table, f"Shaft power;{file}".encode()).text


@dataclass(frozen=True, kw_only=True)
class Shares:
    least: Annotated[float, Limits("", 0.1, 1)]
    most: Annotated[float, Limits("", 0.1, 1)] = 0.9

    @staticmethod
    def conflicts(values):
        if values.get("least", 0) > 0.5:
            yield Problem("least", "not_whole")


def test_constants_can_be_fractions_too_and_keep_their_defaults_and_rules():
    labels = {"least": Label("Least"), "most": Label("Most")}
    view = PerCentView.of(
        TableDefinition(
            key="shares",
            title="",
            row_type=Shares,
            labels=labels,
            source="",
            standing="",
            is_constants=True,
            fractions=("least", "most"),
        )
    )
    editor = editor_for(view.definition, {"least": "35"})
    assert view.stored(editor.content) == {"least": 0.35, "most": 0.9}
    assert not editor_for(view.definition, {"least": "60"}).is_valid
