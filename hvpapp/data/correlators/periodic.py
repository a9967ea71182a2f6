"""A correlator's place in time, and t = 0 and T of one that holds a whole period."""

from typing import NamedTuple

import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.config.table_schema import TableKeys
from hvpapp.data.correlators.mirror import Mirror
from hvpapp.data.tables.plan import Basis, Plan

# G(0)/G(1) lies below this for any usual current.
_STEEPEST_START = 30


class TimeAxis(NamedTuple):
    """The entries that are values of the correlator, and their times since the source in the file's unit."""

    entries: Array
    times: Array
    step: float
    period: float | None = None
    # The source lies inside a lattice with open boundaries.
    is_open: bool = False

    @property
    def distances(self) -> Array:
        if self.period is None:
            return np.asarray(np.abs(self.times))
        return np.asarray(np.abs(np.minimum(self.times, self.period - self.times)))

    @property
    def is_folded(self) -> bool:
        return self.period is not None or self.is_open


def axis_of(times: Array, step: float, labels: int = 0, period: float | None = None) -> TimeAxis:
    return TimeAxis(labels + np.arange(times.size), times, step, period)


class TimedValues(NamedTuple):
    """Rising times, or without labels 0, 1, 2, …; the values there; and the T of the config in slices."""

    x: Array
    y: Array
    step: float
    has_times: bool
    slices: float | None


def is_part_of_decay(y: Array) -> bool:
    return bool(abs(y[1]) / 3 < abs(y[0]) < _STEEPEST_START * abs(y[1]) or y[0] == 0)


def unpaired_end(table: TimedValues, mirror: Mirror) -> int:
    """Return 1 if the first entry has no mirror image, −1 if the last has none, and else 0."""
    return round(float(mirror.total - table.x[mirror.labels] - table.x[-1]) / table.step)


def _possible_first_times(table: TimedValues, mirror: Mirror) -> list[int]:
    """Return the time slices that the first entry may be, the likeliest first."""
    unpaired = unpaired_end(table, mirror)
    if unpaired == 1:
        return [0]
    if unpaired == -1:
        return [1]
    if mirror.has_identical_ends:
        return [0]
    if mirror.is_exact:
        return [0, 1]
    # t = 0 and t = T would be the same number.
    return [1, 0]


def _first_time(table: TimedValues, mirror: Mirror, keys: TableKeys, plan: Plan) -> tuple[int, Basis]:
    possible = _possible_first_times(table, mirror)
    start = table.x[mirror.labels]
    span = round((mirror.total - 2 * start) / table.step)
    is_balanced = unpaired_end(table, mirror) == 0
    if keys.first_time is not None:
        is_as_stated = table.has_times and keys.first_time == round(start / table.step) > 1
        if keys.first_time not in possible and not (is_balanced and keys.first_time > 0) and not is_as_stated:
            plan.doubt(
                f"first_time is {keys.first_time}, but by its symmetry the table starts at t = {possible[0]}"
            )
        return keys.first_time, "key"
    if table.has_times:
        stated = round(start / table.step)
        fits_T = table.slices is not None and round(table.slices) == span + 2 * stated
        if stated in possible or (is_balanced and stated > 1) or fits_T:
            return stated, "heading"
        plan.doubt(
            f"its times start at {stated}, but by its symmetry the first is t = {possible[0]}, which is "
            f"taken instead; set first_time: {possible[0]} to confirm that, or first_time: {stated} to "
            "keep them"
        )
        return possible[0], "numbers"
    if table.slices is not None:
        possible = [first for first in possible if abs(span + 2 * first - table.slices) < 1] or possible
    if len(possible) > 1:
        plan.doubt(
            f"it may hold t = 0 to {span}, or t = 1 to {span + 1} of T = {span + 2}; the first time is taken "
            f"as {possible[0]}, so set first_time"
        )
        return possible[0], "assumed"
    if possible[0]:
        plan.doubt("by its symmetry the first value is t = 1, and not 0; set first_time: 1 to confirm that")
    return possible[0], "numbers"


def _rolled(table: TimedValues, index: int, basis: Basis, plan: Plan) -> TimeAxis:
    """Fold one whole period, whose source is at this index."""
    period = table.x.size * table.step
    plan.add("time", f"the source is at entry {index + 1}, and T = {table.x.size} slices; folded", basis)
    return axis_of((table.x - table.x[index]) % period, table.step, period=period)


def _around_source(table: TimedValues, source: float, keys: TableKeys, plan: Plan) -> TimeAxis:
    index = round((source - table.x[0]) / table.step)
    if keys.first_time is not None and (keys.first_time + index) % table.x.size:
        plan.doubt(
            f"first_time is {keys.first_time}, but by its symmetry the source is {index} slices further"
        )
    elif not (keys.periodic and table.has_times and abs(source) < table.step / 2):
        plan.doubt(
            f"its source seems to be at entry {index + 1}, and it is folded about that as if periodic; set "
            f"first_time: {-index}, and periodic: true to confirm that or periodic: false for open boundaries"
        )
        plan.keys |= {"first_time": -index, "periodic": True}
    return _rolled(table, index, "numbers", plan)


def _fills_T(table: TimedValues) -> bool:
    return table.slices is not None and round(table.slices) == table.x.size


def _has_source_at(table: TimedValues, mirror: Mirror, index: int) -> bool:
    if mirror.source is not None:
        return bool(abs(mirror.source - table.x[index]) < table.step / 2)
    return not mirror.labels and {1: 0, -1: table.x.size - 1}.get(unpaired_end(table, mirror)) == index


def folded_as_told(table: TimedValues, mirror: Mirror | None, keys: TableKeys, plan: Plan) -> TimeAxis | None:
    """Fold where the keys say so, if the table is known to be one whole period."""
    if not keys.periodic or keys.first_time is None or not (keys.first_time < 0 or _fills_T(table)):
        return None
    if not np.allclose(np.diff(table.x), table.step, rtol=0.02):
        return None
    index = -keys.first_time % table.x.size
    # A disconnected correlator is often too noisy to show any symmetry.
    if keys.flavour != "disconnected" and not (mirror and _has_source_at(table, mirror, index)):
        cause = "is symmetric about another" if mirror else "is not symmetric"
        plan.doubt(f"it is folded about entry {index + 1} as the keys say, but {cause}; check first_time")
    return _rolled(table, index, "key", plan)


def _with_label_before_both_ends(table: TimedValues, mirror: Mirror, plan: Plan) -> Mirror:
    """Tell t = 0 to T − 1 from a label that is followed by t = 0 to T, which has the same symmetry."""
    entries = table.y[mirror.labels :]
    if table.slices is not None and abs(entries.size - table.slices) < 1:
        return mirror
    is_odd_one_out = not is_part_of_decay(entries)
    if mirror.has_identical_ends and is_odd_one_out:
        return mirror._replace(labels=mirror.labels + 1)
    if mirror.has_identical_ends or (mirror.is_exact and is_odd_one_out):
        plan.doubt(
            "its first value is taken as G(0), but may be a label before t = 0 to T; set label_columns"
        )
    return mirror


def folded_by_symmetry(table: TimedValues, mirror: Mirror, keys: TableKeys, plan: Plan) -> TimeAxis:
    if mirror.source is not None:
        return _around_source(table, mirror.source, keys, plan)
    if not table.has_times and keys.label_columns is None and unpaired_end(table, mirror) == 1:
        mirror = _with_label_before_both_ends(table, mirror, plan)
    if mirror.labels:
        plan.add(f"first {mirror.labels} of the values", "labels: no part of the symmetry", "numbers")
        if is_part_of_decay(table.y[mirror.labels - 1 :]) and table.slices is None:
            plan.doubt(
                f"its first {mirror.labels} value(s) have no mirror image, and are taken as labels; "
                "set label_columns to confirm that"
            )
    first, basis = _first_time(table, mirror, keys, plan)
    origin = table.x[mirror.labels] - first * table.step
    times = table.x[mirror.labels :] - origin
    period = mirror.total - 2 * origin
    slices = round(period / table.step)
    plan.add("time", f"t = {first} to {round(times[-1] / table.step)} of T = {slices} slices; folded", basis)
    if basis != "heading":
        plan.keys["first_time"] = first
    return axis_of(times, table.step, mirror.labels, period)
