"""What a year of pumping costs, and what a measure may cost before anyone has made an offer."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pumpcheck.core.tariff import Tariff, tariff_in
from pumpcheck.tools.pump_study.core.operation import Duty, energy_kwh_a
from pumpcheck.tools.pump_study.core.plant import Setup


class Bill:
    def __init__(self, setup: Setup) -> None:
        given = self._given = setup.given
        flat_price = given.price_per_kwh or setup.audit.price_per_kwh or None
        self._tariff = Tariff(price_per_kwh=flat_price)
        if given.tariff:
            own_price = given.tariff.price_per_kwh or flat_price
            self._tariff = tariff_in(replace(given, price_per_kwh=own_price))
        # Given flows come when the demand asks for them.
        self.follows_windows = given.service == "volume" and "windows" in self._tariff.parts
        self._mean_price = self._tariff.mean_price_per_kwh

    def price_per_kwh(self, hours: float) -> float:
        if not self.follows_windows:
            return self._mean_price
        return self._tariff.price_for_hours(hours, self._given.audit.hours_per_year)

    def cost_a(self, duties: Sequence[Duty]) -> float:
        hours = sum(duty.hours_per_year for duty in duties)
        return energy_kwh_a(duties) * self.price_per_kwh(hours)


def guide_price_of(setup: Setup, changes: Sequence[str]) -> float | None:
    """On the straight line between two motor sizes. None beyond the sizes that have a price."""
    given, total = setup.given, 0.0
    motor_kw = given.audit.rated_power_kw or setup.audit.electrical_power_kw or 0
    rows = [row for row in setup.tables.guide_prices if row.currency.upper() == given.currency]
    for change in set(changes) - free_changes(setup):
        priced = [(row.motor_kw, getattr(row, change)) for row in rows if getattr(row, change)]
        if not (priced and priced[0][0] <= motor_kw <= priced[-1][0]):
            return None
        sizes_kw, prices = zip(*priced, strict=True)
        total += float(np.interp(motor_kw, sizes_kw, prices))
    return total


def free_changes(setup: Setup) -> set[str]:
    """Opening a valve and setting a converter that is there cost nothing."""
    return {"open_throttle", "converter"} if setup.has_converter else {"open_throttle"}
