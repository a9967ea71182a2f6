"""What the model asks of a theory of the two-point function, and how a rule is applied to it."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, Literal, Protocol

from hvpapp.base.arrays import Array
from hvpapp.observables.kernels.quadrature import Estimate
from hvpapp.observables.kernels.sums import Spectral
from hvpapp.observables.uncertainty.caveats import Caveat
from hvpapp.observables.uncertainty.linearised import Linearised
from hvpapp.observables.uncertainty.numbers import Number
from hvpapp.observables.uncertainty.propagation import Coefficients, linearise

FunctionKind = Literal["spectral", "polarization", "form_factor", "modulus", "phase"]
# The normalisation belongs to the current correlator, not to the pion's form factor.
OF_THE_CURRENT = ("spectral", "polarization")


class Functions(Spectral, Protocol):
    """The part of a source that has no input but those named in its `arguments`."""

    def spectral(self, s: Array) -> Array: ...

    def polarization(self, q2: Array) -> Array: ...

    def moment(self, n: int) -> Estimate: ...

    def edges(self, lowest: float, highest: float, finest: float) -> Array:
        """Return panels in √(s − threshold²) on which R is smooth, about `finest` wide at threshold."""


class PionFunctions(Functions, Protocol):
    """What a source with a form factor gives as well."""

    def form_factor(self, q2: Array) -> Array: ...

    def modulus(self, q2: Array) -> Array: ...

    def phase(self, s: Array) -> Array: ...

    def form_factor_slope(self) -> Estimate: ...


class Source(Protocol):
    """Every quantity is Σₖ coefficientₖ × functionₖ, so a rule is summed once for all couplings."""

    @property
    def arguments(self) -> Mapping[str, Number]: ...

    @property
    def cutoff(self) -> Number:
        """Where its integrals over energy end, unless the user says otherwise."""

    @property
    def growth(self) -> int:
        """The power of s with which its R grows; integrals that reach infinity diverge from 1 on."""

    def highest_valid_energy(self, channel: str) -> float:
        """Return the √|q²| in GeV up to which its functions can hold."""

    def earliest_valid_time(self) -> float:
        """Return the x₀ in fm from which its correlator can stand for the whole one."""

    def functions(self, channel: str = "all", *, slopes: bool = True, **arguments: float) -> Functions: ...

    def coefficients(self, quantity: FunctionKind, channel: str = "all") -> Coefficients: ...

    def caveats(
        self, quantity: FunctionKind, *, energy: float | None = None, moment: int = 0, channel: str = "all"
    ) -> Sequence[Caveat]:
        """Return the caveats of a quantity that takes in momenta up to `energy`, or is this moment of Π̂."""


def applied(
    source: Source,
    quantity: FunctionKind,
    estimate: Callable[..., Estimate],
    arguments: Mapping[str, Any],
    *,
    channel: str = "all",
    **options: Any,
) -> Linearised:
    """Evaluate `estimate(functions, **arguments)` with all its errors.

    The options are those of `linearise`.
    """

    def of_central(**central: Any) -> Estimate:
        own = {name: central.pop(name) for name in source.arguments}
        return estimate(source.functions(channel, **own), **central)

    return linearise(
        source.coefficients(quantity, channel), of_central, {**source.arguments, **arguments}, **options
    )
