"""Identities between independent parts of the program. Each returns its largest relative residual."""

import math
from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import Any

import numpy as np
from flint import acb

from hvpapp.analysis.configs.loading import load
from hvpapp.config.inputs import bundled_theory
from hvpapp.integrals.arithmetic.balls import working_bits
from hvpapp.integrals.arithmetic.point import Point
from hvpapp.integrals.fast.masters import masters
from hvpapp.integrals.formulas import relations, system
from hvpapp.integrals.formulas.relations import Constants
from hvpapp.integrals.methods import SAMPLING_METHODS
from hvpapp.integrals.ode import solver
from hvpapp.integrals.public.comparison import compare_methods
from hvpapp.integrals.public.precise import precise_masters
from hvpapp.integrals.public.types import MethodName
from hvpapp.observables.chiral.precise import unitarity_excess
from hvpapp.observables.common.channels import CHARGE_CHANNELS
from hvpapp.observables.common.constants import HBAR_C, LEPTON_MASSES, ZETA3
from hvpapp.observables.kernels import higher_orders
from hvpapp.observables.kernels.leptons import lepton_loop
from hvpapp.observables.kernels.quadrature import gauss_panels
from hvpapp.observables.public.model import Model, theory_of
from hvpapp.observables.resummed.scattering import whole_h
from hvpapp.observables.resummed.source import RESUMMED
from hvpapp.observables.uncertainty.numbers import mean
from hvpapp.observables.volume.bubble import shells


def _largest(residuals: Iterable[float]) -> float:
    """Return the largest residual, or NaN if there is one; the builtin `max` would pass over that."""
    return float(np.max(list(residuals)))


def _residual(first: Any, second: Any) -> float:
    return float(np.max(np.abs(np.asarray(first) / np.asarray(second) - 1)))


def unitarity(lowest: float, highest: float) -> float:
    """Compare 12π Im Π̂ with |F_V|² and, above t = 16, the four-pion cut."""
    model = load({})
    s = np.geomspace(lowest, highest, 50) * model.inputs["mass"] ** 2
    return _residual(12 * math.pi * model.pi_hat(s).imag, model.r_ratio(s))


def precise_unitarity() -> float:
    with working_bits(320):
        points = map(Point.of, ("4.5", "9", "15.5"))
        return _largest(
            float(abs(unitarity_excess(t.ball(), solver.masters_at(t), Constants.balls())).upper())
            for t in points
        )


def four_pion_channels() -> float:
    model = load({})
    s = np.array([16.5, 30, 100]) * model.inputs["mass"] ** 2
    return _residual(
        sum(model.r_ratio(s, channel=channel) for channel in CHARGE_CHANNELS), model.r_four_pion(s)
    )


def _dispersion_integral(model: Any, kernel: Callable[[Any], Any]) -> Any:
    """Return (1/12π²) ∫ds R(s) kernel(s) up to t = 7e11.

    Beyond that, kernels below s⁻⁴ leave less than 1e-10.
    """
    total = 0.0
    for channel, pions in (("2pi", 2), ("4pi", 4)):
        y, weights = gauss_panels(np.linspace(0, 12.25 + (pions == 2) * 0.69, 30), 20)
        threshold = (pions * model.inputs["mass"]) ** 2
        s = threshold * np.cosh(y) ** 2
        total += (model.r_ratio(s, channel=channel) * kernel(s) * threshold * np.sinh(2 * y)) @ weights
    return total / (12 * math.pi**2)


def dispersive_moments() -> float:
    model = load({})
    powers = np.arange(3, 9)
    from_r = _dispersion_integral(model, lambda s: (-1 / s) ** (powers[:, None] + 1))
    return _residual(from_r, [model.moment(n).value for n in powers.tolist()])


def dispersive_polarization() -> float:
    """Compare Π̂ with its dispersion integral over R, with three subtractions."""
    model = load({})
    q2 = -0.1
    polynomial = model.moment(1).value * q2 - model.moment(2).value * q2**2
    return _residual(
        polynomial + q2**3 * _dispersion_integral(model, lambda s: 1 / (s**3 * (s - q2))), model.pi_hat(q2)
    )


def kernels() -> float:
    """Compare the one-loop a_μ by the spacelike, the timelike and the Euclidean-time kernel."""
    model = load({}).replace(order="NLO")
    return _residual([model.a_mu(sqrt_s_max=math.inf).value, model.window(t_min=0).value], model.a_mu().value)


def form_factor_dispersion() -> float:
    """Rebuild the resummed F_V from its imaginary part, with two subtractions."""
    model = Model(bundled_theory(RESUMMED))
    q2 = np.array([-0.5, 0.05, 0.5 + 0.25j])
    y, weights = gauss_panels(np.concatenate([np.linspace(0, 3, 60), np.linspace(3.2, 13, 30)]), 16)
    threshold = 4 * model.inputs["mass"] ** 2
    s = threshold * np.cosh(y) ** 2
    integral = model.form_factor(s).imag / (s**2 * (s - q2[:, None])) @ (threshold * np.sinh(2 * y) * weights)
    slope = model.charge_radius().value / (6 * HBAR_C**2)
    return _residual(1 + slope * q2 + q2**2 * integral / math.pi, model.form_factor(q2))


def resummed_kernels() -> float:
    model = Model(bundled_theory("ee"))
    return _residual(model.a_mu(q2_max=math.inf).value, model.a_mu().value)


def resummed_windows() -> float:
    model = Model(bundled_theory("ee"))
    return _residual(sum(model.window(name, t_min=0).value for name in ("SD", "W", "LD")), model.a_mu().value)


def whole_kernels() -> float:
    """Compare the whole a_μ by the timelike kernel, the spacelike one and the sum of the windows."""
    model = Model(bundled_theory("total"))
    windows = sum(model.window(name).value for name in ("SD", "W", "LD"))
    return _residual([model.a_mu(q2_max=math.inf).value, windows], model.a_mu().value)


def whole_unitarity() -> float:
    model = Model(bundled_theory("total"))
    s = np.array([0.29, 0.5, 0.783, 1.02, 1.5, 2.5, 4.1, 7, 90]) ** 2
    return _residual(12 * math.pi * model.pi_hat(s).imag, model.r_ratio(s))


def qed_kernels() -> float:
    """Compare the kernels of NLO with QED: the muon's two-loop term, and an electron loop with a tau loop."""
    y, q, weights, kappa = higher_orders.nodes()
    electron, tau = (
        lepton_loop(q * (LEPTON_MASSES["muon"] / LEPTON_MASSES[name]) ** 2) for name in ("electron", "tau")
    )
    two_loops = 197 / 144 + math.pi**2 / 12 - math.pi**2 * math.log(2) / 2 + 3 * ZETA3 / 4
    # The rule starts at a small x, where κ is 1/2.
    before_the_rule = (1 - weights.sum()) / 2
    return _residual(
        [weights @ kappa + before_the_rule, 2 * weights @ (y * electron * tau)], [2 * two_loops, 0.00052770]
    )


def chiral_phase() -> float:
    """Expand the inverse amplitude, with A = 2F₀² and B from the LECs, to the phase of the two-loop F_V."""
    model = load({})
    x = {name: mean(value) for name, value in model.inputs.items()}
    mass = x["mass"]
    kappa0 = 1 / (2 * x["decay_constant"] ** 2)
    s = mass**2 * np.geomspace(4.1, 100, 20)
    polynomial = 2 * (x["l2"] - 2 * x["l1"]) * s + 4 * mass**2 * (x["l4"] - 2 * math.log(mass / x["scale"]))
    kappa1 = kappa0**2 * (whole_h("omnes", s, mass).real + polynomial / (16 * math.pi**2))
    return _residual(s * (1 - 4 * mass**2 / s) ** 1.5 / (48 * math.pi) * (kappa0 + kappa1), model.phase(s))


def levels_against_contour() -> float:
    model = Model(bundled_theory(RESUMMED)).replace(rho_sqrt_s_max=20.0)
    x0 = np.array([3.0, 6.0])
    box = model.box(5)
    energies, weights = box.levels(40)
    in_box = weights @ np.exp(-np.outer(energies, x0) / HBAR_C)
    return _residual(model.correlator(x0) - in_box, box.correlator(x0, "luscher"))


def _one_loop_in_box(mass: float, L: float, T: float, x0: float) -> float:
    """Return the one-loop correlator in a periodic box, as a sum over momenta. Lengths are in fm."""
    L, T, x0 = np.array([L, T, x0]) / HBAR_C
    squares, counts = shells(200)
    p2 = (2 * math.pi / L) ** 2 * squares
    omega = np.sqrt(p2 + mass**2)
    propagator = np.cosh(omega * (T / 2 - x0)) / (omega * np.sinh(omega * T / 2))
    return float(counts @ (p2 * propagator**2) / (3 * L**3))


def momentum_sum() -> float:
    """Compare one loop in a periodic box by the contour and by the sum over momenta."""
    model = load({})
    in_box = _one_loop_in_box(mean(model.inputs["mass"]), 5, 7, 2)
    return _residual(model.correlator(2, "NLO") - in_box, model.box(5, 7).correlator(2, "NLO"))


def sixteen_tastes() -> float:
    """Do the same for staggered pions, as the mean over all sixteen.

    T is long enough to count as infinite.
    """
    model = load({})
    tastes = [0.17, 0.2, 0.225, 0.245]
    masses = np.repeat([model.inputs["mass"], *tastes], [math.comb(4, k) for k in range(5)])
    in_box = np.mean([_one_loop_in_box(mass, 5, 60, 2) for mass in masses])
    return _residual(model.correlator(2, "NLO") - in_box, model.box(5, tastes=tastes).correlator(2, "NLO"))


def two_loops_in_a_box() -> float:
    """Compare the resummed correction for a very heavy ρ with the two-loop one for 2F² = A and l₆ = 8π²B."""
    heavy = theory_of(load({})).changed(rho_model="gounaris-sakurai", rho_mass=100.0, rho_coupling=6.0)
    amplitude = heavy.resummed.form_factor(heavy.mass).amplitude
    matched = heavy.changed(decay_constant=math.sqrt(amplitude.A / 2), l6=8 * math.pi**2 * amplitude.B)
    box = Model(matched).box(5)
    one_loop, two_loops, resummed = (box.correlator(2, method) for method in ("NLO", "NNLO", RESUMMED))
    return _residual(resummed - one_loop, two_loops - one_loop)


def box_limits() -> float:
    """Check that equal taste masses are the continuum, and that a long T is an infinite one."""
    model = load({})
    boxes = model.box(5, tastes=[model.inputs["mass"]] * 4), model.box(5, 60)
    return _residual([box.a_mu().value for box in boxes], model.box(5).a_mu().value)


def _differences(t: Point, method: MethodName, step: Fraction, digits: int) -> dict[str, list[acb]]:
    """Return values and three derivatives by central differences."""
    rows = [precise_masters(Point(t.re + k * step, t.im), digits, method) for k in (-2, -1, 0, 1, 2)]
    h = Point(step).ball()
    derivatives = {}
    for name in rows[0]:
        a, b, c, d, e = (Point.of(row[name]).ball() for row in rows)
        derivatives[name] = [
            c,
            (d - b) / (2 * h),
            (d - 2 * c + b) / h**2,
            (e - 2 * d + 2 * b - a) / (2 * h**3),
        ]
    return derivatives


def differential_equations() -> float:
    """Check eq:diffeq-E1, eq:diffeq-E5bar and the bubbles' equations on closed forms and quadratures."""
    point = Point.of("7+2i")
    step = Fraction(1, 10**8)
    with working_bits(256):
        t = point.ball()
        f = _differences(point, "eisenstein", step, 50) | _differences(point, "wronskian", step, 32)
        e1 = f["E1"]
        e5 = f["E5"]
        j = [[acb(1)], f["J1"], f["J2"], f["J3"]]
        sides = [(t * (t - 4) * j[n][1], 2 * j[n][0] + n * t * j[n - 1][0]) for n in (1, 2, 3)]
        higher = (t - 16) * (t - 4) * t**2 * e1[3] + 6 * t * (t**2 - 15 * t + 32) * e1[2]
        sides.append((higher + (7 * t**2 - 68 * t + 64) * e1[1] + (t - 4) * e1[0], acb(24)))
        bubbles = {name: f[name][0] for name in relations.BUBBLES}
        state = system.source_state(
            Constants.balls(), bubbles, e1[0], t * e1[1], (t - 16) * (e1[1] + t * e1[2])
        )
        operator = (t - 4) * ((t - 4) * t**2 * e5[2] / 4 + (t - 3) * t * e5[1] / 2 + e5[0] / 2)
        sides.append((operator, system.source(t, state)))
        return _largest(float(abs(left / right - 1).upper()) for left, right in sides)


def method_agreement() -> float:
    trials = [
        trial
        for t in ("-1.5", "9+2i")
        for method, trial in compare_methods(Point.of(t), 25, relations.MASTERS).items()
        if method not in SAMPLING_METHODS
    ]
    return _largest(
        10 ** _largest(trial.difference.values()) if trial.within_errors else math.inf for trial in trials
    )


def feynman_parameters() -> float:
    return _largest(
        _residual([*map(complex, precise_masters(t, 9, "feynman").values())], masters(t)[3:6])
        for t in (-2, 9)
    )


def tables() -> float:
    points = (-1e9, -37.5, -0.3, 1e-7, 3.9, 4.2, 11.0, 15.5, 16.5, 40.0, 5 + 5j, -20 - 30j, 300j)
    return _largest(
        _residual(masters(t), [complex(x) for x in precise_masters(t, 18).values()]) for t in points
    )


# Each with the residual that it must stay below.
IDENTITIES: dict[str, tuple[Callable[[], float], float]] = {
    "two-pion unitarity, 4 < t < 16": (lambda: unitarity(4.1, 15.9), 1e-11),
    "the same at high precision": (precise_unitarity, 1e-45),
    "unitarity with four pions, t > 16": (lambda: unitarity(16.1, 1e6), 1e-11),
    "four-pion channels against the three-loop cut": (four_pion_channels, 1e-6),
    "dispersion relation, Π3 to Π8": (dispersive_moments, 1e-9),
    "dispersion relation, Π̂(−0.1 GeV²)": (dispersive_polarization, 1e-9),
    "one-loop a_μ by three kernels": (kernels, 1e-11),
    "dispersion relation, resummed F_V": (form_factor_dispersion, 1e-11),
    "resummed a_μ, spacelike against timelike": (resummed_kernels, 1e-11),
    "resummed windows add up to a_μ": (resummed_windows, 1e-11),
    "the whole a_μ by three kernels": (whole_kernels, 1e-10),
    "unitarity of the whole spectrum": (whole_unitarity, 1e-9),
    "the NLO kernels against QED": (qed_kernels, 1e-4),
    "the resummed phase expands to the two-loop one": (chiral_phase, 1e-11),
    "a box's levels against its contour integral": (levels_against_contour, 1e-10),
    "one loop in a box against the sum over momenta": (momentum_sum, 1e-11),
    "the same for sixteen tastes": (sixteen_tastes, 1e-11),
    "the resummed box expands to two loops": (two_loops_in_a_box, 1e-4),
    "equal tastes and a long T": (box_limits, 1e-10),
    "differential equations": (differential_equations, 1e-13),
    "all methods at 25 digits": (method_agreement, 1e-25),
    "E1 to E3 from their Feynman parameters": (feynman_parameters, 1e-9),
    "double precision against the solver": (tables, 1e-13),
}
