"""Lists of configurations: their numbers where a file has none, and their reweighting factors."""

import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.base.errors import InputError, brief
from hvpapp.base.wording import counted, in_words, some_of
from hvpapp.config.sample_keys import Numbering
from hvpapp.data.correlators.configurations import Rows, named, replicas_of
from hvpapp.data.correlators.layouts import are_few_and_long, replicas_and_numbers
from hvpapp.data.formats.headings import read_heading
from hvpapp.data.formats.lists import as_one_column, read_list
from hvpapp.data.formats.patterns import replica_named
from hvpapp.data.formats.sheet import Sheet, number_in
from hvpapp.observables.lattice.autocorrelation import Configuration

_HEADINGS = {
    "replica": r"r|rep|repl|replicas?|replicum|run|stream|chain",
    "cfg": r"n|nr|no|numbers?|configs|configurations|trajectories",
    "factor": r"w|rw|rwf|weights?|factors?|reweight(ing)?(factors?)?|rwfactors?",
}


# Fewer names than this are replicas even in a short list.
_FEW = 4


def _role_by_heading(text: str) -> str:
    letters = re.sub(r"[^a-z0-9]", "", text.lower())
    if read_heading(text).role == "sample":
        return "cfg"
    return next((role for role, words in _HEADINGS.items() if re.fullmatch(words, letters)), "skip")


def _counts_the_rows(sheet: Sheet, k: int) -> bool:
    """Spot the index that pandas or a spreadsheet puts in front."""
    values = np.array([number_in(sheet.cell(row, k)) for row in range(sheet.height)])
    return values[0] in (0, 1) and bool((np.diff(values) == 1).all())


def _may_be_replicas(sheet: Sheet, k: int) -> bool:
    labels = np.asarray(sheet.columns[k])
    if sheet.is_text(k):
        return are_few_and_long(labels, sheet.height) or np.unique(labels).size < min(labels.size, _FEW)
    return are_few_and_long(labels, sheet.height) and all(
        number_in(x).is_integer() for x in np.unique(labels)
    )


def _columns(sheet: Sheet, needed: Sequence[str]) -> list[str]:
    """Give each column its role: by its heading, or else in the order of [replica,] and those `needed`."""
    roles = [_role_by_heading(text) for text in sheet.header] or ["skip"] * sheet.width
    roles = [role if role in ("replica", *needed) else "skip" for role in roles]
    mend = f"head the columns that count as {in_words(['replica (if there are several)', *needed])}"
    if twice := [role for role in ("replica", *needed) if roles.count(role) > 1]:
        raise InputError(f"{sheet.path}: several columns are headed as {twice[0]}; keep one")
    missing = [role for role in needed if role not in roles]
    free = [k for k, role in enumerate(roles) if role == "skip"]
    is_first_spare = len(free) > len(missing) and free[0] == 0
    if is_first_spare and _counts_the_rows(sheet, 0):
        free.pop(0)
    if len(free) > len(missing) and "replica" not in roles:
        before_cfg = free[0] if "cfg" in missing else roles.index("cfg") - 1
        if before_cfg in free and _may_be_replicas(sheet, before_cfg):
            roles[before_cfg] = "replica"
            free.remove(before_cfg)
    if missing and len(free) != len(missing):
        raise InputError(
            f"{sheet.place(0)} has {counted(sheet.width, 'cell')}, and each row must be "
            f"[replica,] {', '.join(needed)}, with few and long replicas; or else {mend}"
        )
    for k, role in zip(free, missing, strict=False):
        roles[k] = role
    return roles


def _configurations(sheet: Sheet, columns: Sequence[str]) -> list[Configuration]:
    replicas, numbers = replicas_and_numbers(sheet, columns)
    return list(zip(replicas.tolist(), numbers.tolist(), strict=True))


def read_numbers(given: Numbering) -> list[Configuration]:
    """Return what the key `configurations` lists, or what its file does."""
    if not isinstance(given, str):
        return [(replica_named(str(x[0])), int(x[1])) if isinstance(x, list) else ("", x) for x in given]
    sheet = read_list(Path(given))
    if sheet.height == 1:
        sheet = as_one_column(sheet)
    return _configurations(sheet, _columns(sheet, ["cfg"]))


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
    sheet = read_list(path)
    columns = _columns(sheet, ["cfg", "factor"])
    listed = _configurations(sheet, columns)
    k = columns.index("factor")
    sheet.check_decimal_marks([k])
    factors = {}
    for row, configuration in enumerate(listed):
        factors[configuration] = number_in(sheet.cell(row, k))
        if not np.isfinite(factors[configuration]):
            raise InputError(
                f"{sheet.place(row)}: the factor of {named([configuration])} is {brief(sheet.cell(row, k))}, "
                "and must be a number"
            )
    if len(factors) < len(listed):
        ((twice, _),) = Counter(listed).most_common(1)
        raise InputError(
            f"{path} has more than one factor for {named([twice])}; put the replica in front, or multiply "
            "them"
        )
    return factors


def reweighting_factors(path: Path, chain: Sequence[Configuration]) -> Array:
    """Return the factor of each configuration, with the largest size as 1."""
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
    return np.asarray(values / (np.abs(values).max() or 1))
