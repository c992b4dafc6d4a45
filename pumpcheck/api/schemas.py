"""What the API takes and gives. These keys are a promise to other programs."""

import datetime
from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

from pumpcheck.readings.core.rows import LIMITS

MOST_READINGS = 5000


def _number(name: str, description: str) -> Any:
    limits = LIMITS[name]
    return Field(None, ge=limits.low, le=limits.high, strict=True, description=description)


def _iso_date(value: Any) -> Any:
    """Left to itself, pydantic would take a number for a time stamp."""
    if not (isinstance(value, str) and len(value) == len("2026-12-31") and value[4] == "-"):
        raise ValueError("write the date like 2026-12-31")
    return value


Day = Annotated[datetime.date, BeforeValidator(_iso_date)]
Name = Annotated[str, Field(max_length=100)]


class ReadingIn(BaseModel):
    """Give either counters, or the sums of the period from `since` to `date`."""

    model_config = ConfigDict(extra="forbid")

    station: Name
    pump: Name | None = Field(None, description="Leave it out for a meter that pumps share.")
    date: Day
    energy_meter_kwh: float | None = _number("energy_kwh", "The counter, or its day register.")
    night_meter_kwh: float | None = _number("night_kwh", "A night register, which is added.")
    water_meter_m3: float | None = _number("volume_m3", "The counter.")
    hours_meter_h: float | None = _number("hours_h", "The counter.")
    since: Day | None = Field(None, description="The first day of a period with sums.")
    energy_kwh: float | None = _number("energy_kwh", "The period's sum.")
    volume_m3: float | None = _number("volume_m3", "The period's sum.")
    hours_h: float | None = _number("hours_h", "The period's sum.")
    head_m: float | None = _number("head_m", "The pump's head.")
    factor: float | None = _number("factor", "The transformer's. It holds until another is sent.")


class Readings(BaseModel):
    model_config = ConfigDict(extra="forbid")

    readings: list[ReadingIn] = Field(max_length=MOST_READINGS)


class Stored(BaseModel):
    new: int
    corrected: int
    unchanged: int


class Error(BaseModel):
    row: int | None = Field(None, description="Counted from 1.")
    field: str | None = None
    cause: str


class Errors(BaseModel):
    errors: list[Error]


class Check(BaseModel):
    measured_on: datetime.date
    verdict: str
    e_factor: float | None
    energy_kwh_a: float | None
    saving_kwh_a: float | None
    saving_cost_a: float | None
    currency: str


class Watch(BaseModel):
    status: Literal["worse", "better", "steady", "too_few"]
    change: float | None
    since: datetime.date | None
    has_open_alert: bool
    specific_energy_kwh_m3: float | None
    energy_kwh_a: float | None
    volume_m3_a: float | None
    estimated_e_factor: float | None


class PumpOut(BaseModel):
    id: int
    station: str
    pump: str
    group: str = Field(description="Where it stands in the portfolio.")
    check: Check | None = Field(description="Its latest coarse check that is not in doubt.")
    readings: Watch | None


class Pumps(BaseModel):
    count: int
    pumps: list[PumpOut]


class MeasureOut(BaseModel):
    id: int
    station: str
    pump: str | None
    title: str
    state: str
    group: str
    flag: str | None = Field(description="Why it needs a look, if it does.")
    counted_kwh_a: float = Field(description="What it adds to the plan's totals.")
    counted_cost_a: float | None
    investment: float | None
    currency: str
    done_on: datetime.date | None


class Measures(BaseModel):
    count: int
    measures: list[MeasureOut]
