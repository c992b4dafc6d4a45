"""A Chart as the JSON that plotly.js draws. Importing plotly itself would cost a second."""

import html
import math
from typing import Any

from pumpcheck.reports.charts import (
    COLOURS,
    FILL_OPACITY,
    GRID_COLOUR,
    ZONE_OPACITY,
    Axis,
    Chart,
    Point,
    Series,
)
from pumpcheck.reports.languages import formats_of
from pumpcheck.reports.vendor import FONT_FAMILY

Json = dict[str, Any]

BAR_WIDTH = 0.4
_SYMBOLS = {
    "square": "square",
    "diamond": "diamond",
    "triangle": "triangle-up",
    "ring": "circle-open",
}
_MODES = {"dots": "markers", "line_and_dots": "lines+markers"}


def plotly_figure(chart: Chart) -> Json:
    formats = formats_of(chart.language)
    layout: Json = {
        "height": chart.screen_height_px,
        "margin": {"l": 12, "r": 16, "t": 10, "b": 10},
        "font": {"family": f"{FONT_FAMILY}, sans-serif", "size": 14, "color": COLOURS["ink"]},
        "separators": formats.decimal_mark + formats.group_mark,
        "paper_bgcolor": "rgba(0,0,0,0)",
        "plot_bgcolor": "rgba(0,0,0,0)",
        "dragmode": False,  # a finger on a chart must scroll the page
        "showlegend": chart.has_legend,
        "legend": {"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom"},
        "xaxis": _axis(chart.x) | ({"showgrid": False} if chart.y.hidden or chart.bars else {}),
        "yaxis": _axis(chart.y) | {"tickangle": 0},
        "shapes": [*_zones(chart), *_levels(chart)],
        "annotations": [],
    }
    if chart.right:
        beside = {"overlaying": "y", "side": "right", "showgrid": False, "tickmode": "auto"}
        layout["yaxis2"] = _axis(chart.right) | beside
    if chart.to_scale:
        layout["yaxis"]["scaleanchor"] = "x"
    data = [
        *(_series(each, 5 if chart.is_crowded else 8) for each in chart.series),
        *map(_point, chart.points),
    ]
    if chart.bars:
        data.append(_bars(chart))
        # Labels stand above their bars, since a phone has no room beside them.
        layout["yaxis"] |= {"visible": False, "range": [len(chart.bars) - 0.6, -0.8]}
        layout["annotations"] = [
            {
                "text": f"{_text(bar.label)}  <b>{_text(bar.text)}</b>",
                "xref": "paper",
                "x": 0,
                "y": row - BAR_WIDTH / 2,
                "xanchor": "left",
                "yanchor": "bottom",
                "borderpad": 0,
                "showarrow": False,
            }
            for row, bar in enumerate(chart.bars)
        ]
    if chart.names:
        # Only the browser knows the chart's size, so static/js/charts.js places these.
        layout["meta"] = {
            "names": [
                {"text": _text(name.text), "x": name.x, "y": name.y, "colour": COLOURS[name.colour]}
                for name in chart.names
            ]
        }
    return {"data": data, "layout": layout}


def _text(text: str) -> str:
    """plotly reads tags in its labels, and users' names must stay text."""
    return html.escape(str(text), quote=False)


def _faded(colour: str, opacity: float) -> str:
    return f"{colour}{round(opacity * 255):02x}"


def _axis(axis: Axis) -> Json:
    drawn: Json = {
        "title": {"text": _text(axis.title), "standoff": 6},
        "visible": not axis.hidden,
        "automargin": True,
        "ticklabelstandoff": 4,
        "gridcolor": GRID_COLOUR,
        "zeroline": False,
        "fixedrange": True,
        "tickformat": ",~r",
        "hoverformat": ",.4~r",
        "rangemode": "tozero" if axis.from_zero else "normal",
    }
    if axis.whole:
        drawn["dtick"] = 1
    if axis.ticks:
        drawn["tickvals"] = [value for value, _name in axis.ticks]
        drawn["ticktext"] = [_text(name) for _value, name in axis.ticks]
    if axis.years and axis.span:
        drawn |= {"tickformat": "d", "dtick": math.ceil((axis.span[1] - axis.span[0]) / 6)}
    if axis.logarithmic:
        drawn |= {"type": "log", "dtick": "D2", "minorloglabels": "complete", "tickangle": -45}
    if axis.span:
        drawn["range"] = [math.log10(end) for end in axis.span] if axis.logarithmic else axis.span
    return drawn


def _series(series: Series, dot_px: int) -> Json:
    colour = COLOURS[series.colour]
    trace: Json = {
        "type": "scatter",
        "name": _text(series.name),
        "showlegend": bool(series.name),
        "x": [None if math.isnan(each) else each for each in series.x],
        "y": [None if math.isnan(each) else each for each in series.y],
        "yaxis": "y2" if series.on_right else "y",
        "mode": _MODES.get(series.style, "lines"),
        "marker": {"color": colour, "size": dot_px},
        "line": {
            "color": colour,
            "width": 2 if len(series.x) < 200 else 1.3,
            "dash": "dash" if series.style == "dashed" else "solid",
            "shape": "hv" if series.style == "steps" else "linear",
        },
    }
    if series.style == "filled":
        trace |= {"fill": "toself", "fillcolor": _faded(colour, FILL_OPACITY), "hoverinfo": "skip"}
        trace["line"]["width"] = 0
    if series.symbol:
        is_ring = series.symbol == "ring"
        trace["marker"] |= {
            "symbol": _SYMBOLS[series.symbol],
            "size": 15 if is_ring else 11,
            "line": {"width": 2.5 if is_ring else 1, "color": "white"},
        }
    if series.hover:
        trace |= {"hovertext": [_text(text) for text in series.hover], "hoverinfo": "text"}
    return trace


def _label_position(point: Point) -> str:
    if point.y_band or point.x == 0:
        return "top right"
    return "bottom center" if point.label_below else "top center"


def _point(point: Point) -> Json:
    colour = COLOURS[point.colour]
    trace: Json = {
        "type": "scatter",
        "mode": "markers+text",
        "x": [point.x],
        "y": [point.y],
        "text": [f"<b>{_text(point.label)}</b>"],
        "textposition": _label_position(point),
        "marker": {"color": colour, "size": 13},
        "cliponaxis": False,
        "showlegend": False,
        "hoverinfo": "skip",
    }
    for key, centre, band in (
        ("error_x", point.x, point.x_band),
        ("error_y", point.y, point.y_band),
    ):
        if band:
            trace[key] = {
                "symmetric": False,
                "array": [band[1] - centre],
                "arrayminus": [centre - band[0]],
                "color": colour,
                "width": 5,
            }
    return trace


def _bars(chart: Chart) -> Json:
    return {
        "type": "bar",
        "orientation": "h",
        "y": list(range(len(chart.bars))),
        "base": [bar.start for bar in chart.bars],
        "x": [bar.end - bar.start for bar in chart.bars],
        "marker": {"color": [COLOURS[bar.colour] for bar in chart.bars]},
        "width": BAR_WIDTH,
        "hoverinfo": "skip",
    }


def _zones(chart: Chart) -> list[Json]:
    return [
        {
            "type": "rect",
            "x0": zone.start,
            "x1": zone.end,
            "yref": "paper",
            "y0": 0,
            "y1": 1,
            "fillcolor": _faded(COLOURS[zone.colour], ZONE_OPACITY),
            "line": {"width": 0},
            "layer": "below",
            "label": {
                "text": _text(zone.label).replace("\n", "<br>"),
                "textposition": "top center",
                "font": {"size": 12},
            },
        }
        for zone in chart.zones
    ]


def _levels(chart: Chart) -> list[Json]:
    return [
        {
            "type": "line",
            "xref": "paper",
            "x0": 0,
            "x1": 1,
            "yref": "y2" if level.on_right else "y",
            "y0": level.y,
            "y1": level.y,
            "line": {"color": COLOURS[level.colour], "width": 1.5, "dash": "dot"},
            "label": {"text": _text(level.label), "textposition": "end", "yanchor": "bottom"},
        }
        for level in chart.levels
    ]
