"""Imports run downward only."""

import ast
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
MAY_IMPORT = {
    "models": {"models"},
    "bounds": {"bounds", "models", "jit"},
    "heuristics": {"heuristics", "models", "jit"},
    "exact": {"exact", "bounds", "heuristics", "models", "jit"},
}


def imports(path):
    """The parts of flowbound, and the outside packages, that a file imports."""
    package = path.relative_to(ROOT).parts[:-1]
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.level:
            target = [*package[: len(package) - node.level + 1], *(node.module or node.names[0].name).split(".")]
            yield "flowbound", target[0]
        elif isinstance(node, ast.Import | ast.ImportFrom):
            yield "outside", getattr(node, "module", node.names[0].name).split(".")[0]


@pytest.mark.parametrize("layer", MAY_IMPORT)
def test_a_layer_imports_only_those_below(layer):
    found = {entry for path in (ROOT / layer).rglob("*.py") for entry in imports(path)}
    assert {name for kind, name in found if kind == "flowbound"} <= MAY_IMPORT[layer]
    barred = {"flowbound"} | ({"ortools", "pulp", "highspy", "numba"} if layer == "models" else set())
    assert not {name for kind, name in found if kind == "outside"} & barred
