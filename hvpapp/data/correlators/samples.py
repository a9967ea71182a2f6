"""The mean of samples and its covariance, by the kind of the samples."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.base.errors import InputError
from hvpapp.config.table_schema import TableKeys
from hvpapp.data.plan import Plan
from hvpapp.data.sheet import Sheet
from hvpapp.observables.common.constants import LEPTON_MASSES
from hvpapp.observables.kernels.windows import WindowRule

_HINTS = {"jackknife": r"jack|(?<![a-z])jk(?![a-z])", "bootstrap": r"boot|(?<![a-z])btsp(?![a-z])"}
_SETTLE = "set `samples` to configurations, jackknife or bootstrap"
# Single configurations scatter by more than this in the window W, and resampled means by less.
_SMALLEST_SCATTER = 3e-3
_TRIAL_BIN = 4
_FEWEST_FOR_AUTOCORRELATION = 40
_CHANCE = 2e-3


class Average(NamedTuple):
    mean: Array
    covariance: Array
    # The number of samples after binning.
    samples: int


def _hinted(texts: Sequence[str]) -> list[str]:
    text = " ".join(texts).lower()
    return [kind for kind, pattern in _HINTS.items() if re.search(pattern, text)]


def _kind(sheet: Sheet, windows: Array, keys: TableKeys, plan: Plan) -> str:
    if keys.samples:
        kind = "configurations" if keys.samples is True else keys.samples
        plan.add("samples", kind, "key")
        return kind
    stated = _hinted([*sheet.remarks, *sheet.header[:20]])
    kind = stated[0] if len(stated) == 1 else "configurations"
    scatter = windows.std(ddof=1) / (abs(windows.mean()) + 1e-300)
    plan.add("samples", kind, "heading" if len(stated) == 1 else "assumed")
    plan.keys["samples"] = kind
    if hints := stated or _hinted([sheet.path.name]):
        plan.doubt(f"the file mentions {' and '.join(hints)}, and its samples are taken as {kind}; {_SETTLE}")
    elif scatter < _SMALLEST_SCATTER:
        plan.doubt(
            f"the samples are taken as configurations, but scatter by only {scatter:.1g} of their mean, as "
            f"resampled ones do; their error would then be far too small, so {_SETTLE}"
        )
    else:
        plan.remark(f"the samples are taken as configurations; to confirm that, {_SETTLE}")
    return kind


def _binned(values: Array, size: int) -> Array:
    count = len(values) // size
    return np.asarray(values[: count * size].reshape(count, size, *values.shape[1:]).mean(axis=1))


def chance_of_grouping(values: Array, groups: Array) -> float:
    """Return the chance that the means of groups 0, 1, … differ this much, if all values are independent."""
    # Only here, since SciPy takes long to load.
    from scipy.special import fdtrc

    means = np.bincount(groups, values) / np.bincount(groups)
    within = ((values - means[groups]) ** 2).sum() / (values.size - means.size)
    between = ((means[groups] - values.mean()) ** 2).sum() / (means.size - 1)
    if between <= 1e-20 * np.mean(values**2):
        return 1.0
    return float(fdtrc(means.size - 1, values.size - means.size, between / (within + 1e-30 * between)))


def _check_autocorrelation(windows: Array, size: int, plan: Plan) -> None:
    """Compare the scatter of W between bins with that within them."""
    if len(windows) < _FEWEST_FOR_AUTOCORRELATION:
        return
    means = _binned(windows, _TRIAL_BIN)
    windows = windows[: _TRIAL_BIN * means.size]
    if chance_of_grouping(windows, np.arange(windows.size) // _TRIAL_BIN) < _CHANCE:
        growth = np.sqrt(_TRIAL_BIN * means.var(ddof=1) / windows.var(ddof=1))
        plan.doubt(
            f"the samples are autocorrelated: bins of {_TRIAL_BIN} raise the error of W by a factor of "
            f"{growth:.2f}; set bin: {_TRIAL_BIN * size} or more, until the error stops growing"
        )


def _window_of_each(values: Array, x0: Array) -> Array:
    """Sum W over each sample up to a common factor, or its first time if it does not reach that window."""
    weights = WindowRule.of(LEPTON_MASSES["muon"], t0=0.4, t1=1.0).weight(x0)
    sums = values @ weights
    if not sums.any():
        sums = values[:, 0]
    return np.asarray(sums / (np.abs(sums).max() or 1))


def averaged(sheet: Sheet, values: Array, x0: Array, keys: TableKeys, plan: Plan) -> Average:
    """Average [sample, time], whose times are x0 in fm."""
    size = keys.bin or 1
    if len(values) < 2 * size:
        cause = f"{len(values)} samples in bins of {size}" if size > 1 else "one sample"
        raise InputError(f"{sheet.path} holds {cause}, and an error needs at least two")
    kind = _kind(sheet, _window_of_each(values, x0), keys, plan)
    if kind == "bootstrap":
        return Average(values.mean(axis=0), np.atleast_2d(np.cov(values, rowvar=False)), len(values))
    if kind == "jackknife":
        # These are the configurations that each sample leaves out.
        centre = values.mean(axis=0)
        values = centre - (len(values) - 1) * (values - centre)
    if size > 1:
        plan.add(
            "bins", f"{len(values) // size} of {size} samples, with {len(values) % size} left over", "key"
        )
        values = _binned(values, size)
    _check_autocorrelation(_window_of_each(values, x0), size, plan)
    covariance = np.atleast_2d(np.cov(values, rowvar=False)) / len(values)
    return Average(values.mean(axis=0), covariance, len(values))
