"""Against Feynman diagrams built from the authors' own vertices. The reference file names its sources."""

import json
import math

import numpy as np
import pytest

import hvpapp
from tests.support import TESTS, as_complex, relative, unusual_inputs

pytestmark = [unusual_inputs, pytest.mark.filterwarnings("ignore:ML = .* is below 3")]

DIAGRAMS = json.loads((TESTS / "reference/diagrams.json").read_text())
LECS = ("l1", "l2", "l4", "l6", "rV1", "rV2")
AMPLITUDES = DIAGRAMS["pi_bar_lec"]["rows"]


def model_and_xi(model, row):
    lecs = {name: row[name] for name in LECS}
    changed = model.replace(mass=row["M_GeV"], scale=row["mu_GeV"], decay_constant=0.1, c1m=0, c2=0, **lecs)
    return changed, (row["M_GeV"] / (4 * math.pi * 0.1)) ** 2


@pytest.mark.parametrize("row", AMPLITUDES)
def test_the_three_loop_terms_with_lecs(model, row):
    changed, xi = model_and_xi(model, row)
    t = row["t"]
    log = 2 * math.log(row["M_GeV"] / row["mu_GeV"])
    q2 = t * row["M_GeV"] ** 2
    three_loops = 32 * math.pi**2 * (changed.pi_hat(q2) - changed.pi_hat(q2, "NNLO")) / xi**2
    with_lecs = three_loops - sum(hvpapp.pi_bar_parts(t, log))
    # The part of the diagrams that our contact terms absorb.
    polynomial = t * (4 * row["l6"] ** 2 + 8 * row["rV2"]) * log
    assert relative(polynomial, row["polynomial"][0]) < 1e-12
    assert relative(with_lecs + polynomial, as_complex(row["diagrams"])) < 1e-10


@pytest.mark.parametrize("row", [row for row in AMPLITUDES if "Re_f2_by_unitarity" in row])
def test_the_two_loop_form_factor(model, row):
    changed, xi = model_and_xi(model, row)
    q2 = row["t"] * row["M_GeV"] ** 2
    two_loops = (changed.form_factor(q2) - changed.form_factor(q2, "NNLO")) / xi**2
    assert relative(two_loops.real, row["Re_f2_by_unitarity"]) < 1e-10


@pytest.mark.parametrize("row", DIAGRAMS["volume_nnlo"]["rows"])
def test_the_box_through_two_loops(model, row):
    changed = model.replace(mass=row["M_GeV"], decay_constant=row["F_GeV"], l6=row["l6"], scale=row["mu_GeV"])
    box = changed.box(row["L_fm"])
    q2 = -np.array(row["Q2_GeV2"])
    one_loop = box.pi_hat(q2, "NLO", t_min=0)
    assert relative(one_loop, row["NLO"]) < 2e-7
    assert relative(box.pi_hat(q2, "NNLO", t_min=0) - one_loop, row["NNLO_term"]) < 2e-7


@pytest.mark.parametrize("row", DIAGRAMS["running"]["rows"])
def test_the_running_of_the_couplings(model, row):
    start = DIAGRAMS["running"]["start"]
    couplings = {name: start[name] for name in (*LECS, "c1")}
    changed = model.replace(scale=start["mu_GeV"], decay_constant=start["F_GeV"], **couplings)
    moved = changed.at_scale(row["mu_GeV"]).inputs
    for name in ("rV1", "rV2", "c1"):
        assert relative(moved[name], row[name]) < 1e-10
