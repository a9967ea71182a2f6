"""From a measurement of σ, R or the timelike |F|² to a table that can be integrated."""

from collections.abc import Iterator

import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.base.errors import InputError
from hvpapp.base.messages import Message, doubt, warn
from hvpapp.config.table_schema import MEASURED, Measured
from hvpapp.data.evidence import as_s
from hvpapp.data.measurement import Measurement
from hvpapp.data.reference import channel_by_its_values
from hvpapp.observables.common.constants import CHARGED_PION_MASS
from hvpapp.observables.common.radiation import radiation_factor
from hvpapp.observables.spectrum.table import Table, r_per_value
from hvpapp.observables.uncertainty.whitening import Errors

# Bins touch if their edges agree to this share of a width, as rounded ones do.
_ROUNDED = 0.02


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
    return np.unique(data.x[chosen]).size > 1 or _touching_edges(data, chosen) is not None


def _touching_edges(data: Measurement, chosen: Array) -> Array | None:
    """Return the edges in √s, if every point has a bin and each starts where the last one ends."""
    if data.edges is None or not chosen.size or not data.edges[chosen].min() > 0:
        return None
    low, high = data.edges[chosen].T
    widths = high - low
    if (np.abs(low[1:] - high[:-1]) > _ROUNDED * np.minimum(widths[1:], widths[:-1])).any():
        return None
    edges = np.concatenate([low[:1], (low[1:] + high[:-1]) / 2, high[-1:]])
    return np.asarray(np.sqrt(as_s(edges, data.variable)))


def channel_of(entry: Measured, data: Measurement) -> str | None:
    """Return the channel that the keys give or the values show, if any."""
    if entry.channel:
        return entry.channel
    if entry.observable == "form_factor_squared" or entry.process == "tau":
        return "2pi"
    energy = np.sqrt(np.maximum(as_s(data.x, data.variable), 1e-6))
    return channel_by_its_values(energy, data.y * r_per_value(str(entry.observable), energy))


def _with_normalisation(data: Measurement, chosen: Array) -> Errors | None:
    columns = [x.y_power * x.number.sdev * data.y[chosen] for x in data.calibration.values()]
    if data.all_errors is None and not columns:
        return None
    errors = data.errors(chosen) if data.all_errors else Errors.unshared(np.zeros(chosen.size))
    return errors._replace(shared=np.column_stack([errors.shared, *columns]))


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
        yield Message(f"the bins of {name} do not touch, so it is taken as linear between their centres")
    if entry.process == "tau":
        yield Message(f"{name} is from τ decays, and has no isospin correction")
    elif entry.observable == "form_factor_squared" and entry.vacuum_polarization is None:
        yield doubt(
            f"{name} is integrated as it stands, but a published |F|² usually includes the vacuum "
            "polarization; set vacuum_polarization to true to remove it, or to false"
        )


def as_table(name: str, entry: Measured, data: Measurement) -> Table:
    chosen = timelike_points(data)
    if not chosen.size:
        raise InputError("this table is spacelike, and gives no R; for timelike data, check x_variable")
    if not can_be_integrated(entry, data):
        raise InputError("one point gives no integral; a table needs two energies, or bins")
    data = data.squared()
    channel = channel_of(entry, data)
    has_radiation = entry.final_state_radiation
    if has_radiation is None:
        has_radiation = entry.observable != "form_factor_squared" and entry.process != "tau"
    s = as_s(data.x, data.variable)
    if not has_radiation and channel in (None, "2pi", "all"):
        data = data.scaled(1.0, radiation_factor(s, CHARGED_PION_MASS))
    edges = _touching_edges(data, chosen)
    own = list(_messages(name, entry, data, has_bins=edges is not None))
    warn(own)
    messages = (*(message.about(name) for message in data.plan.messages), *own)
    errors = _with_normalisation(data, chosen)
    return Table(
        name, str(entry.observable), np.sqrt(s[chosen]), data.y[chosen], errors, edges, channel, messages
    )
