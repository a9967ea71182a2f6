"""From the keys of an ensemble to numbers in GeV and fm."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from hvpapp.config.fields import given_keys
from hvpapp.config.inputs import number
from hvpapp.config.quantities import LATTICE_ENERGY, LATTICE_LENGTH, Quantity
from hvpapp.config.schema import INPUT_AT, EnsembleKeys
from hvpapp.config.table_schema import Correlator
from hvpapp.observables.common.constants import HBAR_C
from hvpapp.observables.uncertainty.numbers import Number, is_uncertain


@dataclass(frozen=True)
class Ensemble:
    """`inputs` are the changes to the model. `origins` holds, by `id`, what each derived gvar was made of."""

    L: Number
    T: Number | None
    tastes: list[Number] | None
    monopole_mass: Number | None
    spacing: Number
    inputs: Mapping[str, Number | str]
    correlator: Correlator | None
    origins: Mapping[int, Mapping[str, Number]] = field(repr=False)


class Spacings:
    """Spacings that are written alike are one measurement, and share their error."""

    def __init__(self) -> None:
        self._known: dict[Quantity, tuple[Number, Number]] = {}

    def primary_and_fm(self, quantity: Quantity) -> tuple[Number, Number]:
        key = Quantity(quantity.mean, quantity.sdev, quantity.unit)
        if key not in self._known or quantity.gvar is not None:
            given = number(quantity)
            self._known[key] = given, given if quantity.unit == "fm" else HBAR_C / given
        return self._known[key]


def build_ensemble(keys: EnsembleKeys, spacings: Spacings) -> Ensemble:
    primary, spacing = spacings.primary_and_fm(keys.spacing) if keys.spacing else (None, None)
    origins: dict[int, dict[str, Number]] = {}

    def record(value: Number, **made_of: Number) -> Number:
        if is_uncertain(value) and all(x.is_primary() for x in made_of.values() if is_uncertain(x)):
            origins[id(value)] = {name: x for name, x in made_of.items() if is_uncertain(x)}
        return value

    def physical(name: str, quantity: Quantity | None) -> Number:
        if quantity is None:
            return None
        given = number(quantity)
        if spacing is None or quantity.unit not in (LATTICE_LENGTH, LATTICE_ENERGY):
            return given
        unit = spacing if quantity.unit == LATTICE_LENGTH else HBAR_C / spacing
        return record(given * unit, spacing=primary, **{name: given})

    inputs = {
        name: physical(name, getattr(keys, name))
        for name in ("mass", "decay_constant")
        if getattr(keys, name)
    }
    for key, value in given_keys(keys.rho).items():
        name = INPUT_AT.get(("rho", key), "rho_model")
        inputs[name] = physical(name, value) if isinstance(value, Quantity) else value
    return Ensemble(
        L=physical("L", keys.L),
        T=physical("T", keys.T),
        tastes=keys.tastes and [physical("tastes", quantity) for quantity in keys.tastes],
        monopole_mass=physical("monopole_mass", keys.monopole_mass),
        spacing=record(spacing, spacing=primary),
        inputs=inputs,
        correlator=keys.correlator,
        origins=origins,
    )
