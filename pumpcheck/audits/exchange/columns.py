"""The columns of a file of pumps, and what else people call them."""

from django.utils.translation import gettext_lazy as _

from pumpcheck.audits.layout import LABELS, LAYOUT
from pumpcheck.core.audit.inputs import AuditInput
from pumpcheck.core.fields import fields_of
from pumpcheck.intake.layout import Label
from pumpcheck.intake.sheets.records import Records, read_records
from pumpcheck.intake.sheets.titles import Wanted

MOST_ROWS = 50_000

_PLACE = {
    "utility": Label(_("Utility")),
    "station": Label(_("Station")),
    "pump": Label(_("Pump")),
    "currency": Label(_("Currency")),
}
_OTHER_TITLES = {
    "utility": ["Versorgung", "Betreiber", "Gemeinde"],
    "station": ["Anlage", "Standort", "Pumpstation", "Pumping station", "Site"],
    "pump": ["Pump name", "Pumpenname"],
    "manufacturer": ["Make", "Fabrikat"],
    "model": ["Modell", "Type", "Bauart"],
    "serial_number": ["Serial", "Serial no", "Serien-Nr", "Fabrikationsnummer"],
    "installation": ["Aufstellungsart"],
    "stages": ["Stufenzahl", "Anzahl Stufen"],
    "design_flow_l_s": [
        "Qn",
        "Rated flow",
        "Auslegungsfördermenge",
        "Auslegefördermenge",
        "Nennförderstrom",
    ],
    "design_head_m": ["Hn", "Rated head", "Auslegungsförderhöhe", "Auslegeförderhöhe"],
    "rated_power_kw": ["Pn", "P2", "Motor power", "Motorleistung"],
    "rated_speed_rpm": ["n", "Speed", "Drehzahl"],
    "rated_current_a": ["In"],
    "rated_voltage_v": ["Un", "U", "Voltage", "Spannung"],
    "rated_power_factor": ["cos φ", "Power factor", "Leistungsfaktor"],
    "rated_efficiency_pct": ["Motor efficiency", "Motorwirkungsgrad"],
    "hours_per_year": ["Hours", "Stunden", "Betriebsstunden pro Jahr", "Laufzeit"],
    "price_per_kwh": ["Price", "Preis", "Preis pro kWh", "Energiepreis"],
    "energy_cost_per_year": ["Energy cost", "Energiekosten", "Stromkosten", "Jahreskosten"],
    "measured_on": ["Date", "Datum", "Gemessen am"],
    "flow_l_s": ["Q", "Flow rate", "Measured flow", "Förderstrom", "Durchfluss", "Volumenstrom"],
    "head_m": ["H", "Measured head"],
    "suction_pressure_bar": ["Saugdruck", "Vordruck"],
    "discharge_pressure_bar": ["Förderdruck", "Enddruck"],
    **{f"current_l{phase}_a": [f"I{phase}", f"L{phase}", f"I L{phase}"] for phase in "123"},
    "measured_power_kw": ["P1", "Pel", "Leistung gemessen"],
    "compensated": ["Kompensiert", "Kompensation"],
    "vfd_frequency_hz": ["f", "Frequency", "Frequenz"],
    "network_changed": ["Netz verändert", "Netzänderung"],
    "notes": ["Bemerkung", "Comment", "Kommentar"],
}
_OTHER_WORDS = {
    "installation": {
        "trocken": "dry",
        "nass": "submersible",
        "Unterwasser": "submersible",
        "Tauchpumpe": "submersible",
        "line shaft": "line_shaft",
        "Bohrlochwellenpumpe": "line_shaft",
    },
    "pump_type": {
        "Reinwasser": "clean_water",
        "Trinkwasser": "clean_water",
        "Abwasser": "sewage",
        "Kanalrad": "sewage",
        "Freistrom": "vortex",
        "Freistromrad": "vortex",
        "Schneidrad": "vortex",
        "cutter": "vortex",
    },
    "motor_type": {"asynchron": "induction", "PM": "magnet", "synchron": "magnet"},
    **{
        name: {"niedrig": "low", "gering": "low"}
        for name in LABELS
        if name.startswith("maintenance_")
    },
}

_ASKED = [item for item in LAYOUT.items if not LAYOUT.is_switch(item.name)]
# An export has these after its results, so that the columns before them never move.
RARE_NAMES = [item.name for item in _ASKED if item.rare]
_NAMES = [*_PLACE, *(item.name for item in _ASKED if not item.rare), *RARE_NAMES]
COLUMNS = [
    Wanted(
        fields_of(AuditInput)[name],
        (LABELS | _PLACE)[name],
        _OTHER_TITLES.get(name, ()),
        _OTHER_WORDS.get(name, {}),
    )
    for name in _NAMES
]

# An export adds these. An import passes over them and calculates anew.
RESULT_COLUMNS = {
    "verdict": (_("Verdict"), ""),
    "e_factor": (_("E-factor"), ""),
    "energy_kwh_a": (_("Energy today"), "kWh/a"),
    "cost_a": (_("Cost today"), ""),
    "saving_kwh_a": (_("Energy to save"), "kWh/a"),
    "saving_cost_a": (_("Possible saving"), ""),
    "saving_co2_kg_a": (_("CO₂ to save"), "kg/a"),
    "payback_years": (_("Payback"), "a"),
    "warnings": (_("Warnings"), ""),
}


def read_pumps(content: bytes) -> Records:
    skipped = [title for title, _unit in RESULT_COLUMNS.values()]
    return read_records(content, COLUMNS, most_rows=MOST_ROWS, skipped=skipped)
