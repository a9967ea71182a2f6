"""Settle where t = 0 is and what T is, from the symmetry, the labels and the keys."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.base.errors import InputError
from hvpapp.config.table_schema import TableKeys
from hvpapp.data.correlators.configurations import WIDTH_OF_PEAK
from hvpapp.data.correlators.mirror import Mirror, find_mirror
from hvpapp.data.correlators.periodic import (
    TimeAxis,
    TimedValues,
    axis_of,
    folded_as_told,
    folded_by_symmetry,
    is_part_of_decay,
    unpaired_end,
)
from hvpapp.data.tables.plan import Plan

_MOST_LABELS = 2


def _part_of_a_period(table: TimedValues, mirror: Mirror, keys: TableKeys, plan: Plan) -> TimeAxis:
    """Fold a table whose two ends are not each other's images, so that its symmetry says nothing of t = 0."""
    times = _open_times(table, keys, plan).times
    period = mirror.total - 2 * (table.x[0] - times[0])
    plan.add("time", f"part of T = {round(period / table.step)} slices; folded", "numbers")
    return axis_of(times, table.step, period=period)


def _doubt_open_ends(table: TimedValues, keys: TableKeys, plan: Plan) -> None:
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


def _open_times(table: TimedValues, keys: TableKeys, plan: Plan) -> TimeAxis:
    """Take the times from the key, or else from the labels, or else from 0."""
    if keys.first_time is not None:
        plan.add("time", f"from t = {keys.first_time}", "key")
        return axis_of(table.x - table.x[0] + keys.first_time * table.step, table.step)
    if table.has_times:
        plan.add("time", "as labelled", "heading")
        return axis_of(table.x, table.step)
    labels = int(keys.label_columns is None and table.y.size > 2 and not is_part_of_decay(table.y))
    plan.add("time", "from t = 0", "assumed")
    plan.keys["first_time"] = 0
    doubt = "nothing shows where t = 0 is, so the first value is taken as that; set first_time"
    if labels:
        doubt = (
            "its first value is no part of the decay, and is taken as a label, with the next as t = 0; "
            "set label_columns and first_time"
        )
    plan.doubt(doubt)
    return axis_of(table.x[labels:] - labels, table.step, labels)


def _doubt_late_peak(table: TimedValues, axis: TimeAxis, keys: TableKeys, plan: Plan) -> None:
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
            f"source is there, set first_time: {-peak}, and for open boundaries periodic: false"
        )


def _open(table: TimedValues, keys: TableKeys, plan: Plan) -> TimeAxis:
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


def _whole_axis(path: Path, table: TimedValues, keys: TableKeys, plan: Plan) -> TimeAxis:
    mirror = None
    if keys.periodic is not False:
        may_have_labels = not table.has_times and keys.label_columns is None
        mirror = find_mirror(table.x, table.y, table.step, _MOST_LABELS if may_have_labels else 0)
    if told := folded_as_told(table, mirror, keys, plan):
        return told
    if mirror is not None and mirror.source is None and abs(unpaired_end(table, mirror)) > 1:
        return _part_of_a_period(table, mirror, keys, plan)
    if mirror is not None:
        return folded_by_symmetry(table, mirror, keys, plan)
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
        table = TimedValues(np.arange(y.size, dtype=float), y, 1.0, False, slices)
    else:
        steps = np.diff(times)
        step = np.median(steps[steps < 1.5 * steps.min()]) if steps.size else 1.0
        table = TimedValues(times, y, float(step), True, slices)
    axis = _whole_axis(path, table, keys, plan)
    if keys.times:
        axis = _cut(path, axis, keys.times, plan)
    if axis.times.min() < 0 and not axis.is_folded:
        raise InputError(
            f"{path}: x0 is negative; for open boundaries set periodic: false, and else set first_time or "
            "`times`"
        )
    return axis
