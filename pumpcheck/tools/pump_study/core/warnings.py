"""What an engineer should know before trusting a study or one of its measures."""

import math

from pumpcheck.core.findings import codes_that_hold
from pumpcheck.core.units import LITRES_PER_M3, MM_PER_M
from pumpcheck.tools.pump_study.core.choice import TriedSetting
from pumpcheck.tools.pump_study.core.operation import Duty, range_fault
from pumpcheck.tools.pump_study.core.plant import PumpingSystem

# From about here on the power falls with the flow, where a radial pump's rises.
HIGHEST_RADIAL_SPECIFIC_SPEED = 100.0
USUAL_HEAD_FACTORS = (0.8, 1.05)
USUAL_POWER_FACTORS = (0.9, 1.25)
LARGEST_HOURS_GAP = 0.1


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
