"""For each ensemble: the corrections for its box and pion mass, and its measured and corrected windows."""

import warnings

from hvpapp.analysis.lattice.correlator import EnsembleCorrelator
from hvpapp.analysis.lattice.own_theory import origins_of, own_theory
from hvpapp.analysis.loading import Config
from hvpapp.base.errors import InputError, InputWarning, located
from hvpapp.config.ensembles import Ensemble, Spacings, build_ensemble
from hvpapp.config.table_schema import Correlator
from hvpapp.observables.common.constants import LEPTON_MASSES
from hvpapp.observables.kernels.windows import STANDARD_WINDOWS, Window
from hvpapp.observables.lattice.flavours import doubt_about_size, flavour_of_factor
from hvpapp.observables.public.box import Box
from hvpapp.observables.resummed.source import RESUMMED
from hvpapp.observables.theory import integrated
from hvpapp.observables.uncertainty.caveats import Caveat
from hvpapp.observables.uncertainty.linearised import Linearised
from hvpapp.observables.uncertainty.result import Result, judged, linearised
from hvpapp.observables.volume.arguments import box_arguments, box_doubts
from hvpapp.observables.volume.methods import VolumeMethod

# The name of the window without edges.
WHOLE = "a_mu"
_CHARGE_FACTORS = {"isovector": 1 / 2, "light-connected": 5 / 9, "strange": 1 / 9, "charm": 4 / 9}


class EnsembleAnalysis:
    """One ensemble. Bad input is refused at once; a bound ρ only by the results that need it."""

    def __init__(self, config: Config, ensemble: Ensemble, place: str) -> None:
        self.ensemble = ensemble
        self.windows = [WHOLE, *config.settings.windows]
        self.correlator = None
        self.T = ensemble.T
        # A lattice has no photons.
        self._target = config.theory.radiating(False)
        self._origins = origins_of(config.theory, ensemble)
        self._computed: dict[tuple[str, str], Result] = {}
        with located(place):
            if ensemble.correlator is not None:
                self.correlator = EnsembleCorrelator(
                    ensemble.correlator,
                    ensemble.spacing,
                    ensemble.T,
                    is_T_exact=any(name == "T" for name, _ in ensemble.measurements),
                )
                self._check_size(self.correlator, ensemble.correlator)
                self.T = self.correlator.T
            self.theory = own_theory(self._target, ensemble)
            arguments = box_arguments(
                self.theory, ensemble.L, self.T, ensemble.tastes, ensemble.monopole_mass
            )
        self.box = Box(self.theory, arguments)
        odd = [f"{name} {doubt}" for name, doubt in self.theory.doubts if name in ensemble.inputs]
        if self.correlator is not None:
            odd += self.correlator.doubts
        for doubt in (*odd, *box_doubts(arguments)):
            warnings.warn(place + doubt, InputWarning, stacklevel=2)

    def _check_size(self, correlator: EnsembleCorrelator, keys: Correlator) -> None:
        flavour = (
            keys.flavour
            or (keys.factor and flavour_of_factor(keys.factor.mean))
            or self._target.normalisation
        )
        window = correlator.window(STANDARD_WINDOWS["W"], LEPTON_MASSES["muon"]).value
        if doubt := doubt_about_size(window, flavour, has_factor=bool(keys.factor), has_z=bool(keys.Z)):
            correlator.doubts.append(doubt)

    @property
    def parts(self) -> tuple[str, ...]:
        """The results that it has for each window."""
        if self.correlator is None:
            return "volume", "mass"
        return "measured", "volume", "mass", "corrected"

    def result(self, part: str, window: str) -> Result:
        """Compute one of the `parts`, once."""
        if (part, window) not in self._computed:
            self._computed[part, window] = getattr(self, part)(window)
        return self._computed[part, window]

    def measured(self, window: str) -> Result:
        assert self.correlator is not None
        return self._judged(self.correlator.window(self._edges(window), self.theory.inputs["lepton_mass"]))

    def volume(self, window: str, method: VolumeMethod = RESUMMED) -> Result:
        return self._judged(linearised(self.box.window(None, method, **vars(self._edges(window)))))

    def mass(self, window: str) -> Result:
        target = integrated.window(self._target, RESUMMED, self._edges(window))
        own = integrated.window(self.theory, RESUMMED, self._edges(window))
        return self._judged(target.minus(own))

    def corrected(self, window: str) -> Result:
        try:
            total = (
                self.result("measured", window) + self.result("volume", window) + self.result("mass", window)
            )
        except InputError:
            raise InputError("without its corrections, there are no corrected windows") from None
        return judged(linearised(total).noted(*self._mismatch()))

    def _edges(self, window: str) -> Window:
        if window == WHOLE:
            return Window()
        return self.theory.window(window, {})

    def _judged(self, value: Linearised) -> Result:
        return judged(value.booked_under(self._origins))

    def _mismatch(self) -> list[Caveat]:
        """Point out a charge factor that contradicts the normalisation of the corrections."""
        keys = self.ensemble.correlator
        if keys is None or keys.factor is None:
            return []
        factor = keys.factor.mean
        own = self._target.normalisation
        return [
            Caveat(f"the factor {factor:.4g} marks the correlator as {kind}, but the corrections are {own}")
            for kind, usual in _CHARGE_FACTORS.items()
            if kind != own and abs(factor / usual - 1) < 0.01
        ]


def analyse_ensembles(config: Config) -> dict[str, EnsembleAnalysis]:
    spacings = Spacings()
    analyses = {}
    for name, keys in config.settings.ensembles.items():
        place = config.origin.locate(["ensembles", name])
        analyses[name] = EnsembleAnalysis(config, build_ensemble(keys, spacings), place)
    return analyses
