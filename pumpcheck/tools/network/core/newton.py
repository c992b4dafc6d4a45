"""The node-link method: Newton's method on flows and heads together, for many cases at once.

    H_j − H_k = R·Q·|Q| on each link        Σ Q = demand at each node

After Hähnlein (TU Darmstadt, 2008), for steady flow and constant resistances. Rounding off Q·|Q|
is our own. Flows are in m³/s. Arrays are [case, link] or [case, node].
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from pumpcheck.core.arrays import Array, Mask

# q·|q| is rounded off below this flow, so that its slope never vanishes. No damping is needed.
SMALL_FLOW = 1e-6
LEAST_SLOPE = 1e-5
# A closed link keeps this conductance, which gives a node behind it some head.
LEAK = 1e-11
HEAD_TOLERANCE_M, FLOW_TOLERANCE = 1e-9, 1e-9
MOST_ITERATIONS = 600
# After this many rounds of switching, valves switch one at a time, which breaks a cycle.
FREE_ROUNDS = 3
# Valves in a wrong state can keep Newton from settling, so they get a look this often anyway.
PATIENCE = 40


@dataclass(frozen=True, kw_only=True)
class Graph:
    starts: NDArray[np.int64]
    ends: NDArray[np.int64]
    is_free: Mask  # by node; the others' heads are given
    is_one_way: Mask
    outlet_heads_m: Array  # NaN unless the link is a pressure reducer

    @cached_property
    def incidence(self) -> Array:
        """[link, node]: 1 where it starts, and −1 where it ends."""
        nodes = np.arange(len(self.is_free))
        is_start, is_end = nodes == self.starts[:, None], nodes == self.ends[:, None]
        return np.where(is_start, 1.0, 0.0) - np.where(is_end, 1.0, 0.0)


@dataclass(frozen=True, kw_only=True)
class Laws:
    """Each link loses quadratic·q·|q| + linear·q − gain of head."""

    quadratic: Array
    linear: Array
    gain_m: Array
    is_open: Mask


@dataclass(frozen=True)
class Balance:
    heads_m: Array
    flows: Array
    is_open: Mask
    has_converged: Mask


def balance(
    graph: Graph, laws: Laws, demands: Array, heads_m: Array, flows: Array | None = None
) -> Balance:
    """`heads_m` holds the given heads. `flows` is a first guess."""
    shape = (len(demands), len(graph.starts))
    quadratic, linear, gain_m = (
        np.broadcast_to(term, shape) for term in (laws.quadratic, laws.linear, laws.gain_m)
    )
    may_open = np.broadcast_to(laws.is_open, shape)
    heads = np.broadcast_to(heads_m, demands.shape).copy()
    heads[:, graph.is_free] = heads[:, ~graph.is_free].max(axis=1, keepdims=True)
    flows = _first_flows(quadratic, gain_m, demands) if flows is None else flows.copy()
    is_open, is_reducing = may_open.copy(), np.zeros(shape, dtype=bool)
    free = graph.incidence[:, graph.is_free]
    # A reducer at work ties its outlet's head to its setting, whatever its inlet's.
    outlets, has_reducers = np.minimum(free, 0), not np.isnan(graph.outlet_heads_m).all()
    diagonal, unsettled = np.arange(free.shape[1]), np.arange(len(demands))
    rounds, random = np.zeros(len(demands)), np.random.default_rng(0)

    for iteration in range(1, MOST_ITERATIONS + 1):
        q, r, opened, reducing = (
            flows[unsettled],
            quadratic[unsettled],
            is_open[unsettled],
            is_reducing[unsettled],
        )
        size = np.sqrt(q**2 + SMALL_FLOW**2)
        drop_m = heads[unsettled] @ graph.incidence.T + gain_m[unsettled]
        miss_m = drop_m - (r * size + linear[unsettled]) * q
        slope = np.maximum(
            r * (size + q**2 / size) + linear[unsettled], 0.2 * np.abs(r) * size + LEAST_SLOPE
        )
        conductance = np.where(opened, 1 / slope, LEAK)
        push = np.where(opened, miss_m / slope, LEAK * drop_m - q)
        by_head = free
        if has_reducers:
            conductance = np.where(reducing, 1 / LEAST_SLOPE, conductance)
            push = np.where(
                reducing,
                (graph.outlet_heads_m - heads[unsettled][:, graph.ends]) / LEAST_SLOPE,
                push,
            )
            by_head = np.where(reducing[:, :, None], outlets, free)
        matrix = (free.T * conductance[:, None, :]) @ by_head
        matrix[:, diagonal, diagonal] *= 1 + 1e-14
        matrix[:, diagonal, diagonal] += 1e-14
        surplus = -(q + push) @ free - demands[unsettled][:, graph.is_free]
        rise_m = np.linalg.solve(matrix, surplus[:, :, None])
        change = push + conductance * (by_head @ rise_m)[:, :, 0]
        flows[unsettled] += change
        heads[np.ix_(unsettled, graph.is_free)] += rise_m[:, :, 0]

        is_settled = (
            np.abs(change) < np.maximum(FLOW_TOLERANCE, HEAD_TOLERANCE_M / slope * ~reducing)
        ).all(axis=1)
        # Valves switch only on a settled state, or they would chatter on Newton's way there.
        is_ready = is_settled | (iteration % PATIENCE == 0)
        if not is_ready.any():
            continue
        ready = unsettled[is_ready]
        now_open, now_reducing = _valves(
            graph,
            heads[ready],
            flows[ready],
            gain_m[ready],
            quadratic[ready],
            is_open[ready],
            is_reducing[ready],
        )
        now_open &= may_open[ready]
        is_same = ((now_open == is_open[ready]) & (now_reducing == is_reducing[ready])).all(axis=1)
        rounds[ready] += 1
        differs = (now_open != is_open[ready]) | (now_reducing != is_reducing[ready])
        turn = (
            (differs * random.random(differs.shape)).argmax(axis=1, keepdims=True)
            if shape[1]
            else 0
        )
        may_switch = (rounds[ready, None] <= FREE_ROUNDS) | (np.arange(shape[1]) == turn)
        now_open = np.where(may_switch, now_open, is_open[ready])
        now_reducing = np.where(may_switch, now_reducing, is_reducing[ready])
        flows[ready] = np.where(
            now_open & ~is_open[ready],
            _first_flows(quadratic[ready], gain_m[ready], demands[ready]),
            flows[ready],
        )
        is_open[ready], is_reducing[ready] = now_open, now_reducing & now_open
        unsettled = np.setdiff1d(
            unsettled, ready[is_same & is_settled[is_ready]], assume_unique=True
        )
        if not len(unsettled):
            break
    has_converged = np.isfinite(heads.sum(axis=1))
    has_converged[unsettled] = False
    return Balance(heads, flows * is_open, is_open, has_converged)


def _first_flows(quadratic: Array, gain_m: Array, demands: Array) -> Array:
    typical = np.abs(demands).sum(axis=1, keepdims=True) / 10 + SMALL_FLOW
    on_curve = np.sqrt(np.maximum(gain_m, 0) / np.maximum(quadratic, 1) / 4)
    return np.where((gain_m > 0) & (quadratic > 1), on_curve, typical)


def _valves(
    graph: Graph,
    heads: Array,
    flows: Array,
    gain_m: Array,
    quadratic: Array,
    is_open: Mask,
    is_reducing: Mask,
) -> tuple[Mask, Mask]:
    """Return which links are open now, and which of them reduce the pressure."""
    before, after, setting = heads[:, graph.starts], heads[:, graph.ends], graph.outlet_heads_m
    is_pressed = (before + gain_m > after + 1e-4) & ~(after > setting - 1e-4)
    now_open = ~graph.is_one_way | np.where(is_open, flows > -SMALL_FLOW / 10, is_pressed)
    can_reach = before - quadratic * flows**2 > setting - 1e-4
    return now_open, now_open & np.where(is_reducing | ~is_open, can_reach, after > setting + 1e-4)
