"""An observable as a kernel in Euclidean time: all that a lattice, a box or a source needs to know of it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Protocol, Self

from hvpapp.base.arrays import Array
from hvpapp.observables.kernels.own_weight import OwnWeight
from hvpapp.observables.kernels.sums import LocatedRule
from hvpapp.observables.kernels.windows import Window, WindowRule, step
from hvpapp.observables.uncertainty.numbers import Number, mean


class TimeRule(LocatedRule, Protocol):
    def weight(self, x0: Array) -> Array:
        """Return what multiplies G in GeV³ under ∫dx₀, with x₀ in fm. It knows nothing of t_min."""


@dataclass(frozen=True, eq=False)
class TimeKernel:
    """∫dx₀ weight × G from t_min on, in `unit`.

    `rule` takes the central values of the `arguments` by name, and t_min is one of them.
    """

    rule: Callable[..., TimeRule]
    arguments: Mapping[str, Number]
    unit: str = ""

    @property
    def start(self) -> float:
        """Where the integral begins."""
        return mean(self.arguments["t_min"])

    def from_time(self, t_min: Number) -> Self:
        return replace(self, arguments={**self.arguments, "t_min": t_min})

    def steps_and_rest(self, x0: Array) -> tuple[Array, dict[str, Number]]:
        """Return its sharp edges as a factor at these times, and the arguments of the smooth rest."""
        smooth = {name: x for name, x in self.arguments.items() if name != "t_min"}
        return step(x0, mean(self.arguments["t_min"])), smooth


class WindowKernel(TimeKernel):
    """A window of a lepton's anomaly."""

    @classmethod
    def of(cls, edges: Window, lepton_mass: Number, own: OwnWeight | None = None) -> Self:
        return cls(partial(WindowRule.of, own=own), {"lepton_mass": lepton_mass} | vars(edges))

    @property
    def edges(self) -> Window:
        return Window(**{name: x for name, x in self.arguments.items() if name != "lepton_mass"})

    @property
    def start(self) -> float:
        return self.edges.start

    def steps_and_rest(self, x0: Array) -> tuple[Array, dict[str, Number]]:
        steps, smooth = super().steps_and_rest(x0)
        edges = self.edges
        if not edges.is_sharp:
            return steps, smooth
        if edges.t0 is not None:
            steps = steps * step(x0, mean(edges.t0))
        if edges.t1 is not None:
            steps = steps * (1 - step(x0, mean(edges.t1)))
        return steps, {"lepton_mass": smooth["lepton_mass"]}
