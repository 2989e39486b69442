"""Whether the flow runs backwards round a point or upwind of it, where RANS is least reliable."""

import numpy as np

from kazashio.flow.fields import U
from kazashio.flow.flow_case import FlowCase
from kazashio.flow.probes import PlaceProbe

# An eddy counts if it is a tenth as deep as the point is high, and deeper the further it is.
_DEPTH_PER_HEIGHT, _DEPTH_PER_DISTANCE = 1 / 10, 1 / 25
_FALL = 1 / 10  # and if it reaches this slope down from the point's foot: a valley's eddy may not
_RING = np.outer([0, 1, 2], np.exp(2j * np.pi * np.arange(8) / 8)).ravel()  # in heights
_UPWIND = -np.exp(1j * np.radians([-15, -7.5, 0, 7.5, 15]))
_DISTANCES = 48  # from a point's height to half the domain's length


def separation_at_points(flow_case: FlowCase) -> np.ndarray:
    """1 or 0 for each point."""
    plan = flow_case.plan
    x, y, height = plan.places.points[..., None]
    distances = height * (plan.domain.layout.plan[0] / 2 / height) ** np.linspace(0, 1, _DISTANCES)
    offsets = np.hstack([height * _RING, *(distances * way for way in _UPWIND)])
    east, north = flow_case.rotation_of(plan.domain).vector_to_map(offsets.real, offsets.imag)
    level_at, distance = plan.domain.cover.level_at, np.abs(offsets)
    ground = level_at(x + east, y + north)
    depth = np.maximum(
        _DEPTH_PER_HEIGHT * height + _DEPTH_PER_DISTANCE * distance,
        level_at(x, y) - _FALL * distance - ground,
    )
    along = np.zeros(offsets.shape)
    for grid_plan in plan.grids:
        solution = flow_case.solved[grid_plan.number]
        probe = PlaceProbe(grid_plan, solution.grid, x + east, y + north, depth)
        along = np.where(probe.inside, probe.read(solution.fields[U : U + 1], 1)[0], along)
    if (surface := plan.domain.cover.water_level) is not None:  # no eddy is deeper than the water
        along[depth > surface - ground] = 0
    return (along < 0).any(axis=1).astype(float)
