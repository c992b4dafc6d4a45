"""The form that describes a rising main."""

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from pumpcheck.intake.layout import FormTable, Item, Label, Layout, Section
from pumpcheck.studies import form_parts
from pumpcheck.tools.rising_main.core.inputs import MOST_CLASSES, RisingMainInput

MOST_ROWS = 20

POINT_LABELS = {
    "frequency_hz": Label(gettext_lazy("Frequency")),
    "flow_m3_h": Label(gettext_lazy("Flow")),
    "power_kw": Label(gettext_lazy("Power")),
    "head_m": Label(gettext_lazy("Head")),
}
PROBLEM_TEXTS = form_parts.PROBLEM_TEXTS | {
    "flow_needed": gettext_lazy("Give the flow, or the power with the frequency."),
    "frequency_needed": gettext_lazy("Flow from power needs the frequency."),
    "head_needed": gettext_lazy("Give the head, or the frequency."),
    "pump_needed": gettext_lazy("Points with no flow or no head need the pump’s curves."),
    "one_pump_only": gettext_lazy("This study looks at one running pump."),
    "date_needed": gettext_lazy("Where some points have a date, all need one."),
    "shares_not_whole": gettext_lazy("Give up to {most} classes whose shares add up to 100 %."),
    "classes_twice": gettext_lazy("Give classes or a settling test, not both."),
    "readings_needed": gettext_lazy("Give {least} or more different readings."),
    "less_than_settled": gettext_lazy("That is less than what has settled."),
    "readings_not_rising": gettext_lazy(
        "These readings do not rise along an S-shaped curve. Check them for swapped columns and "
        "typing errors."
    ),
    "start_not_seen": gettext_lazy(
        "Erosion had begun at the first reading. Start the test at a lower speed."
    ),
    "end_not_seen": gettext_lazy(
        "The readings still rise steeply at the end. Carry the test on until they level off."
    ),
}


def layout() -> Layout:
    labels = _labels()
    with_pump = {"with_pump": "yes"}
    pump, pump_labels = form_parts.pump_section("pump", _("Pump"), counted=False, when=with_pump)
    pump_labels["pump.min_speed_rpm"] = Label(
        _("Lowest speed"), _("Empty for half the rated speed.")
    )
    pipe = (
        "length_m",
        "diameter_m",
        "roughness_mm",
        "loss_coefficient",
        "static_head_m",
        "with_pump",
    )
    costs = (
        "frequency_today_hz",
        "annual_volume_m3",
        "price_per_kwh",
        "investment",
        "starts_per_day",
        "run_up_s",
        "flushes_per_week",
        "part_load_losses",
    )
    sections = [
        Section("pipe", _("The main"), list(map(Item, pipe))),
        _survey(),
        pump,
        Section("costs", _("Operation and costs"), list(map(Item, costs)), when=with_pump),
        _transport(),
        *_laboratory(),
        Section(
            "notes",
            _("Remarks"),
            [Item("recommendation", width="full"), Item("notes", width="full")],
            folds="empty",
        ),
    ]
    return Layout(
        input_type=RisingMainInput,
        labels=labels | pump_labels,
        problem_texts=PROBLEM_TEXTS,
        sections=sections,
    )


def _survey() -> Section:
    with_pump = {"with_pump": "yes"}
    points = FormTable(
        "measurements",
        _("Operating points"),
        POINT_LABELS,
        MOST_ROWS,
        _("Five or more, from the lowest frequency to the highest, each once the flow is steady."),
        columns_when={"frequency_hz": with_pump, "power_kw": with_pump},
    )
    return Section(
        "survey",
        _("Sediment survey"),
        [Item("surveyed_on"), Item("with_earlier"), Item("flow_factor", with_pump)],
        _(
            "With the pump’s curves, the power can stand in for the flow, and the frequency for "
            "the head."
        ),
        tables=[points],
    )


def _transport() -> Section:
    names = (
        "critical_shear_pa",
        "inflow_solids_kg_m3",
        "residual_solids_kg_m3",
        "settling_rate_per_s",
        "erosion_rate_kg_m_s_pa",
        "start_deposit_kg_m",
        "days",
        "viscosity_m2_s",
    )
    cycle = FormTable(
        "flow_cycle",
        _("A cycle of flows"),
        {"minutes": Label(_("Duration")), "flow_m3_h": Label(_("Flow"))},
        MOST_ROWS,
        _("It repeats. With no cycle and no log, the recommended operation is simulated."),
    )
    classes = FormTable(
        "particle_classes",
        _("Classes of particles"),
        {"share_pct": Label(_("Share")), "settling_rate_per_s": Label(_("Settling rate"))},
        MOST_CLASSES,
        _("They replace the one settling rate."),
    )
    intro = _("The defaults were fitted to a real sewage main.")
    return Section(
        "transport",
        _("Solids and their transport"),
        list(map(Item, names)),
        intro,
        folds="empty",
        tables=[cycle, classes],
    )


def _laboratory() -> list[Section]:
    settling = {"minutes": Label(_("Time")), "settled_mass_g": Label(_("Settled mass"))}
    erosion = {"speed_rpm": Label(_("Stirrer speed")), "turbidity": Label(_("Turbidity"))}
    return [
        Section(
            "settling",
            _("Settling test"),
            [Item("settling_test.column_height_m"), Item("settling_test.total_mass_g")],
            _("Its classes replace the settling rate and the solids that stay afloat."),
            folds="empty",
            tables=[
                FormTable("settling_test.readings", _("Settling readings"), settling, MOST_ROWS)
            ],
        ),
        Section(
            "erosion",
            _("Erosion test"),
            [Item("erosion_test.shear_factor"), Item("erosion_test.shear_exponent")],
            _(
                "It replaces the critical shear stress. The rig’s calibration is τ = factor · "
                "speed ^ exponent."
            ),
            folds="empty",
            tables=[FormTable("erosion_test.readings", _("Erosion readings"), erosion, MOST_ROWS)],
        ),
    ]


def _labels() -> dict[str, Label]:
    return {
        "length_m": Label(_("Length")),
        "diameter_m": Label(_("Inner diameter"), _("DN 300 is about 0.3.")),
        "roughness_mm": Label(_("Roughness")),
        "loss_coefficient": Label(_("Fittings"), _("The sum of ζ of bends and valves.")),
        "static_head_m": Label(
            _("Static head"),
            _("From the sump’s level to the outlet. Empty to take it from the survey."),
        ),
        "with_pump": Label(
            _("Describe the pump"),
            _("The best frequency needs its curves."),
            {"no": _("No"), "yes": _("Yes")},
        ),
        "surveyed_on": Label(_("Date of the survey")),
        "with_earlier": Label(
            _("Add earlier surveys"),
            _("Those of this station’s issued studies. Choose No for another main."),
            {"yes": _("Yes"), "no": _("No")},
        ),
        "flow_factor": Label(
            _("Factor on flow from power"),
            _("Empty to take it from points that have both flow and power."),
        ),
        "frequency_today_hz": Label(
            _("Frequency today"), _("Empty if the pump runs at rated speed, with no VFD.")
        ),
        "annual_volume_m3": Label(_("Yearly volume")),
        "price_per_kwh": Label(_("Price per kWh")),
        "investment": Label(_("Investment"), _("Allow about CHF 3’000 a pump for a VFD.")),
        "starts_per_day": Label(_("Starts a day")),
        "run_up_s": Label(_("Run-up at full speed"), _("At each start. 30 s is usual.")),
        "flushes_per_week": Label(
            _("Flushing runs a week"),
            _("Only if the best frequency is too slow to sweep the main."),
        ),
        "part_load_losses": form_parts.PART_LOAD,
        "critical_shear_pa": Label(_("Critical shear stress"), _("Where erosion starts.")),
        "inflow_solids_kg_m3": Label(_("Solids in the inflow")),
        "residual_solids_kg_m3": Label(_("Solids that stay afloat")),
        "settling_rate_per_s": Label(_("Settling rate")),
        "erosion_rate_kg_m_s_pa": Label(_("Erosion rate")),
        "start_deposit_kg_m": Label(_("Deposit at the start")),
        "days": Label(_("Simulated time")),
        "viscosity_m2_s": Label(_("Viscosity")),
        "settling_test.column_height_m": Label(_("Height of the column")),
        "settling_test.total_mass_g": Label(
            _("All solids in the column"), _("Empty if all of them settle in the end.")
        ),
        "erosion_test.shear_factor": Label(_("Factor")),
        "erosion_test.shear_exponent": Label(_("Exponent")),
        "recommendation": Label(
            _("Recommendation"), _("In your own words. It appears on page one.")
        ),
        "notes": Label(_("Remarks"), _("They appear in the report.")),
    }
