"""The notebooks run, and carry their outputs."""

import nbformat
import pytest
from nbclient import NotebookClient

from tests.support import ROOT


def kinds_of_output(notebook):
    """For each cell, whether it prints and whether it draws."""
    return [
        (
            any(output.get("name") == "stdout" for output in cell.outputs),
            any("image/png" in output.get("data", {}) for output in cell.outputs),
        )
        for cell in notebook.cells
        if cell.cell_type == "code"
    ]


@pytest.mark.slow
# The kernel's client may leave its sockets to the garbage collector.
@pytest.mark.filterwarnings("ignore::ResourceWarning", "ignore::DeprecationWarning:jupyter_client")
@pytest.mark.parametrize("path", sorted((ROOT / "notebooks").glob("*.ipynb")), ids=lambda path: path.stem)
def test_notebook_runs_and_carries_its_outputs(path, tmp_path, monkeypatch):
    monkeypatch.delenv("MPLBACKEND", raising=False)
    notebook = nbformat.read(path, as_version=4)
    stored = kinds_of_output(notebook)
    NotebookClient(notebook, timeout=300, resources={"metadata": {"path": str(tmp_path)}}).execute()
    assert kinds_of_output(notebook) == stored, "run `make notebooks`"
    assert any(draws for _, draws in stored)
