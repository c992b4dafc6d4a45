"""Which measures a study compares, and which of them cannot apply at all."""

from dataclasses import dataclass, replace

from pumpcheck.core.fields import values_of
from pumpcheck.core.pumps import Pump
from pumpcheck.tools.pump_study.core.inputs import Change, Cost, MeasureInput
from pumpcheck.tools.pump_study.core.operation import Fault
from pumpcheck.tools.pump_study.core.plant import PumpingSystem, Setup
from pumpcheck.tools.pump_study.core.shape import data_sheet_pump

# Below this a motor's efficiency is far from its rated one, which is all that we know.
LEAST_MOTOR_LOAD = 0.5
_STANDARD: tuple[Change, ...] = (
    "open_throttle",
    "trim",
    "converter",
    "overhaul",
    "new_motor",
    "new_pump",
)


@dataclass(frozen=True)
class CandidateMeasure:
    measure: MeasureInput
    # The pump of an offer's curve.
    sheet: Pump | None = None
    is_offer: bool = False


def candidates(plant: PumpingSystem) -> list[CandidateMeasure]:
    """Each has a name of its own. Raises InvalidInputError for an offer's faulty curve."""
    given = plant.setup.given
    found = (
        list(map(CandidateMeasure, _standard(plant)))
        if given.with_standard_measures or not given.measures
        else []
    )
    for index, measure in enumerate(given.measures):
        found.append(_candidate(measure, f"measures.{index}", is_offer=False))
    for index, offer in enumerate(given.offers):
        measure = MeasureInput(
            **values_of(offer) | {"name": offer.name or f"offer_{index + 1}"}, changes=("new_pump",)
        )
        found.append(_candidate(measure, f"offers.{index}", is_offer=True))

    named: dict[str, CandidateMeasure] = {}
    for candidate in found:
        measure = _priced(plant.setup, candidate.measure)
        name = measure.name or "+".join(measure.changes)
        while name in named:
            name += "′"
        named[name] = replace(candidate, measure=replace(measure, name=name))
    return list(named.values())


def obstacle_to(plant: PumpingSystem, measure: MeasureInput) -> Fault | None:
    """What rules a measure out before any setting is tried."""
    setup, changes = plant.setup, measure.changes
    plate = setup.given.audit
    if "open_throttle" in changes and not setup.throttle_loss_m:
        return "no_throttle"
    if changes == ("open_throttle",) and setup.given.service == "flow":
        return "only_for_volume"
    if "overhaul" in changes and setup.audit.power_is_estimated:
        return "metered_power_needed"
    if "overhaul" in changes and not (setup.sheet or measure.pump_efficiency_pct):
        return "data_sheet_needed"
    if "new_motor" in changes and plant.shaft_power_kw < LEAST_MOTOR_LOAD * (
        plate.rated_power_kw or 0
    ):
        return "motor_oversized"
    is_stated = measure.curve or measure.pump_efficiency_pct
    if "new_pump" in changes and not (setup.audit.has_reference or is_stated):
        return "no_reference"
    return None


def _candidate(measure: MeasureInput, field: str, *, is_offer: bool) -> CandidateMeasure:
    sheet = data_sheet_pump(measure.curve, f"{field}.curve") if measure.curve else None
    return CandidateMeasure(measure, sheet, is_offer)


def _standard(plant: PumpingSystem) -> list[MeasureInput]:
    """An oversized motor is a finding, so that measure stays in the list with its reason."""
    given = plant.setup.given
    measures = [
        MeasureInput(changes=(change,), **values_of(getattr(given.costs, change, Cost())))
        for change in _STANDARD
    ]
    if given.service == "flow":  # the head that an overhaul regains would otherwise be lost
        parts = (given.costs.overhaul, given.costs.trim)
        is_priced = all(part.investment is not None for part in parts)
        measures.append(
            MeasureInput(
                changes=("overhaul", "trim"),
                investment=sum(part.investment or 0 for part in parts) if is_priced else None,
                subsidy=sum(part.subsidy for part in parts),
            )
        )
    return [
        measure for measure in measures if obstacle_to(plant, measure) in (None, "motor_oversized")
    ]


def _priced(setup: Setup, measure: MeasureInput) -> MeasureInput:
    """Opening a valve and setting a converter that is there cost nothing."""
    free = {"open_throttle", "converter"} if setup.has_converter else {"open_throttle"}
    is_free = measure.investment is None and set(measure.changes) <= free
    return replace(measure, investment=0.0, subsidy=0.0) if is_free else measure
