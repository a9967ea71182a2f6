"""What the bundled spectrum says of the channel of a measured table."""

from dataclasses import replace
from functools import cache

import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.config.inputs import bundled_theory
from hvpapp.observables.common.constants import LEPTON_MASSES
from hvpapp.observables.common.span import EVERYWHERE, Span
from hvpapp.observables.kernels import weights
from hvpapp.observables.kernels.a_mu import Timelike
from hvpapp.observables.spectrum.order_piece import OrderPiece
from hvpapp.observables.spectrum.source import Spectrum
from hvpapp.observables.spectrum.table import Table, r_per_value
from hvpapp.observables.spectrum.table_set import sampled
from hvpapp.observables.spectrum.tensions import a_mu_by_value

# The two pions go on to here, in GeV, so that a table which passes their end at 1 GeV meets no jump.
_END_OF_TWO_PIONS = 5.0
# Up to here they are known well enough to test a table.
_KNOWN_TWO_PIONS = Span(0.0, 1.0)
# A table is of a channel only if its a_μ is that of the reference to this share.
_TOLERANCE = 0.25
_NODES = 15


@cache
def reference_spectrum(channel: str) -> Spectrum:
    """Return a smooth R that is as rough as the true one, for two pions or the whole R."""
    theory = bundled_theory("total")
    if channel == "all":
        return theory.with_spectrum(has_narrow_resonances=False).spectrum
    pieces = theory.spectrum.pieces
    rho = OrderPiece(Span(pieces["two_pions"].span.lowest, _END_OF_TWO_PIONS), {}, theory.resummed)
    return Spectrum({"threshold": pieces["threshold"], "two_pions": rho})


def _nearer_channel(energy: Array, r: Array) -> str | None:
    """Tell the two pions from the whole R where those differ, or return `None` if no point lies there."""
    tried = np.flatnonzero((energy > 0.7) & (energy < _END_OF_TWO_PIONS))
    tried = tried[:: 1 + tried.size // 500]
    whole, two_pions = (reference_spectrum(channel).central_r(energy[tried]) for channel in ("all", "2pi"))
    differ = whole > 1.5 * two_pions
    if not differ.any():
        return None
    share = np.median(((r[tried] - two_pions) / (whole - two_pions + 1e-300))[differ])
    return "all" if share > 0.5 else "2pi"


def _has_the_a_mu_of(table: Table, channel: str) -> bool:
    allowed = _KNOWN_TWO_PIONS if channel == "2pi" else EVERYWHERE
    ranges = [part for stretch in table.stretches if (part := stretch.within(allowed))]
    if not ranges:
        return False
    weight = weights.of_function(Timelike(LEPTON_MASSES["muon"], *EVERYWHERE).weight)
    reference = reference_spectrum(channel)
    slopes = a_mu_by_value(table, ranges)
    exact = sum(reference.central_integrals(weight, x, "all", _NODES).sum() for x in ranges)
    # Straight lines between a few points miss the ρ, and miss it in the reference too.
    as_coarse = slopes @ sampled(reference, table)
    return any(abs(slopes @ table.values - x) <= _TOLERANCE * x for x in (exact, as_coarse))


def recognised(table: Table) -> Table:
    """Name a table as two pions or the whole R if its values are those, and else leave it without a name."""
    nearer = _nearer_channel(table.energies, table.values * r_per_value(table.observable, table.energies))
    named = replace(table, channel=nearer or "2pi", may_be_inclusive=nearer is None)
    return named if _has_the_a_mu_of(named, nearer or "2pi") else table
