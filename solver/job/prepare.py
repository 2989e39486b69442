"""From a case to a plan: read its files, derive what it leaves open, and refuse what cannot run."""

import hashlib
import math
from pathlib import Path

import numpy as np

from kazashio.case.flow import NAMED_PROFILES
from kazashio.case.schema import Case
from kazashio.errors import InputError
from kazashio.flow.closures import COEFFICIENTS
from kazashio.flow.inflow import Profile, roughness_for, tabulated_speed
from kazashio.grid import derive
from kazashio.grid.layout import Layout
from kazashio.inputs.profile import read_profile
from kazashio.inputs.raster import Raster
from kazashio.inputs.terrain import Terrain, open_terrain
from kazashio.job import memory, places
from kazashio.job.plan import Plan, turn_for
from kazashio.kernels.cells import GHOSTS


def prepare(case: Case, machines: int = 1) -> Plan:
    site = case.site
    terrain = open_terrain(site.terrain, site.crs, site.centre)
    points = places.points_of(case, terrain.frame)
    layout, ground = _layout_and_ground(case, terrain, points, machines)
    profile, speeds = _inflow(case)
    warnings = [
        *(_ground_warnings(case, terrain, layout, ground) if ground else ()),
        *places.check_points(case, terrain.frame, layout, ground, points),
        *_inflow_warnings(case, layout, profile),
    ]
    files = list(terrain.files)
    if case.inflow.profile not in NAMED_PROFILES:
        files.append(Path(case.inflow.profile))
    return Plan(
        case,
        terrain.frame,
        layout,
        ground,
        profile,
        speeds,
        places.places_of(case, terrain.frame, layout, ground, points),
        {file.name: _checksum(file) for file in files},
        (terrain.describe(),),
        tuple(warnings),
    )


def _layout_and_ground(
    case: Case, terrain: Terrain, points: np.ndarray, machines: int
) -> tuple[Layout, Raster | None]:
    domain, centre = case.domain, terrain.frame.centre
    reach = np.hypot(points[0] - centre[0], points[1] - centre[1])
    places.refuse_points_off_the_map(case, terrain, points)
    side = derive.default_side(terrain.bounds, reach.max(initial=0))
    plan = domain.size[:2] if domain.size else (side, side)
    columns = domain.cells[:2] if domain.cells else derive.default_columns(plan)
    layers = domain.cells[2] if domain.cells else len(domain.levels or ()) or derive.LAYERS
    memory.refuse_too_large(case, [(*columns, layers)], machines)

    ground, relief = None, 0.0
    if terrain.bounds is not None:
        dx, dy = plan[0] / columns[0], plan[1] / columns[1]
        radius = math.hypot(plan[0] / 2 + GHOSTS * dx, plan[1] / 2 + min(GHOSTS * dy, plan[1]))
        cell = np.clip(terrain.resolution, min(dx, dy) / 4, min(dx, dy) / 2)
        ground = terrain.window(centre, radius, max(float(cell), radius / 2000))
        flat = Layout(centre, plan, columns, (0.0, 1.0))
        relief = max(np.ptp(ground.at(x, y)) for x, y in _covered(case, terrain, flat))
    tallest = max([*points[2], *case.output.heights], default=0)
    height = derive.default_height(plan, relief, tallest)
    height = domain.levels[-1] if domain.levels else domain.size[2] if domain.size else height
    if height < 1.2 * relief:
        cause = f"the lid, {height:g} m up, does not clear {relief:.0f} m of relief"
        remedy = f"Raise it to {derive.LID_OVER_RELIEF * relief:.0f} m, or leave size out."
        raise InputError(case.file, "domain.size", cause, remedy)
    return derive.layout_of(domain, centre, plan, columns, height, case.file, "domain"), ground


def _covered(case: Case, terrain: Terrain, layout: Layout) -> list[tuple[np.ndarray, np.ndarray]]:
    """For each direction, places on the map that cover the turned domain."""
    lattice = np.meshgrid(*(np.linspace(-0.495, 0.495, 100) * side for side in layout.plan))
    turns = (turn_for(terrain.frame, layout, direction) for direction in case.inflow.directions)
    return [turn.to_map(*lattice) for turn in turns]


def _ground_warnings(case: Case, terrain: Terrain, layout: Layout, ground: Raster) -> list[str]:
    warnings = list(ground.warnings)
    extended, relief = 0.0, 0.0
    for x, y in _covered(case, terrain, layout):
        row = np.rint((y - ground.y0) / ground.cell).astype(int)
        column = np.rint((x - ground.x0) / ground.cell).astype(int)
        extended = max(extended, 1 - ground.known[row, column].mean())
        relief = max(relief, np.ptp(ground.at(x, y)))
    if extended:
        warnings.append(
            f"The turned domain reaches beyond the terrain's edge: up to {extended:.1%} of its "
            "ground is extended from the nearest data. A larger map or a smaller domain mends this."
        )
    if layout.height < 3 * relief:
        warnings.append(
            f"The lid is only {layout.height / relief:.1f} times the relief up, and squeezes the "
            f"flow. Raise domain.size to {derive.LID_OVER_RELIEF * relief:.0f} m."
        )
    return warnings


def _inflow(case: Case) -> tuple[Profile, tuple[float, ...]]:
    inflow, roughness = case.inflow, case.site.roughness
    c_mu, intensity = COEFFICIENTS[case.flow.constants].c_mu, inflow.turbulence_intensity
    if inflow.profile == "log" and intensity and "roughness" not in case.site.model_fields_set:
        roughness = roughness_for(intensity, inflow.height, c_mu)
    if inflow.profile in NAMED_PROFILES:
        shape, speeds = inflow.profile, inflow.speed
        return Profile(
            shape, speeds[0], inflow.height, roughness, c_mu, inflow.exponent, intensity
        ), speeds
    table = read_profile(Path(inflow.profile))
    stated = inflow.model_fields_set
    height = inflow.height if "height" in stated else min(inflow.height, float(table.height[-1]))
    own_speed = float(tabulated_speed(table, roughness, np.array(height)))
    speeds = inflow.speed if "speed" in stated else (own_speed,)
    return Profile(table, speeds[0], height, roughness, c_mu, intensity=intensity), speeds


def _inflow_warnings(case: Case, layout: Layout, profile: Profile) -> list[str]:
    warnings = [] if isinstance(profile.shape, str) else list(profile.shape.warnings)
    if profile.shape == "log" and profile.intensity:
        matching = roughness_for(profile.intensity, profile.height, profile.c_mu)
        if not 0.5 < matching / profile.roughness < 2:
            warnings.append(
                f"inflow.turbulence_intensity suits a roughness of {matching:.2g} m, not "
                f"{profile.roughness:g} m, so it will drift along the flow. Leave one of them out."
            )
    growth = np.diff(layout.levels)
    if (ratio := np.max(growth[1:] / growth[:-1])) > 1.6 and not case.domain.levels:
        warnings.append(
            f"Each cell is {ratio:.1f} times as thick as the one below, which is too coarse for "
            "accuracy. Use more cells up, or a thicker domain.first_cell."
        )
    return warnings


def _checksum(file: Path) -> str:
    with file.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()
