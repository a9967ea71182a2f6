"""All ensembles of a config and their continuum limits, each computed once."""

from collections.abc import Iterable
from contextlib import suppress

from hvpapp.analysis.lattice.ensemble import WHOLE, EnsembleAnalysis, analyse_ensembles
from hvpapp.analysis.lattice.limit import ContinuumLimit, continuum_limit
from hvpapp.analysis.lattice.windows import CorrelatorAnalysis, Subject
from hvpapp.analysis.loading import Config
from hvpapp.base.errors import InputError
from hvpapp.base.wording import in_words
from hvpapp.observables.lattice.bounding import BoundingTail


def _has_several_currents(ensembles: Iterable[EnsembleAnalysis], flavour: str) -> bool:
    return any(list(analysis.flavours.values()).count(flavour) > 1 for analysis in ensembles)


def _action(analysis: EnsembleAnalysis, name: str, ensembles: Iterable[EnsembleAnalysis]) -> str:
    """Go by the key.

    Otherwise, if any ensemble has two correlators of this flavour, names tell them apart.
    """
    ensemble = analysis.ensemble
    if own := ensemble.named_correlators[name].keys.action:
        return own
    if _has_several_currents(ensembles, analysis.flavours[name]):
        return f"{ensemble.action} {name}".strip()
    return ensemble.action


class LatticeStudy:
    def __init__(self, config: Config) -> None:
        self._config = config
        self.ensembles, self.failures = analyse_ensembles(config)
        self.volume_method = config.settings.volume_method
        self.windows = [WHOLE, *config.settings.windows]
        # By the names that they have in results, such as "A" or "A.strange".
        self.subjects: dict[str, Subject] = {}
        self.ensemble_of: dict[str, str] = {}
        for name, analysis in self.ensembles.items():
            self._add_subjects(name, analysis)
        # Those that have been asked for and exist, by window.
        self.limits: dict[str, ContinuumLimit] = {}

    def _add_subjects(self, ensemble: str, analysis: EnsembleAnalysis) -> None:
        subjects: dict[str, Subject] = {
            f"{ensemble}.{name}" if name else ensemble: CorrelatorAnalysis(
                analysis, name, _action(analysis, name, self.ensembles.values())
            )
            for name in analysis.correlators
        }
        for name, subject in (subjects or {ensemble: analysis}).items():
            if name in self.subjects:
                raise InputError(f"{analysis.place}two results would be called ensemble.{name}; rename one")
            self.subjects[name] = subject
            self.ensemble_of[name] = ensemble

    @property
    def correlators(self) -> dict[str, CorrelatorAnalysis]:
        return {name: x for name, x in self.subjects.items() if isinstance(x, CorrelatorAnalysis)}

    def with_sums(self) -> dict[str, CorrelatorAnalysis]:
        """Return the correlators that can be summed, with their tail if they have one."""
        summable = {}
        for name, analysis in self.correlators.items():
            with suppress(InputError):
                analysis.result("measured", WHOLE)
                summable[name] = analysis
        return summable

    def bounded(self) -> dict[str, BoundingTail]:
        tails = {name: analysis.tail for name, analysis in self.with_sums().items()}
        return {name: tail for name, tail in tails.items() if isinstance(tail, BoundingTail)}

    def _check_all_are_measured(self) -> None:
        if self.failures:
            raise InputError(
                f"there is no limit, since {in_words(list(self.failures))} failed; mend or remove that"
            )
        if bare := [name for name, analysis in self.ensembles.items() if not analysis.correlators]:
            raise InputError(
                f"there is no limit without a correlator for {in_words(bare)}; add one, or remove that"
            )

    def limit(self, window: str) -> ContinuumLimit:
        if window not in self.limits:
            self._check_all_are_measured()
            self.limits[window] = continuum_limit(self._config, self.correlators, window)
        return self.limits[window]
