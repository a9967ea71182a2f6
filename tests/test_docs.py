"""The examples in the README and the manual run, and their links lead somewhere."""

import doctest
import re
import shlex

import numpy as np
import pytest

import hvpapp
from tests.support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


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
    assert (outcome.failed, outcome.attempted > 0) == (0, True)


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
    g = 7.4e-4 * np.exp(-0.25 * np.minimum(np.arange(128), 128 - np.arange(128)))
    np.savetxt(tmp_path / "G.txt", g * np.random.default_rng(1).normal(1, 0.02, (20, 1)))
    for text in blocks(page, "yaml"):
        (tmp_path / "example.yaml").write_text(text, encoding="utf-8")
        if all((tmp_path / name).exists() for name in re.findall(r"file: ([\w.]+)", text)):
            assert "warning" not in cli("run", "example.yaml", "--no-plots").stderr
        else:
            # Published tables are not in the repository.
            assert hvpapp.load(tmp_path / "example.yaml").inputs["mass"] == 0.13957


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    text = page.read_text(encoding="utf-8")
    for target, section in re.findall(r"\]\((?!https?:)([^)#]+)#?([^)]*)", text):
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
