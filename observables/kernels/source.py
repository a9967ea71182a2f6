"""What the program asks of a source of R.

The chiral orders, the resummed model and a spectrum all meet this.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, Protocol

from hvpapp.base.arrays import Array
from hvpapp.observables.common.span import Span
from hvpapp.observables.kernels.rules import Function, Rule
from hvpapp.observables.kernels.weights import Weight
from hvpapp.observables.uncertainty.curves import Curve
from hvpapp.observables.uncertainty.linearised import Linearised
from hvpapp.observables.uncertainty.numbers import Number


class Source(Protocol):
    """R at all energies, with the errors of its inputs."""

    @property
    def threshold(self) -> float:
        """The energy in GeV below which R vanishes."""

    @property
    def channels(self) -> Sequence[str]:
        """The channels that it tells apart, with "all" for their sum."""

    @property
    def cutoff(self) -> Number:
        """Where its integrals over energy end, unless the user says otherwise."""

    @property
    def growth(self) -> int:
        """The power of s with which its R grows; integrals that reach infinity diverge from 1 on."""

    def integrate(
        self, rule: Callable[..., Rule], arguments: Mapping[str, Any], channel: str = "all"
    ) -> Linearised:
        """Return one number with all its errors. `rule` takes the central values of `arguments` by name."""

    def r_ratio(self, s: float, channel: str = "all") -> Linearised:
        """Return R at one point, with all its errors."""

    def central_integrals(self, weight: Weight, span: Span, channel: str, count: int) -> Array:
        """Return the integrals with a smooth weight, by `count` nodes a panel. They lack its factor."""

    def curve(self, function: Function, channel: str = "all") -> Curve: ...

    def energies(self, highest: float, points: int) -> Array:
        """Return about so many energies at which to tabulate R, and more at any peak or edge."""

    def highest_valid_energy(self, channel: str) -> float:
        """Return the √|q²| in GeV up to which its functions can hold."""

    def earliest_valid_time(self) -> float:
        """Return the x₀ in fm from which its correlator can stand for the whole one."""
