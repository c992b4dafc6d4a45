"""The files that a network study hands out."""

import json
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from pumpcheck.core.fields import fields_of, values_of
from pumpcheck.intake.sheets.writing import csv_file
from pumpcheck.tools.network.core.control.result import Control
from pumpcheck.tools.network.core.inputs import MODEL_KEYS, NetworkInput
from pumpcheck.tools.network.core.result import Dispatch, NetworkFit, Schedule, Solution
from pumpcheck.tools.network.wording import clock


def schedule_csv(found: Schedule) -> bytes:
    assert found.schedule is not None
    assert found.day is not None
    start_s, speeds = found.day.start_clock_s, zip(*found.schedule.values(), strict=True)
    return csv_file(
        ["from", *found.schedule],
        ([clock(start_s + index * found.interval_s), *row] for index, row in enumerate(speeds)),
    )


def levels_csv(found: Control) -> bytes:
    rows = (
        [name, pump.tank, clock(start_s), clock(end_s), on_m, off_m, pump.speed]
        for name, pump in found.levels.items()
        for period, on_m, off_m in zip(found.periods, pump.on_m, pump.off_m, strict=True)
        for start_s, end_s in period.on_the_clock
    )
    return csv_file(["pump", "tank", "from", "until", "on_below_m", "off_above_m", "speed"], rows)


def staging_csv(found: Dispatch, pumps: Sequence[str]) -> bytes:
    rows = (
        [
            stage.total_demand_m3_h,
            round(best.power_kw, 2),
            *(round(best.speeds_rpm.get(pump, 0)) for pump in pumps),
        ]
        for stage in found.staging
        if (best := stage.optimum)
    )
    return csv_file(["total_demand_m3_h", "power_kw", *(f"{pump}_rpm" for pump in pumps)], rows)


def solution_csvs(found: Solution) -> dict[str, bytes]:
    nodes = ([name, head_m, found.pressures_m[name]] for name, head_m in found.heads_m.items())
    links = ([name, *found.ends[name], flow] for name, flow in found.flows_m3_h.items())
    return {
        "nodes.csv": csv_file(["node", "head_m", "pressure_m"], nodes),
        "links.csv": csv_file(["link", "from", "to", "flow_m3_h"], links),
    }


def fitted_json(inputs: NetworkInput, found: NetworkFit) -> bytes:
    """A link that the readings do not show keeps what the model had."""
    links = tuple(
        replace(
            link, resistance_s2_m5=float(f"{fitted * ((link.opening_pct or 100) / 100) ** 2:.5g}")
        )
        if (fitted := found.links[link.name].resistance_s2_m5)
        else link
        for link in inputs.links
    )
    model = _stated(replace(inputs, links=links))
    return json.dumps(
        {key: model[key] for key in ("name", *MODEL_KEYS) if key in model},
        indent=1,
        ensure_ascii=False,
    ).encode()


def _stated(row: Any) -> dict[str, Any]:
    """Write an input as users do: with no defaults."""
    declared = fields_of(row.__class__)
    return {
        name.rstrip("_"): list(map(_stated, value)) if declared[name].kind == "rows" else value
        for name, value in values_of(row).items()
        if value != declared[name].default
    }
