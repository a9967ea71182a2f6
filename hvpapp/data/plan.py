"""How a file is read: what each row and column is, and on what grounds."""

from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

Basis = Literal["key", "format", "heading", "numbers", "assumed"]


class Step(NamedTuple):
    subject: str
    meaning: str
    basis: Basis
    is_column: bool = False

    def __str__(self) -> str:
        return f"{self.subject}: {self.meaning} [{self.basis}]"


@dataclass
class Plan:
    """It grows while a file is read.

    A doubt is something that the numbers speak against, or that is often otherwise; it becomes a warning. An
    assumption is the usual case, which nothing in the file can confirm; results carry it as a caveat. Both
    name the key that settles them.
    """

    steps: list[Step] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    assumptions: list[str] = field(default_factory=list)
    # The keys of a config that would fix this reading.
    keys: dict[str, Any] = field(default_factory=dict)

    def add(self, subject: str, meaning: str, basis: Basis) -> None:
        self.steps.append(Step(subject, meaning, basis))

    def confirm_columns(self) -> None:
        """Note that the numbers bear out the roles that the columns were given by their position."""
        self.steps = [
            step._replace(basis="numbers") if step.is_column and step.basis == "assumed" else step
            for step in self.steps
        ]

    def add_column(self, name: str, meaning: str, basis: Basis) -> None:
        self.steps.append(Step(f"column {name}", meaning, basis, is_column=True))

    def doubt(self, text: str) -> None:
        self.doubts.append(text)

    def assume(self, text: str) -> None:
        self.assumptions.append(text)
