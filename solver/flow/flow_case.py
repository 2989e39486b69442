"""One inflow's grids and starting fields, built from the plan on one group of ranks."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import h5py
import numpy as np

from kazashio.flow.fields import EPSILON, VELOCITY, VISCOSITY, Flow, K, P, U, V, W
from kazashio.flow.rans.closures import COEFFICIENTS, Closure, KEpsilon, Laminar
from kazashio.flow.rans.convergence import Convergence
from kazashio.flow.sources import Drag, PressureGradient, SourceTerm
from kazashio.grid.grid import INTERIOR, Grid
from kazashio.grid.ground import level
from kazashio.grid.layout import GridLayout, Rotation
from kazashio.grid.obstacles import place_obstacles
from kazashio.grid.sampling import interpolate_to_nest, wall_offset
from kazashio.grid.sides import Boundary, Sides
from kazashio.inputs.terrain.raster import Raster
from kazashio.kernels.cells import SOLID
from kazashio.parallel.blocks import Block, arrangement
from kazashio.parallel.ranks import Ranks
from kazashio.plan.inflow import intensity_sets_roughness
from kazashio.plan.plan import GridPlan, Plan, Task, constants_of, rotation_for, steady_model_of
from kazashio.plan.water import shut_by_land
from kazashio.rotors.design import OperatingPoint
from kazashio.rotors.farm import RotorArray


@dataclass
class Solution:
    """A steady flow, or an LES's mean flow with its resolved and sub-grid k together."""

    grid: Grid
    fields: np.ndarray
    convergence: Convergence
    moments: np.ndarray | None = None
    readings: dict[str, np.ndarray] = field(default_factory=dict)
    """Those that the fields alone cannot give."""
    loads: np.ndarray = field(default_factory=lambda: np.empty((0, 5)))
    """Of the grid's rotors."""


class GridSetup(NamedTuple):
    """A grid, and what stands in it."""

    grid: Grid
    source_terms: list[SourceTerm]
    farm: RotorArray | None


class FlowCase:
    def __init__(self, plan: Plan, task: Task, ranks: Ranks) -> None:
        self.plan, self.task, self.ranks, self.case = plan, task, ranks, plan.case
        self.parts = arrangement(ranks.size, plan.least_columns)
        self.solved: dict[int, Solution] = {}
        self.yaws = np.zeros(len(plan.rotors))
        self.operating_points: dict[int, list[OperatingPoint]] = {}
        """The rotors that now act, by grid."""
        self.undisturbed: dict[str, np.ndarray] = {}
        self.preliminary: list[Convergence] = []
        """Of the undisturbed flow and of each rotor alone, on which the yield rests too."""
        domain = plan.domain
        self.profile = replace(plan.profile, speed=task.speed)
        if isinstance(domain.cover.roughness, Raster):
            upwind = domain.cover.upwind_roughness(domain.layout, self.rotation_of(domain))
            self.profile = replace(self.profile, roughness=upwind)
        scale = task.speed / plan.speeds[0] if self.case.flow.reynolds else 1
        self.viscosity = plan.fluid.viscosity * scale

    def rotation_of(self, grid_plan: GridPlan) -> Rotation:
        return rotation_for(
            self.case, self.plan.frame, grid_plan.layout.centre, self.task.direction
        )

    def top_speed(self, grid_plan: GridPlan) -> float:
        lid_speed = abs(self.case.boundaries.lid_speed)
        if grid_plan.sides.west.is_wall and lid_speed:
            return lid_speed
        return max(
            float(self.profile.speed_at(np.array(grid_plan.layout.levels[1:])).max()), lid_speed
        )

    def steady_form(self, grid_plan: GridPlan) -> GridPlan:
        """An LES's grid as its steady precursor has it."""
        if grid_plan.model != "les":
            return grid_plan
        sides = grid_plan.sides
        ground = Boundary.ROUGH if sides.below is Boundary.NO_SLIP else sides.below
        model = steady_model_of(self.case)
        return replace(grid_plan, model=model, sides=sides._replace(below=ground))

    def closure(self, model: str) -> Closure:
        if model == "laminar":
            return Laminar()
        with_fp = model == "k-epsilon-fp"
        return KEpsilon(
            COEFFICIENTS[constants_of(self.case)],
            self.profile.typical_k,
            self.profile.ambient,
            "fp" if with_fp else self.case.flow.limiter,
        )

    def stage(self, grid_plan: GridPlan, layout: GridLayout, sides: Sides) -> GridSetup:
        rotation, cover = self.rotation_of(grid_plan), grid_plan.cover
        block = Block.split(self.ranks, self.parts, layout.columns, sides.periodic)
        roughness = cover.roughness_of(layout, rotation)
        if intensity_sets_roughness(self.case):
            roughness = level(self.profile.roughness)
        ground = cover.ground_of(layout, rotation)
        grid = Grid(layout, rotation, block, sides, ground, roughness, cover.water_level)
        drag_cells = place_obstacles(grid, cover, self.plan.obstacles, self.plan.dtype)
        if (
            grid.has_obstacles
            and cover.water_level is not None
            and layout == self.plan.domain.layout
        ):
            self._refuse_dry(grid)
        source_terms: list[SourceTerm] = [Drag(drag_cells)] if drag_cells else []
        if self.case.flow.pressure_gradient:
            source_terms.append(PressureGradient(self.case.flow.pressure_gradient))
        if not (operating_points := self.operating_points.get(grid_plan.number)):
            return GridSetup(grid, source_terms, None)
        farm = RotorArray(grid, ground, operating_points, unsteady=grid_plan.model == "les")
        return GridSetup(grid, [*source_terms, farm], farm)

    def _refuse_dry(self, grid: Grid) -> None:
        """The plan judges a large grid by a coarser copy, which can miss a thin barrier."""
        if not self.ranks.max((grid.flags[INTERIOR] < SOLID).any()):
            raise shut_by_land(self.case, self.task.direction)

    def flow_on(self, stage: GridSetup, fields: np.ndarray) -> Flow:
        lid_speed = self.case.boundaries.lid_speed
        return Flow(stage.grid, fields, self.viscosity, lid_speed, stage.source_terms)

    def surroundings(self, grid_plan: GridPlan, grid: Grid) -> np.ndarray:
        """Fields that hold the values of the given sides, and a first guess within."""
        fields = self.profile.fields_on(grid, self.viscosity, self.plan.dtype)
        if grid_plan.parent is not None:
            self._inherit(self.solved[grid_plan.parent], grid, fields)
        elif grid_plan.sides.west.is_wall:
            fields[U] = 0
        if grid_plan.model == "laminar":
            fields[K], fields[VISCOSITY] = 1e-20, self.viscosity  # a k of 0 would mark a solid
        return fields

    def _inherit(self, parent: Solution, grid: Grid, fields: np.ndarray) -> None:
        """ε goes as ε·(z + z₀), which is constant in the log layer and so survives the passage."""
        real, source = fields.dtype.type, parent.grid
        given = parent.fields[[U, V, W, P, K, EPSILON]]
        given[-1] *= source.heights(real) + wall_offset(source).astype(real)[:, None, :]
        taken = np.empty((len(given), *grid.shape), real)
        interpolate_to_nest(source, given, 3, grid, taken)
        del given
        taken[-1] /= grid.heights(real) + wall_offset(grid).astype(real)[:, None, :]
        fields[VELOCITY], fields[P] = taken[:3], taken[3]
        # Where the parent is solid there is nothing to take, and the inflow's values stay.
        np.copyto(fields[K : EPSILON + 1], taken[4:], where=taken[4] > 0)
        fields[VISCOSITY] = self.viscosity + self.profile.c_mu * fields[K] ** 2 / fields[EPSILON]

    def has_given_start(self, grid_plan: GridPlan) -> bool:
        return grid_plan.parent is None and self.case.flow.initial is not None

    def read_given_start(self, grid: Grid, fields: np.ndarray) -> None:
        along, across = (slice(own.start, own.stop) for own in grid.block.window)
        inside = fields[INTERIOR]
        with h5py.File(self.case.flow.initial) as file:
            east, north, inside[W] = np.moveaxis(file["velocity"][along, :, across], -1, 0)
            if "pressure" in file and file["pressure"].shape == file["velocity"].shape[:3]:
                inside[P] = file["pressure"][along, :, across]
        inside[U], inside[V] = Rotation((0, 0), grid.rotation.bearing).to_grid(east, north)
