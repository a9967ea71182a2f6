import gc
import os
import subprocess
import sys

import matplotlib
import pytest
from hypothesis import settings
from matplotlib import pyplot

import hvpapp
from tests import warm_start

collect_ignore = ["fixtures"]
# As the program does: looking for garbage among so many objects would take a tenth of the time.
gc.set_threshold(200_000)
matplotlib.use("agg")
settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    pyplot.close("all")


@pytest.fixture(scope="session")
def model():
    return hvpapp.load("physical")


@pytest.fixture(scope="session")
def resummed():
    return hvpapp.load("resummed")


@pytest.fixture
def cli(tmp_path):
    """Run the program in a process of its own, in an empty folder, and check its exit code."""

    def run(*words, code=0, env=None, encoding="utf-8", fresh=False, **options):
        words = [str(word) for word in words]
        if fresh or env or options or not warm_start.IS_AVAILABLE:
            done = subprocess.run(
                [sys.executable, "-m", "hvpapp", *words],
                cwd=tmp_path,
                capture_output=True,
                encoding=encoding,
                env=os.environ | {"PYTHONIOENCODING": "utf-8"} | (env or {}),
                **options,
            )
        else:
            done = warm_start.run(words, tmp_path)
        assert "Traceback" not in done.stderr
        assert done.returncode == code, done.stderr
        return done

    return run


@pytest.fixture(scope="session")
def total():
    return hvpapp.load("total")
