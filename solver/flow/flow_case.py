"""One inflow on one group of ranks: its grids, boundary values and solutions."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import h5py
import numpy as np

from kazashio.flow.fields import VISCOSITY, Flow, K, P, U, V, W
from kazashio.flow.free_surface import move_surface
from kazashio.flow.nesting import interpolate_from_parent
from kazashio.flow.rans.closures import Closure, KEpsilon, Laminar
from kazashio.flow.rans.convergence import Convergence
from kazashio.flow.settings import FlowPlan, GridPlan
from kazashio.flow.sources import Actuators, CoriolisForce, Drag, PressureGradient, SourceTerm
from kazashio.flow.stability import Stability
from kazashio.flow.task import Task
from kazashio.grid.grid import INTERIOR, Grid, Surface
from kazashio.grid.layout import Rotation
from kazashio.grid.obstacles import place_obstacles
from kazashio.grid.shores import blocked_by_land
from kazashio.grid.sides import Boundary
from kazashio.inputs.terrain.raster import Raster
from kazashio.kernels.cells import SOLID
from kazashio.parallel.blocks import Block, arrangement
from kazashio.parallel.ranks import Ranks

Readings = dict[str, np.ndarray]
PlaceActuators = Callable[[Grid, Surface, bool], Actuators]
"""Takes a grid, its ground, and whether the flow is unsteady."""


@dataclass
class Solution:
    """A steady flow, or an LES's mean flow with its resolved and sub-grid k together."""

    grid: Grid
    fields: np.ndarray
    convergence: Convergence
    loads: np.ndarray
    """A row for each of the grid's rotors."""
    moments: np.ndarray | None = None
    """As in `kernels.moments`."""
    readings: Readings = field(default_factory=dict)
    """Those that the fields alone cannot give."""
    starts: tuple[np.ndarray, ...] = ()
    """The horizontal velocity at the points in each coarse start, from the finest."""


class GridSetup(NamedTuple):
    """A grid, and the source terms in it."""

    grid: Grid
    source_terms: list[SourceTerm]
    actuators: Actuators | None

    def loads(self, flow: Flow, time: float = 0.0) -> np.ndarray:
        return self.actuators.loads(flow, time) if self.actuators else np.empty(0)


class FlowCase:
    def __init__(self, plan: FlowPlan, task: Task, ranks: Ranks) -> None:
        self.plan = plan = plan.facing(task.direction)
        self.task, self.ranks = task, ranks
        self.parts = arrangement(ranks.size, plan.fewest_columns)
        self.heading = plan.orientation.heading(task.direction)
        self.solved: dict[int, Solution] = {}
        self.actuators: dict[int, PlaceActuators] = {}
        """The rotors that now act, by the number of their grid."""
        domain, fluid = plan.domain, plan.fluid
        self.profile = replace(
            plan.profile, speed=task.speed, stability=Stability(task.obukhov_length)
        )
        if isinstance(domain.cover.roughness, Raster):
            upwind = domain.cover.upwind_roughness(domain.layout, self.rotation_of(domain))
            self.profile = replace(self.profile, roughness=upwind)
        if domain.cover.is_channel:
            depth = domain.cover.inlet_depth(domain.layout, self.rotation_of(domain))
            self.profile = replace(self.profile, depth=depth)
        scale = task.speed / plan.profile.speed if fluid.keeps_reynolds_number else 1
        self.viscosity = fluid.viscosity * scale

    def rotation_of(self, grid_plan: GridPlan) -> Rotation:
        return self.plan.orientation.rotation(grid_plan.layout.centre, self.task.direction)

    def top_speed(self, grid_plan: GridPlan) -> float:
        lid_speed = abs(self.plan.lid_speed)
        if grid_plan.sides.west.is_wall and lid_speed:
            return lid_speed
        speeds = self.profile.speed_at(np.array(grid_plan.layout.levels[1:]))
        return max(float(speeds.max()), lid_speed)

    def steady_form(self, grid_plan: GridPlan) -> GridPlan:
        """An LES's grid as its RANS precursor has it."""
        if grid_plan.les is None:
            return grid_plan
        sides = grid_plan.sides
        if sides.below is Boundary.NO_SLIP:
            sides = sides._replace(below=Boundary.ROUGH)
        return replace(grid_plan, model=self.plan.rans.precursor_model, les=None, sides=sides)

    def closure(self, model: str, flow: Flow) -> Closure:
        if model == "laminar":
            return Laminar()
        limiter = "fp" if model == "k-epsilon-fp" else self.plan.rans.limiter
        return KEpsilon(flow, self.profile, limiter)

    def set_up(self, grid_plan: GridPlan) -> GridSetup:
        plan, layout, sides, cover = self.plan, grid_plan.layout, grid_plan.sides, grid_plan.cover
        rotation = self.rotation_of(grid_plan)
        block = Block.split(self.ranks, self.parts, layout.columns, sides.periodic)
        ground, stated = cover.ground_of(layout, rotation), cover.roughness_of(layout, rotation)

        def roughness(x: np.ndarray, y: np.ndarray) -> np.ndarray:
            return stated(x, y) * self.profile.roughness_factor

        grid = Grid(layout, rotation, block, sides, ground, roughness, cover.water_level)
        drag_cells = place_obstacles(grid, cover, plan.obstacles, plan.dtype)
        if grid.has_obstacles and cover.water_level is not None and layout == plan.domain.layout:
            self._refuse_if_blocked(grid)
        terms: list[SourceTerm] = [Drag(drag_cells)] if drag_cells else []
        if plan.pressure_gradient:
            terms.append(PressureGradient(plan.pressure_gradient))
        if (coriolis := self.profile.coriolis) and (layer := self.profile.ekman_layer):
            terms.append(CoriolisForce(coriolis.parameter, layer.geostrophic))
        if not (place_actuators := self.actuators.get(grid_plan.number)):
            return GridSetup(grid, terms, None)
        actuators = place_actuators(grid, ground, grid_plan.les is not None)
        return GridSetup(grid, [*terms, actuators], actuators)

    def _refuse_if_blocked(self, grid: Grid) -> None:
        """The plan checks a large grid on a coarser copy, which can miss a thin barrier."""
        if not self.ranks.max((grid.flags[INTERIOR] < SOLID).any()):
            raise blocked_by_land(self.plan.case_file, self.task.direction)

    def flow_on(self, setup: GridSetup, fields: np.ndarray) -> Flow:
        grid, terms, stability = setup.grid, setup.source_terms, self.profile.stability
        return Flow(grid, fields, self.viscosity, self.plan.lid_speed, terms, stability)

    def initial_fields(self, grid_plan: GridPlan, grid: Grid) -> np.ndarray:
        """With the values of the fixed-value sides in their ghosts, and a first guess within."""
        fields = self.profile.fields_on(grid, self.viscosity, self.plan.dtype)
        if grid_plan.parent is not None:
            parent = self.solved[grid_plan.parent]
            interpolate_from_parent(parent.grid, parent.fields, grid, fields)
            fields[VISCOSITY] = self.viscosity + self.profile.eddy_viscosity(fields)
            if self.plan.has_free_surface:
                move_surface(grid, fields[P])
        elif grid_plan.sides.west.is_wall:
            fields[U] = 0
        if grid_plan.model == "laminar":
            fields[K], fields[VISCOSITY] = 1e-20, self.viscosity  # a k of 0 would mark a solid
        return fields

    def starts_from_file(self, grid_plan: GridPlan) -> bool:
        return grid_plan.parent is None and self.plan.initial_field is not None

    def read_initial_field(self, grid: Grid, fields: np.ndarray) -> None:
        along, across = (slice(own.start, own.stop) for own in grid.block.window)
        inside = fields[INTERIOR]
        with h5py.File(self.plan.initial_field) as file:
            east, north, inside[W] = np.moveaxis(file["velocity"][along, :, across], -1, 0)
            if "pressure" in file and file["pressure"].shape == file["velocity"].shape[:3]:
                inside[P] = file["pressure"][along, :, across]
        inside[U], inside[V] = Rotation((0, 0), grid.rotation.bearing).to_grid(east, north)
