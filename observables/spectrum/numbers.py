"""The observables of a spectrum that are single numbers, each as a sum of terms by piece."""

import math
from collections.abc import Callable, Mapping
from functools import reduce
from typing import Any

import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.base.errors import InputError
from hvpapp.observables.common.constants import ALPHA, CHARGED_PION_MASS, HBAR_C
from hvpapp.observables.kernels.a_mu import Timelike
from hvpapp.observables.kernels.own_weight import OwnWeight
from hvpapp.observables.kernels.sums import MomentumRule
from hvpapp.observables.kernels.windows import WindowRule
from hvpapp.observables.spectrum import weights
from hvpapp.observables.spectrum.linear import Linear
from hvpapp.observables.spectrum.piece import Piece, Span
from hvpapp.observables.spectrum.source import EVERYWHERE, SPECTRUM, Spectrum
from hvpapp.observables.spectrum.weights import Weight
from hvpapp.observables.uncertainty.caveats import Caveat
from hvpapp.observables.uncertainty.linearised import ORDERS, Linearised, Slope
from hvpapp.observables.uncertainty.propagation import central_values, slopes_by_arguments
from hvpapp.observables.uncertainty.truncation import judge


def _with_truncation(value: Linearised, name: str, terms: Array) -> Linearised:
    """Judge a chiral piece by its own orders."""
    verdict = judge(Linearised(dict(zip(ORDERS, terms.tolist(), strict=False))))
    if verdict.status == "zero":
        return value
    if verdict.truncation_error is not None:
        return value._replace(omitted=verdict.omitted)
    value = value.noted(Caveat(f"in the piece {name}, {verdict.caveats[0].text}", "leading"))
    if verdict.status == "beyond":
        return value.noted(Caveat("", "beyond"))
    return value


def _of_piece(name: str, piece: Piece, part: Linear) -> Linearised:
    slopes = [Slope(each.name, each.input, float(each.slopes[0].real)) for each in part.by_input]
    slopes += [Slope(table.name, table.noise(by_value.real)[0], 1.0) for table, by_value in part.by_table]
    value = Linearised(
        {name: float(part.values[0].real)},
        tuple(slopes),
        numerical_error=0.0 if part.missed is None else abs(float(part.missed[0].real)),
        omitted={kind: float(size[0].real) for kind, size in part.omitted.items()},
    )
    if piece.is_series:
        return _with_truncation(value, name, part.terms[:, 0].real)
    return value


def by_piece(
    spectrum: Spectrum, weight: Weight, span: Span = EVERYWHERE, channel: str = "all"
) -> tuple[dict[str, Linearised], float]:
    """Integrate each piece with all its errors. Also return the error of the quadrature."""
    parts, change = spectrum.integrals(weight, span, channel, errors=True)
    if not parts and span.highest > 2 * CHARGED_PION_MASS:
        raise InputError(f"nothing covers the energies {span}; this spectrum or table runs {spectrum.span}")
    values = {name: _of_piece(name, spectrum.pieces[name], part) for name, part in parts.items()}
    return values, float(change.max())


def integral(spectrum: Spectrum, weight: Weight, span: Span = EVERYWHERE, channel: str = "all") -> Linearised:
    values, change = by_piece(spectrum, weight, span, channel)
    total = reduce(Linearised.plus, values.values(), Linearised({}, numerical_error=change, closed=True))
    if not math.isfinite(total.value):
        raise InputError("the result is beyond the range of double precision for these inputs")
    if not values:
        total = total._replace(terms={SPECTRUM: 0.0})
    return total.noted(*spectrum.caveats_for(span, channel))


def with_arguments(compute: Callable[..., Linearised], arguments: Mapping[str, Any]) -> Linearised:
    """Call a function with the central values of its arguments, and add the slopes by the uncertain ones."""
    value = compute(**central_values(arguments))
    for name, x, slope in slopes_by_arguments(lambda moved: compute(**moved).value, arguments):
        value = value.with_slope(name, x, slope)
    return value


def timelike(spectrum: Spectrum, channel: str, **arguments: float) -> Linearised:
    rule = Timelike(**arguments)
    return integral(
        spectrum, weights.of_function(rule.weight), Span(rule.sqrt_s_min, rule.sqrt_s_max), channel
    )


def spacelike(spectrum: Spectrum, rule: MomentumRule) -> Linearised:
    def weight(energy: Array, count: int) -> Array:
        return weights.spacelike_sum(*rule.nodes(spectrum.span.lowest / 2, count), energy)[None]

    return integral(spectrum, Weight(weight))


def real_delta_alpha(spectrum: Spectrum, q2: float) -> Linearised:
    weight = weights.polarization(spectrum.off_the_jumps(np.array([q2])))
    return integral(spectrum, weight).times(-4 * math.pi * ALPHA)


def window(spectrum: Spectrum, own: OwnWeight | None, **arguments: Any) -> Linearised:
    rule = WindowRule.of(own=own, **arguments)
    lowest = spectrum.span.lowest
    return integral(spectrum, weights.over_time(rule, lowest, rule.typical_time(HBAR_C / lowest)))


def moment(spectrum: Spectrum, n: int) -> Linearised:
    lowest = spectrum.span.lowest
    with np.errstate(over="ignore", under="ignore"):
        return integral(spectrum, weights.moment(n, lowest)).times(float(np.float64(lowest) ** (-2 * n)))
