"""What is joined to what, and places on a map for a network that has no coordinates."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from typing import TypeVar

import numpy as np

from pumpcheck.core.arrays import Array

Node = TypeVar("Node", bound=Hashable)
MOST_NODES = 400


def reached(links: Iterable[tuple[Node, Node]], sources: Iterable[Node]) -> set[Node]:
    neighbours = defaultdict(list)
    for start, end in links:
        neighbours[start].append(end)
        neighbours[end].append(start)
    found = set(sources)
    waiting = list(found)
    while waiting:
        fresh = set(neighbours[waiting.pop()]) - found
        found |= fresh
        waiting += fresh
    return found


def spread_out(count: int, links: Sequence[tuple[int, int]]) -> Array:
    """Return [node, 2], so that distances on the map are like those along the links."""
    hops = np.full((count, count), np.inf)
    for start, end in links:
        hops[start, end] = hops[end, start] = 1
    np.fill_diagonal(hops, 0)
    for via in range(count):
        hops = np.minimum(hops, hops[:, [via]] + hops[via])
    hops[np.isinf(hops)] = hops[np.isfinite(hops)].max() + 1

    # Classical scaling gives a start, and stress majorisation pulls its heaps apart.
    centring = np.eye(count) - 1 / count
    sizes, directions = np.linalg.eigh(-centring @ hops**2 @ centring / 2)
    places = directions[:, [-1, -2]] * np.sqrt(np.abs(sizes[[-1, -2]])) + np.random.default_rng(
        0
    ).normal(0, 0.01, (count, 2))
    weights = np.where(hops > 0, 1 / np.maximum(hops, 1) ** 2, 0)
    inverse = np.linalg.pinv(np.diag(weights.sum(axis=1)) - weights)
    for _ in range(60):
        pull = weights * hops / np.maximum(np.linalg.norm(places[:, None] - places, axis=2), 1e-9)
        places = inverse @ (np.diag(pull.sum(axis=1)) - pull) @ places
    return np.asarray(places)
