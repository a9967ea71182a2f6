"""What a config alone shows to be amiss in a sum of flavours, before any samples are read."""

from collections.abc import Iterator

from hvpapp.analysis.configs.loading import Config
from hvpapp.analysis.lattice.ensemble import flavour_of
from hvpapp.analysis.lattice.kernels import Kernels
from hvpapp.base.messages import Message, doubt
from hvpapp.observables.lattice.flavours import FLAVOURS, flavour_resembling
from hvpapp.observables.theory.theory import Theory


def doubts_about_contributions(config: Config) -> dict[str, Message]:
    """Find the contributions that seem to be a flavour under another name."""
    settings = config.settings
    correlators = [
        keys
        for ensemble in settings.ensembles.values()
        for keys in (ensemble.correlator, *(ensemble.correlators or {}).values())
        if keys
    ]
    parts = [flavour_of(keys, config.theory.normalisation) for keys in correlators]
    parts += [name for name in settings.contributions if name in FLAVOURS]
    doubts = {}
    for name in settings.contributions:
        if flavour := flavour_resembling(name):
            holders = [x for x in parts if set(FLAVOURS[x].pieces) & set(FLAVOURS[flavour].pieces)]
            if holders:
                effect = f"it counts twice beside {holders[0]}; remove it, or give it a clearer name"
            else:
                effect = f"call it {flavour}, so that the sum knows that it has this flavour"
            doubts[name] = doubt(f"if the contribution {name} is the {flavour} part, {effect}")
    return doubts


def doubts_about_comparing(kernels: Kernels, spectrum: Theory) -> Iterator[Message]:
    for name in kernels.names:
        if kernels.is_a_front(name) and kernels.has_own_start(name):
            yield doubt(f"the window {name} gives no hybrid, since that would lack all below its t_min")
    if spectrum.spectrum.missing():
        yield doubt(
            "this spectrum lacks parts of R, so it gives no pulls, its hybrids are too small, and the "
            "anomaly takes its higher orders from the white paper"
        )
