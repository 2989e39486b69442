"""A ring's coefficients kept on disk: a file for each geometry and frequency."""

import contextlib
import hashlib
import os
import zipfile
from dataclasses import astuple, replace
from functools import cache
from pathlib import Path

import numpy as np
import platformdirs

from kazashio.energy.owc import boundary_elements, mesh
from kazashio.energy.owc.geometry import HydrodynamicCoefficients, Ring


def folder() -> Path:
    return platformdirs.user_cache_path("kazashio") / "owc"


def solve_ring(ring: Ring, frequencies: np.ndarray) -> list[HydrodynamicCoefficients]:
    method, solved = None, []
    for frequency in frequencies:
        file = _file(ring, frequency)
        found = _load(file)
        if found is None:
            method = method or boundary_elements.PanelMethod(ring)
            found = method.solve(frequency)
            _store(found, file)
        solved.append(found)
    return solved


def _file(ring: Ring, frequency: float) -> Path:
    figures = [*astuple(replace(ring, panel_size=mesh.panel_size(ring))), frequency]
    key = _method_version() + " ".join(f"{figure:.10g}" for figure in figures)
    name = hashlib.sha256(key.encode()).hexdigest()[:24]
    return folder() / f"{name}.npz"


@cache
def _method_version() -> str:
    sources = (Path(str(module.__file__)).read_bytes() for module in (boundary_elements, mesh))
    return (
        f"{hashlib.sha256(b''.join(sources)).hexdigest()} {boundary_elements.capytaine_version()}"
    )


def _load(file: Path) -> HydrodynamicCoefficients | None:
    try:
        with file.open("rb") as stream, np.load(stream) as arrays:
            return HydrodynamicCoefficients(
                *(arrays[name] for name in HydrodynamicCoefficients._fields)
            )
    except (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile):
        return None


def _store(coefficients: HydrodynamicCoefficients, file: Path) -> None:
    """Write errors are ignored, as they cost only time. Two runs may write one file at once."""
    partial = file.with_suffix(f".{os.getpid()}.npz")
    with contextlib.suppress(OSError):
        file.parent.mkdir(parents=True, exist_ok=True)
        np.savez(partial, **coefficients._asdict())
        partial.replace(file)
