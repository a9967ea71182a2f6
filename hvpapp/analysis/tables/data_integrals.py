"""The a_μ of measured tables: over the config's ranges, beside the theory's, and against each other."""

import math
from collections.abc import Mapping
from contextlib import suppress
from itertools import combinations
from typing import Any, NamedTuple

from hvpapp.analysis.configs.loading import Config
from hvpapp.analysis.configs.measured import measured_theory
from hvpapp.analysis.tables.comparison import Comparison
from hvpapp.analysis.tables.compilation import tensions_in_averages
from hvpapp.base.errors import InputError, located
from hvpapp.config.inputs import arguments
from hvpapp.config.quantities import Quantity
from hvpapp.observables.common.channels import includes
from hvpapp.observables.common.span import Span
from hvpapp.observables.public.model import Model
from hvpapp.observables.spectrum.table import THRESHOLD, Table
from hvpapp.observables.spectrum.tensions import Tension, are_of_one_channel, tensions
from hvpapp.observables.spectrum.whole_bins import stretches_on_whole_bins
from hvpapp.observables.theory.theory import Theory
from hvpapp.observables.uncertainty.result import Result, known_error, noted

# A table covers a range that passes its ends by no more than this share, as rounding may.
_ROUNDED = 1e-9
# Up to this energy in GeV, the two pions are all but 1 % of R.
_ONLY_TWO_PIONS = 0.7


class IntegralBesideTheory(NamedTuple):
    """The a_μ of a table over one range, beside the theory's.

    `label` is that of an entry of `a_mu`, or empty for the range that the table and the theory share.
    """

    label: str
    span: Span
    data: Result
    theory: Result | None
    # Whether any theory has its channel.
    has_a_theory: bool

    @property
    def pull(self) -> float | None:
        """Data minus theory over the error of that difference, if it has one."""
        if self.theory is None:
            return None
        difference = self.data - self.theory
        if not difference.total_error:
            return None
        return difference.value / difference.total_error

    def summary(self) -> dict[str, Any]:
        return {
            "name": self.label,
            "range": list(self.span),
            "data": [self.data.value, known_error(self.data)],
            "theory": None if self.theory is None else [self.theory.value, self.theory.total_error],
            "pull": self.pull,
        }


def integrable_tables(config: Config) -> dict[str, Table]:
    tables = {}
    with config.tables.warning_together():
        for name in config.settings.data:
            with located(config.origin.locate(["data", name])):
                if table := config.table(name):
                    tables[name] = table
    return tables


def _span_of(cut: Mapping[str, Quantity | str]) -> Span:
    lowest = getattr(cut.get("sqrt_s_min"), "mean", 0.0)
    return Span(max(lowest, THRESHOLD), getattr(cut.get("sqrt_s_max"), "mean", math.inf))


def covers(table: Table, span: Span) -> bool:
    return any(
        lowest * (1 - _ROUNDED) <= span.lowest < span.highest <= highest * (1 + _ROUNDED)
        for lowest, highest in table.stretches
    )


def covered_cuts(config: Config, table: Table) -> dict[str, dict[str, Any]]:
    """Return the entries of `a_mu` whose range and channel the table covers, as arguments of `a_mu`."""
    covered = {}
    for label, cut in config.settings.a_mu.items():
        if covers(table, _span_of(cut)) and includes(str(cut.get("channel", "all")), table.channel):
            covered[label] = arguments(cut)
    return covered


def theory_of_data(comparison: Comparison, config: Config) -> Theory:
    """Return the theory of what a table gives once it is bare and has final-state radiation."""
    theory = comparison.table.stand_in or config.theory
    theory = theory.changed(final_state_radiation=True, **config.theory.lepton)
    theory = theory.with_spectrum(has_narrow_resonances=False)
    if comparison.table.entry.process == "tau":
        return theory.changed(omega_mixing=0.0)
    return theory


def _beside(config: Config, table: Table, comparison: Comparison) -> list[IntegralBesideTheory]:
    data = Model(measured_theory(config, [table.name]))
    theory = None
    shared = table.span
    if comparison.listed.size:
        theory = theory_of_data(comparison, config)
        function = comparison.table.function._replace(name="r_ratio")
        shared = table.span.within(Span(THRESHOLD, math.sqrt(function.valid_range(theory)[1]))) or table.span

    def predicted(cut: dict[str, Any], span: Span) -> Result | None:
        if theory is None or not covers(table, span):
            return None
        if table.channel == "all" and not theory.traits.is_whole and span.highest > _ONLY_TWO_PIONS:
            return None
        with suppress(InputError):
            in_its_channel: dict[str, Any] = cut | {"channel": comparison.table.channel}
            doubts = [x.about(x.subject) for x in comparison.table.doubts_about_the_mass(theory)]
            return noted(Model(theory).a_mu(**in_its_channel), *doubts)
        return None

    cuts = covered_cuts(config, table) | {"": {"sqrt_s_min": shared.lowest, "sqrt_s_max": shared.highest}}
    has_a_theory = not comparison.table.incomparable
    rows = []
    for label, cut in cuts.items():
        span = _span_of(config.settings.a_mu[label]) if label else shared
        with suppress(InputError):
            rows.append(
                IntegralBesideTheory(label, span, data.a_mu(**cut), predicted(cut, span), has_a_theory)
            )
    return rows


def integrals_beside_theory(
    config: Config, comparisons: Mapping[str, Comparison]
) -> dict[str, list[IntegralBesideTheory]]:
    return {
        name: _beside(config, table, comparisons[name]) for name, table in integrable_tables(config).items()
    }


def tensions_between_tables(config: Config) -> list[Tension]:
    """Compare each two tables of one channel. Those that a piece averages have been compared already."""
    averages = [{table.name for table in data.tables} for data in config.theory.table_sets.values()]
    known = {frozenset((x.first, x.second)): x for x in tensions_in_averages(config)}
    with_errors = [table for table in integrable_tables(config).values() if table.errors is not None]
    compared = []
    for pair in combinations(with_errors, 2):
        names = frozenset(table.name for table in pair)
        if names in known:
            compared.append(known[names])
        elif are_of_one_channel(*pair) and not any(names <= average for average in averages):
            compared += tensions(pair, stretches_on_whole_bins(pair))
    return compared
