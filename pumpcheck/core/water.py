"""Water: the relations between pressure, head, flow and power."""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Water:
    density_kg_m3: float = 1000.0
    gravity_m_s2: float = 9.81

    def head_m(self, pressure_pa: float) -> float:
        """Return H = p / (ρg)."""
        return pressure_pa / (self.density_kg_m3 * self.gravity_m_s2)

    def hydraulic_power_w(self, *, flow_m3_s: float, head_m: float) -> float:
        """Return P = ρ·g·Q·H."""
        return self.density_kg_m3 * self.gravity_m_s2 * flow_m3_s * head_m

    def velocity_head_m(self, *, flow_m3_s: float, diameter_m: float) -> float:
        """Return v² / 2g in a full round pipe."""
        velocity_m_s = flow_m3_s / (math.pi * diameter_m**2 / 4)
        return velocity_m_s**2 / (2 * self.gravity_m_s2)
