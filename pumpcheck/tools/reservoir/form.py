"""The reservoir study's form. The pumps come from the register, so it has a section for each."""

from dataclasses import replace
from functools import lru_cache
from itertools import combinations

from django.utils.translation import gettext_lazy as _

from pumpcheck.core.fields import fields_of
from pumpcheck.intake.layout import FormTable, Item, Label, Layout, Section
from pumpcheck.intake.typed_units import HEADS
from pumpcheck.plants import tariff_form
from pumpcheck.tools.pump_study import form as pump_form
from pumpcheck.tools.pump_study.core.inputs import MOST_OFFERS, StandardCosts
from pumpcheck.tools.reservoir.core.inputs import ReservoirInput

# Each pump's key in the entries, and its name.
NamedPumps = tuple[tuple[str, str], ...]

PROBLEM_TEXTS = {
    **pump_form.PROBLEM_TEXTS,
    "pump_count": _(
        "The study takes 1 to {most} pumps, each with an issued coarse check. Check the pumps "
        "first, or leave some out."
    ),
    "name_twice": _("Two pumps are called “{name}”. Give each a name of its own."),
    "check_doubted": _(
        "The readings of the coarse check on {pump} are in doubt. Correct that check, or leave "
        "the pump out."
    ),
    "above_a_pumps_head": _(
        "{pump} lifts only {head_m} m, less its throttle and drawdown. Measure the static head "
        "with the pumps stopped, or give this pump its own."
    ),
    "reserve_needed": _("Enter the volume that is never drawn, such as the fire reserve, or 0."),
    "reserve_too_large": _(
        "The reserve must be smaller than the reservoir’s {most} m³. Enter only the part that is "
        "never drawn."
    ),
    "together_unknown": _("Name two or more of these pumps: {names}."),
    "together_above_sum": _(
        "Alone, these pumps give {most} l/s in all, and together they cannot give more. Check "
        "the unit, and which pumps were running."
    ),
    "together_too_low": _(
        "On this main they give at least {least} l/s together. Check the unit, the static head, "
        "and that all of them were delivering."
    ),
    "demand_not_met": _(
        "A peak day takes {peak_day_m3} m³, and the pumps deliver at most {most_m3} m³ a day. "
        "Check the year’s water, the peak day factor, and that no pump is left out."
    ),
    "peak_hours_not_met": _(
        "At their most, {most_l_s} l/s, the pumps cannot keep this reserve through a peak day’s "
        "busiest hours. Check the reserve, the year’s water and the peak day factor."
    ),
    "beyond_concessions": _(
        "The year’s water cannot be pumped within the limits of {pumps}. Check their maximum "
        "hours and volumes."
    ),
    "not_these_pumps": _(
        "These pumps account for {low} to {high}, not {stated}. Enter only the pumps’ part, "
        "without other consumers and fixed fees, and check the year’s water."
    ),
    "factor_count": _("Give {count} numbers that are not all 0. These are {given}."),
    "field_gone": _(
        "“{text}” was entered for a pump or a meter that this study no longer has. It is dropped "
        "with your next change."
    ),
}

_LABELS = {
    "static_head_m": pump_form.LAYOUT.labels["static_head_m"],
    "reservoir_m3": Label(
        _("Volume of the reservoir"), _("When it is full. Leave it empty to only order the pumps.")
    ),
    "reserve_m3": Label(_("Reserve"), _("The part that is never drawn, such as the fire reserve.")),
    "area_m2": Label(_("Floor area of the reservoir"), _("With it, the rule is given in levels.")),
    "together.flow_l_s": Label(_("Their total flow")),
    "year_from": Label(
        _("Take the year’s water and energy from"),
        choices={"meters": _("The meter readings"), "typed": _("What I enter")},
    ),
    "volume_m3_a": Label(_("Water a year"), _("Empty for each pump’s flow times its hours.")),
    "today.energy_kwh_a": Label(
        _("The pumps’ energy a year"), _("Empty for each pump’s power times its hours.")
    ),
    "today.peak_kw": Label(_("Monthly peak on the bill"), _("Only with a demand charge.")),
    "today.cost_a": Label(
        _("The pumps’ bill a year"),
        _("Only with a solar roof or market prices. Count the roof’s power at its feed-in price."),
    ),
    "peak_day_factor": Label(_("Peak day factor"), _("The busiest day over the year’s mean day.")),
    "hour_factors": Label(
        _("Demand by hour"), _("24 numbers from midnight on. Only their proportions count.")
    ),
    "month_factors": Label(
        _("Demand by month"), _("12 numbers from January on, for a day of each.")
    ),
    **{name: pump_form.LAYOUT.labels[name] for name in ("recommendation", "notes")},
    **tariff_form.tariff_labels(),
    "tariff.cheap_share_pct": Label(
        _("Share bought at the lowest price"),
        _("From the bill. Without it, today’s cost is unknown."),
    ),
}
_PRICED = tuple(fields_of(StandardCosts))
_OF_A_PUMP = {
    "static_head_m": Label(
        _("Its own static head"), _("For a well. Empty for the station’s."), units=HEADS
    ),
    "max_hours_per_year": Label(_("Maximum hours a year"), _("As its concession allows.")),
    "max_volume_m3_a": Label(_("Maximum water a year"), _("As its concession allows.")),
    **{
        name: pump_form.LAYOUT.labels[name]
        for name in (
            "drawdown_m",
            "motor_efficiency_pct",
            "impeller_diameter_mm",
            "remaining_life_years",
            "costs.overhaul.life_years",
            *(f"costs.{change}.subsidy" for change in _PRICED),
        )
    },
}
_INVESTMENTS = {
    name: pump_form.LAYOUT.labels[name]
    for name in (f"costs.{change}.investment" for change in _PRICED)
}
_OFFER_COLUMNS = {
    name: Label(pump_form.LAYOUT.labels[f"offers.0.{name}"].text)
    for name in (
        "name",
        "investment",
        "subsidy",
        "pump_efficiency_pct",
        "motor_efficiency_pct",
        "flow_l_s",
        "life_years",
    )
}


def switch_of(key: str) -> str:
    return f"takes_part_{key}"


def _pump_section(key: str, name: str) -> tuple[Section, dict[str, Label]]:
    takes_part, prefix = {switch_of(key): "yes"}, f"pumps.{key}."
    labels = {prefix + field: label for field, label in (_INVESTMENTS | _OF_A_PUMP).items()}
    labels[switch_of(key)] = Label(
        _("It pumps into this main"), choices={"yes": _("Yes"), "no": _("No, leave it out")}
    )
    items = [
        Item(switch_of(key), width="full"),
        *(Item(prefix + field, takes_part) for field in _INVESTMENTS),
        *(Item(prefix + field, takes_part, rare=True) for field in _OF_A_PUMP),
    ]
    offers = FormTable(
        f"{prefix}offers", _("Offers for a new pump"), _OFFER_COLUMNS, MOST_OFFERS, when=takes_part
    )
    section = Section(
        f"pump-{key}",
        name,
        items,
        _("Enter the investments that you know. For the others you get the break-even investment."),
        folds="empty",
        tables=[offers],
        rare_title=_("A well, a pump that is due anyway, and subsidies"),
    )
    return section, labels


def _together(pumps: NamedPumps) -> tuple[list[Section], dict[str, Label]]:
    sets = dict.fromkeys([*combinations(pumps, 2), *combinations(pumps, max(len(pumps), 2))])
    choices = {
        "+".join(key for key, _name in each): " + ".join(name for _key, name in each)
        for each in sets
    }
    if not choices:
        return [], {}
    label = Label(_("Pumps that ran together"), choices={"none": _("No reading"), **choices})
    items = [
        Item("together_pumps", width="full"),
        Item("together.flow_l_s", {"together_pumps": "|".join(choices)}, needed=True),
    ]
    intro = _(
        "One reading shows how much of the friction is in the shared main. Without it, all of it "
        "is assumed to be."
    )
    section = Section("together", _("Pumps running together"), items, intro, folds="empty")
    return [section], {"together_pumps": label}


def _year(*, has_meters: bool) -> Section:
    typed = {"year_from": "typed"} if has_meters else {}
    items = [
        *([Item("year_from", width="full")] if has_meters else []),
        Item("volume_m3_a", typed),
        Item("today.energy_kwh_a", typed),
        Item("today.peak_kw"),
        Item("today.cost_a"),
        Item("peak_day_factor"),
        Item("hour_factors", width="full", rare=True),
        Item("month_factors", width="full", rare=True),
    ]
    return Section(
        "year",
        _("Today’s year and bill"),
        items,
        folds="empty",
        rare_title=_("Another demand pattern"),
    )


@lru_cache(maxsize=64)
def layout_of(pumps: NamedPumps, *, has_meters: bool = False) -> Layout:
    of_pumps = [_pump_section(key, name) for key, name in pumps]
    together, labels = _together(pumps)
    for _section, own in of_pumps:
        labels |= own
    reservoir = [Item(name) for name in ("static_head_m", "reservoir_m3", "reserve_m3", "area_m2")]
    texts = [Item("recommendation", width="full"), Item("notes", width="full")]
    return Layout(
        input_type=ReservoirInput,
        labels=_LABELS | labels,
        problem_texts=PROBLEM_TEXTS,
        sections=[
            Section("reservoir", _("The reservoir"), reservoir),
            *together,
            replace(tariff_form.tariff_section(), folds="complete"),
            _year(has_meters=has_meters),
            *(section for section, _labels in of_pumps),
            Section("notes", _("Recommendation and remarks"), texts, folds="empty"),
        ],
    )
