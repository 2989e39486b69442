"""The domain and its nests: their sizes, their parents and their sides."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from kazashio.case.grids import Domain, Nest
from kazashio.case.schema import Case
from kazashio.errors import InputError
from kazashio.grid import derive
from kazashio.grid.cover import Cover
from kazashio.grid.ground import RIM
from kazashio.grid.layout import Layout
from kazashio.grid.obstacles import Obstacles
from kazashio.grid.sides import Boundary, Sides
from kazashio.inputs.terrain import Terrain
from kazashio.plan import memory
from kazashio.plan.maps import Maps
from kazashio.plan.plan import GridPlan, ground_of, model_of, turns_for
from kazashio.rotors.design import Rotor

_NEST_SHARE = 0.25  # of the domain's side, where a nest gives no size
_SHALLOWS = 0.05  # of the greatest depth
_BOUNDARIES = {
    "inflow": Boundary.GIVEN,
    "periodic": Boundary.PERIODIC,
    "slip": Boundary.SLIP,
    "rough": Boundary.ROUGH,
    "no-slip": Boundary.NO_SLIP,
}
Pair = tuple[float, float]


class GridPlanner:
    def __init__(
        self,
        case: Case,
        maps: Maps,
        points: np.ndarray,
        obstacles: Obstacles,
        rotors: Sequence[Rotor],
        machines: int,
    ) -> None:
        self.case, self.maps, self.points, self.machines = case, maps, points, machines
        self.obstacles = obstacles
        self.swept = None
        if rotors:
            hub, radius = np.array([(each.height, each.design.widest) for each in rotors]).T
            smallest = min(each.design.diameter for each in rotors)
            self.swept = min(hub - radius), max(hub + radius), smallest
        self.relief = 0.0
        """Of the domain, at its greatest over the directions."""
        self.warnings: list[str] = []
        self.terrains: dict[int, Terrain] = {0: maps.terrain}
        self.sizes: list[tuple[tuple[int, int, int], str]] = []

    def grids(self) -> tuple[GridPlan, ...]:
        grids = [self._domain()]
        plans = [self._nest_plan(nest, grids[0].layout) for nest in self.case.nests]
        cell_areas = [math.prod(plan) / math.prod(columns) for plan, columns in plans]
        for index in np.argsort(np.negative(cell_areas), kind="stable").tolist():
            plan, columns = plans[index]
            grids.append(self._nest(index + 1, plan, columns, grids))
        return tuple(grids)

    def _domain(self) -> GridPlan:
        case, terrain, centre = self.case, self.maps.terrain, self.maps.frame.centre
        domain, flow = case.domain, case.flow
        plan = domain.size[:2] if domain.size else self._default_plan()
        columns = self._columns(domain, plan)
        self._count(domain, columns, model_of(case), "domain")
        cover = self.maps.cover(terrain, centre, plan, columns)
        lowest, self.relief = self._survey(cover, centre, plan, "domain")
        if case.is_water:
            cover = self._flooded(cover, lowest)
        else:
            cover = replace(
                cover, levels_ends=terrain.bounds is not None and case.boundaries.ends == "open"
            )
        layout = self._layout(domain, "domain", cover, centre, plan, columns, lowest, self.relief)
        if not case.is_water and layout.height < 3 * self.relief:
            self.warnings.append(
                f"The lid is only {layout.height / self.relief:.1f} times the relief up, and "
                f"squeezes the flow."
                f" Raise domain.size to {derive.LID_OVER_RELIEF * self.relief:.0f} m."
            )
        if cover.terrain is not None and case.is_water:
            self._refuse_blocked(cover, layout)
        times = flow.spin_up, flow.duration
        return GridPlan("domain", 0, None, layout, self._sides(), cover, model_of(case), *times)

    def _default_plan(self) -> Pair:
        case, frame, bounds = self.case, self.maps.frame, self.maps.terrain.bounds
        if case.rotors and bounds is None:  # room for the wakes, and no more
            turns = turns_for(case, frame, frame.centre)
            reach = np.abs([turn.to_grid(*self.points[:2]) for turn in turns]).max(axis=(0, 2))
            diameter = max(rotor.diameter or 0 for rotor in case.rotors)
            length, width = 2 * diameter * (np.ceil(reach / diameter) + np.array([12, 4]))
            return float(length), float(width)
        reach = np.hypot(*(self.points[:2].T - frame.centre).T).max(initial=0)
        return (derive.default_side(bounds, reach),) * 2

    def _columns(self, table: Domain, plan: Pair) -> tuple[int, int]:
        if table.cell:
            return max(round(plan[0] / table.cell), 1), max(round(plan[1] / table.cell), 1)
        smallest = self.swept[2] if self.swept else None
        return table.cells[:2] if table.cells else derive.default_columns(plan, smallest)

    def _sides(self) -> Sides:
        given = self.case.boundaries
        is_open = given.ends == "open"
        ends = (Boundary.GIVEN, Boundary.OUTFLOW) if is_open else (_BOUNDARIES[given.ends],) * 2
        lid = given.lid or ("inflow" if is_open and not self.case.is_water else "slip")
        if given.lid_speed and lid != "no-slip":
            cause, remedy = "only a no-slip lid moves", 'Set boundaries.lid = "no-slip".'
            raise InputError(self.case.file, "boundaries.lid_speed", cause, remedy)
        others = (
            _BOUNDARIES[name] for name in (ground_of(self.case), lid, given.sides, given.sides)
        )
        return Sides(*ends, *others)

    def _flooded(self, cover: Cover, lowest: float) -> Cover:
        site, domain = self.case.site, self.case.domain
        if cover.terrain is not None:
            if site.depth or lowest >= site.water_level:
                cause = "the terrain sets the depth" if site.depth else "all of the ground is dry"
                remedy = (
                    "Give the bed's levels as terrain, with site.water_level; or site.depth alone."
                )
                raise InputError(self.case.file, "site", cause, remedy)
            least = site.least_depth or _SHALLOWS * (site.water_level - lowest)
            return replace(cover, water_level=site.water_level, least_depth=least)
        stated = {site.depth, domain.size and domain.size[2], domain.levels and domain.levels[-1]}
        depths = [depth for depth in stated if depth]
        if len(depths) != 1:
            cause = "this is not the height of domain.size" if depths else "the water has no depth"
            raise InputError(self.case.file, "site.depth", cause, "Give one depth, in metres.")
        return replace(cover, water_level=depths[0])

    def _refuse_blocked(self, cover: Cover, layout: Layout) -> None:
        turns = turns_for(self.case, self.maps.frame, layout.centre)
        for heading, turn in zip(self.case.directions, turns, strict=True):
            if cover.closed_columns(layout, turn, is_nest=False).all():
                cause = f"land shuts the whole way from inlet to outlet towards {heading:g}°"
                remedy = "Head along the channel, or move or widen the domain."
                raise InputError(self.case.file, "inflow.headings", cause, remedy)

    def _nest_plan(self, nest: Nest, domain: Layout) -> tuple[Pair, tuple[int, int]]:
        plan = nest.size[:2] if nest.size else (_NEST_SHARE * min(domain.plan),) * 2
        return plan, self._columns(nest, plan)

    def _nest(
        self, number: int, plan: Pair, columns: tuple[int, int], coarser: list[GridPlan]
    ) -> GridPlan:
        case, frame, nest = self.case, self.maps.frame, self.case.nests[number - 1]
        place = f"nests[{number}]" + (f' "{nest.name}"' if nest.name else "")
        centre = frame.centre if nest.centre is None else frame.place(nest.centre)
        model = nest.model or model_of(case)
        self._count(nest, columns, model, place)
        holders = [grid for grid in coarser if self._overhang(grid, centre, plan, 0.5) <= 1e-6]
        if not holders:
            overhang = self._overhang(coarser[0], centre, plan, 0.5)
            cause = (
                f"turned with the flow, it leaves its parent, the domain, by up to {overhang:.3g} m"
            )
            raise InputError(case.file, place, cause, "Move or shrink it, or enlarge domain.size.")
        stated = nest.levels[-1] if nest.levels else nest.size[2] if nest.size else 0
        tall_enough = [grid for grid in holders if case.is_water or grid.layout.height >= stated]
        if not tall_enough:
            cause = f"it is {stated:g} m high, and leaves its parent through the lid"
            raise InputError(case.file, place, cause, "Lower it, or raise domain.size.")
        parent = tall_enough[-1]
        if math.prod(plan) / math.prod(columns) > math.prod(parent.layout.spacing) * (1 + 1e-9):
            cause = "its cells are coarser than its parent's"
            raise InputError(case.file, place, cause, "Give it more cells, or a smaller size.")
        if parent.cover.levels_ends and self._overhang(parent, centre, plan, 0.5 - RIM) > 0:
            self.warnings.append(
                f"{place} reaches the domain's outer tenth, which is not the site's flow."
            )

        terrain = (
            self.maps.finer_terrain(nest.terrain) if nest.terrain else self.terrains[parent.number]
        )
        self.terrains[number] = terrain
        cover = self.maps.cover(terrain, centre, plan, columns)
        cover = replace(
            cover, water_level=parent.cover.water_level, least_depth=parent.cover.least_depth
        )
        lowest, relief = self._survey(cover, centre, plan, place)
        layout = self._layout(nest, place, cover, centre, plan, columns, lowest, relief, parent)
        lid = parent.sides.above if case.is_water else Boundary.GIVEN
        given = Boundary.GIVEN
        sides = Sides(given, given, parent.sides.below, lid, given, given)
        spin_up = case.flow.spin_up if nest.spin_up is None else nest.spin_up
        times = spin_up, nest.duration or case.flow.duration
        headroom = (layout.height - relief) * layout.levels[-2] / layout.height
        return GridPlan(place, number, parent.number, layout, sides, cover, model, *times, headroom)

    def _overhang(self, outer: GridPlan, centre: Pair, plan: Pair, share: float) -> float:
        """How far a nest reaches past a share of another grid's size, in the worst direction."""
        turns = turns_for(self.case, self.maps.frame, outer.layout.centre)
        offsets = np.abs([turn.to_grid(*np.array(centre)) for turn in turns])
        return float(np.max(offsets + np.array(plan) / 2 - share * np.array(outer.layout.plan)))

    def _count(self, table: Domain, columns: tuple[int, int], model: str, place: str) -> None:
        layers = table.cells[2] if table.cells else len(table.levels or ()) or derive.LAYERS
        self.sizes.append(((*columns, layers), model))
        memory.refuse_too_large(self.case, self.sizes, self.machines, f"{place}.cells")

    def _survey(self, cover: Cover, centre: Pair, plan: Pair, place: str) -> tuple[float, float]:
        """The lowest ground and the greatest relief under a grid, whichever way it is turned."""
        ground = cover.terrain
        if ground is None:
            return 0.0, 0.0
        lattice = np.meshgrid(*(np.linspace(-0.495, 0.495, 100) * side for side in plan))
        x, y = np.swapaxes(
            [turn.to_map(*lattice) for turn in turns_for(self.case, self.maps.frame, centre)], 0, 1
        )
        row, column = (
            np.rint(along / ground.cell).astype(int) for along in (y - ground.y0, x - ground.x0)
        )
        if extended := 1 - ground.known[row, column].mean(axis=(1, 2)).min():
            self.warnings.append(
                f"The turned {place} reaches beyond the terrain's edge: up to {extended:.1%} of "
                "its ground is extended from the nearest data. Use a larger map or a smaller size."
            )
        levels = ground.at(x, y)
        return float(levels.min()), float(np.ptp(levels, axis=(1, 2)).max())

    def _layout(
        self,
        table: Domain,
        place: str,
        cover: Cover,
        centre: Pair,
        plan: Pair,
        columns: tuple[int, int],
        lowest: float,
        relief: float,
        parent: GridPlan | None = None,
    ) -> Layout:
        file = self.case.file
        if cover.water_level is not None:
            height = cover.water_level - lowest
        elif table.levels or table.size:
            height = table.levels[-1] if table.levels else table.size[2]  # type: ignore[index]
            if height < 1.2 * relief:
                cause = f"the lid, {height:g} m up, does not clear {relief:.0f} m of relief"
                remedy = f"Raise it to {derive.LID_OVER_RELIEF * relief:.0f} m, or leave size out."
                raise InputError(file, f"{place}.size", cause, remedy)
        else:
            tallest = max([*self.points[2], *(each.height for each in self.obstacles.buildings), 0])
            height = derive.default_height(plan, relief, tallest)
            height = min(height, parent.layout.height / 2) if parent else height
        even = ground_of(self.case) != "rough" or self.case.is_water
        layout = derive.layout_of(
            table, centre, plan, columns, height, file, place, even, self.swept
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
