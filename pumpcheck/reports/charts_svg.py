"""A Chart as SVG for the PDF, and as PNG for the DOCX."""

import io
from itertools import product
from typing import Any

import matplotlib
import numpy as np
from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.backends.backend_svg import FigureCanvasSVG, RendererSVG
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MultipleLocator, NullLocator
from matplotlib.transforms import Bbox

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
from pumpcheck.reports.languages import Formats, formats_of
from pumpcheck.reports.numbers import exact
from pumpcheck.reports.vendor import FONT_FAMILY, FONTS

POINTS_PER_INCH = 72
_NO_METADATA = dict.fromkeys(("Creator", "Date", "Format", "Type"))
# The PDF's text width. Heights shrink from the screen's pixels by the same look.
WIDTH_INCHES = 6.85
PIXELS_PER_INCH = 125
PRINTED_DPI = 200
# A name tries these distances from its place, in points, and each in twelve directions.
_NAME_DISTANCES = (7, 16, 28, 42, 60)
_SYMBOLS: dict[str, dict[str, Any]] = {
    "square": {"marker": "s", "markersize": 6, "markeredgecolor": "white"},
    "diamond": {"marker": "D", "markersize": 6, "markeredgecolor": "white"},
    "triangle": {"marker": "^", "markersize": 7, "markeredgecolor": "white"},
    "ring": {"marker": "o", "markersize": 9, "fillstyle": "none", "markeredgewidth": 1.6},
}
_STYLES: dict[str, dict[str, Any]] = {
    "line": {},
    "dashed": {"linestyle": "--"},
    "dots": {"linestyle": "none", "marker": "o"},
    "line_and_dots": {"marker": "o"},
    "steps": {"drawstyle": "steps-post"},
}


class _FlatRenderer(RendererSVG):
    """Leaves out the named group around each tick, line and text, which WeasyPrint would walk."""

    def open_group(self, s: str, gid: str | None = None) -> None:
        pass

    def close_group(self, s: str) -> None:
        pass


class _Canvas(FigureCanvasSVG):
    """Lays out with the renderer that then draws, so that each text is measured once."""

    def __init__(self, figure: Figure, renderer: RendererSVG) -> None:
        super().__init__(figure)
        self._renderer = renderer

    def get_renderer(self) -> RendererSVG:
        return self._renderer


def transparent_svg(figure: Figure) -> bytes:
    """Draw once, where `savefig` would rehearse first."""
    backgrounds: list[Any] = [figure, *figure.axes]
    for owner in backgrounds:
        owner.patch.set_visible(False)
    figure.set_dpi(POINTS_PER_INCH)
    width, height = figure.get_size_inches() * POINTS_PER_INCH
    text = io.StringIO()
    renderer = _FlatRenderer(width, height, text, metadata=_NO_METADATA)  # type: ignore[no-untyped-call]
    figure.set_canvas(_Canvas(figure, renderer))
    figure.draw(renderer)
    renderer.finalize()  # type: ignore[no-untyped-call]
    return text.getvalue().encode()


for _font in FONTS.values():
    font_manager.fontManager.addfont(_font)
matplotlib.rcParams.update(
    {
        "font.family": [FONT_FAMILY, "DejaVu Sans"],
        "font.size": 9,
        "text.parse_math": False,
        "text.color": COLOURS["ink"],
        "axes.edgecolor": COLOURS["grey"],
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.axisbelow": True,
        "grid.color": GRID_COLOUR,
        "lines.linewidth": 1.4,
        "lines.markersize": 3.5,
        "xtick.major.size": 2,
        "ytick.major.size": 0,
        "svg.fonttype": "none",
        "svg.hashsalt": "pumpcheck",
    }
)


def svg_image(chart: Chart) -> bytes:
    return transparent_svg(_figure(chart))


def png_image(chart: Chart) -> bytes:
    output = io.BytesIO()
    _figure(chart).savefig(output, format="png", dpi=PRINTED_DPI)
    return output.getvalue()


def _figure(chart: Chart) -> Figure:
    figure = Figure(figsize=(WIDTH_INCHES, chart.height_px / PIXELS_PER_INCH), layout="tight")
    axes = figure.add_subplot()
    right = axes.twinx() if chart.right else axes
    drawn = [_draw_series(right if each.on_right else axes, each) for each in chart.series]
    for dots in (
        line
        for line in axes.lines
        if chart.is_crowded and line.get_marker() == "o" and line.get_fillstyle() != "none"
    ):
        dots.set_markersize(2)
    for point in chart.points:
        _draw_point(axes, point)
    _draw_marks(axes, right, chart)
    formats = formats_of(chart.language)
    _set_axis(axes, "x", chart.x, formats, grid=not chart.y.hidden)
    _set_axis(axes, "y", chart.y, formats, grid=not chart.bars)
    if chart.right:
        _set_axis(right, "y", chart.right, formats, grid=False)
        right.spines["bottom"].set_visible(False)
    if chart.to_scale:
        # Names need the room around a map, also where its nodes lie in one line.
        axes.set_aspect("equal", adjustable="datalim" if chart.names else "box")
    if chart.x.logarithmic and axes.get_xlim()[1] > 300 * axes.get_xlim()[0]:
        axes.xaxis.set_major_locator(LogLocator())
    if chart.bars:
        _draw_bars(axes, chart)
    if chart.has_legend:
        named = [
            (each, series.name)
            for each, series in zip(drawn, chart.series, strict=True)
            if series.name
        ]
        place: dict[str, Any] = {"loc": "lower left", "bbox_to_anchor": (0, 1), "ncols": 4}
        if sum(len(name) for _each, name in named) > 70:
            place["ncols"] = 3
        if chart.to_scale:
            place = {"loc": "center left", "bbox_to_anchor": (1.03, 0.5)}
        axes.legend(*zip(*named, strict=True), frameon=False, borderpad=0, **place)

    if chart.names:
        _write_names(figure, axes, chart)
    return figure


def _write_names(figure: Figure, axes: Axes, chart: Chart) -> None:
    figure.draw_without_rendering()
    figure.set_layout_engine("none")
    pixels_a_point = figure.dpi / 72
    spots = axes.transData.transform([(name.x, name.y) for name in chart.names])
    taken = [Bbox([spot, spot]).padded(3 * pixels_a_point) for spot in spots]
    if legend := axes.get_legend():
        taken.append(legend.get_window_extent())
    for name, spot in zip(chart.names, spots, strict=True):
        style: dict[str, Any] = {"fontsize": 7, "fontweight": 600, "color": COLOURS[name.colour]}
        sample = figure.text(0, 0, name.text, **style)
        half_size = np.array(sample.get_window_extent().size) / 2 + 1.5 * pixels_a_point
        sample.remove()
        for distance, turn in product(_NAME_DISTANCES, range(12)):
            direction = np.array([np.sin(turn * np.pi / 6), np.cos(turn * np.pi / 6)])
            offset = direction * distance * pixels_a_point + np.sign(direction.round(3)) * half_size
            box = Bbox([spot + offset - half_size, spot + offset + half_size])
            if box.count_overlaps(taken) or not all(
                figure.bbox.contains(*corner) for corner in box.corners()
            ):
                continue
            taken.append(box)
            axes.annotate(
                name.text,
                (name.x, name.y),
                xytext=tuple(offset / pixels_a_point),
                textcoords="offset points",
                ha="center",
                va="center",
                bbox={"facecolor": "white", "alpha": 0.85, "linewidth": 0, "pad": 1},
                arrowprops={
                    "arrowstyle": "-",
                    "linewidth": 0.5,
                    "color": style["color"],
                    "shrinkA": 0,
                },
                **style,
            )
            break


def _draw_series(axes: Axes, series: Series) -> Any:
    colour = COLOURS[series.colour]
    if series.style == "filled":
        # Each shape starts anew after a NaN.
        points = np.column_stack([series.x, series.y])
        shapes = np.split(points, np.flatnonzero(np.isnan(points[:, 0])))
        corners = (shape[~np.isnan(shape[:, 0])].T for shape in shapes)
        sides = [side for shape in corners if shape.size for side in shape]
        return axes.fill(*sides, color=colour, alpha=FILL_OPACITY, linewidth=0)[0]
    style = _STYLES[series.style] | {"linewidth": 1.4 if len(series.x) < 200 else 0.8}
    style |= _SYMBOLS.get(series.symbol, {})
    return axes.plot(series.x, series.y, color=colour, **style)[0]


def _set_axis(axes: Axes, name: str, axis: Axis, formats: Formats, *, grid: bool) -> None:
    ticks = getattr(axes, f"{name}axis")
    if axis.logarithmic:
        axes.set(**{f"{name}scale": "log"})
        ticks.set_major_locator(LogLocator(subs=(1, 2, 5)))
        ticks.set_minor_locator(NullLocator())
    if axis.whole:
        ticks.set_major_locator(MultipleLocator(1))
    if axis.span or axis.from_zero:
        axes.set(**{f"{name}lim": axis.span or (0, 1.05 * ticks.get_view_interval()[1])})
    ticks.set_major_formatter(
        FuncFormatter(
            lambda value, _: f"{value:g}" if axis.years else exact(round(value, 9), formats=formats)
        )
    )
    if axis.ticks:
        ticks.set_ticks(*zip(*axis.ticks, strict=True))
    ticks.set_label_text(axis.title)
    ticks.grid(grid)
    if axis.hidden:
        ticks.set_visible(False)
        axes.spines["left" if name == "y" else "bottom"].set_visible(False)


def _draw_point(axes: Axes, point: Point) -> None:
    def whisker(centre: float, band: tuple[float, float] | None) -> list[list[float]] | None:
        return [[centre - band[0]], [band[1] - centre]] if band else None

    axes.errorbar(
        point.x,
        point.y,
        xerr=whisker(point.x, point.x_band),
        yerr=whisker(point.y, point.y_band),
        color=COLOURS[point.colour],
        marker="o",
        markersize=6,
        capsize=3,
    )
    axes.annotate(
        point.label,
        (point.x, point.y),
        xytext=(0, -13 if point.label_below else 6),
        textcoords="offset points",
        horizontalalignment="left" if point.x == 0 else "center",
        fontweight=600,
    )


def _draw_marks(axes: Axes, right: Axes, chart: Chart) -> None:
    for zone in chart.zones:
        axes.axvspan(zone.start, zone.end, color=COLOURS[zone.colour], alpha=ZONE_OPACITY, lw=0)
        axes.annotate(
            zone.label.replace("\n", " "),
            ((zone.start + zone.end) / 2, 1),
            xycoords=axes.get_xaxis_transform(),
            xytext=(0, -10),
            textcoords="offset points",
            horizontalalignment="center",
        )
    for level in chart.levels:
        side = right if level.on_right else axes
        side.axhline(level.y, color=COLOURS[level.colour], linestyle=":", linewidth=1)
        side.annotate(
            level.label,
            (1, level.y),
            xycoords=side.get_yaxis_transform(),
            xytext=(0, 2),
            textcoords="offset points",
            horizontalalignment="right",
        )


def _draw_bars(axes: Axes, chart: Chart) -> None:
    for row, bar in enumerate(chart.bars):
        axes.barh(row, bar.end - bar.start, left=bar.start, height=0.6, color=COLOURS[bar.colour])
        axes.annotate(
            bar.text,
            (max(bar.start, bar.end), row),
            xytext=(4, 0),
            textcoords="offset points",
            verticalalignment="center",
        )
    axes.set_yticks(range(len(chart.bars)), [str(bar.label) for bar in chart.bars])
    axes.set_xlim(chart.bar_span)
    axes.invert_yaxis()
