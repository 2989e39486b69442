"""Values between cell centres: bilinear in plan, at one height above the ground.

Up a column, values are linear in ln(z + z₀), which is exact for the log law. Below the first
centre a velocity falls to zero by that law; anything else stays as it is.
"""

import math
from typing import NamedTuple

from kazashio.kernels.cells import GHOSTS, SOLID
from kazashio.kernels.jit import Array, inline, kernel


class Columns(NamedTuple):
    """The geometry of a block of columns, ghosts included."""

    depth: Array  # [i, j]
    roughness: Array  # [i, j]
    sigma: Array  # [k], of the cell centres
    flags: Array  # [i, k, j]


@inline
def _in_column(columns: Columns, i: int, j: int, height: float) -> tuple[int, float, float]:
    """The cell below a height, the weight of the one above, and the log-law factor near ground."""
    depth, roughness, sigma = columns.depth[i, j], columns.roughness[i, j], columns.sigma
    low, high = GHOSTS, len(sigma) - GHOSTS - 1
    if height >= sigma[high] * depth:
        return high, 0.0, 1.0
    if height < sigma[low] * depth:
        log_law = math.log1p(max(height, 0.0) / roughness) / math.log1p(
            sigma[low] * depth / roughness
        )
        return low, 0.0, log_law
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if sigma[middle] * depth <= height else (low, middle)
    lower, upper = sigma[low] * depth + roughness, sigma[high] * depth + roughness
    return low, math.log((height + roughness) / lower) / math.log(upper / lower), 1.0


@kernel
def sample(columns: Columns, fields: Array, velocities: int, places: Array, values: Array) -> None:
    """Fill values[field, n] at places[:, n]: a fractional i, a fractional j, and a height.

    The first `velocities` fields follow the log law to the ground. Solid cells are left out.
    """
    for n in range(places.shape[1]):
        west, south = int(places[0, n]), int(places[1, n])
        total = 0.0
        for field in range(len(values)):
            values[field, n] = 0
        for i in range(west, west + 2):
            for j in range(south, south + 2):
                in_plan = (1 - abs(places[0, n] - i)) * (1 - abs(places[1, n] - j))
                k, upper, log_law = _in_column(columns, i, j, places[2, n])
                below = 0.0 if columns.flags[i, k, j] & SOLID else in_plan * (1 - upper)
                above = 0.0 if columns.flags[i, k + 1, j] & SOLID else in_plan * upper
                total += below + above
                for field in range(len(values)):
                    value = below * fields[field, i, k, j] + above * fields[field, i, k + 1, j]
                    values[field, n] += log_law * value if field < velocities else value
        for field in range(len(values)):
            values[field, n] /= max(total, 1e-30)
