"""Which outside modules each part may use. import-linter checks the parts against each other."""

import ast
import sys

import pytest

from tests.conftest import ROOT


def _imports(path):
    """Those under `if TYPE_CHECKING` never run, and are left out."""
    tree = ast.parse(path.read_text(encoding="utf-8"))
    body = [n for n in tree.body if not ast.unparse(n).startswith("if TYPE_CHECKING")]
    for node in (node for top in body for node in ast.walk(top)):
        if isinstance(node, ast.Import):
            yield from (alias.name.partition(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield node.module.partition(".")[0]


MICROPYTHON = {"array", "collections", "math", "struct"}
REFERENCE = [path for path in (ROOT / "flight").rglob("*.py") if "twin" not in path.parts]


@pytest.mark.parametrize(
    ("paths", "allowed"),
    [
        (REFERENCE, {"flight", *MICROPYTHON} - {"math"}),
        ((ROOT / "flight" / "twin").glob("*.py"), {"flight", "numpy", "ulab", *MICROPYTHON}),
        ((ROOT / "cext").rglob("*.py"), {"cext", "cffi", "numpy", *sys.stdlib_module_names}),
    ],
    ids=["flight", "twin", "cext"],
)
def test_a_part_imports_only_what_its_target_has(paths, allowed):
    found = {name for path in paths for name in _imports(path)}
    assert found
    assert found <= allowed


def test_the_reference_has_no_float_and_no_true_division():
    for path in REFERENCE:
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            assert not isinstance(node, ast.Div), path
            assert not (isinstance(node, ast.Constant) and isinstance(node.value, float)), path
