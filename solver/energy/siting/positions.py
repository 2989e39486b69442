"""The best places on a map that keep their distance from each other."""

import numpy as np

from kazashio.energy.common.checks import require_positive

_MOST_ROUNDS = 10
_HAIR = 1e-9  # so that cells exactly `spacing` apart are far enough


def best_positions(
    x: np.ndarray, y: np.ndarray, value: np.ndarray, count: int, spacing: float
) -> np.ndarray:
    """Up to `count` rows of [row, column] into `value[y, x]`, best first. NaN cells are shunned.

    The best free cell is taken in turn. That lets one summit shut out two good shoulders, so pairs
    are then lifted and put back as the best free pair, while that gains. The result is the best
    there is for one or two, and for more it is good but not proven so.
    """
    require_positive(count=count, spacing=spacing)
    cells = np.argwhere(np.isfinite(value))
    cells = cells[np.argsort(-value[*cells.T], kind="stable")]
    if not len(cells):
        return cells
    board = _Board(np.column_stack([x[cells[:, 1]], y[cells[:, 0]]]), value[*cells.T], spacing)
    for _ in range(_MOST_ROUNDS):
        board.fill(count)
        gains = [board.improve(count, cell) for cell in sorted(board.taken)]
        if not any(gains):
            break
    board.fill(count)
    return cells[sorted(board.taken)]


class _Board:
    """Cells are numbered from the best to the worst."""

    def __init__(self, places: np.ndarray, value: np.ndarray, spacing: float) -> None:
        from scipy.spatial import KDTree

        self.places, self.value = places, value.astype(float)
        self.reach = spacing * (1 - _HAIR)
        self.tree = KDTree(places)
        self.taken: dict[int, np.ndarray] = {}
        """Each with the cells that it shuts out."""
        self.shut = np.zeros(len(places), np.int32)

    def take(self, cell: int) -> None:
        near = self.tree.query_ball_point(self.places[cell], self.reach)
        self.taken[cell] = np.array(near)
        self.shut[self.taken[cell]] += 1

    def lift(self, cell: int) -> None:
        self.shut[self.taken.pop(cell)] -= 1

    def fill(self, count: int) -> None:
        while len(self.taken) < count and not self.shut.all():
            self.take(int((self.shut == 0).argmax()))

    def improve(self, count: int, cell: int) -> bool:
        """Trade `cell` and its nearest, or it and the worst; or it alone, if one is missing."""
        if cell not in self.taken:
            return False
        others = [other for other in self.taken if other != cell]
        trades = [[cell]] if len(self.taken) < count else []
        if others:
            nearest = others[self._distance(others, cell).argmin()]
            trades += [[cell, other] for other in {nearest, max(others)}]
        return any(self._trade(lifted) for lifted in trades)

    def _trade(self, lifted: list[int]) -> bool:
        shut = self.shut.copy()
        for cell in lifted:
            shut[self.taken[cell]] -= 1
        to_beat = self.value[lifted].sum()
        pair = self._best_pair(np.flatnonzero(shut == 0), to_beat + _HAIR * abs(to_beat))
        if pair:
            for cell in lifted:
                self.lift(cell)
            for cell in pair:
                self.take(cell)
        return bool(pair)

    def _best_pair(self, free: np.ndarray, to_beat: float) -> tuple[int, ...]:
        rising = -self.value[free]
        pair: tuple[int, ...] = ()
        for rank, first in enumerate(free):
            if 2 * self.value[first] <= to_beat:
                break
            good_enough = free[rank + 1 : np.searchsorted(rising, self.value[first] - to_beat)]
            apart = good_enough[self._distance(good_enough, first) > self.reach]
            if apart.size:
                pair = int(first), int(apart[0])
                to_beat = self.value[first] + self.value[apart[0]]
        return pair

    def _distance(self, cells: np.ndarray | list[int], cell: int) -> np.ndarray:
        return np.hypot(*(self.places[cells] - self.places[cell]).T)
