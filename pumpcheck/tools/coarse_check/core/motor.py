"""What a motor's plate implies: its frequency and poles, and its power at a given current."""

import functools
import math
from dataclasses import dataclass

from pumpcheck.core.findings import exceeds
from pumpcheck.core.nameplate import HIGHEST_MAINS_FREQUENCY_HZ, Nameplate
from pumpcheck.core.units import MAINS_FREQUENCY_HZ, SECONDS_PER_MINUTE, WATTS_PER_KW
from pumpcheck.tools.coarse_check.core.inputs import AuditInput

LARGEST_USUAL_SLIP = 0.08
# How far a real motor's magnetising current lies from the model's.
MAGNETISING_UNCERTAINTY = 0.08


@dataclass(frozen=True, kw_only=True)
class ModelledLoad:
    """Currents as shares of the rated one, and the power as a share of √3 U_n I_n."""

    leakage: float
    reactive: float
    active: float
    uncertainty: float


def rated_frequency_hz(plate: Nameplate) -> float:
    """Return the plate's frequency, or 60 Hz where only that explains the speed, else 50 Hz.

    A frequency explains a speed at a slip of up to 8 %. That rule is our own.
    """
    if plate.rated_frequency_hz is not None:
        return plate.rated_frequency_hz
    fits_50 = _has_usual_slip(plate.rated_speed_rpm, MAINS_FREQUENCY_HZ)
    fits_60 = _has_usual_slip(plate.rated_speed_rpm, HIGHEST_MAINS_FREQUENCY_HZ)
    return HIGHEST_MAINS_FREQUENCY_HZ if fits_60 and not fits_50 else MAINS_FREQUENCY_HZ


def pole_pairs(plate: Nameplate) -> int:
    """Return 60 f_n / n_n, rounded. A magnet motor is compared with a mains motor of its speed."""
    frequency_hz = MAINS_FREQUENCY_HZ if plate.motor_type == "magnet" else rated_frequency_hz(plate)
    return max(round(SECONDS_PER_MINUTE * frequency_hz / plate.rated_speed_rpm), 1)


def speed_ratio(inputs: AuditInput) -> float:
    """Return f / f_n behind a frequency converter, else 1."""
    if inputs.vfd_frequency_hz is None:
        return 1.0
    return inputs.vfd_frequency_hz / rated_frequency_hz(inputs)


def rated_input_power_kw(plate: Nameplate) -> float | None:
    """Return P_el,n = √3 · U_n · I_n · cos φ_n, without the √3 for a single phase."""
    if not (plate.rated_voltage_v and plate.rated_current_a and plate.rated_power_factor):
        return None
    apparent_va = math.sqrt(plate.phases) * plate.rated_voltage_v * plate.rated_current_a
    return apparent_va * plate.rated_power_factor / WATTS_PER_KW


def modelled_load(
    *, current_ratio: float, rated_power_factor: float, rated_power_kw: float
) -> ModelledLoad | None:
    """Split an induction motor's current i = I / I_n into its reactive and active parts.

        x = −0.033 + 0.213 sin φ_n + 0.021 ln P_n      r = sin φ_n − x (1 − i²)
        active = √(i² − r²)                            u = |0.08 r (1 − i²) / (i² − r²)|

    The reactive part is a fixed magnetising current, plus leakage that grows with i².
    Our own fit to 665 WEG catalogue motors of 1 to 900 kW, at half to full load and rated voltage.
    None at or below the no-load current, and at overloads where the power would no longer rise.
    """
    rated_reactive = math.sqrt(1 - rated_power_factor**2)
    leakage = -0.033 + 0.213 * rated_reactive + 0.021 * math.log(rated_power_kw)
    unloading = 1 - current_ratio**2
    reactive = rated_reactive - leakage * unloading
    active_squared = current_ratio**2 - reactive**2
    if active_squared <= 0 or 2 * reactive * leakage >= 1:
        return None
    return ModelledLoad(
        leakage=leakage,
        reactive=reactive,
        active=math.sqrt(active_squared),
        uncertainty=abs(MAGNETISING_UNCERTAINTY * reactive * unloading / active_squared),
    )


@functools.lru_cache(maxsize=1024)
def _has_usual_slip(speed_rpm: float, frequency_hz: float) -> bool:
    """Slip counts from the nearest synchronous speed at or above the rated one."""
    two_pole_rpm = SECONDS_PER_MINUTE * frequency_hz
    pairs = math.floor(two_pole_rpm / speed_rpm)
    return pairs >= 1 and not exceeds(1 - speed_rpm * pairs / two_pole_rpm, LARGEST_USUAL_SLIP)
