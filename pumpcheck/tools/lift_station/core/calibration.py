"""The logged operation under the model: how well they agree, and a model that agrees better."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from pumpcheck.core.arrays import Array, Indices
from pumpcheck.tools.lift_station.core.logged_steps import History
from pumpcheck.tools.lift_station.core.plant import Plant
from pumpcheck.tools.lift_station.core.trace import Task, Trace

LEAST_KNOWN_SHARE = 0.9
MOST_FITTED_STEPS = 3000
POINTS_SHOWN = 300


@dataclass(frozen=True, kw_only=True)
class Fit:
    is_calibrated: bool
    mean_flow_l_s: float
    flow_error_l_s: float
    flow_error_before_l_s: float
    logged_flows_l_s: tuple[float, ...]
    model_flows_l_s: tuple[float, ...]


def _model_flows(plant: Plant, history: History, steps: Indices | slice) -> Array:
    """Return [step, pump], from the logged levels and speeds."""
    running, speeds = history.running[steps].T, np.nan_to_num(history.speeds[steps]).T
    level_m = np.nan_to_num(history.level_m[steps])
    return np.column_stack(plant.flows_l_s(list(running), list(speeds), level_m, plant.type_of))


def logged_trace(history: History, task: Task) -> Trace | None:
    """Return what happened as the model sees it, or None where the log does not show it."""
    known = history.shows_operation
    if known.mean() < LEAST_KNOWN_SHARE or not history.running.any():
        return None
    plant = task.plant if history.has_speeds else task.plant.without_converters()
    running = history.running & known[:, None]
    level_m = np.interp(np.arange(task.steps + 1), np.flatnonzero(known), history.level_m[known])
    return Trace(
        replace(task, plant=plant),
        level_m,
        running,
        plant.type_of,
        running.astype(float),
        np.nan_to_num(history.speeds) * running,
        _model_flows(plant, history, slice(None)) * running,
        np.zeros(task.steps),
        running[0],
    )


def fit_model(plant: Plant, history: History, *, calibrate: bool) -> tuple[Plant, Fit | None]:
    """Compare flows where pumps ran for the whole minute. To calibrate, fit the model to them."""
    steps = np.flatnonzero(
        history.shows_operation & history.is_steady & ~np.isnan(history.flow_l_s)
    )
    steps = steps[:: max(len(steps) // MOST_FITTED_STEPS, 1)]
    if len(steps) < 10 or not history.flow_l_s[steps].any():
        return plant, None
    logged = history.flow_l_s[steps]

    def errors(model: Plant) -> Array:
        return np.asarray(_model_flows(model, history, steps).sum(axis=1) - logged)

    before = errors(plant)
    if calibrate:
        plant = _with_power_factor(_with_fitted_system(plant, errors, logged), history, steps)
    after, shown = errors(plant), slice(None, None, max(len(steps) // POINTS_SHOWN, 1))
    return plant, Fit(
        is_calibrated=calibrate,
        mean_flow_l_s=float(logged.mean()),
        flow_error_l_s=float(np.sqrt(np.mean(after**2))),
        flow_error_before_l_s=float(np.sqrt(np.mean(before**2))),
        logged_flows_l_s=tuple(logged[shown].round(1).tolist()),
        model_flows_l_s=tuple((logged + after)[shown].round(1).tolist()),
    )


def _with_fitted_system(plant: Plant, errors: Callable[[Plant], Array], logged_l_s: Array) -> Plant:
    """Fit the static head and both resistances to the logged flows, by least squares.

    They hold for the flows that the log shows, and also absorb any wear of the pumps.
    """
    from scipy.optimize import least_squares

    # Each parameter is scaled to metres of head at the mean flow.
    per_metre = np.array([1, *[(1000 / logged_l_s.mean()) ** 2] * 2])
    given = (
        np.array(
            [plant.static_head_m, plant.single_resistance_s2_m5, plant.common_resistance_s2_m5]
        )
        / per_metre
    )

    def model(metres: Array) -> Plant:
        static, single, common = (metres * per_metre).tolist()
        return replace(
            plant,
            static_head_m=static,
            single_resistance_s2_m5=single,
            common_resistance_s2_m5=common,
        )

    def residuals(metres: Array) -> Array:
        # A slight pull to the given values settles what the log cannot tell apart.
        return np.concatenate([errors(model(metres)), 0.01 * logged_l_s.mean() * (metres - given)])

    return model(least_squares(residuals, given + 1e-3, bounds=(0, np.inf)).x)


def _with_power_factor(plant: Plant, history: History, steps: Indices) -> Plant:
    """Set the power factor to Σ metered power / Σ modelled power."""
    steps = steps[~np.isnan(history.power_kw[steps])]
    if not history.power_kw[steps].any():
        return plant
    today = plant if history.has_speeds else plant.without_converters()
    running, speeds = list(history.running[steps].T), list(history.speeds[steps].T)
    flows = list(_model_flows(plant, history, steps).T)
    model_kw: Array = today.power_kw(running, speeds, flows, plant.type_of)
    return replace(plant, power_factor=float(history.power_kw[steps].sum() / model_kw.sum()))
