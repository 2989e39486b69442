"""Ghost cells from the neighbouring ranks, or from the far side of a periodic grid."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np

from kazashio.kernels.cells import GHOSTS
from kazashio.parallel.blocks import Block
from kazashio.parallel.ranks import Message

_IN_BACKGROUND = 8  # added to the tags, so that other exchanges can pass meanwhile

Peers = tuple[int, int | None, int | None]  # an axis, and the ranks on its low and high sides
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
            self._start(array, width, [peers])()

    def exchange_sides(self, array: np.ndarray, width: int) -> None:
        """All four in one round of messages, without the corners, which no stencil reads."""
        if self.peers:
            self._start(array, width, self.peers)()

    @contextmanager
    def exchanging(self, array: np.ndarray, width: int) -> Iterator[None]:
        """Exchange the sides while work goes on that does not read their ghosts."""
        finish = self._start(array, width, self.peers, _IN_BACKGROUND)
        yield
        finish()

    def _start(
        self, array: np.ndarray, width: int, peers: list[Peers], tags: int = 0
    ) -> Callable[[], None]:
        found = [self._messages(array, width, each, tags) for each in peers]
        arrivals = [arrival for _, own in found for arrival in own]
        sends = [message for own, _ in found for message in own]
        wait = self.block.ranks.post(sends, [message for _, message in arrivals])

        def finish() -> None:
            wait()
            for ghosts, message in arrivals:
                ghosts[...] = message.buffer

        return finish

    def _messages(
        self, array: np.ndarray, width: int, peers: Peers, tags: int
    ) -> tuple[list[Message], list[Arrival]]:
        axis, low, high = peers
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


def _wrap(array: np.ndarray, axis: int, count: int, width: int) -> None:
    for layer in range(width):  # outwards, so that a grid narrower than its ghosts repeats
        below, above = GHOSTS - 1 - layer, GHOSTS + count + layer
        _layers(array, axis, below, 1)[...] = _layers(array, axis, below + count, 1)
        _layers(array, axis, above, 1)[...] = _layers(array, axis, above - count, 1)
