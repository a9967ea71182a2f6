"""The caveats of many results, each written once with the results that it concerns."""

from collections.abc import Collection, Iterable, Sequence

from hvpapp.analysis.result_keys import ResultKey
from hvpapp.base.wording import in_words
from hvpapp.observables.uncertainty.caveats import Kind
from hvpapp.observables.uncertainty.result import Result, caveats_of
from hvpapp.output.terminal import Styled

BRACKETS = "In brackets: the errors from the inputs and from truncation, in quadrature."
INPUTS_ALONE = "no truncation error can be given, so a bracket holds only that of the inputs"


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


def merged(said: Iterable[tuple[str, str]], everyone: Sequence[str]) -> list[str]:
    """Take pairs of a name and a text. Write each text once, those that concern fewer names first."""
    names: dict[str, dict[str, None]] = {}
    for name, text in said:
        names.setdefault(text, {})[name] = None
    texts = sorted(names, key=lambda text: len(names[text]) == len(everyone))
    return [f"  {_subject(list(names[text]), everyone)}{text}" for text in texts]


def notes(results: Iterable[tuple[str, Result]], without: Collection[Kind] = ()) -> list[str]:
    """Write the caveats of these named results, but none of the kinds that are said elsewhere."""
    named = list(results)
    said = [
        (name, caveat.text)
        for name, result in named
        for caveat in caveats_of(result)
        if caveat.kind not in without
    ]
    return merged(said, list(dict.fromkeys(name for name, _ in named)))
