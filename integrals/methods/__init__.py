"""One module for each way to the integrals, behind one signature.

`evaluate(t)` takes an exact point of the closed upper half-plane and returns balls at the current working
precision. `coverage(t, digits)` names the integrals that it gives there, none outside the method's domain.
"""

from typing import Protocol

from hvpapp.integrals.arithmetic.balls import Balls
from hvpapp.integrals.arithmetic.point import Point
from hvpapp.integrals.methods import (
    bessel,
    bubbles,
    eisenstein,
    feynman,
    ode,
    poisson,
    polylog,
    series,
    wronskian,
    wronskian_real,
)


class Method(Protocol):
    DOMAIN: str
    MAX_DIGITS: int
    ERROR: str  # what the radius of its balls rests on
    LOST_BITS: int  # at a typical point; only the first guess of the working precision

    def coverage(self, t: Point, digits: int) -> tuple[str, ...]: ...

    def evaluate(self, t: Point) -> Balls: ...


METHODS: dict[str, Method] = {
    "ode": ode,
    "series": series,
    "bubbles": bubbles,
    "bessel": bessel,
    "polylog": polylog,
    "eisenstein": eisenstein,
    "poisson": poisson,
    "wronskian-real": wronskian_real,
    "wronskian": wronskian,
    "feynman": feynman,
}
# These work in doubles, so more working bits do not help them.
SAMPLING_METHODS = ("feynman",)
