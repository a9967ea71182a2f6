"""The types of the public functions' arguments and results, as a user's type checker sees them."""

from decimal import Decimal
from fractions import Fraction
from typing import Literal, SupportsComplex, SupportsFloat

# A number that is read without rounding. mpmath's numbers are among the last two.
ExactNumber = complex | str | Fraction | Decimal | SupportsFloat | SupportsComplex
MethodName = Literal[
    "auto",
    "ode",
    "series",
    "bubbles",
    "bessel",
    "polylog",
    "eisenstein",
    "poisson",
    "wronskian-real",
    "wronskian",
    "feynman",
]
Variable = Literal["t", "beta", "q", "tau", "theta", "sunset"]
