"""Reference values and comparisons that several test files use."""

import json
import warnings
from pathlib import Path

import mpmath
import numpy as np
import pytest
from scipy.signal import lfilter

from hvpapp.config.figure_list import FIGURES
from hvpapp.figures import catalogue
from hvpapp.figures.canvas import new_figure, styled

TESTS = Path(__file__).parent
ROOT = TESTS.parent
MASTERS = json.loads((TESTS / "reference/masters.json").read_text())
OBSERVABLES = json.loads((TESTS / "reference/observables.json").read_text())
RESUMMED = json.loads((TESTS / "reference/resummed.json").read_text())
VOLUME = json.loads((TESTS / "reference/volume.json").read_text())
SPECTRUM = json.loads((TESTS / "reference/spectrum.json").read_text())
CORRELATORS = json.loads((TESTS / "reference/correlators.json").read_text())
CHAINS = json.loads((TESTS / "reference/chains.json").read_text())
# For tests that set made-up e⁺e⁻ tables against the default pion.
# Tests of how columns are read leave it open whether a systematic error is correlated.
OPEN_SYSTEMATIC = "is taken as independent from point to point"
open_systematic = pytest.mark.filterwarnings(f"ignore:.*{OPEN_SYSTEMATIC}")
neutral_pion = pytest.mark.filterwarnings("ignore:.*the pion has the neutral mass")
# For tests that move the inputs far from their usual values on purpose.
unusual_inputs = pytest.mark.filterwarnings(r"ignore:\w+. (is|looks|every|.* (keep|is far))")
NAMES = ("J1", "J2", "J3", "E1", "E2", "E3", "E4", "E5", "E6")
ORDERS = ("NLO", "NNLO", "N3LO")


def as_complex(pair):
    return complex(*map(float, pair))


def point_id(point):
    return str(as_complex(point["t"]))


def relative(value, expected):
    return np.max(np.abs(np.asarray(value) / np.asarray(expected) - 1))


def gap(a, b):
    """|a − b| for mpmath numbers or [re, im] strings, without rounding that matters."""
    with mpmath.workdps(1100):
        a, b = (mpmath.mpc(*x) if isinstance(x, list) else mpmath.mpmathify(x) for x in (a, b))
        return abs(a - b)


def scattered_points(seed, count):
    """Real and complex points at all distances from 0, 4 and 16, and out to 1e12."""
    random = np.random.default_rng(seed)
    points = []
    for centre, lowest, highest in (
        (0, -14, 0),
        (4, -13, 0),
        (16, -13, 0),
        (4, -0.5, 1),
        (16, 0, 1.8),
        (0, 1.5, 12),
    ):
        distance = 10 ** random.uniform(lowest, highest, 2 * count)
        points += list(centre + distance[:count] * np.exp(1j * random.uniform(-np.pi, np.pi, count)))
        points += list(centre + distance[count:] * random.choice([-1, 1], count))
    return points


def rho_inputs(section):
    """The `rho` section of a reference case as arguments of `replace`."""
    return {key if key.startswith("omega") else f"rho_{key}": value for key, value in section.items()}


def markov_noise(random, shape, tau):
    """Unit noise whose autocorrelation along the first axis is exp(−k/tau)."""
    memory = np.exp(-1 / tau)
    kicks = random.normal(size=shape)
    kicks[1:] *= np.sqrt(1 - memory**2)
    return lfilter([1], [1, -memory], kicks, axis=0)


def import_pyerrors():
    # It imports a part of SciPy that is deprecated.
    with warnings.catch_warnings(action="ignore"):
        import pyerrors

    return pyerrors


def draw(name, run):
    """Return the axes of a figure, for a run that may have been computed already."""
    layout = catalogue._layout(name, run)
    with styled():
        axes = np.ravel(layout.subplots(new_figure(layout.size))).tolist()
        catalogue._imported(FIGURES[name].draw)(axes, run)
    return axes
