"""The words for each code of the core. `{name}` stands for a value of `placeholders`."""

from django.utils.translation import gettext_lazy as _

from pumpcheck.reports.numbers import exact, fixed, significant, with_unit
from pumpcheck.reports.report import Verdict
from sizing.core.checks import highest_pressure_bar
from sizing.core.inputs import BoosterInput
from sizing.core.result import BoosterResult
from sizing.core.tank import VesselSet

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
        "At {cut_in} this pump delivers {cut_in_flow}, but {pump_flow} are needed. "
        "Choose a larger pump."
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
        "This pump delivers {mean_flow} on average, so it starts more often than one of "
        "{pump_flow}. The tank is therefore sized for {curve_required} in place of {required}."
    ),
    "differential_unusual": _(
        "Cut-out usually lies 1 to 1.5 bar above cut-in. Check the settings."
    ),
    "precharge_low": _(
        "A precharge of {precharge} is far below cut-in. It wastes volume and strains the membrane."
    ),
    "outside_usual_range": _(
        "This lies outside the usual range of compact sets: up to 3 l/s, 0.5 to 4 kW, cut-in 2 to "
        "5 bar, cut-out 3 to 7 bar. Ask the maker, or consider speed control."
    ),
    "curve_fit_poor": _(
        "The fitted curve misses a point by {curve_error}. Check the points against the data sheet."
    ),
    "curve_extrapolated": _(
        "A switch point lies beyond the given points of the curve, so its flow is uncertain and "
        "may be outside the pump’s range. Add points."
    ),
    "static_pressure_unknown": _(
        "The pressure at shut-off was checked with the inlet pressure at peak flow. "
        "Enter the highest inlet pressure."
    ),
}


def vessels_text(vessel_set: VesselSet, unit: str = "l") -> str:
    parts = (
        exact(each.volume_l) if each.count == 1 else f"{exact(each.count)} × {exact(each.volume_l)}"
        for each in vessel_set.vessels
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
    }
    amounts = {
        "pump_flow": (result.pump_flow_l_s, "l/s"),
        "cut_in_flow": (result.cut_in_flow_l_s, "l/s"),
        "mean_flow": (result.mean_flow_l_s, "l/s"),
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
        "starts": fixed(result.vessel_sets[0].starts_per_hour) if result.vessel_sets else "",
    }
