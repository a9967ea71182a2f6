"""The chiral expansion as a source."""

import math
from collections.abc import Callable, Mapping
from typing import Any

from hvpapp.base.arrays import Array
from hvpapp.base.messages import Message, about_radiation
from hvpapp.observables.chiral import amplitude
from hvpapp.observables.chiral.couplings import (
    SCALE_DEPENDENT,
    ChiralInputs,
    at_the_scale,
    polarization_coefficients,
    stepped_couplings,
    value_and_gradient,
)
from hvpapp.observables.chiral.functions import ChiralFunctions
from hvpapp.observables.chiral.linear_form import linear_form
from hvpapp.observables.common.channels import CHARGE_CHANNELS, TWO_PION_CHANNELS
from hvpapp.observables.common.constants import REACH
from hvpapp.observables.kernels.formula import Formula
from hvpapp.observables.kernels.rules import OF_THE_CURRENT, FunctionKind
from hvpapp.observables.uncertainty.gradients import compatible
from hvpapp.observables.uncertainty.linearised import ORDERS
from hvpapp.observables.uncertainty.numbers import mean
from hvpapp.observables.uncertainty.propagation import Coefficients

_FORMULAS: Mapping[FunctionKind, Callable[..., Any]] = {
    "spectral": amplitude.r_ratio,
    "polarization": amplitude.pi_bar,
    "form_factor": amplitude.form_factor,
    "modulus": amplitude.two_pion,
    "phase": amplitude.phase,
}
_FOUR_PIONS = Message(
    "the measured four-pion cross section is tens of times larger than this three-loop one, which lacks the ρ"
)
_MATCHED = Message(
    "the matched moments count as isovector, although those from the full measured R hold the ω and φ too"
)


class ChiralExpansion:
    """The couplings of one set of inputs, and with them the coefficients of any formula.

    `matched_orders` is the number of orders whose sum reproduces Π₁ and Π₂, where those are given.
    """

    def __init__(self, inputs: ChiralInputs, matched_orders: int, factor: float, radiation: bool) -> None:
        self.radiation = radiation
        self.inputs = inputs
        self.factor = factor
        self._uncertain = compatible(inputs._asdict())
        self._couplings = stepped_couplings(inputs, tuple(self._uncertain), matched_orders, radiation)
        self._cache: dict[Callable[..., Any], Array] = {}

    @property
    def xi(self) -> float:
        """The parameter of the expansion, M²/(16π²F²)."""
        return float(amplitude.Couplings(*self._couplings[:, 0].real).xi)

    @property
    def decay_constant(self) -> float:
        return mean(self.inputs.mass) / (4 * math.pi * math.sqrt(self.xi))

    def coefficients(
        self, formula: Callable[..., Any], orders: int | None = None, *, normalised: bool = True
    ) -> Coefficients:
        if formula not in self._cache:
            if formula is amplitude.pi_bar:
                stepped = polarization_coefficients(self._couplings, self.radiation)
            else:
                stepped = linear_form(formula).coefficients(self._couplings)
            self._cache[formula] = value_and_gradient(stepped)
        array = self._cache[formula][:orders]
        if normalised:
            array = array * self.factor
        return Coefficients(ORDERS[:orders], self._uncertain, array)

    @property
    def is_lec_free(self) -> bool:
        lecs = (at_the_scale(self.inputs, name) for name in SCALE_DEPENDENT)
        return all(x is not None and mean(x) == 0 for x in lecs)

    @property
    def lacks_contact_terms(self) -> bool:
        terms = self.inputs.c1, self.inputs.c1m, self.inputs.c2
        return all(x is not None and mean(x) == 0 for x in terms)

    def messages(self, energy: float = 0) -> list[Message]:
        messages = []
        threshold = 2 * mean(self.inputs.mass)
        if self.is_lec_free:
            messages.append(Message("every LEC is zero, so this holds the pion loops alone", "loops"))
        if max(energy, threshold) > REACH:
            if threshold > REACH:
                cause = "the two-pion threshold lies"
            else:
                cause = "it takes in momenta"
            messages.append(Message(f"outside the range of the theory: {cause} above {REACH} GeV", "beyond"))
        return messages


class ChiralSource(Formula):
    """The series up to one order."""

    cutoff = math.inf
    is_series = True

    def __init__(self, expansion: ChiralExpansion, order: str) -> None:
        self._expansion = expansion
        self._orders = 1 + ORDERS.index(order)
        self.growth = self._orders - 1
        self.arguments = {"mass": expansion.inputs.mass}
        self.has_radiation = expansion.radiation
        self.description = f"the chiral series to {order}"

    def highest_valid_energy(self, channel: str) -> float:
        return REACH

    def earliest_valid_time(self) -> float:
        if 2 * mean(self._expansion.inputs.mass) > REACH:
            return math.inf
        return 0.0

    def functions(self, channel: str = "all", *, slopes: bool = True, **arguments: float) -> ChiralFunctions:
        if channel in CHARGE_CHANNELS and self._orders < len(ORDERS):
            # Below N3LO every four-pion channel is zero, and their sum is the cheapest way to say so.
            channel = "4pi"
        return ChiralFunctions(arguments["mass"], channel, self._expansion.radiation)

    def coefficients(self, quantity: FunctionKind, channel: str = "all") -> Coefficients:
        return self._expansion.coefficients(
            _FORMULAS[quantity], self._orders, normalised=quantity in OF_THE_CURRENT
        )

    def messages(
        self, quantity: FunctionKind, *, energy: float | None = None, moment: int = 0, channel: str = "all"
    ) -> list[Message]:
        messages = self._expansion.messages(energy or 0)
        if channel not in TWO_PION_CHANNELS:
            messages = [message for message in messages if message.kind != "loops"] + [_FOUR_PIONS]
        elif quantity in OF_THE_CURRENT and (self._expansion.radiation or channel == "2pi"):
            messages.append(about_radiation(self._expansion.radiation))
        if quantity == "polarization" and max(moment, 1) < self._orders:
            messages = self._contact_messages(moment) + messages
        return messages

    def _contact_messages(self, moment: int) -> list[Message]:
        inputs = self._expansion.inputs
        matched_value = inputs.Pi2 if moment == 2 else inputs.Pi1
        text = "dominated by {} contact terms, so the ratio of the orders says nothing"
        if self._expansion.lacks_contact_terms:
            return [Message("it lacks the contact terms that would dominate it", "contact")]
        if matched_value is None:
            return [Message(text.format("estimated"), "contact")]
        return [Message(text.format("matched"), "contact"), _MATCHED]
