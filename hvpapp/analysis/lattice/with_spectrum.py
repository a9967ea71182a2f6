"""The lattice's sum beside a spectrum: the same window of each, their hybrids, and the muon's anomaly."""

from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from hvpapp.analysis.configs.loading import Config, open_config
from hvpapp.analysis.lattice.continuum import Continuum
from hvpapp.analysis.lattice.kernels import WHOLE, Observable
from hvpapp.base.errors import InputError, located
from hvpapp.observables.kernels.in_time import WindowKernel
from hvpapp.observables.kernels.windows import Window
from hvpapp.observables.lattice.continuum import as_one_term
from hvpapp.observables.theory import anomaly, integrated
from hvpapp.observables.theory.theory import Theory
from hvpapp.observables.uncertainty.linearised import Linearised
from hvpapp.observables.uncertainty.numbers import mean
from hvpapp.observables.uncertainty.result import Result, is_reliable, judged, known_error, linearised

# The entry of a budget, and the term of a hybrid, for all that comes from the spectrum.
SPECTRUM_PART = "spectrum"


def spectrum_to_compare(config: Config) -> Theory | None:
    """Open `compare_with`, for the config's own lepton."""
    source = config.settings.compare_with
    if source is None:
        return None
    with located(config.origin.locate(["compare_with"])):
        theory = open_config(source).theory
        if not theory.traits.is_whole:
            raise InputError(
                f"{source} is no spectrum, but has the order {theory.order}; name `total`, or a config of "
                "order spectrum"
            )
    return theory.changed(lepton_mass=config.theory.inputs["lepton_mass"])


class ComparedWindow(NamedTuple):
    """One window from both. There is no pull if the spectrum lacks parts of R, or an error is unreliable."""

    lattice: Result
    spectrum: Result
    pull: float | None

    def summary(self) -> dict[str, float | None]:
        return {
            "lattice": self.lattice.value,
            "lattice_error": known_error(self.lattice),
            "spectrum": self.spectrum.value,
            "spectrum_error": known_error(self.spectrum),
            "pull": self.pull,
        }


def _as_one_part(value: Linearised) -> Linearised:
    return as_one_term(value).as_term(SPECTRUM_PART).renamed(lambda _: SPECTRUM_PART)


class WithSpectrum:
    """What a sum that has all flavours gives together with a spectrum."""

    def __init__(self, config: Config, continuum: Continuum, spectrum: Theory) -> None:
        self.name = Path(str(config.settings.compare_with)).name
        self.spectrum = spectrum
        self._kernels = continuum.kernels
        self._continuum = continuum
        self._windows: dict[Observable, Linearised] = {}
        self._compared: dict[str, ComparedWindow] = {}

    @property
    def is_whole(self) -> bool:
        return not self.spectrum.spectrum.missing()

    def _edges(self, window: Observable) -> Window:
        kernel = self._kernels.summed(window)
        assert isinstance(kernel, WindowKernel)
        return kernel.edges

    def switching_time(self, window: Observable) -> float:
        """Return where the hybrid after this window goes over to the spectrum, in fm."""
        return mean(self._edges(window).t1 or 0.0)

    @property
    def switching_windows(self) -> list[str]:
        """Those that give a hybrid: they have all flavours, and an end but no beginning."""
        whole = [x for x in self._continuum.observables if not self._continuum.lacking_flavours(x)]
        return [x for x in whole if self._kernels.is_a_front(x) and not self._kernels.has_own_start(x)]

    def of_spectrum(self, window: Observable) -> Linearised:
        if window not in self._windows:
            self._windows[window] = _as_one_part(self._kernels.of_spectrum(window, self.spectrum))
        return self._windows[window]

    def _compare(self, window: str, lattice: Result) -> ComparedWindow:
        if window not in self._compared:
            theirs = judged(self.of_spectrum(window))
            difference = lattice - theirs
            has_error = bool(difference.total_error) and is_reliable(difference)
            has_pull = has_error and not anomaly.lacks_parts(theirs)
            pull = difference.value / known_error(difference) if has_pull else None
            self._compared[window] = ComparedWindow(lattice, theirs, pull)
        return self._compared[window]

    def side_by_side(self) -> dict[str, ComparedWindow]:
        """Compare the sums that exist."""
        sums = self._continuum.sums.items()
        return {name: self._compare(name, total.result) for name, total in sums if not total.lacking_flavours}

    def hybrid(self, window: Observable) -> Result:
        """Add the spectrum from where the lattice's window ends."""
        front = self._edges(window)
        rest = self.of_spectrum(replace(front, t0=front.t1, t1=None))
        return judged(linearised(self._continuum.sum(window).result).as_term("lattice").plus(rest))


def lattice_anomaly(continuum: Continuum, with_spectrum: WithSpectrum | None) -> Result:
    """Return the muon's whole anomaly, with higher orders from a whole spectrum or else the white paper."""
    leading = linearised(continuum.sum(WHOLE).result)
    if with_spectrum is None or not with_spectrum.is_whole:
        return anomaly.with_other_parts({"LO": leading} | anomaly.published_higher_orders())
    spectrum = with_spectrum.spectrum
    higher = {x: _as_one_part(integrated.a_mu(spectrum, None, qed=x)) for x in integrated.QED_ORDERS[1:]}
    return anomaly.with_other_parts({"LO": leading} | higher)
