import ast

import pytest

from tests.support import ROOT


@pytest.mark.parametrize(
    ("package", "above"), [("integrals", {"observables", "hvpapp"}), ("observables", {"hvpapp"})]
)
def test_imports_run_one_way(package, above):
    imported = set()
    for path in (ROOT / package).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom):
                imported.add(node.module.partition(".")[0])
            elif isinstance(node, ast.Import):
                imported |= {alias.name.partition(".")[0] for alias in node.names}
    assert "numpy" in imported
    assert not imported & (above | {"yaml", "typer", "rich", "pydantic", "matplotlib"})
