"""The audit form: its words, and its fields in the order of the work."""

from django.utils.translation import gettext_lazy as _

from pumpcheck.core.audit.inputs import CURRENTS, AuditInput
from pumpcheck.intake.layout import YES_NO, Item, Label, Layout, Section
from pumpcheck.plants import nameplate

_RENEWAL = {"no": _("No"), "medium_term": _("Medium term"), "yes": _("Yes")}
_UPKEEP = {"low": _("Low"), "medium": _("Medium"), "high": _("High")}

LABELS = nameplate.LABELS | {
    "measured_on": Label(_("Date of measurement")),
    "flow_l_s": Label(_("Flow"), _("With this pump running alone, once the reading is steady.")),
    "head_source": Label(_("Head is"), choices={"typed": _("Known"), "gauges": _("From gauges")}),
    "head_m": Label(_("Head"), _("Across the pump, at the same moment as the flow.")),
    "suction_pressure_bar": Label(
        _("Suction pressure"), _("At the suction flange. Negative for a vacuum.")
    ),
    "discharge_pressure_bar": Label(
        _("Discharge pressure"), _("Before the check valve and any throttle.")
    ),
    "gauge_height_m": Label(
        _("Height of the discharge gauge"),
        _("Above the suction gauge. For a submersible pump, above the water level while pumping."),
    ),
    "riser_loss_m": Label(_("Loss in the riser"), _("Friction between the pump and the gauge.")),
    "suction_diameter_mm": Label(_("Suction pipe diameter"), _("Inside, at the gauge. Optional.")),
    "discharge_diameter_mm": Label(
        _("Discharge pipe diameter"), _("Inside, at the gauge. Optional.")
    ),
    "current_l1_a": Label(_("Current L1"), _("Clamp one conductor at a time.")),
    "current_l2_a": Label(_("Current L2")),
    "current_l3_a": Label(_("Current L3")),
    "measured_power_kw": Label(
        _("Metered power"),
        _("Active power from the mains. Optional: it replaces the currents and is far more exact."),
    ),
    "compensated": Label(
        _("Reactive power compensated"), _("If so, clamp between the capacitors and the motor.")
    ),
    "converter": Label(_("Frequency converter"), choices=YES_NO),
    "vfd_frequency_hz": Label(
        _("Converter frequency"), _("From its display. Take the currents at the motor.")
    ),
    "hours_per_year": Label(_("Operating hours"), _("From the hour counter, over a full year.")),
    "price_source": Label(
        _("Electricity cost as"), choices={"price": _("Price per kWh"), "bill": _("Yearly cost")}
    ),
    "price_per_kwh": Label(_("Electricity price"), _("With grid fees and levies.")),
    "energy_cost_per_year": Label(_("Yearly energy cost"), _("Of this pump alone.")),
    "investment": Label(
        _("Investment"), _("For a new pump and motor. Optional: gives the payback.")
    ),
    "renewal_motor": Label(_("Motor needs renewal"), choices=_RENEWAL),
    "renewal_pump": Label(_("Pump needs renewal"), choices=_RENEWAL),
    "renewal_system": Label(_("System needs renewal"), choices=_RENEWAL),
    "maintenance_motor": Label(_("Upkeep cost of the motor"), choices=_UPKEEP),
    "maintenance_pump": Label(_("Upkeep cost of the pump"), choices=_UPKEEP),
    "maintenance_system": Label(_("Upkeep cost of the system"), choices=_UPKEEP),
    "replaced": Label(_("Replaced or overhauled since the last check")),
    "network_changed": Label(_("The network has changed")),
    "network_change_note": Label(_("How it has changed")),
    "notes": Label(_("Remarks"), _("They appear in the report.")),
}

PROBLEM_TEXTS = {
    "current_needed": _("Give all three currents, or none and the metered power."),
    "price_needed": _("Give the price per kWh or the yearly energy cost."),
    "price_twice": _("Give the price per kWh or the yearly energy cost, not both."),
    "head_needed": _("Give the head or the gauge readings."),
    "head_and_gauges": _("Give the head or the gauge readings, not both."),
    "diameter_needed": _("Give both diameters or neither."),
    "not_for_submersible": _("A submersible pump has no suction side. Leave this out."),
    "only_for_submersible": _("Only a submersible pump has a riser. Leave this out."),
    "gauge_head_impossible": _(
        "These gauges give a head of {head_m} m. Check the units, and whether the two are swapped."
    ),
}

_GAUGES = {"head_source": "gauges"}
_DRY_GAUGES = _GAUGES | {"installation": "dry"}

LAYOUT = Layout(
    input_type=AuditInput,
    labels=LABELS,
    problem_texts=PROBLEM_TEXTS,
    sections=[
        *nameplate.SECTIONS,
        Section(
            "use",
            _("Use and cost"),
            [
                Item("price_source", width="full"),
                Item("hours_per_year"),
                Item("price_per_kwh", {"price_source": "price"}, needed=True),
                Item("energy_cost_per_year", {"price_source": "bill"}, needed=True),
            ],
            folds="complete",
        ),
        Section(
            "water",
            _("Measured: water"),
            [
                Item("measured_on", needed=True),
                Item("flow_l_s"),
                Item("head_source"),
                Item("head_m", {"head_source": "typed"}, needed=True),
                Item("gauge_height_m", _GAUGES, needed=True),
                Item("suction_pressure_bar", _DRY_GAUGES, needed=True),
                Item("discharge_pressure_bar", _GAUGES, needed=True),
                Item("riser_loss_m", _GAUGES | {"installation": "submersible"}),
                Item("suction_diameter_mm", _DRY_GAUGES),
                Item("discharge_diameter_mm", _GAUGES),
            ],
        ),
        Section(
            "power",
            _("Measured: electricity"),
            [
                *(Item(name, width="third") for name in CURRENTS),
                Item("measured_power_kw"),
                Item("compensated"),
                Item("converter"),
                Item("vfd_frequency_hz", {"converter": "yes"}, needed=True),
            ],
        ),
        Section(
            "questions",
            _("Questions for the operator"),
            [
                *(Item(name, width="full") for name in LABELS if name.startswith("renewal_")),
                *(Item(name, width="full") for name in LABELS if name.startswith("maintenance_")),
                Item("replaced", width="full"),
                Item("network_changed", width="full"),
                Item("network_change_note", {"network_changed": "yes"}, width="full"),
                Item("investment", width="full"),
                Item("notes", width="full"),
            ],
            intro=_("Renewal includes optimising and refurbishing. Any question may stay open."),
        ),
    ],
)
