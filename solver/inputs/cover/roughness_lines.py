"""Roughness change lines as a layer: each position takes the value on its side of the nearest line.

Unlike filling the areas between the lines, this also works where lines are not closed.
"""

import numpy as np

from kazashio.inputs.terrain.scattered import densified
from kazashio.inputs.terrain.window import Layer, Window

MAX_POINTS = 300_000
MAX_SAMPLES = 1e6


def line_layer(
    lines: list[np.ndarray], sides: np.ndarray, extent: tuple[float, float, float, float] | None
) -> Layer:
    """`sides` is [line, left or right]. Outside `extent`, if one is given, there is no value."""
    from scipy.spatial import KDTree

    spacing = sum(np.hypot(*np.diff(line, axis=0).T).sum() for line in lines) / MAX_POINTS
    spacing = max(spacing, np.ptp(np.concatenate(lines), axis=0).max() / 5000, 1e-9)
    ends, normals = [], []
    for line, (left, right) in zip(lines, sides, strict=True):
        # With the smoother side always on the left, lines that continue each other agree.
        points = densified(line if left <= right else line[::-1], spacing)
        step = np.diff(points, axis=0)
        leftward = step[:, ::-1] * (-1, 1) / np.hypot(*step.T)[:, None]
        roughness_pairs = np.tile(sorted((left, right)), (len(step), 1))
        ends += [
            np.hstack([points[:-1], roughness_pairs]),
            np.hstack([points[1:], roughness_pairs]),
        ]
        normals += [leftward, leftward]
    # At a corner, only the sum of the two normals separates the two sides all around it.
    marks, which = np.unique(np.concatenate(ends), axis=0, return_inverse=True)
    normal = np.zeros((len(marks), 2))
    np.add.at(normal, which.ravel(), np.concatenate(normals))
    tree = KDTree(marks[:, :2], balanced_tree=False, compact_nodes=True, leafsize=32)

    def sample(window: Window) -> np.ndarray:
        if not len(marks):
            return np.full(window.shape, np.nan)
        places = np.stack(np.meshgrid(window.x, window.y), axis=-1)
        nearest = tree.query(places)[1]
        on_left = ((places - marks[nearest, :2]) * normal[nearest]).sum(axis=-1) >= 0
        values = np.where(on_left, marks[nearest, 2], marks[nearest, 3])
        if extent is not None:
            values[((places < extent[:2]) | (places > extent[2:])).any(axis=-1)] = np.nan
        return values

    return Layer(sample, max_samples=MAX_SAMPLES)
