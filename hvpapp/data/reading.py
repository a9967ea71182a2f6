"""From the keys of a config to a measurement."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import gvar
import numpy as np

from hvpapp.base.errors import InputError, located
from hvpapp.base.messages import warn
from hvpapp.base.wording import counted, some_of
from hvpapp.config.inputs import bundled_theory
from hvpapp.config.quantities import LATTICE_CORRELATOR, LATTICE_LENGTH, number
from hvpapp.config.sample_keys import ChainKeys
from hvpapp.config.table_schema import TableKeys
from hvpapp.data import evidence
from hvpapp.data.columns import BY_HAND, ColumnRoles, choose_columns
from hvpapp.data.correlators.averaging import OF_THE_CHAIN, averaged
from hvpapp.data.correlators.reading import read_correlator
from hvpapp.data.correlators.told import VALUES, Told, check_is_a_file, entry_of_values, gathered, is_told
from hvpapp.data.formats import read_sheet
from hvpapp.data.formats.pyerrors_json import REWEIGHTED
from hvpapp.data.headings import MODULUS
from hvpapp.data.measurement import Calibration, Measurement
from hvpapp.data.patterns import is_pattern
from hvpapp.data.plan import Plan
from hvpapp.data.points import measurement_of, placed
from hvpapp.data.reactions import stated_channel
from hvpapp.data.sheet import Sheet
from hvpapp.data.units import Units
from hvpapp.observables.common.channels import PEAKED_CHANNELS, PION_CHANNELS
from hvpapp.observables.common.span import EVERYWHERE, Span
from hvpapp.observables.lattice.flavours import doubt_about_flavour
from hvpapp.observables.spectrum.scans import SIGNIFICANT
from hvpapp.observables.spectrum.undressing import bare_over_dressed, messages_near_peaks
from hvpapp.observables.uncertainty.numbers import Number, is_uncertain, mean
from hvpapp.observables.uncertainty.shared_errors import SharedError


def source_of(keys: TableKeys, observable: str) -> Sheet | Told:
    """Read the files, which is done once however often they are then tried with other keys."""
    if observable == "correlator" and keys.file and not is_pattern(keys.file):
        check_is_a_file(keys.file)
    if observable == "correlator" and is_told(keys):
        return gathered(keys)
    if keys.values is not None:
        return entry_of_values(keys.values).read()
    assert keys.file
    return read_sheet(Path(keys.file), keys.table, observable)


def read_measurement(keys: TableKeys, observable: str, used: Span = EVERYWHERE) -> Measurement:
    """Read a table that is no correlator, and warn of all that is in doubt.

    `used` are the energies that matter of a cross section.
    """
    sheet = source_of(keys, observable)
    assert isinstance(sheet, Sheet)
    data = measurement_in(sheet, keys, observable, used)
    warn(data.plan.messages, f"{keys.file}: ")
    return data


def read_correlators(
    entries: Mapping[str, TableKeys], chain: ChainKeys, spacing: Number | None, slices: float | None = None
) -> dict[str, Measurement]:
    """Read the correlators of one Markov chain, and warn of all that is in doubt.

    `spacing` is in fm, and `slices` is T/a, if known.
    """
    sources = {}
    for name, keys in entries.items():
        with located(name and f"{name}: "):
            sources[name] = source_of(keys, "correlator")
    measurements = correlators_in(sources, entries, chain, spacing, slices)
    for k, (name, data) in enumerate(measurements.items()):
        unsaid = [x for x in data.plan.messages if k == 0 or x.subject != OF_THE_CHAIN]
        warn(unsaid, f"{name}: " * (len(entries) > 1) + f"{sources[name].path}: ")
    return measurements


def _plan_for(source: Sheet | Told) -> Plan:
    plan = Plan()
    if isinstance(source, Sheet) and source.datasets:
        plan.add(counted(len(source.datasets), "dataset"), some_of(source.datasets, 3), "format")
    if isinstance(source, Sheet) and source.appended > 1:
        plan.add("arrays", f"{source.appended}, one after another; joined by rows", "format")
    return plan


def _record_skipped(source: Sheet | Told, plan: Plan) -> None:
    for text in source.skipped if isinstance(source, Sheet) else ():
        plan.add("skipped", text, "format")


def _check_single(sheet: Sheet | Told) -> None:
    if isinstance(sheet, Sheet) and sheet.appended > 1:
        raise InputError(
            f"{sheet.path} holds {sheet.appended} arrays, one after another, and only samples can be joined; "
            "save the table as one"
        )


def correlators_in(
    sources: Mapping[str, Sheet | Told],
    entries: Mapping[str, TableKeys],
    chain: ChainKeys,
    spacing: Number | None,
    slices: float | None = None,
) -> dict[str, Measurement]:
    """Make the plan for each correlator, and carry them out together."""
    central = None if spacing is None else mean(spacing)
    units = {}
    means = {}
    samples = {}
    for name, source in sources.items():
        with located(name and f"{name}: "):
            correlator, units[name] = read_correlator(
                source, entries[name], central, slices, _plan_for(source)
            )
            if isinstance(correlator, Measurement):
                _check_single(source)
                means[name] = correlator
            else:
                samples[name] = correlator
    _check_against_chain(sources, means, chain)
    averages = means | (averaged(samples, chain) if samples else {})
    measurements = {}
    for name, keys in entries.items():
        data = measurements[name] = _calibrated(averages[name], units[name], keys, spacing)
        _check_sign(data, keys)
        if keys.flavour and keys.factor and (doubt := doubt_about_flavour(keys.flavour, keys.factor.mean)):
            data.plan.doubt(doubt)
        _record_skipped(sources[name], data.plan)
    return measurements


def _check_against_chain(
    sources: Mapping[str, Sheet | Told], means: Mapping[str, Measurement], chain: ChainKeys
) -> None:
    """Say what the keys of a chain cannot do for these correlators."""
    for name, source in sources.items():
        if chain.reweighting and REWEIGHTED in source.remarks:
            raise InputError(f"{source.path} has been reweighted by pyerrors already; remove `reweighting`")
        is_useless = chain.reweighting or (
            isinstance(chain.autocorrelation, int) and len(means) == len(sources)
        )
        if name in means and is_useless:
            raise InputError(
                f"{source.path} holds one mean for each time, and `reweighting` and `autocorrelation` "
                "need samples"
            )
        if name in means and len(sources) > 1:
            means[name].plan.doubt(
                "it has no samples, so it is taken as independent of the other correlators"
            )


def measurement_in(sheet: Sheet, keys: TableKeys, observable: str, used: Span = EVERYWHERE) -> Measurement:
    """Make the plan for a sheet that is no correlator, and carry it out."""
    _check_single(sheet)
    plan = _plan_for(sheet)
    roles = choose_columns(sheet, keys, observable, plan)
    table = placed(sheet, roles, keys, observable, None, plan)
    data = _calibrated(measurement_of(table, roles, keys, plan), table.units, keys, None)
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
    _record_skipped(sheet, plan)
    return data


def _calibrated(data: Measurement, units: Units, keys: TableKeys, spacing: Number | None) -> Measurement:
    """Go over to our units, with G = factor × Z² × the file's values."""
    factor = number(keys.factor) if keys.factor else 1.0
    z = number(keys.Z) if keys.Z else 1.0
    normalisation = gvar.gvar(1, keys.normalisation_error) if keys.normalisation_error else 1.0
    with_powers = {
        "spacing": (spacing, int(units.x == LATTICE_LENGTH), -3 * int(units.y == LATTICE_CORRELATOR)),
        "factor": (factor, 0, 1),
        "Z": (z, 0, 2),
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
    y_factor = units.y_factor * mean(factor) * mean(z) ** 2
    if not float(np.abs(data.y).max()) * abs(y_factor) < 1e150:
        raise InputError(f"the values of {keys.file or VALUES} are too large in these units")
    return replace(data.scaled(units.x_factor, y_factor), calibration=uncertain)


def _with_its_channel(data: Measurement, sheet: Sheet, keys: TableKeys) -> Measurement:
    given = getattr(keys, "channel", None)
    stated = stated_channel(sheet)
    if given and given != stated and stated in (*PION_CHANNELS, *PEAKED_CHANNELS):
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


def _check_sign(data: Measurement, keys: TableKeys) -> None:
    early = data.y[data.x > 0][:6]
    if keys.flavour != "disconnected" and early.size and np.median(early) < 0:
        data.plan.doubt(
            "the correlator is negative, and here G > 0: for the other sign convention, change the sign of "
            "`factor` (such as factor: -1); a disconnected one needs flavour: disconnected"
        )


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
