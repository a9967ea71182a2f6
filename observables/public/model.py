"""The model that users hold: its inputs, and every observable that is a single number."""

import dataclasses
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal, Unpack, cast, overload

import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.base.errors import whole_number
from hvpapp.base.html_table import html_table
from hvpapp.base.messages import warn
from hvpapp.observables.kernels.in_time import TimeKernel, WindowKernel
from hvpapp.observables.kernels.lattice import lattice_sum
from hvpapp.observables.kernels.moments import (
    MAX_ON_A_LATTICE,
    doubts_about_momentum,
    moment_kernel,
    running_kernel,
)
from hvpapp.observables.kernels.own_weight import own_weight
from hvpapp.observables.kernels.windows import MAX_TIME, MIN_TIME, WindowRule, checked_times
from hvpapp.observables.lattice.tail_choice import TailChoice, TailMethod
from hvpapp.observables.public.model_functions import ModelFunctions
from hvpapp.observables.public.types import (
    ManyPoints,
    ManyValues,
    Normalisation,
    QedOrder,
    RhoModel,
    Weight,
    WindowEdges,
)
from hvpapp.observables.theory import integrated
from hvpapp.observables.theory.inputs import MASS_LIMITS, RHO_NAMES, checked_input, unit_of
from hvpapp.observables.theory.orders import Order
from hvpapp.observables.theory.theory import Theory
from hvpapp.observables.uncertainty.containers import Inputs
from hvpapp.observables.uncertainty.covariance import check_positive
from hvpapp.observables.uncertainty.curves import Curve
from hvpapp.observables.uncertainty.gradients import compatible
from hvpapp.observables.uncertainty.numbers import Number, checked, mean
from hvpapp.observables.uncertainty.propagation import Coefficients
from hvpapp.observables.uncertainty.result import Result, judged
from hvpapp.observables.volume.arguments import box_arguments, box_doubts

if TYPE_CHECKING:
    from hvpapp.observables.public.box import Box


def _on_a_lattice(G: ManyPoints, spacing: Number, kernel: TimeKernel, *, periodic: bool) -> Number:
    spacing = checked(spacing, "spacing", MIN_TIME, MAX_TIME, "fm")
    total: Number = lattice_sum(G, spacing, kernel, periodic=periodic).gvar_and_budget()[0]
    return total


class Model(ModelFunctions):
    """A set of inputs, with every observable as a method. `hvpapp.load` makes one.

    Units are GeV, and fm for lengths and Euclidean times. Moments, a_μ, windows and the radius are `Result`s.
    Functions of q², s or x₀ give central values, or correlated gvars with `errors=True`; without that flag
    they warn if it drops gvars of yours.

    Example:
        >>> import hvpapp
        >>> model = hvpapp.load("resummed")
        >>> 1e10 * model.window("W")
        Result(139.2(3.1), status='model')
    """

    @property
    def inputs(self) -> Mapping[str, Number]:
        """The inputs in use. Those of the ρ are listed only if the order needs them or you changed one.

        Returns:
            Floats and gvars in powers of GeV, by the names that `replace` and error budgets use.

        Example:
            >>> import hvpapp
            >>> hvpapp.load().inputs["l6"]
            -1.960(70)
        """
        inputs = self._theory.inputs
        if not self._theory.uses_rho:
            inputs = {name: x for name, x in inputs.items() if name not in RHO_NAMES}
        return Inputs(inputs)

    @property
    def order(self) -> Order:
        """The order that every method takes unless it is given another.

        Returns:
            Its name.

        Example:
            >>> import hvpapp
            >>> hvpapp.load().order
            'N3LO'
        """
        return cast(Order, self._theory.order)

    def __repr__(self) -> str:
        inputs = ", ".join(f"{name}={value}" for name, value in self.inputs.items())
        return f"Model({self.order}, {inputs})"

    def _repr_html_(self) -> str:
        rows = [(name, str(x), unit_of(name)) for name, x in self.inputs.items()]
        caption = f"A model of order {self.order}, {self._theory.normalisation}"
        return html_table(("input", "value", "unit"), rows, caption)

    @overload
    def replace(self, **inputs: Number) -> "Model": ...
    @overload
    def replace(
        self,
        *,
        order: Order = ...,
        normalisation: Normalisation = ...,
        rho_model: RhoModel = ...,
        final_state_radiation: bool = ...,
        decay_constant: Number | Literal["chiral"] = ...,
        **inputs: Number,
    ) -> "Model": ...
    def replace(self, **inputs: Any) -> "Model":
        """Make a model with other inputs or choices. The gvars that stay are shared with this one.

        Args:
            inputs: Floats or gvars in powers of GeV, by the names in `inputs`. `l6r` or `lbar6` takes the
                place of `l6`, `Pi1` that of `c1`, and so on. `decay_constant` may be "chiral", to follow
                the mass.
                The choices are `order`, `normalisation`, `rho_model` and `final_state_radiation`.

        Returns:
            The new model.

        Example:
            >>> import hvpapp
            >>> heavier = hvpapp.load().replace(mass=0.16, decay_constant="chiral")
            >>> heavier.charge_radius()
            Result(0.414(28) fm^2, status='prediction')
        """
        theory = self._theory.changed(**inputs)
        check_positive(compatible(inputs))
        new = [x for x in theory.doubts if x.subject in inputs or x not in self._theory.doubts]
        warn(doubt.about(doubt.subject) for doubt in new)
        return Model(theory)

    def at_scale(self, scale: float) -> "Model":
        """Run all LECs and contact terms to another renormalisation scale.

        Args:
            scale: The new μ in GeV.

        Returns:
            A model with the same observables, whose inputs are correlated with this one's.

        Example:
            >>> import hvpapp
            >>> hvpapp.load().at_scale(1.0).inputs["l4"]
            0.40(20)
        """
        changes = self._theory.run_to(mean(checked_input("scale", scale)))
        return Model(dataclasses.replace(self._theory.changed(**changes), passed=self._theory.passed))

    def moment(self, n: int, order: Order | None = None) -> Result:
        """Compute a Taylor moment, with −Π̂(−Q²) = Σ Πₙ Q²ⁿ.

        Args:
            n: Which one, from 1 to 100.
            order: "NLO", "NNLO", "N3LO", "resummed" or "spectrum"; by default the model's.

        Returns:
            Πₙ in GeV⁻²ⁿ.

        Example:
            >>> import hvpapp
            >>> hvpapp.load().moment(4)
            Result(-3.64(54) GeV^-8, status='prediction')
        """
        return judged(integrated.moment(self._theory, order, n))

    def a_mu(
        self,
        *,
        q2_max: Number | None = None,
        sqrt_s_max: Number | None = None,
        sqrt_s_min: Number | None = None,
        order: Order | None = None,
        channel: str = "all",
        qed: QedOrder = "LO",
    ) -> Result:
        """Compute the contribution to the lepton's anomaly from a range of momenta or of energies.

        `math.inf` asks for the uncut integral, which is refused where it diverges. So does no argument at a
        chiral order; if resummed, that means the model's own cutoff.

        Args:
            q2_max: The upper end of Q² in GeV², for the spacelike kernel.
            sqrt_s_max: The upper end of √s in GeV, for the timelike kernel.
            sqrt_s_min: Its lower end in GeV; by default the threshold.
            order: "NLO", "NNLO", "N3LO", "resummed" or "spectrum"; by default the model's.
            channel: "all", "2pi", "4pi", "pi+pi-2pi0", "2pi+2pi-", or any other that a spectrum has.
                It needs the timelike kernel.
            qed: "LO", or "NLO" or "NNLO" for that order of QED alone. A chiral order refuses these two.

        Returns:
            a_μ as a plain number. Its terms are the chiral orders, the pieces of a spectrum, or the classes
            of the order in QED.

        Example:
            >>> import hvpapp
            >>> 1e10 * hvpapp.load().a_mu(sqrt_s_max=0.4)
            Result(23.4(2.8), status='prediction')
        """
        value = integrated.a_mu(
            self._theory,
            order,
            q2_max=q2_max,
            sqrt_s_min=sqrt_s_min,
            sqrt_s_max=sqrt_s_max,
            channel=channel,
            qed=qed,
        )
        return judged(value)

    def window(
        self,
        name: str | None = None,
        *,
        order: Order | None = None,
        weight: Weight | None = None,
        **edges: Unpack[WindowEdges],
    ) -> Result:
        """Compute a Euclidean window of a_μ.

        Args:
            name: "SD", "W", "LD", "W2", or a window of the config. Without it, the edges alone count.
            order: "NLO", "NNLO", "N3LO", "resummed" or "spectrum"; by default the model's.
            weight: A Θ(x0 in fm) of your own, which multiplies any edges.
            edges: `t0`, `t1`, `delta` and `t_min` in fm, which also change a named window. They default to no
                edge, no edge, 0.15 and 0.1 (for a spectrum, 0). `delta=0` makes the edges sharp.

        Returns:
            Its share of a_μ as a plain number.

        Example:
            >>> import hvpapp
            >>> 1e10 * hvpapp.load().window(t0=1.5, t1=1.9, order="resummed")
            Result(85.2(1.6), status='model')
        """
        window = self._theory.window_at(order, name, edges)
        return judged(integrated.window(self._theory, order, window, own_weight(weight)))

    @overload
    def window_weight(
        self,
        x0: Number,
        name: str | None = ...,
        *,
        weight: Weight | None = ...,
        **edges: Unpack[WindowEdges],
    ) -> Number: ...
    @overload
    def window_weight(
        self,
        x0: ManyPoints,
        name: str | None = ...,
        *,
        weight: Weight | None = ...,
        **edges: Unpack[WindowEdges],
    ) -> ManyValues: ...
    def window_weight(
        self, x0: Any, name: str | None = None, *, weight: Weight | None = None, **edges: Unpack[WindowEdges]
    ) -> Any:
        """Compute the weight Θ w/ħc, with which a window is ∫dx₀ weight × G.

        Args:
            x0: The time in fm, a number or an array.
            name: "SD", "W", "LD", "W2", or a window of the config. Without it, the edges alone count.
            weight: A Θ(x0 in fm) of your own, which multiplies any edges.
            edges: `t0`, `t1`, `delta` and `t_min` in fm, which also change a named window. They default to no
                edge, no edge, 0.15 and 0.1. `delta=0` makes the edges sharp.

        Returns:
            The weight in fm⁻¹ GeV⁻³, in the shape of `x0`, and zero below `t_min`. It holds gvars if the
            times, the edges or the lepton's mass have errors.

        Example:
            >>> import hvpapp
            >>> print(f"{hvpapp.load().window_weight(0.7, 'W'):.3e}")
            4.845e-05
        """
        window = self._theory.window_at(None, name, edges)
        own = own_weight(weight)
        points = checked_times(x0, lowest=0)

        def values(at: Array, with_slopes: bool, **x: Any) -> Array:
            return np.asarray(WindowRule.of(own=own, **x).weight(at)[None])

        arguments = self._theory.lepton | vars(window) | {"t_min": 0.0}
        curve = Curve.of_formula(Coefficients([], {}, np.ones((1, 1, 1))), values, arguments)
        result = curve.evaluated(points, errors=True)
        return result * points.shaped(np.where(points.values >= mean(window.t_min), 1.0, 0.0))

    def lattice_window(
        self,
        G: ManyPoints,
        spacing: Number,
        name: str | None = None,
        periodic: bool = True,
        *,
        weight: Weight | None = None,
        **edges: Unpack[WindowEdges],
    ) -> Number:
        """Sum a window over your own correlator, by the trapezoid rule.

        Args:
            G: Floats or gvars in lattice units, one for each time slice from t = 0. It is taken as it is,
                with no factor 10/9.
            spacing: The lattice spacing in fm.
            name: "SD", "W", "LD", "W2", or a window of the config. Without it, the edges alone count.
            periodic: Whether G holds all T slices; it is then folded and summed up to T/2.
            weight: A Θ(x0 in fm) of your own, which multiplies any edges.
            edges: `t0`, `t1`, `delta` and `t_min` in fm, which also change a named window. They default to no
                edge, no edge, 0.15 and 0. `delta=0` makes the edges sharp.

        Returns:
            The window as a plain number: a float for floats, and a gvar for gvars.

        Example:
            >>> import hvpapp
            >>> G = [0.0015 * 0.68**t for t in range(40)]
            >>> round(1e10 * hvpapp.load().lattice_window(G, 0.1, "W", periodic=False), 1)
            210.6
        """
        window = self._theory.window(name, {"t_min": 0.0, **edges})
        kernel = WindowKernel.of(window, self._theory.inputs["lepton_mass"], own_weight(weight))
        return _on_a_lattice(G, spacing, kernel, periodic=periodic)

    def lattice_moment(self, G: ManyPoints, spacing: Number, n: int, periodic: bool = True) -> Number:
        """Sum the Taylor moment Πₙ over your own correlator, by the trapezoid rule.

        Args:
            G: Floats or gvars in lattice units, one for each time slice from t = 0.
            spacing: The lattice spacing in fm.
            n: Which moment, from 1 on.
            periodic: Whether G holds all T slices; it is then folded and summed up to T/2.

        Returns:
            The moment in GeV⁻²ⁿ: a float for floats, and a gvar for gvars.

        Example:
            >>> import hvpapp
            >>> G = [0.0015 * 0.68**t for t in range(40)]
            >>> round(hvpapp.load().lattice_moment(G, 0.1, 1, periodic=False), 4)
            0.0902
        """
        kernel = moment_kernel(whole_number(n, "n", 1, MAX_ON_A_LATTICE), 0.0)
        return _on_a_lattice(G, spacing, kernel, periodic=periodic)

    def lattice_running_coupling(
        self, G: ManyPoints, spacing: Number, q2: Number, periodic: bool = True
    ) -> Number:
        """Sum Δα(−Q²) over your own correlator, by the trapezoid rule.

        Args:
            G: Floats or gvars in lattice units, one for each time slice from t = 0.
            spacing: The lattice spacing in fm.
            q2: Q² > 0 in GeV².
            periodic: Whether G holds all T slices; it is then folded and summed up to T/2.

        Returns:
            Δα: a float for floats, and a gvar for gvars.

        Example:
            >>> import hvpapp
            >>> G = [0.0015 * 0.68**t for t in range(40)]
            >>> round(hvpapp.load().lattice_running_coupling(G, 0.1, 1.0, periodic=False), 5)
            0.00304
        """
        q2 = checked(q2, "Q²", 1e-100, 1e6, "GeV^2")
        value = _on_a_lattice(G, spacing, running_kernel(q2, 0.0), periodic=periodic)
        warn(doubts_about_momentum(mean(q2), mean(spacing)))
        return value

    def lattice_window_with_tail(
        self,
        G: ManyPoints,
        spacing: Number,
        name: str | None = None,
        periodic: bool = True,
        *,
        tail: TailMethod = "bounding",
        L: Number | None = None,
        start: Number | None = None,
        lowest_level: Number | None = None,
        **edges: Unpack[WindowEdges],
    ) -> Result:
        """Sum a window over your own correlator, with a tail in place of its noisy end.

        Args:
            G: Gvars in lattice units, one for each time slice from t = 0, in the model's normalisation.
            spacing: The lattice spacing in fm.
            name: "SD", "W", "LD", "W2", or a window of the config. Without it, the edges alone count.
            periodic: Whether G holds all T slices. If not, the tail goes on to infinity.
            tail: "bounding", or "model" for the resummed correlator at this model's pion mass.
            L: The side of the box in fm. Bounding needs it only without a `lowest_level`.
            start: The cut in fm. By default bounding chooses one for all windows, and the model takes 2.8.
            lowest_level: For bounding, the lowest energy in GeV.
            edges: `t0`, `t1`, `delta` and `t_min` in fm, which also change a named window. They default to no
                edge, no edge, 0.15 and 0. `delta=0` makes the edges sharp.

        Returns:
            The window as a plain number, with the terms "measured" and "tail".

        Example:
            >>> import gvar, hvpapp
            >>> G = [gvar.gvar(0.0015 * 0.68**t + 2e-5 * 0.77**t, 1e-8) for t in range(40)]
            >>> 1e10 * hvpapp.load().lattice_window_with_tail(G, 0.1, periodic=False, L=6.0)
            Result(680.5(7.0), status='measured')
        """
        # Only here, since they bring much of SciPy with them.
        from hvpapp.observables.lattice.correlator import FoldedCorrelator
        from hvpapp.observables.lattice.tails import make_tail

        spacing = checked(spacing, "spacing", MIN_TIME, MAX_TIME, "fm")
        correlator = FoldedCorrelator.of(G, spacing, periodic=periodic)
        # A lattice has no photons.
        theory = self._theory.radiating(False)
        box = None
        if L is not None:
            box = box_arguments(theory, L, len(G) * spacing if periodic else None, None, None)
        if start is not None:
            start = checked(start, "start", MIN_TIME, MAX_TIME, "fm")
        if lowest_level is not None:
            lowest_level = checked(lowest_level, "lowest_level", *MASS_LIMITS, "GeV")
        made = make_tail(correlator, TailChoice(tail, start, lowest_level), theory, box)
        warn(made.doubts())
        window = theory.window(name, {"t_min": 0.0, **edges})
        return judged(made.window(WindowKernel.of(window, theory.inputs["lepton_mass"])))

    def running_coupling(self, q2: Number, order: Order | None = None, *, timelike: bool = False) -> Result:
        """Compute the hadronic running of the coupling at one point, with its budget.

        Args:
            q2: Q² > 0 in GeV².
            order: "NLO", "NNLO", "N3LO", "resummed" or "spectrum"; by default the model's.
            timelike: Whether `q2` is s instead.

        Returns:
            Δα(−Q²), or the real part of Δα(s).

        Example:
            >>> import hvpapp
            >>> hvpapp.load("resummed").running_coupling(1.0)
            Result(0.002151(46), status='model')
        """
        if timelike:
            return judged(integrated.timelike_running(self._theory, order, q2))
        return judged(integrated.running_coupling(self._theory, order, q2))

    def charge_radius(self, order: Order | None = None) -> Result:
        """Compute the pion's mean square charge radius, 6 dF_V/dq² at q² = 0.

        Args:
            order: "NLO", "NNLO", "N3LO" or "resummed"; by default the model's.

        Returns:
            ⟨r²⟩ in fm².

        Example:
            >>> import hvpapp
            >>> hvpapp.load().charge_radius()
            Result(0.436(24) fm^2, status='prediction')
        """
        return judged(integrated.charge_radius(self._theory, order))

    def box(
        self,
        L: Number,
        T: Number | None = None,
        tastes: Sequence[Number] | ManyValues | None = None,
        monopole_mass: Number | None = None,
    ) -> "Box":
        """Put the model into a periodic box.

        Args:
            L: The side in fm. ML must be at least 2.
            T: The extent in time in fm; by default infinite.
            tastes: The four staggered pion masses after the Goldstone's, in GeV.
            monopole_mass: That of "hansen-patella" in GeV; by default from the charge radius of the ρ model.

        Returns:
            A `Box`, whose methods give the corrections.

        Example:
            >>> import hvpapp
            >>> 1e10 * hvpapp.load().box(L=6.272).a_mu("N3LO")
            Result(18.05(87), status='prediction')
        """
        # Only here, since it brings much of SciPy with it.
        from hvpapp.observables.public.box import Box

        arguments = box_arguments(self._theory, L, T, tastes, monopole_mass)
        warn(box_doubts(arguments))
        return Box(self._theory, arguments)


def theory_of(model: Model) -> Theory:
    return model._theory
