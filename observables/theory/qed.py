"""a_μ at NLO and NNLO in QED, as a sum of terms by class."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from hvpapp.base.arrays import Array, chunks
from hvpapp.base.errors import InputError
from hvpapp.base.messages import Message
from hvpapp.observables.common.constants import LEPTON_MASSES
from hvpapp.observables.common.span import Span
from hvpapp.observables.kernels import higher_orders, rules, weights
from hvpapp.observables.kernels.a_mu import Timelike
from hvpapp.observables.kernels.higher_orders import NNLO_EXPANSIONS, QedClass
from hvpapp.observables.kernels.rules import ALPHA_PER_POLARIZATION
from hvpapp.observables.kernels.source import Source
from hvpapp.observables.uncertainty.linearised import Linearised

_NODES = 15
_MOMENTA_AT_ONCE = 256
# The NNLO kernels are expansions in m²/s, which fail below this energy in GeV.
_LOWEST_FOR_NNLO = 0.2
# So much of a_μ may lie below that: π⁰γ does.
_NEGLIGIBLE = 1e-4
_SECOND_HAND = Message("the NNLO kernels are expansions in m²/s, checked only by their published total")


class _Weighted(NamedTuple):
    """Another weight over the energies of a_μ."""

    weight: Callable[[Array], Array]
    a_mu: Timelike

    def energies(self, mass: float) -> tuple[float, float]:
        return self.a_mu.energies(mass)


def _lepton_of(mass: float) -> str:
    for name, usual in LEPTON_MASSES.items():
        if abs(mass / usual - 1) < 0.01:
            return name
    raise InputError(
        f"higher orders in QED are known for the electron, the muon and the tau, not {mass:g} GeV"
    )


def _central(source: Source, weight: weights.Weight, span: Span, channel: str) -> Array:
    """Integrate with a fixed rule. The integral that carries the errors shows that it is good enough."""
    return source.central_integrals(weight, span, channel, _NODES)


def _running(source: Source, q2: Array, span: Span, channel: str) -> Array:
    """Return H at these Q²."""
    groups = [q2[part] for part in chunks(q2.size, _MOMENTA_AT_ONCE)]
    sums = [_central(source, weights.polarization(-x), span, channel) + 0 * x for x in groups]
    return np.asarray(ALPHA_PER_POLARIZATION * np.concatenate(sums))


def _span_for_nnlo(source: Source, rule: Timelike, channel: str) -> Span:
    if _lepton_of(rule.lepton_mass) != "muon":
        raise InputError("NNLO in QED is known for the muon only")
    span = Span(rule.sqrt_s_min, rule.sqrt_s_max)
    if max(span.lowest, source.threshold) < _LOWEST_FOR_NNLO:
        weight = weights.of_function(rule.weight)
        below = _central(source, weight, span._replace(highest=_LOWEST_FOR_NNLO), channel)
        if abs(below.sum()) > _NEGLIGIBLE * abs(_central(source, weight, span, channel).sum()):
            raise InputError(f"NNLO in QED needs R to vanish below {_LOWEST_FOR_NNLO} GeV; set sqrt_s_min")
        return span._replace(lowest=_LOWEST_FOR_NNLO)
    return span


def a_mu(source: Source, order: str, channel: str, **arguments: float) -> Linearised:
    """Compute NLO or NNLO alone. The arguments are those of the timelike rule."""
    rule = Timelike(**arguments)
    mass = rule.lepton_mass
    span = Span(rule.sqrt_s_min, rule.sqrt_s_max)
    is_nnlo = order == "NNLO"
    if is_nnlo:
        span = _span_for_nnlo(source, rule, channel)
    q2 = higher_orders.momenta(order, mass)
    h = _running(source, q2, span, channel)

    terms: dict[str, float] = {}
    classes: Mapping[str, QedClass]
    if is_nnlo:
        linear = weights.of_function(lambda energy: higher_orders.linear_nnlo_weights(energy, mass))
        sums = _central(source, linear, span, channel) + np.zeros(len(NNLO_EXPANSIONS))
        terms = dict(zip(NNLO_EXPANSIONS, sums.tolist(), strict=True))
        classes = higher_orders.nonlinear_nnlo_classes(h, mass)
    else:
        classes = higher_orders.nlo_classes(h, _lepton_of(mass), mass)
    terms |= {name: each.value for name, each in classes.items()}
    by_polarization = ALPHA_PER_POLARIZATION * np.sum([each.slopes for each in classes.values()], axis=0)

    def first_order(energy: Array) -> Array:
        """Return the change of the result with R, which carries all its errors."""
        weight = weights.spacelike_sum(q2, by_polarization, energy)
        if is_nnlo:
            weight += higher_orders.linear_nnlo_weights(energy, mass).sum(axis=0)
        return weight

    change = rules.over_energy(_Weighted(first_order, rule), span)
    value = source.integrate(lambda: change, {}, channel)._replace(terms=terms)
    if is_nnlo:
        return value.noted(_SECOND_HAND)
    return value
