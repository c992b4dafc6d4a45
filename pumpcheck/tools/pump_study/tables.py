"""The pump study's assumptions, as a table that the admin maintains."""

from django.utils.translation import gettext_lazy as _

from pumpcheck.core.economics import SubsidyProgramme
from pumpcheck.intake.layout import Label
from pumpcheck.tables.definitions import TableDefinition
from pumpcheck.tools.pump_study.core.constants import GuidePriceRow, PumpStudyConstants

CONSTANTS = TableDefinition(
    key="pump_study_constants",
    title=_("Constants of the pump study"),
    row_type=PumpStudyConstants,
    labels={
        "new_pump_share_pct": Label(_("A new pump’s share of the best efficiency")),
        "overhaul_recovery_pct": Label(_("Share of the wear that an overhaul wins back")),
        "trim_penalty": Label(_("Efficiency lost by a trim, per share trimmed off")),
        "least_diameter_pct": Label(_("Smallest diameter after a trim")),
        "least_speed_pct": Label(_("Lowest speed with a VFD")),
        "unworn_share_pct": Label(_("With no data sheet: the pump’s share of the best when new")),
    },
    source=_("Default. Rules of thumb for radial pumps."),
    standing=_("Assumptions."),
    is_constants=True,
)

_NONE_SHIPPED = _("Default. There is none until you enter your own.")
GUIDE_PRICES = TableDefinition(
    key="guide_prices",
    title=_("Guide prices"),
    row_type=GuidePriceRow,
    labels={
        "motor_kw": Label(_("Rated power")),
        "currency": Label(_("Currency")),
        "trim": Label(_("Trimmed impeller")),
        "converter": Label(_("Variable-speed drive (VFD)")),
        "overhaul": Label(_("Overhaul")),
        "new_motor": Label(_("New motor")),
        "new_pump": Label(_("New pump")),
    },
    source=_NONE_SHIPPED,
    standing=_("Estimate."),
    may_be_empty=True,
)
SUBSIDY_PROGRAMME = TableDefinition(
    key="subsidy_programme",
    title=_("Subsidy programme"),
    row_type=SubsidyProgramme,
    labels={
        "least_payback_years": Label(_("Least payback without the subsidy, in years")),
        "largest_share_pct": Label(_("Largest share of the investment"), _("0 if there is none.")),
    },
    source=_NONE_SHIPPED,
    standing=_("Assumptions."),
    is_constants=True,
)
