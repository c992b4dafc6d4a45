"""What a tool says that its result proposes. No tool knows what becomes of it."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from pumpcheck.core.verification import PumpingState
from pumpcheck.reports.report import Report


@dataclass(frozen=True, kw_only=True)
class Proposal:
    """The proposals of one report are alternatives. Their texts are in the active language."""

    # The same in each revision of the report.
    key: str
    title: str
    # What to order or set, where the title does not say it.
    instruction: str = ""
    saving_kwh_a: float
    band_kwh_a: tuple[float, float] | None = None
    saving_cost_a: float | None
    investment: float | None
    subsidy: float = 0.0
    life_years: int | None = None

    # What a verification will compare with, and the day on which it held.
    before: PumpingState | None = None
    based_on: date | None = None
    # False where the duty varies, so that only meters can tell the year's kWh/m³.
    one_duty_tells: bool = False
    # True where the money comes from cheaper hours, which kWh/m³ cannot show.
    shifts_hours: bool = False


class ProposingReport(Report):
    def proposals(self) -> Sequence[Proposal]:
        return ()
