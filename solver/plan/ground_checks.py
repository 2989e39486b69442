"""Warnings on the ground under a grid. Arrays are [rotation, row, column] of a lattice over it."""

import math
from collections.abc import Iterator

import numpy as np

from kazashio.inputs.terrain.raster import Raster
from kazashio.inputs.terrain.terrain import Terrain

_SEA_BED = -15.0  # m; polders lie higher


def missing_ground_warnings(
    terrain: Terrain,
    ground: Raster,
    x: np.ndarray,
    y: np.ndarray,
    place: str,
    water_level: float | None,
) -> Iterator[str]:
    row, column = (
        np.rint(along / ground.cell).astype(int) for along in (y - ground.y0, x - ground.x0)
    )
    unknown = ~ground.known[row, column]
    is_void = unknown.copy()
    is_void[unknown] = terrain.covers(
        ground.x0 + ground.cell * column[unknown], ground.y0 + ground.cell * row[unknown]
    )
    if void := is_void.mean(axis=(1, 2)).max():
        remedy = (
            "land, set site.terrain_void_level to a level above the water."
            if water_level is not None
            else "the sea or a lake, set site.terrain_void_level to its level, such as 0."
        )
        yield (
            f"The terrain has no data under up to {void:.1%} of the {place}, where the nearest "
            f"ground is extended. If this void is {remedy}"
        )
    if water_level is not None:  # more land does no harm
        unknown &= ground.at(x, y) < water_level
    if extended := (unknown & ~is_void).mean(axis=(1, 2)).max():
        yield (
            f"The rotated {place} reaches beyond the terrain's edge: up to {extended:.1%} of "
            "its ground is extended from the nearest data. Use a larger map or a smaller size."
        )


def sea_bed_warnings(terrain: Terrain, levels: np.ndarray, place: str) -> Iterator[str]:
    """For wind, over a map that has a place on the Earth."""
    is_in_doubt = terrain.frame.crs and terrain.reading.terrain_floor is None
    if is_in_doubt and (sunk := np.mean(levels < _SEA_BED)) > 0.02:
        yield (
            f"{sunk:.0%} of the {place} lies more than {-_SEA_BED:g} m below sea level. "
            "If this is the sea bed, set site.terrain_floor = 0, "
            "so that the wind blows over the water. If it is dry land, "
            f"set it to {math.floor(levels.min()) - 10}."
        )
