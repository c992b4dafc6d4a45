"""The pump study from inputs to recommendation."""

from pumpcheck.core.catalogue import Catalogue
from pumpcheck.core.economics import payback_years
from pumpcheck.core.fields import problems_under, refusal, require_valid
from pumpcheck.core.findings import codes_that_hold
from pumpcheck.core.units import M3_H_PER_L_S
from pumpcheck.tools.coarse_check.core.check import check_pump
from pumpcheck.tools.pump_study.core.inputs import PumpStudyInput, PumpStudyTables
from pumpcheck.tools.pump_study.core.judge import LEAST_WORTHWHILE_SHARE, Judge
from pumpcheck.tools.pump_study.core.measures import candidates
from pumpcheck.tools.pump_study.core.operation import (
    Duty,
    operate_today,
    range_fault,
    unreached,
)
from pumpcheck.tools.pump_study.core.plant import PumpingSystem, fit_plant, setup_for
from pumpcheck.tools.pump_study.core.result import MeasureResult, PumpStudyResult, Verdict, running
from pumpcheck.tools.pump_study.core.selection import ranked_types

# From about here on the power falls with the flow, where a radial pump's rises.
HIGHEST_RADIAL_SPECIFIC_SPEED = 100.0
USUAL_HEAD_FACTORS = (0.8, 1.05)
USUAL_POWER_FACTORS = (0.9, 1.25)
LARGEST_HOURS_GAP = 0.1


def study_warnings(plant: PumpingSystem, today: tuple[Duty, ...]) -> tuple[str, ...]:
    setup = plant.setup
    plate, is_assumed = setup.given.audit, not (setup.sheet or setup.test)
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
        "curve_unusual": bool(setup.sheet) and not (is_head_usual and is_power_usual),
        "shape_not_radial": is_assumed
        and setup.audit.specific_speed > HIGHEST_RADIAL_SPECIFIC_SPEED,
        "sewage_pump": plate.is_sewage_pump,
        "duty_hours_differ": abs(hours / plate.hours_per_year - 1) > LARGEST_HOURS_GAP,
    }
    return codes_that_hold(holds)


def study_pump(
    given: PumpStudyInput, tables: PumpStudyTables, catalogue: Catalogue | None = None
) -> PumpStudyResult:
    """Raises InvalidInputError for inputs that contradict each other."""
    require_valid(given)
    plant = todays_plant(given, tables)
    setup, today = plant.setup, _todays_duties(plant)
    judge = Judge(plant, today)
    measures = tuple(map(judge.result_of, candidates(plant)))
    if not (given.curve or given.measures or _has_worthwhile_overhaul(measures, judge)):
        measures = tuple(each for each in measures if "overhaul" not in each.changes)
    verdict, ranking = _ranked(measures, judge.today_kwh)
    renewals = [each for each in measures if each.feasible and each.remaining_life_years == 0]
    if renewals:
        verdict, ranking = _ranked_for_renewal(renewals)
        renewals.sort(key=lambda pump: ranking.index(pump.name))

    volume_m3 = M3_H_PER_L_S * sum(duty.flow_l_s * duty.hours_per_year for duty in today)
    return PumpStudyResult(
        verdict=verdict,
        recommended=ranking[0] if verdict == "recommended" else None,
        ranking=ranking,
        measures=measures,
        warnings=study_warnings(plant, today),
        energy_kwh_a=judge.today_kwh,
        cost_a=judge.today_cost,
        price_per_kwh=judge.bill.price_per_kwh(given.audit.hours_per_year),
        volume_m3_a=volume_m3,
        specific_energy_kwh_m3=judge.today_kwh / volume_m3,
        today=running(plant.pump, today, plant.open_system),
        shape=setup.shape,
        head_factor=plant.head_factor,
        power_factor=plant.power_factor,
        open_system=plant.open_system,
        standing_system=plant.standing_system,
        audit=setup.audit,
        test=setup.given_test,
        follows_windows=judge.bill.follows_windows,
        extra_payback_years=_extra_payback_years(renewals),
        catalogue=ranked_types(judge, catalogue) if catalogue and catalogue.types else (),
    )


def todays_plant(given: PumpStudyInput, tables: PumpStudyTables) -> PumpingSystem:
    with problems_under("audit"):
        check = check_pump(given.audit, tables)
    setup = setup_for(given, tables, check)
    return fit_plant(setup, setup.measured)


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


def _has_worthwhile_overhaul(measures: tuple[MeasureResult, ...], judge: Judge) -> bool:
    """With no data sheet, it is listed only where it has a price or the pump seems worn."""
    least_kwh = LEAST_WORTHWHILE_SHARE * judge.today_kwh
    return judge.given.costs.overhaul.investment is not None or any(
        each.name == "overhaul" and (each.saving_kwh_a or 0) > least_kwh for each in measures
    )


def _ranked(
    measures: tuple[MeasureResult, ...], today_kwh: float
) -> tuple[Verdict, tuple[str, ...]]:
    """Those that pay by net present value, then those with no price by saving, then the rest."""
    saving = [
        measure
        for measure in measures
        if (measure.saving_kwh_a or 0) > LEAST_WORTHWHILE_SHARE * today_kwh
        and (measure.saving_cost_a or 0) > 0
    ]
    saving.sort(key=lambda measure: -(measure.saving_cost_a or 0))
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
        return ("ask_for_offers" if paying[0].price_is_estimate else "recommended"), ranking
    return ("ask_for_offers" if unpriced else "nothing_pays"), ranking


def _ranked_for_renewal(new_pumps: list[MeasureResult]) -> tuple[Verdict, tuple[str, ...]]:
    """One must be bought, whatever it saves. Stated prices go first, by life-cycle cost."""
    in_order = sorted(
        new_pumps,
        key=lambda pump: (pump.investment is None, pump.price_is_estimate, pump.yearly_loss),
    )
    is_priced = in_order[0].investment is not None and not in_order[0].price_is_estimate
    return "recommended" if is_priced else "ask_for_offers", tuple(pump.name for pump in in_order)


def _extra_payback_years(ranked: list[MeasureResult]) -> float | None:
    priced = [pump for pump in ranked if pump.investment is not None and not pump.price_is_estimate]
    if not priced:
        return None
    best, cheapest = priced[0], min(priced, key=lambda pump: pump.own_cost)
    return payback_years(
        investment=best.own_cost - cheapest.own_cost,
        saving_per_year=(best.saving_cost_a or 0) - (cheapest.saving_cost_a or 0),
    )
