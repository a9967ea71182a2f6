"""Split a formula of the chiral expansion into Σₖ (polynomial in the couplings)ₖ × (LEC-free function of t)ₖ.

Every observable is linear in the functions, so these are integrated once, whatever the LECs are.
"""

import inspect
import math
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import Any

import numpy as np
from flint import fmpq_mpoly_ctx

from hvpapp.base.arrays import Array
from hvpapp.observables.chiral.amplitude import Couplings

_COUPLINGS = len(Couplings._fields)


class LinearForm:
    def __init__(self, formula: Callable[..., Sequence[Any]]) -> None:
        arguments = list(inspect.signature(formula).parameters)[1:]
        symbols = fmpq_mpoly_ctx.get([*Couplings._fields, *arguments], "lex").gens()
        orders = [term.to_dict() for term in formula(Couplings(*symbols[:_COUPLINGS]), *symbols[_COUPLINGS:])]
        monomials = sorted({key[:_COUPLINGS] for order in orders for key in order})
        functions = sorted({key[_COUPLINGS:] for order in orders for key in order})

        self._weights = np.zeros((len(orders), len(functions), len(monomials)))
        for n, order in enumerate(orders):
            for key, weight in order.items():
                self._weights[n, functions.index(key[_COUPLINGS:]), monomials.index(key[:_COUPLINGS])] = (
                    weight
                )
        self._factors = [_repeated(arguments, powers) for powers in functions]
        # Padded with the index of a row of ones.
        indices = [_repeated(list(range(_COUPLINGS)), powers) for powers in monomials]
        degree = max(map(len, indices))
        self._monomials = np.array([row + [_COUPLINGS] * (degree - len(row)) for row in indices])

    @property
    def occurs(self) -> Array:
        """Whether an order has a function at all, as [order, function]."""
        return np.asarray(self._weights.any(axis=2))

    def products(self, arguments: Mapping[str, Any]) -> list[Any]:
        """Return the LEC-free functions, in the ring of the arguments."""
        one = 0 * arguments["t"] + 1
        return [math.prod((arguments[name] for name in factors), start=one) for factors in self._factors]

    def functions(self, **arguments: Array) -> Array:
        """Return the LEC-free functions as rows."""
        return np.array(self.products(arguments))

    def coefficients(self, couplings: Array) -> Array:
        """Return the coefficients as [order, function, column], for couplings given as [coupling, column]."""
        padded = np.vstack([couplings, np.ones_like(couplings[:1])])
        return np.asarray(self._weights @ padded[self._monomials].prod(axis=1))


def _repeated(items: list[Any], powers: tuple[int, ...]) -> list[Any]:
    return [item for item, power in zip(items, powers, strict=True) for _ in range(power)]


@cache
def linear_form(formula: Callable[..., Sequence[Any]]) -> LinearForm:
    return LinearForm(formula)
