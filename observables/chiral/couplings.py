"""The inputs of the chiral expansion, and the couplings that follow from them."""

import math
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.base.errors import InputError
from hvpapp.integrals.formulas.relations import Ring
from hvpapp.observables.chiral import amplitude, radiative
from hvpapp.observables.chiral.amplitude import Couplings
from hvpapp.observables.chiral.functions import ChiralFunctions
from hvpapp.observables.chiral.linear_form import linear_form
from hvpapp.observables.common.constants import LBAR_MASS, PHYSICAL_DECAY_CONSTANT, PHYSICAL_MASS, ZETA3
from hvpapp.observables.uncertainty.numbers import mean

# γᵢ, the scale dependence of lᵢ.
GAMMAS = {1: 1 / 3, 2: 2 / 3, 4: 2.0, 6: -1 / 3}
SCALE_DEPENDENT = (*(f"l{i}" for i in GAMMAS), "rV1", "rV2")
LOOP_FACTOR = 16 * math.pi**2
# Each of these LECs over the literature's lᵢʳ or r_Viʳ, whose name has an r after it.
PER_RENORMALISED = {f"l{i}": LOOP_FACTOR for i in GAMMAS} | {"rV1": LOOP_FACTOR**2, "rV2": LOOP_FACTOR**2}
# Complex-step differentiation: f(x + ih) = f(x) + ih f′(x) to double precision.
_STEP = 1e-40


class ChiralInputs(NamedTuple):
    """The inputs of this source in GeV: floats, gvars, or rows of values for derivatives.

    Each LEC is given in one of its forms: lᵢ = 16π² lᵢʳ(μ) or l̄ᵢ, and r_Vi = (16π²)² r_Viʳ(μ).
    """

    mass: Ring = None
    decay_constant: Ring | None = None  # None: follow the mass at one loop
    scale: Ring = None
    l1: Ring | None = None
    l2: Ring | None = None
    l4: Ring | None = None
    l6: Ring | None = None
    lbar1: Ring | None = None
    lbar2: Ring | None = None
    lbar4: Ring | None = None
    lbar6: Ring | None = None
    l1r: Ring | None = None
    l2r: Ring | None = None
    l4r: Ring | None = None
    l6r: Ring | None = None
    rV1: Ring | None = None
    rV2: Ring | None = None
    rV1r: Ring | None = None
    rV2r: Ring | None = None
    c1: Ring | None = None
    c1m: Ring = None
    c2: Ring | None = None
    Pi1: Ring | None = None
    Pi2: Ring | None = None
    match_mass: Ring | None = None  # None: match at `mass`


@cache
def _steps(names: tuple[str, ...]) -> Array:
    steps = np.zeros((len(ChiralInputs._fields), 1 + len(names)), complex)
    for column, name in enumerate(names, start=1):
        steps[ChiralInputs._fields.index(name), column] = 1j * _STEP
    return steps


def stepped_couplings(
    parameters: ChiralInputs, names: tuple[str, ...], orders: int, radiation: bool
) -> Array:
    """Return the couplings as [coupling, column].

    Column 0 is central, and column j + 1 has an imaginary step in the input names[j].
    """
    central = np.array([0.0 if value is None else mean(value) for value in parameters])
    columns = central[:, None] + _steps(names)
    p = ChiralInputs(
        *[None if value is None else row for value, row in zip(parameters, columns, strict=True)]
    )
    c1, c2 = _contact_terms(p, orders, radiation)
    return np.array(couplings_at(p, p.mass, c1, c2))


def value_and_gradient(stepped: Array) -> Array:
    """Turn the columns of a function of `stepped_couplings` into its value and its derivatives."""
    result: Array = stepped.imag / _STEP
    result[..., 0] = stepped[..., 0].real
    return result


def at_the_scale(p: ChiralInputs, name: str) -> Any:
    """Return one of `SCALE_DEPENDENT`, or `None` if it is given as the scale-free l̄ᵢ."""
    if (renormalised := getattr(p, f"{name}r")) is not None:
        return PER_RENORMALISED[name] * renormalised
    return getattr(p, name)


def lec(p: ChiralInputs, i: int) -> Any:
    given = at_the_scale(p, f"l{i}")
    if given is not None:
        return given
    return GAMMAS[i] / 2 * (getattr(p, f"lbar{i}") + 2 * np.log(LBAR_MASS / p.scale))


def decay_constant_at(p: ChiralInputs, mass: Any, known_mass: Any, known_decay_constant: Any) -> Any:
    """Return F = F₀ [1 + M² (l₄ − L)/(16π²F₀²)], with F₀ fixed by one known point.

    For gvars or stepped columns.
    """

    def loop(m: Any) -> Any:
        return m**2 * (lec(p, 4) - 2 * np.log(m / p.scale)) / (16 * math.pi**2)

    def positive(x: Any) -> Any:
        if (x[0].real if isinstance(x, np.ndarray) else mean(x)) <= 0:
            raise InputError(
                "the one-loop decay constant is not positive for this mass and l4; "
                "give decay_constant a value"
            )
        return x

    discriminant = positive(known_decay_constant**2 - 4 * loop(known_mass))
    chiral_limit = (known_decay_constant + np.sqrt(discriminant)) / 2
    return positive(chiral_limit + loop(mass) / chiral_limit)


def _decay_constant(p: ChiralInputs, mass: Any) -> Any:
    if p.decay_constant is not None:
        return p.decay_constant
    return decay_constant_at(p, mass, PHYSICAL_MASS, PHYSICAL_DECAY_CONSTANT)


def couplings_at(p: ChiralInputs, mass: Any, c1: Any, c2: Any) -> Couplings:
    """Make the inputs dimensionless at this mass. They may be gvars or stepped columns."""
    m2 = mass**2
    zero = 0 * mass
    m4 = m2**2
    return Couplings(
        xi=m2 / (4 * math.pi * _decay_constant(p, mass)) ** 2,
        L=2 * np.log(mass / p.scale),
        **{f"l{i}": lec(p, i) for i in GAMMAS},
        rV1=at_the_scale(p, "rV1"),
        rV2=at_the_scale(p, "rV2"),
        c1=c1 * m2,
        c1m=p.c1m * m4,
        c2=c2 * m4,
        pi2=math.pi**2 + zero,
        zeta3=ZETA3 + zero,
    )


def polarization_coefficients(couplings: Array, radiation: bool) -> Array:
    """Return those of `ChiralFunctions.polarization`, as [order, function, column]."""
    plain = linear_form(amplitude.pi_bar).coefficients(couplings)
    if not radiation:
        return plain
    return np.hstack([plain, radiative.coefficients(linear_form(amplitude.r_ratio).coefficients(couplings))])


def _contact_terms(p: ChiralInputs, orders: int, radiation: bool) -> tuple[Any, Any]:
    """Return c₁ and c₂, given or such that Π₁ and Π₂ take their given values at the order of the model."""
    if p.Pi1 is None and p.Pi2 is None:
        return p.c1, p.c2
    mass = p.mass if p.match_mass is None else p.match_mass
    couplings = np.array(couplings_at(p, mass, 0, 0))
    coefficients = polarization_coefficients(couplings, radiation)[:orders].sum(axis=0)
    functions = ChiralFunctions(1.0, radiation=radiation)
    first, second = (functions.moment(n).values @ coefficients / mass ** (2 * n) for n in (1, 2))
    c1 = p.c1 if p.Pi1 is None else p.Pi1 - first
    c2 = p.c2 if p.Pi2 is None else second - p.Pi2
    return c1, c2
