"""What a config says of a spectrum, and the pieces that follow for a set of inputs.

The numbers of a piece are inputs of the model, named PIECE.mass, PIECE.width, PIECE.width_ee,
PIECE.factor and PIECE.normalisation.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from hvpapp.base.errors import InputError, located
from hvpapp.observables.common.channels import PION_CHANNELS, Channel, channel_of
from hvpapp.observables.common.constants import CHARGED_PION_MASS
from hvpapp.observables.common.span import Span
from hvpapp.observables.kernels.formula import Formula
from hvpapp.observables.spectrum.order_piece import OrderPiece
from hvpapp.observables.spectrum.parametrized import Listed, NarrowResonance, Resonance
from hvpapp.observables.spectrum.piece import Piece
from hvpapp.observables.spectrum.quarks import Quarks
from hvpapp.observables.spectrum.source import Spectrum
from hvpapp.observables.uncertainty.numbers import Number, mean

if TYPE_CHECKING:
    from hvpapp.observables.spectrum.table_set import TableSet

QCD_NAMES = ("alpha_s", "charm_mass", "bottom_mass")


@dataclass(frozen=True, eq=False)
class PieceDefinition:
    """What a config says of one piece.

    One of `order`, `data`, `points` and `flavours` gives its kind; with none, it is a resonance."""

    span: Span
    order: str | None = None
    data: "TableSet | None" = None
    points: Sequence[Sequence[float]] = ()
    flavours: int | None = None
    holds_two_pions: bool | None = None
    channel: str | None = None


@dataclass(frozen=True, eq=False)
class SpectrumDefinition:
    """The pieces by name, and what the config has to say about every result."""

    pieces: Mapping[str, PieceDefinition]
    note: str = ""
    # Off where the tables are to count as exact.
    has_table_errors: bool = True
    # Off where it is set against a table of the whole R, since no table holds those.
    has_narrow_resonances: bool = True

    def _remove_gvars(self, gvars: list[Any]) -> Self:
        """Tell gvar that there are none in here, so that it does not search the tables."""
        return self

    _distribute_gvars = _remove_gvars


def _own(inputs: Mapping[str, Number], piece: str, *keys: str) -> dict[str, Number]:
    return {name: inputs[name] for key in keys if (name := f"{piece}.{key}") in inputs}


def _resonance(inputs: Mapping[str, Number], name: str, span: Span, factors: Mapping[str, Number]) -> Piece:
    factors = {**factors, **_own(inputs, name, "width_ee")}
    arguments = _own(inputs, name, "mass", "width")
    if not span.lowest <= mean(arguments[f"{name}.mass"]) < span.highest and len(arguments) == 1:
        raise InputError("its mass lies outside its range")
    if len(arguments) == 1:
        return NarrowResonance(factors, arguments)
    return Resonance(span._replace(lowest=span.lowest or 2 * CHARGED_PION_MASS), factors, arguments)


def build_spectrum(
    definition: SpectrumDefinition, inputs: Mapping[str, Number], formula_of: Callable[[str], Formula]
) -> Spectrum:
    """Make the pieces for these inputs. `formula_of` gives the formula of an order."""

    def piece(name: str, given: PieceDefinition) -> Piece:
        factors = _own(inputs, name, "normalisation", "factor")
        if given.order:
            only = given.channel if given.channel in PION_CHANNELS else None
            return OrderPiece(given.span, factors, formula_of(given.order), only)
        if given.data:
            # Only here, since it brings SciPy with it.
            from hvpapp.observables.spectrum.table_piece import TablePiece

            return TablePiece(given.span, factors, given.data, has_errors=definition.has_table_errors)
        if given.flavours:
            return Quarks(given.span, factors, {key: inputs[key] for key in QCD_NAMES}, given.flavours)
        if not given.points:
            return _resonance(inputs, name, given.span, factors)
        listed = Span(given.points[0][0], given.points[-1][0])
        if not (span := given.span.within(listed)):
            raise InputError(f"its range holds none of its points, which run {listed}")
        return Listed(span, factors, np.array(given.points))

    pieces = {}
    # A file may spell a channel in another way than the config does.
    spellings: dict[Channel, str] = {}
    for name, given in definition.pieces.items():
        with located(f"spectrum.{name}: "):
            pieces[name] = piece(name, given)
        pieces[name].holds_two_pions = given.holds_two_pions
        if channel := given.channel or pieces[name].channel:
            pieces[name].channel = spellings.setdefault(channel_of(channel), channel)
    if not definition.has_narrow_resonances:
        pieces = {name: x for name, x in pieces.items() if not isinstance(x, NarrowResonance)} or pieces
    return Spectrum(pieces, definition.note)
