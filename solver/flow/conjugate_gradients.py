"""Conjugate gradients round the V-cycle, for closed faces that coarse levels cannot see."""

import numpy as np

from kazashio.flow.pressure import Multigrid
from kazashio.kernels import krylov


class ConjugateGradients:
    """Used as a Multigrid is: the best blend of two cycles, with one sum over the ranks each."""

    def __init__(self, multigrid: Multigrid) -> None:
        self.multigrid, self.source = multigrid, multigrid.source
        self.potential = np.zeros_like(self.source)

    def cycle(self) -> None:
        first, second, real = self.potential, self.multigrid.potential, self.source.dtype.type
        first_curvature, slope, _ = self._try_a_cycle()
        length = _ratio(slope, first_curvature)
        first[...] = self.multigrid.potential
        krylov.descend(self.multigrid.level.links, first, real(length), self.source)

        curvature, slope, overlap = self._try_a_cycle()
        turn = _ratio(overlap, first_curvature)  # second − turn·first is conjugate to the first
        further = _ratio(slope, max(curvature - turn * overlap, 1e-4 * curvature))
        krylov.combine(real(length - further * turn), first.ravel(), real(further), second.ravel())

    def _try_a_cycle(self) -> np.ndarray:
        multigrid = self.multigrid
        multigrid.cycle()
        links, trial = multigrid.level.links, multigrid.potential
        return multigrid.block.ranks.sum(krylov.products(links, trial, self.source, self.potential))


def _ratio(value: float, curvature: float) -> float:
    return value / curvature if curvature > 0 else 0.0
