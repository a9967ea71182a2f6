"""Put the samples of several correlators on the one Markov chain of their ensemble."""

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.base.errors import InputError
from hvpapp.base.messages import Message
from hvpapp.base.wording import in_words, some_of
from hvpapp.data.correlators.configurations import Configurations, in_order, replicas_of
from hvpapp.observables.lattice.autocorrelation import Configuration
from hvpapp.observables.lattice.chain import Chain


class Matched(NamedTuple):
    """A chain, what stands at each of its places, and the places of each correlator's samples."""

    configurations: Sequence[Configuration]
    are_numbered: bool
    places: Mapping[str, Array]
    messages: Sequence[Message] = ()

    @property
    def chain(self) -> Chain:
        return Chain(tuple(Counter(replica for replica, _ in self.configurations).values()))


def _places(labels: Sequence[Configuration], chain: Sequence[Configuration]) -> Array:
    place_of = {configuration: k for k, configuration in enumerate(chain)}
    return np.array([place_of[label] for label in labels])


def _by_number(correlators: Mapping[str, Configurations]) -> Matched:
    replicas = {name: replicas_of(samples.labels) for name, samples in correlators.items()}
    known = sorted({replica for own in replicas.values() for replica in own if replica})
    unnamed = [name for name, own in replicas.items() if own == [""]]
    if unnamed and len(known) > 1:
        raise InputError(
            f"the correlators cannot be matched: there are the replicas {some_of(known)}, but none are named "
            f"for {in_words(unnamed)}; use {{replica}}, a column `replica`, or `configurations`"
        )
    # A single replica needs no name.
    only = known[0] if len(known) == 1 else ""
    labels = {name: [(replica or only, n) for replica, n in x.labels] for name, x in correlators.items()}
    chain = sorted(set().union(*labels.values()), key=in_order)
    return Matched(chain, True, {name: _places(own, chain) for name, own in labels.items()})


def _by_row(correlators: Mapping[str, Configurations], why: str) -> Matched:
    rows = {name: sorted([*x.labels, *x.empty], key=in_order) for name, x in correlators.items()}
    if len(set(map(len, rows.values()))) > 1:
        counts = in_words([f"{name} has {len(own)}" for name, own in rows.items()])
        raise InputError(f"the correlators cannot be matched: {why}, which needs equally many, but {counts}")
    numbers = {
        name: [number for _, number in rows[name]] for name, x in correlators.items() if x.are_numbered
    }
    for (first, own), (second, theirs) in pairwise(numbers.items()):
        if own != theirs:
            raise InputError(
                f"the correlators cannot be matched: {why}, but by their numbers {first} and {second} are on "
                "different configurations; give the configurations themselves"
            )
    places = {name: _places(x.labels, rows[name]) for name, x in correlators.items()}
    used = np.unique(np.concatenate(list(places.values())))
    # The one that knows most about the chain lends it its numbers and replicas.
    best = max(
        correlators,
        key=lambda name: (correlators[name].are_numbered, len(replicas_of(correlators[name].labels))),
    )
    return Matched(
        [rows[best][k] for k in used],
        correlators[best].are_numbered,
        {name: np.searchsorted(used, own) for name, own in places.items()},
        [Message(why)] if len(correlators) > 1 else [],
    )


def matched(correlators: Mapping[str, Configurations], kinds: Mapping[str, str]) -> Matched:
    if "bootstrap" in kinds.values() and len(set(kinds.values())) > 1:
        listed = in_words([f"{name} has {kind}" for name, kind in kinds.items()])
        raise InputError(
            f"the correlators cannot be matched: bootstrap samples go only with others, but {listed}"
        )
    if set(kinds.values()) != {"configurations"}:
        return _by_row(correlators, "resampled means are matched by row")
    numbered = {name: x for name, x in correlators.items() if x.are_numbered}
    if len(numbered) == len(correlators):
        return _by_number(correlators)
    others = in_words([name for name in correlators if name not in numbered])
    if len({tuple(number for _, number in x.labels) for x in numbered.values()}) > 1:
        raise InputError(
            f"the correlators cannot be matched: {in_words(list(numbered))} are on different configurations, "
            f"and those of {others} have no numbers; give them as `configurations`"
        )
    if numbered:
        return _by_row(
            correlators,
            f"without `configurations` for {others}, its rows are matched with the others' rising numbers",
        )
    return _by_row(
        correlators, "without the numbers of their `configurations`, the correlators are matched by row"
    )
