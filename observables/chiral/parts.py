"""The amplitude part by part, with the errors of the inputs."""

from typing import Any, Generic, NamedTuple, TypeVar

from hvpapp.base.arrays import Array
from hvpapp.observables.chiral.amplitude import pi_bar_by_part
from hvpapp.observables.chiral.linear_form import linear_form
from hvpapp.observables.chiral.source import ChiralExpansion
from hvpapp.observables.chiral.spectral import loop_functions
from hvpapp.observables.uncertainty.containers import PortableTuple
from hvpapp.observables.uncertainty.curves import Curve
from hvpapp.observables.uncertainty.points import Points

# What `Model.pi_hat` gives: a number or an array, real or complex, with or without errors.
Value = TypeVar("Value")


class _Amplitude(NamedTuple, Generic[Value]):
    E: Value
    J: Value
    zeta: Value
    LEC: Value
    N3LO: Value
    NLO: Value
    NNLO: Value
    pi_hat: Value


class Amplitude(PortableTuple, _Amplitude[Value]):
    """The four parts of Π̄_N3LO, the three orders of Π̄ without their powers of ξ, and Π̂."""


def _functions(q2: Array, with_slopes: bool, mass: float) -> Array:
    t = q2 / mass**2
    loops = loop_functions(("B", "PiE", "PiJ0", "PiJ1", "PiJ2"), t)
    return linear_form(pi_bar_by_part).functions(t=t, **loops)


def pi_bar_at(expansion: ChiralExpansion, q2: Points, *, errors: bool, is_complex: bool) -> list[Any]:
    """Return all of an `Amplitude` but Π̂."""
    coefficients = expansion.coefficients(pi_bar_by_part, normalised=False)
    mass = {"mass": expansion.inputs.mass}
    parts = [coefficients._replace(array=rows[None]) for rows in coefficients.array]
    curves = [Curve.of_formula(part, _functions, mass) for part in parts]
    return [curve.evaluated(q2, errors=errors, is_complex=is_complex) for curve in curves]
