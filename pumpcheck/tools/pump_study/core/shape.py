"""The study's pumps: from a data sheet or a typical shape, worn or trimmed."""

from dataclasses import replace

import numpy as np

from pumpcheck.core.curves import KW_PER_L_S_AND_M, PumpCurve
from pumpcheck.core.fields import InvalidInputError
from pumpcheck.core.pumps import DataSheetPoint, Pump, PumpInput, pump_from

TYPICAL_SHUT_OFF_RATIO = 1.25
TYPICAL_FLOW_RANGE = (0.5, 1.3)
# Speeds are shares of the rated one throughout, so its own value plays no part.
_ANY_SPEED_RPM = 1000.0


def typical_pump(
    *, flow_l_s: float, head_m: float, efficiency: float, shut_off_ratio: float
) -> Pump:
    """Return a radial pump whose efficiency peaks at this design point. With x = Q / Q_design:

        H / H_design = h − (h − 1) x²        P / P_design = 1 + (3 − 2h)(x − 1)

    An assumed shape, for x from 0.5 to 1.3. It does not hold for axial impellers.
    """
    power_kw = KW_PER_L_S_AND_M * flow_l_s * head_m / efficiency
    slope = 3 - 2 * shut_off_ratio
    return Pump(
        curve=PumpCurve(
            (-(shut_off_ratio - 1) * head_m / flow_l_s**2, 0, shut_off_ratio * head_m),
            (0, slope * power_kw / flow_l_s, (1 - slope) * power_kw),
        ),
        count=1,
        rated_speed_rpm=_ANY_SPEED_RPM,
        min_speed=1,
        max_speed=1,
        min_flow_l_s=TYPICAL_FLOW_RANGE[0] * flow_l_s,
        max_flow_l_s=TYPICAL_FLOW_RANGE[1] * flow_l_s,
        motor_efficiency=1,
        has_converter=False,
        part_load_losses=False,
    )


def data_sheet_pump(points: tuple[DataSheetPoint, ...], field: str) -> Pump:
    """Raises InvalidInputError, with its problems standing at `field`."""
    given = PumpInput(rated_speed_rpm=_ANY_SPEED_RPM, curve=points)
    try:
        return pump_from(given, part_load_losses=False, field="")
    except InvalidInputError as error:
        raise InvalidInputError(
            replace(problem, field=field) for problem in error.problems
        ) from None


def at_other_size(pump: Pump, ratio: float, *, power_factor: float = 1.0) -> Pump:
    """Apply the affinity laws for good: another motor speed, or another diameter."""
    return replace(
        pump,
        curve=pump.curve.scaled(speed=ratio, power=power_factor),
        min_flow_l_s=ratio * pump.min_flow_l_s,
        max_flow_l_s=ratio * pump.max_flow_l_s,
    )


def trimmed(pump: Pump, *, diameter_ratio: float, penalty: float) -> Pump:
    """A diameter ratio d acts as a speed does, and the power is divided by 1 − penalty · (1 − d).

    The affinity part follows the Hydraulic Institute, and the penalty is assumed. It holds for
    small trims, d from about 0.8.
    """
    return at_other_size(
        pump, diameter_ratio, power_factor=1 / (1 - penalty * (1 - diameter_ratio))
    )


def with_converter(pump: Pump, *, min_speed: float, max_speed: float) -> Pump:
    return replace(
        pump, has_converter=True, part_load_losses=True, min_speed=min_speed, max_speed=max_speed
    )


def peak_efficiency(pump: Pump) -> float:
    return float(pump.curve.efficiency(np.linspace(pump.min_flow_l_s, pump.max_flow_l_s, 17)).max())
