"""Every message: where it must appear, and a neighbour where it must not."""

import gvar
import pytest

import hvpapp
from tests.support import unusual_inputs

pytestmark = [unusual_inputs, pytest.mark.filterwarnings("ignore:M[LT] = .* is below 3")]

TASTES = [0.17, 0.2, 0.225, 0.245]
NO_LECS = dict.fromkeys(("l1", "l2", "l4", "l6", "rV1", "rV2"), 0)


def heavy(model, mass):
    return model.replace(mass=mass, decay_constant=0.11)


def rho(model, **cut):
    return model.a_mu(order="resummed", **cut)


# The words of a message, the status that goes with it, a result that has it, and one that has not.
MESSAGES = [
    ("does not converge", "beyond", lambda m: m.window("W2"), lambda m: m.window("tail")),
    ("converges too slowly", "beyond", lambda m: m.window(t0=2.4), lambda m: m.window("tail")),
    ("to go further", "beyond", lambda m: m.window("W2"), lambda m: rho(m, sqrt_s_max=1.3)),
    ("only the leading", "leading", lambda m: m.moment(3, "NLO"), lambda m: m.moment(3, "NNLO")),
    ("all orders", "zero", lambda m: m.a_mu(sqrt_s_max=0.26), lambda m: m.a_mu(sqrt_s_max=0.28)),
    ("zero at this order", "zero", lambda m: m.charge_radius("NLO"), lambda m: m.charge_radius("NNLO")),
    ("zero within", "zero", lambda m: m.moment(3) - m.moment(3), lambda m: m.moment(3)),
    (
        "series of different orders",
        "leading",
        lambda m: m.moment(4) + m.moment(4, "NNLO"),
        lambda m: m.moment(4) + m.moment(4),
    ),
    ("estimated contact terms", "contact", lambda m: m.moment(2), lambda m: m.moment(2, "NNLO")),
    (
        "matched contact terms",
        "contact",
        lambda m: m.replace(Pi2=-0.2).moment(2),
        lambda m: m.replace(Pi2=-0.2).moment(1),
    ),
    ("hold the ω and φ", "contact", lambda m: m.replace(Pi1=0.1).moment(1), lambda m: m.moment(1)),
    (
        "pion loops alone",
        "loops",
        lambda m: m.replace(**NO_LECS).moment(5),
        lambda m: m.replace(**NO_LECS).a_mu(sqrt_s_max=0.6, channel="4pi"),
    ),
    ("momenta above 0.6 GeV", "beyond", lambda m: m.a_mu(q2_max=0.37), lambda m: m.a_mu(q2_max=0.35)),
    (
        "threshold lies above 0.6 GeV",
        "beyond",
        lambda m: heavy(m, 0.301).moment(5),
        lambda m: heavy(m, 0.299).moment(5),
    ),
    (
        "tens of times larger",
        "leading",
        lambda m: m.a_mu(sqrt_s_max=0.6, channel="4pi"),
        lambda m: m.a_mu(sqrt_s_max=0.6, channel="2pi"),
    ),
    (
        "leaves out the energies below 0.3 GeV",
        "prediction",
        lambda m: m.a_mu(sqrt_s_min=0.3, sqrt_s_max=0.4),
        lambda m: m.a_mu(sqrt_s_min=0.2, sqrt_s_max=0.4),
    ),
    (
        "within its error of a threshold",
        "prediction",
        lambda m: m.a_mu(sqrt_s_max=gvar.gvar(0.28, 0.006)),
        lambda m: m.a_mu(sqrt_s_max=gvar.gvar(0.28, 0.004)),
    ),
    ("omnes model with fitted inputs", "model", rho, lambda m: m.window("tail")),
    (
        "two-pion part below 0.9 GeV",
        "model",
        lambda m: rho(m, sqrt_s_max=0.9),
        lambda m: rho(m, sqrt_s_max=0.9, channel="4pi"),
    ),
    ("not the whole HVP", "model", lambda m: m.moment(1, "resummed"), lambda m: m.charge_radius("resummed")),
    ("15 times too low", "leading", lambda m: rho(m, channel="2pi+2pi-"), lambda m: rho(m, channel="2pi")),
    ("above 1.2 GeV", "beyond", lambda m: rho(m, sqrt_s_max=1.21), lambda m: rho(m, sqrt_s_max=1.19)),
    (
        "taste-breaking vertices",
        "model",
        lambda m: m.box(6, tastes=TASTES).a_mu(),
        lambda m: m.box(6, tastes=TASTES).a_mu("NLO"),
    ),
    (
        "taste-breaking vertices",
        "prediction",
        lambda m: m.box(6, tastes=[0.14] * 4).window("LD", "NNLO"),
        lambda m: m.box(6).window("LD", "NNLO"),
    ),
    ("log(1/t_min)", "prediction", lambda m: m.box(6).a_mu("N3LO"), lambda m: m.box(6).a_mu("NNLO")),
    ("derived here", "model", lambda m: m.box(6).a_mu(), lambda m: m.box(6).a_mu("luscher")),
    ("arXiv:1105.1892", "model", lambda m: m.box(6).a_mu("luscher"), lambda m: m.box(6).a_mu()),
    (
        "model with fitted inputs",
        "model",
        lambda m: m.box(6).a_mu("hansen-patella"),
        lambda m: m.box(6, monopole_mass=0.75).a_mu("hansen-patella"),
    ),
    (
        "leaves out cannot be estimated",
        "leading",
        lambda m: heavy(m, 0.5).box(2, monopole_mass=0.9).a_mu("hansen-patella"),
        lambda m: heavy(m, 0.4).box(2, monopole_mass=0.9).a_mu("hansen-patella"),
    ),
    ("ML = 2.94 is below 3", "model", lambda m: m.box(4.3).a_mu(), lambda m: m.box(4.4).a_mu()),
    ("MT = 2.94 is below 3", "model", lambda m: m.box(5, 4.3).a_mu(), lambda m: m.box(5, 4.4).a_mu()),
]


@pytest.mark.parametrize(("words", "status", "having", "lacking"), MESSAGES, ids=[row[0] for row in MESSAGES])
def test_a_message_stands_where_it_applies(model, words, status, having, lacking):
    result = having(model)
    assert sum(words in text for text in result.warnings) == 1
    assert result.status == status
    assert not any(words in text for text in lacking(model).warnings)
    multiple = -2 * result
    assert multiple.status == result.status
    assert multiple.warnings == result.warnings


def test_an_unusual_sign_of_a_matched_moment_is_warned_of(model):
    for changes in ({"Pi1": -0.1}, {"Pi2": 0.2}):
        with pytest.warns(hvpapp.InputWarning, match="unusual sign"):
            model.replace(**changes)
