"""From a station's register to the plan."""

import pytest
from django.urls import reverse

from pumpcheck.plan.wording import remark_on
from pumpcheck.plants.models import Pump
from pumpcheck.plants.register import set_retired
from pumpcheck.records.issuing import withdraw
from pumpcheck.tools.coarse_check.tool import AUDIT
from pumpcheck.tools.pump_study.tool import PUMP_STUDY
from pumpcheck.tools.reservoir.tool import RESERVOIR
from tests.plan import support as plan
from tests.readings.support import counters, read
from tests.support import issue_quickly, plain, type_into
from tests.tools.reservoir.support import ENTRIES, check, draft, issued, three_checked_pumps


@pytest.fixture
def pumps(station, engineer):
    return three_checked_pumps(station, engineer)


@pytest.fixture
def typed(as_user, engineer, station, pumps):
    """What a draft's form shows once these entries are typed."""
    client = as_user(engineer)

    def shown(entries):
        study = draft(station, engineer, {})
        return plain(type_into(client, study, ENTRIES | entries).text)

    return shown


def test_the_combinations_follow_the_typing(typed, pumps):
    together = {"together_pumps": f"{pumps[0].pk}+{pumps[2].pk}", "together.flow_l_s": "72"}
    assert ">59.4<" in typed({})
    assert ">83.3<" in typed(together)
    assert "give 89 l/s in all" in typed(together | {"together.flow_l_s": "95"})
    without = typed({f"takes_part_{pumps[1].pk}": "no"})
    assert "not part of the study: P2" in without
    assert "P1 + P2" not in without


def test_a_pumps_problem_stands_at_that_pump(typed, pumps, engineer, station):
    name = f"pumps.{pumps[1].pk}.static_head_m"
    assert "leaves only 75 m" in typed({name: "80"})
    doubted = Pump.objects.create(station=station, name="P4")
    plan.checked(doubted, engineer, measured_power_kw=5)
    assert "check on P4 are in doubt" in typed({})
    assert "in doubt" not in typed({f"takes_part_{doubted.pk}": "no"})


def test_the_year_comes_from_the_meters_that_count_just_these_pumps(typed, pumps, station):
    assert "597’000" in typed({})
    read(station, counters([1] * 36, kwh_m3=0.3))  # 90’000 kWh a year
    assert "300’000" in typed({})
    assert "597’000" in typed({"year_from": "typed"})
    assert "300’000" not in typed({f"takes_part_{pumps[1].pk}": "no"})


def test_a_stations_kind_puts_its_studies_first(as_user, engineer, station):
    client = as_user(engineer)
    assert "Other studies" not in client.get(station.get_absolute_url()).text
    station.kind = "reservoir"
    station.save()
    first, others = client.get(station.get_absolute_url()).text.split("Other studies")
    assert "Reservoir study" in first
    assert "lift station" in others
    assert "lift station" not in first


def test_a_pump_with_sisters_is_asked_whether_it_runs_beside_them(as_user, engineer, pumps):
    client, study = as_user(engineer), PUMP_STUDY.start(pumps[1].status.audit, engineer)
    assert (
        reverse("reservoir:start", args=[pumps[1].station_id]) in client.get(study.url("edit")).text
    )
    answers = {"": "Still needed", "yes": "Use the reservoir study", "no": "Ask for offers"}
    for number, (answer, shown) in enumerate(answers.items()):
        entries = {"static_head_m": "58", "runs_with_others": answer}
        assert shown in type_into(client, study, entries, sequence=number).text


@pytest.fixture
def with_a_new_pump(station, engineer, pumps):
    alone = PUMP_STUDY.start(pumps[1].status.audit, engineer)
    alone.entries = {"static_head_m": "58", "runs_with_others": "no", "max_hours_per_year": "3650"}
    alone.entries["costs.trim.investment"] = "1500"
    alone.save()
    issue_quickly(alone, engineer, PUMP_STUDY)
    price = {f"pumps.{pumps[0].pk}.costs.new_pump.investment": "6000"}
    return alone, issued(station, engineer, ENTRIES | price)


@pytest.mark.slow
def test_its_steps_add_up_in_the_plan_and_replace_the_pump_studies(
    with_a_new_pump, utility, engineer, pumps
):
    alone, study = with_a_new_pump
    (step,), lines = study.results["sequence"], plan.plan_of(utility).counted("to_decide")
    assert [line.measure.source_key for line in lines] == ["control", "P1: new_pump"]
    total = round(study.results["saving_kwh_a"] + step["saving_kwh_a"])
    assert plan.totals_of(utility)["to_decide"] == total
    assert len(plan.plan_of(utility).within(6000, "CHF")) == 2
    assert len(plan.plan_of(utility).within(5999, "CHF")) == 1
    trim = plan.line_of(plan.measure_of(alone, "trim"))
    assert (trim.group, trim.counts) == ("set_aside", False)
    assert "whole station replaces" in remark_on(trim)
    assert {plan.group_of(pump) for pump in pumps} == {"with_measure"}

    withdraw(RESERVOIR, study, engineer, "A mistake")
    assert plan.line_of(plan.measure_of(alone, "trim")).counts


@pytest.mark.slow
@pytest.mark.parametrize(
    "event", ["amended", "check_corrected", "withdrawn", "newer_check", "retired"]
)
def test_its_measures_follow_what_happens_to_a_check(station, engineer, pumps, event):
    study, audit = issued(station, engineer), pumps[2].status.audit
    {
        "amended": lambda: plan.corrected(AUDIT, audit, engineer, notes="Loud"),
        "check_corrected": lambda: plan.corrected(AUDIT, audit, engineer, flow_l_s="42"),
        "withdrawn": lambda: withdraw(AUDIT, audit, engineer, "Wrong pump"),
        "newer_check": lambda: check(pumps[2], engineer, measured_on="2025-09-01", flow_l_s=40),
        "retired": lambda: set_retired(pumps[2], retired=True),
    }[event]()
    line = plan.line_of(plan.measure_of(study, "control"))
    assert (line.flag, line.counts) == (event.replace("retired", "newer_check"), event == "amended")


@pytest.mark.slow
def test_steps_that_one_pair_of_readings_has_measured_count_once(
    with_a_new_pump, as_user, engineer, station, utility
):
    client, study = as_user(engineer), with_a_new_pump[1]
    read(station, counters([1] * 18 + [0.8] * 12, kwh_m3=0.3))
    measures = [plan.measure_of(study, key) for key in ("control", "P1: new_pump")]
    for measure in measures:
        plan.carry_out(client, measure, "2025-06-28")
    for measure in measures:
        plan.verify(client, measure, {"way": "meters"})
    measured = measures[0].verified.achieved.saving_kwh_a
    assert plan.totals_of(utility)["achieved"] == pytest.approx(measured, abs=1)
