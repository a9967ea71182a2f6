"""What a config says of a spectrum, and the pieces that follow for a set of inputs.

The numbers of a piece are inputs of the model, named PIECE.mass, PIECE.width, PIECE.width_ee and
PIECE.normalisation.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from hvpapp.base.errors import InputError, located
from hvpapp.observables.common.constants import CHARGED_PION_MASS
from hvpapp.observables.spectrum.order_piece import OrderPiece
from hvpapp.observables.spectrum.parametrized import Listed, NarrowResonance, Resonance
from hvpapp.observables.spectrum.piece import Piece, Span
from hvpapp.observables.spectrum.quarks import Quarks
from hvpapp.observables.spectrum.source import Spectrum
from hvpapp.observables.uncertainty.numbers import Number, mean

if TYPE_CHECKING:
    from hvpapp.observables.spectrum.table_piece import TableSet
    from hvpapp.observables.theory.theory import Theory

QCD_NAMES = ("alpha_s", "charm_mass", "bottom_mass")


@dataclass(frozen=True, eq=False)
class PieceDefinition:
    """One of `order`, `data`, `points` and `flavours` gives its kind; with none, it is a resonance."""

    span: Span
    order: str | None = None
    data: "TableSet | None" = None
    points: Sequence[Sequence[float]] = ()
    flavours: int | None = None
    holds_two_pions: bool | None = None


@dataclass(frozen=True, eq=False)
class SpectrumDefinition:
    pieces: Mapping[str, PieceDefinition]
    note: str = ""
    # Off where the tables are to count as exact.
    has_table_errors: bool = True

    def _remove_gvars(self, gvars: list[Any]) -> Self:
        """Tell gvar that there are none in here, so that it does not search the tables."""
        return self

    _distribute_gvars = _remove_gvars


def _own(theory: "Theory", piece: str, *keys: str) -> dict[str, Number]:
    return {name: theory.inputs[name] for key in keys if (name := f"{piece}.{key}") in theory.inputs}


def order_piece(theory: "Theory", order: str, span: Span, factors: Mapping[str, Number]) -> Piece:
    source = theory.smooth_source(order)
    if span.highest == math.inf:
        span = span._replace(highest=mean(source.cutoff))
    if span.highest == math.inf:
        raise InputError("a chiral order holds at low energy only; give its sqrt_s_max")
    if span.highest <= max(span.lowest, 2 * theory.mass):
        raise InputError(
            f"it ends at {span.highest:g} GeV, which is below its start or the two-pion threshold"
        )
    is_series = theory.traits_of(order).is_series
    return OrderPiece(
        span, factors, source, order, is_series=is_series, radiation=theory.final_state_radiation
    )


def _resonance(theory: "Theory", name: str, span: Span, factors: Mapping[str, Number]) -> Piece:
    factors = {**factors, **_own(theory, name, "width_ee")}
    arguments = _own(theory, name, "mass", "width")
    if not span.lowest <= mean(arguments[f"{name}.mass"]) < span.highest and len(arguments) == 1:
        raise InputError("its mass lies outside its range")
    if len(arguments) == 1:
        return NarrowResonance(factors, arguments)
    return Resonance(span._replace(lowest=span.lowest or 2 * CHARGED_PION_MASS), factors, arguments)


def _piece(theory: "Theory", name: str, given: PieceDefinition, has_table_errors: bool) -> Piece:
    factors = _own(theory, name, "normalisation")
    if given.order:
        return order_piece(theory, given.order, given.span, factors)
    if given.data:
        # Only here, since it brings SciPy with it.
        from hvpapp.observables.spectrum.table_piece import TablePiece

        return TablePiece(given.span, factors, given.data, has_errors=has_table_errors)
    if given.flavours:
        return Quarks(given.span, factors, {key: theory.inputs[key] for key in QCD_NAMES}, given.flavours)
    if not given.points:
        return _resonance(theory, name, given.span, factors)
    listed = Span(given.points[0][0], given.points[-1][0])
    if not (span := given.span.within(listed)):
        raise InputError(f"its range holds none of its points, which run {listed}")
    return Listed(span, factors, np.array(given.points))


def build_spectrum(theory: "Theory") -> Spectrum:
    definition = theory.spectrum_definition
    if definition is None:
        raise InputError(
            "order spectrum needs a config with a `spectrum` section; use the config `total`, or write a "
            "copy of it with `hvpapp init total`"
        )
    if theory.factor != 1:
        raise InputError(f"a spectrum is the whole R, and has no {theory.normalisation} normalisation")
    pieces = {}
    for name, given in definition.pieces.items():
        with located(f"spectrum.{name}: "):
            pieces[name] = _piece(theory, name, given, definition.has_table_errors)
        if given.holds_two_pions is not None:
            pieces[name].holds_two_pions = given.holds_two_pions
    return Spectrum(pieces, definition.note)
