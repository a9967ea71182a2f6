"""How a file is read: what each row and column is, and on what grounds."""

from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from hvpapp.base.messages import Message, doubt
from hvpapp.base.wording import counted, some_of
from hvpapp.data.formats.sheet import Sheet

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
    """How one file is read, and all that is to be said about that. It grows while the file is read."""

    steps: list[Step] = field(default_factory=list)
    # Each names the key that settles it.
    messages: list[Message] = field(default_factory=list)
    # The keys of a config that would fix this reading.
    keys: dict[str, Any] = field(default_factory=dict)

    @classmethod
    def for_sheet(cls, sheet: Sheet) -> "Plan":
        """Begin with what the format has taken, joined and left out."""
        plan = cls()
        if sheet.datasets:
            plan.add(counted(len(sheet.datasets), "dataset"), some_of(sheet.datasets, 3), "format")
        if sheet.appended > 1:
            plan.add("arrays", f"{sheet.appended}, one after another; joined by rows", "format")
        for text in sheet.skipped:
            plan.add("skipped", text, "format")
        return plan

    def copy(self) -> "Plan":
        return Plan(list(self.steps), list(self.messages), dict(self.keys))

    def add(self, subject: str, meaning: str, basis: Basis) -> None:
        self.steps.append(Step(subject, meaning, basis))

    def include(self, other: "Plan", name: str) -> None:
        """Take in the plan of a part, which goes by this name if it has one."""
        self.steps += [x._replace(subject=f"{name}, {x.subject}") if name else x for x in other.steps]
        self.messages += [x.about(name) if name else x for x in other.messages]

    def confirm_columns(self) -> None:
        """Note that the numbers bear out the roles that the columns were given by their position."""
        self.steps = [
            step._replace(basis="numbers") if step.is_column and step.basis == "assumed" else step
            for step in self.steps
        ]

    def add_column(self, name: str, meaning: str, basis: Basis) -> None:
        self.steps.append(Step(f"column {name}", meaning, basis, is_column=True))

    def doubt(self, text: str) -> None:
        """Note something that the numbers speak against, or that is often otherwise."""
        self.messages.append(doubt(text))

    def remark(self, text: str) -> None:
        """Note the usual case, which nothing in the file can confirm."""
        self.messages.append(Message(text))

    @property
    def doubts_first(self) -> list[Message]:
        return sorted(self.messages, key=lambda message: message.kind != "doubt")
