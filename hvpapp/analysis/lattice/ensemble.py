"""For each ensemble: the corrections for its box and pion mass, and its measured and corrected windows."""

from dataclasses import replace
from functools import cached_property, reduce
from typing import NamedTuple

import numpy as np

from hvpapp.analysis.lattice.correlator import EnsembleCorrelator
from hvpapp.analysis.lattice.own_theory import origins_of, own_theory
from hvpapp.analysis.loading import Config
from hvpapp.base.errors import Incomplete, InputError, located, noting
from hvpapp.base.messages import Message, doubt, warn
from hvpapp.config.ensembles import Ensemble, Spacings, build_ensemble
from hvpapp.config.table_schema import Correlator
from hvpapp.observables.common.constants import LEPTON_MASSES
from hvpapp.observables.kernels.windows import DEFAULT_T_MIN, STANDARD_WINDOWS, Window
from hvpapp.observables.lattice.correlator import Summand
from hvpapp.observables.lattice.flavours import FLAVOURS, doubt_about_size, flavour_of_factor
from hvpapp.observables.lattice.tails import Tail, make_tail
from hvpapp.observables.public.box import Box
from hvpapp.observables.resummed.source import RESUMMED
from hvpapp.observables.theory import integrated
from hvpapp.observables.theory.inputs import NORMALISATIONS
from hvpapp.observables.uncertainty.linearised import Linearised
from hvpapp.observables.uncertainty.numbers import is_uncertain
from hvpapp.observables.uncertainty.result import Result, judged, linearised
from hvpapp.observables.volume.arguments import TASTES, box_arguments, box_doubts, has_tastes, without
from hvpapp.observables.volume.correction import central_window, window_correction
from hvpapp.observables.volume.methods import VolumeMethod

# The name of the window without edges.
WHOLE = "a_mu"
# The results for each window of an ensemble with a correlator.
PARTS = ("measured", "volume", "mass", "corrected")


def _flavour(keys: Correlator | None, normalisation: str) -> str:
    """Go by the key, or else by the charge factor, or else by the config's normalisation."""
    if keys is not None and keys.flavour:
        return keys.flavour
    if keys is not None and keys.factor:
        return flavour_of_factor(keys.factor.mean) or normalisation
    return normalisation


class EnsembleAnalysis:
    """One ensemble. Bad input is refused at once; a bound ρ or a tail only by the results that need it."""

    def __init__(self, config: Config, ensemble: Ensemble, place: str) -> None:
        self.ensemble = ensemble
        self.windows = [WHOLE, *config.settings.windows]
        self.volume_method = config.settings.volume_method
        self.flavour = _flavour(ensemble.correlator, config.theory.normalisation)
        self.correlator = None
        self.T = ensemble.T
        self._place = place
        self._origins = origins_of(config.theory, ensemble)
        self._computed: dict[tuple[str, str], Result] = {}
        self._parts: dict[str, list[float]] = {}

        normalisation = self.flavour if self.flavour in NORMALISATIONS else "isovector"
        # A lattice has no photons. The chiral order lets a bound ρ fail only what needs it.
        self._target = replace(
            config.theory, order="N3LO", normalisation=normalisation, final_state_radiation=False
        )
        self._two_pions = FLAVOURS[self.flavour].two_pions / NORMALISATIONS[normalisation]
        with located(place):
            if ensemble.correlator is not None:
                self.correlator = self._read(ensemble.correlator)
                self.T = self.correlator.T
            self.theory = own_theory(self._target, ensemble)
            self._box = box_arguments(
                self.theory, ensemble.L, self.T, ensemble.tastes, ensemble.monopole_mass
            )
        self.box = Box(self.theory, self._box)
        odd = [doubt(f"{x.subject} {x.text}") for x in self.theory.doubts if x.subject in ensemble.inputs]
        if self.correlator is not None:
            odd += self.correlator.doubts
        warn([*odd, *box_doubts(self._box)], self._place)

    def _read(self, keys: Correlator) -> EnsembleCorrelator:
        ensemble = self.ensemble
        assert ensemble.spacing is not None
        is_T_exact = any(name == "T" for name, _ in ensemble.measurements)
        correlator = EnsembleCorrelator(keys, ensemble.spacing, ensemble.T, is_T_exact=is_T_exact)
        folded = correlator.folded
        window = Summand(replace(STANDARD_WINDOWS["W"], t_min=0.0), LEPTON_MASSES["muon"])
        size = float(folded.weights(window, folded.last + 1) @ folded.means)
        if text := doubt_about_size(size, self.flavour, has_factor=bool(keys.factor), has_z=bool(keys.Z)):
            correlator.doubts.append(doubt(text))
        return correlator

    @property
    def parts(self) -> tuple[str, ...]:
        """The results that it has for each window."""
        if self.correlator is None:
            return "volume", "mass"
        return PARTS

    @cached_property
    def tail(self) -> Tail | None:
        if self.correlator is None or self.ensemble.tail is None:
            return None
        if not FLAVOURS[self.flavour].can_have_tail:
            raise InputError(
                f"a {self.flavour} correlator cannot have a tail, which needs positive weights and two pions "
                "as the lowest state; remove `tail`"
            )
        with located("tail: "):
            tail = make_tail(self.correlator.folded, self.ensemble.tail, self.theory, self._box)
            warn(tail.doubts(), self._place)
        return tail

    def result(self, part: str, window: str) -> Result:
        """Compute one of the `parts`, once."""
        if (part, window) not in self._computed:
            self._computed[part, window] = getattr(self, part)(window)
        return self._computed[part, window]

    def summand(self, window: str) -> Summand:
        """Return a window as it is summed over the lattice: with no t_min, unless the user changed that."""
        edges = self._edges(window)
        if not is_uncertain(edges.t_min) and edges.t_min == DEFAULT_T_MIN:
            edges = replace(edges, t_min=0.0)
        return Summand(edges, self.theory.inputs["lepton_mass"])

    def measured(self, window: str) -> Result:
        assert self.correlator is not None
        if self.tail is None:
            return self._judged(self.correlator.plain_window(self.summand(window)))
        return self._judged(self.tail.window(self.summand(window)).noted(*self.correlator.messages()))

    def volume(self, window: str, method: VolumeMethod | None = None) -> Result:
        method = method or self.volume_method
        if not self._two_pions:
            return self._no_correction()
        value = window_correction(self.theory, self._box, method, self._edges(window))
        return self._judged(value.times(self._two_pions))

    def volume_parts(self, window: str) -> dict[str, float]:
        """Split the volume correction: that for L alone, what a finite T adds, and what the tastes add."""
        boxes = {"L": without(self._box, "T", *TASTES)}
        if "T" in self._box:
            boxes["T"] = without(self._box, *TASTES)
        if has_tastes(self._box):
            boxes["tastes"] = dict(self._box)
        if len(boxes) == 1 or not self._two_pions:
            return {}
        if window not in self._parts:
            edges = self._edges(window)
            sums = [central_window(self.theory, box, self.volume_method, edges) for box in boxes.values()]
            self._parts[window] = (self._two_pions * np.diff(sums, prepend=0)).tolist()
        return dict(zip(boxes, self._parts[window], strict=True))

    def mass(self, window: str) -> Result:
        if not self._two_pions:
            return self._no_correction()
        target = integrated.window(self._target, RESUMMED, self._edges(window))
        own = integrated.window(self.theory, RESUMMED, self._edges(window))
        return self._judged(target.minus(own).times(self._two_pions))

    def corrected(self, window: str) -> Result:
        measured = self.result("measured", window)
        try:
            corrections = [self.result(part, window) for part in ("volume", "mass")]
        except InputError:
            raise InputError("without its corrections, there are no corrected windows") from None
        return judged(reduce(Linearised.plus, map(linearised, (measured, *corrections))))

    def _no_correction(self) -> Result:
        message = Message(f"a {self.flavour} correlator holds no two pions, and gets no correction")
        return judged(Linearised({"none": 0.0}).noted(message))

    def _edges(self, window: str) -> Window:
        if window == WHOLE:
            return Window()
        return self.theory.window(window, {})

    def _judged(self, value: Linearised) -> Result:
        return judged(value.booked_under(self._origins))


class Ensembles(NamedTuple):
    """The ensembles that could be set up, and for the others the cause."""

    analyses: dict[str, EnsembleAnalysis]
    failures: dict[str, str]


def analyse_ensembles(config: Config) -> Ensembles:
    """Set up all ensembles. One that fails leaves the others; if all do, there is nothing to go on with."""
    spacings = Spacings(config.settings.scale_error)
    ensembles = Ensembles({}, {})
    for name, keys in config.settings.ensembles.items():
        place = config.origin.locate(["ensembles", name])
        with noting(ensembles.failures, name):
            ensembles.analyses[name] = EnsembleAnalysis(config, build_ensemble(keys, spacings), place)
    if ensembles.failures and not ensembles.analyses:
        raise Incomplete(ensembles.failures.values())
    return ensembles
