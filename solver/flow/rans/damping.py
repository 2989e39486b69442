"""Selective frequency damping (Åkervik et al. 2006), for flows that shed vortices.

The velocity is drawn towards its running mean. That damps an oscillation until it is small enough
for Anderson acceleration, and does nothing to a steady flow.
"""

from collections.abc import Iterator
from contextlib import contextmanager

from kazashio.flow.fields import VELOCITY, Flow
from kazashio.kernels import krylov

_FOLLOWING = 0.2  # the fraction of their difference by which the mean follows the velocity
_DRAWING = 0.3  # and that by which the velocity is drawn to the mean


class FrequencyDamper:
    def __init__(self, flow: Flow) -> None:
        self.real, self.velocity = flow.real, flow.fields[VELOCITY].reshape(-1)
        self.mean = self.velocity.copy()

    def damp(self) -> None:
        real = self.real
        krylov.combine(real(1 - _FOLLOWING), self.mean, real(_FOLLOWING), self.velocity)
        krylov.combine(real(1 - _DRAWING), self.velocity, real(_DRAWING), self.mean)

    @contextmanager
    def following(self) -> Iterator[None]:
        """The mean takes the same jump as the velocity, so that damping does not undo it."""
        self.mean -= self.velocity
        yield
        self.mean += self.velocity
