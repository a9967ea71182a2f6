"""Arb ball arithmetic: scoped precision, the sides of cuts, and bounds on tails."""

import math
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

from flint import acb, arb, ctx

from hvpapp.base.errors import InputError

Balls = dict[str, acb]

MAX_WORKING_BITS = 40_000
# Working precisions are multiples of this, so that cached constants are found again.
_PRECISION_STEP = 32
_LOCK = threading.RLock()


@contextmanager
def working_bits(bits: int) -> Iterator[None]:
    """Set flint's precision for one block. It is process-wide, hence the lock."""
    with _LOCK, ctx.workprec(bits):
        yield


def bits_for(digits: int) -> int:
    return math.ceil(digits * math.log2(10))


def refine(compute: Callable[[], Balls], bits: int, guard: int) -> Balls:
    """Repeat `compute` at rising precision until every ball has `bits` right bits. Poles are `None`."""
    precision = bits + guard
    while precision <= MAX_WORKING_BITS:
        precision += -precision % _PRECISION_STEP
        with working_bits(precision):
            balls = compute()
        reached = min((b.rel_accuracy_bits() for b in balls.values() if b is not None), default=bits)
        if reached >= bits:
            return balls
        # A ball with no right bit does not tell how many were lost.
        precision += bits - reached + 16 if reached > 0 else precision
    raise InputError(
        f"cancellation here needs more than {MAX_WORKING_BITS} working bits; ask for fewer digits"
    )


def widen(value: acb, error: arb) -> acb:
    margin = arb(0, error.abs_upper())
    return value + acb(margin, margin)


def largest(values: Iterable[acb]) -> arb:
    """Return an upper bound on all the moduli."""
    bound = arb(0)
    for value in values:
        bound = bound.max(value.abs_upper())
    return bound.abs_upper()


def log_on_side(z: acb, side: int) -> acb:
    """Return log z for z in the closed upper (side = 1) or lower (side = −1) half-plane."""
    if z.real < 0:
        return (-z).log() + acb(0, side * arb.pi())
    return z.log()


def sqrt_on_side(z: acb, side: int) -> acb:
    """Return √z for z in the closed upper (side = 1) or lower (side = −1) half-plane."""
    if z.real < 0:
        return acb(0, side) * (-z).sqrt()
    return z.sqrt()


def terms_needed(ratio: arb, power: int) -> int:
    """Return how many terms bring Σ nᵖ ratioⁿ to the working precision, and make `power_tail` finite."""
    if not ratio < 1:
        return 1
    if ratio > 0:
        decay = max(-float(ratio.log()), 1e-300)
    else:
        decay = math.inf
    plain: float = ctx.prec * math.log(2) / decay
    return math.ceil(plain + (power + 1) * (math.log(plain + 2) + 1) / decay) + 2


def power_tail(ratio: arb, power: int, start: int) -> arb:
    """Return a bound on Σ nᵖ ratioⁿ over n ≥ start, from the largest quotient of successive terms."""
    quotient = ratio * (1 + arb(1) / start) ** power
    if quotient < 1:
        return arb(start) ** power * ratio**start / (1 - quotient)
    return arb.pos_inf()
