"""Forecast or reanalysis wind in place of a mast: a grid interpolated to a position and height."""

from collections.abc import Sequence
from typing import get_args

import numpy as np

from kazashio.energy.common.checks import require_one_of, require_positive
from kazashio.energy.wind.keys import HeightMethod
from kazashio.errors import InputError
from kazashio.inputs.climate.record import Record
from kazashio.inputs.climate.wind_grid import WindGrid, components, direction_from

# At very low speeds the fitted exponent is noise, so it is limited outside the two levels.
_EXPONENTS = (-0.2, 0.7)
_CALM = 0.01  # m/s


def record_from_grid(
    grid: WindGrid,
    at: Sequence[float],
    height: float,
    *,
    method: HeightMethod | None = None,
    exponent: float = 1 / 7,
    levels: Sequence[float] | None = None,
) -> Record:
    """The wind at `at`, in the grid's coordinates, and `height` metres above the ground.

    "surface" extrapolates the lowest level by the power law of `exponent`. "levels" fits a power
    law to two `levels` at each time.
    """
    require_positive(height=height)
    if not grid.holds(at[0], at[1]):
        cause = (
            f"[{at[0]:.7g}, {at[1]:.7g}] lies outside the wind grid, which spans "
            f"{grid.x[0]:.7g} to {grid.x[-1]:.7g} and {grid.y[0]:.7g} to {grid.y[-1]:.7g}"
        )
        swapped = "Its two numbers seem swapped. " * grid.holds(at[1], at[0])
        raise InputError(
            None, "at", cause, f"{swapped}Check the position, or use a grid that covers it."
        )
    speeds, directions = grid.at(at[0], at[1])
    method = method or default_method(grid, height, levels)
    require_one_of(get_args(HeightMethod), method=method)
    if method == "surface":
        speed, direction = speeds[:, 0] * (height / grid.height[0]) ** exponent, directions[:, 0]
    else:
        pair = level_pair(grid, height, levels)
        speed, direction = _fitted(grid.height[pair], speeds[:, pair], directions[:, pair], height)
    return Record(
        grid.time, speed, direction, warnings=grid.warnings, in_utc=grid.in_utc, height=height
    )


def default_method(grid: WindGrid, height: float, levels: Sequence[float] | None) -> HeightMethod:
    """The method that uses the level nearest to the height, unless `levels` are given."""
    if levels:
        return "levels"
    if grid.height.size < 2:
        return "surface"
    nearest = np.abs(np.log(grid.height / height)).argmin()
    return "levels" if nearest in level_pair(grid, height, None) else "surface"


def level_pair(grid: WindGrid, height: float, levels: Sequence[float] | None) -> np.ndarray:
    """The indices of the two `levels`. Default: the upper ones nearest to the height."""
    available = ", ".join(f"{level:g}" for level in grid.height)
    if grid.height.size < 2:
        cause = f"a power law needs two levels, and the wind grid has only {available} m"
        raise InputError(None, "height_method", cause, 'Use "surface".')
    if levels is None:
        lowest = int(grid.height.size > 2)
        upper = np.clip(np.searchsorted(grid.height, height), lowest + 1, grid.height.size - 1)
        return np.array([upper - 1, upper])
    pair = np.flatnonzero(np.isclose(grid.height[:, None], levels, rtol=0.005).any(axis=1))
    if pair.size != 2:
        cause = f"{list(levels)} are not two of the wind grid's heights"
        raise InputError(None, "levels", cause, f"Choose among {available}.")
    return pair


def _fitted(
    levels: np.ndarray, speeds: np.ndarray, directions: np.ndarray, height: float
) -> tuple[np.ndarray, np.ndarray]:
    span = np.log(levels[1] / levels[0])
    lower, upper = np.maximum(speeds, _CALM).T
    exponent = np.log(upper / lower) / span
    inside = np.clip(height, *levels)
    speed = lower * (inside / levels[0]) ** exponent
    speed *= (height / inside) ** np.clip(exponent, *_EXPONENTS)
    up = np.log(inside / levels[0]) / span
    east, north = components(speeds, directions)
    return speed, direction_from(east @ [1 - up, up], north @ [1 - up, up])
