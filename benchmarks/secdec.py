"""Build the integrals with pySecDec from their propagators, and set its values and times beside ours.

`make secdec` runs this. It needs g++ and make, and keeps what it builds in build/secdec. pySecDec's own
timeout is no hard limit, so each step runs in a process group of its own, which is killed when its time is
up.
"""

import json
import math
import os
import shutil
import signal
import subprocess
import sys
import time
import timeit
from contextlib import suppress
from pathlib import Path
from typing import Any

import hvpapp
from hvpapp.output.media.terminal import show
from hvpapp.output.table import Table

FOLDER = Path("build/secdec").absolute()
BUILD_SECONDS = 600
POINT_SECONDS = 90
RELATIVE_ERROR = 1e-5
POINTS = (-2, 3)
# pySecDec's errors are a little small.
LARGEST_PULL = 4

_PROPAGATORS = {
    1: "l1**2 - 1",
    2: "l2**2 - 1",
    4: "(l1 - p)**2 - 1",
    5: "(l2 - p)**2 - 1",
    7: "(l1 + l3)**2 - 1",
    8: "(l2 + l3)**2 - 1",
}
_POWERS = {
    "E1": {1: 1, 5: 1, 7: 1, 8: 1},
    "E2": {1: 2, 5: 1, 7: 1, 8: 1},
    "E3": {1: 3, 5: 1, 7: 1, 8: 1},
    "E4": {1: 1, 2: 1, 4: 1, 7: 1, 8: 1},
    "E5": {1: 1, 2: 1, 4: 1, 5: 1, 7: 1, 8: 1},
    "E6": {1: 2, 2: 1, 4: 1, 5: 1, 7: 1, 8: 1},
}
CASES = [*((name, 2) for name in ("E1", "E2", "E3")), *((name, 4) for name in _POWERS)]


def build(name: str, dimension: int) -> None:
    import pySecDec

    integral = pySecDec.LoopIntegralFromPropagators(
        propagators=[_PROPAGATORS[k] for k in _POWERS[name]],
        powerlist=list(_POWERS[name].values()),
        loop_momenta=["l1", "l2", "l3"],
        external_momenta=["p"],
        replacement_rules=[("p*p", "t")],
        dimensionality=f"{dimension} - 2*eps",
    )
    pySecDec.loop_package(
        name=f"{name}d{dimension}",
        loop_integral=integral,
        real_parameters=["t"],
        requested_orders=[0],
        additional_prefactor="exp(3*eps*EulerGamma)",
        contour_deformation=False,
        decomposition_method="geometric",
        processes=1,
    )
    subprocess.run(["make", "-C", f"{name}d{dimension}", "disteval"], check=True)


def evaluate(package: str, t: float) -> None:
    from pySecDec.integral_interface import DistevalLibrary

    one_core = [[sys.executable, "-m", "pySecDecContrib", "pysecdec_cpuworker"]]
    library = DistevalLibrary(f"{package}/disteval/{package}.json", workers=one_core, verbose=False)
    start = time.perf_counter()
    result = library(
        parameters={"t": t}, epsrel=RELATIVE_ERROR, epsabs=1e-9, timeout=POINT_SECONDS / 2, format="json"
    )
    terms = {power: (value.real, error.real) for (power,), (value, error) in result["sums"][package].items()}
    Path(f"{package}.out").write_text(json.dumps({"terms": terms, "seconds": time.perf_counter() - start}))


def step(limit: float, *words: Any) -> bool:
    """Run `build` or `evaluate` in a new process, and say whether it succeeded in time."""
    with (FOLDER / "log.txt").open("a") as log:
        command = [sys.executable, __file__, *map(str, words)]
        process = subprocess.Popen(command, cwd=FOLDER, stdout=log, stderr=log, start_new_session=True)
        try:
            return process.wait(limit) == 0
        except subprocess.TimeoutExpired:
            return False
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
            process.wait()


def ours(name: str, dimension: int, t: float) -> tuple[dict[int, float], float, float]:
    """By power of ε in pySecDec's sign, and our times in doubles and at 30 digits."""
    works = {
        2: (lambda: hvpapp.masters(t), lambda: hvpapp.precise_masters(t, 30)),
        4: (lambda: hvpapp.laurent(t), lambda: hvpapp.laurent(t, digits=30)),
    }[dimension]
    double, precise = (min(timeit.repeat(work, number=1, repeat=5)) for work in works)
    if dimension == 2:
        return {0: -getattr(hvpapp.masters(t), name).real}, double, precise
    return dict(zip(range(-3, 1), hvpapp.laurent(t)[name].real, strict=True)), double, precise


def _built(name: str, dimension: int) -> float | None:
    """The seconds that the build took, now or earlier."""
    record = FOLDER / f"{name}d{dimension}.built"
    if not record.exists():
        shutil.rmtree(FOLDER / f"{name}d{dimension}", ignore_errors=True)
        start = time.perf_counter()
        if not step(BUILD_SECONDS, "build", name, dimension):
            return None
        record.write_text(str(time.perf_counter() - start))
    return float(record.read_text())


def main() -> None:
    FOLDER.mkdir(parents=True, exist_ok=True)
    table = Table.plain(
        "integral", "t", "build [s]", "point [s]", "error", "pull", "over doubles", "over 30 digits"
    )
    failures = 0
    for name, dimension in CASES:
        package = f"{name}d{dimension}"
        label = f"{name}, d = {dimension}"
        built = _built(name, dimension)
        print(label, file=sys.stderr)
        for t in POINTS:
            if built is None or not step(POINT_SECONDS, "evaluate", package, t):
                table.add_row(label, str(t), "failed or timed out")
                failures += 1
                continue
            theirs = json.loads((FOLDER / f"{package}.out").read_text())
            (exact, double, precise) = ours(name, dimension, t)
            pull = max(
                abs(value - exact.get(int(power), 0)) / math.hypot(error, 1e-12)
                for power, (value, error) in theirs["terms"].items()
            )
            failures += pull > LARGEST_PULL
            seconds = theirs["seconds"]
            (value, error) = theirs["terms"]["0"]
            ratios = (f"{seconds / own:.0f}" for own in (double, precise))
            table.add_row(
                label,
                str(t),
                f"{built:.0f}",
                f"{seconds:.2g}",
                f"{abs(error / value):.0e}",
                f"{pull:.1f}",
                *ratios,
            )
    show(
        table,
        "error: pySecDec's relative one, of the finite part. pull: the largest among the powers of ε.",
        f"The last two columns are its time for a point over ours for all integrals. Its log is in {FOLDER}.",
    )
    sys.exit(bool(failures))


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["build", name, dimension]:
            build(name, int(dimension))
        case ["evaluate", package, t]:
            evaluate(package, float(t))
        case _:
            main()
