"""The numbers that a config asks for."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import product
from typing import TYPE_CHECKING, NamedTuple

from hvpapp.analysis.configs.loading import Config
from hvpapp.analysis.configs.measured import measured_theory
from hvpapp.analysis.configs.result_keys import LATTICE_ANOMALY, ResultKey, Results
from hvpapp.base.errors import InputError, noting
from hvpapp.config.inputs import arguments
from hvpapp.config.quantities import Quantity, number
from hvpapp.config.yaml_reader import KeyPath
from hvpapp.observables.public.model import Model
from hvpapp.observables.theory.anomaly import anomaly, is_muon
from hvpapp.observables.uncertainty.result import Result, is_reliable

if TYPE_CHECKING:
    from hvpapp.analysis.lattice.continuum import Continuum
    from hvpapp.analysis.lattice.study import LatticeStudy
    from hvpapp.analysis.lattice.with_spectrum import WithSpectrum


class Request(NamedTuple):
    """A result, the place in the config that asks for it, and how to compute it."""

    key: ResultKey
    path: KeyPath
    compute: Callable[[], Result]


def _of_the_model(config: Config) -> Iterator[Request]:
    settings = config.settings
    model = config.model
    for n in range(1, settings.moments + 1):
        yield Request(ResultKey("moment", str(n)), ("moments",), partial(model.moment, n))
    for name, cut in settings.a_mu.items():
        yield Request(ResultKey("a_mu", name), ("a_mu", name), partial(model.a_mu, **arguments(cut)))
    for name in settings.windows:
        yield Request(ResultKey("window", name), ("windows", name), partial(model.window, name))
    for name, q2 in settings.delta_alpha.items():
        if isinstance(q2, Quantity):
            compute = partial(model.running_coupling, number(q2))
        else:
            compute = partial(model.running_coupling, number(q2.s), timelike=True)
        yield Request(ResultKey("delta_alpha", name), ("delta_alpha", name), compute)
    if config.theory.traits.has_form_factor:
        yield Request(ResultKey("charge_radius"), (), model.charge_radius)
    whole_orders = {cut.get("qed") for cut in settings.a_mu.values() if cut.keys() == {"qed"}}
    if {"NLO", "NNLO"} <= whole_orders and config.theory.traits.is_whole and is_muon(config.theory):
        yield Request(ResultKey("anomaly"), ("a_mu",), partial(anomaly, config.theory))


def _of_the_tables(config: Config) -> Iterator[Request]:
    if not config.settings.data:
        return
    # Only now, since tables bring SciPy with them.
    from hvpapp.analysis.tables.data_integrals import covered_cuts, integrable_tables

    for name, table in integrable_tables(config).items():
        model = Model(measured_theory(config, [name]))
        for label, cut in covered_cuts(config, table).items():
            yield Request(ResultKey("data", label, name, "a_mu"), ("data", name), partial(model.a_mu, **cut))


def _of_the_lattice(config: Config, study: "LatticeStudy") -> Iterator[Request]:
    for name, subject in study.subjects.items():
        for part in subject.parts:
            for window in study.observables:
                key = study.kernels.key("ensemble", window, name, part)
                yield Request(key, ("ensembles", name), partial(subject.result, part, window))

    if study.continuum:
        yield from _of_the_continuum(config, study.continuum, study.with_spectrum)


def _of_the_continuum(
    config: Config, continuum: "Continuum", with_spectrum: "WithSpectrum | None"
) -> Iterator[Request]:
    from hvpapp.analysis.lattice.with_spectrum import lattice_anomaly

    def limit(flavour: str, window: str) -> Result:
        return continuum.limit(flavour, window).result

    def total(window: str) -> Result:
        return continuum.sum(window).result

    path = ("continuum",)
    for window in continuum.observables:
        yield Request(continuum.kernels.key("continuum", window), path, partial(total, window))
    for flavour, window in product(continuum.flavours if continuum.has_parts else (), continuum.observables):
        yield Request(
            continuum.kernels.key("continuum", window, flavour), path, partial(limit, flavour, window)
        )
    if continuum.is_complete and is_muon(config.theory):
        yield Request(LATTICE_ANOMALY, path, partial(lattice_anomaly, continuum, with_spectrum))
    if with_spectrum:
        for window in with_spectrum.switching_windows:
            yield Request(ResultKey("hybrid", window), path, partial(with_spectrum.hybrid, window))


def lattice_of(config: Config) -> "LatticeStudy | None":
    if not config.settings.ensembles:
        return None
    # Only now, since a box brings much of SciPy with it.
    from hvpapp.analysis.lattice.study import LatticeStudy

    return LatticeStudy(config)


def compute_results(config: Config, failures: dict[str, str], study: "LatticeStudy | None") -> Results:
    """Compute all results. Those that cannot be computed go into `failures` by name, with their cause."""
    requests = [*_of_the_model(config), *_of_the_tables(config)]
    if study is not None:
        failures |= {
            ResultKey("ensemble", subject=name).name: cause for name, cause in study.failures.items()
        }
        requests += _of_the_lattice(config, study)
    results = {}
    for request in requests:
        with noting(failures, request.key.name, config.origin.locate(request.path)):
            results[request.key] = request.compute()
    return results


def resummed_instead(config: Config, results: Results) -> Results:
    """Compute by the resummed model those results at which the series fails, as far as that model holds."""
    failing = {key for key, result in results.items() if not is_reliable(result)}
    if not failing or not config.theory.traits.is_series or config.theory.chiral.is_lec_free:
        return {}
    resummed = {}
    for request in _of_the_model(replace(config, theory=replace(config.theory, order="resummed"))):
        with suppress(InputError):
            if request.key in failing and (result := request.compute()).status == "model":
                resummed[request.key] = result
    return resummed
