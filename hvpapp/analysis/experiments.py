"""Several experiments of one channel beside their average and the theory, for the figures."""

from collections import Counter
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from hvpapp.analysis.data_integrals import covered_cuts, covers, integrable_tables, theory_of_data
from hvpapp.analysis.measured import measured_theory
from hvpapp.analysis.run import Run
from hvpapp.base.arrays import Array
from hvpapp.base.errors import InputError, NothingToDraw
from hvpapp.observables.common.span import Span
from hvpapp.observables.spectrum.table import THRESHOLD, Table, r_per_value
from hvpapp.observables.theory import integrated
from hvpapp.observables.theory.theory import Theory
from hvpapp.observables.uncertainty.numbers import mean
from hvpapp.observables.uncertainty.result import Result, judged

AVERAGE = "their average"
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


def of_one_channel(run: Run) -> dict[str, Table]:
    """Return the tables of the channel that has the most."""
    tables = integrable_tables(run.config)
    if not tables:
        raise NothingToDraw("a table of σ, R or the timelike |F|²")
    ((channel, _),) = Counter(table.channel or "2pi" for table in tables.values()).most_common(1)
    return {name: table for name, table in tables.items() if (table.channel or "2pi") == channel}


def _average(run: Run, tables: dict[str, Table]) -> Theory | None:
    with_errors = [name for name, table in tables.items() if table.errors is not None]
    if len(with_errors) < 2:
        return None
    return measured_theory(run.config, with_errors)


def ratios_to_reference(run: Run) -> Ratios:
    """Divide by the theory where that holds, or by the average if the theory is a series."""
    tables = of_one_channel(run)
    comparison = run.comparisons[next(iter(tables))]
    theory = theory_of_data(comparison, run.config).with_exact_tables()
    span = Span(
        min(table.energies[0] for table in tables.values()),
        max(table.energies[-1] for table in tables.values()),
    )
    function = comparison.table.function._replace(name="r_ratio")
    name = theory.order
    average = _average(run, tables)
    if average and theory.traits.is_series:
        name = AVERAGE
        theory = average
        function = function._replace(channel="all")
    else:
        valid = Span(THRESHOLD, function.valid_range(theory)[1] ** 0.5)
        span = span.within(valid) or span

    ratios = {}
    for table in tables.values():
        inside = np.flatnonzero((table.energies >= span.lowest) & (table.energies <= span.highest))
        predicted = function(theory, table.energies[inside] ** 2)
        inside = inside[predicted > 0]
        factors = r_per_value(table.observable, table.energies[inside]) / predicted[predicted > 0]
        errors = np.sqrt(table.errors.variances()) if table.errors else 0 * table.values
        ratios[table.name] = table.energies[inside], factors * table.values[inside], factors * errors[inside]
    if not any(energy.size for energy, _, _ in ratios.values()):
        raise InputError("the theory vanishes at every point of the tables")
    energy = np.geomspace(0.99 * span.lowest, 1.01 * span.highest, _BAND_POINTS)
    reference, error = function.curve(theory, energy**2).with_errors(energy**2)
    relative = error / np.where(reference > 0, reference, np.nan)
    return Ratios(name, ratios, (energy, relative))


def _range_to_compare(run: Run, tables: dict[str, Table]) -> Span:
    """Take a range of the config that all tables cover, or else the one that they have in common."""
    cuts = {name: covered_cuts(run.config, table) for name, table in tables.items()}
    counts = Counter(label for covered in cuts.values() for label, cut in covered.items() if "qed" not in cut)
    for label, count in counts.most_common(1):
        if count == len(tables):
            cut = next(iter(cuts.values()))[label]
            return Span(mean(cut.get("sqrt_s_min", THRESHOLD)), mean(cut["sqrt_s_max"]))
    common = next(iter(tables.values())).span
    for table in tables.values():
        common = common.within(table.span) or common
    return common


def a_mu_of_each(run: Run) -> tuple[Span, list[LabelledResult]]:
    tables = of_one_channel(run)
    span = _range_to_compare(run, tables)
    covering = {name: table for name, table in tables.items() if covers(table, span)}

    def over_range(theory: Theory, channel: str = "all") -> Result:
        return judged(
            integrated.a_mu(theory, None, sqrt_s_min=span.lowest, sqrt_s_max=span.highest, channel=channel)
        )

    points = [LabelledResult(name, over_range(measured_theory(run.config, [name]))) for name in covering]
    if average := _average(run, covering):
        points.append(LabelledResult(AVERAGE, over_range(average), is_table=False))
    comparison = run.comparisons[next(iter(covering))]
    theory = theory_of_data(comparison, run.config)
    with suppress(InputError):
        predicted = over_range(theory, comparison.table.channel)
        if predicted.status != "beyond":
            points.append(LabelledResult(theory.order, predicted, is_table=False))
    return span, points
