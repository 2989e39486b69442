"""The steady flow on one grid, started from coarser copies of it."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from kazashio.errors import RunError
from kazashio.flow.fields import Flow, U, V
from kazashio.flow.flow_case import FlowCase, GridSetup, Solution
from kazashio.flow.rans.convergence import (
    Convergence,
    DivergedError,
    Watch,
    settle,
    settle_or_average,
)
from kazashio.flow.rans.step import SteadyStepper
from kazashio.grid.grid import INSIDE
from kazashio.grid.ground import on_rim
from kazashio.grid.sampling import Probe, refine
from kazashio.kernels.cells import GHOSTS
from kazashio.plan.plan import GridPlan
from kazashio.rotors.farm import DISK_SPEED, RotorArray

_COARSEST = 24  # columns each way
_START_ITERATIONS, _START_TOLERANCE = 120, 0.03  # a coarse grid's own error is larger than this
_RETRIES = 4
_WILD = 3  # times the inflow: a flow that swings by more has diverged, though it is still finite


def solve_steady(
    flow_case: FlowCase,
    grid_plan: GridPlan,
    observe: Callable[[Convergence], None] | None = None,
    alone_in: Solution | None = None,
) -> Solution:
    """With no observer this is only a start for something finer, and need not settle.

    For a rotor alone in an undisturbed flow, only its own speed must settle.
    """
    coarser, start = replace(grid_plan, layout=grid_plan.layout.coarser()), alone_in
    if start is None and _is_a_good_start(flow_case, coarser):
        start = solve_steady(flow_case, coarser)
    stage, settings = (
        flow_case.stage(grid_plan, grid_plan.layout, grid_plan.sides),
        flow_case.case.flow,
    )
    for retry in range(_RETRIES + 1):
        stepper = _stepper(flow_case, grid_plan, stage, start)
        stepper.time_step /= 2**retry
        watch = _watch(flow_case, grid_plan, stepper.flow, stage.farm, only_rotors=bool(alone_in))
        try:
            brief = min(_START_ITERATIONS, settings.max_iterations)
            if alone_in:
                convergence = settle(
                    stepper, watch, settings.tolerance / 2, brief, residuals_too=False
                )
            elif observe is None:
                tolerance = max(2 * settings.tolerance, _START_TOLERANCE)
                convergence = settle(stepper, watch, tolerance, brief)
            else:
                limits = settings.tolerance, settings.max_iterations
                convergence = settle_or_average(stepper, watch, *limits, observe)
            if convergence.swing > _WILD and not any(grid_plan.sides.periodic):
                raise DivergedError
        except DivergedError:
            del stepper, watch  # before the next try allocates its own
            continue
        stepper.flow.halo.exchange(stepper.flow.fields, GHOSTS)  # corners too, for the readings
        solution = Solution(stage.grid, stepper.flow.fields, convergence)
        if stage.farm:
            solution.loads = stage.farm.loads(stepper.flow)
        return solution
    raise RunError(
        f"The flow for {flow_case.task.direction:g}° diverged in the {grid_plan.label}, even "
        f"with a step {2**_RETRIES} times shorter. Look for spikes in the terrain, or use coarser cells."
    )


def _is_a_good_start(flow_case: FlowCase, coarser: GridPlan) -> bool:
    if flow_case.has_given_start(coarser):
        return False
    if coarser.parent is not None:
        parent_cell = math.prod(flow_case.solved[coarser.parent].grid.layout.spacing)
        if math.prod(coarser.layout.spacing) > parent_cell / 2:
            return False
    pairs = zip(coarser.layout.columns, flow_case.parts, strict=True)
    return all(count >= max(_COARSEST, parts * GHOSTS) for count, parts in pairs)


def _stepper(
    flow_case: FlowCase, grid_plan: GridPlan, stage: GridSetup, start: Solution | None
) -> SteadyStepper:
    flow = flow_case.flow_on(stage, flow_case.surroundings(grid_plan, stage.grid))
    if start is not None:
        refine(start.grid, start.fields, stage.grid, flow.fields)
    elif flow_case.has_given_start(grid_plan):
        flow_case.read_given_start(stage.grid, flow.fields)
    flow.make_consistent(cycles=2)
    return SteadyStepper(flow, flow_case.closure(grid_plan.model), flow_case.top_speed(grid_plan))


def _watch(
    flow_case: FlowCase, grid_plan: GridPlan, flow: Flow, farm: RotorArray | None, only_rotors: bool
) -> Watch:
    """The speed at the points, and on the levels nearest to the maps, clear of the rim."""
    if farm and only_rotors:
        return lambda: farm.loads(flow)[:, DISK_SPEED] / farm.operating_points[0].free_speed
    grid, places, profile = flow.grid, flow_case.plan.places, flow_case.profile
    x, y = grid.rotation.to_grid(*places.points[:2])
    held = grid_plan.reads(x, y, places.points[2])
    probe = Probe(grid, x[held], y[held], places.points[2, held])
    centres = grid.sigma[INSIDE] * grid.layout.height
    levels = np.unique(np.abs(np.log(centres / places.map_heights[:, None])).argmin(axis=1))
    clear = ~on_rim(grid.layout, grid.x[INSIDE, None], grid.y[INSIDE])
    at_points, at_levels = (
        profile.speed_at(places.points[2, held]),
        profile.speed_at(centres[levels]),
    )
    if grid_plan.sides.west.is_wall:  # no inflow to compare with
        at_points[...] = at_levels[...] = flow_case.top_speed(grid_plan)

    def watch() -> np.ndarray:
        horizontal = flow.fields[U : V + 1]
        maps = [
            np.hypot(*horizontal[:, INSIDE, GHOSTS + level, INSIDE])[clear] / inflow
            for level, inflow in zip(levels, at_levels, strict=True)
        ]
        return np.concatenate([*maps, np.hypot(*probe.read(horizontal, 2)) / at_points])

    return watch
