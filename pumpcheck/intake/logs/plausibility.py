"""A mapping held against the readings: a flow must empty the sump, a speed must go with power."""

from collections.abc import Iterator

import numpy as np

from pumpcheck.core.arrays import Array
from pumpcheck.core.series import STEP_S, Key, Log

MOST_STEPS = 20_000
LEAST_STEPS = 30
ACTIVE_SHARE = 0.1


def implausible_signals(log: Log) -> Iterator[tuple[Key, str]]:
    """Yield each column that the others contradict, with the code of a note."""
    steps_s = log.steps_s()[:MOST_STEPS]
    means = {key: readings.means(steps_s) for key, readings in log.columns.items()}
    drives = {
        key: values for key, values in means.items() if key[0] in ("speed", "frequency", "on")
    }
    for key, values in drives.items():
        witnesses: list[Key] = [("power", key[1]), ("flow", key[1]), ("power", 0), ("flow", 0)]
        verdicts = [
            _works_when_active(values, means[witness]) for witness in witnesses if witness in means
        ]
        if verdicts and not verdicts[0]:
            yield key, "runs_without_effect"

    flows = {key: values for key, values in means.items() if key[0] == "flow"}
    if flows and ("level", 0) in means:
        key = min(flows)
        flow = flows[key] if key[1] == 0 else np.sum(list(flows.values()), axis=0)
        levels = log.columns["level", 0]
        rise = levels.at(steps_s + STEP_S) - levels.at(steps_s)
        if not _empties_the_sump(flow, rise):
            yield key, "does_not_empty"


def _is_active(values: Array) -> Array:
    return np.asarray(values > ACTIVE_SHARE * np.percentile(values, 99.5))


def _works_when_active(drive: Array, effect: Array) -> bool:
    is_known = ~np.isnan(drive + effect)
    drive, effect = drive[is_known], effect[is_known]
    # A pump that never ran shows only its sensors' noise.
    if len(drive) < LEAST_STEPS or effect.max() <= 0 or 1 < drive.max() < 10 or drive.max() < 0.1:
        return True
    runs = _is_active(drive) & (drive > drive.max() / 2)
    return runs.sum() < LEAST_STEPS or bool(_is_active(effect)[runs].mean() > 0.5)


def _empties_the_sump(flow: Array, rise: Array) -> bool:
    """Only a level that saws up and down can tell. One that is held, or noise, tells nothing."""
    is_known = ~np.isnan(flow + rise)
    flow, rise = flow[is_known], rise[is_known]
    falls, rises = rise < 0, rise > 0
    if min(falls.sum(), rises.sum()) < LEAST_STEPS or falls.sum() > rises.sum() / 2:
        return True
    return bool(flow[falls].mean() > 1.05 * flow[rises].mean())
