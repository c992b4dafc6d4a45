"""A measure's form. Managers plan it, and engineers also keep its figures."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Annotated, Any

from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from pumpcheck.accounts.models import User
from pumpcheck.accounts.names import clean_name
from pumpcheck.core.fields import Limits, Name, Note, Problem, values_of
from pumpcheck.intake.entries import Entries, entries_for
from pumpcheck.intake.form import EntryForm
from pumpcheck.intake.layout import Item, Label, Layout, Section
from pumpcheck.plan.models import COSTS, Measure, State
from pumpcheck.plants.models import IN_SERVICE, Pump, Station
from pumpcheck.plants.tariffs import mean_price_of
from pumpcheck.reports.numbers import money, rough, with_unit
from pumpcheck.tables.models import TableVersion
from pumpcheck.tools.coarse_check.core.tables import AuditTables
from pumpcheck.tools.coarse_check.models import PumpStatus
from pumpcheck.tools.coarse_check.plates import is_same_value
from pumpcheck.tools.pump_study.core.inputs import Amount, Cost
from pumpcheck.tools.pump_study.form import PROBLEM_TEXTS


@dataclass(frozen=True, kw_only=True)
class MeasureValues:
    title: Name = ""
    saving_kwh_a: Annotated[float, Limits("kWh/a", 0, 1e8)] | None = None
    saving_cost_a: Annotated[float, Limits("¤/a", 0, 1e8)] | None = None
    stands_apart: bool = False
    investment: Amount | None = None
    subsidy: Amount = 0.0
    life_years: Annotated[int, Limits("a", 1, 100)] | None = None
    budget_year: Annotated[int, Limits("", 2000, 2100)] | None = None
    responsible: Name = ""
    note: Note = ""

    @staticmethod
    def conflicts(values: Mapping[str, Any]) -> Iterator[Problem]:
        return Cost.conflicts(values)


LABELS = {
    "title": Label(_("What is to be done")),
    "saving_kwh_a": Label(_("Energy to save")),
    "saving_cost_a": Label(
        _("Saving a year"), _("Empty for the energy times the electricity price.")
    ),
    "stands_apart": Label(
        _("It saves energy other than for pumping"),
        _("Such as heating or a dehumidifier. Then it overlaps no other measure."),
    ),
    "investment": Label(_("Investment"), _("0 if it costs nothing.")),
    "subsidy": Label(_("Subsidy")),
    "life_years": Label(_("Life")),
    "budget_year": Label(_("Budget year")),
    "responsible": Label(_("Person responsible")),
    "note": Label(_("Remarks")),
}
_PROBLEM_TEXTS = PROBLEM_TEXTS | {
    "more_than_used": _("It cannot save more than the {amount} a year that are used there today.")
}
_PROMISE = Section(
    "promise",
    _("The measure"),
    [
        Item("title", needed=True, width="full"),
        Item("saving_kwh_a", needed=True),
        Item("saving_cost_a"),
        Item("stands_apart", width="full"),
    ],
)
_COST = Section(
    "cost",
    _("What it costs"),
    [Item(name, width="third") for name in ("investment", "subsidy", "life_years")],
)
_PLANNING = Section(
    "planning",
    _("Planning"),
    [Item("budget_year"), Item("responsible"), Item("note", width="full")],
)


def layout_for(measure: Measure, user: User) -> Layout:
    """A study's saving changes with its report alone, and no promise once it is approved."""
    sections = [_COST, _PLANNING] if user.may_edit else [_PLANNING]
    if user.may_edit and not measure.source_id and measure.state == State.PROPOSED:
        sections.insert(0, _PROMISE)
    return Layout(
        input_type=MeasureValues, sections=sections, labels=LABELS, problem_texts=_PROBLEM_TEXTS
    )


def entries_of(measure: Measure, layout: Layout) -> Entries:
    return entries_for(
        layout,
        {name: getattr(measure, name) for name in LABELS} | {"subsidy": measure.subsidy or None},
    )


def measure_form(measure: Measure, layout: Layout, entries: Entries, *, insist: bool) -> EntryForm:
    form = EntryForm(layout, entries, insist=insist)
    form.currency = measure.currency
    if form.inputs and form.inputs.saving_kwh_a and not form.inputs.stands_apart:
        form.add_problems(_beyond_todays_use(measure, form.inputs))
    return form


def _beyond_todays_use(measure: Measure, typed: MeasureValues) -> Iterator[Problem]:
    pumps = (
        [measure.pump] if measure.pump else Pump.objects.filter(IN_SERVICE, station=measure.station)
    )
    trusted = list(PumpStatus.objects.filter(pump__in=pumps, energy_kwh_a__isnull=False))
    if not trusted or len(trusted) < len(pumps):
        return
    energy_kwh = sum(status.energy_kwh_a or 0 for status in trusted)
    cost = sum(status.cost_a or 0 for status in trusted)
    is_same_currency = {status.currency for status in trusted} == {measure.currency}
    if (typed.saving_kwh_a or 0) > energy_kwh:
        amount = with_unit(rough(energy_kwh), "kWh")
        yield Problem("saving_kwh_a", "more_than_used", {"amount": amount})
    elif is_same_currency and (typed.saving_cost_a or 0) > cost:
        yield Problem("saving_cost_a", "more_than_used", {"amount": money(cost, measure.currency)})


def fill_in(measure: Measure, form: EntryForm) -> None:
    typed = values_of(form.inputs)
    asked = {item.name: typed[item.name] for item in form.layout.items}
    asked["responsible"] = clean_name(asked["responsible"])
    if "title" in asked:
        measure.titles = {"": clean_name(asked.pop("title"))}
        # An amount that was only derived must follow a changed energy.
        if asked["saving_cost_a"] is None and (price := _price_per_kwh(measure)):
            asked["saving_cost_a"] = round(asked["saving_kwh_a"] * price)
        elif asked["saving_cost_a"] == measure.saving_cost_a and measure.saving_kwh_a:
            asked["saving_cost_a"] = measure.saving_cost_a and round(
                measure.saving_cost_a * asked["saving_kwh_a"] / measure.saving_kwh_a, 2
            )
    if "life_years" in asked:
        asked["life_years"] = asked["life_years"] or measure.life_years
    changed = {
        name
        for name in COSTS
        if name in asked and not is_same_value(asked[name], getattr(measure, name))
    }
    measure.edited = sorted({*measure.edited, *changed})
    for name, value in asked.items():
        setattr(measure, name, value)


def blank_measure(plant: Pump | Station) -> Measure:
    """A measure by hand. On a pump, it notes the coarse check that speaks for it now."""
    station = plant.station if isinstance(plant, Pump) else plant
    measure = Measure(
        utility=station.utility,
        currency=station.utility.currency,
        titles={},
        based_on=timezone.localdate(),
        life_years=TableVersion.active().load(AuditTables).audit_constants.pump_life_years,
        **{"pump" if isinstance(plant, Pump) else "station": plant},
    )
    if status := getattr(plant, "status", None):
        measure.before_audit_id = status.audit_id
    return measure


def _price_per_kwh(measure: Measure) -> float | None:
    status = getattr(measure.pump, "status", None)
    if status and status.energy_kwh_a and status.currency == measure.currency:
        return float(status.cost_a / status.energy_kwh_a)
    return mean_price_of(measure.utility, measure.station)
