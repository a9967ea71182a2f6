"""Each method as a sum of pieces, with what it leaves out and where it stands."""

import math
from collections.abc import Callable, Mapping
from functools import partial, reduce
from typing import Any, NamedTuple

import numpy as np

from hvpapp.base.errors import InputError
from hvpapp.observables.chiral import amplitude
from hvpapp.observables.common.constants import HBAR_C
from hvpapp.observables.resummed.functions import ROWS
from hvpapp.observables.resummed.source import RESUMMED
from hvpapp.observables.theory.theory import Theory
from hvpapp.observables.uncertainty.linearised import ORDERS, Caveat, Linearised
from hvpapp.observables.uncertainty.numbers import Number
from hvpapp.observables.uncertainty.propagation import Coefficients, central_values, linearise
from hvpapp.observables.volume import formulas, integrands
from hvpapp.observables.volume.integrands import BoxGeometry
from hvpapp.observables.volume.pieces import LocatedRule, Piece, over_rule, roughly_over

LUSCHER, HANSEN_PATELLA = "luscher", "hansen-patella"
METHODS = (*ORDERS, RESUMMED, LUSCHER, HANSEN_PATELLA)
TASTES = tuple(f"taste{n}" for n in range(1, 5))
STANDING = {
    "NLO": "standard: exact at one loop",
    "NNLO": "standard: exact through two loops",
    "N3LO": "derived here, not published: N3LO has only its two-pion part, which grows as log(1/t_min)",
    RESUMMED: "derived here, not published: it contains NLO, NNLO, Lüscher's levels and the pion pole",
    LUSCHER: "standard: Meyer's sum over all of Lüscher's levels (arXiv:1105.1892)",
    HANSEN_PATELLA: "standard: the pole term of arXiv:2004.03935 with a monopole, without the seagull",
}
_TASTE_CAVEAT = Caveat("beyond NLO, the average over tastes ignores taste-breaking vertices")


class Part(NamedTuple):
    """`piece` takes the central values of `arguments` by name."""

    coefficients: Coefficients
    arguments: Mapping[str, Number]
    piece: Callable[..., Piece]

    def negated(self) -> "Part":
        return self._replace(coefficients=self.coefficients._replace(array=-self.coefficients.array))


def _geometry(mass: float, L: float, T: float | None = None, **tastes: float) -> BoxGeometry:
    return BoxGeometry(mass, L / HBAR_C, None if T is None else T / HBAR_C, tuple(tastes.values()))


def _chiral_piece(formula: formulas.BoxFormula, **box: float) -> Piece:
    geometry = _geometry(**box)
    return Piece(geometry, 2 * geometry.mass, integrands.chiral, formula)


def _image_piece(mass: float, T: float) -> Piece:
    return Piece(_geometry(mass, 0, T), 2 * mass, None)


def _rho_piece(theory: Theory, method: str, monopole_mass: float | None = None, **box: float) -> Piece:
    geometry = _geometry(**box)
    if monopole_mass is not None:
        inverse_square = [monopole_mass**-2]
    else:
        pion = theory.resummed.form_factor(geometry.mass)
        if method != HANSEN_PATELLA:
            return Piece(geometry, 2 * geometry.mass, integrands.unitarised, (pion, method == LUSCHER))
        inverse_square = pion.slope_at_zero.tolist()
    if not 0 < inverse_square[0] <= geometry.mass**-2:
        raise InputError("the monopole mass, given or from 6/⟨r²⟩, must be above the pion mass")
    edge = min(2 * geometry.mass, 1 / math.sqrt(inverse_square[0]))
    return Piece(geometry, edge, integrands.monopole, tuple(inverse_square))


def parts(theory: Theory, box: Mapping[str, Number], method: str) -> list[Part]:
    """`box` holds `mass` and L, and T, the tastes and `monopole_mass` if there are any."""
    if method in (LUSCHER, HANSEN_PATELLA) and TASTES[0] in box:
        raise InputError(f"{method} has no version with tastes; use resummed or a chiral order")
    periodic = {name: x for name, x in box.items() if name != "monopole_mass"}
    infinite = {name: x for name, x in periodic.items() if name != "T"}

    def chiral(formula: formulas.BoxFormula, orders: int, arguments: Mapping[str, Number]) -> Part:
        return Part(theory.chiral.coefficients(formula, orders), arguments, partial(_chiral_piece, formula))

    orders = 1 + ORDERS.index(method) if method in ORDERS else 2
    if method in ORDERS:
        found = [chiral(formulas.three_orders, orders, infinite)]
    elif method == HANSEN_PATELLA and "monopole_mass" in box:
        alone = Coefficients([method], {}, theory.factor * np.eye(ROWS)[None, :, :1])
        found = [
            Part(
                alone, infinite | {"monopole_mass": box["monopole_mass"]}, partial(_rho_piece, theory, method)
            )
        ]
    else:
        found = [
            Part(theory.resummed.coefficients("spectral"), infinite, partial(_rho_piece, theory, method))
        ]
    if method == RESUMMED:
        found.append(chiral(formulas.mass_shift, 2, infinite))
    if "T" not in box:
        return found
    # The dependence on T is known through NNLO.
    images = Part(
        theory.chiral.coefficients(amplitude.r_ratio, min(orders, 2)),
        {name: box[name] for name in ("mass", "T")},
        _image_piece,
    )
    thermal = [chiral(formulas.periodic, min(orders, 2), periodic), images]
    if method == "N3LO":
        third = found[0].coefficients
        return [
            *thermal,
            found[0]._replace(coefficients=third._replace(terms=third.terms[2:], array=third.array[2:])),
        ]
    return (
        thermal
        if method in ORDERS
        else [*found, *thermal, chiral(formulas.three_orders, 2, infinite).negated()]
    )


def _summed(
    theory: Theory,
    box: Mapping[str, Number],
    method: str,
    rule: Callable[..., LocatedRule],
    arguments: Mapping[str, Any],
) -> Linearised:
    def of_part(part: Part) -> Linearised:
        def summed(how: Callable[[Piece, LocatedRule], Any], **x: Any) -> Any:
            return how(part.piece(**{name: x.pop(name) for name in part.arguments}), rule(**x))

        return linearise(
            part.coefficients,
            partial(summed, over_rule),
            {**part.arguments, **arguments},
            may_vanish=True,
            rough=partial(summed, roughly_over),
        )

    # The parts may hold different orders, and still make up one series.
    total = reduce(Linearised.plus, map(of_part, parts(theory, box, method)))._replace(caveats=())
    return total if method in ORDERS else total.as_term(method)


def correction(
    theory: Theory,
    box: Mapping[str, Number],
    method: str,
    rule: Callable[..., LocatedRule],
    arguments: Mapping[str, Any],
) -> Linearised:
    """`rule` takes the central values of `arguments` by name."""
    total = _summed(theory, box, method, rule, arguments)
    if not any(total.terms.values()):
        raise InputError(
            "the correction is not zero, but so small that it is beyond the range of double precision"
        )
    has_tastes = TASTES[0] in box
    caveats = [_TASTE_CAVEAT] * (has_tastes and method != "NLO")
    if method in ORDERS:
        return total.noted(
            *theory.chiral.caveats(), *[Caveat(STANDING[method])] * (method == "N3LO"), *caveats
        )

    def central(other: str, without: tuple[str, ...]) -> float:
        plain = central_values({name: x for name, x in box.items() if name not in without})
        return _summed(theory, plain, other, rule, central_values(arguments)).value

    origin = (
        [*theory.resummed.caveats("form_factor")]
        if method != HANSEN_PATELLA or "monopole_mass" not in box
        else []
    )
    total = total.noted(Caveat(STANDING[method], "model"), *origin, *caveats)
    if method != RESUMMED:
        try:
            return total._replace(
                omitted={"beyond the poles": central(RESUMMED, ("T",)) - central(method, ("T",))}
            )
        except InputError as error:
            return total.noted(Caveat(f"what this method leaves out cannot be estimated: {error}", "leading"))
    omitted = {"beyond the poles": (central(RESUMMED, ("T", *TASTES)) - central(LUSCHER, ("T", *TASTES))) / 2}
    if has_tastes:
        omitted["tastes"] = (total.value - central(RESUMMED, TASTES)) / 10
    return total._replace(omitted=omitted)
