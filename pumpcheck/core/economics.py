"""Whether a saving is worth its investment."""

from dataclasses import dataclass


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


def worth_of(
    *,
    saving_kwh_a: float,
    saving_cost_a: float | None,
    investment: float | None,
    subsidy: float,
    years: int,
    discount_rate: float,
) -> Worth:
    """A saved kWh costs (I − subsidy) / (a · ΔW). A measure pays where that is below the price."""
    annuity = annuity_factor(years=years, discount_rate=discount_rate)
    present_saving = None if saving_cost_a is None else annuity * saving_cost_a
    most = present_saving + subsidy if present_saving and present_saving > 0 else None
    if investment is None:
        return Worth(max_investment=most)
    own_cost = investment - subsidy
    return Worth(
        max_investment=most,
        payback_years=payback_years(investment=own_cost, saving_per_year=saving_cost_a or 0),
        net_present_value=None if present_saving is None else present_saving - own_cost,
        cost_per_saved_kwh=own_cost / (annuity * saving_kwh_a) if saving_kwh_a > 0 else None,
    )
