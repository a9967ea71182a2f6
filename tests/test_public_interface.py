"""What a user sees in `help()` and from a type checker."""

import inspect
import re
import subprocess
import sys
from functools import cached_property

import pytest

import hvpapp
from tests.support import ROOT

RETURNED_CLASSES = [
    type(x) for x in (hvpapp.exact_series("J1", 0), hvpapp.precise_masters(0), hvpapp.laurent(0, 5))
]


def public_functions():
    functions = {}
    for owner in (*(getattr(hvpapp, name) for name in hvpapp.__all__), *RETURNED_CLASSES):
        if inspect.isfunction(owner):
            functions[owner.__name__] = owner
        for name, member in inspect.getmembers(owner) if inspect.isclass(owner) else ():
            function = member.func if isinstance(member, cached_property) else getattr(member, "fget", member)
            is_ours = inspect.isfunction(function) and function.__module__.startswith("hvpapp")
            if is_ours and not name.startswith("_"):
                functions[f"{owner.__name__}.{name}"] = function
    return functions


FUNCTIONS = public_functions()


@pytest.mark.parametrize("name", [name for name in FUNCTIONS if name != "PreciseLaurent.errors"])
def test_a_docstring_is_a_small_manual_page(name):
    text = inspect.getdoc(FUNCTIONS[name])
    arguments = [name for name in inspect.signature(FUNCTIONS[name]).parameters if name != "self"]
    assert re.findall(r"^    (\w+): ", text.partition("Returns:")[0], re.MULTILINE) == arguments
    assert re.search(r"\nReturns:\n.*\nExample:\n    >>> import ", text, re.DOTALL)


USER_PROGRAM = """
import gvar
import numpy as np
from typing import assert_type

import hvpapp

model = hvpapp.load().replace(l6=gvar.gvar(-2, 0.1), decay_constant="chiral", order="NNLO")
low = 1e10 * model.a_mu(sqrt_s_max=0.5, order="N3LO") - model.window("W", t_min=0.2)
assert_type(low.value, float)
assert_type(model.r_ratio(0.3), float)
model.r_ratio(np.ones(3) * model.inputs["mass"] ** 2, channel="2pi").round(2)
if low.total is not None:
    assert_type((2 * low.total).sdev, float)
assert_type(model.box(6, tastes=[0.2] * 4).window("W", "NLO"), hvpapp.Result)
hvpapp.masters([1, 2]).E1.shape
complex(hvpapp.precise_masters("1/3", method="ode").E1 * 2)

model.a_mu(sqrt_s_max="half")  # wrong
model.a_mu(order="NNNLO")  # wrong
model.replace(order="NNNLO")  # wrong
model.replace(mass="heavy")  # wrong
model.window(t2=1.0)  # wrong
model.r_ratio(0.3, channel=3)  # wrong
model.pi_hat(-0.1, "N4LO")  # wrong
model.box(6).a_mu("lüscher")  # wrong
low.total.sdev  # wrong
low.valeu  # wrong
hvpapp.precise_masters(1, method="guess")  # wrong
hvpapp.convert(1, "t", "s")  # wrong
"""


@pytest.mark.skipif(not (ROOT / "hvpapp/observables").is_dir(), reason="mypy needs the links of a clone")
@pytest.mark.slow
def test_a_users_type_checker_finds_the_wrong_lines_and_no_others(tmp_path):
    (tmp_path / "program.py").write_text(USER_PROGRAM, encoding="utf-8")
    command = [sys.executable, "-m", "mypy", "--follow-imports=silent", tmp_path / "program.py"]
    printed = subprocess.run(command, cwd=ROOT, capture_output=True, text=True).stdout
    wrong = {n for n, line in enumerate(USER_PROGRAM.split("\n"), start=1) if line.endswith("# wrong")}
    assert set(map(int, re.findall(r"program.py:(\d+): error", printed))) == wrong, printed
