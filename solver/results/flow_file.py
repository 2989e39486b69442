"""3-D fields on disk. Every rank of a group calls these; the root writes, slab by slab."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element

import h5py
import numpy as np

from kazashio.flow.fields import EPSILON, VELOCITY, K, P
from kazashio.grid.grid import INSIDE, INTERIOR, Grid
from kazashio.kernels import moments as rows
from kazashio.kernels.cells import GHOSTS, SOLID
from kazashio.parallel.blocks import Block
from kazashio.parallel.gather import slabs
from kazashio.parallel.ranks import Ranks
from kazashio.results import compression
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
    """Write a split field [i, k, j], or [row, i, k, j] with its rows last, with every bit."""
    shape = _stored_shape(block, own)
    if file:
        file.create_dataset(name, shape, own.dtype).attrs["units"] = units
    for along, slab in slabs(block, own, max(_SLAB_VALUES // int(np.prod(shape[1:])), 1)):
        assert file
        values = np.stack(convert(slab), -1) if own.ndim == 4 else slab
        file[name][along.start : along.stop] = values


def _stream_compressed(
    file: h5py.File | None,
    name: str,
    block: Block,
    own: np.ndarray,
    units: str,
    convert: Callable[[np.ndarray], Any] = np.asarray,
) -> None:
    """As `stream`, but float32 is rounded. Float64 keeps every bit, and so would not compress."""
    if own.dtype == np.float64:
        stream(file, name, block, own, units, convert)
        return
    shape = _stored_shape(block, own)
    if file:
        dataset = file.create_dataset(name, shape, own.dtype, **compression.dataset_options(shape))
        dataset.attrs["units"] = units
    for along, slab in slabs(block, own, compression.chunk_planes(shape)):
        components = np.asarray(convert(slab)) if own.ndim == 4 else slab[None]
        if own.dtype == np.float32:
            components = compression.rounded(components)
        _write_chunks(dataset, along.start, components)


def _stored_shape(block: Block, own: np.ndarray) -> tuple[int, ...]:
    length, width = block.cells
    return length, own.shape[-2], width, *own.shape[:-3]


def _write_chunks(dataset: h5py.Dataset, start: int, components: Iterable[np.ndarray]) -> None:
    """Each component fills one chunk, so that nothing is compressed twice."""
    for number, values in enumerate(components):
        place = np.s_[start : start + len(values), :, :, number]
        dataset[place[: dataset.ndim]] = values


def write_motion(file: h5py.File | None, grid: Grid, fields: np.ndarray) -> None:
    def on_map(slab: np.ndarray) -> tuple[np.ndarray, ...]:
        return *grid.rotation.vector_to_map(slab[0], slab[1]), slab[2]

    _stream_compressed(file, "velocity", grid.block, fields[VELOCITY][INTERIOR], "m s-1", on_map)
    _stream_compressed(file, "pressure", grid.block, fields[P][INTERIOR], "m2 s-2")


def write_points(file: h5py.File | None, grid: Grid, precision: np.dtype) -> None:
    """They are rounded unless `precision`, that of the fields, is float64."""
    sigma = grid.sigma_faces[GHOSTS:-GHOSTS, None]
    x, y = grid.layout.faces(0), grid.layout.faces(1)
    shape, shortest_edge = (len(x), len(sigma), len(y), 3), _shortest_edge(grid)
    if file:
        options = compression.dataset_options(shape)
        points = file.create_dataset("points", shape, np.float64, **options)
        points.attrs["units"] = "m"
    rows, start = _ends_of_corners(grid), 0
    while slab := list(islice(rows, compression.chunk_planes(shape))):
        floor, elevation = np.moveaxis(np.array(slab), 1, 0)[:, :, None]
        along = x[start : start + len(slab), None, None]
        place = [*grid.rotation.to_map(along, y), floor + sigma * (grid.lid + elevation - floor)]
        if precision != np.float64:
            place = [compression.rounded_coordinates(each, shortest_edge) for each in place]
        _write_chunks(points, start, np.broadcast_arrays(*place))
        start += len(slab)


def _shortest_edge(grid: Grid) -> float:
    least_depth = -float(grid.ranks.max(-grid.depth[INSIDE, INSIDE].min()))
    return min(grid.dx, grid.dy, least_depth * float(grid.thickness.min()))


def _ends_of_corners(grid: Grid) -> Iterator[np.ndarray]:
    """The ground's level and the surface's elevation, row by row, for the root alone."""
    ends = np.stack([grid.ground, grid.elevation], axis=1)[INSIDE, :, INSIDE]
    before, planes = None, max(_SLAB_VALUES // grid.layout.columns[1], 1)
    for _, slab in slabs(grid.block, ends, planes):
        wide = np.pad(slab, ((0, 0), (0, 0), (1, 1)), mode="edge")
        for row in (wide[..., 1:] + wide[..., :-1]) / 2:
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
    scalars = {"k": (fields[K][INTERIOR], "m2 s-2")}
    if moments is None:
        scalars["epsilon"] = fields[EPSILON][INTERIOR], "m2 s-3"
    else:
        scalars["cup_speed"] = moments[rows.CUP_SPEED, INSIDE, :, INSIDE], "m s-1"
        for row, name in enumerate(_STRESSES, rows.UU):
            scalars[f"stress_{name}"] = moments[row, INSIDE, :, INSIDE], "m2 s-2"
    if grid.has_obstacles:
        scalars["solid"] = (grid.flags[INTERIOR] >= SOLID).view(np.uint8), "1"
    with new_file(path, grid.ranks) as file:
        write_points(file, grid, fields.dtype)
        write_motion(file, grid, fields)
        for name, (values, units) in scalars.items():
            _stream_compressed(file, name, grid.block, values, units)
        if file:
            points, *items = (
                Item(path.name, name, each.shape, each.dtype) for name, each in file.items()
            )
            element = grid_element(path.stem, points, items)
            write_sidecar(path.with_suffix(".xdmf"), element)
            before_renaming(element)
            file.attrs.update(attributes)
            for name, values in readings.items():
                is_map = name.startswith("map_") and values.size
                options = compression.dataset_options(values.shape) if is_map else {}
                file.create_dataset(f"readings/{name}", data=values, **options)
