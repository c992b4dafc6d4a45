"""The rules of docs/methods/action-plan.md hold after any steps, in any order.

PLAN_EXAMPLES=300 runs it long.
"""

import io
import os
from collections import Counter
from datetime import date, timedelta
from itertools import combinations

import pytest
from django.db import transaction
from django.http import QueryDict
from django.urls import reverse
from hypothesis import HealthCheck, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    rule,
    run_state_machine_as_test,
)
from openpyxl import load_workbook

from pumpcheck.plan import grids
from pumpcheck.plan.models import COSTS, Measure
from pumpcheck.plan.proposing import PROPOSING_TOOLS
from pumpcheck.plan.report import PlanReport
from pumpcheck.plants.models import IN_SERVICE, Pump, Station
from pumpcheck.plants.register import set_retired
from pumpcheck.portfolio.planned import PlannedPortfolio
from pumpcheck.pump_lists import importing, reading
from pumpcheck.records.issuing import withdraw
from pumpcheck.records.models import IN_FORCE
from pumpcheck.studies.kinds import TOOLS
from pumpcheck.tools.coarse_check.moving import move_audit
from pumpcheck.tools.coarse_check.status import is_doubted, measured_on
from pumpcheck.tools.coarse_check.tool import AUDIT
from pumpcheck.tools.pump_study.models import PumpStudy
from pumpcheck.tools.pump_study.tool import PUMP_STUDY
from tests.plan import support
from tests.readings.support import counters, read
from tests.studies.support import DAY, finished_study
from tests.support import body, issue_quickly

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


class Utility(RuleBasedStateMachine):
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
        return PlannedPortfolio(self.engineer, QueryDict(query))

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

    @rule(number=ANY, has_prices=st.booleans())
    def study_a_pump(self, number, has_prices):
        trusted = [audit for _tool, audit in self.in_force(AUDIT) if not is_doubted(audit)]
        if audit := pick(trusted, number):
            costs = support.COSTS if has_prices else {}
            draft = support.draft_study(audit, self.engineer, costs=costs)
            issue_quickly(draft, self.engineer, PUMP_STUDY)

    @rule(number=ANY, station=st.integers(0, 1), named=st.sets(st.integers(0, 2)))
    def study_a_station(self, number, station, named):
        study = pick(self.calculated, number)
        pumps = [self.pumps()[index].pk for index in named if TOOLS[study.kind].names_pumps]
        support.filed_again(study, self.stations[station], self.engineer, pumps=pumps or None)
        self.steps[study.kind] += 1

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
            assert sums["Own cost within the budget"] == pytest.approx(cost, abs=rounding)
            assert cost <= max(float(budget) - report.plan.committed("CHF"), 0)

    @invariant()
    def the_rules_hold(self):
        portfolio = self.portfolio()
        lines = portfolio.plan.lines
        self.each_pump_stands_in_one_group(portfolio)
        self.no_plant_saves_more_than_it_uses(lines)
        self.no_saving_counts_twice(lines)
        self.only_the_newest_study_proposes(lines)
        self.what_lost_its_report_is_flagged(lines)
        self.savings_achieved_add_up(lines)
        self.all_views_agree(portfolio)

    def each_pump_stands_in_one_group(self, portfolio):
        """Rule 1."""
        pumps, selection = self.pumps().filter(IN_SERVICE), portfolio.selection
        groups = selection.groups_of(pumps)
        assert Counter(groups.values()) == selection.group_sizes
        assert len(groups) == pumps.count()
        assert selection.total("open_count") == selection.group_sizes.get("awaiting", 0)
        for pump in pumps.filter(status__verdict="fine_check", status__waits_for_renewal=False):
            if (pump.status.e_factor or 1) < 0.8 or pump.status.throttle_kwh_a:
                assert groups[pump.pk] not in ("healthy", "not_judged", "never")
                has_study = pump.studies.filter(issued_at__isnull=False).exists()
                assert has_study or groups[pump.pk] == "awaiting"
                if groups[pump.pk] == "none_pays":
                    assert pump.studies.filter(IN_FORCE).exists()

    def no_plant_saves_more_than_it_uses(self, lines):
        """Rule 2."""
        pumps = self.pumps().filter(IN_SERVICE)
        uses = dict(pumps.values_list("pk", "status__energy_kwh_a"))
        stations = [
            set(pumps.filter(station=each).values_list("pk", flat=True)) for each in self.stations
        ]
        for plant in [*({key} for key in uses), *stations]:
            if plant and all(uses[key] for key in plant):
                planned = sum(
                    line.share * line.saving_kwh_a
                    for line in lines
                    if not line.is_achieved and line.pumps and set(line.pumps) <= plant
                )
                assert planned <= sum(uses[key] for key in plant) + 1

    def no_saving_counts_twice(self, lines):
        """Rule 3. All the network studies here are of one network."""
        in_full = [line for line in lines if line.share == 1 and not line.measure.done_on]
        for one, other in combinations((line for line in in_full if line.saving_kwh_a > 0), 2):
            assert set(one.pumps).isdisjoint(other.pumps)
            assert {one.measure.source_tool, other.measure.source_tool} != {"network"}

    def only_the_newest_study_proposes(self, lines):
        """Rule 6."""
        for line in lines:
            measure = line.measure
            if line.counts and not line.is_decided and measure.source_id:
                tool = PROPOSING_TOOLS[measure.source_tool]
                assert tool.records().filter(IN_FORCE, pk=measure.source_id).exists()
                for other in measure.pump.studies.filter(IN_FORCE) if measure.pump else ():
                    if other.audit.stored.filter(IN_FORCE).exists():
                        assert measured_on(other.audit) <= measure.based_on

    def what_lost_its_report_is_flagged(self, lines):
        """Rule 7."""
        assert self.known_measures <= {line.measure.pk for line in lines}
        self.known_measures = {line.measure.pk for line in lines}
        in_force = {record.pk for _tool, record in self.in_force()}
        for line in lines:
            measure = line.measure
            if measure.source_id and measure.source_id not in in_force:
                assert line.flag
            if measure.source_id and measure.pump and not measure.is_carried_out:
                assert line.flag or measure.before_audit_id in in_force
            if line.is_decided and measure.is_in_service:
                assert line.group != "set_aside"

    def savings_achieved_add_up(self, lines):
        """Rule 8."""
        for pump in self.pumps().filter(IN_SERVICE):
            own = [line for line in lines if line.measure.pump == pump and line.group == "achieved"]
            own.sort(key=lambda line: (line.measure.done_on, line.measure.pk))
            if own:
                first, last = own[0].measure.verified, own[-1].measure.verified
                assert all(line.measure.verified.achieved.is_certain for line in own)
                assert sum(line.share * line.saving_kwh_a for line in own) == pytest.approx(
                    (first.before.kwh_m3 - last.after.kwh_m3) * last.after.volume_m3_a, abs=1
                )

    def all_views_agree(self, portfolio):
        """Rule 10. A PDF shows the same report as its page."""
        report = PlanReport(self.utility)
        if portfolio.is_led_by_plan:
            assert portfolio.figures() == report.figures()
        assert len(grids.spreadsheet(report.plan.lines, None)[1]) == self.utility.measures.count()
        for line in report.plan.counted("to_decide")[:1]:
            if line.measure.pump:
                found = self.portfolio(f"q={line.measure.pump.name}")
                assert found.verdict().title == report.verdict().title
        assert self.portfolio("q=P3").verdict().tone != "good"
        if portfolio.selection.total("open_count"):
            assert "good" not in (portfolio.verdict().tone, report.verdict().tone)


@pytest.mark.slow
def test_the_rules_hold_in_any_order(utility, other_utility, engineer, as_user):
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
    assert {study.kind for study in calculated} == set(TOOLS)
    steps = Counter()
    run_state_machine_as_test(
        lambda: Utility(utility, engineer, as_user(engineer), calculated, steps),
        settings=settings(
            max_examples=EXAMPLES, stateful_step_count=30, suppress_health_check=list(HealthCheck)
        ),
    )
    assert steps["verified"], steps
    assert not Measure.objects.exists()
