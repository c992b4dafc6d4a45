"""What a list changes in the register's plates. It fills gaps and replaces, and never empties."""

from typing import Any

from pumpcheck.audits import status
from pumpcheck.audits.exchange.steps import LEFT_OUT, History, Step, issuing_in_order
from pumpcheck.audits.plates import is_same_value


def note_plate_news(steps: list[Step], history: History) -> None:
    """Note on each of one pump's steps what it changes."""
    pump = steps[0].pump
    _note_listed_values([step for step in steps if step.action not in LEFT_OUT])
    plate = dict(pump.nameplate)
    for step in steps:
        plate |= step.plate

    replaced = {step.corrects for step in steps}
    staying = [audit for audit in history.in_force(pump) if audit not in replaced]
    latest = max(map(status.measuring_order, staying), default=None)
    for step in issuing_in_order(steps):
        is_latest = latest is None or step.measuring_order >= latest
        # A correction that leaves a value alone must not undo a later edit of the pump.
        corrected = status.nameplate_from(step.corrects) if step.corrects else {}
        step.plate = {
            name: value
            for name, value in _differing(step.row.nameplate, corrected).items()
            if name not in plate or (is_latest and not is_same_value(plate[name], value))
        }
        plate |= step.plate


def _note_listed_values(steps: list[Step]) -> None:
    """These rest on no reading: year, place, and the plate of a row that has none.

    Where a pump's rows disagree, the last one counts.
    """
    settled: set[str] = set()
    for step in reversed(steps):
        pump, given = step.pump, listed_values(step)
        stored = pump.nameplate | {name: getattr(pump, name) for name in step.row.details}
        differing = _differing({k: v for k, v in given.items() if k not in settled}, stored)
        news = _differing(differing, pump.listed)
        settled.update(given)
        step.details = {name: value for name, value in news.items() if name in step.row.details}
        step.plate = {name: value for name, value in news.items() if name not in step.details}
        if step.action == "unchanged" and differing:
            step.action = "nameplate" if step.plate else "details" if news else "edited_since"


def listed_values(step: Step) -> dict[str, Any]:
    return step.row.details if step.row.calculation else step.row.nameplate | step.row.details


def _differing(given: dict[str, Any], known: dict[str, Any]) -> dict[str, Any]:
    return {
        name: value for name, value in given.items() if not is_same_value(known.get(name), value)
    }
