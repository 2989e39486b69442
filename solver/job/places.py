"""Where the flow is read: points, profiles and maps, and whether the domain holds them."""

import numpy as np

from kazashio.case.schema import Case
from kazashio.errors import InputError
from kazashio.grid.ground import RIM, blended, on_rim
from kazashio.grid.layout import Layout
from kazashio.inputs.frame import Frame
from kazashio.inputs.raster import Raster
from kazashio.inputs.terrain import Terrain
from kazashio.job.plan import Places, turn_for

_LARGEST_MAP = 1024  # cells a side


def points_of(case: Case, frame: Frame) -> np.ndarray:
    rows = [(*frame.place(point.at), point.height) for point in case.all_points]
    return np.array(rows, float).reshape(-1, 3).T


def place_in_case(case: Case, index: int | np.integer) -> str:
    table = "points" if index < len(case.points) else "turbines"
    return f'{table} "{case.all_points[index].name}"'


def refuse_points_off_the_map(case: Case, terrain: Terrain, points: np.ndarray) -> None:
    """A derived domain grows to hold the points, and must not grow to hold a mistyped one."""
    if case.domain.size is not None:
        return
    x, y = terrain.frame.centre
    west, south, east, north = terrain.bounds or (x - 2e4, y - 2e4, x + 2e4, y + 2e4)
    outside = (points[0] < west) | (points[0] > east) | (points[1] < south) | (points[1] > north)
    for index in np.flatnonzero(outside):
        cause = (
            f"it lies outside the domain: the site spans x {west:.0f} to {east:.0f} "
            f"and y {south:.0f} to {north:.0f}, and this is at "
            f"{points[0, index]:.0f}, {points[1, index]:.0f}"
        )
        remedy = "Correct `at`, or set site.centre and domain.size to hold it."
        raise InputError(case.file, place_in_case(case, index), cause, remedy)


def check_points(
    case: Case, frame: Frame, layout: Layout, ground: Raster | None, points: np.ndarray
) -> list[str]:
    """Refuse points that a turned domain misses, and warn of those on its rim."""
    near_rim = np.zeros(points.shape[1], bool)
    for direction in case.inflow.directions:
        turn = turn_for(frame, layout, direction)
        x, y = turn.to_grid(points[0], points[1])
        outside = (np.abs(x) > layout.plan[0] / 2 + 1e-6) | (np.abs(y) > layout.plan[1] / 2 + 1e-6)
        for index in np.flatnonzero(outside):
            distance = np.hypot(x[index], y[index])
            cause = (
                f"it lies outside the domain for {direction:g}°, {distance:.0f} m from its centre"
            )
            remedy = f"Correct `at`, or make domain.size {distance / (0.5 - RIM):.0f} m each way."
            raise InputError(case.file, place_in_case(case, index), cause, remedy)
        above_lowest = np.zeros(len(x))
        if ground is not None and len(x):
            near_rim |= on_rim(layout, x, y)
            surface = blended(ground, layout, turn)
            lattice = np.meshgrid(*(np.linspace(-0.5, 0.5, 24) * side for side in layout.plan))
            above_lowest = surface(x, y) - surface(*lattice).min()
        for index in np.flatnonzero(above_lowest + points[2] > layout.height):
            cause = f"it lies outside the domain, above the lid at {layout.height:g} m"
            remedy = "Give its height above the ground, or raise domain.size."
            raise InputError(case.file, place_in_case(case, index), cause, remedy)
    if not near_rim.any():
        return []
    names = ", ".join(case.all_points[index].name for index in np.flatnonzero(near_rim))
    return [
        f"From some directions these points lie on the domain's outer tenth, where the flow is not "
        f"the site's: {names}. A larger domain.size mends this."
    ]


def places_of(
    case: Case, frame: Frame, layout: Layout, ground: Raster | None, points: np.ndarray
) -> Places:
    levels = np.array(layout.levels)
    centres = (levels[1:] + levels[:-1]) / 2
    asked = case.output.heights
    if "heights" not in case.output.model_fields_set and asked[0] > layout.height / 2:
        asked = (layout.height / 10,)  # a wind tunnel
    if max(asked, default=0) > layout.height:
        cause = f"{max(asked):g} m is above the lid at {layout.height:g} m"
        raise InputError(case.file, "output.heights", cause, "Lower it, or raise domain.size.")
    heights = np.unique([*asked, *(turbine.height for turbine in case.turbines)] or [centres[1]])

    half = np.array(layout.plan) * (0.5 if ground is None else 0.5 - RIM)
    corners = np.array([half[0], half[0]]), np.array([half[1], -half[1]])
    turns = (turn_for(frame, layout, direction) for direction in case.inflow.directions)
    reach = np.abs([turn.vector_to_map(*corners) for turn in turns]).max(axis=(0, 2))
    cell = max(min(layout.spacing), 2 * reach.max() / _LARGEST_MAP)
    x, y = (
        middle + cell * np.arange(-count, count + 1)
        for middle, count in zip(layout.centre, np.maximum(reach // cell, 1), strict=True)
    )
    return Places(points, centres, x, y, heights)
