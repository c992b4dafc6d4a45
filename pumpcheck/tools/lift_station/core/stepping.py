"""Moving the water step by step, under a rule or by the optimum's costs, with pumps in rotation.

A year has millions of steps, so numba compiles these loops. They stand in one file, since numba
renews its cache only when a function's own file changes.
"""

from typing import NamedTuple

import numpy as np
from numba import njit

from pumpcheck.core.arrays import Array, Indices, Mask
from pumpcheck.core.curves import falling_root

compiled = njit(cache=True, nogil=True)
_falling_root = compiled(falling_root)
NO_PUMP = -1
_MOST_TRIES = 40
_FLOW_TOLERANCE_L_S = 1e-7


class Water(NamedTuple):
    """The station's hydraulics, and what each step has done so far. Resistances are for l/s."""

    head_coefficients: Array  # [type, coefficient]
    static_head_m: float
    single_resistance: float
    common_resistance: float
    sump_volumes_m3: Array
    sump_levels_m: Array
    full_m3: float
    inflow_l_s: Array
    m3_per_l_s: float
    # At the start of each step.
    volume_m3: Array
    level_m: Array
    excess_m3: Array
    running: Mask  # [step, pump]
    counts: Array  # [step, type]
    speeds: Array
    flows_l_s: Array


class Rotation(NamedTuple):
    """Which of the equal pumps run. Times count in steps."""

    types: Indices
    is_running: Mask
    counts: Indices
    since: Indices
    # For each pump, as many of its last starts as an hour allows. The oldest comes first.
    starts: Indices
    hour: int
    longest_idle: float
    longest_run: float
    # A limit is attended to this early, since one step allows only one switching.
    notice: float


class RuleTable(NamedTuple):
    """A row for each stage. In row 0 all pumps stand."""

    counts: Indices
    up_at_m: Array
    down_at_m: Array
    slow_level_m: Array
    fast_level_m: Array
    slow: Array
    fast: Array
    delay_steps: int
    # The daily emptying. With no steps, there is none.
    is_emptying_time: Mask
    emptying_stage: int
    emptying_level_m: float
    emptying_speeds: Array


class Choices(NamedTuple):
    """What the optimum may do. Arrays are [end of the cell, cell, running set, choice]."""

    sets: Indices
    drop: Array  # in cells a step
    kwh: Array
    speeds: Array
    is_possible: Mask  # [cell, running set, choice]
    start_kwh: Array  # [from a set, to a set]
    weights: Array
    empty_m3: float
    cell_m3: float
    clearance: float
    highest_end: float
    steepest: float
    penalty: float


@compiled
def follow_rule(
    water: Water, rotation: Rotation, table: RuleTable, stage: int, sensor_errors_m: Array
) -> None:
    """Each step sees only its own starting level, and moves by at most one stage."""
    free_from, is_emptied = 0, False
    for step in range(len(water.inflow_l_s)):
        level_m = water.level_m[step] + (sensor_errors_m[step] if len(sensor_errors_m) else 0)
        is_time = len(table.is_emptying_time) > 0 and table.is_emptying_time[step]
        is_emptied = is_time and (is_emptied or level_m <= table.emptying_level_m)
        least_stage = table.emptying_stage if is_time and not is_emptied else 0
        if step >= free_from:
            wanted, (due, _steps_left) = stage, _due(rotation, step)
            if level_m >= table.up_at_m[stage] or stage < least_stage:
                wanted += 1
            elif level_m <= table.down_at_m[stage] and stage > least_stage:
                wanted -= 1
            elif due != NO_PUMP and not _can_hand_over(rotation, due, step):
                # With no equal pump to take over, the ladder is climbed or left out of turn.
                if rotation.is_running[due]:
                    wanted -= 1
                elif stage + 1 < len(table.counts) and level_m > table.down_at_m[stage + 1]:
                    wanted += 1
            if wanted != stage and not _can_reach(rotation, table.counts[wanted], step):
                wanted = stage
            is_called_for = due != NO_PUMP or wanted != stage
            if is_called_for and _switch(rotation, table.counts[wanted], step, due):
                free_from = step + table.delay_steps
            stage = wanted
        slow_m, fast_m = table.slow_level_m[stage], table.fast_level_m[stage]
        share = min(max((level_m - slow_m) / (fast_m - slow_m), 0.0), 1.0)
        for kind in range(len(rotation.counts)):
            slow, fast = table.slow[stage, kind], table.fast[stage, kind]
            water.speeds[step, kind] = fast if share == 1 else slow + share * (fast - slow)
            if least_stage and stage == least_stage:
                water.speeds[step, kind] = table.emptying_speeds[kind]
        _advance(water, rotation, step)


@compiled
def follow_costs(
    water: Water, rotation: Rotation, choices: Choices, costs: Array, steps: Indices, now: int
) -> tuple[int, bool]:
    """Take the cheapest choice at each of some steps, given as first, end and stride.

    `costs` are those to go, as [stride, running set, node]. Return the last running set, and
    whether a start had to be withheld.
    """
    first, end, stride = steps[0], steps[1], steps[2]
    cells, sets, options = choices.is_possible.shape
    drop, kwh, is_possible = choices.drop, choices.kwh, choices.is_possible
    totals, best, was_held_back = np.empty(sets), np.zeros(sets, np.intp), False
    for step in range(first, end):
        is_last, row = step == len(water.inflow_l_s) - 1, (step - first) // stride + 1
        position = (water.volume_m3[step] - choices.empty_m3) / choices.cell_m3
        cell = min(max(int(position), 0), cells - 1)
        within = min(max(position - cell, 0.0), 1.0)
        rise = water.inflow_l_s[step] * water.m3_per_l_s / choices.cell_m3
        bottom, top = min(choices.clearance, position), cells - choices.clearance
        top = min(top, choices.highest_end) if is_last else top
        chosen = 0
        for running in range(sets):
            totals[running] = np.inf
            for option in range(options if running else 1):
                if not is_possible[cell, running, option]:
                    continue
                low, high = drop[0, cell, running, option], drop[1, cell, running, option]
                change = rise - low - within * (high - low)
                kept = min(max(position + change, bottom), top)
                beyond = abs(position + change - kept) + max(abs(change) - choices.steepest, 0)
                low, high = kwh[0, cell, running, option], kwh[1, cell, running, option]
                total = (low + within * (high - low)) * choices.weights[step]
                total += beyond * 1e4 * choices.penalty + choices.start_kwh[now, running]
                if not is_last:
                    node = min(max(int(kept), 0), cells - 1)
                    low, high = costs[row, running, node], costs[row, running, node + 1]
                    total += low + max(kept - node, 0.0) * (high - low)
                if total < totals[running]:
                    totals[running], best[running] = total, option
            if totals[running] < totals[chosen]:
                chosen = running
        due, steps_left = _due(rotation, step)
        if due != NO_PUMP or chosen != now:
            was_held_back |= not _can_reach(rotation, choices.sets[chosen], step)
            # A pump that is due is served when that is cheap, and at the last moment at any price
            # short of breaking a level.
            neglect = choices.penalty * (30 if steps_left <= len(rotation.types) + 1 else 0.01)
            chosen = _cheapest_in_reach(rotation, choices.sets, totals, step, due, neglect)
            _switch(rotation, choices.sets[chosen], step, due)
        for kind in range(len(rotation.counts)):
            low = choices.speeds[0, cell, chosen, best[chosen], kind]
            high = choices.speeds[1, cell, chosen, best[chosen], kind]
            water.speeds[step, kind] = low + within * (high - low)
        _advance(water, rotation, step)
        now = chosen
    return now, was_held_back


@compiled
def _cheapest_in_reach(
    rotation: Rotation, sets: Indices, totals: Array, step: int, due: int, neglect: float
) -> int:
    chosen, least = 0, np.inf
    for running in range(len(sets)):
        if not _can_reach(rotation, sets[running], step):
            continue
        is_neglected = due != NO_PUMP and not _serves(rotation, sets[running], step, due)
        total = totals[running] + (neglect if is_neglected else 0)
        if total < least:
            chosen, least = running, total
    return chosen


@compiled
def _advance(water: Water, rotation: Rotation, step: int) -> None:
    """The step's speeds are set. What the full sump cannot take is excess."""
    for pump in range(len(rotation.types)):
        water.running[step, pump] = rotation.is_running[pump]
    types_running = 0
    for kind in range(len(rotation.counts)):
        water.counts[step, kind] = rotation.counts[kind]
        types_running += rotation.counts[kind] > 0
    if types_running > 1:
        pumped_l_s = _balanced_total_l_s(water, step)
    else:
        pumped_l_s = _deliver(water, step, 0.0, True)
    volume_m3 = water.volume_m3[step] + (water.inflow_l_s[step] - pumped_l_s) * water.m3_per_l_s
    if volume_m3 > water.full_m3 + 1e-9:
        water.excess_m3[step], volume_m3 = volume_m3 - water.full_m3, water.full_m3
    volumes, levels = water.sump_volumes_m3, water.sump_levels_m
    low, high = 0, len(volumes) - 1
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if volumes[middle] <= volume_m3 else (low, middle)
    share = (volume_m3 - volumes[low]) / (volumes[high] - volumes[low])
    water.volume_m3[step + 1] = volume_m3
    water.level_m[step + 1] = levels[low] + share * (levels[high] - levels[low])


@compiled
def _deliver(water: Water, step: int, total_l_s: float, is_one_type: bool) -> float:
    """Note each type's flow against this one in the common pipe, and return their sum.

    Pumps of one type need no guess at it, since the common pipe's loss goes with their own flow.
    """
    head_m = water.static_head_m - water.level_m[step] + water.common_resistance * total_l_s**2
    curves, delivered_l_s = water.head_coefficients, 0.0
    for kind in range(len(curves)):
        count = water.counts[step, kind]
        if count:
            speed = water.speeds[step, kind]
            common = water.common_resistance * count**2 if is_one_type else 0.0
            water.flows_l_s[step, kind] = _falling_root(
                curves[kind, 0] - water.single_resistance - common,
                curves[kind, 1] * speed,
                curves[kind, 2] * speed**2 - head_m,
            )
            delivered_l_s += count * water.flows_l_s[step, kind]
    return delivered_l_s


@compiled
def _balanced_total_l_s(water: Water, step: int) -> float:
    """By the Illinois method: a secant that keeps the root between its two points."""
    kept = 0.0
    latest = kept_surplus = _deliver(water, step, kept, False)
    surplus = _deliver(water, step, latest, False) - latest
    for _try in range(_MOST_TRIES):
        if abs(surplus) < _FLOW_TOLERANCE_L_S:
            break
        guess = latest - surplus * (latest - kept) / (surplus - kept_surplus)
        guess_surplus = _deliver(water, step, guess, False) - guess
        if guess_surplus * surplus < 0:
            kept, kept_surplus = latest, surplus
        else:
            kept_surplus /= 2
        latest, surplus = guess, guess_surplus
    return latest + surplus


@compiled
def _due(rotation: Rotation, step: int) -> tuple[int, float]:
    """Return the pump that must soon stop or start, and within how many steps."""
    urgent, deadline = NO_PUMP, np.inf
    for pump in range(len(rotation.types)):
        longest = rotation.longest_run if rotation.is_running[pump] else rotation.longest_idle
        if rotation.since[pump] + longest < deadline:
            urgent, deadline = pump, rotation.since[pump] + longest
    return urgent if step >= deadline - rotation.notice else NO_PUMP, deadline - step


@compiled
def _next_to_switch(rotation: Rotation, kind: int, step: int, is_running: bool) -> int:
    """The pump that has run longest, or has stood longest and has a start left in this hour."""
    found = NO_PUMP
    for pump in range(len(rotation.types)):
        may_switch = is_running or step - rotation.starts[pump, 0] >= rotation.hour
        fits = rotation.types[pump] == kind and rotation.is_running[pump] == is_running
        if fits and may_switch and (found < 0 or rotation.since[pump] < rotation.since[found]):
            found = pump
    return found


@compiled
def _has_spare(rotation: Rotation, kind: int, step: int) -> bool:
    return _next_to_switch(rotation, kind, step, False) != NO_PUMP


@compiled
def _can_reach(rotation: Rotation, counts: Indices, step: int) -> bool:
    can_reach = True
    for kind in range(len(counts)):
        can_reach &= counts[kind] <= rotation.counts[kind] or _has_spare(rotation, kind, step)
    return can_reach


@compiled
def _can_hand_over(rotation: Rotation, due: int, step: int) -> bool:
    kind = rotation.types[due]
    return bool(rotation.counts[kind] > 0) and _has_spare(rotation, kind, step)


@compiled
def _stays(rotation: Rotation, counts: Indices) -> bool:
    stays = True
    for kind in range(len(counts)):
        stays &= counts[kind] == rotation.counts[kind]
    return stays


@compiled
def _serves(rotation: Rotation, counts: Indices, step: int, due: int) -> bool:
    """Return whether going to these counts would stop, or start, the pump that is due."""
    if _stays(rotation, counts):
        return _can_hand_over(rotation, due, step)
    change = counts[rotation.types[due]] - rotation.counts[rotation.types[due]]
    return bool(change < 0 if rotation.is_running[due] else change > 0)


@compiled
def _switch(rotation: Rotation, counts: Indices, step: int, due: int) -> bool:
    """Go to these counts or, if they stay, hand over for a due pump. Return whether it acted."""
    stays = _stays(rotation, counts)
    if stays and (due == NO_PUMP or not _can_hand_over(rotation, due, step)):
        return False
    for kind in range(len(counts)):
        change, hands_over = (
            counts[kind] - rotation.counts[kind],
            stays and kind == rotation.types[due],
        )
        starting = _next_to_switch(rotation, kind, step, False)
        if change < 0 or hands_over:
            stopping = _next_to_switch(rotation, kind, step, True)
            rotation.is_running[stopping], rotation.since[stopping] = False, step
        if change > 0 or hands_over:
            rotation.is_running[starting], rotation.since[starting] = True, step
            for place in range(1, rotation.starts.shape[1]):
                rotation.starts[starting, place - 1] = rotation.starts[starting, place]
            rotation.starts[starting, -1] = step
        rotation.counts[kind] = counts[kind]
    return True
