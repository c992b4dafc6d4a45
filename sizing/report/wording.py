"""The words for each code of the core. `{name}` stands for a value of `placeholders`."""

from django.utils.translation import gettext_lazy as _

from pumpcheck.reports.numbers import exact, fixed, significant, with_unit
from pumpcheck.reports.report import Verdict
from sizing.core.checks import highest_pressure_bar, largest_flow_l_s
from sizing.core.flow import W3_LARGEST_OUTLET_LU
from sizing.core.inputs import BoosterInput
from sizing.core.pressures import PressureStage
from sizing.core.result import BoosterResult, ComparedPump
from sizing.core.tank import VesselSet
from sizing.core.zones import PressureZone

VERDICTS = {
    "sized": Verdict("good", _("Booster sized")),
    "no_booster_needed": Verdict("good", _("No booster needed")),
    "does_not_work": Verdict("bad", _("Do not build it like this")),
}

CONTROLS = {
    "pressure_switch": _("Pressure switch"),
    "constant": _("Speed control, constant"),
    "follows_losses": _("Speed control, following the losses"),
}

WARNINGS = {
    "installation_rating_exceeded": _(
        "The pressure can reach {highest}, which is not below the installation’s rating of "
        "{installation_rating}. Choose a higher rating, or lower the pressure."
    ),
    "vessel_rating_exceeded": _(
        "The pressure can reach {highest}, which is not below the tank’s rating of "
        "{vessel_rating}. Choose a tank with a higher rating."
    ),
    "cut_in_too_low": _(
        "Cut-in at {cut_in} is below the {operating} that the highest tap needs. Raise it."
    ),
    "pump_too_weak": _(
        "At {cut_in} one pump delivers {cut_in_flow}, but it must deliver {flow_per_pump}. "
        "Choose a larger pump, or more duty pumps."
    ),
    "npsh_too_low": _(
        "The available NPSH of {npsh} is not 0.5 m above the pump’s {pump_npsh}, so it would "
        "cavitate. Set it lower, widen the suction pipe, or choose another pump."
    ),
    "mains_vacuum": _(
        "At peak flow the pump would draw a vacuum on the drinking-water mains. Feed it from a "
        "break tank, or widen the service pipe."
    ),
    "flow_pressure_low": _(
        "The method asks for at least 1 bar of flow pressure at the highest tap."
    ),
    "margin_low": _(
        "Cut-in at {cut_in} is less than 0.5 bar above the operating pressure of {operating}. "
        "A pressure reducer will not work well."
    ),
    "npsh_tight": _(
        "Only {npsh} of NPSH are available, and few pumps get by with that. Enter the pump’s NPSH."
    ),
    "outside_speed_control_range": _(
        "Speed-controlled sets usually have motors of 0.5 to 22 kW, and this duty lies outside. "
        "Ask the maker."
    ),
    "starts_too_often": _(
        "The pump would start up to {starts} times an hour, which is too often. "
        "Use speed control, a run-on timer or a second tank."
    ),
    "tank_enlarged": _(
        "At the highest inlet pressure this pump delivers {high_mean_flow} on average, so it "
        "starts more often than one of "
        "{flow_per_pump}. The tank is therefore sized for {curve_required} in place of {required}."
    ),
    "differential_unusual": _(
        "Cut-out usually lies 1 to 1.5 bar above cut-in. Check the settings."
    ),
    "precharge_low": _(
        "A precharge of {precharge} is far below cut-in. It wastes volume and strains the membrane."
    ),
    "outside_usual_range": _(
        "This lies outside the usual range of compact sets: up to 3 l/s, 0.5 to 4 kW, cut-in 2 to "
        "5 bar, cut-out 3 to 7 bar. For drinking water, choose speed control with no large tank, "
        "which is more hygienic."
    ),
    "curve_fit_poor": _(
        "The fitted curve misses a point by {curve_error}. Check the points against the data sheet."
    ),
    "curve_extrapolated": _(
        "A switch point lies beyond the given points of the curve, so its flow is uncertain and "
        "may be outside the pump’s range. Add points."
    ),
    "static_pressure_unknown": _(
        "Only the inlet pressure at peak flow is known. At night it is higher, which raises the "
        "pressure at shut-off and can call for a far larger tank. Enter the highest inlet "
        "pressure."
    ),
    "curve_too_short": _(
        "The pump would run at {high_flow}, but its curve ends at {last_flow}. Add points if the "
        "data sheet goes further. If not, choose another pump, or speed control."
    ),
    "tap_pressure_high": _(
        "At rest the lowest tap would get {lowest_tap}, and the limit is {rest_limit}. Taps up to "
        "{reducer_up_to} above the pump need a pressure reducer."
    ),
    "zones_too_few": _(
        "The zones are too tall to stay within {rest_limit} at their foot. Choose {zones_needed} "
        "zones."
    ),
    "zones_cannot_help": _(
        "Flow pressure and losses leave no room for a zone within {rest_limit}. Lower the losses, "
        "or fit a reducer at each tap."
    ),
    "flush_valves": _(
        "W3 has no curve for flush valves, so we assume a peak flow of at least one valve’s flow. "
        "Where several flush at once, add the others as special flow."
    ),
}


# What speaks against a compared pump, the weightiest first.
OBJECTIONS = {
    "curve_below_cut_out": _("Never reaches cut-out"),
    "pump_too_weak": _("Too weak"),
    "installation_rating_exceeded": _("Exceeds the installation’s rating"),
    "vessel_rating_exceeded": _("Exceeds the tank’s rating"),
    "npsh_too_low": _("Cavitates"),
    "cut_in_too_low": _("Cut-in is too low"),
    "mains_vacuum": _("Draws a vacuum on the mains"),
    "curve_too_short": _("Runs beyond its curve"),
    "curve_extrapolated": _("Needs more points"),
    "curve_fit_poor": _("Check its points"),
    "starts_too_often": _("Starts too often"),
}


def pump_label(pump: ComparedPump) -> str:
    return pump.name or _("Offer {number}").format(number=pump.number)


def pump_number(number: int) -> str:
    return _("Pump {number}").format(number=number)


def stage_text(stage: PressureStage, unit: str) -> str:
    return with_unit(f"{bar(stage.cut_in_bar)}–{bar(stage.cut_out_bar)}", unit)


def heights_text(zone: PressureZone) -> str:
    return _("{low} to {high} m").format(low=fixed(zone.from_m, 1), high=fixed(zone.to_m, 1))


def standard_text(given: BoosterInput, result: BoosterResult) -> str:
    """What the peak flow rests on."""
    if given.building:
        return "DIN 1988-300"
    if result.loading_units is None:
        return str(_("A known flow"))
    has_valves = (result.largest_outlet_lu or 0) > W3_LARGEST_OUTLET_LU
    w3 = str(_("SVGW W3"))
    return f"{w3}, EN 806-3" if has_valves else w3


def vessels_text(vessel_set: VesselSet, unit: str = "l") -> str:
    parts = (
        exact(vessel.volume_l)
        if vessel.count == 1
        else f"{exact(vessel.count)} × {exact(vessel.volume_l)}"
        for vessel in vessel_set.vessels
    )
    return with_unit(" + ".join(parts), unit)


def bar(value: float | None) -> str:
    """One decimal, or two where the value has them."""
    return fixed(value, 1 if value is None or round(value, 2) == round(value, 1) else 2)


def placeholders(given: BoosterInput, result: BoosterResult) -> dict[str, str]:
    pressures = {
        "highest": highest_pressure_bar(result),
        "installation_rating": given.installation_rating_bar,
        "vessel_rating": given.vessel_rating_bar,
        "cut_in": result.cut_in_bar,
        "operating": result.operating_pressure_bar,
        "inlet": result.inlet_pressure_bar,
        "precharge": result.precharge_bar,
        "lowest_tap": result.lowest_tap_pressure_bar,
        "rest_limit": result.rest_pressure_limit_bar,
    }
    amounts = {
        "pump_flow": (result.pump_flow_l_s, "l/s"),
        "cut_in_flow": (result.cut_in_flow_l_s, "l/s"),
        "mean_flow": (result.mean_flow_l_s, "l/s"),
        "flow_per_pump": (result.flow_per_pump_l_s, "l/s"),
        "high_flow": (largest_flow_l_s(given, result), "l/s"),
        "high_mean_flow": (result.high_inlet_mean_flow_l_s, "l/s"),
        "last_flow": (max((point.flow_l_s for point in given.pump_curve), default=None), "l/s"),
        "reducer_up_to": (result.reducer_up_to_m, "m"),
        "head": (result.pump_head_m, "m"),
        "npsh": (result.npsh_available_m, "m"),
        "pump_npsh": (given.pump_npsh_m, "m"),
        "curve_error": (result.curve_error_m, "m"),
        "required": (result.required_volume_l, "l"),
        "curve_required": (result.curve_required_volume_l, "l"),
    }
    return {
        **{name: with_unit(bar(value), "bar") for name, value in pressures.items()},
        **{name: with_unit(significant(value), unit) for name, (value, unit) in amounts.items()},
        "zones_needed": exact(result.zones_needed),
        "starts": fixed(result.vessel_sets[0].starts_per_hour) if result.vessel_sets else "",
    }
