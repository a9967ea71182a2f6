"""Make figures and turn them into files, without a display."""

import io
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import matplotlib
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.ticker import AutoLocator

from hvpapp.base.messages import IN_DOUBT
from hvpapp.figures.style import COLOURS, RC, REAL_AND_IMAGINARY

_DOTS_PER_INCH = 180


@contextmanager
def styled(type_size: float | None = None) -> Iterator[None]:
    """Set the look of all figures, perhaps with smaller type, in points."""
    sizes = ("font.size", "axes.titlesize", "legend.fontsize", "legend.title_fontsize")
    with (
        matplotlib.rc_context(RC | dict.fromkeys(sizes if type_size else (), type_size)),
        warnings.catch_warnings(),
    ):
        # A name that the font cannot show has had its own warning.
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


class Layout(NamedTuple):
    """The size of a figure in inches, its number of panels, and how to put those on a figure."""

    size: tuple[float, float]
    panels: int = 1
    subplots: Callable[[Any], Any] = lambda figure: figure.subplots()
    # In points, if it is not the usual one.
    type_size: float | None = None


def new_figure(size: tuple[float, float]) -> Figure:
    figure = Figure(figsize=size, layout="constrained", dpi=_DOTS_PER_INCH)
    FigureCanvasAgg(figure)
    return figure


def drop_titles(figure: Any) -> None:
    """Remove the inputs from above the legends, for a paper that gives them in its caption."""
    for legend in (*figure.legends, *(ax.get_legend() for ax in figure.axes)):
        if legend and legend.get_title().get_text() != REAL_AND_IMAGINARY:
            legend.set_title("")
    for ax in figure.axes:
        ax.set_title("")


def mark_as_doubted(figure: Figure) -> None:
    figure.text(0.995, 0.005, f"input {IN_DOUBT}", ha="right", va="bottom", size=7, color=COLOURS[3])


def fit_margins(figure: Figure) -> None:
    """Lay out a single panel from one measurement, where the constrained layout takes several drawings."""
    (ax,) = figure.axes
    pad = 0.04 * figure.dpi
    figure.set_layout_engine(None)
    ax.set_position((0.14, 0.13, 0.83, 0.7))
    # Ticks that were chosen again for the new size could outgrow the margins.
    for axis in (ax.xaxis, ax.yaxis):
        if isinstance(locator := axis.get_major_locator(), AutoLocator):
            locator.set_params(nbins=min(axis.get_tick_space(), 9))
    inner = ax.bbox
    outer = ax.get_tightbbox(for_layout_only=True)
    (width, height) = figure.bbox.size
    assert outer is not None
    left = (inner.x0 - outer.x0 + pad) / width
    bottom = (inner.y0 - outer.y0 + pad) / height
    right = max(outer.x1 - inner.x1 + pad, 4 * pad) / width
    top = (outer.y1 - inner.y1 + pad) / height
    below = (ax.xaxis.label.get_position()[1] - inner.y0) / (height * (1 - bottom - top))
    beside = (ax.yaxis.label.get_position()[0] - inner.x0) / (width * (1 - left - right))
    ax.set_position((left, bottom, 1 - left - right, 1 - bottom - top))
    # With fixed places, the labels are not measured again at each drawing.
    ax.xaxis.set_label_coords(0.5, below)
    ax.yaxis.set_label_coords(beside, 0.5)


def figure_files(name: str, figure: Figure) -> dict[str, bytes]:
    png = io.BytesIO()
    pdf = io.BytesIO()
    figure.savefig(png, format="png", dpi=_DOTS_PER_INCH, pil_kwargs={"compress_level": 2})
    # The layout is settled now. Without a date, the same config gives the same bytes.
    figure.set_layout_engine(None)
    figure.savefig(pdf, format="pdf", dpi=_DOTS_PER_INCH, metadata={"CreationDate": None})
    return {f"{name}.png": png.getvalue(), f"{name}.pdf": pdf.getvalue()}
