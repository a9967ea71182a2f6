"""Hadronic vacuum polarization: three-loop chiral perturbation theory, the ρ, lattice corrections and fits.

The names in `__all__` are the whole public interface. Units are GeV, and fm for Euclidean time;
t = q²/M², and real t means t + i0. The integrals are those of arXiv:2603.15252.

>>> import hvpapp
>>> hvpapp.load("physical").window(t0=2.8).total
1.99(80)e-09
"""

from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hvpapp.version import __version__

# A clone has `integrals` and `observables` beside this package, with links to them inside it. Where there are
# no symbolic links, as in a ZIP file or with git's default on Windows, Python has to be shown the way.
if not (Path(__file__).parent / "integrals").is_dir():
    __path__.append(str(Path(__file__).parents[1]))

if TYPE_CHECKING:
    from hvpapp.analysis.configs.loading import load
    from hvpapp.analysis.configs.measured import measured
    from hvpapp.analysis.fitting.fit import Fit, fit
    from hvpapp.analysis.runs.run import results
    from hvpapp.base.errors import InputError, InputWarning
    from hvpapp.figures.catalogue import plot
    from hvpapp.integrals.fast.masters import masters
    from hvpapp.integrals.public.building_blocks import elliptic_polylog, periods
    from hvpapp.integrals.public.laurent import laurent
    from hvpapp.integrals.public.precise import precise_masters
    from hvpapp.integrals.public.variables import convert
    from hvpapp.observables.chiral.exact_series import exact_series
    from hvpapp.observables.chiral.loop_tables import pi_bar_parts
    from hvpapp.observables.chiral.precise import precise_pi_bar_parts
    from hvpapp.observables.public.box import Box
    from hvpapp.observables.public.continuum import continuum
    from hvpapp.observables.public.model import Model
    from hvpapp.observables.uncertainty.result import Result
    from hvpapp.output.reports.results_file import read_results

__all__ = [
    "Box",
    "Fit",
    "InputError",
    "InputWarning",
    "Model",
    "Result",
    "__version__",
    "continuum",
    "convert",
    "elliptic_polylog",
    "exact_series",
    "fit",
    "laurent",
    "load",
    "masters",
    "measured",
    "periods",
    "pi_bar_parts",
    "plot",
    "precise_masters",
    "precise_pi_bar_parts",
    "read_results",
    "results",
]

# Imported on first use, so that `import hvpapp` and `hvpapp --help` cost nothing.
_HOMES = {
    "Box": "hvpapp.observables.public.box",
    "Fit": "hvpapp.analysis.fitting.fit",
    "InputError": "hvpapp.base.errors",
    "InputWarning": "hvpapp.base.errors",
    "Model": "hvpapp.observables.public.model",
    "Result": "hvpapp.observables.uncertainty.result",
    "continuum": "hvpapp.observables.public.continuum",
    "convert": "hvpapp.integrals.public.variables",
    "elliptic_polylog": "hvpapp.integrals.public.building_blocks",
    "exact_series": "hvpapp.observables.chiral.exact_series",
    "fit": "hvpapp.analysis.fitting.fit",
    "laurent": "hvpapp.integrals.public.laurent",
    "load": "hvpapp.analysis.configs.loading",
    "masters": "hvpapp.integrals.fast.masters",
    "measured": "hvpapp.analysis.configs.measured",
    "periods": "hvpapp.integrals.public.building_blocks",
    "pi_bar_parts": "hvpapp.observables.chiral.loop_tables",
    "plot": "hvpapp.figures.catalogue",
    "precise_masters": "hvpapp.integrals.public.precise",
    "precise_pi_bar_parts": "hvpapp.observables.chiral.precise",
    "read_results": "hvpapp.output.reports.results_file",
    "results": "hvpapp.analysis.runs.run",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module 'hvpapp' has no attribute {name!r}")
        globals()[name] = getattr(import_module(_HOMES[name]), name)
        return globals()[name]


def __dir__() -> list[str]:
    return list(__all__)
