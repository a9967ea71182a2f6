"""The chiral expansion as a source."""

import math
from collections.abc import Callable, Mapping
from typing import Any

from hvpapp.base.arrays import Array
from hvpapp.observables.chiral import amplitude
from hvpapp.observables.chiral.couplings import (
    SCALE_DEPENDENT,
    ChiralInputs,
    stepped_couplings,
    value_and_gradient,
)
from hvpapp.observables.chiral.functions import ChiralFunctions
from hvpapp.observables.chiral.linear_form import linear_form
from hvpapp.observables.common.constants import REACH
from hvpapp.observables.common.kinematics import CHARGE_CHANNELS, TWO_PION_CHANNELS
from hvpapp.observables.kernels.source import OF_THE_CURRENT, FunctionKind
from hvpapp.observables.uncertainty.linearised import ORDERS, Caveat
from hvpapp.observables.uncertainty.numbers import Number, compatible, mean
from hvpapp.observables.uncertainty.propagation import Coefficients

_FORMULAS: Mapping[FunctionKind, Callable[..., Any]] = {
    "spectral": amplitude.r_ratio,
    "polarization": amplitude.pi_bar,
    "form_factor": amplitude.form_factor,
    "modulus": amplitude.two_pion,
    "phase": amplitude.phase,
}
_FOUR_PIONS = Caveat(
    "the measured four-pion cross section is tens of times larger than this three-loop one, which lacks the ρ"
)
_MATCHED = Caveat(
    "the matched moments count as isovector, although those from the full measured R hold the ω and φ too"
)


class ChiralExpansion:
    """The couplings of one set of inputs, and with them the coefficients of any formula.

    `matched_orders` is the number of orders whose sum reproduces Π₁ and Π₂, where those are given.
    """

    def __init__(self, inputs: ChiralInputs, matched_orders: int, factor: float) -> None:
        self.inputs, self.factor = inputs, factor
        self._uncertain = compatible(inputs._asdict())
        self._couplings = stepped_couplings(inputs, tuple(self._uncertain), matched_orders)
        self._cache: dict[Callable[..., Any], Array] = {}

    @property
    def decay_constant(self) -> float:
        xi = amplitude.Couplings(*self._couplings[:, 0].real).xi
        return mean(self.inputs.mass) / (4 * math.pi * math.sqrt(xi))

    def coefficients(
        self, formula: Callable[..., Any], orders: int, *, normalised: bool = True
    ) -> Coefficients:
        if formula not in self._cache:
            self._cache[formula] = value_and_gradient(linear_form(formula).coefficients(self._couplings))
        array = self._cache[formula][:orders] * (self.factor if normalised else 1)
        return Coefficients(ORDERS[:orders], self._uncertain, array)

    def caveats(self, energy: float = 0) -> list[Caveat]:
        caveats, threshold = [], 2 * mean(self.inputs.mass)
        if all(x is not None and mean(x) == 0 for x in (getattr(self.inputs, n) for n in SCALE_DEPENDENT)):
            caveats.append(Caveat("every LEC is zero, so this holds the pion loops alone", "loops"))
        if max(energy, threshold) > REACH:
            cause = "the two-pion threshold lies" if threshold > REACH else "it takes in momenta"
            caveats.append(Caveat(f"outside the range of the theory: {cause} above {REACH} GeV", "beyond"))
        return caveats


class ChiralSource:
    cutoff = math.inf

    def __init__(self, expansion: ChiralExpansion, order: str) -> None:
        self._expansion, self._orders = expansion, 1 + ORDERS.index(order)
        self.growth = self._orders - 1
        self.arguments: Mapping[str, Number] = {"mass": expansion.inputs.mass}

    def functions(self, channel: str = "all", *, slopes: bool = True, **arguments: float) -> ChiralFunctions:
        # Below N3LO every four-pion channel is zero, and their sum is the cheapest way to say so.
        return ChiralFunctions(
            arguments["mass"], "4pi" if channel in CHARGE_CHANNELS and self._orders < 3 else channel
        )

    def coefficients(self, quantity: FunctionKind, channel: str = "all") -> Coefficients:
        return self._expansion.coefficients(
            _FORMULAS[quantity], self._orders, normalised=quantity in OF_THE_CURRENT
        )

    def caveats(
        self, quantity: FunctionKind, *, energy: float | None = None, moment: int = 0, channel: str = "all"
    ) -> list[Caveat]:
        caveats = self._expansion.caveats(energy or 0)
        if channel not in TWO_PION_CHANNELS:
            caveats = [caveat for caveat in caveats if caveat.status != "loops"] + [_FOUR_PIONS]
        if quantity == "polarization" and max(moment, 1) < self._orders:
            inputs = self._expansion.inputs
            is_matched = (inputs.Pi2 if moment == 2 else inputs.Pi1) is not None
            origin = "matched" if is_matched else "estimated"
            text = f"dominated by {origin} contact terms, so the ratio of the orders says nothing"
            caveats = [Caveat(text, "contact"), *[_MATCHED] * is_matched, *caveats]
        return caveats
