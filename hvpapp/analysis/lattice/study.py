"""All that follows from the ensembles of a config, each part computed once."""

from collections.abc import Iterable
from contextlib import suppress

from hvpapp.analysis.configs.loading import Config
from hvpapp.analysis.lattice.continuum import Continuum
from hvpapp.analysis.lattice.ensemble import EnsembleAnalysis, analyse_ensembles
from hvpapp.analysis.lattice.kernels import WHOLE, Kernels
from hvpapp.analysis.lattice.slips import doubts_about_comparing, doubts_about_contributions
from hvpapp.analysis.lattice.windows import CorrelatorAnalysis, Subject
from hvpapp.analysis.lattice.with_spectrum import WithSpectrum, spectrum_to_compare
from hvpapp.base.errors import InputError
from hvpapp.base.messages import warn
from hvpapp.base.wording import in_words
from hvpapp.observables.lattice.bounding import BoundingTail


def _has_several_currents(ensembles: Iterable[EnsembleAnalysis], flavour: str) -> bool:
    return any(list(analysis.flavours.values()).count(flavour) > 1 for analysis in ensembles)


def _action(analysis: EnsembleAnalysis, name: str, ensembles: Iterable[EnsembleAnalysis]) -> str:
    """Return the label under which a correlator shares its cutoff effects.

    It is its own key, or else the ensemble's; with its name, if any ensemble has two of its flavour.
    """
    ensemble = analysis.ensemble
    if own := ensemble.named_correlators[name].keys.action:
        return own
    if _has_several_currents(ensembles, analysis.flavours[name]):
        return f"{ensemble.action} {name}".strip()
    return ensemble.action


class LatticeStudy:
    """The ensembles of a config, their correlators, and the continuum limit if it asks for one."""

    def __init__(self, config: Config) -> None:
        # First, so that a wrong name is refused before any samples are read.
        self.kernels = Kernels(config)
        spectrum = spectrum_to_compare(config)
        if config.settings.continuum:
            warn(doubts_about_contributions(config).values(), config.origin.locate(["contributions"]))
        if config.settings.continuum and spectrum:
            warn(doubts_about_comparing(self.kernels, spectrum), config.origin.locate(["compare_with"]))
        self.ensembles, self.failures = analyse_ensembles(config)
        self.volume_method = config.settings.volume_method
        self.observables = self.kernels.names
        # By the names that they have in results, such as "A" or "A.strange".
        self.subjects: dict[str, Subject] = {}
        self.ensemble_of: dict[str, str] = {}
        for name, analysis in self.ensembles.items():
            self._add_subjects(name, analysis)
        self.continuum = None
        self.with_spectrum = None
        if config.settings.continuum:
            self.continuum = Continuum(config, self.correlators, self._obstacle_to_a_limit())
        if self.continuum and spectrum:
            self.with_spectrum = WithSpectrum(config, self.continuum, spectrum)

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

    @property
    def has_every_limit(self) -> bool:
        return self.continuum is not None and len(self.continuum.sums) == len(self.observables)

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

    def _obstacle_to_a_limit(self) -> str:
        if self.failures:
            return f"there is no limit, since {in_words(list(self.failures))} failed; mend or remove that"
        if bare := [name for name, analysis in self.ensembles.items() if not analysis.correlators]:
            return f"there is no limit without a correlator for {in_words(bare)}; add one, or remove that"
        return ""
