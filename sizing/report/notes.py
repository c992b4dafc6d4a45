"""What page one says beside its figures: the order, the settings, the zones and the cautions."""

from collections.abc import Collection
from dataclasses import replace

from django.utils.translation import gettext as _

from pumpcheck.core.fields import fields_of
from pumpcheck.intake.layout import Layout
from pumpcheck.reports.numbers import exact, fixed, labelled, with_unit
from pumpcheck.reports.report import Grid
from sizing.core.inputs import BoosterInput
from sizing.core.pressures import BAR_PER_M, NPSH_MARGIN_M
from sizing.core.result import BoosterResult
from sizing.form import LABELS
from sizing.report import wording
from sizing.report.wording import bar, vessels_text

MUCH_OF_THE_HEAD = 1 / 3
_TO_THE_TAP = ("flow_pressure_bar", "loss_pipes_bar", "loss_appliances_bar", "loss_reducer_bar")
_FROM_THE_MAINS = (
    "supply_fluctuation_bar",
    "loss_service_pipe_bar",
    "loss_meter_bar",
    "loss_inlet_pipe_bar",
    "loss_filter_bar",
)


def order(given: BoosterInput, result: BoosterResult) -> str:
    count = given.duty_pumps + given.standby_pumps
    values = wording.placeholders(given, result) | {"count": str(count)}
    if count == 1:
        values["pumps"] = _("one pump of {flow_per_pump} at {head}").format(**values)
    else:
        values["pumps"] = _("{count} pumps, each of {flow_per_pump} at {head}").format(**values)
    if given.pump_name:
        values["pumps"] += f" ({given.pump_name})"
    if not result.vessel_sets:
        return _("To order: {pumps}, with speed control.").format(**values)
    tank = vessels_text(result.vessel_sets[0])
    return _("To order: {pumps}, and a tank of {tank}.").format(**values, tank=tank)


def set_notes(given: BoosterInput, result: BoosterResult) -> list[str]:
    if result.cut_in_bar is None:
        return []
    notes = []
    if given.duty_pumps > 1 and not result.stages:
        notes.append(
            _(
                "Set every pump to {pressure} bar. The next one starts when those that run reach "
                "full speed."
            ).format(pressure=bar(result.cut_in_bar))
        )
    if given.standby_pumps:
        notes.append(
            _("Let the standby take its turn at the same settings, so that no water stagnates.")
        )
    elif given.duty_pumps > 1:
        notes.append(_("No pump stands by: if one fails, the peak flow is not assured."))
    return notes


def zone_notes(given: BoosterInput, result: BoosterResult) -> list[str]:
    """The zones in one paragraph, from the bottom up."""
    if len(result.zones) == 1 and result.zones_needed == 1 and result.zones[0].reducer_bar:
        text = _(
            "One reducer at the height of the lowest tap, set to {pressure} bar, serves all taps."
        )
        return [text.format(pressure=bar(result.zones[0].reducer_bar))]
    sentences = []
    for zone in result.zones:
        feed = _("no reducer")
        if zone.reducer_bar is not None:
            feed = _("reducer set to {pressure}").format(
                pressure=with_unit(bar(zone.reducer_bar), "bar")
            )
        sentences.append(labelled(wording.heights_text(zone), feed))
    if not sentences:
        return []
    text = _("Pressure zones: {zones}.") if given.pressure_zones else _("Proposed zones: {zones}.")
    text = text.format(zones="; ".join(sentences))
    if given.pressure_zones and not (result.zones[-1].reducer_bar or given.loss_reducer_bar):
        text += " " + _("The top zone has no reducer, so none is allowed for in the head.")
    from_mains = [zone.to_m for zone in result.zones if zone.mains_suffice]
    if from_mains and result.cut_in_bar is not None:
        saving = _("Up to {height} m the mains would do, and the pumps could then be smaller.")
        text += " " + saving.format(height=fixed(max(from_mains), 1))
    return [text]


def cautions(given: BoosterInput, result: BoosterResult) -> list[str]:
    notes = [*_tank_notes(result), *_speed_notes(given, result)]
    if result.pump_head_m is not None and result.inlet_pressure_bar < 0:
        most_m = fixed(result.npsh_available_m - NPSH_MARGIN_M, 1)
        notes.append(
            _(
                "The pump may need an NPSH of {npsh} m at most. The suction pipe must be "
                "airtight, and rise steadily with no air pockets."
            ).format(npsh=most_m)
        )
    return notes


def _tank_notes(result: BoosterResult) -> list[str]:
    if not result.inspection_required:
        return []
    notes = [_("Above 3’000 bar·litres, the SVTI must approve a tank and inspect it regularly.")]
    for vessel_set in result.vessel_sets:
        if not vessel_set.inspection_required:
            exempt = _("{tanks} in parallel stay below that.").format(
                tanks=vessels_text(vessel_set)
            )
            return [f"{notes[0]} {exempt}"]
    return notes


def _speed_notes(given: BoosterInput, result: BoosterResult) -> list[str]:
    if given.control != "variable_speed" or result.cut_in_bar is None:
        return []
    text = _("Fit a surge tank, so that small draws do not start the pump. We assume {volume} l.")
    notes = [text.format(volume=exact(result.surge_tank_l))]
    if given.set_point == "follows_losses":
        lowest = bar(max(result.cut_in_bar - given.loss_pipes_bar, 0))
        notes.append(
            _("The set point holds at peak flow, and falls to {pressure} bar at no flow.").format(
                pressure=lowest
            )
        )
    return notes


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
        "This depends on default values, above all “{largest}”. Each 0.1 bar in them changes the "
        "head by 1 m, so check them."
    ).format(largest=LABELS[largest].text)


def marked(grid: Grid, layout: Layout, untyped: Collection[str]) -> Grid:
    labels = (layout.labels[name] for name in untyped)
    titles = {f"{label.mark} {label.text}".strip() for label in labels}
    rows = [
        (row[0], _("{value} (default)").format(value=row[1])) if row[0] in titles else row
        for row in grid.rows
    ]
    return replace(grid, rows=rows)
