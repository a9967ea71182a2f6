"""Several experiments of one channel beside their average and the theory, for the figures."""

from collections import Counter
from collections.abc import Callable, Iterable
from contextlib import suppress
from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy.interpolate import CubicSpline

from hvpapp.analysis.configs.measured import measured_theory
from hvpapp.analysis.runs.run import Run
from hvpapp.analysis.tables.comparison import Comparison, with_points
from hvpapp.analysis.tables.data_integrals import covered_cuts, covers, integrable_tables, theory_of_data
from hvpapp.analysis.theory.model_function import ModelFunction
from hvpapp.base.arrays import Array
from hvpapp.base.errors import InputError, NothingToDraw
from hvpapp.observables.common.channels import PEAKS, TWO_PION_CHANNELS, Channel, channel_of
from hvpapp.observables.common.span import EVERYWHERE, Span
from hvpapp.observables.spectrum.table import THRESHOLD, Table, r_per_value
from hvpapp.observables.spectrum.tensions import a_mu_by_value
from hvpapp.observables.theory import integrated
from hvpapp.observables.theory.theory import Theory
from hvpapp.observables.uncertainty.numbers import mean
from hvpapp.observables.uncertainty.result import Result, is_reliable, judged

AVERAGE = "their average"
_WIDTHS_AROUND_A_PEAK = 3
_POINTS_AROUND_A_PEAK = 6
_ACROSS_A_BIN = (np.arange(10) + 0.5) / 10
_BAND_POINTS = 300


class Ratios(NamedTuple):
    """Tables divided by a common reference.

    For each table its energies, R over the reference and the error; and the reference's relative error.
    """

    reference: str
    tables: dict[str, tuple[Array, Array, Array]]
    band: tuple[Array, Array]


class LabelledResult(NamedTuple):
    name: str
    result: Result
    is_table: bool = True


def _with_errors(tables: dict[str, Table]) -> list[str]:
    return [name for name, table in tables.items() if table.errors is not None]


def _compared(run: Run, tables: dict[str, Table]) -> Comparison | None:
    """Return the comparison of the first table that a theory has something to say about."""
    return next(iter(with_points({name: run.comparisons[name] for name in tables}).values()), None)


def by_channel(run: Run) -> dict[str, dict[str, Table]]:
    """Return the tables of each channel that has a theory or an average, that with the most first."""
    channels: dict[Channel, dict[str, Table]] = {}
    for name, table in integrable_tables(run.config).items():
        if table.channel:
            channels.setdefault(channel_of(table.channel), {})[name] = table
    comparable = [x for x in channels.values() if len(_with_errors(x)) > 1 or _compared(run, x)]
    if not comparable:
        raise NothingToDraw("a table of σ, R or the timelike |F|², and a theory or a table of its channel")
    return {str(next(iter(x.values())).channel): x for x in sorted(comparable, key=len, reverse=True)}


def peaks_in(tables: dict[str, Table]) -> dict[str, Span]:
    """Return the ranges around the ω and the φ in which these tables have points enough for a panel."""
    peaks = {}
    for name, (_, mass, width) in zip(("omega", "phi"), PEAKS, strict=True):
        span = Span(mass - _WIDTHS_AROUND_A_PEAK * width, mass + _WIDTHS_AROUND_A_PEAK * width)
        counts = [
            np.count_nonzero(x.is_used & (x.energies > span.lowest) & (x.energies < span.highest))
            for x in tables.values()
        ]
        holds_it = all(channel_of(str(x.channel)).holds_a_peak for x in tables.values())
        if holds_it and np.count_nonzero(counts) > 1 and max(counts) >= _POINTS_AROUND_A_PEAK:
            peaks[name] = span
    return peaks


def _average(run: Run, tables: dict[str, Table]) -> Theory | None:
    if len(names := _with_errors(tables)) < 2:
        return None
    # Two readings of one file have no average.
    with suppress(InputError):
        return measured_theory(run.config, names, warns=False)
    return None


def _reference(run: Run, tables: dict[str, Table]) -> tuple[str, Theory, ModelFunction, Span]:
    """Take the theory where that holds, or the average if the theory is a series or lacks the channel."""
    span = Span(
        min(table.energies[0] for table in tables.values()),
        max(table.energies[-1] for table in tables.values()),
    )
    comparison = _compared(run, tables)
    average = _average(run, tables)
    if average and (
        comparison is None
        or comparison.theory.traits.is_series
        or comparison.table.channel not in TWO_PION_CHANNELS
    ):
        # Where one table is alone, it is the average.
        shared = [x for a, b in combinations(tables.values(), 2) if (x := a.span.within(b.span))] or [span]
        span = Span(min(x.lowest for x in shared), max(x.highest for x in shared)).within(span) or span
        return AVERAGE, average, ModelFunction("r_ratio"), span
    assert comparison is not None
    theory = theory_of_data(comparison, run.config).with_spectrum(has_table_errors=False)
    function = comparison.table.function._replace(name="r_ratio")
    valid = Span(THRESHOLD, function.valid_range(theory)[1] ** 0.5)
    return theory.order, theory, function, span.within(valid) or span


def _means_over(bins: Array, r_at: Callable[[Array], Array]) -> Array:
    energy = bins @ [_ACROSS_A_BIN[::-1], _ACROSS_A_BIN]
    return np.asarray(r_at(energy.ravel()).reshape(energy.shape).mean(axis=1))


def _average_as_seen_by(table: Table, tables: Iterable[Table], r_at: Callable[[Array], Array]) -> Array:
    """Return the average's mean over each bin, or at each point without the steps of other tables' bins."""
    if table.bins is not None:
        return _means_over(table.bins, r_at)
    values = r_at(table.energies)
    for other in tables:
        for stretch in other.stretches if other.bins is not None else ():
            edges = other.knots[(other.knots >= stretch.lowest) & (other.knots <= stretch.highest)]
            is_inside = (table.energies > stretch.lowest) & (table.energies < stretch.highest)
            if edges.size > 2 and is_inside.any():
                areas = np.diff(edges) * _means_over(np.column_stack([edges[:-1], edges[1:]]), r_at)
                # The slope of a smooth curve through the running sum keeps the area of each bin.
                values[is_inside] = CubicSpline(edges, np.append(0, areas.cumsum()))(
                    table.energies[is_inside], 1
                )
    return values


def ratios_to_reference(run: Run, tables: dict[str, Table], within: Span = EVERYWHERE) -> Ratios:
    name, theory, function, span = _reference(run, tables)
    span = span.within(within) or (span if within == EVERYWHERE else within)
    ratios = {}
    for table in tables.values():
        inside = np.flatnonzero(
            table.is_used & (table.energies >= span.lowest) & (table.energies <= span.highest)
        )
        if name == AVERAGE:
            predicted = _average_as_seen_by(table, tables.values(), lambda x: function(theory, x**2))[inside]
        else:
            predicted = function(theory, table.energies[inside] ** 2)
        inside = inside[predicted > 0]
        factors = r_per_value(table.observable, table.energies[inside]) / predicted[predicted > 0]
        errors = np.sqrt(table.point_variances)
        ratios[table.name] = table.energies[inside], factors * table.values[inside], factors * errors[inside]
    if not any(energy.size for energy, _, _ in ratios.values()):
        raise InputError("the theory vanishes at every point of the tables")
    margin = min(0.01 * span.lowest, 0.02 * _length(span)) or 0.01 * span.lowest
    energy = np.geomspace(span.lowest - margin, span.highest + margin, _BAND_POINTS)
    reference, error = function.curve(theory, energy**2).with_errors(energy**2)
    relative = error / np.where(reference > 0, reference, np.nan)
    return Ratios(name, ratios, (energy, relative))


def _length(span: Span) -> float:
    return span.highest - span.lowest


def _range_to_compare(run: Run, tables: dict[str, Table]) -> Span:
    """Take a range of the config that all tables cover, or else the one that they have in common."""
    cuts = {name: covered_cuts(run.config, table) for name, table in tables.items()}
    counts = Counter(label for covered in cuts.values() for label, cut in covered.items() if "qed" not in cut)
    for label, count in counts.most_common(1):
        if count == len(tables):
            cut = next(iter(cuts.values()))[label]
            return Span(mean(cut.get("sqrt_s_min", THRESHOLD)), mean(cut["sqrt_s_max"]))
    common = max(next(iter(tables.values())).stretches, key=_length)
    for table in tables.values():
        common = max(filter(None, map(common.within, table.stretches)), key=_length, default=common)
    return common


def have_one_range(run: Run) -> bool:
    """Say whether one range shows how the tables compare: one of the config's, or most of each table."""
    tables, *others = by_channel(run).values()
    if not run.tensions:
        return True
    span = _range_to_compare(run, tables)
    if others or not all(covers(table, span) for table in tables.values()):
        return False
    if set.intersection(*(set(covered_cuts(run.config, table)) for table in tables.values())):
        return True
    return all(
        a_mu_by_value(x, [span]) @ x.values > a_mu_by_value(x, x.stretches) @ x.values / 2
        for x in tables.values()
    )


def a_mu_of_each(run: Run) -> tuple[Span, list[LabelledResult]]:
    tables = next(iter(by_channel(run).values()))
    span = _range_to_compare(run, tables)
    covering = {name: table for name, table in tables.items() if covers(table, span)}

    def over_range(theory: Theory, channel: str = "all") -> Result:
        return judged(
            integrated.a_mu(theory, None, sqrt_s_min=span.lowest, sqrt_s_max=span.highest, channel=channel)
        )

    points = [LabelledResult(name, over_range(measured_theory(run.config, [name]))) for name in covering]
    if average := _average(run, covering):
        points.append(LabelledResult(AVERAGE, over_range(average), is_table=False))
    if comparison := _compared(run, covering):
        theory = theory_of_data(comparison, run.config)
        with suppress(InputError):
            predicted = over_range(theory, comparison.table.channel)
            if is_reliable(predicted):
                points.append(LabelledResult(theory.order, predicted, is_table=False))
    return span, points
