"""Every observable, each written once in the two forms that a source may use.

Any source can integrate its R with a `weight`. One that is a single formula knows shorter ways, such as the
closed form of Π̂, so each observable also says what it is `of_formula`.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import Any, Literal, NamedTuple

import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.observables.common.constants import ALPHA, HBAR_C, MUON_PAIRS
from hvpapp.observables.common.span import EVERYWHERE, Span
from hvpapp.observables.kernels import sums, weights
from hvpapp.observables.kernels.a_mu import RunningCoupling, Spacelike, Timelike
from hvpapp.observables.kernels.sums import EnergyRule, Functions, LocatedRule, MomentumRule
from hvpapp.observables.kernels.weights import Weight
from hvpapp.observables.uncertainty.estimate import Estimate

FunctionKind = Literal["spectral", "polarization", "form_factor", "modulus", "phase"]
# The normalisation belongs to the current correlator, not to the pion's form factor.
OF_THE_CURRENT = ("spectral", "polarization")
ALPHA_PER_POLARIZATION = -4 * math.pi * ALPHA


class Rule(NamedTuple):
    """One number that is linear in R, at fixed values of its cutoffs and edges."""

    kind: FunctionKind
    # Takes the lowest energy at which there is any R.
    weight: Callable[[float], Weight]
    of_formula: Callable[[Functions], Estimate]
    # The energies that the weight is integrated over.
    span: Span = EVERYWHERE
    # The highest energy or momentum that it takes in, in GeV, if it has a cutoff.
    reach: float | None = None
    # Which moment it is, if any.
    moment: int = 0


def over_energy(rule: EnergyRule, span: Span) -> Rule:
    weight = weights.of_function(rule.weight)
    return Rule("spectral", lambda _: weight, lambda f: sums.over_energy(f, rule), span, reach=span.highest)


def timelike_a_mu(lepton_mass: float, sqrt_s_min: float, sqrt_s_max: float) -> Rule:
    return over_energy(Timelike(lepton_mass, sqrt_s_min, sqrt_s_max), Span(sqrt_s_min, sqrt_s_max))


def _over_momentum(rule: MomentumRule, q2: float) -> Rule:
    def weight(lowest: float) -> Weight:
        return Weight(
            lambda energy, count: weights.spacelike_sum(*rule.nodes(lowest / 2, count), energy)[None]
        )

    return Rule("polarization", weight, lambda f: sums.over_momentum(f, rule), reach=math.sqrt(q2))


def spacelike_a_mu(lepton_mass: float, q2_max: float) -> Rule:
    return _over_momentum(Spacelike(lepton_mass, q2_max), q2_max)


def spacelike_delta_alpha(lepton_mass: float, q2: float) -> Rule:
    return _over_momentum(RunningCoupling(lepton_mass, q2), q2)


def real_delta_alpha(q2: float) -> Rule:
    def of_formula(functions: Functions) -> Estimate:
        return Estimate.rounded(ALPHA_PER_POLARIZATION * functions.polarization(np.array([q2]))[:, 0].real)

    weight = weights.polarization(np.array([q2]), ALPHA_PER_POLARIZATION)
    return Rule("polarization", lambda _: weight, of_formula, reach=math.sqrt(q2))


def over_time(rule: LocatedRule) -> Rule:
    def weight(lowest: float) -> Weight:
        return weights.over_time(rule, lowest, rule.typical_time(HBAR_C / lowest))

    return Rule("spectral", weight, lambda f: sums.over_time(f, rule))


def moment(n: int) -> Rule:
    return Rule("polarization", partial(weights.moment, n), lambda f: f.moment(n), moment=n)


class Function(NamedTuple):
    """A function of q², s or x₀. It is an integral over R with a `weight`, or else `per_r` times R itself."""

    kind: FunctionKind
    of_formula: Callable[[Any, Array], Array]
    weight: Callable[[Array], Weight] | None = None
    per_r: Callable[[Array], Array] = np.ones_like
    factor: float = 1.0


def _muon_pairs(s: Array) -> Array:
    # R is zero wherever the floor on s matters.
    return MUON_PAIRS / np.maximum(s, 1e-30)


_PI_HAT = Function("polarization", lambda f, x: f.polarization(x), weights.polarization)
# By the names of the methods of a model.
FUNCTIONS = {
    "pi_hat": _PI_HAT,
    "delta_alpha": _PI_HAT._replace(factor=ALPHA_PER_POLARIZATION),
    "r_ratio": Function("spectral", lambda f, x: f.spectral(x)),
    "cross_section": Function("spectral", lambda f, x: f.spectral(x) * _muon_pairs(x), per_r=_muon_pairs),
    "correlator": Function("spectral", sums.correlator, weights.correlator),
    "form_factor": Function("form_factor", lambda f, x: f.form_factor(x)),
    "form_factor_squared": Function("modulus", lambda f, x: f.modulus(x)),
    "phase": Function("phase", lambda f, x: f.phase(x)),
}
