"""The meshes of the 3-D view: ground, buildings, fences, rotors and masts.

All are placed relative to an `origin`, as OpenGL's float32 cannot tell neighbouring northings
apart.
"""

from pathlib import Path

import numpy as np
import pyvista as pv
from scipy.interpolate import RegularGridInterpolator
from scipy.ndimage import map_coordinates

from kazashio.output.maps import features
from kazashio.results.store import Results

_DEPTH_OFFSET = 5e-4  # of the finest grid's size


def surface_grid(corners: np.ndarray) -> pv.StructuredGrid:
    """Of corners [along, across, component]. VTK counts with the first axis fastest."""
    return pv.StructuredGrid(*np.moveaxis(corners[:, :, None], -1, 0))


def on_map(results: Results, values: np.ndarray, places: np.ndarray) -> np.ndarray:
    """A map's values at places [..., x or y or more]; NaN off the map."""
    axes = results["y"], results["x"]
    return RegularGridInterpolator(axes, values.astype(float), bounds_error=False)(
        places[..., 1::-1]
    )


def on_grid(corners: np.ndarray, values: np.ndarray, places: np.ndarray) -> np.ndarray:
    """A grid's values [along, across] at places on its ground."""
    cells = _relative_position(corners, places) * values.shape - 0.5
    return np.asarray(map_coordinates(values, cells.T, order=1, mode="nearest"))


def ground(grounds: list[np.ndarray], origin: np.ndarray) -> pv.PolyData:
    """Of grids from the coarsest to the finest, each cut away where a finer one lies."""
    surfaces = []
    for index, corners in enumerate(grounds):
        surface = surface_grid(corners - origin).extract_surface(algorithm=None)
        surface = surface.compute_normals(
            cell_normals=False
        )  # the cut's slivers would distort them
        for finer in grounds[index + 1 :]:
            surface["outside"] = np.abs(
                _relative_position(finer - origin, surface.points) - 0.5
            ).max(axis=-1)
            surface = surface.clip_scalar(scalars="outside", value=0.5, invert=False)
        # The cut is loose at a nest's corners, and two surfaces on one level would flicker.
        offset = (
            _DEPTH_OFFSET
            * np.ptp(grounds[-1][..., :2], axis=(0, 1)).max()
            * (len(grounds) - 1 - index)
        )
        surfaces.append(surface.translate((0, 0, -offset)))
    whole = pv.merge(surfaces, merge_points=False)
    whole.point_data.active_normals_name = "Normals"
    return whole


def contains(corners: np.ndarray, places: np.ndarray) -> np.ndarray:
    """Whether places lie within a grid's horizontal extent."""
    return np.asarray((np.abs(_relative_position(corners, places) - 0.5) < 0.5 + 1e-6).all(axis=-1))


def _relative_position(corners: np.ndarray, places: np.ndarray) -> np.ndarray:
    """How far along a grid's ground and across it the places lie, from 0 to 1."""
    sides = np.array([corners[-1, 0, :2], corners[0, -1, :2]]) - corners[0, 0, :2]
    return np.asarray((places[..., :2] - corners[0, 0, :2]) @ sides.T / (sides**2).sum(axis=1))


def outline(corners: np.ndarray, origin: np.ndarray) -> pv.PolyData:
    rim = corners[0], corners[:, -1], corners[-1, ::-1], corners[::-1, 0]
    return pv.lines_from_points(np.concatenate(rim) - origin)


def land(results: Results, origin: np.ndarray) -> pv.DataSet:
    """What stands above the water, which the grids cut off."""
    x, y = np.meshgrid(results["x"], results["y"], indexing="ij")
    whole = surface_grid(np.stack([x, y, results["terrain"].T], axis=-1) - origin)
    level = results.case["site"]["water_level"] - origin[2]
    return whole.clip("z", origin=(0, 0, level), invert=False)


def buildings(results: Results, origin: np.ndarray) -> pv.PolyData:
    """Each roof, and its walls down to the lowest ground. Fences are walls without a roof."""
    floor = float(results["terrain"].min())
    roofs = features.buildings(results)
    points, faces, count = [], [], 0
    for index, top in enumerate([*roofs, *_fence_tops(results)]):
        foot = np.column_stack([top[:, :2], np.full(len(top), floor)])
        upper = count + np.arange(len(top))
        lower = upper + len(top)
        walls = [np.full(len(top) - 1, 4), upper[:-1], upper[1:], lower[1:], lower[:-1]]
        faces.append(np.column_stack(walls).ravel())
        if index < len(roofs):
            faces.append(np.append(len(top) - 1, upper[:-1]))
        points += [top, foot]
        count += 2 * len(top)
    if not points:
        return pv.PolyData()
    return pv.PolyData(np.concatenate(points) - origin, np.concatenate(faces)).triangulate()


def _fence_tops(results: Results) -> list[np.ndarray]:
    return [
        np.column_stack([path, np.nan_to_num(on_map(results, results["terrain"], path)) + height])
        for path, height in features.fences(results)
    ]


def rotors(sidecar: Path, origin: np.ndarray) -> pv.DataSet:
    """The rotors and ducts, as the run drew them for ParaView."""
    read = pv.read(sidecar)
    whole = read.combine() if isinstance(read, pv.MultiBlock) else read
    return whole.translate(-origin)
