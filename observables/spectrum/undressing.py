"""Remove the vacuum polarization from a measured cross section."""

import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.base.messages import Message
from hvpapp.observables.common.span import Span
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


def messages_near_peaks(hadrons: Spectrum, s: Array, used: Span) -> list[Message]:
    """Name the peaks next to which there are points. Those among the energies that are used are doubts."""
    energy = np.sqrt(np.maximum(s, 0))
    messages = []
    for name, piece in hadrons.pieces.items():
        if isinstance(piece, Resonance) and piece.width < _NARROW:
            near = energy[np.abs(energy - piece.mass) < _NEAR_A_PEAK]
            text = (
                f"it has points within 10 MeV of the {name}, where the vacuum polarization that is removed "
                "is good to 3 % at best; use bare data there"
            )
            if near.size:
                is_used = ((used.lowest <= near) & (near <= used.highest)).any()
                messages.append(
                    Message(text, "doubt" if is_used else "remark", energies=(near.min(), near.max()))
                )
    return messages
