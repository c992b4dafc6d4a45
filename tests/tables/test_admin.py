import re

import pytest

from pumpcheck.tables import versions
from pumpcheck.tables.definitions import DEFINITIONS
from pumpcheck.tables.editor import editor_for, stored_entries
from pumpcheck.tables.models import TableVersion
from pumpcheck.tables.per_cent import PerCentView
from pumpcheck.tools.coarse_check.core.tables import AuditTables
from tests.support import body, draft_audit, issued_audit
from tests.tables.support import content, load, opened, save


@pytest.mark.parametrize("key", DEFINITIONS)
def test_each_default_passes_through_the_editor_unchanged(key):
    default = DEFINITIONS[key].default_content()
    editor = editor_for(DEFINITIONS[key], stored_entries(default))
    assert editor.is_valid
    assert editor.content == default


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"1.flow_l_s": "2"}, "Keys must rise"),
        ({"1.factor": "1,2"}, "from 0.01 to 1"),
        ({"1.factor": "0"}, "from 0.01 to 1"),
        ({"1.factor": ""}, "This value is needed"),
        ({f"{row}.{name}": "" for row in range(1, 8) for name in ("flow_l_s", "factor")}, "2 rows"),
    ],
)
def test_a_bad_table_is_refused(as_user, admin, copy, changes, message):
    table = copy.by_key["size_factor"]
    assert message in save(as_user(admin), table, changes).text
    assert content(table) == table.content


def test_changed_figures_need_their_own_source(as_user, admin, copy):
    table = copy.by_key["size_factor"]
    assert "no longer the default" in save(as_user(admin), table, {"1.factor": "0,7"}, {}).text
    assert content(table) == table.content


def test_history_shows_who_changed_what(as_user, admin, copy):
    changes = {"1.factor": "0,125", "8.flow_l_s": "1'000", "8.factor": "1"}
    page = save(as_user(admin, "de"), copy.by_key["size_factor"], changes).text
    assert "Fördermenge 5, Faktor: 0.78 → 0.125" in page
    assert "Zeile hinzugefügt: 1’000 | 1" in page
    assert page.count("<br>Test admin") == 2


def test_an_activated_version_cannot_change_or_go(as_user, admin):
    table = TableVersion.active().by_key["size_factor"]
    save(as_user(admin), table, {"1.factor": "0.7"})
    as_user(admin).post("/admin/tables/1/delete/")
    assert content(table) == table.content


def test_two_admins_do_not_overwrite_each_other_unasked(as_user, admin, copy):
    table = copy.by_key["size_factor"]
    seen = opened(as_user(admin), table)
    save(as_user(admin), table, {"1.factor": "0.7"})
    assert "Someone else" in save(as_user(admin), table, {"1.factor": "0.8"}, seen=seen).text
    assert content(table)[1]["factor"] == 0.7


def test_the_effect_lists_the_verdicts_that_would_change(as_user, admin, engineer, pump, copy):
    issued_audit(pump, engineer, "worn-dry")
    passing = [issued_audit(pump, engineer, "good-dry"), draft_audit(pump, engineer, "good-dry")]
    client = as_user(admin)
    save(client, copy.by_key["audit_constants"], {"potential_limit_pct": "5"})
    page = client.get("/admin/tables/2/activate/").text
    assert "would change: 2 of 3" in page
    assert all(audit.get_absolute_url() in page for audit in passing)

    client.post("/admin/tables/2/activate/", {"seen": "outdated"})
    assert TableVersion.active().number == 1
    client.post("/admin/tables/2/activate/", {"seen": re.search(r'seen" value="(\w+)', page)[1]})
    assert TableVersion.active().number == 2
    assert "Own tests" in client.get(passing[1].url("show")).text


def test_the_effect_lists_figures_that_move_under_the_same_verdict(
    as_user, admin, engineer, pump, copy
):
    issued_audit(pump, engineer, "worn-dry")
    client, table = as_user(admin), copy.by_key["size_factor"]
    assert "would change: 0 of 1" in client.get("/admin/tables/2/activate/").text
    table.content = [row | {"factor": round(0.98 * row["factor"], 3)} for row in table.content]
    table.save()
    (effect,) = client.get("/admin/tables/2/activate/").context["page"]
    savings = [re.search("Possible saving.*", text)[0] for text in (effect.before, effect.after)]
    assert savings[0] != savings[1]
    assert effect.after.startswith("Fine check recommended")


@pytest.mark.parametrize("action", ["activate", "delete_draft", "copy_version"])
def test_a_version_that_is_deleted_meanwhile_gives_a_message(
    as_user, admin, copy, monkeypatch, action
):
    work = getattr(versions, action)

    def after_a_colleague(version, *arguments, **options):
        TableVersion.objects.filter(pk=version.pk).delete()
        return work(version, *arguments, **options)

    monkeypatch.setattr(versions, action, after_a_colleague)
    page = as_user(admin).post(f"/admin/tables/2/{action.partition('_')[0]}/", follow=True)
    assert "Someone has deleted this version meanwhile" in page.text
    assert [version.number for version in TableVersion.objects.all()] == [1]


def test_calculations_get_a_version_as_it_was_last_edited(copy):
    def factors(version):
        tables = TableVersion.objects.get(pk=version.pk).load(AuditTables)
        return {row.factor for row in tables.size_factor}

    original, table = TableVersion.active(), copy.by_key["size_factor"]
    default = factors(original)
    assert factors(copy) == default
    table.content = [row | {"factor": 0.75} for row in table.content]
    table.save()
    assert factors(copy) == {0.75}
    versions.activate(copy, seen=versions.fingerprint(*copy.tables.all()))
    assert (factors(original), factors(copy)) == (default, {0.75})


def test_an_upgrade_adds_new_tables_and_constants_and_keeps_edits(copy):
    copy.by_key["size_factor"].delete()
    constants = copy.by_key["audit_constants"]
    del constants.content["co2_kg_kwh"]
    constants.content["pump_life_years"] = 20
    constants.save()
    versions.load_defaults()
    upgraded = TableVersion.objects.get(pk=copy.pk).by_key
    assert "size_factor" in upgraded
    assert upgraded["audit_constants"].content == constants.content | {"co2_kg_kwh": 0.1}


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_every_table_exports_and_imports_unchanged(as_user, admin, copy, kind):
    client = as_user(admin, "de")
    prices = dict.fromkeys(("trim", "converter", "overhaul", "new_motor", "new_pump"), 2500.0)
    copy.by_key["guide_prices"].content = [{"motor_kw": 11.0, "currency": "CHF", **prices}]
    copy.by_key["guide_prices"].save()
    for key, table in copy.by_key.items():
        export = body(client.get(f"/admin/tables/2/tables/{key}.{kind}"))
        response = load(client, table, export)
        assert "Die Datei ist eingelesen" in response.text, key
        read = response.context["editor"].content
        assert PerCentView.of(table.definition).stored(read) == table.content


def test_a_file_fills_the_editor_or_names_its_errors(as_user, admin, copy):
    client, table = as_user(admin), copy.by_key["size_factor"]
    loaded = load(client, table, b"Flow [m3/h];Faktor\n18;0,8\n36;0,9").context["editor"].content
    assert loaded == [{"flow_l_s": 5, "factor": 0.8}, {"flow_l_s": 10, "factor": 0.9}]
    assert (
        "row 3, column “Flow”: Keys must rise" in load(client, table, b"Flow;Factor\n5;1\n4;1").text
    )
    assert content(table) == table.content
