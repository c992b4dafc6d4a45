"""A spreadsheet of pump types, with a row for each point of a curve. All or nothing."""

from dataclasses import dataclass, field, replace
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from pumpcheck.accounts.models import User, Utility
from pumpcheck.accounts.names import clean_name, name_key
from pumpcheck.catalogue.form import LABELS, PROBLEM_TEXTS, TypeInput
from pumpcheck.catalogue.models import PumpType
from pumpcheck.catalogue.storing import details_of, prices_of, save_type
from pumpcheck.core.fields import InvalidInputError, Problem, fields_of, refusal
from pumpcheck.core.pumps import DataSheetPoint, data_sheet_pump
from pumpcheck.intake.sheets.grids import DITTO
from pumpcheck.intake.sheets.lists import listed
from pumpcheck.intake.sheets.records import Records, read_records
from pumpcheck.intake.sheets.titles import WantedColumn
from pumpcheck.intake.values import build
from pumpcheck.plants.curves import MOST_POINTS, curve_table

MOST_ROWS = 20_000
MOST_ERRORS = 20
_OTHER_TITLES = {
    "name": (
        "Name",
        "Type",
        "Model",
        "Pump",
        "Typ",
        "Modell",
        "Pumpe",
        "Modèle",
        "Tipo",
        "Modello",
    ),
    "flow_l_s": ("Q", "Volumenstrom", "Fördermenge"),
    "head_m": ("H",),
    "power_kw": ("P", "P2", "Shaft power", "Wellenleistung"),
    "efficiency_pct": ("eta", "η", "Pump efficiency"),
    "npsh_m": ("NPSH", "NPSHr"),
    "rated_speed_rpm": ("Speed", "n", "Drehzahl"),
}
_OF_A_POINT = curve_table("", "").columns
_WANTED = [
    WantedColumn(fields_of(holder)[name], label, _OTHER_TITLES.get(name, ()))
    for holder, labels in ((TypeInput, LABELS), (DataSheetPoint, _OF_A_POINT))
    for name, label in labels.items()
]
_TEXTS = PROBLEM_TEXTS | {
    "values_differ": gettext_lazy("An earlier row gives this type another value."),
    "other_currency": gettext_lazy("This utility’s prices are in {currency}."),
}


@dataclass
class Imported:
    new: int = 0
    changed: int = 0
    notes: list[str] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)


def import_types(content: bytes, user: User, utility: Utility) -> Imported:
    """Raises FileError. A type that the catalogue has is replaced, but keeps a price left out."""
    records = read_records(content, _WANTED, most_rows=MOST_ROWS)
    done, types = Imported(notes=records.notes), []
    for rows in _rows_by_type(records).values():
        try:
            types.append(_type_in(rows, utility.currency))
        except InvalidInputError as error:
            done.errors += [_located(problem, list(rows), records) for problem in error.problems]
        if len(done.errors) >= MOST_ERRORS:
            break
    if not done.errors:
        _store(types, user, utility, done)
    return done


def _rows_by_type(records: Records) -> dict[str, dict[int, dict[str, Any]]]:
    """A name that is left out is the one above."""
    found: dict[str, dict[int, dict[str, Any]]] = {}
    name = ""
    for number, row in records.rows.items():
        name = row["name"] = clean_name(str(row.get("name", "")).replace(DITTO, "")) or name
        found.setdefault(name_key(name), {})[number] = row
    return found


def _type_in(rows: dict[int, dict[str, Any]], currency: str) -> TypeInput:
    values: dict[str, Any] = {"curve": []}
    for index, row in enumerate(rows.values()):
        if row.get("currency", currency) != currency:
            raise refusal(f"curve.{index}.price", "other_currency", currency=currency)
        for name in row.keys() & LABELS.keys():
            if values.setdefault(name, row[name]) != row[name] and name != "name":
                raise refusal(f"curve.{index}.{name}", "values_differ")
        point = {name: row[name] for name in _OF_A_POINT if name in row}
        # Data sheets often give both, and the power also holds at no flow.
        if "power_kw" in point:
            point.pop("efficiency_pct", None)
        values["curve"].append(point)
    given = build(TypeInput, values)
    given = replace(given, curve=_as_a_form_holds_it(given.curve))
    data_sheet_pump(given.curve, "curve")
    return given


def _as_a_form_holds_it(points: tuple[DataSheetPoint, ...]) -> tuple[DataSheetPoint, ...]:
    """No more points than it has rows, evenly picked, and all by power if any is."""
    in_order = sorted(points, key=lambda point: point.flow_l_s)
    step = max((len(in_order) - 1) / (MOST_POINTS - 1), 1)
    picked = [in_order[round(at * step)] for at in range(min(len(in_order), MOST_POINTS))]
    if any(point.power_kw for point in picked):
        picked = [replace(each, power_kw=each.shaft_kw, efficiency_pct=None) for each in picked]
    return tuple(picked)


def _located(problem: Problem, numbers: list[int], records: Records) -> str:
    """What is wrong with a whole type or curve stands at its first row."""
    *path, name = problem.field.split(".")
    number = numbers[int(path[1]) if path else 0]
    return records.error(
        number, replace(problem, field="name" if name == "curve" else name), _TEXTS
    )


@transaction.atomic
def _store(types: list[TypeInput], user: User, utility: Utility, done: Imported) -> None:
    known = {name_key(each.name): each for each in PumpType.objects.select_for_update()}
    prices, kept = prices_of(utility, utility.currency), []
    for given in types:
        stored = known.get(name_key(given.name)) or PumpType()
        price, is_alike = given.price or prices.get(stored.pk), stored.details == details_of(given)
        if not (is_alike or stored.may_be_changed_by(user)):
            kept.append(stored.name)
            is_alike = True
        if not is_alike or price != prices.get(stored.pk):
            done.new += stored.pk is None
            done.changed += stored.pk is not None
            save_type(stored, replace(given, price=price), user, utility)
    if kept:
        text = _("Someone else has entered these types, so only their prices were taken: {names}")
        done.notes.append(text.format(names=listed(kept)))
