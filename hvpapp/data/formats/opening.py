"""Find out the format of a file, and open its tables."""

import re
from pathlib import Path

from hvpapp.base.text_files import as_text
from hvpapp.data.formats import arrays, containers, dataset, hepdata, latex, pdg, pyerrors_json, text, yoda
from hvpapp.data.formats.choosing import chosen_table, matching_tables
from hvpapp.data.formats.containers import Content, look_into
from hvpapp.data.formats.lines import lines_of
from hvpapp.data.formats.sheet import Entry, Sheet


def binary_tables_or_text(path: Path, content: Content) -> list[Entry] | str:
    """Return the tables of a binary file, or of pyerrors or HEPData, and of any other file its text."""
    raw = content.raw
    if content.is_hdf5:
        # Only here, since h5py takes long to load.
        from hvpapp.data.formats import hdf5

        return hdf5.tables(path, raw)
    if raw is None or raw.startswith(containers.NPY):
        return arrays.npy_tables(path, raw)
    if raw.startswith(containers.ZIP):
        return arrays.npz_tables(path, raw)
    containers.refuse_other_binaries(path, raw)
    decoded = as_text(raw, path)
    if pyerrors_json.is_pyerrors(decoded):
        return pyerrors_json.tables(path, decoded)
    if hepdata.is_yaml(decoded):
        return hepdata.tables(path, decoded)
    return decoded


def tables_in(path: Path, table: str | None, *, may_be_dataset: bool) -> list[Entry]:
    """List the tables of a file. `table` is the one that is wanted, if the config names one."""
    content = binary_tables_or_text(path, look_into(path))
    if isinstance(content, str):
        return text_tables(path, content, table, may_be_dataset=may_be_dataset)
    return content


def text_tables(path: Path, content: str, table: str | None, *, may_be_dataset: bool) -> list[Entry]:
    lines = lines_of(path, content)
    if "BEGIN YODA_" in content and re.search(r"^[# \t]*BEGIN YODA_", content, re.MULTILINE):
        measured, histograms = yoda.tables(path, lines)
        if measured and (table is None or matching_tables(measured, table)):
            return measured
        return measured + histograms
    if pdg.is_r_file(content):
        return pdg.tables(path, lines)
    if may_be_dataset and dataset.is_dataset(lines, table):
        return dataset.tables(path, lines)
    if latex.is_tabular(lines):
        lines = latex.plain_lines(lines)
    return text.tables(path, lines)


def read_sheet(path: Path, table: str | None, observable: str) -> Sheet:
    return chosen_table(path, tables_in(path, table, may_be_dataset=observable == "correlator"), table).read()
