"""The figures by name."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes

from hvpapp.base.errors import InputError, brief, suggestion
from hvpapp.config.loading import Config, Source, open_config
from hvpapp.figures import FIGURE_NAMES, data, domains, paper, predictions
from hvpapp.figures.canvas import figure_files, new_figure, styled
from hvpapp.observables.model import Model
from hvpapp.output.csv_text import Columns, csv_text
from hvpapp.output.terminal import progress


class Layout(NamedTuple):
    draw: Callable[[Sequence[Axes], Config], Columns]
    size: tuple[float, float] = (4.8, 3.4)
    heights: tuple[float, ...] = (1,)
    widths: tuple[float, ...] = (1,)

    def subplots(self, figure: Any) -> Any:
        return figure.subplots(
            len(self.heights), len(self.widths), height_ratios=self.heights, width_ratios=self.widths
        )


_LAYOUTS = {
    "pi_hat": Layout(predictions.pi_hat),
    "r_ratio": Layout(predictions.r_ratio),
    "form_factor": Layout(predictions.form_factor),
    "correlator": Layout(predictions.correlator),
    "four_pion": Layout(predictions.four_pion),
    "a_mu_cutoff": Layout(predictions.a_mu_cutoff),
    "windows": Layout(predictions.window_integrands),
    "budget": Layout(predictions.budget, (6.6, 4.4)),
    "data": Layout(data.data, (4.8, 4.4), heights=(3, 1)),
    "bubbles": Layout(paper.bubbles),
    "masters": Layout(paper.masters, (7, 7), heights=(1, 1, 1), widths=(1, 1)),
    "e4": Layout(paper.e4, (7, 3.4), widths=(2.2, 1)),
    "pi_e": Layout(paper.pi_e, (7, 4)),
    "pi_j": Layout(paper.pi_j, (7, 4)),
    "methods": Layout(paper.methods, (7, 5.2), heights=(1, 1)),
    "q_disk": Layout(domains.q_disk, (10.5, 3.3), widths=(1, 1, 1)),
    "tau_plane": Layout(domains.tau_plane, (6.6, 3.8)),
}


def figure_name(name: str) -> str:
    spelt = str(name).lower().replace("-", "_")
    if spelt not in FIGURE_NAMES:
        raise InputError(f"unknown figure {brief(name)}; {suggestion(name, FIGURE_NAMES)}")
    return spelt


def _layout(name: str, config: Config) -> Layout:
    layout = _LAYOUTS[name]
    if name != "data":
        return layout
    if not (tables := len(config.settings.data or ())):
        raise InputError("the figure 'data' needs a config with a data section")
    return layout._replace(size=(layout.size[0] * tables, layout.size[1]), widths=(1,) * tables)


def plot(name: str, config: Source | Model = "physical", ax: Any = None) -> Any:
    """Draw a figure on `ax`, or on a new pyplot figure, and return the axes.

    A figure with several panels takes and returns an array of axes. With a `Model` in place of a config,
    the ranges and windows are those of "physical".
    """
    opened = replace(open_config({}), model=config) if isinstance(config, Model) else open_config(config)
    layout = _layout(figure_name(name), opened)
    figure = None
    if ax is None:
        from matplotlib import pyplot

        # Outside the style's scope: a notebook's backend sets itself up here, and must not be undone.
        figure = pyplot.figure(figsize=layout.size, layout="constrained")
    with styled():
        ax = layout.subplots(figure) if figure else ax
        panels, needed = np.ravel(ax).tolist(), len(layout.heights) * len(layout.widths)
        if len(panels) != needed or not all(isinstance(panel, Axes) for panel in panels):
            raise InputError(f"the figure {name!r} needs {needed} matplotlib axes")
        layout.draw(panels, opened)
    return ax


def render(names: Sequence[str], config: Config) -> dict[str, str | bytes]:
    """PNG, PDF and CSV of each figure, by file name."""
    layouts = {name: _layout(name, config) for name in names}
    files: dict[str, str | bytes] = {}
    with styled(), progress("figures", len(names)) as advance:
        for name, layout in layouts.items():
            figure = new_figure(layout.size)
            files[f"{name}.csv"] = csv_text(layout.draw(np.ravel(layout.subplots(figure)).tolist(), config))
            files |= figure_files(name, figure)
            advance()
    return files
