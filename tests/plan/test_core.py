"""No kilowatt-hour counts twice, and a budget buys the best set."""

from datetime import date
from itertools import combinations

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pumpcheck.plan.core import Entry, best_set, standings

BEFORE, DONE, AFTER = date(2025, 1, 1), date(2025, 6, 1), date(2025, 9, 1)


def entry(key, choice, saving, own_cost=0, place=1, **more):
    """At no discount and for ten years, so that a measure is worth 10 · saving − own cost."""
    plants = ("station", "P1", "P2", "P3") if choice.startswith("station") else (choice,)
    values = {"touches": frozenset((place, plant) for plant in plants), "based_on": BEFORE} | more
    return Entry(
        key=key,
        choice=choice,
        saving_kwh_a=5 * saving,
        saving_cost_a=saving,
        own_cost=own_cost,
        life_years=10,
        **values,
    )


def settled(*entries):
    return {key: (found.kind, found.share) for key, found in standings(entries, 0).items()}


def test_of_a_pumps_alternatives_the_most_valuable_counts_and_other_pumps_add_up():
    found = settled(
        entry(1, "P1", 100, 100),
        entry(2, "P1", 150, 900),
        entry(3, "P2", 50),
        entry(4, "P3", 10, 500),
    )
    assert found == {
        1: ("worthwhile", 1),
        2: ("alternative", 0),
        3: ("worthwhile", 1),
        4: ("does_not_pay", 0),
    }


def test_a_decision_excludes_even_a_better_alternative():
    assert settled(entry(1, "P1", 100), entry(2, "P1", 50, 10, is_decided=True)) == {
        1: ("alternative", 0),
        2: ("decided", 1),
    }


def test_a_station_wide_measure_and_its_pumps_are_not_added():
    pumps = [entry(1, "P1", 60), entry(2, "P2", 60)]
    assert settled(*pumps, entry(3, "station", 100))[3] == ("overlapped", 0)
    assert settled(*pumps, entry(3, "station", 130)) == {
        1: ("overlapped", 0),
        2: ("overlapped", 0),
        3: ("worthwhile", 1),
    }
    after_a_decision = settled(entry(1, "P1", 60, is_decided=True), entry(3, "station", 100))
    assert after_a_decision[3] == ("worthwhile", pytest.approx(0.4))


def test_a_study_from_after_a_measure_comes_on_top_of_it():
    done = entry(1, "P1", 100, is_decided=True, done_on=DONE)
    found = settled(done, entry(2, "P1", 90), entry(3, "P1", 30, based_on=AFTER))
    assert (found[2], found[3]) == (("alternative", 0), ("worthwhile", 1))


def test_a_larger_measure_may_follow_a_free_one_for_what_it_adds():
    found = settled(entry(1, "P1", 50, is_decided=True), entry(2, "P1", 200, 100))
    assert found[2] == ("worthwhile", 0.75)


def test_sequels_together_save_no_more_than_the_pump_uses():
    done = entry(1, "P1", 100, is_decided=True, done_on=DONE, use_kwh_a=600)
    sequel = entry(2, "P1", 80, based_on=AFTER, use_kwh_a=600)
    assert settled(done, sequel)[2] == ("worthwhile", 100 / 400)


def test_with_no_prices_each_pump_asks_for_one_offer():
    found = settled(entry(1, "P1", 100, None), entry(2, "P1", 150, None))
    assert found == {1: ("alternative", 0), 2: ("needs_offer", 1)}


ENTRIES = st.lists(
    st.tuples(
        st.sampled_from(["P1", "P2", "P3", "station a", "station b"]),
        st.integers(1, 100),
        st.integers(0, 900),
        st.integers(1, 2),
    ),
    max_size=8,
).map(
    lambda rows: [
        entry(key, choice, saving, cost, place=place)
        for key, (choice, saving, cost, place) in enumerate(rows, 1)
    ]
)


def go_together(one, other):
    return one.touches.isdisjoint(other.touches)


@given(ENTRIES, st.integers(0, 2000))
def test_a_budget_buys_what_trying_every_set_would(entries, budget):
    def value(chosen):
        return sum(10 * each.saving_cost_a - each.own_cost for each in chosen)

    allowed = [
        chosen
        for size in range(len(entries) + 1)
        for chosen in combinations(entries, size)
        if sum(each.own_cost for each in chosen) <= budget
        and all(go_together(*pair) for pair in combinations(chosen, 2))
    ]
    keys = best_set(entries, standings(entries, 0), budget)
    chosen = tuple(each for each in entries if each.key in keys)
    assert chosen in allowed
    assert value(chosen) == max(map(value, allowed))
