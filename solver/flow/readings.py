"""What results.h5 keeps of one solved inflow: the flow at the points, above them, and on maps."""

import numpy as np

from kazashio.flow.fields import K, U, V
from kazashio.flow.flow_case import FlowCase, Readings, Solution
from kazashio.flow.probes import PlaceProbe, is_covered, probes_of
from kazashio.flow.settings import GridPlan
from kazashio.grid.layout import Rotation

_MAP_QUANTITIES = ("speed", "speed_up", "turning", "inflow_angle", "turbulence_intensity")
_COARSER_QUANTITIES = ("speed", "speed_up", "turning")
_COARSER_GRIDS = 2


def take_readings(flow_case: FlowCase) -> Readings:
    """Each place is read from the finest grid that holds it."""
    found: Readings = {}
    heights: Readings = {}
    for grid_plan in flow_case.plan.grids:
        solution = flow_case.solved[grid_plan.number]
        for place, probe in probes_of(flow_case.plan.places, grid_plan, solution.grid).items():
            values = probe.read(solution.fields[U : K + 1], velocities=3)
            if place == "map":
                values[:, probe.on_rim | (values[3] == 0)] = np.nan  # k is 0 in solid cells
                values[:, is_covered(flow_case.plan.places, grid_plan, solution.grid)] = np.nan
            heights[place] = probe.height
            _overlay(found, place, values, probe.inside)
            for name in {*solution.readings, *found}:
                if name.startswith(f"{place}_"):
                    own = solution.readings.get(name, np.nan)
                    _overlay(found, name, own, _widened(probe.inside, found.get(name, own)))
    derived = {place: _derived(flow_case, found.pop(place), heights[place]) for place in heights}
    unread = np.isnan(derived["map"]["speed"])
    readings = found | _across_rotor(derived["span"], heights["span"])
    readings |= {f"point_{name}": values for name, values in derived["point"].items()}
    readings |= {f"profile_{name}": values for name, values in derived["profile"].items()}
    readings |= {f"map_{name}": derived["map"][name] for name in _MAP_QUANTITIES}
    readings |= _on_coarser_grids(flow_case)
    return {
        name: np.where(unread, np.nan, values).astype(np.float32)
        if name.startswith("map_")
        else values
        for name, values in readings.items()
    }


def velocity_at_points(flow_case: FlowCase, grid_plan: GridPlan, solution: Solution) -> np.ndarray:
    """[along or across, point]. NaN at the points that the grid does not read."""
    probe = PlaceProbe(grid_plan, solution.grid, *flow_case.plan.places.points)
    return probe.read(solution.fields[U : V + 1], velocities=2)


def _on_coarser_grids(flow_case: FlowCase) -> Readings:
    """[grid, point], with cells 2 and 4 times as wide, or NaN. An LES has no such grids.

    A nest has coarse starts until their cells near its parent's, and the parent then follows.
    """
    heights = flow_case.plan.places.points[2]
    unknown = [np.full((2, heights.size), np.nan)] * _COARSER_GRIDS
    sequences: dict[int | None, list[np.ndarray]] = {None: unknown}
    found = np.array(unknown)
    for grid_plan in flow_case.plan.grids:
        solution = flow_case.solved[grid_plan.number]
        own = velocity_at_points(flow_case, grid_plan, solution)
        is_steady = solution.moments is None
        coarser = [*solution.starts, *sequences[grid_plan.parent]] if is_steady else unknown
        sequences[grid_plan.number] = [own, *coarser]
        found = np.where(np.isfinite(own), coarser[:_COARSER_GRIDS], found)
    along, left = np.moveaxis(found, 1, 0)
    derived = _derived(flow_case, np.array([along, left, 0 * along, 0 * along]), heights)
    return {f"coarser_point_{name}": derived[name] for name in _COARSER_QUANTITIES}


def _widened(inside: np.ndarray, like: np.ndarray | float) -> np.ndarray:
    """For readings with a further dimension after the place's, such as time."""
    return inside.reshape(inside.shape + (1,) * (np.ndim(like) - inside.ndim))


def _overlay(found: Readings, name: str, values: np.ndarray | float, inside: np.ndarray) -> None:
    found[name] = np.where(inside, values, found.get(name, np.nan))


def to_compass(
    flow_case: FlowCase, along: np.ndarray, left: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """To true east and true north."""
    return Rotation((0, 0), flow_case.heading).vector_to_map(along, left)


def _derived(flow_case: FlowCase, values: np.ndarray, height: np.ndarray) -> Readings:
    along, left, up, k = values
    east, north = to_compass(flow_case, along, left)
    speed, k = np.hypot(along, left), np.maximum(k, 0)  # a ghost cell may hold a negative k
    return {
        "speed": speed,
        "speed_up": speed / flow_case.profile.speed_at(height),
        "u": east,
        "v": north,
        "w": up,
        "k": k,
        "turning": -np.degrees(np.arctan2(left, along)),
        "inflow_angle": np.degrees(np.arctan2(up, speed)),
        "turbulence_intensity": np.sqrt(2 * k / 3) / np.maximum(speed, 1e-6 * flow_case.task.speed),
    }


def _across_rotor(span: Readings, height: np.ndarray) -> Readings:
    """The shear is the exponent of the power law that fits best from tip to tip."""
    rise = np.log(height) - np.log(height).mean(axis=1, keepdims=True)
    shear = (rise * np.log(np.maximum(span["speed"], 1e-9))).sum(axis=1) / (rise**2).sum(axis=1)
    return {
        "point_shear": shear,
        "point_veer": (span["turning"][:, -1] - span["turning"][:, 0] + 180) % 360 - 180,
        "point_least_inflow_angle": span["inflow_angle"].min(axis=1),
        "point_greatest_inflow_angle": span["inflow_angle"].max(axis=1),
    }
