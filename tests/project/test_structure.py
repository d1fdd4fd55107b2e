"""The rules of docs/architecture.md that ruff, mypy and import-linter cannot check."""

import ast
import re
from pathlib import Path

import pytest

from lodserver import kinds

TOP = Path(__file__).parents[2]
KIND_NAMES = {kind.name for kind in kinds.KINDS}


def kind_comparisons(source):
    """The lines that compare something's kind with the name of a kind, or with one of the constants in kinds.py."""
    lines = []
    for comparison in (node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Compare)):
        text = ast.unparse(comparison)
        asks_for_a_kind = re.search(r"kind(\.name)?\b(?!\.)", text)
        constants = {node.value for node in ast.walk(comparison) if isinstance(node, ast.Constant)}
        if (asks_for_a_kind and constants & KIND_NAMES) or re.search(r"\bkinds\.(?!KINDS)[A-Z]", text):
            lines.append(comparison.lineno)
    return lines


@pytest.mark.parametrize(
    "line", ['dataset.kind == "rdf"', 'dataset.kind.name in ("a", "standards")', "dataset.kind is kinds.SPECIMENS"]
)
def test_a_comparison_with_a_kind_is_noticed(line):
    assert kind_comparisons(line) == [1]


def test_only_kinds_py_knows_the_kinds_by_name():
    comparisons = {file: kind_comparisons(file.read_text("utf-8")) for file in (TOP / "lodserver").rglob("*.py")}
    assert {file.name: lines for file, lines in comparisons.items() if lines} == {}
    in_a_template = re.compile(rf"kind(\.name)? *(==|!=|in|not in) *[(\[]?['\"]({'|'.join(KIND_NAMES)})")
    templates = (TOP / "templates").rglob("*.html")
    assert [file.name for file in templates if in_a_template.search(file.read_text("utf-8"))] == []


def test_every_kind_s_template_and_shapes_belong_to_a_kind():
    files = [*(TOP / "templates/kinds").iterdir(), *(TOP / "lodserver/quality/shapes").iterdir()]
    assert {file.stem for file in files} <= KIND_NAMES
