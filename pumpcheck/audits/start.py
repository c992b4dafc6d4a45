"""What a new audit already knows, so that it asks only for measurements."""

from datetime import date
from typing import Any

from django.utils import timezone

from pumpcheck.accounts.models import User
from pumpcheck.audits.layout import LAYOUT
from pumpcheck.audits.models import Audit
from pumpcheck.core.audit.inputs import CURRENTS, GAUGE_FIELDS
from pumpcheck.intake.entries import Entries, entries_for
from pumpcheck.plants.models import Pump
from pumpcheck.reports.numbers import day, exact, with_unit

# These describe how the pump is used and where its gauges sit. No reading is carried over.
_CARRIED_OVER = (
    "hours_per_year",
    "price_per_kwh",
    "energy_cost_per_year",
    "compensated",
    "suction_diameter_mm",
    "discharge_diameter_mm",
)
READINGS = (
    "flow_l_s",
    "head_m",
    *GAUGE_FIELDS,
    *CURRENTS,
    "measured_power_kw",
    "vfd_frequency_hz",
)
_AMOUNTS = ("price_per_kwh", "energy_cost_per_year")


def last_inputs(pump: Pump) -> dict[str, Any]:
    status = getattr(pump, "status", None)
    return status.audit.inputs if status else {}


def last_readings(pump: Pump) -> dict[str, str]:
    """The last report's readings in words, to stand beside the new ones."""
    last = last_inputs(pump)
    shown = {
        name: with_unit(exact(last[name], 5), LAYOUT.declaration(name).limits.unit)
        for name in READINGS
        if last.get(name) is not None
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
    entries = entries_for(LAYOUT, pump.nameplate | carried | {"measured_on": timezone.localdate()})
    if last.get("vfd_frequency_hz"):
        entries["converter"] = "yes"
    if last.get("discharge_pressure_bar") is not None:
        entries["head_source"] = "gauges"
    return entries


def start_audit(pump: Pump, user: User) -> Audit:
    return Audit.objects.create(
        pump=pump, utility=pump.station.utility, changed_by=user, entries=first_entries(pump)
    )
