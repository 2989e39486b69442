"""Parts of a split field, brought to the ranks that need them. Arrays are [..., i, k, j]."""

from bisect import bisect
from collections.abc import Iterator

import numpy as np

from kazashio.parallel.blocks import Block, ColumnRanges
from kazashio.parallel.ranks import Message

_SLAB_TAG = 7


def _overlap(first: ColumnRanges, second: ColumnRanges) -> ColumnRanges:
    along, across = (
        range(max(a.start, b.start), max(min(a.stop, b.stop), a.start, b.start))
        for a, b in zip(first, second, strict=True)
    )
    return along, across


def _part(array: np.ndarray, held: ColumnRanges, wanted: ColumnRanges) -> np.ndarray:
    along, across = (
        slice(want.start - hold.start, want.stop - hold.start)
        for hold, want in zip(held, wanted, strict=True)
    )
    return array[..., along, :, across]


def _empty_like(own: np.ndarray, window: ColumnRanges) -> np.ndarray:
    return np.empty((*own.shape[:-3], len(window[0]), own.shape[-2], len(window[1])), own.dtype)


def fetch(block: Block, own: np.ndarray, wanted: ColumnRanges) -> np.ndarray:
    """A copy of the columns that this rank wants, whoever holds them. Each rank wants its own."""
    pieces = block.ranks.alltoall(
        [
            _part(own, block.window, _overlap(block.window, window))
            for window in block.ranks.allgather(wanted)
        ]
    )
    result = _empty_like(own, wanted)
    for rank, piece in enumerate(pieces):
        _part(result, wanted, _overlap(block.window_of(rank), wanted))[...] = piece
    return result


def gather_whole(block: Block, own: np.ndarray, whole: np.ndarray) -> None:
    """Fill `whole`, [i, k, j], on every rank. Only for coarse levels."""
    (i, j, counts), layers = block.columns_by_rank, own.shape[1]
    joined = block.ranks.allgather_flat(
        own.transpose(0, 2, 1), np.multiply(counts, layers).tolist()
    )
    whole[i, :, j] = joined.reshape(-1, layers)


def slabs(block: Block, own: np.ndarray, planes: int) -> Iterator[tuple[range, np.ndarray]]:
    """Pass a field to the root a few planes at a time. Only the root is given anything."""
    ranks, (length, width) = block.ranks, block.cells
    for start in range(0, length, planes):
        slab = (range(start, min(start + planes, length)), range(width))
        mine = _overlap(block.window, slab)
        piece = _part(own, block.window, mine)
        if not ranks.is_root:
            if piece.size:
                ranks.send_and_receive([Message(0, _SLAB_TAG, np.ascontiguousarray(piece))], [])
            continue
        result = _empty_like(own, slab)
        _part(result, slab, mine)[...] = piece
        first, last = (bisect(block.edges[0], i) - 1 for i in (slab[0][0], slab[0][-1]))
        for rank in range(max(first * block.parts[1], 1), (last + 1) * block.parts[1]):
            theirs = _overlap(block.window_of(rank), slab)
            message = Message(rank, _SLAB_TAG, _empty_like(own, theirs))
            ranks.send_and_receive([], [message])
            _part(result, slab, theirs)[...] = message.buffer
        yield slab[0], result
