"""Wind and tidal flow over real sites, and the energy it yields.

The names here and in `kazashio.energy` are the public ones. Each loads its libraries on first use.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from kazashio.errors import InputError, RunError

if TYPE_CHECKING:
    from kazashio.api import check, inspect, new, run, run_energy, view
    from kazashio.case.load import load_case
    from kazashio.case.schema import Case
    from kazashio.results.store import Results, open_results
    from kazashio.runner.kernel_timing import bench

__all__ = [
    "Case",
    "InputError",
    "Results",
    "RunError",
    "bench",
    "check",
    "inspect",
    "load_case",
    "new",
    "open_results",
    "run",
    "run_energy",
    "view",
]

_HOMES = {
    "Case": "case.schema",
    "Results": "results.store",
    "bench": "runner.kernel_timing",
    "load_case": "case.load",
    "open_results": "results.store",
}


def __getattr__(name: str) -> Any:
    if name == "energy":
        return import_module("kazashio.energy")
    if name not in __all__:
        raise AttributeError(f"module 'kazashio' has no attribute '{name}'")
    return getattr(import_module(f"kazashio.{_HOMES.get(name, 'api')}"), name)


def __dir__() -> list[str]:
    return [*__all__, "energy"]
