"""The yearly energy under each kind of control, at one and the same efficiency."""

from dataclasses import dataclass

from pumpcheck.core.units import PA_PER_BAR, PERCENT, SECONDS_PER_HOUR, WATTS_PER_KW
from sizing.core.inputs import BoosterInput
from sizing.core.pressures import Pressures, PressureStage, Settings

# Most water is drawn well below the peak. Pipe losses go with the square of this share.
TYPICAL_FLOW_SHARE = 0.5


@dataclass(frozen=True, kw_only=True)
class ControlEnergy:
    control: str
    pressure_rise_bar: float
    energy_kwh_a: float
    cost_a: float | None


def compare_controls(
    inputs: BoosterInput, pressures: Pressures, settings: Settings
) -> tuple[ControlEnergy, ...]:
    """Return energy = V · Δp / η for each control.

    Our own estimate. One η serves all three, which flatters speed control at part load.
    """
    cut_in = settings.cut_in_bar
    if cut_in is None or inputs.yearly_volume_m3 is None:
        return ()
    cut_out = settings.cut_out_bar or cut_in + inputs.switching_differential_bar
    # In a cascade the first pump, which is set highest, delivers most of the water.
    first = settings.stages[0] if settings.stages else PressureStage(cut_in, cut_out)
    mean_pressures_bar = {
        "pressure_switch": (first.cut_in_bar + first.cut_out_bar) / 2,
        "constant": cut_in,
        "follows_losses": cut_in - inputs.loss_pipes_bar * (1 - TYPICAL_FLOW_SHARE**2),
    }
    efficiency = inputs.pump_efficiency_pct * inputs.motor_efficiency_pct / PERCENT**2
    compared = []
    for control, pressure_bar in mean_pressures_bar.items():
        rise_bar = max(pressure_bar - pressures.inlet_pressure_bar, 0.0)
        joules = inputs.yearly_volume_m3 * rise_bar * PA_PER_BAR / efficiency
        kwh = joules / (WATTS_PER_KW * SECONDS_PER_HOUR)
        cost = None if inputs.price_per_kwh is None else kwh * inputs.price_per_kwh
        compared.append(
            ControlEnergy(
                control=control, pressure_rise_bar=rise_bar, energy_kwh_a=kwh, cost_a=cost
            )
        )
    return tuple(compared)
