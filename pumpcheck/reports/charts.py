"""One description of a chart, drawn by plotly on pages and by matplotlib in PDFs."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

from pumpcheck.reports.languages import active_locale

Colour = Literal["water", "ink", "grey", "good", "warn", "bad", "sky", "violet"]
Style = Literal["line", "dashed", "dots", "line_and_dots", "steps", "filled"]
Symbol = Literal["", "square", "diamond", "triangle", "ring"]

# The same values as in static/css/pumpcheck.css.
COLOURS: dict[Colour, str] = {
    "water": "#0b6aa2",
    "ink": "#16262f",
    "grey": "#8b9aa3",
    "good": "#1c7a4d",
    "warn": "#c46a00",
    "bad": "#b3261e",
    "sky": "#6db5de",
    "violet": "#6f55a5",
}
SERIES_COLOURS: tuple[Colour, ...] = ("water", "warn", "good", "violet", "sky", "bad", "grey")
GRID_COLOUR = "#e1e8ec"
FILL_OPACITY = 0.75
ZONE_OPACITY = 0.13


@dataclass(frozen=True)
class Axis:
    title: str = ""
    span: tuple[float, float] | None = None
    logarithmic: bool = False
    hidden: bool = False
    from_zero: bool = False
    years: bool = False
    whole: bool = False
    # Names in place of numbers.
    ticks: Sequence[tuple[float, str]] = ()


@dataclass(frozen=True)
class Series:
    """NaN breaks a line, so that one series can hold many pipes or shapes."""

    name: str
    x: Sequence[float]
    y: Sequence[float]
    colour: Colour = "water"
    style: Style = "line"
    hover: Sequence[str] = ()
    on_right: bool = False
    # Dots with a symbol are landmarks, which stay large in a crowded chart.
    symbol: Symbol = ""


@dataclass(frozen=True)
class Name:
    """Written near its place with a line to it, if there is room where it covers no other."""

    text: str
    x: float
    y: float
    colour: Colour = "ink"


@dataclass(frozen=True)
class Point:
    """A labelled point, with a whisker where it has a band."""

    label: str
    x: float
    y: float
    colour: Colour = "ink"
    x_band: tuple[float, float] | None = None
    y_band: tuple[float, float] | None = None
    label_below: bool = False


@dataclass(frozen=True)
class Bar:
    """A horizontal bar on a row of its own."""

    label: str
    start: float
    end: float
    text: str
    colour: Colour = "water"


@dataclass(frozen=True)
class Shading:
    """A shaded stretch of the x axis."""

    label: str
    start: float
    end: float
    colour: Colour


@dataclass(frozen=True)
class Level:
    """A labelled horizontal line."""

    label: str
    y: float
    colour: Colour = "grey"
    on_right: bool = False


@dataclass(frozen=True, kw_only=True)
class Chart:
    title: str
    caption: str = ""
    x: Axis
    y: Axis = Axis()
    right: Axis | None = None
    to_scale: bool = False
    series: Sequence[Series] = ()
    points: Sequence[Point] = ()
    bars: Sequence[Bar] = ()
    zones: Sequence[Shading] = ()
    levels: Sequence[Level] = ()
    # The most important first.
    names: Sequence[Name] = ()
    height_px: int = 300
    # That of its texts. The axes write their numbers in it, wherever the chart is drawn.
    language: str = field(default_factory=active_locale)

    @property
    def has_legend(self) -> bool:
        return sum(bool(series.name) for series in self.series) > 1

    @property
    def is_crowded(self) -> bool:
        """Many dots are drawn small."""
        return sum(len(each.x) for each in self.series if "dots" in each.style) >= 200

    @property
    def screen_height_px(self) -> int:
        return 60 + 48 * len(self.bars) if self.bars else self.height_px

    @property
    def bar_span(self) -> tuple[float, float]:
        """The x range that leaves room for the text beside the longest bar."""
        ends = [0.0, *(edge for bar in self.bars for edge in (bar.start, bar.end))]
        return min(ends), max(ends) + 0.3 * (max(ends) - min(ends) or 1)
