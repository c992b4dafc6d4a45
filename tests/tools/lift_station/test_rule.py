"""The rule as it is printed and tested, and what page one makes of it."""

import re
from dataclasses import replace
from itertools import pairwise

import msgspec
import numpy as np
import pytest
from django.core.management import CommandError

from harness.tunnel import STATION, tunnel_log
from pumpcheck.core.series import Log, Readings
from pumpcheck.intake.values import build
from pumpcheck.records.tool import Calculation
from pumpcheck.studies.tool import StudyTables
from pumpcheck.tables.models import TableVersion
from pumpcheck.tools.lift_station.core import optimum
from pumpcheck.tools.lift_station.core.inputs import StationInput
from pumpcheck.tools.lift_station.core.study import study_station
from pumpcheck.tools.lift_station.report.summary import StationReport
from tests.studies.support import ARA, CONSTANTS, DAY, NO_RULE_LIMITS, inflow_log, inflows_of
from tests.support import case, pdf_pages
from tests.tools.lift_station.simulator import Plc, operate, printed_stages, replay

pytestmark = pytest.mark.usefixtures("utility")
PW61 = case("lift-station", "pw61")
FIXED_SPEED = [PW61["pumps"][0] | {"min_speed_rpm": 1465}]
RULE = ("--scenario", "rule")


def log_of(**columns):
    """A row a minute. `speed_1` is a column of pump 1."""
    readings = {}
    for title, values in columns.items():
        quantity, _, pump = title.partition("_")
        readings[quantity, int(pump or 0)] = Readings(
            np.arange(len(values)) * 60.0, np.array(values, dtype=float)
        )
    return Log(readings, Readings(np.zeros(1), np.zeros(1)))


def report_of(station, log, wanted=("logged", "two_point", "rule")):
    given = msgspec.convert(station, StationInput) if isinstance(station, dict) else station
    result = study_station(given, log, constants=CONSTANTS, wanted=wanted).result
    version = TableVersion.active()
    return StationReport(Calculation(given, version.load(StudyTables), result, version))


def steady_log(level, rpm, power_factor=1.0):
    flows, power = operate(PW61, level, [rpm, 0, 0])
    row = {"level": level, "inflow": flows[0], "flow": flows[0], "speed_1": rpm}
    row["power"] = power * power_factor
    return log_of(**{title: [value] * 1440 for title, value in row.items()})


@pytest.mark.parametrize(
    ("name", "log", "minutes", "bound"),
    [("pw61", DAY, 1, 1.07), ("ara", ARA, 8, 1.15)],
    ids=["pw61", "ara"],
)
@pytest.mark.slow
def test_the_printed_rule_holds_with_a_noisy_sensor(study, tmp_path, name, log, minutes, bound):
    station = case("lift-station", name)
    result = study(station, log, *RULE, "--scenario", "flexible", "--pdf", tmp_path / "a.pdf")
    text = " ".join(" ".join(pdf_pages((tmp_path / "a.pdf").read_bytes())).split())
    stages = printed_stages(text, station["pumps"][0]["rated_speed_rpm"])
    wait_s = int(re.search(r"wait (\d+) s", text)[1])
    assert (len(stages), wait_s) == (station["max_running"], 60)
    for stage in stages:
        assert stage["on_level_m"] - stage["off_level_m"] > 0.0999
        assert stage["fast_level_m"] - stage["slow_level_m"] > 0.1499
    for lower, upper in pairwise(stages):
        assert min(upper[key] - lower[key] for key in ("on_level_m", "off_level_m")) > 0.0499
    assert station["max_level_m"] - stages[-1]["on_level_m"] > 0.0999

    inflows = inflows_of(log, minutes * 12)
    ruled = replay(station, inflows, 5, Plc(station, stages, 5, wait_s, noise_m=0.01))
    claimed, best = result["scenarios"]["rule"], result["scenarios"]["flexible"]
    assert ruled.broken == set()
    assert ruled.starts <= 1.5 * claimed["starts"] + 2
    charged_kwh = ruled.energy_kwh * sum(inflows) * 5 / 1000 / ruled.pumped_m3
    assert charged_kwh + 0.1 * ruled.starts <= bound * (best["energy_kwh"] + 0.1 * best["starts"])
    assert not any(trial["broken_limits"] for trial in result["rule_trials"])


def test_a_rule_that_fails_a_test_is_not_recommended():
    station = case("lift-station", "ara", start_cost_kwh=0) | NO_RULE_LIMITS
    report = report_of(station, log_of(inflow=inflows_of(ARA, 8) * 4))
    assert report.verdict().title == "Do not enter the new rule"
    assert "sensor noise" in report.verdict().text
    assert not report.figures()
    assert not report.proposals()
    assert "not recommended" in report.details()[0].title


def test_a_narrow_band_says_what_is_missing():
    station = PW61 | {"min_level_m": 1.2, "max_level_m": 1.4}
    report = report_of(station, log_of(inflow=[20] * 60))
    assert "too narrow" in report.verdict().title
    # 1 cm above the lowest level, 10 between on and off, 5 to the second stage and 10 above it.
    assert "0.06 m are missing" in report.verdict().text
    assert report_of(station | {"max_level_m": 1.46}, log_of(inflow=[20] * 60)).result.rule


def test_a_storm_reserve_stays_free_and_the_sump_is_emptied_daily():
    station = case("lift-station", "ara", storm_reserve_m3=40, empty_daily_at_h=2)
    result = report_of(station, log_of(inflow=[100] * 480)).result
    day = result.views["period"].scenarios["rule"]
    levels = dict(zip(day.hours, day.level_m, strict=True))
    assert max(level for hour, level in levels.items() if hour > 1) <= 3.5 - 40 / 51.5
    assert min(level for hour, level in levels.items() if hour < 2) > 1.5
    assert 1 <= min(level for hour, level in levels.items() if 2 < hour < 4) < 1.3
    assert not any(trial.broken_limits for trial in result.rule_trials)


def test_page_one_says_what_to_order_and_what_is_given_up():
    station = PW61 | {"investment": 9000, "recommendation": "Do it in spring."}
    report = report_of(station, log_of(inflow=[35] * 1440))
    assert (
        report.verdict().title
        == "Fit variable-speed drives (VFDs) to 3 pumps and enter the new rule"
    )
    sources, assumed = (" ".join(notes.items) for notes in report.findings())
    assert sources.startswith("Slower pumps")
    assert "storm reserve goes from" in sources
    assert "motor efficiency is taken as 100" in assumed
    assert report.recommendation() == "Do it in spring."
    [proposal] = report.proposals()
    assert proposal.title == report.verdict().title
    assert proposal.band_kwh_a[0] < proposal.saving_kwh_a < proposal.band_kwh_a[1]


def test_with_no_converters_the_saving_is_the_levels():
    station = PW61 | {"pumps": FIXED_SPEED, "two_point_on_m": 1.1, "two_point_off_m": 0.8}
    result = report_of(station | {"sump_area_m2": 60}, log_of(inflow=[35] * 1440)).result
    causes = {cause.key: cause.saving_kwh_a for cause in result.saving_causes}
    today, rule = result.scenarios["two_point"], result.scenarios["rule"]
    assert causes["level"] == pytest.approx(rule.saving_kwh_a, rel=0.05)
    assert today.reserve.mean_m3 == pytest.approx((2 - 0.95) * 60, rel=0.03)
    assert today.reserve.mean_h == pytest.approx(today.reserve.mean_m3 / (35 * 3.6))
    assert rule.reserve.mean_m3 < today.reserve.mean_m3


def test_a_model_far_off_the_log_gives_a_rule_and_no_saving():
    report = report_of(PW61, steady_log(1.0, 1200, power_factor=2))
    assert report.verdict().title == "The model cannot reproduce the log"
    assert report.result.rule
    assert all(each.saving_kwh_a is None for each in report.result.scenarios.values() if each)
    assert not report.figures()
    assert not report.proposals()


def test_a_worse_result_never_praises_today():
    report = report_of(PW61 | {"max_level_m": 1.6}, steady_log(1.95, 700))
    verdict = report.verdict()
    assert (verdict.tone, verdict.title) == ("warn", "Do not enter the new rule")
    assert "highest level" in verdict.text
    assert not report.proposals()


@pytest.mark.parametrize("cheap", [0, -0.05])
def test_the_logs_prices_count_even_at_zero_and_below(cheap):
    log = log_of(inflow=[10] * 180, price=[0.3] * 60 + [cheap] * 60 + [0.3] * 60)
    given = msgspec.convert(PW61 | {"sump_area_m2": 200}, StationInput)
    study = study_station(given, log, constants=CONSTANTS, wanted=["flexible"])
    best = study.result.scenarios["flexible"]
    assert best.feasible
    assert not study.plan.power_kw[:60].any()
    assert best.compared_cost == pytest.approx(cheap * best.energy_kwh)


def test_a_table_of_volumes_gives_the_same_sump_and_must_cover_the_band(study):
    def energy(**changes):
        station = case("lift-station", "pw61", **changes)
        result = study(station, inflow_log([20] * 120), "--scenario", "flexible")
        return result["scenarios"]["flexible"]["energy_kwh"]

    rows = [{"level_m": level, "volume_m3": 5 + 12.75 * level} for level in (0, 1, 3)]
    assert energy(sump_area_m2=None, sump_volumes=rows) == pytest.approx(energy())
    with pytest.raises(CommandError, match="must reach from"):
        energy(sump_area_m2=None, sump_volumes=rows[:2])
    with pytest.raises(CommandError, match="level and volume rise"):
        energy(sump_area_m2=None, sump_volumes=rows[::-1])


@pytest.mark.slow
def test_a_tunnel_is_tested_on_other_days_and_printed_with_its_pumps_names():
    log, starts = tunnel_log(16)
    report = report_of(STATION, log, wanted=("logged", "rule"))
    trials = {trial.key: trial for trial in report.result.rule_trials}
    assert (trials["tuned_days"].days, trials["other_days"].days) == (3, 13)
    assert report.result.scenarios["rule"].starts <= starts
    assert "1 of 1.1, 2.1" in [row[1] for row in report.details()[0].rows]
    assert [cause.key for cause in report.result.saving_causes] == [
        "level",
        "order",
        "speed",
        "hours",
    ]
    titles = " ".join(chart.title for chart in report.charts())
    assert all(part in titles for part in ("typical day", "wettest day", "whole period"))


def test_longer_steps_of_the_backward_pass_cost_little(monkeypatch):
    given = msgspec.convert(case("lift-station", "ara", sump_area_m2=500), StationInput)

    def cost():
        log = log_of(inflow=inflows_of(ARA, 8))
        best = study_station(given, log, constants=CONSTANTS, wanted=["flexible"]).result.scenarios[
            "flexible"
        ]
        assert best.feasible
        return best.energy_kwh + 0.1 * best.starts

    exact = cost()
    monkeypatch.setattr(optimum, "MOST_WORK", 1)
    assert exact != cost() <= 1.01 * exact


def test_monthly_figures_show_as_table_and_chart():
    report = report_of(PW61, steady_log(1.0, 1200), wanted=["logged"])
    facts = report.result.log
    worn = replace(facts.pumps[0], name="P-12", monthly_kwh_m3={"2025-01": 0.05, "2025-02": 0.06})
    report.result = replace(report.result, log=replace(facts, pumps=(worn, *facts.pumps[1:])))
    grid = report.details()[-1]
    assert [grid.header, *grid.rows] == [
        ["Month", "P-12"],
        ["01/2025", "0.0500"],
        ["02/2025", "0.0600"],
    ]
    [chart] = [chart for chart in report.charts() if "by month" in chart.title]
    assert chart.series[0].y == [0.05, 0.06]


def test_less_than_a_day_gives_no_year_and_no_measure():
    report = report_of(PW61, log_of(inflow=[35] * 360))
    assert report.verdict().title == "The log is too short for a saving"
    assert all(each.saving_kwh_a is None for each in report.result.scenarios.values() if each)
    assert (report.figures(), report.proposals()) == ([], ())


@pytest.mark.parametrize("changes", [{"investment": 400_000}, {"price_per_kwh": 0.002}])
def test_converters_that_do_not_pay_within_their_life_are_not_ordered(changes):
    report = report_of(PW61 | changes, log_of(inflow=[35] * 1440))
    assert report.verdict().title == "The new rule does not pay"
    assert report.next_step().startswith("Order no VFDs")
    assert not report.proposals()


def test_rows_of_a_day_and_windows_are_one_tariff():
    def todays_cost(tariff):
        station = PW61 | {"price_per_kwh": None, "tariff": tariff}
        report = report_of(build(StationInput, station), log_of(inflow=[35] * 1440), ["two_point"])
        return report.result.scenarios["two_point"].compared_cost, report

    rows = [{"from_hour": 6, "price_per_kwh": 0.3}, {"from_hour": 22, "price_per_kwh": 0.1}]
    night = {"from_h": 22, "to_h": 6, "price_per_kwh": 0.1}
    tariff = {"price_per_kwh": 0.3, "windows": [night], "demand_charge_per_kw_month": 9}
    cost, report = todays_cost(tariff)
    assert cost == todays_cost(rows)[0] < todays_cost({"price_per_kwh": 0.3})[0]
    assert "demand charge is not counted" in report.findings()[-1].items[0]
