"""How long a run will take, as a range: the iterations that a flow needs are not known yet."""

from dataclasses import replace

import numpy as np

from kazashio.flow.settings import GridPlan
from kazashio.flow.task import Task
from kazashio.plan.plan import Plan

# The least and the most, on one core of an x86 server with AVX-512 or AVX2
_ITERATION = np.array([40e-9, 80e-9])  # s per cell, with the coarse starts
_LES_STEP = np.array([55e-9, 110e-9])  # s per cell
_ITERATIONS = np.array([0.25, 1.3])  # per column along the flow: smooth hills, and lee eddies
_FEWEST_COLUMNS = 100  # a smaller grid needs no fewer iterations
_SOLVES_WITH_ROTORS = 2.5  # the undisturbed flow, a rotor alone, and all rotors
_SPEED_UP = 1.5  # of the fastest flow, which sets an LES's step
_MARCH = np.array([3e-3, 15e-3])  # s per rotor and direction, in the fast wake model
_START_AND_REPORT = 4.0  # s


def expected_seconds(plan: Plan, cores: int) -> np.ndarray:
    total = np.zeros(2)
    for task in plan.tasks:
        for grid in plan.facing(task.direction).grids:
            total += _steady(plan, grid) + _unsteady(plan, grid, task)
    total = total * np.dtype(plan.dtype).itemsize / 4 + _MARCH * plan.marched_rotors
    return total / cores + _START_AND_REPORT


def describe_time(plan: Plan, cores: int) -> str:
    least, most = expected_seconds(plan, cores)
    unit, length = ("s", 1) if most < 120 else ("min", 60) if most < 7200 else ("h", 3600)
    low, high = (f"{float(f'{each / length:.2g}'):g}" for each in (least, most))
    on = f"{cores} core{'s' * (cores > 1)}"
    return f"about {low} to {high} {unit} on {on}; separated flow takes the longest"


def _steady(plan: Plan, grid: GridPlan) -> np.ndarray:
    iterations = _ITERATIONS * max(grid.layout.columns[0], _FEWEST_COLUMNS)
    iterations = np.minimum(iterations, plan.rans.max_iterations)
    if grid.cover.is_channel:  # a headland's eddy is averaged
        iterations[1] = plan.rans.max_iterations
    solves = _SOLVES_WITH_ROTORS if plan.rotors else 1
    return solves * iterations * _ITERATION * grid.layout.cell_count


def _unsteady(plan: Plan, grid: GridPlan, task: Task) -> np.ndarray:
    if grid.les is None:
        return np.zeros(2)
    profile = replace(plan.profile, speed=task.speed)
    spin_up, *averaging = grid.times(profile)
    seconds = spin_up + np.array(averaging)
    fastest = _SPEED_UP * float(profile.speed_at(np.array(grid.layout.height)))
    step = grid.les.time_step or grid.les.cfl * grid.layout.cell_size / fastest
    return seconds / step * _LES_STEP * grid.layout.cell_count
