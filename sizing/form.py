"""The sizing form from top to bottom. Its fixtures and buildings come from the tables."""

from django.utils.translation import gettext as _

from pumpcheck.intake.layout import FormTable, Item, Label, Layout, Section
from pumpcheck.reports.languages import active_language
from sizing.core.inputs import BoosterInput
from sizing.core.tables import BoosterTables
from sizing.labels import BUILDINGS, FIXTURES, LABELS, PROBLEM_TEXTS

CURVE_POINTS = 6

_SWITCHED = {"control": "pressure_switch"}
_MAINS = {"supply": "mains"}
_MAINS_LOSSES = (
    "meter_above_pump_m",
    "supply_fluctuation_bar",
    "loss_service_pipe_bar",
    "loss_meter_bar",
    "loss_inlet_pipe_bar",
    "loss_filter_bar",
)


def layout_for(tables: BoosterTables) -> Layout:
    fixtures = {
        f"fixtures.{row.name_en}": Label(
            row.name_de if active_language() == "de" else FIXTURES.get(row.name_en, row.name_en),
            _("{count} LU each").format(count=row.cold_lu + row.warm_lu),
        )
        for row in tables.all_fixtures
    }
    buildings = {
        row.building: BUILDINGS.get(row.building, row.building)
        for row in tables.peak_flow_din_1988_300
    }
    return Layout(
        input_type=BoosterInput,
        labels=LABELS | fixtures | {"building": Label(_("Building"), choices=buildings)},
        problem_texts=PROBLEM_TEXTS,
        sections=[_demand(list(fixtures)), *_pressures(), *_options()],
    )


def _demand(fixtures: list[str]) -> Section:
    items = [
        Item("name", needed=True, width="full"),
        Item("demand", width="full"),
        Item("loading_units", {"demand": "sum"}, needed=True),
        Item("largest_outlet_lu", {"demand": "sum"}),
        *(Item(name, {"demand": "fixtures"}) for name in fixtures),
        Item("building", {"demand": "din"}, needed=True),
        Item("total_flow_l_s", {"demand": "din"}, needed=True),
        # It shows for every kind of demand. Where it stands alone, that is a known flow.
        Item("special_flow_l_s", {"demand": "known|sum|fixtures|din"}),
    ]
    return Section("demand", _("Demand"), items)


def _pressures() -> list[Section]:
    losses = ("loss_pipes_bar", "loss_appliances_bar", "loss_reducer_bar")
    supply = [
        Item("supply", width="full"),
        Item("reservoir_level_m", _MAINS, needed=True),
        Item("meter_level_m", _MAINS, needed=True),
        *(Item(name, _MAINS) for name in _MAINS_LOSSES),
        Item("inlet_pressure_bar", {"supply": "known"}, needed=True),
        Item("static_inlet_pressure_bar", {"supply": "known"}),
        Item("suction_lift_m", {"supply": "suction"}, needed=True),
        Item("loss_suction_pipe_bar", {"supply": "suction"}),
    ]
    control = [
        Item("control", width="full"),
        Item("set_point", {"control": "variable_speed"}, width="full"),
        Item("cut_in_margin_bar"),
        Item("switching_differential_bar", _SWITCHED),
        Item("starts_per_hour", _SWITCHED),
        Item("vessel_rating_bar", _SWITCHED),
        Item("installation_rating_bar"),
        Item("duty_pumps", rare=True),
        Item("standby_pumps", rare=True),
        Item("cascade_step_bar", _SWITCHED, rare=True),
    ]
    return [
        Section(
            "building",
            _("From the pump to the tap"),
            [
                *map(Item, ("height_m", "flow_pressure_bar", *losses)),
                Item("lowest_tap_m", rare=True),
                Item("pressure_zones", rare=True),
            ],
            rare_title=_("Lowest tap and pressure zones"),
            intro=_("Grey values are typical ones. They count until you type your own."),
            drawing_template="sizing/drawing_building.html",
        ),
        Section("supply", _("Supply"), supply, drawing_template="sizing/drawing_supply.html"),
        Section("control", _("Control and tank"), control, rare_title=_("Several pumps")),
    ]


def _curve(name: str, title: str) -> FormTable:
    columns = {"flow_l_s": Label(_("Flow")), "head_m": Label(_("Head"))}
    return FormTable(name, title, columns, CURVE_POINTS)


def _options() -> list[Section]:
    overrides = ("cut_out_bar", "precharge_bar", "useful_volume_l")
    energy = ("pump_efficiency_pct", "motor_efficiency_pct", "yearly_volume_m3", "price_per_kwh")
    return [
        Section(
            "overrides",
            _("Your own settings"),
            [Item("cut_in_bar"), *(Item(name, _SWITCHED) for name in overrides)],
            intro=_("Each replaces the calculated value."),
            folds="empty",
        ),
        Section(
            "curve",
            _("Pump curve"),
            [Item("pump_name", width="full")],
            intro=_(
                "Three or more points from the data sheet, best with the head at zero flow. For a "
                "set, those of one pump."
            ),
            tables=[_curve("pump_curve", _("Points of the data sheet"))],
            folds="empty",
        ),
        Section(
            "other_pumps",
            _("Other pumps to compare"),
            [Item("second_pump_name"), Item("third_pump_name")],
            intro=_("Each is tried in place of the pump above, which remains the one to order."),
            tables=[
                _curve("second_pump_curve", _("Curve of the second pump")),
                _curve("third_pump_curve", _("Curve of the third pump")),
            ],
            folds="empty",
        ),
        Section(
            "suction",
            _("Suction"),
            [Item(name) for name in ("pump_npsh_m", "altitude_m", "water_temperature_c")],
            folds="empty",
        ),
        Section(
            "energy",
            _("Energy and remarks"),
            [*map(Item, energy), Item("recommendation", width="full"), Item("notes", width="full")],
            folds="empty",
        ),
    ]
