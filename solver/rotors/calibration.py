"""Before the rotors go in together: the undisturbed flow, and each kind of rotor alone in it.

A disk infers its free stream from its own speed. Coarse cells, turbulence and blockage all bend
momentum theory's link between the two, so the link is measured on the very grid that is used.
"""

import math

import numpy as np

from kazashio.flow.fields import U, V
from kazashio.flow.flow_case import FlowCase, Solution
from kazashio.flow.probes import PlaceProbe
from kazashio.flow.rans.driver import solve_steady
from kazashio.flow.readings import take_readings
from kazashio.plan.plan import GridPlan, heading
from kazashio.rotors.design import OperatingPoint, RotorDesign
from kazashio.rotors.farm import DISK_SPEED
from kazashio.rotors.wakes import axial_means, wake_probe

_KEPT = ("point_speed", "point_turning", "map_speed", "map_turning")

Biases = dict[tuple[int, RotorDesign], float]  # by the grid's number


def take_stances(flow_case: FlowCase) -> None:
    """Leaves the scene ready to be solved with its rotors."""
    grids = [flow_case.steady_form(grid_plan) for grid_plan in flow_case.plan.grids]
    for grid_plan in grids:
        flow_case.solved[grid_plan.number] = solve_steady(
            flow_case, grid_plan, lambda convergence: None
        )
    flow_case.preliminary = [solution.convergence for solution in flow_case.solved.values()]
    flow_case.yaws = _yaws(flow_case)
    readings = take_readings(flow_case)
    flow_case.undisturbed = {
        name.replace("_", "_undisturbed_", 1): readings[name] for name in _KEPT
    }
    flow_case.undisturbed["wake_speed"] = readings["wake_speed"]
    operating_points = {grid_plan.number: _unbiased(flow_case, grid_plan) for grid_plan in grids}
    undisturbed, biases = dict(flow_case.solved), Biases()
    for grid_plan in reversed(grids):
        for operating_point in operating_points[grid_plan.number]:
            if (grid_plan.number, operating_point.rotor.design) not in biases and _needs_bias(
                flow_case
            ):
                biases |= _alone(
                    flow_case, grid_plan, operating_point, operating_points, undisturbed
                )
    flow_case.solved.clear()
    flow_case.operating_points = {
        number: [
            one._replace(induction_calibration=biases.get((number, one.rotor.design)))
            for one in own
        ]
        for number, own in operating_points.items()
    }


def _needs_bias(flow_case: FlowCase) -> bool:
    """A single bare rotor in a steady flow is alone anyway."""
    plan = flow_case.plan
    is_steady = all(grid_plan.model != "les" for grid_plan in plan.grids)
    return len(plan.rotors) > 1 or not is_steady or bool(plan.rotors[0].design.keys.duct)


def _yaws(flow_case: FlowCase) -> np.ndarray:
    """A fixed axis is taken the way that the flow passes it."""
    plan = flow_case.plan
    hubs = np.array([(rotor.x, rotor.y, rotor.height) for rotor in plan.rotors]).T
    local = np.zeros(hubs.shape[1])
    for grid_plan in plan.grids:
        solution = flow_case.solved[grid_plan.number]
        sensors = PlaceProbe(grid_plan, solution.grid, *hubs)
        along, left = sensors.read(solution.fields[U : V + 1], 2)
        local = np.where(sensors.held, np.arctan2(left, along), local)
    yaws = np.radians(np.degrees(local).round(1))  # so that rounding turns no rotor in a channel
    for index, rotor in enumerate(plan.rotors):
        if (axis := rotor.design.keys.axis) is not None:
            yaw = math.radians(heading(plan.case, flow_case.task.direction) - axis)
            yaws[index] = yaw - math.pi * round((yaw - local[index]) / math.pi)
    return yaws


def _unbiased(flow_case: FlowCase, grid_plan: GridPlan) -> list[OperatingPoint]:
    solution = flow_case.solved[grid_plan.number]
    sensors = wake_probe(flow_case, grid_plan, solution.grid, np.zeros(1))
    free = axial_means(flow_case, sensors, solution.fields)[0][:, 0]
    return [
        OperatingPoint(rotor, yaw, max(speed, 1e-3 * flow_case.task.speed))
        for rotor, yaw, speed in zip(
            flow_case.plan.rotors, flow_case.yaws, free.tolist(), strict=True
        )
        if grid_plan.carries(rotor, solution.grid.rotation) and math.isfinite(speed)
    ]


def _alone(
    flow_case: FlowCase,
    grid_plan: GridPlan,
    operating_point: OperatingPoint,
    operating_points: dict[int, list[OperatingPoint]],
    undisturbed: dict[int, Solution],
) -> Biases:
    """The bias of one bare rotor, on a grid and on those that hold that grid."""
    biases, design = {}, operating_point.rotor.design
    if grid_plan.parent is not None:
        parent = next(each for each in flow_case.plan.grids if each.number == grid_plan.parent)
        biases = _alone(
            flow_case, flow_case.steady_form(parent), operating_point, operating_points, undisturbed
        )
    own = [
        one._replace(ducted=False)
        for one in operating_points[grid_plan.number]
        if one.rotor is operating_point.rotor
    ]
    flow_case.operating_points = {grid_plan.number: own}
    start = undisturbed[grid_plan.number]
    flow_case.solved[grid_plan.number] = solution = solve_steady(
        flow_case, grid_plan, alone_in=start
    )
    if design.keys.model != "fan":  # which has no yield, and out of its duct may never settle
        flow_case.preliminary.append(solution.convergence)
    for one, loads in zip(own, solution.loads, strict=True):
        induction_calibration = loads[DISK_SPEED] / float(design.ideal_disk_speed(one.free_speed))
        biases[grid_plan.number, design] = max(induction_calibration, 0.05)
    return biases
