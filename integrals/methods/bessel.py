"""E1, E2, E3 from the Bessel integrals eq:E1-bessel to eq:E3-bessel.

Where Iₙ(x√t) oscillates, it is split as iπ Iₙ(z) = Kₙ(z e^(−iπ)) − (−1)ⁿ Kₙ(z), and each half is integrated
along its ray of steepest descent. The cost then barely depends on t.
"""

from collections.abc import Callable

from flint import acb, arb, ctx

from hvpapp.integrals.arithmetic import quadrature
from hvpapp.integrals.arithmetic.balls import Balls, sqrt_on_side, working_bits
from hvpapp.integrals.arithmetic.point import Point
from hvpapp.integrals.formulas import relations
from hvpapp.integrals.methods import elliptic

DOMAIN = "|Re √t| < 4, which on the real axis is t < 16"
MAX_DIGITS = 150
ERROR = "estimated"
LOST_BITS = 40

_QUADRATURE_GUARD = 32


def coverage(t: Point, digits: int) -> tuple[str, ...]:
    if t.re < 16 - t.im**2 / 64:
        return elliptic.COVERED
    return ()


def _scaled(function: Callable[..., acb], order: int, z: acb) -> acb:
    """Return e^z K(z) or e^(−z) I(z). Arb cancels heavily at middling |z|, so repeat with more bits."""
    target = ctx.prec
    for extra in (32, target, 3 * target):
        with working_bits(target + extra):
            value = function(z.mid(), order, scaled=True)
        if value.rel_accuracy_bits() >= target:
            break
    # Scaled like this, both functions change by about the relative radius of z.
    return value * (1 + 4 * (z - z.mid()) / z.mid())


def _along_ray(t: acb, rate: acb, pair: Callable[[acb], tuple[acb, acb]], size: arb) -> list[acb]:
    """Integrate E1–E3 over x = r/rate. `pair` gives I₀ and I₁/(x√t), or one half of each, scaled."""

    def integrand(r: arb) -> list[acb]:
        x = r / rate
        i0, i1_over_z = pair(x)
        weight = x * _scaled(acb.bessel_k, 0, x) ** 4 * (-r).exp() / rate
        i2 = i0 - 2 * i1_over_z
        return [
            -8 * weight * i0,
            weight * (2 * i0 + x**2 * t * i1_over_z),
            -weight * ((2 + x**2) * i0 + x**2 * (t + 2) * i1_over_z + x**2 * i2) / 2,
        ]

    return quadrature.half_line(integrand, (abs(rate) / size).mid(), ctx.prec - _QUADRATURE_GUARD)


def evaluate(t: Point) -> Balls:
    ball = t.ball()
    root = sqrt_on_side(ball, 1)
    slow_rate = -(t - 16).ball() / (4 + root)
    size = 4 + abs(root)

    def whole(x: acb) -> tuple[acb, acb]:
        if t.is_at(0):
            return acb(1), acb(0.5)
        return _scaled(acb.bessel_i, 0, x * root), _scaled(acb.bessel_i, 1, x * root) / (x * root)

    def half(sign: int) -> Callable[[acb], tuple[acb, acb]]:
        def pair(x: acb) -> tuple[acb, acb]:
            z = sign * x * root
            factor = sign * acb(0, 1 / arb.pi())
            return factor * _scaled(acb.bessel_k, 0, z), -factor * _scaled(acb.bessel_k, 1, z) / z

        return pair

    if root.imag < slow_rate.real.min(arb(1)):
        values = _along_ray(ball, slow_rate, whole, size)
    else:
        halves = _along_ray(ball, slow_rate, half(-1), size), _along_ray(ball, 4 + root, half(1), size)
        values = [a + b for a, b in zip(*halves, strict=True)]
    return elliptic.with_e4(t, dict(zip(relations.SUNSETS, values, strict=True)))
