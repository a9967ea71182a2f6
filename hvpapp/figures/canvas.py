"""Make figures and turn them into files, without a display."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

import matplotlib
from matplotlib.figure import Figure

from hvpapp.figures.style import RC

_DOTS_PER_INCH = 180


@contextmanager
def styled() -> Iterator[None]:
    with matplotlib.rc_context(RC), warnings.catch_warnings():
        # A name from a config may hold letters that the font lacks.
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def new_figure(size: tuple[float, float]) -> Figure:
    return Figure(figsize=size, layout="constrained", dpi=_DOTS_PER_INCH)


def figure_files(name: str, figure: Figure) -> dict[str, bytes]:
    png, pdf = io.BytesIO(), io.BytesIO()
    figure.savefig(png, format="png", dpi=_DOTS_PER_INCH)
    # The layout is settled now. Without a date, the same config gives the same bytes.
    figure.set_layout_engine(None)
    figure.savefig(pdf, format="pdf", dpi=_DOTS_PER_INCH, metadata={"CreationDate": None})
    return {f"{name}.png": png.getvalue(), f"{name}.pdf": pdf.getvalue()}
