"""What each figure draws, against the same numbers from the public interface."""

import re

import gvar
import numpy as np
import pytest
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure

import hvpapp
from hvpapp.analysis.configs.result_keys import ResultKey
from hvpapp.figures import scan as scan_figure
from hvpapp.observables.common.constants import HBAR_C
from tests.support import ORDERS, ROOT, neutral_pion

pytestmark = neutral_pion
LABELS = {"NLO": "NLO", "NNLO": "to NNLO", "N3LO": "to N³LO", "resummed": "resummed"}
METHODS = LABELS | {"luscher": "Lüscher", "hansen-patella": "Hansen–Patella"}


def stated_factor(ax):
    power = re.search(r"10\^\{(-?\d+)\}", ax.get_ylabel())
    return 10.0 ** int(power[1]) if power else 1.0


def curve(ax, label):
    """x and y of a line, without the factor that the axis states."""
    (line,) = [line for line in ax.lines if line.get_label() == label]
    y = np.asarray(line.get_ydata())
    # Where a series fails, a second line goes on thinly.
    for thin in (line for line in ax.lines if line.get_label() == f"_{label}"):
        y = np.where(np.isnan(y), thin.get_ydata(), y)
    return np.asarray(line.get_xdata()), y / stated_factor(ax)


def half_widths(ax, x):
    """Of all bands at x, narrowest first."""
    widths = []
    for band in ax.collections:
        if isinstance(band, PolyCollection) and band.get_paths():
            vertices = np.concatenate([path.vertices for path in band.get_paths()])
            if (here := vertices[:, 0] == x).any():
                widths.append(np.ptp(vertices[here, 1]) / 2 / stated_factor(ax))
    return sorted(widths)


def assert_close(drawn, expected, tolerance=1e-9):
    np.testing.assert_allclose(drawn, expected, rtol=tolerance, atol=1e-12 * np.nanmax(np.abs(expected)))


FUNCTIONS = {
    "pi_hat": lambda m, x, order: m.pi_hat(-x, order, errors=True),
    "r_ratio": lambda m, x, order: m.r_ratio(x**2, order, errors=True),
    "form_factor": lambda m, x, order: m.form_factor_squared(x, order, errors=True),
    "phase": lambda m, x, order: m.phase(x**2, order, errors=True) * 180 / np.pi,
    "correlator": lambda m, x, order: m.correlator(x, order, errors=True) / m.correlator(x, "NLO"),
    "a_mu_cutoff": lambda m, x, order: np.array([m.a_mu(sqrt_s_max=cut, order=order).gvar for cut in x]),
}


@pytest.mark.parametrize("name", FUNCTIONS)
def test_every_order_of_a_function(resummed, name):
    ax = hvpapp.plot(name, "resummed")
    for order, label in LABELS.items():
        if (name, order) != ("phase", "NLO"):
            x, y = curve(ax, label)
            assert_close(y[::9], gvar.mean(FUNCTIONS[name](resummed, x[::9], order)))
    x = x[len(x) // 2 :][:1]
    error = FUNCTIONS[name](resummed, x, "resummed")[0].sdev
    assert any(width == pytest.approx(error, rel=1e-6, abs=0) for width in half_widths(ax, x[0]))


@pytest.mark.parametrize(
    ("name", "place"), [("r_ratio", 0.4), ("form_factor", 0.1), ("correlator", 4), ("a_mu_cutoff", 0.4)]
)
def test_the_dark_band_holds_the_inputs_and_the_pale_one_the_truncation_too(model, name, place):
    ax = hvpapp.plot(name)
    x = curve(ax, "to N³LO")[0]
    x = x[np.abs(x - place).argmin() :][:1]
    sums = [FUNCTIONS[name](model, x, order)[0] for order in ("NLO", "NNLO", "N3LO")]
    first, second, third = np.abs(np.diff(gvar.mean(sums), prepend=0))
    ratio = max(second / first, third / second)
    truncation = max(third, second**2 / first) * ratio / (1 - ratio)
    inputs = sums[-1].sdev
    assert_close(half_widths(ax, x[0]), [inputs, np.hypot(inputs, truncation)], 1e-6)


def test_the_band_ends_where_the_series_fails_and_the_curves_go_on_thinly(model):
    ax = hvpapp.plot("r_ratio")
    x, _ = curve(ax, "to N³LO")
    lines = {line.get_label(): line for line in ax.lines}
    last = np.flatnonzero(np.isfinite(lines["to N³LO"].get_ydata()))[-1]
    terms = np.diff([model.r_ratio(x[last : last + 2] ** 2, order) for order in ORDERS], axis=0, prepend=0)
    ratio = (terms[1:] / terms[:-1]).max(axis=0)
    truncation = np.maximum(terms[2], terms[1] ** 2 / terms[0]) * ratio / (1 - ratio)
    assert (truncation > terms.sum(axis=0) / 2).tolist() == [False, True]
    assert len(half_widths(ax, x[last])) == 2
    assert half_widths(ax, x[last + 1]) == []
    assert list(ax.patches) == []
    assert lines["_to N³LO"].get_linewidth() < lines["to N³LO"].get_linewidth() / 2
    left, right = ax.get_xlim()
    assert 0.6 < (x[last] - left) / (right - left) < 0.8
    assert hvpapp.plot("r_ratio", {"grid": {"sqrt_s_max": "0.9 GeV"}}).get_xlim()[1] == pytest.approx(0.9)


def test_beside_the_resummed_curve_the_orders_are_thin_lines():
    ax = hvpapp.plot("r_ratio", "resummed")
    widths = {line.get_label(): line.get_linewidth() for line in ax.lines}
    assert len(ax.collections) == 1
    assert list(ax.patches) == []
    assert widths["to N³LO"] < 0.6 * widths["resummed"]


def test_the_thresholds_are_marked(model):
    for name, power in (("r_ratio", 1), ("form_factor", 2)):
        marks = {text.get_text(): text.xy[0] for text in hvpapp.plot(name, "resummed").texts}
        assert marks == pytest.approx({f"{n}π": (n * model.inputs["mass"]) ** power for n in (2, 4)})


@pytest.mark.parametrize("config", ["physical", "resummed"])
def test_four_pions(config):
    ax = hvpapp.plot("four_pion", config)
    model = hvpapp.load(config)
    for channel, label in (
        ("4pi", "sum"),
        ("pi+pi-2pi0", r"$\pi^+\pi^-2\pi^0$"),
        ("2pi+2pi-", r"$2\pi^+2\pi^-$"),
    ):
        x, y = curve(ax, label)
        assert_close(y[10::60], model.r_ratio(x[10::60] ** 2, channel=channel), 1e-3)


def test_the_integrands_of_the_windows(resummed):
    ax = hvpapp.plot("windows", "resummed")
    for label in ("no window", "SD", "W", "LD", "W2"):
        x, y = curve(ax, label)
        weight = resummed.window_weight(x, None if label == "no window" else label)
        assert_close(y, weight * resummed.correlator(x))
        error = gvar.sdev(weight[40] * resummed.correlator(x[40], errors=True))
        assert min(abs(width / error - 1) for width in half_widths(ax, x[40])) < 1e-6


def test_a_series_shows_every_window(model):
    ax = hvpapp.plot("windows")
    for label in ("SD", "W", "LD", "W2", "tail"):
        x, y = curve(ax, label)
        assert_close(y, model.window_weight(x, label) * model.correlator(x))
        assert ax.get_xlim()[0] < x[y.argmax()]
        assert ax.get_ylim()[0] < y.max() * stated_factor(ax) < ax.get_ylim()[1]


@pytest.mark.slow
def test_the_figure_of_the_methods_says_which_errors_are_proved():
    digits, _ = hvpapp.plot("methods")
    (kinds,) = digits.child_axes
    names, errors = ([label.get_text() for label in ax.get_yticklabels()] for ax in (digits, kinds))
    manual = (ROOT / "docs/methods.md").read_text(encoding="utf-8")
    for name, error in zip(names, errors, strict=True):
        assert re.search(rf"\| `{name}` \|.*\| {error} \|", manual), name
    # The series at 96 bits loses a digit or two at t = −7.
    assert {text.get_position(): text.get_text() for text in digits.texts}[0.5, 1.5] == "27"


def test_the_windows_against_the_pion_mass(resummed):
    ax = hvpapp.plot("windows_mass", "resummed")
    masses, total = curve(ax, "total")
    heavier = resummed.replace(mass=masses[7] / 1000)
    assert_close([total[7], curve(ax, "LD")[1][7]], [heavier.a_mu().value, heavier.window("LD").value])
    assert_close(half_widths(ax, masses[7])[-1], heavier.a_mu().error, 1e-6)


def test_the_approximants(resummed):
    ax = hvpapp.plot("pade", "resummed")
    first, second = (resummed.moment(n).value for n in (1, 2))
    q2, exact = curve(ax, "resummed")
    assert_close(exact, resummed.pi_hat(-q2))
    assert_close(curve(ax, "Taylor, 2 terms")[1], -first * q2 - second * q2**2)
    pade = -first * q2 / (1 - second / first * q2)
    assert_close(curve(ax, "Padé [1/1]")[1], pade)
    assert_close(ax.figure.axes[1].lines[4].get_ydata(), np.abs(pade[1:] / exact[1:] - 1), 1e-5)


def test_the_volume_correction_by_every_method(model):
    ax = hvpapp.plot("volume")
    sides = curve(ax, "resummed")[0]
    box = model.box(sides[5])
    best = box.a_mu()
    for method, label in METHODS.items():
        value = box.a_mu(method).value
        assert_close(curve(ax, label)[1][5], value)
        assert_close(curve(ax.figure.axes[1], label)[1][5], value / best.value)
    assert_close(half_widths(ax, sides[5]), [best.total_error], 1e-6)


def test_the_volume_figure_has_the_ensembles_t_and_marks_it():
    ax = hvpapp.plot("volume", "lattice")
    model = hvpapp.load("lattice")
    sides, values = curve(ax, "resummed")
    assert_close(values[5], model.box(sides[5], 9.408).a_mu().value)
    assert_close(
        np.ravel(curve(ax, "physical_box")) / [1, 1e-10], [6.272, 1e10 * model.box(6.272, 9.408).a_mu().value]
    )


def test_the_integrand_of_the_first_ensemble():
    ax = hvpapp.plot("volume_integrand", "lattice")
    model = hvpapp.load("lattice")
    for method, label in METHODS.items():
        x, y = curve(ax, label)
        expected = model.window_weight(x[::20]) * model.box(6.272, 9.408).correlator(x[::20], method)
        assert_close(y[::20], expected, 1e-7)


def test_the_levels(model):
    ax = hvpapp.plot("levels")
    sides, lowest = curve(ax, "with the ρ")
    assert_close(lowest[-1], model.box(sides[-1]).levels(1).energies[0])
    assert_close(curve(ax, "free pions")[1], 2 * np.hypot(model.inputs["mass"], 2 * np.pi * HBAR_C / sides))
    assert_close(model.phase(curve(ax, r"$\delta = 90^\circ$")[1][0] ** 2, "resummed"), np.pi / 2)


def test_the_cells_of_the_budget(model):
    ax = hvpapp.plot("budget")
    rows = [label.get_text() for label in ax.get_yticklabels()]
    columns = [label.get_text() for label in ax.get_xticklabels()]
    texts = [(*text.get_position(), text.get_text()) for text in ax.texts]
    cells = {(rows[int(y)], columns[int(x)]): text for x, y, text in texts if x % 1 == 0.5}
    assert rows[4] == r"$a_\mu$ (√s < 0.4 GeV)"
    assert len(set(rows)) == len(rows)
    assert {row for (row, _), text in cells.items() if text != "n/a"} == set(rows)
    tail = model.window("tail")
    assert cells[r"$a_\mu^\mathrm{tail}$", "$l_6$"] == f"{100 * tail.budget['l6'] / tail.value:.1f}"
    assert cells[r"$a_\mu^\mathrm{tail}$", "truncation"] == f"{100 * tail.truncation_error / tail.value:.0f}"
    assert cells[r"$a_\mu^\mathrm{W2}$ †", "truncation"] == "n/a"


def test_data_over_the_prediction_with_pulls(resummed, tmp_path):
    energies = np.array([0.4, 0.6, 0.8])
    pulls = np.array([2.0, -0.5, 1.0])
    predicted = resummed.cross_section(energies**2)
    errors = 0.03 * predicted
    rows = np.transpose([1000 * energies, predicted + pulls * errors, errors])
    np.savetxt(tmp_path / "sigma.txt", rows, header="E[MeV] sigma[nb] error")
    entry = {"file": tmp_path / "sigma.txt", "observable": "cross_section"}
    ax, pull_ax = hvpapp.plot("data", {"order": "resummed", "data": {"mine": entry}})

    x, y = curve(ax, "resummed")
    assert_close(y, resummed.cross_section(x**2))
    counted = ax.containers[-1]
    points, _, (bars,) = counted
    assert_close(points.get_xydata().astype(float), np.transpose([energies, rows[:, 1] * stated_factor(ax)]))
    assert_close([np.ptp(bar[:, 1]) / 2 for bar in bars.get_segments()], errors * stated_factor(ax))
    assert_close(pull_ax.lines[1].get_xydata(), np.transpose([energies, pulls]))
    of_theory = resummed.cross_section(0.6**2, errors=True).sdev
    assert_close(half_widths(pull_ax, 0.6), [of_theory / errors[1]], 1e-3)


def test_the_bands_of_a_scan(resummed):
    sides = np.array([5.0, 6.0])
    results = [resummed.box(L).a_mu() for L in sides]
    ax = Figure().add_subplot()
    scan_figure._panel(ax, sides, ResultKey("ensemble", "a_mu", "box", "volume"), results, "y")
    assert_close(half_widths(ax, 5.0)[-2:], [results[0].error, results[0].total_error])


def test_a_scan_has_no_band_where_it_must_not_be_quoted(model):
    cuts = np.array([0.35, 0.45, 0.7])
    ax = Figure().add_subplot()
    scan_figure._panel(ax, cuts, ResultKey("a_mu", "cut"), [model.a_mu(sqrt_s_max=x) for x in cuts], "y")
    assert [len(half_widths(ax, x)) for x in cuts] == [2, 2, 0]


def test_the_integrals_of_the_paper():
    t, j2 = curve(hvpapp.plot("bubbles"), "$J_2/4$")
    assert_close(j2, hvpapp.masters(t).J2.real / 4)
    for ax, name in zip(hvpapp.plot("masters").ravel(), ("E1", "E2", "E3", "E4", "E5", "E6"), strict=True):
        exact = getattr(hvpapp.masters(t), name)
        shown = t > 16.5
        assert name[1] in ax.get_ylabel()[:12]
        assert_close(ax.lines[0].get_ydata()[shown], exact.real[shown])
        assert_close(ax.lines[1].get_ydata()[shown], exact.imag[shown])
    assert_close(curve(hvpapp.plot("e4")[0], r"all of $\bar E_4$")[1], hvpapp.masters(t).E4.real)
    parts = hvpapp.pi_bar_parts(t, 2 * np.log(134.9768 / 770))
    assert_close(curve(hvpapp.plot("pi_e"), r"$\bar\Pi_E$")[1], parts.E.real)
    ax = hvpapp.plot("pi_e")
    _, _, real, imaginary = ax.figure.axes
    assert_close(np.sum([line.get_ydata()[shown] for line in real.lines[:4]], axis=0), parts.E.real[shown])
    assert_close(
        np.sum([line.get_ydata()[shown] for line in imaginary.lines[:3]], axis=0), parts.E.imag[shown]
    )
    ax = hvpapp.plot("pi_j")
    assert_close(curve(ax, r"$\bar\Pi_J$")[1], parts.J.real)
    assert_close(curve(ax, r"$\bar\Pi_\zeta$")[1], parts.zeta.real)


@pytest.mark.parametrize(("name", "variable"), [("tau_plane", "tau"), ("q_plane", "q"), ("sunset", "sunset")])
def test_the_special_points_of_the_maps(name, variable):
    marks = {text.get_text(): complex(*text.xy) for text in hvpapp.plot(name).texts}
    for t in (4, 16):
        assert marks[f"$t={t}$"] == pytest.approx(complex(hvpapp.convert(t, "t", variable)))


def test_the_figures_of_a_spectrum(total):
    ax = hvpapp.plot("spectrum", "total")
    x, y = curve(ax, "sum")
    assert_close(y[1:], total.r_ratio(x[1:] ** 2))
    assert x[0] == pytest.approx(0.27914)
    assert x[-1] == 12
    assert y[1:].max() > 45
    assert_close(np.nansum([line.get_ydata() for line in ax.lines[:-1]], axis=0)[1:], y[1:])

    whole = total.a_mu()
    in_value, in_variance = (
        [bar.get_width() for bar in bars] for bars in hvpapp.plot("pieces", "total").containers
    )
    assert_close(in_value, 100 * np.array(list(whole.orders.values())) / whole.value)
    assert in_variance[2] == pytest.approx(
        100 * (whole.budget["omega.width_ee"] / whole.total_error) ** 2, rel=0.01
    )

    ends = [bars.get_segments()[0][:, 0] for _, _, (bars,) in hvpapp.plot("anomaly", "total").containers]
    np.testing.assert_allclose(ends, [[179.1, 199.2], [197.1, 209.5], [205.7, 208.6]], atol=0.06)

    x, y = curve(hvpapp.plot("a_mu_cutoff", "total"), "spectrum")
    assert_close(y[[20, -1]], [total.a_mu(sqrt_s_max=cut).value for cut in x[[20, -1]]])


@pytest.mark.parametrize("name", ["pi_hat", "r_ratio", "correlator", "windows", "pade", "budget"])
def test_other_figures_take_a_spectrum(name):
    assert hvpapp.plot(name, "total").has_data()


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("phase", "no form factor"),
        ("form_factor", "no form factor"),
        ("four_pion", "chiral order or `resummed`"),
    ],
)
def test_figures_that_a_spectrum_cannot_give(name, cause):
    with pytest.raises(hvpapp.InputError, match=cause):
        hvpapp.plot(name, "total")
