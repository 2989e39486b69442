"""The water of a tidal case: its surface, its shores, and whether a current can pass."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from kazashio.case.schema import Case
from kazashio.errors import InputError
from kazashio.flow.constants import GRAVITY
from kazashio.flow.critical_flow import NEAR_CRITICAL, near_critical
from kazashio.flow.inflow import InflowProfile
from kazashio.flow.settings import GridPlan
from kazashio.grid.cover import Cover
from kazashio.grid.grid import INTERIOR, Grid
from kazashio.grid.ground import level
from kazashio.grid.layout import GridLayout, Rotation
from kazashio.grid.shores import blocked_by_land, cut_shores
from kazashio.grid.sides import Sides
from kazashio.inputs.terrain.frame import Frame
from kazashio.inputs.terrain.terrain import Terrain
from kazashio.kernels.cells import SOLID
from kazashio.parallel.blocks import Block
from kazashio.parallel.ranks import Ranks
from kazashio.plan.grid_defaults import LONGEST_SIDE, rounded
from kazashio.plan.places import rotations_for
from kazashio.rotors.design import Rotor

_SHALLOWS = 0.05  # of the greatest depth
_MAX_COLUMNS = 512**2  # that one rank looks through for a passage
_SECTIONS, _STEPS = 401, 200
_CLEAR_OF_EDGE = 0.9  # of the length that the chart allows, because the ends are wide
_FROUDE, _BLOCKAGE = 0.25, 0.15  # beyond these the surface would move enough to matter


def flooded(case: Case, cover: Cover, lowest: float) -> Cover:
    site, domain = case.site, case.domain
    if cover.terrain is not None:
        if site.depth or lowest >= site.water_level:
            cause = "the terrain sets the depth" if site.depth else "all of the ground is dry"
            remedy = "Give the bed's levels as terrain, with site.water_level; or site.depth alone."
            raise InputError(case.file, "site", cause, remedy)
        least = site.least_depth or _SHALLOWS * (site.water_level - lowest)
        return replace(cover, water_level=site.water_level, least_depth=least)
    stated = {site.depth, domain.size and domain.size[2], domain.levels and domain.levels[-1]}
    depths = [depth for depth in stated if depth]
    if len(depths) != 1:
        cause = "this is not the height of domain.size" if depths else "the water has no depth"
        raise InputError(case.file, "site.depth", cause, "Give one depth, in metres.")
    return replace(cover, water_level=depths[0])


def channel_plan(case: Case, terrain: Terrain, points: np.ndarray) -> tuple[float, float]:
    """As long as the chart allows, for the eddies of headlands, and as wide as the water."""
    frame, steps = terrain.frame, np.linspace(0, 1, _STEPS + 1)
    assert terrain.bounds
    west, south, east, north = terrain.bounds
    farthest = min(math.hypot(east - west, north - south), LONGEST_SIDE) / 2
    ground = terrain.window(
        frame.centre, 1.5 * farthest, max(terrain.resolution, farthest / _STEPS)
    )
    rotations, outward = rotations_for(case, frame, frame.centre), farthest * steps
    both_ways, zero = np.array([-outward, outward]), np.zeros((2, len(steps)))

    def reach(along: np.ndarray, across: np.ndarray) -> float:
        """Within the chart, for every heading."""
        held = [terrain.covers(*each.to_map(along, across)).all(axis=0) for each in rotations]
        return float(outward[max(np.cumprod(np.all(held, axis=0)).sum() - 1, 1)])

    half_length = _CLEAR_OF_EDGE * reach(both_ways, zero)
    along, wet = half_length * (2 * steps[:, None, None] - 1), np.zeros(len(steps), bool)
    for rotation in rotations:
        x, y = rotation.to_map(along, both_ways)
        wet |= (terrain.covers(x, y) & (ground.at(x, y) < case.site.water_level)).any(axis=(0, 1))
    half_width = min(outward[wet].max(initial=0) + 2 * outward[1], reach(zero, both_ways))
    offsets = np.abs([each.to_grid(*points[:2]) for each in rotations]).max(axis=(0, 2), initial=0)
    length, width = np.maximum(2 * np.array([half_length, half_width]), 2.5 * offsets).tolist()
    return rounded(length, math.floor), rounded(width, math.ceil)


def refuse_blocked(case: Case, frame: Frame, cover: Cover, layout: GridLayout) -> None:
    """A large grid is judged by a coarser copy, unless that finds no passage."""
    coarse = layout
    while coarse.columns[0] * coarse.columns[1] > _MAX_COLUMNS:
        coarse = coarse.coarser()
    for heading, rotation in zip(
        case.directions, rotations_for(case, frame, layout.centre), strict=True
    ):
        if _is_blocked(cover, coarse, rotation) and _is_blocked(cover, layout, rotation):
            raise blocked_by_land(case.file, heading)


def _is_blocked(cover: Cover, layout: GridLayout, rotation: Rotation) -> bool:
    block = Block.split(Ranks(), (1, 1), layout.columns)
    in_plan = replace(layout, levels=(0, layout.height))
    grid = Grid(in_plan, rotation, block, Sides(), level(0), level(0))
    cut_shores(grid, cover, is_nest=False)
    return bool((grid.flags[INTERIOR] >= SOLID).all())


def refuse_unsuited_surface(case: Case) -> None:
    if case.boundaries.lid != "free":
        return
    if not case.is_water:
        remedy = 'Set flow.fluid to "sea" or "fresh", or leave it out.'
        raise InputError(case.file, "boundaries.lid", "only water has a free surface", remedy)
    if "les" in (case.flow.model, *(nest.model for nest in case.nests)):
        cause = "the free surface is steady, and this case has an LES"
        raise InputError(case.file, "boundaries.lid", cause, "Leave it out, or use a k-ε model.")


def refuse_near_critical(
    case: Case, domain: GridPlan, frame: Frame, profile: InflowProfile
) -> None:
    """By Bernoulli's equation along the cross-sections. The solve checks every column too."""
    if case.boundaries.lid != "free" or case.boundaries.ends != "open":
        return
    layout = domain.layout
    along = np.linspace(-0.5, 0.5, _SECTIONS) * layout.plan[0]
    rotations = rotations_for(case, frame, layout.centre)
    for heading, rotation in zip(case.directions, rotations, strict=True):
        across, depths = domain.cover.cross_sections(layout, rotation, along)
        wet = np.maximum(np.count_nonzero(depths, axis=1), 1)
        depth = np.maximum(depths.sum(axis=1) / wet, 1e-9)
        heights = (np.arange(50) + 0.5) / 50 * depth[0]
        speed = replace(profile, depth=depth[0]).speed_at(heights).mean()
        discharge = speed * depth[0] * wet[0] / wet  # for each metre of width
        # The head that the outlet leaves, and that which the flow needs to stay below the limit
        head = (discharge[-1] / depth[-1]) ** 2 / (2 * GRAVITY)
        least_depth = np.cbrt(discharge**2 / (GRAVITY * NEAR_CRITICAL**2))
        needed = least_depth * (1 + NEAR_CRITICAL**2 / 2) - depth
        worst = -1 if least_depth[-1] > depth[-1] else int(needed.argmax())
        if depths.any(axis=1).all() and (worst < 0 or needed[worst] > head):
            place = float(along[worst]), float(np.median(across[depths[worst] > 0]))
            inflow = heading, profile.speed
            raise near_critical(case.file, inflow, layout, rotation, place)


def warn_of_the_lid(
    case: Case, domain: GridPlan, frame: Frame, rotors: Sequence[Rotor], speed: float
) -> list[str]:
    cover, layout, warnings = domain.cover, domain.layout, []
    if cover.water_level is None or case.boundaries.lid == "free":
        return []
    blockage, areas = 0.0, np.array([rotor.design.area for rotor in rotors])
    places = np.array([(rotor.x, rotor.y) for rotor in rotors] or [layout.centre]).T
    for rotation in rotations_for(case, frame, layout.centre) if rotors else ():
        along = rotation.to_grid(*places)[0]
        sections = cover.cross_sections(layout, rotation, along)[1].mean(axis=1) * layout.plan[1]
        abreast = np.abs(along - along[:, None]) < np.sqrt(areas)[:, None]
        blockage = max(blockage, (abreast @ areas / sections).max())
    depth = cover.water_level - cover.level_at(*places).max()
    depth = depth if depth > cover.least_depth else layout.height
    if (froude := speed / math.sqrt(GRAVITY * depth)) > _FROUDE:
        warnings.append(f"The Froude number is {froude:.2f}, over {_FROUDE}")
    if blockage > _BLOCKAGE:
        warnings.append(f"Rotors block {blockage:.0%} of a cross-section, over {_BLOCKAGE:.0%}")
    remedy = 'the surface would move, and the rigid lid is doubtful. Set boundaries.lid = "free".'
    return [f"{text}: {remedy}" for text in warnings]
