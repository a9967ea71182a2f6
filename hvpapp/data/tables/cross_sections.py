"""From a measurement of σ, R or the timelike |F|² to a table that can be integrated."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.base.errors import InputError
from hvpapp.base.messages import Message, doubt
from hvpapp.config.fields import read_lattice
from hvpapp.config.inputs import span_of
from hvpapp.config.table_schema import MEASURED, VARIABLE_UNITS, Measured
from hvpapp.data.tables import plausibility
from hvpapp.data.tables.evidence import as_s
from hvpapp.data.tables.measurement import Measurement
from hvpapp.data.tables.reference import recognised
from hvpapp.observables.common.constants import CHARGED_KAON_MASS, CHARGED_PION_MASS
from hvpapp.observables.common.radiation import radiation_factor
from hvpapp.observables.common.span import EVERYWHERE, Span
from hvpapp.observables.spectrum import scans
from hvpapp.observables.spectrum.table import Table
from hvpapp.observables.uncertainty.whitening import Errors

# Bins touch if their edges agree to this share of a width, as rounded ones do.
_ROUNDED = 0.02
# The mass of the point-like pair whose radiation each channel gets.
_RADIATING = {"2pi": CHARGED_PION_MASS, "all": CHARGED_PION_MASS, "K+K-": CHARGED_KAON_MASS}


def check_observable(entry: Measured) -> None:
    if "sqrt_s" not in MEASURED[str(entry.observable)][1]:
        raise InputError(
            f"a {entry.observable} gives no R; only cross_section, r_ratio and form_factor_squared do"
        )


def timelike_points(data: Measurement) -> Array:
    """Return the indices of the points with s > 0, by rising energy."""
    s = as_s(data.x, data.variable)
    return np.asarray(np.argsort(s, kind="stable")[np.count_nonzero(s <= 0) :])


def can_be_integrated(entry: Measured, data: Measurement) -> bool:
    if "sqrt_s" not in MEASURED[str(entry.observable)][1]:
        return False
    chosen = timelike_points(data)
    return np.unique(data.x[chosen]).size > 1 or _bins(data, chosen) is not None


def _bins(data: Measurement, chosen: Array) -> Array | None:
    """Return the edges in √s as [point, side], if the points are bins that touch but for a few holes.

    Where most do not touch, the edges only give the spread of each point's energy.
    """
    if data.edges is None or not chosen.size or not data.edges[chosen].min() > 0:
        return None
    low, high = data.edges[chosen].T
    widths = high - low
    gaps = (low[1:] - high[:-1]) / np.minimum(widths[1:], widths[:-1])
    is_touching = np.abs(gaps) <= _ROUNDED
    unexplained_holes = np.count_nonzero(~is_touching) - data.empty_rows
    if (gaps < -_ROUNDED).any() or unexplained_holes > np.count_nonzero(is_touching) / 2:
        return None
    joints = (low[1:] + high[:-1]) / 2
    low[1:] = np.where(is_touching, joints, low[1:])
    high[:-1] = np.where(is_touching, joints, high[:-1])
    return np.asarray(np.sqrt(as_s(np.column_stack([low, high]), data.variable)))


def _with_normalisation(data: Measurement, chosen: Array) -> Errors | None:
    columns = [x.y_power * x.number.sdev * data.y[chosen] for x in data.calibration.values() if not x.shared]
    if data.all_errors is None and not data.calibration:
        return None
    errors = data.errors(chosen) if data.all_errors else Errors.unshared(np.zeros(chosen.size))
    return errors._replace(shared=np.column_stack([errors.shared, *columns]))


def unheeded_bounds(entry: Measured, data: Measurement, used: Span = EVERYWHERE) -> bool:
    """Say whether x_min or x_max keep points from the χ² that integrals over these energies do take."""
    energy = np.sqrt(np.maximum(as_s(data.x, data.variable), 0))
    x = data.x[(energy > used.lowest) & (energy < used.highest)]
    unit = VARIABLE_UNITS[data.variable]
    if entry.x_min and not entry.sqrt_s_min and (x < read_lattice(entry.x_min, unit).mean * (1 - 1e-9)).any():
        return True
    if entry.x_max and not entry.sqrt_s_max:
        return bool((x > read_lattice(entry.x_max, unit).mean * (1 + 1e-9)).any())
    return False


def _messages(name: str, entry: Measured, data: Measurement, *, has_bins: bool) -> Iterator[Message]:
    """Yield what is to be said of a table's integrals, beyond how it was read."""
    if data.all_errors is None:
        yield Message(f"{name} has no errors for its points, so this error is too small")
    elif not data.is_correlated and not data.calibration:
        yield Message(
            f"{name} has no correlated error, so this error is too small; give its normalisation_error, "
            "`correlated` columns or `covariance`"
        )
    if data.edges is not None and not has_bins:
        yield Message(
            f"the bins of {name} do not touch, so it is taken as points at their centres", "reading"
        )
    if unheeded_bounds(entry, data):
        yield Message(f"the integrals of {name} take its points beyond x_min and x_max too", "reading")
    if entry.process == "tau":
        yield Message(f"{name} is from τ decays, and has no isospin correction")
    elif entry.observable == "form_factor_squared" and entry.vacuum_polarization is None:
        yield doubt(
            f"{name} is integrated as it stands, but a published |F|² usually includes the vacuum "
            "polarization; set vacuum_polarization to true to remove it, or to false"
        )


def _plain_table(name: str, entry: Measured, data: Measurement, channel: str | None) -> Table:
    chosen = timelike_points(data)
    shared = [
        x.shared._replace(size=x.y_power * x.shared.size) for x in data.calibration.values() if x.shared
    ]
    return Table(
        name,
        str(entry.observable),
        np.sqrt(as_s(data.x[chosen], data.variable)),
        data.y[chosen],
        _with_normalisation(data, chosen),
        _bins(data, chosen),
        channel,
        shared_errors=tuple(shared),
        limits=span_of(entry),
    )


def _doubt_about_the_channel(table: Table) -> Message:
    text = (
        f"the values of {table.name} are neither those of two pions nor those of the whole R; "
        "give its `channel`, such as channel: pi+pi-pi0"
    )
    if table.bins is None and scans.holes(table.knots).any():
        text += (
            ". Its points step over the ω or the φ, so its integrals are wrong if its channel has that peak"
        )
    return doubt(text)


def _is_of_pions(entry: Measured) -> bool:
    return entry.observable == "form_factor_squared" or entry.process == "tau"


def own_channel(entry: Measured, data: Measurement) -> str | None:
    """Return the channel that the key, the file or the kind of data states."""
    return data.channel or ("2pi" if _is_of_pions(entry) else None)


def as_table(name: str, entry: Measured, data: Measurement, adopted: str | None, pion_mass: float) -> Table:
    """Make a table ready for integrals, with all that is to be said of it but how it was read.

    One that has no name of its own takes the channel that is `adopted`.
    """
    if not timelike_points(data).size:
        raise InputError("this table is spacelike, and gives no R; for timelike data, check x_variable")
    if not can_be_integrated(entry, data):
        raise InputError("one point gives no integral; a table needs two energies, or bins")
    data = data.squared()
    table = _plain_table(name, entry, data, own_channel(entry, data) or adopted)
    if not table.span.within(table.limits):
        own = Span(*table.knots[[0, -1]].tolist())
        raise InputError(f"sqrt_s_min and sqrt_s_max leave nothing of it; it runs {own}")
    plausibility.check_threshold(table, pion_mass)
    if table.channel is None:
        table = recognised(table)
    if not table.stretches:
        raise InputError("every step between its points passes the ω or the φ, so it covers no energy")
    messages = list(_messages(name, entry, data, has_bins=table.bins is not None))
    if table.channel is None:
        messages.append(_doubt_about_the_channel(table))
    lacks_radiation = not entry.final_state_radiation
    if entry.final_state_radiation is None:
        lacks_radiation = _is_of_pions(entry)
    if lacks_radiation and table.channel in _RADIATING:
        factors = radiation_factor(as_s(data.x, data.variable), _RADIATING[table.channel])
        radiating = _plain_table(name, entry, data.scaled(1.0, factors), table.channel)
        table = replace(radiating, may_be_inclusive=table.may_be_inclusive)
    elif lacks_radiation:
        messages.append(
            Message(f"{name} stays without final-state radiation, which is not known for its channel")
        )
    messages += plausibility.doubts_about_its_size(table, pion_mass)
    return replace(table, messages=tuple(message._replace(table=name) for message in messages))
