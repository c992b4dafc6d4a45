"""A power curve that was logged at one lift, as by a works that holds its pressure."""

from dataclasses import dataclass

import numpy as np

from pumpcheck.core.arrays import Values
from pumpcheck.core.curves import PumpCurve


@dataclass(frozen=True, kw_only=True)
class CurveAtLift(PumpCurve):
    lift_m: float
    resistance: float  # the pump's own, for l/s

    def power_kw(self, flow_l_s: Values, speed: Values | float = 1.0) -> Values:
        """Return P = r^1.5 · P_logged(q / √r), where r is the lift over the logged one.

        These are the affinity laws: at r times the lift, each logged point has √r times its flow
        and the same efficiency. Valid near the logged lift, as motor and converter do not scale so.
        """
        lift_m = self.head_m(flow_l_s, speed) - self.resistance * flow_l_s**2
        root_of_r: Values = np.sqrt(np.maximum(lift_m, 0) / self.lift_m)
        return super().power_kw(flow_l_s, root_of_r)
