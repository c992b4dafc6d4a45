"""Comparisons with a limit that floating-point noise cannot tip."""

_NOISE = 1e-9


def exceeds(value: float, limit: float) -> bool:
    """Return whether `value` lies above `limit`. A value on the limit does not."""
    return value > limit and value - limit > _NOISE * max(1.0, abs(limit))
