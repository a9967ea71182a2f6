"""The LECs and contact terms at another renormalisation scale.

lᵢ runs with γᵢ. The change of r_V1 and r_V2 follows from F_V being the same at every scale, and holds for all
masses. That of the contact terms follows likewise from Π̂, but holds for the given M and F only, since c₁ₘ
hides a logarithm of the mass.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from hvpapp.integrals.formulas.relations import Ring
from hvpapp.observables.chiral import amplitude
from hvpapp.observables.chiral.couplings import GAMMAS, PER_RENORMALISED, ChiralInputs, couplings_at
from hvpapp.observables.chiral.spectral import loop_functions

_POINTS = np.array([-1.0, -2.0])


def _polynomial(difference: Callable[[int], Any]) -> tuple[Any, Any]:
    """Return a and b of a t + b t², from its values at the two points."""
    first = difference(0)
    second = difference(1)
    return second / 2 - 2 * first, second / 2 - first


def _shifted(inputs: ChiralInputs, name: str, shift: Any) -> dict[str, Ring]:
    """Shift an LEC in the form in which it is given. A scale-free one stays as it is."""
    if (given := getattr(inputs, name)) is not None:
        return {name: given + shift}
    if (given := getattr(inputs, f"{name}r")) is not None:
        return {f"{name}r": given + shift / PER_RENORMALISED[name]}
    return {}


def run_to(inputs: ChiralInputs, scale: float) -> dict[str, Ring]:
    """Run the inputs to another scale, and return those that change."""
    step = 2 * np.log(inputs.scale / scale)
    changes: dict[str, Ring] = {"scale": scale}
    for i, gamma in GAMMAS.items():
        changes |= _shifted(inputs, f"l{i}", gamma * step / 2)

    def lost(formula: Callable[..., Any], order: int, names: tuple[str, ...]) -> tuple[Any, Any]:
        loops = loop_functions(names, _POINTS)
        old, new = (couplings_at(p, p.mass, 0, 0) for p in (inputs, inputs._replace(**changes)))

        def difference(k: int) -> Any:
            arguments = {"t": _POINTS[k]} | {name: values[k] for name, values in loops.items()}
            return formula(old, **arguments)[order] - formula(new, **arguments)[order]

        return _polynomial(difference)

    xi = couplings_at(inputs, inputs.mass, 0, 0).xi
    slope, curvature = lost(amplitude.form_factor, 2, ("B", "J1", "U"))
    changes |= _shifted(inputs, "rV1", slope / xi**2) | _shifted(inputs, "rV2", curvature / xi**2)
    names = ("B", "PiE", "PiJ0", "PiJ1", "PiJ2")
    m2 = inputs.mass**2
    (c1, _) = lost(amplitude.pi_bar, 1, names)
    (c1m, c2) = lost(amplitude.pi_bar, 2, names)
    for name, shift in {"c1": c1 / m2, "c1m": c1m / m2**2, "c2": c2 / m2**2}.items():
        if getattr(inputs, name) is not None:
            changes[name] = getattr(inputs, name) + shift / (32 * math.pi**2)
    return changes
