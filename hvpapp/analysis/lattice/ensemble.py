"""One ensemble: its correlators, and the corrections for its box and its pion mass, which they share."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import combinations, product, starmap
from typing import NamedTuple

import numpy as np

from hvpapp.analysis.configs.loading import Config
from hvpapp.analysis.lattice.correlator import read_ensemble
from hvpapp.analysis.lattice.kernels import Kernels, Observable
from hvpapp.base.errors import Incomplete, located, noting
from hvpapp.base.messages import Message, doubt, doubts_among, warn
from hvpapp.base.wording import as_prefix
from hvpapp.config.ensembles import Calibrations, CorrelatorKeys, Ensemble, build_ensemble
from hvpapp.observables.common.constants import LEPTON_MASSES
from hvpapp.observables.kernels.in_time import TimeKernel, WindowKernel
from hvpapp.observables.kernels.moments import doubts_about_momentum
from hvpapp.observables.kernels.windows import STANDARD_WINDOWS
from hvpapp.observables.lattice.autocorrelation import History, fluctuate_together
from hvpapp.observables.lattice.correlator import FoldedCorrelator
from hvpapp.observables.lattice.flavours import FLAVOURS, MISTUNED, doubt_about_size, flavour_of_factor
from hvpapp.observables.public.box import Box
from hvpapp.observables.resummed.source import RESUMMED
from hvpapp.observables.theory import integrated
from hvpapp.observables.theory.inputs import NORMALISATIONS
from hvpapp.observables.theory.theory import Theory
from hvpapp.observables.uncertainty.linearised import Linearised, Origins, origins_among
from hvpapp.observables.uncertainty.numbers import Number, is_uncertain, mean
from hvpapp.observables.uncertainty.result import Result, judged
from hvpapp.observables.volume.arguments import TASTES, box_arguments, box_doubts, has_tastes, without
from hvpapp.observables.volume.correction import central_correction, kernel_correction
from hvpapp.observables.volume.methods import VolumeMethod

CORRECTIONS = ("volume", "mass")
# Two determinations of one spacing may differ by this share.
_SAME_SPACING = 0.05


def own_theory(base: Theory, ensemble: Ensemble) -> Theory:
    """Apply the ensemble's inputs to the config's theory, and let what depends on them follow."""
    changes = ensemble.inputs
    mass: Number = changes.get("mass", base.inputs["mass"])
    if "mass" in changes and "decay_constant" not in changes and "decay_constant" in base.inputs:
        changes["decay_constant"] = base.decay_constant_at(mass)
    if "rho_mass" in changes and "rho_at" not in changes:
        # The ensemble's own ρ holds at its own pion mass, where the config's width and slope do not.
        changes["rho_at"] = mass
        if not changes.keys() & {"rho_width", "rho_coupling"}:
            changes["rho_coupling"] = base.rho_coupling
        if "rho_slope" not in changes:
            x = base.inputs
            changes["rho_slope"] = x["rho_slope"] + x["rho_slope_drift"] * (mass**2 - x["rho_at"] ** 2)
    return base.changed(**changes)


def origins_of(base: Theory, ensemble: Ensemble) -> Origins:
    """Name the numbers that the user gave, so that a budget lists the spacing and not L in fm."""
    of_config = dict(base.inputs)
    if is_uncertain(ensemble.mass):
        of_config["config's mass"] = of_config.pop("mass")
    return origins_among([*ensemble.measurements, *ensemble.inputs.items(), *of_config.items()])


def flavour_of(keys: CorrelatorKeys, normalisation: str) -> str:
    """Go by the key, or else by the charge factor, or else by the config's normalisation."""
    if keys.flavour:
        return keys.flavour
    if keys.factor:
        return flavour_of_factor(keys.factor.mean) or normalisation
    return normalisation


def _doubts_about_flavour(folded: FoldedCorrelator, keys: CorrelatorKeys, flavour: str) -> Iterator[Message]:
    if keys.factor and not keys.flavour and not flavour_of_factor(keys.factor.mean):
        yield doubt(
            f"its `factor` of {keys.factor.mean:.4g} holds the charges of no known flavour, and it is taken "
            f"as {flavour}; give its `flavour`"
        )
    window = WindowKernel.of(replace(STANDARD_WINDOWS["W"], t_min=0.0), LEPTON_MASSES["muon"])
    weights = folded.weights(window, folded.last + 1)
    size = float(weights @ folded.means)
    error = math.sqrt(max(weights @ folded.covariance @ weights, 0)) if flavour == "disconnected" else 0.0
    if text := doubt_about_size(size, error, flavour, has_factor=bool(keys.factor), has_z=bool(keys.Z)):
        yield doubt(text)


def no_correction(flavour: str, kernel: TimeKernel) -> Result:
    message = Message(f"the {flavour} correlator holds no two pions, and gets no correction")
    return judged(Linearised({"none": 0.0}, unit=kernel.unit).noted(message, MISTUNED))


class EnsembleAnalysis:
    """One ensemble. Bad input is refused at once; a bound ρ only by the results that need it.

    Its corrections are those of its `flavour`: the one among its correlators that has the most two pions.
    """

    parts: tuple[str, ...] = CORRECTIONS

    def __init__(self, config: Config, ensemble: Ensemble, place: str) -> None:
        self.ensemble = ensemble
        self.place = place
        self.kernels = Kernels(config)
        self.volume_method = config.settings.volume_method
        self.flavours = {
            name: flavour_of(correlator.keys, config.theory.normalisation)
            for name, correlator in ensemble.named_correlators.items()
        }
        self.flavour = max(
            self.flavours.values(),
            key=lambda x: abs(FLAVOURS[x].two_pions),
            default=config.theory.normalisation,
        )
        self._origins = origins_of(config.theory, ensemble)
        self._computed: dict[tuple[str, Observable], Result] = {}
        self._parts: dict[Observable, list[float]] = {}

        normalisation = self.flavour if self.flavour in NORMALISATIONS else "isovector"
        # A lattice has no photons. The chiral order lets a bound ρ fail only what needs it.
        self._target = replace(
            config.theory, order="N3LO", normalisation=normalisation, final_state_radiation=False
        )
        self._two_pions = FLAVOURS[self.flavour].two_pions / NORMALISATIONS[normalisation]
        with located(place):
            self.correlators, self.T = read_ensemble(ensemble)
            self.theory = own_theory(self._target, ensemble)
            self.box_arguments = box_arguments(
                self.theory, ensemble.L, self.T, ensemble.tastes, ensemble.monopole_mass
            )
        self.box = Box(self.theory, self.box_arguments)
        own_doubts = [x for x in self.theory.doubts if x.subject in ensemble.inputs]
        warn([doubt(f"{x.subject} {x.text}") for x in own_doubts], place)
        self._warned_of = {x.about(x.subject) for x in (*config.theory.doubts, *own_doubts)}
        for name, correlator in self.correlators.items():
            keys = ensemble.named_correlators[name].keys
            correlator.own_messages += _doubts_about_flavour(correlator.folded, keys, self.flavours[name])
            warn(correlator.own_messages, place + as_prefix(name))
        warn(box_doubts(self.box_arguments), place)
        if self.correlators:
            warn((x for name in self.kernels.others for x in self.doubts_about_momentum(name)), place)

    def doubts_about_momentum(self, observable: Observable) -> list[Message]:
        q2 = mean(self.kernels.summed(observable).arguments.get("q2", 0.0))
        return doubts_about_momentum(q2, mean(self.ensemble.spacing or 0.0))

    @property
    def histories(self) -> dict[str, History]:
        """Those of the correlators that have samples."""
        return {name: x.data.history for name, x in self.correlators.items() if x.data.history}

    def result(self, part: str, window: Observable) -> Result:
        """Compute one of the corrections, once."""
        if (part, window) not in self._computed:
            self._computed[part, window] = getattr(self, part)(window)
        return self._computed[part, window]

    def volume(self, window: Observable, method: VolumeMethod | None = None) -> Result:
        method = method or self.volume_method
        if not self._two_pions:
            return no_correction(self.flavour, self.kernels.corrected(window))
        value = kernel_correction(self.theory, self.box_arguments, method, self.kernels.corrected(window))
        # A chiral method may use inputs that the config's own order has no reason to doubt.
        warn((x for x in doubts_among(value.messages) if x.subject and x not in self._warned_of), self.place)
        self._warned_of.update(value.messages)
        return self.booked(value.times(self._two_pions))

    def volume_parts(self, window: Observable) -> dict[str, float]:
        """Split the volume correction: that for L alone, what a finite T adds, and what the tastes add."""
        boxes = {"L": without(self.box_arguments, "T", *TASTES)}
        if "T" in self.box_arguments:
            boxes["T"] = without(self.box_arguments, *TASTES)
        if has_tastes(self.box_arguments):
            boxes["tastes"] = dict(self.box_arguments)
        if len(boxes) == 1 or not self._two_pions:
            return {}
        if window not in self._parts:
            kernel = self.kernels.corrected(window)
            sums = [
                central_correction(self.theory, box, self.volume_method, kernel) for box in boxes.values()
            ]
            self._parts[window] = (self._two_pions * np.diff(sums, prepend=0)).tolist()
        return dict(zip(boxes, self._parts[window], strict=True))

    def mass(self, window: Observable) -> Result:
        if not self._two_pions:
            return no_correction(self.flavour, self.kernels.corrected(window))
        target = integrated.over_time(self._target, RESUMMED, self.kernels.corrected(window))
        own = integrated.over_time(self.theory, RESUMMED, self.kernels.corrected(window))
        return self.booked(target.minus(own).times(self._two_pions))

    def booked(self, value: Linearised) -> Result:
        """Judge a value, with its errors under the names of the numbers that the user gave."""
        return judged(value.booked_under(self._origins))


class Ensembles(NamedTuple):
    """The ensembles that could be set up, and for the others the cause."""

    analyses: dict[str, EnsembleAnalysis]
    failures: dict[str, str]


def analyse_ensembles(config: Config) -> Ensembles:
    """Set up all ensembles. One that fails leaves the others; if all do, there is nothing to go on with."""
    calibrations = Calibrations(config.settings.scale_error)
    warn(calibrations.doubts, config.origin.locate(["scale_error"]))
    ensembles = Ensembles({}, {})
    for name, keys in config.settings.ensembles.items():
        place = config.origin.locate(["ensembles", name])
        with noting(ensembles.failures, name):
            ensembles.analyses[name] = EnsembleAnalysis(config, build_ensemble(keys, calibrations), place)
    if ensembles.failures and not ensembles.analyses:
        raise Incomplete(ensembles.failures.values())
    for analysis in ensembles.analyses.values():
        for correlator in analysis.correlators.values():
            correlator.own_messages += [x.about("scale_error") for x in calibrations.doubts]
    _doubt_separate_ensembles(ensembles.analyses)
    return ensembles


def _doubt_separate_ensembles(analyses: Mapping[str, EnsembleAnalysis]) -> None:
    """Warn of ensembles that are taken as independent, and seem to be the same configurations."""
    sampled = {name: x for name, x in analyses.items() if x.histories}
    for (first, one), (second, other) in combinations(sampled.items(), 2):
        spacings = [mean(x.ensemble.spacing or 0.0) for x in (one, other)]
        pairs = product(one.histories.values(), other.histories.values())
        if math.isclose(*spacings, rel_tol=_SAME_SPACING) and any(starmap(fluctuate_together, pairs)):
            text = (
                f"its samples fluctuate together with those of {first}, but ensembles count as independent; "
                f"if {first} and {second} are on the same configurations, they belong under `correlators` of "
                "one ensemble"
            )
            warn([doubt(text)], other.place)
            for correlator in other.correlators.values():
                correlator.own_messages.append(doubt(text))
