"""Ghost cells from the neighbouring ranks, or from the far side of a periodic grid."""

import numpy as np

from kazashio.kernels.cells import GHOSTS
from kazashio.parallel.blocks import Block
from kazashio.parallel.ranks import Message


def _layers(array: np.ndarray, axis: int, start: int, width: int) -> np.ndarray:
    layers = slice(start, start + width)
    return array[..., layers, :, :] if axis == 0 else array[..., layers]


class Halo:
    def __init__(self, block: Block) -> None:
        self.block = block
        self.peers = [(block.neighbour(axis, -1), block.neighbour(axis, 1)) for axis in (0, 1)]

    def exchange(self, array: np.ndarray, width: int) -> None:
        """Fill `width` ghost layers of [..., i, k, j]. Doing x before y fills the corners too."""
        for axis, (low, high) in enumerate(self.peers):
            count = len(self.block.window[axis])
            if low == self.block.ranks.rank:
                self._wrap(array, axis, count, width)
            elif low is not None or high is not None:
                self._swap(array, axis, count, width)

    @staticmethod
    def _wrap(array: np.ndarray, axis: int, count: int, width: int) -> None:
        for layer in range(width):  # outwards, so that a grid narrower than its ghosts repeats
            below, above = GHOSTS - 1 - layer, GHOSTS + count + layer
            _layers(array, axis, below, 1)[...] = _layers(array, axis, below + count, 1)
            _layers(array, axis, above, 1)[...] = _layers(array, axis, above - count, 1)

    def _swap(self, array: np.ndarray, axis: int, count: int, width: int) -> None:
        sends, receives, ghosts = [], [], []
        starts = ((GHOSTS, GHOSTS - width), (GHOSTS + count - width, GHOSTS + count))
        for side, (peer, (inner, outer)) in enumerate(zip(self.peers[axis], starts, strict=True)):
            if peer is not None:
                edge = np.ascontiguousarray(_layers(array, axis, inner, width))
                sends.append(Message(peer, side, edge))
                receives.append(Message(peer, 1 - side, np.empty_like(edge)))
                ghosts.append(_layers(array, axis, outer, width))
        self.block.ranks.swap(sends, receives)
        for ghost, message in zip(ghosts, receives, strict=True):
            ghost[...] = message.buffer
