"""The amplitude part by part, with the errors of the inputs."""

from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.base.html_table import html_table
from hvpapp.observables.chiral.amplitude import pi_bar_by_part
from hvpapp.observables.chiral.linear_form import linear_form
from hvpapp.observables.chiral.source import ChiralExpansion
from hvpapp.observables.chiral.spectral import loop_functions
from hvpapp.observables.uncertainty.containers import ComplexGVar, PortableTuple
from hvpapp.observables.uncertainty.curves import Curve
from hvpapp.observables.uncertainty.notation import with_error
from hvpapp.observables.uncertainty.numbers import is_uncertain
from hvpapp.observables.uncertainty.points import Points

# What `Model.pi_hat` gives: a number or an array, real or complex, with or without errors.
Value = TypeVar("Value")
# The parts as they are printed: order by order, and each sum after its terms.
IN_ORDER = ("NLO", "NNLO", "E", "J", "zeta", "LEC", "N3LO", "pi_hat")
_DIGITS = 8
_MOST_POINTS = 4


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
    """The four parts of Π̄_N3LO, the three orders of Π̄ without their powers of ξ, and Π̂.

    It prints as a table, with a column for each point.
    """

    def _rows(self) -> list[list[str]]:
        return [[name, *_cells(getattr(self, name))] for name in IN_ORDER]

    def __repr__(self) -> str:
        rows = self._rows()
        first, *others = (max(map(len, column)) for column in zip(*rows, strict=True))
        lines = ([name.ljust(first), *map(str.rjust, cells, others)] for name, *cells in rows)
        return "\n".join("  ".join(line) for line in lines)

    def _repr_html_(self) -> str:
        rows = self._rows()
        return html_table(["part", *["value"] * (len(rows[0]) - 1)], rows)


def _text(x: Any) -> str:
    if x is np.ma.masked:
        return "--"
    if is_uncertain(x):
        return with_error(x.mean, x.sdev, _DIGITS)
    return f"{x:.{_DIGITS}g}"


def _cells(values: Any) -> list[str]:
    """Write the first few points of one part."""
    is_complex = isinstance(values, ComplexGVar) or np.iscomplexobj(values)
    real = np.ma.ravel(values.real if is_complex else values)
    cells = [_text(x) for x in real[:_MOST_POINTS]]
    if is_complex:
        imaginary = [_text(x) for x in np.ma.ravel(values.imag)[:_MOST_POINTS]]
        cells = [f"{x} + {y}i".replace("+ -", "- ") for x, y in zip(cells, imaginary, strict=True)]
    if real.size > _MOST_POINTS:
        cells.append("...")
    return cells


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
