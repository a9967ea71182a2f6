"""Check a reading of e⁺e⁻ or form-factor data against what two pions are known to give."""

import math

import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.config.inputs import bundled_theory
from hvpapp.data.tables.measurement import Measurement
from hvpapp.observables.common.channels import TWO_PION_CHANNELS
from hvpapp.observables.common.constants import MUON_PAIRS, PHYSICAL_MASS
from hvpapp.observables.public.model import Model

_THRESHOLD = 4 * PHYSICAL_MASS**2
# Between these s, and for Q² up to the last, any pion data lie within some 20 % of the model.
_TIMELIKE = (0.3**2, 0.95**2)
_LARGEST_Q2 = 4.0
_NEAR = math.log(1.3)
_FAR = math.log(2.5)
# Below two pions there is only π⁰γ, with a smaller R than this.
_LARGEST_R_BELOW_THRESHOLD = 1e-3


def as_s(x: Array, variable: str) -> Array:
    if variable == "sqrt_s":
        return np.asarray(x**2)
    if variable == "Q2":
        return -x
    return x


def distance_from_model(observable: str, s: Array, y: Array) -> float:
    """Return the typical |log(y/model)| where the model is known to hold, or NaN if no point lies there."""
    known = (s > _TIMELIKE[0]) & (s < _TIMELIKE[1])
    if observable == "form_factor_squared":
        known |= (s < 0) & (s > -_LARGEST_Q2)
    if observable not in ("cross_section", "r_ratio", "form_factor_squared") or not known.any():
        return math.nan
    tried = np.flatnonzero(known)[:: 1 + known.sum() // 200]
    expected = getattr(Model(bundled_theory("ee")), observable)(s[tried])
    return float(np.median(np.abs(np.log(np.abs(y[tried]) / expected + 1e-300))))


def _may_be_two_pions(data: Measurement) -> bool:
    return (data.channel or "all") in TWO_PION_CHANNELS


def confirms_positions(data: Measurement, observable: str) -> bool:
    """Say whether the numbers bear out that the columns are x, y and the error."""
    if data.error is not None and np.median(data.error / (np.abs(data.y) + 1e-300)) > 1:
        return False
    distance = distance_from_model(observable, as_s(data.x, data.variable), data.y)
    if _may_be_two_pions(data) and not math.isnan(distance):
        return distance < _FAR
    steps = np.diff(data.x)
    is_ordered = bool((steps >= 0).all() or (steps <= 0).all())
    # Beyond 1 GeV, a second column that follows the first could be the upper edge of its bins.
    return is_ordered and not (data.x.size > 1 and np.allclose(data.y[:-1], data.x[1:], rtol=1e-6, atol=0))


def fits_better(first: float, second: float) -> bool:
    """Say whether the first of two distances from the model is small, and the second clearly is not."""
    return first < _NEAR and second > max(3 * first, 0.1)


def doubt_about_variable(data: Measurement, observable: str, *, is_stated: bool) -> str | None:
    """Look for signs that √s is s, or the other way round. A heading or a key may have stated which it is."""
    if data.variable not in ("sqrt_s", "s") or observable == "pi_hat":
        return None
    s = as_s(data.x, data.variable)
    if data.variable == "sqrt_s":
        other = data.x
        mend = "if the column is s, set x_unit: GeV^2"
    else:
        other = data.x**2
        mend = "if the column is √s, set x_unit: GeV"
    if observable != "form_factor_squared":
        r = data.y * s / MUON_PAIRS if observable == "cross_section" else data.y
        is_signal = r > _LARGEST_R_BELOW_THRESHOLD
        if data.error is not None:
            is_signal &= data.y > 3 * data.error
        if (is_signal & (s < _THRESHOLD)).any():
            lowest = math.sqrt(max(s[is_signal].min(), 0))
            if data.variable == "s":
                mend = "check x_unit"
            return f"it has a {observable} at √s = {lowest:.3g} GeV, below the two-pion threshold; {mend}"
    if is_stated or not _may_be_two_pions(data) or data.x.size < 2 or data.x.min() < 0:
        return None
    if fits_better(
        distance_from_model(observable, other, data.y), distance_from_model(observable, s, data.y)
    ):
        return f"its values do not follow the ρ as a function of {data.variable}; {mend}, or else x_variable"
    if observable == "form_factor_squared" and data.variable == "s":
        if fits_better(
            distance_from_model(observable, -s, data.y), distance_from_model(observable, s, data.y)
        ):
            return "its values fall as spacelike ones do; if the column is Q², set x_variable: Q2"
        if s.min() < _TIMELIKE[1] and np.median(data.y[s < _TIMELIKE[1]]) < 1:
            return "it is taken as timelike; set x_variable to Q2 if it is spacelike, and else to s"
    return None
