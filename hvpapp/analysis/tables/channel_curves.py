"""The channels of a compilation as functions of the energy, for the figures."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hvpapp.analysis.configs.loading import Config
from hvpapp.analysis.tables.compilation import common_factor, is_compilation, only, pieces_by_channel
from hvpapp.analysis.theory.curves import SQRT_S, Curves
from hvpapp.analysis.theory.model_function import ModelFunction
from hvpapp.base.arrays import Array
from hvpapp.base.errors import NothingToDraw
from hvpapp.config.inputs import bundled_theory
from hvpapp.observables.common.span import Span
from hvpapp.observables.spectrum import coverage
from hvpapp.observables.spectrum.table import Table, r_per_value
from hvpapp.observables.theory.theory import Theory

_POINTS = 400
# The sum of the channels is drawn this far beyond their end, to show how it joins what follows.
_BEYOND = 1.1


class TableInChannel(NamedTuple):
    """The points of one table within its piece, as R and with the piece's factor."""

    name: str
    energies: Array
    values: Array
    errors: Array
    holes: list[Span]


class Channel(NamedTuple):
    """The R of a channel's tables and of their average. `holes` are those that no table fills."""

    name: str
    factor: float
    span: Span
    tables: list[TableInChannel]
    energies: Array
    average: Array
    errors: Array
    holes: list[Span]


def measured_channels(config: Config) -> dict[str, list[str]]:
    if not is_compilation(config):
        raise NothingToDraw("order spectrum, with a piece that is a table")
    return pieces_by_channel(config.theory)


def _table_in(table: Table, span: Span, factor: float) -> TableInChannel:
    inside = (table.energies >= span.lowest) & (table.energies <= span.highest)
    factors = factor * r_per_value(table.observable, table.energies[inside])
    holes = (Span(a.highest, b.lowest).within(span) for a, b in pairwise(table.stretches))
    return TableInChannel(
        table.name,
        table.energies[inside],
        factors * table.values[inside],
        factors * np.sqrt(table.point_variances[inside]),
        list(filter(None, holes)),
    )


def _r_with_errors(theory: Theory, energies: Array) -> tuple[Array, Array]:
    """Return R and its error, and NaN where nothing is covered."""
    r, errors = ModelFunction("r_ratio").curve(theory, energies**2).with_errors(energies**2)
    return np.where(r != 0, r, np.nan), errors


def _channel(name: str, theory: Theory) -> Channel:
    spectrum = theory.spectrum
    tables = [
        _table_in(table, spectrum.pieces[piece].span, common_factor(theory, [piece]))
        for piece, data in theory.table_sets.items()
        for table in data.tables
    ]
    energies = spectrum.energies(spectrum.span.highest, _POINTS)
    holes = list(coverage.gaps(spectrum.pieces.values(), spectrum.span))
    factor = common_factor(theory, spectrum.pieces)
    return Channel(name, factor, spectrum.span, tables, energies, *_r_with_errors(theory, energies), holes)


def each_channel(config: Config) -> list[Channel]:
    return [_channel(name, only(config.theory, pieces)) for name, pieces in measured_channels(config).items()]


def sum_beside_total(config: Config) -> Curves:
    """Tabulate the R of each channel, that of the whole spectrum with its error, and that of `total`."""
    channels = measured_channels(config)
    spectrum = config.theory.spectrum
    end = max(spectrum.pieces[name].span.highest for names in channels.values() for name in names)
    energies = spectrum.energies(_BEYOND * end, _POINTS)
    r, errors = _r_with_errors(config.theory, energies)
    curves = {SQRT_S: energies, "R": r, "R error": errors}
    curves["R of total"] = bundled_theory("total").spectrum.central_r(energies)
    parts = spectrum.values(energies, errors=False)
    for channel, names in channels.items():
        curves[f"R {channel}"] = sum((parts[x].values for x in names if x in parts), np.zeros(energies.size))
    return curves
