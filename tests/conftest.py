import os
import subprocess
import sys

import matplotlib
import pytest
from hypothesis import settings
from matplotlib import pyplot

import hvpapp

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
    """Run the program as a user does, in an empty folder, and check its exit code."""

    def run(*words, code=0, env=None, encoding="utf-8", **options):
        done = subprocess.run(
            [sys.executable, "-m", "hvpapp", *map(str, words)],
            cwd=tmp_path,
            capture_output=True,
            encoding=encoding,
            env=os.environ | {"PYTHONIOENCODING": "utf-8"} | (env or {}),
            **options,
        )
        assert "Traceback" not in done.stderr
        assert done.returncode == code, done.stderr
        return done

    return run
