import subprocess
import sys
from importlib import import_module

from kazashio import energy


def test_every_name_is_there_and_so_are_those_of_the_packages():
    for name in energy.__all__:
        assert callable(getattr(energy, name))
    for package in ("owc", "slit_wall", "tidal", "waves"):
        assert set(import_module(f"kazashio.energy.{package}").__all__) <= set(energy.__all__)


def test_importing_it_loads_no_library():
    source = "import sys, kazashio.energy; print(*{'numpy', 'pandas', 'numba'} & set(sys.modules))"
    done = subprocess.run([sys.executable, "-c", source], capture_output=True, check=True)
    assert done.stdout.split() == []
