"""What results.h5 keeps of a free surface: its level, and the head that the channel takes."""

import numpy as np

from kazashio.flow.constants import GRAVITY
from kazashio.flow.fields import VELOCITY, K, P, U
from kazashio.flow.flow_case import FlowCase, Readings, Solution
from kazashio.flow.free_surface import TOP, greatest_froude
from kazashio.flow.probes import PlaceProbe, is_covered
from kazashio.grid.grid import INSIDE
from kazashio.grid.sides import Boundary
from kazashio.kernels.metrics import OPEN, OPEN_VOLUME


def surface_readings(flow_case: FlowCase) -> Readings:
    """None under a rigid lid. Levels count from the still water."""
    plan, places = flow_case.plan, flow_case.plan.places
    if not plan.has_free_surface:
        return {}
    lattice = np.array(np.meshgrid(places.map_x, places.map_y))
    wanted = {"point": places.points[:2], "surface": lattice}
    levels = {place: np.full(east.shape, np.nan) for place, (east, _) in wanted.items()}
    froude = 0.0
    for grid_plan in plan.grids:
        solution = flow_case.solved[grid_plan.number]
        grid, top = solution.grid, np.array(2 * grid_plan.layout.height)
        for place, (east, north) in wanted.items():
            probe = PlaceProbe(grid_plan, grid, east, north, top)
            pressure, k = probe.read(solution.fields[P :: K - P], velocities=0)
            level = np.where(k > 0, pressure / GRAVITY, np.nan)  # k is 0 in solid cells
            levels[place] = np.where(probe.inside, level, levels[place])
        froude = max(froude, greatest_froude(grid, solution.fields).number)
    domain = flow_case.solved[0]
    levels["surface"][is_covered(places, plan.domain, domain.grid).all(axis=0)] = np.nan
    (level_in, head_in, discharge), (level_out, head_out, _) = _at_the_ends(domain)
    readings = {
        "point_elevation": levels["point"],
        "surface_elevation": levels["surface"].astype(np.float32),
        "discharge": discharge,
        "froude_number": froude,
        "level_drop": level_in - level_out,
        "head_loss": head_in - head_out,
    }
    return {name: np.asarray(values) for name, values in readings.items()}


def _at_the_ends(solution: Solution) -> np.ndarray:
    """[inlet or outlet; the mean level, the total head weighted by the flux, or that flux]"""
    grid, sums = solution.grid, np.zeros((2, 4))
    if Boundary.OUTFLOW not in grid.sides:
        return np.full((2, 3), np.nan)
    for edge in (edge for edge in grid.edges if edge.axis == 0):
        fields = solution.fields[edge.layer()].astype(float)[..., INSIDE]
        widths = np.tile(grid.widths[1][INSIDE], (grid.shape[1], 1))
        if grid.fractions is not None:
            widths *= grid.fractions[OPEN_VOLUME, edge.last, :, INSIDE] / OPEN
        flux = (widths * grid.thickness[:, None] * grid.depth[edge.last, INSIDE] * fields[U])[
            INSIDE
        ]
        head = (fields[P] + (fields[VELOCITY] ** 2).sum(axis=0) / 2)[INSIDE]
        level = widths[TOP] @ fields[P, TOP], widths[TOP].sum()
        sums[max(edge.outward, 0)] = *level, np.vdot(flux, head), flux.sum()
    sums = grid.ranks.sum(sums)
    return np.column_stack([sums[:, ::2] / sums[:, 1::2] / GRAVITY, sums[:, 3]])
