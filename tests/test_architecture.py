"""What the architecture page names is in the tree."""

import ast
import re
import tomllib
from pathlib import Path

ROOT = Path(__file__).parent.parent
PAGE = (ROOT / "docs" / "architecture.md").read_text("utf-8")


def quoted(text):
    return re.findall(r"`([^`]+)`", text)


def rows_under(heading):
    """The cells of every table whose header ends with `heading`."""
    tables = re.findall(rf"\| {heading} \|\n.*\n((?:\|.*\n)+)", PAGE)
    assert tables
    return [row.strip("| ").split(" | ") for table in tables for row in table.splitlines()]


def name_defined_by(node):
    if isinstance(node, ast.FunctionDef | ast.ClassDef):
        return node.name
    if isinstance(node, ast.Name | ast.Attribute) and isinstance(node.ctx, ast.Store):
        return node.id if isinstance(node, ast.Name) else node.attr
    return None


def defines(node, names):
    return not names or any(
        name_defined_by(inner) == names[0] and defines(inner, names[1:]) for inner in ast.walk(node)
    )


def test_paths():
    paths = [text for text in quoted(PAGE) if text.endswith((".py", "/"))]
    assert paths
    assert not [path for path in paths if not (ROOT / "hclp" / path).exists()]


def test_the_names_of_the_papers_procedures():
    for _, module, names in rows_under("Names"):
        tree = ast.parse((ROOT / "hclp" / module.strip("`")).read_text("utf-8"))
        assert quoted(names)
        assert not [name for name in quoted(names) if not defines(tree, name.split("."))], module


def test_the_layers_are_those_that_are_enforced():
    contracts = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["tool"]["importlinter"][
        "contracts"
    ]
    [layers] = [contract["layers"] for contract in contracts if contract["type"] == "layers"]
    assert [set(quoted(names)) for names, _ in rows_under("Job")] == [
        set(layer.split(" | ")) for layer in reversed(layers)
    ]
