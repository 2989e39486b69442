"""Before the rotors go in together: the undisturbed flow, and each kind of rotor alone in it.

A disk infers its free stream from its own speed. Coarse cells, turbulence and blockage all bend
momentum theory's link between the two, so the link is measured on the very grid that is used.
"""

import math

import numpy as np

from kazashio.flow.fields import U, V
from kazashio.flow.flow_case import FlowCase, Solution
from kazashio.flow.rans.driver import solve_steady
from kazashio.flow.readings import take_readings
from kazashio.flow.sensors import Sensors
from kazashio.plan.plan import GridPlan, heading
from kazashio.rotors.design import OperatingPoint, RotorDesign
from kazashio.rotors.farm import DISK_SPEED
from kazashio.rotors.wakes import axial_means, wake_sensors

_KEPT = ("point_speed", "point_turning", "map_speed", "map_turning")

Biases = dict[tuple[int, RotorDesign], float]  # by the grid's number


def take_stances(scene: FlowCase) -> None:
    """Leaves the scene ready to be solved with its rotors."""
    grids = [scene.steady_form(planned) for planned in scene.plan.grids]
    for planned in grids:
        scene.solved[planned.number] = solve_steady(scene, planned, lambda settling: None)
    scene.earlier_settlings = [solution.settling for solution in scene.solved.values()]
    scene.yaws = _yaws(scene)
    readings = take_readings(scene)
    scene.undisturbed = {name.replace("_", "_undisturbed_", 1): readings[name] for name in _KEPT}
    scene.undisturbed["wake_speed"] = readings["wake_speed"]
    stances = {planned.number: _unbiased(scene, planned) for planned in grids}
    undisturbed, biases = dict(scene.solved), Biases()
    for planned in reversed(grids):
        for stance in stances[planned.number]:
            if (planned.number, stance.rotor.design) not in biases and _needs_bias(scene):
                biases |= _alone(scene, planned, stance, stances, undisturbed)
    scene.solved.clear()
    scene.stances = {
        number: [one._replace(bias=biases.get((number, one.rotor.design))) for one in own]
        for number, own in stances.items()
    }


def _needs_bias(scene: FlowCase) -> bool:
    """A single bare rotor in a steady flow is alone anyway."""
    plan = scene.plan
    is_steady = all(planned.model != "les" for planned in plan.grids)
    return len(plan.rotors) > 1 or not is_steady or bool(plan.rotors[0].design.keys.duct)


def _yaws(scene: FlowCase) -> np.ndarray:
    """A fixed axis is taken the way that the flow passes it."""
    plan = scene.plan
    hubs = np.array([(rotor.x, rotor.y, rotor.height) for rotor in plan.rotors]).T
    local = np.zeros(hubs.shape[1])
    for planned in plan.grids:
        solution = scene.solved[planned.number]
        sensors = Sensors(planned, solution.grid, *hubs)
        along, left = sensors.read(solution.fields[U : V + 1], 2)
        local = np.where(sensors.held, np.arctan2(left, along), local)
    yaws = np.radians(np.degrees(local).round(1))  # so that rounding turns no rotor in a channel
    for index, rotor in enumerate(plan.rotors):
        if (axis := rotor.design.keys.axis) is not None:
            yaw = math.radians(heading(plan.case, scene.task.direction) - axis)
            yaws[index] = yaw - math.pi * round((yaw - local[index]) / math.pi)
    return yaws


def _unbiased(scene: FlowCase, planned: GridPlan) -> list[OperatingPoint]:
    solution = scene.solved[planned.number]
    sensors = wake_sensors(scene, planned, solution.grid, np.zeros(1))
    free = axial_means(scene, sensors, solution.fields)[0][:, 0]
    return [
        OperatingPoint(rotor, yaw, max(speed, 1e-3 * scene.task.speed))
        for rotor, yaw, speed in zip(scene.plan.rotors, scene.yaws, free.tolist(), strict=True)
        if planned.carries(rotor, solution.grid.turn) and math.isfinite(speed)
    ]


def _alone(
    scene: FlowCase,
    planned: GridPlan,
    stance: OperatingPoint,
    stances: dict[int, list[OperatingPoint]],
    undisturbed: dict[int, Solution],
) -> Biases:
    """The bias of one bare rotor, on a grid and on those that hold that grid."""
    biases, design = {}, stance.rotor.design
    if planned.parent is not None:
        parent = next(each for each in scene.plan.grids if each.number == planned.parent)
        biases = _alone(scene, scene.steady_form(parent), stance, stances, undisturbed)
    own = [
        one._replace(ducted=False) for one in stances[planned.number] if one.rotor is stance.rotor
    ]
    scene.stances = {planned.number: own}
    start = undisturbed[planned.number]
    scene.solved[planned.number] = solution = solve_steady(scene, planned, alone_in=start)
    if design.keys.model != "fan":  # which has no yield, and out of its duct may never settle
        scene.earlier_settlings.append(solution.settling)
    for one, loads in zip(own, solution.loads, strict=True):
        bias = loads[DISK_SPEED] / float(design.ideal_disk_speed(one.free_speed))
        biases[planned.number, design] = max(bias, 0.05)
    return biases
