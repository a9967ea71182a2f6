"""One set of inputs, and the sources that it gives. `Model` is the front that users see."""

import math
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, wraps
from typing import TYPE_CHECKING, Any, Concatenate, ParamSpec, cast

import numpy as np

from hvpapp.base.errors import InputError, brief, in_any_case, one_of
from hvpapp.base.messages import Message
from hvpapp.observables.chiral.couplings import ChiralInputs, decay_constant_at
from hvpapp.observables.chiral.running import run_to
from hvpapp.observables.chiral.source import ChiralExpansion
from hvpapp.observables.common.channels import channel_among
from hvpapp.observables.kernels.formula import Formula
from hvpapp.observables.kernels.rules import FUNCTIONS, OF_THE_CURRENT
from hvpapp.observables.kernels.source import Source
from hvpapp.observables.kernels.windows import DEFAULT_T_MIN, STANDARD_WINDOWS, Window
from hvpapp.observables.resummed import scattering
from hvpapp.observables.resummed.inputs import RhoInputs, width_per_squared_coupling
from hvpapp.observables.resummed.source import ResummedSource
from hvpapp.observables.spectrum.definition import SpectrumDefinition, build_spectrum
from hvpapp.observables.spectrum.source import Spectrum
from hvpapp.observables.theory.doubts import doubted_input, doubts, doubts_beside_data
from hvpapp.observables.theory.inputs import (
    NAMES,
    NORMALISATIONS,
    RHO_NAMES,
    RIVALS,
    MeansAndErrors,
    validated,
)
from hvpapp.observables.theory.orders import SOURCES, Traits
from hvpapp.observables.theory.other_lecs import input_among
from hvpapp.observables.uncertainty.curves import Curve
from hvpapp.observables.uncertainty.linearised import ORDERS, Linearised
from hvpapp.observables.uncertainty.numbers import Number, is_uncertain, mean, sdev
from hvpapp.observables.uncertainty.propagation import central_values
from hvpapp.observables.uncertainty.transport import Portable

if TYPE_CHECKING:
    from hvpapp.observables.spectrum.table_set import TableSet

_NO_EDGES = Window()
# The share by which an input is moved, to see whether a result depends on it.
_NUDGE = 1e-3
_CHOICES: Mapping[str, Collection[str]] = {
    "order": SOURCES,
    "normalisation": NORMALISATIONS,
    "rho_model": scattering.MODELS,
}


@dataclass(frozen=True, eq=False)
class Theory(Portable):
    """Validated inputs, with the choices of order, normalisation and ρ model.

    `set_on_purpose` names the inputs that the user has set, even if to their defaults, and
    `passed` the names of the user's own gvars.
    """

    inputs: Mapping[str, Number]
    order: str
    normalisation: str
    rho_model: str
    windows: Mapping[str, Window]
    defaults: MeansAndErrors
    set_on_purpose: frozenset[str] = frozenset()
    passed: frozenset[str] = frozenset()
    final_state_radiation: bool = False
    spectrum_definition: SpectrumDefinition | None = None
    # The windows whose t_min the config gives.
    with_own_start: frozenset[str] = frozenset()

    def __post_init__(self) -> None:
        for name, choices in _CHOICES.items():
            one_of(getattr(self, name), name, choices)
        if not isinstance(self.final_state_radiation, bool | np.bool):
            raise InputError(
                f"final_state_radiation must be True or False, not {brief(self.final_state_radiation)}"
            )
        self.source(None)

    def _state(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self.__dataclass_fields__}

    def changed(self, **changes: Any) -> "Theory":
        """Return the theory with other inputs or choices.

        An input displaces its alternative; `decay_constant` may be "chiral".
        """
        choices = {
            name: changes.pop(name) for name in (*_CHOICES, "final_state_radiation") if name in changes
        }
        for name in changes:
            input_among(name, (*NAMES, *self.inputs))
        if isinstance(changes.get("decay_constant"), str) and changes["decay_constant"] == "chiral":
            changes["decay_constant"] = None
        changes = {rival: None for name in changes for rival in RIVALS.get(name, ())} | changes
        return replace(
            self,
            inputs=validated(self.inputs, changes),
            set_on_purpose=self.set_on_purpose.union(changes),
            passed=self.passed.difference(changes).union(n for n, x in changes.items() if is_uncertain(x)),
            **choices,
        )

    def radiating(self, is_included: bool) -> "Theory":
        """Return the theory with or without final-state radiation."""
        if is_included == self.final_state_radiation:
            return self
        return replace(self, final_state_radiation=is_included)

    def central(self) -> "Theory":
        """Return the theory with every input fixed at its mean."""
        return self.changed(**central_values(self.inputs)).with_spectrum(has_table_errors=False)

    @property
    def table_sets(self) -> "dict[str, TableSet]":
        """The measured tables of its spectrum, by the name of their piece."""
        if self.spectrum_definition is None:
            return {}
        return {name: piece.data for name, piece in self.spectrum_definition.pieces.items() if piece.data}

    def with_spectrum(self, **switches: Any) -> "Theory":
        """Return the theory with some switches of its spectrum changed, if it has one."""
        if self.spectrum_definition is None:
            return self
        return replace(self, spectrum_definition=replace(self.spectrum_definition, **switches))

    @property
    def mass(self) -> float:
        return mean(self.inputs["mass"])

    @property
    def lepton(self) -> dict[str, Number]:
        """The lepton's mass, as the argument that every rule takes."""
        return {"lepton_mass": self.inputs["lepton_mass"]}

    @property
    def decay_constant(self) -> float:
        return self.chiral.decay_constant

    def decay_constant_at(self, mass: Number) -> Number:
        """Return F at another pion mass, at one loop from this theory's own mass and decay constant."""
        x = self.inputs
        moved: Number = decay_constant_at(self.chiral.inputs, mass, x["mass"], x["decay_constant"])
        return moved

    def run_to(self, scale: float) -> dict[str, Number]:
        return run_to(self.chiral.inputs, scale)

    @property
    def rho_mass(self) -> float:
        """Where the phase passes 90° at this pion mass."""
        pole = self.resummed.form_factor(self.mass).amplitude.rho_pole
        if pole is None:
            return math.nan
        return math.sqrt(4 * self.mass**2 + pole.real)

    @property
    def rho_coupling(self) -> Number:
        x = self.inputs
        if "rho_coupling" in x:
            return x["rho_coupling"]
        return (x["rho_width"] / width_per_squared_coupling(x["rho_mass"], x["rho_at"])) ** 0.5

    @property
    def factor(self) -> float:
        return NORMALISATIONS[self.normalisation]

    @property
    def uses_rho(self) -> bool:
        """Whether the order needs the ρ, or the user has a ρ of their own."""
        return self.traits.uses_rho or any(
            name in self.set_on_purpose or mean(self.inputs[name]) != self.defaults.means.get(name)
            for name in RHO_NAMES
            if name in self.inputs
        )

    @property
    def traits(self) -> Traits:
        return SOURCES[self.order]

    def traits_of(self, order: str | None) -> Traits:
        """Return the traits of an order that a user names, or by default of this theory's own."""
        if order is None:
            return self.traits
        return SOURCES[one_of(order, "order", SOURCES)]

    @cached_property
    def doubts(self) -> list[Message]:
        means = {name: mean(x) for name, x in self.inputs.items()}
        errors = {name: sdev(x) for name, x in self.inputs.items()}
        given = MeansAndErrors(means, errors)
        found = list(doubts(given, self.defaults, self.traits, self.normalisation, self.set_on_purpose))
        if self._joins_pions_with_tables:
            found += doubts_beside_data(self.mass)
        return found

    @property
    def _joins_pions_with_tables(self) -> bool:
        if self.spectrum_definition is None:
            return False
        return bool(self.table_sets) and any(x.order for x in self.spectrum_definition.pieces.values())

    @cached_property
    def _nudged(self) -> dict[Message, "Theory | None"]:
        """For each doubt, the theory with the doubted input moved a little; `None` if it cannot be moved."""
        nudged: dict[Message, Theory | None] = {}
        for message in self.doubts:
            if name := doubted_input(message):
                nudged[message] = None
                with suppress(InputError):
                    x = self.inputs[name]
                    nudged[message] = self.changed(**{name: x + _NUDGE * (mean(x) or 1)})
        return nudged

    def doubts_behind(self, compute: "Callable[[Theory], Any]") -> list[Message]:
        """Return the doubts about those inputs on which some numbers depend. `compute` gives the numbers."""
        if not self._nudged:
            return []
        numbers = compute(self)

        def is_unmoved(nudged: Theory | None) -> bool:
            with suppress(InputError):
                return nudged is not None and np.allclose(compute(nudged), numbers, rtol=1e-13, atol=0)
            return False

        return [x.about(x.subject) for x, nudged in self._nudged.items() if not is_unmoved(nudged)]

    @cached_property
    def chiral(self) -> ChiralExpansion:
        matched_orders = 1 + ORDERS.index(self.traits.chiral_order)
        return ChiralExpansion(
            ChiralInputs(*map(self.inputs.get, ChiralInputs._fields)),
            matched_orders,
            self.factor,
            self.final_state_radiation,
        )

    @cached_property
    def resummed(self) -> ResummedSource:
        inputs = RhoInputs(*map(self.inputs.get, RhoInputs._fields))
        return ResummedSource(
            self.rho_model,
            inputs,
            self.inputs["rho_sqrt_s_max"],
            self.factor,
            self.final_state_radiation,
            lambda: self.chiral,
        )

    @cached_property
    def spectrum(self) -> Spectrum:
        if self.spectrum_definition is None:
            raise InputError(
                "order spectrum needs a config with a `spectrum` section; use the config `total`, or write a "
                "copy of it with `hvpapp init total`"
            )
        if self.factor != 1:
            raise InputError(f"a spectrum is the whole R, and has no {self.normalisation} normalisation")
        return build_spectrum(self.spectrum_definition, self.inputs, self.formula)

    def source(self, order: str | None) -> Source:
        return self.traits_of(order).build(self)

    def formula(self, order: str | None) -> Formula:
        """Return the source of an order that has a form factor, or refuse."""
        if not self.traits_of(order).has_form_factor:
            others = ", ".join(name for name, other in SOURCES.items() if other.has_form_factor)
            raise InputError(
                f"order {order or self.order} gives R alone, and no form factor or phase; use one of {others}"
            )
        return cast(Formula, self.source(order))

    def channel(self, name: object, order: str | None = None) -> str:
        """Return a channel as the source of an order calls it, or refuse one that it lacks."""
        return channel_among(name, self.source(order).channels, f"this {order or self.order} model")

    def curve(self, name: str, order: str | None = None, channel: str = "all") -> Curve:
        """Return one of the `FUNCTIONS` of q², s or x₀."""
        function = FUNCTIONS[name]
        source = self.source(order) if function.kind in OF_THE_CURRENT else self.formula(order)
        return source.curve(function, self.channel(channel, order))

    def window_name(self, name: str) -> str:
        """Return the name of a window as it is known, whatever its case."""
        own = {known.lower() for known in self.windows}
        standard = [known for known in STANDARD_WINDOWS if known == name or known.lower() not in own]
        return in_any_case(name, "window", dict.fromkeys([*standard, *self.windows]))

    def window(self, name: str | None, edges: Mapping[str, Any]) -> Window:
        """Return the named window, or the one without edges, with these edges changed."""
        window = _NO_EDGES
        if name is not None:
            window = (STANDARD_WINDOWS | dict(self.windows))[self.window_name(name)]
        if edges:
            window = window.changed(edges)
        return window

    def window_at(self, order: str | None, name: str | None, edges: Mapping[str, Any]) -> Window:
        """Return a window as an order takes it: from that order's own t_min on, unless one is given."""
        if name is not None:
            name = self.window_name(name)
        t_min = self.traits_of(order).t_min
        if t_min != DEFAULT_T_MIN and name not in self.with_own_start:
            edges = {"t_min": t_min, **edges}
        return self.window(name, edges)


Arguments = ParamSpec("Arguments")


def naming_doubts(
    observable: Callable[Concatenate[Theory, Arguments], Linearised],
) -> Callable[Concatenate[Theory, Arguments], Linearised]:
    """Let a number that follows from a theory say which doubted inputs it rests on."""

    @wraps(observable)
    def with_doubts(theory: Theory, /, *args: Arguments.args, **kwargs: Arguments.kwargs) -> Linearised:
        value = observable(theory, *args, **kwargs)
        return value.noted(*theory.doubts_behind(lambda moved: observable(moved, *args, **kwargs).value))

    return with_doubts
