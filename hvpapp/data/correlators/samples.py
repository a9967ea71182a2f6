"""The kind of a correlator's samples: single configurations, or resampled means."""

import re
from collections.abc import Sequence

import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.config.table_schema import TableKeys
from hvpapp.data.correlators.configurations import Configurations
from hvpapp.data.plan import Plan
from hvpapp.observables.lattice.autocorrelation import WATCHED, watched_weights

_HINTS = {"jackknife": r"jack|(?<![a-z])jk(?![a-z])", "bootstrap": r"boot|(?<![a-z])btsp(?![a-z])"}
_SETTLE = "set `samples` to configurations, jackknife or bootstrap"
# Single configurations scatter by more than this in the window W, and resampled means by less.
_USUAL_SCATTER = 3e-3
# Even heavy quarks with many sources scatter by more than this.
_SMALLEST_SCATTER = 5e-4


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
    """Settle the kind. The times x0 are in fm, and `is_stated` says that the layout names configurations."""
    scatter = _scatter(samples.values, x0)
    stated = _hinted(remarks)
    hints = stated or _hinted([samples.path.name])
    if keys.samples or (is_stated and not hints):
        kind = keys.samples if isinstance(keys.samples, str) else "configurations"
        plan.add("samples", kind, "key")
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
