"""Lists of configurations: their numbers where a file has none, and their reweighting factors."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.base.errors import InputError, brief
from hvpapp.base.text_files import as_text
from hvpapp.base.wording import counted, some_of
from hvpapp.config.sample_keys import Numbering
from hvpapp.data.correlators.configurations import Rows, named, replicas_of
from hvpapp.data.formats import arrays, containers
from hvpapp.data.formats.lines import lines_of, tokens, without_comments
from hvpapp.data.formats.patterns import replica_named
from hvpapp.data.formats.sheet import LARGEST_VALUE, Row, is_numeric, number_in
from hvpapp.observables.lattice.autocorrelation import Configuration


def _rows(path: Path) -> list[Row]:
    content = containers.look_into(path)
    if content.raw is None and not content.is_hdf5:
        sheet = arrays.npy_tables(path, None)[0].read()
        return [
            (k + 1, [sheet.cell(k, column) for column in range(sheet.width)]) for k in range(sheet.height)
        ]
    if content.raw is None:
        raise InputError(f"{path} is an HDF5 file; save this list as text")
    lines, _ = without_comments(lines_of(path, as_text(content.raw, path)))
    rows = [(n, tokens(line.partition("#")[0])) for n, line in lines]
    has_heading = rows and not any(map(is_numeric, rows[0][1]))
    return rows[1:] if has_heading else rows


def _listed(path: Path, after: Sequence[str]) -> list[tuple[int, Configuration, list[str]]]:
    """Read rows of a replica if there is one, a number, and the cells that `after` names."""
    rows = _rows(path)
    layout = ", ".join(["[replica,] configuration", *after])
    if not rows:
        raise InputError(f"{path} is empty; it needs rows of {layout}")
    width = len(rows[0][1])
    listed = []
    for n, cells in rows:
        if len(cells) != width or width - len(after) not in (1, 2):
            raise InputError(f"{path}, line {n} has {counted(len(cells), 'cell')}; each row must be {layout}")
        *replica, label = cells[: width - len(after)]
        number = float(label) if label.isdecimal() else number_in(label)
        if not (number.is_integer() and abs(number) < 1e15):
            raise InputError(
                f"{path}, line {n}: {brief(label)} is no number of a configuration; each row must be {layout}"
            )
        configuration = replica_named(replica[0]) if replica else "", int(number)
        listed.append((n, configuration, cells[width - len(after) :]))
    return listed


def read_numbers(given: Numbering) -> list[Configuration]:
    """Return what the key `configurations` lists, or what its file does."""
    if isinstance(given, str):
        return [configuration for _, configuration, _ in _listed(Path(given), [])]
    return [(replica_named(str(x[0])), int(x[1])) if isinstance(x, list) else ("", x) for x in given]


def renumbered(place: str, rows: Rows, listed: Sequence[Configuration]) -> Rows:
    """Put these configurations in place of the rows' own counting."""
    replicas = np.array([replica for replica, _ in listed])
    numbers = np.array([number for _, number in listed])
    new = rows._replace(replicas=np.full(rows.numbers.size, "", object), numbers=rows.numbers.copy())
    for replica in np.unique(rows.replicas).tolist():
        own = rows.replicas == replica
        meant = np.flatnonzero(replicas == replica) if replica and any(replicas) else np.arange(len(listed))
        count = rows.numbers[own].max() + 1
        if count != meant.size:
            raise InputError(
                f"{place} holds {counted(count, 'sample')}, but `configurations` lists {meant.size}"
                + (replica and f" for replica {replica}")
            )
        new.replicas[own] = replica or replicas[meant[rows.numbers[own]]]
        new.numbers[own] = numbers[meant[rows.numbers[own]]]
    return new._replace(replicas=new.replicas.astype(str))


def _read_factors(path: Path) -> dict[Configuration, float]:
    listed = _listed(path, ["factor"])
    factors = {}
    for n, configuration, (cell,) in listed:
        factors[configuration] = number_in(cell)
        if not 0 < factors[configuration] < np.inf:
            raise InputError(
                f"{path}, line {n}: the factor of {named([configuration])} is {brief(cell)}, and must be a "
                "positive number"
            )
    if len(factors) < len(listed):
        ((twice, _),) = Counter(configuration for _, configuration, _ in listed).most_common(1)
        raise InputError(
            f"{path} has more than one factor for {named([twice])}; put the replica in front, or multiply "
            "them"
        )
    return factors


def reweighting_factors(path: Path, chain: Sequence[Configuration]) -> Array:
    """Return the factor of each configuration, with the largest as 1."""
    factors = _read_factors(path)
    listed = replicas_of(factors)
    wanted = replicas_of(chain)
    # A single replica needs no name.
    if len(listed) == len(wanted) == 1 and "" in (*listed, *wanted):
        factors = {(wanted[0], number): x for (_, number), x in factors.items()}
    elif not set(wanted) <= set(listed):
        own, theirs = (some_of(names) if any(names) else "none" for names in (listed, wanted))
        raise InputError(
            f"{path} has no factor for {named([x for x in chain if x not in factors])}; its replicas are "
            f"{own}, and the correlator's are {theirs}"
        )
    if missing := [x for x in chain if x not in factors]:
        raise InputError(f"{path} has no factor for {named(missing)}")
    values = np.array([factors[x] for x in chain])
    return np.asarray(np.maximum(values / values.max(), 1 / LARGEST_VALUE))
