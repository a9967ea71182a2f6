"""Find the numbers of the configurations among the labels of samples, where no key says which they are."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.data.correlators.guessing import NAMES, Guess
from hvpapp.data.correlators.layouts import (
    SplitLabels,
    replicas_by_words,
    split_labels,
)
from hvpapp.data.formats.patterns import pattern_of
from hvpapp.data.formats.sheet import Sheet
from hvpapp.data.tables.plan import Plan

# A label that repeats and has no more values than this names a stream or a tag, unless it is headed "cfg".
_MOST_TAGS = 8
_CHANCE = 1e-5


class _Candidate(NamedTuple):
    """A column of labels that may number the configurations."""

    is_stated: bool
    distinct: int
    column: int
    labels: SplitLabels

    @property
    def numbers(self) -> Array:
        return np.asarray(self.labels.numbers[self.labels.main])


def _candidates(guess: Guess, split: Mapping[int, SplitLabels]) -> list[_Candidate]:
    candidates = []
    for column, labels in split.items():
        count = np.unique(labels.numbers[labels.main]).size
        is_stated = column == guess.stated
        if count > 1 and (is_stated or count > _MOST_TAGS or count == labels.words.size):
            candidates.append(_Candidate(is_stated, count, column, labels))
    return candidates


def _says_more(other: Array, numbers: Array) -> bool:
    """Say whether a label varies, and does not just count the same configurations in the same order."""
    ranks = [np.unique(x, return_inverse=True)[1] for x in (other, numbers)]
    return bool(ranks[0].any()) and not np.array_equal(ranks[0], ranks[1])


def _other_columns(split: Mapping[int, SplitLabels], chosen: _Candidate) -> list[int]:
    """Return the columns that hold another number that varies."""
    return [k for k, labels in split.items() if any(_says_more(x, chosen.numbers) for x in labels.numbers)]


def _columns_key(guess: Guess, roles: dict[int, str]) -> str:
    return f"[{', '.join(roles.get(k, role) for k, role in enumerate(guess.of_the_file))}]"


def _advice(sheet: Sheet, guess: Guess, column: int, others: list[int], plan: Plan) -> str:
    """Return the keys that confirm the guess, and those for the other things that the labels may mean."""
    if column == NAMES and len(sheet.datasets) > 1:
        plan.keys["table"] = pattern_of(sheet.datasets)
        return (
            f'set table: "{plan.keys["table"]}" to confirm that, table: "{pattern_of(sheet.datasets, None)}" '
            "to take one kind alone, or {replica} in place of * if those are replicas"
        )
    if not guess.of_the_file or column == NAMES or column in others:
        return "give the numbers as `configurations`, with the replicas if there are any"
    roles = {column: "cfg"} | dict.fromkeys(others, "mean")
    plan.keys["columns"] = [roles.get(k, role) for k, role in enumerate(guess.of_the_file)]
    mend = f"set columns: {_columns_key(guess, roles)} to confirm that"
    if others:
        return f"{mend}, with `replica` in place of `mean` for a column of replicas"
    return f"{mend}; if they are of several replicas, list those under `configurations`"


def _chance_of_grouping(values: Array, groups: Array) -> float:
    """Return the chance that the means of groups 0, 1, … differ this much, if all values are independent."""
    # Only here, since SciPy takes long to load.
    from scipy.special import fdtrc

    means = np.bincount(groups, values) / np.bincount(groups)
    within = ((values - means[groups]) ** 2).sum() / (values.size - means.size)
    between = ((means[groups] - values.mean()) ** 2).sum() / (means.size - 1)
    if between <= 1e-20 * np.mean(values**2):
        return 1.0
    return float(fdtrc(means.size - 1, values.size - means.size, between / (within + 1e-30 * between)))


def _check_tags(sheet: Sheet, guess: Guess, plan: Plan) -> None:
    """Check that rows with different tags are samples of one correlator, and not of several."""
    sizes = np.log(np.abs(np.array(guess.sheet.columns)).max(axis=0) + 1e-300)
    for column, cells in guess.labels.items():
        names, group = np.unique(np.asarray(cells), return_inverse=True)
        if column == NAMES or not 1 < names.size < len(sizes):
            continue
        mend = "give its role in `columns`"
        if guess.of_the_file:
            mend = f"set columns: {_columns_key(guess, {column: 'cfg'})}"
        if names.size <= len(sizes) / 3 and _chance_of_grouping(sizes, group) < _CHANCE:
            plan.doubt(
                f"the rows are pooled, but differ with the label in column {sheet.named(column)}; if that "
                f"is a tag, choose one with `table`, and if it names the configuration, {mend}"
            )
        elif names.size <= _MOST_TAGS:
            plan.remark(
                f"column {sheet.named(column)} has only {names.size} values, and is taken to name streams "
                f"of independent rows; if it names the configuration, {mend}"
            )


def column_of_numbers(sheet: Sheet, guess: Guess, plan: Plan) -> int | None:
    """Take the label with the most values as the number, or return `None` if no label is one."""
    # The long form has each label once for each time.
    of_samples = {k: np.unique(x) if guess.is_long_form else x for k, x in guess.labels.items()}
    split = {column: labels for column, cells in of_samples.items() if (labels := split_labels(cells))}
    chosen = max(_candidates(guess, split), key=lambda x: (x.is_stated, x.distinct), default=None)
    if chosen is None:
        if not guess.is_long_form:
            _check_tags(sheet, guess, plan)
        return None
    replicas = replicas_by_words(chosen.labels)
    numbers = chosen.numbers
    others = _other_columns(split, chosen)
    count = len(set(zip(replicas.tolist(), numbers.tolist(), strict=True)))
    source = "their names" if chosen.column == NAMES else f"column {sheet.named(chosen.column)}"
    if others or count < numbers.size:
        what = "differ in more than one number" if others else "repeat their numbers"
        plan.doubt(
            f"its {numbers.size} samples {what}; they are taken as {count} configurations, numbered by "
            f"{source}, and all on one are averaged; {_advice(sheet, guess, chosen.column, others, plan)}"
        )
    elif chosen.distinct < count and not chosen.is_stated:
        plan.doubt(
            f"its numbers repeat under other words, which are taken as replicas, by {source}; "
            + _advice(sheet, guess, chosen.column, others, plan)
        )
    return chosen.column
