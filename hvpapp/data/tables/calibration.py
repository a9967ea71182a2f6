"""The factors that scale a whole table: its units, spacing, charges, Z and normalisation."""

from dataclasses import replace

import gvar
import numpy as np

from hvpapp.base.errors import InputError
from hvpapp.config.quantities import LATTICE_CORRELATOR, LATTICE_LENGTH, number
from hvpapp.config.table_schema import TableKeys
from hvpapp.data.tables.measurement import Calibration, Measurement
from hvpapp.data.tables.units import Units
from hvpapp.observables.uncertainty.numbers import Number, is_uncertain, mean
from hvpapp.observables.uncertainty.shared_errors import SharedError


def _renormalisation(keys: TableKeys) -> tuple[Number, int]:
    """Return a number and its power: the Z of both currents squared, or the product of the two."""
    if isinstance(keys.Z, list):
        return number(keys.Z[0]) * number(keys.Z[1]), 1
    return (number(keys.Z) if keys.Z else 1.0), 2


def calibrated(data: Measurement, units: Units, keys: TableKeys, spacing: Number | None) -> Measurement:
    """Go over to our units, with G = factor × Z² × the file's values."""
    factor = number(keys.factor) if keys.factor else 1.0
    z, z_power = _renormalisation(keys)
    normalisation = gvar.gvar(1, keys.normalisation_error) if keys.normalisation_error else 1.0
    with_powers = {
        "spacing": (spacing, int(units.x == LATTICE_LENGTH), -3 * int(units.y == LATTICE_CORRELATOR)),
        "factor": (factor, 0, 1),
        "Z": (z, 0, z_power),
        "normalisation": (normalisation, 0, 1),
    }
    uncertain = {
        name: Calibration(x, x_power, y_power)
        for name, (x, x_power, y_power) in with_powers.items()
        if is_uncertain(x) and (x_power or y_power)
    }
    for shared in map(SharedError._make, (getattr(keys, "shared_errors", None) or {}).items()):
        if shared.size:
            uncertain[f"shared {shared.name}"] = Calibration(1 + shared.size * shared.unit, 0, 1, shared)
    y_factor = units.y_factor * mean(factor) * mean(z) ** z_power
    if not float(np.abs(data.y).max()) * abs(y_factor) < 1e150:
        raise InputError(f"the values of {keys.file or 'the array'} are too large in these units")
    return replace(data.scaled(units.x_factor, y_factor), calibration=uncertain)
