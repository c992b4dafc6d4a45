"""Previewing and storing a list of meter readings. It adds the stations and pumps that it names."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from django.db import transaction
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _

from pumpcheck.accounts.access import utilities_of
from pumpcheck.accounts.models import User, Utility
from pumpcheck.accounts.names import name_key
from pumpcheck.intake.file_errors import FileError
from pumpcheck.intake.sheets.lists import listed
from pumpcheck.plants.register import Register
from pumpcheck.pump_lists.meters.meter_list import MeterList, read_meter_list
from pumpcheck.pump_lists.meters.tables import Place
from pumpcheck.readings import storing
from pumpcheck.readings.core.rows import Row
from pumpcheck.readings.core.summary import summarise
from pumpcheck.readings.core.year import Period
from pumpcheck.readings.models import Plant
from pumpcheck.readings.wording import LABELS, doubt_text
from pumpcheck.reports.numbers import day, exact, labelled, significant
from pumpcheck.reports.report import Grid, and_more

MOST_SHOWN = 50


@dataclass
class Placed:
    """A list's rows with their plants, of which the new ones are not saved yet."""

    register: Register
    plants: dict[Place, Plant] = field(default_factory=dict)
    errors: list[str] = field(default_factory=list)

    def rows(self, found: MeterList) -> list[tuple[Plant, Row]]:
        return [(plant, row) for place, plant in self.plants.items() for row in found.rows[place]]


def _place(found: MeterList, utilities: Sequence[Utility], default: Utility) -> Placed:
    by_name = {name_key(utility.name): utility for utility in utilities}
    named = [
        by_name.get(name_key(name)) if name else default for name, _station, _pump in found.rows
    ]
    placed = Placed(Register(list({utility.pk: utility for utility in named if utility}.values())))
    for utility, key in zip(named, found.rows, strict=True):
        name, station, pump = key
        if utility is None:
            text = _(
                "You belong to no utility called “{name}”. Correct the name, or ask an admin to "
                "add it."
            )
            placed.errors.append(text.format(name=name))
        elif station:
            placed.plants[key] = placed.register.plant_called(utility, station, pump)
        elif len(alike := placed.register.pumps_called(utility, pump)) == 1:
            placed.plants[key] = alike[0]
        else:
            text = _("The list does not say which station “{name}” is in. Add a column “Station”.")
            placed.errors.append(text.format(name=pump or utility))
    placed.errors = list(dict.fromkeys(placed.errors))
    return placed


def _read(
    user: User, content: bytes, chosen: dict[str, Any]
) -> tuple[MeterList, list[Utility], Utility]:
    """`chosen` is all that the user said about the file, as JSON."""
    utilities = utilities_of(user)
    default = get_object_or_404(utilities, pk=chosen["utility"])
    today = date.fromisoformat(chosen["measured_on"])
    return read_meter_list(content, today, chosen.get("holds")), list(utilities), default


def meter_preview(user: User, content: bytes, chosen: dict[str, Any]) -> dict[str, Any]:
    try:
        found, utilities, default = _read(user, content, chosen)
    except FileError as error:
        is_asking = error.code == "counters_or_sums"
        return {
            "is_meter_list": True,
            "asks_what_it_holds": is_asking,
            "errors": [] if is_asking else [str(error)],
        }
    placed = _place(found, utilities, default)
    shown = {"is_meter_list": True, "notes": found.notes, "holds": found.holds}
    if errors := [*found.errors, *placed.errors]:
        return shown | {"errors": and_more(errors[:MOST_SHOWN], len(errors))}
    return shown | _what_would_be_stored(found, placed, user)


def _what_would_be_stored(found: MeterList, placed: Placed, user: User) -> dict[str, Any]:
    counts = storing.Changes(placed.rows(found), _sender(user)).counts
    new = [str(plant) for plant in placed.plants.values() if not plant.pk]
    summaries = {key: summarise(found.rows[key]) for key in placed.plants}
    doubts = [
        labelled(f"{placed.plants[key]}, {day(doubt.day)}", doubt_text(doubt))
        for key, summary in summaries.items()
        for doubt in summary.cleaned.doubts
    ]
    rows = [
        _row(placed.plants[key], found.rows[key], summary.year)
        for key, summary in list(summaries.items())[:MOST_SHOWN]
    ]
    header = [
        _("Station or pump"),
        _("Period"),
        _("Readings"),
        _("kWh/year"),
        _("m³/year"),
        "kWh/m³",
    ]
    meanings = dict.fromkeys(
        f"“{title}” → {LABELS[name]}" for title, (name, _size) in found.columns.items()
    )
    return {
        "counts": _in_words(counts),
        "new_plants": listed(new),
        "meanings": listed(meanings, 12),
        "doubts": and_more(doubts[:MOST_SHOWN], len(doubts)),
        "grid": Grid(_("What was read"), rows, header, numbers_from=2),
    }


def _row(plant: Plant, rows: Sequence[Row], year: Period | None) -> list[str]:
    figures = (year.energy_kwh_a, year.volume_m3_a, year.kwh_m3) if year else (None,) * 3
    period = f"{day(rows[0].since or rows[0].day)} – {day(rows[-1].day)}"
    return [str(plant), period, exact(len(rows)), *map(significant, figures)]


def _in_words(counts: Counter[storing.Outcome]) -> list[tuple[str, int]]:
    titles: dict[storing.Outcome, str] = {
        "new": _("New readings"),
        "corrected": _("Corrected readings"),
        "unchanged": _("Readings known already"),
    }
    return [(title, counts[outcome]) for outcome, title in titles.items() if counts[outcome]]


def import_meter_list(
    user: User, content: bytes, chosen: dict[str, Any]
) -> list[tuple[str, int]] | None:
    """Return what was stored, in words. None if the list can no longer be read as it was."""
    try:
        found, utilities, default = _read(user, content, chosen)
    except FileError:
        return None
    with transaction.atomic():
        storing.lock_utilities(utility.pk for utility in utilities)
        placed = _place(found, utilities, default)
        if found.errors or placed.errors:
            return None
        placed.register.save_new()
        return _in_words(storing.store(placed.rows(found), _sender(user)).counts)


def _sender(user: User) -> storing.Sender:
    return storing.Sender(user.name, "list")
