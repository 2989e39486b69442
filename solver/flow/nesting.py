"""One-way nesting: a nest takes its boundary values and its first guess from its parent."""

import numpy as np

from kazashio.flow.fields import EPSILON, VELOCITY, K, P, U, V, W
from kazashio.grid.grid import Grid
from kazashio.grid.sampling import interpolate_to_nest, wall_offset


def interpolate_from_parent(
    parent: Grid, parent_fields: np.ndarray, nest: Grid, fields: np.ndarray
) -> None:
    """ε is interpolated as ε·(z + z₀), which is constant in the log layer."""
    real = fields.dtype.type
    known = parent_fields[[U, V, W, P, K, EPSILON]]
    known[-1] *= _wall_distance(parent, real)
    values = np.empty((len(known), *nest.shape), real)
    interpolate_to_nest(parent, known, 3, nest, values)
    del known
    values[-1] /= _wall_distance(nest, real)
    fields[VELOCITY], fields[P] = values[:3], values[3]
    # Where the parent is solid it has no k or ε, and the inflow's values stay.
    np.copyto(fields[K : EPSILON + 1], values[4:], where=values[4] > 0)


def _wall_distance(grid: Grid, real: type) -> np.ndarray:
    return grid.heights(real) + wall_offset(grid).astype(real)[:, None, :]
