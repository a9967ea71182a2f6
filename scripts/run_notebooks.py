"""Run the notebooks, and store their outputs without times, so that the same results give the same files."""

import os
import tempfile
from pathlib import Path
from typing import Any

import nbformat
from nbclient import NotebookClient

# It has no types of its own.
notebooks: Any = nbformat

os.environ.pop("MPLBACKEND", None)
for path in sorted((Path(__file__).parent.parent / "notebooks").glob("*.ipynb")):
    notebook = notebooks.read(path, as_version=4)
    with tempfile.TemporaryDirectory() as folder:
        resources = {"metadata": {"path": folder}}
        NotebookClient(notebook, resources=resources, record_timing=False, coalesce_streams=True).execute()
    notebook.metadata["language_info"] = {"name": "python"}
    notebooks.write(notebook, path)
    print(path.name)
