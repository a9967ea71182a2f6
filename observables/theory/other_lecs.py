"""The LECs of the literature that are no inputs here, and what each has to do with ours."""

import re
from collections.abc import Collection

from hvpapp.base.errors import InputError, one_of

_THREE_FLAVOURS = "is a three-flavour constant"
_NO_EFFECT = "so it changes no result; leave it out"
# By their names in lower case, without a bar or an r.
_RELATIONS = {
    "l3": (
        f"only renormalises the pion mass, which is the physical one here, {_NO_EFFECT}. The three-flavour "
        "L3 enters as l1r ≈ 4 L1r + 2 L3r"
    ),
    "l5": (
        f"only adds a constant to Π, which the subtraction at q² = 0 removes, {_NO_EFFECT}. The "
        "three-flavour L5 enters as l4r ≈ 8 L4r + 4 L5r"
    ),
    "l7": f"only enters if the quark masses differ, {_NO_EFFECT}",
    "l8": f"{_THREE_FLAVOURS} that enters l3 alone, {_NO_EFFECT}",
    "l9": f"{_THREE_FLAVOURS}; give l6r = −2 L9r + (log(M_K²/μ²) + 1)/(192π²), where the last term is 6e-5",
    "l10": f"{_THREE_FLAVOURS} that enters l5 alone, {_NO_EFFECT}",
    **dict.fromkeys(("h1", "h2", "h3"), f"adds at most a constant to Π, {_NO_EFFECT}"),
    "c50": "only enters a polynomial in q² at three loops, which contact.c1m takes in; give that",
    "c56": "is the contact term of two loops; give contact.c1 = −4 c56r/F², with F in GeV",
    "c93": f"{_THREE_FLAVOURS} in the contact term of two loops; give contact.c1, or match Pi1",
}


def about_other_lec(name: object) -> str | None:
    """Say what to do with an LEC such as l̄₃ or L9r, or return `None` if this is no such name."""
    letters = re.sub(r"bar|[\s_^\u0304]", "", str(name).lower()).removesuffix("r")
    if letters in _RELATIONS:
        return f"{name} {_RELATIONS[letters]}"
    return None


def input_among(name: object, inputs: Collection[str]) -> str:
    """Return the name if it is among these inputs, and otherwise refuse it with what to do."""
    if relation := about_other_lec(name):
        raise InputError(f"unknown input; {relation}")
    return one_of(name, "input", inputs)
