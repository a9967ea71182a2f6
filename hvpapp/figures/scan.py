"""The figure of a scan: one panel for each result that moves."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from hvpapp.analysis.result_keys import ResultKey
from hvpapp.analysis.scan import ResultsAlongScan, Scan
from hvpapp.base.wording import with_unit
from hvpapp.config.input_schema import INPUT_AT
from hvpapp.figures import style
from hvpapp.figures.canvas import figure_files, new_figure, styled
from hvpapp.observables.resummed.source import RESUMMED
from hvpapp.observables.spectrum.source import SPECTRUM
from hvpapp.observables.uncertainty.bands import band_of
from hvpapp.observables.uncertainty.linearised import ORDERS
from hvpapp.observables.uncertainty.result import Result, caveats_of
from hvpapp.output import symbols

_MAX_PANELS = 24


def _x_label(scan: Scan) -> str:
    name = INPUT_AT.get(scan.path, scan.path[-1])
    if scan.path[0] == "spectrum":
        name = ".".join(scan.path[1:])
    symbol = symbols.of_input(name, style.literal)
    return with_unit(symbol, symbols.unit(scan.unit))


def render_scan(scan: Scan, series: ResultsAlongScan) -> dict[str, bytes]:
    shown = dict(list(series.items())[:_MAX_PANELS])
    columns = min(len(shown), 3 if len(shown) < 10 else 4)
    rows = math.ceil(len(shown) / columns)
    with styled():
        figure = new_figure((max(3.1 * columns, 5.4), 2.3 * rows + 0.9))
        lines: dict[str, None] = {}
        for n, (result_key, results) in enumerate(shown.items(), start=1):
            ax = figure.add_subplot(rows, columns, n)
            known = {x: result for x, result in zip(scan.values, results, strict=True) if result is not None}
            lines |= dict.fromkeys(_panel(ax, np.array(list(known)), result_key, list(known.values())))
            ax.set_xlabel(_x_label(scan))
        colour = style.LINES[list(lines)[-1]]["color"]
        key = [
            *(Line2D([], [], **style.LINES[line]) for line in lines),
            style.band_key(colour, "inputs"),
            style.band_key(colour, "with truncation", 0.13),
            Patch(**style.SHADE, label="beyond the theory"),
        ]
        title = symbols.masses(scan.base.theory, without=INPUT_AT.get(scan.path))
        figure.legend(handles=key, loc="outside upper center", ncols=7 if columns > 2 else 3, title=title)
        return figure_files("scan", figure)


def _panel(ax: Axes, x: np.ndarray, key: ResultKey, results: Sequence[Result]) -> list[str]:
    """Draw one result along the scan, and return the names of its lines."""
    values, errors = np.array([[result.value, result.error] for result in results]).T
    symbol = symbols.result(key, style.literal)
    unit = symbols.unit(results[0].unit)
    label, scale = style.scaled(symbol, unit, values, 10 if key.is_a_mu else None)
    truncation = np.array([result.truncation_error for result in results], dtype=float)
    is_contact = any(caveat.kind == "contact" for result in results for caveat in caveats_of(result))
    names = list(results[0].orders)
    if set(names) <= set(ORDERS):
        terms = np.array([list(result.orders.values()) for result in results]).T
        sums = dict(zip(names, np.cumsum(terms, axis=0), strict=True))
        if len(names) > 1 and terms[0].any() and not is_contact:
            truncation = np.abs(band_of(terms, names[-1]).error)
    else:
        is_of_pieces = any(caveat.kind == "rests_on" for caveat in caveats_of(results[0]))
        line = SPECTRUM if is_of_pieces else RESUMMED
        sums = {names[0] if names[0] in style.LINES else line: values}
    top = list(sums)[-1]
    for line, y in sums.items():
        ax.plot(x, y * scale, **style.LINES[line])
    style.fill(ax, x, sums[top] * scale, errors * scale, style.LINES[top]["color"])
    limits = ax.get_ylim()
    style.fill(ax, x, values * scale, np.hypot(errors, truncation) * scale, style.LINES[top]["color"], 0.13)
    room = 0.6 * (limits[1] - limits[0])
    ax.set(
        ylabel=label, ylim=(max(ax.get_ylim()[0], limits[0] - room), min(ax.get_ylim()[1], limits[1] + room))
    )
    beyond = [result.status == "beyond" for result in results]
    ax.fill_between(x, 0, beyond, step="mid", transform=ax.get_xaxis_transform(), **style.SHADE)
    if is_contact:
        ax.set_title("rests on contact terms", loc="right", color=style.GREY, size=9)
    return list(sums)
