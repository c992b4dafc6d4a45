"""A network study from inputs and files to its result, for the worker and the command alike."""

import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial

from django.conf import settings
from django.utils.functional import lazy

from pumpcheck.core.fields import refusal, require_valid
from pumpcheck.core.progress import Progress, unwatched
from pumpcheck.core.tariff import MarketPrices, tariff_in
from pumpcheck.intake.file_errors import FileError
from pumpcheck.studies.tool import Output
from pumpcheck.tools.network import downloads
from pumpcheck.tools.network.core.budget import LONGEST_ROUNDS_S
from pumpcheck.tools.network.core.control.study import find_levels, requirements_in
from pumpcheck.tools.network.core.control.summary import summarised
from pumpcheck.tools.network.core.dispatch import Dispatcher
from pumpcheck.tools.network.core.fit import estimate_demands, fit_zone
from pumpcheck.tools.network.core.inputs import NetworkInput
from pumpcheck.tools.network.core.result import NetworkResult, Solution
from pumpcheck.tools.network.core.savings import compared
from pumpcheck.tools.network.core.solve import outline, solve_zone
from pumpcheck.tools.network.core.staging import dispatch_zone, hold_of, with_staging
from pumpcheck.tools.network.core.zone import MOST_NAMED, Zone, zone_from
from pumpcheck.tools.network.epanet import children
from pumpcheck.tools.network.epanet.checks import without_blank_efficiencies
from pumpcheck.tools.network.epanet.inp import Sections, as_text, encoded
from pumpcheck.tools.network.epanet.messages import EngineError, FoundSchedule
from pumpcheck.tools.network.loggers import read_loggers
from pumpcheck.tools.network.to_epanet import as_sections, terms_for
from pumpcheck.tools.network.wording import engine_text


@dataclass(frozen=True)
class EpanetModel:
    sections: Sections
    start: Solution


@dataclass(frozen=True, kw_only=True)
class NetworkFiles:
    """What comes from beyond the inputs. With no EPANET model, the inputs hold a skeleton one."""

    epanet: EpanetModel | None = None
    loggers: Sequence[tuple[str, bytes]] = ()
    market: MarketPrices | None = None
    day_first: bool | None = None
    co2_kg_kwh: float = 0.0
    with_staging: bool = True


def epanet_model(sections: Sections) -> EpanetModel:
    with _engine():
        sections, assumed = without_blank_efficiencies(sections)
        start = children.solve(sections)
    warnings = (*start.warnings, "efficiency_assumed") if assumed else start.warnings
    return EpanetModel(sections, replace(start, efficiency_assumed=assumed, warnings=warnings))


def priced(inputs: NetworkInput, market: MarketPrices | None) -> NetworkInput:
    """Put the prices in one form. A dispatch knows no times of day, and takes their mean."""
    tariff = tariff_in(inputs, market.mean_day if market else ())
    price = tariff.price_per_kwh
    if inputs.task == "dispatch" and tariff.windows:
        price = tariff.mean_price_per_kwh
        return replace(inputs, price_per_kwh=price, tariff=tariff)
    return replace(inputs, price_per_kwh=price, tariff=replace(tariff, price_per_kwh=None))


def checked(inputs: NetworkInput, epanet: EpanetModel | None) -> tuple[Zone | None, Solution]:
    """Refuse what cannot work, before time is spent. Return the network as far as it is known."""
    require_valid(inputs)
    if epanet and inputs.task in ("fit", "dispatch"):
        raise refusal("task", "skeleton_only")
    if epanet:
        zone, network = None, epanet.start
    else:
        zone = zone_from(inputs, to_fit=inputs.task == "fit")
        network = (
            solve_zone(zone, zone.scaled_demands(inputs.total_demand_m3_h))
            if inputs.task == "solve"
            else outline(zone)
        )
    if inputs.task == "solve":
        _check_solved(network)
    if inputs.task == "dispatch" and zone:
        Dispatcher(zone)
        hold_of(zone)
    if inputs.task in ("control", "schedule"):
        _check_terms(inputs, network)
    return zone, network


def study_network(
    inputs: NetworkInput, materials: NetworkFiles, progress: Progress = unwatched
) -> Output[NetworkResult]:
    begun = time.monotonic()
    inputs = priced(inputs, materials.market)
    zone, network = checked(inputs, materials.epanet)
    price_days = materials.market.days if materials.market else 0
    result = NetworkResult(network=network, used=inputs, price_days=price_days)
    if inputs.task in ("control", "schedule"):
        sections = (
            as_sections(zone, as_a_day=True)
            if zone
            else materials.epanet and materials.epanet.sections
        )
        assert isinstance(sections, dict)
        return (_controlled if inputs.task == "control" else _scheduled)(
            result,
            zone,
            sections,
            materials,
            LONGEST_ROUNDS_S
            if settings.SEARCH_ROUNDS
            else inputs.time_limit_s - (time.monotonic() - begun),
            progress,
        )
    if zone is None or inputs.task == "solve":
        exported = {"network.inp": encoded(as_text(as_sections(zone)))} if zone else {}
        return Output(result, exported | downloads.solution_csvs(network))
    if inputs.task == "dispatch":
        return _dispatched(result, zone, materials, progress)
    readings, notes = read_loggers(materials.loggers, zone, day_first=materials.day_first)
    fit = fit_zone(zone, readings)
    made = (
        {}
        if "underdetermined" in fit.warnings
        else {"fitted.json": downloads.fitted_json(inputs, fit)}
    )
    return Output(replace(result, fit=fit, log_notes=tuple(notes)), made)


def _dispatched(
    result: NetworkResult, zone: Zone, materials: NetworkFiles, progress: Progress
) -> Output[NetworkResult]:
    total_m3_h = zone.given.total_demand_m3_h
    demands, doubts = zone.scaled_demands(total_m3_h), tuple[str, ...]()
    if materials.loggers:
        if total_m3_h is not None:
            raise refusal("total_demand_m3_h", "demand_twice")
        readings, notes = read_loggers(materials.loggers, zone, day_first=materials.day_first)
        demands, doubts = estimate_demands(zone, readings)
        result = replace(result, log_notes=tuple(notes))
    found, solution = dispatch_zone(zone, demands)
    found = replace(found, warnings=(*doubts, *found.warnings))
    made = {}
    if materials.with_staging:
        found = with_staging(found, zone, co2_kg_kwh=materials.co2_kg_kwh, progress=progress)
        made["staging.csv"] = downloads.staging_csv(found, result.network.pumps)
    return Output(replace(result, dispatch=found, network=solution or result.network), made)


def _knows_todays_control(inputs: NetworkInput, zone: Zone | None) -> bool:
    """An EPANET file brings its own. A typed zone needs a switching level."""
    typed = any(pump.on_level_m is not None for pump in inputs.pumps)
    return zone is None or typed or bool(inputs.today_levels)


def _scheduled(
    result: NetworkResult,
    zone: Zone | None,
    sections: Sections,
    materials: NetworkFiles,
    seconds: float,
    progress: Progress,
) -> Output[NetworkResult]:
    inputs = result.used

    def watch(share: float, best: FoundSchedule | None) -> None:
        progress(share, best.day.cost if best and not best.fault else None)

    terms = terms_for(inputs, zone, _of_kind(result.network, "tank"))
    with _engine():
        baseline, best = children.schedule(
            sections, terms, max(seconds, 0.5), watch, settings.SEARCH_ROUNDS
        )
        appraisal, guarded = children.appraise(sections, terms, best, lambda: watch(1, best))
    found = compared(
        inputs,
        best.speeds,
        best.day,
        best.checked,
        baseline if _knows_todays_control(inputs, zone) else None,
        appraisal=appraisal,
        excused=best.excused,
        is_settled=best.is_settled,
    )
    made = (
        {"schedule.inp": encoded(best.inp_text), "schedule.csv": downloads.schedule_csv(found)}
        if found.feasible
        else {}
    )
    if found.feasible and guarded:
        made["schedule-guarded.inp"] = encoded(guarded)
    return Output(replace(result, schedule=found), made)


def _check_solved(network: Solution) -> None:
    consumers = {name for name, place in network.places.items() if place.has_demand}
    if network.cut_off and consumers <= set(network.cut_off):
        raise refusal("task", "cut_off", names=", ".join(network.cut_off[:MOST_NAMED]))
    if network.blocking_links:
        raise refusal("task", "blocked", names=", ".join(network.blocking_links[:MOST_NAMED]))
    if "unbalanced" in network.warnings:
        raise refusal("task", "unbalanced")


def _controlled(
    result: NetworkResult,
    zone: Zone | None,
    sections: Sections,
    materials: NetworkFiles,
    seconds: float,
    progress: Progress,
) -> Output[NetworkResult]:
    inputs, until = result.used, time.monotonic() + seconds
    shown: list[tuple[float, float | None]] = [(0, None)]

    def watch(share: float, best_cost: float | None = None) -> None:
        shown[0] = (share, best_cost)
        progress(share, best_cost)

    terms = terms_for(inputs, zone, _of_kind(result.network, "tank"))
    with (
        _engine(),
        children.trial_runners(sections, terms, seconds, lambda: progress(*shown[0])) as runners,
    ):
        survey = runners.survey
        requirements = requirements_in(inputs, survey)
        left_s = max(until - time.monotonic(), 0.5)
        found = find_levels(
            survey,
            requirements,
            runners.run,
            cores=runners.count,
            seconds=left_s,
            progress=watch,
            rounds=settings.SEARCH_ROUNDS,
        )
        inp_text = runners.file_for(found.best.levels)
    control = summarised(
        inputs,
        survey,
        requirements,
        found,
        pumps=result.network.pumps,
        has_todays_levels=_knows_todays_control(inputs, zone),
        demand_charge=terms.daily_demand_charge(survey.file_demand_charge),
        co2_kg_kwh=materials.co2_kg_kwh,
    )
    made = {"control.inp": encoded(inp_text)}
    if control.levels:
        made["levels.csv"] = downloads.levels_csv(control)
    return Output(replace(result, control=control), made)


def _of_kind(network: Solution, kind: str) -> list[str]:
    return [name for name, place in network.places.items() if place.kind == kind]


def _check_terms(inputs: NetworkInput, network: Solution) -> None:
    of_kind = partial(_of_kind, network)
    if not (network.pumps and of_kind("tank")):
        raise refusal("task", "no_tank" if network.pumps else "no_pump")
    for table, key, known, code in (
        ("node_pressures", "node", of_kind("node"), "unknown_node"),
        ("tank_reserves", "tank", of_kind("tank"), "unknown_tank"),
        ("today_levels", "pump", network.pumps, "unknown_pump"),
        ("today_levels", "tank", of_kind("tank"), "unknown_tank"),
        ("variable_speeds", "pump", network.pumps, "unknown_pump"),
        ("daily_volumes", "reservoir", of_kind("reservoir"), "unknown_reservoir"),
    ):
        for index, row in enumerate(getattr(inputs, table)):
            if getattr(row, key) not in known:
                raise refusal(f"{table}.{index}.{key}", code, name=getattr(row, key))


@contextmanager
def _engine() -> Iterator[None]:
    try:
        yield
    except EngineError as error:
        raise FileError("epanet", cause=lazy(engine_text, str)(error)) from None
