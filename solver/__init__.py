"""CFD (RANS and LES) for wind resource assessment and tidal arrays.

The public names are those here and in `kazashio.energy`, and the readers that `kazashio.inputs`
lists. Each loads its libraries on first use.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from kazashio.errors import InputError, RunError
from kazashio.lazy import lazy_attributes

if TYPE_CHECKING:
    from kazashio.api import check, inspect, load_case, new, run, run_energy, view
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

_public_name = lazy_attributes(
    __name__,
    {
        "api": "check inspect load_case new run run_energy view",
        "case.schema": "Case",
        "results.store": "Results open_results",
        "runner.kernel_timing": "bench",
    },
)


def __getattr__(name: str) -> Any:
    return import_module("kazashio.energy") if name == "energy" else _public_name(name)


def __dir__() -> list[str]:
    return [*__all__, "energy"]
