"""Added mass, damping and wave force at any frequencies, with as few solutions as possible."""

import numpy as np
from numpy.typing import ArrayLike

from kazashio.energy.owc.cache import solve_ring
from kazashio.energy.owc.flume import solve_flume
from kazashio.energy.owc.geometry import Flume, HydrodynamicCoefficients, Ring
from kazashio.energy.waves.dispersion import GRAVITY

_NODE_STEP = 0.15  # of √(g/R), in angular frequency


def hydrodynamics(body: Ring | Flume, frequencies: ArrayLike) -> HydrodynamicCoefficients:
    """A few frequencies are solved directly. Many are interpolated from a fixed set by splines."""
    wanted, back = np.unique(np.ravel(frequencies), return_inverse=True)
    if isinstance(body, Flume):
        nodes, solved = wanted, [solve_flume(body, frequency) for frequency in wanted]
    else:
        fixed = _nodes(body, wanted[0], wanted[-1])
        nodes = fixed if fixed.size < wanted.size else wanted
        solved = solve_ring(body, nodes)
    _areas, *by_frequency = zip(*solved, strict=True)
    arrays = [np.concatenate(each) for each in by_frequency]
    if nodes is not wanted:
        from scipy.interpolate import CubicSpline

        arrays = [CubicSpline(nodes, each)(wanted) for each in arrays]
    return HydrodynamicCoefficients(solved[0].area, *(each[back] for each in arrays))


def _nodes(ring: Ring, lowest: float, highest: float) -> np.ndarray:
    """Multiples of a step that depends only on the ring, so that other seas can use the cache."""
    step = _NODE_STEP * np.sqrt(GRAVITY / (ring.outer_radius + ring.wall_length)) / (2 * np.pi)
    # In shallow water waves are shorter, and so the coefficients vary faster.
    step *= min(1.0, 1.5 * np.sqrt(ring.depth / ring.outer_radius))
    first = max(1, int(lowest / step) - 1)
    return np.asarray(step * np.arange(first, max(first + 3, np.ceil(highest / step)) + 1))
