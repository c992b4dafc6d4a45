import json

import msgspec
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pumpcheck.core.fields import InvalidInputError
from pumpcheck.intake.problems import explain
from pumpcheck.records.tool import Calculation
from pumpcheck.reports.charts_plotly import plotly_figure
from pumpcheck.reports.text import summary
from pumpcheck.tables import versions
from pumpcheck.tables.models import Table, TableVersion
from sizing.core.inputs import BoosterInput, PoweredPoint
from sizing.core.result import BoosterResult
from sizing.core.size import size_booster
from sizing.core.tables import BoosterTables
from sizing.form import PROBLEM_TEXTS
from sizing.models import Sizing
from sizing.tool import SIZING
from tests.strategies import values_of
from tests.support import (
    CASES,
    assert_agrees,
    case,
    draft_sizing,
    issue_quickly,
    pdf_pages,
    plain,
    run,
)


@pytest.mark.slow
def test_any_input_is_sized_and_reported_or_refused_in_words(utility):
    version = TableVersion.active()
    tables = version.load(BoosterTables)
    optional = ("control", "special_flow_l_s", "cut_in_bar", "cut_out_bar", "precharge_bar")
    optional += ("useful_volume_l", "starts_per_hour", "yearly_volume_m3", "vessel_rating_bar")
    optional += ("duty_pumps", "standby_pumps", "cascade_step_bar", "static_inlet_pressure_bar")
    points = st.builds(
        PoweredPoint, st.floats(0, 20), st.floats(0, 700), st.none() | st.floats(0.01, 50)
    )

    @given(
        values_of(BoosterInput, sometimes=optional),
        st.floats(1, 3100),
        st.floats(-1, 6),
        st.just([]) | st.lists(points, min_size=3, max_size=5),
    )
    @settings(max_examples=400)
    def check(values, units, inlet_bar, curve):
        inputs = BoosterInput(
            **values, loading_units=units, inlet_pressure_bar=inlet_bar, pump_curve=tuple(curve)
        )
        try:
            result = size_booster(inputs, tables)
        except InvalidInputError as error:
            texts = [explain(problem, PROBLEM_TEXTS) for problem in error.problems]
        else:
            stored = json.loads(json.dumps(msgspec.to_builtins(result), allow_nan=False))
            assert msgspec.convert(stored, BoosterResult) == result
            if result.vessel_sets and not inputs.useful_volume_l:
                assert result.simulated_starts_per_hour <= inputs.starts_per_hour * (1 + 1e-6)
            report = SIZING.report(Calculation(inputs, tables, result, version))
            for chart in (report.lead_chart(), *report.charts()):
                json.dumps(plotly_figure(chart), allow_nan=False)
            texts = [
                summary(report),
                str(report.steps()),
                str(report.inputs()),
                str(report.details()),
                report.drawing(),
            ]
        assert "{" not in "".join(texts)

    check()


@pytest.mark.slow
def test_the_command(db, tmp_path):
    file, pdf = CASES / "booster" / "garden-tap.json", tmp_path / "out.pdf"
    result = json.loads(run("size", file, "--json", "--pdf", pdf, "--lang", "de"))
    assert_agrees(result, case("booster", "expected")["garden-tap"])
    first_page = pdf_pages(pdf.read_bytes())[0]
    for text in (
        "1.65 l/s",
        "42.8 m",
        "5.6 bar",
        "7.1 bar",
        "500 l",
        "5.1 bar",
        "SVTI",
        "Erforderlich",
    ):
        assert text in first_page


def test_a_variant_is_a_draft_of_its_own_and_a_revision_replaces(
    as_user, engineer, manager, utility
):
    original = issue_quickly(draft_sizing(utility, engineer), engineer, SIZING)
    as_user(engineer).post(original.url("copy"))
    variant = Sizing.objects.get(issued_at=None)
    assert (str(variant), variant.corrects) == ("Mehrfamilienhaus, variant", None)
    assert variant.entries["loading_units"] == "112"

    as_user(engineer).post(original.url("revise"))
    revision = issue_quickly(Sizing.objects.get(revision=2), engineer, SIZING)
    listed = as_user(manager).get("/sizings/?q=mehrfam").context["rows"]
    assert [sizing for sizing, _ in listed] == [revision]


def test_the_admins_tables_reach_drafts_and_not_issued_sizings(as_user, admin, utility):
    issued = issue_quickly(draft_sizing(utility, admin), admin, SIZING)
    counted = draft_sizing(
        utility,
        admin,
        loading_units=None,
        largest_outlet_lu=None,
        fixtures={"Bath": 9, "Shower": 4},
    )
    version = versions.copy_version(TableVersion.active(), admin)
    for key, content in (
        ("vessel_sizes", [{"volume_l": 280}]),
        ("fixtures_w3", [{"name_en": "Shower", "name_de": "Dusche", "cold_lu": 2, "warm_lu": 2}]),
    ):
        version.tables.filter(key=key).update(content=content)
    client = as_user(admin)
    page = client.get("/admin/tables/2/activate/").text
    assert "280\u00a0l" in page
    assert "Cannot be calculated" in page

    versions.activate(version, seen=versions.fingerprint(*version.tables.all()))
    assert "<strong>300</strong>" in client.get(issued.url("show")).text
    assert "“Bath” (9) is no longer in the tables" in client.get(counted.url("edit")).text


def report_of(utility, user, name, **changes):
    draft = draft_sizing(utility, user, f"planner/{name}", **changes)
    entries = draft.entries | {"name": name}
    return SIZING.report(SIZING.evaluate(draft, entries, TableVersion.active())[1])


def test_only_what_nobody_typed_is_marked_as_a_default(utility, engineer):
    report = report_of(utility, engineer, "tower", loss_pipes_bar=1.5)
    shown = {str(label): plain(str(text)) for grid in report.inputs() for label, text in grid.rows}
    assert shown["C Loss in the pipes"] == "1.5 bar"
    assert shown["E Loss in the reducer"] == "0.4 bar (default)"
    assert shown["Lowest tap above the pump"] == "0 m (default)"
    assert [fact.value for fact in report.facts()] == ["DIN 1988-300"]


def test_the_command_knows_what_was_typed(db, tmp_path):
    file = tmp_path / "house.json"
    file.write_text(json.dumps(case("booster", "planner/known-flow", loss_pipes_bar=1.5)))
    assert "depends on default values, above all “Flow pressure at that tap”" in plain(
        run("size", file)
    )


def test_page_one_names_the_defaults_after_the_order(utility, engineer):
    text = plain(report_of(utility, engineer, "cascade").verdict().text)
    assert text.index("above all “Loss in the pipes”") > text.index(
        "To order: 4 pumps, each of 2.28 l/s"
    )
    typed = report_of(utility, engineer, "cascade", loss_pipes_bar=1.5, flow_pressure_bar=1)
    assert "defaults" not in typed.verdict().text


def test_a_pump_beyond_its_curve_is_not_to_be_ordered_yet(utility, engineer):
    report = report_of(utility, engineer, "inlet-swing", static_inlet_pressure_bar=4.6)
    assert any(
        "ends at 2.30 l/s" in plain(text) and "speed control" in text for text in report.warnings()
    )
    assert report.next_step().startswith("Order nothing yet")


def test_the_form_takes_a_known_flow_and_asks_for_it(utility, engineer):
    draft = draft_sizing(utility, engineer, "planner/known-flow")
    draft.entries["name"] = "Hall"
    assert draft.entries["demand"] == "known"
    version = TableVersion.active()
    assert SIZING.evaluate(draft, draft.entries, version)[1].result.pump_flow_l_s == 4.44
    form, _ = SIZING.evaluate(draft, draft.entries | {"special_flow_l_s": ""}, version)
    assert [row.item.name for row in form.missing] == ["special_flow_l_s"]


def test_an_earlier_installation_gets_the_flush_valves_with_their_source(utility, engineer):
    Table.objects.filter(key__in=("flush_valves", "booster_constants")).delete()
    versions.load_defaults()
    report = report_of(utility, engineer, "known-flow", fixtures={"WC flush valve DN 20": 2})
    sources = " ".join(str(source.source) for source in report.sources)
    assert "EN 806-3" in sources
    assert "EN 806-2" in sources


def test_variants_side_by_side_show_a_manager_no_draft(as_user, engineer, manager, utility):
    issued = issue_quickly(draft_sizing(utility, engineer), engineer, SIZING)
    draft = draft_sizing(utility, engineer, name="textbook", starts_per_hour=10)
    unfinished = draft_sizing(utility, engineer, height_m=None)
    url = f"{issued.url('compare')}?with={draft.pk}&with={unfinished.pk}&with=nonsense"
    results, inputs = as_user(engineer).get(url).context["grids"]
    rows = {row[0]: list(map(plain, row[1:])) for row in (*results.rows, *inputs.rows)}
    assert rows["Tank"] == ["300 l", "–", "800 l"]
    assert rows["Verdict"][1] == "Cannot be calculated"
    assert rows["SVTI inspection"] == ["Not required", "–", "Required"]
    _, inputs = as_user(engineer).get(f"{issued.url('compare')}?with={draft.pk}").context["grids"]
    assert inputs.rows == [["Maximum starts an hour", "30", "10"]]
    assert as_user(manager).get(url).context["shown"] == []


@pytest.mark.parametrize("name", ["curve-too-short", "beyond-curve-at-night", "mains-above-rating"])
def test_nothing_is_ordered_that_cannot_work(utility, engineer, name):
    report = report_of(utility, engineer, name)
    assert report.result.verdict == "does_not_work"
    assert "To order" not in report.verdict().text
    assert ("reducer" in report.next_step()) == (name == "mains-above-rating")


def test_adopted_zones_drop_the_default_reducer_and_keep_a_typed_one(utility, engineer, tmp_path):
    def head_m(**changes):
        (file := tmp_path / "flats.json").write_text(
            json.dumps(case("booster", "planner/forty-flats", **changes))
        )
        by_command = json.loads(run("size", file, "--json"))["pump_head_m"]
        assert (
            report_of(utility, engineer, "forty-flats", **changes).result.pump_head_m == by_command
        )
        return by_command

    assert head_m() == pytest.approx(3.6 / 0.0981)
    assert head_m(pressure_zones=2) == pytest.approx(27.5, abs=0.05)
    assert head_m(pressure_zones=2, loss_reducer_bar=0.4) == head_m()


def test_flats_count_as_their_loading_units(utility, engineer):
    flats = {"Flat with one bathroom": 30, "Studio with a shower": 10}
    report = report_of(utility, engineer, "forty-flats", loading_units=None, flats=flats)
    assert report.result.loading_units == 600
    assert report.details()[0].title == "Specification for a tender"


def test_a_draft_moves_to_another_utility_without_its_amounts(as_user, engineer, utility):
    other = engineer.utilities.create(name="Stadtwerke", currency="EUR")
    draft = draft_sizing(utility, engineer, price_per_kwh=0.2)
    page = as_user(engineer).post(draft.url("move"), {"utility": other.pk}, follow=True)
    draft.refresh_from_db()
    assert (draft.utility, "price_per_kwh" in draft.entries) == (other, False)
    assert "· Stadtwerke" in page.text


def test_the_comparison_starts_with_the_related_variant_in_any_language(as_user, engineer, utility):
    original = draft_sizing(utility, engineer, "planner/tower")
    original.entries["name"] = "Tower"
    issue_quickly(original, engineer, SIZING)
    client = as_user(engineer, "fr")
    client.post(original.url("copy"))
    draft_sizing(utility, engineer)
    context = client.get(original.url("compare")).context
    assert [other.family for other in context["shown"]] == [original.pk]
    (results,) = context["grids"]
    assert all(row[1] == row[2] for row in results.rows[1:])
    assert "Zones de pression" in [row[0] for row in results.rows]
