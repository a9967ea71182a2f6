"""A model in a periodic box: every correction as a method, which checks its arguments and picks a rule."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, Unpack, overload

import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.base.errors import InputError, one_of, whole_number
from hvpapp.observables.kernels.in_time import TimeKernel, WindowKernel
from hvpapp.observables.kernels.moments import (
    MAX_ON_A_LATTICE,
    MAX_Q2,
    PolarizationRule,
    moment_kernel,
    running_kernel,
)
from hvpapp.observables.kernels.own_weight import own_weight
from hvpapp.observables.kernels.windows import DEFAULT_T_MIN, Window, checked_times
from hvpapp.observables.public.types import ManyPoints, ManyValues, NoErrors, Weight, WindowEdges
from hvpapp.observables.resummed.source import RESUMMED
from hvpapp.observables.theory.theory import Theory
from hvpapp.observables.uncertainty.containers import PortableTuple, Unchangeable
from hvpapp.observables.uncertainty.curves import Curve
from hvpapp.observables.uncertainty.numbers import Number, checked, is_uncertain
from hvpapp.observables.uncertainty.points import Points
from hvpapp.observables.uncertainty.result import Result, judged
from hvpapp.observables.uncertainty.transport import Portable
from hvpapp.observables.volume import levels
from hvpapp.observables.volume.arguments import BoxArguments, has_tastes
from hvpapp.observables.volume.correction import (
    check_method,
    correction_curves,
    kernel_correction,
    levels_curve,
)
from hvpapp.observables.volume.methods import METHODS, VolumeMethod
from hvpapp.observables.volume.pieces import BoxFunction, over_rule

# Before this time, too many digits of the correlator cancel.
_EARLIEST = 1e-3  # fm


class _Levels(NamedTuple):
    energies: ManyValues
    weights: ManyValues


class Levels(PortableTuple, _Levels):
    """Energies in GeV and weights in GeV³, with G_box = Σ weight × e^(−energy × x₀/ħc)."""


class Box(Unchangeable, Portable):
    """The corrections for one periodic box. `Model.box` makes it.

    Every number is infinite volume minus box: add it to a lattice result.

    Example:
        >>> import hvpapp
        >>> 1e10 * hvpapp.load().box(L=6.272, T=9.408).window("W", "luscher")
        Result(0.37(19), status='model')
    """

    _instead = "model.box(…) gives a new one"

    def __init__(self, theory: Theory, box: BoxArguments) -> None:
        self._theory = theory
        self._box = dict(box)

    def __repr__(self) -> str:
        arguments = ", ".join(f"{name}={value}" for name, value in self._box.items())
        return f"Box({arguments})"

    def window(
        self,
        name: str | None = None,
        method: VolumeMethod = RESUMMED,
        *,
        weight: Weight | None = None,
        **edges: Unpack[WindowEdges],
    ) -> Result:
        """Compute the correction to a Euclidean window.

        Args:
            name: "SD", "W", "LD", "W2", or a window of the config. Without it, the edges alone count.
            method: "NLO", "NNLO" or "N3LO", summed up to that order; "resummed", "luscher" or
                "hansen-patella".
            weight: A Θ(x0 in fm) of your own, which multiplies any edges.
            edges: `t0`, `t1`, `delta` and `t_min` in fm, which also change a named window. They default to no
                edge, no edge, 0.15 and 0.1. `delta=0` makes the edges sharp.

        Returns:
            The correction as a plain number.

        Example:
            >>> import hvpapp
            >>> box = hvpapp.load().box(L=6.272)
            >>> 1e10 * box.window("LD")
            Result(17.86(76), status='model')
        """
        window = self._theory.window(name, edges)
        return self._of(
            WindowKernel.of(window, self._theory.inputs["lepton_mass"], own_weight(weight)), method
        )

    def a_mu(self, method: VolumeMethod = RESUMMED, *, t_min: Number = DEFAULT_T_MIN) -> Result:
        """Compute the correction to a_μ, which is the window without edges.

        Args:
            method: "NLO", "NNLO" or "N3LO", summed up to that order; "resummed", "luscher" or
                "hansen-patella".
            t_min: The time in fm from which the correlator is integrated.

        Returns:
            The correction as a plain number.

        Example:
            >>> import hvpapp
            >>> box = hvpapp.load().box(L=6.272)
            >>> 1e10 * box.a_mu("NNLO")
            Result(16.6(2.1), status='prediction')
        """
        return self.window(None, method, t_min=t_min)

    def moment(self, n: int, method: VolumeMethod = RESUMMED, *, t_min: Number = DEFAULT_T_MIN) -> Result:
        """Compute the correction to a Taylor moment.

        Args:
            n: Which one, from 1 to 20.
            method: "NLO", "NNLO" or "N3LO", summed up to that order; "resummed", "luscher" or
                "hansen-patella".
            t_min: The time in fm from which the correlator is integrated.

        Returns:
            The correction to Πₙ in GeV⁻²ⁿ.

        Example:
            >>> import hvpapp
            >>> box = hvpapp.load().box(L=6.272)
            >>> box.moment(1)
            Result(0.00346(15) GeV^-2, status='model')
        """
        n = whole_number(n, "n", 1, MAX_ON_A_LATTICE)
        return self._of(moment_kernel(n, Window(t_min=t_min).t_min), method)

    def running_coupling(
        self, q2: Number, method: VolumeMethod = RESUMMED, *, t_min: Number = DEFAULT_T_MIN
    ) -> Result:
        """Compute the correction to the running of the coupling at one spacelike point.

        Args:
            q2: Q² > 0 in GeV², up to 25.
            method: "NLO", "NNLO" or "N3LO", summed up to that order; "resummed", "luscher" or
                "hansen-patella".
            t_min: The time in fm from which the correlator is integrated.

        Returns:
            The correction to Δα(−Q²) = −4πα Π̂(−Q²).

        Example:
            >>> import hvpapp
            >>> box = hvpapp.load().box(L=6.272)
            >>> box.running_coupling(1.0)
            Result(2.78(35)e-5, status='model')
        """
        q2 = checked(q2, "Q²", 1e-100, MAX_Q2, "GeV^2")
        return self._of(running_kernel(q2, Window(t_min=t_min).t_min), method)

    def _of(self, kernel: TimeKernel, method: VolumeMethod) -> Result:
        return judged(kernel_correction(self._theory, self._box, method, kernel))

    @overload
    def pi_hat(
        self, q2: float, method: VolumeMethod = ..., *, errors: NoErrors = ..., t_min: float = ...
    ) -> float: ...
    @overload
    def pi_hat(
        self, q2: Number, method: VolumeMethod = ..., *, errors: bool | None = ..., t_min: float = ...
    ) -> Number: ...
    @overload
    def pi_hat(
        self, q2: ManyPoints, method: VolumeMethod = ..., *, errors: bool | None = ..., t_min: float = ...
    ) -> ManyValues: ...
    def pi_hat(
        self,
        q2: Any,
        method: VolumeMethod = RESUMMED,
        *,
        errors: bool | None = None,
        t_min: float = DEFAULT_T_MIN,
    ) -> Any:
        """Compute the correction to the spacelike vacuum polarization.

        Args:
            q2: q² in GeV², a number or an array, from −25 to 0.
            method: "NLO", "NNLO" or "N3LO", summed up to that order; "resummed", "luscher" or
                "hansen-patella".
            errors: `True` gives correlated gvars, `False` floats. By default, gvars only if the points are.
            t_min: The time in fm from which the correlator is integrated.

        Returns:
            The correction to Π̂, in the shape of `q2`.

        Example:
            >>> import hvpapp
            >>> box = hvpapp.load().box(L=6.272)
            >>> box.pi_hat(-0.1, errors=True)
            -0.00017263(65)
        """
        points = Points.of(q2, "q2", real=True)
        start = Window(t_min=t_min).start
        if points.values.size and not -MAX_Q2 <= points.values.min() <= points.values.max() <= 0:
            raise InputError(f"q2 must be spacelike here, from -{MAX_Q2} to 0 GeV^2")
        check_method(method, start)

        def rows(piece: BoxFunction, at: Array) -> Array:
            return np.array([over_rule(piece, PolarizationRule(-x, start)).values for x in at.tolist()]).T

        return self._function(method, rows, points, errors)

    @overload
    def correlator(self, x0: float, method: VolumeMethod = ..., *, errors: NoErrors = ...) -> float: ...
    @overload
    def correlator(self, x0: Number, method: VolumeMethod = ..., *, errors: bool | None = ...) -> Number: ...
    @overload
    def correlator(
        self, x0: ManyPoints, method: VolumeMethod = ..., *, errors: bool | None = ...
    ) -> ManyValues: ...
    def correlator(self, x0: Any, method: VolumeMethod = RESUMMED, *, errors: bool | None = None) -> Any:
        """Compute the correction to the correlator. Beyond T/2, that of the box counts as zero.

        Args:
            x0: The time in fm, a number or an array, from 0.001 on.
            method: "NLO", "NNLO" or "N3LO", summed up to that order; "resummed", "luscher" or
                "hansen-patella".
            errors: `True` gives correlated gvars, `False` floats. By default, gvars only if the points are.

        Returns:
            G − G_box in GeV³, in the shape of `x0`.

        Example:
            >>> import hvpapp
            >>> box = hvpapp.load().box(L=6.272)
            >>> box.correlator(2.0, errors=True)
            2.1996(72)e-07
        """
        return self._function(method, BoxFunction.at, checked_times(x0, _EARLIEST), errors)

    def levels(self, count: int, *, errors: bool | None = None) -> Levels:
        """Find the lowest two-pion levels of the `luscher` spectrum, which does not depend on T.

        Args:
            count: How many, up to 200.
            errors: `True` gives correlated gvars; otherwise they are floats.

        Returns:
            `energies` in GeV and `weights` in GeV³, with G_box = Σ weight × e^(−energy × x₀/ħc).

        Example:
            >>> import hvpapp
            >>> box = hvpapp.load().box(L=6.272)
            >>> box.levels(3).energies.round(3)
            array([0.475, 0.607, 0.716])
        """
        count = whole_number(count, "the number of levels", 1, levels.MAX_LEVELS)
        if has_tastes(self._box):
            raise InputError("the levels have no version with tastes")
        curve = levels_curve(self._theory, self._box, count)
        points = Points.of(np.arange(2 * count), "level")
        errors = points.want_errors(errors, self._passed([curve]), stacklevel=3)
        values = curve.evaluated(points, errors=errors)
        return Levels(values[:count], values[count:] * self._theory.factor)

    def _passed(self, curves: Sequence[Curve]) -> set[str]:
        """Return the names of the user's own gvars that these curves depend on."""
        of_box = {name for name, x in self._box.items() if name != "mass" and is_uncertain(x)}
        return {name for curve in curves for name in curve.inputs or ()} & (self._theory.passed | of_box)

    def _function(
        self,
        method: VolumeMethod,
        rows: Callable[[BoxFunction, Array], Array],
        points: Points,
        errors: bool | None,
    ) -> Any:
        curves = correction_curves(self._theory, self._box, one_of(method, "method", METHODS), rows)
        errors = points.want_errors(errors, self._passed(curves), stacklevel=4)
        return sum(curve.evaluated(points, errors=errors) for curve in curves)
