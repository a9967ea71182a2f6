"""The model: one set of inputs, and every observable as a method."""

import math
from collections.abc import Callable, Mapping
from functools import partial
from types import MappingProxyType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hvpapp.base.arrays import Array, chunks, number_array
from hvpapp.base.errors import InputError, one_of, whole_number
from hvpapp.integrals.fast.table import MAX_ABS_T, check_reach
from hvpapp.observables.chiral import amplitude, taylor
from hvpapp.observables.chiral import lec_free as functions
from hvpapp.observables.chiral.amplitude import ORDERS
from hvpapp.observables.chiral.couplings import RIVALS, Parameters, validated
from hvpapp.observables.chiral.four_pion_channels import CHANNELS
from hvpapp.observables.constants import ALPHA, HBAR_C, NANOBARN_PER_INVERSE_GEV2
from hvpapp.observables.kernels import a_mu as dispersive
from hvpapp.observables.kernels import windows as window_integrals
from hvpapp.observables.kernels.quadrature import Estimate
from hvpapp.observables.kernels.windows import MAX_TIME, MIN_TIME, STANDARD_WINDOWS, Window
from hvpapp.observables.uncertainty.numbers import Number, check_positive, checked, compatible, mean
from hvpapp.observables.uncertainty.propagation import Formula, Propagator
from hvpapp.observables.uncertainty.result import Result

NORMALISATIONS = {"isovector": 1.0, "light-connected": 10 / 9}


class Model:
    """Made by `hvpapp.load`. Units are GeV, and fm for Euclidean time.

    Functions of q², s or x₀ take scalars or arrays of any shape and return central values, summed up to
    `order` ("NLO", "NNLO" or "N3LO"; by default the model's). With `errors=True` they return correlated
    gvars, or floats if no input has an error. Moments, a_μ, windows and the radius return a `Result`.
    """

    def __init__(
        self,
        parameters: Parameters,
        order: str = "N3LO",
        normalisation: str = "isovector",
        windows: Mapping[str, Window] = STANDARD_WINDOWS,
    ) -> None:
        self._parameters = validated(parameters)
        self._order = one_of(order, "order", ORDERS)
        self._normalisation = one_of(normalisation, "normalisation", NORMALISATIONS)
        self._windows = STANDARD_WINDOWS | windows
        self._mass = mean(self._parameters.mass)
        self._propagator = Propagator(self._parameters, self._count(None), NORMALISATIONS[normalisation])

    @property
    def inputs(self) -> Mapping[str, Number]:
        """The floats and gvars in use, by the names that `replace` and error budgets use."""
        return MappingProxyType({name: x for name, x in self._parameters._asdict().items() if x is not None})

    @property
    def order(self) -> str:
        return self._order

    def __repr__(self) -> str:
        return f"Model({self._order}, {', '.join(f'{name}={value}' for name, value in self.inputs.items())})"

    def replace(self, **inputs: Any) -> "Model":
        """A model with some inputs, `order` or `normalisation` changed. Gvars keep their correlations.

        `lbar6` takes the place of `l6`, `Pi1` that of `c1`, and so on; `decay_constant` may be "chiral".
        """
        order, normalisation = (
            inputs.pop("order", self._order),
            inputs.pop("normalisation", self._normalisation),
        )
        for name in inputs:
            one_of(name, "input", Parameters._fields)
        if isinstance(inputs.get("decay_constant"), str) and inputs["decay_constant"] == "chiral":
            inputs["decay_constant"] = None
        displaced = {RIVALS[name]: None for name in inputs if name in RIVALS}
        model = Model(self._parameters._replace(**displaced | inputs), order, normalisation, self._windows)
        check_positive(compatible(inputs))
        return model

    def pi_hat(self, q2: ArrayLike, order: str | None = None, *, errors: bool = False) -> Any:
        """Π̂(q²), at real q² + i0 or complex q² in GeV². It is real if all q² are real and below threshold.

        A complex result with `errors=True` has gvars in `.real` and `.imag`.
        """
        return self._analytic(amplitude.pi_bar, functions.polarization, q2, order, errors)

    def delta_alpha(self, q2: ArrayLike, order: str | None = None, *, errors: bool = False) -> Any:
        """Δα(q²) = −4πα Π̂(q²); pass q² = −Q² for the spacelike running of the coupling."""
        return self._analytic(amplitude.pi_bar, _running, q2, order, errors)

    def form_factor(self, q2: ArrayLike, order: str | None = None, *, errors: bool = False) -> Any:
        """F_V(q²) as it enters R: 1 at NLO, one loop at NNLO and two loops at N3LO. Types as in `pi_hat`."""
        return self._analytic(amplitude.form_factor, functions.form_factor, q2, order, errors)

    def r_ratio(
        self, s: ArrayLike, order: str | None = None, *, errors: bool = False, channel: str = "all"
    ) -> Any:
        """R(s) = 12π Im Π̂(s). The channels are "all", "2pi", "4pi", "pi+pi-2pi0" and "2pi+2pi-"."""
        spectral = partial(functions.spectral_at, channel=one_of(channel, "channel", functions.ALL_CHANNELS))
        return self._real(spectral, self._momenta(s, "s", real=True), order, errors)

    def r_four_pion(self, s: ArrayLike, order: str | None = None, *, errors: bool = False) -> Any:
        """The four-pion part of R(s): exactly 0 below s = 16M² and below N3LO."""
        return self.r_ratio(s, order, errors=errors, channel="4pi")

    def cross_section(
        self, s: ArrayLike, order: str | None = None, *, errors: bool = False, channel: str = "all"
    ) -> Any:
        """σ(e⁺e⁻ → pions) = 4πα² R/(3s) in nb; channels as in `r_ratio`."""
        one_of(channel, "channel", functions.ALL_CHANNELS)

        def sigma(s: Array, mass: float) -> Array:
            muon_pairs = 4 * math.pi * ALPHA**2 * NANOBARN_PER_INVERSE_GEV2 / (3 * np.maximum(s, mass**2))
            return np.asarray(functions.spectral_at(s, mass, channel) * muon_pairs)

        return self._real(sigma, self._momenta(s, "s", real=True), order, errors)

    def correlator(self, x0: ArrayLike, order: str | None = None, *, errors: bool = False) -> Any:
        """G(x₀) in GeV³, at x₀ in fm."""
        return self._real(dispersive.correlator, _times(x0), order, errors)

    def moment(self, n: int, order: str | None = None) -> Result:
        """Πₙ in GeV⁻²ⁿ, with −Π̂(−Q²) = Σ Πₙ Q²ⁿ."""
        n, count = whole_number(n, "n", 1, taylor.MAX_MOMENT), self._count(order)
        return self._propagator.result(
            amplitude.pi_bar,
            partial(taylor.moment, n=n),
            {"mass": self._parameters.mass},
            orders=count,
            unit=f"GeV^-{2 * n}",
            contact=self._contact() if n < count else None,
        )

    def a_mu(
        self,
        *,
        q2_max: Number | None = None,
        sqrt_s_max: Number | None = None,
        order: str | None = None,
        channel: str = "all",
    ) -> Result:
        """a_μ from Q² < `q2_max` by the spacelike kernel, or from √s < `sqrt_s_max` by the timelike one.

        `math.inf` or no argument asks for the uncut integral, which is refused where it diverges.
        """
        count, masses = self._count(order), self._masses()
        if q2_max is not None and sqrt_s_max is not None:
            raise InputError("give either q2_max (spacelike) or sqrt_s_max (timelike), and not both")
        if sqrt_s_max is not None:
            cut = self._cutoff(sqrt_s_max, "sqrt_s_max", "GeV", math.sqrt(MAX_ABS_T) * self._mass)
            if mean(cut) == math.inf and count > 1:
                raise InputError(
                    "the timelike a_μ diverges from NNLO on, since R grows like s or faster; "
                    "give a cutoff such as sqrt_s_max = 0.5 GeV, or use order NLO"
                )
            # Below N3LO every four-pion channel is zero, and their sum is the cheapest way to say so.
            is_charge_channel = one_of(channel, "channel", functions.ALL_CHANNELS) in CHANNELS
            timelike = partial(
                dispersive.timelike, channel="4pi" if is_charge_channel and count < 3 else channel
            )
            arguments = masses | {"sqrt_s_max": cut}
            return self._propagator.result(
                amplitude.r_ratio, timelike, arguments, orders=count, energy=mean(cut)
            )
        if channel != "all":
            raise InputError("a channel needs the timelike kernel; give sqrt_s_max")
        cut = self._cutoff(
            math.inf if q2_max is None else q2_max, "q2_max", "GeV^2", MAX_ABS_T * self._mass**2
        )
        if mean(cut) == math.inf and count > 2:
            raise InputError(
                "the uncut a_μ diverges at N3LO, since Π̂ grows like Q⁴; "
                "give a cutoff such as q2_max = 0.1 GeV^2 or sqrt_s_max = 0.5 GeV, or use a lower order"
            )
        return self._spacelike(dispersive.spacelike, masses | {"q2_max": cut}, mean(cut), count)

    def window(self, name: str | None = None, *, order: str | None = None, **edges: Number) -> Result:
        """A window of a_μ: SD, W, LD, W2, one named in the config, or one given by its edges.

        `t0`, `t1`, `delta` and `t_min` are in fm, and also change a named window. They default to no edge,
        no edge, 0.15 and 0.1.
        """
        base = Window() if name is None else self._windows[one_of(name, "window", self._windows)]
        shape = vars(
            Window(**vars(base) | {one_of(key, "window edge", vars(base)): x for key, x in edges.items()})
        )
        count = self._count(order)
        if mean(shape["t_min"]) == 0 and count > 1:
            raise InputError(
                "a window diverges at x0 → 0 from NNLO on, since its weight does not vanish there; "
                "give a cutoff such as t_min = 0.1 fm, or use order NLO"
            )
        return self._propagator.result(
            amplitude.r_ratio, window_integrals.window, self._masses() | shape, orders=count
        )

    def running_coupling(self, q2: Number, order: str | None = None) -> Result:
        """Δα(−Q²) at one Q² = `q2` > 0, with its orders and budget."""
        point = checked(q2, "Q²", 1e-100, MAX_ABS_T * self._mass**2, "GeV^2")

        def estimate(mass: float, q2: float) -> Estimate:
            return Estimate.rounded(_running(np.array([-q2 / mass**2]))[:, 0])

        return self._spacelike(
            estimate, {"mass": self._parameters.mass, "q2": point}, mean(point), self._count(order)
        )

    def charge_radius(self, order: str | None = None) -> Result:
        """The pion's mean square charge radius ⟨r²⟩ = 6 dF_V/dq² at q² = 0, in fm²."""
        return self._propagator.result(
            amplitude.form_factor,
            lambda mass: Estimate.rounded(6 * HBAR_C**2 * taylor.form_factor_slope(mass)),
            {"mass": self._parameters.mass},
            orders=self._count(order),
            unit="fm^2",
        )

    def _count(self, order: str | None) -> int:
        return 1 + ORDERS.index(self._order if order is None else one_of(order, "order", ORDERS))

    def _masses(self) -> dict[str, Number]:
        return {"mass": self._parameters.mass, "lepton_mass": self._parameters.lepton_mass}

    def _contact(self) -> str:
        return "estimated" if self._parameters.Pi1 is None else "matched"

    @staticmethod
    def _cutoff(value: Number, name: str, unit: str, highest: float) -> Number:
        return (
            value
            if isinstance(value, float) and value == math.inf
            else checked(value, name, 1e-100, highest, unit)
        )

    def _spacelike(
        self, estimate: Callable[..., Estimate], arguments: dict[str, Number], q2: float, count: int
    ) -> Result:
        contact = self._contact() if count > 1 else None
        return self._propagator.result(
            amplitude.pi_bar, estimate, arguments, orders=count, energy=math.sqrt(q2), contact=contact
        )

    def _momenta(self, values: ArrayLike, name: str, *, real: bool = False) -> Array:
        points = number_array(values, name, real=real)
        flat = points.reshape(-1)
        for part in chunks(flat.size):
            check_reach(float(np.abs(flat[part]).max()) / self._mass**2)
        return points

    def _real(
        self, function: Callable[[Array, float], Array], points: Array, order: str | None, errors: bool
    ) -> Any:
        return self._propagator.pointwise(
            amplitude.r_ratio, function, points, orders=self._count(order), errors=errors
        )

    def _analytic(
        self,
        formula: Formula,
        function: Callable[[Array], Array],
        q2: ArrayLike,
        order: str | None,
        errors: bool,
    ) -> Any:
        points = self._momenta(q2, "q2")
        return self._propagator.pointwise(
            formula,
            lambda q2, mass: function(q2 / mass**2),
            points,
            orders=self._count(order),
            errors=errors,
            is_complex=points.dtype.kind == "c" or bool(points.max(initial=0) > 4 * self._mass**2),
        )


def _running(t: Array) -> Array:
    return -4 * math.pi * ALPHA * functions.polarization(t)


def _times(x0: ArrayLike) -> Array:
    times = number_array(x0, "x0", real=True)
    if times.size and not MIN_TIME <= times.min() <= times.max() <= MAX_TIME:
        raise InputError(
            f"x0 must lie between {MIN_TIME:g} and {MAX_TIME:g} fm; the correlator diverges at x0 = 0"
        )
    return times
