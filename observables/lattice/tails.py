"""The two ways to replace the noisy end of a correlator."""

from hvpapp.base.errors import InputError, one_of
from hvpapp.observables.lattice.bounding import BoundingTail
from hvpapp.observables.lattice.correlator import FoldedCorrelator
from hvpapp.observables.lattice.model_tail import ModelTail
from hvpapp.observables.lattice.tail_choice import TAIL_METHODS, TailChoice
from hvpapp.observables.public.box import Box
from hvpapp.observables.theory.theory import Theory
from hvpapp.observables.volume.arguments import TASTES, BoxArguments, without

Tail = BoundingTail | ModelTail


def make_tail(
    correlator: FoldedCorrelator, choice: TailChoice, theory: Theory, box: BoxArguments | None
) -> Tail:
    """Make the tail of an ensemble. Only bounding with a given lowest level needs no box."""
    method = one_of(choice.method, "tail", TAIL_METHODS)
    if method == BoundingTail.method and choice.lowest_level is not None:
        return BoundingTail(correlator, choice.lowest_level, choice.start)
    if choice.lowest_level is not None:
        raise InputError("only the tail `bounding` takes a lowest_level")
    if box is None:
        raise InputError("this tail needs the side L of the box, or for bounding a lowest_level")
    if method == ModelTail.method:
        return ModelTail(correlator, theory, box, choice.start)
    try:
        (lowest,) = Box(theory, without(box, *TASTES)).levels(1, errors=False).energies
    except InputError as error:
        raise InputError(f"{error}; to bound the tail, give its lowest_level") from None
    return BoundingTail(correlator, lowest, choice.start)
