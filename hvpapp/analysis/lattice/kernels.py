"""What is summed over the correlators of a config: each observable by its name, as a kernel in time."""

from hvpapp.analysis.configs.loading import Config
from hvpapp.observables.kernels.in_time import TimeKernel, WindowKernel
from hvpapp.observables.kernels.windows import DEFAULT_T_MIN, Window
from hvpapp.observables.uncertainty.numbers import is_uncertain, mean

# The name of the window without edges.
WHOLE = "a_mu"
# The name of an observable, or the edges of a window.
Observable = str | Window


class Kernels:
    def __init__(self, config: Config) -> None:
        self._theory = config.theory
        self.names = [WHOLE, *config.settings.windows]

    def corrected(self, observable: Observable) -> TimeKernel:
        """Return the kernel as the corrections take it, from a t_min on."""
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

    def is_a_front(self, observable: Observable) -> bool:
        """Say whether it is a window with an end but no beginning."""
        kernel = self.summed(observable)
        return isinstance(kernel, WindowKernel) and kernel.edges.t0 is None and kernel.edges.t1 is not None

    def has_own_start(self, observable: Observable) -> bool:
        return mean(self.summed(observable).arguments["t_min"]) > 0
