"""The keys of an ensemble, and the same in GeV and fm. A new key is a field of both classes here."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Annotated, Any, NamedTuple, Self

import gvar
from pydantic import BeforeValidator, model_validator

from hvpapp.base.errors import InputError
from hvpapp.config import fields
from hvpapp.config.fields import KeyProblem, Section, Text, Value, choice, given_keys, positive, reader
from hvpapp.config.input_schema import INPUT_AT, Rho
from hvpapp.config.quantities import LATTICE_ENERGY, LATTICE_LENGTH, Quantity, number
from hvpapp.config.table_schema import Correlator
from hvpapp.observables.common.constants import HBAR_C
from hvpapp.observables.lattice.tail_choice import TAIL_METHODS, TailChoice
from hvpapp.observables.uncertainty.numbers import Number


class EnsembleRho(Rho):
    mass: Annotated[Value, positive("GeV")] = None
    width: Annotated[Value, positive("GeV")] = None


def _read_tastes(value: Any) -> list[Quantity]:
    if len(tastes := fields.as_list(value)) != 4:
        raise InputError(
            "give the four masses after the Goldstone pion's, such as [170 MeV, 200 MeV, 225 MeV, 245 MeV]"
        )
    return [fields.read_positive(mass, "GeV") for mass in tastes]


class TailKeys(Section):
    method: Annotated[str | None, choice(TAIL_METHODS)] = None
    from_: Annotated[Value, positive("fm")] = None
    lowest_level: Annotated[Value, positive("GeV")] = None

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if not self.method:
            raise InputError(f"give its method, which is {' or '.join(TAIL_METHODS)}")
        if self.lowest_level and self.method != "bounding":
            raise KeyProblem("lowest_level", "only bounding takes this")
        return self


def _as_section(tail: Any) -> Any:
    """Let `tail: bounding` stand for `tail: {method: bounding}`."""
    if isinstance(tail, str):
        return {"method": tail}
    return tail


class EnsembleKeys(Section):
    action: Text = None
    spacing: Annotated[Value, reader(fields.read_spacing)] = None
    mass: Annotated[Value, positive("GeV")] = None
    decay_constant: Annotated[Value, positive("GeV")] = None
    L: Annotated[Value, positive("fm")] = None
    T: Annotated[Value, positive("fm")] = None
    tastes: Annotated[list[Quantity] | None, reader(_read_tastes)] = None
    monopole_mass: Annotated[Value, positive("GeV")] = None
    rho: EnsembleRho | None = None
    correlator: Correlator | None = None
    tail: Annotated[TailKeys | None, BeforeValidator(_as_section)] = None

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if not self.L:
            raise InputError("give the side of the box, such as 'L: 6.272 fm'")
        if self.tail and not self.correlator:
            raise KeyProblem("tail", "needs a correlator")
        for key, value in given_keys(self).items():
            if isinstance(value, Section):
                values = list(given_keys(value).values())
            else:
                values = fields.as_list(value)
            in_lattice_units = any(getattr(x, "unit", "") in (LATTICE_LENGTH, LATTICE_ENERGY) for x in values)
            if (in_lattice_units or key == "correlator") and not self.spacing:
                raise KeyProblem(
                    key, "lattice units need a spacing; add one, such as 'spacing: 0.0635(5) fm'"
                )
        return self


@dataclass(frozen=True)
class Ensemble:
    """The values of the keys. `rho` goes by the names of the model's inputs."""

    # The numbers as they were given, by name, wherever a value here is derived from them.
    measurements: Sequence[tuple[str, Number]] = field(repr=False)
    L: Number
    spacing: Number | None = None
    mass: Number | None = None
    decay_constant: Number | None = None
    T: Number | None = None
    tastes: list[Number] | None = None
    monopole_mass: Number | None = None
    rho: Mapping[str, Number | str] = field(default_factory=dict)
    correlator: Correlator | None = None
    tail: TailChoice | None = None
    action: str = ""

    @property
    def inputs(self) -> dict[str, Any]:
        """The changes that it makes to the model."""
        pion = {"mass": self.mass, "decay_constant": self.decay_constant}
        return {name: x for name, x in pion.items() if x is not None} | dict(self.rho)


class Spacing(NamedTuple):
    """A spacing as it was given, which may be its inverse, and in fm."""

    given: Number
    in_fm: Number


class Spacings:
    """Spacings that are written alike are one measurement. All share the relative error of the scale."""

    def __init__(self, scale_error: float) -> None:
        self.scale = gvar.gvar(1.0, scale_error) if scale_error else 1.0
        self._known: dict[Quantity, Spacing] = {}

    def of(self, quantity: Quantity) -> Spacing:
        key = Quantity(quantity.mean, quantity.sdev, quantity.unit)
        if key not in self._known or quantity.gvar is not None:
            given = number(quantity)
            in_fm = given if quantity.unit == "fm" else HBAR_C / given
            self._known[key] = Spacing(given, in_fm * self.scale)
        return self._known[key]


def build_ensemble(keys: EnsembleKeys, spacings: Spacings) -> Ensemble:
    """Convert every key by the type of its value, so that none can be left behind."""
    given = given_keys(keys)
    values: dict[str, Any] = {}
    measurements = []
    if keys.spacing:
        spacing = spacings.of(given.pop("spacing"))
        values["spacing"] = spacing.in_fm
        measurements += [("spacing", spacing.given), ("scale", spacings.scale)]

    def converted(name: str, value: Any) -> Any:
        if isinstance(value, list):
            return [converted(name, item) for item in value]
        if isinstance(value, Rho):
            inputs = {INPUT_AT.get(("rho", key), "rho_model"): x for key, x in given_keys(value).items()}
            return {key: converted(key, x) for key, x in inputs.items()}
        if isinstance(value, TailKeys):
            return TailChoice(*(converted(name, x) for x in (value.method, value.from_, value.lowest_level)))
        if not isinstance(value, Quantity):
            return value
        x = number(value)
        if value.unit == LATTICE_LENGTH:
            measurements.append((name, x))
            return x * values["spacing"]
        if value.unit == LATTICE_ENERGY:
            measurements.append((name, x))
            return x * (HBAR_C / values["spacing"])
        return x

    values |= {name: converted(name, value) for name, value in given.items()}
    return Ensemble(measurements, **values)
