"""Anderson mixing, for flows that creep or whose eddies never stop shedding.

A few iterations take a flow x to g(x). The next start is the blend of the last results whose
residual g − x is least. That also finds a steady flow which the iterations alone would leave.
"""

from collections import deque

import numpy as np

from kazashio.flow.state import TURBULENCE, VELOCITY, Flow
from kazashio.kernels import krylov
from kazashio.kernels.cells import GHOSTS

_DEPTH = 5  # earlier results
_DAMPING = 1e-3  # of the least squares
_PATIENCE, _PAUSE = 3, 4  # mixings
_SAMPLED = (slice(GHOSTS, -GHOSTS, 2),) * 3


class AndersonMixer:
    def __init__(self, flow: Flow) -> None:
        self.flow, self.result = flow, flow.fields.copy()
        self.least, self.since_least = np.inf, 0
        self.start: np.ndarray | None = None
        self.residuals: deque[np.ndarray] = deque(maxlen=_DEPTH + 1)
        self.steps: deque[list[tuple[float, np.ndarray]]] = deque(maxlen=_DEPTH)
        """From each result to the next, field by field, as a scale and 16-bit numbers."""

    def mix(self) -> None:
        if self.start is not None:
            self.residuals.append(self._sample() - self.start)
            if len(self.steps) == _DEPTH:
                self.steps.popleft()  # before its successor is made
            if len(self.residuals) > 1:
                self.steps.append(list(map(_packed_difference, self.flow.fields, self.result)))
            self.result[...] = self.flow.fields
            self._blend()
        self.start = self._sample()

    def _sample(self) -> np.ndarray:
        return self.flow.fields[VELOCITY][:, *_SAMPLED].flatten()

    def _is_stuck(self, residual: float) -> bool:
        """On its way an eddy may have to pass through a larger residual, which mixing prevents."""
        self.since_least += 1
        if residual < 0.8 * self.least or self.since_least >= _PATIENCE + _PAUSE:
            self.least, self.since_least = residual, 0
        return self.since_least >= _PATIENCE

    def _blend(self) -> None:
        flow = self.flow
        own = [[np.dot(one, other) for one in self.residuals] for other in self.residuals]
        products = flow.grid.ranks.sum(own)
        if self._is_stuck(products[-1, -1]):
            return
        products += np.diag(_DAMPING * np.diag(products) + 1e-30)
        weights = np.linalg.solve(products, np.ones(len(products)))
        for back, step in zip(np.cumsum(weights / weights.sum()), self.steps, strict=False):
            for field, (scale, packed) in zip(flow.fields, step, strict=True):
                krylov.combine(
                    flow.real(1), field.ravel(), flow.real(-back * scale), packed.ravel()
                )
        for field, before in zip(flow.fields[TURBULENCE], self.result[TURBULENCE], strict=True):
            np.maximum(field, before / 2, out=field)


def _packed_difference(new: np.ndarray, old: np.ndarray) -> tuple[float, np.ndarray]:
    difference = new - old
    scale = float(max(difference.max(), -difference.min(), 1e-30)) / 32000
    difference /= scale
    return scale, difference.astype(np.int16)
