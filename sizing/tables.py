"""The sizing's tables, and where their default figures come from."""

from django.utils.translation import gettext_lazy as _

from pumpcheck.intake.layout import Label
from pumpcheck.tables.definitions import TableDefinition
from sizing.core import tables

_SECONDARY = _("Taken from secondary sources.")

TABLES = (
    TableDefinition(
        key="fixtures_w3",
        title=_("Fixtures"),
        row_type=tables.FixtureRow,
        labels={
            "name_en": Label(_("English name")),
            "name_de": Label(_("German name")),
            "cold_lu": Label(_("Cold")),
            "warm_lu": Label(_("Warm")),
        },
        source=_("Default. Loading units of SVGW W3."),
        standing=_SECONDARY,
    ),
    TableDefinition(
        key="peak_flow_din_1988_300",
        title=_("Peak-flow coefficients"),
        row_type=tables.PeakFlowRow,
        labels={
            "building": Label(_("Building")),
            "a": Label("a"),
            "b": Label("b"),
            "c": Label("c"),
        },
        source=_("Default. DIN 1988-300."),
        standing=_SECONDARY,
    ),
    TableDefinition(
        key="vessel_sizes",
        title=_("Tank sizes"),
        row_type=tables.VesselRow,
        labels={"volume_l": Label(_("Volume"))},
        source=_("Default. Common trade sizes."),
        standing=_("Estimate."),
    ),
    TableDefinition(
        key="flush_valves",
        title=_("Flush valves"),
        row_type=tables.FlushValveRow,
        labels={
            "name_en": Label(_("English name")),
            "name_de": Label(_("German name")),
            "cold_lu": Label(_("Cold")),
        },
        source=_("Default. Loading units of EN 806-3, table 2."),
        standing=_SECONDARY,
    ),
    TableDefinition(
        key="flats",
        title=_("Kinds of flat"),
        row_type=tables.FlatRow,
        labels={
            "name_en": Label(_("English name")),
            "name_de": Label(_("German name")),
            "loading_units": Label(_("Loading units")),
        },
        source=_("Default. The usual fixtures of such a flat, cold and warm, by SVGW W3."),
        standing=_("Assumptions."),
    ),
    TableDefinition(
        key="load_profile",
        title=_("Load profile of a booster"),
        row_type=tables.LoadRow,
        labels={
            "flow_pct": Label(_("Share of the pump flow")),
            "time": Label(_("Share of the running time")),
        },
        source=_("Default. Most water is drawn at 20 to 50 % of the peak flow."),
        standing=_("Assumptions."),
    ),
    TableDefinition(
        key="booster_constants",
        title=_("Constants of the booster"),
        row_type=tables.BoosterConstants,
        labels={"rest_pressure_limit_bar": Label(_("Highest pressure at rest at a tap"))},
        source=_("Default. EN 806-2, 16.1: above 5 bar at rest, taps need a pressure reducer."),
        standing=_SECONDARY,
        is_constants=True,
    ),
)
