"""The energy balance in figures, a table and a chart."""

from collections.abc import Sequence

from django.utils.translation import gettext as _

from pumpcheck.portfolio.balance import Balance, StationUse, Use
from pumpcheck.reports.charts import Axis, Bar, Chart
from pumpcheck.reports.numbers import (
    MISSING,
    column_title,
    exact,
    money,
    rough,
    significant,
    titled,
    unit_name,
    with_unit,
)
from pumpcheck.reports.report import Figure, Grid, Text, and_more

MOST_BARS = 12
MOST_NAMED = 3
LONGEST_LABEL = 40


def figures(use: Use) -> list[Figure]:
    if not use.parts:
        return []
    bills = (
        Figure(_("Electricity bill"), rough(bill), unit_name("¤/a", currency))
        for currency, bill in use.bills.items()
    )
    per_metre = with_unit(significant(use.wh_m3_m), "Wh/(m³·m)") if use.wh_m3_m else ""
    return [
        Figure(_("Energy for pumping"), rough(use.energy_kwh), unit_name("kWh/a")),
        *bills,
        Figure(_("Water pumped"), rough(use.volume_m3), unit_name("m³/a")),
        Figure(_("Energy per m³"), significant(use.kwh_m3), "kWh/m³", per_metre),
    ]


def gaps(balance: Balance) -> list[str]:
    """What the totals leave out."""
    total, found = balance.total, []
    if not total.parts:
        return [_("No meter readings or trusted coarse checks give the energy yet.")]
    unknown = [f"{each.name} · {pump}" for each in balance.stations for pump in each.unknown]
    unknown += [each.name for each in balance.stations if not (each.parts or each.unknown)]
    if unknown:
        text = _("Not included, as there are no readings and no trusted check: {pumps}")
        found.append(text.format(pumps=", ".join(and_more(unknown[:MOST_NAMED], len(unknown)))))
    if total.unpriced_kwh:
        text = _("The bill leaves out {energy} kWh a year, for which no price is known.")
        found.append(text.format(energy=rough(total.unpriced_kwh)))
    if len(total.bills) > 1:
        text = _("The amounts are in several currencies ({currencies}), and are never added.")
        found.append(text.format(currencies=", ".join(total.bills)))
    return found


def header(first: Text) -> list[Text]:
    return [
        first,
        column_title(_("Energy"), "kWh"),
        _("Bill"),
        column_title(_("Water"), "m³"),
        column_title(_("Energy per m³"), "kWh/m³"),
        column_title(_("Per metre of head"), "Wh/(m³·m)"),
    ]


def cells(use: Use) -> list[str]:
    if not use.parts:
        return [MISSING] * 5
    bills = "\n".join(money(bill, currency) for currency, bill in use.bills.items())
    amounts = [rough(use.energy_kwh), bills or MISSING, rough(use.volume_m3)]
    return [*amounts, significant(use.kwh_m3), significant(use.wh_m3_m)]


def by_station(balance: Balance, most_rows: int | None = None) -> Grid:
    ranked = _largest_first(balance.stations)
    rows = [[_name(station), *cells(station), _basis(station)] for station in ranked[:most_rows]]
    if others := ranked[len(rows) :]:
        rest = Use([part for station in others for part in station.parts])
        rows.append([_("… and {count} more.").format(count=exact(len(others))), *cells(rest), ""])
    if len(rows) > 1:
        rows.append([_("Total"), *cells(balance.total), ""])
    caption = _(
        "The bill is the energy at the mean price, without demand charges and fixed fees. Water "
        "that two stations lift in turn counts twice. With no losses, lifting a cubic metre by "
        "one metre would take 2.7 Wh."
    )
    widths = (27, 11, 14, 11, 11, 13, 13)
    return Grid(
        _("A year, by station"), rows, [*header(_("Station")), _("Basis")], caption, 1, widths
    )


def _basis(station: StationUse) -> str:
    names = {"meters": _("Meters"), "checks": _("Coarse checks")}
    basis = ", ".join(names[each] for each in names if any(p.basis == each for p in station.parts))
    return basis or MISSING


def _name(station: StationUse) -> str:
    lacking = _("without {pumps}").format(pumps=", ".join(station.unknown))
    return f"{station.name}\n{lacking}" if station.parts and station.unknown else station.name


def chart(balance: Balance) -> Chart | None:
    stations = [station for station in _largest_first(balance.stations) if station.parts]
    if len(stations) < 2:
        return None
    bars = [
        Bar(station.name[:LONGEST_LABEL], 0, station.energy_kwh, rough(station.energy_kwh))
        for station in stations[:MOST_BARS]
    ]
    return Chart(
        title=_("The stations that use the most energy"),
        x=Axis(titled(_("Energy"), "kWh/a")),
        bars=bars,
        height_px=70 + 24 * len(bars),
    )


def _largest_first(stations: Sequence[StationUse]) -> list[StationUse]:
    return sorted(stations, key=lambda station: -station.energy_kwh)
