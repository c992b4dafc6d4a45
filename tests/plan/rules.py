"""The rules of docs/methods/action-plan.md, as checks after each step of test_any_order.py."""

from collections import Counter
from itertools import combinations

import pytest
from hypothesis.stateful import (
    RuleBasedStateMachine,
    invariant,
)

from pumpcheck.commission.models import UtilityReport
from pumpcheck.commission.tool import COMMISSION
from pumpcheck.plan import grids
from pumpcheck.plan.lines import sums_of
from pumpcheck.plan.overview import PlanOverview
from pumpcheck.plan.proposing import PROPOSING_TOOLS
from pumpcheck.plants.models import IN_SERVICE
from pumpcheck.records.models import IN_FORCE
from pumpcheck.reports.report import Figures
from pumpcheck.studies.models import Study
from pumpcheck.tables.models import TableVersion
from pumpcheck.tools.coarse_check.status import measured_on


class Rules(RuleBasedStateMachine):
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
        self.the_full_report_agrees(portfolio)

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
                of_stations = Study.objects.filter(kind="reservoir", issued_at__isnull=False)
                covering = [study for study in of_stations if study.covers(pump)]
                has_study = covering or pump.studies.filter(issued_at__isnull=False).exists()
                assert has_study or groups[pump.pk] == "awaiting"
                if groups[pump.pk] == "none_pays":
                    assert covering or pump.studies.filter(IN_FORCE).exists()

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
            are_steps = one.measure.source_tool == other.measure.source_tool == "reservoir"
            if are_steps and not (one.is_decided or other.is_decided):
                are_steps = one.source is other.source
            assert are_steps or set(one.pumps).isdisjoint(other.pumps)
            assert {one.measure.source_tool, other.measure.source_tool} != {"network"}

    def only_the_newest_study_proposes(self, lines):
        """Rule 6."""
        for line in lines:
            measure = line.measure
            if line.counts and not line.is_decided and measure.source_id:
                tool = PROPOSING_TOOLS[measure.source_tool]
                assert tool.records().filter(IN_FORCE, pk=measure.source_id).exists()
                for other in lines if measure.pump else ():
                    is_of_station = other.measure.source_tool == "reservoir" and other.counts
                    if is_of_station and not other.is_decided and other.source.judges_pumps:
                        assert measure.pump_id not in other.pumps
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
        report = PlanOverview(self.utility)
        if portfolio.is_led_by_plan:
            assert portfolio.saving_figures() == report.figures()
        assert len(grids.spreadsheet(report.plan.lines, None)[1]) == self.utility.measures.count()
        for line in report.plan.counted("to_decide")[:1]:
            if line.measure.pump:
                found = self.portfolio(f"q={line.measure.pump.name}")
                assert found.verdict().title == report.verdict().title
        assert self.portfolio("q=P3").verdict().tone != "good"
        if portfolio.selection.total("open_count"):
            assert "good" not in (portfolio.verdict().tone, report.verdict().tone)

    def the_full_report_agrees(self, portfolio):
        """Rule 10."""
        draft = UtilityReport(utility=self.utility, changed_by=self.engineer)
        calculation = COMMISSION.evaluate(draft, {}, TableVersion.active())[1]
        totals, plan = calculation.result, PlanOverview(self.utility)
        assert list(totals.planned) == sums_of(plan.plan.group("to_decide", "under_way"))
        assert list(totals.achieved) == sums_of(plan.plan.group("achieved"))
        of_stations = [each.energy_kwh for each in portfolio.selection.balance.stations]
        assert totals.energy_kwh_a == pytest.approx(sum(of_stations))
        shown = {
            str(chapter.title): [
                figure
                for block in chapter.blocks
                if isinstance(block, Figures)
                for figure in block.figures
            ]
            for chapter in COMMISSION.report(calculation).chapters()
        }
        assert shown["Summary"] == portfolio.figures()
        assert shown["Measures"] == plan.figures()
