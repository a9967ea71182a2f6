"""The means of the correlators on one chain, and their joint errors with its autocorrelation."""

from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.base.errors import InputError
from hvpapp.base.messages import Message, doubt
from hvpapp.base.wording import counted
from hvpapp.config.sample_keys import ChainKeys
from hvpapp.data.correlators.configuration_lists import reweighting_factors
from hvpapp.data.correlators.configurations import Configurations
from hvpapp.data.correlators.matching import Matched, matched
from hvpapp.data.correlators.samples import as_configurations
from hvpapp.data.tables.measurement import Measurement
from hvpapp.data.tables.plan import Basis, Plan
from hvpapp.observables.lattice.autocorrelation import (
    LARGEST_LOST_SHARE,
    History,
    chosen_width,
    watched_weights,
)
from hvpapp.observables.lattice.chain import Fluctuations, average
from hvpapp.observables.uncertainty.whitening import Errors

# The subject of a message that concerns all correlators of an ensemble.
OF_THE_CHAIN = "chain"
# Reweighting is doubted if it leaves fewer than this share of the samples any weight.
_FEWEST_EFFECTIVE = 0.1


class Unaveraged(NamedTuple):
    """A correlator's samples at their distances `x` from the source, in the file's own units."""

    samples: Configurations
    kind: str
    x: Array
    # The same distances in fm.
    x0: Array
    period: float | None
    is_open: bool
    bin: int
    plan: Plan


def _bin_size(correlators: Mapping[str, Unaveraged]) -> int:
    sizes = {x.bin for x in correlators.values()}
    if len(sizes) > 1:
        raise InputError("the correlators share one chain, so give them all the same `bin`")
    return sizes.pop()


def _factors(match: Matched, keys: ChainKeys, *, are_resampled: bool) -> tuple[Array, list[Message]]:
    if not keys.reweighting:
        return np.ones(len(match.configurations)), []
    if are_resampled:
        raise InputError(
            "resampled means cannot be reweighted; give the configurations, or remove `reweighting`"
        )
    if not match.are_numbered:
        raise InputError(
            "`reweighting` goes by the numbers of the configurations, and the samples have none; "
            "give them by {cfg}, `columns` or `configurations`"
        )
    factors = reweighting_factors(Path(keys.reweighting), match.configurations)
    effective = factors.sum() ** 2 / (factors**2).sum()
    if effective >= _FEWEST_EFFECTIVE * factors.size:
        return factors, []
    text = (
        f"the reweighting factors leave the weight of only {effective:.1f} of the {factors.size} "
        "configurations, so the errors cannot be trusted"
    )
    return factors, [doubt(text)]


def _averaged(
    correlator: Unaveraged, places: Array, match: Matched, factors: Array
) -> tuple[Array, Fluctuations]:
    size = correlator.bin
    chain, bins = match.chain.binned(size)
    is_kept = bins[places] >= 0
    count = np.unique(bins[places][is_kept]).size
    if count < 2:
        raise InputError(
            f"{correlator.samples.path} holds {places.size} samples in bins of {size}, and an error needs at "
            "least two"
        )
    if size > 1:
        correlator.plan.add("bins", f"{count} of {size} samples, with {(~is_kept).sum()} left over", "key")
    values = as_configurations(correlator.samples.values, correlator.kind)
    return average(chain, bins[places][is_kept], values[is_kept], factors[places][is_kept])


def _given_width(watched: list[Fluctuations], width: int) -> list[Message]:
    places = watched[0].chain.size
    if width > places:
        raise InputError(f"autocorrelation: {width} is wider than the chain, which has {places} places")
    if width == 1 or max(sums.lost_share(width) for sums in watched) <= LARGEST_LOST_SHARE:
        return []
    return [doubt(f"autocorrelation: {width} is so wide for {places} places that the errors are uncertain")]


def _of_resampled(watched: list[Fluctuations], kinds: set[str], keys: ChainKeys, size: int) -> list[Message]:
    """Warn if jackknife samples are autocorrelated, since resampled means always have B = 1."""
    if keys.autocorrelation not in (None, "auto", 1):
        raise InputError(
            "resampled means have no width of `autocorrelation`; remove that, or give the configurations"
        )
    if "bootstrap" in kinds or keys.autocorrelation == 1:
        return []
    width = chosen_width(watched).size
    tau_int = max(History(sums, width).tau_int for sums in watched)
    if tau_int <= 1:
        return []
    return [
        doubt(
            f"the jackknife samples are autocorrelated, with τ_int = {tau_int:.2g}, which their errors do "
            f"not hold; give the configurations, or set bin: {width * size}"
        )
    ]


def _width(
    watched: list[Fluctuations], kinds: set[str], keys: ChainKeys, size: int
) -> tuple[int, Basis, list[Message]]:
    """Return B, on what grounds it is taken, and what is to be said of it."""
    if kinds != {"configurations"}:
        return 1, "key", _of_resampled(watched, kinds, keys, size)
    if isinstance(keys.autocorrelation, int):
        return keys.autocorrelation, "key", _given_width(watched, keys.autocorrelation)
    width, is_level = chosen_width(watched)
    if is_level:
        return width, "numbers", []
    text = (
        f"the samples are autocorrelated, and the errors have not levelled off at B = {width}, the widest "
        "that this chain supports; they may be too small"
    )
    return width, "numbers", [doubt(text)]


def _record(plan: Plan, history: History, tau_int: float, basis: Basis, keys: ChainKeys) -> None:
    if keys.reweighting:
        plan.add("reweighting", f"by the factors in {Path(keys.reweighting).name}", "key")
    plan.add("autocorrelation", f"B = {history.width}, τ_int = {history.tau_int:.2g}", basis)
    if basis == "numbers" and history.is_too_short_for(tau_int):
        plan.remark(
            f"a chain of {counted(history.sums.samples, 'sample')} is too short to show its autocorrelation "
            "reliably"
        )


def averaged(correlators: Mapping[str, Unaveraged], keys: ChainKeys) -> dict[str, Measurement]:
    kinds = {name: x.kind for name, x in correlators.items()}
    size = _bin_size(correlators)
    match = matched({name: x.samples for name, x in correlators.items()}, kinds)
    factors, of_factors = _factors(match, keys, are_resampled=set(kinds.values()) != {"configurations"})
    means = {}
    fluctuations = {}
    watched = {}
    for name, x in correlators.items():
        means[name], fluctuations[name] = _averaged(x, match.places[name], match, factors)
        # Only ratios of these variances count. Dividing by the largest value keeps them from underflowing.
        unit = np.abs(x.samples.values).max()
        watched[name] = fluctuations[name].of_sums(watched_weights(x.x0) / unit)
    width, basis, of_width = _width(list(watched.values()), set(kinds.values()), keys, size)
    labels = match.configurations if match.are_numbered and size == 1 else ()
    histories = {name: History(sums, width, labels) for name, sums in watched.items()}
    tau_int = max(history.tau_int for history in histories.values())
    shared = [x._replace(subject=OF_THE_CHAIN) for x in (*match.messages, *of_factors, *of_width)]

    measurements = {}
    for name, x in correlators.items():
        _record(x.plan, histories[name], tau_int, basis, keys)
        x.plan.messages += shared
        root = fluctuations[name].root(width)
        errors = Errors.unshared(root.T @ root)
        measurements[name] = Measurement(
            x.x,
            means[name],
            errors,
            x.plan,
            "x0",
            period=x.period,
            is_open=x.is_open,
            history=histories[name],
            root=root,
        )
    return measurements
