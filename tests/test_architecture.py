"""The shape of the package, and its public surface."""

import ast
import graphlib
import re

from helpers import BUNDLED, ROOT

import zoo

MODULES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts): ast.parse(path.read_text("utf-8"))
    for path in (ROOT / "zoo").rglob("*.py")
}


def imports(tree):
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom):
            named = {node.module, *(f"{node.module}.{alias.name}" for alias in node.names)}
            yield from named & MODULES.keys()


def test_no_import_cycles():
    graph = {name: set(imports(tree)) for name, tree in MODULES.items()}
    assert set(graphlib.TopologicalSorter(graph).static_order()) == MODULES.keys()


def test_the_core_names_no_model():
    # "loop" is also a way of colouring.
    for name, tree in MODULES.items():
        constants = {node.value for node in ast.walk(tree) if isinstance(node, ast.Constant)}
        assert not constants & (set(BUNDLED) - {"loop"}), name


def test_every_public_name_exists_and_is_documented():
    manual = (ROOT / "docs" / "python.md").read_text("utf-8")
    for name in zoo.__all__:
        assert getattr(zoo, name) is not None
        assert re.search(rf"`(zoo\.)?{name}\b", manual), name
