"""Anderson acceleration, for flows that converge slowly or keep shedding vortices.

A few iterations take a flow x to g(x). The next start is the combination of the last results with
the least residual g − x. That also finds a steady solution that is unstable to plain iterations.
"""

import tempfile
import weakref
from collections import deque

import numpy as np

from kazashio.flow.fields import VELOCITY, Flow, K
from kazashio.kernels import krylov
from kazashio.kernels.cells import GHOSTS

DEPTH = 5  # earlier results
_DAMPING = 1e-3  # of the least squares
_PATIENCE, _PAUSE = 3, 4  # mixings
_PARALLEL = 0.9  # the cosine between two residuals of a flow that drifts
_MOMENTUM = 0.8  # the fraction of its last step that such a flow takes again
_SAMPLED = (slice(GHOSTS, -GHOSTS, 2),) * 3


class DiskArrays:
    """Numbered arrays of one shape and type, kept in a temporary file to save memory."""

    def __init__(self, shape: tuple[int, ...], dtype: type) -> None:
        self.buffer: np.ndarray = np.empty(shape, dtype)
        self.file = tempfile.TemporaryFile()  # noqa: SIM115 (closed with this object)
        weakref.finalize(self, self.file.close)

    def put(self, place: int, array: np.ndarray) -> None:
        self.file.seek(place * self.buffer.nbytes)
        self.file.write(array.data)

    def get(self, place: int) -> np.ndarray:
        """Valid until the next call."""
        self.file.seek(place * self.buffer.nbytes)
        self.file.readinto(self.buffer.data)
        return self.buffer


class AndersonMixer:
    def __init__(self, flow: Flow) -> None:
        self.flow, self.results = flow, DiskArrays(flow.grid.shape, flow.real)
        self.packed, self.count = DiskArrays(flow.grid.shape, np.int16), 0
        self.least, self.since_least = np.inf, 0
        self.start: np.ndarray | None = None
        self.residuals: deque[np.ndarray] = deque(maxlen=DEPTH + 1)
        self.steps: deque[list[tuple[float, int]]] = deque(maxlen=DEPTH)
        """From each result to the next, field by field: a scale, and a place in `packed`."""

    def mix(self) -> None:
        if self.start is not None:
            self.residuals.append(self._sample() - self.start)
            if len(self.residuals) > 1:
                self.steps.append([self._pack_step(row) for row in range(len(self.flow.fields))])
            for row, field in enumerate(self.flow.fields):
                self.results.put(row, field)
            self._combine()
        self.start = self._sample()

    def _pack_step(self, row: int) -> tuple[float, int]:
        step = self.results.get(row)
        np.subtract(self.flow.fields[row], step, out=step)
        scale = float(max(step.max(), -step.min(), 1e-30)) / 32000
        step /= scale
        place, self.count = self.count % (DEPTH * len(self.flow.fields)), self.count + 1
        self.packed.put(place, step.astype(np.int16))
        return scale, place

    def _sample(self) -> np.ndarray:
        return self.flow.fields[VELOCITY][:, *_SAMPLED].flatten()

    def _is_stagnant(self, residual: float) -> bool:
        """On its way an eddy may have to pass through a larger residual, which mixing prevents."""
        self.since_least += 1
        if residual < 0.8 * self.least or self.since_least >= _PATIENCE + _PAUSE:
            self.least, self.since_least = residual, 0
        return self.since_least >= _PATIENCE

    def _steps_back(self, products: np.ndarray) -> np.ndarray:
        """The fraction of each step to undo, from the residuals' products with one another."""
        if self._is_stagnant(products[-1, -1]):
            is_straight = products[-1, -2] > _PARALLEL * np.sqrt(
                products[-1, -1] * products[-2, -2]
            )
            return np.append(np.zeros(len(self.steps) - 1), -_MOMENTUM * is_straight)
        damped = products + np.diag(_DAMPING * np.diag(products) + 1e-30)
        weights = np.linalg.solve(damped, np.ones(len(products)))
        return np.cumsum(weights / weights.sum())

    def _combine(self) -> None:
        flow = self.flow
        own = [[np.dot(one, other) for one in self.residuals] for other in self.residuals]
        products = flow.grid.ranks.sum(own)
        for back, step in zip(self._steps_back(products), self.steps, strict=False):
            if not back:
                continue
            for field, (scale, place) in zip(flow.fields, step, strict=True):
                packed = self.packed.get(place).ravel()
                krylov.combine(flow.real(1), field.ravel(), flow.real(-back * scale), packed)
        for row in range(K, len(flow.fields)):
            least = self.results.get(row)
            least /= 2
            np.maximum(flow.fields[row], least, out=flow.fields[row])
