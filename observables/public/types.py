"""The types of the public methods' arguments, as a user's type checker sees them."""

from collections.abc import Callable, Sequence
from typing import Any, Literal, TypedDict

from numpy.typing import ArrayLike, NDArray

from hvpapp.observables.uncertainty.numbers import Number

Normalisation = Literal["isovector", "light-connected"]
QedOrder = Literal["LO", "NLO", "NNLO"]
RhoModel = Literal["omnes", "gounaris-sakurai"]
# What a function of the model takes as several points, and what it gives for them: floats or gvars.
ManyPoints = Sequence[Any] | NDArray[Any]
ManyValues = NDArray[Any]
# The flag `errors` when it asks for no gvars.
NoErrors = Literal[False] | None
# A window's weight Θ(x₀ in fm). It is tried on an array first, and then point by point.
Weight = Callable[[Any], ArrayLike]


class WindowEdges(TypedDict, total=False):
    """The keyword arguments that shape a window, all in fm."""

    t0: Number | None
    t1: Number | None
    delta: Number
    t_min: Number
