"""Speed and memory against their targets, in units of U: `make bench`.

U is the time of scipy.special.spence on 1e6 complex points, measured in the same run on one thread.
On a shared machine, neighbours slow Python down for many seconds at a time, and U much less. So the work is
timed in three rounds; the best one counts, for U too, and the worst is shown beside it.
"""

import itertools
import os
import statistics
import subprocess
import sys
import tempfile
import tracemalloc
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import g2tools
import gvar
import numpy as np
from scipy.special import spence

import hvpapp
from benchmarks import compilation, lattice, spectrum, tables
from benchmarks.timing import RANDOM, Row, median, median_over, seconds, user_seconds
from hvpapp.analysis.configs.loading import open_config
from hvpapp.analysis.lattice.ensemble import analyse_ensembles
from hvpapp.analysis.runs.volume import side_by_side
from hvpapp.observables.common.constants import ALPHA, HBAR_C
from hvpapp.output.media.terminal import progress, show
from hvpapp.output.table import Table

_ROUNDS = 3
# No input comes twice, so that no cache knows the answer.
_FRESH = itertools.count(1)
_REAL = RANDOM.uniform(-30, 60, 10**6)
_COMPLEX = _REAL + 1j * RANDOM.uniform(-30, 30, _REAL.size)


def arrays() -> Iterator[Row]:
    model = hvpapp.load()
    s = _REAL * model.inputs["mass"] ** 2
    yield "masters, 1e6 real points", median(lambda: hvpapp.masters(_REAL), 5), 0.5
    yield "masters, 1e6 complex points", median(lambda: hvpapp.masters(_COMPLEX), 5), 1.5
    yield "pi_hat, 1e6 real points", median(lambda: model.pi_hat(s), 5), 0.5
    yield "r_ratio, 1e6 real points", median(lambda: model.r_ratio(s), 5), 0.5
    yield "masters, one scalar", median_over(hvpapp.masters, _REAL[:2000].tolist()), 1e-4
    yield "the same, next to a threshold", median(lambda: hvpapp.masters(4.01), 2000), 1e-4


def high_precision() -> Iterator[Row]:
    points = RANDOM.choice(_COMPLEX, 101).tolist()
    yield "precise_masters, 38 digits", median_over(lambda t: hvpapp.precise_masters(t, 38), points), 0.06
    yield "the same, 1000 digits", median_over(lambda t: hvpapp.precise_masters(t, 1000), points[:3]), 60
    yield (
        "wronskian, 19 digits",
        median_over(lambda t: hvpapp.precise_masters(t, 19, "wronskian"), points[:9]),
        3,
    )


def observables() -> Iterator[Row]:
    model = hvpapp.load().replace(decay_constant=0.0922)
    quantities: dict[str, Callable[[hvpapp.Model], Any]] = {
        "timelike a_μ": lambda m: m.a_mu(sqrt_s_max=0.5),
        "spacelike a_μ": lambda m: m.a_mu(q2_max=0.1),
        "window": lambda m: m.window(t0=2.8),
    }
    changes: dict[str, tuple[Callable[[float], hvpapp.Model], float]] = {
        "new mass": (lambda x: model.replace(mass=0.135 + x), 0.01),
        "new mass with an error": (lambda x: model.replace(mass=gvar.gvar(0.135 + x, 0.001)), 0.01),
        "new LEC": (lambda x: model.replace(l6=gvar.gvar(-1.96 + x, 0.07)), 0.001),
        "new LEC through load": (lambda x: hvpapp.load({"lecs": {"l6": f"{-1.96 + x} +- 0.07"}}), 0.001),
    }

    def once(quantity: Callable[[hvpapp.Model], Any], change: Callable[[float], hvpapp.Model]) -> Any:
        return quantity(change(1e-5 * next(_FRESH) / _ROUNDS)).budget

    for (name, quantity), (how, (change, target)) in itertools.product(quantities.items(), changes.items()):
        yield f"{name}, {how}", median(partial(once, quantity, change), 100), target


def among_many_gvars() -> Iterator[tuple[str, float, float]]:
    def window() -> Any:
        return hvpapp.load().replace(l6=gvar.gvar(-2, 0.1), l4=gvar.gvar(1, 0.1)).window("tail").total

    before = median(window, 200)
    gvar.gvar(np.zeros(500_000), np.ones(500_000))
    yield "a window after 5e5 other gvars, over before", median(window, 200) / before, 1.5


def resummed() -> Iterator[Row]:
    model = hvpapp.load("resummed")
    masses = RANDOM.uniform(0.13, 0.3, (4, 40)).tolist()
    yield (
        "resummed window, new mass",
        median_over(lambda m: model.replace(mass=m).window("W"), masses[0]),
        0.01,
    )
    yield "resummed a_μ, new mass", median_over(lambda m: model.replace(mass=m).a_mu(), masses[1]), 0.01
    yield "resummed r_ratio, 1e6 points", median(lambda: model.r_ratio(_REAL / 60), 5), 1

    def box(mass: float) -> Any:
        return model.replace(mass=mass, decay_constant="chiral").box(4.5 * HBAR_C / mass + mass)

    yield (
        "resummed window in a box, new mass and L",
        median_over(lambda m: box(m).window("W"), masses[2]),
        0.025,
    )
    yield "eight levels", median_over(lambda m: box(m).levels(8), masses[3]), 0.02


def _ensembles(count: int) -> float:
    """Each has its own mass, L and T, all with errors through its spacing."""
    sizes = zip(RANDOM.uniform(0.06, 0.09, count), RANDOM.uniform(0.06, 0.11, count), strict=True)
    keys = [
        {"spacing": f"{a} +- 0.0005 fm", "mass": f"{m} +- 0.0003 /a", "L": "64 a", "T": "128 a"}
        for a, m in sizes
    ]

    def work() -> None:
        for analysis in analyse_ensembles(
            open_config({"ensembles": dict(enumerate(keys))})
        ).analyses.values():
            side_by_side(analysis, ["a_mu", "SD", "W", "LD", "W2"])

    return seconds(work)


def ensembles() -> Iterator[Row]:
    yield "20 ensembles, six methods, five windows", statistics.median(_ensembles(20) for _ in range(3)), 3


def commands() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        for words, target in (("--help", 0.5), ("run physical --no-plots", 2.5), ("run physical", 5)):
            command = [sys.executable, "-m", "hvpapp", *words.split()]
            run = partial(subprocess.run, command, cwd=folder, check=True, capture_output=True)
            yield f"hvpapp {words}", median(run, 3), target


def _each(function: Callable[[Any], Any], pieces: list[Any]) -> list[Any]:
    return [function(piece) for piece in pieces]


def scaling() -> Iterator[tuple[str, float, float]]:
    """At 1e7 points: the time over that of ten calls with 1e6, and the peak memory over the output."""
    model = hvpapp.load()
    many = np.tile(_REAL, 10)
    functions: dict[str, Callable[[Any], Any]] = {
        "masters": hvpapp.masters,
        "pi_hat": model.pi_hat,
        "r_ratio": model.r_ratio,
        "resummed r_ratio": hvpapp.load("resummed").r_ratio,
    }
    for name, function in functions.items():
        if name == "masters":
            x = many
        else:
            x = many * model.inputs["mass"] ** 2
        whole, in_pieces = (partial(_each, function, np.split(x, count)) for count in (1, 10))
        growth = statistics.median(user_seconds(whole) / user_seconds(in_pieces) for _ in range(3))
        yield f"{name}: time per point, 1e7 over 1e6", growth, 1.5
        tracemalloc.start()
        output = function(x)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        if name == "masters":
            size = sum(part.nbytes for part in output)
        else:
            size = output.nbytes
        yield f"{name}: peak memory over output", peak / size, 2
    yield "ensembles: time for each, 40 over 10", _ensembles(40) / (4 * _ensembles(10)), 1.5


def beside_g2tools() -> None:
    mass = 0.13957
    model = hvpapp.load().replace(order="NLO")
    spacing = 0.02  # fm
    x0 = spacing * np.arange(1500)

    def their_window() -> float:
        correlator = np.append(0, model.replace(mass=mass).correlator(x0[1:])) * (spacing / HBAR_C) ** 3
        window = g2tools.TanhWin(t0=1.5, t1=1.9, dt=0.15)
        polarization = g2tools.fourier_vacpol(
            correlator, ainv=HBAR_C / spacing, periodic=False, filter=window
        )
        return float(g2tools.a_mu(polarization, alpha=ALPHA, mmu=model.inputs["lepton_mass"]))

    def their_a_mu() -> float:
        return float(
            g2tools.a_mu(g2tools.vacpol.scalar(mass), alpha=ALPHA, mmu=model.inputs["lepton_mass"], qmax=1e5)
        )

    table = Table.plain("one loop", "hvpapp [s]", "g2tools [s]", "relative difference")
    ours: dict[str, Callable[[float], Any]] = {
        "a_μ": lambda m: model.replace(mass=m).a_mu(),
        "window W2": lambda m: model.replace(mass=m).window("W2"),
    }
    for (name, our), their in zip(ours.items(), (their_a_mu, their_window), strict=True):
        times = median_over(our, mass + 1e-6 * np.arange(1, 20)), median(their, 3)
        table.add_row(name, *(f"{x:.2g}" for x in times), f"{abs(our(mass).value / their() - 1):.1e}")
    show("", table)


def main() -> None:
    if os.environ.get("OPENBLAS_NUM_THREADS") != "1":
        sys.exit("Set OPENBLAS_NUM_THREADS=1, as `make bench` does.")
    timed = (
        arrays,
        high_precision,
        observables,
        resummed,
        ensembles,
        tables.fits,
        tables.large_files,
        spectrum.whole,
        lattice.to_the_continuum,
        spectrum.tables,
        spectrum.runs,
        compilation.runs,
        commands,
    )
    units = []
    times = defaultdict[tuple[str, float], list[float]](list)
    ratios = list[Row]()
    with progress("benchmarks", _ROUNDS * len(timed) + 1) as advance:
        for _ in range(_ROUNDS):
            units.append(median(lambda: spence(_COMPLEX), 3))
            for group in timed:
                for name, measured, target in group():
                    times[name, target].append(measured)
                advance()
        ratios += [
            *scaling(),
            *tables.scaling(),
            *spectrum.scaling(),
            *compilation.scaling(),
            *lattice.scaling(),
            *among_many_gvars(),
        ]
        advance()
    # Each round has its own U, since the speed of a shared machine drifts.
    table = Table.plain(f"U = {statistics.median(units):.2f} s", "time\n[s]", "median", "worst", "target", "")
    rows = [(name, x, np.divide(x, units), target) for (name, target), x in times.items()]
    rows += [(name, [], np.array([ratio]), target) for name, ratio, target in ratios]
    for name, taken, by_round, target in rows:
        time = f"{statistics.median(taken):.2g}" if taken else ""
        verdict = "ok" if np.median(by_round) <= target else "MISSED"
        table.add_row(
            name, time, f"{np.median(by_round):.2g}", f"{by_round.max():.2g}", f"{target:g}", verdict
        )
    show(table)
    beside_g2tools()
    spectrum.beside_g2tools()
    sys.exit(any(np.median(by_round) > target for _, _, by_round, target in rows))


if __name__ == "__main__":
    main()
