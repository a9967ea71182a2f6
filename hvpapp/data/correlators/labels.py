"""The replicas and the numbers of configurations, from cells or names such as 1200 or r1n1200."""

from typing import NamedTuple

import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.data.patterns import numbers_in, replica_named, without_numbers
from hvpapp.data.sheet import Cells, number_in

_LARGEST_NUMBER = 1e18


class SplitLabels(NamedTuple):
    """For each row, its label without the numbers, and those as [place in the label, row]."""

    words: Array
    numbers: Array

    @property
    def main(self) -> int:
        """The place of the number that has the most values."""
        return int(np.argmax([np.unique(numbers).size for numbers in self.numbers]))


def split_labels(cells: Cells) -> SplitLabels | None:
    """Return `None` unless all cells are whole numbers, or words with equally many numbers in them."""
    names, rows = np.unique(np.asarray(cells), return_inverse=True)
    values = names if names.dtype.kind == "f" else np.array([number_in(str(name)) for name in names])
    if np.isfinite(values).all():
        if (values != np.round(values)).any() or np.abs(values).max() > _LARGEST_NUMBER:
            return None
        return SplitLabels(np.full(rows.size, ""), values.astype(np.int64)[None, rows])
    numbers = [[int(digits[-18:]) for digits in numbers_in(str(name))] for name in names]
    if names.dtype.kind == "f" or len(set(map(len, numbers))) > 1 or not numbers[0]:
        return None
    words = np.array([without_numbers(str(name)) for name in names])
    return SplitLabels(words[rows], np.transpose(numbers)[:, rows])


def replicas_in(labels: SplitLabels, *, with_other_numbers: bool) -> Array:
    """Take what differs between the labels, beside the main number, as the name of the replica."""
    others = [
        x for k, x in enumerate(labels.numbers) if k != labels.main and np.ptp(x) and with_other_numbers
    ]
    names = np.full(labels.words.size, "")
    if np.unique(labels.words).size > 1:
        names = np.char.strip(np.char.replace(labels.words, "0", ""), "-_.")
    for k, numbers in enumerate(others):
        names = np.char.add(np.char.add(names, "." if k else ""), numbers.astype(str))
    return names


def replicas_named(cells: Cells) -> Array:
    names, rows = np.unique(np.asarray(cells), return_inverse=True)
    return np.asarray(np.array([replica_named(str(name)) for name in names])[rows])
