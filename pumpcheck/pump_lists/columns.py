"""The columns of a file of pumps."""

from dataclasses import replace

from django.utils.translation import gettext_lazy as _

from pumpcheck.core.fields import Field, Limits, fields_of
from pumpcheck.core.units import PA_PER_BAR
from pumpcheck.core.water import Water
from pumpcheck.intake.layout import Label
from pumpcheck.intake.sheets.titles import WantedColumn
from pumpcheck.intake.sheets.units import spellings_of
from pumpcheck.pump_lists import vocabulary
from pumpcheck.pump_lists.pump_list import ListReader, PumpList, UserAnswers
from pumpcheck.tools.coarse_check.core.inputs import AuditInput
from pumpcheck.tools.coarse_check.form import LABELS, LAYOUT

MOST_ROWS = 50_000

_PLACE = {
    "utility": Label(_("Utility")),
    "station": Label(_("Station")),
    "pump": Label(_("Pump")),
    "currency": Label(_("Currency")),
}

_ASKED = [item for item in LAYOUT.items if not (LAYOUT.is_switch(item.name) or item.column)]
# An export has these after its results, so that the columns before them never move.
RARE_NAMES = [item.name for item in _ASKED if item.rare]
_NAMES = [*_PLACE, *(item.name for item in _ASKED if not item.rare), *RARE_NAMES]
COLUMNS = [
    WantedColumn(
        fields_of(AuditInput)[name],
        (LABELS | _PLACE)[name],
        vocabulary.TITLES.get(name, ()),
        vocabulary.WORDS.get(name, {}),
    )
    for name in _NAMES
]
# These belong to the pump, and to none of its audits.
DETAIL_COLUMNS = [
    WantedColumn(
        Field("year_built", "integer", required=False, limits=Limits("", 1850, 2100)),
        Label(_("Year built")),
        vocabulary.TITLES["year_built"],
    ),
    WantedColumn(
        Field("place", "text", required=False, max_length=200),
        Label(_("Place")),
        vocabulary.TITLES["place"],
    ),
]
# Yes or no. It is stored nowhere, but readings behind a converter need its frequency.
CONVERTER_COLUMN = WantedColumn(
    Field("converter", "flag", required=False), Label(_("Has a variable-speed drive (VFD)"))
)
WANTED = {column.declared.name: column for column in (*COLUMNS, *DETAIL_COLUMNS, CONVERTER_COLUMN)}
_HEADS = ("design_head_m", "head_m", "throttle_loss_m", "riser_loss_m")
_PRESSURES = ("suction_pressure_bar", "discharge_pressure_bar")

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
GROUP_COLUMN = _("Counts in the portfolio as")


def read_pumps(
    content: bytes, said: UserAnswers | None = None, water: Water | None = None
) -> PumpList:
    """`water` converts a head in bar, and a pressure in metres."""
    skipped = [*(title for title, _unit in RESULT_COLUMNS.values()), GROUP_COLUMN]
    reader = ListReader(_wanted(water or Water()), said or UserAnswers(), skipped)
    return reader.read(content, most_rows=MOST_ROWS)


def _wanted(water: Water) -> list[WantedColumn]:
    m_per_bar = water.head_m(PA_PER_BAR)
    as_head = {unit: size * m_per_bar for unit, size in spellings_of("bar").items()}
    as_pressure = {unit: size / m_per_bar for unit, size in spellings_of("m").items()}
    sizes = dict.fromkeys(_HEADS, as_head) | dict.fromkeys(_PRESSURES, as_pressure)
    sizes["hours_per_year"] = vocabulary.HOURS_PER_PERIOD
    return [replace(column, sizes=sizes.get(name, {})) for name, column in WANTED.items()]
