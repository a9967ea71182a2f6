"""From single measurements to one sample for each configuration."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.base.errors import InputError
from hvpapp.base.wording import counted, some_of
from hvpapp.config.sample_keys import Start
from hvpapp.data.formats.patterns import in_counting_order, replica_named
from hvpapp.data.formats.sheet import LARGEST_VALUE
from hvpapp.data.tables.plan import Basis, Plan
from hvpapp.observables.lattice.autocorrelation import Configuration

MAX_TIMES = 2048
MAX_CONFIGURATIONS = 200_000
# Of all samples together, after the measurements on each configuration are averaged.
MAX_SAMPLE_NUMBERS = 50_000_000
# A source stands out if its slice is this many times the mean of all.
_CLEAR_PEAK = 5
# A contact term may push the largest value this many slices to either side.
WIDTH_OF_PEAK = 2


class Rows(NamedTuple):
    """Measurements as [row, time]. Where configurations have no numbers, `numbers` count them from 0."""

    values: Array
    replicas: Array
    numbers: Array
    times: Array | None = None


def in_order(configuration: Configuration) -> tuple[tuple[str, ...], int]:
    replica, number = configuration
    return in_counting_order(replica), number


def replicas_of(configurations: Iterable[Configuration]) -> list[str]:
    return list(dict.fromkeys(replica for replica, _ in configurations))


def named(configurations: Iterable[Configuration], *, are_numbered: bool = True) -> str:
    """Write "configurations 100 and 120 of replica 2", or for those without numbers, "row 7"."""
    noun, first = ("configuration", 0) if are_numbered else ("row", 1)
    ordered = sorted(configurations, key=in_order)
    if len(ordered) > 1:
        noun += "s"
    replicas = replicas_of(ordered)
    if len(replicas) > 1:
        return f"{noun} {some_of([f'{number + first} of replica {replica}' for replica, number in ordered])}"
    text = f"{noun} {some_of([str(number + first) for _, number in ordered])}"
    if any(replicas):
        text += f" of replica {replicas[0]}"
    return text


@dataclass(frozen=True)
class Configurations:
    """The samples of a correlator as [configuration, time], sorted by replica and number."""

    path: Path
    values: Array
    times: Array | None
    labels: Sequence[Configuration]
    are_numbered: bool
    # Those that hold nothing but zeros. They count when correlators are matched by row.
    empty: Sequence[Configuration] = ()
    # The samples in the order in which the files have them.
    file_order: Sequence[int] = ()
    # Those that lie before `first_configuration`.
    early: Sequence[Configuration] = ()

    def named(self, rows: Array) -> str:
        return named([self.labels[k] for k in rows], are_numbered=self.are_numbered)


def check_limits(place: object, configurations: int, times: int) -> None:
    if times > MAX_TIMES:
        raise InputError(f"{place} has more than the limit of {MAX_TIMES} times for samples")
    if configurations > MAX_CONFIGURATIONS or configurations * times > MAX_SAMPLE_NUMBERS:
        raise InputError(
            f"{place} has more than the limit of {MAX_CONFIGURATIONS} configurations, or of "
            f"{MAX_SAMPLE_NUMBERS} configurations × times"
        )


class Gathering:
    """Adds up measurements by configuration as they come, so that they need not all be in memory."""

    def __init__(self, path: Path, plan: Plan, start: Start = None) -> None:
        self._path = path
        self._start = start
        self._early: dict[Configuration, None] = {}
        self._plan = plan
        self._first: tuple[str, Rows] | None = None
        self._sums: dict[Configuration, Array] = {}
        self._counts = Counter[Configuration]()
        self._zeros = Counter[Configuration]()
        # The slices at which the measurements of each configuration have a clear peak.
        self._peaks = Counter[tuple[Configuration, int]]()

    def _check_times(self, place: str, rows: Rows) -> None:
        """Refuse rows whose times are not those of the first. `place` says where they are from."""
        size = rows.values.shape[1]
        self._first = self._first or (place, rows._replace(values=rows.values[:0].copy()))
        first_place, first = self._first
        if size != first.values.shape[1]:
            raise InputError(
                f"{place} has {counted(size, 'time')}, but {first_place} has {first.values.shape[1]}; all "
                "must have the same length"
            )
        if rows.times is not first.times and not np.array_equal(
            np.asarray(rows.times), np.asarray(first.times)
        ):
            raise InputError(f"{place} has other times than {first_place}")

    def _from_the_start(self, rows: Rows) -> Rows:
        """Leave out the configurations before the first that counts."""
        if self._start is None:
            return rows
        if isinstance(self._start, int):
            is_early = rows.numbers < self._start
        else:
            is_early = np.zeros(rows.numbers.size, bool)
            for replica, first in self._start.items():
                # A single replica needs no name.
                names = [replica_named(replica), *([""] if len(self._start) == 1 else [])]
                is_early |= np.isin(rows.replicas, names) & (rows.numbers < first)
        early = zip(rows.replicas[is_early].tolist(), rows.numbers[is_early].tolist(), strict=True)
        self._early |= dict.fromkeys(early)
        return Rows(rows.values[~is_early], rows.replicas[~is_early], rows.numbers[~is_early], rows.times)

    def add(self, place: str, rows: Rows) -> None:
        rows = self._from_the_start(rows)
        if not rows.numbers.size:
            return
        check_limits(place, np.unique(rows.numbers).size, rows.values.shape[1])
        self._check_times(place, rows)
        sizes = np.abs(rows.values if rows.times is None else rows.values[:, np.argsort(rows.times)])
        largest = sizes.max(axis=1)
        if not (largest <= LARGEST_VALUE).all():
            raise InputError(
                f"{place} holds nan or inf, in measurement {(largest <= LARGEST_VALUE).argmin() + 1}"
            )
        labels = list(zip(rows.replicas.tolist(), rows.numbers.tolist(), strict=True))
        peaks = np.where(largest > _CLEAR_PEAK * sizes.mean(axis=1), sizes.argmax(axis=1), -1)
        for label, row, size, peak in zip(labels, rows.values, largest.tolist(), peaks.tolist(), strict=True):
            if not size:
                self._zeros[label] += 1
                continue
            self._sums[label] = self._sums.get(label, 0.0) + row
            self._counts[label] += 1
            if peak >= 0:
                self._peaks[label, peak] += 1
        check_limits(self._path, len(self._sums), sizes.shape[1])

    def configurations(self, basis: Basis | None) -> Configurations:
        """Average what has come. `basis` is that of the numbers, or `None` if there are none."""
        if self._start is not None and basis is None:
            raise InputError(
                f"`first_configuration` goes by the numbers of the configurations, and those in {self._path} "
                "have none; give them by {cfg}, `columns` or `configurations`"
            )
        if self._early and not self._sums:
            raise InputError(f"all configurations in {self._path} lie before `first_configuration`")
        if self._first is None or not self._sums:
            raise InputError(f"{self._path} holds nothing but zeros")
        labels = sorted(self._sums, key=in_order)
        values = np.array([self._sums[label] / self._counts[label] for label in labels])
        empty = [label for label in self._zeros if label not in self._sums]
        row_of = {label: row for row, label in enumerate(labels)}
        samples = Configurations(
            self._path,
            values,
            self._first[1].times,
            labels,
            basis is not None,
            empty,
            [row_of[label] for label in self._sums],
            list(self._early),
        )
        self._record(samples, basis)
        self._doubt_counts(samples)
        self._doubt_peaks(samples)
        return samples

    def _record(self, samples: Configurations, basis: Basis | None) -> None:
        count = len(samples.labels)
        measurements = self._counts.total()
        replicas = replicas_of(samples.labels)
        if basis is None and measurements == count and len(replicas) == 1:
            return
        text = f"{count} with {counted(measurements, 'measurement')}"
        if len(replicas) > 1:
            text += f", in {len(replicas)} replicas ({some_of(replicas)})"
        if basis is not None:
            numbers = [number for _, number in samples.labels]
            text += f"; sorted by their numbers, {min(numbers)} to {max(numbers)}"
        self._plan.add("configurations", text, basis or "key")
        if self._start is not None:
            self._plan.add("first_configuration", f"{len(self._early)} earlier ones are left out", "key")

    def _doubt_counts(self, samples: Configurations) -> None:
        if self._zeros:
            self._plan.doubt(
                f"left out {counted(self._zeros.total(), 'measurement')} of nothing but zeros, which may "
                f"never have been written: {named(self._zeros, are_numbered=samples.are_numbered)}"
            )
        written = self._counts + self._zeros
        frequencies = Counter(written.values())
        usual = max(frequencies, key=lambda count: (frequencies[count], count))
        fewer = [label for label, count in written.items() if count < usual]
        more = [label for label, count in written.items() if count > usual]
        for word, labels in (("fewer", fewer), ("more", more)):
            if labels:
                self._plan.doubt(
                    f"most configurations have {counted(usual, 'measurement')}, but there are {word} on "
                    f"{named(labels, are_numbered=samples.are_numbered)}; each configuration counts once "
                    "all the same"
                )

    def _doubt_peaks(self, samples: Configurations) -> None:
        """Look for measurements that were not shifted to a common source."""
        by_slice = Counter[int]()
        for (_, peak), count in self._peaks.items():
            by_slice[peak] += count
        if 2 * by_slice.total() <= self._counts.total():
            return
        ((usual, _),) = by_slice.most_common(1)
        size = samples.values.shape[1]
        reach = 2 * WIDTH_OF_PEAK
        others = {peak for peak in by_slice if reach < (peak - usual) % size < size - reach}
        if labels := {label for label, peak in self._peaks if peak in others}:
            self._plan.doubt(
                f"the largest value is usually entry {usual + 1}, but elsewhere in "
                f"{named(labels, are_numbered=samples.are_numbered)}; shift all sources to the same time, "
                "or put {source} into the pattern where the slice of each stands"
            )
