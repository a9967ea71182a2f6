"""What the bundled spectrum says of the channel of a measured table."""

from functools import cache

import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.config.inputs import bundled_theory
from hvpapp.observables.common.span import Span
from hvpapp.observables.spectrum.order_piece import OrderPiece
from hvpapp.observables.spectrum.source import Spectrum

# The two pions go on to here, in GeV, so that a table which passes their end at 1 GeV meets no jump.
_END_OF_TWO_PIONS = 5.0


@cache
def reference_spectrum(channel: str) -> Spectrum:
    """Return a smooth R that is as rough as a true one of this channel."""
    theory = bundled_theory("total")
    pieces = theory.spectrum.pieces
    if channel == "2pi":
        rho = OrderPiece(Span(pieces["two_pions"].span.lowest, _END_OF_TWO_PIONS), {}, theory.resummed)
        return Spectrum({"threshold": pieces["threshold"], "two_pions": rho})
    if channel == "all":
        return Spectrum(
            {name: piece for name, piece in pieces.items() if piece.span.lowest < piece.span.highest}
        )
    return Spectrum(
        {name: piece for name, piece in pieces.items() if piece.is_background and not piece.is_two_pion}
    )


def channel_by_its_values(energy: Array, r: Array) -> str | None:
    """Tell the two pions from the whole R where those differ, or return `None` if no point lies there."""
    tried = np.flatnonzero((energy > 0.7) & (energy < _END_OF_TWO_PIONS))
    tried = tried[:: 1 + tried.size // 500]
    whole, two_pions = (reference_spectrum(channel).central_r(energy[tried]) for channel in ("all", "2pi"))
    differ = whole > 1.5 * two_pions
    if not differ.any():
        return None
    share = np.median(((r[tried] - two_pions) / (whole - two_pions + 1e-300))[differ])
    return "all" if share > 0.5 else "2pi"
