"""The corrected values against a², with the fits and their average."""

from collections.abc import Sequence
from contextlib import suppress
from itertools import cycle, product
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from hvpapp.analysis.configs.result_keys import ResultKey
from hvpapp.analysis.lattice.continuum import Continuum
from hvpapp.analysis.lattice.limit import ContinuumLimit
from hvpapp.analysis.runs.results import lattice_of
from hvpapp.analysis.runs.run import Run
from hvpapp.base.errors import InputError
from hvpapp.figures import panels, style
from hvpapp.figures.canvas import Layout
from hvpapp.figures.style import COLOURS
from hvpapp.observables.lattice.continuum_fits import Design
from hvpapp.observables.uncertainty.result import known_error
from hvpapp.output import symbols
from hvpapp.output.media.csv_text import Columns, from_rows

_SMALLEST_WEIGHT = 0.01
_MOST_ROWS = 5


def _continuum(run: Run) -> Continuum:
    study = run[lattice_of]
    assert study is not None and study.continuum is not None
    return study.continuum


def _keys(continuum: Continuum) -> dict[str, tuple[str, str]]:
    """Return the flavour and the observable of each limit by the key of its panel, row by row."""
    pairs = product(continuum.observables, continuum.flavours)
    return {f"{flavour}.{name}" if continuum.has_parts else name: (flavour, name) for name, flavour in pairs}


def _limits(run: Run) -> dict[str, ContinuumLimit]:
    """Return those that are shown. If there is none, raise its cause."""
    continuum = _continuum(run)
    flavours = len(continuum.flavours)
    keys = _keys(continuum)
    if run.panel is not None:
        keys = {f"{flavour}.{name}": (flavour, name) for flavour, name in keys.values()} | keys
    shown = panels.chosen(run, keys, panels.MOST_PANELS if flavours == 1 else _MOST_ROWS * flavours)
    limits = {}
    for key, pair in _keys(continuum).items():
        if pair in shown.values():
            with suppress(InputError):
                limits[key] = continuum.limit(*pair)
    if not limits:
        continuum.limit(*next(iter(shown.values())))
    return limits


def layout(run: Run) -> Layout:
    flavours = len(_continuum(run).flavours)
    return panels.layout_of(run, len(_limits(run)), flavours if flavours > 1 else None)


def _draw_fits(ax: Axes, continuum: ContinuumLimit, action: str, colour: str, scale: float) -> None:
    """Draw each fit at the target mass, as far as its data go, and the darker the more it weighs."""
    design = continuum.limit.design
    own = np.array(design.actions) == action
    heaviest = max(fit.weight for fit in continuum.limit.fits)
    for fit in continuum.limit.fits:
        if fit.weight > _SMALLEST_WEIGHT:
            spacings = np.linspace(1e-6, 1.01, 50) * design.spacings[own & (fit.slopes != 0)].max(
                initial=design.spacings.min()
            )
            columns = fit.form.columns(
                Design(spacings, [action] * spacings.size), list(dict.fromkeys(design.actions))
            )
            label = (
                "fits, darker with more weight"
                if fit.weight == heaviest and action == design.actions[0]
                else None
            )
            darkness = 0.12 + 0.8 * fit.weight / heaviest
            ax.plot(
                spacings**2,
                scale * columns @ fit.parameters,
                color=colour,
                alpha=darkness,
                linewidth=0.9,
                label=label,
            )


def _panel(
    ax: Axes, key: ResultKey, symbol: str, continuum: ContinuumLimit, actions: Sequence[str]
) -> list[dict[str, Any]]:
    design = continuum.limit.design
    squares = design.spacings**2
    values = np.array([result.value for result in continuum.corrected.values()])
    errors = np.array([known_error(result) for result in continuum.corrected.values()])
    label, scale = style.scaled(
        symbol, symbols.unit(continuum.result.unit), values, 10 if key.is_a_mu else None
    )
    for action, colour, marker in zip(actions, cycle(COLOURS), cycle("osD^v")):
        own = np.array(design.actions) == action
        if not own.any():
            continue
        _draw_fits(ax, continuum, action, colour, scale)
        name = style.literal(action) or "ensembles"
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
        {"window": key.label, "ensemble": name, "a^2 [fm^2]": x, "value": y, "error": dy}
        for name, x, y, dy in points
    ]


def _without_repeated_labels(axes: Sequence[Axes], columns: int) -> None:
    """Drop each label that the panel to the left, above or below has too."""
    labels = [(ax.get_ylabel(), ax.get_title("left")) for ax in axes]
    for n, ax in enumerate(axes):
        if n % columns and labels[n][0] == labels[n - 1][0]:
            ax.set_ylabel("")
        if n >= columns and labels[n][1] == labels[n - columns][1]:
            ax.set_title("", loc="left")
        if n + columns < len(axes):
            ax.set_xlabel("")


def limits(axes: Sequence[Axes], run: Run) -> Columns:
    shown = _limits(run)
    # An action has one colour in all panels.
    actions = list(dict.fromkeys(action for x in shown.values() for action in x.limit.design.actions))
    rows = []
    continuum = _continuum(run)
    keys = _keys(continuum)
    for ax, (name, limit) in zip(axes, shown.items(), strict=True):
        flavour, observable = keys[name]
        key = continuum.kernels.key("continuum", observable)
        own = _panel(ax, key, symbols.of_observable(key, style.literal, run.config.settings), limit, actions)
        if continuum.has_parts:
            ax.set_title(flavour, loc="left", pad=2)
            own = [row | {"flavour": flavour} for row in own]
        rows += own
    if len(continuum.flavours) > 1:
        _without_repeated_labels(axes, len(continuum.flavours))
    drawn = {keys[key][1] for key in shown}
    # A whole row goes by its observable.
    names = dict.fromkeys(key if name in drawn else name for key, (_, name) in keys.items())
    panels.say_what_is_left_out(axes[0], run, names, shown)
    style.common_legend(axes)
    return from_rows(rows)
