"""What results.h5 keeps of one solved inflow: the flow at the points, above them, and on maps."""

from dataclasses import replace

import numpy as np

from kazashio.flow.state import K, U
from kazashio.grid.ground import on_rim
from kazashio.grid.layout import Turn
from kazashio.grid.sampling import Probe
from kazashio.job.plan import Plan, Task
from kazashio.job.solve import Solution
from kazashio.results.quantities import MAP_QUANTITIES


def take_readings(plan: Plan, task: Task, solution: Solution) -> dict[str, np.ndarray]:
    places = plan.places
    x, y, height = places.points
    at_points = _read(plan, task, solution, x, y, height)
    above = _read(plan, task, solution, x[:, None], y[:, None], places.profile_heights)
    map_x, map_y = np.meshgrid(places.map_x, places.map_y)
    maps = _read(plan, task, solution, map_x, map_y, places.map_heights[:, None, None])

    layout = plan.layout
    along, across = solution.grid.turn.to_grid(map_x, map_y)
    masked = (np.abs(along) > layout.plan[0] / 2) | (np.abs(across) > layout.plan[1] / 2)
    if plan.ground is not None:
        masked |= on_rim(layout, along, across)
    return {
        **{f"point_{name}": values for name, values in at_points.items()},
        **{f"profile_{name}": values.astype(np.float32) for name, values in above.items()},
        **{
            f"map_{name}": np.where(masked, np.nan, maps[name]).astype(np.float32)
            for name in MAP_QUANTITIES
        },
    }


def _read(
    plan: Plan, task: Task, solution: Solution, x: np.ndarray, y: np.ndarray, height: np.ndarray
) -> dict[str, np.ndarray]:
    probe = Probe(solution.grid, *solution.grid.turn.to_grid(x, y), height)
    along, left, up, k = probe.read(solution.fields[U : K + 1], velocities=3)
    east, north = Turn((0, 0), task.direction + 180).vector_to_map(along, left)
    speed = np.hypot(along, left)
    return {
        "speed": speed,
        "speed_up": speed / replace(plan.profile, speed=task.speed).speed_at(height),
        "u": east,
        "v": north,
        "w": up,
        "k": k,
        "turning": -np.degrees(np.arctan2(left, along)),
        "inflow_angle": np.degrees(np.arctan2(up, speed)),
        "turbulence_intensity": np.sqrt(2 * k / 3) / np.maximum(speed, 1e-6 * task.speed),
    }
