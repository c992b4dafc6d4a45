"""What a measure really saved: kWh/m³ before and after, times the yearly volume after.

Efficiency alone would miss every measure that removes head, such as a trim.
"""

import math
from dataclasses import dataclass

# For a figure before that comes from a model or from memory. An assumption.
UNMEASURED_UNCERTAINTY = 0.05


@dataclass(frozen=True, kw_only=True)
class PumpingState:
    """This is a stored format. `uncertainty` is that of `kwh_m3`, as a share."""

    kwh_m3: float
    uncertainty: float = UNMEASURED_UNCERTAINTY
    volume_m3_a: float | None = None
    # The head without a throttle's loss.
    needed_head_m: float | None = None


@dataclass(frozen=True, kw_only=True)
class Achieved:
    """This is a stored format. `before_kwh_m3` is corrected for a lift that changed by itself."""

    before_kwh_m3: float
    saving_kwh_a: float
    uncertainty_kwh_a: float

    @property
    def is_certain(self) -> bool:
        return abs(self.saving_kwh_a) > self.uncertainty_kwh_a


def achieved(before: PumpingState, after: PumpingState, *, lift_change_m: float = 0.0) -> Achieved:
    """Return ΔW = (e_before · H_now / H_before − e_after) · V_after, with e in kWh/m³.

    `lift_change_m` is how far the lift has grown by itself, as in a well whose level has fallen.
    The rule is our own, and holds while that change leaves the efficiency as it was. The two
    states' errors add in squares.
    """
    before_kwh_m3 = before.kwh_m3
    if lift_change_m and before.needed_head_m:
        before_kwh_m3 *= 1 + lift_change_m / before.needed_head_m
    volume_m3 = after.volume_m3_a or 0
    spread = math.hypot(before_kwh_m3 * before.uncertainty, after.kwh_m3 * after.uncertainty)
    return Achieved(
        before_kwh_m3=before_kwh_m3,
        saving_kwh_a=(before_kwh_m3 - after.kwh_m3) * volume_m3,
        uncertainty_kwh_a=spread * volume_m3,
    )
