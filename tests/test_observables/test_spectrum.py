"""The bundled spectrum, its pieces, and the higher orders in QED."""

import math
import pickle
from itertools import pairwise

import gvar
import mpmath
import numpy as np
import pytest
from scipy.integrate import dblquad, quad

import hvpapp
from hvpapp.observables.common.constants import ALPHA, HBAR_C, LEPTON_MASSES
from hvpapp.observables.kernels import higher_orders
from hvpapp.observables.kernels.leptons import lepton_loop, leptonic_delta_alpha
from hvpapp.observables.uncertainty.result import omitted_of
from tests.support import SPECTRUM, relative

TOTAL = SPECTRUM["total"]
CHARGED = {"pion": {"mass": "139.57 MeV"}}
BUMP = {"r_ratio": [[0.5, 1], [0.7, 3], [1.2, 2]]}


def spectrum_of(**pieces):
    return hvpapp.load(CHARGED | {"order": "spectrum", "spectrum": pieces})


def test_a_mu_by_piece(total):
    result = total.a_mu()
    assert list(result.orders) == list(TOTAL["a_mu_by_piece"])
    for name, expected in TOTAL["a_mu_by_piece"].items():
        assert relative(result.orders[name], expected) < (1e-5 if name == "five_quarks" else 1e-9)
    assert result.status == "model"
    assert "no independent determination" in result.warnings[1]


@pytest.mark.parametrize("lepton", LEPTON_MASSES)
def test_the_classes_of_qed(total, lepton):
    model = total.replace(lepton_mass=LEPTON_MASSES[lepton])
    terms = {"LO": model.a_mu().value} | model.a_mu(qed="NLO").orders
    if lepton == "muon":
        terms |= model.a_mu(qed="NNLO").orders
    assert terms == pytest.approx(TOTAL["a_mu_by_qed_class"][lepton], rel=1e-5, abs=0)


def test_windows_moments_and_the_running(total):
    assert (
        relative([total.window(name).value for name in TOTAL["windows"]], [*TOTAL["windows"].values()]) < 2e-7
    )
    assert relative([total.moment(n).value for n in (1, 2, 3)], [*TOTAL["moments"].values()]) < 1e-7
    for q2, expected in TOTAL["running_coupling"].items():
        assert (
            relative([total.running_coupling(float(q2)).value, total.delta_alpha(-float(q2))], expected)
            < 1e-6
        )
    for s, expected in TOTAL["delta_alpha"].items():
        assert relative(total.delta_alpha(float(s)), complex(*expected)) < 1e-6
        assert relative(total.running_coupling(float(s), timelike=True).value, expected[0]) < 1e-6


@pytest.mark.parametrize("place", SPECTRUM["perturbative"])
def test_perturbative_qcd(place):
    flavours, energy = place.split()
    model = spectrum_of(quarks={"flavours": flavours, "sqrt_s_min": f"{0.9 * float(energy)} GeV"})
    assert relative(model.r_ratio(float(energy) ** 2), SPECTRUM["perturbative"][place]) < 1e-5


def test_the_kernels_of_qed():
    for x, expected in SPECTRUM["kappa_4a"].items():
        assert higher_orders.kappa(math.log(float(x) / (1 - float(x)))) == pytest.approx(expected, rel=1e-9)
    assert higher_orders.kappa(47) == pytest.approx(-23 / 18)
    assert SPECTRUM["nnlo_coefficients"] == higher_orders.NNLO_EXPANSIONS


@pytest.mark.parametrize("q", [1e-6, 0.9, 1.1, 1e4, -0.5, -3.0, -40.0])
def test_a_leptons_loop(q):
    ends = [0, 0.5] if q > -4 else [0, (1 - math.sqrt(1 + 4 / q)) / 2, 0.5]
    expected = complex(
        4 * mpmath.quad(lambda x: x * (1 - x) * mpmath.log(1 + mpmath.mpc(q, -1e-25) * x * (1 - x)), ends)
    )
    assert relative(lepton_loop(np.array([q - 1e-30j])), expected) < 1e-9


def test_the_leptonic_running_at_the_z():
    # One loop gives 314.19e-4 (hep-ph/9803313), and each lepton an imaginary part of −α/3.
    assert leptonic_delta_alpha(np.array([91.187**2]))[0] == pytest.approx(0.031419 - 1j * ALPHA, abs=1e-6)


def test_the_double_integral_of_class_6c():
    def h(q):
        return q / (q + 50)

    pi2 = math.pi**2
    p = np.poly1d([24 * (435 - 44 * pi2), 988 * pi2 - 9765, 1855 - 188 * pi2, 0]) / (2 * (32 * pi2 - 315))
    q, matrix = higher_orders._double_integral()
    expected, _ = dblquad(lambda u, t: p(u) * h(1 / t) * h(1 / (t * u)), 0, 1, 0, 1, epsabs=1e-12)
    assert relative(h(q) @ matrix @ h(q), expected) < 1e-8


def test_the_budget_is_the_response_to_each_input(total):
    results = {
        "LO": lambda m: m.a_mu(),
        "NLO": lambda m: m.a_mu(qed="NLO"),
        "NNLO": lambda m: m.a_mu(qed="NNLO"),
    }
    results["W"] = lambda m: m.window("W")
    for name in ("alpha_s", "phi.width_ee", "continuum.normalisation", "rho_width", "l6"):
        x = total.inputs[name]
        up, down = (total.replace(**{name: x.mean + side * x.sdev / 100}) for side in (1, -1))
        for result in results.values():
            change = 50 * (result(up).value - result(down).value)
            assert relative(result(total).budget[name], abs(change)) < 1e-5
            assert gvar.cov(result(total).gvar, x) * change > 0


def test_the_truncation_errors_of_the_pieces(total):
    parts = omitted_of(total.a_mu())
    threshold = total.a_mu(sqrt_s_max=0.3, order="N3LO")
    assert relative(parts["chiral series"], threshold.truncation_error) < 1e-8
    assert 1e-11 < -parts["perturbative series"] < 3e-11
    low = total.a_mu(sqrt_s_max=0.3)
    assert low.status == "prediction"
    assert (low.total - threshold.total).sdev < 1e-8 * low.total_error


def test_ranges_add_up_also_at_a_narrow_resonance(total):
    ends = [0, 0.29, 0.78, 1.0, 3.0969, 12, math.inf]
    parts = sum(total.a_mu(sqrt_s_min=a, sqrt_s_max=b) for a, b in pairwise(ends))
    assert (parts - total.a_mu()).status == "zero" or abs((parts - total.a_mu()).value) < 1e-18
    assert total.a_mu(sqrt_s_max=0.2).status == "zero"


def test_a_window_starts_at_zero_unless_told_otherwise(total):
    whole, cut = total.window("SD"), total.window("SD", t_min=0.1)
    early, _ = quad(
        lambda x0: total.window_weight(x0, "SD") * total.correlator(x0), 1e-6, 0.1, epsabs=0, epsrel=1e-8
    )
    assert relative(whole.value - cut.value, early) < 1e-6
    config = CHARGED | {"order": "spectrum", "spectrum": {"bump": BUMP}}
    given = hvpapp.load(config | {"windows": {"SD": {"t1": "0.4 fm", "t_min": "0.1 fm"}}})
    assert given.window("SD").value == hvpapp.load(config).window("SD", t_min=0.1).value
    assert total.window("SD", order="resummed").value == total.window("SD", order="resummed", t_min=0.1).value


def test_the_functions_of_listed_points():
    model = spectrum_of(bump=BUMP | {"normalisation_error": "3%"})

    def integral(weight):
        def integrand(energy):
            return weight(energy) * np.interp(energy, [0.5, 0.7, 1.2], [1, 3, 2])

        return quad(integrand, 0.5, 1.2, points=[0.7], epsabs=0, complex_func=True)[0]

    assert list(model.r_ratio(np.array([0.4, 0.5, 0.6, 1.2, 1.3]) ** 2)) == pytest.approx([0, 1, 2, 2, 0])
    assert model.cross_section(0.36) == pytest.approx(2 * 86.85 / 0.36, rel=1e-4)
    for x0 in (0.01, 1, 30):
        expected = integral(lambda e, x0=x0: e**2 * math.exp(-e * x0 / HBAR_C) / (12 * math.pi**2))
        assert relative(model.correlator(x0), expected) < 1e-9
    for q2 in (-3.0, 0.1, 0.4 + 0.1j, 0.4 - 0.1j, 9.0):
        assert (
            relative(model.pi_hat(q2), integral(lambda e, q2=q2: q2 / (6 * math.pi**2 * e * (e**2 - q2))))
            < 1e-9
        )
    assert relative(model.moment(40).value, integral(lambda e: -(e**-81) / (6 * math.pi**2))) < 1e-9
    value = model.pi_hat([0.4, -1], errors=True)
    np.testing.assert_allclose(gvar.sdev(value.real), 0.03 * np.abs(model.pi_hat([0.4, -1]).real))
    assert gvar.sdev(model.r_ratio(gvar.gvar(0.36, 0.012), errors=True)) == pytest.approx(
        math.hypot(0.06, 0.1)
    )


def test_a_point_on_a_jump_is_taken_just_above(total):
    for energy in (1.0, 1.8, 3.0969):
        assert total.delta_alpha(energy**2) == pytest.approx(total.delta_alpha((energy + 1e-4) ** 2))


def test_a_resonance_tends_to_a_narrow_one():
    keys = {"mass": "3.1(1) GeV", "width_ee": "5 keV"}
    narrow, broad = (spectrum_of(psi=keys | more).a_mu() for more in ({}, {"width": "10 keV"}))
    assert relative([broad.value, broad.error], [narrow.value, narrow.error]) < 1e-4
    assert narrow.error / narrow.value == pytest.approx(3 * 0.1 / 3.1, rel=0.03)


def test_an_uncertain_pion_mass_and_cutoff(total):
    piece = {"order": "resummed"}
    model = spectrum_of(rho=piece).replace(mass=gvar.gvar(0.14, 0.001))
    cut = gvar.gvar(0.8, 0.01)
    ours, theirs = (model.a_mu(sqrt_s_max=cut, order=order) for order in ("spectrum", "resummed"))
    assert ours.budget == pytest.approx(theirs.budget, rel=1e-5, abs=1e-20)
    assert "without final-state radiation" in ours.warnings[-1]
    for qed in ("NLO", "NNLO"):
        assert relative(model.a_mu(qed=qed, order="resummed").value, model.a_mu(qed=qed).value) < 1e-9


def test_the_two_pions_of_a_spectrum(total):
    assert list(total.a_mu(channel="2pi").orders) == ["threshold", "two_pions"]
    assert total.r_ratio(0.7827**2, channel="2pi") == total.r_ratio(0.7827**2, "resummed")


def test_a_result_says_what_nothing_covers():
    model = spectrum_of(bump=BUMP, quarks={"flavours": 3, "sqrt_s_min": "2 GeV", "sqrt_s_max": "9 GeV"})
    assert model.window("W").warnings == (
        "it rests on listed points and perturbative QCD",
        "nothing covers the energies from 0.27914 to 0.5 GeV, from 1.2 to 2 GeV and above 9 GeV",
        "3 flavours are used above 3.73 GeV, where one more is produced",
    )
    assert model.a_mu(sqrt_s_min=0.6, sqrt_s_max=1).warnings == ("it rests on listed points",)
    with pytest.raises(hvpapp.InputError, match=r"nothing covers the energies from 1\.3 to 1\.9"):
        model.a_mu(sqrt_s_min=1.3, sqrt_s_max=1.9)


@pytest.mark.parametrize(
    ("piece", "status"),
    [
        ({"order": "NLO", "sqrt_s_max": "0.4 GeV"}, "leading"),
        ({"order": "N3LO", "sqrt_s_max": "0.7 GeV"}, "beyond"),
        ({"order": "N3LO", "sqrt_s_min": "0.56 GeV", "sqrt_s_max": "0.6 GeV"}, "beyond"),
        ({"order": "resummed", "sqrt_s_max": "1.5 GeV"}, "beyond"),
        ({"flavours": 5, "sqrt_s_min": "12 GeV"}, "prediction"),
    ],
)
def test_a_piece_passes_on_its_standing(piece, status):
    assert spectrum_of(piece=piece).a_mu().status == status


def test_two_pions_that_count_twice():
    with pytest.warns(hvpapp.InputWarning, match=r"rho and bump both hold the two pions from 0\.5 to 1 GeV"):
        model = spectrum_of(rho={"order": "resummed"}, bump=BUMP)
    assert any("count twice" in text for text in model.a_mu().warnings)
    assert spectrum_of(rho={"order": "resummed"}, bump=BUMP | {"holds_two_pions": False}).a_mu().value > 0


@pytest.mark.parametrize(
    ("piece", "cause"),
    [
        ({"data": "KLOE"}, "names the table 'KLOE', which is not under `data`"),
        ({"data": []}, "names no table"),
        ({"order": "N3LO", "flavours": 3}, "mixes an order and quarks"),
        ({"sqrt_s_max": "1 GeV"}, "say what it is"),
        (BUMP | {"sqrt_s_min": "1 GeV", "sqrt_s_max": "0.6 GeV"}, "must lie below sqrt_s_max"),
        (BUMP | {"sqrt_s_min": "2 GeV"}, "holds none of its points"),
        (BUMP | {"sqrt_s_min": "0.6(1) GeV"}, "has no error"),
        ({"r_ratio": [[1, 1], [0.5, 1]]}, "must be positive and rise"),
        ({"r_ratio": [[1, "1.0(1)"], [2, 1]]}, "no errors of their own"),
        ({"r_ratio": [1, 2]}, "give pairs"),
        ({"order": "N3LO"}, "give its sqrt_s_max"),
        ({"order": "N3LO", "sqrt_s_max": "0.2 GeV"}, "two-pion threshold"),
        ({"order": "spectrum"}, "choose from NLO"),
        ({"mass": "1 GeV"}, "needs both"),
        ({"mass": "1 GeV", "width": "1 keV", "width_ee": "1 MeV"}, "larger than the whole width"),
        ({"mass": "1 GeV", "width_ee": "1 keV", "sqrt_s_min": "2 GeV"}, "outside its range"),
        ({"flavours": 3, "sqrt_s_min": "1.4 GeV"}, "below 1.5 GeV"),
        ({"flavours": 4, "sqrt_s_min": "3.7 GeV"}, "below 3.73 GeV"),
        ({"flavours": 5}, "below 10.56 GeV"),
    ],
)
def test_pieces_that_are_refused(piece, cause):
    with pytest.raises(hvpapp.InputError, match=f"spectrum.*{cause}"):
        spectrum_of(piece=piece)


def test_requests_that_are_refused(total, model):
    for ask, cause in (
        (lambda: model.a_mu(order="spectrum"), "needs a config with a `spectrum` section"),
        (lambda: model.a_mu(qed="NLO", sqrt_s_max=0.5), "which the chiral order N3LO lacks"),
        (lambda: total.a_mu(qed="N3LO"), "unknown QED order"),
        (lambda: total.a_mu(qed="NLO", q2_max=1), "no q2_max"),
        (lambda: total.replace(lepton_mass=1.77693).a_mu(qed="NNLO"), "muon only"),
        (lambda: total.replace(lepton_mass=0.5).a_mu(qed="NLO"), "the electron, the muon and the tau"),
        (lambda: spectrum_of(low={"r_ratio": [[0.1, 1], [1, 1]]}).a_mu(qed="NNLO"), "vanish below 0.2 GeV"),
        (lambda: total.replace(normalisation="light-connected"), "whole R"),
        (lambda: total.replace(alpha_s=0.2), "alpha_s must lie between"),
        (lambda: total.r_four_pion(1), "channel 4pi"),
        (total.charge_radius, "no form factor"),
        (lambda: spectrum_of(NLO=BUMP), "name of a chiral order"),
    ):
        with pytest.raises(hvpapp.InputError, match=cause):
            ask()


def test_a_spectrum_keeps_its_correlations_through_pickle(total):
    assert (pickle.loads(pickle.dumps(total)).a_mu() - total.a_mu()).error < 1e-20
