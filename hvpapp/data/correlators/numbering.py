"""Find the numbers of the configurations among the labels of samples, where no key says which they are."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.data.correlators.configurations import Rows
from hvpapp.data.correlators.grid import NAMES, SampleGrid
from hvpapp.data.correlators.layouts import SplitLabels, replicas_in, split_labels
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


def _candidates(grid: SampleGrid, split: Mapping[int, SplitLabels]) -> list[_Candidate]:
    candidates = []
    for column, labels in split.items():
        count = np.unique(labels.numbers[labels.main]).size
        is_stated = column == grid.stated
        if count > 1 and (is_stated or count > _MOST_TAGS or count == len(grid.values)):
            candidates.append(_Candidate(is_stated, count, column, labels))
    return candidates


def _says_more(other: Array, numbers: Array) -> bool:
    """Say whether a label varies, and does not just count the same configurations in the same order."""
    ranks = [np.unique(x, return_inverse=True)[1] for x in (other, numbers)]
    return bool(ranks[0].any()) and not np.array_equal(ranks[0], ranks[1])


def _other_columns(split: Mapping[int, SplitLabels], chosen: _Candidate) -> list[int]:
    """Return the columns that hold another number that varies."""
    return [k for k, labels in split.items() if any(_says_more(x, chosen.numbers) for x in labels.numbers)]


def _columns_key(grid: SampleGrid, roles: dict[int, str]) -> str:
    return f"[{', '.join(roles.get(k, role) for k, role in enumerate(grid.columns))}]"


def _advice(sheet: Sheet, grid: SampleGrid, column: int, others: list[int], plan: Plan) -> str:
    """Return the keys that confirm the guess, and those for the other things that the labels may mean."""
    if column == NAMES and len(sheet.datasets) > 1:
        plan.keys["table"] = pattern_of(sheet.datasets)
        return (
            f'set table: "{plan.keys["table"]}" to confirm that, table: "{pattern_of(sheet.datasets, None)}" '
            "to take one kind alone, or {replica} in place of * if those are replicas"
        )
    if not grid.columns or column == NAMES or column in others:
        return "give the numbers as `configurations`, with the replicas if there are any"
    roles = {column: "cfg"} | dict.fromkeys(others, "mean")
    plan.keys["columns"] = [roles.get(k, role) for k, role in enumerate(grid.columns)]
    mend = f"set columns: {_columns_key(grid, roles)} to confirm that"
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


def _check_tags(sheet: Sheet, grid: SampleGrid, plan: Plan) -> None:
    """Check that rows with different tags are samples of one correlator, and not of several."""
    sizes = np.log(np.abs(grid.values).max(axis=1) + 1e-300)
    for column, cells in grid.labels.items():
        names, group = np.unique(np.asarray(cells), return_inverse=True)
        if column == NAMES or not 1 < names.size < len(sizes):
            continue
        mend = "give its role in `columns`"
        if grid.columns:
            mend = f"set columns: {_columns_key(grid, {column: 'cfg'})}"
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


def with_guessed_numbers(sheet: Sheet, grid: SampleGrid, plan: Plan) -> Rows | None:
    """Take the label with the most values as the number, or return `None` if no label is one."""
    split = {column: labels for column, cells in grid.labels.items() if (labels := split_labels(cells))}
    chosen = max(_candidates(grid, split), key=lambda x: (x.is_stated, x.distinct), default=None)
    if chosen is None:
        _check_tags(sheet, grid, plan)
        return None
    replicas = replicas_in(chosen.labels, with_other_numbers=False)
    numbers = chosen.numbers
    others = _other_columns(split, chosen)
    count = len(set(zip(replicas.tolist(), numbers.tolist(), strict=True)))
    source = "their names" if chosen.column == NAMES else f"column {sheet.named(chosen.column)}"
    if others or count < numbers.size:
        what = "differ in more than one number" if others else "repeat their numbers"
        plan.doubt(
            f"its {numbers.size} samples {what}; they are taken as {count} configurations, numbered by "
            f"{source}, and all on one are averaged; {_advice(sheet, grid, chosen.column, others, plan)}"
        )
    elif chosen.distinct < count and not chosen.is_stated:
        plan.doubt(
            f"its numbers repeat under other words, which are taken as replicas, by {source}; "
            + _advice(sheet, grid, chosen.column, others, plan)
        )
    return Rows(grid.values, replicas, numbers, grid.times)
