"""The theory at an ensemble's own pion mass, and the measurements that its errors go back to."""

from hvpapp.config.ensembles import Ensemble
from hvpapp.observables.theory.theory import Theory
from hvpapp.observables.uncertainty.linearised import Origins, origins_among
from hvpapp.observables.uncertainty.numbers import Number, is_uncertain


def own_theory(base: Theory, ensemble: Ensemble) -> Theory:
    """Apply the ensemble's inputs to the config's theory, and let what depends on them follow."""
    changes = ensemble.inputs
    mass: Number = changes.get("mass", base.inputs["mass"])
    if "mass" in changes and "decay_constant" not in changes and "decay_constant" in base.inputs:
        changes["decay_constant"] = base.decay_constant_at(mass)
    if "rho_mass" in changes and "rho_at" not in changes:
        # The ensemble's own ρ holds at its own pion mass, where the config's width and slope do not.
        changes["rho_at"] = mass
        if not changes.keys() & {"rho_width", "rho_coupling"}:
            changes["rho_coupling"] = base.rho_coupling
        if "rho_slope" not in changes:
            x = base.inputs
            changes["rho_slope"] = x["rho_slope"] + x["rho_slope_drift"] * (mass**2 - x["rho_at"] ** 2)
    return base.changed(**changes)


def origins_of(base: Theory, ensemble: Ensemble) -> Origins:
    """Name the numbers that the user gave, so that a budget lists the spacing and not L in fm."""
    of_config = dict(base.inputs)
    if is_uncertain(ensemble.mass):
        of_config["config's mass"] = of_config.pop("mass")
    return origins_among([*ensemble.measurements, *ensemble.inputs.items(), *of_config.items()])
