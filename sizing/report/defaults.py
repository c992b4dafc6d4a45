"""The values that nobody typed, and how much of the answer rests on them."""

from collections.abc import Collection
from dataclasses import replace

from django.utils.translation import gettext as _

from pumpcheck.core.fields import fields_of
from pumpcheck.intake.layout import Layout
from pumpcheck.reports.numbers import significant, with_unit
from pumpcheck.reports.report import Grid
from sizing.core.inputs import BoosterInput
from sizing.core.pressures import BAR_PER_M
from sizing.core.result import BoosterResult
from sizing.labels import LABELS

MUCH_OF_THE_HEAD = 1 / 3
_TO_THE_TAP = ("flow_pressure_bar", "loss_pipes_bar", "loss_appliances_bar", "loss_reducer_bar")
_FROM_THE_MAINS = (
    "supply_fluctuation_bar",
    "loss_service_pipe_bar",
    "loss_meter_bar",
    "loss_inlet_pipe_bar",
    "loss_filter_bar",
)


def untyped_numbers(given: BoosterInput, typed: Collection[str] | None) -> set[str]:
    """Where it is not known what was typed, a value that equals its default counts as one."""
    return {
        name
        for name, declared in fields_of(BoosterInput).items()
        if isinstance(declared.default, int | float)
        and getattr(given, name) == declared.default
        and name not in (typed or ())
    }


def defaults_in_head(
    given: BoosterInput, result: BoosterResult, untyped: Collection[str]
) -> dict[str, float]:
    """The defaults that add to the pump's head, in bar, the largest first."""
    names = [] if given.cut_in_bar else [*_TO_THE_TAP, "cut_in_margin_bar"]
    if result.meter_pressure_bar is not None:
        names += _FROM_THE_MAINS
    elif given.suction_lift_m is not None:
        names.append("loss_suction_pipe_bar")
    parts = [(name, getattr(given, name)) for name in names if name in untyped]
    return dict(sorted((part for part in parts if part[1]), key=lambda part: -part[1]))


def caveat(result: BoosterResult, in_head: dict[str, float]) -> str:
    """Empty unless defaults make up much of the head."""
    assumed_m = sum(in_head.values()) / BAR_PER_M
    if result.pump_head_m is None or assumed_m < MUCH_OF_THE_HEAD * result.pump_head_m:
        return ""
    largest = next(iter(in_head))
    return _(
        "Check the defaults first, above all “{largest}”: they add up to {assumed}, and the head "
        "changes with them metre for metre."
    ).format(largest=LABELS[largest].text, assumed=with_unit(significant(assumed_m), "m"))


def marked(grid: Grid, layout: Layout, untyped: Collection[str]) -> Grid:
    labels = (layout.labels[name] for name in untyped)
    titles = {f"{label.mark} {label.text}".strip() for label in labels}
    rows = [
        (row[0], _("{value} (default)").format(value=row[1])) if row[0] in titles else row
        for row in grid.rows
    ]
    return replace(grid, rows=rows)
