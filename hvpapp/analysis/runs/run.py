"""All that follows from one config. Tables and figures ask for what they show, and it is computed once."""

import warnings
from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeVar

from hvpapp.analysis.configs.loading import Config, ConfigLike, open_config
from hvpapp.analysis.configs.result_keys import Results, by_name
from hvpapp.analysis.runs.results import compute_results, lattice_of, resummed_instead
from hvpapp.analysis.tables.comparison import Comparison, compare_all
from hvpapp.analysis.tables.measured_table import read_tables, warn_of_the_mass
from hvpapp.base.arrays import Array
from hvpapp.base.errors import InputWarning
from hvpapp.observables.uncertainty.covariance import covariance_of
from hvpapp.observables.uncertainty.result import Result

if TYPE_CHECKING:
    from hvpapp.analysis.tables.data_integrals import IntegralBesideTheory
    from hvpapp.observables.spectrum.tensions import Tension

Computed = TypeVar("Computed")


class Run:
    def __init__(
        self, config: Config, *, has_titles: bool = True, panel: str | None = None, given_axes: int = 0
    ) -> None:
        self.config = config
        # Whether figures name their inputs above the legend.
        self.has_titles = has_titles
        # The one panel that a figure is to show, or how many axes the user has given for it.
        self.panel = panel
        self.given_axes = given_axes
        # Why a result, table or figure is missing, by its name.
        self.failures: dict[str, str] = {}
        self._computed: dict[Callable[[Config], Any], Any] = {}

    @cached_property
    def results(self) -> Results:
        return compute_results(self.config, self.failures, self[lattice_of])

    @cached_property
    def resummed(self) -> Results:
        """The resummed values of the results at which the series fails."""
        return resummed_instead(self.config, self.results)

    @cached_property
    def covariance(self) -> Array:
        """The covariance of all results, from their inputs alone."""
        return covariance_of([result.gvar for result in self.results.values()])

    @cached_property
    def comparisons(self) -> dict[str, Comparison]:
        tables = read_tables(self.config)
        warn_of_the_mass(self.config, tables)
        return compare_all(self.config, tables)

    @cached_property
    def integrals(self) -> "dict[str, list[IntegralBesideTheory]]":
        """The a_μ of each table that can be integrated, beside the theory's."""
        if not self.config.settings.data:
            return {}
        from hvpapp.analysis.tables.data_integrals import integrals_beside_theory

        return integrals_beside_theory(self.config, self.comparisons)

    @cached_property
    def tensions(self) -> "list[Tension]":
        if not self.integrals:
            return []
        from hvpapp.analysis.tables.data_integrals import tensions_between_tables

        return tensions_between_tables(self.config)

    def __getitem__(self, analysis: Callable[[Config], Computed]) -> Computed:
        if analysis not in self._computed:
            self._computed[analysis] = analysis(self.config)
        computed: Computed = self._computed[analysis]
        return computed


def results(config: ConfigLike = "physical") -> dict[str, Result]:
    """Compute the results that `hvpapp run` would, those of the ensembles included, and write nothing.

    Args:
        config: Whatever `load` takes.

    Returns:
        The results by name, correlated with each other. One that cannot be computed is left out, and an
        `InputWarning` gives the cause.

    Example:
        >>> import hvpapp
        >>> boxes = {"small": {"L": "5.5 fm"}, "large": {"L": "6.5 fm"}}
        >>> named = hvpapp.results({"ensembles": boxes})
        >>> 1e10 * (named["ensemble.small.volume.W"].total - named["ensemble.large.volume.W"].total)
        0.67(27)
    """
    run = Run(open_config(config))
    named = by_name(run.results)
    for name, cause in run.failures.items():
        warnings.warn(f"{name} is left out: {cause}", InputWarning, stacklevel=2)
    return named
