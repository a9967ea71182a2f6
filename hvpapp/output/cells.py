"""A result as a short text, and the words for where it stands."""

from collections.abc import Collection, Iterable, Mapping
from typing import NamedTuple

from hvpapp.analysis.configs.result_keys import ResultKey
from hvpapp.base.messages import IN_DOUBT, Status
from hvpapp.base.wording import with_unit
from hvpapp.observables.uncertainty.linearised import ORDERS
from hvpapp.observables.uncertainty.notation import with_error
from hvpapp.observables.uncertainty.result import Result, doubts_of, known_error, omitted_of
from hvpapp.output.terminal import Styled

UNRELIABLE = "unreliable"
# An error below this share of the value is numerical alone, and needs no bracket.
_NUMERICAL = 1e-7
_PLAIN_DIGITS = 4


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


def cell(result: Result | None, scale: float, *, in_full: bool = False) -> Styled:
    """Write a result for a table that mixes them. What must not be quoted is a word, unless `in_full`."""
    if result is None:
        return Styled("failed", "red")
    colour = standing_of(result).colour
    if result.status != "beyond":
        return Styled(total_text(result, scale), colour)
    if in_full:
        return Styled(f"{UNRELIABLE} {total_text(result, scale)}", colour)
    return Styled(UNRELIABLE, colour)


def term_columns(results: Iterable[Result]) -> list[str]:
    """Return the chiral orders that these results have."""
    return list(dict.fromkeys(term for result in results for term in result.orders if term in ORDERS))


def label(key: ResultKey, result: Result) -> str:
    return with_unit(key.name, "1e-10" if key.is_a_mu else result.unit)


def column_headings(quantity: str, keys: Collection[ResultKey]) -> list[str]:
    """Head one column for each a_μ. A single one needs no name."""
    if len(keys) == 1:
        return [f"{quantity} [1e-10]"]
    return [f"{key.name}\n{quantity} [1e-10]" for key in keys]
