"""A matplotlib figure as SVG, in half the time that `savefig` and WeasyPrint take for it."""

import io
from typing import Any

from matplotlib.backends.backend_svg import FigureCanvasSVG, RendererSVG
from matplotlib.figure import Figure

POINTS_PER_INCH = 72
_NO_METADATA = dict.fromkeys(("Creator", "Date", "Format", "Type"))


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
