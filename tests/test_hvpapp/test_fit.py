"""Fits, to data that the tests generate."""

import csv
import json
import pickle

import gvar
import lsqfit
import numpy as np
import pytest
import yaml
from scipy import stats

import hvpapp
from hvpapp.analysis.configs.loading import open_config
from hvpapp.analysis.fitting import fit as fitting
from hvpapp.analysis.fitting import solver
from hvpapp.analysis.tables.comparison import compare_all
from hvpapp.observables.common.constants import HBAR_C
from tests.support import ORDERS, neutral_pion, relative

pytestmark = neutral_pion
RHO = {"rho_mass": 0.776, "rho_width": 0.147, "rho_slope": 0.15}
ENERGIES, Q2 = np.linspace(0.35, 0.98, 30), np.linspace(0.01, 0.2, 20)


@pytest.fixture
def table(tmp_path):
    def write(name, heading, x, y, error, **keys):
        np.savetxt(tmp_path / name, np.transpose([x, y, error]), header=f"{heading} y err")
        return {"file": str(tmp_path / name)} | keys

    return write


def r_table(table, y, size=0.01, name="r", **keys):
    return table(name, "E[GeV]", ENERGIES, y, size * y, observable="r_ratio", **keys)


def spacelike(table, y, error, name="f", **keys):
    return table(name, "Q2[GeV^2]", Q2, y, error + 0 * y, observable="form_factor_squared", **keys)


def test_the_errors_cover_the_truth_at_the_right_rate(table, resummed, tmp_path):
    truth, random = resummed.replace(**RHO).r_ratio(ENERGIES**2), np.random.default_rng(12)
    covariance = np.outer(truth, truth) * 0.01**2 * 0.6 ** np.abs(np.subtract.outer(range(30), range(30)))
    np.savetxt(tmp_path / "covariance", covariance)
    pulls, distances, chi2 = [], [], []
    for _ in range(60):
        y = random.multivariate_normal(truth * (1 + 0.05 * random.normal()), covariance)
        entry = r_table(table, y, covariance=str(tmp_path / "covariance"), normalisation_error=0.05)
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(fitting, "_POOR_Q", 0)
            fit = hvpapp.fit({"order": "resummed", "data": {"r": entry}}, list(RHO), priors=False)
        offsets = np.array([fit.inputs[name] - value for name, value in RHO.items()])
        pulls += list(gvar.mean(offsets) / gvar.sdev(offsets))
        distances.append(gvar.mean(offsets) @ np.linalg.solve(gvar.evalcov(offsets), gvar.mean(offsets)))
        chi2.append(fit.chi2)
    # Each bound is three standard deviations of its statistic, or less.
    assert abs(np.mean(np.abs(pulls) < 1) - 0.683) < 0.12
    assert abs(np.mean(pulls)) < 0.3
    assert abs(np.mean(distances) - 3) < 0.95
    assert abs(np.mean(chi2) - fit.dof) < 2.9


def test_truncation_keeps_a_chiral_fit_honest(table, resummed, model):
    """The data are far more precise than the series, and hold all its higher orders."""
    entry = spacelike(table, resummed.form_factor_squared(-Q2), 1e-4)
    radius = resummed.charge_radius().value
    for order, free in (("NNLO", ["l6"]), ("N3LO", ["l6", "rV2"])):
        fit = hvpapp.fit({"order": order, "data": {"f": entry}}, free, priors=False)
        fixed = fit.model.replace(**dict(gvar.mean(fit.model.inputs)) | dict(fit.inputs))
        assert abs(fixed.charge_radius().value - radius) < 3 * fixed.charge_radius().error
        assert fit.Q > 0.01


def test_a_second_table_does_not_average_the_truncation_away(table, model):
    y = model.form_factor_squared(-Q2)
    once, twice = (
        hvpapp.fit(
            {"order": "N3LO", "data": {name: spacelike(table, y, size, name) for name in names}},
            ["l6"],
            priors=False,
        )
        for names, size in (("a", 1e-3), ("ab", 1e-3 * np.sqrt(2)))
    )
    assert relative(twice.inputs["l6"].sdev, once.inputs["l6"].sdev) < 1e-6
    assert once.inputs["l6"].mean == pytest.approx(-1.96)
    assert twice.dof == 39


def test_priors_and_several_tables(table, resummed):
    truth = resummed.replace(**RHO)
    data = {
        "r": r_table(table, truth.r_ratio(ENERGIES**2)),
        "f": spacelike(table, truth.form_factor_squared(-Q2), 0.01),
    }
    config = {"order": "resummed", "data": data}
    free, held = (hvpapp.fit(config, ["rho_width"], priors) for priors in (False, True))
    assert held.inputs["rho_width"].sdev ** -2 == pytest.approx(
        free.inputs["rho_width"].sdev ** -2 + 0.0015**-2, rel=0.02
    )
    assert free.dof == 49
    assert held.dof == 50
    assert list(held.shares) == ["r", "f", "priors"]
    assert sum(share.chi2 for share in held.shares.values()) == pytest.approx(held.chi2)
    back = pickle.loads(pickle.dumps(held))
    assert back.model.window("W").budget["rho_width"] == pytest.approx(
        held.model.window("W").budget["rho_width"], rel=1e-9, abs=0
    )
    assert (back.model.inputs["rho_width"] - back.inputs["rho_width"]).sdev == 0


def test_a_correlator_with_an_uncertain_spacing(table, resummed):
    t = np.arange(16, 40)
    g = resummed.replace(rho_mass=0.78).correlator(0.1 * t) * (0.1 / HBAR_C) ** 3
    entry = table("g", "t/a", t, g, 1e-3 * g, observable="correlator", spacing="0.1000(5) fm")
    fit = hvpapp.fit({"order": "resummed", "data": {"g": entry}}, ["rho_mass"], priors=False)
    assert (fit.inputs["rho_mass"].mean, fit.calibration["g.spacing"].mean) == pytest.approx((0.78, 0.1))
    assert gvar.corr(fit.inputs["rho_mass"], fit.calibration["g.spacing"]) < -0.5


def test_the_command_writes_a_config_that_runs(table, cli, tmp_path):
    truth = hvpapp.load({"order": "resummed"}).replace(**RHO)
    config = {"order": "resummed", "data": {"mine": r_table(table, truth.r_ratio(ENERGIES**2))}}
    (tmp_path / "my.yaml").write_text(yaml.safe_dump(config))
    printed = cli("fit", "my.yaml", "--free", "rho_mass,rho_width,rho_slope", "--no-priors").stdout
    assert all(text in printed for text in ("0.77600(", "χ²/dof = 0.0/27", "Q = 1", "column 1 (E[GeV])"))
    assert (tmp_path / "fit/fit.pdf").stat().st_size > 1000
    assert json.loads((tmp_path / "fit/fit.json").read_text())["shares"]["mine"]["points"] == 30
    cli("run", "fit/fitted.yaml", "--no-plots")
    written, direct = (
        hvpapp.read_results(tmp_path / "results")["window.W"],
        hvpapp.fit(config, list(RHO), False).model.window("W"),
    )
    assert relative([written.value, written.error], [direct.value, direct.error]) < 1e-6


@pytest.mark.parametrize(
    ("free", "cause"),
    [
        (["c1"], "do not constrain c1 at order N3LO"),
        (["l1", "l2"], "do not constrain l1 and l2 separately"),
        (["lbar6"], "gives l6, not lbar6"),
        (["l7"], "unknown input"),
        ([], "must name the inputs"),
    ],
)
def test_what_cannot_be_fitted(table, model, free, cause):
    with pytest.raises(hvpapp.InputError, match=cause):
        hvpapp.fit(
            {"data": {"f": spacelike(table, model.form_factor_squared(-Q2), 0.01)}}, free, priors=False
        )


@pytest.mark.filterwarnings("ignore:the model does not describe")
def test_numbers_that_cannot_be_trusted_say_so(table, resummed):
    y = resummed.r_ratio(ENERGIES**2)
    with pytest.warns(hvpapp.InputWarning, match="hardly constrain l6: its error is still that of the prior"):
        hvpapp.fit({"order": "resummed", "data": {"r": r_table(table, y)}}, ["rho_mass", "l6"])
    with pytest.warns(hvpapp.InputWarning, match="hardly constrain rho_slope: its error is too large"):
        hvpapp.fit({"order": "resummed", "data": {"r": r_table(table, y, 30)}}, ["rho_slope"], False)
    with pytest.warns(hvpapp.InputWarning, match="does not describe these data"):
        hvpapp.fit({"order": "resummed", "data": {"r": r_table(table, 1.2 * y)}}, ["rho_mass"])
    with pytest.warns(hvpapp.InputWarning, match="points of r lie where order N3LO does not hold"):
        hvpapp.fit({"data": {"r": r_table(table, y, x_max="0.55 GeV")}}, ["l6"], False)


def test_fits_that_are_refused(table, resummed, tmp_path, monkeypatch):
    y = resummed.replace(rho_mass=0.7).r_ratio(ENERGIES**2)
    np.savetxt(tmp_path / "singular", np.outer(y, y))
    for entry, cause in (
        (
            r_table(table, y, name="a", covariance=str(tmp_path / "singular"), error_columns=[]),
            "covariance of the 30 points in range is not positive",
        ),
        (r_table(table, y, name="b", error_columns=[]), "needs errors"),
    ):
        with pytest.raises(hvpapp.InputError, match=cause):
            hvpapp.fit({"order": "resummed", "data": {"r": entry}}, ["rho_mass"])
    with pytest.raises(hvpapp.InputError, match="data section"):
        hvpapp.fit("physical", ["l6"])
    monkeypatch.setattr(solver, "_MAX_EVALUATIONS", 2)
    with pytest.raises(hvpapp.InputError, match="does not converge"):
        hvpapp.fit({"order": "resummed", "data": {"r": r_table(table, y)}}, ["rho_mass"], False)


@pytest.mark.parametrize("config", ["physical", "heavy", {"lecs": {"lbar6": "16.0(9)"}}])
def test_running_to_another_scale_changes_no_observable(config):
    model, q2 = hvpapp.load(config), np.array([-0.3, 0.02, 0.5 + 0.1j])
    moved = model.at_scale(1.3)
    assert moved.inputs["l4"].mean == pytest.approx(0.92 + 2 * np.log(0.77 / 1.3))
    for order in ORDERS:
        for function in ("pi_hat", "form_factor"):
            assert relative(*(getattr(m, function)(q2, order) for m in (moved, model))) < 1e-11
    assert (moved.window("tail").gvar - model.window("tail").gvar).sdev < 1e-9 * model.window("tail").error
    # The running of r_V1 and r_V2 holds for every mass.
    lighter = model.replace(mass=0.1, decay_constant=0.09).at_scale(1.3)
    assert [lighter.inputs[name].mean for name in ("rV1", "rV2")] == pytest.approx(
        [moved.inputs[name].mean for name in ("rV1", "rV2")]
    )


def test_rescale_prints_a_config(cli, model):
    moved = hvpapp.load(yaml.safe_load(cli("rescale", "--scale", "1GeV").stdout))
    assert moved.inputs["scale"] == 1
    assert (
        relative(
            [moved.moment(2).value, moved.moment(2).error], [model.moment(2).value, model.moment(2).error]
        )
        < 1e-9
    )


def lattice_table(table, truth, a, z=1.0, **keys):
    """Exact values of a correlator on a lattice with this true spacing and Z."""
    t = np.arange(16, 40)
    g = truth.correlator(a * t) * (a / HBAR_C) ** 3 / z**2
    return table("g", "t/a", t, g, 1e-4 * g, observable="correlator", **keys)


def test_a_calibration_that_is_off_its_prior_is_found(table, resummed, cli, tmp_path):
    truth = resummed.replace(rho_mass=0.78)
    data = {
        "g": lattice_table(table, truth, 0.101, z=0.98, spacing="0.100(1) fm", Z="1.00(3)"),
        "r": r_table(table, 1.04 * truth.r_ratio(ENERGIES**2), 1e-4, normalisation_error=0.05),
    }
    config = {"order": "resummed", "data": data}
    fit = hvpapp.fit(config, ["rho_mass"], priors=False)
    assert fit.inputs["rho_mass"].mean == pytest.approx(0.78, abs=1e-6)
    # The normalisation is a factor on the data, as Z² is.
    expected = {"g.spacing": 0.101, "g.Z": 0.98, "r.normalisation": 1 / 1.04}
    assert dict(gvar.mean(dict(fit.calibration))) == pytest.approx(expected, rel=1e-4)
    assert fit.shares["priors"].chi2 == pytest.approx(1 + (2 / 3) ** 2 + (4 / 5.2) ** 2, rel=0.01)

    (tmp_path / "my.yaml").write_text(yaml.safe_dump(config))
    cli("fit", "my.yaml", "--free", "rho_mass", "--no-priors", "--no-plots")
    rows = list(csv.DictReader((tmp_path / "fit/fit.csv").read_text().splitlines()))
    assert max(abs(float(row["pull"])) for row in rows) < 0.1
    document = json.loads((tmp_path / "fit/fit.json").read_text())
    assert document["calibration"]["g.Z"]["error"] == pytest.approx(fit.calibration["g.Z"].sdev, rel=1e-6)
    assert document["covariance"] == [[pytest.approx(fit.inputs["rho_mass"].var, rel=1e-6, abs=0)]]


def test_a_prior_pulls_the_result_by_its_weight(table, resummed):
    y = resummed.replace(rho_width=0.147).r_ratio(ENERGIES**2)
    config = {"order": "resummed", "data": {"r": r_table(table, y, 0.03)}}
    alone = hvpapp.fit(config, ["rho_width"], priors=False).inputs["rho_width"]
    together = hvpapp.fit(config, ["rho_width"]).inputs["rho_width"]
    average = np.average([0.147, 0.150], weights=[1 / alone.var, 0.0015**-2])
    assert together.mean == pytest.approx(average, abs=0.03 * together.sdev)


def test_tables_with_one_spacing_share_one_parameter(table, resummed):
    entry = lattice_table(table, resummed, 0.101, spacing="0.100(1) fm")
    fit = hvpapp.fit({"order": "resummed", "data": {"a": entry, "b": entry}}, ["rho_slope"], priors=False)
    assert list(fit.calibration) == ["a.spacing"]


def test_chi2_allows_for_the_error_of_the_spacing(table, resummed):
    entry = lattice_table(table, resummed, 0.10002, spacing="0.10000(1) fm")
    entry["x_max"] = "2 fm"
    t, g, error = np.loadtxt(entry["file"])[:5].T
    spacing = gvar.gvar(0.1, 1e-5)
    fixed = resummed.replace(**gvar.mean(dict(resummed.inputs)))
    residuals = gvar.gvar(g, error) - fixed.correlator(spacing * t) * (spacing / HBAR_C) ** 3
    (comparison,) = compare_all(open_config({"order": "resummed", "data": {"g": entry}})).values()
    assert comparison.chi2 == pytest.approx(float(gvar.chi2(residuals)), rel=5e-3)


def test_a_fit_to_data_with_radiation_keeps_it(table, resummed, cli, tmp_path):
    truth = resummed.replace(rho_mass=0.777)
    radiating = truth.replace(final_state_radiation=True)
    data = {
        "with": r_table(table, radiating.r_ratio(ENERGIES**2), name="a", final_state_radiation=True),
        "without": r_table(table, truth.r_ratio(ENERGIES**2), name="b"),
    }
    config = {"order": "resummed", "a_mu": {"all": {}}, "data": data}
    fit = hvpapp.fit(config, ["rho_mass"], priors=False)
    assert fit.chi2 < 1e-10
    assert relative(fit.model.a_mu().value, radiating.a_mu().value) < 1e-8

    (tmp_path / "my.yaml").write_text(yaml.safe_dump(config))
    cli("fit", "my.yaml", "--free", "rho_mass", "--no-priors", "--no-plots")
    cli("run", "fit/fitted.yaml", "--no-plots")
    document = json.loads((tmp_path / "results/results.json").read_text())
    assert relative(document["results"]["a_mu.all"]["value"], radiating.a_mu().value) < 1e-8
    assert [entry["chi2"] < 1e-10 for entry in document["data"].values()] == [True, True]


def test_lsqfits_global_settings_have_no_effect(table, resummed, monkeypatch):
    config = {
        "order": "resummed",
        "data": {"r": r_table(table, 1.01 * resummed.r_ratio(ENERGIES**2), normalisation_error=0.1)},
    }
    before = hvpapp.fit(config, ["rho_mass"])
    for key, value in {"svdcut": 0.5, "noise": (True, True), "loss": "cauchy", "maxit": 1}.items():
        monkeypatch.setitem(lsqfit.nonlinear_fit.DEFAULTS, key, value)
    assert repr(hvpapp.fit(config, ["rho_mass"])) == repr(before)


@pytest.mark.parametrize(("order", "free", "truth"), [("resummed", "rho_mass", 0.777), ("N3LO", "l6", -1.9)])
def test_a_precise_and_highly_correlated_correlator(table, model, tmp_path, order, free, truth):
    x0 = np.linspace(2.5, 4, 25)
    g = model.replace(order=order, **{free: truth}).correlator(x0)
    correlation = np.exp(-(np.subtract.outer(x0, x0) ** 2)) + 1e-11 * np.eye(25)
    np.savetxt(tmp_path / "covariance", correlation * np.outer(g, g) * 1e-8)
    keys = {"observable": "correlator", "y_unit": "GeV^3", "covariance": tmp_path / "covariance"}
    config = {"order": order, "data": {"g": table("g", "t[fm]", x0, g, 1e-4 * g, **keys)}}
    fit = hvpapp.fit(config, [free], priors=False)
    assert abs(fit.inputs[free].mean - truth) < 0.05 * fit.inputs[free].sdev


def test_fitted_inputs_stay_correlated_with_their_priors(table, resummed):
    prior = gvar.gvar(0.15, 0.0015)
    data = {"r": r_table(table, resummed.r_ratio(ENERGIES**2), 0.03)}
    width = hvpapp.fit({"order": "resummed", "rho": {"width": prior}, "data": data}, ["rho_width"]).inputs[
        "rho_width"
    ]
    assert gvar.cov(width, prior) == pytest.approx(width.var, rel=1e-9, abs=0)


def test_q_is_the_chance_of_a_larger_chi2(table, resummed):
    y = resummed.r_ratio(ENERGIES**2) * np.random.default_rng(4).normal(1, 0.01, 30)
    fit = hvpapp.fit({"order": "resummed", "data": {"r": r_table(table, y)}}, ["rho_mass"], priors=False)
    assert pytest.approx(stats.chi2.sf(fit.chi2, 29)) == fit.Q


def test_correlated_priors_stay_correlated_in_a_fit(table, resummed):
    mass, width = gvar.gvar([0.7744, 0.15], np.array([[1, 0.9], [0.9, 1]]) * 1e-6)
    data = {"r": r_table(table, resummed.r_ratio(ENERGIES**2), 0.3)}
    config = {"order": "resummed", "rho": {"mass": mass, "width": width}, "data": data}
    with pytest.warns(hvpapp.InputWarning, match="hardly constrain"):
        fit = hvpapp.fit(config, ["rho_mass", "rho_width"])
    assert gvar.corr(*fit.inputs.values()) == pytest.approx(0.9, abs=0.02)
    shifted = {
        "r": r_table(table, resummed.replace(rho_mass=0.7764, rho_width=0.148).r_ratio(ENERGIES**2), 1e-6)
    }
    with pytest.warns(hvpapp.InputWarning, match="does not describe"):
        fit = hvpapp.fit(config | {"data": shifted}, ["rho_mass", "rho_width"])
    assert fit.shares["priors"].chi2 == pytest.approx(80, rel=1e-3)


def test_the_printed_correlations_have_their_signs(table, resummed, cli, tmp_path):
    config = {"order": "resummed", "data": {"r": r_table(table, resummed.r_ratio(ENERGIES**2))}}
    (tmp_path / "my.yaml").write_text(yaml.safe_dump(config))
    printed = cli("fit", "my.yaml", "--free", ",".join(RHO), "--no-priors", "--no-plots").stdout
    correlations = gvar.evalcorr(list(hvpapp.fit(config, list(RHO), False).inputs.values()))
    (row,) = [line.split() for line in printed.splitlines() if line.startswith("3 rho_slope")]
    assert row[-3:] == [f"{x:.2f}" for x in correlations[2]]
    assert correlations[2].min() < -0.05


def test_the_backward_part_moves_with_the_spacing(table, resummed):
    t = np.arange(1, 40)
    g = (resummed.correlator(0.101 * t) + resummed.correlator(0.101 * (40 - t))) * (0.101 / HBAR_C) ** 3
    entry = table("g", "t/a", t, g, 1e-6 * g, observable="correlator", spacing="0.100(1) fm")
    fit = hvpapp.fit({"order": "resummed", "data": {"g": entry}}, ["rho_slope"], priors=False)
    assert (fit.calibration["g.spacing"].mean, fit.shares["g"].chi2) == pytest.approx((0.101, 0), abs=1e-5)


def test_chi2_with_truncation_holds_the_inputs_too(table, model):
    y = 1.03 * model.form_factor_squared(-Q2)
    config = open_config({"data": {"f": spacelike(table, y, 0.003)}})
    (c,) = compare_all(config).values()
    band = c.table.band(config.theory, Q2[c.counted], "N3LO").columns()
    covariance = (
        gvar.evalcov(model.form_factor_squared(-Q2[c.counted], errors=True))
        + band @ band.T
        + 0.003**2 * np.eye(len(band))
    )
    residuals = (y - gvar.mean(c.prediction))[c.counted]
    assert c.chi2_with_truncation == pytest.approx(residuals @ np.linalg.solve(covariance, residuals))


def test_the_files_of_a_fit_keep_the_measured_points(table, resummed, cli, tmp_path):
    y = 1.04 * resummed.r_ratio(ENERGIES**2)
    config = {"order": "resummed", "data": {"r": r_table(table, y, 1e-4, normalisation_error=0.05)}}
    (tmp_path / "my.yaml").write_text(yaml.safe_dump(config))
    cli("fit", "my.yaml", "--free", "rho_mass", "--no-priors", "--no-plots")
    rows = list(csv.DictReader((tmp_path / "fit/fit.csv").read_text().splitlines()))
    assert relative([float(row["measured"]) for row in rows], y) < 1e-12
    assert relative([float(row["predicted"]) for row in rows], y) < 1e-5
    assert float(rows[0]["factor on the prediction"]) == pytest.approx(1.04, rel=1e-5)


@pytest.mark.filterwarnings("ignore:the model does not describe")
@pytest.mark.slow
def test_fits_to_few_samples_cover_the_truth(resummed, tmp_path):
    t = np.arange(8, 14)
    g = resummed.correlator(0.2 * t) * (0.2 / HBAR_C) ** 3
    random = np.random.default_rng(8)
    entry = {"file": tmp_path / "G.npy", "observable": "correlator", "spacing": "0.2 fm"}
    entry |= {"first_time": 8, "samples": True}
    pulls, chances = [], []
    for _ in range(300):
        np.save(
            entry["file"], g * (1 + 0.01 * random.normal(size=(14, 6)) + 0.01 * random.normal(size=(14, 1)))
        )
        fit = hvpapp.fit({"order": "resummed", "data": {"g": entry}}, ["rho_slope"], priors=False)
        pulls.append((fit.inputs["rho_slope"].mean - 0.165) / fit.inputs["rho_slope"].sdev)
        chances.append(fit.Q)
    # Without the factor, this would be 1.9. The pulls have the tails of Student's distribution.
    assert 0.95 < np.std(pulls) < 1.3
    assert stats.kstest(chances, "uniform").pvalue > 0.01
