"""R from perturbative QCD: through α_s⁴ for massless quarks, and with the leading effects of their masses."""

import math
from collections.abc import Mapping

import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.base.errors import InputError
from hvpapp.base.messages import Message
from hvpapp.observables.common.constants import ALPHA
from hvpapp.observables.common.span import Span, geometric_edges
from hvpapp.observables.kernels.weights import Panels
from hvpapp.observables.spectrum.piece import Piece
from hvpapp.observables.spectrum.strong_coupling import coupling_and_masses
from hvpapp.observables.uncertainty.arrays import ByInput, LinearisedArray
from hvpapp.observables.uncertainty.numbers import Number
from hvpapp.observables.uncertainty.propagation import central_values, slopes_by_arguments
from hvpapp.observables.uncertainty.shared_errors import PERTURBATIVE_SERIES

# The √s in GeV below which so many flavours do not describe R: resonances, open charm and open bottom.
LOWEST_ENERGIES = {3: 1.5, 4: 3.73, 5: 10.56}
_CHARGES = np.array([2, -1, -1, 2, -1]) / 3


class Quarks(Piece):
    """R from perturbative QCD with a fixed number of flavours.

    `inputs` are α_s(M_Z), and the masses m(m) of the charm and the bottom quark.
    """

    description = "perturbative QCD"
    status = "prediction"

    def __init__(
        self, span: Span, factors: Mapping[str, Number], inputs: Mapping[str, Number], flavours: int
    ) -> None:
        if span.lowest < LOWEST_ENERGIES[flavours] * (1 - 1e-12):
            raise InputError(
                f"perturbative QCD with {flavours} flavours does not hold below "
                f"{LOWEST_ENERGIES[flavours]} GeV; raise sqrt_s_min"
            )
        super().__init__(span, factors, {})
        self._inputs = inputs
        self._flavours = flavours

    def at(
        self, energy: Array, channel: str, errors: bool, arguments: Mapping[str, float]
    ) -> LinearisedArray:
        ratio = self._ratio(energy, central_values(self._inputs))
        if not errors:
            return ratio
        slopes = slopes_by_arguments(lambda moved: self._ratio(energy, moved).values, self._inputs)
        return ratio.with_slopes(*map(ByInput._make, slopes))

    def _ratio(self, energy: Array, inputs: Mapping[str, float]) -> LinearisedArray:
        n = self._flavours
        coupling, *heavy = coupling_and_masses(energy, n, *inputs.values())
        a = coupling / math.pi
        x = (np.array([0 * energy] * 3 + heavy) / energy) ** 2
        squares = _CHARGES[:n] ** 2
        singlet = _CHARGES[:n].sum() ** 2 / (3 * squares.sum())
        c2 = 1.9857 - 0.1153 * n
        c3 = -6.63694 - 1.20013 * n - 0.00518 * n**2 - 1.240 * singlet
        c4 = -156.61 + 18.775 * n - 0.7974 * n**2 + 0.0215 * n**3 - (17.828 - 0.575 * n) * singlet

        free = np.sqrt(1 - 4 * x) * (1 + 2 * x)
        gluons = a + c2 * a**2 + c3 * a**3 + (12 - 22 * x) * x * a
        photon = 3 * ALPHA * squares[:, None] / (4 * math.pi)
        last = 3 * squares @ (c4 * a**4 + (253 / 2 - 13 * n / 3) * x * a**2)
        ratio = 3 * squares @ (free + gluons + photon) + last
        return LinearisedArray(ratio[None], omitted={PERTURBATIVE_SERIES: last})

    def panels(self, span: Span, arguments: Mapping[str, float]) -> Panels:
        # The threshold of the heaviest quark lies not far below the lower end.
        return Panels(geometric_edges(span, 2.5)).with_cuts(span.lowest * np.array([1.15, 1.5]))

    def messages(self, span: Span) -> list[Message]:
        messages = []
        following = LOWEST_ENERGIES.get(self._flavours + 1, math.inf)
        # Open bottom adds little before 11.2 GeV, and open charm nothing before its threshold.
        if span.highest > 1.1 * following:
            text = f"{self._flavours} flavours are used above {following} GeV, where one more is produced"
            messages.append(Message(text))
        return messages
