"""Each measure's best setting, and how far its saving may be off once it is carried out."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

from pumpcheck.core.pumps import Pump
from pumpcheck.core.units import PERCENT
from pumpcheck.tools.pump_study.core.inputs import MeasureInput
from pumpcheck.tools.pump_study.core.measures import Setting, designed_pump, equipped, offered_pump
from pumpcheck.tools.pump_study.core.operation import (
    Bounds,
    Duty,
    Fault,
    energy_kwh_a,
    fault_in,
    operate,
    operate_today,
)
from pumpcheck.tools.pump_study.core.plant import PumpingSystem, Setup, fit_plant
from pumpcheck.tools.pump_study.core.system import System

OPENS_THE_THROTTLE = frozenset({"open_throttle", "trim", "converter", "new_pump"})
STATIC_HEAD_UNCERTAINTY = 0.05
SHUT_OFF_RATIOS = (1.15, 1.35)
UNWORN_FACTORS = (0.95, 1.05)


@dataclass(frozen=True, kw_only=True)
class TriedSetting:
    setting: Setting
    pump: Pump
    duties: tuple[Duty, ...]
    fault: Fault | None

    @property
    def energy_kwh_a(self) -> float:
        return math.inf if self.fault else energy_kwh_a(self.duties)


def system_for(plant: PumpingSystem, measure: MeasureInput) -> System:
    return plant.open_system if OPENS_THE_THROTTLE & set(measure.changes) else plant.standing_system


class Chooser:
    """`sheet` is the pump of an offer's curve. `most_hours` counts for the volume service."""

    # The search looks at the whole range once, and then halves its step around the best point.
    first_steps, halvings = 10, 7
    largest_diameter_ratio = 1.0

    def __init__(
        self, plant: PumpingSystem, measure: MeasureInput, sheet: Pump | None, most_hours: float
    ) -> None:
        self.plant, self.measure, self.sheet = plant, measure, sheet
        self.given = plant.setup.given
        self.is_volume = self.given.service == "volume"
        self.system = system_for(plant, measure)
        # Given flows are the demand's, so no measure changes their velocity.
        velocity_m_s = (self.given.min_velocity_m_s or 0) if self.is_volume else 0
        for_velocity = velocity_m_s * (self.given.l_s_per_m_s or 0)
        for_hours = plant.measured.flow_l_s * self.given.audit.hours_per_year / most_hours
        self.least_flow_l_s = max(for_hours, for_velocity)
        todays_load_kw = max(duty.shaft_power_kw for duty in operate_today(plant))
        motor_kw = max(self.given.audit.rated_power_kw or 0, todays_load_kw)
        self.bounds = Bounds(
            hours_per_year=most_hours if self.is_volume else math.inf,
            least_flow_l_s=for_velocity,
            shaft_power_kw=math.inf if "new_pump" in measure.changes else motor_kw,
            checks_flow_range=self.is_volume and bool(OPENS_THE_THROTTLE & set(measure.changes)),
        )

    def best(self) -> TriedSetting:
        changes = self.measure.changes
        if "new_pump" in changes:
            trial = self._with_new_pump()
        else:
            trial = self._try(Setting(speed=self.plant.setup.speed))
        if "trim" in changes:
            trial = self._with_trim(trial)
        # A converter that is there already is set anew for a new pump.
        if self.is_volume and trial.pump.has_converter and {"converter", "new_pump"} & set(changes):
            trial = self._with_speed(trial)
        return trial

    def cost_of(self, trial: TriedSetting) -> float:
        """What the best setting has least of."""
        return trial.energy_kwh_a

    def _try(self, setting: Setting) -> TriedSetting:
        pump = equipped(self.plant, self.measure, setting)
        duties = operate(self.plant, pump, self.system, setting.speed)
        fault = fault_in(self.plant, pump, duties, self.bounds)
        return TriedSetting(setting=setting, pump=pump, duties=duties, fault=fault)

    def _with_new_pump(self) -> TriedSetting:
        def designed_for(flow_l_s: float) -> TriedSetting:
            return self._try(
                Setting(speed=1, new_pump=designed_pump(self.plant, self.measure, flow_l_s))
            )

        if self.sheet:
            return self._try(
                Setting(speed=1, new_pump=offered_pump(self.plant, self.measure, self.sheet))
            )
        if self.measure.flow_l_s:
            return designed_for(self.measure.flow_l_s)
        if not self.is_volume:
            return designed_for(max(row.flow_l_s for row in self.given.duties))
        return self._cheapest(self.least_flow_l_s, self.plant.measured.flow_l_s, designed_for)

    def _with_trim(self, untrimmed: TriedSetting) -> TriedSetting:
        def trimmed_to(diameter_ratio: float) -> TriedSetting:
            return self._try(replace(untrimmed.setting, diameter_ratio=diameter_ratio))

        smallest = self.plant.setup.tables.pump_study_constants.least_diameter_pct / PERCENT
        if self.is_volume:
            needed = self._speed_for(untrimmed.pump, self.least_flow_l_s) / untrimmed.setting.speed
            return self._cheapest(max(smallest, needed), self.largest_diameter_ratio, trimmed_to)
        needed = max(self._speed_for(untrimmed.pump, row.flow_l_s) for row in self.given.duties)
        return trimmed_to(min(max(smallest, needed / untrimmed.pump.max_speed), 1))

    def _with_speed(self, trial: TriedSetting) -> TriedSetting:
        slowest = max(trial.pump.min_speed, self._speed_for(trial.pump, self.least_flow_l_s))
        return self._cheapest(
            slowest,
            trial.pump.max_speed,
            lambda speed: self._try(replace(trial.setting, speed=speed)),
        )

    def _speed_for(self, pump: Pump, flow_l_s: float) -> float:
        return pump.curve.speed_for(flow_l_s, self.system.head_m(flow_l_s))

    def _cheapest(
        self, low: float, high: float, trial_at: Callable[[float], TriedSetting]
    ) -> TriedSetting:
        """Where nothing works, return the gentlest trial, whose fault no setting can mend."""
        if low >= high:
            return trial_at(high)
        trials: dict[float, TriedSetting] = {}
        costs: dict[float, float] = {}
        step = (high - low) / self.first_steps
        values = [*(low + k * step for k in range(self.first_steps)), high]
        for _round in range(1 + self.halvings):
            trials |= {value: trial_at(value) for value in values}
            costs |= {value: self.cost_of(trials[value]) for value in values}
            best, step = min(costs, key=costs.__getitem__), step / 2
            values = [value for value in (best - step, best + step) if low < value < high]
        return trials[best]


class UncertaintyBand:
    """Fits today's plant again with each uncertain value at either end of its range."""

    def __init__(self, setup: Setup) -> None:
        measured = setup.measured
        shares = {
            "flow_l_s": setup.audit.flow_uncertainty,
            "head_m": setup.tables.audit_constants.head_uncertainty_pct / PERCENT,
            "power_kw": setup.audit.power_uncertainty or 0,
            "static_head_m": STATIC_HEAD_UNCERTAINTY,
        }
        ends = {
            name: (getattr(measured, name) / (1 + share), getattr(measured, name) * (1 + share))
            for name, share in shares.items()
        }
        if not (setup.sheet or setup.test):
            ends["shut_off_ratio"] = SHUT_OFF_RATIOS
        if not setup.sheet:
            ends["unworn_factor"] = UNWORN_FACTORS
        plants = [
            [fit_plant(setup, replace(measured, **{name: end})) for end in pair]
            for name, pair in ends.items()
        ]
        self._least_share = setup.audit.specific_energy_uncertainty
        self._pairs = [
            [(plant, energy_kwh_a(operate_today(plant))) for plant in pair] for pair in plants
        ]

    def around(
        self, saving_kwh_a: float, measure: MeasureInput, setting: Setting
    ) -> tuple[float, float]:
        """Return ΔW − √Σ down² and ΔW + √Σ up², from each cause's shift of the saving.

        Our own. It takes the causes as independent, and leaves out the tables' error. It is never
        narrower than today's kWh/m³ is known.
        """
        shifts = [
            [
                _saving_kwh_a(plant, today_kwh, measure, setting) - saving_kwh_a
                for plant, today_kwh in pair
            ]
            for pair in self._pairs
        ]
        below = math.hypot(*(min(*pair, 0) for pair in shifts))
        above = math.hypot(*(max(*pair, 0) for pair in shifts))
        least = self._least_share * abs(saving_kwh_a)
        return saving_kwh_a - max(below, least), saving_kwh_a + max(above, least)


def _saving_kwh_a(
    plant: PumpingSystem, today_kwh: float, measure: MeasureInput, setting: Setting
) -> float:
    pump = equipped(plant, measure, setting)
    duties = operate(plant, pump, system_for(plant, measure), setting.speed)
    return today_kwh - energy_kwh_a(duties) if duties else 0.0
