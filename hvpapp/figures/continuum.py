"""The corrected values against a², with the fits and their average."""

from collections.abc import Sequence
from contextlib import suppress
from itertools import cycle, product
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from hvpapp.analysis.lattice.continuum import Continuum
from hvpapp.analysis.lattice.limit import ContinuumLimit
from hvpapp.analysis.runs.results import lattice_of
from hvpapp.analysis.runs.run import Run
from hvpapp.base.errors import InputError
from hvpapp.figures import style
from hvpapp.figures.canvas import Layout, panels_layout
from hvpapp.figures.lattice import MAX_PANELS
from hvpapp.figures.style import COLOURS
from hvpapp.observables.lattice.continuum_fits import Design
from hvpapp.observables.uncertainty.result import known_error
from hvpapp.output import symbols
from hvpapp.output.media.csv_text import Columns, from_rows

_SMALLEST_WEIGHT = 0.01
_MOST_WINDOWS_BY_FLAVOUR = 6


def _continuum(run: Run) -> Continuum:
    study = run[lattice_of]
    assert study is not None and study.continuum is not None
    return study.continuum


def _limits(run: Run) -> dict[tuple[str, str], ContinuumLimit]:
    """Return them by flavour and window, row by row. If there is none, raise its cause."""
    continuum = _continuum(run)
    count = MAX_PANELS if len(continuum.flavours) == 1 else _MOST_WINDOWS_BY_FLAVOUR
    limits = {}
    for window, flavour in product(continuum.windows[:count], continuum.flavours):
        with suppress(InputError):
            limits[flavour, window] = continuum.limit(flavour, window)
    if not limits:
        continuum.sum(continuum.windows[0])
    return limits


def layout(run: Run) -> Layout:
    limits = _limits(run)
    flavours = {flavour for flavour, _ in limits}
    return panels_layout(len(limits), len(flavours) if len(flavours) > 1 else None)


def _draw_fits(ax: Axes, continuum: ContinuumLimit, action: str, colour: str, scale: float) -> None:
    """Draw each fit at the target mass, as far as its data go, and the darker the more it weighs."""
    design = continuum.limit.design
    own = np.array(design.actions) == action
    heaviest = max(fit.weight for fit in continuum.limit.fits)
    for fit in continuum.limit.fits:
        if fit.weight > _SMALLEST_WEIGHT:
            spacings = (
                np.linspace(1e-6, 1.01, 50) * design.spacings[own & design.kept(fit.form.left_out)].max()
            )
            columns = fit.form.columns(
                Design(spacings, [action] * spacings.size), list(dict.fromkeys(design.actions))
            )
            label = "fits, by weight" if fit.weight == heaviest and action == design.actions[0] else None
            darkness = 0.12 + 0.8 * fit.weight / heaviest
            ax.plot(
                spacings**2,
                scale * columns @ fit.parameters,
                color=colour,
                alpha=darkness,
                linewidth=0.9,
                label=label,
            )


def _panel(ax: Axes, window: str, continuum: ContinuumLimit, actions: Sequence[str]) -> list[dict[str, Any]]:
    design = continuum.limit.design
    squares = design.spacings**2
    values = np.array([result.value for result in continuum.corrected.values()])
    errors = np.array([known_error(result) for result in continuum.corrected.values()])
    label, scale = style.scaled(symbols.window(window, style.literal), "", values, 10)
    for action, colour, marker in zip(actions, cycle(COLOURS), cycle("osD^v")):
        own = np.array(design.actions) == action
        if not own.any():
            continue
        _draw_fits(ax, continuum, action, colour, scale)
        name = style.literal(action) or "corrected"
        ax.errorbar(
            squares[own],
            scale * values[own],
            scale * errors[own],
            fmt=marker,
            color=colour,
            markersize=3.5,
            linewidth=0.9,
            label=name,
        )
    limit = continuum.result.value
    error = known_error(continuum.result)
    ax.errorbar(
        0,
        scale * limit,
        scale * error,
        fmt="*",
        color="black",
        markersize=7,
        capsize=2.5,
        label="continuum",
        zorder=4,
    )
    ax.set(xlabel="$a^2$ [fm$^2$]", ylabel=label, xlim=np.array([-0.05, 1.06]) * squares.max())
    style.frame(
        ax, scale * (values - errors), scale * (values + errors), scale * (limit + np.array([-error, error]))
    )
    points = [
        ("continuum", 0.0, limit, error),
        *zip(continuum.corrected, squares, values, errors, strict=True),
    ]
    return [
        {"window": window, "ensemble": name, "a^2 [fm^2]": x, "value": y, "error": dy}
        for name, x, y, dy in points
    ]


def limits(axes: Sequence[Axes], run: Run) -> Columns:
    shown = _limits(run)
    # An action has one colour in all panels.
    actions = list(dict.fromkeys(action for x in shown.values() for action in x.limit.design.actions))
    rows = []
    for ax, ((flavour, window), limit) in zip(axes, shown.items(), strict=True):
        own = _panel(ax, window, limit, actions)
        if _continuum(run).has_parts:
            ax.set_ylabel(f"{flavour}\n{ax.get_ylabel()}")
            own = [row | {"flavour": flavour} for row in own]
        rows += own
    style.common_legend(axes)
    return from_rows(rows)
