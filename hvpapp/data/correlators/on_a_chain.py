"""Read the correlators that share a Markov chain, from their keys to their measurements."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from hvpapp.base.errors import InputError, located
from hvpapp.base.messages import Message, warn
from hvpapp.base.wording import as_prefix
from hvpapp.config.sample_keys import ChainKeys, Start
from hvpapp.config.table_schema import TableKeys
from hvpapp.data.correlators.averaging import OF_THE_CHAIN, averaged, term_named
from hvpapp.data.correlators.gathering import Told, check_is_a_file, entry_of_values, gathered, is_told
from hvpapp.data.correlators.reading import read_correlator
from hvpapp.data.formats.opening import read_sheet
from hvpapp.data.formats.patterns import is_pattern
from hvpapp.data.formats.sheet import Sheet
from hvpapp.data.tables.calibration import calibrated
from hvpapp.data.tables.measurement import Measurement
from hvpapp.observables.lattice.flavours import doubt_about_flavour
from hvpapp.observables.uncertainty.numbers import Number, mean

# What is read for each term of a correlator. One without `terms` is its only term.
Sources = Sequence[Sheet | Told]


def _source_of(keys: TableKeys, start: Start) -> Sheet | Told:
    if keys.file and not is_pattern(keys.file):
        check_is_a_file(keys.file)
    if is_told(keys):
        return gathered(keys, start)
    if keys.file:
        return read_sheet(Path(keys.file), keys.table, "correlator")
    return entry_of_values(keys.values).read()


def _sources_of(keys: TableKeys, start: Start) -> Sources:
    sources = []
    for number, term in enumerate(keys.of_each_term(), 1):
        with located(f"{term_named(number)}: " if keys.terms else ""):
            sources.append(_source_of(term, start))
    return sources


def read_correlators(
    entries: Mapping[str, TableKeys], chain: ChainKeys, spacing: Number | None, slices: float | None = None
) -> dict[str, Measurement]:
    """Read them, and warn of all that is in doubt. `spacing` is in fm, and `slices` is T/a, if known."""
    sources = {}
    for name, keys in entries.items():
        with located(as_prefix(name)):
            sources[name] = _sources_of(keys, chain.first_configuration)
    measurements = correlators_in(sources, entries, chain, spacing, slices)
    said: list[Message] = []
    for name, data in measurements.items():
        place = as_prefix(name) if len(entries) > 1 or entries[name].terms else ""
        place += "" if entries[name].terms else f"{sources[name][0].path}: "
        warn([message for message in data.plan.messages if message not in said], place)
        said += [message for message in data.plan.messages if message.subject == OF_THE_CHAIN]
    return measurements


def correlators_in(
    sources: Mapping[str, Sources],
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
    for name, own in sources.items():
        with located(as_prefix(name)):
            correlator, units[name] = read_correlator(
                own, entries[name], central, slices, chain.first_configuration
            )
        if isinstance(correlator, Measurement):
            means[name] = correlator
        else:
            samples[name] = correlator
    _check_against_chain(sources, means, chain)
    averages = means | (averaged(samples, chain) if samples else {})
    measurements = {}
    for name, keys in entries.items():
        data = measurements[name] = calibrated(averages[name], units[name], keys, spacing)
        _check_sign(data, keys)
        if keys.flavour and keys.factor and (doubt := doubt_about_flavour(keys.flavour, keys.factor.mean)):
            data.plan.doubt(doubt)
    return measurements


def _check_against_chain(
    sources: Mapping[str, Sources], means: Mapping[str, Measurement], chain: ChainKeys
) -> None:
    """Say what the keys of a chain cannot do for these correlators."""
    has_useless_width = isinstance(chain.autocorrelation, int) and len(means) == len(sources)
    for name, source in ((name, source) for name, own in sources.items() for source in own):
        if chain.reweighting and isinstance(source, Sheet) and source.is_reweighted:
            raise InputError(f"{source.path} has been reweighted by pyerrors already; remove `reweighting`")
        if name in means and (chain.reweighting or has_useless_width):
            raise InputError(
                f"{source.path} holds one mean for each time, and `reweighting` and `autocorrelation` "
                "need samples"
            )
        if name in means and chain.first_configuration is not None:
            raise InputError(
                f"{source.path} holds one mean for each time, and `first_configuration` needs samples"
            )
        if name in means and len(sources) > 1:
            means[name].plan.doubt(
                "it has no samples, so it is taken as independent of the other correlators"
            )


def _check_sign(data: Measurement, keys: TableKeys) -> None:
    early = data.y[data.x > 0][:6]
    if keys.flavour != "disconnected" and early.size and np.median(early) < 0:
        data.plan.doubt(
            "the correlator is negative, and here G > 0: for the other sign convention, change the sign of "
            "`factor` (such as factor: -1, with its `flavour`); a disconnected one needs flavour: "
            "disconnected"
        )
