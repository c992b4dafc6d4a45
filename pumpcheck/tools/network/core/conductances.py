"""The conductances S = 1/√R that best meet a stack of node balances, with their errors."""

from dataclasses import dataclass

import numpy as np

from pumpcheck.core.arrays import Array, Mask

VANISHING = 1e-6
LEAST_CONDUCTANCE_SHARE = 0.01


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
