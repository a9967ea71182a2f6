"""The methods of a model that are functions of q², s or x₀."""

from typing import Any, overload

import numpy as np

from hvpapp.base.arrays import Array, chunks
from hvpapp.base.errors import InputError
from hvpapp.integrals.fast.table import check_reach
from hvpapp.observables.chiral.parts import Amplitude, pi_bar_at
from hvpapp.observables.kernels.rules import FUNCTIONS
from hvpapp.observables.kernels.windows import checked_times
from hvpapp.observables.public.types import ManyPoints, ManyValues, NoErrors
from hvpapp.observables.theory.orders import Order
from hvpapp.observables.theory.theory import Theory
from hvpapp.observables.uncertainty.containers import ComplexGVar, Unchangeable
from hvpapp.observables.uncertainty.gvar_type import GVar
from hvpapp.observables.uncertainty.numbers import Number
from hvpapp.observables.uncertainty.points import Points
from hvpapp.observables.uncertainty.transport import Portable

# The value at one point of a function that is complex on its cut.
Scalar = np.float64 | np.complex128


class ModelFunctions(Unchangeable, Portable):
    """The part of `Model` that gives bare numbers at any points. The overloads are for type checkers."""

    _instead = "model.replace({name}=…) gives a new one"

    def __init__(self, theory: Theory) -> None:
        self._theory = theory

    @overload
    def amplitude(self, q2: complex, *, errors: NoErrors = ...) -> Amplitude[Scalar]: ...
    @overload
    def amplitude(self, q2: ManyPoints, *, errors: NoErrors = ...) -> Amplitude[ManyValues]: ...
    @overload
    def amplitude(self, q2: complex | GVar | ManyPoints, *, errors: bool | None = ...) -> Amplitude[Any]: ...
    @overload
    def amplitude(self, *, t: complex, errors: NoErrors = ...) -> Amplitude[Scalar]: ...
    @overload
    def amplitude(self, *, t: ManyPoints, errors: NoErrors = ...) -> Amplitude[ManyValues]: ...
    @overload
    def amplitude(self, *, t: complex | GVar | ManyPoints, errors: bool | None = ...) -> Amplitude[Any]: ...
    def amplitude(self, q2: Any = None, *, t: Any = None, errors: bool | None = None) -> Amplitude[Any]:
        """Compute the chiral amplitude part by part, at the model's pion mass and LECs.

        Args:
            q2: q² in GeV², a number or an array. Real q² means q² + i0, and spacelike is q² < 0.
            t: q²/M² in place of `q2`, with the mean of M. The errors are still those at fixed q².
            errors: `True` gives correlated gvars, `False` floats. By default, gvars only if the points are.

        Returns:
            Π̄_E, Π̄_J, Π̄_ζ and Π̄_LEC as `E`, `J`, `zeta` and `LEC`, and their sum `N3LO`; the lower orders of Π̄
            as `NLO` and `NNLO`; and Π̂ as `pi_hat`, which alone has the contact terms and the normalisation.
            Π̂ is summed to the model's order, or to N3LO if that is not a chiral one. Each has the shape and
            the type that `pi_hat` gives. Together they print as a table.

        Example:
            >>> import hvpapp
            >>> parts = hvpapp.load().amplitude(-0.1)
            >>> print(f"{parts.E:.3f} {parts.J:.3f} {parts.zeta:.3f} {parts.LEC:.3f}")
            -17.973 -4.260 49.301 464.094
        """
        theory = self._theory
        if (q2 is None) == (t is None):
            raise InputError("give either q2 in GeV² or t = q²/M², and not both")
        points = self._momenta(q2, "q2") if t is None else self._momenta(t, "t", unit=theory.mass**2)
        passed = theory.passed.intersection(theory.chiral.inputs._fields)
        errors = points.want_errors(errors, passed, stacklevel=3)
        is_complex = _is_complex("pi_hat", points.values, 2 * theory.mass)
        parts = pi_bar_at(theory.chiral, points, errors=errors, is_complex=is_complex)
        parts.append(self._function("pi_hat", points, theory.traits.chiral_order, errors))
        return Amplitude(*parts)

    @overload
    def pi_hat(self, q2: complex, order: Order | None = ..., *, errors: NoErrors = ...) -> Scalar: ...
    @overload
    def pi_hat(self, q2: ManyPoints, order: Order | None = ..., *, errors: NoErrors = ...) -> ManyValues: ...
    @overload
    def pi_hat(
        self, q2: complex | GVar, order: Order | None = ..., *, errors: bool | None = ...
    ) -> Scalar | GVar | ComplexGVar[GVar]: ...
    @overload
    def pi_hat(
        self, q2: ManyPoints, order: Order | None = ..., *, errors: bool
    ) -> ManyValues | ComplexGVar[ManyValues]: ...
    def pi_hat(self, q2: Any, order: Order | None = None, *, errors: bool | None = None) -> Any:
        """Compute the vacuum polarization Π̂(q²), without e² and with Π̂(0) = 0.

        Args:
            q2: q² in GeV², a number or an array. Real q² means q² + i0, and spacelike is q² < 0.
            order: "NLO", "NNLO", "N3LO", "resummed" or "spectrum"; by default the model's.
            errors: `True` gives correlated gvars, `False` floats. By default, gvars only if the points are.

        Returns:
            Π̂, in the shape of `q2`. It is real if all q² are real and below threshold.
            A complex result with errors has gvars in `.real` and `.imag`.

        Example:
            >>> import hvpapp
            >>> hvpapp.load("resummed").pi_hat(-0.1, errors=True)
            -0.00603(12)
        """
        points = self._momenta(q2, "q2")
        return self._function("pi_hat", points, order, errors)

    @overload
    def delta_alpha(self, q2: complex, order: Order | None = ..., *, errors: NoErrors = ...) -> Scalar: ...
    @overload
    def delta_alpha(
        self, q2: ManyPoints, order: Order | None = ..., *, errors: NoErrors = ...
    ) -> ManyValues: ...
    @overload
    def delta_alpha(
        self, q2: complex | GVar, order: Order | None = ..., *, errors: bool | None = ...
    ) -> Scalar | GVar | ComplexGVar[GVar]: ...
    @overload
    def delta_alpha(
        self, q2: ManyPoints, order: Order | None = ..., *, errors: bool
    ) -> ManyValues | ComplexGVar[ManyValues]: ...
    def delta_alpha(self, q2: Any, order: Order | None = None, *, errors: bool | None = None) -> Any:
        """Compute the hadronic running of the coupling, Δα(q²) = −4πα Π̂(q²).

        Args:
            q2: q² in GeV², a number or an array. Real q² means q² + i0, and spacelike is q² < 0.
            order: "NLO", "NNLO", "N3LO", "resummed" or "spectrum"; by default the model's.
            errors: `True` gives correlated gvars, `False` floats. By default, gvars only if the points are.

        Returns:
            Δα, in the shape of `q2`. It is real if all q² are real and below threshold.
            A complex result with errors has gvars in `.real` and `.imag`.

        Example:
            >>> import hvpapp
            >>> hvpapp.load("resummed").delta_alpha(-1.0, errors=True)
            0.002151(46)
        """
        return self._function("delta_alpha", self._momenta(q2, "q2"), order, errors)

    @overload
    def form_factor(self, q2: complex, order: Order | None = ..., *, errors: NoErrors = ...) -> Scalar: ...
    @overload
    def form_factor(
        self, q2: ManyPoints, order: Order | None = ..., *, errors: NoErrors = ...
    ) -> ManyValues: ...
    @overload
    def form_factor(
        self, q2: complex | GVar, order: Order | None = ..., *, errors: bool | None = ...
    ) -> Scalar | GVar | ComplexGVar[GVar]: ...
    @overload
    def form_factor(
        self, q2: ManyPoints, order: Order | None = ..., *, errors: bool
    ) -> ManyValues | ComplexGVar[ManyValues]: ...
    def form_factor(self, q2: Any, order: Order | None = None, *, errors: bool | None = None) -> Any:
        """Compute the pion's form factor as it enters R: 1 at NLO, one loop at NNLO, two loops at N3LO.

        Args:
            q2: q² in GeV², a number or an array. Real q² means q² + i0, and spacelike is q² < 0.
            order: "NLO", "NNLO", "N3LO" or "resummed"; by default the model's.
            errors: `True` gives correlated gvars, `False` floats. By default, gvars only if the points are.

        Returns:
            F_V, in the shape of `q2`. It is real if all q² are real and below threshold.
            A complex result with errors has gvars in `.real` and `.imag`.

        Example:
            >>> import hvpapp
            >>> hvpapp.load().form_factor([-0.1, 0.2]).round(3)
            array([0.848+0.j   , 1.531+0.068j])
        """
        points = self._momenta(q2, "q2")
        return self._function("form_factor", points, order, errors)

    @overload
    def form_factor_squared(
        self, q2: float, order: Order | None = ..., *, errors: NoErrors = ...
    ) -> float: ...
    @overload
    def form_factor_squared(
        self, q2: Number, order: Order | None = ..., *, errors: bool | None = ...
    ) -> Number: ...
    @overload
    def form_factor_squared(
        self, q2: ManyPoints, order: Order | None = ..., *, errors: bool | None = ...
    ) -> ManyValues: ...
    def form_factor_squared(self, q2: Any, order: Order | None = None, *, errors: bool | None = None) -> Any:
        """Compute |F_V|² as it enters R: truncated at a chiral order, and with the ω if resummed.

        Args:
            q2: q² in GeV², a real number or an array.
            order: "NLO", "NNLO", "N3LO" or "resummed"; by default the model's.
            errors: `True` gives correlated gvars, `False` floats. By default, gvars only if the points are.

        Returns:
            |F_V|², in the shape of `q2`.

        Example:
            >>> import hvpapp
            >>> hvpapp.load("ee").form_factor_squared(0.6, errors=True)
            44.5(1.4)
        """
        points = self._momenta(q2, "q2", real=True)
        return self._function("form_factor_squared", points, order, errors)

    @overload
    def phase(self, s: float, order: Order | None = ..., *, errors: NoErrors = ...) -> float: ...
    @overload
    def phase(self, s: Number, order: Order | None = ..., *, errors: bool | None = ...) -> Number: ...
    @overload
    def phase(self, s: ManyPoints, order: Order | None = ..., *, errors: bool | None = ...) -> ManyValues: ...
    def phase(self, s: Any, order: Order | None = None, *, errors: bool | None = None) -> Any:
        """Compute the P-wave ππ phase. At a chiral order it is that of F_V, expanded in ξ.

        Args:
            s: s in GeV², a real number or an array.
            order: "NLO", "NNLO", "N3LO" or "resummed"; by default the model's.
            errors: `True` gives correlated gvars, `False` floats. By default, gvars only if the points are.

        Returns:
            δ in radians, in the shape of `s`; zero below threshold.

        Example:
            >>> import hvpapp
            >>> hvpapp.load("ee").phase(0.7744**2, errors=True)
            1.571(13)
        """
        points = self._momenta(s, "s", real=True)
        return self._function("phase", points, order, errors)

    @overload
    def r_ratio(
        self, s: float, order: Order | None = ..., *, errors: NoErrors = ..., channel: str = ...
    ) -> float: ...
    @overload
    def r_ratio(
        self, s: Number, order: Order | None = ..., *, errors: bool | None = ..., channel: str = ...
    ) -> Number: ...
    @overload
    def r_ratio(
        self, s: ManyPoints, order: Order | None = ..., *, errors: bool | None = ..., channel: str = ...
    ) -> ManyValues: ...
    def r_ratio(
        self, s: Any, order: Order | None = None, *, errors: bool | None = None, channel: str = "all"
    ) -> Any:
        """Compute R(s) = 12π Im Π̂(s), the hadronic cross section over that of muon pairs.

        Args:
            s: s in GeV², a real number or an array.
            order: "NLO", "NNLO", "N3LO", "resummed" or "spectrum"; by default the model's.
            errors: `True` gives correlated gvars, `False` floats. By default, gvars only if the points are.
            channel: "all", "2pi", "4pi", "pi+pi-2pi0", "2pi+2pi-", or any other that a spectrum has.

        Returns:
            R, in the shape of `s`; zero below threshold.

        Example:
            >>> import hvpapp
            >>> hvpapp.load().r_ratio([0.05, 0.16]).round(4)
            array([0.    , 0.1917])
        """
        points = self._momenta(s, "s", real=True)
        return self._function("r_ratio", points, order, errors, channel)

    @overload
    def r_four_pion(self, s: float, order: Order | None = ..., *, errors: NoErrors = ...) -> float: ...
    @overload
    def r_four_pion(self, s: Number, order: Order | None = ..., *, errors: bool | None = ...) -> Number: ...
    @overload
    def r_four_pion(
        self, s: ManyPoints, order: Order | None = ..., *, errors: bool | None = ...
    ) -> ManyValues: ...
    def r_four_pion(self, s: Any, order: Order | None = None, *, errors: bool | None = None) -> Any:
        """Compute the four-pion part of R(s).

        Args:
            s: s in GeV², a real number or an array.
            order: "NLO", "NNLO", "N3LO", "resummed" or "spectrum"; by default the model's.
            errors: `True` gives correlated gvars, `False` floats. By default, gvars only if the points are.

        Returns:
            R_4π, in the shape of `s`; exactly zero below s = 16M² and below N3LO.

        Example:
            >>> import hvpapp
            >>> print(f"{hvpapp.load().r_four_pion(0.6**2):.3e}")
            7.850e-08
        """
        points = self._momenta(s, "s", real=True)
        return self._function("r_ratio", points, order, errors, "4pi")

    @overload
    def cross_section(
        self, s: float, order: Order | None = ..., *, errors: NoErrors = ..., channel: str = ...
    ) -> float: ...
    @overload
    def cross_section(
        self, s: Number, order: Order | None = ..., *, errors: bool | None = ..., channel: str = ...
    ) -> Number: ...
    @overload
    def cross_section(
        self, s: ManyPoints, order: Order | None = ..., *, errors: bool | None = ..., channel: str = ...
    ) -> ManyValues: ...
    def cross_section(
        self, s: Any, order: Order | None = None, *, errors: bool | None = None, channel: str = "all"
    ) -> Any:
        """Compute the bare cross section σ(e⁺e⁻ → hadrons) = 4πα² R/(3s).

        Args:
            s: s in GeV², a real number or an array.
            order: "NLO", "NNLO", "N3LO", "resummed" or "spectrum"; by default the model's.
            errors: `True` gives correlated gvars, `False` floats. By default, gvars only if the points are.
            channel: "all", "2pi", "4pi", "pi+pi-2pi0", "2pi+2pi-", or any other that a spectrum has.

        Returns:
            σ in nb, in the shape of `s`.

        Example:
            >>> import hvpapp
            >>> hvpapp.load("ee").cross_section(0.77**2, errors=True)
            1304(38)
        """
        points = self._momenta(s, "s", real=True)
        return self._function("cross_section", points, order, errors, channel)

    @overload
    def correlator(self, x0: float, order: Order | None = ..., *, errors: NoErrors = ...) -> float: ...
    @overload
    def correlator(self, x0: Number, order: Order | None = ..., *, errors: bool | None = ...) -> Number: ...
    @overload
    def correlator(
        self, x0: ManyPoints, order: Order | None = ..., *, errors: bool | None = ...
    ) -> ManyValues: ...
    def correlator(self, x0: Any, order: Order | None = None, *, errors: bool | None = None) -> Any:
        """Compute the Euclidean correlator G(x₀) = (1/12π²) ∫dω ω² R(ω²) e^(−ωx₀).

        Args:
            x0: The time in fm, a number or an array, from 1e-6 to 1e4.
            order: "NLO", "NNLO", "N3LO", "resummed" or "spectrum"; by default the model's.
            errors: `True` gives correlated gvars, `False` floats. By default, gvars only if the points are.

        Returns:
            G in GeV³, in the shape of `x0`.

        Example:
            >>> import hvpapp
            >>> hvpapp.load().correlator(3.0, errors=True)
            1.603(58)e-07
        """
        return self._function("correlator", checked_times(x0), order, errors)

    def _momenta(self, values: Any, name: str, *, real: bool = False, unit: float = 1.0) -> Points:
        """Return the points in GeV², from those in a `unit` of so many GeV²."""
        points = Points.of(values, name, real=real)
        if unit != 1:
            gvars = {k: x * unit for k, x in points.gvars.items()}
            points = points._replace(values=points.values * unit, gvars=gvars)
        for part in chunks(points.values.size):
            check_reach(float(np.abs(points.values[part]).max()) / self._theory.mass**2)
        return points

    def _function(
        self, name: str, points: Points, order: Order | None, errors: bool | None, channel: str = "all"
    ) -> Any:
        curve = self._theory.curve(name, order, channel)
        passed = self._theory.passed
        if curve.inputs is not None:
            passed = passed.intersection(curve.inputs)
        return curve.evaluated(
            points,
            errors=points.want_errors(errors, passed, stacklevel=4),
            is_complex=_is_complex(name, points.values, self._theory.source(order).threshold),
        )


def _is_complex(name: str, q2: Array, threshold: float) -> bool:
    has_cut = FUNCTIONS[name].kind in ("polarization", "form_factor")
    return has_cut and (q2.dtype.kind == "c" or bool(q2.max(initial=0) > threshold**2))
