"""A skeleton model's resistances from simultaneous readings, and its demands from one set.

With S = 1/√R, each node's balance Σ ± S·√|ΔH| = demand − feed is linear in S.
After Hähnlein (TU Darmstadt, 2008). It needs every node's head, and bears errors of 50 % in single
demands, but not of 0.5 % in the heads.
"""

from dataclasses import dataclass, replace

import numpy as np

from pumpcheck.core.arrays import Array, Mask
from pumpcheck.core.fields import refusal
from pumpcheck.core.findings import codes_that_hold
from pumpcheck.tools.network.core.graph import reached
from pumpcheck.tools.network.core.newton import Laws, balance
from pumpcheck.tools.network.core.result import FittedLink, NetworkFit
from pumpcheck.tools.network.core.zone import MOST_NAMED, Zone, resistance_of

VANISHING = 1e-6
LEAST_CONDUCTANCE_SHARE = 0.01
# Every fifth reading is kept back to test the fit.
HELD_OUT_EVERY = 5
MOST_READINGS = 2000
ACCEPTED_ERROR_M = 2.0
# A link counts as identified if the kept singular vectors span this much of it.
LEAST_RESOLUTION = 0.9
COVERAGE = 1.96


@dataclass(frozen=True)
class Estimate:
    conductances: Array
    errors: Array
    resolution: Array
    is_seen: Mask
    singular_values: Array
    kept: int


def estimate_conductances(matrix: Array, sides: Array) -> Estimate:
    """Solve by truncated SVD. What the readings leave open stays at one common value of S."""
    from scipy.optimize import lsq_linear

    count = matrix.shape[1]
    common = abs(float(np.linalg.lstsq(matrix.sum(axis=1, keepdims=True), sides)[0][0])) or 1.0
    left, values, right = np.linalg.svd(matrix, full_matrices=False)
    rest = sides - common * matrix.sum(axis=1)
    parts = left.T @ rest
    rank = int((values > VANISHING * values[0]).sum())
    noise = float(
        np.linalg.norm(rest - left[:, :rank] @ parts[:rank]) / np.sqrt(max(len(sides) - rank, 1))
    )
    # A direction is kept while its noise is smaller than S itself.
    kept = int((values[:rank] > noise / common).sum())
    weak = 1e-3 * values[max(kept - 1, 0)] + 1e-12
    found = lsq_linear(
        np.vstack([values[:kept, None] * right[:kept], weak * np.eye(count)]),
        np.append(parts[:kept], np.zeros(count)),
        bounds=((LEAST_CONDUCTANCE_SHARE - 1) * common, np.inf),
        method="bvls",
    )
    resolution = (right[:kept] ** 2).sum(axis=0)
    variances = ((noise * right[:kept] / values[:kept, None]) ** 2).sum(axis=0) + (
        1 - resolution
    ).clip(0) * (common / 2) ** 2
    return Estimate(
        common + found.x,
        np.sqrt(variances),
        resolution,
        np.abs(matrix).max(axis=0) > 0,
        np.pad(values, (0, count - len(values))),
        kept,
    )


@dataclass(frozen=True)
class NodeReadings:
    """[reading, place], with NaN for what was not logged. Flows are in m³/s.

    A feed is what pumps bring to a node, or as a negative, take from it.
    """

    heads_m: Array
    feeds: Array
    demands: Array


def fit_zone(zone: Zone, readings: NodeReadings) -> NetworkFit:
    readings = _complete(zone, readings)
    roots = _roots(zone, readings.heads_m)
    demands, is_unscaled = _demands(zone, readings)
    outflows = readings.feeds - demands
    is_known = ~np.isnan(outflows) & zone.is_free
    links, incidence = zone.given.links, zone.graph([], []).incidence
    if not is_known.any() or not outflows[is_known].any():
        first = np.hstack([(incidence.T * roots[0])[zone.is_free], np.eye(zone.is_free.sum())])
        return NetworkFit(
            readings=len(roots),
            singular_values=tuple(np.linalg.svd(first, compute_uv=False).tolist()),
            links={link.name: FittedLink() for link in links},
            unidentified=tuple(link.name for link in links),
            warnings=("underdetermined",),
        )

    def fitted(chosen: Mask) -> Estimate:
        cases, nodes = np.nonzero(is_known & chosen[:, None])
        return estimate_conductances(roots[cases] * incidence.T[nodes], outflows[cases, nodes])

    is_held_out = np.arange(len(roots)) % HELD_OUT_EVERY == HELD_OUT_EVERY - 1
    found = fitted(np.ones(len(roots), dtype=bool))
    errors_m = _head_errors_m(zone, fitted(~is_held_out), readings, outflows, is_held_out)
    resistances = found.conductances**-2.0
    fitted_links = {
        link.name: FittedLink(
            float(resistance), float(2 * COVERAGE * resistance * error / conductance)
        )
        if is_seen
        else FittedLink()
        for link, resistance, conductance, error, is_seen in zip(
            links, resistances, found.conductances, found.errors, found.is_seen, strict=True
        )
    }
    unidentified = tuple(
        link.name
        for link, share in zip(links, found.resolution, strict=True)
        if share < LEAST_RESOLUTION
    )
    worst_m = float(np.abs(errors_m).max()) if errors_m.size else None
    holds = {
        "links_unidentified": unidentified,
        "poor_fit": worst_m is not None and worst_m > ACCEPTED_ERROR_M,
        "demands_not_scaled": is_unscaled,
        "fit_untested": worst_m is None,
        "heads_far_from_limits": _is_far_from_limits(zone, readings),
    }
    return NetworkFit(
        readings=len(roots),
        singular_values=tuple(found.singular_values.tolist()),
        kept_singular_values=found.kept,
        links=fitted_links,
        unidentified=unidentified,
        held_out_error_m=float(np.sqrt(np.mean(errors_m**2))) if errors_m.size else None,
        worst_held_out_error_m=worst_m,
        warnings=codes_that_hold(holds),
    )


def estimate_demands(zone: Zone, readings: NodeReadings) -> tuple[Array, tuple[str, ...]]:
    """Return the demands that the last readings imply, and warnings.

    A node where pumps feed in unlogged, or where a valve ends, gets the model's share instead.
    """
    readings, links = _complete(zone, readings), zone.given.links
    resistances = np.array([resistance_of(link) for link in links])
    is_blind = np.array([link.kind == "reducer" for link in links], dtype=bool) | (resistances == 0)
    flows = _roots(zone, readings.heads_m)[-1] / np.sqrt(np.where(is_blind, 1, resistances))
    incidence = zone.graph([], []).incidence
    demands = np.where(zone.is_free, readings.feeds[-1] - flows @ incidence, 0)
    demands[incidence[is_blind].any(axis=0) & zone.is_free] = np.nan
    is_known = ~np.isnan(demands)
    scale = demands[is_known].sum() / (zone.demands[is_known].sum() or np.inf)
    demands = np.where(is_known, demands, scale * zone.demands)
    if demands.sum() <= 0:
        raise refusal("pressures", "no_demand_shown")
    holds = {
        "negative_demands": demands.clip(max=0).sum() < -0.05 * demands.sum(),
        "heads_far_from_limits": _is_far_from_limits(zone, readings),
    }
    return demands, codes_that_hold(holds)


def _complete(zone: Zone, readings: NodeReadings) -> NodeReadings:
    """Keep the readings that have every node's head. A reservoir's may come from the model."""
    is_logged = np.isfinite(readings.heads_m).max(axis=0)
    if lacking := [
        node.id for node, has in zip(zone.given.nodes, is_logged, strict=False) if not has
    ]:
        raise refusal("pressures", "nodes_not_logged", names=", ".join(lacking[:MOST_NAMED]))
    heads_m = np.where(is_logged, readings.heads_m, zone.heads_m)
    whole = np.flatnonzero(~np.isnan(heads_m).any(axis=1))
    if not len(whole):
        raise refusal("pressures", "no_whole_reading")
    chosen = whole[np.unique(np.linspace(len(whole) - 1, 0, MOST_READINGS).round().astype(int))]
    return NodeReadings(heads_m[chosen], readings.feeds[chosen], readings.demands[chosen])


def _roots(zone: Zone, heads_m: Array) -> Array:
    """Return ±√|ΔH| for each reading and link, which is its flow over S."""
    graph = zone.graph([], [])
    drops_m = heads_m @ graph.incidence.T
    drops_m = np.where(graph.is_one_way, np.maximum(drops_m, 0), drops_m)
    drops_m = np.where([link.opening_pct == 0 for link in zone.given.links], 0.0, drops_m)
    return np.asarray(np.sign(drops_m) * np.sqrt(np.abs(drops_m)))


def _demands(zone: Zone, readings: NodeReadings) -> tuple[Array, bool]:
    """Logged demands count. The others are the model's shares of the feed, where that is known.

    Also return whether some had to be taken as they stand.
    """
    given, links = zone.given, zone.given.links
    if given.demands == "unknown":
        return np.full_like(readings.demands, np.nan), False
    stated = np.where(
        [getattr(place, "demand_m3_h", 0) is None for place in given.places], np.nan, zone.demands
    )
    is_open = np.isnan(readings.demands) & zone.is_free
    sources = {place.id for place in given.places[len(given.nodes) :]}
    unlogged = np.where(is_open, stated, 0)
    rest = readings.feeds[:, zone.is_free].sum(axis=1) - np.nansum(readings.demands, axis=1)
    with np.errstate(divide="ignore", invalid="ignore"):
        scale = rest / unlogged.sum(axis=1)
    # With a tank on a link, or an unknown demand or feed, the total is not known.
    has_inlet = any({link.from_, link.to} & sources for link in links)
    if is_unscaled := has_inlet or not (np.isfinite(scale) & (scale > 0)).any():
        scale = np.ones(len(scale))
    demands = np.where(is_open, unlogged * scale[:, None], readings.demands)
    # A reducer's loss says nothing of its flow.
    for link in (link for link in links if link.kind == "reducer"):
        demands[:, [zone.number[link.from_], zone.number[link.to]]] = np.nan
    return demands, is_unscaled and bool(np.nansum(unlogged))


def _head_errors_m(
    zone: Zone, found: Estimate, readings: NodeReadings, outflows: Array, chosen: Mask
) -> Array:
    """Solve the fitted model for unseen readings, from one logged head in each of its parts."""
    is_free = zone.is_free & ~np.isnan(outflows[chosen]).any(axis=0)
    graph = zone.graph([], [])
    ends = list(
        zip(graph.starts[found.is_seen].tolist(), graph.ends[found.is_seen].tolist(), strict=True)
    )
    for node in np.argsort(-np.nan_to_num(outflows).mean(axis=0)).tolist():
        is_free[node] &= node in reached(ends, np.flatnonzero(~is_free).tolist())
    if not (chosen.any() and is_free.any()):
        return np.empty(0)
    zeros = np.zeros(len(graph.starts))
    laws = Laws(
        quadratic=found.conductances**-2.0, linear=zeros, gain_m=zeros, is_open=found.is_seen
    )
    graph = replace(graph, is_free=is_free, outlet_heads_m=zeros + np.nan)
    solved = balance(graph, laws, -np.nan_to_num(outflows[chosen]), readings.heads_m[chosen])
    return np.asarray((solved.heads_m - readings.heads_m[chosen])[:, is_free].clip(-1e4, 1e4))


def _is_far_from_limits(zone: Zone, readings: NodeReadings) -> bool:
    """Pressures in bar that were read as metres fit a model just as well, but not its limits."""
    least_m = (zone.head_limits_m[0] - zone.elevations_m)[zone.is_free]
    pressures_m = np.median(readings.heads_m - zone.elevations_m, axis=0)[zone.is_free]
    return bool(np.mean(pressures_m < least_m / 3) > 0.5)
