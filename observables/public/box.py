"""A model in a periodic box: every correction as a method, which checks its arguments and picks a rule."""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from hvpapp.base.arrays import Array
from hvpapp.base.errors import InputError, brief, one_of, whole_number
from hvpapp.observables.common.constants import ALPHA, HBAR_C
from hvpapp.observables.kernels.moments import MomentRule, PolarizationRule
from hvpapp.observables.kernels.own_weight import OwnWeight
from hvpapp.observables.kernels.windows import DEFAULT_T_MIN, Window, WindowRule, checked_times
from hvpapp.observables.resummed.source import RESUMMED
from hvpapp.observables.theory.inputs import MASS_LIMITS
from hvpapp.observables.theory.theory import Theory
from hvpapp.observables.uncertainty.containers import PortableTuple
from hvpapp.observables.uncertainty.linearised import Caveat, Linearised
from hvpapp.observables.uncertainty.numbers import Number, checked, is_uncertain, mean
from hvpapp.observables.uncertainty.points import Points
from hvpapp.observables.uncertainty.propagation import pointwise
from hvpapp.observables.uncertainty.result import Result, judged
from hvpapp.observables.uncertainty.transport import Portable
from hvpapp.observables.volume import levels, methods
from hvpapp.observables.volume.methods import METHODS, TASTES
from hvpapp.observables.volume.pieces import LocatedRule, Piece, over_rule

SMALLEST_ML, SAFE_ML, LARGEST_ML = 2, 3, 60
_LARGEST_ASPECT = 30
_MAX_MOMENT = 20
# Before this time, too many digits of the correlator cancel.
_EARLIEST = 1e-3  # fm
_MAX_Q2 = 25  # GeV²


class _Levels(NamedTuple):
    energies: Any
    weights: Any


class Levels(PortableTuple, _Levels):
    """Energies in GeV and weights in GeV³, with G_box = Σ weight × e^(−energy × x₀/ħc)."""


def box_arguments(
    theory: Theory, L: Number, T: Number | None, tastes: Sequence[Number] | None, monopole_mass: Number | None
) -> dict[str, Number]:
    box = {"mass": theory.inputs["mass"], "L": checked(L, "L", 1e-9, 1e12, "fm")}
    if T is not None and not (isinstance(T, float) and math.inf == T):
        box["T"] = checked(T, "T", 1e-9, 1e12, "fm")
    for name in ("L", "T"):
        if name in box and (size := theory.mass * mean(box[name]) / HBAR_C) < SMALLEST_ML * (1 - 1e-12):
            raise InputError(
                f"M{name} = {size:.3g} is below {SMALLEST_ML}, "
                "where the box is too small for these corrections; "
                f"at this pion mass {name} must be at least {SMALLEST_ML * HBAR_C / theory.mass:.4g} fm"
            )
    if (size := theory.mass * mean(box["L"]) / HBAR_C) > LARGEST_ML:
        raise InputError(
            f"ML = {size:.3g} is above the limit of {LARGEST_ML}; check the unit, or leave the box out"
        )
    if "T" in box and mean(box["L"]) > _LARGEST_ASPECT * mean(box["T"]):
        raise InputError(f"L is more than the limit of {_LARGEST_ASPECT} times T")
    if tastes is not None:
        if isinstance(tastes, str) or np.ndim(tastes) != 1 or len(tastes) != len(TASTES):
            raise InputError(
                f"tastes must be the four masses after the Goldstone pion's, not {brief(tastes)}"
            )
        box |= {
            name: checked(x, "a taste's mass", *MASS_LIMITS, "GeV")
            for name, x in zip(TASTES, tastes, strict=True)
        }
        if (lightest := min(map(mean, tastes))) < theory.mass * (1 - 1e-12):
            raise InputError(
                f"a taste of {lightest:g} GeV is lighter than the pion of {theory.mass:g} GeV; "
                "the pion's mass is that of the Goldstone taste, which is the lightest"
            )
    if monopole_mass is not None:
        box["monopole_mass"] = checked(monopole_mass, "monopole_mass", theory.mass, MASS_LIMITS[1], "GeV")
    return box


def box_doubts(box: Mapping[str, Number]) -> list[str]:
    sizes = {name: mean(box["mass"]) * mean(box[name]) / HBAR_C for name in ("L", "T") if name in box}
    return [
        f"M{name} = {size:.3g} is below {SAFE_ML}, so effects that these corrections leave out may matter"
        for name, size in sizes.items()
        if size < SAFE_ML * (1 - 1e-12)
    ]


class Box(Portable):
    """Made by `Model.box`. Every number is infinite volume minus box: add it to a lattice result.

    `method` is "NLO", "NNLO" or "N3LO", summed up to that order, or "resummed", "luscher" or
    "hansen-patella".
    """

    def __init__(self, theory: Theory, box: Mapping[str, Number]) -> None:
        self._theory, self._box = theory, dict(box)

    def __repr__(self) -> str:
        return f"Box({', '.join(f'{name}={value}' for name, value in self._box.items())})"

    def window(
        self,
        name: str | None = None,
        method: str = RESUMMED,
        *,
        weight: Callable[[Any], Any] | None = None,
        **edges: Number,
    ) -> Result:
        """The correction to a window; arguments as in `Model.window`."""
        window, own = self._theory.window(name, edges), None if weight is None else OwnWeight(weight)
        arguments = {"lepton_mass": self._theory.inputs["lepton_mass"]} | vars(window)
        return judged(self._correction(method, partial(WindowRule.of, own=own), arguments, window.start))

    def a_mu(self, method: str = RESUMMED, *, t_min: Number = DEFAULT_T_MIN) -> Result:
        """The correction to a_μ, which is the window without edges."""
        return self.window(None, method, t_min=t_min)

    def moment(self, n: int, method: str = RESUMMED, *, t_min: Number = DEFAULT_T_MIN) -> Result:
        """The correction to Πₙ, from the times beyond `t_min`."""
        n, window = whole_number(n, "n", 1, _MAX_MOMENT), Window(t_min=t_min)
        value = self._correction(method, partial(MomentRule, n), {"t_min": window.t_min}, window.start)
        return judged(value._replace(unit=f"GeV^-{2 * n}"))

    def running_coupling(
        self, q2: Number, method: str = RESUMMED, *, t_min: Number = DEFAULT_T_MIN
    ) -> Result:
        """The correction to Δα(−Q²) = −4πα Π̂(−Q²) at one Q² = `q2` > 0."""
        window = Window(t_min=t_min)
        arguments = {"q2": checked(q2, "Q²", 1e-100, _MAX_Q2, "GeV^2"), "t_min": window.t_min}
        return judged(
            self._correction(method, PolarizationRule, arguments, window.start).times(-4 * math.pi * ALPHA)
        )

    def pi_hat(
        self,
        q2: ArrayLike,
        method: str = RESUMMED,
        *,
        errors: bool | None = None,
        t_min: float = DEFAULT_T_MIN,
    ) -> Any:
        """The correction to Π̂(q²) at spacelike q² ≤ 0; `errors` as in `Model`."""
        points, start = Points.of(q2, "q2", real=True), Window(t_min=t_min).start
        if points.values.size and not -_MAX_Q2 <= points.values.min() <= points.values.max() <= 0:
            raise InputError(f"q2 must be spacelike here, from -{_MAX_Q2} to 0 GeV^2")
        _check_start(method, start)

        def rows(piece: Piece, at: Array) -> Array:
            return np.array([over_rule(piece, PolarizationRule(-x, start)).values for x in at.tolist()]).T

        return self._function(method, rows, points, errors)

    def correlator(self, x0: ArrayLike, method: str = RESUMMED, *, errors: bool | None = None) -> Any:
        """G − G_box in GeV³, at x₀ in fm; `errors` as in `Model`. Beyond T/2, G_box counts as zero."""
        return self._function(method, Piece.at, checked_times(x0, _EARLIEST), errors)

    def levels(self, count: int, *, errors: bool | None = None) -> Levels:
        """The lowest two-pion levels of the `luscher` spectrum, which does not depend on T."""
        count = whole_number(count, "the number of levels", 1, levels.MAX_LEVELS)
        if TASTES[0] in self._box:
            raise InputError("the levels have no version with tastes")
        source, arguments = self._theory.resummed, {name: self._box[name] for name in ("mass", "L")}
        coefficients, points = source.coefficients("form_factor"), Points.of(np.arange(2 * count), "level")
        errors = points.want_errors(errors, self._passed({**coefficients.inputs, **arguments}), stacklevel=3)

        def rows(_: Array, mass: float, L: float) -> Array:
            return levels.with_slopes(source.form_factor(mass), L / HBAR_C, count, slopes=errors)

        values = pointwise(coefficients, rows, arguments, points, errors=errors)
        return Levels(values[:count], values[count:] * self._theory.factor)

    def _passed(self, used: Mapping[str, Number]) -> set[str]:
        """The user's own gvars among these."""
        own = self._theory.passed | (self._box.keys() - {"mass"})
        return {name for name, x in used.items() if name in own and is_uncertain(x)}

    def _correction(
        self, method: str, rule: Callable[..., LocatedRule], arguments: Mapping[str, Any], start: float
    ) -> Linearised:
        _check_start(method, start)
        return methods.correction(self._theory, self._box, method, rule, arguments).noted(
            *map(Caveat, box_doubts(self._box))
        )

    def _function(
        self, method: str, rows: Callable[[Piece, Array], Array], points: Points, errors: bool | None
    ) -> Any:
        parts = methods.parts(self._theory, self._box, one_of(method, "method", METHODS))
        used = {
            name: x for part in parts for name, x in {**part.coefficients.inputs, **part.arguments}.items()
        }
        errors = points.want_errors(errors, self._passed(used), stacklevel=4)

        def of_part(part: methods.Part) -> Any:
            return pointwise(
                part.coefficients,
                lambda at, **x: rows(part.piece(**x), at),
                part.arguments,
                points,
                errors=errors,
            )

        return sum(map(of_part, parts))


def _check_start(method: str, start: float) -> None:
    if one_of(method, "method", METHODS) == "N3LO" and start == 0:
        raise InputError("the N3LO correction grows as log(1/t_min), and needs a t_min above 0")
