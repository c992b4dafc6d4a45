"""The network as a map, coloured by pressure."""

import math
from collections.abc import Mapping
from functools import lru_cache

import numpy as np
from django.utils.translation import gettext as _

from pumpcheck.reports.charts import Axis, Chart, Colour, Name, Series, Symbol
from pumpcheck.reports.numbers import exact, fixed
from pumpcheck.tools.network.core import graph
from pumpcheck.tools.network.core.result import Solution

MOST_DRAWN = 20_000
MOST_LABELS = 12
MOST_NAMES = 80
LONGEST_LIST = 24
HEIGHT_PX, TALL_HEIGHT_PX = 420, 560
# Pumps within this share of the map's extent are one station.
STATION_SHARE = 0.03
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
            spot for start, end in ends for spot in (spots[start], spots[end], (math.nan, math.nan))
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
    landmarks, names = _landmarks(network, spots, known)
    return Chart(
        title=_("Pressure in the network") if known else _("The network"),
        caption=caption,
        x=Axis(hidden=True),
        y=Axis(hidden=True),
        to_scale=True,
        series=[layer for layer in (*series, *landmarks) if layer.x],
        names=names[:MOST_NAMES],
        height_px=TALL_HEIGHT_PX if len(names) > 2 * MOST_LABELS else HEIGHT_PX,
    )


def _landmarks(
    network: Solution, spots: Mapping[str, Spot], pressures_m: Mapping[str, float]
) -> tuple[list[Series], list[Name]]:
    """Mark and name the lowest pressure, what is cut off, the tanks, pumps and reservoirs."""

    def of_kind(kind: str) -> dict[str, Spot]:
        return {name: spot for name, spot in spots.items() if network.places[name].kind == kind}

    lowest = {
        f"{name}: {fixed(pressures_m[name], 1)} m": spots[name]
        for name in sorted(pressures_m, key=pressures_m.__getitem__)[:1]
    }
    cut_off = {name: spots[name] for name in network.cut_off[:MOST_LABELS] if name in spots}
    kinds: list[tuple[str, dict[str, Spot], Colour, Symbol]] = [
        (_("Lowest pressure"), lowest, "bad", "ring"),
        (_("Cut off"), cut_off, "ink", "ring"),
        (_("Tanks"), of_kind("tank"), "ink", "square"),
        (_("Pumps"), _stations(network, spots), "ink", "triangle"),
        (_("Reservoirs"), of_kind("reservoir"), "ink", "diamond"),
    ]
    series: list[Series] = []
    names: list[Name] = []
    for title, marked, colour, symbol in kinds:
        xs, ys = [x for x, _y in marked.values()], [y for _x, y in marked.values()]
        # The first is drawn last, on top.
        series.insert(0, Series(title, xs, ys, colour, "dots", list(marked), symbol=symbol))
        names += [Name(text, *spot, colour) for text, spot in marked.items()]
    return series, names


def _stations(network: Solution, spots: Mapping[str, Spot]) -> dict[str, Spot]:
    """Pumps that stand close together get one mark, named like "P1, P2" or "P1 +4"."""
    reach = STATION_SHARE * float(np.ptp(list(spots.values()), axis=0).max())
    stations: dict[Spot, list[str]] = {}
    for pump in network.pumps:
        if ends := [spots[node] for node in network.ends[pump] if node in spots]:
            x, y = np.mean(ends, axis=0).tolist()
            near = (spot for spot in stations if math.dist(spot, (x, y)) <= reach)
            stations.setdefault(next(near, (x, y)), []).append(pump)
    named = {}
    for spot, pumps in stations.items():
        text = ", ".join(pumps)
        is_short = len(pumps) == 1 or len(text) <= LONGEST_LIST
        named[text if is_short else f"{pumps[0]} +{len(pumps) - 1}"] = spot
    return named


def _bands(pressures_m: Mapping[str, float]) -> list[tuple[list[str], str, Colour]]:
    """Split the pressures into up to five bands with round ends, and one for those below zero."""
    if not pressures_m:
        return []
    low, high = max(min(pressures_m.values()), 0), max(*pressures_m.values(), 0)
    widths = (step * 10.0**power for power in range(-1, 12) for step in (1, 2, 5))
    width = next(width for width in widths if high // width - low // width < len(_LOW_TO_HIGH))
    bands: list[tuple[list[str], str, Colour]] = [
        ([name for name, value in pressures_m.items() if value < 0], "< 0 m", "bad")
    ]
    for band, colour in enumerate(_LOW_TO_HIGH, start=int(low // width)):
        names = [name for name, value in pressures_m.items() if value // width == band]
        bands.append((names, f"{exact(band * width)}–{exact((band + 1) * width)} m", colour))
    return bands


def _spots(network: Solution) -> dict[str, Spot]:
    given = {
        name: (place.x, place.y)
        for name, place in network.places.items()
        if place.x is not None and place.y is not None
    }
    if len(given) > len(network.places) / 2:
        return given if len(given) <= MOST_DRAWN else {}
    if not 1 < len(network.places) <= graph.MOST_NODES:
        return {}
    number = {name: index for index, name in enumerate(network.places)}
    spots = _spread(
        len(number), tuple((number[start], number[end]) for start, end in network.ends.values())
    )
    return dict(zip(number, spots, strict=True))


@lru_cache(maxsize=8)
def _spread(count: int, links: tuple[tuple[int, int], ...]) -> list[Spot]:
    return [(x, y) for x, y in np.round(graph.spread_out(count, links), 3).tolist()]
