"""Remove the vacuum polarization from a measured cross section."""

import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.base.messages import Message, doubt
from hvpapp.observables.kernels.leptons import leptonic_delta_alpha
from hvpapp.observables.kernels.rules import FUNCTIONS
from hvpapp.observables.kernels.source import Source
from hvpapp.observables.spectrum.parametrized import Resonance
from hvpapp.observables.spectrum.source import Spectrum
from hvpapp.observables.uncertainty.points import Points

# Next to a resonance that is narrower than this, as the φ is, Δα is good to 3 % only. Both are in GeV.
_NARROW = 0.005
_NEAR_A_PEAK = 0.01


def bare_over_dressed(hadrons: Source, s: Array) -> Array:
    """Return |1 − Δα(s)|², with the leptons and these hadrons."""
    points = Points.of(s, "s", real=True)
    hadronic = hadrons.curve(FUNCTIONS["delta_alpha"]).evaluated(points, errors=False, is_complex=True)
    return np.asarray(np.abs(1 - leptonic_delta_alpha(s) - hadronic) ** 2)


def doubts_near_peaks(hadrons: Spectrum, s: Array) -> list[Message]:
    energy = np.sqrt(np.maximum(s, 0))
    doubts = []
    for name, piece in hadrons.pieces.items():
        if isinstance(piece, Resonance) and piece.width < _NARROW:
            near = np.count_nonzero(np.abs(energy - piece.mass) < _NEAR_A_PEAK)
            text = (
                f"{near} of its points lie within 10 MeV of the {name}, where the vacuum polarization that "
                "is removed is good to 3 % at best; use bare data there"
            )
            if near:
                doubts.append(doubt(text))
    return doubts
