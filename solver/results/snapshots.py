"""Instants of an LES: a folder of files, and beside it a sidecar that ParaView animates."""

import shutil
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from kazashio.grid.grid import Grid
from kazashio.results.flow_file import new_file, write_motion, write_points
from kazashio.results.xdmf import Item, collection, grid_element, write_sidecar


def write_snapshot(folder: Path, grid: Grid, fields: np.ndarray, times: Sequence[float]) -> None:
    """Write the fields as the last of these times."""
    if len(times) == 1:
        if grid.ranks.is_root:
            shutil.rmtree(folder, ignore_errors=True)
        with new_file(folder / "points.h5", grid.ranks) as file:
            write_points(file, grid, fields.dtype)
    with new_file(folder / f"{len(times):04d}.h5", grid.ranks) as file:
        write_motion(file, grid, fields)
        if file:
            file.attrs["time"] = times[-1]
    if grid.ranks.is_root:
        _write_sidecar(folder, grid, fields.dtype, times)


def _write_sidecar(folder: Path, grid: Grid, dtype: np.dtype, times: Sequence[float]) -> None:
    name, (nx, ny, nz) = folder.name, grid.layout.cells
    points = Item(f"{name}/points.h5", "points", (nx + 1, nz + 1, ny + 1, 3), np.dtype(float))
    instants = []
    for number, time in enumerate(times, 1):
        file = f"{name}/{number:04d}.h5"
        velocity = Item(file, "velocity", (nx, nz, ny, 3), dtype)
        pressure = Item(file, "pressure", (nx, nz, ny), dtype)
        instants.append(grid_element(name, points, (velocity, pressure), time))
    write_sidecar(folder.with_name(f"{name}.xdmf"), collection(name, "Temporal", instants))
