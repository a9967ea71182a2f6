"""The figures by name."""

import warnings
from collections.abc import Callable, Sequence
from importlib import import_module
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes

from hvpapp.analysis.run import Run
from hvpapp.base.errors import InputError, InputWarning, brief, suggestion
from hvpapp.config.figure_names import FIGURE_NAMES, MODEL_FIGURES
from hvpapp.config.loading import ConfigLike, config_of, open_config
from hvpapp.figures import budget, data, predictions
from hvpapp.figures.canvas import figure_files, fit_margins, new_figure, styled
from hvpapp.observables.public.model import Model
from hvpapp.output.csv_text import Columns, csv_text


class Layout(NamedTuple):
    draw: Callable[[Sequence[Axes], Run], Columns]
    size: tuple[float, float] = (4.8, 3.9)
    heights: tuple[float, ...] = (1,)
    widths: tuple[float, ...] = (1,)

    def subplots(self, figure: Any) -> Any:
        if self.draw is data.data:
            return data.subplots(figure, len(self.widths))
        return figure.subplots(
            len(self.heights), len(self.widths), height_ratios=self.heights, width_ratios=self.widths
        )


def _later(module: str, name: str) -> Callable[[Sequence[Axes], Run], Columns]:
    """Imported when drawn, since these bring much of SciPy or the solver with them."""
    return lambda axes, run: getattr(import_module(f"hvpapp.figures.{module}"), name)(axes, run)


_LAYOUTS = {
    "pi_hat": Layout(predictions.pi_hat),
    "r_ratio": Layout(predictions.r_ratio),
    "form_factor": Layout(predictions.form_factor),
    "phase": Layout(predictions.phase),
    "correlator": Layout(predictions.correlator),
    "four_pion": Layout(predictions.four_pion),
    "a_mu_cutoff": Layout(predictions.a_mu_cutoff),
    "windows": Layout(predictions.window_integrands),
    "windows_mass": Layout(predictions.windows_by_mass),
    "pade": Layout(predictions.pade, (5.2, 5.4)),
    "volume": Layout(_later("volume", "by_size"), (4.8, 5)),
    "volume_integrand": Layout(_later("volume", "integrand")),
    "levels": Layout(_later("volume", "levels")),
    "budget": Layout(budget.budget),
    "data": Layout(data.data),
    "bubbles": Layout(_later("paper", "bubbles"), (4.8, 3.5)),
    "masters": Layout(_later("paper", "masters"), (7.4, 9), heights=(1, 1, 1), widths=(1, 1)),
    "e4": Layout(_later("paper", "e4"), (7, 3.7), widths=(2.2, 1)),
    "pi_e": Layout(_later("paper", "pi_e"), (7, 4.8)),
    "pi_j": Layout(_later("paper", "pi_j"), (7, 4)),
    "methods": Layout(_later("paper", "methods"), (7, 5.2), heights=(1, 1)),
    "q_disk": Layout(_later("domains", "q_disk"), (10.5, 3.3), widths=(1, 1, 1)),
    "tau_plane": Layout(_later("domains", "tau_plane"), (6.6, 3.8)),
    "q_plane": Layout(_later("domains", "q_plane"), (5.4, 4.4)),
    "sunset": Layout(_later("domains", "sunset"), (6.6, 3.8)),
}


def figure_name(name: str) -> str:
    spelt = str(name).lower().replace("-", "_")
    if spelt not in FIGURE_NAMES:
        raise InputError(f"unknown figure {brief(name)}; {suggestion(name, FIGURE_NAMES)}")
    return spelt


def _layout(name: str, run: Run) -> Layout:
    layout = _LAYOUTS[name]
    if name == "budget":
        return layout._replace(size=(6.6, 1.1 + 0.21 * min(len(run.results), budget.MAX_RESULTS)))
    if name != "data":
        return layout
    if not (tables := len(run.config.settings.data)):
        raise InputError("there are no data to draw; give a config with a data section")
    return layout._replace(size=data.size(tables), heights=(1, 1), widths=(1,) * tables)


def _pyplot_figure(size: tuple[float, float]) -> Any:
    from matplotlib import pyplot

    try:
        return pyplot.figure(figsize=size, layout="constrained")
    except ImportError as error:
        warnings.warn(f"matplotlib's backend does not load ({error}); using agg", InputWarning, stacklevel=3)
        pyplot.switch_backend("agg")
        return pyplot.figure(figsize=size, layout="constrained")


def plot(name: str, config: ConfigLike | Model = "physical", ax: Any = None) -> Any:
    """Draw a figure on `ax`, or on a new pyplot figure, and return the axes.

    A figure with several panels takes and returns an array of axes. With a `Model` in place of a config,
    the ranges and windows are those of "physical", or of "resummed" at that order.
    """
    run = Run(config_of(config) if isinstance(config, Model) else open_config(config))
    layout = _layout(figure_name(name), run)
    # Outside the style's scope: a notebook's backend sets itself up here, and must not be undone.
    figure = _pyplot_figure(layout.size) if ax is None else None
    with styled():
        ax = layout.subplots(figure) if figure else ax
        panels, needed = np.ravel(ax).tolist(), len(layout.heights) * len(layout.widths)
        if len(panels) != needed or not all(isinstance(panel, Axes) for panel in panels):
            raise InputError(f"the figure {name!r} needs {needed} matplotlib axes")
        layout.draw(panels, run)
    for cause in run.failures.values():
        warnings.warn(cause, InputWarning, stacklevel=2)
    return ax


def render(name: str, run: Run) -> dict[str, str | bytes]:
    """PNG, PDF and CSV of a figure, by file name."""
    layout = _layout(name, run)
    with styled():
        figure = new_figure(layout.size)
        table = layout.draw(np.ravel(layout.subplots(figure)).tolist(), run)
        if len(figure.axes) == 1 and name in MODEL_FIGURES:
            fit_margins(figure)
        return {f"{name}.csv": csv_text(table), **figure_files(name, figure)}
