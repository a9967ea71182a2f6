"""The sources of R, each listed once under the name that users give as `order`.

The rest of the program asks these traits, or the source itself, and never compares names.
"""

from collections.abc import Callable
from typing import TYPE_CHECKING, Literal, NamedTuple

from hvpapp.observables.chiral.source import ChiralSource
from hvpapp.observables.kernels.source import Source
from hvpapp.observables.spectrum.source import SPECTRUM, Spectrum

if TYPE_CHECKING:
    from hvpapp.observables.theory.theory import Theory

Order = Literal["NLO", "NNLO", "N3LO", "resummed", "spectrum"]


class Traits(NamedTuple):
    """What a source is. Where it is valid depends on the inputs, so the source itself says that."""

    build: Callable[["Theory"], Source | Spectrum]
    # It is a sum of chiral orders, with a truncation error that follows from them.
    is_series: bool
    # Its functions are `PionFunctions`.
    has_form_factor: bool
    # The ρ is among its inputs, and its functions have peaks.
    uses_rho: bool
    # The highest chiral order that is drawn with it, and at which the contact terms are matched.
    chiral_order: Order
    # The bundled config whose requests and ranges suit it.
    example: str
    # It is a sum of pieces that may reach any energy, and its windows start at x₀ = 0.
    has_pieces: bool = False


def _chiral(order: Order) -> Traits:
    return Traits(
        build=lambda theory: ChiralSource(theory.chiral, order),
        is_series=True,
        has_form_factor=True,
        uses_rho=False,
        chiral_order=order,
        example="physical",
    )


SOURCES: dict[str, Traits] = {
    "NLO": _chiral("NLO"),
    "NNLO": _chiral("NNLO"),
    "N3LO": _chiral("N3LO"),
    "resummed": Traits(
        build=lambda theory: theory.resummed,
        is_series=False,
        has_form_factor=True,
        uses_rho=True,
        chiral_order="N3LO",
        example="resummed",
    ),
    SPECTRUM: Traits(
        build=lambda theory: theory.spectrum,
        is_series=False,
        has_form_factor=False,
        uses_rho=True,
        chiral_order="N3LO",
        example="total",
        has_pieces=True,
    ),
}
