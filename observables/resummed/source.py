"""The resummed two-pion channel as a source."""

from collections.abc import Callable
from typing import Final

import numpy as np

from hvpapp.base.errors import InputError
from hvpapp.base.messages import Message, about_radiation
from hvpapp.observables.chiral import amplitude
from hvpapp.observables.chiral.source import ChiralExpansion
from hvpapp.observables.common.channels import TWO_PION_CHANNELS
from hvpapp.observables.common.constants import RESUMMED_REACH
from hvpapp.observables.kernels.formula import Formula
from hvpapp.observables.kernels.rules import OF_THE_CURRENT, FunctionKind
from hvpapp.observables.resummed.form_factor import FormFactor, form_factor_of
from hvpapp.observables.resummed.functions import ROWS, ResummedFunctions
from hvpapp.observables.resummed.inputs import RhoInputs, constants_and_slopes
from hvpapp.observables.uncertainty.numbers import Number, is_uncertain, mean
from hvpapp.observables.uncertainty.propagation import Coefficients

RESUMMED: Final = "resummed"
# From here on, two pions below 1 GeV make up nearly all of an isovector correlator.
_TWO_PION_TIMES = 1.5  # fm
# Up to here, three loops times |F_V|² follow the measured four-pion cross section.
_FOUR_PION_REACH = 0.85  # GeV
_FOUR_PIONS = Message(
    f"three loops times |F_V|²: this follows the measured cross section up to {_FOUR_PION_REACH} GeV, "
    "and is 15 times too low at 1 GeV",
    "leading",
)


class ResummedSource(Formula):
    """Two pions through the ρ, up to a cutoff."""

    growth = 0
    is_series = False
    description = "the resummed ρ"

    def __init__(
        self,
        model: str,
        inputs: RhoInputs,
        cutoff: Number,
        factor: float,
        radiation: bool,
        chiral: Callable[[], ChiralExpansion],
    ) -> None:
        self.cutoff = cutoff
        self._model = model
        self._factor = factor
        self.has_radiation = radiation
        self._chiral = chiral
        self.arguments = {"mass": inputs.mass, "rho_sqrt_s_max": cutoff}
        self._constants, self._inputs, slopes = constants_and_slopes(model, inputs)
        self._has_omega = is_uncertain(inputs.omega_mixing) or inputs.omega_mixing != 0
        self._array = np.zeros((1, ROWS, 1 + len(self._inputs)))
        self._array[0, 0, 0] = 1
        self._array[0, 1:, 1:] = slopes
        self.form_factor(mean(inputs.mass))
        if mean(cutoff) <= 2 * mean(inputs.mass):
            raise InputError(f"rho.sqrt_s_max = {mean(cutoff):g} GeV must lie above the two-pion threshold")

    def highest_valid_energy(self, channel: str) -> float:
        if channel in TWO_PION_CHANNELS:
            reach = RESUMMED_REACH
        else:
            reach = _FOUR_PION_REACH
        return min(mean(self.cutoff), reach)

    def earliest_valid_time(self) -> float:
        return _TWO_PION_TIMES

    def form_factor(self, mass: float) -> FormFactor:
        return form_factor_of(self._model, mass, *self._constants[:3])

    def functions(
        self, channel: str = "all", *, slopes: bool = True, **arguments: float
    ) -> ResummedFunctions:
        if self._has_omega:
            omega = (self._constants[3], self._constants[4])
        else:
            omega = None
        return ResummedFunctions(
            self.form_factor(arguments["mass"]),
            omega,
            arguments["rho_sqrt_s_max"],
            channel,
            slopes,
            self.has_radiation,
        )

    def coefficients(self, quantity: FunctionKind, channel: str = "all") -> Coefficients:
        if channel in TWO_PION_CHANNELS:
            if quantity in OF_THE_CURRENT:
                factor = self._factor
            else:
                factor = 1
            return Coefficients([RESUMMED], self._inputs, factor * self._array)
        _, chiral_inputs, prefactor = self._chiral().coefficients(amplitude.four_pion, 3)
        value, *slopes = prefactor[2, 0] / (8 * np.pi)
        inputs = {**self._inputs, **chiral_inputs}
        array = np.zeros((1, ROWS, 1 + len(inputs)))
        array[..., : self._array.shape[2]] = value * self._array
        array[0, 0, [1 + list(inputs).index(name) for name in chiral_inputs]] += slopes
        return Coefficients([RESUMMED], inputs, array)

    def messages(
        self, quantity: FunctionKind, *, energy: float | None = None, moment: int = 0, channel: str = "all"
    ) -> list[Message]:
        messages = [Message(f"from the {self._model} model with fitted inputs", "model")]
        if quantity not in OF_THE_CURRENT:
            return messages
        if quantity == "spectral" and energy is not None:
            cutoff = energy
        else:
            cutoff = mean(self.cutoff)
        if channel in TWO_PION_CHANNELS:
            messages.insert(
                0, Message(f"the two-pion part below {cutoff:g} GeV, not the whole HVP", "two_pions")
            )
            messages.append(about_radiation(self.has_radiation))
        else:
            messages.append(_FOUR_PIONS)
        if cutoff > RESUMMED_REACH:
            text = f"outside the range of the model: it takes in energies above {RESUMMED_REACH} GeV"
            messages.append(Message(text, "beyond"))
        return messages
