"""Configs: defaults, encodings, refusals, warnings and limits."""

import gvar
import pytest
import yaml

import hvpapp
from hvpapp.analysis.configs.loading import open_config
from hvpapp.config.bundled import BUNDLED

CLEAN = """pion:
  mass: 139.57 MeV
lecs:
  l6: -1.9 ± 0.1
  rV1: -4
contact:
  c1: 0.06 1/GeV²
windows:
  Far: {t0: 3 fm}
"""
ALIAS_BOMB = "a0: &a0 [x, x, x]\n" + "".join(f"a{n}: &a{n} [{f'*a{n - 1}, ' * 9}]\n" for n in range(1, 10))


@pytest.fixture
def opened(tmp_path):
    def open_text(content, *assignments):
        path = tmp_path / "my.yaml"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return open_config(path, assignments)

    return open_text


@pytest.mark.parametrize(
    "saved",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.encode("utf-16-be"),
        CLEAN.encode("utf-32"),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(" ", "\u00a0"),
        CLEAN.upper().replace("FAR", "Far"),
        CLEAN.replace("-", "−"),
        "---\n" + CLEAN + "...\n",
    ],
)
def test_saved_forms_give_the_same_settings(opened, saved):
    assert opened(saved).settings == opened(CLEAN).settings


def test_a_windows_code_page_is_read_and_named(opened):
    with pytest.warns(hvpapp.InputWarning, match="Windows-1252"):
        assert opened(CLEAN.encode("cp1252")).settings == opened(CLEAN).settings


def test_defaults_fill_in_and_sets_replace(opened):
    with pytest.warns(hvpapp.InputWarning, match="is empty"):
        assert opened("").settings == open_config("physical").settings
    settings = opened(CLEAN).settings
    assert list(settings.windows) == ["Far"]
    assert settings.windows["Far"]["delta"].mean == 0.15
    assert settings.inputs["l4"].mean == 0.92
    assert opened("windows: {W2: }").settings.windows["W2"]["t1"].mean == 1.9


def test_anchors_and_merges(opened):
    windows = opened("windows:\n  a: &w {t0: 2 fm, delta: 0.2 fm}\n  b: {<<: *w, t0: 3 fm}").settings.windows
    assert windows["b"]["t0"].mean == 3
    assert windows["b"]["delta"].mean == 0.2


def test_match_at_either_level(opened):
    match = "match: {Pi1: 0.1 GeV^-2, Pi2: -0.2 GeV^-4}"
    assert opened(match).settings == opened(f"contact:\n  {match}").settings
    assert opened(match).model.moment(2).value == pytest.approx(-0.2)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("pion:\n  mas: 135 MeV", r"line 2: pion\.mas: unknown key; did you mean 'mass'"),
        ("mass: 135 MeV", "line 1: mass: unknown key; mass belongs under 'pion:'"),
        ("lecs:\n  l6: -2\n  l6: -3", r"line 3: lecs\.l6: duplicate key, first on line 2"),
        ("lecs:\n  l6: -2\n  L6: -3", r"line 3: lecs\.L6: duplicate key"),
        ("pion:\n  mass: 135", r"line 2: pion\.mass: missing unit.*135 MeV"),
        ("pion:\n  mass: 135 fm", r"line 2: pion\.mass: wrong unit"),
        ("windows:\n  a: {t0: 1,5 fm}", r"line 2: windows\.a\.t0: .*decimal comma; write '1\.5 fm'"),
        ("lecs: {l6: -1,96(7)}", r"line 1: lecs\.l6: .*decimal comma"),
        ("lecs:\n  l6: -2\n  lbar6: 16", r"line 3: lecs\.lbar6: both l6 and lbar6"),
        ("lecs:\n  l6: .nan", r"line 2: lecs\.l6: must be a finite number"),
        ("lecs:\n  l6:", r"line 2: lecs\.l6: has no value"),
        ("pion:\n  mass: -135 MeV", r"line 2: pion\.mass: mass must be positive"),
        ("pion:\n  mass:135 MeV", "line 1: pion: .*space after the colon"),
        ("pion:\n\tmass: 135 MeV", "line 2: .*spaces, not tabs"),
        ("windows:\n  a: {t0: 2 fm, t1: 1 fm}", r"line 2: windows\.a: t1 = 1 fm must be above t0"),
        ("correlations:\n  l1: {l2: 0.9, l4: 0.9}\n  l2: {l4: -0.9}", "line 1: correlations: .*not positive"),
        ("correlations:\n  l1: {l2: 1.5}", r"line 2: correlations\.l1\.l2: .*between -1 and 1"),
        ("correlations:\n  l1: {mass: 0.5}", "line 2: .*mass is not an input with an error"),
        ("contact:\n  c1: 0.1 GeV^-2\n  match: {Pi1: 0.1 GeV^-2}", r"line 2: contact\.c1: .*keep one"),
        ("a_mu:\n  x: {q2_max: 1 GeV^2, sqrt_s_max: 1 GeV}", "line 2: a_mu.x: both"),
        ("a_mu:\n  x: {sqrt_s_min: 1 GeV, sqrt_s_max: 0.5 GeV}", "line 2: a_mu.x.sqrt_s_min: must lie below"),
        ("rho:\n  width: 150 MeV\n  coupling: 6", "line 3: rho.coupling: both"),
        ("order: resummed\npion: {mass: 500 MeV}", "the ρ is bound"),
        ("order: N4LO", "line 1: order: .*NLO, NNLO, N3LO"),
        ("format: 2", "reads format 1"),
        ("moments: 1000000", "0 to 100"),
        ("grid: {points: 99999999}", "2 to 10000"),
        ('windows: {"a\\e[0m": {}}', "printable"),
        ("- 1\n- 2", "expected keys"),
        ("order: NLO\n---\norder: NNLO", "second YAML document"),
        ("order: !!python/name:os.getcwd", "tag .* is not allowed"),
        ("a: &a [*a]", "no complete anchor"),
        pytest.param("a: " + "[" * 50_000, "nested deeper", id="nesting"),
        pytest.param(ALIAS_BOMB, "beyond the limit", id="aliases"),
        pytest.param("#" * 3_000_000, "larger than the limit", id="size"),
        pytest.param(b"\x89PNG\x00\x01\x02" * 9, "not a text file", id="binary"),
    ],
)
def test_refusals_name_file_line_key_and_mend(opened, text, message):
    with pytest.raises(hvpapp.InputError, match=rf"my\.yaml.*{message}"):
        opened(text)


@pytest.mark.parametrize(
    ("config", "message"),
    [
        ({"pion": {"mass": 0.135}}, "pion.mass: missing unit"),
        ({"pion": {"mass": gvar.gvar(-0.135, 0.001)}}, "must be positive"),
        ({"lecs": {"l6": float("nan")}}, "finite"),
        ({"lecs": {"l6": -2, "lbar6": 16}}, "keep one"),
        ({"lecs": dict(zip(("l1", "l2"), gvar.gvar([1, 1], [[1, 2], [2, 1]]), strict=True))}, "not positive"),
        ({"lepton": "moun"}, "electron, muon, tau"),
        ("physcial", "did you mean 'physical'"),
        (42, "bundled name, a path or a dict"),
    ],
)
def test_python_refuses_the_same(config, message):
    with pytest.raises(hvpapp.InputError, match=message):
        hvpapp.load(config)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("pion: {decay_constant: 130.4 MeV}", "divide by √2"),
        ("pion: {mass: 135 GeV, decay_constant: 93 MeV}", "check the unit"),
        ("pion: {mass: 220 MeV}", "decay constant keeps its physical value"),
        ("normalisation: light-connected\nmatch: {Pi1: 0.1 GeV^-2}", "10/9 as if it were isovector"),
        ("lecs: {l6: 16}", "write lbar6"),
        ("lecs: {l1: -4.1e-3}", "multiply by 157.9"),
        ("lecs: {rV2: 1.6(5)e-4}", "multiply by 24937"),
        ("lecs: {scale: 1 GeV}", "hold at 770 MeV"),
        ("order: NNLO\nmatch: {Pi1: 0.1 GeV^-2, Pi2: -0.2 GeV^-4}", "not matched at order NNLO"),
    ],
)
def test_other_conventions_are_warned_of(opened, text, message):
    with pytest.warns(hvpapp.InputWarning, match=message):
        opened(text)


def test_a_file_beside_a_bundled_name_is_pointed_out(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("physical", "mine"):
        (tmp_path / f"{name}.yaml").write_text("order: NLO")
    with pytest.warns(hvpapp.InputWarning, match="using the bundled config"):
        assert hvpapp.load("physical").order == "N3LO"
    with pytest.raises(hvpapp.InputError, match=r"did you mean 'mine\.yaml'"):
        hvpapp.load("mine")


def test_correlations(opened):
    inputs = opened("correlations:\n  l1: {L2: -0.4}\n  rV1: {l6: 1}").model.inputs
    assert gvar.corr(inputs["l1"], inputs["l2"]) == pytest.approx(-0.4)
    assert gvar.corr(inputs["l6"], inputs["rV1"]) == pytest.approx(1)
    assert inputs["l2"].sdev == pytest.approx(0.033)


def test_overrides(opened):
    config = opened(
        CLEAN,
        "PION.Mass=0.2 GeV",
        "decay_constant=chiral",
        "lbar6=16(1)",
        "windows.far.t1=4fm",
        "Pi1=0.1/GeV²",
        "a_mu={x: {q2_max: 1 GeV^2}}",
    )
    assert config.model.inputs["mass"] == 0.2
    assert {"lbar6", "Pi1", "c2"} <= config.model.inputs.keys()
    assert not {"l6", "c1"} & config.model.inputs.keys()
    assert config.settings.windows["Far"]["t0"].mean == 3
    assert config.settings.windows["Far"]["t1"].mean == 4
    assert list(config.settings.a_mu) == ["x"]
    assert "Pi1" not in open_config("matched", ["c1=0.06 GeV^-2", "c2=0.1 GeV^-4"]).model.inputs
    for assignments in (["l6"], ["l7=1"], ["l6=-2", "lbar6=16"], ["order.x=1"], ["pion.mass="]):
        with pytest.raises(hvpapp.InputError):
            open_config("physical", assignments)


@pytest.mark.filterwarnings("ignore:.*every LEC is zero")
@pytest.mark.parametrize("name", BUNDLED)
def test_resolved_configs_read_back_exactly(opened, name):
    settings = open_config(name).settings
    assert opened(settings.as_yaml()).settings == settings
    assert open_config(yaml.safe_load(settings.as_yaml())).settings == settings


def test_replace_warns_as_load_does(model):
    for changes, message in (
        ({"decay_constant": 0.1304}, "divide by √2"),
        ({"l6": 16}, "write lbar6"),
        ({"mass": 0.22}, "keeps its physical value"),
        ({"Pi1": 0.1, "normalisation": "light-connected"}, "10/9"),
    ):
        with pytest.warns(hvpapp.InputWarning, match=message):
            changed = model.replace(**changes)
        # Once is enough.
        changed.replace(rV1=-4)


def test_a_decay_constant_that_was_chosen_gets_no_warning(model):
    for heavy in (
        model.replace(mass=0.22, decay_constant=0.0922),
        hvpapp.load({"pion": {"mass": "220 MeV", "decay_constant": "92.2 MeV"}}),
        open_config("physical", ["mass=220MeV", "decay_constant=92.2MeV"]).model,
    ):
        assert heavy.replace(mass=0.23).inputs["decay_constant"] == 0.0922


def test_inputs_of_the_rho_go_by_their_names():
    inputs = open_config(
        "resummed", ["rho_coupling=5.95", "rho.mass=780MeV", "omega_mixing=0.002"]
    ).model.inputs
    assert inputs["rho_coupling"] == 5.95
    assert inputs["rho_mass"] == 0.78
    assert inputs["omega_mixing"] == 0.002
    assert "rho_width" not in inputs
    assert inputs["mass"] == 0.1349768
