import ast
import doctest
import re
import subprocess
import sys
from pathlib import Path

import pytest

import qtlib as qt

PACKAGE = Path(qt.__file__).parent
MAY_IMPORT = {
    "model": set(),
    "analysis": {"model"},
    "simulation": {"model"},
    "data": {"model", "analysis", "simulation"},
    "symbolic": {"model", "analysis"},
    "decisions": {"model", "analysis"},
    "views": {"model", "analysis", "simulation", "symbolic", "decisions", "data"},
}


def test_importing_and_solving_loads_nothing_heavy_and_prints_nothing():
    program = """
import sys, qtlib as qt
qt.solve(qt.mmc(arrival_rate=2, service_rate=1, servers=3)).Wq
print(sorted({"scipy", "sympy", "matplotlib", "pandas", "ipywidgets"} & set(sys.modules)))
"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("[]\n", "")


@pytest.mark.parametrize("layer", MAY_IMPORT)
def test_imports_run_toward_the_model(layer):
    for path in (PACKAGE / layer).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("qtlib."):
                assert node.module.split(".")[1] in MAY_IMPORT[layer] | {layer}, path


@pytest.mark.parametrize("name", qt.__all__)
def test_every_public_name_has_a_running_example(name):
    assert name in dir(qt)
    assert doctest.DocTestParser().get_examples(getattr(qt, name).__doc__)


def test_the_reference_page_lists_every_public_name():
    page = (PACKAGE.parent / "docs" / "reference.md").read_text(encoding="utf-8")
    assert set(re.findall(r"qt\.(\w+)", page)) == set(qt.__all__)
    for module in (qt.symbolic, qt.exercises, qt.examples):
        assert [name for name in module.__all__ if not re.search(rf"`{name}[`(]", page)] == []
