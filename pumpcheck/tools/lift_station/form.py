"""The form that describes a lift station."""

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from pumpcheck.intake.layout import FormTable, Item, Label, Layout, Section
from pumpcheck.plants.tariff_form import tariff_labels, tariff_section
from pumpcheck.studies import form_parts
from pumpcheck.tools.lift_station.core.inputs import MOST_PUMP_TYPES, StationInput

MOST_ROWS = 10
MOST_VOLUME_ROWS = 30

PROBLEM_TEXTS = form_parts.PROBLEM_TEXTS | {
    "area_needed": gettext_lazy("Give the sump’s area, or a table of areas or volumes."),
    "volumes_must_rise": gettext_lazy("Give two or more rows, in which level and volume rise."),
    "volumes_miss_band": gettext_lazy("The table must reach from {low} to {high} m."),
    "area_twice": gettext_lazy("Give only one of the area, the areas and the volumes."),
    "pipe_needed": gettext_lazy("Give the resistance, or the pipe."),
    "pipe_twice": gettext_lazy("Give the resistance or the pipe, not both."),
    "too_many_pumps": gettext_lazy(
        "A station has 1 to {types} types of pump, and at most {most} pumps."
    ),
    "more_than_may_run": gettext_lazy("That is more pumps than may run."),
    "band_too_narrow": gettext_lazy("The highest level must lie at least 5 cm above the lowest."),
    "static_head_below_sump": gettext_lazy(
        "The outlet lies below the lowest level. Outlet and levels both count from the "
        "sump’s floor."
    ),
    "above_top_speed": gettext_lazy("That is faster than a pump can run."),
    "log_has_more_pumps": gettext_lazy(
        "The log has a column for pump {logged}, but the station has {described} pumps. "
        "Correct the columns, or the number of pumps."
    ),
    "no_inflow": gettext_lazy(
        "The log gives less than ten minutes of inflow. It needs the inflow, or else the level "
        "with every pump’s flow, or the level with the pumps’ states and some times at which all "
        "are off."
    ),
    "level_span_needed": gettext_lazy("The log’s levels are in per cent. Give the level at 100 %."),
    "level_span_wrong": gettext_lazy(
        "The log’s levels come to {low} to {high} m, but the highest level is {top} m. Check the "
        "level at 100 %."
    ),
    "level_unit_wrong": gettext_lazy(
        "The log’s levels come to {low} to {high} m, but the highest level is {top} m. The unit of "
        "their column is probably wrong: m, cm, mm, feet or per cent."
    ),
    "level_datum_wrong": gettext_lazy(
        "The log’s levels come to {low} to {high} m above the floor, but the highest level is "
        "{top} m. They probably count from another datum, such as sea level. Give the floor’s "
        "height in the log’s datum, or correct it."
    ),
    "efficiency_below_zero": gettext_lazy(
        "The logged level of about {level} m lies above the outlet at {outlet} m, which gives "
        "efficiencies below zero. Check the datum and unit of the levels. The outlet counts from "
        "the sump’s floor."
    ),
}


def layout() -> Layout:
    sections, labels = [], _labels()
    for index in range(MOST_PUMP_TYPES):
        when = {"pump_types": "|".join(map(str, range(index + 1, MOST_PUMP_TYPES + 1)))}
        title = _("Pumps of type {number}").format(number=index + 1)
        section, pump_labels = form_parts.pump_section(
            f"pumps.{index}", title, counted=True, when=when if index else {}
        )
        sections.append(section)
        labels |= pump_labels
    areas = FormTable(
        "sump_areas",
        _("Area by level"),
        {"level_m": Label(_("Level")), "area_m2": Label(_("Area"))},
        MOST_ROWS,
        when={"area_as": "table"},
    )

    volumes = FormTable(
        "sump_volumes",
        _("Volume by level"),
        {"level_m": Label(_("Level")), "volume_m3": Label(_("Volume"))},
        MOST_VOLUME_ROWS,
        when={"area_as": "volumes"},
    )

    def items(prefix: str, when: dict[str, str], *, needed: bool = False) -> list[Item]:
        return [
            Item(name, when, needed and not name.endswith("coefficient"))
            for name in labels
            if name.startswith(prefix)
        ]

    by_pipes, by_value = {"pipes_as": "pipes"}, {"pipes_as": "resistances"}
    limits = (
        "max_running",
        "max_starts_per_hour",
        "max_run_h",
        "max_idle_h",
        "max_level_change_m",
        "min_frequency_hz",
    )
    rule = (
        "storm_reserve_m3",
        "empty_daily_at_h",
        "rule_hysteresis_m",
        "rule_stage_gap_m",
        "rule_ramp_m",
        "rule_headroom_m",
        "rule_delay_s",
    )
    today = ("two_point_on_m", "two_point_off_m", "start_level_m", "start_running")
    sump = [
        Item("min_level_m"),
        Item("max_level_m"),
        Item("area_as"),
        Item("sump_area_m2", {"area_as": "constant"}, needed=True),
        Item("sump_floor_m"),
        Item("level_span_m"),
    ]
    pipes = [
        Item("static_head_m"),
        Item("pipes_as"),
        *items("single_pipe.", by_pipes, needed=True),
        *items("common_pipe.", by_pipes, needed=True),
        Item("roughness_mm", by_pipes),
        Item("single_resistance_s2_m5", by_value, needed=True),
        Item("common_resistance_s2_m5", by_value, needed=True),
        Item("pump_types", width="full"),
    ]
    options = [
        *map(Item, ("investment", "start_cost_kwh", "part_load_losses", "calibrate")),
        Item("recommendation", width="full", rare=True),
        Item("notes", width="full"),
    ]
    return Layout(
        input_type=StationInput,
        labels=labels,
        problem_texts=PROBLEM_TEXTS,
        sections=[
            Section(
                "sump",
                _("Sump"),
                sump,
                _("All heights count from the sump’s floor."),
                tables=[areas, volumes],
            ),
            Section("pipes", _("Pipes"), pipes),
            *sections,
            Section("limits", _("Limits"), list(map(Item, limits))),
            Section(
                "rule",
                _("Limits of the new rule"),
                list(map(Item, rule)),
                _("The defaults suit a level sensor that scatters by a centimetre."),
                folds="empty",
            ),
            Section(
                "today",
                _("Today’s control"),
                list(map(Item, today)),
                _("Needed only if the log does not show the pumps."),
                folds="empty",
            ),
            tariff_section(),
            Section(
                "options", _("Costs and options"), options, rare_title=_("Your own recommendation")
            ),
        ],
    )


def _labels() -> dict[str, Label]:
    fittings = _("The sum of ζ of bends and valves.")
    return {
        "min_level_m": Label(_("Lowest level")),
        "max_level_m": Label(
            _("Highest level"), _("In normal operation. The plan uses all of it.")
        ),
        "area_as": Label(
            _("The sump is given by"),
            choices={"constant": _("One area"), "table": _("Areas"), "volumes": _("Volumes")},
        ),
        "sump_area_m2": Label(_("Area")),
        "sump_floor_m": Label(
            _("Floor in the log’s datum"), _("Only if the log’s levels count from sea level.")
        ),
        "static_head_m": Label(_("Outlet above the sump floor"), _("Not above the water level.")),
        "level_span_m": Label(_("Level at 100 %"), _("Only if the log’s levels are in per cent.")),
        "pipes_as": Label(
            _("Losses from"), choices={"pipes": _("Dimensions"), "resistances": _("Resistances")}
        ),
        "single_pipe.length_m": Label(_("Each pump’s pipe: length")),
        "single_pipe.diameter_mm": Label(_("Each pump’s pipe: diameter")),
        "single_pipe.loss_coefficient": Label(_("Each pump’s pipe: fittings"), fittings),
        "common_pipe.length_m": Label(_("Common pipe: length")),
        "common_pipe.diameter_mm": Label(_("Common pipe: diameter")),
        "common_pipe.loss_coefficient": Label(_("Common pipe: fittings"), fittings),
        "roughness_mm": Label(_("Roughness")),
        "single_resistance_s2_m5": Label(_("Resistance of each pump’s pipe")),
        "common_resistance_s2_m5": Label(_("Resistance of the common pipe")),
        "pump_types": Label(
            _("Types of pump"),
            _("The log’s pumps are numbered type by type."),
            {"1": "1", "2": "2", "3": "3"},
        ),
        "max_running": Label(_("Maximum pumps running"), _("Empty for all.")),
        "max_starts_per_hour": Label(_("Maximum starts an hour"), _("For each pump.")),
        "max_run_h": Label(_("Longest run")),
        "max_idle_h": Label(_("Longest standstill")),
        "max_level_change_m": Label(_("Fastest change of level")),
        "min_frequency_hz": Label(
            _("Lowest frequency"), _("What the rising main needs to stay clear.")
        ),
        "storm_reserve_m3": Label(
            _("Storm reserve"), _("Stays free below the highest level in dry weather.")
        ),
        "empty_daily_at_h": Label(
            _("Empty the sump daily at"), _("The hour of the day. Empty for never.")
        ),
        "rule_hysteresis_m": Label(_("Between on and off level, at least")),
        "rule_stage_gap_m": Label(_("Between two stages, at least")),
        "rule_ramp_m": Label(_("Length of a speed ramp, at least")),
        "rule_headroom_m": Label(_("Above the last on level, at least")),
        "rule_delay_s": Label(_("Between two switchings, at least")),
        "recommendation": Label(
            _("Recommendation"), _("In your own words. It appears on page one.")
        ),
        "two_point_on_m": Label(_("Switch-on level")),
        "two_point_off_m": Label(_("Switch-off level")),
        "start_level_m": Label(_("Level at the start"), _("Empty for the log’s.")),
        "start_running": Label(_("Pumps running at the start")),
        **tariff_labels(),
        "investment": Label(_("Investment"), _("Allow about CHF 3’000 a pump for a VFD.")),
        "start_cost_kwh": Label(
            _("Cost of a start"), _("The energy that you would spend to avoid one start.")
        ),
        "part_load_losses": form_parts.PART_LOAD,
        "calibrate": Label(
            _("Calibrate to the log"), _("Fits the outlet’s height, resistances and power.")
        ),
        "notes": Label(_("Remarks"), _("They appear in the report.")),
    }
