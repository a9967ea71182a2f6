"""From the keys of a config to the measurement in a table that is no correlator."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from hvpapp.base.errors import InputError
from hvpapp.config.inputs import bundled_theory
from hvpapp.config.table_schema import TableKeys
from hvpapp.data.formats.headings import MODULUS
from hvpapp.data.formats.opening import read_sheet
from hvpapp.data.formats.sheet import Sheet
from hvpapp.data.tables import evidence
from hvpapp.data.tables.calibration import calibrated
from hvpapp.data.tables.columns import BY_HAND, ColumnRoles, choose_columns
from hvpapp.data.tables.measurement import Measurement
from hvpapp.data.tables.plan import Plan
from hvpapp.data.tables.points import measurement_of, placed
from hvpapp.data.tables.reactions import stated_channel
from hvpapp.observables.common.channels import PEAKED_CHANNELS, PION_CHANNELS, channel_of
from hvpapp.observables.common.span import EVERYWHERE, Span
from hvpapp.observables.spectrum.scans import SIGNIFICANT
from hvpapp.observables.spectrum.undressing import bare_over_dressed, messages_near_peaks


def read_measurement(keys: TableKeys, observable: str, used: Span = EVERYWHERE) -> Measurement:
    """Read a table that is no correlator. `used` are the energies that matter of a cross section."""
    assert keys.file
    return measurement_in(read_sheet(Path(keys.file), keys.table, observable), keys, observable, used)


def measurement_in(sheet: Sheet, keys: TableKeys, observable: str, used: Span = EVERYWHERE) -> Measurement:
    """Make the plan for a sheet that is no correlator, and carry it out."""
    sheet.check_not_appended()
    plan = Plan.for_sheet(sheet)
    roles = choose_columns(sheet, keys, observable, plan)
    table = placed(sheet, roles, keys, observable, None, plan)
    data = calibrated(measurement_of(table, roles, keys, plan), table.units, keys, None)
    if data.variable != "s" and data.x.min() < 0:
        raise InputError(
            f"{sheet.path}: {data.variable} is negative; "
            "for spacelike points given as q² < 0, set x_variable: s"
        )
    if observable == "form_factor_squared":
        data = _modulus_or_square(data, roles, keys)
    elif observable != "pi_hat":
        data = _with_its_channel(data, sheet, keys)
    _check_against_the_model(data, roles, keys, observable)
    if keys.vacuum_polarization:
        data = _undressed(data, used)
    return data


def _contradicts(given: str, stated: str) -> bool:
    if stated in (*PION_CHANNELS, *PEAKED_CHANNELS):
        return given != stated
    own, other = channel_of(given), channel_of(stated)
    return bool(own.particles and other.particles) and not own.overlaps(other)


def _with_its_channel(data: Measurement, sheet: Sheet, keys: TableKeys) -> Measurement:
    given = getattr(keys, "channel", None)
    stated = stated_channel(sheet)
    if given and stated and _contradicts(given, stated):
        data.plan.doubt(
            f"its reaction is that of the channel {stated}, but the key `channel` makes it {given}"
        )
    if given or stated:
        data.plan.add("channel", str(given or stated), "key" if given else "format")
    return replace(data, channel=given or stated)


def _undressed(data: Measurement, used: Span) -> Measurement:
    hadrons = bundled_theory("total").spectrum
    s = evidence.as_s(data.x, data.variable)
    factors = bare_over_dressed(hadrons, s)
    data.plan.add("values", "times |1 − Δα|², which removes the vacuum polarization", "key")
    # A value that is compatible with zero loses nothing by a wrong factor.
    is_significant = np.abs(data.y) > SIGNIFICANT * (0 if data.error is None else data.error)
    data.plan.messages += messages_near_peaks(hadrons, s[is_significant], used)
    return data.scaled(1.0, np.sqrt(factors) if data.is_modulus else factors)


def _modulus_or_square(data: Measurement, roles: ColumnRoles, keys: TableKeys) -> Measurement:
    """Mark a table of |F|. Its heading must say so, and the numbers must not say otherwise."""
    plan = data.plan
    quantity = roles.headings[roles.y].quantity
    s = evidence.as_s(data.x, data.variable)
    as_it_is = evidence.distance_from_model("form_factor_squared", s, data.y)
    if_squared = evidence.distance_from_model("form_factor_squared", s, data.y**2)
    looks_plain = evidence.fits_better(if_squared, as_it_is)
    if keys.squared is not None:
        is_plain = not keys.squared
    elif quantity == MODULUS:
        is_plain = not evidence.fits_better(as_it_is, if_squared)
        if not looks_plain:
            taken = "|F|, as its heading says" if is_plain else "|F|², which its values fit"
            plan.doubt(f"the table is taken as {taken}; set squared: false for |F|, or true for |F|²")
    else:
        is_plain = False
        if looks_plain and quantity is None:
            plan.doubt("its values look like |F|, but are taken as |F|²; set squared: false for |F|, or true")
    if not is_plain:
        return data
    plan.add("values", "|F|, not its square", "numbers" if keys.squared is None else "key")
    return replace(data, is_modulus=True)


def _check_against_the_model(data: Measurement, roles: ColumnRoles, keys: TableKeys, observable: str) -> None:
    plan = data.plan
    data = data.squared()
    is_stated = bool(keys.x_variable or roles.headings[roles.x[0]].quantity)
    if doubt := evidence.doubt_about_variable(data, observable, is_stated=is_stated):
        plan.doubt(doubt)
    elif roles.basis == "assumed" and evidence.confirms_positions(data, observable):
        plan.confirm_columns()
    elif roles.basis == "assumed" and not plan.messages:
        plan.doubt(
            "the columns are taken as x, y and error by their position, but the numbers do not bear that "
            f"out; check the units, and {BY_HAND}"
        )
