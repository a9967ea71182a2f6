"""What is summed over the correlators of a config: each observable by its name, as a kernel in time."""

from hvpapp.analysis.configs.loading import Config
from hvpapp.analysis.configs.result_keys import ResultKey, ResultKind
from hvpapp.base.errors import InputError, in_any_case, located
from hvpapp.config.quantities import Quantity, number
from hvpapp.observables.kernels.in_time import TimeKernel, WindowKernel
from hvpapp.observables.kernels.moments import MAX_ON_A_LATTICE, MAX_Q2, moment_kernel, running_kernel
from hvpapp.observables.kernels.windows import DEFAULT_T_MIN, Window
from hvpapp.observables.theory import integrated
from hvpapp.observables.theory.theory import Theory
from hvpapp.observables.uncertainty.linearised import Linearised
from hvpapp.observables.uncertainty.numbers import is_uncertain, mean

# The name of the window without edges.
WHOLE = "a_mu"
# The name of an observable, or the edges of a window.
Observable = str | Window


class Kernels:
    """The observables that a config sums over its correlators, by name.

    `windows` are a_μ and its windows, and `others` the moments and the Δα that the config asks for.
    """

    def __init__(self, config: Config) -> None:
        settings = config.settings
        self.settings = settings
        self._theory = config.theory
        self._points = settings.delta_alpha
        self.windows = [WHOLE, *settings.windows]
        own = [ResultKey("moment", str(n)) for n in range(1, settings.moments + 1)]
        own += [ResultKey("delta_alpha", name) for name in settings.delta_alpha]
        # Those results of the config that a lattice could give too.
        self.possible = {key.name: key for key in own}
        with located(config.origin.locate(["lattice_observables"])):
            self.others = dict(map(self._chosen, settings.lattice_observables))
        self.names = [*self.windows, *self.others]

    def _chosen(self, typed: str) -> tuple[str, ResultKey]:
        if typed in self.windows:
            raise InputError(f"{typed} is a window, and the lattice gives those anyway; remove or rename it")
        try:
            key = self.possible[in_any_case(typed, "result", self.possible)]
        except InputError as error:
            raise InputError(
                f"{error}; the config's `moments` and `delta_alpha` say which there are"
            ) from None
        if key.kind == "moment" and int(key.label) > MAX_ON_A_LATTICE:
            raise InputError(f"a lattice gives the moments up to Pi{MAX_ON_A_LATTICE}")
        if key.kind == "delta_alpha":
            point = self._points[key.label]
            if not isinstance(point, Quantity):
                raise InputError(f"{key.name} is timelike, and a lattice gives Δα at spacelike Q² only")
            if point.mean > MAX_Q2:
                raise InputError(
                    f"{key.name} is at Q² = {point.mean:g} GeV², and the volume correction is known up to "
                    f"{MAX_Q2} GeV²"
                )
        return key.name, key

    def key(self, kind: ResultKind, name: str, subject: str = "", part: str = "") -> ResultKey:
        return ResultKey(kind, name, subject, part, self.others.get(name))

    def _other(self, observable: Observable) -> ResultKey | None:
        return self.others.get(observable) if isinstance(observable, str) else None

    def corrected(self, observable: Observable) -> TimeKernel:
        """Return the kernel as the corrections take it, from a t_min on."""
        if (other := self._other(observable)) and other.kind == "moment":
            return moment_kernel(int(other.label), DEFAULT_T_MIN)
        if other:
            point = self._points[other.label]
            assert isinstance(point, Quantity)
            return running_kernel(number(point), DEFAULT_T_MIN)
        if isinstance(observable, Window):
            edges = observable
        else:
            edges = self._theory.window(None if observable == WHOLE else observable, {})
        return WindowKernel.of(edges, self._theory.inputs["lepton_mass"])

    def summed(self, observable: Observable) -> TimeKernel:
        """Return it as it is summed over the lattice: with no t_min, unless the user changed that."""
        kernel = self.corrected(observable)
        t_min = kernel.arguments["t_min"]
        if not is_uncertain(t_min) and t_min == DEFAULT_T_MIN:
            return kernel.from_time(0.0)
        return kernel

    def of_spectrum(self, observable: Observable, spectrum: Theory) -> Linearised:
        """Return the same observable from an R."""
        if observable == WHOLE:
            return integrated.a_mu(spectrum, None)
        kernel = self.summed(observable)
        if (other := self._other(observable)) and other.kind == "moment":
            return integrated.moment(spectrum, None, int(other.label))
        if other:
            return integrated.running_coupling(spectrum, None, kernel.arguments["q2"])
        return integrated.over_time(spectrum, None, kernel)

    def is_a_front(self, observable: Observable) -> bool:
        """Say whether it is a window with an end but no beginning."""
        kernel = self.summed(observable)
        return isinstance(kernel, WindowKernel) and kernel.edges.t0 is None and kernel.edges.t1 is not None

    def has_own_start(self, observable: Observable) -> bool:
        return mean(self.summed(observable).arguments["t_min"]) > 0
