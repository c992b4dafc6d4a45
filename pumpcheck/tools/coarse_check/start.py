"""What a new audit already knows, so that it asks only for measurements."""

import uuid
from datetime import date
from typing import Any

from django.utils import timezone

from pumpcheck.accounts.models import User
from pumpcheck.core.units import HOURS_PER_YEAR
from pumpcheck.intake.entries import Entries, entries_for
from pumpcheck.intake.typed_units import TypedUnit
from pumpcheck.plants.models import Pump
from pumpcheck.plants.tariffs import mean_price_of
from pumpcheck.readings.watching import current_year
from pumpcheck.reports.numbers import day
from pumpcheck.tools.coarse_check.core.inputs import (
    CURRENTS,
    ENERGY_METER_TEST,
    GAUGE_FIELDS,
    PULSE_TEST,
    TANK_TEST,
    WATER_METER_TEST,
)
from pumpcheck.tools.coarse_check.form import LAYOUT
from pumpcheck.tools.coarse_check.models import Audit

# These describe how the pump is used and what it is measured with. No reading is carried over.
_CARRIED_OVER = (
    "hours_per_year",
    "price_per_kwh",
    "energy_cost_per_year",
    "compensated",
    "suction_diameter_mm",
    "discharge_diameter_mm",
    "tank_area_m2",
    "tank_diameter_m",
    "water_meter_step_m3",
    "pulses_per_kwh",
    "energy_meter_step_kwh",
    "transformer_ratio",
)
READINGS_BY_QUANTITY = {
    "flow": ("flow_l_s", *TANK_TEST, *WATER_METER_TEST),
    "head": ("head_m", *GAUGE_FIELDS, "throttle_loss_m"),
    "power": (*CURRENTS, "measured_power_kw", *PULSE_TEST, *ENERGY_METER_TEST, "vfd_frequency_hz"),
}
READINGS = tuple(name for names in READINGS_BY_QUANTITY.values() for name in names)
# No new draft has these.
FRESH_READINGS = tuple(name for name in READINGS if name not in _CARRIED_OVER)
_AMOUNTS = ("price_per_kwh", "energy_cost_per_year")


def last_inputs(pump: Pump) -> dict[str, Any]:
    status = getattr(pump, "status", None)
    return status.audit.inputs if status else {}


def last_readings(pump: Pump) -> dict[str, str]:
    """The last report's readings in words, to stand beside the new ones."""
    last, units = last_inputs(pump), LAYOUT.typed(pump.units)
    shown = {
        name: units.get(name, TypedUnit(LAYOUT.declaration(name).limits.unit)).write(last[name], 5)
        for name in READINGS
        if last.get(name) is not None and name not in (*WATER_METER_TEST, *ENERGY_METER_TEST)
    }
    if last:
        shown["measured_on"] = day(date.fromisoformat(last["measured_on"]))
    return shown


def place_of(pump: Pump) -> dict[str, Any]:
    """Where an audit belongs, as an outbox names it. The names serve if the pump is gone."""
    station = pump.station
    return {
        "pump_id": pump.pk,
        "utility_id": station.utility_id,
        "station": station.name,
        "pump": pump.name,
    }


def first_entries(pump: Pump) -> Entries:
    last = last_inputs(pump)
    carried = {name: last.get(name) for name in _CARRIED_OVER}
    if last.get("currency") != pump.station.utility.currency:
        carried |= dict.fromkeys(_AMOUNTS)
    if price := mean_price_of(pump.station.utility, pump.station):
        carried |= dict.fromkeys(_AMOUNTS) | {"price_per_kwh": price}
    year = current_year(pump, timezone.localdate())
    if year and year.hours_h_a:
        carried["hours_per_year"] = min(max(round(year.hours_h_a), 1), HOURS_PER_YEAR)
    values = pump.nameplate | carried | {"measured_on": timezone.localdate()}
    # The switches stand as they did, so that the form asks for the same kind of readings.
    as_last_time = entries_for(LAYOUT, last | carried)
    switches = {
        name: text
        for name, text in as_last_time.items()
        if name in LAYOUT.labels and LAYOUT.is_switch(name)
    }
    return entries_for(LAYOUT, values, pump.units) | switches


def start_audit(pump: Pump, user: User, key: uuid.UUID | None = None) -> Audit:
    return Audit.objects.create(
        id=key or uuid.uuid4(),
        pump=pump,
        utility=pump.station.utility,
        changed_by=user,
        entries=first_entries(pump),
    )


def has_readings(draft: Audit) -> bool:
    return not draft.entries.keys().isdisjoint(FRESH_READINGS)
