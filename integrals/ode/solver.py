"""Continue the solution from t = 0 to any point of the closed upper half-plane.

Near 0, 4, 16 and ∞ the local series is summed. Elsewhere Taylor steps lead from the best of a few cached
hubs. Caches are keyed by the working precision.
"""

import math
from functools import lru_cache
from itertools import pairwise

from flint import acb, acb_mat, acb_poly, ctx, fmpq

from hvpapp.integrals.arithmetic.balls import log_on_side, working_bits
from hvpapp.integrals.arithmetic.local_series import Series
from hvpapp.integrals.arithmetic.point import Point
from hvpapp.integrals.formulas import system
from hvpapp.integrals.formulas.relations import Constants
from hvpapp.integrals.formulas.system import SINGULAR_POINTS, SIZE, State
from hvpapp.integrals.ode import frobenius
from hvpapp.integrals.ode.frobenius import INFINITY, Centre, Seed

_STEP_RATIO = 0.4
_DISC_RADII = {0: 1, 4: 1, 16: 3}
_FAR = 64
_FIRST_HUB = 1j
_PARENT_HUBS = {-4 + 4j: 1j, 4 + 4j: 1j, 10 + 10j: 4 + 4j, -20 + 16j: -4 + 4j, 32 + 24j: 10 + 10j}
# Close in: a term of the fundamental matrix costs as much as dozens of Taylor terms.
_MATCHING_POINTS: dict[int | str, complex] = {4: 4 + 0.125j, 16: 16 + 0.25j, INFINITY: -256}


def masters_at(t: Point) -> dict[str, acb]:
    """Return the nine integrals at a point other than 0, 4 and 16."""
    return system.masters(t.ball(), State(*_state(t).entries()), Constants.balls())


def expansion(centre: Point | str, order: int) -> tuple[Series, dict[str, Series]]:
    """Return t and the nine integrals as series in u, from `order` terms of the state.

    u is √(4 − t) at 4, √(16 − t) at 16, −1/t at infinity and t − centre elsewhere.
    """
    place: Centre = centre
    if isinstance(centre, Point) and centre.is_at(*SINGULAR_POINTS):
        place = int(centre.re)
    if isinstance(place, Point):
        seeds = [Seed(fmpq(0), [[_state(place)]])]
    else:
        seeds = _physical_seeds(place)
    t = _t_as_series(place, order + 8)
    root = 2 if place in (4, 16) else 1
    families = [_as_series(place, seed, root, order) for seed in seeds]
    state = State(*(sum(components[1:], components[0]) for components in zip(*families, strict=True)))
    return t, system.masters(t, state, Constants.balls())


def _t_as_series(centre: Centre, order: int) -> Series:
    """Write t in the local variable u."""
    if isinstance(centre, Point):
        return Series([acb_poly([centre.ball(), 1])], 0, order)
    if centre == INFINITY:
        return Series([acb_poly([-1])], -1, order)  # −1/u
    if centre == 0:
        return Series([acb_poly([1])], 1, order)  # u
    return Series([acb_poly([centre, 0, -1])], 0, order)  # centre − u²


def _as_series(centre: Centre, seed: Seed, root: int, order: int) -> list[Series]:
    """Rewrite a family in u = x^(1/root)."""
    low = int(seed.exponent * root)
    terms = frobenius.coefficients(centre, seed, (order - low) // root + 1)
    components = []
    for i in range(SIZE):
        parts = []
        for j in range(len(terms[0])):
            spaced = [acb(0)] * (root * len(terms))
            spaced[::root] = [term[j][i, 0] * root**j / math.factorial(j) for term in terms]
            parts.append(acb_poly(spaced))
        components.append(Series(parts, low, order))
    return components


def _state(t: Point) -> acb_mat:
    near: list[int | str] = [s for s, r in _DISC_RADII.items() if (t - s).log2_abs() <= math.log2(r)]
    if t.log2_abs() >= math.log2(_FAR):
        near = [INFINITY]
    if not near:
        return _from_hub(t)
    values = [_sum_local(near[0], seed, t) for seed in _physical_seeds(near[0])]
    return sum(values[1:], values[0])


def _sum_local(centre: int | str, seed: Seed, t: Point) -> acb_mat:
    side = 1
    if isinstance(centre, str):
        x = -1 / t.ball()
    elif centre == 0:
        x = t.ball()
    else:
        x = -(t - centre).ball()
        side = -1
    return frobenius.evaluate(centre, seed, x, log_on_side(x, side))


def _physical_seeds(centre: int | str) -> list[Seed]:
    """Return the combination of local solutions that continues the one regular at 0."""
    if centre == 0:
        return [Seed(fmpq(0), [[acb_mat(SIZE, 1, list(system.at_origin(Constants.balls())))]])]
    # The way there costs up to 96 bits. Coarse rounding lets nearby precisions share the result.
    bits = ctx.prec + 96
    with working_bits(bits + -bits % 256):
        return _matched_seeds(centre, ctx.prec)


@lru_cache(maxsize=64)
def _matched_seeds(centre: int | str, bits: int) -> list[Seed]:
    point = Point.of(_MATCHING_POINTS[centre])
    seeds = frobenius.fundamental_seeds(centre)
    columns = [column for seed in seeds for column in _sum_local(centre, seed, point).transpose().tolist()]
    weights = iter(acb_mat(columns).transpose().solve(_from_hub(point), nonstop=True).entries())
    return [
        seed.combined(acb_mat([[next(weights)] for _ in range(seed.terms[0][0].ncols())])) for seed in seeds
    ]


@lru_cache(maxsize=128)
def _hub_state(hub: complex, bits: int) -> acb_mat:
    if hub == _FIRST_HUB:
        return _state(Point.of(hub))
    return _walk(_PARENT_HUBS[hub], Point.of(hub))


def _from_hub(t: Point) -> acb_mat:
    return _walk(min((_FIRST_HUB, *_PARENT_HUBS), key=lambda hub: len(_path(hub, complex(t)))), t)


def _path(start: complex, end: complex) -> list[complex]:
    """Return centres of the steps along a straight line, which stays above the cuts."""
    path = [start]
    while True:
        reach = _STEP_RATIO * min(abs(path[-1] - s) for s in SINGULAR_POINTS)
        remaining = end - path[-1]
        if abs(remaining) <= reach:
            return path
        path.append(path[-1] + remaining * reach / abs(remaining))


def _walk(hub: complex, t: Point) -> acb_mat:
    state = _hub_state(hub, ctx.prec)
    for start, end in pairwise([*map(Point.of, _path(hub, complex(t))), t]):
        if start != end:
            state = frobenius.evaluate(start, Seed(fmpq(0), [[state]]), (end - start).ball(), acb(0))
    return state
