"""The inputs of the ρ models, and the constants that follow from them."""

import math
from typing import NamedTuple

import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.base.errors import InputError
from hvpapp.integrals.formulas.relations import Ring
from hvpapp.observables.resummed import scattering
from hvpapp.observables.uncertainty.gradients import compatible
from hvpapp.observables.uncertainty.gvar_type import GVar
from hvpapp.observables.uncertainty.numbers import Number, mean

_STEP = 1e-6


class RhoInputs(NamedTuple):
    """The inputs of this source in GeV: floats, gvars, or rows of values for derivatives.

    The ρ's mass and its width or coupling hold at the pion mass `rho_at`.
    """

    mass: Ring = None
    rho_mass: Ring = None
    rho_width: Ring | None = None
    rho_coupling: Ring | None = None
    rho_at: Ring = None
    rho_slope: Ring = None
    rho_mass_drift: Ring = None
    rho_slope_drift: Ring = None
    omega_mixing: Ring = None
    omega_phase: Ring = None


def width_per_squared_coupling(rho_mass: Number, at: Number) -> Number:
    """Return k³/(6π mass²)."""
    return (rho_mass**2 / 4 - at**2) ** 1.5 / (6 * math.pi * rho_mass**2)


def _constants(model: str, p: RhoInputs) -> Array:
    shift = p.mass**2 - p.rho_at**2
    rho_mass = p.rho_mass + p.rho_mass_drift * shift
    if (np.minimum(rho_mass, p.rho_mass) <= 2 * p.rho_at).any():
        raise InputError(
            f"a ρ of {1000 * min(rho_mass[0], p.rho_mass[0]):.6g} MeV is bound at a pion mass of "
            f"{1000 * p.rho_at[0]:.6g} MeV, and has no width; check rho.mass, rho.at and rho.mass_drift"
        )
    width: Ring = p.rho_width
    if p.rho_coupling is not None:
        width = p.rho_coupling**2 * width_per_squared_coupling(p.rho_mass, p.rho_at)
    a, b = scattering.constants(model, rho_mass, width, p.rho_at)
    if a[0] <= 0:
        raise InputError("no ππ amplitude of this model has so wide a ρ; check its width")
    return np.array([a, b, p.rho_slope + p.rho_slope_drift * shift, p.omega_mixing, p.omega_phase])


def constants_and_slopes(model: str, inputs: RhoInputs) -> tuple[list[float], dict[str, GVar], Array]:
    """Return the five constants, the uncertain inputs, and the derivatives as [constant, input].

    The constants are A, B, the slope, the mixing and its phase.
    """
    uncertain = compatible(inputs._asdict())
    central = np.array([0.0 if x is None else mean(x) for x in inputs])
    rows = [RhoInputs._fields.index(name) for name in uncertain]
    count = len(uncertain)
    # The first five are positive; the others may be zero, and enter linearly or nearly so.
    steps = _STEP * np.where(np.array(rows) < 5, central[rows], 1)
    columns = np.repeat(central[:, None], 1 + 2 * count, axis=1)
    columns[rows, range(1, count + 1)] += steps
    columns[rows, range(count + 1, 2 * count + 1)] -= steps
    stepped = RhoInputs(*(None if x is None else row for x, row in zip(inputs, columns, strict=True)))
    values = _constants(model, stepped)
    return values[:, 0].tolist(), uncertain, (values[:, 1 : count + 1] - values[:, count + 1 :]) / (2 * steps)
