"""The measures that a study tries, and the pump and motor that each would leave."""

from dataclasses import dataclass, replace

from pumpcheck.core.curves import KW_PER_L_S_AND_M, Coefficients, PumpCurve
from pumpcheck.core.fields import values_of
from pumpcheck.core.pumps import (
    TYPICAL_FLOW_RANGE,
    TYPICAL_SHUT_OFF_RATIO,
    Pump,
    data_sheet_pump,
    typical_pump,
)
from pumpcheck.core.units import PERCENT
from pumpcheck.tools.coarse_check.core.best import best_motor_efficiency, best_pump
from pumpcheck.tools.pump_study.core import shape
from pumpcheck.tools.pump_study.core.inputs import Change, Cost, MeasureInput
from pumpcheck.tools.pump_study.core.money import free_changes, guide_price_of
from pumpcheck.tools.pump_study.core.operation import Fault
from pumpcheck.tools.pump_study.core.plant import HIGHEST_PUMP_EFFICIENCY, PumpingSystem, Setup

# Below this a motor's efficiency is far from its rated one, which is all that we know.
LEAST_MOTOR_LOAD = 0.5
_STANDARD: tuple[Change, ...] = (
    "open_throttle",
    "trim",
    "converter",
    "overhaul",
    "new_motor",
    "new_pump",
)


@dataclass(frozen=True)
class CandidateMeasure:
    measure: MeasureInput
    # The pump of an offer's curve.
    sheet: Pump | None = None
    is_offer: bool = False
    price_is_estimate: bool = False


def candidates(plant: PumpingSystem) -> list[CandidateMeasure]:
    """Each has a name of its own. Raises InvalidInputError for an offer's faulty curve."""
    given = plant.setup.given
    found = (
        list(map(CandidateMeasure, _standard(plant)))
        if given.with_standard_measures or not given.measures
        else []
    )
    for index, measure in enumerate(given.measures):
        found.append(_candidate(measure, f"measures.{index}", is_offer=False))
    for index, offer in enumerate(given.offers):
        measure = MeasureInput(
            **values_of(offer) | {"name": offer.name or f"offer_{index + 1}"}, changes=("new_pump",)
        )
        found.append(_candidate(measure, f"offers.{index}", is_offer=True))

    named: dict[str, CandidateMeasure] = {}
    for candidate in found:
        measure = _priced(plant.setup, candidate.measure)
        name = measure.name or "+".join(measure.changes)
        while name in named:
            name += "′"
        guide_price = None
        if measure.investment is None and not candidate.is_offer:
            guide_price = guide_price_of(plant.setup, measure.changes)
        if guide_price:
            measure = replace(
                measure, investment=guide_price, subsidy=min(measure.subsidy, guide_price)
            )
        named[name] = replace(
            candidate, measure=replace(measure, name=name), price_is_estimate=bool(guide_price)
        )
    return list(named.values())


def obstacle_to(plant: PumpingSystem, measure: MeasureInput) -> Fault | None:
    """What rules a measure out before any setting is tried."""
    setup, changes = plant.setup, measure.changes
    plate = setup.given.audit
    if "open_throttle" in changes and not setup.throttle_loss_m:
        return "no_throttle"
    if changes == ("open_throttle",) and setup.given.service == "flow":
        return "only_for_volume"
    if "overhaul" in changes and setup.audit.power_is_estimated:
        return "metered_power_needed"
    knows_new_state = (
        setup.sheet or setup.audit.has_reference or setup.given.like_pump_efficiency_pct
    )
    if "overhaul" in changes and not (knows_new_state or measure.pump_efficiency_pct):
        return "data_sheet_needed"
    if "new_motor" in changes and plant.shaft_power_kw < LEAST_MOTOR_LOAD * (
        plate.rated_power_kw or 0
    ):
        return "motor_oversized"
    is_stated = measure.curve or measure.pump_efficiency_pct
    if "new_pump" in changes and not (setup.audit.has_reference or is_stated):
        return "no_reference"
    return None


def _candidate(measure: MeasureInput, field: str, *, is_offer: bool) -> CandidateMeasure:
    sheet = data_sheet_pump(measure.curve, f"{field}.curve") if measure.curve else None
    return CandidateMeasure(measure, sheet, is_offer)


def _standard(plant: PumpingSystem) -> list[MeasureInput]:
    """What has a price stays in the list with its reason, and so does an oversized motor."""
    given = plant.setup.given
    measures = [
        MeasureInput(changes=(change,), **values_of(getattr(given.costs, change, Cost())))
        for change in _STANDARD
    ]
    if given.service == "flow":  # the head that an overhaul regains would otherwise be lost
        parts = (given.costs.overhaul, given.costs.trim)
        is_priced = all(part.investment is not None for part in parts)
        measures.append(
            MeasureInput(
                changes=("overhaul", "trim"),
                investment=sum(part.investment or 0 for part in parts) if is_priced else None,
                subsidy=sum(part.subsidy for part in parts),
                life_years=given.costs.overhaul.life_years,
            )
        )
    return [
        measure
        for measure in measures
        if measure.investment is not None
        or obstacle_to(plant, measure) in (None, "motor_oversized")
    ]


def _priced(setup: Setup, measure: MeasureInput) -> MeasureInput:
    is_free = measure.investment is None and set(measure.changes) <= free_changes(setup)
    return replace(measure, investment=0.0, subsidy=0.0) if is_free else measure


@dataclass(frozen=True, kw_only=True)
class Setting:
    """What is ordered or set. The band keeps it while the measurements vary."""

    speed: float
    diameter_ratio: float = 1.0
    # Pump and motor of `new_pump`, before any trim or converter.
    new_pump: Pump | None = None


def equipped(plant: PumpingSystem, measure: MeasureInput, setting: Setting) -> Pump:
    setup, changes = plant.setup, measure.changes
    if setting.new_pump:
        pump, motor_efficiency = setting.new_pump, setting.new_pump.motor_efficiency
    else:
        pump = _overhauled(plant, measure) if "overhaul" in changes else plant.bare_pump
        motor_efficiency = setup.motor_efficiency
    if "new_motor" in changes:
        motor_efficiency = _new_motor_efficiency(setup, measure, plant.shaft_power_kw)
        if measure.motor_speed_rpm:
            pump = shape.at_other_size(
                pump, measure.motor_speed_rpm / setup.given.audit.rated_speed_rpm
            )
    if setting.diameter_ratio != 1:
        penalty = setup.tables.pump_study_constants.trim_penalty
        pump = shape.trimmed(pump, diameter_ratio=setting.diameter_ratio, penalty=penalty)
    return setup.driven(
        pump, motor_efficiency=motor_efficiency, adds_converter="converter" in changes
    )


def designed_pump(plant: PumpingSystem, measure: MeasureInput, flow_l_s: float) -> Pump:
    """A typical pump whose best point is this flow on the open system, with its motor.

    Its efficiency is the stated one, or else an assumed share of the coarse check's best pump.
    """
    setup, head_m = plant.setup, plant.open_system.head_m(flow_l_s)
    if measure.pump_efficiency_pct:
        efficiency = measure.pump_efficiency_pct / PERCENT
    else:
        share = setup.tables.pump_study_constants.new_pump_share_pct / PERCENT
        efficiency = share * _best_pump_efficiency(setup, flow_l_s, head_m)
    pump = typical_pump(
        flow_l_s=flow_l_s,
        head_m=head_m,
        efficiency=efficiency,
        shut_off_ratio=TYPICAL_SHUT_OFF_RATIO,
    )
    shaft_power_kw = KW_PER_L_S_AND_M * flow_l_s * head_m / efficiency
    return replace(pump, motor_efficiency=_new_motor_efficiency(setup, measure, shaft_power_kw))


def offered_pump(plant: PumpingSystem, measure: MeasureInput, sheet: Pump) -> Pump:
    flow_l_s = plant.open_system.flow_l_s(sheet.curve, 1) or sheet.max_flow_l_s
    shaft_power_kw = float(sheet.curve.power_kw(min(flow_l_s, sheet.max_flow_l_s)))
    return replace(
        sheet, motor_efficiency=_new_motor_efficiency(plant.setup, measure, shaft_power_kw)
    )


def _best_pump_efficiency(setup: Setup, flow_l_s: float, head_m: float) -> float:
    """The coarse check's best pump, at another duty but with today's speed and stages."""
    return best_pump(
        setup.given.audit,
        setup.tables,
        speed_rpm=setup.audit.speed_rpm,
        flow_l_s=flow_l_s,
        head_m=head_m,
    ).efficiency


def _new_motor_efficiency(setup: Setup, measure: MeasureInput, shaft_power_kw: float) -> float:
    if measure.motor_efficiency_pct:
        return measure.motor_efficiency_pct / PERCENT
    return best_motor_efficiency(setup.given.audit, setup.tables, shaft_power_kw)


def unworn_efficiency(setup: Setup, unworn: Pump) -> float:
    """With no data sheet: that of the station's best like pump, or else a share of the best."""
    flow_l_s = unworn.max_flow_l_s / TYPICAL_FLOW_RANGE[1]
    if like_pct := setup.given.like_pump_efficiency_pct:
        return min(like_pct / PERCENT / setup.motor_efficiency, HIGHEST_PUMP_EFFICIENCY)
    speed = setup.speed
    best = _best_pump_efficiency(setup, speed * flow_l_s, speed**2 * unworn.curve.head_m(flow_l_s))
    return setup.tables.pump_study_constants.unworn_share_pct / PERCENT * best


def _overhauled(plant: PumpingSystem, measure: MeasureInput) -> Pump:
    """Go a share of the way back to the new head and the new power. What is better stays.

    The share is an assumption that the admin sets, and the gain is taken to last.
    """
    setup, today, flow_l_s = plant.setup, plant.bare_pump.curve, plant.measured.flow_l_s
    new = plant.unworn.curve
    if not setup.sheet and measure.pump_efficiency_pct:
        new = today
    elif not setup.sheet:
        efficiency = plant.measured.unworn_factor * unworn_efficiency(setup, plant.unworn)
        new = new.scaled(power=1 / efficiency)
    recovery = setup.tables.pump_study_constants.overhaul_recovery_pct / PERCENT

    def regained(worn: Coefficients, unworn: Coefficients, is_worn: bool) -> Coefficients:
        c0, c1, c2 = (
            one + is_worn * recovery * (other - one)
            for one, other in zip(worn, unworn, strict=True)
        )
        return c0, c1, c2

    at_duty = (flow_l_s, setup.speed)
    curve = PumpCurve(
        regained(
            today.head_coefficients,
            new.head_coefficients,
            today.head_m(*at_duty) < new.head_m(*at_duty),
        ),
        regained(
            today.power_coefficients,
            new.power_coefficients,
            today.power_kw(*at_duty) > new.power_kw(*at_duty),
        ),
    )
    if measure.pump_efficiency_pct:
        efficiency = float(curve.efficiency(*at_duty))
        curve = curve.scaled(power=efficiency / (measure.pump_efficiency_pct / PERCENT))
    return replace(plant.bare_pump, curve=curve)
