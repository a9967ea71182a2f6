"""The figures by name."""

import math
import warnings
from importlib import import_module
from typing import Any, overload

import numpy as np
from matplotlib.axes import Axes
from matplotlib.text import Text

from hvpapp.analysis.configs.loading import ConfigLike, config_of, open_config
from hvpapp.analysis.runs.run import Run
from hvpapp.base.arrays import Array
from hvpapp.base.errors import InputError, InputWarning, NothingToDraw, brief, suggestion
from hvpapp.base.messages import Message, doubts_among
from hvpapp.config.figure_list import FIGURES, FROM_THE_PAPER, FigureEntry
from hvpapp.figures.canvas import (
    Layout,
    drop_titles,
    figure_files,
    fit_margins,
    mark_as_doubted,
    new_figure,
    styled,
)
from hvpapp.observables.public.model import Model
from hvpapp.observables.theory.anomaly import is_muon
from hvpapp.observables.theory.doubts import doubted_input
from hvpapp.observables.uncertainty.result import doubts_of
from hvpapp.output.media.csv_text import Columns, csv_text
from hvpapp.output.symbols import for_the_lepton


def _imported(place: str) -> Any:
    """Import a function only when it is needed, since some bring much of SciPy or the solver with them."""
    module, _, name = place.partition(".")
    return getattr(import_module(f"hvpapp.figures.{module}"), name)


def figure_name(name: str) -> str:
    spelt = str(name).lower().replace("-", "_")
    if spelt == "paper":
        raise InputError(f"the paper has several figures; choose from {', '.join(FROM_THE_PAPER)}")
    if spelt not in FIGURES:
        raise InputError(f"unknown figure {brief(name)}; {suggestion(name, FIGURES)}")
    return spelt


def can_draw(name: str, run: Run) -> bool:
    """Say whether the config has anything that a figure could show."""
    try:
        _layout(name, run)
    except NothingToDraw:
        return False
    return True


def _layout(name: str, run: Run) -> Layout:
    entry = FIGURES[name]
    if entry.needs and not any(getattr(run.config.settings, section) for section in entry.needs):
        raise NothingToDraw(f"a config with `{'` or `'.join(entry.needs)}`")
    if entry.needs_form_factor and not run.config.theory.traits.has_form_factor:
        raise NothingToDraw("a chiral order or `resummed`, since this order has no form factor or phase")
    if entry.layout:
        layout: Layout = _imported(entry.layout)(run)
        return layout
    shape = len(entry.heights), len(entry.widths)
    return Layout(
        entry.size,
        math.prod(shape),
        lambda figure: figure.subplots(*shape, height_ratios=entry.heights, width_ratios=entry.widths),
    )


def _drawn(entry: FigureEntry, panels: list[Axes], run: Run) -> Columns:
    """Draw a figure, with the anomaly of the config's own lepton in its labels, and return its numbers."""
    table: Columns = _imported(entry.draw)(panels, run)
    if not is_muon(run.config.theory):
        for text in panels[0].figure.findobj(Text):
            text.set_text(for_the_lepton(text.get_text(), run.config.theory))
    return table


def _pyplot_figure(size: tuple[float, float]) -> Any:
    from matplotlib import pyplot

    try:
        return pyplot.figure(figsize=size, layout="constrained")
    except ImportError as error:
        warnings.warn(f"matplotlib's backend does not load ({error}); using agg", InputWarning, stacklevel=3)
        pyplot.switch_backend("agg")
        return pyplot.figure(figsize=size, layout="constrained")


@overload
def plot(name: str, config: ConfigLike | Model = ..., *, ax: Axes) -> Axes: ...
@overload
def plot(name: str, config: ConfigLike | Model = ..., ax: Axes | Array | None = ...) -> Axes | Any: ...
def plot(name: str, config: ConfigLike | Model = "physical", ax: Any = None) -> Any:
    """Draw one of the figures of `hvpapp plot`.

    Args:
        name: Such as "r_ratio"; `hvpapp plot --help` lists them all.
        config: Whatever `load` takes, or a model. A model gets the ranges and windows of the bundled config
            that suits its order.
        ax: The matplotlib axes to draw on, or an array of them for a figure with several panels. By default
            a new pyplot figure is made.

    Returns:
        The axes, or the array of them.

    Example:
        >>> import hvpapp
        >>> hvpapp.plot("r_ratio", "resummed").get_ylabel()
        '$R(s)$'
    """
    opened = config_of(config) if isinstance(config, Model) else open_config(config)
    run = Run(opened, given_axes=0 if ax is None else np.size(ax))
    name = figure_name(name)
    layout = _layout(name, run)
    # Outside the style's scope: a notebook's backend sets itself up here, and must not be undone.
    if ax is None:
        figure = _pyplot_figure(layout.size)
    else:
        figure = None
    with styled(layout.type_size):
        if figure is not None:
            ax = layout.subplots(figure)
        panels = np.ravel(ax).tolist()
        if len(panels) != layout.panels or not all(isinstance(panel, Axes) for panel in panels):
            raise InputError(f"the figure {name!r} needs {layout.panels} matplotlib axes")
        _drawn(FIGURES[name], panels, run)
    for cause in run.failures.values():
        warnings.warn(cause, InputWarning, stacklevel=2)
    return ax


def _is_doubted(entry: FigureEntry, run: Run) -> bool:
    """Say whether there is a doubt about any section of the config that a figure shows."""
    if entry.is_from_paper:
        return False
    sections = {*entry.needs, *entry.may_show}
    doubts: list[Message] = []
    if not entry.needs:
        doubts += filter(doubted_input, run.config.theory.doubts)
    if "data" in sections:
        doubts += doubts_among(x for c in run.comparisons.values() for x in c.messages)
        tables = filter(None, map(run.config.table, run.comparisons))
        doubts += doubts_among(x for table in tables for x in table.messages)
    if sections - {"data"} or run.config.theory.traits.is_whole:
        doubts += [x for result in run.results.values() for x in doubts_of(result)]
    return bool(doubts)


def render(name: str, run: Run) -> dict[str, str | bytes]:
    """Return the PNG, PDF and CSV of a figure, by file name."""
    entry = FIGURES[name]
    layout = _layout(name, run)
    with styled(layout.type_size):
        figure = new_figure(layout.size)
        table = _drawn(entry, np.ravel(layout.subplots(figure)).tolist(), run)
        if not run.has_titles:
            drop_titles(figure)
        elif _is_doubted(entry, run):
            mark_as_doubted(figure)
        if len(figure.axes) == 1 and not (entry.is_from_paper or figure.legends or figure.get_supxlabel()):
            fit_margins(figure)
        return {f"{name}.csv": csv_text(table), **figure_files(name, figure)}
