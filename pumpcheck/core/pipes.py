"""The one pipe friction function, for full pipes with or without a bed of sediment."""

import math
from dataclasses import dataclass
from typing import cast

import numpy as np

from pumpcheck.core.arrays import Array, Values
from pumpcheck.core.water import Water

LAMINAR_REYNOLDS = 2320
VISCOSITY_AT_10_C_M2_S = 1.31e-6
_WATER = Water()


def friction_factor(reynolds: Values, relative_roughness: float) -> Values:
    """Return Darcy's λ for a full pipe in steady flow.

        λ = 64 / Re                                        up to Re 2320 (Hagen and Poiseuille)
        1/√λ = −2 lg(2.51 / (Re √λ) + k / (3.71 d))        above it (Colebrook and White)

    As in Tränckner et al. (Rostock, 2016). λ jumps at Re 2320: the transition is not modelled.
    """
    turbulent = np.maximum(reynolds, LAMINAR_REYNOLDS)
    inverse_root: float | Array = 7.0
    for _ in range(20):  # each round gains at least two thirds of a digit
        inverse_root = -2 * np.log10(2.51 * inverse_root / turbulent + relative_roughness / 3.71)
    laminar = 64 / np.maximum(reynolds, 1e-12)
    return cast(Values, np.where(reynolds <= LAMINAR_REYNOLDS, laminar, inverse_root**-2)[()])


@dataclass(frozen=True, kw_only=True)
class Pipe:
    """A full round pipe, with a flat bed of height 0 ≤ h < d that is as rough as the wall.

    The bed's geometry follows Tränckner et al. (Rostock, 2016).
    """

    length_m: float
    diameter_m: float
    roughness_m: float
    viscosity_m2_s: float = VISCOSITY_AT_10_C_M2_S
    loss_coefficient: float = 0.0
    bed_height_m: float = 0.0

    @property
    def area_m2(self) -> float:
        """Return A = π·d²/4 − d/4 · (arc − chord · (1 − 2h/d)), which the bed leaves free."""
        d, (arc, chord) = self.diameter_m, self._bed_outline_m()
        return math.pi * d**2 / 4 - d / 4 * (arc - chord * (1 - 2 * self.bed_height_m / d))

    @property
    def hydraulic_diameter_m(self) -> float:
        """Return d_h = 4A / (π·d − arc + chord)."""
        arc, chord = self._bed_outline_m()
        return 4 * self.area_m2 / (math.pi * self.diameter_m - arc + chord)

    def friction_factor(self, velocity_m_s: Values) -> Values:
        diameter_m = self.hydraulic_diameter_m
        reynolds = abs(velocity_m_s) * diameter_m / self.viscosity_m2_s
        return friction_factor(reynolds, self.roughness_m / diameter_m)

    def head_loss_m(self, flow_m3_s: Values) -> Values:
        """Return ΔH = (λ·L/d_h + ζ) · v²/2g, after Darcy and Weisbach, for steady flow."""
        velocity = flow_m3_s / self.area_m2
        friction = self.friction_factor(velocity) * self.length_m / self.hydraulic_diameter_m
        return (friction + self.loss_coefficient) * velocity**2 / (2 * _WATER.gravity_m_s2)

    def wall_shear_pa(self, flow_m3_s: Values) -> Values:
        """Return τ = λ·ρ·v²/8, the mean over wall and bed in steady flow."""
        velocity = flow_m3_s / self.area_m2
        return self.friction_factor(velocity) * _WATER.density_kg_m3 * velocity**2 / 8

    def _bed_outline_m(self) -> tuple[float, float]:
        """Return the covered arc d·acos(1 − 2h/d), and the bed's width 2·√(h·(d − h))."""
        d, h = self.diameter_m, self.bed_height_m
        return d * math.acos(1 - 2 * h / d), 2 * math.sqrt(h * (d - h))
