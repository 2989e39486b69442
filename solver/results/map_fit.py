"""Maps that agree with the points on them."""

import numpy as np

from kazashio.results.store import Results


def through_points(
    results: Results, maps: np.ndarray, at_points: np.ndarray, height: float
) -> np.ndarray:
    """Maps [direction, y, x], whose linear interpolation gives the points at their `height`.

    Interpolating between a map's nodes flattens a crest. The four nodes round each point get the
    least change that undoes this. `at_points` is [direction, point].
    """
    if not all(name in results for name in ("x", "y", "point_x", "point_y")):
        return maps
    x, y = results["x"], results["y"]
    i, j = (
        np.interp(results[f"point_{name}"], axis, np.arange(axis.size), np.nan, np.nan)
        for name, axis in (("x", x), ("y", y))
    )
    chosen = np.isclose(results["point_height"], height) & np.isfinite(i + j)
    if not chosen.any() or min(x.size, y.size) < 2:
        return maps
    (columns, along), (rows, across) = _brackets(i[chosen], x.size), _brackets(j[chosen], y.size)
    corners = (rows[:, :, None] * x.size + columns[:, None]).reshape(-1, 4)
    nodes, position = np.unique(corners.ravel(), return_inverse=True)
    own = (across[:, :, None] * along[:, None]).reshape(-1, 4)
    weights = np.zeros((len(corners), nodes.size))
    np.put_along_axis(weights, position.reshape(-1, 4), own, axis=1)

    fitted = maps.reshape(len(maps), -1).copy()
    missed = at_points[:, chosen] - (fitted[:, corners] * own).sum(axis=-1)
    # Points that almost coincide are fitted as one, or their small difference would be magnified.
    inverse = np.linalg.pinv(weights @ weights.T, rcond=0.01, hermitian=True)
    change = np.where(np.isfinite(missed), missed, 0) @ inverse @ weights
    fitted[:, nodes] = np.maximum(fitted[:, nodes] + change, 0)
    return fitted.reshape(maps.shape)


def _brackets(index: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    """The two nodes round each fractional index, and their weights."""
    low = np.minimum(index.astype(int), count - 2)
    return np.column_stack([low, low + 1]), np.column_stack([low + 1 - index, index - low])
