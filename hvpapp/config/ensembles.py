"""The keys of an ensemble, and the same in GeV and fm. A new key is a field of both classes here."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Annotated, Any, NamedTuple, Self, TypeVar

import gvar
from pydantic import BeforeValidator, model_validator

from hvpapp.base.errors import InputError
from hvpapp.base.messages import doubt
from hvpapp.base.wording import fold
from hvpapp.config import fields
from hvpapp.config.fields import KeyProblem, Section, Text, Value, choice, given_keys, positive, reader
from hvpapp.config.input_schema import INPUT_AT, Rho
from hvpapp.config.quantities import LATTICE_ENERGY, LATTICE_LENGTH, Quantity, number
from hvpapp.config.sample_keys import Autocorrelation, ChainKeys, FirstConfiguration, Start
from hvpapp.config.table_schema import TableKeys
from hvpapp.observables.common.constants import HBAR_C
from hvpapp.observables.lattice.tail_choice import TAIL_METHODS, TailChoice
from hvpapp.observables.uncertainty.numbers import Number, is_uncertain

MAX_CORRELATORS = 32
# No lattice scale is known as poorly as this.
_LARGEST_SCALE_ERROR = 0.04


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


_Tail = Annotated[TailKeys | None, BeforeValidator(_as_section)]


class CorrelatorKeys(TableKeys):
    tail: _Tail = None
    action: Text = None

    @classmethod
    def mend(cls, key: object) -> str:
        if fold(key) in map(fold, ChainKeys._fields):
            return "it belongs to the ensemble, whose correlators share one chain"
        return super().mend(key)

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if not self.has_a_source:
            raise InputError("give the correlator's file")
        self.check_observable("correlator")
        return self


def _read_correlators(given: Any) -> dict[str, Any]:
    correlators = fields.named_entries(given, MAX_CORRELATORS)
    if not correlators or not all(isinstance(keys, Mapping) for keys in correlators.values()):
        raise InputError("give each correlator a name, as in {light: {file: …}, strange: {file: …}}")
    return correlators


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
    correlator: CorrelatorKeys | None = None
    correlators: Annotated[dict[str, CorrelatorKeys] | None, BeforeValidator(_read_correlators)] = None
    tail: _Tail = None
    reweighting: Text = None
    autocorrelation: Autocorrelation = None
    first_configuration: FirstConfiguration = None

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if not self.L:
            raise InputError("give the side of the box, such as 'L: 6.272 fm'")
        if self.correlator and self.correlators:
            raise KeyProblem("correlators", "this stands in place of `correlator`; move that one here too")
        for key, value in given_keys(self).items():
            if key in ("tail", *ChainKeys._fields) and not (self.correlator or self.correlators):
                raise KeyProblem(key, "needs a correlator")
            units = {x.unit for x in fields.quantities_in(value)}
            in_lattice_units = bool(units & {LATTICE_LENGTH, LATTICE_ENERGY})
            if (in_lattice_units or key in ("correlator", "correlators")) and not self.spacing:
                raise KeyProblem(
                    key, "lattice units need a spacing; add one, such as 'spacing: 0.0635(5) fm'"
                )
        return self


class Correlator(NamedTuple):
    """The keys of a correlator, and its own tail in GeV and fm."""

    keys: CorrelatorKeys
    tail: TailChoice | None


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
    correlators: Mapping[str, Correlator] = field(default_factory=dict)
    tail: TailChoice | None = None
    action: str = ""
    reweighting: str | None = None
    autocorrelation: int | str | None = None
    first_configuration: Start = None

    @property
    def named_correlators(self) -> Mapping[str, Correlator]:
        """All that it has. The single `correlator` has an empty name."""
        return {"": self.correlator} if self.correlator else self.correlators

    @property
    def inputs(self) -> dict[str, Any]:
        """The changes that it makes to the model."""
        pion = {"mass": self.mass, "decay_constant": self.decay_constant}
        return {name: x for name, x in pion.items() if x is not None} | dict(self.rho)


class Spacing(NamedTuple):
    """A spacing as it was given, which may be its inverse, and in fm."""

    given: Number
    in_fm: Number


Keys = TypeVar("Keys", bound=TableKeys)


class Calibrations:
    """The measurements that ensembles and tables share.

    Spacings that are written alike are one, and so is a Z that is written alike at one spacing. All spacings
    share the relative error of the scale.
    """

    def __init__(self, scale_error: float) -> None:
        self.scale = gvar.gvar(1.0, scale_error) if scale_error else 1.0
        self.doubts = []
        if scale_error > _LARGEST_SCALE_ERROR:
            text = f"it is taken as {100 * scale_error:g} %; if you mean per cent, write {scale_error:g}%"
            self.doubts.append(doubt(text))
        self._spacings: dict[Quantity, Spacing] = {}
        self._renormalisations: dict[tuple[Quantity, Quantity], Number] = {}

    def spacing(self, quantity: Quantity) -> Spacing:
        key = replace(quantity, gvar=None)
        if key not in self._spacings or quantity.gvar is not None:
            given = number(quantity)
            in_fm = given if quantity.unit == "fm" else HBAR_C / given
            self._spacings[key] = Spacing(given, in_fm * self.scale)
        return self._spacings[key]

    def _shared(self, z: Quantity, spacing: Quantity) -> Quantity:
        if z.gvar is not None:
            return z
        shared = self._renormalisations.setdefault((replace(spacing, gvar=None), z), number(z))
        return replace(z, gvar=shared) if is_uncertain(shared) else z

    def with_shared_Z(self, keys: Keys, spacing: Quantity | None) -> Keys:
        if spacing is None or keys.Z is None:
            return keys
        if isinstance(keys.Z, list):
            return keys.model_copy(update={"Z": [self._shared(z, spacing) for z in keys.Z]})
        return keys.model_copy(update={"Z": self._shared(keys.Z, spacing)})


def build_ensemble(keys: EnsembleKeys, calibrations: Calibrations) -> Ensemble:
    """Convert every key by the type of its value, so that none can be left behind."""
    given = given_keys(keys)
    values: dict[str, Any] = {}
    measurements = []
    if keys.spacing:
        spacing = calibrations.spacing(given.pop("spacing"))
        values["spacing"] = spacing.in_fm
        measurements += [("spacing", spacing.given), ("scale", calibrations.scale)]

    def converted(name: str, value: Any) -> Any:
        if isinstance(value, list):
            return [converted(name, item) for item in value]
        if isinstance(value, dict):
            return {key: converted(name, item) for key, item in value.items()}
        if isinstance(value, CorrelatorKeys):
            return Correlator(calibrations.with_shared_Z(value, keys.spacing), converted("tail", value.tail))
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
