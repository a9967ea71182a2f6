"""A spectrum taken apart: the R of each piece, and its share in a_μ and in the error."""

import math

import numpy as np

from hvpapp.analysis.configs.loading import Config
from hvpapp.analysis.theory.curves import SQRT_S, Curves
from hvpapp.base.errors import InputError
from hvpapp.observables.kernels import rules
from hvpapp.observables.spectrum.source import SPECTRUM, Spectrum
from hvpapp.observables.uncertainty.numbers import mean
from hvpapp.observables.uncertainty.result import Result, judged

# The range of another order would show little of a spectrum.
_WHOLE_SPECTRUM = 12.0  # GeV


def spectrum_of(config: Config) -> Spectrum:
    if config.theory.spectrum_definition is None:
        raise InputError(
            "there is no spectrum to draw; use the config `total`, or one with a `spectrum` section"
        )
    return config.theory.spectrum


def a_mu_by_piece(config: Config) -> dict[str, Result]:
    """Return the whole a_μ of each piece, with its own errors."""
    rule = rules.timelike_a_mu(mean(config.theory.inputs["lepton_mass"]), 0.0, math.inf)
    parts, _ = spectrum_of(config).by_piece(rule)
    return {name: judged(part) for name, part in parts.items()}


def r_by_piece(config: Config) -> Curves:
    """Tabulate each piece within its range, and NaN elsewhere. A narrow resonance has no column."""
    spectrum = spectrum_of(config)
    grid = config.settings.grid
    highest = grid.sqrt_s_max if config.theory.order == SPECTRUM else _WHOLE_SPECTRUM
    energy = spectrum.energies(highest, grid.points)
    parts = spectrum.values(energy, errors=False)
    curves = {SQRT_S: energy, "R": spectrum.central_r(energy)}
    return curves | {
        f"R {name}": np.where(part.values != 0, part.values, np.nan) for name, part in parts.items()
    }
