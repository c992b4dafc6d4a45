"""A pump at another size or speed, and its best efficiency."""

from dataclasses import replace

import numpy as np

from pumpcheck.core.pumps import Pump


def at_other_size(pump: Pump, ratio: float, *, power_factor: float = 1.0) -> Pump:
    """Apply the affinity laws for good: another motor speed, or another diameter."""
    return replace(
        pump,
        curve=pump.curve.scaled(speed=ratio, power=power_factor),
        min_flow_l_s=ratio * pump.min_flow_l_s,
        max_flow_l_s=ratio * pump.max_flow_l_s,
    )


def trimmed(pump: Pump, *, diameter_ratio: float, penalty: float) -> Pump:
    """A diameter ratio d acts as a speed does, and the power is divided by 1 − penalty · (1 − d).

    The affinity part follows the Hydraulic Institute, and the penalty is assumed. It holds for
    small trims, d from about 0.8.
    """
    return at_other_size(
        pump, diameter_ratio, power_factor=1 / (1 - penalty * (1 - diameter_ratio))
    )


def peak_efficiency(pump: Pump) -> float:
    return float(pump.curve.efficiency(np.linspace(pump.min_flow_l_s, pump.max_flow_l_s, 17)).max())
