"""Whether a saving is worth its investment."""


def payback_years(*, investment: float, saving_per_year: float) -> float | None:
    """Return the simple payback time, or None where nothing is saved."""
    return investment / saving_per_year if saving_per_year > 0 else None


def net_present_value(
    *, investment: float, saving_per_year: float, years: int, discount_rate: float
) -> float:
    """Return −I + Σ S / (1 + r)^t, with each year's saving counted at the year's end."""
    discounted = (saving_per_year / (1 + discount_rate) ** year for year in range(1, years + 1))
    return sum(discounted) - investment
