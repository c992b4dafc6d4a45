"""What an issued study is about, and of when. By this the plan compares it with others."""

from dataclasses import dataclass
from datetime import date
from uuid import UUID


@dataclass(frozen=True, kw_only=True)
class Scope:
    """This is a stored format: a new field needs a default."""

    # The first and the last day of its readings. For undated ones, the day of their first report.
    read_from: date
    read_until: date
    # Digests. The first is the same for one network under any station, and else empty.
    plant: str = ""
    readings: str = ""
    # Whether it asks what to change. Only then does it replace an older study's proposals.
    weighs_measures: bool = True
    # An earlier release issued it, by a method whose advice no longer holds.
    needs_new_run: bool = False
    # The coarse checks that it rests on, each with the key of its pump.
    checks: tuple[tuple[UUID, int], ...] = ()
    # Its proposals are steps that add up, and no alternatives.
    is_sequence: bool = False
    # It has weighed the measures on each of those pumps, and so replaces their pump studies.
    judges_pumps: bool = False
