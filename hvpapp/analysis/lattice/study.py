"""All ensembles of a config and their continuum limits, each computed once."""

from contextlib import suppress

from hvpapp.analysis.lattice.ensemble import WHOLE, EnsembleAnalysis, analyse_ensembles
from hvpapp.analysis.lattice.limit import ContinuumLimit, continuum_limit
from hvpapp.analysis.loading import Config
from hvpapp.base.errors import InputError
from hvpapp.observables.lattice.bounding import BoundingTail


class LatticeStudy:
    def __init__(self, config: Config) -> None:
        self._config = config
        self._ensembles = analyse_ensembles(config)
        self.analyses, self.failures = self._ensembles
        self.volume_method = config.settings.volume_method
        self.windows = [WHOLE, *config.settings.windows]
        # Those that have been asked for and exist, by window.
        self.limits: dict[str, ContinuumLimit] = {}

    def with_sums(self) -> dict[str, EnsembleAnalysis]:
        """Return the ensembles whose correlator can be summed, with its tail if it has one."""
        summable = {}
        for name, analysis in self.analyses.items():
            with suppress(InputError):
                if analysis.correlator:
                    analysis.result("measured", WHOLE)
                    summable[name] = analysis
        return summable

    def bounded(self) -> dict[str, BoundingTail]:
        tails = {name: analysis.tail for name, analysis in self.with_sums().items()}
        return {name: tail for name, tail in tails.items() if isinstance(tail, BoundingTail)}

    def limit(self, window: str) -> ContinuumLimit:
        if window not in self.limits:
            self.limits[window] = continuum_limit(self._config, self._ensembles, window)
        return self.limits[window]
