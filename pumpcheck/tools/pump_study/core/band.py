"""How far a measure's saving may be off, once it is carried out as proposed."""

import math
from dataclasses import replace

from pumpcheck.core.units import PERCENT
from pumpcheck.tools.pump_study.core.choice import system_for
from pumpcheck.tools.pump_study.core.equipment import Setting, equipped
from pumpcheck.tools.pump_study.core.inputs import MeasureInput
from pumpcheck.tools.pump_study.core.operation import energy_kwh_a, operate, operate_today
from pumpcheck.tools.pump_study.core.plant import PumpingSystem, Setup, fit_plant

STATIC_HEAD_UNCERTAINTY = 0.05
SHUT_OFF_RATIOS = (1.15, 1.35)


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
        if not setup.sheet:
            ends["shut_off_ratio"] = SHUT_OFF_RATIOS
        plants = [
            [fit_plant(setup, replace(measured, **{name: end})) for end in pair]
            for name, pair in ends.items()
        ]
        self._pairs = [
            [(plant, energy_kwh_a(operate_today(plant))) for plant in pair] for pair in plants
        ]

    def around(
        self, saving_kwh_a: float, measure: MeasureInput, setting: Setting
    ) -> tuple[float, float]:
        """Return ΔW − √Σ down² and ΔW + √Σ up², from each cause's shift of the saving.

        Our own. It takes the causes as independent, and leaves out the tables' error.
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
        return saving_kwh_a - below, saving_kwh_a + above


def _saving_kwh_a(
    plant: PumpingSystem, today_kwh: float, measure: MeasureInput, setting: Setting
) -> float:
    pump = equipped(plant, measure, setting)
    duties = operate(plant, pump, system_for(plant, measure), setting.speed)
    return today_kwh - energy_kwh_a(duties) if duties else 0.0
