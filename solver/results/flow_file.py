"""3-D fields on disk. Every rank of a group calls these; the root writes, slab by slab."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element

import h5py
import numpy as np

from kazashio.flow.fields import EPSILON, VELOCITY, K, P
from kazashio.grid.grid import INSIDE, INTERIOR, Grid
from kazashio.kernels import subgrid
from kazashio.kernels.cells import GHOSTS, SOLID
from kazashio.parallel.blocks import Block
from kazashio.parallel.gather import slabs
from kazashio.parallel.ranks import Ranks
from kazashio.results.store import new_stored_file
from kazashio.results.xdmf import Item, grid_element, write_sidecar

_SLAB_VALUES = 300_000
_STRESSES = ("uu", "vv", "ww", "uv", "uw", "vw")


@contextmanager
def new_file(path: Path, ranks: Ranks) -> Iterator[h5py.File | None]:
    if not ranks.is_root:
        yield None
        return
    path.parent.mkdir(parents=True, exist_ok=True)
    with new_stored_file(path) as file:
        yield file


def stream(
    file: h5py.File | None,
    name: str,
    block: Block,
    own: np.ndarray,
    units: str = "",
    convert: Callable[[np.ndarray], Any] = np.asarray,
) -> None:
    """Write a split field [i, k, j], or [row, i, k, j] with its rows last."""
    (length, width), rows = block.cells, own.shape[:-3]
    shape = (length, own.shape[-2], width, *rows)
    if file:
        file.create_dataset(name, shape, own.dtype).attrs["units"] = units
    for along, slab in slabs(block, own, max(_SLAB_VALUES // int(np.prod(shape[1:])), 1)):
        assert file
        file[name][along.start : along.stop] = np.stack(convert(slab), -1) if rows else slab


def write_motion(file: h5py.File | None, grid: Grid, fields: np.ndarray) -> None:
    def on_map(slab: np.ndarray) -> tuple[np.ndarray, ...]:
        return *grid.rotation.vector_to_map(slab[0], slab[1]), slab[2]

    stream(file, "velocity", grid.block, fields[VELOCITY][INTERIOR], "m s-1", on_map)
    stream(file, "pressure", grid.block, fields[P][INTERIOR], "m2 s-2")


def write_points(file: h5py.File | None, grid: Grid) -> None:
    sigma = grid.sigma_faces[GHOSTS:-GHOSTS, None]
    x, y = grid.layout.faces(0), grid.layout.faces(1)
    if file:
        points = file.create_dataset("points", (len(x), len(sigma), len(y), 3), np.float64)
        points.attrs["units"] = "m"
    for plane, floor in enumerate(_ground_at_corners(grid)):
        place = (*grid.rotation.to_map(x[plane], y), floor + sigma * (grid.lid - floor))
        points[plane] = np.stack(np.broadcast_arrays(*place), -1)


def _ground_at_corners(grid: Grid) -> Iterator[np.ndarray]:
    """Row by row, for the root alone."""
    before, planes = None, max(_SLAB_VALUES // grid.layout.columns[1], 1)
    for _, slab in slabs(grid.block, grid.ground[INSIDE, None, INSIDE], planes):
        wide = np.pad(slab[:, 0], ((0, 0), (1, 1)), mode="edge")
        for row in (wide[:, 1:] + wide[:, :-1]) / 2:
            yield row if before is None else (before + row) / 2
            before = row
    if before is not None:
        yield before


def write_flow(
    path: Path,
    grid: Grid,
    fields: np.ndarray,
    moments: np.ndarray | None,
    attributes: Mapping[str, Any],
    readings: Mapping[str, Any],
    before_renaming: Callable[[Element], None],
) -> None:
    """The sidecar is written before the file gets its name, so that a whole file always has one."""
    scalars = {"k": (fields[K], "m2 s-2")}
    if moments is None:
        scalars["epsilon"] = fields[EPSILON], "m2 s-3"
    else:
        scalars["cup_speed"] = moments[subgrid.CUP_SPEED], "m s-1"
        for row, name in enumerate(_STRESSES, subgrid.UU):
            scalars[f"stress_{name}"] = moments[row], "m2 s-2"
    if grid.has_obstacles:
        scalars["solid"] = (grid.flags >= SOLID).view(np.uint8), "1"
    with new_file(path, grid.ranks) as file:
        write_points(file, grid)
        write_motion(file, grid, fields)
        for name, (values, units) in scalars.items():
            stream(file, name, grid.block, values[INTERIOR], units)
        if file:
            points, *items = (
                Item(path.name, name, each.shape, each.dtype) for name, each in file.items()
            )
            element = grid_element(path.stem, points, items)
            write_sidecar(path.with_suffix(".xdmf"), element)
            before_renaming(element)
            file.attrs.update(attributes)
            for name, values in readings.items():
                file[f"readings/{name}"] = values
