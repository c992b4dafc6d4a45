"""Whether a saving is worth its investment."""

from dataclasses import dataclass
from typing import Annotated

from pumpcheck.core.fields import Limits
from pumpcheck.core.units import PERCENT


def payback_years(*, investment: float, saving_per_year: float) -> float | None:
    """Return the simple payback time I / S, or None where nothing is saved."""
    return investment / saving_per_year if saving_per_year > 0 else None


def annuity_factor(*, years: int, discount_rate: float) -> float:
    """Return a = Σ 1 / (1 + r)^t: what one unit at the end of each year is worth today.

    Ordinary discounting, for a rate and a yearly amount that stay the same.
    """
    return sum(1 / (1 + discount_rate) ** year for year in range(1, years + 1))


def net_present_value(
    *, investment: float, saving_per_year: float, years: int, discount_rate: float
) -> float:
    """Return −I + Σ S / (1 + r)^t, with each year's saving counted at the year's end."""
    return saving_per_year * annuity_factor(years=years, discount_rate=discount_rate) - investment


@dataclass(frozen=True, kw_only=True)
class Worth:
    """A measure's money. All but `max_investment` need the investment, and count after subsidy."""

    max_investment: float | None = None
    payback_years: float | None = None
    net_present_value: float | None = None
    cost_per_saved_kwh: float | None = None


def present_gain(
    *,
    saving_cost_a: float,
    own_cost: float,
    years: int,
    discount_rate: float,
    remaining_years: int | None = None,
) -> float:
    """Return a(min(R, L)) · (S − I / a(L)), with L the measure's life and R the old pump's.

    A pump that is due anyway costs only the years by which it is replaced early.
    """
    annuity = annuity_factor(years=years, discount_rate=discount_rate)
    if remaining_years is None or remaining_years >= years:
        return annuity * saving_cost_a - own_cost
    early = annuity_factor(years=remaining_years, discount_rate=discount_rate)
    return early * (saving_cost_a - own_cost / annuity)


def worth_of(
    *,
    saving_kwh_a: float,
    saving_cost_a: float | None,
    investment: float | None,
    subsidy: float,
    years: int,
    discount_rate: float,
    remaining_years: int | None = None,
) -> Worth:
    """A saved kWh costs (I − subsidy) / (a · ΔW). A measure pays where that is below the price."""
    annuity = annuity_factor(years=years, discount_rate=discount_rate)
    present_saving = None if saving_cost_a is None else annuity * saving_cost_a
    most = present_saving + subsidy if present_saving and present_saving > 0 else None
    if investment is None:
        return Worth(max_investment=most)
    own_cost, value = investment - subsidy, None
    if saving_cost_a is not None:
        value = present_gain(
            saving_cost_a=saving_cost_a,
            own_cost=own_cost,
            years=years,
            discount_rate=discount_rate,
            remaining_years=remaining_years,
        )
    saved_kwh = annuity * saving_kwh_a
    return Worth(
        max_investment=most,
        payback_years=payback_years(investment=own_cost, saving_per_year=saving_cost_a or 0),
        net_present_value=value,
        cost_per_saved_kwh=own_cost / saved_kwh if saved_kwh > 0 else None,
    )


@dataclass(frozen=True, kw_only=True)
class SubsidyProgramme:
    """With a largest share of 0, no programme is known."""

    least_payback_years: Annotated[float, Limits("", 0, 50)]
    largest_share_pct: Annotated[float, Limits("%", 0, 100)]

    def may_fund(self, investment: float | None, saving_cost_a: float | None) -> bool:
        """Funders leave out what pays quickly by itself. True until that can be told."""
        if investment is None or saving_cost_a is None or not self.largest_share_pct:
            return investment != 0
        payback = payback_years(investment=investment, saving_per_year=saving_cost_a)
        return bool(payback and payback >= self.least_payback_years)

    def allowed(self, subsidy: float, investment: float, saving_cost_a: float) -> float:
        """As much of a subsidy as the programme can pay."""
        if not self.largest_share_pct:
            return subsidy
        most = self.largest_share_pct / PERCENT * investment
        return min(subsidy, most) if self.may_fund(investment, saving_cost_a) else 0.0
