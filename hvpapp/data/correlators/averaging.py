"""The means of the correlators on one chain, and their joint errors with its autocorrelation."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import combinations
from pathlib import Path
from typing import NamedTuple

import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.base.errors import InputError
from hvpapp.base.messages import Message, doubt
from hvpapp.base.wording import counted, some_of
from hvpapp.config.sample_keys import ChainKeys, Start
from hvpapp.data.correlators.configuration_lists import reweighting_factors
from hvpapp.data.correlators.configurations import Configurations, replicas_of
from hvpapp.data.correlators.matching import Matched, matched
from hvpapp.data.correlators.samples import as_configurations
from hvpapp.data.formats.patterns import replica_named
from hvpapp.data.tables.measurement import Measurement
from hvpapp.data.tables.plan import Basis, Plan
from hvpapp.observables.lattice.autocorrelation import (
    BLOCKS,
    WATCHED,
    History,
    chosen_width,
    error_of_blocks,
    watched_weights,
)
from hvpapp.observables.lattice.chain import LARGEST_LOST_SHARE, Fluctuations, added, average, shares_of
from hvpapp.observables.uncertainty.whitening import Errors

# The subject of a message that concerns all correlators of an ensemble.
OF_THE_CHAIN = "chain"
# Reweighting is doubted if it leaves fewer than this share of the samples any weight.
_FEWEST_EFFECTIVE = 0.1
# The watched window that gets a second opinion, and by how much that may exceed its error.
_W = list(WATCHED).index("W")
_LARGEST_EXCESS = 2


class Unaveraged(NamedTuple):
    """A correlator's samples at their distances `x` from the source, in the file's own units."""

    # Each with its factor in it. A correlator without `terms` is its only one.
    terms: Sequence[Configurations]
    kind: str
    x: Array
    # The same distances in fm.
    x0: Array
    period: float | None
    is_open: bool
    bin: int
    plan: Plan


def term_named(number: int) -> str:
    return f"term {number}"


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
    effective = factors.sum() ** 2 / ((factors**2).sum() or 1)
    if effective >= _FEWEST_EFFECTIVE * factors.size:
        return factors, []
    text = (
        f"the reweighting factors leave the weight of only {effective:.1f} of the {factors.size} "
        "configurations, so the errors cannot be trusted"
    )
    return factors, [doubt(text)]


class _Term(NamedTuple):
    """The mean of one term, and the fluctuations of its times and of its watched windows."""

    mean: Array
    of_times: Fluctuations
    watched: Fluctuations
    # The error of W from plain blocks in the order of the files, if there are enough configurations.
    error_of_blocks: float | None

    def smoothed_up_to(self, width: int) -> "_Term":
        return self._replace(
            of_times=replace(self.of_times, limit=width), watched=replace(self.watched, limit=width)
        )


def _averaged(
    correlator: Unaveraged, samples: Configurations, places: Array, match: Matched, factors: Array
) -> _Term:
    size = correlator.bin
    chain, bins = match.chain.binned(size)
    is_kept = bins[places] >= 0
    count = np.unique(bins[places][is_kept]).size
    if count < 2:
        raise InputError(
            f"{samples.path} holds {places.size} samples in bins of {size}, and an error needs at least two"
        )
    if size > 1:
        correlator.plan.add("bins", f"{count} of {size} samples, with {(~is_kept).sum()} left over", "key")
    factors = factors[places]
    if not min(factors.sum(), factors[is_kept].sum()) > 1e-12 * np.abs(factors).sum():
        raise InputError(
            f"the reweighting factors of the configurations in {samples.path} must have a positive sum"
        )
    values = as_configurations(samples.values, correlator.kind)
    mean, of_times = average(chain, bins[places][is_kept], values[is_kept], factors[is_kept])
    # Only ratios of these variances count. Dividing by the largest value keeps them from underflowing.
    weights = watched_weights(correlator.x0) / max(np.abs(x.values).max() for x in correlator.terms)
    of_blocks = None
    if correlator.kind == "configurations":
        _, shares = shares_of(values @ weights[:, [_W]], factors)
        of_blocks = error_of_blocks(shares[list(samples.file_order), 0])
    return _Term(mean, of_times, of_times.of_sums(weights), of_blocks)


def _with_given_width(terms: Mapping[str, _Term], width: int) -> tuple[dict[str, _Term], list[Message]]:
    """Impose it on the terms that have configurations enough for it, or on all if none has."""
    places = next(iter(terms.values())).watched.chain.size
    if width > places:
        raise InputError(f"autocorrelation: {width} is wider than the chain, which has {places} places")
    able = [name for name, term in terms.items() if term.watched.lost_at(width) <= LARGEST_LOST_SHARE]
    imposed = dict(terms) | {name: terms[name].smoothed_up_to(width) for name in able or terms}
    if able or width == 1:
        return imposed, []
    text = f"autocorrelation: {width} is so wide for {places} places that the errors are uncertain"
    return imposed, [doubt(text)]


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
        return keys.autocorrelation, "key", []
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
    plan.add("autocorrelation", f"B = {history.own_width}, τ_int = {history.tau_int:.2g}", basis)
    if basis == "numbers" and history.is_too_short_for(tau_int):
        plan.remark(
            f"a chain of {counted(history.sums.samples, 'sample')} is too short to show its autocorrelation "
            "reliably"
        )


def _check_start(terms: Iterable[Configurations], start: Start, kinds: set[str]) -> None:
    if start is not None and kinds != {"configurations"}:
        raise InputError(
            "each resampled mean holds the early configurations too; give the configurations, or remove "
            "`first_configuration`"
        )
    replicas = replicas_of(label for term in terms for label in (*term.labels, *term.early))
    # A single replica needs no name.
    if not isinstance(start, dict) or (len(start) == 1 and not any(replicas)):
        return
    if unknown := [name for name in start if replica_named(name) not in replicas]:
        known = f"they are {some_of(replicas)}" if any(replicas) else "none are named"
        raise InputError(f"first_configuration: there is no replica {unknown[0]}; {known}")


def _doubts_about_apart(places: Mapping[str, Array]) -> list[Message]:
    return [
        doubt(
            f"{first} and {second} share no configuration, so only autocorrelation joins their errors; "
            "check their numbers and the names of their replicas"
        )
        for first, second in combinations(places, 2)
        if not np.isin(places[first], places[second]).any()
    ]


def _second_opinion(term: _Term, width: int, keys: ChainKeys) -> list[Message]:
    """Check the error against one that no number or label can have misled."""
    found = math.sqrt(term.watched.variances(width)[_W])
    if term.error_of_blocks is None or term.error_of_blocks <= _LARGEST_EXCESS * found + 1e-300:
        return []
    causes = "numbers or replicas that are misread, several sources that are taken as configurations"
    if isinstance(keys.autocorrelation, int):
        causes += ", too small a width under `autocorrelation`"
    text = (
        f"{BLOCKS} plain blocks in the order of the files give W {term.error_of_blocks / found:.1f} times "
        f"the error that was found, so that is too small; the likely causes are {causes}, or a drift that "
        "`first_configuration` should cut"
    )
    return [doubt(text)]


def _about_a_term(term: _Term, width: int, keys: ChainKeys) -> list[Message]:
    messages = _second_opinion(term, width, keys)
    if term.watched.widest < width:
        text = (
            f"its {counted(term.watched.samples, 'sample')} support only B = {term.watched.widest}, where "
            f"the ensemble needs {width}, so its errors may be too small"
        )
        messages.append(Message(text))
    return messages


def _names_of_terms(name: str, count: int) -> list[str]:
    if count == 1:
        return [name]
    return [term_named(n) + (name and f" of {name}") for n in range(1, count + 1)]


def averaged(correlators: Mapping[str, Unaveraged], keys: ChainKeys) -> dict[str, Measurement]:
    size = _bin_size(correlators)
    names = {name: _names_of_terms(name, len(x.terms)) for name, x in correlators.items()}
    owners = {term: correlators[name] for name, own in names.items() for term in own}
    samples = {k: x for name, own in names.items() for k, x in zip(own, correlators[name].terms, strict=True)}
    kinds = {x.kind for x in correlators.values()}
    _check_start(samples.values(), keys.first_configuration, kinds)
    match = matched(samples, {term: x.kind for term, x in owners.items()})
    places = {name: np.concatenate([match.places[term] for term in own]) for name, own in names.items()}
    factors, of_factors = _factors(match, keys, are_resampled=kinds != {"configurations"})
    terms = {k: _averaged(owners[k], x, match.places[k], match, factors) for k, x in samples.items()}

    of_given: list[Message] = []
    if isinstance(keys.autocorrelation, int) and kinds == {"configurations"}:
        terms, of_given = _with_given_width(terms, keys.autocorrelation)
    sums = {name: added([terms[term].watched for term in own]) for name, own in names.items()}
    watched = list(dict.fromkeys([*(term.watched for term in terms.values()), *sums.values()]))
    width, basis, of_width = _width(watched, kinds, keys, size)
    labels = match.configurations if match.are_numbered and size == 1 else ()
    tau_int = max(History(x, width).tau_int for x in watched)
    shared = (*match.messages, *_doubts_about_apart(places), *of_factors, *of_given, *of_width)

    measurements = {}
    for name, x in correlators.items():
        own = [terms[term] for term in names[name]]
        history = History(sums[name], width, labels)
        _record(x.plan, history, tau_int, basis, keys)
        for number, term in enumerate(own, 1):
            said = _about_a_term(term, width, keys)
            x.plan.messages += [m.about(term_named(number)) if len(own) > 1 else m for m in said]
        x.plan.messages += [message._replace(subject=OF_THE_CHAIN) for message in shared]
        root = added([term.of_times for term in own]).root(width)
        measurements[name] = Measurement(
            x.x,
            np.sum([term.mean for term in own], axis=0),
            Errors.unshared(root.T @ root),
            x.plan,
            "x0",
            period=x.period,
            is_open=x.is_open,
            history=history,
            root=root,
        )
    return measurements
