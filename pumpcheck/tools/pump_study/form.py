"""The pump study's form. The static head is all that a first answer needs."""

from dataclasses import replace

from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from pumpcheck.core.fields import fields_of
from pumpcheck.intake.layout import FormTable, Item, Label, Layout, Section
from pumpcheck.intake.typed_units import HEADS, PRICES
from pumpcheck.plants import curves, tariff_form
from pumpcheck.tools.coarse_check import form as audit_layout
from pumpcheck.tools.pump_study.core.inputs import MOST_OFFERS, PumpStudyInput, StandardCosts
from pumpcheck.tools.pump_study.wording import CHANGES, changes_in_words

_PRICED = tuple(fields_of(StandardCosts))
_COMBINATIONS = (
    *CHANGES,
    "overhaul+new_motor",
    "overhaul+trim",
    "overhaul+converter",
    "overhaul+trim+new_motor",
    "trim+new_motor",
    "converter+new_motor",
    "new_pump+converter",
)

PROBLEM_TEXTS = {
    **audit_layout.PROBLEM_TEXTS,
    **curves.PROBLEM_TEXTS,
    **tariff_form.PROBLEM_TEXTS,
    "curve_needed": curves.PROBLEM_TEXTS["curve_points_needed"],
    "audit_implausible": _(
        "The coarse check’s values are implausible or too few. Correct it first: the study is "
        "based on them."
    ),
    "audit_withdrawn": _("The coarse check is withdrawn. Start the study from another one."),
    "static_head_too_high": _(
        "The measured head, less throttle and drawdown, leaves only {head_m} m. Measure the "
        "static head "
        "with the pump stopped, from water level to water level, or check the throttle’s loss."
    ),
    "motor_efficiency_needed": _(
        "The nameplate gives no usable motor efficiency. Enter one from a catalogue."
    ),
    "pump_too_good": _(
        "With this the pump alone would reach over 95 % efficiency. Check the motor’s efficiency, "
        "the "
        "curve and the measured power."
    ),
    "curve_far_from_measured": _(
        "At the measured {flow_l_s} l/s this curve gives {sheet_head_m} m and {sheet_power_kw} kW "
        "at the shaft, "
        "against {head_m} m and about {power_kw} kW measured. Wear cannot explain that. Check the "
        "units, and that the "
        "curve is for this impeller and the rated speed."
    ),
    "remaining_life_needed": _("The coarse check says that it is due for renewal. Enter this."),
    "study_the_station": _(
        "Use the reservoir study. A measure that suits one pump alone can stop it from "
        "delivering beside the others."
    ),
    "duties_needed": _("Give at least one flow with its hours."),
    "duty_beyond_pump": _(
        "Today’s pump gives at most {most_l_s} l/s on this system, not {flow_l_s}. Lower that "
        "flow, or leave "
        "out the hours in which a second pump helps."
    ),
    "hours_beyond_year": _(
        "These hours add up to {hours}, and a year has at most {most}. Lower them."
    ),
    "only_for_volume": _("This counts only for the service “volume”. Leave it out."),
    "only_for_flow": _("These count only for the service “flow”. Set that, or leave them out."),
    "too_many_rows": _("Give at most {most}."),
    "subsidy_above_investment": _("The subsidy cannot exceed the investment."),
    "offer_needed": _("Give the offer’s efficiency or its curve."),
    "new_pump_includes": _(
        "A new pump comes with its motor, and needs no overhaul. Make them two measures."
    ),
    "not_for_these_changes": _("This value has no bearing on this measure. Leave it out."),
    "curve_says_it": _("The curve says this already. Leave one of them out."),
}

_INVESTMENT, _SUBSIDY = _("Investment"), _("Subsidy")
_PUMP_EFFICIENCY, _MOTOR_EFFICIENCY = _("Pump efficiency"), _("Motor efficiency")

_LABELS = {
    "static_head_m": Label(
        _("Static head"),
        _("From water level to water level. The gauges of the stopped pump show it."),
        units=HEADS,
    ),
    "runs_with_others": Label(
        _("Does it ever run together with another pump on the same main?"),
    ),
    "service": Label(
        _("The pump must deliver"),
        choices={"volume": _("A volume a year"), "flow": _("Given flows")},
    ),
    "max_hours_per_year": Label(
        _("Maximum hours a year"), _("Empty for today’s. Slower pumping often saves the most.")
    ),
    "drawdown_m": Label(
        _("Drawdown"),
        _("In a well, at the measured flow. The static head counts from the resting level."),
        units=HEADS,
    ),
    "motor_efficiency_pct": Label(
        _("Efficiency of today’s motor"), _("Empty for the nameplate’s.")
    ),
    "main_diameter_mm": Label(_("Inner diameter of the main")),
    "min_velocity_m_s": Label(_("Minimum velocity"), _("No measure may go below it.")),
    "price_per_kwh": Label(
        _("Electricity price"),
        _("Empty for the tariff’s windows, or the coarse check’s price."),
        units=PRICES,
    ),
    "remaining_life_years": Label(
        _("Years that today’s pump has left"), _("0 if it must be replaced now.")
    ),
    "upkeep_saved_per_year": Label(_("Upkeep that a new pump saves")),
    "costs.overhaul.life_years": Label(_("Life of an overhaul")),
    "impeller_diameter_mm": Label(
        _("Diameter of the impeller"), _("With it, a trim is given in mm.")
    ),
    "curve_gives": curves.POWER_SWITCH,
    "offer_count": Label(
        _("Offers for a new pump"),
        choices={str(count): str(count) for count in range(MOST_OFFERS + 1)},
    ),
    "recommendation": audit_layout.LABELS["recommendation"],
    "notes": Label(_("Remarks"), _("They appear in the report.")),
    **{f"costs.{change}.investment": Label(CHANGES[change]) for change in _PRICED},
    **{
        f"costs.{change}.subsidy": Label(format_lazy("{}: {}", _SUBSIDY, CHANGES[change]))
        for change in _PRICED
    },
}


def _offer(index: int) -> tuple[Section, dict[str, Label]]:
    prefix, given_as, curve_gives = (
        f"offers.{index}",
        f"offer_{index}_gives",
        f"offer_{index}_curve_gives",
    )
    by_efficiency, by_curve = {given_as: "efficiency"}, {given_as: "curve"}
    labels = {
        f"{prefix}.name": Label(_("Supplier and model")),
        f"{prefix}.investment": Label(_INVESTMENT, _("Pump, motor and fitting.")),
        f"{prefix}.subsidy": Label(_SUBSIDY),
        f"{prefix}.motor_efficiency_pct": Label(
            _MOTOR_EFFICIENCY, _("Empty for the best of its size.")
        ),
        given_as: Label(
            _("The offer gives"), choices={"efficiency": _("One duty"), "curve": _("A curve")}
        ),
        f"{prefix}.pump_efficiency_pct": Label(
            _PUMP_EFFICIENCY, _("Of the pump alone, at its duty.")
        ),
        f"{prefix}.flow_l_s": Label(_("Flow"), _("Empty for the best one for this system.")),
        f"{prefix}.life_years": Label(_("Life")),
        curve_gives: curves.POWER_SWITCH,
    }
    items = [
        Item(f"{prefix}.name"),
        Item(f"{prefix}.investment", needed=True),
        Item(f"{prefix}.motor_efficiency_pct"),
        Item(f"{prefix}.subsidy"),
        Item(f"{prefix}.life_years", rare=True),
        Item(given_as, width="full"),
        Item(f"{prefix}.pump_efficiency_pct", by_efficiency, needed=True),
        Item(f"{prefix}.flow_l_s", by_efficiency),
        Item(curve_gives, by_curve, width="full"),
    ]
    picks = {
        "name": f"{prefix}.name",
        "price": f"{prefix}.investment",
        "motor_efficiency_pct": f"{prefix}.motor_efficiency_pct",
    }
    section = Section(
        f"offer-{index}",
        format_lazy(_("Offer {number}"), number=index + 1),
        items,
        rare_title=_("Life"),
        when={"offer_count": "|".join(map(str, range(index + 1, MOST_OFFERS + 1)))},
        tables=[curves.curve_table(f"{prefix}.curve", curve_gives, by_curve, picks)],
    )
    return section, labels


_OFFERS = [_offer(index) for index in range(MOST_OFFERS)]
_DUTIES = FormTable(
    "duties",
    _("The flows and their hours"),
    {"flow_l_s": Label(_("Flow")), "hours_per_year": Label(_("Hours"))},
    8,
    when={"service": "flow"},
)
_OWN_MEASURES = FormTable(
    "measures",
    _("Own measures"),
    {
        "changes": Label(
            _("Changes"), choices={key: changes_in_words(key.split("+")) for key in _COMBINATIONS}
        ),
        "name": Label(_("Name")),
        "investment": Label(_INVESTMENT),
        "subsidy": Label(_SUBSIDY),
        "pump_efficiency_pct": Label(_PUMP_EFFICIENCY),
        "motor_efficiency_pct": Label(_MOTOR_EFFICIENCY),
        "motor_speed_rpm": Label(_("Motor speed")),
        "flow_l_s": Label(_("Flow")),
        "life_years": Label(_("Life")),
    },
    4,
    _("They join the standard ones. Leave empty what no supplier has stated."),
)

LAYOUT = Layout(
    input_type=PumpStudyInput,
    labels=_LABELS
    | {name: label for _section, labels in _OFFERS for name, label in labels.items()},
    problem_texts=PROBLEM_TEXTS,
    sections=[
        Section(
            "system",
            _("The system"),
            [
                Item("static_head_m"),
                Item("max_hours_per_year", {"service": "volume"}),
                Item("service", width="full"),
                *(
                    Item(name, rare=True)
                    for name in (
                        "drawdown_m",
                        "motor_efficiency_pct",
                        "main_diameter_mm",
                        "min_velocity_m_s",
                        "price_per_kwh",
                    )
                ),
            ],
            rare_title=_("A well, a minimum velocity, another price"),
            tables=[_DUTIES],
        ),
        Section(
            "data-sheet",
            _("Today’s data sheet"),
            [Item("impeller_diameter_mm"), Item("curve_gives")],
            _("With its curve the study shows the wear, and what an overhaul would bring."),
            folds="empty",
            tables=[curves.curve_table("curve", "curve_gives")],
        ),
        Section(
            "costs",
            _("What the measures cost"),
            [
                *(Item(f"costs.{change}.investment") for change in _PRICED),
                Item("offer_count"),
                Item("remaining_life_years", rare=True),
                Item("upkeep_saved_per_year", rare=True),
                Item("costs.overhaul.life_years", rare=True),
                *(Item(f"costs.{change}.subsidy", rare=True) for change in _PRICED),
            ],
            _(
                "Enter the investments that you know. For the others you get the break-even "
                "investment."
            ),
            rare_title=_("A pump that is due anyway, and subsidies"),
        ),
        *(section for section, _labels in _OFFERS),
        Section("measures", _("Combined measures"), [], folds="empty", tables=[_OWN_MEASURES]),
        Section(
            "notes",
            _("Recommendation and remarks"),
            [Item("recommendation", width="full"), Item("notes", width="full")],
            folds="empty",
        ),
    ],
)

# For a pump that has others beside it.
_SYSTEM, *_OTHER_SECTIONS = LAYOUT.sections
_WITH_OTHERS = Item("runs_with_others", {"service": "volume"}, needed=True, width="full")
SHARED_MAIN_LAYOUT = replace(
    LAYOUT, sections=[replace(_SYSTEM, items=[_WITH_OTHERS, *_SYSTEM.items]), *_OTHER_SECTIONS]
)
