"""One inflow's 3-D fields and readings. The leader writes them as they arrive, slab by slab."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from kazashio.flow.state import EPSILON, K, P, U, V, W
from kazashio.grid.grid import INSIDE, INTERIOR, Grid
from kazashio.kernels.cells import GHOSTS
from kazashio.parallel.gather import gather_whole, slabs
from kazashio.results.files import whole_file
from kazashio.results.store import FORMAT_VERSION
from kazashio.results.xdmf import grid_element, write_sidecar

_SLAB_CELLS = 100_000
_SCALARS = {"pressure": (P, "m2 s-2"), "k": (K, "m2 s-2"), "epsilon": (EPSILON, "m2 s-3")}


def write_flow(
    path: Path,
    grid: Grid,
    fields: np.ndarray,
    attributes: Mapping[str, Any],
    readings: Mapping[str, Any],
) -> None:
    """Every rank of the group calls this."""
    ground = _ground_at_corners(grid)
    planes = max(_SLAB_CELLS * grid.layout.columns[0] // grid.layout.cell_count, 1)
    arriving = slabs(grid.block, fields[INTERIOR], planes)
    if not grid.ranks.leads:
        for _ in arriving:
            pass
        return
    with _new_file(path) as file:
        file.attrs.update(attributes, format_version=FORMAT_VERSION)
        for name, values in readings.items():
            file[f"readings/{name}"] = values
        _write_points(file, grid, ground, planes)
        nx, ny, nz = grid.layout.cells
        file.create_dataset("velocity", (nx, nz, ny, 3), fields.dtype).attrs["units"] = "m s-1"
        for name, (_, units) in _SCALARS.items():
            file.create_dataset(name, (nx, nz, ny), fields.dtype).attrs["units"] = units
        for along, slab in arriving:
            rows = slice(along.start, along.stop)
            file["velocity"][rows] = np.stack(
                [*grid.turn.vector_to_map(slab[U], slab[V]), slab[W]], -1
            )
            for name, (row, _) in _SCALARS.items():
                file[name][rows] = slab[row]


@contextmanager
def _new_file(path: Path) -> Iterator[h5py.File]:
    """The sidecar is written first, so that a whole flow file always has one."""
    with whole_file(path) as partial, h5py.File(partial, "w") as file:
        yield file
        fields = {name: file[name] for name in ("velocity", *_SCALARS)}
        write_sidecar(
            path.with_suffix(".xdmf"), grid_element(path.stem, path.name, file["points"], fields)
        )


def _ground_at_corners(grid: Grid) -> np.ndarray:
    length, width = grid.layout.columns
    centres = np.empty((length, 1, width))
    gather_whole(grid.block, grid.ground[INSIDE, None, INSIDE], centres)
    wide = np.pad(centres[:, 0], 1, mode="edge")
    return (wide[1:, 1:] + wide[1:, :-1] + wide[:-1, 1:] + wide[:-1, :-1]) / 4


def _write_points(file: h5py.File, grid: Grid, ground: np.ndarray, planes: int) -> None:
    layout, sigma = grid.layout, grid.sigma_faces[GHOSTS:-GHOSTS, None]
    x, y = (
        np.linspace(-side / 2, side / 2, count + 1)
        for side, count in zip(layout.plan, layout.columns, strict=True)
    )
    points = file.create_dataset("points", (len(x), len(sigma), len(y), 3), np.float64)
    points.attrs["units"] = "m"
    for start in range(0, len(x), planes):
        rows = slice(start, start + planes)
        floor = ground[rows, None, :]
        place = (*grid.turn.to_map(x[rows, None, None], y), floor + sigma * (grid.lid - floor))
        points[rows] = np.stack(np.broadcast_arrays(*place), -1)
