"""Each method as a sum of parts: coefficients of a source times a piece that is integrated."""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from hvpapp.base.errors import InputError
from hvpapp.observables.chiral import amplitude
from hvpapp.observables.common.constants import HBAR_C
from hvpapp.observables.resummed.functions import ROWS
from hvpapp.observables.resummed.source import RESUMMED
from hvpapp.observables.theory.theory import Theory
from hvpapp.observables.uncertainty.linearised import ORDERS
from hvpapp.observables.uncertainty.propagation import Coefficients
from hvpapp.observables.volume import formulas, integrands
from hvpapp.observables.volume.arguments import BoxArguments, has_tastes, without
from hvpapp.observables.volume.integrands import BoxGeometry
from hvpapp.observables.volume.methods import HANSEN_PATELLA, LUSCHER, METHODS, VolumeMethod
from hvpapp.observables.volume.pieces import BoxFunction

# The dependence on T is known through NNLO.
_THERMAL_ORDERS = 2


class Part(NamedTuple):
    """One summand of a correction. `piece` takes the central values of `arguments` by name."""

    coefficients: Coefficients
    arguments: BoxArguments
    piece: Callable[..., BoxFunction]

    def negated(self) -> "Part":
        return self._replace(coefficients=self.coefficients._replace(array=-self.coefficients.array))

    def last_order(self) -> "Part":
        whole = self.coefficients
        return self._replace(coefficients=whole._replace(terms=whole.terms[-1:], array=whole.array[-1:]))


def parts(theory: Theory, box: BoxArguments, method: VolumeMethod) -> list[Part]:
    """Return the parts that add up to the correction by one method."""
    if has_tastes(box) and not METHODS[method].takes_tastes:
        raise InputError("the pole terms alone have no version with tastes; use resummed or a chiral order")
    if method in ORDERS:
        return _of_series(theory, without(box, "monopole_mass"), 1 + ORDERS.index(method))
    of_model = _of_model(theory, without(box, "T"), method)
    if "T" in box:
        # A model takes its dependence on T from the series.
        periodic = without(box, "monopole_mass")
        of_model += _of_series(theory, periodic, _THERMAL_ORDERS)
        of_model += [part.negated() for part in _of_series(theory, without(periodic, "T"), _THERMAL_ORDERS)]
    return of_model


def _of_series(theory: Theory, box: BoxArguments, orders: int) -> list[Part]:
    if "T" not in box:
        return [_chiral(theory, formulas.three_orders, orders, box)]
    if orders > _THERMAL_ORDERS:
        (at_infinite_t,) = _of_series(theory, without(box, "T"), orders)
        return [*_of_series(theory, box, _THERMAL_ORDERS), at_infinite_t.last_order()]
    of_r = theory.chiral.coefficients(amplitude.r_ratio, orders)
    images = Part(of_r, {"mass": box["mass"], "T": box["T"]}, _image_piece)
    return [_chiral(theory, formulas.periodic, orders, box), images]


def _of_model(theory: Theory, box: BoxArguments, method: VolumeMethod) -> list[Part]:
    if not rests_on_rho(box, method):
        alone = Coefficients([method], {}, theory.factor * np.eye(ROWS)[None, :, :1])
        return [Part(alone, box, _given_monopole_piece)]
    box = without(box, "monopole_mass")
    of_rho = theory.resummed.coefficients("spectral")
    if method == HANSEN_PATELLA:
        return [Part(of_rho, box, partial(_rho_monopole_piece, theory))]
    chain = Part(of_rho, box, partial(_unitarised_piece, theory, only_poles=method == LUSCHER))
    if method == RESUMMED:
        return [chain, _chiral(theory, formulas.mass_shift, 2, box)]
    return [chain]


def rests_on_rho(box: BoxArguments, method: VolumeMethod) -> bool:
    """Say whether a method other than the series needs the ρ, which a given monopole mass can replace."""
    return method != HANSEN_PATELLA or "monopole_mass" not in box


def _chiral(theory: Theory, formula: formulas.BoxFormula, orders: int, box: BoxArguments) -> Part:
    return Part(theory.chiral.coefficients(formula, orders), box, partial(_chiral_piece, formula))


def _geometry(mass: float, L: float, T: float | None = None, **tastes: float) -> BoxGeometry:
    extent = None if T is None else T / HBAR_C
    return BoxGeometry(mass, L / HBAR_C, extent, tuple(tastes.values()))


def _chiral_piece(formula: formulas.BoxFormula, **box: float) -> BoxFunction:
    geometry = _geometry(**box)
    return BoxFunction(geometry, 2 * geometry.mass, integrands.chiral, formula)


def _image_piece(mass: float, T: float) -> BoxFunction:
    return BoxFunction(_geometry(mass, 0, T), 2 * mass, None)


def _unitarised_piece(theory: Theory, *, only_poles: bool, **box: float) -> BoxFunction:
    geometry = _geometry(**box)
    pion = theory.resummed.form_factor(geometry.mass)
    return BoxFunction(geometry, 2 * geometry.mass, integrands.unitarised, (pion, only_poles))


def _rho_monopole_piece(theory: Theory, **box: float) -> BoxFunction:
    inverse_square = theory.resummed.form_factor(box["mass"]).slope_at_zero
    return _monopole_piece(_geometry(**box), tuple(inverse_square.tolist()))


def _given_monopole_piece(monopole_mass: float, **box: float) -> BoxFunction:
    return _monopole_piece(_geometry(**box), (monopole_mass**-2,))


def _monopole_piece(geometry: BoxGeometry, inverse_square: tuple[float, ...]) -> BoxFunction:
    """Make the piece for 1/M_V², which its derivatives by the inputs of the ρ may follow."""
    if not 0 < inverse_square[0] <= geometry.mass**-2:
        raise InputError("the monopole mass, given or from 6/⟨r²⟩, must be above the pion mass")
    edge = min(2 * geometry.mass, 1 / math.sqrt(inverse_square[0]))
    return BoxFunction(geometry, edge, integrands.monopole, inverse_square)
