"""Inputs for the coarse check: all that it accepts, and pumps like real ones."""

from hypothesis import strategies as st

from pumpcheck.core.fields import conflicts_in
from pumpcheck.tools.coarse_check.core import inputs
from pumpcheck.tools.coarse_check.core.inputs import AuditInput
from tests.strategies import value_of, values_of
from tests.support import case

OPTIONAL = (
    "stages",
    "pump_type",
    "design_flow_l_s",
    "design_head_m",
    "rated_efficiency_pct",
    "rated_frequency_hz",
    "investment",
    "compensated",
    "vfd_frequency_hz",
    "renewal_pump",
)
REAL = list(case("audit/real", "expected"))


def _in_range(price, power):
    of_motor = inputs.MOTOR_RATINGS
    is_metered = "measured_power_kw" in power
    always = (price, "flow_l_s", "head_m", *power, *(() if is_metered else of_motor))
    sometimes = (*OPTIONAL, "motor_type", "phases", *(of_motor if is_metered else ()))
    speeds = st.floats(200, 3600) | value_of(AuditInput, "rated_speed_rpm")
    return st.builds(
        lambda values, speed: values | {"rated_speed_rpm": speed},
        values_of(AuditInput, always, sometimes),
        speeds,
    )


anything_accepted = st.one_of(
    _in_range(price, power)
    for price in ("price_per_kwh", "energy_cost_per_year")
    for power in (
        inputs.CURRENTS,
        inputs.CURRENTS[:1],
        ("measured_power_kw",),
        (*inputs.CURRENTS, "measured_power_kw"),
    )
).filter(lambda values: not conflicts_in(AuditInput, values))


def _by_stopwatch(values, draw):
    """Take flow and power in one of the ways that give about the same value."""
    seconds, flow_l_s = draw(st.sampled_from([20, 90, 600])), values.pop("flow_l_s")
    volume_m3 = round(flow_l_s * seconds / 1000, draw(st.integers(0, 3))) or 0.1
    tank = {"tank_level_start_m": 3 + volume_m3 / 7, "tank_level_end_m": 3, "tank_time_s": seconds}
    meter = {"water_meter_start_m3": 4711, "water_meter_end_m3": round(4711 + volume_m3, 3)}
    flows = [
        {"flow_l_s": flow_l_s},
        tank | {"tank_area_m2": 7},
        tank | {"tank_diameter_m": 2.9, "tank_other_flow_l_s": flow_l_s / 9},
        meter | {"water_meter_time_s": seconds},
    ]
    values |= draw(st.sampled_from(flows))
    if power_kw := values.pop("measured_power_kw", None):
        energy_kwh = round(power_kw * seconds / 3600, 2) or 0.01
        pulses = {"pulse_count": 1 + round(energy_kwh * 12), "pulses_per_kwh": 240}
        register = {"energy_meter_start_kwh": 80, "energy_meter_end_kwh": round(80 + energy_kwh, 2)}
        powers = [
            {"measured_power_kw": power_kw},
            pulses | {"pulse_time_s": seconds, "transformer_ratio": 20},
            register | {"energy_meter_time_s": seconds},
        ]
        values |= draw(st.sampled_from(powers))
    return values


@st.composite
def near_a_real_pump(draw):
    values = case("audit/real", draw(st.sampled_from(REAL)))
    readings = ("flow_l_s", "head_m", "measured_power_kw", "price_per_kwh", *inputs.CURRENTS)
    for name in sorted(values.keys() & readings):
        values[name] *= draw(st.just(1) | st.floats(0.3, 1.3) | st.sampled_from([3.6, 0.1]))
    values |= draw(st.fixed_dictionaries({}, optional={
        "investment": value_of(AuditInput, "investment"),
        "installation": value_of(AuditInput, "installation"),
        "compensated": st.booleans(),
        "vfd_frequency_hz": st.floats(25, 90),
    }))  # fmt: skip
    if values.pop("throttle_loss_m", None):
        values["throttle_loss_m"] = values["head_m"] * draw(st.floats(0, 1))
    elif draw(st.booleans()):
        values |= {"discharge_pressure_bar": values.pop("head_m") / 10, "gauge_height_m": 0.4}
        values |= {"suction_pressure_bar": 0} if values["installation"] == "dry" else {}
    return _by_stopwatch(values, draw)


valid_values = anything_accepted | near_a_real_pump()
