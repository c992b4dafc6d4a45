"""The flow series that the transport runs under: logged, typed, or as recommended."""

from collections.abc import Sequence

import numpy as np

from pumpcheck.core.series import STEP_S, Log, Readings
from pumpcheck.core.units import DAYS_PER_YEAR, LITRES_PER_M3, SECONDS_PER_DAY, SECONDS_PER_HOUR
from pumpcheck.tools.rising_main.core.frequency import FrequencyDuty, Recommendation
from pumpcheck.tools.rising_main.core.inputs import FlowStep, RisingMainInput
from pumpcheck.tools.rising_main.core.transport import FlowSeries

# The series is run three times over, since only equal rounds can be compared.
LONGEST_SERIES_DAYS = 21
# Means over a quarter of an hour hide the shear of short runs. Loggers' clocks jitter a little.
TOO_COARSE_INTERVAL_S = 0.98 * 900


def logged_flow(log: Log) -> FlowSeries:
    """Gaps are closed up."""
    parts = _flow_columns(log)
    # Means over a minute would hide how hard a short run sweeps.
    step_s = min(max(min(column.interval_s for column in parts), 10), STEP_S)
    starts_s = np.arange(
        max(column.seconds[0] for column in parts), min(column.end_s for column in parts), step_s
    )
    flows_l_s = np.sum([column.means(starts_s, step_s) for column in parts], axis=0)
    known = flows_l_s[~np.isnan(flows_l_s)]
    return FlowSeries(np.full(len(known), step_s), known / LITRES_PER_M3)


def hides_short_runs(log: Log) -> bool:
    return any(column.interval_s >= TOO_COARSE_INTERVAL_S for column in _flow_columns(log))


def _flow_columns(log: Log) -> list[Readings]:
    """The station's pumped flow, or else those of its pumps."""
    columns = {pump: flows for (quantity, pump), flows in log.columns.items() if quantity == "flow"}
    return [columns[0]] if 0 in columns else list(columns.values())


def typed_flow(steps: Sequence[FlowStep]) -> FlowSeries:
    return _series([(60 * step.minutes, step.flow_m3_h) for step in steps])


def recommended_flow(
    inputs: RisingMainInput, way: Recommendation, rated: FrequencyDuty | None
) -> FlowSeries:
    """Spread the volume evenly over the starts, from one flushing run to the next."""
    days = 7 / inputs.flushes_per_week if way.flush else 1
    volume_m3 = (inputs.annual_volume_m3 or 0) * days / DAYS_PER_YEAR
    starts = round(inputs.starts_per_day * days)

    def run(share: float, duty: FrequencyDuty | None) -> list[tuple[float, float]]:
        return (
            [(share * volume_m3 / duty.flow_m3_h * SECONDS_PER_HOUR, duty.flow_m3_h)]
            if duty
            else []
        )

    flush = run(way.flush_share, way.flush)
    cycle = run(way.run_up_share / starts, rated)
    cycle += run((1 - way.run_up_share - way.flush_share) / starts, way.duty)
    idle_s = days * SECONDS_PER_DAY - sum(seconds for seconds, _flow in flush + cycle * starts)
    return _series(flush + [(max(idle_s, 0) / starts, 0.0), *cycle] * starts)


def first_weeks(flow: FlowSeries) -> FlowSeries:
    ends_s = np.minimum(flow.durations_s.cumsum(), LONGEST_SERIES_DAYS * SECONDS_PER_DAY)
    durations_s = np.diff(ends_s, prepend=0)
    return FlowSeries(durations_s[durations_s > 0], flow.flows_m3_s[durations_s > 0])


def _series(steps: Sequence[tuple[float, float]]) -> FlowSeries:
    durations_s, flows_m3_h = np.array(steps).T
    return FlowSeries(durations_s, flows_m3_h / SECONDS_PER_HOUR)
