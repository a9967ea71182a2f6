"""The values of the keys that say how samples are laid out, and what their Markov chain is like."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Annotated, Any, NamedTuple

import numpy as np

from hvpapp.base.arrays import Array, number_array
from hvpapp.base.errors import InputError, brief
from hvpapp.base.wording import in_words
from hvpapp.config import fields
from hvpapp.config.yaml_reader import QUOTE_PATTERNS

COLUMNS = ("replica", "cfg", "t", "value", "mean", "skip", "values")
AXES = ("cfg", "t", "mean", "re_im")
_LARGEST_NUMBER = 10**18

# A file, or a list in which each entry is a number, or a replica and a number.
Numbering = str | list[int | list[str | int]]
# The number of the first configuration that counts, for all replicas or for each.
Start = int | dict[str, int] | None


class ChainKeys(NamedTuple):
    """What the correlators of one Markov chain share: a file of factors, "auto" or a width, and its start."""

    reweighting: str | None = None
    autocorrelation: int | str | None = None
    first_configuration: Start = None


def _read_name(value: Any) -> str:
    if isinstance(value, Mapping) and set(value) & {"cfg", "replica", "source"}:
        raise InputError(QUOTE_PATTERNS)
    return fields.read_text(value)


def _read_roles(value: Any, choices: Sequence[str], repeatable: Sequence[str]) -> list[str]:
    typed = re.split(r"[\s,]+", value.strip()) if isinstance(value, str) else fields.as_list(value)
    roles = [fields.read_choice(role, choices) for role in typed]
    for role in choices:
        if roles.count(role) > 1 and role not in repeatable:
            raise InputError(f"{role} stands twice; only {in_words(repeatable)} may")
    return roles


def read_columns(value: Any) -> list[str]:
    roles = _read_roles(value, COLUMNS, ("value", "mean", "skip"))
    if ("value" in roles) == ("values" in roles):
        raise InputError(
            "give either `value`, as in [cfg, t, value], or a last `values`, as in [cfg, values]"
        )
    if "values" in roles and (roles[-1] != "values" or "t" in roles):
        raise InputError("`values` stands for all times, so it comes last and there is no column t")
    return roles


def read_axes(value: Any) -> list[str]:
    roles = _read_roles(value, AXES, ("mean",))
    if "t" not in roles:
        raise InputError("one axis must be t, as in [cfg, mean, t]")
    return roles


def _read_configuration(value: Any) -> int | list[str | int]:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if not isinstance(value, list | tuple):
        return fields.read_count(value, -_LARGEST_NUMBER, _LARGEST_NUMBER)
    if len(value) != 2:
        raise InputError("an inner list is a replica and a number, as in [[r0, 100], [r0, 110]]")
    replica, number = value
    return [str(replica), fields.read_count(number, -_LARGEST_NUMBER, _LARGEST_NUMBER)]


def read_configurations(value: Any) -> Numbering:
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if not isinstance(value, list | tuple | range):
        return fields.read_text(value)
    listed = [_read_configuration(entry) for entry in value]
    if len({type(entry) for entry in listed}) != 1:
        raise InputError("list the numbers, or for each configuration a replica and a number")
    return listed


def read_values(value: Any) -> Array:
    if np.ma.is_masked(value):
        raise InputError("some values are masked; leave out those configurations or times")
    try:
        return number_array(value, "it")
    except InputError as error:
        raise InputError(f"{error}; this key is for an array in a config that is a Python dict") from None


def read_times(value: Any) -> list[int]:
    ends = [fields.read_count(end, -10_000, 10_000) for end in fields.as_list(value)]
    if len(ends) != 2 or ends[0] >= ends[1]:
        raise InputError("give the first and the last time slice to keep, as in [-25, 60]")
    return ends


def _read_autocorrelation(value: Any) -> int | str:
    with suppress(InputError):
        return fields.read_choice(value, ["auto"])
    with suppress(InputError):
        return fields.read_count(value, 1, 10**6)
    raise InputError(f"expected auto, or a whole width B of which 1 means none; not {brief(value)}")


def _read_start(value: Any) -> Start:
    if not isinstance(value, Mapping):
        return fields.read_count(value, -_LARGEST_NUMBER, _LARGEST_NUMBER)
    return {str(key): fields.read_count(x, -_LARGEST_NUMBER, _LARGEST_NUMBER) for key, x in value.items()}


FirstConfiguration = Annotated[Start, fields.reader(_read_start)]
NameOrPattern = Annotated[str | None, fields.reader(_read_name)]
Autocorrelation = Annotated[int | str | None, fields.reader(_read_autocorrelation)]
