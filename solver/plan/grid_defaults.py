"""The default size, cells and levels of a grid."""

import math
from collections.abc import Callable
from pathlib import Path

import numpy as np

from kazashio.case.grids import GridKeys
from kazashio.errors import InputError
from kazashio.grid.ground import RIM
from kazashio.grid.layout import GridLayout, banded_levels, stretched_levels

FLAT_SIDE = 4000.0
LONGEST_SIDE = 12000.0  # a larger map would get cells too coarse for its hills
COLUMNS = 128**2
LAYERS = 32
COARSENING = {"draft": 2.0, "standard": 1.0, "fine": 0.5}  # of the automatic grid's cells
LANES = 16  # counts that fill whole vectors run fastest
LID_OVER_RELIEF = 6.0
CELLS_PER_DIAMETER = 8
COLUMNS_FOR_ROTORS = 160_000  # at most


def default_side(bounds: tuple[float, float, float, float] | None, reach: float) -> float:
    """The map's shorter side, or more to keep points `reach` from the centre clear of the rim."""
    side = FLAT_SIDE
    if bounds is not None:
        west, south, east, north = bounds
        side = min(east - west, north - south, LONGEST_SIDE)
    return max(rounded(side, math.floor), rounded(1.05 * reach / (0.5 - RIM), math.ceil))


def default_columns(plan: tuple[float, float], diameter: float | None = None) -> tuple[int, int]:
    """Enough for the smallest rotor, where that can be afforded."""
    if diameter:
        along, across = (math.ceil(CELLS_PER_DIAMETER * side / diameter - 1e-6) for side in plan)
        if COLUMNS / 4 <= along * across <= COLUMNS_FOR_ROTORS:
            return along, across
    cell = math.sqrt(plan[0] * plan[1] / COLUMNS)
    across = max(round(plan[1] / cell / LANES), 1) * LANES
    return max(round(COLUMNS / across), LANES), across


def default_height(plan: tuple[float, float], relief: float, tallest: float) -> float:
    return rounded(max(LID_OVER_RELIEF * relief, max(plan) / 4, relief + 5 * tallest), math.ceil)


def layout_of(
    domain: GridKeys,
    centre: tuple[float, float],
    plan: tuple[float, float],
    columns: tuple[int, int],
    height: float,
    file: Path,
    place: str,
    even_by_default: bool,
    swept: tuple[float, float, float] | None = None,
) -> GridLayout:
    """`swept` is the lowest and highest reach of any rotors, and the smallest diameter."""
    if domain.levels:
        return GridLayout(centre, plan, columns, domain.levels)
    if swept and not domain.cells:
        cell = domain.cell or min(swept[2] / CELLS_PER_DIAMETER, height / 16)
        first = min(domain.first_cell or (cell if even_by_default else cell / 4), cell)
        return GridLayout(centre, plan, columns, banded_levels(height, swept[:2], cell, first))
    layers = domain.cells[2] if domain.cells else LAYERS
    if layers < 2:
        raise InputError(file, f"{place}.cells", "one cell up resolves no flow", "Use 16 or more.")
    even = height / layers
    cell = min(plan[0] / columns[0], plan[1] / columns[1])
    thin = min(float(np.clip(cell / 30, 0.5, 2.0)), cell / 4, even)
    first = domain.first_cell or (even if even_by_default else thin)
    if first > even * (1 + 1e-3):
        cause = f"{layers} cells of {first:g} m or more do not fit under a lid at {height:g} m"
        raise InputError(file, f"{place}.first_cell", cause, f"Make it {even:.3g} or less.")
    return GridLayout(centre, plan, columns, stretched_levels(height, layers, first))


def rounded(value: float, rounding: Callable[[float], int]) -> float:
    """To two significant figures."""
    if value <= 0:
        return 0.0
    unit = 10.0 ** (math.floor(math.log10(value)) - 1)
    return rounding(round(value / unit, 6)) * unit
