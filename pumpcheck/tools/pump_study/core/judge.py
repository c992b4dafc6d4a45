"""One measure against today: its duty, its saving and its worth."""

from dataclasses import replace
from typing import NamedTuple

from pumpcheck.core.economics import annuity_factor, worth_of
from pumpcheck.core.findings import codes_that_hold, exceeds
from pumpcheck.core.units import HOURS_PER_YEAR, PERCENT
from pumpcheck.tools.pump_study.core.choice import Chooser, TriedSetting, UncertaintyBand
from pumpcheck.tools.pump_study.core.inputs import MeasureInput, PumpStudyTables
from pumpcheck.tools.pump_study.core.measures import CandidateMeasure, obstacle_to
from pumpcheck.tools.pump_study.core.money import Bill
from pumpcheck.tools.pump_study.core.operation import Duty, energy_kwh_a, range_fault
from pumpcheck.tools.pump_study.core.plant import PumpingSystem
from pumpcheck.tools.pump_study.core.result import MeasureResult, running

# A smaller share of today's energy is no reason to do anything.
LEAST_WORTHWHILE_SHARE = 0.005
_AT_THE_LIMIT = 0.99


class Year(NamedTuple):
    energy_kwh_a: float
    cost_a: float


class Judge:
    def __init__(self, plant: PumpingSystem, today: tuple[Duty, ...]) -> None:
        self.plant, self.today, self.today_kwh = plant, today, energy_kwh_a(today)
        self.given, self.constants = plant.setup.given, plant.setup.tables.audit_constants
        self.rate = self.constants.discount_rate_pct / PERCENT
        self.bill = Bill(plant.setup)
        self.today_cost = self.bill.cost_a(today)
        self.most_hours = self.given.max_hours_per_year or self.given.audit.hours_per_year
        self.band = UncertaintyBand(plant.setup)

    def result_of(self, candidate: CandidateMeasure, *, in_short: bool = False) -> MeasureResult:
        """`in_short` leaves out the band, the curves, and what more hours would bring."""
        measure, result = candidate.measure, untried(self.plant, candidate)
        if result.reason:
            return result
        trial = Chooser(self.plant, measure, candidate.sheet, self.most_hours).best()
        result = with_duty(result, trial)
        if result.flow_l_s and self.given.l_s_per_m_s:
            least_l_s = min(duty.flow_l_s for duty in trial.duties)
            result = replace(result, velocity_m_s=least_l_s / self.given.l_s_per_m_s)
        if not in_short:
            result = self._with_more_hours(result, candidate, trial)
        if trial.fault:
            return result
        result = self._with_saving(result, trial)
        if in_short:
            return result
        low, high = self.band.around(result.saving_kwh_a or 0, measure, trial.setting)
        return replace(
            result,
            running=running(trial.pump, trial.duties, self.plant.open_system),
            saving_kwh_a_low=low,
            saving_kwh_a_high=high,
        )

    def _with_saving(self, result: MeasureResult, trial: TriedSetting) -> MeasureResult:
        is_outside = any(range_fault(trial.pump, duty) for duty in trial.duties)
        result = replace(result, warnings=codes_that_hold({"outside_range": is_outside}))
        after = Year(trial.energy_kwh_a, self.bill.cost_a(trial.duties))
        before = Year(self.today_kwh, self.today_cost)
        return with_worth(result, before, after, self.plant.setup.tables)

    def _with_more_hours(
        self, result: MeasureResult, candidate: CandidateMeasure, trial: TriedSetting
    ) -> MeasureResult:
        is_at_limit = (result.hours_per_year or 0) > _AT_THE_LIMIT * self.most_hours
        if self.given.service == "flow" or not is_at_limit or self.most_hours >= HOURS_PER_YEAR:
            return result
        freer = Chooser(self.plant, candidate.measure, candidate.sheet, HOURS_PER_YEAR).best()
        to_beat_kwh = min(trial.energy_kwh_a, self.today_kwh)
        if freer.energy_kwh_a > to_beat_kwh - LEAST_WORTHWHILE_SHARE * self.today_kwh:
            return result
        return replace(
            result,
            hours_limit_binds=True,
            more_hours_per_year=freer.duties[0].hours_per_year,
            more_hours_saving_kwh_a=self.today_kwh - freer.energy_kwh_a,
        )


def untried(plant: PumpingSystem, candidate: CandidateMeasure) -> MeasureResult:
    """What is known of a measure before any setting is tried."""
    measure, given = candidate.measure, plant.setup.given
    is_new = "new_pump" in measure.changes
    return MeasureResult(
        name=measure.name,
        changes=measure.changes,
        is_offer=candidate.is_offer,
        feasible=False,
        reason=obstacle_to(plant, measure),
        investment=measure.investment,
        subsidy=measure.subsidy,
        life_years=_life_years(plant, measure),
        price_is_estimate=candidate.price_is_estimate,
        upkeep_saved_a=given.upkeep_saved_per_year if is_new else 0,
        remaining_life_years=given.remaining_life_years if is_new else None,
    )


def _life_years(plant: PumpingSystem, measure: MeasureInput) -> int:
    """A trim goes with the old pump, unless an overhaul gives that a life of its own."""
    years = measure.life_years or plant.setup.tables.audit_constants.pump_life_years
    remaining = plant.setup.given.remaining_life_years
    ends_with_it = "trim" in measure.changes and not {"overhaul", "new_pump"} & {*measure.changes}
    return min(years, remaining) if ends_with_it and remaining is not None else years


def with_worth(
    result: MeasureResult, before: Year, after: Year, tables: PumpStudyTables
) -> MeasureResult:
    saving_kwh, saving_cost = before.energy_kwh_a - after.energy_kwh_a, before.cost_a - after.cost_a
    allowed = tables.subsidy_programme.allowed(result.subsidy, result.investment or 0, saving_cost)
    if result.investment and exceeds(result.subsidy, allowed):
        result = replace(result, subsidy=allowed, subsidy_asked=result.subsidy)
    rate = tables.audit_constants.discount_rate_pct / PERCENT
    worth = worth_of(
        saving_kwh_a=saving_kwh,
        saving_cost_a=saving_cost + result.upkeep_saved_a,
        investment=result.investment,
        subsidy=result.subsidy,
        years=result.life_years,
        discount_rate=rate,
        remaining_years=result.remaining_life_years,
    )
    annuity = annuity_factor(years=result.life_years, discount_rate=rate)
    is_priced = result.investment is not None and annuity
    return replace(
        result,
        **vars(worth),
        energy_kwh_a=after.energy_kwh_a,
        saving_kwh_a=saving_kwh,
        saving_cost_a=saving_cost,
        saving_co2_kg_a=saving_kwh * tables.audit_constants.co2_kg_kwh,
        life_cycle_cost=result.own_cost + annuity * after.cost_a if is_priced else None,
        own_cost_a=result.own_cost / annuity if is_priced else None,
    )


def with_duty(result: MeasureResult, trial: TriedSetting) -> MeasureResult:
    """A measure that cannot work keeps its duty, which shows why."""
    result = replace(result, feasible=trial.fault is None, reason=trial.fault)
    if not trial.duties:
        return result
    largest = max(trial.duties, key=lambda duty: duty.flow_l_s)
    return replace(
        result,
        flow_l_s=largest.flow_l_s,
        head_m=largest.head_m,
        hours_per_year=sum(duty.hours_per_year for duty in trial.duties),
        shaft_power_kw=max(duty.shaft_power_kw for duty in trial.duties),
        speed=largest.speed if trial.pump.has_converter else None,
        diameter_ratio=trial.setting.diameter_ratio if "trim" in result.changes else None,
    )
