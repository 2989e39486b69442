"""Solve one inflow on one group of ranks, starting from coarser grids."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from kazashio.errors import RunError
from kazashio.flow.closures import COEFFICIENTS, KEpsilon
from kazashio.flow.inflow import Profile
from kazashio.flow.settling import DivergedError, Settling, Watch, settle, settle_or_average
from kazashio.flow.state import Flow, U, V
from kazashio.flow.steady import SteadyStepper
from kazashio.grid import ground
from kazashio.grid.grid import INSIDE, Grid
from kazashio.grid.layout import Layout
from kazashio.grid.sampling import Probe, refine
from kazashio.grid.sides import Sides
from kazashio.job.plan import Plan, Task
from kazashio.kernels.cells import GHOSTS
from kazashio.parallel.blocks import Block, arrangement
from kazashio.parallel.ranks import Ranks

AIR_VISCOSITY = 1.5e-5
_COARSEST = 24  # columns each way
_COARSE_ITERATIONS = 120
_RETRIES = 4

Observer = Callable[[Flow, Settling], None]


@dataclass
class Solution:
    grid: Grid
    fields: np.ndarray
    settling: Settling


class Solver:
    def __init__(self, plan: Plan, task: Task, ranks: Ranks) -> None:
        self.plan, self.task, self.ranks = plan, task, ranks
        self.turn = plan.turn(task.direction)
        self.parts = arrangement(ranks.size, plan.layout.columns)
        self.profile: Profile = replace(plan.profile, speed=task.speed)
        self.closure = KEpsilon(
            COEFFICIENTS[plan.case.flow.constants], self.profile.typical_k, self.profile.ambient
        )

    def solve(self, observe: Observer = lambda flow, settling: None) -> Solution:
        return self._solve_on(self.plan.layout, observe)

    def grid_of(self, layout: Layout) -> Grid:
        raster = self.plan.ground
        surface = ground.blended(raster, layout, self.turn) if raster else ground.level(0)
        block = Block.split(self.ranks, self.parts, layout.columns)
        return Grid(
            layout, self.turn, block, Sides(), surface, ground.level(self.profile.roughness)
        )

    def _solve_on(self, layout: Layout, observe: Observer | None = None) -> Solution:
        """With no observer this is only a start for a finer grid, and need not settle."""
        coarser = layout.coarser()
        worthwhile = all(
            count >= max(_COARSEST, parts * GHOSTS)
            for count, parts in zip(coarser.columns, self.parts, strict=True)
        )
        start = self._solve_on(coarser) if worthwhile else None
        grid, settings = self.grid_of(layout), self.plan.case.flow
        for retry in range(_RETRIES + 1):
            stepper = self._stepper(grid, start, shortening=2**retry)
            flow, watch = stepper.flow, self._watch(stepper.flow)
            try:
                if observe is None:
                    tolerance = max(2 * settings.tolerance, 0.004)
                    settling = settle(stepper, watch, tolerance, _COARSE_ITERATIONS)
                else:
                    settling = settle_or_average(
                        stepper,
                        watch,
                        settings.tolerance,
                        settings.max_iterations,
                        partial(observe, flow),
                    )
            except DivergedError:
                del stepper, flow, watch  # before the next try allocates its own
                continue
            return Solution(grid, flow.fields, settling)
        raise RunError(
            f"The flow from {self.task.direction:g}° diverged, even with a step {2**_RETRIES} "
            "times shorter. Look for spikes or voids in the terrain, or use coarser cells."
        )

    def _stepper(self, grid: Grid, start: Solution | None, shortening: float) -> SteadyStepper:
        fields = self.profile.fields_on(grid, AIR_VISCOSITY, self.plan.dtype)
        flow = Flow(grid, fields, AIR_VISCOSITY)
        if start is not None:
            refine(start.grid, start.fields, grid, fields)
        flow.make_consistent(cycles=2)
        top_speed = float(self.profile.speed_at(np.array(grid.layout.levels[1:])).max())
        stepper = SteadyStepper(flow, self.closure, top_speed)
        stepper.time_step /= shortening
        return stepper

    def _watch(self, flow: Flow) -> Watch:
        """The speed at the points, and on the levels nearest to the maps, clear of the rim."""
        grid, places = flow.grid, self.plan.places
        x, y, height = places.points
        probe = Probe(grid, *self.turn.to_grid(x, y), height)
        centres = grid.sigma[INSIDE] * grid.layout.height
        levels = np.unique(np.abs(np.log(centres / places.map_heights[:, None])).argmin(axis=1))
        clear = ~ground.on_rim(grid.layout, grid.x[INSIDE, None], grid.y[INSIDE])
        at_points, at_levels = self.profile.speed_at(height), self.profile.speed_at(centres[levels])

        def watch() -> np.ndarray:
            horizontal = flow.fields[U : V + 1]
            maps = [
                np.hypot(*horizontal[:, INSIDE, GHOSTS + level, INSIDE])[clear] / inflow
                for level, inflow in zip(levels, at_levels, strict=True)
            ]
            return np.concatenate([*maps, np.hypot(*probe.read(horizontal, 2)) / at_points])

        return watch
