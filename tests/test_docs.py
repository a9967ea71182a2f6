"""The examples in the README and the manual run, and their links lead somewhere."""

import doctest
import re
import shlex

import numpy as np
import pytest

import hvpapp
from hvpapp.analysis.theory.model_function import (
    ABOVE_REACH,
    BEYOND_THE_MODEL,
    ERROR_OVER_HALF,
    TERMS_GROW,
    ModelFunction,
)
from hvpapp.observables.public.model import theory_of
from tests.support import ROOT

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(
        rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE
    )


def pages_with(language):
    return pytest.mark.parametrize(
        "page", [page for page in PAGES if blocks(page, language)], ids=lambda page: page.name
    )


@pages_with("pycon")
def test_python_examples(page):
    examples = doctest.DocTestParser().get_doctest("\n".join(blocks(page, "pycon")), {}, page.name, None, 0)
    outcome = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(examples)
    assert outcome.failed == 0
    assert outcome.attempted > 0


@pages_with("console")
def test_commands_print_what_is_shown(page, cli):
    for example in re.split(r"^\$ ", "".join(blocks(page, "console")), flags=re.MULTILINE)[1:]:
        command, *shown = example.splitlines()
        program, *words = shlex.split(command, comments=True)
        assert program == "hvpapp"
        printed = [line.split() for line in cli(*words).stdout.splitlines()]
        assert [line for line in shown if line.split() not in [*printed, ["..."], []]] == []


@pages_with("yaml")
def test_configs(page, cli, tmp_path):
    (tmp_path / "sigma.csv").write_text("energy,sigma,error\n310,27.5,1.5\n330,49,2\n")
    for name in ("babar_2pi", "babar_3pi", "snd_3pi", "babar_kk2pi"):
        (tmp_path / f"{name}.csv").write_text("E[GeV],sigma[nb],error\n1.4,1,0.1\n1.5,2,0.1\n1.6,1,0.1\n")
    g = 7.4e-4 * np.exp(-0.25 * np.minimum(np.arange(128), 128 - np.arange(128)))
    np.savetxt(tmp_path / "G.txt", g * np.random.default_rng(1).normal(1, 0.02, (20, 1)))
    for text in blocks(page, "yaml"):
        (tmp_path / "example.yaml").write_text(text, encoding="utf-8")
        if all((tmp_path / name).exists() for name in re.findall(r'file: "?([\w./]+)', text)):
            assert "warning" not in cli("run", "example.yaml", "--no-plots").stderr
        else:
            # Published tables and a lattice's files are not in the repository.
            mass = 0.1349768 if "ensembles:" in text else 0.13957
            assert hvpapp.load(tmp_path / "example.yaml").inputs["mass"] == mass


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    text = page.read_text(encoding="utf-8")
    for target, section in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)", text):
        target = target or page.name
        assert (page.parent / target).exists(), target
        if section:
            headings = re.findall(
                r"^#+ (.*)", (page.parent / target).read_text(encoding="utf-8"), re.MULTILINE
            )
            assert section in [re.sub(r"[^\w -]", "", x).lower().replace(" ", "-") for x in headings]


def test_the_manual_covers_the_public_interface():
    manual = (ROOT / "docs/python.md").read_text(encoding="utf-8")
    names = [
        *hvpapp.__all__,
        *(name for name in (*dir(hvpapp.Model), *dir(hvpapp.Box)) if name[0] != "_"),
    ]
    assert [name for name in names if f"`{name}" not in manual] == []
    assert all(hasattr(hvpapp, name) for name in hvpapp.__all__)


def test_the_citation_names_this_version():
    assert f"\nversion: {hvpapp.__version__}\n" in (ROOT / "CITATION.cff").read_text(encoding="utf-8")


def test_the_table_of_where_the_series_fails(model):
    """Each limit in it lies between a point that passes and one that does not."""
    page = (ROOT / "docs/validity.md").read_text(encoding="utf-8")
    half, growing = (
        [float(x) for x in re.findall(r"(?:above|below) ([\d.]+)", re.search(rf"\n\| {words} \|.*", page)[0])]
        for words in (ERROR_OVER_HALF, TERMS_GROW)
    )
    theory = theory_of(model)
    sides = np.array([-0.006, 0.006])
    points = {"r_ratio": (half[0] + sides) ** 2, "correlator": half[1] - sides, "pi_hat": -half[2] - sides}
    for name, x in points.items():
        function = ModelFunction(name)
        shares = np.abs(function.band(theory, x, "N3LO").error / function(theory, x))
        assert shares[0] < 0.5 < shares[1], name
    assert [model.a_mu(sqrt_s_max=x).status for x in half[3] + sides] == ["prediction", "beyond"]
    assert [model.window(t0=x).status for x in half[4] - 8 * sides] == ["prediction", "beyond"]
    assert ModelFunction("r_ratio").valid_range(theory)[1] == pytest.approx(growing[0] ** 2)
    assert ModelFunction("correlator").valid_range(theory)[0] == pytest.approx(growing[1])
    assert [model.window(t0=x).truncation_error is None for x in growing[2] - 8 * sides] == [False, True]


@pytest.mark.parametrize(
    ("name", "order", "words"),
    [
        ("r_ratio", "N3LO", ERROR_OVER_HALF),
        ("a_mu_cutoff", "N3LO", ERROR_OVER_HALF),
        ("windows", "N3LO", ERROR_OVER_HALF),
        ("pade", "N3LO", ERROR_OVER_HALF),
        ("four_pion", "N3LO", ABOVE_REACH),
        ("four_pion", "resummed", BEYOND_THE_MODEL),
    ],
)
def test_legends_use_the_words_of_that_table(model, name, order, words):
    legend = hvpapp.plot(name, model.replace(order=order)).get_legend()
    assert words in [text.get_text().removeprefix("thin: ") for text in legend.get_texts()]


@pytest.mark.slow
def test_the_readme_starts_with_one_command_for_each_part_of_the_core(cli):
    table = (ROOT / "README.md").read_text(encoding="utf-8").partition("```console")[0]
    commands = re.findall(r"\| `hvpapp (.*)` \|", table)
    assert len(commands) == 9
    for command in commands:
        assert cli(*command.split()).stdout
