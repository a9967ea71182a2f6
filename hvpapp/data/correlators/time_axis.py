"""Settle where t = 0 is and what T is, from the symmetry, the labels and the keys."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.base.errors import InputError
from hvpapp.config.table_schema import TableKeys
from hvpapp.data.correlators.configurations import WIDTH_OF_PEAK
from hvpapp.data.correlators.mirror import Mirror, find_mirror
from hvpapp.data.plan import Basis, Plan

# G(0)/G(1) lies below this for any usual current.
_STEEPEST_START = 30
_MOST_LABELS = 2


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


def _axis(times: Array, step: float, labels: int = 0, period: float | None = None) -> TimeAxis:
    return TimeAxis(labels + np.arange(times.size), times, step, period)


class _Table(NamedTuple):
    """Rising times, or without labels 0, 1, 2, …; the values there; and the T of the config in slices."""

    x: Array
    y: Array
    step: float
    has_times: bool
    slices: float | None


def _is_part_of_decay(y: Array) -> bool:
    return bool(abs(y[1]) / 3 < abs(y[0]) < _STEEPEST_START * abs(y[1]) or y[0] == 0)


def _unpaired(table: _Table, mirror: Mirror) -> int:
    """Return 1 if the first entry has no mirror image, −1 if the last has none, and else 0."""
    return round(float(mirror.total - table.x[mirror.labels] - table.x[-1]) / table.step)


def _possible_first_times(table: _Table, mirror: Mirror) -> list[int]:
    """Return the time slices that the first entry may be, the likeliest first."""
    unpaired = _unpaired(table, mirror)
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


def _first_time(table: _Table, mirror: Mirror, keys: TableKeys, plan: Plan) -> tuple[int, Basis]:
    possible = _possible_first_times(table, mirror)
    start = table.x[mirror.labels]
    span = round((mirror.total - 2 * start) / table.step)
    is_balanced = _unpaired(table, mirror) == 0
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


def _rolled(table: _Table, index: int, basis: Basis, plan: Plan) -> TimeAxis:
    """Fold one whole period, whose source is at this index."""
    period = table.x.size * table.step
    plan.add("time", f"the source is at entry {index + 1}, and T = {table.x.size} slices; folded", basis)
    return _axis((table.x - table.x[index]) % period, table.step, period=period)


def _around_source(table: _Table, source: float, keys: TableKeys, plan: Plan) -> TimeAxis:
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


def _fills_T(table: _Table) -> bool:
    return table.slices is not None and round(table.slices) == table.x.size


def _has_source_at(table: _Table, mirror: Mirror, index: int) -> bool:
    if mirror.source is not None:
        return bool(abs(mirror.source - table.x[index]) < table.step / 2)
    return not mirror.labels and {1: 0, -1: table.x.size - 1}.get(_unpaired(table, mirror)) == index


def _as_told(table: _Table, mirror: Mirror | None, keys: TableKeys, plan: Plan) -> TimeAxis | None:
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


def _with_label_before_both_ends(table: _Table, mirror: Mirror, plan: Plan) -> Mirror:
    """Tell t = 0 to T − 1 from a label that is followed by t = 0 to T, which has the same symmetry."""
    entries = table.y[mirror.labels :]
    if table.slices is not None and abs(entries.size - table.slices) < 1:
        return mirror
    is_odd_one_out = not _is_part_of_decay(entries)
    if mirror.has_identical_ends and is_odd_one_out:
        return mirror._replace(labels=mirror.labels + 1)
    if mirror.has_identical_ends or (mirror.is_exact and is_odd_one_out):
        plan.doubt(
            "its first value is taken as G(0), but may be a label before t = 0 to T; set label_columns"
        )
    return mirror


def _periodic(table: _Table, mirror: Mirror, keys: TableKeys, plan: Plan) -> TimeAxis:
    if mirror.source is not None:
        return _around_source(table, mirror.source, keys, plan)
    if not table.has_times and keys.label_columns is None and _unpaired(table, mirror) == 1:
        mirror = _with_label_before_both_ends(table, mirror, plan)
    if mirror.labels:
        plan.add(f"first {mirror.labels} of the values", "labels: no part of the symmetry", "numbers")
        if _is_part_of_decay(table.y[mirror.labels - 1 :]) and table.slices is None:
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
    return _axis(times, table.step, mirror.labels, period)


def _part_of_a_period(table: _Table, mirror: Mirror, keys: TableKeys, plan: Plan) -> TimeAxis:
    """Fold a table whose two ends are not each other's images, so that its symmetry says nothing of t = 0."""
    times = _open_times(table, keys, plan).times
    period = mirror.total - 2 * (table.x[0] - times[0])
    plan.add("time", f"part of T = {round(period / table.step)} slices; folded", "numbers")
    return _axis(times, table.step, period=period)


def _doubt_open_ends(table: _Table, keys: TableKeys, plan: Plan) -> None:
    sizes = np.abs(table.y)
    quarter = max(sizes.size // 4, 2)
    if keys.periodic is not None or sizes.size < 8:
        return
    rises = sizes[-2:].min() > 30 * np.median(sizes[sizes.size // 2 - 1 : -quarter + 1])
    if rises and (table.slices is None or sizes[-1] > 0.01 * sizes.max()):
        plan.doubt(
            "it rises again at late times, but is not symmetric, so it is not folded; check its first "
            "columns, cut it at T/2, or set periodic: false; if it is just noisy, give first_time, periodic: "
            "true and the ensemble's T"
        )


def _open_times(table: _Table, keys: TableKeys, plan: Plan) -> TimeAxis:
    """Take the times from the key, or else from the labels, or else from 0."""
    if keys.first_time is not None:
        plan.add("time", f"from t = {keys.first_time}", "key")
        return _axis(table.x - table.x[0] + keys.first_time * table.step, table.step)
    if table.has_times:
        plan.add("time", "as labelled", "heading")
        return _axis(table.x, table.step)
    labels = int(keys.label_columns is None and table.y.size > 2 and not _is_part_of_decay(table.y))
    plan.add("time", "from t = 0", "assumed")
    plan.keys["first_time"] = 0
    doubt = "nothing shows where t = 0 is, so the first value is taken as that; set first_time"
    if labels:
        doubt = (
            "its first value is no part of the decay, and is taken as a label, with the next as t = 0; "
            "set label_columns and first_time"
        )
    plan.doubt(doubt)
    return _axis(table.x[labels:] - labels, table.step, labels)


def _doubt_late_peak(table: _Table, axis: TimeAxis, keys: TableKeys, plan: Plan) -> None:
    """Check that the source is where the times have it."""
    sizes = np.abs(table.y[axis.entries])
    peak = int(sizes.argmax())
    source = int(np.abs(axis.times).argmin())
    is_inside = abs(peak - source) > WIDTH_OF_PEAK and peak < sizes.size - 1 - WIDTH_OF_PEAK
    if (
        is_inside
        and sizes[peak] > 2 * sizes[max(source - 1, 0) : source + 2].max()
        and keys.flavour != "disconnected"
    ):
        plan.doubt(
            f"its largest value is at t = {round(axis.times[peak] / table.step)}, and not at 0; if the "
            "source "
            f"is there, set first_time: {-peak}, and for open boundaries periodic: false"
        )


def _open(table: _Table, keys: TableKeys, plan: Plan) -> TimeAxis:
    _doubt_open_ends(table, keys, plan)
    axis = _open_times(table, keys, plan)
    _doubt_late_peak(table, axis, keys, plan)
    if keys.periodic is False and axis.times[0] < 0:
        plan.add("boundaries", "open; t and −t are averaged where both are kept", "key")
        return axis._replace(is_open=True)
    plan.add("boundaries", "not folded", "numbers" if keys.periodic is None else "key")
    return axis


def _cut(path: Path, axis: TimeAxis, ends: Sequence[int], plan: Plan) -> TimeAxis:
    """Keep the slices between these two. In a period, −t is T − t."""
    images = [axis.times] if axis.period is None else [axis.times, axis.times - axis.period]
    slices = np.round(np.array(images) / axis.step)
    is_kept = ((ends[0] <= slices) & (slices <= ends[1])).any(axis=0)
    if is_kept.sum() < 2:
        raise InputError(
            f"{path} has the slices {slices[0].min():.0f} to {slices[0].max():.0f}, and `times` keeps "
            f"{is_kept.sum()} of them"
        )
    plan.add("times", f"{is_kept.sum()} of {is_kept.size} are kept, between {ends[0]} and {ends[1]}", "key")
    return axis._replace(entries=axis.entries[is_kept], times=axis.times[is_kept])


def _whole_axis(path: Path, table: _Table, keys: TableKeys, plan: Plan) -> TimeAxis:
    mirror = None
    if keys.periodic is not False:
        may_have_labels = not table.has_times and keys.label_columns is None
        mirror = find_mirror(table.x, table.y, table.step, _MOST_LABELS if may_have_labels else 0)
    if told := _as_told(table, mirror, keys, plan):
        return told
    if mirror is not None and mirror.source is None and abs(_unpaired(table, mirror)) > 1:
        return _part_of_a_period(table, mirror, keys, plan)
    if mirror is not None:
        return _periodic(table, mirror, keys, plan)
    if keys.periodic:
        raise InputError(
            f"{path} is not symmetric about its middle, as a periodic correlator is; if it holds the first "
            "half only, remove `periodic`, and if it is just noisy, give first_time and the ensemble's T"
        )
    return _open(table, keys, plan)


def time_axis(
    path: Path, times: Array | None, y: Array, slices: float | None, keys: TableKeys, plan: Plan
) -> TimeAxis:
    """Place the values `y` in time. `times` must rise; `slices` is the T of the config, if it has one."""
    if times is None:
        table = _Table(np.arange(y.size, dtype=float), y, 1.0, False, slices)
    else:
        steps = np.diff(times)
        step = np.median(steps[steps < 1.5 * steps.min()]) if steps.size else 1.0
        table = _Table(times, y, float(step), True, slices)
    axis = _whole_axis(path, table, keys, plan)
    if keys.times:
        axis = _cut(path, axis, keys.times, plan)
    if axis.times.min() < 0 and not axis.is_folded:
        raise InputError(
            f"{path}: x0 is negative; for open boundaries set periodic: false, and else set first_time or "
            "`times`"
        )
    return axis
