"""The rules of docs/methods/action-plan.md hold after any steps, in any order.

PLAN_EXAMPLES=300 runs it long.
"""

import io
import os
from collections import Counter
from datetime import date, timedelta

import pytest
from django.db import transaction
from django.urls import reverse
from hypothesis import HealthCheck, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    initialize,
    rule,
    run_state_machine_as_test,
)
from openpyxl import load_workbook

from pumpcheck.plan.models import COSTS, Measure
from pumpcheck.plan.proposing import PROPOSING_TOOLS
from pumpcheck.plants.models import IN_SERVICE, Pump, Station
from pumpcheck.plants.register import set_retired
from pumpcheck.pump_lists import importing, reading
from pumpcheck.records.issuing import withdraw
from pumpcheck.records.models import IN_FORCE
from pumpcheck.studies.kinds import TOOLS
from pumpcheck.tables.models import TableVersion
from pumpcheck.tools.coarse_check.moving import move_audit
from pumpcheck.tools.coarse_check.status import is_doubted, measured_on
from pumpcheck.tools.coarse_check.tool import AUDIT
from pumpcheck.tools.pump_study.models import PumpStudy
from pumpcheck.tools.pump_study.tool import PUMP_STUDY
from pumpcheck.tools.reservoir.core import search
from pumpcheck.tools.reservoir.register import checks_of, metered_year
from pumpcheck.tools.reservoir.tool import RESERVOIR
from tests.plan import support
from tests.plan.rules import Rules
from tests.readings.support import counters, read
from tests.studies.support import DAY, finished_study
from tests.support import body, issue_quickly, portfolio_of
from tests.tools.reservoir import support as reservoir_study

EXAMPLES = int(os.environ.get("PLAN_EXAMPLES", "6"))
DAYS = st.integers(0, 8).map(lambda number: date(2025, 1, 1) + timedelta(days=30 * number))
# Stands for one of whatever there is to choose from.
ANY = st.integers(0, 59)
READINGS = st.sampled_from(
    [
        {},
        {"hours_per_year": 1000},
        {"measured_power_kw": 27},
        *(support.TRIMMED | {"measured_power_kw": power} for power in (22.5, 19.5, 17, 25)),
        {"measured_power_kw": 5},  # doubted
    ]
)
LIST = """station,pump,measured_on,installation,rated_speed_rpm,rated_power_kw,hours_per_year,\
price_per_kwh,flow_l_s,head_m,measured_power_kw
A,P1,{day},dry,1460,30,4000,0.2,30,43,{power_kw}
"""


def pick(choices, number):
    choices = list(choices)
    return choices[number % len(choices)] if choices else None


class Utility(Rules):
    """Two stations with three pumps. `calculated` holds station studies to file."""

    def __init__(self, utility, engineer, client, calculated, steps):
        super().__init__()
        self.utility, self.engineer, self.client = utility, engineer, client
        self.calculated, self.steps = calculated, steps
        self.savepoint = transaction.savepoint()
        self.stations = [Station.objects.create(utility=utility, name=name) for name in "AB"]
        for station, name in zip(
            [*self.stations, self.stations[0]], ("P1", "P2", "P3"), strict=True
        ):
            Pump.objects.create(station=station, name=name)
        self.known_measures = set()

    def teardown(self):
        transaction.savepoint_rollback(self.savepoint)

    def pumps(self):
        return Pump.objects.filter(station__utility=self.utility).order_by("pk")

    def in_force(self, *tools):
        return [
            (tool, record)
            for tool in tools or (AUDIT, *PROPOSING_TOOLS.values())
            for record in tool.records()
            .filter(IN_FORCE, utility=self.utility)
            .order_by("issued_at")
        ]

    def lines(self, *groups):
        plan = support.plan_of(self.utility)
        return plan.group(*groups) if groups else plan.lines

    def portfolio(self, query=""):
        return portfolio_of(self.engineer, query)

    def account(self):
        """All the totals, and the order of all that counts."""
        report = self.portfolio()
        counted = [
            (
                line.group,
                line.measure.title,
                line.measure.pump_id,
                round(line.share * line.saving_kwh_a),
            )
            for line in report.plan.lines
            if line.counts
        ]
        return report.selection.totals, report.selection.group_sizes, report.figures(), counted

    def may_be_issued_again(self, record):
        """A pump study needs a check that is in force and trusted, and follows its corrections."""
        if record.tool_name == "reservoir":
            checks = {str(audit.pk) for audit in checks_of(record.station).values() if audit}
            return checks == {key for key, _pump in record.scope["checks"]} and (
                RESERVOIR.evaluate(record, record.entries, TableVersion.active())[1] is not None
            )
        return not isinstance(record, PumpStudy) or (
            record.audit.stored.filter(IN_FORCE).exists() and not is_doubted(record.audit)
        )

    @initialize(day=DAYS)
    def start_with_a_study(self, day):
        self.check(0, day, {})
        self.study_a_pump(0, True)

    @rule(number=ANY, day=DAYS, readings=READINGS)
    def check(self, number, day, readings):
        support.checked(pick(self.pumps(), number), self.engineer, measured_on=day, **readings)

    @rule(number=ANY, has_prices=st.booleans(), years_left=st.sampled_from([None, None, 0, 5]))
    def study_a_pump(self, number, has_prices, years_left=None):
        trusted = [audit for _tool, audit in self.in_force(AUDIT) if not is_doubted(audit)]
        if audit := pick(trusted, number):
            costs = support.COSTS if has_prices else {}
            draft = support.draft_study(
                audit, self.engineer, costs=costs, remaining_life_years=years_left
            )
            issue_quickly(draft, self.engineer, PUMP_STUDY)

    @rule(number=ANY, station=st.integers(0, 1), named=st.sets(st.integers(0, 2)))
    def study_a_station(self, number, station, named):
        study = pick(self.calculated, number)
        pumps = [self.pumps()[index].pk for index in named if TOOLS[study.kind].names_pumps]
        support.filed_again(study, self.stations[station], self.engineer, pumps=pumps or None)
        self.steps[study.kind] += 1

    @rule(station=st.integers(0, 1), has_reservoir=st.booleans())
    def study_a_reservoir(self, station, has_reservoir):
        station = Station.objects.get(pk=self.stations[station].pk)
        checks = {pump: audit for pump, audit in checks_of(station).items() if audit}
        if checks and not station.retired_on and not any(map(is_doubted, checks.values())):
            entries = {"price_per_kwh": "0.2", "peak_day_factor": "1.2"}
            entries |= (
                {"year_from": "typed"}
                if metered_year(
                    station, list(checks), are_all=len(checks) == len(checks_of(station))
                )
                else {}
            )
            entries |= {f"pumps.{pump.pk}.costs.new_pump.investment": "9000" for pump in checks}
            reservoir = {"static_head_m": "35", "reservoir_m3": "2000", "reserve_m3": "400"}
            reservoir_study.issued(
                station, self.engineer, entries | (reservoir if has_reservoir else {})
            )
            self.steps["reservoir"] += 1

    @rule(number=ANY)
    def correct_nothing(self, number):
        tool, record = pick(self.in_force(), number) or (None, None)
        if record and self.may_be_issued_again(record):
            before = self.account()
            support.corrected(tool, record, self.engineer)
            assert self.account() == before  # rule 4

    @rule(number=ANY, hours=st.sampled_from(["1000", "4000", "4100"]))
    def correct_a_check(self, number, hours):
        if found := pick(self.in_force(AUDIT), number):
            support.corrected(*found, self.engineer, hours_per_year=hours)

    @rule(number=ANY, price=st.sampled_from(["3000", "9000"]))
    def correct_a_study(self, number, price):
        _tool, study = pick(self.in_force(PUMP_STUDY), number) or (None, None)
        basis = study and study.audit.newest_issued()
        if basis and not basis.is_withdrawn and not is_doubted(basis):
            support.corrected(PUMP_STUDY, study, self.engineer, **{"costs.trim.investment": price})

    @rule(number=ANY, issues_again=st.booleans())
    def withdraw(self, number, issues_again):
        tool, record = pick(self.in_force(), number) or (None, None)
        if record:
            before = self.account()
            withdraw(tool, record, self.engineer, "A mistake")
            if issues_again and self.may_be_issued_again(record):
                support.corrected(tool, record, self.engineer)
                assert self.account() == before  # rule 5

    @rule(day=DAYS, power_kw=st.sampled_from([18, 24]))
    def import_twice(self, day, power_kw):
        accounts = []
        for _time in range(2):
            content = LIST.format(day=day, power_kw=power_kw).encode()
            upload = reading.read_upload(content, [self.utility], self.utility, date.today())
            importing.carry_out(upload.rows, self.engineer)
            accounts.append(self.account())
        assert accounts[0] == accounts[1]  # rule 5

    @rule(
        number=ANY, rises=st.sampled_from([[1] * 30, [1] * 18 + [0.8] * 12, [1] * 24 + [1.1] * 6])
    )
    def read_the_meters(self, number, rises):
        """Estimates and alerts stand apart from every total."""
        before = self.portfolio().selection.totals
        read(pick([*self.pumps(), *self.stations], number), counters(rises, kwh_m3=0.2125))
        assert self.portfolio().selection.totals == before

    @rule(number=ANY)
    def verify_by_meters(self, number):
        if measure := pick(self.utility.measures.filter(state="done").order_by("pk"), number):
            support.verify(self.client, measure, {"way": "meters"})

    @rule(number=ANY, to=ANY)
    def move_a_check(self, number, to):
        _tool, audit = pick(self.in_force(AUDIT), number) or (None, None)
        if audit:
            withdraw(AUDIT, audit, self.engineer, "Wrong pump")
            draft = move_audit(audit, pick(self.pumps(), to), self.engineer)
            issue_quickly(draft, self.engineer)

    @rule(number=ANY, station=st.integers(0, 1))
    def move_a_pump(self, number, station):
        pump = pick(self.pumps(), number)
        pump.station = self.stations[station]
        pump.save()

    @rule(number=ANY)
    def retire_or_bring_back(self, number):
        plant = pick([*self.pumps(), self.stations[1]], number)
        set_retired(plant, retired=plant.retired_on is None)

    @rule(number=ANY, saving_kwh_a=st.sampled_from([3000, 20_000, 80_000, 900_000]))
    def add_by_hand(self, number, saving_kwh_a):
        plant = pick([*self.pumps().filter(IN_SERVICE), self.stations[0]], number)
        support.by_hand(self.client, plant, "By hand", saving_kwh_a)

    @rule(number=ANY, investment=st.sampled_from(["100", "5000"]))
    def enter_an_offer(self, number, investment):
        if line := pick(self.lines(), number):
            support.edit(self.client, line.measure, investment=investment)

    @rule(
        number=ANY,
        states=st.sampled_from(
            [["approved"], ["approved", "ordered"], ["approved", "done"], ["done"], ["dropped"]]
        ),
        day=DAYS,
    )
    def decide(self, number, states, day):
        if line := pick(self.lines("to_decide", "needs_offer", "under_way"), number):
            for state in states:
                support.decide(self.client, line.measure, state, done_on=day)

    @rule(number=ANY, readings=READINGS)
    def carry_out_and_verify(self, number, readings):
        on_a_pump = [line for line in self.lines("to_decide", "under_way") if line.measure.pump]
        if line := pick(on_a_pump, number):
            measure = line.measure
            day = max(
                map(measured_on, measure.pump.audits.filter(IN_FORCE)), default=date(2025, 1, 1)
            )
            for state in ("approved", "done"):
                support.decide(self.client, measure, state, done_on=day + timedelta(days=1))
            later = day + timedelta(days=2)
            support.checked(measure.pump, self.engineer, measured_on=later, **readings)
            done_on = measure.done_on
            support.verify(self.client, measure)
            assert measure.done_on == done_on
            self.steps[measure.state] += 1

    @rule(number=ANY)
    def undo(self, number):
        steps_taken = self.utility.measures.exclude(state__in=("proposed", "dropped"))
        if measure := pick(steps_taken.order_by("pk"), number):
            order = ["proposed", "approved", "ordered", "done", "verified"]
            state = measure.state
            assert "Undone: A slip" in support.decide(
                self.client, measure, undo="", reason="A slip"
            )
            assert order.index(measure.state) < order.index(state)  # rule 9

    @rule(number=ANY)
    def take_new_figures(self, number):
        if line := pick((line for line in self.lines() if line.successor), number):
            measure, newer = line.measure, line.successor
            kept = {name: getattr(measure, name) for name in ("state", "done_on", *measure.edited)}
            taken = {name: getattr(newer, name) for name in ("saving_kwh_a", "source_id", *COSTS)}
            support.decide(self.client, measure, take_new_figures="")
            assert {name: getattr(measure, name) for name in taken | kept} == taken | kept  # rule 7

    @rule(budget=st.sampled_from(["", "4000", "50000"]))
    def download(self, budget):
        """Rule 10."""
        query = {"budget": budget}
        report = self.client.get(reverse("plan:page", args=[self.utility.pk]), query).context[
            "report"
        ]
        url = reverse("plan:download", args=[self.utility.pk, "xlsx"])
        sheet = load_workbook(io.BytesIO(body(self.client.get(url, query)))).active
        sums = {
            title: sum(cell for cell in cells if isinstance(cell, int | float))
            for title, *cells in sheet.iter_cols(values_only=True)
        }
        rounding = len(report.plan.lines)
        counted = sum(support.totals_of(self.utility).values())
        assert sums["Counted [kWh/year]"] == pytest.approx(counted, abs=rounding)
        if budget:
            cost = sum(line.measure.own_cost for line in report.for_budget)
            assert sums["Net cost within the budget"] == pytest.approx(cost, abs=rounding)
            assert cost <= max(float(budget) - report.plan.committed("CHF"), 0)


@pytest.mark.slow
def test_the_rules_hold_in_any_order(utility, other_utility, engineer, as_user, monkeypatch):
    monkeypatch.setattr(search, "ROUNDS", ((2, 30), (1, 30)))
    other_utility.currency = utility.currency
    other_utility.save()
    elsewhere = Station.objects.create(utility=other_utility, name="Elsewhere")
    calculated = [
        support.network_with_a_saving(elsewhere, engineer),
        finished_study("network", elsewhere, engineer),
        finished_study("lift-station", elsewhere, engineer, {"log": DAY}, investment=500),
        support.rising_main(elsewhere, engineer, "2024-06-01"),
        support.rising_main(elsewhere, engineer, "2025-06-01", advises=False),
    ]
    assert {study.kind for study in calculated} == set(TOOLS) - {"reservoir"}
    steps = Counter()
    run_state_machine_as_test(
        lambda: Utility(utility, engineer, as_user(engineer), calculated, steps),
        settings=settings(
            max_examples=EXAMPLES, stateful_step_count=30, suppress_health_check=list(HealthCheck)
        ),
    )
    assert steps["verified"], steps
    assert not Measure.objects.exists()
