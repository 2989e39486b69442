"""The best positions on a map, with a minimum distance between them."""

import numpy as np

from kazashio.energy.common.checks import require_positive

_MAX_ROUNDS = 10
_EPSILON = 1e-9  # so that cells exactly `spacing` apart are far enough


def best_positions(
    x: np.ndarray, y: np.ndarray, value: np.ndarray, count: int, spacing: float
) -> np.ndarray:
    """Up to `count` pairs of [row, column] into `value[y, x]`, best first. NaN cells are excluded.

    A greedy search takes the best free cell each time. One summit can then block two good cells on
    its sides, so pairs are swapped for the best free pair until nothing improves. The result is
    optimal for one or two positions. For more it is good, but not proven to be optimal.
    """
    require_positive(count=count, spacing=spacing)
    cells = np.argwhere(np.isfinite(value))
    cells = cells[np.argsort(-value[*cells.T], kind="stable")]
    if not len(cells):
        return cells
    selection = _Selection(
        np.column_stack([x[cells[:, 1]], y[cells[:, 0]]]), value[*cells.T], spacing
    )
    for _ in range(_MAX_ROUNDS):
        selection.fill(count)
        improved = [selection.improve(count, cell) for cell in sorted(selection.taken)]
        if not any(improved):
            break
    selection.fill(count)
    return cells[sorted(selection.taken)]


class _Selection:
    """The cells chosen so far. Cells are numbered from the best to the worst."""

    def __init__(self, places: np.ndarray, value: np.ndarray, spacing: float) -> None:
        from scipy.spatial import KDTree

        self.places, self.value = places, value.astype(float)
        self.min_distance = spacing * (1 - _EPSILON)
        self.tree = KDTree(places)
        self.taken: dict[int, np.ndarray] = {}
        """Each chosen cell, with the cells that it blocks."""
        self.blocked = np.zeros(len(places), np.int32)

    def take(self, cell: int) -> None:
        near = self.tree.query_ball_point(self.places[cell], self.min_distance)
        self.taken[cell] = np.array(near)
        self.blocked[self.taken[cell]] += 1

    def remove(self, cell: int) -> None:
        self.blocked[self.taken.pop(cell)] -= 1

    def fill(self, count: int) -> None:
        while len(self.taken) < count and not self.blocked.all():
            self.take(int((self.blocked == 0).argmax()))

    def improve(self, count: int, cell: int) -> bool:
        """Try to swap `cell` with its nearest or the worst cell, or alone if there are too few."""
        if cell not in self.taken:
            return False
        others = [other for other in self.taken if other != cell]
        swaps = [[cell]] if len(self.taken) < count else []
        if others:
            nearest = others[self._distance(others, cell).argmin()]
            swaps += [[cell, other] for other in {nearest, max(others)}]
        return any(self._swap(removed) for removed in swaps)

    def _swap(self, removed: list[int]) -> bool:
        blocked = self.blocked.copy()
        for cell in removed:
            blocked[self.taken[cell]] -= 1
        to_beat = self.value[removed].sum()
        pair = self._best_pair(np.flatnonzero(blocked == 0), to_beat + _EPSILON * abs(to_beat))
        if pair:
            for cell in removed:
                self.remove(cell)
            for cell in pair:
                self.take(cell)
        return bool(pair)

    def _best_pair(self, free: np.ndarray, to_beat: float) -> tuple[int, ...]:
        ascending = -self.value[free]
        pair: tuple[int, ...] = ()
        for rank, first in enumerate(free):
            if 2 * self.value[first] <= to_beat:
                break
            good_enough = free[rank + 1 : np.searchsorted(ascending, self.value[first] - to_beat)]
            apart = good_enough[self._distance(good_enough, first) > self.min_distance]
            if apart.size:
                pair = int(first), int(apart[0])
                to_beat = self.value[first] + self.value[apart[0]]
        return pair

    def _distance(self, cells: np.ndarray | list[int], cell: int) -> np.ndarray:
        return np.hypot(*(self.places[cells] - self.places[cell]).T)
