"""Conjugate gradients round the V-cycle, for closed faces that coarse levels cannot see."""

import numpy as np

from kazashio.flow.pressure import Multigrid
from kazashio.kernels import krylov


class ConjugateGradients:
    """Used as a Multigrid is. It takes the flexible form, since the cycle is not symmetric."""

    def __init__(self, multigrid: Multigrid, steps: int) -> None:
        self.multigrid, self.steps, self.source = multigrid, steps, multigrid.source
        self.potential, self.direction, self.image = np.zeros(
            (3, *self.source.shape), self.source.dtype
        )

    def cycle(self) -> None:
        multigrid, residual, real = self.multigrid, self.source, self.source.dtype.type
        ranks, curvature = multigrid.block.ranks, 0.0

        def combine(own_weight: float, own: np.ndarray, weight: float, other: np.ndarray) -> None:
            krylov.combine(real(own_weight), own.ravel(), real(weight), other.ravel())

        for step in range(self.steps):
            multigrid.cycle()
            overlap = ranks.sum(krylov.dot(multigrid.potential, self.image)) if step else 0.0
            turn = -float(overlap) / curvature if curvature > 0 else 0.0
            combine(turn, self.direction, 1, multigrid.potential)
            links = multigrid.level.links
            curvature, slope = ranks.sum(
                krylov.apply_operator(links, self.direction, residual, self.image)
            )
            length = slope / curvature if curvature > 0 else 0.0
            combine(1 if step else 0, self.potential, length, self.direction)
            if step + 1 < self.steps:
                combine(1, residual, -length, self.image)
