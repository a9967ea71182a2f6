"""The truncation error of a sum over a correlator that ends early and has no tail."""

from contextlib import suppress
from functools import cached_property

import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.base.errors import InputError
from hvpapp.base.messages import Message
from hvpapp.observables.kernels.in_time import TimeKernel
from hvpapp.observables.lattice.bounding import effective_energy, last_precise
from hvpapp.observables.lattice.correlator import FoldedCorrelator
from hvpapp.observables.lattice.model_tail import ModelTail
from hvpapp.observables.lattice.tail_choice import TailChoice
from hvpapp.observables.theory.inputs import NORMALISATIONS
from hvpapp.observables.theory.theory import Theory
from hvpapp.observables.uncertainty.linearised import Linearised
from hvpapp.observables.uncertainty.numbers import mean
from hvpapp.observables.uncertainty.shared_errors import TAIL, own_kind
from hvpapp.observables.volume.arguments import BoxArguments

# A window has ended if even a G that stayed constant would add less than this share to it.
_NEGLIGIBLE = 1e-4


class MissingEnd:
    """What G may be beyond its last slice. `two_pions` is its flavour's share of the isovector ones."""

    def __init__(
        self, correlator: FoldedCorrelator, two_pions: float, theory: Theory, box: BoxArguments
    ) -> None:
        self._correlator = correlator
        self._two_pions = two_pions
        self._theory = theory
        self._box = box
        self._ends_at = correlator.last * mean(correlator.spacing)

    def _continued(self, energy: float) -> Array:
        correlator = self._correlator
        steps = np.arange(correlator.end + 1) - correlator.last
        size = max(abs(correlator.means[-1]), correlator.errors[-1])
        with np.errstate(under="ignore"):
            return np.asarray(size * np.exp(-energy * np.maximum(steps, 0)) * (steps > 0))

    @cached_property
    def _estimate(self) -> Array | None:
        """Its size at each slice, in lattice units, if anything tells."""
        correlator = self._correlator
        with suppress(InputError):
            if self._two_pions:
                model = ModelTail(
                    correlator, TailChoice("model", self._ends_at, None), self._theory, self._box
                )
                return model.beyond_cut() * abs(self._two_pions) / NORMALISATIONS[self._theory.normalisation]
        with suppress(InputError):
            energy, _ = effective_energy(correlator, last_precise(correlator, correlator.last))
            if energy > 0:
                return self._continued(energy)
        return None

    def added_to(self, total: Linearised, kernel: TimeKernel) -> Linearised:
        """Give a plain sum the error for what it lacks."""
        weights = self._correlator.weights(kernel, self._correlator.end + 1)
        ends = f"the correlator ends at {self._ends_at:.3g} fm"
        missing = float(weights @ (self._continued(0.0) if self._estimate is None else self._estimate))
        if self._estimate is None and abs(missing) > _NEGLIGIBLE * abs(total.value):
            text = f"{ends}, and nothing tells how much its tail would add"
            return total.noted(Message(text, "leading"))
        omitted = {**total.omitted, own_kind(TAIL, self._correlator.means): missing}
        text = f"{ends}, and nothing makes up for its tail; an estimate of that is in the error"
        return total._replace(omitted=omitted).noted(Message(text))
