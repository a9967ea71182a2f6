"""Taylor and Padé approximants of Π̂(−Q²) = −Σ Πₙ Q²ⁿ."""

from collections.abc import Sequence

import numpy as np
from numpy.polynomial import polynomial

from hvpapp.base.arrays import Array


def taylor(moments: Sequence[float], q2: Array) -> Array:
    return np.asarray(-polynomial.polyval(q2, [0, *moments]))


def pade(moments: Sequence[float], q2: Array) -> Array:
    """Return the [n/n] approximant, from 2n moments."""
    n = len(moments) // 2
    c = np.array([0, *moments])
    denominator = np.append(1, np.linalg.solve(c[n + np.subtract.outer(range(n), range(n))], -c[n + 1 :]))
    numerator = np.convolve(c, denominator)[: n + 1]
    return np.asarray(-polynomial.polyval(q2, numerator) / polynomial.polyval(q2, denominator))
