"""How a group of ranks splits a grid in x and y. Columns stay whole."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from kazashio.kernels.cells import GHOSTS
from kazashio.parallel.ranks import Ranks

ColumnRanges = tuple[range, range]


def arrangement(ranks: int, cells: tuple[int, int]) -> tuple[int, int]:
    """Ranks along x and y: as many as the grid can use, with the least border between them."""

    def fits(parts: int, count: int) -> bool:
        return parts == 1 or count // parts >= GHOSTS

    def border(parts: tuple[int, int]) -> float:
        # A cut in y also shortens the vector loops, and its halo is scattered in memory.
        return (parts[0] - 1) * cells[1] + 2 * (parts[1] - 1) * cells[0]

    options = [
        (along, across)
        for along in range(1, ranks + 1)
        for across in range(1, ranks // along + 1)
        if fits(along, cells[0]) and fits(across, cells[1])
    ]
    return min(options, key=lambda parts: (-parts[0] * parts[1], border(parts)))


@dataclass(frozen=True)
class Block:
    """One rank's part of a grid. Axis 0 is x and axis 1 is y."""

    ranks: Ranks
    edges: tuple[tuple[int, ...], tuple[int, ...]]
    periodic: tuple[bool, bool] = (False, False)

    @classmethod
    def split(
        cls,
        ranks: Ranks,
        parts: tuple[int, int],
        cells: tuple[int, int],
        periodic: tuple[bool, bool] = (False, False),
    ) -> "Block":
        along, across = (
            tuple(count * part // total for part in range(total + 1))
            for count, total in zip(cells, parts, strict=True)
        )
        return cls(ranks, (along, across), periodic)

    @property
    def parts(self) -> tuple[int, int]:
        return len(self.edges[0]) - 1, len(self.edges[1]) - 1

    @property
    def cells(self) -> tuple[int, int]:
        """Of the whole grid."""
        return self.edges[0][-1], self.edges[1][-1]

    @cached_property
    def window(self) -> ColumnRanges:
        return self.window_of(self.ranks.rank)

    def window_of(self, rank: int) -> ColumnRanges:
        (along, across), (i, j) = self.edges, divmod(rank, self.parts[1])
        return range(along[i], along[i + 1]), range(across[j], across[j + 1])

    @cached_property
    def columns_by_rank(self) -> tuple[np.ndarray, np.ndarray, list[int]]:
        """The i and j of every column, one rank's after another's, and how many each rank has."""
        along, across = (np.repeat(range(len(edges) - 1), np.diff(edges)) for edges in self.edges)
        owners = (along[:, None] * self.parts[1] + across).ravel()
        i, j = np.divmod(np.argsort(owners, kind="stable"), self.cells[1])
        return i, j, np.bincount(owners).tolist()

    def neighbour(self, axis: int, step: int) -> int | None:
        """The rank beyond a side, which is this one on a periodic axis that is not split."""
        place = list(divmod(self.ranks.rank, self.parts[1]))
        place[axis] += step
        if not self.periodic[axis] and not 0 <= place[axis] < self.parts[axis]:
            return None
        return place[0] % self.parts[0] * self.parts[1] + place[1] % self.parts[1]

    def halved(self, axes: tuple[bool, bool]) -> "Block":
        """Each rank pairs up its own cells; an odd last one stays single."""
        along, across = (
            (0, *np.cumsum((np.diff(edges) + 1) // 2).tolist()) if halve else edges
            for edges, halve in zip(self.edges, axes, strict=True)
        )
        return replace(self, edges=(along, across))

    def whole(self) -> "Block":
        """The same grid on a single rank."""
        return Block.split(Ranks(), (1, 1), self.cells, self.periodic)
