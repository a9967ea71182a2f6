"""ΔC/M² order by order, as polynomials in their arguments, with D and H in units of M².

`shift` is m/(κ₀M⁴). `z1` and `z2` stand for the terms that do not depend on time.
"""

from collections.abc import Callable

from hvpapp.integrals.formulas.relations import Ring
from hvpapp.observables.chiral.amplitude import Couplings, Orders, form_factor

BoxFormula = Callable[..., Orders]


def _kappa0(c: Couplings) -> Ring:
    """Return M²/2F²."""
    return 8 * c.pi2 * c.xi


def three_orders(c: Couplings, t: Ring, B: Ring, J1: Ring, U: Ring, H: Ring, D: Ring, shift: Ring) -> Orders:
    """Return the three terms at T = ∞.

    The third has the two-pion part alone: it lacks the non-pole Compton amplitude, and a counterterm.
    """
    _, first, second = form_factor(c, t, B, J1, U)
    kappa0 = _kappa0(c)
    kappa1 = kappa0**2 * H + 4 * c.pi2 * c.xi**2 * (2 * (c.l2 - 2 * c.l1) * t + 4 * (c.l4 - c.L))
    return (
        D,
        2 * first * D + kappa0 * (D**2 + shift),
        (first**2 + 2 * second) * D + (2 * first * kappa0 + kappa1) * D**2 + kappa0**2 * D**3,
    )


def periodic(c: Couplings, t: Ring, B: Ring, D: Ring, shift: Ring, z1: Ring, z2: Ring) -> Orders:
    zero = 0 * t
    nlo, nnlo, _ = three_orders(c, t, B, zero, zero, zero, D, shift)
    return nlo + z1, nnlo + _kappa0(c) * z2, zero


def mass_shift(c: Couplings, t: Ring, shift: Ring) -> Orders:
    return 0 * t, _kappa0(c) * shift, 0 * t
