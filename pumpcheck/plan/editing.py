"""A measure's form. Managers plan it, and engineers also keep its figures."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Annotated, Any

import msgspec
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from pumpcheck.accounts.models import User
from pumpcheck.core.fields import Limits, Name, Note, Problem, values_of
from pumpcheck.intake.entries import Entries, entries_for
from pumpcheck.intake.form import EntryForm
from pumpcheck.intake.layout import Item, Label, Layout, Section
from pumpcheck.plan.models import Measure, State
from pumpcheck.plants.models import Pump, Station
from pumpcheck.plants.tariffs import mean_price_of
from pumpcheck.tables.models import TableVersion
from pumpcheck.tools.coarse_check.core.tables import AuditTables
from pumpcheck.tools.coarse_check.status import measured_on, pumping_state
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
        _("It saves other energy than the pumping"),
        _("Such as heating or a dehumidifier. Then it overlaps no other measure."),
    ),
    "investment": Label(_("Investment"), _("0 if it costs nothing.")),
    "subsidy": Label(_("Subsidy")),
    "life_years": Label(_("Life")),
    "budget_year": Label(_("Budget year")),
    "responsible": Label(_("Person responsible")),
    "note": Label(_("Remarks")),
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
        input_type=MeasureValues, sections=sections, labels=LABELS, problem_texts=PROBLEM_TEXTS
    )


def entries_of(measure: Measure, layout: Layout) -> Entries:
    return entries_for(
        layout,
        {name: getattr(measure, name) for name in LABELS} | {"subsidy": measure.subsidy or None},
    )


def measure_form(measure: Measure, layout: Layout, entries: Entries, *, insist: bool) -> EntryForm:
    form = EntryForm(layout, entries, insist=insist)
    form.currency = measure.currency
    return form


def fill_in(measure: Measure, form: EntryForm) -> None:
    typed = values_of(form.inputs)
    asked = {item.name: typed[item.name] for item in form.layout.items}
    if "title" in asked:
        measure.titles = {"": asked.pop("title")}
        # An amount that was only derived must follow a changed energy.
        if asked["saving_cost_a"] is None and (price := _price_per_kwh(measure)):
            asked["saving_cost_a"] = round(asked["saving_kwh_a"] * price)
        elif asked["saving_cost_a"] == measure.saving_cost_a and measure.saving_kwh_a:
            asked["saving_cost_a"] = measure.saving_cost_a and round(
                measure.saving_cost_a * asked["saving_kwh_a"] / measure.saving_kwh_a, 2
            )
    if "life_years" in asked:
        asked["life_years"] = asked["life_years"] or measure.life_years
    for name, value in asked.items():
        setattr(measure, name, value)


def blank_measure(plant: Pump | Station) -> Measure:
    """A measure by hand. On a pump, its latest coarse check is frozen as the state before."""
    station = plant.station if isinstance(plant, Pump) else plant
    measure = Measure(
        utility=station.utility,
        currency=station.utility.currency,
        titles={},
        based_on=timezone.localdate(),
        life_years=TableVersion.active().load(AuditTables).audit_constants.pump_life_years,
        **{"pump" if isinstance(plant, Pump) else "station": plant},
    )
    status = getattr(plant, "status", None)
    if status and (before := pumping_state(status.audit)):
        measure.before, measure.before_audit_id = msgspec.to_builtins(before), status.audit_id
        measure.based_on, measure.one_duty_tells = measured_on(status.audit), True
    return measure


def _price_per_kwh(measure: Measure) -> float | None:
    status = getattr(measure.pump, "status", None)
    if status and status.energy_kwh_a and status.currency == measure.currency:
        return float(status.cost_a / status.energy_kwh_a)
    return mean_price_of(measure.utility, measure.station)
