"""The sources of R, each listed once under the name that users give as `order`.

The rest of the program asks these traits, or the source itself, and never compares names.
"""

from collections.abc import Callable
from typing import Literal, NamedTuple, Protocol

from hvpapp.observables.chiral.source import ChiralExpansion, ChiralSource
from hvpapp.observables.kernels.source import Source
from hvpapp.observables.kernels.windows import DEFAULT_T_MIN
from hvpapp.observables.resummed.source import ResummedSource
from hvpapp.observables.spectrum.source import SPECTRUM
from hvpapp.observables.uncertainty.linearised import ORDERS

Order = Literal["NLO", "NNLO", "N3LO", "resummed", "spectrum"]


class Ingredients(Protocol):
    """What a set of inputs offers to the sources."""

    @property
    def chiral(self) -> ChiralExpansion: ...

    @property
    def resummed(self) -> ResummedSource: ...

    @property
    def spectrum(self) -> Source: ...


class Traits(NamedTuple):
    """What a source is. Where it is valid depends on the inputs, so the source itself says that."""

    build: Callable[[Ingredients], Source]
    # It is a sum of chiral orders, with a truncation error that follows from them.
    is_series: bool
    # It is a `Formula` for pions, with their form factor and their channels.
    # Its functions are `PionFunctions`.
    has_form_factor: bool
    # The ρ is among its inputs, and its functions have peaks.
    uses_rho: bool
    # The chiral order whose truncation is drawn with it, and at which the contact terms are matched.
    chiral_order: Order
    # The bundled config whose requests and ranges suit it.
    example: str
    # It stands for all hadrons at all energies, so that it gives the whole a_μ.
    is_whole: bool = False
    # Where its windows start, in fm, unless the user says otherwise.
    t_min: float = DEFAULT_T_MIN
    # The chiral orders that are drawn with it.
    orders_beside: tuple[str, ...] = ORDERS


def _chiral(order: Order) -> Traits:
    return Traits(
        build=lambda theory: ChiralSource(theory.chiral, order),
        is_series=True,
        has_form_factor=True,
        uses_rho=False,
        chiral_order=order,
        example="physical",
        orders_beside=ORDERS[: ORDERS.index(order)],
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
        is_whole=True,
        t_min=0.0,
        orders_beside=ORDERS[:1],
    ),
}
