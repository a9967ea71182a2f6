"""The ways to replace the noisy end of a correlator, behind one signature."""

from collections.abc import Callable, Mapping
from typing import Protocol

import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.base.errors import InputError, one_of
from hvpapp.base.messages import Message
from hvpapp.observables.kernels.in_time import TimeKernel
from hvpapp.observables.lattice.bounding import BoundingTail
from hvpapp.observables.lattice.correlator import FoldedCorrelator
from hvpapp.observables.lattice.model_tail import ModelTail
from hvpapp.observables.lattice.tail_choice import TailChoice
from hvpapp.observables.theory.theory import Theory
from hvpapp.observables.uncertainty.linearised import Linearised
from hvpapp.observables.volume.arguments import BoxArguments
from hvpapp.observables.volume.correction import levels_curve


class Tail(Protocol):
    """A correlator whose slices beyond `cut` are replaced. `str` says by what."""

    method: str
    cut: int

    def window(self, kernel: TimeKernel) -> Linearised:
        """Sum a window over the data and the tail."""

    def beyond_cut(self) -> Array:
        """Return what stands in for G, in lattice units; zero up to the cut."""

    def doubts(self) -> list[Message]: ...


def _bounding(
    correlator: FoldedCorrelator, choice: TailChoice, theory: Theory, box: BoxArguments | None
) -> Tail:
    """Bound the tail from the lowest level that is given, or else from that of two pions in the box."""
    if choice.lowest_level is not None:
        return BoundingTail(correlator, choice.lowest_level, choice.start)
    if box is None:
        raise InputError("this tail needs the side L of the box, or a lowest_level")
    try:
        lowest, _ = levels_curve(theory, box, 1).at(np.arange(2), False).values
    except InputError as error:
        raise InputError(f"{error}; to bound the tail, give its lowest_level") from None
    return BoundingTail(correlator, lowest, choice.start)


# The theory is at the ensemble's pion mass, and has the correlator's normalisation.
TAILS: Mapping[str, Callable[[FoldedCorrelator, TailChoice, Theory, BoxArguments | None], Tail]] = {
    "bounding": _bounding,
    "model": ModelTail,
}


def make_tail(
    correlator: FoldedCorrelator, choice: TailChoice, theory: Theory, box: BoxArguments | None
) -> Tail:
    return TAILS[one_of(choice.method, "tail", TAILS)](correlator, choice, theory, box)
