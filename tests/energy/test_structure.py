"""An energy model is one folder, one line in the registry and one line in the case."""

import ast
import subprocess
import sys
from importlib import import_module
from pathlib import Path
from typing import get_args

import pytest
from synthetic_results import write_case

from kazashio import InputError, check
from kazashio.case.models import ModelTables
from kazashio.case.table import KeyTable
from kazashio.energy.model import EnergyModel
from kazashio.energy.registry import MODELS

SOLVER = Path(__file__).parents[2] / "solver"
FOLDERS = sorted({file.parent.name for file in SOLVER.glob("energy/*/*.py")} - {"common"})


def model_in(folder):
    names = vars(import_module(f"kazashio.energy.{folder}.model"))
    (model,) = (each for each in names.values() if isinstance(each, EnergyModel))
    return model


def modules_of_tables(annotation):
    if isinstance(annotation, type) and issubclass(annotation, KeyTable):
        return {annotation.__module__}
    return {module for part in get_args(annotation) for module in modules_of_tables(part)}


def loaded_by(module):
    source = f"import sys, {module}; print(*sys.modules)"
    done = subprocess.run([sys.executable, "-c", source], capture_output=True, check=True)
    return set(done.stdout.decode().split())


def test_the_registry_lists_every_folder_once():
    assert len(MODELS) == len(FOLDERS)
    assert set(MODELS) == {model_in(folder) for folder in FOLDERS}


@pytest.mark.parametrize("folder", FOLDERS)
def test_a_model_has_the_standard_files(folder):
    model = model_in(folder)
    assert model.prepare.__module__ == f"kazashio.energy.{folder}.model"
    assert model.present.__module__ == f"kazashio.energy.{folder}.section"


def test_the_tables_of_the_case_are_those_of_the_folders():
    fields = ModelTables.model_fields.values()
    used = [modules_of_tables(field.annotation) for field in fields]
    with_keys = (folder for folder in FOLDERS if (SOLVER / "energy" / folder / "keys.py").exists())
    assert all(used)
    assert set().union(*used) == {f"kazashio.energy.{folder}.keys" for folder in with_keys}


def test_the_runner_imports_no_model():
    for file in SOLVER.glob("runner/*.py"):
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("kazashio.energy"):
                parts = {*node.module.split("."), *(each.name for each in node.names)}
                assert not parts & set(FOLDERS), file


def test_the_keys_load_no_heavy_library():
    assert not loaded_by("kazashio.case.models") & {"pandas", "scipy", "matplotlib"}


def test_checking_the_input_loads_no_plotting_library():
    assert "matplotlib" not in loaded_by("kazashio.energy.registry")


@pytest.mark.parametrize(
    "table",
    ['[[masts]]\nfile = "a.csv"\nat = "a"', "[siting]\ncount = 1\nspacing = 1", "[lighting]"],
)
@pytest.mark.parametrize(
    ("flow", "message"), [("", "needs a wind climate"), ('[flow]\nfluid = "sea"\n', "is for wind")]
)
def test_a_model_that_builds_on_the_wind_asks_for_its_climate(tmp_path, table, flow, message):
    with pytest.raises(InputError, match=message):
        check(write_case(tmp_path, flow + table))
