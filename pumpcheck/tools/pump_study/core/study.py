"""The pump study from inputs to recommendation."""

import math
from dataclasses import replace

from pumpcheck.core.economics import worth_of
from pumpcheck.core.fields import InvalidInputError, refusal, require_valid
from pumpcheck.core.findings import codes_that_hold
from pumpcheck.core.units import HOURS_PER_YEAR, LITRES_PER_M3, M3_H_PER_L_S, MM_PER_M, PERCENT
from pumpcheck.tools.coarse_check.core.check import check_pump
from pumpcheck.tools.coarse_check.core.result import AuditResult
from pumpcheck.tools.pump_study.core.choice import Chooser, TriedSetting, UncertaintyBand
from pumpcheck.tools.pump_study.core.inputs import PumpStudyInput, PumpStudyTables
from pumpcheck.tools.pump_study.core.measures import CandidateMeasure, candidates, obstacle_to
from pumpcheck.tools.pump_study.core.operation import (
    Duty,
    energy_kwh_a,
    operate_today,
    range_fault,
    unreached,
)
from pumpcheck.tools.pump_study.core.plant import PumpingSystem, fit_plant, setup_for
from pumpcheck.tools.pump_study.core.result import MeasureResult, PumpStudyResult, Verdict, running

# From about here on the power falls with the flow, where a radial pump's rises.
HIGHEST_RADIAL_SPECIFIC_SPEED = 100.0
USUAL_HEAD_FACTORS = (0.8, 1.05)
USUAL_POWER_FACTORS = (0.9, 1.25)
LARGEST_HOURS_GAP = 0.1
# A smaller share of today's energy is no reason to do anything.
LEAST_WORTHWHILE_SHARE = 0.005
_AT_THE_LIMIT = 0.99


def study_warnings(plant: PumpingSystem, today: tuple[Duty, ...]) -> tuple[str, ...]:
    setup = plant.setup
    plate, is_assumed = setup.given.audit, setup.sheet is None
    is_outside = any(range_fault(plant.pump, duty) for duty in today)
    design_is_unusable = (
        is_assumed and bool(plate.design_flow_l_s and plate.design_head_m) and not setup.design
    )
    is_head_usual = USUAL_HEAD_FACTORS[0] <= plant.head_factor <= USUAL_HEAD_FACTORS[1]
    is_power_usual = USUAL_POWER_FACTORS[0] <= plant.power_factor <= USUAL_POWER_FACTORS[1]
    hours = sum(duty.hours_per_year for duty in today)
    holds = {
        "audit_doubtful": "nameplate_inconsistent" in setup.audit.warnings,
        "outside_shape": is_assumed and (is_outside or design_is_unusable),
        "outside_curve": not is_assumed and is_outside,
        "curve_unusual": not is_assumed and not (is_head_usual and is_power_usual),
        "shape_not_radial": is_assumed
        and setup.audit.specific_speed > HIGHEST_RADIAL_SPECIFIC_SPEED,
        "sewage_pump": plate.is_sewage_pump,
        "duty_hours_differ": abs(hours / plate.hours_per_year - 1) > LARGEST_HOURS_GAP,
    }
    return codes_that_hold(holds)


def least_velocity_m_s(plant: PumpingSystem, duties: tuple[Duty, ...]) -> float | None:
    """Return v = Q / (π·d²/4) at the smallest duty, if the main's diameter is known."""
    diameter_mm = plant.setup.given.main_diameter_mm
    if diameter_mm is None:
        return None
    area_m2 = math.pi * (diameter_mm / MM_PER_M) ** 2 / 4
    return min(duty.flow_l_s for duty in duties) / LITRES_PER_M3 / area_m2


def measure_warnings(
    plant: PumpingSystem, trial: TriedSetting, today: tuple[Duty, ...]
) -> tuple[str, ...]:
    velocity, todays_velocity = (
        least_velocity_m_s(plant, duties) or 0 for duties in (trial.duties, today)
    )
    least_allowed = plant.setup.given.min_velocity_m_s or 0
    holds = {
        "velocity_low": velocity < min(least_allowed, todays_velocity),
        "outside_range": any(range_fault(trial.pump, duty) for duty in trial.duties),
    }
    return codes_that_hold(holds)


def study_pump(given: PumpStudyInput, tables: PumpStudyTables) -> PumpStudyResult:
    """Raises InvalidInputError for inputs that contradict each other."""
    require_valid(given)
    setup = setup_for(given, tables, _coarse_check(given, tables))
    plant = fit_plant(setup, setup.measured)
    today = _todays_duties(plant)
    judge = _Judge(plant, today)
    measures = tuple(map(judge.result_of, candidates(plant)))
    verdict, ranking = _ranked(measures, judge.today_kwh)

    volume_m3 = M3_H_PER_L_S * sum(duty.flow_l_s * duty.hours_per_year for duty in today)
    return PumpStudyResult(
        verdict=verdict,
        recommended=ranking[0] if verdict == "recommended" else None,
        ranking=ranking,
        measures=measures,
        warnings=study_warnings(plant, today),
        energy_kwh_a=judge.today_kwh,
        cost_a=judge.today_kwh * judge.price,
        price_per_kwh=judge.price,
        volume_m3_a=volume_m3,
        specific_energy_kwh_m3=judge.today_kwh / volume_m3,
        today=running(plant.pump, today, plant.open_system),
        shape=setup.shape,
        head_factor=plant.head_factor,
        power_factor=plant.power_factor,
        open_system=plant.open_system,
        standing_system=plant.standing_system,
        audit=setup.audit,
    )


def _coarse_check(given: PumpStudyInput, tables: PumpStudyTables) -> AuditResult:
    try:
        return check_pump(given.audit, tables)
    except InvalidInputError as error:
        raise InvalidInputError(problem.under("audit") for problem in error.problems) from None


def _todays_duties(plant: PumpingSystem) -> tuple[Duty, ...]:
    today = operate_today(plant)
    for duty in unreached(plant, today):
        raise refusal(
            "duties",
            "duty_beyond_pump",
            flow_l_s=duty.flow_l_s,
            most_l_s=round(plant.open_system.flow_l_s(plant.pump.curve, plant.pump.max_speed), 1),
        )
    return today


class _Judge:
    """Sets each measure against today."""

    def __init__(self, plant: PumpingSystem, today: tuple[Duty, ...]) -> None:
        self.plant, self.today, self.today_kwh = plant, today, energy_kwh_a(today)
        self.given, self.constants = plant.setup.given, plant.setup.tables.audit_constants
        self.price = self.given.price_per_kwh or plant.setup.audit.price_per_kwh or 0
        self.most_hours = self.given.max_hours_per_year or self.given.audit.hours_per_year
        self.band = UncertaintyBand(plant.setup)

    def result_of(self, candidate: CandidateMeasure) -> MeasureResult:
        measure = candidate.measure
        result = MeasureResult(
            name=measure.name,
            changes=measure.changes,
            is_offer=candidate.is_offer,
            feasible=False,
            reason=obstacle_to(self.plant, measure),
            investment=measure.investment,
            subsidy=measure.subsidy,
            life_years=measure.life_years or self.constants.pump_life_years,
        )
        if result.reason:
            return result
        trial = Chooser(self.plant, measure, candidate.sheet, self.most_hours).best()
        result = self._with_more_hours(_with_duty(result, trial), candidate, trial)
        return result if trial.fault else self._with_saving(result, candidate, trial)

    def _with_saving(
        self, result: MeasureResult, candidate: CandidateMeasure, trial: TriedSetting
    ) -> MeasureResult:
        saving_kwh = self.today_kwh - trial.energy_kwh_a
        low, high = self.band.around(saving_kwh, candidate.measure, trial.setting)
        worth = worth_of(
            saving_kwh_a=saving_kwh,
            saving_cost_a=saving_kwh * self.price,
            investment=result.investment,
            subsidy=result.subsidy,
            years=result.life_years,
            discount_rate=self.constants.discount_rate_pct / PERCENT,
        )
        return replace(
            result,
            **vars(worth),
            running=running(trial.pump, trial.duties, self.plant.open_system),
            energy_kwh_a=trial.energy_kwh_a,
            saving_kwh_a=saving_kwh,
            saving_kwh_a_low=low,
            saving_kwh_a_high=high,
            saving_cost_a=saving_kwh * self.price,
            saving_co2_kg_a=saving_kwh * self.constants.co2_kg_kwh,
            velocity_m_s=least_velocity_m_s(self.plant, trial.duties),
            warnings=measure_warnings(self.plant, trial, self.today),
        )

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


def _with_duty(result: MeasureResult, trial: TriedSetting) -> MeasureResult:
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


def _ranked(
    measures: tuple[MeasureResult, ...], today_kwh: float
) -> tuple[Verdict, tuple[str, ...]]:
    """Those that pay by net present value, then those with no price by saving, then the rest."""
    saving = [
        measure
        for measure in measures
        if (measure.saving_kwh_a or 0) > LEAST_WORTHWHILE_SHARE * today_kwh
    ]
    saving.sort(key=lambda measure: -(measure.saving_kwh_a or 0))
    unpriced = [measure for measure in saving if measure.investment is None]
    if unpriced and not any(measure.investment for measure in measures):
        return "ask_for_offers", tuple(measure.name for measure in saving)
    priced = sorted(
        (measure for measure in saving if measure.investment is not None),
        key=lambda measure: -(measure.net_present_value or 0),
    )
    paying = [measure for measure in priced if (measure.net_present_value or 0) > 0]
    ranking = tuple(measure.name for measure in (*paying, *unpriced, *priced[len(paying) :]))
    if paying:
        return "recommended", ranking
    return ("ask_for_offers" if unpriced else "nothing_pays"), ranking
