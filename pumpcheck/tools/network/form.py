"""The form of a network study: the task, its terms, and a skeleton model as tables."""

from dataclasses import replace

from django.utils.translation import gettext as _

from pumpcheck.intake.layout import FormTable, Item, Label, Layout, Section
from pumpcheck.plants.curves import curve_table
from pumpcheck.plants.tariff_form import tariff_labels, tariff_section
from pumpcheck.studies import form_parts
from pumpcheck.tools.network.core.inputs import NetworkInput
from pumpcheck.tools.network.wording import PROBLEM_TEXTS

_SCHEDULE, _DISPATCH = {"task": "schedule"}, {"task": "dispatch"}
_CONTROL, _WITH_TANKS = {"task": "control"}, {"task": "control|schedule"}
_TABLES = {"model_from": "tables"}
MODEL_SECTIONS = ("nodes", "links", "pumps")


def layout() -> Layout:
    task = Section(
        "task",
        _("Task"),
        [Item("model_from", width="full"), Item("task", width="full", rare=True)],
        _(
            "Finds switching levels: when each pump starts and stops, by its tank and the time of "
            "day."
        ),
        rare_title=_("Another task: schedule, dispatch, fit or pressures"),
    )
    notes = Section(
        "notes",
        _("Remarks"),
        [Item("recommendation", width="full"), Item("notes", width="full")],
        folds="empty",
    )
    return Layout(
        input_type=NetworkInput,
        labels=_labels(),
        problem_texts=PROBLEM_TEXTS,
        sections=[task, *_model(), *_terms(), notes],
    )


def beyond_the_form(given: NetworkInput) -> Layout:
    """What only a file or an option can give, for the report's list of inputs."""
    pump, tables = _("Pump"), []
    if any(own.max_speed_rpm or own.min_flow_l_s or own.max_flow_l_s for own in given.pumps):
        columns = _columns(
            id=pump,
            max_speed_rpm=_("Highest speed"),
            min_flow_l_s=_("Minimum flow"),
            max_flow_l_s=_("Maximum flow"),
        )
        tables.append(FormTable("pumps", _("The pumps’ ranges"), columns, 0))
    if any(point.efficiency_pct for point in given.pump_points):
        columns = _columns(pump=pump, flow_l_s=_("Flow"), efficiency_pct=_("Efficiency"))
        tables.append(FormTable("pump_points", _("Efficiencies of the data sheet"), columns, 0))
    for index, own in enumerate(given.pumps):
        curve = curve_table(f"pumps.{index}.curve", "")
        tables.append(replace(curve, title=f"{own.id}: {curve.title}"))
    demand = Item("total_demand_m3_h", {"task": "solve"})
    return replace(layout(), sections=[Section("file", _("Demand"), [demand], tables=tables)])


def _columns(**titles: str) -> dict[str, Label]:
    return {name: Label(title) for name, title in titles.items()}


def _model() -> list[Section]:
    name, ends = _("Name"), _columns(from_=_("From node"), to=_("To node"))
    nodes = [
        FormTable("reservoirs", _("Reservoirs"), _columns(id=name, head_m=_("Water level")), 8),
        FormTable(
            "tanks",
            _("Tanks"),
            _columns(
                id=name,
                elevation_m=_("Floor"),
                area_m2=_("Area"),
                level_m=_("Level"),
                min_level_m=_("Lowest level"),
                max_level_m=_("Highest level"),
            ),
            8,
            when={"task": "control|schedule|fit|solve"},
        ),
        FormTable(
            "nodes",
            _("Nodes"),
            _columns(
                id=name,
                elevation_m=_("Elevation"),
                demand_m3_h=_("Demand"),
                min_head_m=_("Lowest head"),
                max_head_m=_("Highest head"),
            ),
            60,
            _("A node’s own limits go before the zone’s."),
        ),
        FormTable(
            "demand_pattern",
            _("Demand over the day"),
            _columns(from_hour=_("From the hour"), factor=_("Factor")),
            24,
            when={"task": "control|schedule|dispatch"},
        ),
    ]
    kinds = {
        "pipe": _("Pipe"),
        "throttle": _("Throttle"),
        "check_valve": _("Check valve"),
        "reducer": _("Pressure reducer"),
    }
    with_valves = {"with_valves": "yes"}
    links = FormTable(
        "links",
        _("Links"),
        ends
        | _columns(resistance_s2_m5=_("Resistance"), id=name)
        | {"kind": Label(_("Kind"), choices=kinds)}
        | _columns(opening_pct=_("Opening"), outlet_head_m=_("Outlet head")),
        100,
        _("A link loses resistance × flow², with the flow in m³/s."),
        columns_when=dict.fromkeys(("id", "kind", "opening_pct", "outlet_head_m"), with_valves),
    )
    pumps = FormTable(
        "pumps",
        _("Pumps"),
        _columns(id=name)
        | ends
        | _columns(
            rated_speed_rpm=_("Rated speed"),
            min_speed_rpm=_("Lowest speed"),
            motor_efficiency_pct=_("Motor efficiency"),
            resistance_s2_m5=_("Resistance"),
            speed_rpm=_("Speed now"),
            stage=_("Stage today"),
            stages=_("Or only in stages"),
            on_level_m=_("Switch-on level"),
            off_level_m=_("Switch-off level"),
            control_tank=_("Storage tank"),
        )
        | {"measured_power": Label(_("Power as measured"))}
        | _columns(power_at_lift_m=_("Power logged at a lift of"), throttled=_("Throttled")),
        12,
        _("Leave the lowest speed empty where there is no VFD."),
        columns_when={
            "speed_rpm": {"task": "solve"},
            **dict.fromkeys(
                ("stages", "power_at_lift_m", "throttled"), _DISPATCH | {"with_habits": "yes"}
            ),
            "stage": _DISPATCH,
            **dict.fromkeys(("on_level_m", "off_level_m", "control_tank"), _WITH_TANKS),
        },
    )
    points = FormTable(
        "pump_points",
        _("Points of the data sheet"),
        _columns(pump=_("Pump"), flow_l_s=_("Flow"), head_m=_("Head"), power_kw=_("Power")),
        48,
        _("Three or more for each pump. The first and the last are its flow range."),
    )
    heights = _("Heads and elevations count from one datum, such as sea level.")
    return [
        Section(
            "nodes",
            _("The zone"),
            [Item("min_head_m"), Item("max_head_m")],
            heights,
            when=_TABLES,
            tables=nodes,
        ),
        Section("links", _("Links"), [Item("with_valves")], when=_TABLES, tables=[links]),
        Section(
            "pumps",
            _("Pumping"),
            [Item("part_load_losses"), Item("with_habits", _DISPATCH)],
            when=_TABLES,
            tables=[pumps, points],
        ),
    ]


def _terms() -> list[Section]:
    limits = [
        FormTable(
            "node_pressures",
            _("Pressures at single nodes"),
            _columns(node=_("Node"), pressure_m=_("Minimum pressure")),
            20,
        ),
        FormTable(
            "tank_reserves",
            _("Reserves of single tanks"),
            _columns(tank=_("Storage tank"), reserve_pct=_("Reserve")),
            20,
            _("Such as a fire reserve, as a share of the tank’s range."),
        ),
        FormTable(
            "variable_speeds",
            _("Pumps with a VFD"),
            _columns(pump=_("Pump"), min_speed=_("Lowest speed")),
            20,
            _("As a share of the rated speed, such as 0.7."),
            _SCHEDULE,
        ),
        FormTable(
            "daily_volumes",
            _("Limits of the works"),
            _columns(reservoir=_("Source of water"), volume_m3=_("Volume a day")),
            8,
            when=_SCHEDULE,
        ),
    ]
    hours = FormTable(
        "demand_hours",
        _("How often each demand occurs"),
        _columns(
            total_demand_m3_h=_("Total demand"),
            hours_per_year=_("Hours"),
            measured_power_kw=_("Metered power"),
        ),
        24,
        _("Empty to take it from the demand over the day. A metered power is taken as today’s."),
    )
    price = tariff_section(
        intro=_("A price file goes first. With no prices at all, those of the EPANET file count."),
        when={"task": "control|schedule|dispatch"},
    )
    costs = [
        Item("investment", {"task": "control|dispatch"}),
        Item("demand_charge_period", _WITH_TANKS, rare=True),
        Item("demand_charge", _WITH_TANKS, rare=True),
    ]
    today = FormTable(
        "today_levels",
        _("Today’s switching levels"),
        _columns(
            pump=_("Pump"),
            tank=_("Storage tank"),
            on_level_m=_("Switch-on level"),
            off_level_m=_("Switch-off level"),
        ),
        12,
    )
    return [
        Section("fit", _("Fit"), [Item("demands", width="full")], when={"task": "fit"}),
        Section(
            "dispatch",
            _("Dispatch"),
            list(map(Item, ("hold_node", "hold_head_m", "total_demand_m3_h"))),
            when=_DISPATCH,
            tables=[hours],
        ),
        Section(
            "schedule",
            _("Limits"),
            [
                Item("reserve_pct"),
                Item("max_starts"),
                Item("min_pressure_m"),
                Item("interval_min", _SCHEDULE),
                Item("check_step_s", _SCHEDULE),
                Item("time_limit_s"),
            ],
            when=_WITH_TANKS,
        ),
        Section(
            "limits",
            _("Single nodes, pumps and works"),
            [],
            when=_WITH_TANKS,
            folds="empty",
            tables=limits,
        ),
        Section(
            "today",
            _("Today’s control"),
            [Item("today_cost_a", _CONTROL)],
            _("Needed only if the file does not show how the pumps run today."),
            when=_WITH_TANKS,
            folds="empty",
            tables=[today],
        ),
        replace(price, items=[*price.items, *costs], rare_title=_("The file’s demand charge")),
    ]


def _labels() -> dict[str, Label]:
    return {
        "task": Label(
            _("What to find"),
            _(
                "Switching levels are for a zone with tanks, and a dispatch for one without. A "
                "schedule is a "
                "timetable for one day. A fit finds a skeleton model’s resistances from pressure "
                "loggers."
            ),
            {
                "control": _("Switching levels"),
                "schedule": _("Schedule"),
                "dispatch": _("Dispatch"),
                "fit": _("Fit"),
                "solve": _("Pressures"),
            },
        ),
        "model_from": Label(
            _("The network is in"), choices={"file": _("A file"), "tables": _("Tables")}
        ),
        "min_head_m": Label(_("Lowest head")),
        "max_head_m": Label(_("Highest head")),
        "with_valves": Label(
            _("Valves or parallel links"), choices={"no": _("No"), "yes": _("Yes")}
        ),
        "with_habits": Label(
            _("Swapped, throttled or logged pumps"),
            _(
                "For a pump that runs only in some stages, such as 1+3, one behind a control "
                "valve, or power logged at one lift."
            ),
            {"no": _("No"), "yes": _("Yes")},
        ),
        "part_load_losses": form_parts.PART_LOAD,
        "demands": Label(
            _("Demands that were not logged are"),
            _("A node with no demand in the model always counts as unknown."),
            {"shares": _("Shares of the feed"), "unknown": _("Unknown")},
        ),
        "hold_node": Label(_("Today’s control holds the node")),
        "hold_head_m": Label(_("… at a head of")),
        "total_demand_m3_h": Label(
            _("Total demand"),
            _("For the map and the runners-up. Empty for the model’s, or the loggers’."),
        ),
        "max_starts": Label(_("Maximum starts a day"), _("For each pump.")),
        "min_pressure_m": Label(
            _("Minimum pressure"),
            _("Wherever there is demand. Empty for 20 m, or 1 m below today where that is less."),
        ),
        "reserve_pct": Label(
            _("Reserve in each tank"), _("As a share of its range. Empty for 25 %.")
        ),
        "recommendation": Label(_("Your own recommendation"), _("It appears on page one.")),
        "interval_min": Label(_("Interval")),
        "check_step_s": Label(
            _("Step of the check"), _("The schedule must hold at this step too. 0 for none.")
        ),
        "time_limit_s": Label(_("Time to search"), _("Large networks gain from some minutes.")),
        **tariff_labels(),
        "demand_charge_period": Label(
            _("The file’s demand charge is for a"),
            _("An EPANET file does not say. Without this, its charge is not counted."),
            {"day": _("Day"), "month": _("Month"), "year": _("Year")},
        ),
        "demand_charge": Label(_("Demand charge a day"), _("It replaces any other.")),
        "today_cost_a": Label(
            _("Today’s bill"), _("For these pumps alone. The saving is then measured against it.")
        ),
        "investment": Label(_("Investment")),
        "notes": Label(_("Remarks"), _("They appear in the report.")),
    }
