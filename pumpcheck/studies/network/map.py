"""The network as a map, coloured by pressure."""

import math
from collections.abc import Mapping
from functools import lru_cache

import numpy as np
from django.utils.translation import gettext as _

from pumpcheck.core.network import placing
from pumpcheck.core.network.result import Solution
from pumpcheck.reports.charts import Axis, Chart, Colour, Point, Series
from pumpcheck.reports.numbers import exact, fixed

MOST_DRAWN = 20_000
MOST_LABELS = 12
_LOW_TO_HIGH: tuple[Colour, ...] = ("warn", "good", "sky", "water", "violet")

Spot = tuple[float, float]


def pressure_map(
    network: Solution, pressures_m: Mapping[str, float | None], caption: str = ""
) -> Chart | None:
    spots = _spots(network)
    if not spots:
        return None

    def links(names: list[str], title: str, colour: Colour) -> Series:
        ends = [network.ends[name] for name in names if spots.keys() >= set(network.ends[name])]
        corners = [
            each for start, end in ends for each in (spots[start], spots[end], (math.nan, math.nan))
        ]
        return Series(title, [x for x, _y in corners], [y for _x, y in corners], colour)

    def dots(names: list[str], title: str, colour: Colour) -> Series:
        hover = [
            name if pressures_m.get(name) is None else f"{name}: {fixed(pressures_m[name], 1)} m"
            for name in names
        ]
        return Series(
            title,
            [spots[name][0] for name in names],
            [spots[name][1] for name in names],
            colour,
            "dots",
            hover,
        )

    nodes = [name for name in spots if network.places[name].kind == "node"]
    # A node with no demand, as before a pump, may have any pressure.
    judged = [name for name in nodes if network.places[name].has_demand] or nodes
    known = {name: value for name in judged if (value := pressures_m.get(name)) is not None}
    series = [
        links([name for name in network.ends if name not in network.pumps], "", "grey"),
        links(list(network.pumps), "", "ink"),
        dots([name for name in nodes if name not in known], "", "grey"),
        *(dots(*band) for band in _bands(known)),
    ]
    sources = [name for name in spots if network.places[name].kind != "node"]
    return Chart(
        title=_("Pressure in the network") if known else _("The network"),
        caption=caption,
        x=Axis(hidden=True),
        y=Axis(hidden=True),
        to_scale=True,
        series=[each for each in series if each.x],
        points=[
            Point(name if len(sources) <= MOST_LABELS else "", *spots[name]) for name in sources
        ],
        height_px=420,
    )


def _bands(pressures_m: Mapping[str, float]) -> list[tuple[list[str], str, Colour]]:
    """Split the pressures into up to five bands with round ends, and one for those below zero."""
    if not pressures_m:
        return []
    low, high = max(min(pressures_m.values()), 0), max(*pressures_m.values(), 0)
    widths = (step * 10.0**power for power in range(-1, 12) for step in (1, 2, 5))
    width = next(each for each in widths if high // each - low // each < len(_LOW_TO_HIGH))
    bands: list[tuple[list[str], str, Colour]] = [
        ([name for name, value in pressures_m.items() if value < 0], "< 0 m", "bad")
    ]
    for band, colour in enumerate(_LOW_TO_HIGH, start=int(low // width)):
        names = [name for name, value in pressures_m.items() if value // width == band]
        bands.append((names, f"{exact(band * width)}–{exact((band + 1) * width)} m", colour))
    return bands


def _spots(network: Solution) -> dict[str, Spot]:
    given = {
        name: (each.x, each.y)
        for name, each in network.places.items()
        if each.x is not None and each.y is not None
    }
    if len(given) > len(network.places) / 2:
        return given if len(given) <= MOST_DRAWN else {}
    if not 1 < len(network.places) <= placing.MOST_NODES:
        return {}
    number = {name: at for at, name in enumerate(network.places)}
    spots = _spread(
        len(number), tuple((number[start], number[end]) for start, end in network.ends.values())
    )
    return dict(zip(number, spots, strict=True))


@lru_cache(maxsize=8)
def _spread(count: int, links: tuple[tuple[int, int], ...]) -> list[Spot]:
    return [(x, y) for x, y in np.round(placing.spread_out(count, links), 3).tolist()]
