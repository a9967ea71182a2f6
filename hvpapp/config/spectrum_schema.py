"""The keys of a piece of the spectrum."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Annotated, Any, ClassVar, Self

from pydantic import model_validator

from hvpapp.base.errors import InputError
from hvpapp.base.wording import in_words
from hvpapp.config import fields
from hvpapp.config.fields import Flag, KeyProblem, Section, Value, bounded, choice, count, given_keys, reader
from hvpapp.config.quantities import Quantity, read_quantity
from hvpapp.config.table_schema import Names, read_relative_error
from hvpapp.observables.theory.orders import SOURCES

_SMOOTH_ORDERS = [name for name, traits in SOURCES.items() if traits.has_form_factor]
_KINDS = {
    "order": "an order",
    "data": "tables",
    "r_ratio": "listed points",
    "flavours": "quarks",
    **dict.fromkeys(("mass", "width", "width_ee"), "a resonance"),
}
_INPUT_KEYS = ("mass", "width", "width_ee", "factor")
_LAYOUT = "give pairs of √s in GeV and R, such as [[1.0, 0.99], [1.1, 0.93]]"


def _read_energy(value: Any) -> float:
    try:
        quantity = read_quantity(value)
    except InputError:
        quantity = read_quantity(value, "GeV")
    return quantity.mean


def _read_points(value: Any) -> list[list[float]]:
    pairs = [fields.as_list(pair) for pair in fields.as_list(value)]
    if len(pairs) < 2 or any(len(pair) != 2 for pair in pairs):
        raise InputError(_LAYOUT)
    if any(read_quantity(ratio).sdev for _, ratio in pairs):
        raise InputError(
            "listed points have no errors of their own; give a normalisation_error, or use a table"
        )
    points = [[_read_energy(energy), read_quantity(ratio).mean] for energy, ratio in pairs]
    if points[0][0] <= 0 or any(first[0] >= second[0] for first, second in pairwise(points)):
        raise InputError(f"the energies must be positive and rise; {_LAYOUT}")
    if min(ratio for _, ratio in points) < 0:
        raise InputError("R cannot be negative")
    return points


def _read_factor(value: Any) -> Quantity:
    factor = fields.read_product(value)
    if factor.mean <= 0:
        raise InputError(f"must be positive, not {factor.mean:g}; it multiplies the R of this piece")
    return factor


class PieceKeys(Section):
    other_spellings: ClassVar = {"flavors": "flavours", "normalizationerror": "normalisation_error"}

    order: Annotated[str | None, choice(_SMOOTH_ORDERS)] = None
    data: Names = None
    r_ratio: Annotated[list[list[float]] | None, reader(_read_points)] = None
    flavours: Annotated[int | None, count(3, 5)] = None
    mass: Annotated[Value, bounded("GeV", 0.01, 1e4)] = None
    width: Annotated[Value, bounded("GeV", 1e-9, 1e4)] = None
    width_ee: Annotated[Value, bounded("GeV", 1e-12, 1)] = None
    sqrt_s_min: Annotated[Value, fields.limit("GeV", 0, 1e6)] = None
    sqrt_s_max: Annotated[Value, reader(lambda value: fields.read_cutoff(value, "GeV"))] = None
    normalisation_error: Annotated[float | None, reader(read_relative_error)] = None
    factor: Annotated[Value, reader(_read_factor)] = None
    channel: fields.Channel = None
    holds_two_pions: Flag = None

    @model_validator(mode="after")
    def _of_one_kind(self) -> Self:
        kinds = list(dict.fromkeys(_KINDS[key] for key in given_keys(self) if key in _KINDS))
        if len(kinds) > 1:
            raise InputError(f"it mixes {in_words(kinds)}; make a piece of each")
        if not kinds:
            raise InputError("say what it is: give order, data, r_ratio, flavours, or mass and width_ee")
        if self.data == []:
            raise KeyProblem("data", "it names no table")
        if self.data and len(set(self.data)) < len(self.data):
            raise KeyProblem("data", "it names a table twice")
        if kinds == ["a resonance"] and not (self.mass and self.width_ee):
            raise InputError("a resonance needs both its mass and width_ee")
        if self.width and self.width_ee and self.width_ee.mean > self.width.mean:
            raise KeyProblem("width_ee", "is larger than the whole width; check the units")
        fields.check_range(self.sqrt_s_min, self.sqrt_s_max, "a piece")
        return self


def inputs_of_pieces(pieces: Mapping[str, PieceKeys]) -> dict[str, Quantity]:
    """Return the numbers of all pieces, under their names as inputs of the model."""
    inputs: dict[str, Quantity] = {}
    for name, keys in pieces.items():
        inputs |= {f"{name}.{key}": getattr(keys, key) for key in _INPUT_KEYS if getattr(keys, key)}
        if keys.normalisation_error:
            inputs[f"{name}.normalisation"] = Quantity(1.0, keys.normalisation_error)
    return inputs
