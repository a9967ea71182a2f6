"""The messages of many results, each written once with the results that it concerns."""

from collections.abc import Collection, Iterable, Sequence

from hvpapp.analysis.result_keys import ResultKey
from hvpapp.base.messages import Kind, Message
from hvpapp.base.wording import in_words
from hvpapp.observables.uncertainty.result import Result, messages_of
from hvpapp.output.terminal import Styled

BRACKETS = "In brackets: the errors from the inputs and from truncation, in quadrature."
UNKNOWN_TRUNCATION = (
    "the truncation of the series cannot be estimated, so a bracket holds only the other errors"
)


# These have reached the terminal as warnings already.
_WARNED_OF: tuple[Kind, ...] = ("doubt", "loops")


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


def merged(said: Iterable[tuple[str, Message]], everyone: Sequence[str]) -> list[str]:
    """Take pairs of a name and a message. Write each text once, those that concern fewer names first."""
    names: dict[str, dict[str, None]] = {}
    for name, message in said:
        if message.kind not in _WARNED_OF:
            names.setdefault(message.text, {})[name] = None
    texts = sorted(names, key=lambda text: len(names[text]) == len(everyone))
    return [f"  {_subject(list(names[text]), everyone)}{text}" for text in texts]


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
