"""The pump study's assumptions, as a table that the admin maintains."""

from django.utils.translation import gettext_lazy as _

from pumpcheck.intake.layout import Label
from pumpcheck.tables.definitions import TableDefinition
from pumpcheck.tools.pump_study.core.constants import PumpStudyConstants

CONSTANTS = TableDefinition(
    key="pump_study_constants",
    title=_("Constants of the pump study"),
    row_type=PumpStudyConstants,
    labels={
        "new_pump_share_pct": Label(_("A new pump’s share of the best efficiency")),
        "overhaul_recovery_pct": Label(_("Share of the wear that an overhaul wins back")),
        "trim_penalty": Label(_("Efficiency lost for each share trimmed off")),
        "least_diameter_pct": Label(_("Smallest diameter after a trim")),
        "least_speed_pct": Label(_("Lowest speed with a converter")),
    },
    source=_("Default. Rules of thumb for radial pumps."),
    standing=_("Assumptions."),
    is_constants=True,
)
