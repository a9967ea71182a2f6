"""What a status or a message does to a cell and to the notes. Every table and medium goes by this."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import NamedTuple

from hvpapp.base.messages import IN_DOUBT, Kind, Message, Status
from hvpapp.base.wording import in_words
from hvpapp.observables.uncertainty.notation import with_error
from hvpapp.observables.uncertainty.result import (
    Result,
    doubts_of,
    is_reliable,
    known_error,
    messages_of,
    omitted_of,
)
from hvpapp.output.table import Media, Note, Quoted, Rounded, Words

BRACKETS = "In brackets: the errors from the inputs and from truncation, in quadrature."
UNKNOWN_TRUNCATION = (
    "the truncation of the series cannot be estimated, so a bracket holds only the other errors"
)
ERRORS = "The errors are those of the inputs and of the truncation, in quadrature."
UNRELIABLE = "unreliable"
# An error below this share of the value is numerical alone, and needs no bracket.
_NUMERICAL = 1e-7
_PLAIN_DIGITS = 4
# A message gives its fact first. These start the clauses that tell the user what to do.
_ADVICE = re.compile(r"(set|give|use|choose|write|check|add|remove|mend|cut|list|if|for|to) ")


class Standing(NamedTuple):
    """How a status is shown: its name, the heading of its table, and its colour."""

    name: str
    heading: str
    colour: str = ""


STANDING: Mapping[Status, Standing] = {
    "prediction": Standing(
        "prediction", "Predictions: the series converges, and no contact term enters", "green"
    ),
    "model": Standing(
        "model", "From a model with fitted inputs: not predictions of the chiral theory", "cyan"
    ),
    "measured": Standing("measured", "Measured"),
    "leading": Standing(
        "leading term only", "Leading term only: nothing tells how large the next order is", "yellow"
    ),
    "loops": Standing("pion loops alone", "Not predictions: the pion loops alone, without LECs", "yellow"),
    "contact": Standing("rests on contact terms", "Not predictions: these rest on {}", "yellow"),
    "zero": Standing("zero", "Zero"),
    "beyond": Standing(UNRELIABLE, "Outside the range of the theory: do not quote these", "red"),
}
DOUBTED_PREDICTION = Standing(
    IN_DOUBT, "In doubt: the series converges, but an input got a warning", "yellow"
)


def standing_of(result: Result) -> Standing:
    if result.status == "prediction" and doubts_of(result):
        return DOUBTED_PREDICTION
    return STANDING[result.status]


def figures(value: float | None, scale: float, digits: int) -> str:
    """Round to so many digits, with a short exponent if one is needed."""
    if value is None:
        return ""
    rounded = float(f"{value / scale:.{digits}g}") + 0.0
    mantissa, _, power = f"{rounded:.{max(digits, 5)}g}".partition("e")
    if power:
        return f"{mantissa}e{int(power)}"
    return mantissa


def total_text(result: Result, scale: float) -> str:
    """Write the value with its known errors, or as a plain number if it has none."""
    error = known_error(result)
    if result.status == "zero":
        return "0"
    if error <= _NUMERICAL * abs(result.value) or not (result.error or any(omitted_of(result).values())):
        digits = _PLAIN_DIGITS if result.truncation_error is None else 7
        if result.numerical_error < 10.0**-digits * abs(result.value):
            return figures(result.value, scale, digits)
    return with_error(result.value / scale, error / scale)


def rounded(value: float | None, scale: float, digits: int) -> Rounded:
    return Rounded(figures(value, scale, digits), value)


def to_decimals(value: float, scale: float, decimals: int) -> Rounded:
    return Rounded(f"{value / scale:.{decimals}f}", value)


def quotable_text(cell: Quoted) -> str | None:
    """Write a result, or return `None` for one that failed or must not be quoted."""
    if cell.result is None or not is_reliable(cell.result):
        return None
    return total_text(cell.result, cell.scale)


def in_words_and_colour(cell: Quoted) -> Words:
    """Write a result for a reader who is to see why it is not there."""
    if cell.result is None:
        return Words("failed", "red")
    text = total_text(cell.result, cell.scale)
    if not is_reliable(cell.result):
        text = {"hidden": UNRELIABLE, "marked": f"{UNRELIABLE} {text}", "headed": text}[cell.if_unreliable]
    return Words(text, standing_of(cell.result).colour)


def has_unknown_truncation(result: Result) -> bool:
    """Say whether a result is shown with a bracket that is not its whole error."""
    return result.truncation_error is None and is_reliable(result)


def notes_on(
    subject: str, result: Result, without: Collection[Kind] = (), media: Media = Media.PEOPLE
) -> list[Note]:
    """Return the messages of a result, but not those kinds that are said elsewhere."""
    return [Note(subject, x, media) for x in messages_of(result) if x.kind not in without]


def doubts_on(subject: str, *results: Result | None) -> list[Note]:
    return [Note(subject, x) for result in results if result is not None for x in doubts_of(result)]


def footnotes_on(subject: str, result: Result, of_a_model: str = "") -> list[Note]:
    """Return all that a paper must say of a result, since no heading there gives its standing.

    `of_a_model` takes the place of "from a model", where that would be only a part of the truth.
    """
    messages = [message for message in messages_of(result) if message.kind != "advice"]
    if not is_reliable(result):
        messages.insert(0, Message("not quoted, since it lies outside the range of the theory"))
    elif result.status not in ("prediction", "model", "measured", "leading"):
        messages.insert(0, Message(STANDING[result.status].name))
    elif result.status == "model" and not any(message.kind == "model" for message in messages):
        messages.insert(0, Message(of_a_model or "from a model"))
    if has_unknown_truncation(result):
        messages.append(Message("the error leaves out the truncation of the series"))
    return [Note(subject, message, Media.PAPER) for message in messages]


def _subject(concerned: Sequence[str], everyone: Sequence[str]) -> str:
    others = [name for name in everyone if name not in concerned]
    if len(everyone) <= 1 or not any(concerned):
        return ""
    if not others:
        return "all: "
    if len(others) < len(concerned) / 2:
        return f"all but {in_words(others)}: "
    return f"{', '.join(concerned)}: "


def _pointer_to(doubts: Sequence[Message]) -> str:
    """Stand for some doubts."""
    inputs = list(dict.fromkeys(x.subject for x in doubts))
    if all(inputs):
        return f"{IN_DOUBT}; see the warnings about {in_words(inputs)}"
    return f"{IN_DOUBT}; see the warnings"


def once_each(notes: Iterable[Note], everyone: Sequence[str]) -> list[str]:
    """Write each text once with the names that it is about, those that concern fewer names first."""
    names: dict[str, dict[str, None]] = {}
    for note in notes:
        names.setdefault(note.message.text, {})[note.subject] = None
    texts = sorted(names, key=lambda text: len(names[text]) == len(everyone))
    return [f"{_subject(list(names[text]), everyone)}{text}" for text in texts]


def for_a_reader(message: Message) -> str:
    """Say it to someone who has only the paper, and so no use for keys or for advice."""
    if message.kind == "doubt":
        return "in doubt, since the input gave cause for a warning"
    fact, *clauses = message.text.split("; ")
    text = "; ".join([fact, *(clause for clause in clauses if not _ADVICE.match(clause))])
    return re.sub("_(?!μ)", " ", text)


def lines_of_notes(notes: Iterable[Note], everyone: Sequence[str]) -> list[str]:
    """Write notes for the terminal, where a heading says if there are no LECs and warnings give doubts."""
    remarks = []
    doubts: dict[str, list[Message]] = {}
    for note in notes:
        if note.message.kind == "doubt":
            doubts.setdefault(note.subject, []).append(note.message)
        elif note.message.kind != "loops":
            remarks.append(note)
    pointers = [Note(subject, Message(_pointer_to(own))) for subject, own in doubts.items()]
    return [f"  {line}" for line in once_each([*remarks, *pointers], everyone)]
