"""What a correlator's samples are: configurations or resampled means, and perhaps outliers or copies."""

import re
from collections.abc import Sequence

import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.config.table_schema import TableKeys
from hvpapp.data.correlators.configurations import Configurations
from hvpapp.data.tables.plan import Plan
from hvpapp.observables.lattice.autocorrelation import WATCHED, watched_weights

_FEWEST_SAMPLES = 8
# A sample is far if it lies so many widths from the median at some time, and so many times as far as all
# the rest. The gap keeps the long tails of lattice noise from counting.
_FAR = 10
_GAP = 3
# A standard deviation over the median of the absolute deviations, for a Gaussian.
_WIDTH_PER_DEVIATION = 1.4826
_HINTS = {"jackknife": r"jack|(?<![a-z])jk(?![a-z])", "bootstrap": r"boot|(?<![a-z])btsp(?![a-z])"}
_SETTLE = "set `samples` to configurations, jackknife or bootstrap"
# Single configurations scatter by more than this in the window W, and resampled means by less.
_USUAL_SCATTER = 3e-3
# Even heavy quarks with many sources scatter by more than this.
_SMALLEST_SCATTER = 5e-4


def _far_rows(values: Array) -> tuple[Array, float]:
    """Return those rows, and how many widths away the nearest of them is."""
    deviations = np.abs(values - np.median(values, axis=0))
    widths = _WIDTH_PER_DEVIATION * np.median(deviations, axis=0)
    varies = widths > 1e-9 * np.abs(values).mean(axis=0)
    distances = (deviations[:, varies] / widths[varies]).max(axis=1, initial=0)
    farthest = np.argsort(-distances)[: len(values) // 4 + 1]
    falling = distances[farthest]
    gaps = np.flatnonzero(falling[:-1] > np.maximum(_FAR, _GAP * falling[1:]))
    if not gaps.size:
        return gaps, 0.0
    return np.sort(farthest[: gaps[-1] + 1]), float(falling[gaps[-1]])


def doubt_far_samples(samples: Configurations, plan: Plan) -> None:
    if len(samples.values) < _FEWEST_SAMPLES:
        return
    rows, distance = _far_rows(samples.values)
    if rows.size:
        plan.doubt(
            f"far from all other samples, by {distance:.0f} times their scatter, and yet in the mean: "
            f"{samples.named(rows)}; mend or remove that"
        )


def doubt_copies(samples: Configurations, plan: Plan) -> None:
    """Look for a sample that comes again. One that follows itself is just an update that was rejected."""
    last_seen: dict[bytes, int] = {}
    copies = []
    for k, row in enumerate(samples.values):
        if last_seen.get(row.tobytes(), k) < k - 1:
            copies.append(k)
        last_seen[row.tobytes()] = k
    if copies and len(samples.values) >= _FEWEST_SAMPLES:
        plan.doubt(
            f"the same values as an earlier sample, which are no new measurement: "
            f"{samples.named(np.array(copies))}; remove that, or give the numbers as `configurations`"
        )


def _hinted(texts: Sequence[str]) -> list[str]:
    text = " ".join(texts).lower()
    return [kind for kind, pattern in _HINTS.items() if re.search(pattern, text)]


def _scatter(values: Array, x0: Array) -> float:
    """Return the relative scatter of W, or of the first time if the samples do not reach that window."""
    sums = values @ watched_weights(x0)[:, list(WATCHED).index("W")]
    if not sums.any():
        sums = values[:, 0]
    sums = sums / (np.abs(sums).max() or 1)
    return float(sums.std(ddof=1) / (abs(sums.mean()) + 1e-300))


def _doubt_scatter(scatter: float, plan: Plan) -> None:
    plan.doubt(
        f"the samples are taken as configurations, but scatter by only {scatter:.1g} of their mean, as "
        f"resampled ones do; their error would then be far too small, so check that, and {_SETTLE}"
    )


def kind_of(
    samples: Configurations,
    x0: Array,
    remarks: Sequence[str],
    keys: TableKeys,
    plan: Plan,
    *,
    is_stated: bool,
) -> str:
    """Settle the kind. The times x0 are in fm, and `is_stated` says that the format holds configurations."""
    scatter = _scatter(samples.values, x0)
    stated = _hinted(remarks)
    hints = stated or _hinted([samples.path.name])
    if keys.samples or (is_stated and not hints):
        kind = keys.samples if isinstance(keys.samples, str) else "configurations"
        plan.add("samples", kind, "key" if keys.samples else "format")
        if kind == "configurations" and scatter < _SMALLEST_SCATTER:
            _doubt_scatter(scatter, plan)
        return kind
    kind = stated[0] if len(stated) == 1 else "configurations"
    plan.add("samples", kind, "heading" if len(stated) == 1 else "assumed")
    plan.keys["samples"] = kind
    if hints:
        plan.doubt(f"the file mentions {' and '.join(hints)}, and its samples are taken as {kind}; {_SETTLE}")
    elif scatter < _USUAL_SCATTER:
        _doubt_scatter(scatter, plan)
    else:
        plan.remark(f"the samples are taken as configurations; to confirm that, {_SETTLE}")
    return kind


def as_configurations(values: Array, kind: str) -> Array:
    """Return single samples with the same mean and errors: for a jackknife, those that each leaves out."""
    if kind == "configurations":
        return values
    count = len(values)
    stretch = 1 - count if kind == "jackknife" else np.sqrt(count)
    centre = values.mean(axis=0)
    return np.asarray(centre + stretch * (values - centre))
