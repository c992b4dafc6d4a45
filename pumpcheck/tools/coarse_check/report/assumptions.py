"""What page one says was assumed and not measured, where that matters to the answer."""

from collections.abc import Iterator

from django.utils.translation import gettext as _

from pumpcheck.core.constants import AuditConstants
from pumpcheck.core.units import MAINS_FREQUENCY_HZ
from pumpcheck.tools.coarse_check.core.inputs import AuditInput
from pumpcheck.tools.coarse_check.core.result import AuditResult

# Up to here the default table of borehole motors follows a catalogue.
FITTED_MOTORS_KW = 15.0


def assumptions(given: AuditInput, result: AuditResult, constants: AuditConstants) -> Iterator[str]:
    """Yield texts whose `{name}` stands for a value of `wording.placeholders`."""
    if result.power_is_estimated:
        estimated = _("The power is estimated from the current, to ± {power_uncertainty}.")
        yield f"{estimated} {_which_estimate_counts(result, constants)}"
    if result.flow_source == "tank" and not given.tank_other_flow_l_s:
        yield _("Nothing else flowed into or out of the tank during the test.")
    if result.power_meter in ("pulses", "energy_meter"):
        yield _("Nothing else ran on the kWh meter during the test.")
    if given.rated_frequency_hz is None and result.rated_frequency_hz != MAINS_FREQUENCY_HZ:
        yield _("A rated speed of {rated_speed} was taken for a motor of {rated_frequency}.")
    if result.converter_efficiency is not None:
        yield _("The meter sees the converter’s loss, so the best set has one of {converter} too.")
    if given.pump_type == "sewage":
        yield _("The yardstick is a good new channel impeller. Its table is derived, not measured.")
    if given.reference_build == "submersible" and result.best_shaft_power_kw > FITTED_MOTORS_KW:
        yield _(
            "The tables are weakest for borehole pumps above 15 kW. The best motor’s efficiency "
            "is an estimate, about 3 points either way."
        )


def _which_estimate_counts(result: AuditResult, constants: AuditConstants) -> str:
    if constants.power_estimate == "tanner":
        return _(
            "Tanner’s {tanner} counts, as the admin has chosen. "
            "The motor model gives {cross_check}."
        )
    if result.power_source == "tanner":
        return _("Tanner’s {tanner} counts, since the motor model confirms it with {cross_check}.")
    if result.tanner_power_kw is None:
        return _(
            "The motor model’s {cross_check} counts, since Tanner’s line fails for this motor."
        )
    return _(
        "The motor model’s {cross_check} counts, since Tanner’s {tanner} is more than 5 % off it."
    )
