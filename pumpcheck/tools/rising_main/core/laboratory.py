"""Fits to a settling column and an erosion cylinder. Both readings follow a logistic curve.

After Tränckner et al. (Rostock, 2016). A fit holds only where the readings show 70 % of its rise,
and miss it by at most 10 % of their range. Those two limits are our own.
"""

import math
from dataclasses import dataclass

import numpy as np

from pumpcheck.core.arrays import Array, Values
from pumpcheck.core.fields import refusal
from pumpcheck.tools.rising_main.core.inputs import ErosionTest, SettlingTest

CLASS_BOUNDS = 4
EROSION_START_SHARE = 0.1
WORST_ERROR_SHARE = 0.1
# A curve of which the readings show less than this share has an unknown end.
LEAST_SEEN_SHARE = 0.7


@dataclass(frozen=True)
class SettlingClass:
    share: float
    velocity_m_s: float
    settling_rate_per_s: float


@dataclass(frozen=True, kw_only=True)
class SettlingFit:
    """M(t) = m / (1 + (t0/t)^p)."""

    mass_g: float
    half_time_min: float
    exponent: float
    total_mass_g: float
    error_g: float
    classes: tuple[SettlingClass, ...] = ()

    def settled_g(self, minutes: Values) -> Values:
        log_time: Values = np.log(minutes / self.half_time_min)
        return self.mass_g * _logistic(self.exponent * log_time)

    def share_slower(self, minutes: Values) -> Values:
        """Return 1 − S/M_total, with S = M − t·dM/dt: what needs longer for the whole column."""
        settled_g = self.settled_g(minutes)
        whole_g = settled_g * (1 - self.exponent * (1 - settled_g / self.mass_g))
        share: Values = np.clip(1 - whole_g / self.total_mass_g, 0, 1)
        return share


@dataclass(frozen=True, kw_only=True)
class ErosionFit:
    """Turbidity = base + rise / (1 + e^(−k·(n − n_half)))."""

    base: float
    rise: float
    half_speed_rpm: float
    steepness_per_rpm: float
    error: float
    start_speed_rpm: float
    # The next tested speed, which errs towards a bed that is harder to move.
    step_speed_rpm: float
    critical_shear_pa: float

    def turbidity(self, speed_rpm: Values) -> Values:
        return self.base + self.rise * _logistic(
            self.steepness_per_rpm * (speed_rpm - self.half_speed_rpm)
        )


def fit_settling(test: SettlingTest, diameter_m: float) -> SettlingFit:
    """Fit M(t), and turn it into classes that sink at v = column height / t.

    Their rate c = 4v / (π·d) is our own step, and assumes a well stirred pipe.
    """
    minutes, masses_g = np.array(
        sorted((reading.minutes, reading.settled_mass_g) for reading in test.readings)
    ).T
    _base, mass_g, middle, exponent, error_g = _fit_logistic(
        np.log(minutes), masses_g, "settling_test.readings", from_zero=True
    )
    shape = {"mass_g": mass_g, "half_time_min": math.exp(middle), "exponent": exponent}
    shape |= {"total_mass_g": test.total_mass_g or mass_g, "error_g": error_g}
    fit = SettlingFit(classes=(), **shape)

    bounds = np.geomspace(minutes[0], minutes[-1], CLASS_BOUNDS)
    shares = -np.diff([1, *np.minimum.accumulate(fit.share_slower(bounds)), 0])
    typical_min = np.append(bounds, bounds[-1] * bounds[1] / bounds[0]) / math.sqrt(
        bounds[1] / bounds[0]
    )
    velocities = test.column_height_m / (60 * typical_min)
    # In a stirred pipe, what sinks at v leaves through the width d from the area π·d²/4.
    classes = [
        SettlingClass(float(share), float(velocity), float(4 * velocity / (math.pi * diameter_m)))
        for share, velocity in zip(shares, velocities, strict=True)
        if share > 0
    ]
    return SettlingFit(classes=tuple(classes), **shape)


def fit_erosion(test: ErosionTest) -> ErosionFit:
    """Erosion starts at 10 % of the rise. τ_crit = factor · n^exponent at the next tested speed."""
    speeds, turbidities = np.array(
        sorted((reading.speed_rpm, reading.turbidity) for reading in test.readings)
    ).T
    field = "erosion_test.readings"
    base, rise, middle, steepness, error = _fit_logistic(
        speeds, turbidities, field, from_zero=False
    )
    start_rpm = middle - math.log(1 / EROSION_START_SHARE - 1) / steepness
    if not speeds[0] < start_rpm < speeds[-1]:
        raise refusal(field, "start_not_seen")
    step_rpm = float(speeds[speeds >= start_rpm][0])
    return ErosionFit(
        base=base,
        rise=rise,
        half_speed_rpm=middle,
        steepness_per_rpm=steepness,
        error=error,
        start_speed_rpm=start_rpm,
        step_speed_rpm=step_rpm,
        critical_shear_pa=test.shear_factor * step_rpm**test.shear_exponent,
    )


def _logistic(x: Values) -> Values:
    """Return σ(x) = 1 / (1 + e^−x), in a form that cannot overflow."""
    swing: Values = np.tanh(x / 2)
    return (1 + swing) / 2


def _fit_logistic(x: Array, y: Array, field: str, *, from_zero: bool) -> tuple[float, ...]:
    """Return base, rise, middle, steepness and the error of y = base + rise·σ(k·(x − middle))."""
    from scipy.optimize import least_squares

    if y[-1] <= y[0]:
        raise refusal(field, "readings_not_rising")
    low = 0.0 if from_zero else float(y.min())
    span, width = float(y.max()) - low, float(np.ptp(x))
    scaled_x, scaled_y = (x - x[0]) / width, (y - low) / span

    def misses(tried: Array) -> Array:
        rise, middle, steepness, *base = tried
        return np.asarray(rise * _logistic(steepness * (scaled_x - middle)) + sum(base) - scaled_y)

    halfway = scaled_x[np.abs(scaled_y - 0.5).argmin()]
    # A guess and two bounds each for rise, middle, steepness and base.
    unknowns = [(1, 0.1, 20), (halfway, -5, 5), (8, 0.1, 500)]
    if not from_zero:
        unknowns.append((0, -5, 1))
    guess, *bounds = zip(*unknowns, strict=True)
    found = least_squares(misses, guess, bounds=bounds)
    rise, middle, steepness = map(float, found.x[:3])
    error = float(np.sqrt(np.mean(found.fun**2)))
    if error > WORST_ERROR_SHARE:
        raise refusal(field, "readings_not_rising")
    if _logistic(steepness * (1 - middle)) < LEAST_SEEN_SHARE:
        raise refusal(field, "end_not_seen")
    base = low + float(found.x[3:].sum()) * span
    return base, rise * span, float(x[0]) + middle * width, steepness / width, error * span
