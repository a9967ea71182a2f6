"""An addition takes about three places: its entry in one list, its own code, and the manual."""

import dataclasses
import math
from typing import get_args

import gvar
import numpy as np
import pytest

import hvpapp
from hvpapp.analysis.configs.loading import open_config
from hvpapp.analysis.configs.result_keys import by_name
from hvpapp.analysis.runs.run import Run
from hvpapp.base.messages import Message
from hvpapp.config.ensembles import Ensemble, EnsembleKeys
from hvpapp.config.figure_list import FIGURES
from hvpapp.figures import style
from hvpapp.figures.catalogue import render
from hvpapp.integrals.methods import METHODS as INTEGRAL_METHODS
from hvpapp.integrals.public.types import MethodName
from hvpapp.observables.common.span import EVERYWHERE
from hvpapp.observables.kernels.weights import Panels
from hvpapp.observables.lattice.tail_choice import TAIL_METHODS, TailMethod
from hvpapp.observables.lattice.tails import TAILS
from hvpapp.observables.theory.orders import SOURCES, Order, Traits
from hvpapp.observables.uncertainty.arrays import ByInput, LinearisedArray
from hvpapp.observables.uncertainty.curves import Curve
from hvpapp.observables.uncertainty.linearised import Linearised
from hvpapp.observables.uncertainty.propagation import with_arguments
from hvpapp.observables.volume.methods import METHODS, VolumeMethod
from hvpapp.output.reports.run import RunReport
from tests.support import ROOT


class DoubledLoop:
    """A source of R that is neither a formula nor a spectrum: twice one loop, with an error of 10 %."""

    threshold = 2 * 0.1349768
    channels = ("all",)
    cutoff = math.inf
    growth = 0

    def __init__(self):
        self.size = gvar.gvar(2, 0.2)

    def ratio(self, energy):
        return self.size.mean * np.maximum(1 - (self.threshold / energy) ** 2, 0) ** 1.5 / 4

    def central_integrals(self, weight, span, channel, count):
        lowest, highest = max(span.lowest, self.threshold), min(span.highest, 1e9)
        edges = lowest + max(highest - lowest, 0) * np.append(0, np.geomspace(1e-16, 1, 80))
        energy, weights = weight.on(Panels(edges), count)
        return weights @ self.ratio(energy)

    def integrate(self, rule, arguments, channel="all"):
        def summed(**central):
            fixed = rule(**central)
            weight = fixed.weight(self.threshold)
            value = weight.factor * self.central_integrals(weight, fixed.span, channel, 22)[0].real
            return Linearised({"doubled": value}).scaled_by_power("size", self.size, 1)

        return with_arguments(summed, arguments).noted(Message("made up", "model"))

    def curve(self, function, channel="all"):
        def at(x, with_slopes):
            if function.weight:
                values = function.factor * self.central_integrals(function.weight(x), EVERYWHERE, channel, 22)
            else:
                values = function.per_r(x) * self.ratio(np.sqrt(x))
            return LinearisedArray(values[None], [ByInput("size", self.size, values / self.size.mean)])

        return Curve(at)

    def energies(self, highest, points):
        return np.linspace(self.threshold, highest, points)

    def highest_valid_energy(self, channel):
        return 1.0

    def earliest_valid_time(self):
        return 0.0


@pytest.fixture
def doubled(monkeypatch):
    source = DoubledLoop()
    monkeypatch.setitem(SOURCES, "doubled", Traits(lambda _: source, False, False, False, "N3LO", "physical"))
    monkeypatch.setitem(style.LINES, "doubled", {"color": "black", "label": "doubled"})
    return Run(open_config({"order": "doubled", "a_mu": {"all": {}}}))


@pytest.mark.parametrize(
    "observable",
    [
        lambda m: m.moment(3).gvar,
        lambda m: m.a_mu(q2_max=0.1).gvar,
        lambda m: m.a_mu(sqrt_s_min=0.3, sqrt_s_max=0.5).gvar,
        lambda m: m.window("W").gvar,
        lambda m: m.running_coupling(0.2).gvar,
        lambda m: m.running_coupling(0.2, timelike=True).gvar,
        lambda m: m.pi_hat(0.3, errors=True).imag,
        lambda m: m.delta_alpha(-0.3, errors=True),
        lambda m: m.cross_section(0.3, errors=True),
        lambda m: m.correlator(1.5, errors=True),
    ],
)
def test_a_new_source_gives_every_observable(doubled, model, observable):
    value = observable(doubled.config.model)
    assert value.mean == pytest.approx(2 * gvar.mean(observable(model.replace(order="NLO"))), rel=1e-8, abs=0)
    assert value.sdev == pytest.approx(0.1 * abs(value.mean), rel=1e-12, abs=0)


def test_a_new_source_gives_higher_orders_in_qed(doubled):
    one_loop = hvpapp.load(
        {"order": "spectrum", "spectrum": {"loop": {"order": "NLO", "sqrt_s_max": "0.5 GeV"}}}
    )
    own, expected = (m.a_mu(sqrt_s_max=0.5, qed="NLO").orders for m in (doubled.config.model, one_loop))
    assert own["4a"] == pytest.approx(2 * expected["4a"], rel=1e-8, abs=0)
    assert own["4c"] == pytest.approx(4 * expected["4c"], rel=1e-8, abs=0)


def test_a_new_source_gives_results_tables_and_figures(doubled, model):
    results = by_name(doubled.results)
    assert results["a_mu.all"].value == pytest.approx(
        2 * model.a_mu(q2_max=math.inf, order="NLO").value, abs=0
    )
    assert results["window.W"].status == "model"
    assert "charge_radius2" not in results
    table = RunReport(doubled).csv_files()["correlator"]
    np.testing.assert_allclose(table["doubled"], 2 * table["NLO"])
    for name in ("r_ratio", "a_mu_cutoff", "windows", "budget"):
        assert render(name, doubled)[f"{name}.csv"]
    assert doubled.failures == {}


def test_a_source_without_a_form_factor_says_so(doubled):
    model = doubled.config.model
    for ask in (model.charge_radius, lambda: model.phase(0.3), lambda: render("form_factor", doubled)):
        with pytest.raises(hvpapp.InputError, match="no form factor or phase"):
            ask()


def test_the_types_and_the_styles_follow_the_lists():
    assert get_args(Order) == tuple(SOURCES)
    assert get_args(TailMethod) == TAIL_METHODS == tuple(TAILS)
    assert get_args(VolumeMethod) == tuple(METHODS)
    assert get_args(MethodName) == ("auto", *INTEGRAL_METHODS)
    assert style.LINES.keys() == {*SOURCES, *METHODS}


def test_every_key_of_an_ensemble_has_a_value():
    assert {field.name for field in dataclasses.fields(Ensemble)} == {
        "measurements",
        *EnsembleKeys.model_fields,
    }


def test_the_manual_names_every_figure_and_every_key_of_an_ensemble():
    manual = "".join(page.read_text(encoding="utf-8") for page in (ROOT / "docs").glob("*.md"))
    assert [name for name in (*FIGURES, *EnsembleKeys.model_fields) if f"`{name}`" not in manual] == []
