"""Nothing is lost in the output folder."""

import errno
import json
import os
import signal
from pathlib import Path

import pytest

from hvpapp import InputError, InputWarning
from hvpapp.output.folder import MANIFEST, write_folder
from hvpapp.output.media.csv_text import csv_text

FIRST = {"plots/a.png": b"a", "tables/b.csv": "b", "results.json": "1"}
SECOND = {"tables/b.csv": "B", "results.json": "2"}


def contents(folder):
    return {
        str(p.relative_to(folder)): p.read_text()
        for p in folder.rglob("*")
        if p.is_file() and p.name != MANIFEST
    }


@pytest.fixture
def folder(tmp_path):
    write_folder(tmp_path, FIRST, "run")
    return tmp_path


def test_stale_files_go_and_others_stay(folder):
    (folder / "plots/mine.png").write_text("mine")
    write_folder(folder, {"scan.csv": "s"}, "scan")
    write_folder(folder, SECOND, "run")
    assert contents(folder) == SECOND | {"plots/mine.png": "mine", "scan.csv": "s"}


def test_a_foreign_file_is_never_replaced(folder):
    (folder / "config.yaml").write_text("mine")
    before = contents(folder)
    with pytest.raises(InputError, match="not written by hvpapp"):
        write_folder(folder, SECOND | {"config.yaml": "ours"}, "run")
    assert contents(folder) == before


def test_an_edited_file_is_kept(folder):
    (folder / "tables/b.csv").write_text("edited")
    with pytest.warns(InputWarning, match="kept as b.csv.edited-1"):
        write_folder(folder, SECOND, "run")
    assert contents(folder) == SECOND | {"tables/b.csv.edited-1": "edited"}


@pytest.mark.parametrize(("owner", "name", "calls"), [(os, "fsync", 4), (Path, "replace", 9)])
def test_a_failure_at_any_step_leaves_the_earlier_results(folder, monkeypatch, owner, name, calls):
    before, real = contents(folder), getattr(owner, name)
    for failing in range(calls):
        countdown = iter(range(100))

        def flaky(*arguments, failing=failing, countdown=countdown):
            if next(countdown) == failing:
                raise OSError(errno.ENOSPC, "No space left on device")
            return real(*arguments)

        monkeypatch.setattr(owner, name, flaky)
        with pytest.raises(InputError, match="No space left"):
            write_folder(folder, SECOND, "run")
        assert contents(folder) == before


@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGHUP"])
def test_a_signal_between_renames_waits_for_the_last(folder, monkeypatch, name):
    number = getattr(signal, name, signal.SIGINT)
    real = Path.replace
    monkeypatch.setattr(Path, "replace", lambda *arguments: (signal.raise_signal(number), real(*arguments)))
    previous = signal.signal(number, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            write_folder(folder, SECOND, "run")
    finally:
        signal.signal(number, previous)
    assert contents(folder) == SECOND


def test_the_manifest_cannot_reach_outside(folder):
    inner = folder / "inner"
    inner.mkdir()
    entry = json.loads((folder / MANIFEST).read_text())["results.json"]
    (inner / MANIFEST).write_text(json.dumps({"../results.json": entry, str(folder / "results.json"): entry}))
    write_folder(inner, SECOND, "run")
    assert (folder / "results.json").read_text() == "1"


def test_csv_cells_stay_text():
    assert csv_text({"name": ["=1+1", "a,b"], "x": [-1.5, None]}) == 'name,x\n\'=1+1,-1.5\n"a,b",\n'
