"""Findings leave the core as codes."""

from collections.abc import Mapping


def codes_that_hold(holds: Mapping[str, object]) -> tuple[str, ...]:
    return tuple(code for code, is_so in holds.items() if is_so)
