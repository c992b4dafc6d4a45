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


def density_kg_m3(temperature_c: float) -> float:
    """Return the density of pure water by the Thiesen form, good from 0 to 60 °C.

    ρ = 1000 · (1 − (t + 288.9414) · (t − 3.9863)² / (508 929.2 · (t + 68.12963)))
    """
    t = temperature_c
    return 1000 * (1 - (t + 288.9414) * (t - 3.9863) ** 2 / (508_929.2 * (t + 68.12963)))


def vapour_pressure_pa(temperature_c: float) -> float:
    """Return p = 611.21 · exp((18.678 − t/234.5) · t / (257.14 + t)): Buck's, for 0 to 100 °C."""
    t = temperature_c
    return 611.21 * math.exp((18.678 - t / 234.5) * t / (257.14 + t))


def air_pressure_pa(altitude_m: float) -> float:
    """Return p = 101 325 · (1 − 2.25577e-5 · h)^5.25588: the standard atmosphere, up to 11 km."""
    return 101_325 * math.pow(1 - 2.25577e-5 * altitude_m, 5.25588)
