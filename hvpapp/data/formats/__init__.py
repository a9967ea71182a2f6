"""One module for each file format. Each finds the tables in a file, and turns one of them into a sheet."""

import re
from collections.abc import Sequence
from pathlib import Path

from hvpapp.base.errors import InputError, brief
from hvpapp.base.text_files import as_text
from hvpapp.data.formats import arrays, containers, dataset, hepdata, latex, pdg, text, yoda
from hvpapp.data.formats.lines import lines_of
from hvpapp.data.sheet import Entry, Sheet


def binary_tables_or_text(path: Path) -> list[Entry] | str:
    """Return the tables of a binary file or of HEPData's YAML, and of any other file its text."""
    raw = None if containers.is_hdf5(path) else containers.content_of(path)
    if raw is None or raw.startswith(containers.HDF5):
        # Only here, since h5py takes long to load.
        from hvpapp.data.formats import hdf5

        return hdf5.tables(path, raw)
    if raw.startswith(containers.NPY):
        return arrays.npy_tables(path, raw)
    if raw.startswith(containers.ZIP):
        return arrays.npz_tables(path, raw)
    containers.refuse_other_binaries(path, raw)
    content = as_text(raw, path)
    if hepdata.is_yaml(content):
        return hepdata.tables(path, content)
    return content


def tables_in(path: Path, table: str | None, *, may_be_dataset: bool) -> list[Entry]:
    """List the tables of a file. `table` is the one that is wanted, if the config names one."""
    content = binary_tables_or_text(path)
    if not isinstance(content, str):
        return content
    lines = lines_of(path, content)
    if "BEGIN YODA_" in content and re.search(r"^[# \t]*BEGIN YODA_", content, re.MULTILINE):
        measured, histograms = yoda.tables(path, lines)
        if measured and (table is None or _chosen(measured, table)):
            return measured
        return measured + histograms
    if pdg.is_r_file(content):
        return pdg.tables(path, lines)
    if may_be_dataset and dataset.is_dataset(lines, table):
        return dataset.tables(path, lines)
    if latex.is_tabular(lines):
        lines = latex.plain_lines(lines)
    return text.tables(path, lines)


def _chosen(tables: Sequence[Entry], table: str | None) -> list[Entry]:
    if table is None:
        return list(tables)
    name = table.lower()
    exact = [entry for entry in tables if entry.name == table]
    exact = exact or [entry for entry in tables if entry.name.lower().strip("/") == name.strip("/")]
    if exact or not table.isdecimal():
        return exact or [entry for entry in tables if name.strip("/") in entry.name.lower()]
    return [entry for n, entry in enumerate(tables, start=1) if str(n) == table]


def listing(tables: Sequence[Entry]) -> str:
    return "; ".join(f"{n}: {entry.name}"[:70] for n, entry in enumerate(tables[:8], start=1))


def read_sheet(path: Path, table: str | None, observable: str) -> Sheet:
    """Read a file's only table, or the one that `table` picks by its number or a part of its name."""
    tables = tables_in(path, table, may_be_dataset=observable == "correlator")
    chosen = _chosen(tables, table)
    if not chosen and len(tables) == 1:
        raise InputError(f"{path} holds one table, which is not called {brief(table)}; remove `table`")
    if len(chosen) != 1:
        raise InputError(
            f"{path} holds {len(tables)} table(s) ({listing(tables)}); set `table` to one number or name"
        )
    return chosen[0].read()
