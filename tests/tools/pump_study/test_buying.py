"""Which pump to buy, and when: tests, wear with no data sheet, tariffs, renewals, estimates."""

from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pumpcheck.core.economics import SubsidyProgramme
from pumpcheck.core.fields import InvalidInputError
from pumpcheck.intake.values import build
from pumpcheck.plan.wording import remark_on
from pumpcheck.tables import versions
from pumpcheck.tables.models import TableVersion
from pumpcheck.tools.pump_study.core.constants import GuidePriceRow
from pumpcheck.tools.pump_study.core.inputs import PumpStudyInput, PumpStudyTables
from pumpcheck.tools.pump_study.core.study import study_pump
from pumpcheck.tools.pump_study.tool import PUMP_STUDY
from tests.plan.support import checked, draft_study, edit, line_of, measure_of, studied
from tests.support import case, default_tables, issue_quickly, plain

TABLES = default_tables(PumpStudyTables)
POINTS = case("pump", "tested")["test_points"]
OFFERS = [
    {"name": "Cheap", "investment": 80_000, "pump_efficiency_pct": 66},
    {"name": "Good", "investment": 88_000, "pump_efficiency_pct": 80},
]


def study(name, tables=TABLES, **changes):
    return study_pump(build(PumpStudyInput, case("pump", name, **changes)), tables)


def test_a_pump_test_gives_the_best_point_and_the_overhaul():
    result = study("tested")
    assert result.test.best_flow_l_s == pytest.approx(40, abs=0.5)
    assert result.test.best_efficiency == pytest.approx(0.00981 * 40 * 75 / 45.5, abs=0.002)
    assert result.today.curve.head_m(0) == pytest.approx(97, abs=0.3)
    assert result.measure("overhaul").saving_kwh_a > 5000


def test_a_stray_point_is_named_and_changes_no_figure():
    stray = [*POINTS, {"flow_l_s": 10, "head_m": 88, "measured_power_kw": 30}]
    result = study("tested", test_points=stray)
    assert result.test.stray_points == (5,)
    assert result.measures == study("tested").measures


def test_no_saving_rests_on_a_test_that_fits_no_curve():
    points = [POINTS[0], POINTS[1] | {"head_m": POINTS[1]["head_m"] - 9}, *POINTS[2:]]
    result = study("tested", test_points=points)
    assert 2 in result.test.stray_points
    assert result.measures == study("tested", test_points=[]).measures


@pytest.mark.parametrize(
    ("points", "code"),
    [
        (POINTS[:2], "test_points_needed"),
        ([point | {"head_m": 50 + point["flow_l_s"]} for point in POINTS], "test_not_falling"),
        ([point | {"measured_power_kw": 20} for point in POINTS], "test_impossible"),
        ([point | {"head_m": point["head_m"] / 10} for point in POINTS], "test_far_from_check"),
    ],
)
def test_points_that_form_no_pumps_curve_are_refused(points, code):
    with pytest.raises(InvalidInputError, match=code):
        study("tested", test_points=points)


def test_a_test_from_the_visit_reaches_both_reports(as_user, engineer, pump):
    pump.curve = case("pump", "tested")["curve"]
    pump.save()
    audit = checked(pump, engineer, "tested", test_points=POINTS)
    for record in (audit, draft_study(audit, engineer, "tested")):
        page = plain(as_user(engineer).get(record.url("show")).text)
        assert "The best point is 39.8 l/s" in page
        assert "Head as a share of the data sheet’s" in page


def test_with_no_data_sheet_the_overhaul_follows_the_best_like_pump():
    alone = study("worn-no-sheet").measure("overhaul")
    beside = study("worn-no-sheet", like_pump_efficiency_pct=75).measure("overhaul")
    assert 0 < alone.saving_kwh_a < beside.saving_kwh_a
    assert alone.saving_kwh_a_high > 1.3 * alone.saving_kwh_a  # its new state is only assumed


def test_a_priced_measure_that_cannot_work_stays_listed_with_its_reason():
    audit = case("pump", "worn-no-sheet")["audit"] | {"pump_type": "vortex"}
    assert study("worn-no-sheet", audit=audit).measure("overhaul").reason == "data_sheet_needed"


def test_every_measure_keeps_the_least_velocity_and_a_band_as_wide_as_its_inputs():
    result = study("least-velocity")
    assert result.measure("converter").velocity_m_s == pytest.approx(0.6)
    for measure in result.measures:
        assert measure.velocity_m_s >= 0.6 - 1e-9
        least = result.audit.specific_energy_uncertainty * measure.saving_kwh_a
        assert measure.saving_kwh_a_high - measure.saving_kwh_a >= least - 1e-9
    assert study("least-velocity", min_velocity_m_s=2).measure("trim").reason == "velocity_too_low"


def test_hours_beyond_the_cheap_window_cost_the_dear_price():
    night = {"from_h": 22, "to_h": 6, "price_per_kwh": 0.1}
    result = study("long-main", tariff={"price_per_kwh": 0.3, "windows": [night]})
    slowed = result.measure("converter")
    price = (2920 * 0.1 + (slowed.hours_per_year - 2920) * 0.3) / slowed.hours_per_year
    assert result.cost_a == pytest.approx(0.1 * 140_000)
    assert slowed.saving_cost_a == pytest.approx(14_000 - price * slowed.energy_kwh_a)
    assert slowed.saving_kwh_a > 0 > slowed.saving_cost_a
    assert "converter" not in result.ranking


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.integers(1, 40), st.integers(0, 20), st.floats(1000, 200_000), st.floats(50, 85))
def test_with_as_many_years_left_as_a_new_pump_lasts_the_value_is_todays(life, more, price, pct):
    offers = [{"name": "A", "investment": price, "pump_efficiency_pct": pct, "life_years": life}]
    plain_value, as_new, half_spent = (
        study("throttled", offers=offers, remaining_life_years=years).measure("A").net_present_value
        for years in (None, life + more, life // 2)
    )
    assert as_new == pytest.approx(plain_value)
    assert abs(half_spent) < abs(plain_value)


def test_a_trim_saves_only_while_the_pump_lasts():
    assert study("throttled", remaining_life_years=3).measure("trim").life_years == 3


def test_a_pump_that_is_due_gets_the_offer_of_the_lowest_life_cycle_cost(as_user, engineer, pump):
    audit = checked(pump, engineer, renewal_pump="yes")
    draft = draft_study(audit, engineer, offers=OFFERS, costs={})
    draft.entries["offer_count"] = "2"
    form, calculation = PUMP_STUDY.evaluate(draft, draft.entries, audit.table_version)
    assert calculation is None
    assert [row.item.name for row in form.missing] == ["remaining_life_years"]

    draft.entries["remaining_life_years"] = "0"
    draft.save()
    issued = issue_quickly(draft, engineer, PUMP_STUDY)
    result = PUMP_STUDY.frozen(issued).result
    cheap, good = map(result.measure, ("Cheap", "Good"))
    assert good.max_investment < good.investment
    assert result.recommended == "Good"
    assert result.extra_payback_years == pytest.approx(
        8000 / (good.saving_cost_a - cheap.saving_cost_a)
    )
    assert line_of(measure_of(issued, "Good")).group == "to_decide"
    assert line_of(measure_of(issued, "Cheap")).group == "set_aside"
    assert "due anyway" in as_user(engineer).get(issued.url("show")).text


def test_guide_prices_rank_the_measures_as_estimates():
    def row(motor_kw, factor):
        prices = {
            "trim": 1000,
            "converter": 4000,
            "overhaul": 0,
            "new_motor": 3000,
            "new_pump": 30_000,
        }
        return GuidePriceRow(
            motor_kw=motor_kw, currency="CHF", **{k: factor * v for k, v in prices.items()}
        )

    tables = replace(TABLES, guide_prices=(row(10, 1), row(50, 3)))
    result = study("throttled", tables)
    trim = result.measure("trim")
    motor_kw = case("pump", "throttled")["audit"]["rated_power_kw"]
    assert trim.investment == pytest.approx(1000 + 50 * (motor_kw - 10))
    assert (trim.price_is_estimate, result.verdict, result.ranking[0]) == (
        True,
        "ask_for_offers",
        "trim",
    )
    assert study("long-main", tables).measure("trim").investment is None  # its motor is larger


def test_a_subsidy_is_named_only_where_the_programme_allows_one():
    programme = SubsidyProgramme(least_payback_years=4, largest_share_pct=30)
    assert [programme.may_fund(price, 1000) for price in (0, 3999, 4000)] == [False, False, True]
    assert TABLES.subsidy_programme.may_fund(100, 1000)


@pytest.mark.parametrize(("investment", "counted"), [(45_000, 13_500), (15_000, 0)])
def test_a_subsidy_counts_only_as_far_as_the_programme_allows(investment, counted):
    programme = SubsidyProgramme(least_payback_years=4, largest_share_pct=30)
    tables = replace(TABLES, subsidy_programme=programme)

    def trim(subsidy):
        costs = {"trim": {"investment": investment, "subsidy": subsidy}}
        return study("throttled", tables, costs=costs).measure("trim")

    assert (trim(15_000).subsidy, trim(15_000).subsidy_asked) == (counted, 15_000)
    assert trim(15_000).net_present_value == trim(counted).net_present_value


def test_estimates_and_the_programme_reach_the_plans_pages(as_user, engineer, admin, pump):
    version = versions.copy_version(TableVersion.active(), admin)
    prices = {"trim": 2000, "converter": 25_000, "overhaul": 0, "new_motor": 0, "new_pump": 0}
    contents = {
        "guide_prices": [{"motor_kw": kw, "currency": "CHF", **prices} for kw in (5, 90)],
        "subsidy_programme": {"least_payback_years": 4, "largest_share_pct": 30},
    }
    for key, content in contents.items():
        version.tables.filter(key=key).update(content=content, source="Ours")
    versions.activate(version, seen=versions.fingerprint(*version.tables.all()))
    issued, client = studied(pump, engineer, costs={}), as_user(engineer)

    def page_of(key):
        return plain(client.get(measure_of(issued, key).get_absolute_url()).text)

    assert "an estimate, from guide prices" in client.get(issued.url("show")).text
    assert "estimate from guide prices" in remark_on(line_of(measure_of(issued, "trim")))
    assert "Apply for any subsidy" not in page_of("trim")
    assert "Apply for any subsidy" in page_of("converter")
    edit(client, measure_of(issued, "trim"), investment=2400)
    assert "estimate" not in remark_on(line_of(measure_of(issued, "trim")))
