"""Cleaning and the watch, on simulated fleets and on single cases."""

import math
import random
from datetime import date, timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from msgspec.structs import replace

from harness.meters import WEAR, simulate
from pumpcheck.readings.core.rows import Row
from pumpcheck.readings.core.summary import summarise
from tests.readings.support import counters, month_end

STEADY = [1] * 24


def changed(rows, index, **values):
    return [replace(row, **values) if number == index else row for number, row in enumerate(rows)]


def doubts_in(summary):
    return [(doubt.day, doubt.cause) for doubt in summary.cleaned.doubts]


@pytest.mark.parametrize(
    ("kind", "months", "least", "most"),
    [
        ("healthy", 24, 0, 0.01),
        ("healthy", 48, 0, 0.01),
        ("step", 30, 0.9, 1),
        ("drift", 36, 0.95, 1),
    ],
)
def test_the_share_of_a_simulated_fleet_that_is_called_worse(kind, months, least, most):
    chance = random.Random(2027)
    fleet = (simulate(chance, WEAR[kind], months) for _pump in range(1000))
    statuses = [
        summarise(
            [Row(day, None, kwh, None, m3, hours) for day, kwh, m3, hours in rows]
        ).trend.status
        for rows in fleet
    ]
    assert least <= statuses.count("worse") / len(statuses) <= most


@pytest.mark.parametrize("counter", ["energy_kwh", "volume_m3"])
@pytest.mark.parametrize("error", [-900_000, -3000, 3000, 90_000])
def test_a_slip_is_named_and_bridged(counter, error):
    rows = counters(STEADY)
    found = summarise(changed(rows, 20, **{counter: max(getattr(rows[20], counter) + error, 0)}))
    assert doubts_in(found) == [(month_end(20), "slip")]
    assert (found.trend.status, found.year.kwh_m3) == ("steady", pytest.approx(0.4))
    assert found.year.energy_kwh_a == pytest.approx(90_000, rel=0.005)


@pytest.mark.parametrize("error", [1500, 90_000])
def test_a_slip_in_the_last_reading_raises_no_alert(error):
    rows = counters(STEADY)
    found = summarise(changed(rows, 24, energy_kwh=rows[24].energy_kwh + error))
    assert found.trend.status == "steady"
    assert found.year.kwh_m3 == pytest.approx(0.4, rel=0.02)


@pytest.mark.parametrize(
    ("said", "offset", "counts", "is_named"),
    [
        ({}, 650_000, False, True),
        ({"restart": "exchanged"}, 645_000, False, False),
        ({"restart": "exchanged", "old_meter_end": 645_000}, 645_000, True, False),
    ],
)
def test_a_counter_that_falls_counts_once_the_user_says_why(said, offset, counts, is_named):
    rows = counters(STEADY)
    rows[20:] = [replace(row, energy_kwh=row.energy_kwh - offset) for row in rows[20:]]
    found = summarise(changed(rows, 20, **said))
    assert doubts_in(found) == [(month_end(20), "falls")] * is_named
    assert len(found.cleaned.intervals) == 23 + counts
    assert (found.trend.status, found.year.kwh_m3) == ("steady", pytest.approx(0.4))


def test_a_counter_runs_over():
    rows = [replace(row, energy_kwh=(row.energy_kwh + 490_000) % 1e6) for row in counters([1] * 3)]
    found = summarise(changed(rows, 2, restart="ran_over"))
    assert [interval.energy_kwh for interval in found.cleaned.intervals] == [7500] * 3


def test_both_registers_and_the_last_factor_count():
    rows = [
        replace(row, energy_kwh=row.energy_kwh / 80, night_kwh=row.energy_kwh / 80)
        for row in counters([1] * 12)
    ]
    assert summarise(changed(rows, 0, factor=40)).year.kwh_m3 == pytest.approx(0.4)


def test_standby_months_count_for_the_year_but_not_for_the_trend():
    rows = counters(STEADY)
    for number in range(1, 5):
        last = rows[-1]
        rows.append(
            Row(month_end(24 + number), None, last.energy_kwh + 90, None, last.volume_m3 + 50)
        )
    found = summarise(rows)
    assert (found.trend.status, doubts_in(found)) == ("steady", [])
    assert found.year.energy_kwh_a == pytest.approx(8 * 7500 + 360, rel=0.01)


def test_missing_months_are_named_and_lose_nothing():
    rows = counters(STEADY)
    found = summarise(rows[:18] + rows[20:])
    assert found.cleaned.gaps == [(month_end(17), month_end(20))]
    assert found.year.energy_kwh_a == pytest.approx(90_000, rel=0.005)


@pytest.mark.parametrize("months", range(15, 37))
def test_a_strong_summer_is_no_change(months):
    summer = [1.15 if month % 12 in (5, 6, 7) else 1 for month in range(months)]
    assert summarise(counters(summer)).trend.status == "steady"


def test_six_per_cent_in_a_year_is_found_with_its_date_and_cause():
    trend = summarise(counters([1] * 24 + [1 + 0.005 * month for month in range(1, 13)])).trend
    assert (trend.status, trend.likely_cause, trend.may_be_the_meter) == ("worse", "wear", False)
    assert trend.change == pytest.approx(0.055, abs=0.005)
    assert month_end(24) <= trend.since <= month_end(31)


def test_a_step_in_one_counter_names_the_meter_too():
    rows = counters([1] * 28)
    rows[25:] = [
        replace(row, energy_kwh=row.energy_kwh + 750 * number)
        for number, row in enumerate(rows[25:], start=1)
    ]
    trend = summarise(rows).trend
    assert (trend.status, trend.since, trend.likely_cause) == ("worse", month_end(24), "motor")
    assert trend.may_be_the_meter


def test_a_risen_head_points_to_the_system():
    rows = counters([1] * 24 + [1.1] * 4)
    rows = [replace(row, head_m=55 if number > 24 else 50) for number, row in enumerate(rows)]
    assert summarise(rows).trend.likely_cause == "system"


def test_a_measure_shows_as_better_and_then_is_the_baseline():
    done = [month_end(18) + timedelta(days=3)]
    rises = [1] * 18 + [0.85] * 16
    assert summarise(counters(rises[:20]), done).trend.status == "too_few"
    assert summarise(counters(rises[:24]), done).trend.status == "better"
    assert summarise(counters(rises), done).trend.status == "steady"
    assert summarise(counters(rises + [0.92] * 4), done).trend.status == "worse"


def test_daily_readings_are_watched_by_the_month():
    chance, rows, energy_kwh = random.Random(1), [], 0
    for number in range(700):
        energy_kwh += 240 * (1.1 if number > 600 else 1) * math.exp(chance.gauss(0, 0.05))
        day = date(2024, 1, 1) + timedelta(days=number)
        rows.append(Row(day, None, round(energy_kwh), None, 600 * number))
    assert summarise(rows[:600]).trend.status == "steady"
    assert summarise(rows).trend.change == pytest.approx(0.1, abs=0.025)


def test_a_years_sums_and_its_months_do_not_count_twice():
    year = Row(date(2024, 12, 31), date(2024, 1, 1), 90_000, None, 225_000)
    rows = sorted([*counters([1] * 12)[8:], year], key=lambda row: row.day)
    assert summarise(rows).year.energy_kwh_a == pytest.approx(90_000, rel=0.01)


AMOUNTS = st.sampled_from([0, 5e-324, 1e-7, 1e-5, 1, 7500, 1e7])


@settings(max_examples=200, derandomize=True, deadline=None)
@given(st.lists(st.tuples(AMOUNTS, AMOUNTS, AMOUNTS), min_size=16, max_size=30), st.booleans())
def test_amounts_that_no_meter_shows_give_finite_figures_or_none(months, are_sums):
    rows = []
    for number, (kwh, m3, hours) in enumerate(months):
        day = date(2024, 1, 1) + timedelta(days=30 * number)
        rows.append(Row(day, day - timedelta(days=29) if are_sums else None, kwh, None, m3, hours))
    found = summarise(rows)
    figures = [
        found.trend.change,
        found.year and found.year.kwh_m3,
        found.year and found.year.hours_h,
    ]
    assert all(figure is None or math.isfinite(figure) for figure in figures)
