"""The steady flow on one grid, started from coarser copies of it (grid sequencing)."""

import math
from dataclasses import replace
from enum import Enum, auto
from functools import partial

import numpy as np

from kazashio.errors import RunError
from kazashio.flow.constants import GRAVITY
from kazashio.flow.critical_flow import NEAR_CRITICAL, near_critical
from kazashio.flow.fields import Flow, U, V
from kazashio.flow.flow_case import FlowCase, GridSetup, Solution
from kazashio.flow.free_surface import FreeSurface, greatest_froude
from kazashio.flow.rans.convergence import (
    Criteria,
    DivergedError,
    Monitor,
    Observer,
    converge,
    converge_or_average,
)
from kazashio.flow.rans.step import SteadyStepper
from kazashio.flow.readings import velocity_at_points
from kazashio.flow.settings import GridPlan, RansSettings
from kazashio.grid.grid import INSIDE, Grid
from kazashio.grid.ground import on_rim
from kazashio.grid.sampling import Probe, refine
from kazashio.kernels.cells import GHOSTS

_COARSEST = 24  # columns each way
_BRIEF_ITERATIONS = 120
_GUESS_TOLERANCE = 0.03  # a coarse grid's own error is larger than this
_POINTS_WEIGHT = 5  # but its points must be nearer, because they give the error estimate
_RETRIES = 4
_EDDY_ERROR = 0.02  # the standard error to which a flow round buildings or headlands is averaged
_MAX_AMPLITUDE = 3  # times the inflow speed: a larger oscillation is divergence, though finite


class Mode(Enum):
    FINAL = auto()
    """A result. If it does not converge, it is averaged."""
    INITIAL_GUESS = auto()
    """A start for a finer grid or for an LES, which only needs to be near the answer."""
    ROTOR_CALIBRATION = auto()
    """One rotor alone, of which only the disk speed must converge."""


def solve_steady(
    flow_case: FlowCase,
    grid_plan: GridPlan,
    *,
    mode: Mode,
    start: Solution | None = None,
    observe: Observer | None = None,
) -> Solution:
    """A solve that diverges is tried again with half the pseudo-time step."""
    starts: tuple[np.ndarray, ...] = ()
    if start is None and (start := _coarse_solution(flow_case, grid_plan)):
        starts = (velocity_at_points(flow_case, grid_plan, start), *start.starts)
    setup, criteria = flow_case.set_up(grid_plan), _criteria(flow_case.plan.rans, mode)
    points = len(_points_read(flow_case, grid_plan, setup.grid)[0])
    criteria = criteria._replace(points=points, wanders=grid_plan.cover.is_channel)
    if setup.grid.buildings or criteria.wanders:
        criteria = criteria._replace(standard_error=_EDDY_ERROR)
    iterate = converge_or_average if mode is Mode.FINAL else converge
    for retry in range(_RETRIES + 1):
        stepper = _stepper(flow_case, grid_plan, setup, start)
        stepper.time_step /= 2**retry
        flow = stepper.flow
        if mode is Mode.ROTOR_CALIBRATION and setup.actuators:
            monitor: Monitor = partial(setup.actuators.relative_disk_speeds, flow)
        else:
            monitor = _speed_monitor(flow_case, grid_plan, flow, mode)
        try:
            convergence = iterate(stepper, monitor, criteria, observe)
            if convergence.uncertainty > _MAX_AMPLITUDE and not any(grid_plan.sides.periodic):
                raise DivergedError
        except DivergedError:
            del stepper, flow, monitor  # before the next try allocates its own
            continue
        if stepper.surface:
            stepper.surface.finish()
            _refuse_near_critical(flow_case, flow, mode)
        flow.halo.exchange(flow.fields, GHOSTS)  # corners too, for the readings
        return Solution(setup.grid, flow.fields, convergence, setup.loads(flow), starts=starts)
    raise RunError(
        f"The flow for {flow_case.task.direction:g}° diverged in the {grid_plan.label}, even with "
        f"a step {2**_RETRIES} times shorter. Look for spikes in the terrain, or use coarser cells."
    )


def _refuse_near_critical(flow_case: FlowCase, flow: Flow, mode: Mode) -> None:
    """A first guess must be beyond doubt, and then spares the long solve."""
    grid, task = flow.grid, flow_case.task
    number, x, y = greatest_froude(grid, flow.fields)
    if number > (NEAR_CRITICAL if mode is Mode.FINAL else 1):
        inflow, file = (task.direction, task.speed), flow_case.plan.case_file
        raise near_critical(file, inflow, grid.layout, grid.rotation, (x, y))


def _criteria(settings: RansSettings, mode: Mode) -> Criteria:
    brief = min(_BRIEF_ITERATIONS, settings.max_iterations)
    if mode is Mode.INITIAL_GUESS:
        return Criteria(max(2 * settings.tolerance, _GUESS_TOLERANCE), brief)
    if mode is Mode.ROTOR_CALIBRATION:
        return Criteria(settings.tolerance / 2, brief, on_residual=False)
    return Criteria(settings.tolerance, settings.max_iterations)


def _coarse_solution(flow_case: FlowCase, grid_plan: GridPlan) -> Solution | None:
    """None where a file or the parent gives a better start, or the grid is too small."""
    layout = grid_plan.layout.coarser()
    if flow_case.starts_from_file(grid_plan):
        return None
    if grid_plan.parent is not None:
        parent_cell = math.prod(flow_case.solved[grid_plan.parent].grid.layout.spacing)
        if math.prod(layout.spacing) > parent_cell / 2:
            return None
    pairs = zip(layout.columns, flow_case.parts, strict=True)
    if any(count < max(_COARSEST, parts * GHOSTS) for count, parts in pairs):
        return None
    return solve_steady(flow_case, replace(grid_plan, layout=layout), mode=Mode.INITIAL_GUESS)


def _stepper(
    flow_case: FlowCase, grid_plan: GridPlan, setup: GridSetup, start: Solution | None
) -> SteadyStepper:
    if flow_case.plan.has_free_surface:  # an earlier try may have moved it
        setup.grid.raise_surface(0 * setup.grid.elevation)
    flow = flow_case.flow_on(setup, flow_case.initial_fields(grid_plan, setup.grid))
    surface = FreeSurface(flow) if flow_case.plan.has_free_surface else None
    if start is not None:
        refine(start.grid, start.fields, setup.grid, flow.fields)
    elif flow_case.starts_from_file(grid_plan):
        flow_case.read_initial_field(setup.grid, flow.fields)
    if surface:
        surface.start()
    flow.make_consistent(cycles=2)
    closure = flow_case.closure(grid_plan.model, flow)
    return SteadyStepper(flow, closure, flow_case.top_speed(grid_plan), surface)


def _points_read(flow_case: FlowCase, grid_plan: GridPlan, grid: Grid) -> np.ndarray:
    """The x, y and height of the points that are read from this grid."""
    points = flow_case.plan.places.points
    x, y = grid.rotation.to_grid(*points[:2])
    return np.array([x, y, points[2]])[:, grid_plan.reads(x, y, points[2])]


def _speed_monitor(flow_case: FlowCase, grid_plan: GridPlan, flow: Flow, mode: Mode) -> Monitor:
    """The speed at the points, and on the levels nearest to the maps, clear of the rim."""
    grid, places, profile = flow.grid, flow_case.plan.places, flow_case.profile
    x, y, heights = _points_read(flow_case, grid_plan, grid)
    probe = Probe(grid, x, y, heights)
    centres = grid.sigma[INSIDE] * grid.layout.height
    levels = np.unique(np.abs(np.log(centres / places.map_heights[:, None])).argmin(axis=1))
    clear = ~on_rim(grid.layout, grid.x[INSIDE, None], grid.y[INSIDE])
    at_points = profile.speed_at(heights)
    at_levels = profile.speed_at(centres[levels])
    if grid_plan.sides.west.is_wall:  # no inflow to compare with
        at_points[...] = at_levels[...] = flow_case.top_speed(grid_plan)
    if mode is Mode.INITIAL_GUESS:
        at_points /= _POINTS_WEIGHT

    def monitor() -> np.ndarray:
        horizontal = flow.fields[U : V + 1]
        maps = [
            np.hypot(*horizontal[:, INSIDE, GHOSTS + level, INSIDE])[clear] / inflow
            for level, inflow in zip(levels, at_levels, strict=True)
        ]
        if flow_case.plan.has_free_surface:  # as the change of speed that has this head
            maps.append(GRAVITY * grid.elevation[INSIDE, INSIDE][clear] / flow_case.task.speed**2)
        return np.concatenate([*maps, np.hypot(*probe.read(horizontal, 2)) / at_points])

    return monitor
