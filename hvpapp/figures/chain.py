"""The watched windows along the Markov chain, and their errors against the width of the smoothing."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from hvpapp.analysis.runs.results import lattice_of
from hvpapp.analysis.runs.run import Run
from hvpapp.base.arrays import Array
from hvpapp.base.errors import NothingToDraw
from hvpapp.figures import panels, style
from hvpapp.figures.canvas import Layout
from hvpapp.figures.style import COLOURS, GREY
from hvpapp.observables.lattice.autocorrelation import WATCHED, History, error_of_growth, trial_widths
from hvpapp.output.media.csv_text import Columns, stacked

_MOST_ROWS = 5
# The distance between two traces, in their standard deviations.
_OFFSET = 7


def _histories(run: Run) -> tuple[dict[str, History], list[str]]:
    """Return those that are shown, and the names of all. Of too many, each chain's slowest come first."""
    chains: dict[str, dict[str, History]] = {}
    if study := run[lattice_of]:
        for name, analysis in study.correlators.items():
            if history := analysis.correlator.data.history:
                chains.setdefault(study.ensemble_of[name], {})[name] = history
    if any(entry.observable == "correlator" for entry in run.config.settings.data.values()):
        for name, comparison in run.comparisons.items():
            if history := comparison.table.data.history:
                chains[f"data.{name}"] = {f"data.{name}": history}
    if not chains:
        raise NothingToDraw("samples of a correlator")
    ranked = [
        (rank, -own[name].tau_int, name)
        for own in chains.values()
        for rank, name in enumerate(sorted(own, key=lambda name: -own[name].tau_int))
    ]
    histories = {name: history for own in chains.values() for name, history in own.items()}
    shown = panels.chosen(run, {name: histories[name] for _, _, name in sorted(ranked)}, _MOST_ROWS, 2)
    return {name: history for name, history in histories.items() if name in shown}, list(histories)


def layout(run: Run) -> Layout:
    rows = len(_histories(run)[0])
    if run.panel is not None:
        return Layout((panels.COLUMN, 4), 2, lambda figure: figure.subplots(2, 1), panels.SMALL_TYPE)
    return Layout(
        (panels.PAGE[0], 1.4 * rows + 1),
        2 * rows,
        lambda figure: figure.subplots(rows, 2, width_ratios=(2.2, 1)),
        panels.SMALL_TYPE,
    )


def _along_the_chain(ax: Axes, name: str, history: History) -> list[Columns]:
    sums = history.sums
    places = np.flatnonzero(sums.is_measured)
    tables: list[Columns] = []
    for k, (window, shares) in enumerate(zip(WATCHED, sums.shares[places].T, strict=True)):
        deviations = shares / (shares.std(ddof=1) or 1)
        ax.plot(places + 1, deviations - _OFFSET * k, color=COLOURS[k], linewidth=0.5)
        tables.append(_table(name, window, "deviation/σ against place", places + 1, deviations))
    for end in np.cumsum(sums.chain.lengths)[:-1]:
        ax.axvline(end + 0.5, color=GREY, linewidth=0.6, linestyle=":")
    ax.set_yticks(-_OFFSET * np.arange(len(WATCHED)), list(WATCHED))
    ax.tick_params(axis="y", which="minor", left=False, right=False)
    ax.set(ylabel=style.literal(name), xlim=(0, sums.chain.size + 1))
    return tables


def _against_the_width(ax: Axes, name: str, history: History) -> list[Columns]:
    widths = np.array(sorted({*trial_widths([history.sums]), history.own_width}))
    growth = np.sqrt([history.growth(width) for width in widths])
    # An error is the root of a variance, and so is half as uncertain.
    uncertainty = error_of_growth(history.sums, widths.tolist())[0] / 2
    tables: list[Columns] = []
    for window, ratios, colour in zip(WATCHED, growth.T, COLOURS, strict=False):
        ax.plot(widths, ratios, "o-", color=colour, markersize=2.5, linewidth=1, label=window)
        style.fill(ax, widths, ratios, ratios * uncertainty, colour, alpha=0.1)
        tables.append(_table(name, window, "growth of the error against B", widths, ratios))
    ax.axvline(history.own_width, color="black", linewidth=0.9, linestyle="--", label="chosen $B$")
    ax.set_xscale("log", base=2)
    ax.xaxis.set_major_formatter("{x:g}")
    ax.set(ylabel=r"$\sigma(B)/\sigma(1)$", xlim=(0.8, 1.25 * widths[-1]), ylim=(0, 1.45 * growth.max()))
    style.name_panel(
        ax, rf"$\tau_\mathrm{{int}}$ = {history.tau_int:.1f}", "right" if history.width == 1 else "left"
    )
    return tables


def _table(name: str, window: str, curve: str, x: Array, y: Array) -> Columns:
    labels = {"correlator": name, "window": window, "curve": curve}
    return {key: [text] * x.size for key, text in labels.items()} | {"x": x, "y": y}


def chain(axes: Sequence[Axes], run: Run) -> Columns:
    tables = []
    shown, names = _histories(run)
    panels.say_what_is_left_out(axes[0], run, names, shown)
    for left, right, (name, history) in zip(axes[::2], axes[1::2], shown.items(), strict=True):
        tables += _along_the_chain(left, name, history) + _against_the_width(right, name, history)
    axes[-2].set_xlabel("configuration, counted along the chain")
    axes[-1].set_xlabel("smoothing width $B$")
    style.common_legend(axes)
    return stacked(tables)
