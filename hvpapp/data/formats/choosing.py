"""Pick one of the tables in a file by the key `table`."""

from collections.abc import Sequence
from pathlib import Path

from hvpapp.base.errors import InputError, brief
from hvpapp.data.formats.patterns import CFG, pattern_of
from hvpapp.data.formats.sheet import Entry


def without_aliases(tables: Sequence[Entry]) -> list[Entry]:
    return [entry for entry in tables if not entry.is_alias]


def matching_tables(tables: Sequence[Entry], table: str | None) -> list[Entry]:
    if table is None:
        return without_aliases(tables)
    name = table.lower()
    exact = [entry for entry in tables if entry.name == table]
    exact = exact or [entry for entry in tables if entry.name.lower().strip("/") == name.strip("/")]
    if exact or not table.isdecimal():
        alike = exact or [entry for entry in tables if name.strip("/") in entry.name.lower()]
        return without_aliases(alike) or alike
    return [entry for n, entry in enumerate(without_aliases(tables), start=1) if str(n) == table]


def listing(tables: Sequence[Entry]) -> str:
    shown = without_aliases(tables)[:8]
    return "; ".join(f"{n}: {entry.name}"[:70] for n, entry in enumerate(shown, start=1))


def hint_at_a_pattern(tables: Sequence[Entry]) -> str:
    """Say how to take all arrays whose names differ by numbers alone, as the end of a sentence."""
    names = [entry.name for entry in without_aliases(tables) if entry.arrays]
    if pattern := len(names) > 3 and pattern_of(names):
        return f', or if these are the configurations of a correlator, set table: "{pattern}"'
    return ""


def chosen_table(path: Path, tables: Sequence[Entry], table: str | None) -> Entry:
    """Pick a file's only table, or the one that `table` gives the number or a part of the name of."""
    chosen = matching_tables(tables, table)
    count = len(without_aliases(tables))
    if not chosen and "*" in (table or ""):
        raise InputError(
            f"{path}: the pattern {brief(table)} has no {CFG}; put that where the number of the "
            "configuration stands, or if the arrays hold many configurations each, give their `axes`"
        )
    if not chosen and count == 1:
        raise InputError(f"{path} holds one table, which is not called {brief(table)}; remove `table`")
    if len(chosen) != 1:
        raise InputError(
            f"{path} holds {count} table(s) ({listing(tables)}); set `table` to one number or name"
            + hint_at_a_pattern(chosen or tables)
        )
    return chosen[0]
