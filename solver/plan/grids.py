"""The domain and its nests: their sizes and their ground."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from kazashio.case.grids import GridKeys
from kazashio.case.schema import Case
from kazashio.errors import InputError
from kazashio.flow.settings import GridPlan
from kazashio.grid.cover import Cover
from kazashio.grid.layout import GridLayout
from kazashio.grid.obstacles import Obstacles
from kazashio.grid.refinement import Refinement
from kazashio.inputs.terrain.terrain import Terrain
from kazashio.plan import grid_defaults, les_nests, memory, nesting, sides, water
from kazashio.plan.automatic_nests import NestPlacer
from kazashio.plan.defaults import filled
from kazashio.plan.ground_checks import missing_ground_warnings, sea_bed_warnings
from kazashio.plan.maps import Maps
from kazashio.plan.models import les_settings
from kazashio.plan.nesting import Outline
from kazashio.plan.places import rotations_for
from kazashio.plan.stretching import refinement_for
from kazashio.rotors.design import Rotor

_NEST_FRACTION = 0.25  # of the domain's side, where a nest gives no size
_CAP_STEP, _COARSEST = 1.25, 5.0  # factors on the cells of a grid that does not fit in memory
Pair = tuple[float, float]
GridTable = TypeVar("GridTable", bound=GridKeys)


class GridPlanner:
    def __init__(
        self,
        case: Case,
        maps: Maps,
        points: np.ndarray,
        obstacles: Obstacles,
        rotors: Sequence[Rotor],
        machines: int,
        coarsening: float,
    ) -> None:
        """`coarsening` is a factor on the cells of an automatic grid."""
        self.case, self.maps, self.points, self.machines = case, maps, points, machines
        self.obstacles, self.rotors, self.coarsening = obstacles, rotors, coarsening
        self.swept = None
        if rotors:
            hub, radius = np.array([(each.height, each.design.outer_radius) for each in rotors]).T
            smallest = min(each.design.diameter for each in rotors)
            self.swept = min(hub - radius), max(hub + radius), smallest
        self.relief = 0.0
        """Of the domain, at its greatest over the directions."""
        self.domain, self.nests = case.domain, list(case.nests)
        """The case's tables, which get their defaults as each grid is planned."""
        self.warnings: list[str] = []
        self.terrains: dict[int, Terrain] = {0: maps.terrain}
        self.sizes: list[tuple[tuple[int, int, int], str]] = []

    def grids(self) -> tuple[GridPlan, ...]:
        grids = [self._domain()]
        placer, stated = NestPlacer(self.case, self.maps.frame, grids[0]), self.case.nests
        if self._refines_itself():
            buildings = self.obstacles.buildings
            self.nests += placer.nests(self.rotors, buildings, self.points, self.coarsening)
        outlines = {
            number: self._nest_outline(number, placer) for number in range(1, len(self.nests) + 1)
        }
        # Results are read from the last grid that holds a place, so a fitted nest comes late.
        fitted = {number for number, nest in enumerate(stated, 1) if nest.is_fitted}
        for number in sorted(outlines, key=lambda n: (n in fitted, -outlines[n].cell_area)):
            grids.append(self._nest(number, outlines[number], grids, number in fitted))
        return tuple(grids)

    def _refines_itself(self) -> bool:
        """An LES needs equal cells, and a stored initial field the cells that it was made for."""
        case = self.case
        is_open = case.boundaries.ends == "open"
        return is_open and not (case.states_grid or case.flow.initial or case.flow.model == "les")

    def _domain(self) -> GridPlan:
        case, terrain, frame = self.case, self.maps.terrain, self.maps.frame
        domain, flow, model = case.domain, case.flow, str(case.flow.model)
        plan = domain.size[:2] if domain.size else self._default_plan()
        uniform = Outline("domain", frame.centre, plan, self._columns(domain, plan))
        if refinement := self._refinement(uniform):
            rotations = rotations_for(case, frame, frame.centre)
            largest = max(rotations, key=lambda each: math.prod(refinement.columns(plan, each)))
            along, across = refinement.columns(plan, largest)
        else:
            along, across = (max(round(count / self.coarsening), 1) for count in uniform.columns)
        outline = uniform._replace(columns=(along, across))
        self._count(domain, outline, model)
        cover = self.maps.cover(terrain, outline, refinement.smallest_cell if refinement else None)
        lowest, self.relief = self._survey(cover, outline, terrain)
        if case.is_water:
            cover = water.flooded(case, cover, lowest)
        else:
            cover = replace(
                cover, levels_ends=terrain.bounds is not None and case.boundaries.ends == "open"
            )
        layout = self._layout(domain, uniform, cover, lowest, self.relief)
        layout = layout.with_columns(along, across)
        if refinement:
            layout = refinement.applied_to(layout, largest)
        self._recount(layout, outline)
        if not case.is_water and layout.height < 3 * self.relief:
            self.warnings.append(
                f"The lid is only {layout.height / self.relief:.1f} times the relief up, and "
                f"constricts the flow."
                f" Raise domain.size to {grid_defaults.LID_OVER_RELIEF * self.relief:.0f} m."
            )
        if cover.terrain is not None and case.is_water:
            water.refuse_blocked(case, frame, cover, layout)
        bounds = sides.domain_sides(case)
        les = les_settings(case, bounds, flow.spin_up, flow.duration) if model == "les" else None
        self.domain = _with_layout(domain, layout)
        if not case.states_grid:
            smallest = float(f"{layout.cell_size:.3g}") if refinement else None
            self.domain = filled(self.domain, resolution="standard", cell=smallest)
        return GridPlan("domain", 0, None, layout, bounds, cover, model, les, refinement=refinement)

    def _refinement(self, uniform: Outline) -> Refinement | None:
        case, terrain = self.case, self.maps.terrain
        if not self._refines_itself() or terrain.bounds is None:
            return None
        if self.rotors and uniform.columns != grid_defaults.default_columns(uniform.plan):
            return None  # it resolves the rotors everywhere
        heights = [*case.output.heights, *(turbine.height for turbine in case.turbines)]
        has_only_masts = not case.turbines and (len(case.points) < 2 or case.climate)
        is_mapped = has_only_masts or case.siting or case.output.map_cell
        map_height = min(heights, default=0) if is_mapped else None
        found = refinement_for(terrain, uniform, self.points, self.rotors, map_height)
        return replace(found, coarsening=self.coarsening) if found else None

    def _default_plan(self) -> Pair:
        case, frame, bounds = self.case, self.maps.frame, self.maps.terrain.bounds
        if case.rotors and bounds is None:  # room for the wakes, and no more
            rotations = rotations_for(case, frame, frame.centre)
            offsets = np.abs([rotation.to_grid(*self.points[:2]) for rotation in rotations])
            reach = offsets.max(axis=(0, 2))
            diameter = max(rotor.diameter or 0 for rotor in case.rotors)
            length, width = 2 * diameter * (np.ceil(reach / diameter) + np.array([12, 4]))
            return float(length), float(width)
        if case.is_water and bounds is not None:
            return water.channel_plan(case, self.maps.terrain, self.points)
        reach = np.hypot(*(self.points[:2].T - frame.centre).T).max(initial=0)
        return (grid_defaults.default_side(bounds, reach),) * 2

    def _columns(self, table: GridKeys, plan: Pair) -> tuple[int, int]:
        if table.cell:
            return max(round(plan[0] / table.cell), 1), max(round(plan[1] / table.cell), 1)
        smallest = self.swept[2] if self.swept else None
        return table.cells[:2] if table.cells else grid_defaults.default_columns(plan, smallest)

    def _nest_outline(self, number: int, placer: NestPlacer) -> Outline:
        case, frame, nest = self.case, self.maps.frame, self.nests[number - 1]
        place = f"nests[{number}]" + (f' "{nest.name}"' if nest.name else "")
        centre = nest.centre or frame.centre
        if nest.centre and number <= len(case.nests):  # an automatic nest's is on the map already
            centre = frame.place(nest.centre)
        if nest.is_fitted:
            targets = np.array([[*centre, min(case.output.heights, default=10.0)]]).T
            if nest.around:
                targets = les_nests.places_of(case, nest, place, self.points)
            bodies = self.obstacles.buildings, self.rotors
            found = les_nests.fitted(placer, nest, place, targets, bodies, self.coarsening)
            centre = found.centre if nest.around and found.centre else centre
            self.nests[number - 1] = nest = found.model_copy(update={"centre": nest.centre})
        side = _NEST_FRACTION * min(placer.domain.layout.plan)
        plan = nest.size[:2] if nest.size else (side, side)
        return Outline(place, centre, plan, self._columns(nest, plan))

    def _nest(
        self, number: int, outline: Outline, coarser: list[GridPlan], is_fitted: bool
    ) -> GridPlan:
        case, frame, nest = self.case, self.maps.frame, self.nests[number - 1]
        model = str(nest.model)
        self._count(nest, outline, model)
        parent = nesting.parent_of(case, frame, outline, _stated_height(nest), coarser)
        if not is_fitted:
            nesting.refuse_if_coarser(case, outline, parent)
        self.warnings += nesting.warn_of_the_rim(case, frame, outline, parent)

        terrain = (
            self.maps.finer_terrain(nest.terrain) if nest.terrain else self.terrains[parent.number]
        )
        self.terrains[number] = terrain
        cover = self.maps.cover(terrain, outline)
        cover = replace(
            cover, water_level=parent.cover.water_level, least_depth=parent.cover.least_depth
        )
        lowest, relief = self._survey(cover, outline, terrain)
        layout = self._layout(nest, outline, cover, lowest, relief, parent)
        self._recount(layout, outline)
        bounds = sides.nest_sides(case, parent.sides)
        les = les_settings(case, bounds, nest.spin_up, nest.duration) if model == "les" else None
        self.nests[number - 1] = filled(_with_layout(nest, layout), centre=layout.centre)
        headroom = (layout.height - relief) * layout.levels[-2] / layout.height
        return GridPlan(
            outline.place, number, parent.number, layout, bounds, cover, model, les, headroom
        )

    def _count(self, table: GridKeys, outline: Outline, model: str) -> None:
        layers = table.cells[2] if table.cells else len(table.levels or ()) or grid_defaults.LAYERS
        self.sizes.append(((*outline.columns, layers), model))
        memory.refuse_too_large(self.case, self.sizes, self.machines, f"{outline.place}.cells")

    def _recount(self, layout: GridLayout, outline: Outline) -> None:
        """Rotors and buildings add levels."""
        self.sizes[-1] = layout.cells, self.sizes[-1][1]
        memory.refuse_too_large(self.case, self.sizes, self.machines, f"{outline.place}.cells")

    def _survey(self, cover: Cover, outline: Outline, terrain: Terrain) -> tuple[float, float]:
        """The lowest ground and the greatest relief under a grid, whichever way it is rotated."""
        ground, (place, centre, plan, _) = cover.terrain, outline
        if ground is None:
            return 0.0, 0.0
        lattice = np.meshgrid(*(np.linspace(-0.495, 0.495, 100) * side for side in plan))
        x, y = np.swapaxes(
            [
                rotation.to_map(*lattice)
                for rotation in rotations_for(self.case, self.maps.frame, centre)
            ],
            0,
            1,
        )
        levels = ground.at(x, y)
        surface = self.case.site.water_level if self.case.is_water else None
        self.warnings += missing_ground_warnings(terrain, ground, x, y, place, surface)
        if not self.case.is_water:
            self.warnings += sea_bed_warnings(terrain, levels, place)
        return float(levels.min()), float(np.ptp(levels, axis=(1, 2)).max())

    def _layout(
        self,
        table: GridKeys,
        outline: Outline,
        cover: Cover,
        lowest: float,
        relief: float,
        parent: GridPlan | None = None,
    ) -> GridLayout:
        file, (place, centre, plan, columns) = self.case.file, outline
        if cover.water_level is not None:
            height = cover.water_level - lowest
        elif height := _stated_height(table):
            if height < 1.2 * relief:
                cause = f"the lid, {height:g} m up, does not clear {relief:.0f} m of relief"
                advised = grid_defaults.LID_OVER_RELIEF * relief
                remedy = f"Raise it to {advised:.0f} m, or leave size out."
                raise InputError(file, f"{place}.size", cause, remedy)
        else:
            tallest = max([*self.points[2], *(each.height for each in self.obstacles.buildings), 0])
            height = grid_defaults.default_height(plan, relief, tallest)
            height = min(height, parent.layout.height / 2) if parent else height
        even = self.case.boundaries.ground != "rough" or self.case.is_water
        swept = (*self.swept[:2], self.swept[2] * self.coarsening) if self.swept else None
        layout = grid_defaults.layout_of(
            table, centre, plan, columns, height, file, place, even, swept
        )
        if layout.height != height:  # listed levels under water scale to its depth
            layout = replace(
                layout, levels=tuple(np.multiply(layout.levels, height / layout.height))
            )
        thickness = np.diff(layout.levels)
        if (ratio := np.max(thickness[1:] / thickness[:-1])) > 1.6 and not table.levels:
            self.warnings.append(
                f"In {place}, each cell is {ratio:.1f} times as thick as the one below, which is "
                "too coarse for accuracy. Use more cells up, or a thicker first_cell."
            )
        return layout


def plan_grids(
    case: Case, planner_at: Callable[[float], GridPlanner], coarsening: float
) -> tuple[GridPlanner, tuple[GridPlan, ...]]:
    """An automatic grid is coarsened until it fits in memory."""
    if case.states_grid and case.domain.resolution:
        cause = "it applies to the automatic grid, but this case states its own cells or nests"
        remedy = "Leave out the resolution, or else domain.cells, domain.cell and [[nests]]."
        raise InputError(case.file, "domain.resolution", cause, remedy)
    asked, cap = coarsening * grid_defaults.COARSENING[case.domain.resolution or "standard"], 1.0
    while True:
        planner = planner_at(asked * cap)
        try:
            grids = planner.grids()
            break
        except memory.TooLargeError:
            cap *= _CAP_STEP
            if case.states_grid or case.flow.initial or asked * cap > _COARSEST:
                raise
    if cap > 1:
        planner.warnings.append(
            f"The free memory limits the grid: its cells are {cap:.2g} times as wide as "
            "domain.resolution asks for. Free some memory, or run under mpirun on more machines."
        )
    return planner, grids


def _with_layout(table: GridTable, layout: GridLayout) -> GridTable:
    first_cell = None if table.levels else layout.levels[1]
    return filled(table, size=layout.size, cells=layout.cells, first_cell=first_cell)


def _stated_height(table: GridKeys) -> float:
    return table.levels[-1] if table.levels else table.size[2] if table.size else 0.0
