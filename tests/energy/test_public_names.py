"""`kazashio.energy` keeps the promises of public_names.txt."""

import ast
import dataclasses
import inspect
import subprocess
import sys
import typing
from pathlib import Path

import pytest

from kazashio import energy

HERE = Path(__file__).parent
LINES = (HERE / "public_names.txt").read_text(encoding="utf-8").splitlines()
PROMISES = {line.partition("(")[0]: line for line in LINES if line and not line.startswith("#")}


def made_by(maker):
    """The type that a call returns, or of which it returns a dictionary."""
    if inspect.isclass(maker):
        return maker
    returned = typing.get_type_hints(maker)["return"]
    return typing.get_args(returned)[-1] if typing.get_origin(returned) is dict else returned


def find(name):
    maker, _, method = name.partition(".")
    return getattr(made_by(getattr(energy, maker)), method) if method else getattr(energy, name)


def parameters(function):
    found = inspect.signature(function).parameters
    return {name: each for name, each in found.items() if name != "self"}


def positional(found):
    return [name for name, each in found.items() if each.kind != each.KEYWORD_ONLY]


def promised_parameters(call):
    """A default of `...` is promised to exist, whatever it is."""
    return parameters(eval(f"lambda {call.partition('(')[2][:-1]}: None"))


def test_the_names_are_those_promised():
    assert set(energy.__all__) == {name for name in PROMISES if "." not in name}


@pytest.mark.parametrize("name", PROMISES)
def test_every_promised_call_still_works(name):
    call, _, attributes = PROMISES[name].partition(" -> ")
    promised, actual = promised_parameters(call), parameters(find(name))
    assert positional(actual)[: len(positional(promised))] == positional(promised)
    for key, each in promised.items():
        assert key in actual
        if each.default is not each.empty:
            assert actual[key].default is not each.empty
            assert each.default is ... or actual[key].default == each.default
    assert all(
        each.default is not each.empty for key, each in actual.items() if key not in promised
    )

    if attributes:
        made = made_by(find(name))
        fields = (
            [each.name for each in dataclasses.fields(made)]
            if dataclasses.is_dataclass(made)
            else []
        )
        assert set(attributes.split()) <= {*dir(made), *fields}
        if hasattr(made, "_fields"):  # users unpack these, so none may be added either
            assert [key for key in attributes.split() if key in made._fields] == list(made._fields)


@pytest.mark.parametrize("name", PROMISES)
def test_options_are_by_keyword_only(name):
    for found in promised_parameters(PROMISES[name].partition(" -> ")[0]), parameters(find(name)):
        assert all(found[key].default is inspect.Parameter.empty for key in positional(found))


def test_type_checkers_see_the_same_names():
    nodes = ast.walk(ast.parse(inspect.getsource(energy)))
    imports = [node for node in nodes if isinstance(node, ast.ImportFrom)]
    ours = [node for node in imports if node.col_offset]  # under TYPE_CHECKING
    assert sorted(name.name for node in ours for name in node.names) == energy.__all__


def test_importing_it_loads_no_library():
    source = "import sys, kazashio.energy; print(*{'numpy', 'pandas', 'numba'} & set(sys.modules))"
    done = subprocess.run([sys.executable, "-c", source], capture_output=True, check=True)
    assert done.stdout.split() == []
