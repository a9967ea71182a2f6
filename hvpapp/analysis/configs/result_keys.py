"""What each result of a run is. Its name is made from this, and never taken apart again."""

from typing import Literal, NamedTuple

from hvpapp.base.html_table import html_table
from hvpapp.observables.uncertainty.result import Result

ResultKind = Literal[
    "moment",
    "a_mu",
    "window",
    "delta_alpha",
    "charge_radius",
    "anomaly",
    "data",
    "ensemble",
    "continuum",
    "hybrid",
]

A_MU_UNIT = 1e-10


class ResultKey(NamedTuple):
    """Which result of a run this is.

    `label` is the user's name for a cut or a window, or the number of a moment.
    """

    kind: ResultKind
    label: str = ""
    # The ensemble, the flavour or the table that it belongs to.
    subject: str = ""
    # Of an ensemble's result, such as "measured" or "volume"; of a table's, "a_mu".
    part: str = ""
    # Of a lattice's moment or Δα: the config's own result that it stands for.
    like: "ResultKey | None" = None

    @property
    def name(self) -> str:
        """The name in files, in the terminal and in Python."""
        if self.kind == "moment":
            return f"Pi{self.label}"
        if self.kind == "charge_radius":
            return "charge_radius2"
        return ".".join(word for word in (self.kind, self.subject, self.part, self.label) if word)

    @property
    def is_anomaly(self) -> bool:
        """Whether it is the whole Standard Model's, and not just the HVP."""
        return "anomaly" in (self.kind, self.part)

    @property
    def is_a_mu(self) -> bool:
        return self.like is None and self.kind not in ("moment", "delta_alpha", "charge_radius")

    @property
    def scale(self) -> float:
        """The unit in which people read this result."""
        if self.is_a_mu:
            return A_MU_UNIT
        return 1.0


Results = dict[ResultKey, Result]
LATTICE_ANOMALY = ResultKey("continuum", part="anomaly")


class NamedResults(dict[str, Result]):
    """Results by name. A notebook shows them as a table."""

    def _repr_html_(self) -> str:
        rows = [(name, format(x), x.unit, x.status, "; ".join(x.warnings)) for name, x in self.items()]
        return html_table(("name", "result", "unit", "status", "notes"), rows)


def by_name(results: Results) -> NamedResults:
    return NamedResults({key.name: result for key, result in results.items()})
