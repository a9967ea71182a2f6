"""The model: every observable as a method, which checks its arguments and picks a source and a rule."""

import dataclasses
import math
import warnings
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from hvpapp.base.arrays import Array, chunks
from hvpapp.base.errors import InputError, InputWarning, one_of, whole_number
from hvpapp.integrals.fast.table import MAX_ABS_T, check_reach
from hvpapp.observables.chiral.taylor import MAX_MOMENT
from hvpapp.observables.common.constants import ALPHA, HBAR_C, NANOBARN_PER_INVERSE_GEV2
from hvpapp.observables.common.kinematics import ALL_CHANNELS, pions_in
from hvpapp.observables.kernels import sums
from hvpapp.observables.kernels.a_mu import RunningCoupling, Spacelike, Timelike
from hvpapp.observables.kernels.lattice import lattice_sum
from hvpapp.observables.kernels.own_weight import OwnWeight
from hvpapp.observables.kernels.source import FunctionKind, Functions, Source, applied
from hvpapp.observables.kernels.windows import MAX_TIME, MIN_TIME, WindowRule, checked_times
from hvpapp.observables.theory.inputs import RHO_NAMES, checked_input
from hvpapp.observables.theory.theory import Theory
from hvpapp.observables.uncertainty.containers import Inputs
from hvpapp.observables.uncertainty.linearised import Caveat
from hvpapp.observables.uncertainty.numbers import Number, check_positive, checked, compatible, mean
from hvpapp.observables.uncertainty.points import Points
from hvpapp.observables.uncertainty.propagation import Coefficients, pointwise
from hvpapp.observables.uncertainty.result import Result, judged
from hvpapp.observables.uncertainty.transport import Portable

if TYPE_CHECKING:
    from hvpapp.observables.public.box import Box

Weight = Callable[[Any], Any]


class Model(Portable):
    """Made by `hvpapp.load`. Units are GeV, and fm for Euclidean time.

    `order` is "NLO", "NNLO", "N3LO" or "resummed", and by default the model's. Moments, a_μ, windows and the
    radius return a `Result`. Functions of q², s or x₀ take scalars or arrays of any shape and return central
    values. With `errors=True`, or at points that are gvars, they return correlated gvars, or floats if
    nothing has an error. Without the flag they warn if that drops gvars of yours; `errors=False` says that
    you mean it.
    """

    def __init__(self, theory: Theory) -> None:
        self._theory = theory

    @property
    def inputs(self) -> Mapping[str, Number]:
        """The floats and gvars in use, by the names that `replace` and error budgets use."""
        hidden = () if self._theory.uses_rho else RHO_NAMES
        return Inputs({name: x for name, x in self._theory.inputs.items() if name not in hidden})

    @property
    def order(self) -> str:
        return self._theory.order

    def __repr__(self) -> str:
        return f"Model({self.order}, {', '.join(f'{name}={value}' for name, value in self.inputs.items())})"

    def replace(self, **inputs: Any) -> "Model":
        """A model with other inputs, `order`, `normalisation` or `rho_model`. Gvars stay correlated.

        `lbar6` takes the place of `l6`, `Pi1` that of `c1`, and so on; `decay_constant` may be "chiral".
        """
        theory = self._theory.changed(**inputs)
        check_positive(compatible(inputs))
        for name, doubt in theory.doubts:
            if name in inputs or (name, doubt) not in self._theory.doubts:
                warnings.warn(f"{name}: {doubt}", InputWarning, stacklevel=2)
        return Model(theory)

    def at_scale(self, scale: float) -> "Model":
        """The same physics, with all LECs and contact terms run to another renormalisation scale in GeV."""
        changes = self._theory.run_to(mean(checked_input("scale", scale)))
        return Model(dataclasses.replace(self._theory.changed(**changes), passed=self._theory.passed))

    def pi_hat(self, q2: ArrayLike, order: str | None = None, *, errors: bool | None = None) -> Any:
        """Π̂(q²), at real q² + i0 or complex q² in GeV². It is real if all q² are real and below threshold.

        A complex result with `errors=True` has gvars in `.real` and `.imag`.
        """
        return self._function("polarization", lambda f, x: f.polarization(x), self._q2(q2), order, errors)

    def delta_alpha(self, q2: ArrayLike, order: str | None = None, *, errors: bool | None = None) -> Any:
        """Δα(q²) = −4πα Π̂(q²); pass q² = −Q² for the spacelike running of the coupling."""
        return self._function(
            "polarization", lambda f, x: -4 * math.pi * ALPHA * f.polarization(x), self._q2(q2), order, errors
        )

    def form_factor(self, q2: ArrayLike, order: str | None = None, *, errors: bool | None = None) -> Any:
        """F_V(q²) as it enters R: 1 at NLO, one loop at NNLO and two loops at N3LO. Types as in `pi_hat`."""
        return self._function("form_factor", lambda f, x: f.form_factor(x), self._q2(q2), order, errors)

    def form_factor_squared(
        self, q2: ArrayLike, order: str | None = None, *, errors: bool | None = None
    ) -> Any:
        """|F_V|² at real q², as it enters R: truncated at a chiral order, and with the ω if resummed."""
        return self._function("modulus", lambda f, x: f.modulus(x), self._q2(q2, real=True), order, errors)

    def phase(self, s: ArrayLike, order: str | None = None, *, errors: bool | None = None) -> Any:
        """The P-wave ππ phase δ(s) in radians. At a chiral order it is that of F_V, expanded in ξ."""
        return self._function("phase", lambda f, x: f.phase(x), self._q2(s, "s", real=True), order, errors)

    def r_ratio(
        self, s: ArrayLike, order: str | None = None, *, errors: bool | None = None, channel: str = "all"
    ) -> Any:
        """R(s) = 12π Im Π̂(s). The channels are "all", "2pi", "4pi", "pi+pi-2pi0" and "2pi+2pi-"."""
        return self._function(
            "spectral", lambda f, x: f.spectral(x), self._q2(s, "s", real=True), order, errors, channel
        )

    def r_four_pion(self, s: ArrayLike, order: str | None = None, *, errors: bool | None = None) -> Any:
        """The four-pion part of R(s): exactly 0 below s = 16M² and below N3LO."""
        return self._function(
            "spectral", lambda f, x: f.spectral(x), self._q2(s, "s", real=True), order, errors, "4pi"
        )

    def cross_section(
        self, s: ArrayLike, order: str | None = None, *, errors: bool | None = None, channel: str = "all"
    ) -> Any:
        """σ(e⁺e⁻ → pions) = 4πα² R/(3s) in nb; channels as in `r_ratio`."""

        def sigma(f: Functions, s: Array) -> Array:
            muon_pairs = 4 * math.pi * ALPHA**2 * NANOBARN_PER_INVERSE_GEV2 / (3 * np.maximum(s, f.mass**2))
            return np.asarray(f.spectral(s) * muon_pairs)

        return self._function("spectral", sigma, self._q2(s, "s", real=True), order, errors, channel)

    def correlator(self, x0: ArrayLike, order: str | None = None, *, errors: bool | None = None) -> Any:
        """G(x₀) in GeV³, at x₀ in fm."""
        return self._function("spectral", sums.correlator, checked_times(x0), order, errors)

    def moment(self, n: int, order: str | None = None) -> Result:
        """Πₙ in GeV⁻²ⁿ, with −Π̂(−Q²) = Σ Πₙ Q²ⁿ."""
        n, source = whole_number(n, "n", 1, MAX_MOMENT), self._theory.source(order)
        value = applied(source, "polarization", lambda f, **_: f.moment(n), self._lepton())
        return judged(value._replace(unit=f"GeV^-{2 * n}").noted(*source.caveats("polarization", moment=n)))

    def a_mu(
        self,
        *,
        q2_max: Number | None = None,
        sqrt_s_max: Number | None = None,
        sqrt_s_min: Number | None = None,
        order: str | None = None,
        channel: str = "all",
    ) -> Result:
        """a_μ from Q² < `q2_max` by the spacelike kernel, or from a range of √s by the timelike one.

        `math.inf` asks for the uncut integral, which is refused where it diverges. So does no argument at a
        chiral order; if resummed, that means the model's own cutoff.
        """
        source = self._theory.source(order)
        one_of(channel, "channel", ALL_CHANNELS)
        has_range = sqrt_s_max is not None or sqrt_s_min is not None
        if q2_max is not None and has_range:
            raise InputError("give either q2_max (spacelike) or a range of sqrt_s (timelike), and not both")
        if has_range or (q2_max is None and mean(source.cutoff) < math.inf):
            return self._timelike(source, sqrt_s_min, sqrt_s_max, channel)
        if channel != "all":
            raise InputError("a channel needs the timelike kernel; give sqrt_s_max")
        cut = self._cutoff(math.inf if q2_max is None else q2_max, "q2_max", 2)
        if mean(cut) == math.inf and source.growth > 1:
            raise InputError(
                "the uncut a_μ diverges at N3LO, since Π̂ grows like Q⁴; "
                "give a cutoff such as q2_max = 0.1 GeV^2 or sqrt_s_max = 0.5 GeV, or use order resummed"
            )
        return self._spacelike(source, Spacelike, self._lepton() | {"q2_max": cut}, mean(cut))

    def window(
        self,
        name: str | None = None,
        *,
        order: str | None = None,
        weight: Weight | None = None,
        **edges: Number,
    ) -> Result:
        """A window of a_μ: SD, W, LD, W2, one named in the config, or one given by its edges.

        `t0`, `t1`, `delta` and `t_min` are in fm, and also change a named window. They default to no edge, no
        edge, 0.15 and 0.1; `delta=0` makes the edges sharp. `weight(x0)` is your own Θ, and multiplies any
        edges.
        """
        window, source = self._theory.window(name, edges), self._theory.source(order)
        if window.start == 0 and source.growth:
            raise InputError(
                "a window diverges at x0 → 0 from NNLO on, since its weight does not vanish there; "
                "give a cutoff such as t_min = 0.1 fm, or use order NLO or resummed"
            )
        own = None if weight is None else OwnWeight(weight)
        value = applied(
            source,
            "spectral",
            lambda f, **x: sums.over_time(f, WindowRule.of(own=own, **x)),
            self._lepton() | vars(window),
            edges={"t_min": [0], "delta": [0]},
        )
        return judged(value.noted(*source.caveats("spectral")))

    def window_weight(
        self, x0: ArrayLike, name: str | None = None, *, weight: Weight | None = None, **edges: Number
    ) -> Any:
        """Θ w/ħc, and zero below `t_min`: a window is ∫dx₀ weight × G, with x₀ in fm and G in GeV³.

        Arguments as in `window`. It gives gvars if the points, the edges or the lepton's mass have errors.
        """
        window, own = self._theory.window(name, edges), None if weight is None else OwnWeight(weight)
        points = checked_times(x0, lowest=0)

        def values(at: Array, **x: Any) -> Array:
            return np.asarray(WindowRule.of(own=own, **x).weight(at)[None])

        arguments = self._lepton() | vars(window) | {"t_min": 0.0}
        result = pointwise(Coefficients([], {}, np.ones((1, 1, 1))), values, arguments, points, errors=True)
        return result * points.shaped(1.0 * (points.values >= mean(window.t_min)))

    def lattice_window(
        self,
        G: ArrayLike,
        spacing: Number,
        name: str | None = None,
        periodic: bool = True,
        *,
        weight: Weight | None = None,
        **edges: Number,
    ) -> Any:
        """The trapezoid sum over your correlator G[t] in lattice units from t = 0, with `spacing` in fm.

        A periodic G holds all T time slices, and is folded and summed to T/2. G is taken as it is, with no
        factor 10/9. Floats give a float and gvars a gvar. Edges as in `window`, but no `t_min` unless given.
        """
        value = lattice_sum(
            G,
            checked(spacing, "spacing", MIN_TIME, MAX_TIME, "fm"),
            self._theory.inputs["lepton_mass"],
            self._theory.window(name, {"t_min": 0.0} | edges),
            periodic=periodic,
            own=None if weight is None else OwnWeight(weight),
        )
        return value.gvar_and_budget()[0]

    def running_coupling(self, q2: Number, order: str | None = None) -> Result:
        """Δα(−Q²) at one Q² = `q2` > 0, with its orders and budget."""
        point = checked(q2, "Q²", 1e-100, MAX_ABS_T * self._theory.mass**2, "GeV^2")
        return self._spacelike(
            self._theory.source(order), RunningCoupling, self._lepton() | {"q2": point}, mean(point)
        )

    def charge_radius(self, order: str | None = None) -> Result:
        """The pion's mean square charge radius ⟨r²⟩ = 6 dF_V/dq² at q² = 0, in fm²."""
        source = self._theory.source(order)
        value = applied(source, "form_factor", lambda f, **_: f.form_factor_slope(), self._lepton()).times(
            6 * HBAR_C**2
        )
        return judged(value._replace(unit="fm^2").noted(*source.caveats("form_factor")))

    def box(
        self,
        L: Number,
        T: Number | None = None,
        tastes: Sequence[Number] | None = None,
        monopole_mass: Number | None = None,
    ) -> "Box":
        """The corrections for a periodic box of side `L` and time extent `T` in fm; `None` is infinite.

        `tastes` are the four staggered pion masses after the Goldstone's, in GeV. `monopole_mass` is that of
        "hansen-patella", and by default follows from the charge radius of the ρ model.
        """
        # Only here, since it brings much of SciPy with it.
        from hvpapp.observables.public.box import Box, box_arguments, box_doubts

        box = box_arguments(self._theory, L, T, tastes, monopole_mass)
        for doubt in box_doubts(box):
            warnings.warn(doubt, InputWarning, stacklevel=2)
        return Box(self._theory, box)

    def _lepton(self) -> dict[str, Number]:
        return {"lepton_mass": self._theory.inputs["lepton_mass"]}

    def _cutoff(self, value: Number, name: str, power: int, lowest: float = 1e-100) -> Number:
        if isinstance(value, float) and value == math.inf:
            return value
        highest = (math.sqrt(MAX_ABS_T) * self._theory.mass) ** power
        return checked(value, name, lowest, highest, "GeV" + "^2" * (power == 2))

    def _timelike(
        self, source: Source, lowest: Number | None, highest: Number | None, channel: str
    ) -> Result:
        lowest = self._cutoff(0.0 if lowest is None else lowest, "sqrt_s_min", 1, 0)
        highest = self._cutoff(source.cutoff if highest is None else highest, "sqrt_s_max", 1)
        if mean(highest) == math.inf and source.growth:
            raise InputError(
                "the timelike a_μ diverges from NNLO on, since R grows like s or faster; "
                "give a cutoff such as sqrt_s_max = 0.5 GeV, or use order NLO or resummed"
            )
        pions = pions_in(channel)
        threshold = pions * self._theory.mass
        closed = mean(highest) <= threshold
        value = applied(
            source,
            "spectral",
            lambda f, **x: sums.over_energy(f, Timelike(**x)),
            self._lepton() | {"sqrt_s_min": lowest, "sqrt_s_max": highest},
            channel=channel,
            edges={"mass": [mean(highest) / pions], "sqrt_s_max": [threshold], "sqrt_s_min": [threshold]},
            may_vanish=closed,
        )._replace(closed=closed)
        caveats = [*source.caveats("spectral", energy=mean(highest), channel=channel)]
        if mean(lowest) > threshold:
            caveats.append(Caveat(f"it leaves out the energies below {mean(lowest):g} GeV"))
        return judged(value.noted(*caveats))

    def _spacelike(
        self, source: Source, rule: Callable[..., sums.MomentumRule], arguments: dict[str, Number], q2: float
    ) -> Result:
        value = applied(source, "polarization", lambda f, **x: sums.over_momentum(f, rule(**x)), arguments)
        return judged(value.noted(*source.caveats("polarization", energy=math.sqrt(q2))))

    def _q2(self, values: ArrayLike, name: str = "q2", *, real: bool = False) -> Points:
        points = Points.of(values, name, real=real)
        for part in chunks(points.values.size):
            check_reach(float(np.abs(points.values[part]).max()) / self._theory.mass**2)
        return points

    def _function(
        self,
        quantity: FunctionKind,
        rows: Callable[[Functions, Array], Array],
        points: Points,
        order: str | None,
        errors: bool | None,
        channel: str = "all",
    ) -> Any:
        source, x = self._theory.source(order), points.values
        coefficients = source.coefficients(quantity, one_of(channel, "channel", ALL_CHANNELS))
        errors = points.want_errors(
            errors, self._theory.passed & {*coefficients.inputs, *source.arguments}, stacklevel=4
        )
        return pointwise(
            coefficients,
            lambda at, **own: rows(source.functions(channel, slopes=errors, **own), at),
            source.arguments,
            points,
            errors=errors,
            is_complex=quantity in ("polarization", "form_factor")
            and (x.dtype.kind == "c" or bool(x.max(initial=0) > 4 * self._theory.mass**2)),
        )


def theory_of(model: Model) -> Theory:
    return model._theory
