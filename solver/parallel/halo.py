"""Ghost cells from the neighbouring ranks, or from the far side of a periodic grid."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from kazashio.kernels.cells import GHOSTS
from kazashio.parallel.blocks import Block
from kazashio.parallel.ranks import Message

_IN_BACKGROUND = 8  # added to the tags, so that other exchanges can pass meanwhile

Arrival = tuple[np.ndarray, Message]  # the ghosts, and what will fill them


def _layers(array: np.ndarray, axis: int, start: int, width: int) -> np.ndarray:
    layers = slice(start, start + width)
    return array[..., layers, :, :] if axis == 0 else array[..., layers]


class Halo:
    def __init__(self, block: Block) -> None:
        self.block = block
        peers = [(axis, block.neighbour(axis, -1), block.neighbour(axis, 1)) for axis in (0, 1)]
        self.peers = [each for each in peers if each[1:] != (None, None)]

    def exchange(self, array: np.ndarray, width: int) -> None:
        """Fill `width` ghost layers of [..., i, k, j]. Doing x before y fills the corners too."""
        for peers in self.peers:
            sends, arrivals = self._messages(array, width, *peers)
            self.block.ranks.swap(sends, [message for _, message in arrivals])
            _unpack(arrivals)

    @contextmanager
    def exchanging(self, array: np.ndarray, width: int) -> Iterator[None]:
        """Fill the ghosts, but not the corners, while work goes on that does not read them."""
        found = [self._messages(array, width, *peers, _IN_BACKGROUND) for peers in self.peers]
        arrivals = [arrival for _, own in found for arrival in own]
        sends = [message for own, _ in found for message in own]
        wait = self.block.ranks.post(sends, [message for _, message in arrivals])
        yield
        wait()
        _unpack(arrivals)

    def _messages(
        self,
        array: np.ndarray,
        width: int,
        axis: int,
        low: int | None,
        high: int | None,
        tags: int = 0,
    ) -> tuple[list[Message], list[Arrival]]:
        count, tags = len(self.block.window[axis]), tags + 2 * axis
        if low == self.block.ranks.rank:
            _wrap(array, axis, count, width)
            return [], []
        sends, arrivals = [], []
        starts = ((GHOSTS, GHOSTS - width), (GHOSTS + count - width, GHOSTS + count))
        for side, (peer, (inner, outer)) in enumerate(zip((low, high), starts, strict=True)):
            if peer is not None:
                edge = _layers(array, axis, inner, width).copy()
                sends.append(Message(peer, tags + side, edge))
                awaited = Message(peer, tags + 1 - side, np.empty_like(edge))
                arrivals.append((_layers(array, axis, outer, width), awaited))
        return sends, arrivals


def _unpack(arrivals: list[Arrival]) -> None:
    for ghosts, message in arrivals:
        ghosts[...] = message.buffer


def _wrap(array: np.ndarray, axis: int, count: int, width: int) -> None:
    for layer in range(width):  # outwards, so that a grid narrower than its ghosts repeats
        below, above = GHOSTS - 1 - layer, GHOSTS + count + layer
        _layers(array, axis, below, 1)[...] = _layers(array, axis, below + count, 1)
        _layers(array, axis, above, 1)[...] = _layers(array, axis, above - count, 1)
