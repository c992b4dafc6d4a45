"""Findings leave the core as codes, from comparisons that floating-point noise cannot tip."""

from collections.abc import Mapping

_NOISE = 1e-9


def codes_that_hold(holds: Mapping[str, object]) -> tuple[str, ...]:
    return tuple(code for code, is_so in holds.items() if is_so)


def exceeds(value: float, limit: float) -> bool:
    """Return whether `value` lies above `limit`. A value on the limit does not."""
    return value > limit and value - limit > _NOISE * max(1.0, abs(limit))
