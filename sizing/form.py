"""The booster's form: its words, and its fields in the order of the work."""

from django.utils.translation import gettext_lazy as _

from pumpcheck.intake.layout import FormTable, Item, Label, Layout, Section
from pumpcheck.plants import curves
from pumpcheck.reports.languages import active_language
from pumpcheck.reports.report import Text
from sizing.core.inputs import BoosterInput
from sizing.core.tables import BoosterTables

BUILDINGS = {
    "residential": _("Residential"),
    "assisted_living": _("Assisted living"),
    "hospital_ward": _("Hospital ward"),
    "hotel": _("Hotel"),
    "school": _("School"),
    "office": _("Office"),
    "nursing_home": _("Nursing home"),
}

# The table names its fixtures in English and German. These give the other languages.
FIXTURES = {
    "WC cistern": _("WC cistern"),
    "Washbasin": _("Washbasin"),
    "Bidet": _("Bidet"),
    "Drinks dispenser": _("Drinks dispenser"),
    "Domestic dishwasher": _("Domestic dishwasher"),
    "Domestic washing machine": _("Domestic washing machine"),
    "Balcony tap": _("Balcony tap"),
    "Shower": _("Shower"),
    "Kitchen sink": _("Kitchen sink"),
    "Laundry trough": _("Laundry trough"),
    "Utility sink": _("Utility sink"),
    "Urinal flush valve": _("Urinal flush valve"),
    "Bath": _("Bath"),
    "Garden or garage tap": _("Garden or garage tap"),
    "WC flush valve DN 20": _("WC flush valve DN 20"),
}
FLATS = {
    "Studio with a shower": _("Studio with a shower"),
    "Flat with one bathroom": _("Flat with one bathroom"),
    "Flat with two bathrooms": _("Flat with two bathrooms"),
}

LABELS = {
    "name": Label(_("Project")),
    "demand": Label(
        _("Peak flow from"),
        choices={
            "sum": _("W3, sum"),
            "fixtures": _("W3, fixtures"),
            "flats": _("W3, flats"),
            "din": "DIN 1988-300",
            "known": _("A known flow"),
        },
    ),
    "loading_units": Label(_("Loading units"), _("Cold and warm together. 1 LU is 0.1 l/s.")),
    "largest_outlet_lu": Label(
        _("Largest outlet"), _("A bath has 3, a garden tap 5, a WC flush valve 15.")
    ),
    "total_flow_l_s": Label(_("Total flow"), _("The sum of all outlets’ design flows.")),
    "special_flow_l_s": Label(
        _("Special flow"), _("Continuous or simultaneous draws, added in full. Or the known flow.")
    ),
    "height_m": Label(_("Highest tap above the pump"), mark="A"),
    "flow_pressure_bar": Label(_("Flow pressure at that tap"), _("At least 1 bar."), mark="B"),
    "loss_pipes_bar": Label(_("Loss in the pipes"), _("From the pump to that tap."), mark="C"),
    "loss_appliances_bar": Label(
        _("Loss in appliances"), _("Softener, water heater, sub-meter."), mark="D"
    ),
    "loss_reducer_bar": Label(_("Loss in the reducer"), _("0 if there is none."), mark="E"),
    "lowest_tap_m": Label(_("Lowest tap above the pump"), _("Negative if it is lower.")),
    "pressure_zones": Label(_("Pressure zones"), _("Leave it empty for a proposal.")),
    "supply": Label(
        _("Water comes from"),
        choices={
            "mains": _("The mains"),
            "known": _("A known pressure"),
            "suction": _("A cistern"),
        },
    ),
    "reservoir_level_m": Label(_("Reservoir’s high level"), _("Above sea level."), mark="F"),
    "meter_level_m": Label(_("Level of the meter"), _("Above sea level."), mark="G"),
    "meter_above_pump_m": Label(_("Meter above the pump"), _("Negative if it is lower."), mark="H"),
    "supply_fluctuation_bar": Label(
        _("Mains fluctuation"), _("0.2 to 0.4 bar, the reservoir’s swing included."), mark="I"
    ),
    "loss_service_pipe_bar": Label(
        _("Loss in the service pipe"), _("PE: 0.015 bar a metre."), mark="J"
    ),
    "loss_meter_bar": Label(_("Loss in the meter"), _("0.3 to 0.4 bar."), mark="K"),
    "loss_inlet_pipe_bar": Label(
        _("Loss in the inlet pipe"), _("Indoors: 0.01 bar a metre."), mark="L"
    ),
    "loss_filter_bar": Label(
        _("Loss in the filter"), _("Fine filter: 0.03 to 0.15 bar."), mark="M"
    ),
    "inlet_pressure_bar": Label(
        _("Inlet pressure"), _("The lowest, at peak flow. Negative for a suction lift."), mark="N"
    ),
    "static_inlet_pressure_bar": Label(_("Highest inlet pressure"), _("With no flow. Optional.")),
    "suction_lift_m": Label(_("Pump above the water"), _("At its lowest level."), mark="O"),
    "loss_suction_pipe_bar": Label(
        _("Loss in the suction pipe"), _("With foot valve and strainer."), mark="P"
    ),
    "control": Label(
        _("Control"),
        choices={"pressure_switch": _("Pressure switch"), "variable_speed": _("Speed control")},
    ),
    "set_point": Label(
        _("Set point"),
        choices={"constant": _("Constant"), "follows_losses": _("Follows the pipe losses")},
    ),
    "cut_in_margin_bar": Label(_("Margin"), _("At least 0.5 bar, or the reducer will not work.")),
    "switching_differential_bar": Label(_("Switching differential"), _("Usually 1 to 1.5 bar.")),
    "starts_per_hour": Label(_("Maximum starts an hour"), _("10 to 30. Fewer spare the motor.")),
    "vessel_rating_bar": Label(_("Rating of the tank")),
    "installation_rating_bar": Label(_("Rating of the installation")),
    "duty_pumps": Label(_("Duty pumps"), _("They share the flow equally.")),
    "standby_pumps": Label(_("Standby pumps"), _("Of the same type.")),
    "cascade_step_bar": Label(
        _("Step between the pumps"), _("Each switches this much lower than the one before.")
    ),
    "curve_gives": curves.POWER_SWITCH,
    "pump_name": Label(_("Type of the pump")),
    "second_pump_name": Label(_("Type of the second pump")),
    "third_pump_name": Label(_("Type of the third pump")),
    "recommendation": Label(_("Recommendation"), _("In your own words. It appears on page one.")),
    "cut_in_bar": Label(_("Cut-in or set point")),
    "cut_out_bar": Label(_("Cut-out")),
    "precharge_bar": Label(_("Precharge")),
    "useful_volume_l": Label(_("Useful volume")),
    "pump_npsh_m": Label(_("NPSH of the pump"), _("From its data sheet, at the largest flow.")),
    "altitude_m": Label(_("Altitude")),
    "water_temperature_c": Label(_("Water temperature")),
    "pump_efficiency_pct": Label(_("Pump efficiency"), _("An estimate, until a pump is chosen.")),
    "motor_efficiency_pct": Label(_("Motor efficiency")),
    "yearly_volume_m3": Label(
        _("Yearly volume"), _("Optional: gives the energy, and compares the controls.")
    ),
    "price_per_kwh": Label(_("Electricity price")),
    "notes": Label(_("Remarks"), _("They appear in the report.")),
}

PROBLEM_TEXTS = {
    **curves.PROBLEM_TEXTS,
    "no_flats": _("Count at least one flat."),
    "demand_needed": _(
        "Give loading units, fixtures, a building with its total flow, or a known flow as the "
        "special flow."
    ),
    "demand_twice": _("Give only one: loading units, fixtures, or a building with its total flow."),
    "supply_needed": _("Give the levels of reservoir and meter, the inlet pressure, or the lift."),
    "supply_twice": _(
        "Give only one: the levels of reservoir and meter, the inlet pressure, or the lift."
    ),
    "known_flow_needed": _("Enter the known flow here. It must be above zero."),
    "no_fixtures": _("Count at least one fixture."),
    "beyond_w3": _(
        "{units} loading units are beyond the W3 curve, which ends at {most}. "
        "Split the building into zones, or use DIN 1988-300."
    ),
    "beyond_din": _(
        "The curves of DIN 1988-300 hold from {low} to {high} l/s. Check the unit; above that "
        "range, split the building into zones, and below it, use W3."
    ),
    "din_gives_no_flow": _(
        "This building’s coefficients give no flow here. Ask the admin to check them, or use W3."
    ),
    "static_below_flowing": _("With no flow the pressure cannot be lower than at peak flow."),
    "lift_impossible": _(
        "No pump can draw {lift_m} m, losses included: here the water boils from about {most_m} m. "
        "Set the pump lower, or use a submersible pump."
    ),
    "mains_cannot_reach": _(
        "The mains fall {lift_m} m short of the pump, which no pump can draw. "
        "Check whether the two levels are swapped, or set the pump lower."
    ),
    "cut_in_below_inlet": _(
        "The inlet pressure of {inlet_bar} bar already reaches cut-in, so the pump would never "
        "start. Raise the cut-in."
    ),
    "cut_out_too_low": _(
        "Cut-out at {cut_out_bar} bar is not above cut-in at {cut_in_bar} bar, so the tank would "
        "store nothing. Set it 1 to 1.5 bar above cut-in."
    ),
    "precharge_too_high": _(
        "A precharge of {precharge_bar} bar is not below cut-in at {cut_in_bar} bar, so the tank "
        "would run empty before the pump starts. Set it about 0.5 bar below cut-in."
    ),
    "lowest_above_highest": _(
        "The lowest tap cannot lie above the highest, at {height_m} m. "
        "Count both from the pump, and check whether they are swapped."
    ),
    "too_many_zones": _(
        "So many zones make no sense for taps that span {span_m} m: each adds a reducer and pipes. "
        "Enter {most} at most, or leave it empty for a proposal."
    ),
    "no_first_curve": _("There is no pump to compare this with. Enter the first pump’s curve."),
    "curve_of_two_points": _(
        "A curve needs three points with different flows. Add more, or clear all."
    ),
    "curve_below_cut_out": _(
        "This pump reaches {shut_off_m} m, but cut-out needs {cut_out_m} m, so it would never "
        "stop. Choose a pump with more head, or lower the cut-out."
    ),
}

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
    flats = {
        f"flats.{row.name_en}": Label(
            row.name_de if active_language() == "de" else FLATS.get(row.name_en, row.name_en),
            _("{count} LU each").format(count=row.loading_units),
        )
        for row in tables.flats
    }
    buildings = {
        row.building: BUILDINGS.get(row.building, row.building)
        for row in tables.peak_flow_din_1988_300
    }
    return Layout(
        input_type=BoosterInput,
        labels=LABELS | fixtures | flats | {"building": Label(_("Building"), choices=buildings)},
        problem_texts=PROBLEM_TEXTS,
        sections=[_demand(list(fixtures), list(flats)), *_pressures(), *_options()],
    )


def _demand(fixtures: list[str], flats: list[str]) -> Section:
    items = [
        Item("name", needed=True, width="full"),
        Item("demand", width="full"),
        Item("loading_units", {"demand": "sum"}, needed=True),
        *(Item(name, {"demand": "flats"}) for name in flats),
        Item("largest_outlet_lu", {"demand": "sum|flats"}),
        *(Item(name, {"demand": "fixtures"}) for name in fixtures),
        Item("building", {"demand": "din"}, needed=True),
        Item("total_flow_l_s", {"demand": "din"}, needed=True),
        # It shows for every kind of demand. Where it stands alone, that is a known flow.
        Item("special_flow_l_s", {"demand": "known|sum|fixtures|flats|din"}),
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
            intro=_("Grey values are typical ones. They apply until you enter your own."),
            drawing_template="sizing/drawing_building.html",
        ),
        Section("supply", _("Supply"), supply, drawing_template="sizing/drawing_supply.html"),
        Section("control", _("Control and tank"), control, rare_title=_("Several pumps")),
    ]


def _other_curve(which: str, title: Text) -> FormTable:
    columns = {"flow_l_s": Label(_("Flow")), "head_m": Label(_("Head"))}
    picks = {"name": f"{which}_pump_name"}
    return FormTable(
        f"{which}_pump_curve", title, columns, curves.MOST_POINTS, picks=picks, is_traced=True
    )


def _options() -> list[Section]:
    overrides = ("cut_out_bar", "precharge_bar", "useful_volume_l")
    picks = {
        "name": "pump_name",
        "npsh_m": "pump_npsh_m",
        "motor_efficiency_pct": "motor_efficiency_pct",
    }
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
            [Item("pump_name"), Item("curve_gives")],
            intro=_(
                "Three or more points from the data sheet, best with the head at zero flow. For a "
                "set, those of one pump. Power or efficiency are optional."
            ),
            tables=[curves.curve_table("pump_curve", "curve_gives", picks=picks)],
            folds="empty",
        ),
        Section(
            "other_pumps",
            _("Other pumps to compare"),
            [Item("second_pump_name"), Item("third_pump_name")],
            intro=_("Each is tried in place of the pump above, which remains the one to order."),
            tables=[
                _other_curve("second", _("Curve of the second pump")),
                _other_curve("third", _("Curve of the third pump")),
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
