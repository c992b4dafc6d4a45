"""The audit form: its words, and its fields in the order of the work."""

import functools
from dataclasses import replace
from typing import Any

from pumpcheck.core.fields import values_of
from pumpcheck.core.water import Water
from pumpcheck.intake.layout import YES_NO, FormTable, Item, Label, Layout, Section
from pumpcheck.intake.typed_units import (
    HEADS,
    HEIGHTS,
    LEVELS,
    POWERS,
    PRESSURES,
    PRICES,
    TIMES,
    heads_of,
)
from pumpcheck.plants import nameplate
from pumpcheck.reports.quick_gettext import gettext_lazy as _
from pumpcheck.tools.coarse_check.core.inputs import (
    CURRENTS,
    ENERGY_METER_TEST,
    MOST_TEST_POINTS,
    PULSE_TEST,
    TANK_TEST,
    WATER_METER_TEST,
    AuditInput,
)

_RENEWAL = {"no": _("No"), "medium_term": _("Medium term"), "yes": _("Yes")}
_UPKEEP = {"low": _("Low"), "medium": _("Medium"), "high": _("High")}
_STEP_HINT = _("Left empty, the last digit typed. 0 if you timed from mark to mark.")
_ALONE_HINT = _("With nothing else running on this meter.")

LABELS = nameplate.LABELS | {
    "measured_on": Label(_("Date of measurement")),
    "flow_l_s": Label(_("Flow"), _("With this pump running alone, once the reading is steady.")),
    "flow_source": Label(
        _("Flow from"),
        choices={"given": _("Flow meter"), "tank": _("Tank level"), "meter": _("Water meter")},
    ),
    "tank_area_m2": Label(
        _("Water surface"), _("Of all chambers in use. The walls must be upright.")
    ),
    "tank_diameter_m": Label(
        _("Diameter of a round tank"), _("In place of the surface."), units=HEIGHTS
    ),
    "tank_level_start_m": Label(_("Level at the start"), units=LEVELS),
    "tank_level_end_m": Label(_("Level at the end"), units=LEVELS),
    "tank_time_s": Label(_("Time between the levels"), units=TIMES),
    "tank_other_flow_l_s": Label(
        _("Other flow during the test"),
        _("Inflow to a sump that is emptied, or demand from a reservoir that is filled."),
    ),
    "water_meter_start_m3": Label(_("Water meter at the start")),
    "water_meter_end_m3": Label(_("Water meter at the end")),
    "water_meter_time_s": Label(_("Time on the water meter"), units=TIMES),
    "water_meter_step_m3": Label(_("Water meter read to the nearest"), _STEP_HINT),
    "throttle_loss_m": Label(
        _("Head lost in a throttle"),
        _("The pressure before the valve, less that after it."),
        units=HEADS,
    ),
    "head_source": Label(_("Head is"), choices={"typed": _("Known"), "gauges": _("From gauges")}),
    "head_m": Label(_("Head"), _("Across the pump, at the same moment as the flow."), units=HEADS),
    "suction_pressure_bar": Label(
        _("Suction pressure"), _("At the suction flange. Negative for a vacuum."), units=PRESSURES
    ),
    "discharge_pressure_bar": Label(
        _("Discharge pressure"), _("Before the check valve and any throttle."), units=PRESSURES
    ),
    "gauge_height_m": Label(
        _("Height of the discharge gauge"),
        _("Above the suction gauge. In a well or a sump, above the water level while pumping."),
        units=HEIGHTS,
    ),
    "riser_loss_m": Label(
        _("Loss in the riser"), _("Friction between the pump and the gauge."), units=HEIGHTS
    ),
    "suction_diameter_mm": Label(_("Suction pipe diameter"), _("Inside, at the gauge. Optional.")),
    "discharge_diameter_mm": Label(
        _("Discharge pipe diameter"), _("Inside, at the gauge. Optional.")
    ),
    "current_l1_a": Label(
        _("Current L1"), _("Clamp one conductor at a time. One current is enough.")
    ),
    "current_l2_a": Label(_("Current L2")),
    "current_l3_a": Label(_("Current L3")),
    "measured_power_kw": Label(
        _("Metered power"),
        _("Active power from the mains. Optional: it replaces the currents and is far more exact."),
        units=POWERS,
    ),
    "power_meter": Label(
        _("Power from"),
        choices={
            "direct": _("Currents or power meter"),
            "pulses": _("kWh meter: pulses"),
            "register": _("kWh meter: two readings"),
        },
    ),
    "pulse_count": Label(
        _("Pulses or turns counted"), _("Start the watch on one, and count from zero.")
    ),
    "pulse_time_s": Label(_("Time for the pulses"), _ALONE_HINT, units=TIMES),
    "pulses_per_kwh": Label(_("Meter constant"), _("On the meter, as imp/kWh or U/kWh.")),
    "energy_meter_start_kwh": Label(_("kWh meter at the start")),
    "energy_meter_end_kwh": Label(_("kWh meter at the end")),
    "energy_meter_time_s": Label(_("Time on the kWh meter"), _ALONE_HINT, units=TIMES),
    "energy_meter_step_kwh": Label(_("kWh meter read to the nearest"), _STEP_HINT),
    "transformer_ratio": Label(
        _("Transformer factor"), _("Only if the meter does not apply it itself. 200/5 A is 40.")
    ),
    "compensated": Label(
        _("Reactive power compensated"), _("If so, clamp between the capacitors and the motor.")
    ),
    "converter": Label(_("Variable-speed drive (VFD)"), choices=YES_NO),
    "vfd_frequency_hz": Label(
        _("VFD frequency"), _("From its display. Take the currents at the motor.")
    ),
    "hours_per_year": Label(_("Operating hours"), _("From the hour counter, over a full year.")),
    "price_source": Label(
        _("Electricity cost as"), choices={"price": _("Price per kWh"), "bill": _("Yearly cost")}
    ),
    "price_per_kwh": Label(_("Electricity price"), _("With grid fees and levies."), units=PRICES),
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
    "recommendation": Label(_("Recommendation"), _("In your own words. It appears on page one.")),
    "confirmed": Label(
        _("Confirmed values"),
        choices={
            "flow_unit_suspect": _("Flow"),
            "head_unit_suspect": _("Head"),
            "power_unit_suspect": _("Electrical power"),
            "design_unit_suspect": _("Design point"),
            "price_unit_suspect": _("Electricity price"),
            "frequency_suspect": _("VFD frequency"),
            "stages_suspect": _("Stages"),
            "power_mismatch": _("Metered power"),
            "e_factor_very_low": _("E-factor"),
            "compensation": _("Currents at the motor"),
            "current_imbalance": _("Current imbalance"),
        },
    ),
}

PROBLEM_TEXTS = nameplate.PROBLEM_TEXTS | {
    "test_points_needed": _("A test needs three or more points with different flows."),
    "test_not_falling": _(
        "The head must fall as the flow rises. Check whether flow and head are swapped."
    ),
    "test_impossible": _(
        "No pump has such curves: they need more water than the power allows. Check the units."
    ),
    "test_far_from_check": _(
        "At the check’s flow, the test gives {head_m} m and {power_kw} kW. That is far from the "
        "check’s own readings. Check the units of both."
    ),
    "test_gauges_unplaced": _("The check gives no height of the gauges. Give this point’s head."),
    "current_needed": _("Give one current or all three, or the metered power."),
    "rating_needed": _(
        "Needed to tell the power from currents. With no nameplate, meter the power."
    ),
    "power_meter_needed": _(
        "A power meter is needed: the currents of a magnet or single-phase motor do not tell its "
        "power."
    ),
    "power_twice": _("Give the power in one way only: from a power meter or from the kWh meter."),
    "rated_frequency_needed": _(
        "Needed for a magnet motor, to tell its speed from the VFD’s frequency."
    ),
    "converter_frequency_needed": _("This pump has a VFD, so its frequency is needed."),
    "flow_needed": _("Give the flow, or a test with a tank or a water meter."),
    "flow_twice": _(
        "Give the flow in one way only: as a value, from a tank or from a water meter."
    ),
    "tank_size_needed": _("Give the water surface, or the diameter of a round tank."),
    "tank_size_twice": _("Give the surface or the diameter, not both."),
    "test_needed": _(
        "This belongs to a test with a stopwatch. Give its readings, or leave this out."
    ),
    "level_unchanged": _(
        "The level has not changed. Let the pump run until it has moved by 10 cm or more."
    ),
    "meter_must_rise": _("The reading at the end must be higher than that at the start."),
    "test_flow_impossible": _(
        "This test gives a flow of {flow_l_s} l/s. Check the readings and their units."
    ),
    "test_power_impossible": _(
        "This test gives a power of {power_kw} kW. Check the readings and their units."
    ),
    "throttle_above_head": _(
        "A throttle cannot take more than the pump’s head of {head_m} m. Check the unit, "
        "and measure the head before the throttle."
    ),
    "price_needed": _("Give the price per kWh or the yearly energy cost."),
    "price_twice": _("Give the price per kWh or the yearly energy cost, not both."),
    "head_needed": _("Give the head or the gauge readings."),
    "head_and_gauges": _("Give the head or the gauge readings, not both."),
    "diameter_needed": _("Give both diameters or neither."),
    "not_for_submersible": _(
        "A pump that stands in the water has no suction side. Leave this out."
    ),
    "only_for_submersible": _(
        "A riser belongs to a submersible or line-shaft pump, which has no suction gauge. "
        "Leave one of them out."
    ),
    "gauge_head_impossible": _(
        "These gauges give a head of {head_m} m. Check the units, and whether the two are swapped."
    ),
}

_GAUGES = {"head_source": "gauges"}
_DRY_GAUGES = _GAUGES | {"installation": "dry"}
_TANK, _WATER_METER = {"flow_source": "tank"}, {"flow_source": "meter"}
_PULSES, _REGISTER = {"power_meter": "pulses"}, {"power_meter": "register"}

TEST_POINTS = FormTable(
    "test_points",
    _("Points of the test"),
    {
        "flow_l_s": Label(_("Flow")),
        "head_m": Label(_("Head")),
        "suction_pressure_bar": Label(LABELS["suction_pressure_bar"].text),
        "discharge_pressure_bar": Label(LABELS["discharge_pressure_bar"].text),
        "measured_power_kw": Label(_("Power")),
    },
    MOST_TEST_POINTS,
    columns_when={
        "head_m": {"head_source": "typed"},
        "suction_pressure_bar": _DRY_GAUGES,
        "discharge_pressure_bar": _GAUGES,
    },
)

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
                Item("flow_l_s", {"flow_source": "given"}, needed=True),
                Item("head_source"),
                Item("head_m", {"head_source": "typed"}, needed=True),
                Item("gauge_height_m", _GAUGES, needed=True),
                Item("suction_pressure_bar", _DRY_GAUGES, needed=True),
                Item("discharge_pressure_bar", _GAUGES, needed=True),
                Item("riser_loss_m", _GAUGES | {"installation": "submersible|line_shaft"}),
                Item("suction_diameter_mm", _DRY_GAUGES),
                Item("discharge_diameter_mm", _GAUGES),
                Item("flow_source", width="full", rare=True),
                Item("tank_area_m2", _TANK, rare=True),
                Item("tank_diameter_m", _TANK, rare=True),
                *(Item(name, _TANK, needed=True, rare=True) for name in TANK_TEST),
                Item("tank_other_flow_l_s", _TANK, rare=True),
                *(Item(name, _WATER_METER, needed=True, rare=True) for name in WATER_METER_TEST),
                Item("water_meter_step_m3", _WATER_METER, rare=True),
                Item("throttle_loss_m", rare=True),
            ],
            rare_title=_("Flow by stopwatch, or a throttle"),
        ),
        Section(
            "power",
            _("Measured: electricity"),
            [
                *(Item(name, width="third") for name in CURRENTS),
                Item("measured_power_kw", {"power_meter": "direct"}),
                Item("compensated"),
                Item("converter"),
                Item("vfd_frequency_hz", {"converter": "yes"}, needed=True),
                Item("power_meter", width="full", rare=True),
                *(Item(name, _PULSES, needed=True, rare=True) for name in PULSE_TEST),
                *(Item(name, _REGISTER, needed=True, rare=True) for name in ENERGY_METER_TEST),
                Item("energy_meter_step_kwh", _REGISTER, rare=True),
                Item("transformer_ratio", {"power_meter": "pulses|register"}, rare=True),
            ],
            rare_title=_("Power from a kWh meter"),
        ),
        Section(
            "test",
            _("Pump test"),
            [],
            _(
                "Optional. Close the throttle in steps, and note three or more points with metered "
                "power. A flow of 0 is allowed. The pump study then uses the measured curves."
            ),
            folds="empty",
            tables=[TEST_POINTS],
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
            ],
            intro=_("Renewal includes optimising and refurbishing. Any question may stay open."),
            folds="empty",
        ),
        Section(
            "remarks",
            _("Investment and remarks"),
            [
                Item("investment", width="full"),
                Item("notes", width="full"),
                Item("recommendation", width="full", rare=True),
                Item("confirmed", rare=True, is_set_by_script=True),
            ],
            rare_title=_("Your own recommendation"),
        ),
    ],
)


@functools.cache
def layout_for(water: Water) -> Layout:
    """A head that is read in bar depends on the density that the admin has set."""
    measured_heads = {
        name: replace(LABELS[name], units=heads_of(water)) for name in ("head_m", "throttle_loss_m")
    }
    return replace(LAYOUT, labels=LABELS | measured_heads)


def as_in_the_form(inputs: AuditInput) -> dict[str, Any]:
    """A file may call a line-shaft pump dry. The form shows a riser only under its own name."""
    values = values_of(inputs)
    if inputs.installation == "dry" and inputs.riser_loss_m:
        values["installation"] = "line_shaft"
    return values
