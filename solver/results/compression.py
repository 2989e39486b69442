"""How 3-D fields are rounded and compressed. docs/reference/results.md states the precision.

The last bits of a number are noise, which does not compress. Rounding sets them to zero, HDF5's
shuffle filter collects the zero bytes, and gzip removes them. Readers need no plug-in.
"""

import math
from typing import Any

import numpy as np

FRACTION_BITS = 12  # of float32's 23; the error, 2⁻¹³, is 6% of the default tolerance
_STEPS_PER_CELL = 500  # at least, so that a corner moves by 0.1% of a cell at most
_CHUNK_VALUES = 65_536  # the three components of a vector then fit in a reader's 1 MB cache


def rounded(components: np.ndarray) -> np.ndarray:
    """Round [component, ...] relative to the largest component at each place.

    A small component thus keeps no more decimals than the speed does, and only zero becomes zero.
    """
    _, exponent = np.frexp(np.abs(components).max(axis=0))
    shift = FRACTION_BITS + 1 - exponent
    # Adding zero turns −0 into +0, which saves a noisy sign bit.
    return np.asarray(np.ldexp(np.rint(np.ldexp(components, shift)), -shift) + 0)


def rounded_coordinates(metres: np.ndarray, shortest_edge: float) -> np.ndarray:
    """Round to a fixed power of two, because the size of a UTM coordinate says nothing of cells."""
    step = 2.0 ** math.floor(math.log2(shortest_edge / _STEPS_PER_CELL))
    return np.asarray(np.rint(metres / step) * step + 0)


def chunk_planes(shape: tuple[int, ...]) -> int:
    """How many whole planes of a dataset [i, k, j, ...] make one chunk."""
    return min(max(_CHUNK_VALUES // (shape[1] * shape[2]), 1), shape[0])


def dataset_options(shape: tuple[int, ...]) -> dict[str, Any]:
    """Each component has its own chunks. Then x and y, the same at every level, take no room."""
    chunks = (chunk_planes(shape), *shape[1:3], 1)[: len(shape)]
    # Level 4 would save 5% of the size, and take 60% longer.
    return {"chunks": chunks, "shuffle": True, "compression": "gzip", "compression_opts": 1}
