"""All that follows from one config. Tables and figures ask for what they show, and it is computed once."""

from collections.abc import Callable
from functools import cached_property
from typing import Any, TypeVar

from hvpapp.analysis.comparison import Comparison, compare_all
from hvpapp.analysis.result_keys import Results
from hvpapp.analysis.results import compute_results, ensembles_of
from hvpapp.config.loading import Config

Computed = TypeVar("Computed")


class Run:
    def __init__(self, config: Config) -> None:
        self.config = config
        # Why a result, table or figure is missing, by its name.
        self.failures: dict[str, str] = {}
        self._computed: dict[Callable[[Config], Any], Any] = {}

    @cached_property
    def results(self) -> Results:
        return compute_results(self.config, self.failures, self[ensembles_of])

    @cached_property
    def comparisons(self) -> dict[str, Comparison]:
        return compare_all(self.config)

    def __getitem__(self, analysis: Callable[[Config], Computed]) -> Computed:
        if analysis not in self._computed:
            self._computed[analysis] = analysis(self.config)
        computed: Computed = self._computed[analysis]
        return computed
