"""The one pump curve type. Flows are in l/s, and `speed` is a share of the rated speed."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import cast

import numpy as np

from pumpcheck.core.arrays import Array, Values

Coefficients = tuple[float, float, float]
KW_PER_L_S_AND_M = 0.00981


@dataclass(frozen=True)
class PumpCurve:
    """A centrifugal pump's head and shaft power, as parabolas scaled by the affinity laws.

    The form is Kramer's (ETH Zurich, 2015). It holds within the flow range that was fitted, and
    flatters low speeds: `Pump.electrical_power_kw` allows for that. Methods take numbers or arrays.
    """

    head_coefficients: Coefficients
    power_coefficients: Coefficients = (0, 0, 0)

    def power_kw(self, flow_l_s: Values, speed: Values | float = 1.0) -> Values:
        """Return P = b0·q²·s + b1·q·s² + b2·s³."""
        b0, b1, b2 = self.power_coefficients
        return speed * (b0 * flow_l_s**2 + b1 * flow_l_s * speed + b2 * speed**2)

    def efficiency(self, flow_l_s: Values, speed: Values | float = 1.0) -> Values:
        """Return η = ρ·g·q·H / P, for cold water."""
        hydraulic_kw = KW_PER_L_S_AND_M * flow_l_s * self.head_m(flow_l_s, speed)
        shaft_kw: Values = np.maximum(self.power_kw(flow_l_s, speed), 1e-12)
        return hydraulic_kw / shaft_kw

    def head_m(self, flow_l_s: Values, speed: Values | float = 1.0) -> Values:
        """Return H = a0·q² + a1·q·s + a2·s²."""
        a0, a1, a2 = self.head_coefficients
        return a0 * flow_l_s**2 + a1 * flow_l_s * speed + a2 * speed**2

    def flow_l_s(
        self, head_m: Values, speed: Values | float = 1.0, resistance: Values | float = 0.0
    ) -> Values:
        """Return where the falling branch meets head + resistance·q², or 0 where it does not."""
        a0, a1, a2 = self.head_coefficients
        a, b, c = a0 - resistance, a1 * speed, a2 * speed**2 - head_m
        discriminant = b**2 - 4 * a * c
        root = np.sqrt(np.maximum(discriminant, 0))
        with np.errstate(divide="ignore", invalid="ignore"):
            # Each form is the exact one on its side; the second also covers a straight line.
            flow = np.where(b > 0, np.divide(b + root, -2 * a), np.divide(2 * c, root - b))
        return cast(Values, np.where((discriminant >= 0) & (flow > 0), flow, 0.0)[()])

    def one_flow_l_s(self, head_m: float, speed: float, resistance: float) -> float:
        """`flow_l_s` for plain numbers."""
        a0, a1, a2 = self.head_coefficients
        return falling_root(a0 - resistance, a1 * speed, a2 * speed * speed - head_m)

    def speed_for(self, flow_l_s: float, head_m: float) -> float:
        """Return the speed, or the diameter ratio, at which the curve passes through this point.

        This is where the affinity parabola through the point meets the rated curve.
        """
        a0, a1, a2 = self.head_coefficients
        b, c = a1 * flow_l_s, a0 * flow_l_s**2 - head_m
        return (-b + math.sqrt(max(b * b - 4 * a2 * c, 0))) / (2 * a2)

    def speeds_for(self, flows_l_s: Array, heads_m: Array, resistance: float = 0.0) -> Array:
        """`speed_for` for arrays, against head + resistance·q²."""
        a0, a1, a2 = self.head_coefficients
        b, c = a1 * flows_l_s, (a0 - resistance) * flows_l_s**2 - heads_m
        return np.asarray((np.sqrt(np.maximum(b**2 - 4 * a2 * c, 0)) - b) / (2 * a2))

    def scaled(self, *, head: float = 1.0, power: float = 1.0, speed: float = 1.0) -> "PumpCurve":
        """Return the curve with a factor on its head and its power, and another rated speed.

        By the affinity laws: at r times the speed, q grows by r, H by r² and P by r³.
        """
        a0, a1, a2 = self.head_coefficients
        b0, b1, b2 = self.power_coefficients
        return PumpCurve(
            (head * a0, head * a1 * speed, head * a2 * speed**2),
            (power * b0 * speed, power * b1 * speed**2, power * b2 * speed**3),
        )

    @property
    def highest_head_m(self) -> float:
        """The shut-off head, or the top of the hump where the curve has one."""
        a0, a1, a2 = self.head_coefficients
        return a2 - a1**2 / (4 * a0) if a1 > 0 > a0 else a2


def falling_root(a: float, b: float, c: float) -> float:
    """Return the q at which a·q² + b·q + c falls through zero, or 0 where it does not."""
    discriminant = b * b - 4 * a * c
    if discriminant <= 0 or (b > 0 and a >= 0):
        return 0.0
    root = math.sqrt(discriminant)
    return max((b + root) / (-2 * a) if b > 0 else 2 * c / (root - b), 0.0)


def fit_parabola(x: Sequence[float], y: Sequence[float], degree: int = 2) -> Coefficients:
    """Fit y = c0·x² + c1·x + c2 by least squares."""
    scale = max(x)
    powers = np.vander(np.asarray(x) / scale, degree + 1)
    fitted = np.linalg.lstsq(powers, y, rcond=None)[0]
    c0, c1, c2 = (0.0, *fitted) if degree == 1 else fitted[-3:]
    return float(c0 / scale**2), float(c1 / scale), float(c2)


def fit_head(flows_l_s: Sequence[float], heads_m: Sequence[float]) -> Coefficients | None:
    """Fit data-sheet points at rated speed. None where the head does not fall with the flow.

    A parabola that would rise again within three times the largest flow gives way to a straight
    line. That rule is our own.
    """
    coefficients = fit_parabola(flows_l_s, heads_m)
    bend, slope, _shut_off = coefficients
    if bend > 0 and -slope / (2 * bend) < 3 * max(flows_l_s):  # it would soon rise again
        coefficients = fit_parabola(flows_l_s, heads_m, degree=1)
    curve = PumpCurve(coefficients)
    first_m, last_m = curve.head_m(min(flows_l_s)), curve.head_m(max(flows_l_s))
    return coefficients if last_m < 0.999 * first_m else None
