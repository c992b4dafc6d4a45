"""Page one of a dispatch: where the saving comes from, what is given up, and what was assumed."""

from django.utils.translation import gettext as _

from pumpcheck.reports.numbers import exact, fixed, percent, rough
from pumpcheck.tools.network.core.inputs import NetworkInput
from pumpcheck.tools.network.core.result import DemandStage, Dispatch
from pumpcheck.tools.network.core.staging import ASSUMED_LOWEST_SPEED
from pumpcheck.tools.network.wording import listed

# Less than this is within a logger's error.
NOTICEABLE_M = 0.1


def origins(found: Dispatch, *, with_converters: bool) -> list[str]:
    stages = _counted(found)
    if with_converters:
        lineups = (stage.held or stage.optimum for stage in stages)
        losses_m = [
            valve.loss_m for lineup in lineups if lineup for valve in lineup.throttled.values()
        ]
        alone = _("Without VFDs, a new control saves {kwh} kWh a year.")
        valves = _("The control valves take up to {loss} m of the pumps’ head.")
        items = [valves.format(loss=fixed(max(losses_m), 1))] if losses_m else []
        if (found.saving_kwh_a or 0) > 0:
            items.append(alone.format(kwh=rough(found.saving_kwh_a)))
        return items
    at_held_kwh = sum(
        (stage.hours_per_year or 0) * (stage.today.power_kw - stage.held.power_kw)
        for stage in stages
        if stage.today and stage.held
    )
    from_pressure_kwh = (found.saving_kwh_a or 0) - at_held_kwh
    if not all(stage.held for stage in stages) or min(at_held_kwh, from_pressure_kwh) < -1:
        return [_("Each demand gets its best pumps, at no more pressure than the limits ask.")]
    if at_held_kwh < 1:
        return [_("All of it comes from lower pressure.")]
    text = _(
        "The best pumps at today’s head save {pumps} kWh a year, and lower pressure saves "
        "{pressure} kWh."
    )
    return [text.format(pumps=rough(at_held_kwh), pressure=rough(max(from_pressure_kwh, 0)))]


def pressure_given_up(found: Dispatch, used: NetworkInput, *, with_converters: bool) -> list[str]:
    changes = [
        (stage.total_demand_m3_h, change)
        for stage in _counted(found)
        if (change := stage.converter_pressure if with_converters else stage.pressure)
    ]
    if not changes:
        return []
    items = []
    demand_m3_h, largest = max(changes, key=lambda pair: pair[1].drop_m or 0)
    if all(change.drop_m is None for _demand, change in changes):
        items.append(_("Today’s pressure is not given, so check how far it will fall."))
    elif (largest.drop_m or 0) < NOTICEABLE_M:
        items.append(_("No pressure is given up."))
    else:
        text = _("The pressure falls by up to {drop} m, at node {node} and {demand} m³/h.")
        items.append(
            text.format(
                drop=fixed(largest.drop_m, 1), node=largest.drop_node, demand=exact(demand_m3_h, 4)
            )
        )
    lowest = min((change for _demand, change in changes), key=lambda change: change.lowest_m)
    text = (
        _("The lowest pressure will be {lowest} m, at node {node}.")
        if any(node.elevation_m for node in used.nodes)
        else _("The lowest head will be {lowest} m, at node {node}.")
    )
    items.append(text.format(lowest=fixed(lowest.lowest_m, 1), node=lowest.lowest_node))
    if todays_m := [
        change.today_lowest_m for _demand, change in changes if change.today_lowest_m is not None
    ]:
        items.append(_("Today it is {lowest} m.").format(lowest=fixed(min(todays_m), 1)))
    return [" ".join(items)]


def assumptions(found: Dispatch, used: NetworkInput, *, with_converters: bool) -> list[str]:
    items, stages = [], _counted(found)
    from_data_sheets = [
        pump.id for pump in used.pumps if not (pump.measured_power or pump.power_at_lift_m)
    ]
    if from_data_sheets and any(stage.is_metered for stage in stages):
        text = _(
            "Today’s power is metered, but the proposal is based on the data sheets of {pumps}. "
            "Worn pumps will save less."
        )
        items.append(text.format(pumps=listed(from_data_sheets)))
    is_modelled = not (stages and all(stage.is_metered for stage in stages))
    if used.hold_node and is_modelled:
        items.append(
            _("Today’s power is calculated from the stages, not metered.")
            if any(pump.stage or pump.stages for pump in used.pumps)
            else _(
                "Today is taken to run the best pumps for that head, so the real saving may be "
                "larger."
            )
        )
    if logged := [pump.id for pump in used.pumps if pump.power_at_lift_m]:
        text = _("The power of {pumps} was logged at one lift, and is scaled to others.")
        items.append(text.format(pumps=listed(logged)))
    if with_converters and not all(pump.min_speed_rpm for pump in used.pumps if pump.throttled):
        text = _("With a VFD, a pump can slow to {share} of its rated speed.")
        items.append(text.format(share=percent(ASSUMED_LOWEST_SPEED)))
    if len(used.nodes) > 1 and stages:
        items.append(_("Each node keeps its share of the demand at all hours."))
    return items


def _counted(found: Dispatch) -> list[DemandStage]:
    return [
        stage for stage in found.staging if stage.hours_per_year and stage.today and stage.optimum
    ]
