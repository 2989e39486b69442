"""What results.h5 keeps of the rotors: their loads, and their wakes."""

import numpy as np

from kazashio.flow.fields import VELOCITY
from kazashio.flow.flow_case import FlowCase
from kazashio.flow.probes import PlaceProbe
from kazashio.grid.grid import Grid
from kazashio.grid.layout import Rotation
from kazashio.plan.plan import GridPlan, heading
from kazashio.rotors import farm

WAKE_DISTANCES = np.concatenate([np.arange(0, 10, 0.5), np.arange(10, 41.0)])  # diameters

# Rings of equal area, as offsets to the left and up in radii
_RING, _ANGLE = np.sqrt((np.arange(6)[:, None] + 0.5) / 6), np.arange(12) * np.pi / 6
_LEFT, _UP = (_RING * np.sin(_ANGLE)).ravel(), (_RING * np.cos(_ANGLE)).ravel()


def wake_probe(
    flow_case: FlowCase, grid_plan: GridPlan, grid: Grid, distances: np.ndarray
) -> PlaceProbe:
    """[rotor, distance, place]. A wake is followed at its hub's height above the ground."""
    rows = [
        (rotor.x, rotor.y, rotor.height, rotor.design.radius) for rotor in flow_case.plan.rotors
    ]
    x, y, height, radius = np.array(rows).T[..., None, None]
    cos, sin = np.cos(flow_case.yaws)[:, None, None], np.sin(flow_case.yaws)[:, None, None]
    along, left = 2 * radius * distances[:, None], radius * _LEFT
    places = Rotation((0, 0), grid.rotation.bearing).to_map(
        cos * along - sin * left, sin * along + cos * left
    )
    return PlaceProbe(grid_plan, grid, x + places[0], y + places[1], height + radius * _UP)


def axial_means(flow_case: FlowCase, sensors: PlaceProbe, fields: np.ndarray) -> np.ndarray:
    """The speed along each axis and round it; NaN unless the grid holds the whole disk."""
    u, v, w = sensors.read(fields[VELOCITY], 3)
    cos, sin = np.cos(flow_case.yaws)[:, None, None], np.sin(flow_case.yaws)[:, None, None]
    swirl = ((cos * v - sin * u) * _UP - w * _LEFT) / np.hypot(_LEFT, _UP)
    return np.array([cos * u + sin * v, swirl]).mean(axis=-1)


def rotor_readings(flow_case: FlowCase) -> dict[str, np.ndarray]:
    """Of the undisturbed flow, only `wake_speed`."""
    plan = flow_case.plan
    means = np.full((2, len(plan.rotors), len(WAKE_DISTANCES)), np.nan)
    loads, felt_share = np.zeros((len(plan.rotors), 5)), np.ones(len(plan.rotors))
    index = {rotor.name: number for number, rotor in enumerate(plan.rotors)}
    for grid_plan in plan.grids:
        solution = flow_case.solved[grid_plan.number]
        sensors = wake_probe(flow_case, grid_plan, solution.grid, WAKE_DISTANCES)
        found = axial_means(flow_case, sensors, solution.fields)
        means = np.where(np.isnan(found), means, found)
        for operating_point, row in zip(
            flow_case.operating_points.get(grid_plan.number, ()), solution.loads, strict=True
        ):
            loads[index[operating_point.rotor.name]] = row
            felt_share[index[operating_point.rotor.name]] = (
                row[farm.EFFECTIVE_SPEED] / operating_point.free_speed
            )
    if not flow_case.undisturbed:
        return {"wake_speed": means[0]}

    readings = dict(flow_case.undisturbed)
    free = np.maximum(readings.pop("wake_speed"), 1e-3 * flow_case.task.speed)
    area, widest = np.array([(r.design.area, r.design.widest) for r in plan.rotors]).T
    ducted = [bool(rotor.design.keys.duct) for rotor in plan.rotors]
    pressure, density = free[:, 0] ** 2 / 2, plan.fluid.density
    per_area = loads[:, farm.POWER] / (pressure * free[:, 0])
    return readings | {
        "rotor_axis": (heading(plan.case, flow_case.task.direction) - np.degrees(flow_case.yaws))
        % 360,
        "rotor_thrust": density * loads[:, farm.THRUST],
        "rotor_torque": density * loads[:, farm.TORQUE],
        "rotor_power": density * loads[:, farm.POWER],
        "rotor_disk_speed": loads[:, farm.DISK_SPEED],
        "rotor_free_speed": free[:, 0],
        "rotor_speed_share": felt_share,
        "rotor_thrust_coefficient": loads[:, farm.THRUST] / (pressure * area),
        "rotor_power_coefficient": per_area / area,
        "rotor_inlet_power_coefficient": np.where(ducted, per_area / (np.pi * widest**2), np.nan),
        "wake_deficit": 1 - means[0] / free,
        "wake_swirl": means[1],
    }
