"""Energy models use the report, the maps and the viewer, so these must not import a model."""

import ast
from pathlib import Path

import pytest

OUTPUT = Path(__file__).parents[2] / "solver" / "output"


def imported(file):
    for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{name.name}" for name in node.names)
        elif isinstance(node, ast.Import):
            yield from (name.name for name in node.names)


@pytest.mark.parametrize("package", ["report", "maps", "viewer"])
def test_the_toolkit_imports_no_energy_model(package):
    names = {name for file in (OUTPUT / package).rglob("*.py") for name in imported(file)}
    # The exports import the energy models, so they would bring one in indirectly.
    forbidden = ("kazashio.energy", "kazashio.output.exports")
    assert names and not {name for name in names if name.startswith(forbidden)}
