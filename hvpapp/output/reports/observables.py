"""The observables of a lattice as the columns of its tables: the windows in one, any others in a second."""

from typing import NamedTuple

from hvpapp.analysis.lattice.kernels import Kernels
from hvpapp.observables.theory.theory import Theory
from hvpapp.output import symbols
from hvpapp.output.media.latex import literal
from hvpapp.output.reports import captions
from hvpapp.output.table import Column


class Group(NamedTuple):
    """Observables that stand in one table, since people read them in one unit."""

    columns: dict[str, Column]
    scale: float
    # What heads the names of the rows in a terminal.
    corner: Column
    # What a caption calls them, and how it defines them.
    subject: str
    definitions: str


def _column(kernels: Kernels, name: str) -> Column:
    heading = name.replace("delta_alpha.", "delta_alpha.\n") if name in kernels.others else name
    tex = symbols.of_observable(kernels.key("continuum", name), literal, kernels.settings)
    if unit := kernels.summed(name).unit:
        return Column(f"{heading}\n[{unit}]", f"{tex} [{symbols.unit(unit)}]")
    return Column(heading, tex)


def groups_of(kernels: Kernels, theory: Theory) -> list[Group]:
    windows = Group(
        {name: _column(kernels, name) for name in kernels.windows},
        kernels.key("continuum", kernels.windows[0]).scale,
        Column("in 1e-10", " "),
        rf"$a_\mu${' and its windows' if kernels.windows[1:] else ''} {captions.IN_UNITS}",
        captions.of_windows(kernels.windows, theory),
    )
    if not kernels.others:
        return [windows]
    kinds = {"moment": "the moments", "delta_alpha": r"the running of $\alpha$"}
    others = Group(
        {name: _column(kernels, name) for name in kernels.others},
        1.0,
        Column("", " "),
        " and ".join(dict.fromkeys(kinds[key.kind] for key in kernels.others.values())),
        captions.of_results(kernels.others.values(), theory),
    )
    return [windows, others]
