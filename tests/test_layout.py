"""The layers import downwards only, and an install claims one top-level name."""

import ast
import subprocess
import sys
from graphlib import TopologicalSorter

import pytest

from tests.support import ROOT

LAYERS = ["base", "integrals", "observables", "config", "data", "analysis", "output", "figures", "commands"]


def imports_of(path):
    names = set()
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            names |= {f"{node.module}.{alias.name}" for alias in node.names}
        elif isinstance(node, ast.Import):
            names |= {alias.name for alias in node.names}
    return names


def imports(layer):
    return {name for path in (ROOT / "hvpapp" / layer).resolve().rglob("*.py") for name in imports_of(path)}


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_run_one_way(layer):
    used = {name.split(".")[1] for name in imports(layer) if name.startswith("hvpapp.")}
    assert "base" in used
    assert used <= {"version", *LAYERS[: LAYERS.index(layer) + 1]}


def modules():
    """Return what each module imports, also within functions or for type checkers."""
    paths = {}
    for top in ("hvpapp", "integrals", "observables"):
        for path in (ROOT / top).rglob("*.py"):
            if path.resolve() == path:
                name = ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
                paths[name if top == "hvpapp" else f"hvpapp.{name}"] = path
    graph = {}
    for name, path in paths.items():
        imported = {x if x in paths else x.rpartition(".")[0] for x in imports_of(path)}
        graph[name] = imported & paths.keys()
    return graph


def test_no_file_imports_in_a_circle():
    graph = modules()
    assert "hvpapp.observables.lattice.tails" in graph["hvpapp.observables.public.model"]
    assert len(list(TopologicalSorter(graph).static_order())) == len(graph)


def test_no_folder_imports_in_a_circle():
    graph = modules()
    packages = {name.rpartition(".")[0] for name in graph}
    folder_of = {name: name if name in packages else name.rpartition(".")[0] for name in graph}
    folders = {}
    for name, imported in graph.items():
        # The top of the package only exports, and holds the version.
        others = {folder_of[x] for x in imported} - {folder_of[name], "hvpapp"}
        folders.setdefault(folder_of[name], set()).update(others)
    assert "hvpapp.data.formats" in folders["hvpapp.data.tables"]
    assert len(list(TopologicalSorter(folders).static_order())) == len(folders)


@pytest.mark.parametrize("layer", ["integrals", "observables"])
def test_the_physics_knows_no_files_or_screens(layer):
    packages = {name.partition(".")[0] for name in imports(layer)}
    assert "numpy" in packages
    assert not packages & {"yaml", "typer", "rich", "pydantic", "matplotlib"}


def test_a_users_modules_of_the_same_names_are_left_alone(tmp_path):
    for name in ("integrals", "observables"):
        (tmp_path / f"{name}.py").write_text("raise SystemExit('executed')")
    code = "import hvpapp; print(hvpapp.load().window('tail').status)"
    done = subprocess.run([sys.executable, "-c", code], cwd=tmp_path, capture_output=True, text=True)
    assert done.stdout == "prediction\n"
    assert done.stderr == ""


def test_the_install_claims_one_name(tmp_path):
    names = ["hvpapp", "integrals", "observables", "configs", "tests", "benchmarks", "scripts"]
    code = f"from importlib.util import find_spec; print([name for name in {names} if find_spec(name)])"
    done = subprocess.run([sys.executable, "-c", code], cwd=tmp_path, capture_output=True, text=True)
    assert done.stdout == "['hvpapp']\n"


def test_the_map_names_every_folder_of_the_source():
    page = (ROOT / "CONTRIBUTING.md").read_text(encoding="utf-8")
    folders = {
        path.parent.relative_to(ROOT).as_posix()
        for top in ("hvpapp", "integrals", "observables")
        for path in (ROOT / top).glob("*/**/__init__.py")
        if path.resolve() == path
    }
    assert len(folders) > 20
    assert [folder for folder in folders if f"`{folder}/`" not in page] == []
