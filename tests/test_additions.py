"""An addition takes about three places: its entry in one list, its own code, and the manual."""

import dataclasses
import math
from typing import get_args

import numpy as np
import pytest

import hvpapp
from hvpapp.analysis.loading import open_config
from hvpapp.analysis.result_keys import by_name
from hvpapp.analysis.run import Run
from hvpapp.config.ensembles import Ensemble, EnsembleKeys
from hvpapp.config.figure_list import FIGURES
from hvpapp.figures import style
from hvpapp.figures.catalogue import render
from hvpapp.integrals.methods import METHODS as INTEGRAL_METHODS
from hvpapp.integrals.public.types import MethodName
from hvpapp.observables.chiral.source import ChiralSource
from hvpapp.observables.theory.orders import SOURCES, Order, Traits
from hvpapp.observables.uncertainty.caveats import Caveat
from hvpapp.observables.volume.methods import METHODS, VolumeMethod
from hvpapp.output import tables
from tests.support import ROOT


class DoubledLoop(ChiralSource):
    """A source of R with no form factor, which is no series."""

    def coefficients(self, quantity, channel="all"):
        one_loop = super().coefficients(quantity, channel)
        return one_loop._replace(terms=["doubled"], array=2 * one_loop.array)

    def caveats(self, quantity, **_):
        return [Caveat("made up", "model")]


@pytest.fixture
def doubled(monkeypatch):
    traits = Traits(lambda theory: DoubledLoop(theory.chiral, "NLO"), False, False, False, "N3LO", "physical")
    monkeypatch.setitem(SOURCES, "doubled", traits)
    monkeypatch.setitem(style.LINES, "doubled", {"color": "black", "label": "doubled"})
    return Run(open_config({"order": "doubled", "a_mu": {"all": {}}}))


def test_a_new_source_gives_results_tables_and_figures(doubled, model):
    results = by_name(doubled.results)
    assert results["a_mu.all"].value == pytest.approx(
        2 * model.a_mu(q2_max=math.inf, order="NLO").value, abs=0
    )
    assert (results["window.W"].status, "charge_radius2" in results) == ("model", False)
    table = tables.of_run(doubled)["correlator"]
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
