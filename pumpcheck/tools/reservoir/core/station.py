"""Today's pumps on their common main, fitted to their checks."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from pumpcheck.core.fields import (
    InvalidInputError,
    Problem,
    names_of,
    problems_under,
    refusal,
    values_of,
)
from pumpcheck.core.tariff import PriceWindow, Tariff, tariff_in
from pumpcheck.core.units import M3_H_PER_L_S
from pumpcheck.tools.coarse_check.core.check import check_pump
from pumpcheck.tools.coarse_check.core.comparison import (
    Performance,
    like_pump_efficiency_pct,
    performance_of,
)
from pumpcheck.tools.coarse_check.core.inputs import AuditInput
from pumpcheck.tools.coarse_check.core.result import AuditResult
from pumpcheck.tools.pump_study.core.inputs import PumpStudyInput, PumpStudyTables
from pumpcheck.tools.pump_study.core.plant import PumpingSystem, fit_plant, setup_for
from pumpcheck.tools.reservoir.core.combinations import Branch, Waterworks, todays_branch
from pumpcheck.tools.reservoir.core.inputs import ReservoirInput, StationPump

# Two pumps cannot give less than if all their friction lay in the main. This allows for errors.
LEAST_SHARE_OF_THE_CAUTIOUS_FLOW = 0.85
_HALVINGS = 40


@dataclass(frozen=True, kw_only=True)
class CheckedPump:
    given: StationPump
    audit: AuditInput
    check: AuditResult
    performance: Performance

    @property
    def flow_m3_h(self) -> float:
        return M3_H_PER_L_S * self.check.flow_l_s

    @property
    def power_kw(self) -> float:
        return self.performance.kwh_m3 * self.flow_m3_h


@dataclass(frozen=True, kw_only=True)
class Station:
    given: ReservoirInput
    tables: PumpStudyTables
    tariff: Tariff
    is_on_market: bool
    pumps: Sequence[CheckedPump]
    # Both need the static head.
    plants: Sequence[PumpingSystem] = ()
    works: Waterworks | None = None

    @property
    def volume_m3_a(self) -> float:
        return self.given.volume_m3_a or self._checked_volume_m3_a

    @property
    def todays_hours(self) -> list[float]:
        """The checks' hours, scaled to the year's water."""
        scale = self.volume_m3_a / self._checked_volume_m3_a
        return [scale * pump.audit.hours_per_year for pump in self.pumps]

    @property
    def _checked_volume_m3_a(self) -> float:
        return sum(pump.flow_m3_h * pump.audit.hours_per_year for pump in self.pumps)


def station_from(
    given: ReservoirInput, tables: PumpStudyTables, market: Sequence[PriceWindow] = ()
) -> Station:
    """Raises InvalidInputError."""
    tariff = _tariff(given, market)
    pumps = [_checked(given, index, tariff, tables) for index in range(len(given.pumps))]
    station = Station(
        given=given, tables=tables, tariff=tariff, is_on_market=bool(market), pumps=pumps
    )
    if given.static_head_m is None and any(pump.static_head_m is None for pump in given.pumps):
        return station
    plants = [_plant(station, index) for index in range(len(pumps))]
    return replace(station, plants=plants, works=_waterworks(given, plants))


def _tariff(given: ReservoirInput, market: Sequence[PriceWindow]) -> Tariff:
    """With no price of its own, the station has that of its checks."""
    tariff = tariff_in(given, market)
    if not tariff.prices_every_hour:
        audits = (pump.audit for pump in given.pumps if pump.audit.currency == given.currency)
        prices = [audit.price_per_kwh for audit in audits if audit.price_per_kwh]
        if not prices:
            raise refusal("price_per_kwh", "required")
        tariff = tariff_in(replace(given, price_per_kwh=prices[0]))
    share = given.today.cheap_share_pct
    return tariff if share is None or market else replace(tariff, cheap_share_pct=share)


def _checked(
    given: ReservoirInput, index: int, tariff: Tariff, tables: PumpStudyTables
) -> CheckedPump:
    pump = given.pumps[index]
    priced = {
        "currency": given.currency,
        "price_per_kwh": max(tariff.mean_price_per_kwh, 0.001),
        "energy_cost_per_year": None,
    }
    audit = AuditInput(**values_of(pump.audit) | priced)
    with problems_under(f"pumps.{index}.audit"):
        check = check_pump(audit, tables)
    if not (performance := performance_of(audit, check)):
        raise refusal(f"pumps.{index}.audit", "check_doubted", pump=pump.name)
    return CheckedPump(given=pump, audit=audit, check=check, performance=performance)


def study_input(given: ReservoirInput, pump: StationPump, audit: AuditInput) -> PumpStudyInput:
    """One pump, as the pump study would take it."""
    shared = {name: getattr(pump, name) for name in _SHARED_KEYS}
    static_head_m = given.static_head_m if pump.static_head_m is None else pump.static_head_m
    return PumpStudyInput(**shared | {"audit": audit, "static_head_m": static_head_m})


_SHARED_KEYS = set(names_of(StationPump)) & set(names_of(PumpStudyInput))


def _plant(station: Station, index: int) -> PumpingSystem:
    pump = station.pumps[index]
    like_pct = like_pump_efficiency_pct(
        pump.performance, [other.performance for other in station.pumps]
    )
    given = replace(
        study_input(station.given, pump.given, pump.audit), like_pump_efficiency_pct=like_pct
    )
    try:
        setup = setup_for(given, station.tables, pump.check)
    except InvalidInputError as error:
        raise InvalidInputError(
            _placed(each, pump.given, index) for each in error.problems
        ) from None
    return fit_plant(setup, setup.measured)


def _placed(problem: Problem, pump: StationPump, index: int) -> Problem:
    if problem.field == "static_head_m" and pump.static_head_m is None:
        return Problem(problem.field, "above_a_pumps_head", {**problem.values, "pump": pump.name})
    return problem.under(f"pumps.{index}")


def _waterworks(given: ReservoirInput, plants: Sequence[PumpingSystem]) -> Waterworks:
    """With no reading, as much of the friction as can be lies in the main: the cautious case."""
    branches: list[Branch] = list(map(todays_branch, plants))
    cautious = Waterworks(branches, min(plant.open_system.resistance for plant in plants))
    if not (together := given.together):
        return cautious
    names = [pump.name for pump in given.pumps]
    running = sorted({names.index(name) for name in together.pumps})

    def flow_l_s(main_resistance: float) -> float:
        return replace(cautious, main_resistance=main_resistance).flow_together_l_s(running)

    most_l_s = sum(plants[index].measured.flow_l_s for index in running)
    if together.flow_l_s > most_l_s:
        raise refusal("together.flow_l_s", "together_above_sum", most=round(most_l_s, 1))
    least_l_s = max(
        LEAST_SHARE_OF_THE_CAUTIOUS_FLOW * flow_l_s(cautious.main_resistance),
        flow_l_s(cautious.highest_resistance),
    )
    if together.flow_l_s < least_l_s:
        raise refusal("together.flow_l_s", "together_too_low", least=round(least_l_s, 1))
    low, high = 0.0, cautious.highest_resistance
    for _halving in range(_HALVINGS):
        middle = (low + high) / 2
        low, high = (middle, high) if flow_l_s(middle) > together.flow_l_s else (low, middle)
    return replace(cautious, main_resistance=low)


def described(station: Station, works: Waterworks, row: int) -> dict[str, Any]:
    """The fields of a result's Combination."""
    found = works.combinations
    running = [at for at, runs in enumerate(found.running[row]) if runs]
    return {
        "pumps": tuple(station.pumps[at].given.name for at in running),
        "flow_l_s": float(found.flows_l_s[row].sum()),
        "power_kw": float(found.power_kw[row]),
        "frequencies_hz": {
            station.pumps[at].given.name: round(
                float(found.speeds[row, at]) * station.pumps[at].check.rated_frequency_hz, 1
            )
            for at in running
            if works.branches[at].pump.has_converter
        },
    }
