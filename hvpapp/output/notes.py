"""The messages of many results, each written once with the results that it concerns."""

from collections.abc import Collection, Iterable, Sequence

from hvpapp.analysis.configs.result_keys import ResultKey
from hvpapp.base.messages import IN_DOUBT, Kind, Message
from hvpapp.base.wording import in_words
from hvpapp.observables.uncertainty.result import Result, doubts_of, messages_of
from hvpapp.output.terminal import Styled

BRACKETS = "In brackets: the errors from the inputs and from truncation, in quadrature."
UNKNOWN_TRUNCATION = (
    "the truncation of the series cannot be estimated, so a bracket holds only the other errors"
)


def line_of_folded(keys: Iterable[ResultKey]) -> Styled:
    return Styled(
        f"With no reliable error, and shown by --all: {', '.join(key.name for key in keys)}.", "dim"
    )


def _subject(concerned: Sequence[str], everyone: Sequence[str]) -> str:
    others = [name for name in everyone if name not in concerned]
    if len(everyone) == 1:
        return ""
    if not others:
        return "all: "
    if len(others) < len(concerned) / 2:
        return f"all but {in_words(others)}: "
    return f"{', '.join(concerned)}: "


def _pointer_to(doubts: Sequence[Message]) -> str:
    """Stand for doubts, which have reached the terminal in full as warnings."""
    inputs = list(dict.fromkeys(x.subject for x in doubts))
    if all(inputs):
        return f"{IN_DOUBT}; see the warnings about {in_words(inputs)}"
    return f"{IN_DOUBT}; see the warnings"


def merged(said: Iterable[tuple[str, Message]], everyone: Sequence[str]) -> list[str]:
    """Take pairs of a name and a message. Write each text once, those that concern fewer names first."""
    names: dict[str, dict[str, None]] = {}
    doubts: dict[str, list[Message]] = {}
    for name, message in said:
        if message.kind == "doubt":
            doubts.setdefault(name, []).append(message)
        elif message.kind != "loops":  # a heading says that
            names.setdefault(message.text, {})[name] = None
    for name, own in doubts.items():
        names.setdefault(_pointer_to(own), {})[name] = None
    texts = sorted(names, key=lambda text: len(names[text]) == len(everyone))
    return [f"  {_subject(list(names[text]), everyone)}{text}" for text in texts]


def doubt_notes(results: Iterable[tuple[str, Result]]) -> list[str]:
    """Say which of these named results are in doubt, for a table that has no other notes."""
    named = list(results)
    said = [(name, message) for name, result in named for message in doubts_of(result)]
    return merged(said, list(dict.fromkeys(name for name, _ in named)))


def notes(
    results: Iterable[tuple[str, Result]], without: Collection[Kind] = (), said: Collection[Message] = ()
) -> list[str]:
    """Write the messages of these named results, but not those, or those kinds, that are said elsewhere."""
    named = list(results)
    unsaid = [
        (name, message)
        for name, result in named
        for message in messages_of(result)
        if message.kind not in without and message not in said
    ]
    return merged(unsaid, list(dict.fromkeys(name for name, _ in named)))
