"""The a_μ of measured tables: over the config's ranges, beside the theory's, and against each other."""

import math
from collections.abc import Mapping
from contextlib import suppress
from typing import Any, NamedTuple

from hvpapp.analysis.comparison import Comparison
from hvpapp.analysis.loading import Config
from hvpapp.analysis.measured import measured_theory
from hvpapp.base.errors import InputError, located
from hvpapp.config.inputs import arguments
from hvpapp.config.quantities import Quantity
from hvpapp.data.cross_sections import can_be_integrated
from hvpapp.observables.common.span import Span
from hvpapp.observables.public.model import Model
from hvpapp.observables.spectrum.average import Tension, tensions
from hvpapp.observables.spectrum.table import THRESHOLD, Table
from hvpapp.observables.theory.theory import Theory
from hvpapp.observables.uncertainty.result import Result, known_error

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
    for name, entry in config.settings.data.items():
        with located(config.origin.locate(["data", name])):
            if entry.observable != "correlator" and can_be_integrated(
                entry, config.tables.measurement(name, entry)
            ):
                tables[name] = config.tables.table(name, entry)
    return tables


def _span_of(cut: Mapping[str, Quantity | str]) -> Span:
    lowest = getattr(cut.get("sqrt_s_min"), "mean", 0.0)
    return Span(max(lowest, THRESHOLD), getattr(cut.get("sqrt_s_max"), "mean", math.inf))


def covers(table: Table, span: Span) -> bool:
    lowest, highest = table.span
    return lowest * (1 - _ROUNDED) <= span.lowest < span.highest <= highest * (1 + _ROUNDED)


def covered_cuts(config: Config, table: Table) -> dict[str, dict[str, Any]]:
    """Return the entries of `a_mu` whose range and channel the table covers, as arguments of `a_mu`."""
    covered = {}
    for label, cut in config.settings.a_mu.items():
        if covers(table, _span_of(cut)) and cut.get("channel", "all") in ("all", table.channel or "2pi"):
            covered[label] = arguments(cut)
    return covered


def theory_of_data(comparison: Comparison, config: Config) -> Theory:
    """Return the theory of what a table gives once it is bare and has final-state radiation."""
    theory = comparison.table.stand_in or config.theory
    theory = theory.changed(final_state_radiation=True, **config.theory.lepton)
    if comparison.table.entry.process == "tau":
        return theory.changed(omega_mixing=0.0)
    return theory


def _beside(config: Config, table: Table, comparison: Comparison) -> list[IntegralBesideTheory]:
    data = Model(measured_theory(config, [table.name]))
    theory = theory_of_data(comparison, config)
    channel = comparison.table.channel
    function = comparison.table.function._replace(name="r_ratio")
    valid = Span(THRESHOLD, math.sqrt(function.valid_range(theory)[1]))
    shared = table.span.within(valid) or table.span
    cuts = covered_cuts(config, table) | {"": {"sqrt_s_min": shared.lowest, "sqrt_s_max": shared.highest}}
    rows = []
    for label, cut in cuts.items():
        span = _span_of(config.settings.a_mu[label]) if label else shared
        lacks_channels = (
            table.channel == "all" and not theory.traits.is_whole and span.highest > _ONLY_TWO_PIONS
        )
        predicted = None
        with suppress(InputError):
            if not lacks_channels:
                predicted = Model(theory).a_mu(**cut | {"channel": channel})
        with suppress(InputError):
            rows.append(IntegralBesideTheory(label, span, data.a_mu(**cut), predicted))
    return rows


def integrals_beside_theory(
    config: Config, comparisons: Mapping[str, Comparison]
) -> dict[str, list[IntegralBesideTheory]]:
    return {
        name: _beside(config, table, comparisons[name]) for name, table in integrable_tables(config).items()
    }


def tensions_between_tables(config: Config) -> list[Tension]:
    return tensions(list(integrable_tables(config).values()))
