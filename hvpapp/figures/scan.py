"""The figure of a scan: one panel for each result that moves."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from hvpapp.analysis.configs.result_keys import ResultKey
from hvpapp.analysis.runs.scan import ResultsAlongScan, Scan
from hvpapp.base.arrays import Array
from hvpapp.base.wording import with_unit
from hvpapp.config.input_schema import INPUT_AT
from hvpapp.figures import series, style
from hvpapp.figures.canvas import figure_files, mark_as_doubted, new_figure, styled
from hvpapp.figures.panels import in_a_row
from hvpapp.observables.resummed.source import RESUMMED
from hvpapp.observables.spectrum.source import SPECTRUM
from hvpapp.observables.uncertainty.linearised import ORDERS
from hvpapp.observables.uncertainty.result import Result, doubts_of, is_reliable, known_error, messages_of
from hvpapp.output import symbols

_MAX_PANELS = 24


def _x_label(scan: Scan) -> str:
    name = INPUT_AT.get(scan.path, scan.path[-1])
    if scan.path[0] == "spectrum":
        name = ".".join(scan.path[1:])
    symbol = symbols.of_input(name, style.literal)
    return with_unit(symbol, symbols.unit(scan.unit))


def _y_symbol(scan: Scan, key: ResultKey) -> str:
    """Name a result by its range, unless that is what varies."""
    if key.label in scan.path:
        return symbols.result(key, style.literal)
    return symbols.result(key, style.literal, symbols.definition_of(key, scan.base.settings))


def _panels_in_a_row(count: int) -> int:
    if count >= 10:
        return 4
    return in_a_row(count)


def render_scan(scan: Scan, along: ResultsAlongScan, *, has_title: bool) -> dict[str, bytes]:
    shown = dict(list(along.items())[:_MAX_PANELS])
    columns = _panels_in_a_row(len(shown))
    rows = math.ceil(len(shown) / columns)
    with styled():
        figure = new_figure((max(3.1 * columns, 5.4), 2.5 * rows + 0.9))
        key: dict[object, Artist] = {}
        for n, (result_key, results) in enumerate(shown.items(), start=1):
            ax = figure.add_subplot(rows, columns, n)
            known = {x: result for x, result in zip(scan.values, results, strict=True) if result is not None}
            x = np.sort(list(known))
            holds = _panel(ax, x, result_key, [known[value] for value in x], _y_symbol(scan, result_key))
            ax.set_xlabel(_x_label(scan))
            handles = [
                *ax.get_legend_handles_labels()[0],
                *series.thin_key(holds, "series does not converge"),
            ]
            key |= {handle.get_label(): handle for handle in handles}
        title = symbols.masses(scan.base.theory, without=INPUT_AT.get(scan.path)) if has_title else None
        figure.legend(
            handles=key.values(), loc="outside upper center", ncols=7 if columns > 2 else 3, title=title
        )
        if has_title and any(x is not None and doubts_of(x) for results in shown.values() for x in results):
            mark_as_doubted(figure)
        return figure_files("scan", figure)


def _sums(results: Sequence[Result]) -> dict[str, Array]:
    """Return the lines of one result by their names: the sums up to each order, or else its value."""
    names = list(results[0].orders)
    if set(names) <= set(ORDERS):
        terms = np.array([list(result.orders.values()) for result in results]).T
        return dict(zip(names, np.cumsum(terms, axis=0), strict=True))
    is_of_pieces = any(message.kind == "rests_on" for message in messages_of(results[0]))
    line = SPECTRUM if is_of_pieces else RESUMMED
    return {names[0] if names[0] in style.LINES else line: np.array([result.value for result in results])}


def _panel(ax: Axes, x: Array, key: ResultKey, results: Sequence[Result], symbol: str) -> Array:
    """Draw one result along the scan, and return where it may be quoted."""
    values, errors = np.array([[result.value, result.error] for result in results]).T
    label, scale = style.scaled(symbol, symbols.unit(results[0].unit), values, 10 if key.is_a_mu else None)
    holds = np.array([is_reliable(result) for result in results])
    total = np.array([known_error(result) for result in results])
    sums = _sums(results)
    for line, y in sums.items():
        series.fading(ax, x, y * scale, holds, **style.LINES[line])
    colour = style.LINES[list(sums)[-1]]["color"]
    shown = np.where(holds, values * scale, np.nan)
    style.fill(ax, x, shown, errors * scale * holds, colour, label="inputs")
    if (total > errors)[holds].any():
        style.fill(ax, x, shown, total * scale, colour, series.PALE, "with truncation")
    # A point between two that fail has no band to show it.
    alone = holds & (np.convolve(holds, [1, 1, 1])[1:-1] == 1)
    if alone.any():
        ax.errorbar(x[alone], shown[alone], scale * total[alone], fmt="o", color=colour, markersize=3)
    ax.set_ylabel(label)
    ax.margins(x=0.03)
    if any(message.kind == "contact" for result in results for message in messages_of(result)):
        ax.set_title("rests on contact terms", loc="right", color=style.GREY, size=9)
    return holds
