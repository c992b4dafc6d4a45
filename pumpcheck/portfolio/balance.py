"""The energy balance: what each station uses, pays and delivers in a year."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from django.utils import timezone

from pumpcheck.accounts.models import Utility
from pumpcheck.core.units import WATTS_PER_KW
from pumpcheck.plants.models import IN_SERVICE, Pump, Station
from pumpcheck.readings.watching import is_current
from pumpcheck.screening.screened import Screened
from pumpcheck.screening.screening import Prices


class Part(NamedTuple):
    """A year of one pump, or of the pumps behind one pair of meters."""

    energy_kwh: float
    volume_m3: float
    # What the system needs, so that a throttle's loss counts as waste.
    head_m: float | None
    price_per_kwh: float | None
    currency: str
    basis: Literal["meters", "checks"]


@dataclass(frozen=True)
class Use:
    parts: Sequence[Part]

    @property
    def energy_kwh(self) -> float:
        return sum(part.energy_kwh for part in self.parts)

    @property
    def volume_m3(self) -> float:
        return sum(part.volume_m3 for part in self.parts)

    @property
    def kwh_m3(self) -> float | None:
        volume_m3 = self.volume_m3
        return self.energy_kwh / volume_m3 if volume_m3 else None

    @property
    def wh_m3_m(self) -> float | None:
        """Of the parts whose head is known. With no losses it would be 2.725."""
        known = [part for part in self.parts if part.head_m]
        lifted = sum(part.volume_m3 * (part.head_m or 0) for part in known)
        return WATTS_PER_KW * sum(part.energy_kwh for part in known) / lifted if lifted else None

    @property
    def bills(self) -> dict[str, float]:
        """By currency. They are never added to each other."""
        bills: dict[str, float] = defaultdict(float)
        for part in self.parts:
            if part.price_per_kwh is not None:
                bills[part.currency] += part.energy_kwh * part.price_per_kwh
        return dict(sorted(bills.items()))

    @property
    def unpriced_kwh(self) -> float:
        return sum(part.energy_kwh for part in self.parts if part.price_per_kwh is None)


@dataclass(frozen=True)
class StationUse(Use):
    key: int
    name: str
    # The pumps in service that neither a meter nor a trusted check speaks for.
    unknown: Sequence[str]


class Balance:
    """A whole, recent year of meter readings goes before the coarse checks."""

    def __init__(self, utilities: Sequence[Utility], metered: Iterable[Screened]) -> None:
        self._prices, today = Prices(utilities), timezone.localdate()
        self.watched = {(each.station_id, each.pump_id): each for each in metered}
        self._years = {
            place: each.year for place, each in self.watched.items() if is_current(each.year, today)
        }
        pumps = Pump.objects.filter(IN_SERVICE, station__utility__in=utilities)
        self.pumps_at: dict[int, list[Any]] = defaultdict(list)
        for pump in pumps.values_list(*_OF_A_PUMP, named=True):
            self.pumps_at[pump.station_id].append(pump)
        stations = Station.objects.filter(utility__in=utilities, retired_on=None)
        rows = stations.values_list("pk", "name", "utility", "utility__name")
        self.stations = [
            self._station(key, name if len(utilities) == 1 else f"{owner} · {name}", utility)
            for key, name, utility, owner in rows.order_by("utility__name", "name")
        ]
        self.total = Use([part for station in self.stations for part in station.parts])

    def _station(self, key: int, name: str, utility: int) -> StationUse:
        pumps, tariff = self.pumps_at[key], self._prices.at(utility, key)
        own = {pump.name: self._of_pump(pump, *tariff) for pump in pumps}
        parts = [part for part in own.values() if part]
        if year := self._years.get((key, None)):
            shared = self._behind_shared_meters(key, parts if all(own.values()) else [], *tariff)
            part = shared._replace(energy_kwh=year.energy_kwh_a, volume_m3=year.volume_m3_a)
            return StationUse([part], key, name, ())
        return StationUse(parts, key, name, [pump for pump, part in own.items() if not part])

    def _behind_shared_meters(
        self, key: int, parts: Sequence[Part], price: float | None, currency: str
    ) -> Part:
        """Where the station states no head or price, those of all its pumps stand in."""
        own, head_m = Use(parts), self.watched[key, None].head_m
        if parts and all(part.head_m for part in parts):
            head_m = sum(part.volume_m3 * (part.head_m or 0) for part in parts) / own.volume_m3
        if price is None and len(own.bills) == 1 and not own.unpriced_kwh:
            ((currency, bill),) = own.bills.items()
            price = bill / own.energy_kwh
        return Part(0, 0, head_m, price, currency, "meters")

    def _of_pump(self, pump: Any, price: float | None, currency: str) -> Part | None:
        energy_kwh, kwh_m3 = pump.status__energy_kwh_a, pump.status__kwh_m3
        is_checked, place = bool(energy_kwh and kwh_m3), (pump.station_id, pump.pk)
        if price is None and is_checked and pump.status__cost_a:
            price, currency = pump.status__cost_a / energy_kwh, pump.status__currency
        if year := self._years.get(place):
            head_m = pump.status__needed_head_m or self.watched[place].head_m
            return Part(year.energy_kwh_a, year.volume_m3_a, head_m, price, currency, "meters")
        if not is_checked:
            return None
        head_m = pump.status__needed_head_m
        return Part(energy_kwh, energy_kwh / kwh_m3, head_m, price, currency, "checks")


_OF_A_PUMP = (
    *("pk", "name", "station_id", "status__energy_kwh_a", "status__kwh_m3"),
    *("status__needed_head_m", "status__cost_a", "status__currency"),
)
